"""Solids whose components differ in density, and so are cut at different sizes.

Each dry component is taken to form particles of its own. Moisture has none: it lightens all of them alike, and goes
where the dry solids of its size class go.

A grade efficiency is one row of shares by size class, or one such row for each component in alphabetical order.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, clip, sqrt, total
from solidsheet.unit_models.core.scope import Scope

__all__ = [
    "by_component",
    "by_density",
    "dry_components",
    "excess_density",
    "has_several_densities",
    "stokes_shift",
    "taken",
]


def dry_components(feed: Stream) -> list[str]:
    """The solids that are not moisture."""
    return [name for name in sorted(feed.solids) if not feed.materials[name].volatile]


def by_component(
    v: Scope, feed: Stream, cut_size: Value, curve: Callable[[Value], np.ndarray], shift: Callable[[str, Value], Value]
) -> np.ndarray:
    """The grade efficiency `curve(cut_size)`, with each component's cut multiplied by `shift(name, density)`.

    All are cut alike if the unit has a `particle_density`.
    """

    def row(name: str, density: Value) -> np.ndarray:
        return curve(v.define(f"cut_of_{name}", cut_size * shift(name, density), "m", f"Cut size of {name}"))

    return by_density(v, feed, row) if has_several_densities(v, feed) else curve(cut_size)


def has_several_densities(v: Scope, feed: Stream) -> bool:
    """Whether a unit has to tell the components of its feed apart."""
    return len(dry_components(feed)) > 1 and not v.has("particle_density")


def by_density(v: Scope, feed: Stream, row: Callable[[str, Value], np.ndarray]) -> np.ndarray:
    """The grade efficiency whose row for each dry component is `row(name, density)`."""
    dry = dry_components(feed)
    densities = {name: feed.materials[name].density() for name in feed.solids}
    held = {
        name: v.define(f"moisture_{name}", flow / (v.solids_fed + TRACE), "", f"Share of {name}", nominal=1.0)
        for name, flow in feed.solid_totals.items()
        if name not in dry
    }
    dry_share, held_volume = 1 - total(held.values()), total(share / densities[name] for name, share in held.items())
    rows: dict[str, Value] = {name: row(name, 1 / (dry_share / densities[name] + held_volume)) for name in dry}
    if held:
        weights = {name: feed.solids[name] + (1e-9 * v.solids_fed + TRACE) for name in dry}
        rows |= dict.fromkeys(held, sum(rows[name] * weights[name] for name in dry) / sum(weights.values()))
    return np.array([rows[name] for name in sorted(rows)])


def excess_density(density: Value, fluid_density: Value) -> Value:
    """rho_p - rho, but next to nothing for particles that float, so that they are not classified at all."""
    return clip(density - fluid_density, 1e-3, 1e30)


def stokes_shift(mean_density: Value, fluid_density: Value) -> Callable[[str, Value], Value]:
    """The `shift` of a cut size that goes as (rho_p - rho)^-0.5."""
    return lambda _, density: sqrt(excess_density(mean_density, fluid_density) / excess_density(density, fluid_density))


def taken(feed: Stream, efficiency: np.ndarray) -> dict[str, np.ndarray]:
    """The solids that a grade efficiency takes from a stream."""
    rows = dict(zip(sorted(feed.solids), efficiency, strict=True)) if efficiency.ndim > 1 else {}
    return {name: flows * rows.get(name, efficiency) for name, flows in feed.solids.items()}
