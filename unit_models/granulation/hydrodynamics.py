"""The granulator's gas velocities, grid area, bed height and pressure drop.

Source: Todes et al., Dehydration of solutions in a fluidized bed (1973), chapter 7.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.population.grid import SizeGrid
from solidsheet.properties import gas
from solidsheet.properties.stream import Stream, added
from solidsheet.properties.windows import outside_window
from solidsheet.solver.functions import Value, exp, log, total
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, OneOf, Option, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.granulation.balance import WITH_GAS
from solidsheet.unit_models.laws.fluidization import GRAVITY, MINIMUM_FLUIDIZATION, TERMINAL_VELOCITY

__all__ = ["PARAMETERS", "RESULTS", "check", "equations", "sizes", "terminal_velocity", "validate"]

#: The shares of the bed's mass below its finest and its coarsest granules. A mixed bed has no top size.
_FINEST, _COARSEST = 0.05, 0.95
_ORIFICE_COEFFICIENT = 0.8  # Karri and Werther, in Handbook of Fluidization and Fluid-Particle Systems (2003)
_SLACK = 1e-6  # a margin held at 1 by an optimiser is inside the window

PARAMETERS = (
    OneOf(
        Input("grid_area", "m2", "Area of the gas distributor", above=0),
        Input("gas_velocity", "m/s", "Of the heating gas alone, at the bed's temperature, over the grid", above=0),
        Input("fluidization_number", "", "Gas velocity over minimum fluidization at d43", 3.0, above=0),
        when=WITH_GAS,
    ),
    Input("particle_density", "kg/m3", "Of a granule, in place of its materials'", None, above=0, when=WITH_GAS),
    Input("voidage", "", "Of the settled bed", 0.4, above=0, below=1, when=WITH_GAS),
    Input("freeboard_ratio", "", "Area above the bed over the grid's", 1.0, above=0, when=WITH_GAS),
    Input("open_area", "", "Share of the grid that is holes", 0.08, above=0, at_most=1, when=WITH_GAS),
    Input("fan_efficiency", "", "Of the fan", 0.7, above=0, at_most=1, illustrative=True, when=WITH_GAS),
    Option("fluidization_law", tuple(MINIMUM_FLUIDIZATION), "Minimum fluidization", "todes", when=WITH_GAS),
    Option("settling_law", tuple(TERMINAL_VELOCITY), "Terminal velocity", "todes", when=WITH_GAS),
)
RESULTS = (
    Result("particle_density", "kg/m3", "Of a granule"),
    Result("mean_size", "m", "The bed's d43"),
    Result("finest_size", "m", "The bed's d5"),
    Result("coarsest_size", "m", "The bed's d95"),
    Result("minimum_fluidization_velocity", "m/s", "At the bed's d43"),
    Result("freeboard_velocity", "m/s", "Of the off-gas, with its vapour, above the bed"),
    Result("entrained_size", "m", "Size whose terminal velocity is the freeboard's"),
    Result("fluidization_margin", "", "Gas velocity over minimum fluidization at d95; keep it above 1"),
    Result("entrainment_margin", "", "Terminal velocity at d5 over the freeboard's velocity; keep it above 1"),
    Result("grid_pressure_drop", "Pa", "Across the distributor"),
    Result("pressure_drop", "Pa", "Across distributor and bed"),
    Result("fan_power", "W", "To drive the heating gas, drawn in at ambient temperature, through both"),
    Result("evaporation_flux", "kg/(m2 s)", "Evaporation per grid area"),
)


def sizes(v: Scope, grid: SizeGrid, solids: Mapping[str, np.ndarray], by_class: np.ndarray, whole: Value) -> None:
    """The granules' density and sizes. `whole` is the sum of `by_class`; `solids` include moisture."""
    if "particle_density" not in v.settings.inputs:
        volume = total(total(mass) / v.materials[name].density() for name, mass in solids.items())
        v.define("particle_density", v.bed_mass / v.define("solids_volume", volume, "m3", "Volume of all granules"))
    v.define("mean_size", total(by_class * grid.diameters) / whole)
    v.quantile("finest_size", grid, by_class, whole, _FINEST)
    v.quantile("coarsest_size", grid, by_class, whole, _COARSEST)


def terminal_velocity(v: Scope, size: Value) -> Value:
    """m/s, in the off-gas. Needs `equations` first."""
    return TERMINAL_VELOCITY[v.settling_law](size, v.particle_density, v.off_gas_density, v.off_gas_viscosity)


