"""Which substance a name, formula or CAS number means."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass

from chemicals.identifiers import get_pubchem_db, search_chemical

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
    #: Other common substances of the formula that was asked for.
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


def _shipped_name(atoms: dict[str, float]) -> str:
    """The shipped solvent of this formula, which is likelier to be meant than its isomers."""
    shipped = Materials() if atoms else {}
    return next((name for name, item in shipped.items() if item.volatile and item.atoms == atoms), "")


def find_substance(text: str) -> Substance:
    """The substance, or an InputError."""
    text = text.strip()
    atoms = _atoms(text)
    found = None
    for query in (_shipped_name(atoms), _joined(atoms) if "*" in text or "·" in text else "", text):
        if query and found is None:
            with suppress(ValueError):
                found = search_chemical(query.replace("_", " "))
    if found is None:
        raise InputError(f"the chemicals package does not know '{text}'; try its CAS number or another name")
    if found.charge:
        raise InputError(f"'{text}' is the {found.common_name}; ask for a salt of it")
    if not _atoms(found.formula):
        raise InputError(f"'{text}' is {found.common_name}, whose formula {found.formula} has an unknown element")
    formula, isomers = _written(found.formula, found.smiles or ""), ()
    if atoms == _atoms(formula):
        common = get_pubchem_db().CAS_index.values()
        isomers = tuple(
            sorted({item.common_name for item in common if item.formula == found.formula} - {found.common_name})
        )
        formula = text if "*" not in formula or "*" in text else formula
    key = found.common_name if _CAS.fullmatch(text) else text
    return Substance(re.sub(r"[\s.*·]+", "_", key), found.common_name, found.CASs, formula, isomers)
