"""A salt dissolved in water: the formation enthalpy of its ions, and the properties of its solutions."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product

import numpy as np
from thermo import electrochem

from solidsheet.data.errors import InputError
from solidsheet.properties.elements import parse_formula
from solidsheet.properties.materials import REFERENCE_TEMPERATURE

__all__ = ["ions_enthalpy", "solutions"]

#: The richest solution that is matched, as a mass fraction.
_RICHEST = 0.3


def _ions(sign: str) -> Iterator[tuple[dict[str, float], int, float]]:
    """Atoms, size of the charge and formation enthalpy. Cations are the metals and ammonium."""
    table = electrochem.CRC_aqueous_thermodynamics
    for formula, enthalpy in zip(table["Formula"], table["Hf(aq)"], strict=True):
        body, found, charge = re.split(r"([+-])", formula)
        with suppress(InputError):
            atoms = parse_formula(body)
            if found == sign and math.isfinite(enthalpy) and (sign == "-" or len(atoms) == 1 or body == "NH4"):
                yield from [(atoms, int(charge or 1), enthalpy)] * (body != "H")


def ions_enthalpy(atoms: dict[str, float]) -> float | None:
    """J/mol of a salt of one cation and one anion, at infinite dilution."""
    for (cation, plus, first), (anion, minus, second) in product(_ions("+"), _ions("-")):
        m, n = minus // math.gcd(plus, minus), plus // math.gcd(plus, minus)
        if Counter({k: m * x for k, x in cation.items()}) + Counter({k: n * x for k, x in anion.items()}) == atoms:
            return m * first + n * second
    return None


def solutions(cas: str, key: str) -> tuple[np.ndarray, np.ndarray] | None:
    """Mass fractions, and the `density` or `heat_capacity` of those solutions at 25 degC by Laliberte's model."""
    model: Callable[..., float]
    model, column = {
        "density": (electrochem.Laliberte_density, "Max w"),
        "heat_capacity": (electrochem.Laliberte_heat_capacity, "Max w.2"),
    }[key]
    richest = electrochem.Laliberte_data[column].get(cas, math.nan)
    if not richest > 0.01:
        return None
    shares = np.linspace(0.0, math.floor(100 * min(richest, _RICHEST)) / 100, 21)[1:]
    return shares, np.array([model(REFERENCE_TEMPERATURE, [share], [cas]) for share in shares])
