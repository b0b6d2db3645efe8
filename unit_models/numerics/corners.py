"""The lesser and the greater of two values, with the corner left sharp, on numbers and Pyomo expressions alike."""

from __future__ import annotations

from solidsheet.solver.functions import Value, where_less

__all__ = ["at_least", "minimum"]


def minimum(a: Value, b: Value) -> Value:
    """The smaller of the two."""
    return where_less(a, b, a, b)


def at_least(x: Value, least: Value) -> Value:
    """The larger of the two."""
    return where_less(x, least, least, x)
