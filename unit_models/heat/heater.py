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

The outlet lies between 100 and 4000 K. Nothing condenses, boils, melts or crystallizes here; where it would, the
outlet gets a warning. A vapour is cooled in a [condenser](condenser.md).
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties.stream import COLDEST, HOTTEST, TRACE_CAPACITY
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf
from solidsheet.unit_models.core.scope import Scope


def _duty(v: Scope, temperature: Value) -> Value:
    feed = v.inlet
    return feed.sensible_heat(temperature) - feed.sensible_heat() + TRACE_CAPACITY * (temperature - feed.temperature)


def _out_of_range(v: Numbers) -> str:
    limit = f"above {HOTTEST:g} K" if v.duty > 0 else f"below {COLDEST:g} K"
    return f"a duty of {show(v.duty, 'W')} would take its {show(v.inlet.total_flow, 'kg/s')} {limit}"


def _reached(v: Numbers) -> np.ndarray:
    """The two temperatures between which the duty is first met, or none. A heat capacity's fit may turn negative."""
    temperatures = np.linspace(v.inlet.temperature, HOTTEST if v.duty > 0 else COLDEST, 200)
    met = np.flatnonzero(np.sign(v.duty) * (_duty(v, temperatures[1:]) - v.duty) >= 0)
    return temperatures[met[0] : met[0] + 2] if len(met) else temperatures[:0]


@declare_process_block_class("Heater")
class HeaterData(ParticleUnit):
    PARAMETERS = (
        OneOf(
            Input("outlet_temperature", "K", "Temperature at the outlet", at_least=COLDEST, at_most=HOTTEST),
            Input("duty", "W", "Heat given to the stream"),
        ),
        Input("pressure_drop", "Pa", "Loss of pressure", 0.0, at_least=0),
    )
    RESULTS = (Margin("temperature_margin", "", "Zero at an outlet of 100 K and of 4000 K", breach=_out_of_range),)

    @classmethod
    def equations(cls, v: Scope) -> None:
        temperature = v.outlet_temperature
        v.equation("outlet_temperature_equation", _duty(v, temperature), v.duty)
        v.outlet("outlet", v.inlet.but(temperature=temperature, pressure=v.inlet.pressure - v.pressure_drop))
        v.energy_input(v.duty)
        v.result("temperature_margin", (1 - COLDEST / temperature) * (1 - temperature / HOTTEST))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        cls.prove(v)
        if v.given("duty"):
            ends = _reached(v) if len(_reached(v)) else (COLDEST, HOTTEST)
            v["outlet_temperature"] = root_between(lambda t: _duty(v, t) - v.duty, min(ends), max(ends), digits=13)
        v["duty"] = _duty(v, v.outlet_temperature)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        if v.given("duty") and not len(_reached(v)):
            v.reject(_out_of_range(v), "infeasible")
