"""Joins two or more streams, adiabatically and without any change of phase.

    outlet flows = sum of inlet flows, by phase, component and size class
    sum over k of (H_k(T_k) - H_k(T)) = 0
    p = sum of G_k p_k/sum of G_k, or 1 atm without gas

| Symbol | Meaning | Key or result |
|---|---|---|
| H_k | Enthalpy flow of inlet k, as a function of temperature | from the materials |
| T_k, p_k, G_k | Temperature, pressure and mass flow of gas | of inlet k |
| T, p | Temperature and pressure | of the outlet |

Pressure belongs to the gas, so that of an inlet without gas has no effect. The solids of all inlets must be on one
grid; a [regrid](regrid.md) moves them.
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
