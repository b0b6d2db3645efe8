"""Complete combustion, from a material's formula: C to CO2, H to water vapour, S to SO2 and N to N2."""

from __future__ import annotations

from solidsheet.properties.elements import molar_mass
from solidsheet.properties.materials import Material, Materials

__all__ = ["burns", "heating_value", "products"]

#: For each element: its product, the molecules of it per atom, and the O2 used per atom.
_OXIDES = {
    "C": ("CO2", 1.0, 1.0),
    "H": ("water", 0.5, 0.25),
    "S": ("SO2", 1.0, 1.0),
    "N": ("N2", 0.5, 0.0),
    "O": ("O2", 0.0, -0.5),
}


def burns(material: Material) -> bool:
    """Whether it is made of C, H, S, N and O alone."""
    return bool(material.atoms) and set(material.atoms) <= set(_OXIDES)


def products(materials: Materials, name: str) -> dict[str, float]:
    """kg of each gas made from 1 kg of a material that `burns`. The O2 that it needs is negative."""
    atoms, moles = dict(materials[name].atoms), {"O2": 0.0}
    for element, count in atoms.items():
        product, made, oxygen = _OXIDES[element]
        moles[product] = moles.get(product, 0.0) + made * count
        moles["O2"] -= oxygen * count
    return {gas: n * molar_mass(dict(materials[gas].atoms)) / molar_mass(atoms) for gas, n in moles.items()}


def heating_value(materials: Materials, name: str, phase: str) -> float:
    """The lower heating value at 25 degC, in J/kg."""
    made = products(materials, name)
    left = sum(mass * materials[gas].phase("gas").formation_enthalpy for gas, mass in made.items())
    return materials[name].phase(phase).formation_enthalpy - left
