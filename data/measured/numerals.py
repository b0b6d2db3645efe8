"""Numbers as people write them: decimal points or commas, grouped thousands, typographic signs."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from solidsheet.data.errors import InputError

__all__ = ["Cell", "Notation", "is_missing", "is_number", "is_quantity", "split_quantity"]

Cell = str | float

_MISSING = {"", "-", "--", "–", "—", "−", "n/a", "#n/a", "na", "nan", "null", "n.a.", "n.d.", "н/д", "k.a."}
_SIGNS = str.maketrans("−–\u00a0\u202f\u2009’", "--   '")
_NUMERAL = r"""[+-]?(?:
      [1-9]\d{0,2}(?P<group>[ ',.])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d*)?
    | \d+(?:[.,]\d*)? | [.,]\d+
    )(?:[eE][+-]?\d+)?"""
_NUMBER = re.compile(_NUMERAL, re.VERBOSE)
_QUANTITY = re.compile(rf"(?P<number>{_NUMERAL})\ *(?P<unit>(?:[^\W\d_]|[%°\"]|(?<=\ )1/)[^\s,;|]*)?", re.VERBOSE)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a thousand times 1,234


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER.fullmatch(cell.translate(_SIGNS)))


def is_quantity(cell: Cell) -> bool:
    return split_quantity(cell) is not None


def split_quantity(cell: Cell) -> tuple[Cell, str] | None:
    """The number and the word after it, as in "2,5 mm" or "12%". None if the cell is anything else."""
    if is_number(cell):
        return cell, ""
    match = _QUANTITY.fullmatch(str(cell).translate(_SIGNS))
    return (match["number"], match["unit"] or "") if match else None


def _marks(text: str) -> tuple[str, str]:
    """The decimal mark and the thousands mark of an unambiguous number, each empty if it has none."""
    marks = re.findall(r"[.,]", text)
    if len(marks) < 2:
        return "".join(marks), ""
    return marks[-1] if marks[-1] != marks[0] else "", marks[0]


@dataclass(frozen=True)
class Notation:
    """The decimal mark that settles numbers such as 1,234; empty if the file does not show it."""

    decimal: str
    grouped: bool = False  # the other mark is known to group thousands

    @classmethod
    def of(cls, cells: Iterable[Cell], fallback: Notation) -> Notation:
        """The notation shown by the unambiguous numbers in `cells`."""
        found = [
            _marks(text)
            for cell in cells
            if isinstance(cell, str) and not re.search(r"[^\W\d_]{3}.*\d", cell)  # not names or remarks
            for text in re.findall(r"\d+(?:[.,]\d+)+", cell)
            if is_number(text) and not _EITHER.fullmatch(text)
        ]
        decimals = {decimal or {".": ",", ",": "."}[group] for decimal, group in found}
        if not decimals or (decimals == {fallback.decimal} and fallback.grouped):
            return fallback
        return cls(decimals.pop(), any(group for _, group in found)) if len(decimals) == 1 else cls("")

    def number(self, cell: Cell) -> float:
        """The value of a cell. Raises InputError if it is no number, or could be either of two."""
        if not isinstance(cell, str):
            return cell
        if not is_number(cell):
            raise InputError(f"'{cell}' is not a number" if cell else "the value is missing")
        text = cell.translate(_SIGNS)
        decimal, group = _marks(text)
        if _EITHER.fullmatch(text) and decimal != self.decimal:
            if not self.grouped:
                raise InputError(
                    f"'{cell}' is ambiguous: '{decimal}' may mark decimals or thousands; "
                    f"write {text}0 or {text.replace(decimal, '')}"
                )
            group = decimal
        value = float(re.sub(f"[ '{group}]", "", text).replace(",", "."))
        if not math.isfinite(value):
            raise InputError(f"'{cell}' is too large")
        return value
