"""What separators share: each supplies a grade efficiency eta(d), and the rest follows.

collected_i = eta(d_i) feed_i,     passed_i = feed_i - collected_i
"""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, clip, where_less
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Result
from solidsheet.unit_models.core.scope import Scope

__all__ = ["EFFICIENCY", "Separator", "at_most_one", "check_gas"]

EFFICIENCY = Result("efficiency", "", "Share of the solids that is collected")

_CORNER = 0.05


def at_most_one(x: Value) -> Value:
    """min(x, 1), with the corner rounded between x = 0.95 and 1.05 and exact elsewhere."""
    short = 1 + _CORNER - clip(x, 1 - _CORNER, 1 + _CORNER)
    return where_less(x, 1 - _CORNER, x, 1 - short**2 / (4 * _CORNER))


def check_gas(v: Numbers, role: str) -> None:
    """Raise InputError unless this inlet carries a gas in which the particles sink."""
    stream = v.inlets[role]
    if not stream.gas:
        raise InputError("this stream carries no gas", role if role == "inlet" else f"inlets.{role}")
    if v.has("particle_density") and v.particle_density <= gas.density(stream):
        raise InputError(f"must be above the density of the gas, {gas.density(stream):.3g} kg/m3", "particle_density")


class Separator(ParticleUnit):
    """Base of separators. The first outlet takes what is collected; the second the rest, with the gas."""

    OUTLETS: ClassVar[Ports] = Ports(("collected", "passed"))
    RESULTS: ClassVar[tuple[Result, ...]] = (EFFICIENCY,)

    @classmethod
    def feed(cls, v: Scope) -> Stream:
        """The stream that is separated."""
        return v.inlet

    @classmethod
    def grade_efficiency(cls, v: Scope, feed: Stream) -> np.ndarray:
        """The share of each size class that is collected."""
        raise NotImplementedError

    @classmethod
    def liquid_share(cls, v: Scope, feed: Stream, collected: Stream) -> Value:
        """The share of the liquid that leaves with the collected solids, or None."""
        return None

    @classmethod
    def pressure_loss(cls, v: Scope) -> Value:
        """Pa, between the feed and the second outlet."""
        return 0.0

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed, (first, second) = cls.feed(v), cls.OUTLETS.required
        eta = v.define(
            "grade_efficiency", cls.grade_efficiency(v, feed), "", "Share of each class collected", nominal=1.0
        )
        liquid = cls.liquid_share(v, feed, feed.share(solids=eta))
        collected = v.outlet(first, feed.share(solids=eta, liquid=liquid))
        rest = feed.share(solids=1 - eta, liquid=1 if liquid is None else 1 - liquid, gas=1)
        v.outlet(second, rest.but(pressure=feed.pressure - cls.pressure_loss(v)))
        if "efficiency" not in v.settings.inputs:
            v.result("efficiency", collected.solids_flow / (feed.solids_flow + TRACE))

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        sizes = v.outlets[cls.OUTLETS.required[0]].grid.diameters
        return {"grade_efficiency": {"size [m]": sizes, "collected []": v.grade_efficiency}}
