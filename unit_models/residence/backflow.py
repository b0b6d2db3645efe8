"""Residence times in mixed cells with backflow and stagnant zones (Kafarov & Glebov 1991, ch. III)."""

from __future__ import annotations

import math
from functools import cache, cached_property

import numpy as np

from solidsheet.solver.functions import Value, polynomial, sqrt, stack, total
from solidsheet.unit_models.residence.ages import Mixing

__all__ = ["Backflow"]


class Backflow(Mixing):
    """Mixed cells with flow back between them (eqs. 3.356-3.358) and a stagnant zone in each (3.384-3.403).

    `backflow` and `exchange` are flows per net flow. `stagnant` is a share of each cell's volume.
    """

    def __init__(self, cells: int, backflow: Value, stagnant: Value = None, exchange: Value = None) -> None:
        self.cells, self.backflow, self.has_zones = cells, backflow, stagnant is not None
        self.stagnant = stagnant if self.has_zones else 0.0
        #: How long a visit to a stagnant zone lasts.
        self.visit = stagnant / (cells * exchange) if self.has_zones else 0.0

    @cached_property
    def _inverse(self) -> np.ndarray:
        """1/W without stagnant zones, by powers of q."""
        n, x = self.cells, self.backflow / (1 + self.backflow)
        terms = [polynomial(row, x) * (1 - x) ** k / n ** (k + 1) for k, row in enumerate(_cell_sums(n))]
        return stack(1.0, 1.0, self._variable("inverse", stack(*terms[1:])) if n > 1 else np.zeros(0))

    def transfer(self, q: Value) -> Value:
        if self.has_zones:
            q = q * ((1 - self.stagnant) + self.stagnant / (1 + q * self.visit))
        return 1 / polynomial(list(self._inverse), q)

    @cached_property
    def _fraction(self) -> tuple[np.ndarray, np.ndarray]:
        """W's numerator and denominator, by powers of q."""
        if not self.has_zones:
            return np.ones(1), self._inverse
        n, visit, flowing = self.cells, self.visit, 1 - self.stagnant
        terms: list[list[Value]] = [[] for _ in range(2 * n + 1)]
        for k, coefficient in enumerate(self._inverse):
            for i in range(k + 1):
                for j in range(n - k + 1):
                    ways = math.comb(k, i) * math.comb(n - k, j)
                    terms[k + i + j].append(ways * coefficient * _power(flowing, i) * _power(visit, i + j))
        above = stack(*(math.comb(n, j) * _power(visit, j) for j in range(n + 1)))
        return above, stack(1.0, self._variable("denominator", stack(*map(total, terms[1:]))))

    def density(self, age: Value) -> Value:
        """W inverted on Talbot's contour (Trefethen, Weideman and Schmelzer 2006)."""
        if isinstance(age, np.ndarray):
            return stack(*(self.density(item) for item in age.flat)).reshape(age.shape)
        nodes, factors = _contour()

        def parts(coefficients: np.ndarray, scale: Value) -> tuple[np.ndarray, np.ndarray]:
            scaled = stack(*(c / _power(age, k) for k, c in enumerate(coefficients)))
            powers = (scale * nodes ** np.arange(len(scaled))[:, None]).T
            return powers.real @ scaled, powers.imag @ scaled

        (a, b), (c, d) = parts(self._fraction[0], factors), parts(self._fraction[1], 1.0)
        return total((a * c + b * d) / (c**2 + d**2)) / age

    def _flowing_moments(self) -> tuple[Value, Value]:
        second, third = [*self._inverse, 0.0, 0.0][2:4]
        return 2 * (1 - second), 6 * (1 - 2 * second + third)

    @property
    def variance(self) -> Value:
        return self._flowing_moments()[0] - 1 + 2 * self.stagnant * self.visit

    @property
    def third_moment(self) -> Value:
        second, third = self._flowing_moments()
        return third + 6 * self.stagnant * self.visit * (second + self.visit)

    def _extent(self) -> tuple[Value, Value, Value]:
        tail = self.visit + self.stagnant
        return 1 - self.stagnant, sqrt(self._flowing_moments()[0] - 1), tail


def _power(base: Value, exponent: int) -> Value:
    return base**exponent if exponent > 1 else base if exponent else 1.0


@cache
def _cell_sums(cells: int) -> list[list[float]]:
    """The sum of all cells' concentrations per that of the last, by powers of q (1 - x)/N and of x."""
    level, step = np.zeros((2, cells, cells))
    level[0, 0] = 1
    sums = level.copy()
    for _ in range(cells - 1):
        step = np.roll(level, 1, axis=0) + np.roll(step, 1, axis=1)
        level = level + step
        sums += level
    return [np.trim_zeros(row, "b").tolist() for row in sums]


@cache
def _contour(points: int = 32) -> tuple[np.ndarray, np.ndarray]:
    """Nodes z and factors c, such that E(t) is the real part of the sum of c W(z/t)/t."""
    angle = (np.arange(points // 2) + 0.5) * 2 * np.pi / points
    inner = 0.6407 * angle
    nodes = points * (0.5017 * angle / np.tan(inner) - 0.6122 + 0.2645j * angle)
    slope = 0.5017 * (1 / np.tan(inner) - inner / np.sin(inner) ** 2) + 0.2645j
    return nodes, -2j * np.exp(nodes) * slope
