"""A dryer's `kinetics` table, and the drying curves that it stands for.

`diffusion_left` and `periods` are plain functions of the table and of time. `share_left` puts them into a unit.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties.gas import GAS_CONSTANT
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, exp, smooth_max
from solidsheet.unit_models.core.parameters import Declaration, Input, Option, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.air import adiabatic_saturation
from solidsheet.unit_models.drying.curves import Periods, hydrate_limit
from solidsheet.unit_models.drying.diffusion import mean_sphere, slowest_decay, sphere
from solidsheet.unit_models.drying.solvent import Solvent
from solidsheet.unit_models.residence.mixing import Mixing

__all__ = [
    "LEAST_SHARE",
    "arrhenius",
    "diffusion_left",
    "diffusion_parameters",
    "diffusivity_at",
    "drying_time",
    "final_moisture",
    "first_order_rate",
    "kinetics_parameters",
    "periods",
    "share_left",
]

#: A difference of moisture, or of humidity, that counts as none.
_NOTHING = 1e-8
#: The least share of what it could lose that a class keeps, which bounds the rate of drying in a transient.
LEAST_SHARE = 1e-7
_LONGEST_DRYING = 5e5  # s


def diffusion_parameters(when: When | None = None) -> tuple[Declaration, ...]:
    """The keys for diffusion in a particle, and for the resistance of its surface."""
    return (
        Input("kinetics.diffusivity", "m2/s", "Diffusivity of moisture in a particle, D", above=0, when=when),
        Input("kinetics.activation_energy", "J/mol", "Activation energy of D", 0.0, at_least=0, when=when),
        Input("kinetics.temperature", "K", "Where rate constants have their values", 333.15, at_least=200, when=when),
        Input("kinetics.biot", "", "A surface resistance, as Bi for all sizes", None, above=0, when=when),
        Input("kinetics.surface_coefficient", "m/s", "Or as k_s, with Bi = k_s d/(2 D)", None, above=0, when=when),
    )


def kinetics_parameters(when: When) -> tuple[Declaration, ...]:
    staged, hydrate = When("kinetics.model", "periods"), When("kinetics.hydrate")
    return (
        Option("kinetics.model", ("periods", "diffusion"), "A particle's drying curve", "periods", when=when),
        *diffusion_parameters(When("kinetics.model")),
        Input("kinetics.critical_moisture", "", "Where the constant rate ends", at_least=0, when=staged),
        Input("kinetics.beta", "1/s", "Constant rate per difference of humidity", above=0, when=staged),
        Input("kinetics.size", "m", "If given, beta holds for this size and goes as 1/d", None, above=0, when=staged),
        Input("kinetics.hydrate", "", "Water of crystallization, per dry solid", None, above=0, when=staged),
        Input("kinetics.hydrate_rate", "1/s", "Rate constant of its loss, K", above=0, when=hydrate),
        Input("kinetics.hydrate_energy", "J/mol", "Activation energy of K", 0.0, at_least=0, when=hydrate),
    )


def arrhenius(table: Mapping[str, Value], energy: str, temperature: Value) -> Value:
    """The factor on a rate constant that is given at the table's `temperature`."""
    return exp(table[energy] / GAS_CONSTANT * (1 / table["temperature"] - 1 / temperature))


def diffusivity_at(table: Mapping[str, Value], temperature: Value) -> Value:
    """D in m2/s, for the table ``v.table("kinetics")``."""
    return arrhenius(table, "activation_energy", temperature) * table["diffusivity"]


def _biot(table: Mapping[str, Value], diameter: Value, diffusivity: Value) -> Value:
    """None without a surface resistance."""
    if "surface_coefficient" not in table:
        return table.get("biot")
    if "biot" in table:
        raise InputError("too many specifications: biot and surface_coefficient fix the same thing", "kinetics")
    return diameter / 2 * table["surface_coefficient"] / diffusivity


def first_order_rate(table: Mapping[str, Value], diameter: Value, diffusivity: Value) -> Value:
    """k in du/dt = -k (u - u_e), which gives a sphere's mean time of drying. It holds above Fo = 0.1 or so."""
    biot = _biot(table, diameter, diffusivity)
    return 4 / diameter**2 * diffusivity / (1 / 15 + (0.0 if biot is None else 1 / (3 * biot)))


def diffusion_left(
    table: Mapping[str, Value], time: Value, diameter: Value, diffusivity: Value, mixing: Mixing | None = None
) -> Value:
    """(u - u_e)/(u_0 - u_e) of spheres after a time. With `mixing`, its mean over ages whose mean is that time."""
    fourier, biot = 4 / diameter**2 * (diffusivity * time), _biot(table, diameter, diffusivity)
    return sphere(fourier, biot) if mixing is None else mean_sphere(mixing, fourier, biot)


def periods(
    table: Mapping[str, Value],
    time: Value,
    diameters: np.ndarray,
    initial: np.ndarray,
    equilibrium: Value,
    temperature: Value,
    deficit: Value,
) -> Periods:
    """The curve in air with the humidity deficit x* - x. Its `mean` for plug flow is the moisture after `time`."""
    diffusivity = diffusivity_at(table, temperature)
    constant = table["beta"] * time * (smooth_max(deficit, 0.0, _NOTHING) + 0.01 * _NOTHING)
    by_size = table["size"] / diameters if "size" in table else np.ones(len(diameters))
    falling = 4 / diameters**2 * slowest_decay(_biot(table, diameters, diffusivity)) * (diffusivity * time)
    hydrate: tuple[Value, ...] = ()
    if "hydrate" in table:
        hydrate = table["hydrate"], table["hydrate_rate"] * arrhenius(table, "hydrate_energy", temperature) * time
    return Periods(initial, table["critical_moisture"], equilibrium, by_size * constant, falling, *hydrate)


def drying_time(v: Scope) -> Value:
    """The residence time, levelled off where a bed hardly discharges. Rates of drying are taken at this age."""
    return v.residence_time / (1 + (v.residence_time / _LONGEST_DRYING) ** 8) ** 0.125


def final_moisture(v: Scope) -> Value:
    """What a particle would dry to in an endless stay."""
    equilibrium = v.equilibrium_moisture
    return hydrate_limit(equilibrium, v["kinetics.hydrate"]) if v.has("kinetics.hydrate") else equilibrium


def share_left(
    v: Scope, solvent: Solvent, diameters: np.ndarray, initial: np.ndarray, air: Stream, mixing: Mixing
) -> np.ndarray:
    """(u_out - u_final)/(u_in - u_final) of each class, at the unit's bed temperature and residence time."""
    table, tau, temperature = v.table("kinetics"), drying_time(v), v.bed_temperature
    if table["model"] == "diffusion":
        diffusivity = v.define("bed_diffusivity", diffusivity_at(table, temperature), "m2/s", "D in the bed")
        return diffusion_left(table, tau, diameters, diffusivity, mixing)
    deficit = v.define("humidity_deficit", adiabatic_saturation(v, solvent, air)[1], nominal=1e-4)
    curve = periods(table, tau, diameters, initial, v.equilibrium_moisture, temperature, deficit)
    mean = v.define("mean_moisture", curve.mean(mixing), doc="Each class's steady moisture", nominal=1e-3)
    final = final_moisture(v)
    return ((mean - final) * (initial - final) + _NOTHING**2 / 2) / ((initial - final) ** 2 + _NOTHING**2)
