"""Puts a stream's solids on another `grid`, so that dust and granules can each have classes that suit them.

Each class is divided among the classes that it overlaps. The mass of every component is kept exactly. With
`keep_number`, each class is first shifted just enough to keep its number of particles too, which widens the
distribution by up to one class. Without it, the cumulative mass is kept at every edge that the grids share.

    outlet_j = sum over i of w_ji inlet_i
    n = (sum of outlet_j/d_j^3)/(sum of inlet_i/d_i^3)

| Symbol | Meaning | Key or result |
|---|---|---|
| inlet_i, d_i | Mass flow and middle diameter of class i | on the inlet's grid |
| outlet_j, d_j | The same of the new class j | `grid` |
| w_ji | Share of the width of class i, after any shift, that lies in class j | `keep_number` |
| n | Particles that leave over those that enter | `number_ratio` |

Mass outside the new grid goes to its end classes, and over 0.1 % of it gives a warning. Number cannot be kept
for sizes beyond the middles of those classes; `number_ratio` shows what became of it. Liquid and gas
pass through.

In Python, give the outlet its own property package: `port_packages={"outlet": package}`.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.population.transfer import share_outside, transferred
from solidsheet.properties.stream import TRACE
from solidsheet.solver.functions import total
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Option, Result, named_grid
from solidsheet.unit_models.core.scope import Scope


@declare_process_block_class("Regrid")
class RegridData(ParticleUnit):
    PARAMETERS = (
        Option("grid", named_grid, "The grid of the outlet"),
        Option("keep_number", bool, "Whether to keep the number of particles as well as their mass", True),
    )
    RESULTS = (
        Result("outside_share", "", "Share of the solids that lies outside the new grid"),
        Result("number_ratio", "", "Number of particles that leave over that which enters"),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed = v.inlet
        solids = {name: transferred(flows, feed.grid, v.grid, v.keep_number) for name, flows in feed.solids.items()}
        outlet = v.outlet("outlet", feed.but(grid=v.grid, solids=solids))
        if solids:
            outside = total(feed.by_class * share_outside(feed.grid, v.grid))
            v.result("outside_share", outside / (feed.solids_flow + TRACE))
            before, after = (total(s.by_class / s.grid.volumes) + TRACE for s in (feed, outlet))
            v.result("number_ratio", after / before)

    @classmethod
    def check(cls, v: Numbers) -> None:
        if v.inlet.solids_flow > 1e6 * TRACE and v.outside_share > 1e-3:
            cure = "it was put in the end classes; widen that grid"
            v.warn(f"{v.outside_share:.1%} of the mass lies outside the new grid ({v.grid}); {cure}", "grid_edge")
