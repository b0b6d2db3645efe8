"""A bag filter, an electrostatic precipitator or any dust collector whose `efficiency` is known.

    dust_i = eta feed_i,     c = (1 - eta) (sum of feed_i)/V_n,     p_gas = p_in - dp

| Symbol | Meaning | Key or result |
|---|---|---|
| feed_i, dust_i | Mass flows of size class i | of the inlet and the dust outlet |
| eta | Share of every size that is collected | `efficiency` |
| V_n | Volume flow of the gas, with its vapour, at 0 degC and 1 atm | of the inlet |
| c | Dust left in the gas | `emission` |
| p_in, p_gas | Pressures | of the inlet and the gas outlet |
| dp | Loss of pressure | `pressure_drop` |

Liquid leaves with the gas. Todes et al. (1973) report 81-82 % for a battery of cyclones and 99.0-99.7 % for a
precipitator behind a granulator. For a slurry, see the [cake_separator](cake_separator.md).
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.properties import gas
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.base import Ports
from solidsheet.unit_models.core.parameters import Input, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.separation.separator import EFFICIENCY, Separator


@declare_process_block_class("Filter")
class FilterData(Separator):
    OUTLETS = Ports(("dust", "gas"))
    PARAMETERS = (
        Input("efficiency", "", EFFICIENCY.doc, at_least=0, at_most=1),
        Input("pressure_drop", "Pa", "Loss of pressure", 0.0, at_least=0),
    )
    RESULTS = (Result("emission", "kg/m3", "Dust left in the gas, per volume at 0 degC and 1 atm"),)

    @classmethod
    def grade_efficiency(cls, v: Scope, feed: Stream) -> np.ndarray:
        return np.ones(len(feed.grid)) * v.efficiency

    @classmethod
    def pressure_loss(cls, v: Scope) -> Value:
        return v.pressure_drop

    @classmethod
    def equations(cls, v: Scope) -> None:
        super().equations(v)
        cleaned = v.outlets["gas"]
        if cleaned.gas:
            v.result("emission", cleaned.solids_flow / (gas.molar_flow(cleaned) * gas.NORMAL_VOLUME))
