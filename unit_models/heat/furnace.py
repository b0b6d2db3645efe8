"""A direct-fired air heater: fuel burns completely in `air`, and `dilution` air, if any, joins the flue gas.

Name the `fuel`, and give the `outlet_temperature` or the `fuel_flow`. The fuel comes from outside at 25 degC
and counts in the flowsheet's mass, element and energy balances. Besides `natural_gas` and `fuel_oil`, it may
be any material with a formula of C, H, S, N and O and a formation enthalpy.

    Q = B LHV,     Q_loss = (1 - eta) Q
    S_flue(T) = S_air + S_dilution + eta Q
    lambda = oxygen in both inlets/oxygen that the fuel needs

| Symbol | Meaning | Key or result |
|---|---|---|
| B | Flow of fuel | `fuel_flow` |
| LHV | Lower heating value, from the formation enthalpies of the fuel and its products | `fuel` |
| Q | Heat of combustion | `fuel_heat` |
| eta | Share of that heat which the gas keeps | `efficiency` |
| Q_loss | Heat lost | `heat_loss` |
| S | Flow of sensible heat above 25 degC | of the outlet and of each inlet |
| T | Temperature of the flue gas | `outlet_temperature` |
| lambda | Air ratio | `air_ratio` |

The fuel burns to CO2, water vapour, SO2 and N2, and the flue gas carries its air as N2, O2 and Ar. Whatever else
the inlets carry is only heated. A fuel with data for a liquid is fired as a liquid. No pressure is lost.

An air ratio below 1 is infeasible, and an optimum may lie at 1. It warns if `air` alone has too little. There is
no dissociation, and water vapour has a constant heat capacity, so an outlet above about 1500 degC comes out too hot;
that gives a warning too.

Source of the efficiency's definition and of the short-cut that checks this unit: Todes et al., Dehydration
of solutions in a fluidized bed (1973), chapter 7, who take an efficiency of 0.97.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.base import MARGIN_TOLERANCE, ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Option, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.firing import (
    FIRING,
    flue,
    fuel_stream,
    heating_value,
    read_fuel,
    report_firing,
    spare_oxygen,
    stoichiometric_fuel,
    too_little_air,
)
from solidsheet.unit_models.laws.mixture import mixed

_HOTTEST_RELIABLE = 1773.15  # K


def _heat_deficit(v: Scope, air: Stream, fuel_flow: Value, temperature: Value) -> Value:
    needed = flue(v, air, fuel_flow).sensible_heat(temperature) - air.sensible_heat()
    trace = 1e3 * TRACE * (temperature - air.temperature)  # keeps an idle furnace solvable
    return needed + trace - v.efficiency * fuel_flow * heating_value(v)


def _air(v: Scope) -> Stream:
    return mixed(v, list(v.inlets.values()), "air") if "dilution" in v.inlets else v.inlets["air"]


def _starved_burner(v: Numbers) -> str:
    share = stoichiometric_fuel(v, v.inlets["air"]) / v.fuel_flow
    return f"the burner gets only {share:.0%} of the air it needs; the rest must come from the dilution"


def _dissociated(_: Numbers) -> str:
    return "above 1500 degC the flue gas comes out too hot, since dissociation is not modelled"


def _fuel_needed(v: Numbers) -> float:
    """For the outlet temperature; the balance is linear in it. Rejects a temperature that no flow of fuel gives."""
    air, wanted = _air(v), show(v.outlet_temperature, "K")
    unfired, fired = (_heat_deficit(v, air, flow, v.outlet_temperature) for flow in (0.0, 1.0))
    if v.outlet_temperature < air.temperature - 1e-6 and air.total_flow > 1e6 * TRACE:
        v.reject(
            f"its air enters at {show(air.temperature, 'K')}, above the outlet temperature of {wanted}", "infeasible"
        )
    elif fired >= unfired:
        v.reject(f"no flame of {v.fuel} reaches {wanted}", "infeasible")
    return max(unfired / (unfired - fired), 0.0)


@declare_process_block_class("Furnace")
class FurnaceData(ParticleUnit):
    INLETS = Ports(("air",), ("dilution",))
    PARAMETERS = (
        Option("fuel", read_fuel, "The material that is burnt", "natural_gas"),
        OneOf(
            Input("outlet_temperature", "K", "Temperature of the flue gas", at_least=100, at_most=4000),
            Input("fuel_flow", "kg/s", "Flow of fuel", at_least=0),
        ),
        Input("efficiency", "", "Share of the fuel's heat that the gas keeps", 1.0, above=0, at_most=1),
    )
    RESULTS = (
        *FIRING,
        Result("heat_loss", "W", "Heat lost to the surroundings"),
        Margin("burner_margin", "", "The same without the dilution", breach=_starved_burner, code="operating_limit"),
        Margin("dissociation_margin", "", "1 - T/(1773.15 K)", breach=_dissociated, code="model_limit"),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        air = _air(v)
        temperature = v.solve("outlet_temperature", lambda t: _heat_deficit(v, air, v.fuel_flow, t), 100, 4000)
        v.outlet("outlet", flue(v, air, v.fuel_flow).but(temperature=temperature))
        report_firing(v, air)
        v.result("heat_loss", (1 - v.efficiency) * v.fuel_heat)
        if "dilution" in v.inlets:
            v.result("burner_margin", spare_oxygen(v, v.inlets["air"]))
        v.result("dissociation_margin", 1 - temperature / _HOTTEST_RELIABLE)
        v.energy_input(-v.heat_loss)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        v.estimate("fuel_flow", lambda: _fuel_needed(v))

    @classmethod
    def prove(cls, v: Numbers) -> None:
        cls.guess(v)
        if spare_oxygen(v, _air(v)) < -MARGIN_TOLERANCE:
            v.reject(too_little_air(v), "infeasible")

    @classmethod
    def supplies(cls, v: Numbers) -> list[Stream]:
        return [fuel_stream(v)]
