"""A screen with a partition curve T(d).

    coarse_i = T(d_i) feed_i,     fine_i = feed_i - coarse_i

With r = d/d_c, by `curve`:

    plitt              T = 1 - exp(-0.693 r^a)
    molerus_hoffmann   T = 1/(1 + r^-2 exp(a (1 - r^2)))
    teipel_hennig      T = 1 - (1 + 3 r^((r + a) b))^(-1/2)
    whiten             T = (exp(a r) - 1)/(exp(a r) + exp(a) - 2)
    probability        T = Phi((d - d_c)/sigma)
    ideal              T = 0 below d_c and 1 above; not smooth, so not for optimising the cut

A bypass turns any of them into c + (1 - c) T.

| Symbol | Meaning | Key or result |
|---|---|---|
| feed_i, coarse_i, fine_i | Mass flows of size class i | of the inlet and the outlets |
| d_i | Diameter at the middle of that class | the grid |
| T | Share of a size that leaves as coarse | `curve` |
| d_c, r | Size of which half goes either way, and d over it | `cut_size` |
| a, b | Sharpness of the cut | `sharpness`, `second_sharpness` |
| sigma | Spread of the cut | `std` |
| Phi | Cumulative normal distribution | a function |
| c | Share of all sizes that goes to coarse | `bypass` |

An ideal cut divides the class that it falls in by width. Liquid and gas leave with the fines. The curve does not
depend on the load.

Sources: Plitt, CIM Bull. 64 (1971) 42; Molerus and Hoffmann, Chem. Ing. Tech. 41 (1969) 340; Hennig and
Teipel, Chem. Ing. Tech. 88 (2016) 911; Napier-Munn et al., Mineral Comminution Circuits (1996); Radichkov
et al., Chem. Eng. Process. 45 (2006) 826.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.properties.stream import TRACE
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.parameters import Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.partition import partition, partition_curve


@declare_process_block_class("Screen")
class ScreenData(ParticleUnit):
    OUTLETS = Ports(("coarse", "fine"))
    PARAMETERS = partition_curve()
    RESULTS = (Result("coarse_share", "", "Share of the solids that leaves as coarse"),)
    NEEDS_SOLIDS = ("inlet",)

    @classmethod
    def equations(cls, v: Scope) -> None:
        retained = partition(v.table(), v.inlet.grid)
        coarse = v.outlet("coarse", v.inlet.share(solids=retained))
        v.outlet("fine", v.inlet.share(solids=1 - retained, liquid=1, gas=1))
        v.result("coarse_share", coarse.solids_flow / (v.inlet.solids_flow + TRACE))
