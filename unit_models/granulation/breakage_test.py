"""A granulator's breakage by itself: a batch of granules sprayed with water, so that none grows or leaves.

    dm_i/dt = -S_i m_i + sum_j b_ij S_j m_j      for the `duration`

The table `breakage` is the granulator's, so constants fitted to a batch test carry over. The inlet stands for
the batch, and only its sizes change.

Source: Todes et al., Dehydration of solutions in a fluidized bed (1973), eqs. (207) to (211).
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.granulation import breakage
from solidsheet.unit_models.laws.batch_breakage import broken_for, steps_option


@declare_process_block_class("BreakageTest")
class BreakageTestData(ParticleUnit):
    PARAMETERS = (
        Input("duration", "s", "Length of the test", at_least=0),
        Input("temperature", "K", "Of the bed, if the rates depend on it", 293.15, above=0),
        steps_option(),
        *breakage.PARAMETERS,
    )
    NEEDS_SOLIDS = ("inlet",)

    @classmethod
    def equations(cls, v: Scope) -> None:
        if not v.has("breakage.form"):
            raise InputError("is missing: how granules break", "breakage.form")
        change = breakage.breakage(v, v.inlet.grid)
        v.outlet("outlet", v.inlet.but(solids=broken_for(v, v.duration, change)))

    @classmethod
    def validate(cls, v: Numbers) -> None:
        breakage.validate(v, v.inlet.grid)
