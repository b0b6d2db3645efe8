"""The state that a gas reaches by taking up a solvent: adiabatic saturation, and a dryer's balances for its start."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from solidsheet.properties import gas
from solidsheet.properties.activity import boiling_point
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.solvent import Solvent
from solidsheet.unit_models.laws.isotherms import activity, moisture_at

__all__ = ["adiabatic_saturation", "reject_without_gas", "steady_air"]

#: Pa. Far above the boiling point at this pressure, a solvent's data give it no heat of evaporation.
_HIGHEST_PRESSURE = 3e6


def adiabatic_saturation(v: Scope, solvent: Solvent, air: Stream) -> tuple[Value, Value]:
    """The temperature at which the evaporating solvent saturates a gas, and the rise of its humidity on the way."""

    def taken_up(temperature: Value) -> Value:
        return (air.sensible_heat() - air.sensible_heat(temperature)) / solvent.latent_heat(temperature)

    def saturation(temperature: Value) -> Value:
        share = taken_up(temperature) * solvent.moles() / gas.molar_flow(air)
        present = solvent.partial_pressure(air.but(temperature=temperature))
        return share + (present - (1 + share) * solvent.vapour_pressure(temperature)) / air.pressure

    hottest = max(boiling_point(v.materials[name], _HIGHEST_PRESSURE) for name in solvent.shares)
    temperature = v.solve("wet_bulb_temperature", saturation, 150, float(hottest))
    return temperature, taken_up(temperature) / solvent.dry(air).gas_flow


def steady_air(
    isotherm: Mapping[str, Value],
    solvent: Solvent,
    solids: Stream,
    air: Stream,
    heat: float,
    moisture_left: Callable[[Stream, float], float],
    contact: tuple[float, float] = (1.0, 1.0),
    approach: Callable[[float], float] = lambda _: 0.0,
) -> tuple[Stream, float]:
    """On numbers: the air around the solids, at their temperature, and the moisture in equilibrium with it.

    `moisture_left` gives the kg/s that the solids keep in that air with that moisture. `heat` is what enters besides
    the two streams' enthalpies, and `contact` the shares of the air that exchange heat and vapour with the solids.
    `approach` is how much warmer the air leaves than solids of a given temperature.
    """
    fed = sum(solids.solid_totals.get(name, 0.0) for name in solvent.shares)
    least_latent = 0.2 * solvent.latent_heat(300.0)
    heat += contact[0] * air.sensible_heat() + solids.sensible_heat()

    def evaporation(temperature: float) -> float:
        leaving = contact[0] * air.sensible_heat(temperature + approach(temperature))
        return (heat - leaving - solids.sensible_heat(temperature)) / max(
            solvent.latent_heat(temperature), least_latent
        )

    def around(temperature: float) -> Stream:
        taken_up = max(evaporation(temperature) / contact[1], -solvent.vapour_flow(air))
        return solvent.moistened(air, taken_up, temperature)

    def in_equilibrium(log_moisture: float) -> Stream:
        a = activity(isotherm, np.exp(log_moisture))
        return around(root_between(lambda t: np.log(max(solvent.relative_humidity(around(t)) / a, 1e-30)), 150, 1300))

    def excess(log_moisture: float) -> float:
        state = in_equilibrium(log_moisture)
        return fed - evaporation(state.temperature) - moisture_left(state, np.exp(log_moisture))

    found = root_between(excess, np.log(1e-7 * moisture_at(isotherm, 0.5)), np.log(1e5), digits=7)
    return in_equilibrium(found), np.exp(found)


def reject_without_gas(v: Numbers, air: Stream) -> None:
    """In a `guess`: give the reason for a failed solve, if no gas flows."""
    if air.gas_flow < 1e6 * TRACE:
        v.reject("no gas flows through the dryer", "infeasible")
