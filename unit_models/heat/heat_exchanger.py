"""Passes heat from a `hot` stream to a `cold` one through a wall. Each may carry any phases.

Give one of the `conductance` (rating), or the `heat_duty`, `hot_temperature`, `cold_temperature` or `approach`
(design). The duty Q is the enthalpy that the hot stream loses and the cold one gains. By `arrangement`:

    counter_current   (T_hot,in - T_cold,in)/Q = s/2 + (d/2) coth(N atanh(d/(s + 2 N/UA)))
    co_current        (T_hot,in - T_cold,in)/Q = s/(1 - W(UA s))
    mixed_hot         Q = C_cold (T_hot,out - T_cold,in) (1 - W(UA/C_cold))
    mixed_cold        Q = C_hot (T_hot,in - T_cold,out) (1 - W(UA/C_hot))
    condensing        as mixed_hot, with the hot side's vapour at equilibrium as in a partial condenser

Here s = 1/C_hot + 1/C_cold and d = 1/C_hot - 1/C_cold. The `mixing` holds for both streams in the first two, and
otherwise for the one that is not mixed. By its `model`:

    plug         W(q) = exp(-q)           N is infinite, which makes the coth's argument UA d/2
    mixed        W(q) = 1/(1 + q)         N = 1
    cells        W(q) = (1 + q/n)^-n      N = n
    dispersion   W(q) = 4 a exp(Pe (1 - a)/2)/((1 + a)^2 - (1 - a)^2 exp(-a Pe)),  a = sqrt(1 + 4 q/Pe)
                 1/N = 2 (Pe - 1 + exp(-Pe))/Pe^2
    backflow     W(q) follows from the balances of n cells, each of which sends f back to the one before. With
                 stagnant zones, q (1 - z + z/(1 + q z/(n e))) takes the place of q
                 1/N = (1 + 2 f)/n - 2 f (1 + f) (1 - (f/(1 + f))^n)/n^2 + 2 z^2/(n e)

| Symbol | Meaning | Key or result |
|---|---|---|
| Q | Heat that passes | `heat_duty` |
| UA | Heat transfer coefficient times area | `conductance` |
| T_hot,in, T_cold,in | Temperatures | of the inlets |
| T_hot,out, T_cold,out | Temperatures of the outlets | `hot_temperature`, `cold_temperature` |
| C_hot, C_cold | Heat capacity flows, each a mean over its stream's range | from the materials |
| s, d | Sum and difference of their inverses | defined above |
| W(q) | Share of a difference in temperature that is left after q transfer units | `mixing.model` |
| N | Cells in series that have the same variance of residence times | `mixing.model` |
| n | Number of cells | `mixing.cells` |
| Pe, a | Peclet number, and a shorthand | `mixing.peclet` |
| f | Backflow per net flow | `mixing.backflow` |
| z, e | Stagnant share of a cell, and its exchange per net flow | `mixing.stagnant`, `mixing.exchange` |

Counter-current flow is exact for cells and plug flow, and an approximation for backflow and dispersion.

The `approach` is hot less cold at the closer end in counter-current flow, and otherwise between the outlets. A
design that no surface reaches is infeasible, and an optimiser keeps a design's approach from crossing zero.

Only the arrangement `condensing` changes a phase; see the [condenser](condenser.md). It is exact for a pure vapour
that condenses in part, and it is cautious if the condensate is subcooled or other gases are present. The condensate
leaves by the hot outlet. No heat is lost and no pressure. The wall and the fluids store no heat in a transient.

Source: Kafarov and Glebov (1991), chapter 3, for the mixing. Plug flow and cells in series are the usual
effectiveness-NTU relations.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, TRACE_CAPACITY, Stream
from solidsheet.solver.functions import Value, log, sqrt, tanh, total, where_less
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Option, Result, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.condensation import condensing, vapour_option
from solidsheet.unit_models.laws.slurry import lumped
from solidsheet.unit_models.residence.mixing import Mixing, PlugFlow, mixing_of, mixing_parameters

_ARRANGEMENTS = ("counter_current", "co_current", "mixed_hot", "mixed_cold", "condensing")
_TARGETS = ("heat_duty", "hot_temperature", "cold_temperature", "approach")
#: K. It lets no duty between inlets of one temperature mean no surface.
_TRACE_DIFFERENCE = 1e-9
_gauss = cache(np.polynomial.legendre.leggauss)


def counter_current_resistance(conductance: Value, hot: Value, cold: Value, cells: Value = None) -> Value:
    """The inlets' difference in temperature per duty, in K/W, for heat capacity flows `hot` and `cold`.

    Without `cells` it is plug flow. The trace added to d lets equal flows pass, and errs by 1e-11.
    """
    both = 1 / hot + 1 / cold
    d = sqrt((1 / hot - 1 / cold) ** 2 + (1e-5 / (conductance + hot + cold)) ** 2)
    if cells is None:
        return (both + d / tanh(conductance * d / 2)) / 2
    stage = both + 2 * cells / conductance
    return (both + d / tanh(cells / 2 * log((stage + d) / (stage - d)))) / 2


def _trace_capacity(v: Scope) -> Value:
    """W/K. A trace of heat capacity for each side, which gives an empty one a temperature."""
    return 1e-7 * (v.inlets["hot"].total_flow + v.inlets["cold"].total_flow) + TRACE_CAPACITY


def _mean_capacity(stream: Stream, outlet: Value) -> Value:
    """W/K, by a rule of Gauss that is exact for its materials' polynomials."""
    terms = [len(stream.materials[name].phase(phase).heat_capacities) for phase, name, _ in stream.parts()]
    nodes, weights = _gauss((max(terms, default=1) + 1) // 2)
    temperatures = (stream.temperature + (outlet - stream.temperature) * (1 + node) / 2 for node in nodes.tolist())
    capacities = (stream.but(temperature=temperature).heat_capacity() for temperature in temperatures)
    return total(capacity * weight / 2 for capacity, weight in zip(capacities, weights.tolist(), strict=True))


def _transferred(v: Scope, mixing: Mixing, conductance: Value, hot: Value, cold: Value) -> Value:
    hot_in, cold_in = v.inlets["hot"].temperature, v.inlets["cold"].temperature - _TRACE_DIFFERENCE
    match v.arrangement:
        case "counter_current":
            cells = None if isinstance(mixing, PlugFlow) else 1 / mixing.variance
            return (hot_in - cold_in) / counter_current_resistance(conductance, hot, cold, cells)
        case "co_current":
            capacity, difference = 1 / (1 / hot + 1 / cold), hot_in - cold_in
        case "mixed_cold":
            capacity, difference = hot, hot_in - v.cold_temperature + _TRACE_DIFFERENCE
        case _:
            capacity, difference = cold, v.hot_temperature - cold_in
    return capacity * difference * (1 - mixing.transfer(conductance / capacity))


def _approach(v: Scope) -> Value:
    if v.arrangement != "counter_current":
        return v.hot_temperature - v.cold_temperature
    one, other = v.inlets["hot"].temperature - v.cold_temperature, v.hot_temperature - v.inlets["cold"].temperature
    return where_less(one, other, one, other)


def _unreachable(v: Numbers) -> str:
    target = next((name for name in _TARGETS if v.settings.values[name] is not None), "duty")
    ends = " and ".join(show(v.inlets[role].temperature, "K") for role in ("hot", "cold"))
    return f"no surface reaches that {target} in this arrangement, with inlets at {ends}"


@declare_process_block_class("HeatExchanger")
class HeatExchangerData(ParticleUnit):
    INLETS = Ports(("hot", "cold"))
    OUTLETS = Ports(("hot", "cold"))
    HAS_WALL = True
    PARAMETERS = (
        Option("arrangement", _ARRANGEMENTS, "How the streams meet", "counter_current"),
        OneOf(
            Input("conductance", "W/K", "Heat transfer coefficient times area, UA", above=0),
            Input("heat_duty", "W", "Heat that passes from hot to cold"),
            Input("hot_temperature", "K", "Of the hot outlet", at_least=100, at_most=4000),
            Input("cold_temperature", "K", "Of the cold outlet", at_least=100, at_most=4000),
            Input("approach", "K", "Least difference in temperature between hot and cold", difference=True),
        ),
        vapour_option(When("arrangement", "condensing")),
        *mixing_parameters(default="plug"),
    )
    RESULTS = (
        Result("condensation", "kg/s", "Vapour that condenses on the hot side"),
        Margin("approach_margin", "", "In a design: the approach per difference of the inlets", breach=_unreachable),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        hot, cold = v.inlets["hot"], v.inlets["cold"]
        trace_capacity = v.define("trace_capacity", _trace_capacity(v), "W/K", "Keeps an empty side solvable")
        cooled, warmed = hot.but(temperature=v.hot_temperature), cold.but(temperature=v.cold_temperature)
        released = hot.sensible_heat() - cooled.sensible_heat()
        if v.arrangement == "condensing":
            left = v.unknown("uncondensed", "", "Share of the vapour that stays in the gas", nominal=1.0)
            step = condensing(hot, v.vapour)
            v.equation("equilibrium", step.residual(left, v.hot_temperature, hot.pressure))
            cooled = step.at(left, v.hot_temperature, hot.pressure)
            v.result("condensation", hot.gas_flow - cooled.gas_flow)
            released = hot.enthalpy() - cooled.enthalpy()
        absorbed = warmed.sensible_heat() - cold.sensible_heat()
        v.equation("hot_balance", v.heat_duty, released + trace_capacity * (hot.temperature - v.hot_temperature))
        v.equation("cold_balance", v.heat_duty, absorbed + trace_capacity * (v.cold_temperature - cold.temperature))
        means = {role: _mean_capacity(v.inlets[role], v[f"{role}_temperature"]) for role in ("hot", "cold")}
        capacities = [
            v.define(f"{role}_capacity", mean + trace_capacity, "W/K", "Mean m c_p") for role, mean in means.items()
        ]
        v.equation("transfer", v.heat_duty, _transferred(v, mixing_of(v), v.conductance, *capacities))
        v.equation("approach_definition", v.approach, _approach(v))
        if v.settings.values["conductance"] is None:
            difference = hot.temperature - cold.temperature
            v.result("approach_margin", v.approach * difference / (difference**2 + 1))
        v.outlet("hot", cooled)
        v.outlet("cold", warmed)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        """The start solves the unit's own equations, along a duty with which every target is monotone."""
        cls.guess(v)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        """Find the duty that meets the specification, and then the conductance that passes it."""
        trial = Numbers(v.settings, v.inlets, {name: v[name] if v.given(name) else None for name in v.settings.inputs})
        target = next((name for name in _TARGETS if v.given(name)), None)
        hot, cold = lumped(v.inlets["hot"]), lumped(v.inlets["cold"])
        trace_capacity, mixing = _trace_capacity(v), mixing_of(v)

        def outlet_temperature(stream: Stream, gain: float) -> float:
            goal, start = stream.sensible_heat() + gain, stream.temperature
            low, high = min(hot.temperature, cold.temperature) - 1, max(hot.temperature, cold.temperature) + 1
            return root_between(lambda t: stream.sensible_heat(t) + trace_capacity * (t - start) - goal, low, high)

        def passed(conductance: float) -> float:
            hot_capacity, cold_capacity = (
                _mean_capacity(hot, trial.hot_temperature) + trace_capacity,
                _mean_capacity(cold, trial.cold_temperature) + trace_capacity,
            )
            return _transferred(trial, mixing, conductance, hot_capacity, cold_capacity)

        def residual(duty: float) -> float:
            trial.values |= {"heat_duty": duty, "hot_temperature": outlet_temperature(hot, -duty)}
            trial.values["cold_temperature"] = outlet_temperature(cold, duty)
            if v.arrangement == "condensing":
                state = condensing(hot, v.vapour).with_enthalpy(hot.enthalpy() - duty, hot.pressure, trace_capacity)
                v["uncondensed"], trial.values["hot_temperature"] = state
            trial.values["approach"] = _approach(trial)
            return passed(v.conductance) - duty if target is None else trial[target] - v[target]

        largest = cls._largest_duty(v, hot, cold, trace_capacity)
        duty = root_between(residual, min(0.0, largest), max(0.0, largest), digits=8)
        unreached = abs(residual(duty)) > 1e-4 * (abs(largest) if target == "heat_duty" else 1.0)
        log_capacity = np.log(hot.heat_capacity() + cold.heat_capacity() + trace_capacity)
        low, high = log_capacity - 30, log_capacity + 12
        if target is not None:
            log_conductance = root_between(lambda x: passed(np.exp(x)) - duty, low, high, digits=8)
            v["conductance"] = np.exp(log_conductance)
            if unreached or log_conductance == high:
                v.reject(_unreachable(v), "infeasible")
        for name in _TARGETS:
            v[name] = trial[name]

    @staticmethod
    def _largest_duty(v: Numbers, hot: Stream, cold: Stream, trace_capacity: float) -> float:
        """The duty that brings the first of the two streams to the other's inlet temperature."""
        trace, end = trace_capacity * (hot.temperature - cold.temperature), cold.temperature
        cooled = hot.but(temperature=end)
        if v.arrangement == "condensing":
            step = condensing(hot, v.vapour)
            cooled = step.at(step.share_at(end, hot.pressure), end, hot.pressure)
        duties = (hot.enthalpy() - cooled.enthalpy(), cold.sensible_heat(hot.temperature) - cold.sensible_heat())
        return min(duties, key=abs) + trace

    @classmethod
    def check(cls, v: Numbers) -> None:
        hot, cold = v.inlets["hot"], v.inlets["cold"]
        if min(hot.total_flow, cold.total_flow) < 1e4 * TRACE:
            return
        if hot.temperature < cold.temperature - 1e-6 and v.heat_duty < 0:
            v.warn("the hot inlet is the colder one, so heat passes from `cold` to `hot`", "reversed")
