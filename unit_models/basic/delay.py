"""A conveyor, chute or pipe: what enters leaves unchanged, but later. At steady state it changes nothing.

It is a row of mixed `cells`. For the flow of each phase, component and size class, and for the flow of enthalpy:

    (theta/N) dy_k/dt = y_(k-1) - y_k,     k = 1 ... N
    M = (theta/N) (sum of all mass flows out of all cells)

| Symbol | Meaning | Key or result |
|---|---|---|
| theta | The delay | `residence_time` |
| N | Number of cells | `cells` |
| y_k, t | A flow out of cell k, and time | y_0 is the inlet's, and y_N the outlet's |
| M | Mass on the way | `holdup` |
| omega | Angular frequency of a swing | in a transient |

Flows stay positive, and the mean delay is theta on any number of cells. But cells smear a step, with the standard
deviation theta/sqrt(N), and so damp a swing:

    gain = (1 + (omega theta/N)^2)^(-N/2),     lag = N atan(omega theta/N)

At omega theta = pi, 20 cells have the gain 0.7837 and the lag 3.116 rad, where a true delay has 1 and pi.
`stability` [works out](../dynamics.md#delays-and-bunkers) what a true delay would do, and warns if the cells are too
few. The work grows with the cells times the size classes. Pressure passes at once, and no heat is lost.

Source: the tanks in series of Levenspiel, Chemical Reaction Engineering (1999), chapter 14.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.solver.functions import stack, total
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Option, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.vessel import Vessel, start_vessel, summed


@declare_process_block_class("Delay")
class DelayData(ParticleUnit):
    PARAMETERS = (
        Input("residence_time", "s", "The delay, from inlet to outlet", above=0),
        Option("cells", range(1, 501), "Mixed cells in series; more give a sharper delay", 20),
    )
    RESULTS = (Result("holdup", "kg", "Mass on the way, of all phases"),)

    @classmethod
    def equations(cls, v: Scope) -> None:
        rate, held = v.cells / v.residence_time, []
        stream, fed = v.inlet, summed(v, "solids_fed", v.inlet, "kg/s", "The solids fed, by component")
        for k in range(1, v.cells + 1):
            cell = Vessel(v, stream, holds_gas=True, tag=f"_{k}")
            stream, fed = cell.balance(fed, rate), cell.totals.share(stack(rate), rate, rate)
            held.append(cell.totals.total_flow)
        v.outlet("outlet", stream)
        v.result("holdup", total(held))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        held = v.inlet.share(*[v.residence_time / v.cells] * 3)
        for k in range(1, v.cells + 1):
            start_vessel(v, held, f"_{k}")
