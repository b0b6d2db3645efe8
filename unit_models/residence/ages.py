"""Distributions of age whose mean is 1: how to average over any, and the three with a simple closed form.

Equation numbers are those of Kafarov & Glebov (1991).
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from solidsheet.solver.functions import Value, exp, log, polynomial, sqrt, stack, total

__all__ = ["Cells", "Mixed", "Mixing", "PlugFlow"]

#: Gives a long expression a variable of its own, by name.
Define = Callable[[str, Value], Value]


class Mixing:
    """A distribution of ages whose mean is 1."""

    define: Define = staticmethod(lambda _, expression: expression)

    def transfer(self, q: Value) -> Value:
        """W(q), the mean of exp(-q age), for q >= 0."""
        raise NotImplementedError

    def density(self, age: Value) -> Value:
        """E(age), for ages above zero."""
        raise NotImplementedError

    @property
    def variance(self) -> Value:
        raise NotImplementedError

    @property
    def third_moment(self) -> Value:
        """The mean of age^3."""
        raise NotImplementedError

    def _extent(self) -> tuple[Value, Value, Value]:
        """Where the peak is, its relative width, and the time constant of a further tail."""
        return 1.0, sqrt(self.variance), 0.0

    def quadrature(self, points: int = 32) -> tuple[np.ndarray, np.ndarray]:
        """Rising ages, and weights that sum to 1. Call it once for each `mixing_of`.

        It is the trapezoidal rule in z, with ln(age) proportional to sinh(z). With 32 points the mean of a
        smooth function is right to about 1e-5, and that of one with a corner to about 1e-3.
        """
        peak, width, tail = self._extent()
        peak, width = self._variable("peak", peak), self._variable("width", width)
        first = -_asinh(6 + 7 * width)
        last = _asinh(log(1 + 6 * width + 12 * width**2 + 16 * tail / peak) / width)
        first, last = self._variable("first", first), self._variable("last", last)
        share = np.linspace(0, 1, points)
        rise = exp((1 - share) * first + share * last)
        ages = self._variable("ages", exp((rise - 1 / rise) * (width / 2)) * peak)
        heights = self._variable("heights", self.density(ages) * ages * (rise + 1 / rise) * width)
        return ages, self._variable("weights", heights / self._variable("area", total(heights)))

    def average(self, function: Callable[[np.ndarray], Value], points: int = 32) -> Value:
        """The mean of a function of age."""
        ages, weights = self.quadrature(points)
        return total(weights * stack(function(ages)))

    def histogram(self, points: int = 48) -> tuple[np.ndarray, np.ndarray]:
        """The edges of bins of age, and the mean density in each. It takes the place of `quadrature`.

        A function with corners or steps is averaged over the bins by its integral, and so changes smoothly with
        its parameters. The mean is right to about 1e-3 of the function's range. Plug flow has no histogram.
        """
        ages, weights = self.quadrature(points)
        edges = stack(0.0, (ages[1:] + ages[:-1]) / 2, 1.5 * ages[-1] - 0.5 * ages[-2])
        mean = self._variable("mean", total(weights * (edges[1:] + edges[:-1])) / 2)
        edges = stack(0.0, self._variable("edges", edges[1:] / mean))
        return edges, weights / (edges[1:] - edges[:-1])

    def _variable(self, name: str, expression: Value) -> Value:
        return self.define(name, expression)


class Mixed(Mixing):
    """One ideally mixed volume (eqs. 3.77-3.79)."""

    variance, third_moment = 1.0, 6.0

    def transfer(self, q: Value) -> Value:
        return 1 / (1 + q)

    def density(self, age: Value) -> Value:
        return exp(-age)

    def _variable(self, name: str, expression: Value) -> Value:
        return expression  # all are constants


class PlugFlow(Mixing):
    """Everything stays equally long (eq. 3.84). It has no density."""

    variance, third_moment = 0.0, 1.0

    def transfer(self, q: Value) -> Value:
        return exp(-q)

    def density(self, age: Value) -> Value:
        raise ValueError("plug flow has no density of ages: all leaves at once")

    def quadrature(self, points: int = 32) -> tuple[np.ndarray, np.ndarray]:
        return np.ones(1), np.ones(1)


class Cells(Mixing):
    """Equal mixed cells in series (eqs. 3.306, 3.332). Their number need not be whole."""

    def __init__(self, cells: Value) -> None:
        self.cells = cells

    def transfer(self, q: Value) -> Value:
        return exp(-log(1 + q / self.cells) * self.cells)

    def density(self, age: Value) -> Value:
        n = self.cells
        return exp(log(age) * (n - 1) - age * n + (n * log(n) - _log_gamma(n)))

    @property
    def variance(self) -> Value:
        return 1 / self.cells

    @property
    def third_moment(self) -> Value:
        return (1 + 1 / self.cells) * (1 + 2 / self.cells)


def _asinh(x: Value) -> Value:
    return log(x + sqrt(x**2 + 1))


def _log_gamma(x: Value) -> Value:
    """Stirling's series at x + 5, brought down by the recurrence. Right to 1e-8 for x >= 1."""
    z = x + 5
    series = polynomial((1 / 12, -1 / 360, 1 / 1260), 1 / z**2) / z
    return (z - 0.5) * log(z) - z + 0.5 * math.log(2 * math.pi) + series - total(log(x + k) for k in range(5))