def equations(v: Scope, exhaust: Stream) -> None:
    """Needs the granules' density and sizes first. `exhaust` is the gas that leaves."""
    inlet = v.inlets["gas"]
    heating = inlet.but(temperature=v.temperature, pressure=v.pressure)
    fluid = (
        v.define("gas_density", gas.density(heating), "kg/m3", "Of the heating gas in the bed"),
        v.define("gas_viscosity", gas.viscosity(heating), "Pa s", "Of the heating gas in the bed"),
    )
    v.define("off_gas_density", gas.density(exhaust), "kg/m3", "Of the gas above the bed")
    v.define("off_gas_viscosity", gas.viscosity(exhaust), "Pa s", "Of the gas above the bed")
    minimum = MINIMUM_FLUIDIZATION[v.fluidization_law]
    at_mean = v.define("minimum_fluidization_velocity", minimum(v.mean_size, v.particle_density, *fluid))
    volume, bulk_density = gas.volume_flow(heating), v.particle_density * (1 - v.voidage)
    if isinstance(v, Numbers):
        _estimate(v, volume, bulk_density)
    v.equation("gas_flow", v.gas_velocity * v.grid_area, volume)
    v.equation("fluidization", v.gas_velocity, v.fluidization_number * at_mean)
    v.equation("settled_bed", v.holdup, bulk_density * v.bed_height * v.grid_area)
    v.equation("bed_weight", v.bed_pressure_drop, bulk_density * GRAVITY * v.bed_height)

    rising = v.define("freeboard_velocity", gas.volume_flow(exhaust) / (v.freeboard_ratio * v.grid_area))
    entrained = v.solve(
        "log_entrained_size", lambda x: log(terminal_velocity(v, exp(x)) / rising), -60, 20, "", "ln(entrained_size/m)"
    )
    v.result("entrained_size", exp(entrained))
    v.result("fluidization_margin", v.gas_velocity / minimum(v.coarsest_size, v.particle_density, *fluid))
    v.result("entrainment_margin", terminal_velocity(v, v.finest_size) / rising)

    in_holes = gas.volume_flow(inlet) / (v.grid_area * v.open_area * _ORIFICE_COEFFICIENT)
    v.result("grid_pressure_drop", gas.density(inlet) * in_holes**2 / 2)
    v.result("pressure_drop", v.grid_pressure_drop + v.bed_pressure_drop)
    drawn = gas.volume_flow(inlet.but(temperature=v.ambient_temperature))
    v.result("fan_power", drawn * v.pressure_drop / v.fan_efficiency)


def _estimate(v: Numbers, volume: float, bulk_density: float) -> None:
    """Work out the inputs that are not given from those that are."""
    at_mean = v.minimum_fluidization_velocity
    v["gas_velocity"] = volume / v.grid_area if v.given("grid_area") else v.fluidization_number * at_mean
    v["grid_area"] = volume / v.gas_velocity
    v["fluidization_number"] = v.gas_velocity / at_mean
    if v.given("bed_pressure_drop"):
        v["bed_height"] = v.bed_pressure_drop / (bulk_density * GRAVITY)
    elif not v.given("bed_height"):
        v["bed_height"] = v.holdup / (bulk_density * v.grid_area)
    v["bed_pressure_drop"] = bulk_density * GRAVITY * v.bed_height
    if not v.given("withdrawal_rate"):
        v["holdup"] = bulk_density * v.bed_height * v.grid_area


def validate(v: Numbers) -> None:
    """Raise InputError if nothing could fluidize the bed."""
    if not v.inlets["gas"].gas:
        raise InputError("the stream at the gas inlet carries no gas", "inlets.gas")
    density = gas.density(v.inlets["gas"].but(temperature=v.ambient_temperature))
    if v.given("particle_density") and v.particle_density <= density:
        raise InputError(f"must be above the density of the gas, {density:.3g} kg/m3", "particle_density")


def check(v: Numbers) -> None:
    """Warn where the bed leaves the window of fluidization, or that of the material it makes most of."""
    velocity = show(v.gas_velocity, "m/s")
    if v.fluidization_number < 1:
        needed = show(v.minimum_fluidization_velocity, "m/s")
        v.warn(f"the bed does not fluidize: the gas has {velocity}, and its mean size needs {needed}", "not_fluidized")
    elif v.fluidization_margin < 1 - _SLACK:
        needed, size = show(v.gas_velocity / v.fluidization_margin, "m/s"), show(v.coarsest_size, "m")
        v.warn(
            f"the coarsest granules do not fluidize: the gas has {velocity}, and those of {size} need {needed}",
            "operating_limit",
        )
    if v.entrainment_margin < 1 - _SLACK:
        size = show(v.entrained_size, "m")
        v.warn(
            f"the gas entrains particles up to {size}, which is over {_FINEST:.0%} of the bed; widen the freeboard",
            "operating_limit",
        )
    made = added(stream.solid_totals for stream in v.outlets.values())
    made = {name: flow for name, flow in made.items() if not v.materials[name].volatile}
    if made and "spray" in v.inlets and not v.has("inert.diameter"):
        found = {"gas_inlet_temperature": v.inlets["gas"].temperature, "bed_temperature": v.temperature}
        material = v.materials[max(made, key=lambda name: made[name])]
        for text in outside_window(material, found | {"gas_velocity": v.gas_velocity}):
            v.warn(text, "operating_limit")
