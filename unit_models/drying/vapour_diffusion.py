"""The diffusivity of any vapour in any gas: that of water in air, scaled by the method of Fuller.

Source: Fuller, Ensley and Giddings, J. Phys. Chem. 73 (1969) 3679, as given by Poling, Prausnitz and O'Connell, The
Properties of Gases and Liquids (2001), table 11-1. A formula does not show rings, so an aromatic vapour's value is
about 6 % low.
"""

from __future__ import annotations

from solidsheet.data.errors import InputError
from solidsheet.properties import gas
from solidsheet.properties.elements import parse_formula
from solidsheet.properties.materials import Material
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value
from solidsheet.unit_models.drying.solvent import Solvent

__all__ = ["diffusion_volume", "vapour_diffusivity"]

_ATOMS = {"C": 15.9, "H": 2.31, "O": 6.11, "N": 4.54, "F": 14.7, "Cl": 21.0, "Br": 21.9, "I": 29.8, "S": 22.9}
_MOLECULES = {"He": 2.67, "Ar": 16.2, "H2": 6.12, "N2": 18.5, "O2": 16.3, "CO": 18.0, "CO2": 26.9}
_MOLECULES |= {"N2O": 35.9, "NH3": 20.7, "H2O": 13.1, "SF6": 71.3, "Cl2": 38.4, "SO2": 41.8}
_AIR = 19.7


def diffusion_volume(material: Material) -> float | None:
    """Fuller's, if the material's formula gives one."""
    if material.name == "air":
        return _AIR
    for formula, volume in _MOLECULES.items():
        if parse_formula(formula) == material.atoms:
            return volume
    known = material.atoms and set(material.atoms) <= set(_ATOMS)
    return sum(_ATOMS[atom] * count for atom, count in material.atoms.items()) if known else None


def _resistance(vapour: Material, carrier: Material) -> float:
    """In proportion to 1/D. A carrier without a diffusion volume is given that of air."""
    volume = diffusion_volume(vapour)
    if volume is None:
        need = f"needs a formula of {', '.join(_ATOMS)} in [materials.{vapour.name}]"
        raise InputError(f"'{vapour.name}' {need}, for the diffusivity of its vapour")
    size = volume ** (1 / 3) + (diffusion_volume(carrier) or _AIR) ** (1 / 3)
    return size**2 / (vapour.moles(1.0) + carrier.moles(1.0)) ** 0.5


def vapour_diffusivity(solvent: Solvent, air: Stream) -> Value:
    """m2/s. The resistances of all pairs of vapour and dry gas add up by their mole fractions (Blanc's law)."""
    materials, carriers = air.materials, gas.molar_flows(solvent.dry(air))
    resistance = sum(
        sum(moles * _resistance(materials[vapour], materials[name]) for name, moles in carriers.items())
        * (materials[vapour].moles(share) / solvent.moles())
        for vapour, share in solvent.shares.items()
    ) / sum(carriers.values())
    return gas.vapour_diffusivity(air) * _resistance(materials["water"], materials["air"]) / resistance
