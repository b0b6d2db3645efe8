"""The corners, steps and poles of the separators' correlations, rounded so that they can be differentiated."""

from __future__ import annotations

from solidsheet.solver.functions import Value, clip, log, logistic, sqrt, where_less
from solidsheet.unit_models.numerics.corners import at_least, minimum

__all__ = ["at_most_one", "lesser", "off_zero", "step"]

_CORNER = 0.05
_ORDER = 20


def at_most_one(x: Value) -> Value:
    """min(x, 1), with the corner rounded between x = 0.95 and 1.05 and exact elsewhere."""
    short = 1 + _CORNER - clip(x, 1 - _CORNER, 1 + _CORNER)
    return where_less(x, 1 - _CORNER, x, 1 - short**2 / (4 * _CORNER))


def lesser(a: Value, b: Value) -> Value:
    """min(a, b) of positive values as (a^-20 + b^-20)^(-1/20), in a form that cannot overflow. 3.4 % low at a = b."""
    low, high = minimum(a, b), at_least(a, b)
    return low / (1 + (low / high) ** _ORDER) ** (1 / _ORDER)


def step(x: Value, threshold: float) -> Value:
    """1/(1 + (threshold/x)^20), which rises from 0 to 1 as a positive x passes the threshold."""
    return logistic(_ORDER * log(x / threshold))


def off_zero(x: Value, least: Value) -> Value:
    """|x|, but never below `least`, so that a correlation may raise an empty stream's flow to any power."""
    return sqrt(x**2 + least**2)
