"""Residence times in plug flow with axial dispersion (Kafarov & Glebov 1991, ch. III)."""

from __future__ import annotations

import math
from functools import cache, cached_property

import numpy as np
from scipy.optimize import brentq

from solidsheet.solver.functions import Value, clip, exp, polynomial, sqrt, stack, where_less
from solidsheet.unit_models.residence.ages import Mixing

__all__ = ["Dispersion"]


class Dispersion(Mixing):
    """Plug flow with axial dispersion, between closed ends (eqs. 3.132, 3.204)."""

    def __init__(self, peclet: Value) -> None:
        self.peclet = peclet

    def transfer(self, q: Value) -> Value:
        pe = self.peclet
        a = sqrt(1 + 4 * q / pe)
        return 4 * a * exp(-2 * q / (1 + a)) / ((1 + a) ** 2 - (1 - a) ** 2 * exp(-a * pe))

    def density(self, age: Value) -> Value:
        """Up to the age Pe/6, the tracer's first passage; from there, four eigenfunctions. Right to 1e-5."""
        pe, switch = self.peclet, self.peclet / 6
        young, old = clip(age, 1e-30, switch), clip(age, switch, 1e30)
        tail = _scaled_erfc((1 + young) * sqrt(pe / (4 * young)))
        front = (2 + young * pe) * sqrt(pe / (math.pi * young)) - (2 + (1 + young) * (pe / 2)) * tail * pe
        late = 0.0
        for n, root in enumerate(self._roots):
            amplitude = (-1) ** n * 8 * root**2 / (4 * root**2 + 4 * pe + pe**2)
            late = exp(pe / 2 - old * (pe / 4 + root**2 / pe)) * amplitude + late
        return where_less(age, switch, front * exp(-((1 - young) ** 2) * pe / (4 * young)), late)

    @cached_property
    def _roots(self) -> np.ndarray:
        y = sqrt(self.peclet) / (sqrt(self.peclet) + 3)
        return self._variable("roots", stack(*(polynomial(fit, 2 * y - 1) for fit in _root_fits())))

    @property
    def variance(self) -> Value:
        return 2 * (self.peclet - 1 + exp(-self.peclet)) / self.peclet**2

    @property
    def third_moment(self) -> Value:
        pe = self.peclet
        return 1 + 3 * self.variance + 12 * (pe - 2 + (pe + 2) * exp(-pe)) / pe**3


def _scaled_erfc(z: Value) -> Value:
    """exp(z^2) erfc(z) for z > 1.2, by the even part of Laplace's continued fraction."""
    square, rest = 2 * z**2, 0.0
    for k in range(10, 0, -1):
        rest = 2 * k * (2 * k - 1) / (square + (4 * k + 1) - rest)
    return 2 * z / (math.sqrt(math.pi) * (square + 1 - rest))


@cache
def _root_fits() -> list[list[float]]:
    """The first roots of r + 2 atan(2 r/Pe) = n pi, as polynomials in 2 y - 1, y = sqrt(Pe)/(sqrt(Pe) + 3)."""
    x = np.polynomial.chebyshev.chebpts1(200)
    peclet = (3 * (1 + x) / (1 - x)) ** 2
    fits = []
    for n in range(1, 5):
        root = [
            brentq(lambda r, pe, n: r + 2 * np.arctan(2 * r / pe) - n * np.pi, 0, n * np.pi, (pe, n), 1e-15)
            for pe in peclet
        ]
        fits.append(np.polynomial.chebyshev.cheb2poly(np.polynomial.chebyshev.chebfit(x, root, 28)).tolist())
    return fits
