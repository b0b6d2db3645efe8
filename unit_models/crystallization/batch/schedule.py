"""What is done to a batch, and when.

Time, temperature and the share fed are each straight between knots that lie evenly along one coordinate, the progress
from 0 to 1. The mesh is fixed in that coordinate, so the times of the knots can be variables.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from pyomo.environ import value

from solidsheet.data.errors import InputError
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Option, Settings, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.numerics.collocation import Mesh

__all__ = ["PARAMETERS", "Reheated", "Schedule", "along", "slope", "validate_schedule"]

PARAMETERS = (
    Input("batch_time", "s", "Time from the start to the end", above=0),
    Input("final_temperature", "K", "Temperature at the end", at_least=200, at_most=700),
    Input("profile", "K", "Temperatures on the way", None, at_least=200, at_most=700, vector=True),
    Input(
        "feed_profile", "", "Relative rate in each interval", None, at_least=0, vector=True, when=When("inlets.feed")
    ),
    Input("times", "s", "When each interval but the last ends; else they are equal", None, above=0, vector=True),
    Option("steps", range(1, 401), "Least number of time steps, each with three points", 16, mesh=True),
)
#: Where the first step is divided, so that crystals can dissolve within a small part of it.
_FIRST_CUTS = 3.0 ** np.arange(-5, 0)
#: The same after a change of the feed's rate, to which the liquor may settle as quickly.
_FEED_CUTS = (1 / 16, 1 / 4)
_SCATTER = 1.0  # K


class Reheated(When):
    """The temperatures that a unit's table gives rise somewhere, by more than a thermometer's scatter."""

    def __init__(self) -> None:
        super().__init__(f"a profile that rises by over {_SCATTER:g} K")

    def holds(self, settings: Settings, prefix: str = "") -> bool:
        given = [number for key, number in settings.values.items() if key.startswith("profile")]
        known = [number for number in (*given, settings.values["final_temperature"]) if number is not None]
        return bool(known) and (known - np.minimum.accumulate(known)).max() > _SCATTER


def _interval(knots: np.ndarray, progress: Value) -> Value:
    """A knot belongs to the interval that it ends."""
    return np.maximum(np.ceil(progress * (len(knots) - 1) - 1e-9).astype(int) - 1, 0)


def along(knots: np.ndarray, progress: Value) -> Value:
    """The straight lines through evenly spaced knots."""
    before = _interval(knots, progress)
    share = progress * (len(knots) - 1) - before
    return knots[before] * (1 - share) + knots[before + 1] * share


def slope(knots: np.ndarray, progress: Value) -> Value:
    """The derivative of `along`."""
    return ((knots[1:] - knots[:-1]) * (len(knots) - 1))[_interval(knots, progress)]


def _listed(v: Scope, name: str) -> np.ndarray:
    return v.vector(name) if v.has(name) else np.empty(0)


def validate_schedule(v: Numbers) -> None:
    """Raise InputError if the lists do not suit each other."""
    if v.has("feed_profile") and not v.vector("feed_profile").sum() > 0:
        raise InputError("needs a rate above zero in some interval", "feed_profile")
    if v.has("times") and not (np.diff(stack(0.0, v.vector("times"), v.batch_time)) > 0).all():
        raise InputError("must rise, and lie between the start and batch_time", "times")


class Schedule:
    """The knots of a batch's time, temperature and share fed, and a mesh that has a step's end at each."""

    def __init__(self, v: Scope, quick_start: bool) -> None:
        self.times = stack(0.0, _listed(v, "times"), v.batch_time)
        for name, wanted in (("profile", len(self.times) - 2), ("feed_profile", len(self.times) - 1)):
            if v.has("times") and v.has(name) and len(v.vector(name)) != wanted:
                cause = f"has {len(v.vector(name))} items, but {len(self.times) - 2} times need {wanted}"
                raise InputError(f"{cause}; the start and the end are not among the times", name)
        elapsed, first = stack(0.0, self.times[1:-1] / stack(v.batch_time), 1.0), v.inlet.temperature
        between = v.vector("profile") if v.has("profile") else elapsed[1:-1] * stack(v.final_temperature - first)
        self.temperatures = stack(first, between if v.has("profile") else between + stack(first), v.final_temperature)
        self.fed = elapsed
        if v.has("feed_profile"):
            rates = v.vector("feed_profile")
            amounts = rates * (elapsed[1:] - elapsed[:-1]) if v.has("times") else rates
            self.fed = stack(0.0, *(total(amounts[:k]) / total(amounts) for k in range(1, len(rates))), 1.0)
        self.mesh = self._mesh(v.steps, quick_start, len(self.fed) - 1 if v.has("feed_profile") else 1)

    def _mesh(self, steps: int, quick_start: bool, feed_intervals: int) -> Mesh:
        knots = np.concatenate([np.arange(len(x)) / (len(x) - 1) for x in (self.times, self.temperatures, self.fed)])
        spans = pairwise(np.unique(knots))
        ends = np.concatenate([np.linspace(a, b, math.ceil(steps * (b - a) - 1e-9) + 1)[1:] for a, b in spans])
        changes = np.arange(1, feed_intervals) / feed_intervals
        cuts = changes + np.outer(_FEED_CUTS, ends[np.searchsorted(ends, changes, "right")] - changes)
        return Mesh(np.sort(stack(0.0, ends[0] * _FIRST_CUTS if quick_start else [], cuts.ravel(), ends)))

    def rates(self, knots: np.ndarray) -> np.ndarray:
        """The change per time in each interval between these knots."""
        middles = (np.arange(len(knots) - 1) + 0.5) / (len(knots) - 1)
        return slope(knots, middles) / slope(self.times, middles)

    def progress(self, times: np.ndarray) -> np.ndarray:
        """At these times, for the present values of `times` and `batch_time`."""
        knots = np.array([value(time) for time in self.times])
        if not 0 <= times.min() <= times.max() <= knots[-1] * (1 + 1e-9):
            raise InputError(f"a time lies outside the batch, which lasts {knots[-1]:g} s")
        return np.interp(times, knots, np.linspace(0, 1, len(knots)))
