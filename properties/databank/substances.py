"""Which substance a name, formula or CAS number means."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass

from chemicals.identifiers import ChemicalMetadata, get_pubchem_db, search_chemical

from solidsheet.data.errors import InputError
from solidsheet.properties.elements import parse_formula
from solidsheet.properties.materials import Materials

__all__ = ["Substance", "find_substance"]

_CAS = re.compile(r"\d{2,7}-\d\d-\d")


@dataclass(frozen=True)
class Substance:
    """An entry of the packages. `key` is its name in a case."""

    key: str
    name: str
    cas: str
    formula: str
    #: Other substances of the formula that was asked for.
    isomers: tuple[str, ...] = ()

    @property
    def atoms(self) -> dict[str, float]:
        return parse_formula(self.formula)

    @property
    def organic(self) -> bool:
        """Whether the packages' estimates from the structure can apply."""
        return {"C", "H"} <= self.atoms.keys() <= {"C", "H", "N", "O", "S", "F", "Cl", "Br", "I"}


def _atoms(text: str) -> dict[str, float]:
    """Those of a formula; none for any other text."""
    with suppress(InputError):
        return parse_formula(text)
    return {}


def _written(formula: str, smiles: str) -> str:
    """The packages' formula, with any water of crystallization set apart."""
    parts, atoms = smiles.split("."), parse_formula(formula)
    waters = parts.count("O")
    if not 0 < waters < len(parts):
        return formula
    atoms["H"] -= 2 * waters
    atoms["O"] -= waters
    return f"{_joined(atoms)}*{waters}H2O"


def _joined(atoms: dict[str, float]) -> str:
    return "".join(f"{element}{count:g}" if count != 1 else element for element, count in atoms.items() if count)


def _search(query: str) -> ChemicalMetadata | None:
    with suppress(ValueError):
        return search_chemical(query.replace("_", " ")) if query else None
    return None


def _isomers(found: ChemicalMetadata) -> list[ChemicalMetadata]:
    """All of its formula, the likeliest to be meant first: a shipped solvent, and then the one with most names."""
    solvents = {name.replace("_", " ") for name, material in Materials().items() if material.volatile}
    alike = [item for item in get_pubchem_db().CAS_index.values() if item.formula == found.formula and not item.charge]
    return sorted(alike or [found], key=lambda item: (item.common_name not in solvents, -len(item.synonyms)))


def find_substance(text: str) -> Substance:
    """The substance, or an InputError."""
    text = text.strip()
    atoms = _atoms(text)
    found = _search(text) or _search(_joined(atoms))
    if found is None:
        raise InputError(f"the chemicals package does not know '{text}'; try its CAS number or another name")
    if found.charge:
        raise InputError(f"'{text}' is the {found.common_name}; ask for a salt of it")
    if not _atoms(found.formula):
        raise InputError(f"'{text}' is {found.common_name}, whose formula {found.formula} has an unknown element")
    formula, others = _written(found.formula, found.smiles or ""), []
    if atoms == _atoms(formula):
        if {"C", "H"} <= atoms.keys() and "*" not in formula:
            found, *others = _isomers(found)
        formula = formula if "*" in formula and "*" not in text else text
    key = found.common_name.replace(" ", "_") if _CAS.fullmatch(text) else text
    isomers = tuple(dict.fromkeys(item.common_name for item in others))
    return Substance(key.replace(".", "_"), found.common_name, found.CASs, formula, isomers)
