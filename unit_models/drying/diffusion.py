"""Diffusion out of a sphere, with or without a resistance at its surface (Crank 1975, chapter 6).

Fo = D t/R^2 and Bi = k_s R/D. A Biot number of None stands for a surface that is at equilibrium.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq

from solidsheet.solver.functions import Value, as_array, exp, polynomial, sqrt, tanh, where_less
from solidsheet.unit_models.residence.mixing import Mixed, Mixing, PlugFlow

__all__ = ["mean_sphere", "slowest_decay", "sphere"]

#: The terms of the series that are summed one by one, and the Gauss points that integrate the rest.
_TERMS, _POINTS = 6, 12


def sphere(fourier: Value, biot: Value = None) -> Value:
    """The share of its removable water left in a sphere (Crank's eqs. 6.20, 6.22 and 6.43)."""
    if biot is not None:
        return _series(PlugFlow(), fourier, biot)
    late = sum(exp(-((n * math.pi) ** 2) * fourier) * (6 / (n * math.pi) ** 2) for n in range(1, 5))
    return where_less(fourier, 0.06, 1 - 6 * sqrt(fourier / math.pi) + 3 * fourier, late)


def mean_sphere(mixing: Mixing, fourier: np.ndarray, biot: Value = None) -> np.ndarray:
    """The mean of `sphere` over all ages, for each D tau/R^2. In closed form for ideal mixing."""
    if isinstance(mixing, Mixed):
        closed = 1 - 3 * (sqrt(fourier) / tanh(1 / sqrt(fourier)) - fourier)
        left = where_less(fourier, 400.0, closed, (1 / 15 - (2 / 315 - 1 / (1575 * fourier)) / fourier) / fourier)
        film = 0.0 if biot is None else (1 - left) / (3 * fourier * biot)
        return (left + film) / (1 + film)
    if biot is not None:
        return _series(mixing, fourier, biot)
    ages, weights = mixing.quadrature()
    return np.asarray(sphere(fourier[:, None] * ages) * weights).sum(axis=1)


def slowest_decay(biot: Value = None) -> Value:
    """b_1^2: the rate constant of the series' first term, times R^2/D."""
    return math.pi**2 if biot is None else _squared_root(1, biot)


def _series(mixing: Mixing, fourier: Value, biot: Value) -> Value:
    """The sum of 6 Bi^2 W(b^2 Fo)/(b^2 (b^2 + Bi (Bi - 1))) over the roots of b cot b = 1 - Bi. Right to 1e-4.

    The late terms lie so close that their sum is the integral of 6 Bi^2 W/(pi b^2 (b^2 + (Bi - 1)^2)) db. The last
    single term gets the weight that makes all add up to 1.
    """

    def defined(name: str, items: list[Value]) -> list[Value]:
        return list(mixing.define(f"sphere_{name}", np.stack([as_array(item) for item in items])))

    *squares, beyond = defined("roots", [_squared_root(n, biot) for n in range(1, _TERMS + 2)])
    last = squares.pop()
    shares = [6 * biot**2 / (square * (square + biot * (biot - 1))) for square in squares]
    start = (sqrt(last) + sqrt(beyond)) / 2
    nodes, weights = np.polynomial.legendre.leggauss(_POINTS)
    for node, weight in zip(((1 + nodes) / 2).tolist(), weights.tolist(), strict=True):
        squares.append(start**2 / node**4)
        shares.append(6 * node * weight / math.pi * biot**2 / (start * (squares[-1] + (biot - 1) ** 2)))
    shares = defined("weights", shares)
    terms = zip([*squares, last], [*shares, 1 - sum(shares)], strict=True)
    return sum(mixing.transfer(fourier * square) * share for square, share in terms)


def _squared_root(n: int, biot: Value) -> Value:
    """b^2 for the nth root of b cot b = 1 - Bi, to 1e-8."""
    y = biot / (biot + n * math.pi)
    fitted = polynomial(_root_fit(n), 2 * y - 1)
    return fitted * y if n == 1 else fitted


@cache
def _root_fit(n: int) -> list[float]:
    """b^2, or b^2/y for the first root, as a polynomial in 2 y - 1, with y = Bi/(Bi + n pi)."""
    x = np.polynomial.chebyshev.chebpts1(40)
    y, ends = (1 + x) / 2, ((n - 1) * math.pi + 1e-6, n * math.pi - 1e-9)
    roots = [brentq(lambda b, bi: b / math.tan(b) + bi - 1, *ends, (bi,), 1e-15) for bi in n * math.pi * y / (1 - y)]
    fit = np.polynomial.chebyshev.chebfit(x, np.square(roots) / (y if n == 1 else 1.0), 16)
    return np.polynomial.chebyshev.cheb2poly(fit).tolist()
