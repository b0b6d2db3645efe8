"""Heats or cools a stream, without any change of phase. Give the `outlet_temperature` or the `duty`.

    Q = H(T_out) - H(T_in),     p_out = p_in - dp

| Symbol | Meaning | Key or result |
|---|---|---|
| Q | Heat given to the stream; negative for a cooler | `duty` |
| H | Enthalpy flow of the stream, as a function of temperature | from the materials |
| T_in, p_in | Temperature and pressure | of the inlet |
| T_out | Temperature of the outlet | `outlet_temperature` |
| p_out | Pressure | of the outlet |
| dp | Loss of pressure | `pressure_drop` |

There is a warning if the gas ends below its dew point, which is work for a [condenser](condenser.md), if a liquid
ends above its boiling point, or a solid above its melting point.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, TRACE_CAPACITY
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, OneOf
from solidsheet.unit_models.core.scope import Scope

_COLDEST, _HOTTEST = 100.0, 4000.0  # K, as for any stream


def _duty(v: Scope, temperature: Value) -> Value:
    feed = v.inlet
    return feed.sensible_heat(temperature) - feed.sensible_heat() + TRACE_CAPACITY * (temperature - feed.temperature)


@declare_process_block_class("Heater")
class HeaterData(ParticleUnit):
    PARAMETERS = (
        OneOf(
            Input("outlet_temperature", "K", "Temperature at the outlet", at_least=_COLDEST, at_most=_HOTTEST),
            Input("duty", "W", "Heat given to the stream"),
        ),
        Input("pressure_drop", "Pa", "Loss of pressure", 0.0, at_least=0),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        v.estimate("duty", lambda: _duty(v, v.outlet_temperature))
        temperature = v.solve("outlet_temperature", lambda t: _duty(v, t) - v.duty, _COLDEST, _HOTTEST)
        v.outlet("outlet", v.inlet.but(temperature=temperature, pressure=v.inlet.pressure - v.pressure_drop))
        v.energy_input(v.duty)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        if v.given("duty") and not _duty(v, _COLDEST) <= v.duty <= _duty(v, _HOTTEST):
            limit = f"{'above' if v.duty > 0 else 'below'} {_HOTTEST if v.duty > 0 else _COLDEST:g} K"
            flow = show(v.inlet.total_flow, "kg/s")
            v.reject(f"a duty of {show(v.duty, 'W')} would take its {flow} {limit}", "infeasible")

    @classmethod
    def check(cls, v: Numbers) -> None:
        outlet = v.outlets["outlet"]
        for text in gas.condensation(outlet):
            v.warn(text)
        for name, flow in outlet.liquid.items():
            liquid = v.materials[name]
            if liquid.antoine and flow > 1e6 * TRACE and liquid.vapour_pressure(outlet.temperature) > outlet.pressure:
                v.warn(f"liquid {name} leaves above its boiling point when pure; evaporation is not modelled")
        for name, flow in outlet.solid_totals.items():
            melts = v.materials[name].melting_point
            if melts and outlet.temperature > melts and flow > 1e6 * TRACE:
                v.warn(f"solid {name} leaves above its melting point, {show(melts, 'K')}; melting is not modelled")
