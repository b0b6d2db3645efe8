"""Between Pyomo variables, which have units, and the plain SI arrays that equations are written in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from pyomo.core import Suffix
from pyomo.core.base.var import VarData

from solidsheet.solver.functions import Value

__all__ = ["assign", "in_si", "numbers_of"]


def in_si(variables: Sequence[VarData]) -> np.ndarray:
    """Variables of one component, divided by their units."""
    result = np.empty(len(variables), dtype=object)
    units = variables[0].get_units() if len(variables) else None
    result[:] = variables if units is None else [variable / units for variable in variables]
    return result


def numbers_of(variables: Sequence[VarData]) -> np.ndarray:
    """Their values, NaN where there is none."""
    return np.array([variable.value for variable in variables], dtype=float)


def assign(variables: Sequence[VarData], values: Value, least_nominal: float = 0.0) -> None:
    """Start the free ones among the variables of one component, and scale all by their largest value."""
    numbers = np.nan_to_num(np.broadcast_to(np.ravel(values), len(variables)).astype(float), posinf=0, neginf=0)
    for variable, number in zip(variables, numbers.tolist(), strict=True):
        if not variable.fixed:
            variable.set_value(number, skip_validation=True)
    block = variables[0].parent_block()
    if block.component("scaling_factor") is None:
        block.scaling_factor = Suffix(direction=Suffix.EXPORT)
    factor = 1.0 / (max(float(np.abs(numbers).max()), least_nominal) or 1.0)
    block.scaling_factor.update((variable, factor) for variable in variables)
