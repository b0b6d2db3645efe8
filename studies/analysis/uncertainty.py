"""The probability distributions of uncertain inputs: the table [uncertainty], checked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import to_si
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.studies.core.problem import by_path
from solidsheet.studies.core.variables import variable

__all__ = ["Uncertain", "read_uncertainty", "values_at"]

#: Each law's required and optional keys.
_LAWS = {
    "uniform": (("min", "max"), ()),
    "triangular": (("min", "max"), ("mode",)),
    "normal": ((), ("mean", "std", "relative_std", "min", "max")),
    "lognormal": (("geometric_std",), ("median", "min", "max")),
}
_TAIL = 1e-9


@dataclass(frozen=True)
class Uncertain:
    """An input and its SciPy distribution, of which only the shares from `low` to `high` are drawn."""

    path: str
    units: str
    law: Any
    low: float = 0.0
    high: float = 1.0
    tails: bool = False  # whether the law goes on without end

    def quantile(self, shares: np.ndarray) -> np.ndarray:
        shares = np.clip(shares, _TAIL, 1 - _TAIL) if self.tails else shares
        return self.law.ppf(self.low + (self.high - self.low) * shares)


def values_at(inputs: list[Uncertain], cube: np.ndarray) -> np.ndarray:
    """Points of the unit cube as values of the inputs, which are taken to be independent."""
    return np.column_stack([item.quantile(shares) for item, shares in zip(inputs, cube.T, strict=True)])


def read_uncertainty(flowsheet: Flowsheet, vary: Mapping[str, Any] | None = None) -> list[Uncertain]:
    """The case's [uncertainty], or `vary` in its place, where plain numbers are in SI units."""
    with located("vary" if vary else "uncertainty", "" if vary else flowsheet.case.file):
        table = checked_table(vary) if vary else by_path(flowsheet.case.section("uncertainty"))
        if not table:
            raise InputError('is missing: give each uncertain input a range, as in ["1 mm", "2 mm"], or a law')
        found = []
        for path, raw in table.items():
            with located(path):
                found.append(_read(variable(flowsheet, path), flowsheet.get(path), raw, bare=bool(vary)))
    return found


def _read(quantity: Quantity, present: float, raw: Any, bare: bool) -> Uncertain:
    from scipy import stats

    if isinstance(raw, list | tuple):
        if len(raw) != 2:
            raise InputError(f'expected the lowest and highest value, as in ["1 mm", "2 mm"], not {raw!r}')
        raw = {"law": "uniform", "min": raw[0], "max": raw[1]}
    name = checked_table(raw, required=("law",))["law"]
    if not isinstance(name, str) or name not in _LAWS:
        raise unknown("law", name, _LAWS, "law")
    given = {}
    for key, item in checked_table(raw, ("law", *_LAWS[name][1]), _LAWS[name][0]).items():
        with located(key):
            if key.endswith("std"):
                given[key] = to_si(item, quantity.units if key == "std" else "", bare=bare, difference=True)
                if not given[key] > (key == "geometric_std"):
                    raise InputError(f"must be above {int(key == 'geometric_std')}")
            elif key != "law":
                given[key] = quantity.convert(item, bare)
    lowest, highest = quantity.declared.bounds if quantity.declared else (-math.inf, math.inf)
    low, high = given.get("min", lowest), given.get("max", highest)
    centre = next((given[key] for key in ("mode", "mean", "median") if key in given), present)
    if not low < high:
        raise InputError("the lowest value must be below the highest")
    if name == "uniform":
        return Uncertain(quantity.path, quantity.marked_units, stats.uniform(low, high - low))
    if not low <= centre <= high:
        raise InputError(f"the law is centred on {centre:g} {quantity.units}, which is outside its min and max")
    if name == "triangular":
        law = stats.triang((centre - low) / (high - low), low, high - low)
        return Uncertain(quantity.path, quantity.marked_units, law)
    if name == "lognormal":
        if not centre > 0:
            raise InputError("a lognormal law needs a median above zero")
        law = stats.lognorm(math.log(given["geometric_std"]), scale=centre)
    elif ("std" in given) == ("relative_std" in given) or not (centre or "std" in given):
        raise InputError("a normal law needs either std, or relative_std and a mean that is not zero")
    else:
        law = stats.norm(centre, given.get("std") or given["relative_std"] * abs(centre))
    return Uncertain(quantity.path, quantity.marked_units, law, law.cdf(low), law.cdf(high), tails=True)
