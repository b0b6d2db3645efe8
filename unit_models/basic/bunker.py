"""A bin, silo or tank that is ideally mixed. It evens out changes of flow, size, composition and temperature.

It holds the solids and the liquid. Gas passes through, unless the stream is all gas. For each component and size
class that is held, and for enthalpy:

    dm_i/dt = f_i - F m_i/M,     dH/dt = H_in - H_out

    F = F_in (2 M/(M + M_set))^2      without a discharge: the outflow follows the feed, and restores the level
    F = F_set tanh(M/M_low)           with a discharge: a feeder draws that flow until the bunker runs empty

| Symbol | Meaning | Key or result |
|---|---|---|
| m_i, M | Mass of one component and class, and of all that is held | `stored_mass` |
| f_i, F_in | Their flows in | of the inlet |
| F | Flow out, without the gas that passes | `outflow` |
| M_set | The level that is meant to be kept | `holdup` |
| F_set | The flow that the feeder is set to | `discharge` |
| M_low | The level below which the feeder starves | `low_holdup` |
| H, H_in, H_out | Enthalpy held, and its flows; all leaves at the temperature of the contents | `temperature` |
| t | Time | in a transient |

At steady state the outlet is the inlet, and without a `discharge` the level is the `holdup`. With one, nothing
restores the level, so the steady state depends on the feed:

| Feed | Steady state |
|---|---|
| Above the discharge | None: the bunker fills without limit |
| Equal to it | Any level would stay, and that of `holdup` is reported. It counts as unstable, since the level drifts |
| Below it | The bunker has run down to M = M_low atanh(F_in/F_set), with a warning |

Flows count as equal within a millionth. To find the discharge that matches the feed, free it in `[specify]` and fix
`stored_mass` at the `holdup`. In all three cases a [transient](../dynamics.md#delays-and-bunkers) starts with the
`holdup` in the bunker, and a controller can move the `discharge`.

**Limits.** A level above the `capacity` gives a warning, and nothing spills. A real silo is nearer to first in, first
out, and may segregate: a [delay](delay.md) is the other extreme. No heat is lost, and pressure passes at once.

Source: the first law is that of the bunker in Dyssol (Skorych et al., SoftwareX 12 (2020) 100572).
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, sqrt, tanh
from solidsheet.unit_models.core.base import MARGIN_TOLERANCE, ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, Result, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.vessel import Vessel, start_vessel, summed

_PHASES = ("solids", "liquid", "gas")
_LOW = 0.01  # of the holdup
_STARVED = 0.99  # of the set discharge


def _holds_gas(feed: Stream) -> bool:
    return not (feed.solids or feed.liquid)


def _stored(feed: Stream) -> Stream:
    """The phases of a stream that a bunker holds."""
    return feed if _holds_gas(feed) else feed.but(gas={})


def _filling(feed: Stream) -> dict[tuple[str, str], Value]:
    """The shares of a bunker that is fed nothing: even ones, of its first phase. Any would do."""
    phase = "solids" if feed.solids else "liquid" if feed.liquid else "gas"
    names, shares = getattr(feed, phase), np.full(len(feed.grid), 1 / len(feed.grid)) if feed.solids else 1.0
    return {(phase, name): shares / len(names) for name in names}


def _surplus(v: Scope, mass: Value, inflow: Value) -> Value:
    """What a steady state draws beyond the set discharge. The studies in time hold it at its first value.

    It is a millionth of the flow for each `holdup` too many. So one level is steady where the flows are equal, and
    a feed that is too large has a root, which the margin rejects.
    """
    return MARGIN_TOLERANCE * (v.discharge + inflow) / 2 * (mass / v.holdup - 1)


def _feeder_rate(v: Scope, mass: Value, flow: Value) -> Value:
    """flow tanh(M/M_low)/M, in a form that holds at M = 0."""
    low = v.low_holdup if v.has("low_holdup") else _LOW * v.holdup
    level = sqrt((mass / low) ** 2 + 1e-10)
    return flow / low * tanh(level) / level


def _fills(v: Numbers) -> str:
    fed, drawn, rise = (show(flow, "kg/s") for flow in (v.outflow, v.discharge, v.outflow - v.discharge))
    return (
        f"it is fed {fed} and discharges {drawn}, so it fills by {rise} without limit; raise the discharge, leave it "
        "out so that it follows the feed, or follow the level with `transient`"
    )


def _starved(v: Numbers) -> str:
    share = abs(v.outflow / v.discharge)
    return f"it has run nearly empty, and gives only {share:.0%} of its discharge of {show(v.discharge, 'kg/s')}"


def _overfull(v: Numbers) -> str:
    return f"it holds {show(v.stored_mass, 'kg')}, which is over its capacity of {show(v.capacity, 'kg')}"


@declare_process_block_class("Bunker")
class BunkerData(ParticleUnit):
    PARAMETERS = (
        Input("holdup", "kg", "Mass that it is meant to hold, and that a transient starts with", above=0),
        Input("discharge", "kg/s", "A set outflow; without it the outflow follows the feed", None, at_least=0),
        Input(
            "low_holdup",
            "kg",
            "Mass below which the discharge fades; by default a hundredth of the holdup",
            None,
            above=0,
            when=When("discharge"),
        ),
        Input("capacity", "kg", "The most that it can hold", None, above=0),
    )
    RESULTS = (
        Result("stored_mass", "kg", "Mass held"),
        Result("outflow", "kg/s", "What leaves, without gas that only passes"),
        Result("residence_time", "s", "Mass held per outflow"),
        Result("temperature", "K", "Of the contents"),
        Margin("capacity_margin", "", "1 - the share of the capacity in use", breach=_overfull, code="operating_limit"),
        Margin("discharge_margin", "", "1 - the outflow over a set discharge", breach=_fills),
        Margin(
            "supply_margin", "", "The outflow over a set discharge, - 0.99", breach=_starved, code="operating_limit"
        ),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        fed = summed(v, "solids_fed", v.inlet, "kg/s", "The solids fed, by component")
        vessel, inflow = Vessel(v, v.inlet, _holds_gas(v.inlet)), _stored(fed).total_flow
        mass = v.unknown("stored_mass", lower=0)
        v.equation("level", mass, vessel.totals.total_flow)
        if v.has("discharge"):
            surplus = v.define("surplus", _surplus(v, mass, inflow), "kg/s", "Drawn beyond the discharge, if steady")
            rate = _feeder_rate(v, mass, v.discharge + surplus)
        else:
            rate = 4 * inflow * mass / (mass + v.holdup) ** 2
        rate = v.define("withdrawal_rate", rate, "1/s", "Share of the contents that leaves per time")
        # A trace of flow settles the contents if nothing else flows: at the holdup, or with a discharge at none.
        filling = {} if v.has("discharge") else _filling(v.inlet)
        gains = {
            (phase, name): TRACE * (filling.get((phase, name), 0.0) - amount / v.holdup)
            for phase in _PHASES
            for name, amount in getattr(vessel.held, phase).items()
        }
        v.outlet("outlet", vessel.balance(fed, rate, gains))
        v.result("outflow", rate * mass)
        v.result("residence_time", mass / (v.outflow + TRACE))
        if v.has("capacity"):
            v.result("capacity_margin", 1 - mass / v.capacity)
        if v.has("discharge"):
            drawn = (v.outflow + 1e6 * TRACE) / (v.discharge + 1e6 * TRACE)
            v.result("discharge_margin", 1 - drawn)
            v.result("supply_margin", drawn - _STARVED)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        inflow = _stored(v.inlet).total_flow

        def excess(log_level: float) -> float:
            mass = v.holdup * np.exp(log_level)
            return _feeder_rate(v, mass, v.discharge + _surplus(v, mass, inflow)) * mass / inflow - 1

        if not v.has("discharge"):
            cls.fill(v, v.holdup)
        else:
            cls.fill(v, v.holdup * np.exp(root_between(excess, -80, 20, digits=14)) if inflow > 0 else 0.0)

    @staticmethod
    def fill(v: Numbers, mass: float) -> None:
        """Start the contents as this much of the feed."""
        feed, filling = _stored(v.inlet), _filling(v.inlet)
        time = mass / (feed.total_flow + TRACE)
        held = {
            phase: {
                name: (f + TRACE * filling.get((phase, name), 0.0)) * time for name, f in getattr(feed, phase).items()
            }
            for phase in _PHASES
        }
        start_vessel(v, feed.but(**held))
        v["stored_mass"] = mass

    @classmethod
    def read_margins(cls, v: Numbers) -> None:
        """A bunker that fills is not infeasible, but has no steady state."""
        if v.values.get("discharge_margin", 0.0) < -MARGIN_TOLERANCE:
            v.reject(_fills(v))
        super().read_margins(v)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        cls.read_margins(v)
