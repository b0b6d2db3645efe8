"""Functions that take floats, NumPy arrays, Pyomo expressions and arrays of those alike.

A correlation written with these serves both as a model's equation and as its numerical start.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from pyomo.core import expr as pyomo
from pyomo.core.expr.numeric_expr import NumericValue, mutable_expression

__all__ = [
    "Value",
    "clip",
    "exp",
    "is_symbolic",
    "largest",
    "log",
    "logistic",
    "normal_cdf",
    "polynomial",
    "smooth_max",
    "smooth_min",
    "sqrt",
    "stack",
    "tan",
    "tanh",
    "total",
    "where_less",
]

#: A float, a Pyomo expression, or a NumPy array of either.
Value: TypeAlias = Any


def is_symbolic(x: Value) -> bool:
    """Whether `x` is, or holds, a Pyomo expression."""
    return isinstance(x, NumericValue) or (isinstance(x, np.ndarray) and x.dtype == object)


def as_array(x: Value) -> Value:
    """A lone expression as a 0-d array, which NumPy broadcasts without asking Pyomo."""
    if isinstance(x, NumericValue):
        box = np.empty((), dtype=object)
        box[()] = x
        return box
    return x.view(np.ndarray) if isinstance(x, np.ndarray) else x


def _lifted(numeric: Callable[..., Value], symbolic: Callable[..., Value], arity: int = 1) -> Callable:
    elementwise = np.frompyfunc(symbolic, arity, 1)

    def function(*args: Value) -> Value:
        return elementwise(*map(as_array, args)) if any(map(is_symbolic, args)) else numeric(*args)

    return function


def _if_less(a: Value, b: Value, then: Value, otherwise: Value) -> Value:
    if isinstance(a, NumericValue) or isinstance(b, NumericValue):
        return pyomo.Expr_if(a <= b, then, otherwise)
    return then if a <= b else otherwise


exp = _lifted(np.exp, pyomo.exp)
log = _lifted(np.log, pyomo.log)
sqrt = _lifted(np.sqrt, pyomo.sqrt)
tan = _lifted(np.tan, pyomo.tan)
tanh = _lifted(np.tanh, pyomo.tanh)
#: ``where_less(a, b, then, otherwise)`` is `then` where a <= b. Both branches must be finite everywhere.
where_less = _lifted(lambda a, b, then, otherwise: np.asarray(np.where(a <= b, then, otherwise))[()], _if_less, 4)


def clip(x: Value, low: Value, high: Value) -> Value:
    """`x` limited to [low, high]. It has corners: use it where the outer function is flat at both."""
    if not any(map(is_symbolic, (x, low, high))):
        return np.minimum(np.maximum(x, low), high)
    return where_less(x, low, low, where_less(x, high, x, high))


def stack(*parts: Value) -> np.ndarray:
    """Scalars and vectors joined into one vector."""
    return np.concatenate([np.atleast_1d(as_array(part)) for part in parts])


def total(values: np.ndarray | Iterable[Value]) -> Value:
    """The sum of all elements, as one flat expression."""
    if isinstance(values, np.ndarray):
        if values.dtype != object:
            return values.sum()
        values = values.flat
    terms = list(values)
    if not any(isinstance(term, NumericValue) for term in terms):
        return sum(terms, np.float64(0.0))
    with mutable_expression() as result:
        for term in terms:
            result += term
    return result


def largest(values: np.ndarray) -> Value:
    """The largest element. It has corners, so an optimiser should bound each element instead."""
    values = values.ravel()
    while len(values) > 1:
        half = len(values) // 2
        a, b = values[:half], values[half : 2 * half]
        values = stack(where_less(a, b, b, a), values[2 * half :])
    return values[0]


def polynomial(coefficients: Sequence[float], x: Value) -> Value:
    """c0 + c1 x + c2 x^2 + ..."""
    result: Value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        result = result * x + coefficient
    return result


def smooth_max(a: Value, b: Value, width: Value) -> Value:
    """max(a, b) with its corner rounded; `width`/2 too high where a = b."""
    return 0.5 * (a + b + sqrt((a - b) ** 2 + width**2))


def smooth_min(a: Value, b: Value, width: Value) -> Value:
    """min(a, b) with its corner rounded; `width`/2 too low where a = b."""
    return 0.5 * (a + b - sqrt((a - b) ** 2 + width**2))


def logistic(x: Value) -> Value:
    """1/(1 + exp(-x)), in a form that cannot overflow."""
    return 0.5 + 0.5 * tanh(0.5 * x)


# Least-squares fit of atanh(erf(z/sqrt(2)))/z as a polynomial in z^2.
_NORMAL_CDF = (
    0.797884751212,
    0.0363339780922,
    -3.36318943092e-05,
    -5.48524275812e-05,
    3.87863043951e-06,
    -1.25186055473e-07,
    1.5524461248e-09,
)


def normal_cdf(z: Value) -> Value:
    """The standard normal distribution function, monotone and within 1e-7. Pyomo has no erf."""
    z = clip(z, -7.0, 7.0)  # it is flat to the last digit there, and AMPL's derivative of tanh would overflow
    return 0.5 + 0.5 * tanh(z * polynomial(_NORMAL_CDF, z * z))
