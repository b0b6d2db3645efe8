"""The drying curve of a particle, averaged over residence times (Kafarov & Glebov 1991, section 6.8).

Rates are multiplied by the mean residence time, so ages and rates here have no units.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solidsheet.solver.functions import Value, clip, exp, log, stack, where_less
from solidsheet.unit_models.numerics.corners import minimum
from solidsheet.unit_models.residence.mixing import Mixed, Mixing, PlugFlow

__all__ = ["Periods", "hydrate_limit"]

#: An age that nothing reaches.
_NEVER = 1e4


def _larger(a: Value, b: Value) -> Value:
    return where_less(a, b, b, a)


def hydrate_limit(equilibrium: Value, hydrate: Value) -> Value:
    """The moisture that a hydrate dries to: none, unless the air is nearly humid enough to keep the hydrate."""
    x = clip((hydrate - equilibrium) / (0.1 * hydrate), 0.0, 1.0)
    return equilibrium * (1 - x**2 * (3 - 2 * x))


@dataclass(frozen=True)
class Periods:
    """A constant rate down to the critical moisture, then first order towards equilibrium (eqs. 6.486, 6.515).

    A hydrate goes on from its water of crystallization, first order at a rate of its own (eq. 6.516). Where either
    would be faster than the constant rate, that rate holds instead.
    `initial` and the first two rates are arrays, by size class.
    """

    initial: np.ndarray
    critical: Value
    equilibrium: Value
    constant_rate: np.ndarray
    falling_rate: np.ndarray
    hydrate: Value = None
    hydrate_rate: Value = None

    def mean(self, mixing: Mixing) -> np.ndarray:
        """The mean moisture of each class (eqs. 6.505, 6.517-6.521)."""
        before, decayed = _averages(mixing)
        u0, ue, k = self.initial, self.equilibrium, self.falling_rate
        gap = 0.0 if self.hydrate is None else _larger(self.hydrate - ue, 0.01 * self.hydrate)
        u1 = minimum(u0, _larger(minimum(self.critical, self.constant_rate / k + ue), ue + gap))
        first = mixing.define("first_period", minimum((u0 - u1) / self.constant_rate, _NEVER))
        mean = u0 - self.constant_rate * before(first) - (u1 - ue) * decayed(first, k)
        if self.hydrate is None:
            return mean
        u2 = minimum(u1, ue + gap)
        second = mixing.define("second_period", minimum(first + log(_larger(u1 - ue, gap) / gap) / k, _NEVER))
        rate, final = stack(*[self.hydrate_rate] * len(u0)), hydrate_limit(ue, self.hydrate)
        u3 = minimum(u2, self.constant_rate / rate + final)
        third = mixing.define("third_period", minimum(second + (u2 - u3) / self.constant_rate, _NEVER))
        held_back = self.constant_rate * (before(third) - before(second))
        return mean + (u2 - ue) * decayed(second, k) - held_back - (u3 - final) * decayed(third, rate)


def _averages(mixing: Mixing) -> tuple[Callable[..., Value], Callable[..., Value]]:
    """The means over all ages of min(age, a), and of 1 - exp(-k max(age - a, 0)), as functions of a and k."""
    if isinstance(mixing, Mixed):
        return lambda a: 1 - exp(-a), lambda a, k: exp(-a) * k / (1 + k)
    if isinstance(mixing, PlugFlow):
        return lambda a: minimum(a, 1.0), lambda a, k: 1 - exp(-k * _larger(1 - a, 0.0))
    edges, heights = mixing.histogram()
    ages, drops = edges[1:], mixing.define("drops", heights - stack(heights[1:], 0.0))

    def before(a: np.ndarray) -> np.ndarray:
        spent = minimum(ages, a[:, None])
        return np.asarray(spent * (ages - spent / 2) * drops).sum(axis=1)

    def decayed(a: np.ndarray, k: np.ndarray) -> np.ndarray:
        after, k = _larger(ages - a[:, None], 0.0), k[:, None]
        return np.asarray((after - (1 - exp(-k * after)) / k) * drops).sum(axis=1)

    return before, decayed
