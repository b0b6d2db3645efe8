"""The volumes of a suspension that is fed to a separator."""

from __future__ import annotations

from solidsheet.data.errors import InputError
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.slurry import liquid_density

__all__ = ["check_liquid", "define_pulp", "volume_of_solids"]


def volume_of_solids(v: Scope, stream: Stream) -> Value:
    """m3/s, at the unit's `particle_density` if it has one."""
    return stream.solids_flow / v.particle_density if v.has("particle_density") else stream.volume_flow("solid")


def define_pulp(v: Scope, feed: Stream) -> None:
    """Make the variables `liquid_volume`, `solids_volume` and `liquid_density`."""
    v.define("liquid_volume", feed.volume_flow("liquid") + 1e-3 * TRACE, "m3/s", "Volume flow of the liquid fed")
    v.define("solids_volume", volume_of_solids(v, feed), "m3/s", "Volume flow of the solids fed")
    v.define("liquid_density", liquid_density(feed), "kg/m3", "Density of the liquid")


def check_liquid(v: Numbers) -> None:
    """Raise InputError unless the inlet carries a liquid."""
    if not v.inlet.liquid:
        raise InputError("its inlet carries no liquid")
