"""What the settler and the centrifuge share: an underflow of a set thickness, and the liquid that it takes.

With R the share of the liquid in the underflow and e(d) the share that settles out of the rest:

    eta(d) = R + (1 - R) e(d),     solids/(solids + liquid) of the underflow = underflow_solids
"""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, clip
from solidsheet.unit_models.core.base import Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY, particle_density
from solidsheet.unit_models.laws.slurry import share_taken
from solidsheet.unit_models.separation.pulp import check_liquid, define_pulp
from solidsheet.unit_models.separation.separator import EFFICIENCY, Separator

__all__ = ["THICKENING", "THICKENING_RESULTS", "Thickener"]

THICKENING = (
    Input("underflow_solids", "", "Mass fraction of solids in the underflow", above=0, at_most=1),
    Input("viscosity", "Pa s", "Of the liquid; the default is water's at 20 degC", 1e-3, above=0),
    PARTICLE_DENSITY,
)
THICKENING_RESULTS = (
    EFFICIENCY,
    Result("liquid_split", "", "Share of the liquid that leaves in the underflow, R"),
    Result("overflow_solids", "", "Mass fraction of solids in the overflow"),
    Margin(
        "overflow_margin",
        "",
        "Share of the liquid that overflows, less 0.1 %",
        code="no_effect",
        breach=lambda v: "the feed is no thinner than underflow_solids, so all of it leaves as underflow",
    ),
)


class Thickener(Separator):
    """Base of separators of solids from a liquid. Any gas leaves with the overflow."""

    OUTLETS: ClassVar[Ports] = Ports(("underflow", "overflow"))

    @classmethod
    def settled(cls, v: Scope, solid_density: Value, density: Value) -> np.ndarray:
        """e(d). It may use the variables `liquid_volume`, `solids_volume` and `liquid_split`."""
        raise NotImplementedError

    @staticmethod
    def solids_fraction(v: Scope) -> Value:
        """phi, the solids' share of the volume fed."""
        return v.solids_volume / (v.solids_volume + v.liquid_volume)

    @classmethod
    def grade_efficiency(cls, v: Scope, feed: Stream) -> np.ndarray:
        split = v.unknown("liquid_split", start=0.0, nominal=1.0)
        define_pulp(v, feed)
        density = v.liquid_density
        solid_density = clip(particle_density(v, feed), density + 1e-3, 1e30)  # `check` refuses particles that float
        return cls.settled(v, solid_density, density) * (1 - split) + split

    @classmethod
    def liquid_share(cls, v: Scope, feed: Stream, collected: Stream) -> Value:
        solids = v.define("collected", collected.solids_flow, "kg/s", "Solids in the underflow")
        wanted, available = solids * (1 / v.underflow_solids - 1), feed.liquid_flow
        v.equation("thickness", v.liquid_split, share_taken(wanted, available, solids + available))
        return v.liquid_split

    @classmethod
    def equations(cls, v: Scope) -> None:
        super().equations(v)
        overflow = v.outlets["overflow"]
        v.result("overflow_solids", overflow.solids_flow / (overflow.solids_flow + overflow.liquid_flow + TRACE))
        v.result("overflow_margin", 0.999 - v.liquid_split)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        def residual(split: float) -> float:
            v["liquid_split"] = split
            cls.equations(v)
            return v.residuals["thickness"]

        v["liquid_split"] = root_between(residual, 0.0, 1.0 - 1e-12, digits=8)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        check_liquid(v)

    @classmethod
    def check(cls, v: Numbers) -> None:
        floats = particle_density(v, v.inlet) <= v.liquid_density
        if floats and v.overflow_margin >= 0 and v.solids_fed > 1e4 * TRACE:
            v.reject("the particles are no denser than the liquid, so they do not settle", "infeasible")
