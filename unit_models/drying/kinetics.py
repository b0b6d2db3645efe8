"""A dryer's `kinetics` table, and what it gives for each size class in air of one state."""

from __future__ import annotations

import math

import numpy as np

from solidsheet.properties.gas import GAS_CONSTANT
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, exp, smooth_max
from solidsheet.unit_models.core.parameters import Declaration, Input, Option, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.air import adiabatic_saturation
from solidsheet.unit_models.drying.curves import Periods, hydrate_limit, mean_sphere
from solidsheet.unit_models.residence.mixing import mixing_of

__all__ = ["final_moisture", "kinetics_parameters", "share_left"]

#: A difference of moisture, or of humidity, that counts as none.
_NOTHING = 1e-8


def kinetics_parameters(when: When) -> tuple[Declaration, ...]:
    any_model, periods, hydrate = When("kinetics.model"), When("kinetics.model", "periods"), When("kinetics.hydrate")
    return (
        Option("kinetics.model", ("periods", "diffusion"), "A particle's drying curve", "periods", when=when),
        Input("kinetics.diffusivity", "m2/s", "Diffusivity of moisture in a particle, D", above=0, when=any_model),
        Input("kinetics.activation_energy", "J/mol", "Activation energy of D", 0.0, at_least=0, when=any_model),
        Input("kinetics.temperature", "K", "Where D and K have their values", 333.15, at_least=200, when=any_model),
        Input("kinetics.critical_moisture", "", "Where the constant rate ends", at_least=0, when=periods),
        Input("kinetics.beta", "1/s", "Constant rate per difference of humidity", above=0, when=periods),
        Input("kinetics.size", "m", "If given, beta holds for this size and goes as 1/d", None, above=0, when=periods),
        Input("kinetics.hydrate", "", "Water of crystallization, per dry solid", None, above=0, when=periods),
        Input("kinetics.hydrate_rate", "1/s", "Rate constant of its loss, K", above=0, when=hydrate),
        Input("kinetics.hydrate_energy", "J/mol", "Activation energy of K", 0.0, at_least=0, when=hydrate),
    )


def final_moisture(v: Scope) -> Value:
    """What a particle would dry to in an endless stay."""
    equilibrium = v.equilibrium_moisture
    return hydrate_limit(equilibrium, v["kinetics.hydrate"]) if v.has("kinetics.hydrate") else equilibrium


def share_left(v: Scope, diameters: np.ndarray, initial: np.ndarray, air: Stream) -> np.ndarray:
    """(u_out - u_final)/(u_in - u_final) of each class, at the unit's bed temperature and residence time."""
    table, tau = v.table("kinetics"), v.residence_time

    def arrhenius(energy: Value) -> Value:
        return exp(energy / GAS_CONSTANT * (1 / table["temperature"] - 1 / v.bed_temperature))

    diffusion_area = table["diffusivity"] * arrhenius(table["activation_energy"]) * tau
    fourier = 4 / diameters**2 * v.define("diffusion_area", diffusion_area, "m2", "D times the mean residence time")
    if table["model"] == "diffusion":
        return mean_sphere(mixing_of(v), fourier)
    deficit = v.define("humidity_deficit", adiabatic_saturation(v, air)[1], nominal=1e-4)
    rate = table["beta"] * tau * (smooth_max(deficit, 0.0, _NOTHING) + 0.01 * _NOTHING)
    by_size = table["size"] / diameters if "size" in table else np.ones(len(diameters))
    hydrate: tuple[Value, ...] = ()
    if "hydrate" in table:
        hydrate = table["hydrate"], table["hydrate_rate"] * arrhenius(table["hydrate_energy"]) * tau
    curve = Periods(
        initial, table["critical_moisture"], v.equilibrium_moisture, by_size * rate, math.pi**2 * fourier, *hydrate
    )
    mean = v.define("mean_moisture", curve.mean(mixing_of(v)), doc="Each class's steady moisture", nominal=1e-3)
    final = final_moisture(v)
    return ((mean - final) * (initial - final) + _NOTHING**2 / 2) / ((initial - final) ** 2 + _NOTHING**2)
