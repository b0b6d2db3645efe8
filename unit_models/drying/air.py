"""The state that air reaches by taking up water: adiabatic saturation, and a dryer's balances for its start."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.isotherms import activity, moisture_at

__all__ = [
    "adiabatic_saturation",
    "dry_flow",
    "drying_air",
    "moistened",
    "reject_without_gas",
    "steady_air",
]


def drying_air(stream: Stream) -> Stream:
    """The stream, with water among its gases and a trace of air to divide by."""
    return stream.but(gas=added([stream.gas, {"water": np.float64(0.0), "air": TRACE}]))


def dry_flow(air: Stream) -> Value:
    """kg/s of all gases but water."""
    return total(flow for name, flow in air.gas.items() if name != "water")


def moistened(air: Stream, vapour: Value, temperature: Value) -> Stream:
    """The stream with `vapour` kg/s more water in its gas, at another temperature."""
    return air.but(gas=added([air.gas, {"water": vapour}]), temperature=temperature)


def adiabatic_saturation(v: Scope, air: Stream) -> tuple[Value, Value]:
    """The temperature at which evaporating water saturates a gas, and the rise of its humidity on the way."""
    water = v.materials["water"]

    def taken_up(temperature: Value) -> Value:
        latent = water.phase("gas").enthalpy(temperature) - water.phase("liquid").enthalpy(temperature)
        return (air.sensible_heat() - air.sensible_heat(temperature)) / latent

    def saturation(temperature: Value) -> Value:
        share = water.moles(taken_up(temperature)) / gas.molar_flow(air)
        return gas.mole_fraction(air, "water") + share - (1 + share) * water.vapour_pressure(temperature) / air.pressure

    temperature = v.solve("wet_bulb_temperature", saturation, 150, 650)
    return temperature, taken_up(temperature) / dry_flow(air)


def steady_air(
    isotherm: Mapping[str, Value],
    solids: Stream,
    air: Stream,
    heat: float,
    water_left: Callable[[Stream, float], float],
    contact: tuple[float, float] = (1.0, 1.0),
    approach: Callable[[float], float] = lambda _: 0.0,
) -> tuple[Stream, float]:
    """On numbers: the air around the solids, at their temperature, and the moisture in equilibrium with it.

    `water_left` gives the kg/s that the solids keep in that air with that moisture. `heat` is what enters besides
    the two streams' enthalpies, and `contact` the shares of the air that exchange heat and water with the solids.
    `approach` is how much warmer the air leaves than solids of a given temperature.
    """
    water, fed = air.materials["water"], solids.solid_totals.get("water", 0.0)
    heat += contact[0] * air.sensible_heat() + solids.sensible_heat()

    def evaporation(temperature: float) -> float:
        latent = water.phase("gas").enthalpy(temperature) - water.phase("solid").enthalpy(temperature)
        leaving = air.sensible_heat(temperature + approach(temperature))
        return (heat - contact[0] * leaving - solids.sensible_heat(temperature)) / latent

    def around(temperature: float) -> Stream:
        return moistened(air, max(evaporation(temperature) / contact[1], -air.gas["water"]), temperature)

    def in_equilibrium(log_moisture: float) -> Stream:
        a = activity(isotherm, np.exp(log_moisture))
        return around(root_between(lambda t: np.log(gas.relative_humidity(around(t)) / a + 1e-30), 150, 1300))

    def excess(log_moisture: float) -> float:
        state = in_equilibrium(log_moisture)
        return fed - evaporation(state.temperature) - water_left(state, np.exp(log_moisture))

    found = root_between(excess, np.log(1e-7 * moisture_at(isotherm, 0.5)), np.log(1e3), digits=7)
    return in_equilibrium(found), np.exp(found)


def reject_without_gas(v: Numbers, air: Stream) -> None:
    """In a `guess`: give the reason for a failed solve, if no gas flows."""
    if air.gas_flow < 1e6 * TRACE:
        v.reject("no gas flows through the dryer", "infeasible")
