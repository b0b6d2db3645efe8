"""A result's warnings. Each has a code, a place and a text, and no logic depends on the text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

__all__ = ["CODES", "Caution", "Code", "coded", "grave_codes", "read_warnings"]

Code: TypeAlias = Literal[
    "supersaturated_gas",
    "boiling",
    "melting",
    "freezing",
    "supersaturated_liquor",
    "hydrate_unstable",
    "heat_uphill",
    "unstable",
    "near_overload",
    "not_fluidized",
    "not_dry",
    "negative_sizes",
    "not_modelled",
    "grid_edge",
    "coarse_grid",
    "model_limit",
    "operating_limit",
    "condensation",
    "no_effect",
    "reversed",
    "imbalance",
    "assumed",
    "not_checked",
    "not_settled",
    "poor_fit",
    "undefined",
    "unsolved_points",
    "warned_points",
    "note",
]


class Meaning(NamedTuple):
    """`grave` if the plant cannot do what the result says."""

    grave: bool
    text: str


CODES: dict[Code, Meaning] = {
    "supersaturated_gas": Meaning(True, "A gas holds more vapour than saturates it"),
    "boiling": Meaning(True, "A liquid, or the moisture of a solid, stands above its boiling point"),
    "melting": Meaning(True, "A solid stands above its melting point"),
    "freezing": Meaning(True, "A liquid stands below its freezing point"),
    "supersaturated_liquor": Meaning(True, "A liquor holds more than its solubility, with no kinetic law for that"),
    "hydrate_unstable": Meaning(True, "A hydrate is outside its range of temperature or humidity"),
    "heat_uphill": Meaning(True, "An outlet is hotter or colder than the inlets, duties and latent heats allow"),
    "unstable": Meaning(True, "The plant cannot hold this steady state without control"),
    "near_overload": Meaning(True, "A loop carries many times the plant's feeds"),
    "not_fluidized": Meaning(True, "A bed does not fluidize, or is blown out"),
    "not_dry": Meaning(True, "A product that the unit takes to be dry is still wet"),
    "negative_sizes": Meaning(True, "A size law puts mass below a size of zero"),
    "not_modelled": Meaning(True, "Something would happen that the model leaves out, and that changes the result"),
    "grid_edge": Meaning(False, "A figure rests on the first or the last size class, or on mass beyond them"),
    "coarse_grid": Meaning(False, "The size classes, or a unit's own cells or steps, are too few"),
    "model_limit": Meaning(False, "A correlation or a datum is used outside its range"),
    "operating_limit": Meaning(False, "A unit is at or beyond what is usual in practice"),
    "condensation": Meaning(False, "Vapour condenses, or is about to, where that may do harm"),
    "no_effect": Meaning(False, "A unit, an input or a decision does nothing here"),
    "reversed": Meaning(False, "A unit works the other way round than its name says"),
    "imbalance": Meaning(False, "A balance over time does not close"),
    "assumed": Meaning(False, "An input could be read in two ways, or part of a file was left out"),
    "not_checked": Meaning(False, "A check could not be made"),
    "not_settled": Meaning(True, "A fit stopped before its estimates had settled"),
    "poor_fit": Meaning(False, "The data do not determine an estimate, or speak against the model"),
    "undefined": Meaning(False, "A figure or a derivative does not exist, or holds only in part"),
    "unsolved_points": Meaning(False, "Some points of a study have no solution"),
    "warned_points": Meaning(False, "Some points of a study have warnings"),
    "note": Meaning(False, "Anything else, and any warning of a result that was saved without codes"),
}


class Caution(str):
    """A warning. As a string it is "PLACE: TEXT", where the place is a path such as `units.bed`, if it has one."""

    code: Code
    text: str
    place: str

    def __new__(cls, code: Code, text: str, place: str = "") -> Caution:
        if code not in CODES:
            raise ValueError(f"unknown warning code '{code}'; choose from {', '.join(CODES)}")
        caution = super().__new__(cls, f"{place}: {text}" if place else text)
        caution.code, caution.text, caution.place = code, text, place
        return caution

    def __getnewargs__(self) -> tuple[Code, str, str]:  # type: ignore[override]
        return self.code, self.text, self.place

    @property
    def grave(self) -> bool:
        return CODES[self.code].grave

    def at(self, place: str) -> Caution:
        """The same warning, about this place."""
        return Caution(self.code, self.text, place)

    def when(self, condition: str) -> Caution:
        """The same warning, for one time or scenario."""
        return Caution(self.code, f"{condition}, {self.text}", self.place)

    def to_dict(self) -> dict[str, str | bool]:
        return {"code": self.code, "place": self.place, "text": self.text, "grave": self.grave}


def coded(warnings: Iterable[str], code: Code = "note", place: str = "") -> list[Caution]:
    """Warnings, with this code and place for those that are plain text."""
    return [item if isinstance(item, Caution) else Caution(code, item, place) for item in warnings]


def read_warnings(found: Mapping[str, Any]) -> list[Caution]:
    """Those of a result's JSON object."""
    if "warning_details" not in found:
        return coded(found["warnings"])
    return [Caution(item["code"], item["text"], item["place"]) for item in found["warning_details"]]


def grave_codes(warnings: Iterable[str]) -> list[Code]:
    """The codes of the grave ones, each once."""
    return list(dict.fromkeys(item.code for item in coded(warnings) if item.grave))
