"""What separators share: each supplies a grade efficiency eta(d), and the rest follows.

collected_i = eta(d_i) feed_i,     passed_i = feed_i - collected_i
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, Stream, combined
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.separation.components import taken

__all__ = ["EFFICIENCY", "Separator", "check_below", "check_finest_class"]

EFFICIENCY = Result("efficiency", "", "Share of the solids that is collected")


def check_below(lengths: Mapping[str, float], key: str, limit: float, what: str) -> None:
    """Raise InputError unless the length `key` is below `limit`, which is `what`."""
    if not lengths[key] < limit:
        raise InputError(f"must be below {what}, {show(limit, 'm')}, but is {show(lengths[key], 'm')}", key)


def check_finest_class(v: Numbers, key: str) -> None:
    """Warn if the size `key`, at which a unit cuts, lies in or below a finest class that holds some of the feed."""
    feed = combined(list(v.inlets.values()))
    if feed.grid.edges[1] > v[key] and feed.by_class[0] > 0.01 * feed.solids_flow > 0:
        found = f"{feed.by_class[0] / feed.solids_flow:.0%} of the solids are in the finest class"
        v.warn(f"{found}, which hides {key} ({show(v[key], 'm')}); use a finer grid", "grid_edge")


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
        """The share of each size class that is collected, or `by_component`. It may use the variable `solids_fed`."""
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
        fed = v.define("solids_fed", feed.solids_flow, "kg/s", "Solids in the feed")
        eta = v.define(
            "grade_efficiency", cls.grade_efficiency(v, feed), "", "Share of each class collected", nominal=1.0
        )
        solids = taken(feed, eta)
        liquid = cls.liquid_share(v, feed, feed.share().but(solids=solids))
        collected = v.outlet(first, feed.share(liquid=liquid).but(solids=solids))
        fluids = feed.share(liquid=1 if liquid is None else 1 - liquid, gas=1)
        v.outlet(second, fluids.but(solids=taken(feed, 1 - eta), pressure=feed.pressure - cls.pressure_loss(v)))
        if "efficiency" not in v.settings.inputs:
            v.result("efficiency", collected.solids_flow / (fed + TRACE))

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        feed, eta = combined(list(v.inlets.values())), v.grade_efficiency
        columns = {"collected []": eta}
        if eta.ndim > 1:
            names = sorted(feed.solids)
            weights = np.array([feed.solids[name].clip(0) + TRACE for name in names])
            columns = {"collected []": np.average(eta, axis=0, weights=weights)}
            columns |= {f"collected of {name} []": row for name, row in zip(names, eta, strict=True)}
        return {"grade_efficiency": {"size [m]": feed.grid.diameters, **columns}}
