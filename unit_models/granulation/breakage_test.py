"""A granulator's breakage by itself: a batch of granules sprayed with water, so that none grows or leaves.

The table `breakage` is required here. It is the [granulator's](granulator.md), so constants fitted to a batch test
carry over. The inlet stands for the batch, and only its sizes change. By the table's `form`:

    binary          dm_i/dt = -S_i m_i + sum_j b_ij S_j m_j, with two fragments that are uniform in volume:
                    of a parent of size y, the share (x/y)^6 of the mass ends up finer than x
    sieve_classes   the same balance between sieve classes, each with its own S and b. Fragments are spread evenly
                    over the width of their sieve class, and classes that are not listed do not break
    chipping        each breakage takes off one chip, so a granule wears down steadily: dv/dt = -S v_c. It fades
                    out by the factor 1/(1 + (2 v_c/v)^4), since a granule must hold two chips to lose one

For `binary` and `chipping`, S = S0 s(d), by `selection`:

    sigmoid          s = 1/(1 + (d0/d)^n)
    power            s = (d/d0)^n
    threshold        s = 1 above d0, and 0 below
    thermal_stress   s = (W/(15 + W))^n with W = (d/(2 d0))^2; d0 is the depth that swings of temperature reach

With `doubling`, the rates of every form are multiplied by 2^((T - T_0)/dT).

| Symbol | Meaning | Key or result |
|---|---|---|
| m_i | Mass in size class i | of the inlet at the start, and the outlet at the end |
| t | Time | `duration` |
| d, v | Diameter and volume of a granule | the size classes |
| x, y | Diameters of a fragment and its parent | the size classes |
| S | Breakages per granule and time | S0 s, or `breakage.classes.N.rate` |
| b_ij | Share of the mass broken in class j that goes to class i | `breakage.form`, `breakage.classes.N.shares` |
| v_c | Mean volume of a chip, by number | `breakage.chips` |
| S0 | Rate at which a granule with s = 1 breaks | `breakage.rate` |
| s, W | How the rate depends on size, and a shorthand | `breakage.selection` |
| d0, n | Size and exponent of the selection | `breakage.size`, `breakage.exponent` |
| T | Temperature of the bed; it does not change that of the stream | `temperature` |
| T_0, dT | Where the rates are as given, and the rise that doubles them | `breakage.temperature`, `breakage.doubling` |

Source: Todes et al., Dehydration of solutions in a fluidized bed (1973), eqs. (130) to (233).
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
