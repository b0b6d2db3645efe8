"""Joins two or more streams, adiabatically and without any change of phase.

    outlet flows = sum of inlet flows, by phase, component and size class
    sum over inlets of (H(T_in) - H(T_out)) = 0

Pressure belongs to the gas: the outlet has the mean pressure of the gas that enters, or 1 atm without gas.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.mixture import mixed


@declare_process_block_class("Mixer")
class MixerData(ParticleUnit):
    INLETS = Ports(numbered=True)

    @classmethod
    def equations(cls, v: Scope) -> None:
        v.outlet("outlet", mixed(v, list(v.inlets.values())))
