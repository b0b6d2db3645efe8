"""The density of a stream's particles: that of their materials, unless the unit's table gives another."""

from __future__ import annotations

import numpy as np

from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.parameters import Input
from solidsheet.unit_models.core.scope import Scope

__all__ = ["PARTICLE_DENSITY", "particle_density"]

PARTICLE_DENSITY = Input("particle_density", "kg/m3", "If not the materials' own, as with pores", None, above=0)


def particle_density(v: Scope, stream: Stream) -> Value:
    """The input `particle_density` if it is given, or else the mass of the stream's solids over their volume."""
    if "particle_density" in v.settings.inputs:
        return v.particle_density
    densities = {name: v.materials[name].density() for name in stream.solids}
    if len(densities) < 2:
        return np.float64(next(iter(densities.values()), 2000.0))  # without solids, any density serves
    flows = {
        name: v.define(f"solid_flow_{name}", flow, "kg/s", f"Flow of solid {name}") + TRACE
        for name, flow in stream.solid_totals.items()
    }
    mean = total(flows.values()) / total(flow / densities[name] for name, flow in flows.items())
    return v.define("mean_density", mean, "kg/m3", "Mean density of the particles")
