"""The probability distributions of uncertain inputs: the table [uncertainty], checked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.studies.core.keys import (
    Key,
    StudyContext,
    StudyTable,
    as_written,
    by_path,
    difference_of,
    value_of,
    value_range,
)
from solidsheet.studies.core.variables import variable
from solidsheet.unit_models.core.parameters import Input

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

__all__ = ["LAWS", "Uncertain", "read_uncertainty", "values_at"]

_VALUE = value_of("path")
_ENDS = Key("min", _VALUE, "The lowest value"), Key("max", _VALUE, "The highest value")
_CUTS = (
    Key("min", _VALUE, "Where the law is cut off below; by default where the input stops making sense", None),
    Key("max", _VALUE, "Where it is cut off above", None),
)
_KEYS: dict[str, tuple[Key | Input, ...]] = {
    "uniform": _ENDS,
    "triangular": (*_ENDS, Key("mode", _VALUE, "The likeliest value; by default the input's", None)),
    "normal": (
        Key("mean", _VALUE, "By default the input's value", None),
        Key("std", difference_of("path"), "Standard deviation", None),
        Input("relative_std", "", "Standard deviation over the mean, in place of `std`", None, above=0),
        *_CUTS,
    ),
    "lognormal": (
        Key("median", _VALUE, "By default the input's value", None),
        Input("geometric_std", "", "Geometric standard deviation", above=1),
        *_CUTS,
    ),
}
LAWS = {
    name: StudyTable(f"[uncertainty.PATH], {name}", Key("law", as_written(f"`{name}`"), "The distribution"), *keys)
    for name, keys in _KEYS.items()
}
_TAIL = 1e-9


@dataclass(frozen=True)
class Uncertain:
    """An input and its SciPy distribution, of which only the shares from `low` to `high` are drawn."""

    path: str
    units: str
    law: rv_frozen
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
                found.append(_read(variable(flowsheet, path), raw, StudyContext(flowsheet, bare=bool(vary))))
    return found


def _read(quantity: Quantity, raw: object, context: StudyContext) -> Uncertain:
    from scipy import stats

    if isinstance(raw, list | tuple):
        low, high = value_range(raw, quantity, context.bare)
        return Uncertain(quantity.path, quantity.marked_units, stats.uniform(low, high - low))
    name = checked_table(raw, required=("law",))["law"]
    if not isinstance(name, str) or name not in LAWS:
        raise unknown("law", name, LAWS, "law")
    keys = LAWS[name].read(raw, context.with_value("path", quantity))
    given = {key: item for key, item in keys.items() if item is not None}
    low, high = given.get("min", quantity.bounds[0]), given.get("max", quantity.bounds[1])
    centre = next(
        (given[key] for key in ("mode", "mean", "median") if key in given), context.flowsheet.get(quantity.path)
    )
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
