"""Cools a stream and condenses its vapour.

With a `gas` outlet it is a partial condenser. Give the `temperature` or the `cooling_duty`. The gas leaves
saturated, if it had that much vapour, and the `condensate` takes all liquid and solids:

    y = min(y_in, p_sat(T)/p)

Several vapours condense together, by [Raoult's law](../vapour-liquid.md), unless `vapour` names one.

Without one it is a total condenser, for pure vapour. Give the `temperature`, the `subcooling` or the
`cooling_duty`. All vapour condenses:

    T = T_b - dT,     p_sat(T_b) = p

In both, Q = H_in - H_out and ln(p_sat/Pa) = A - B/(T/K + C).

| Symbol | Meaning | Key or result |
|---|---|---|
| y_in, y | Mole fraction of the vapour in the gas that enters and that leaves | `vapour` |
| T | Temperature of the outlets | `temperature` |
| p | Pressure, which does not drop | of the inlet |
| p_sat, T_b | Vapour pressure, and boiling point at p; of a mixture, its bubble point | from A, B and C |
| A, B, C | Antoine constants | of the [material](../materials.md) |
| dT | Boiling point less the temperature | `subcooling` |
| Q | Heat taken out | `cooling_duty` |
| H_in, H_out | Enthalpy flows, with the latent heat | of the inlet and the outlets |

A total condenser warns if other gases, which pass on with the condensate, would keep more than 0.1 % of the vapour.
Either kind warns if it heats the stream.

Liquid that enters passes by: it neither evaporates nor takes up vapour, as it does in a [flash](flash.md). To size the
surface, use a [heat_exchanger](heat_exchanger.md) with a condensing hot side.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties.stream import COLDEST, TRACE, TRACE_CAPACITY, Stream
from solidsheet.solver.functions import Value, log
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, OneOf, Result, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.condensation import condensing, vapour_option
from solidsheet.unit_models.laws.slurry import lumped
from solidsheet.unit_models.laws.vapour_liquid import VapourLiquid

_TOTAL = When("outlets.gas", False)


def _condensate(v: Scope) -> VapourLiquid:
    """What the subcooling refers to. With no vapour at all, that is the one named, or else steam."""
    step = condensing(v.inlet, v.vapour)
    return step if step.solvents else condensing(v.inlet.but(gas={v.vapour or "water": 0.0}))


def _duty(v: Scope, cooled: Stream) -> Value:
    return v.inlet.enthalpy() - cooled.enthalpy() + TRACE_CAPACITY * (v.inlet.temperature - cooled.temperature)


@declare_process_block_class("Condenser")
class CondenserData(ParticleUnit):
    OUTLETS = Ports(("condensate",), ("gas",))
    PARAMETERS = (
        OneOf(
            Input("temperature", "K", "Temperature of the outlets", at_least=100, at_most=4000),
            Input("subcooling", "K", "Boiling point less the temperature", difference=True, when=_TOTAL),
            Input("cooling_duty", "W", "Heat taken out"),
        ),
        vapour_option(),
    )
    RESULTS = (Result("condensation", "kg/s", "Vapour that condenses"),)

    @classmethod
    def equations(cls, v: Scope) -> None:
        inlet, step = v.inlet, condensing(v.inlet, v.vapour)
        if "gas" in v.settings.outlets:
            left = v.unknown("uncondensed", "", "Share of the vapour that stays in the gas", nominal=1.0)
            v.equation("equilibrium", step.residual(left, v.temperature, inlet.pressure))
            cooled = step.at(left, v.temperature, inlet.pressure)
            v.outlet("condensate", cooled.but(gas={}))
            v.outlet("gas", cooled.but(solids={}, liquid={}))
        else:
            cooled, pure = step.condensed(v.temperature), _condensate(v)
            bubble = pure.liquor.vapour_pressure(pure.solvents, v.temperature + v.subcooling)
            v.equation("subcooling_definition", log(bubble / inlet.pressure))
            v.outlet("condensate", cooled)
        v.equation("energy_balance", v.cooling_duty, _duty(v, cooled))
        v.energy_input(cooled.enthalpy() - inlet.enthalpy())
        v.result("condensation", inlet.gas_flow - cooled.gas_flow)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        inlet, step = v.inlet, condensing(lumped(v.inlet), v.vapour)
        if "gas" in v.settings.outlets:
            if v.given("cooling_duty"):
                left, v["temperature"] = step.with_enthalpy(inlet.enthalpy() - v.cooling_duty, inlet.pressure)
            else:
                left = step.share_at(v.temperature, inlet.pressure)
            v["uncondensed"], cooled = left, step.at(left, v.temperature, inlet.pressure)
        else:
            if v.given("cooling_duty"):
                v["temperature"] = step.temperature_of(step.condensed, inlet.enthalpy() - v.cooling_duty)
            boils = _condensate(v).bubble_point()
            v["subcooling"] = boils - v.temperature
            v["temperature"] = boils - v.subcooling
            cooled = step.condensed(v.temperature)
        cls.prove(v)
        v["cooling_duty"] = _duty(v, cooled)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        most = _duty(v, condensing(v.inlet, v.vapour).condensed(COLDEST))
        if v.given("cooling_duty") and v.cooling_duty > most:
            v.reject(f"the cooling_duty is more than the {show(most, 'W')} that the stream can give", "infeasible")

    @classmethod
    def check(cls, v: Numbers) -> None:
        inlet, step = v.inlet, condensing(v.inlet, v.vapour)
        if inlet.total_flow < 1e4 * TRACE:
            return
        if v.cooling_duty < -1e-3 * inlet.heat_capacity():
            v.warn(f"it heats the stream, by {show(-v.cooling_duty, 'W')}", "reversed")
        if v.condensation < 1e-9 * inlet.total_flow:
            return
        v.warnings += step.liquor.warnings(step.liquid(v.values.get("uncondensed", 0.0), v.temperature), v.temperature)
        if "gas" not in v.outlets and v.subcooling > -0.1 and step.share_at(v.temperature - 0.2, inlet.pressure) > 1e-3:
            text = "the other gases would keep some of the vapour; add a `gas` outlet to allow for that"
            v.warn(text, "not_modelled")
