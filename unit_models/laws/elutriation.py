"""How fast the gas carries each size out of a fluidized bed, as a unit's table `elutriation`."""

from __future__ import annotations

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties import gas
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, exp
from solidsheet.unit_models.core.parameters import Input, Option, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import particle_density
from solidsheet.unit_models.laws.fluidization import haider_levenspiel
from solidsheet.unit_models.laws.size_laws import amounts

__all__ = ["ELUTRIATION", "elutriation_constants", "geldart", "geldart_constants"]

#: m/s. Keeps a bed without gas solvable.
_STILL = 1e-9
_TABLE = When("elutriation.model", "table")
ELUTRIATION = (
    Option("elutriation.model", ("none", "geldart", "table"), "What the gas carries out", "none"),
    Option("elutriation.sizes", amounts("m"), "Rising diameters", when=_TABLE),
    Option("elutriation.constants", amounts("1/s"), "kappa at those sizes, joined by straight lines", when=_TABLE),
    Input(
        "elutriation.factor",
        "",
        "Multiplies kappa, to fit a plant",
        1.0,
        at_least=0,
        when=When("elutriation.model", "geldart", "table"),
    ),
)


def geldart(terminal_velocity: Value, velocity: Value, density: Value) -> Value:
    """K* = 23.7 rho U exp(-5.4 u_t/U), in kg/(m2 s), with the gas's density rho and superficial velocity U.

    Geldart's correlation, as in Kunii and Levenspiel, Fluidization Engineering (1991), chapter 7, example 5.
    Such correlations differ from each other and from plants by a factor of ten or more.
    """
    return exp(terminal_velocity * (-5.4 / velocity)) * (23.7 * density * velocity)


def geldart_constants(
    v: Scope, terminal_velocity: Value, velocity: Value, density: Value, area_per_mass: Value
) -> Value:
    """kappa = `elutriation.factor` K* A/M of each class, in 1/s, for a bed of mass M and gas that rises through A."""
    kappa = geldart(terminal_velocity, velocity, density) * (v["elutriation.factor"] * area_per_mass)
    return v.define("elutriation_constant", kappa, "1/s", "Share of each class carried out per time", nominal=1e-6)


def elutriation_constants(v: Scope, stream: Stream, bed_mass: Value, solid_density: Value = None) -> np.ndarray:
    """kappa, the share of each class carried out per second. `stream` has the gas, and particles like the bed's."""
    sizes = stream.grid.diameters
    if v["elutriation.model"] == "none":
        return np.zeros(len(sizes))
    if v["elutriation.model"] == "table":
        known, constants = v["elutriation.sizes"], v["elutriation.constants"]
        if len(known) != len(constants) or (np.diff(known) <= 0).any():
            raise InputError("needs rising sizes, and one constant for each", "elutriation")
        return np.interp(sizes, known, constants) * v["elutriation.factor"]
    if not v.has("area"):
        raise InputError("is missing: Geldart's elutriation needs the cross-section of the bed", "area")
    velocity = v.define("velocity", gas.volume_flow(stream) / v.area + _STILL, "m/s", "Superficial gas velocity")
    density = v.define("gas_density", gas.density(stream), "kg/m3", "Density of the gas")
    viscosity = v.define("gas_viscosity", gas.viscosity(stream), "Pa s", "Viscosity of the gas")
    solid_density = particle_density(v, stream) if solid_density is None else solid_density
    terminal_velocity = haider_levenspiel(sizes, solid_density, density, viscosity)
    return geldart_constants(v, terminal_velocity, velocity, density, v.area / bed_mass)
