"""The gas that carries particles through a separator: the stream's own, unless the table `gas` gives its properties."""

from __future__ import annotations

from typing import NamedTuple

from solidsheet.data.errors import InputError
from solidsheet.properties import gas
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input
from solidsheet.unit_models.core.scope import Scope

__all__ = ["GAS_PROPERTIES", "CarrierGas", "carrier_gas", "check_gas"]

GAS_PROPERTIES = (
    Input("gas.density", "kg/m3", "In place of the stream's own; it sets the volume flow too", None, above=0),
    Input("gas.viscosity", "Pa s", "In place of the stream's own", None, above=0),
)


class CarrierGas(NamedTuple):
    volume_flow: Value
    density: Value
    viscosity: Value


def carrier_gas(v: Scope, feed: Stream) -> CarrierGas:
    """The gas of a stream, with what the unit's table says of it."""
    given = v.table("gas")
    density = given.get("density", gas.density(feed))
    return CarrierGas(feed.gas_flow / density, density, given.get("viscosity", gas.viscosity(feed)))


def check_gas(v: Numbers, role: str) -> None:
    """Raise InputError unless this inlet carries a gas in which the particles sink."""
    if not v.inlets[role].gas:
        raise InputError("this stream carries no gas", role if role == "inlet" else f"inlets.{role}")
    density = carrier_gas(v, v.inlets[role]).density
    if v.has("particle_density"):
        if v.particle_density <= density:
            raise InputError(f"must be above the density of the gas, {density:.3g} kg/m3", "particle_density")
    elif v.has("gas.density"):
        for name in (name for stream in v.inlets.values() for name in stream.solids):
            if (solid := v.materials[name].density()) <= density:
                raise InputError(f"must be below the density of {name}, {solid:.4g} kg/m3", "gas.density")
