"""Cools a stream and condenses its vapour.

With a `gas` outlet it is a partial condenser. Give the `temperature` or the `cooling_duty`. The gas leaves
saturated, if it had that much vapour, and the `condensate` takes all liquid and solids:

    y = min(y_in, p_sat(T)/p)

Without one it is a total condenser, for pure vapour. Give the `temperature`, the `subcooling` or the
`cooling_duty`. All vapour condenses:

    T = T_b - dT,     p_sat(T_b) = p

In both, Q = H_in - H_out and ln(p_sat/Pa) = A - B/(T/K + C).

| Symbol | Meaning | Key or result |
|---|---|---|
| y_in, y | Mole fraction of the vapour in the gas that enters and that leaves | `vapour` |
| T | Temperature of the outlets | `temperature` |
| p | Pressure, which does not drop | of the inlet |
| p_sat, T_b | Vapour pressure, and boiling point at p | from A, B and C |
| A, B, C | Antoine constants | of the [material](../materials.md) |
| dT | Boiling point less the temperature | `subcooling` |
| Q | Heat taken out | `cooling_duty` |
| H_in, H_out | Enthalpy flows, with the latent heat | of the inlet and the outlets |

A total condenser warns if other gases, which pass on with the condensate, would keep more than 0.1 % of the vapour.
Either kind warns if it heats the stream.

Dissolved matter does not lower the vapour pressure here, no gas dissolves, and no liquid evaporates. To size the
surface, use a [heat_exchanger](heat_exchanger.md) with a condensing hot side.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, TRACE_CAPACITY, Stream
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, OneOf, Result, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.condensation import (
    boiling_point,
    condensed,
    equilibrium_residual,
    flash,
    uncondensed_share,
    vapour_option,
)

_TOTAL = When("outlets.gas", False)


def _boiling_point(v: Scope) -> Value:
    return boiling_point(v.materials[v.vapour], v.inlet.pressure)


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
        inlet, name = v.inlet, v.vapour
        if "gas" in v.settings.outlets:
            left = v.unknown("uncondensed", "", "Share of the vapour that stays in the gas", nominal=1.0)
            v.equation("equilibrium", equilibrium_residual(inlet, name, left, v.temperature))
            cooled = condensed(inlet, name, left, v.temperature)
            v.outlet("condensate", cooled.but(gas={}))
            v.outlet("gas", cooled.but(solids={}, liquid={}))
        else:
            left, cooled = 0.0, condensed(inlet, name, 0.0, v.temperature)
            v.equation("subcooling_definition", v.temperature + v.subcooling, _boiling_point(v))
            v.outlet("condensate", cooled.but(gas={key: flow for key, flow in cooled.gas.items() if key != name}))
        v.equation("energy_balance", v.cooling_duty, _duty(v, cooled))
        v.energy_input(cooled.enthalpy() - inlet.enthalpy())
        v.result("condensation", inlet.gas.get(name, 0.0) * (1 - left))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        inlet, name, left = v.inlet, v.vapour, 0.0
        if "gas" in v.settings.outlets:
            if v.given("cooling_duty"):
                left, v["temperature"] = flash(inlet, name, v.cooling_duty, TRACE_CAPACITY)
            else:
                left = uncondensed_share(inlet, name, v.temperature)
            v["uncondensed"] = left
        else:
            if v.given("cooling_duty"):
                v["temperature"] = root_between(
                    lambda t: _duty(v, condensed(inlet, name, 0.0, t)) - v.cooling_duty, 100.0, 4000.0
                )
            v["subcooling"] = _boiling_point(v) - v.temperature
            v["temperature"] = _boiling_point(v) - v.subcooling
        cls.prove(v)
        v["cooling_duty"] = _duty(v, condensed(inlet, name, left, v.temperature))

    @classmethod
    def prove(cls, v: Numbers) -> None:
        most = _duty(v, condensed(v.inlet, v.vapour, 0.0, 100.0))
        if v.given("cooling_duty") and v.cooling_duty > most:
            v.reject(f"the cooling_duty is more than the {show(most, 'W')} that the stream can give", "infeasible")

    @classmethod
    def check(cls, v: Numbers) -> None:
        inlet, name = v.inlet, v.vapour
        if inlet.total_flow < 1e4 * TRACE:
            return
        if v.cooling_duty < -1e-3 * inlet.heat_capacity():
            v.warn(f"it heats the stream, by {show(-v.cooling_duty, 'W')}", "reversed")
        if "gas" in v.settings.outlets or inlet.gas.get(name, 0.0) < 1e-9 * inlet.total_flow:
            return
        if v.subcooling > -0.1 and uncondensed_share(inlet, name, v.temperature - 0.2) > 1e-3:
            text = "the other gases would keep some of the vapour; add a `gas` outlet to allow for that"
            v.warn(text, "not_modelled")
