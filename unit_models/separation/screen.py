"""A screen with a partition curve T(d).

    coarse_i = T(d_i) feed_i,     fine_i = feed_i - coarse_i

With r = d/cut_size, a the `sharpness` and b the `second_sharpness`:

    plitt              T = 1 - exp(-0.693 r^a)
    molerus_hoffmann   T = 1/(1 + r^-2 exp(a (1 - r^2)))
    teipel_hennig      T = 1 - (1 + 3 r^((r + a) b))^(-1/2)
    whiten             T = (exp(a r) - 1)/(exp(a r) + exp(a) - 2)
    probability        T = Phi((d - cut_size)/std)
    ideal              T = 0 below cut_size and 1 above; not smooth, so not for optimising the cut

A `bypass` c turns any of them into c + (1 - c) T. Liquid and gas leave with the fines. The curve does not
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
