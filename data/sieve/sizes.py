"""The size labels of a sieve analysis: apertures, classes such as "-2+1", and mesh numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from solidsheet.data.errors import InputError
from solidsheet.data.measured.headers import fold, unit_of
from solidsheet.data.measured.numerals import Cell, Notation
from solidsheet.data.mesh import MESH

__all__ = ["LENGTHS", "Label", "Size", "is_pan", "mesh_series", "parse_label", "series_named"]

LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254}

_PAN = re.compile(
    r"(bottom |sieve )?pan|bottom|receiver|fines|undersize|rest|(sieb)?boden|(auffang)?schale|pfanne"
    r"|поддон|дно|донышко"
)
_SPELLED = (
    (r"^(?:less than|under|below|minus|unter|kleiner|менее|меньше|минус|до|<=|≤)", "<"),
    (r"^(?:more than|over|above|plus|über|grösser|более|больше|свыше|плюс|>=|≥)", ">"),
    (r"^(?:from|von|от) ", ""),
    (r"(?<=\d) ?(?:\.{2,}|÷)| (?:to|bis|до|x) |[−–—]", "-"),
    (r"(?:no\.?|#) ?([\d.]+)", r"\1mesh"),
    (r"(?<=\d)[ -]?1[/⁄]2(?= ?mesh)", ".5"),
    (r"(?<=\d) (?=\d{3}\b)", ""),
)
_SIZE = r"(\d+(?:[.,]\d+)*(?:e[+-]?\d+)?|[.,]\d+) ?([^\W\d]+\.?|\")?"
_LABEL = re.compile(rf"([<>+-]?) ?{_SIZE}(?: ?([-+/<>]|[/,] ?[-+]) ?{_SIZE})?")
_INCHES = re.compile(r"(?:(\d+)[ -])?(\d+)[/⁄]([1-9]\d*) ?(in\.?|inch|\")?")


@dataclass(frozen=True)
class Size:
    value: float
    unit: str

    def metres(self, series: str) -> float:
        if self.unit != "mesh" or self.value == 0:
            return float(f"{self.value * LENGTHS.get(self.unit, 0):.12g}")
        if self.value not in MESH[series]:
            raise InputError(f"the {series.upper()} series has no {self.value:g} mesh; give the aperture in mm")
        return MESH[series][self.value] / 1e6


@dataclass(frozen=True)
class Label:
    """No size is the pan, one is a sieve (`below` if it means what passed), and two are a class."""

    sizes: tuple[Size, ...] = ()
    below: bool = False


def is_pan(cell: Cell) -> bool:
    return bool(_PAN.fullmatch(re.sub(r" ?(\(.*\)|[:.])$", "", fold(cell))))


def parse_label(cell: Cell, unit: str, notation: Notation) -> Label | None:
    """The meaning of a cell in a column of sizes in `unit`, or None if it is no size."""
    if not isinstance(cell, str):
        return Label((_size(abs(cell), unit),), cell < 0) if cell else Label()
    if is_pan(cell):
        return Label()
    text = fold(cell.replace("½", " 1/2"))
    if (inches := _INCHES.fullmatch(text)) and (inches[4] or unit == "in"):
        return Label((Size(int(inches[1] or 0) + int(inches[2]) / int(inches[3]), "in"),))
    for pattern, plain in _SPELLED:
        text = re.sub(pattern, plain, text)
    if not (match := _LABEL.fullmatch(text)):
        return None
    sign, first, first_unit, _, second, second_unit = match.groups()
    written = [(first, first_unit or second_unit), (second, second_unit or first_unit)]
    units = [unit_of(word) if word else unit for _, word in written]
    if any(name not in (*LENGTHS, "mesh", "") for name in units):
        return None
    sizes = tuple(
        _size(notation.number(number), name or "") for (number, _), name in zip(written, units, strict=True) if number
    )
    return Label(sizes, not second and sign in ("-", "<")) if any(size.value for size in sizes) else Label()


def _size(value: float, unit: str) -> Size:
    if value and not unit:
        raise InputError("the sizes have no unit; put it in the header, as in 'size [mm]', or give 'size_unit'")
    return Size(value, unit)


def series_named(text: str) -> str:
    """The mesh series that `text` names, or an empty string."""
    words = {"tyler": r"tyler|тайлер", "us": r"(?<![a-z])(u\.? ?s\.?a?|astm)(?![a-z])"}
    named = [series for series, pattern in words.items() if re.search(pattern, fold(text))]
    return named[0] if len(named) == 1 else ""


def mesh_series(labels: Iterable[Label], warnings: list[str]) -> str:
    """The series of unnamed mesh numbers, if only one has them all or the two agree within 3 %."""
    numbers = {size.value for label in labels for size in label.sizes if size.unit == "mesh" and size.value}
    if not numbers:
        return ""
    fitting = [series for series, apertures in MESH.items() if numbers <= apertures.keys()]
    if not fitting:
        listed = ", ".join(f"{number:g}" for number in sorted(numbers))
        raise InputError(f"neither the Tyler nor the US series has all of {listed} mesh; give apertures in mm")
    for number in sorted(numbers) if len(fitting) > 1 else ():
        tyler, us = MESH["tyler"][number], MESH["us"][number]
        if abs(tyler / us - 1) > 0.03:
            raise InputError(
                f"the mesh series is ambiguous: {number:g} mesh is {tyler} µm (Tyler) or {us} µm (US); "
                "name it in the header, as in 'Tyler mesh', or give 'size_unit' as 'tyler' or 'us'"
            )
    warnings.append(f"the mesh series is not named; read as {fitting[-1].upper()}, which has all these sieves")
    return fitting[-1]
