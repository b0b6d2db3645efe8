"""Measured tables as laboratories save them: CSV, TSV or xlsx, with units in the headers."""

from __future__ import annotations

import math
import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.measured.cells import Row
from solidsheet.data.measured.headers import fold, unit_of
from solidsheet.data.measured.layout import Column, is_total, read_layout, text_of
from solidsheet.data.measured.numerals import is_missing, is_quantity, split_quantity

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

__all__ = ["Table", "read_table"]


@dataclass(frozen=True, eq=False)
class Table:
    """A table read from `file`.

    `frame` has the headers without their units as columns and the file's line numbers as index. Its cells are
    floats, text, or NaN where empty. `units` has each column's unit as text, empty if it has none.
    """

    frame: pd.DataFrame
    units: dict[str, str]
    warnings: tuple[str, ...]
    file: str

    def find(self, name: str) -> str:
        """The column called `name`, in any letter case."""
        matches = [name] if name in self.units else [key for key in self.units if fold(key) == fold(name)]
        if len(matches) != 1:
            with located(file=self.file):
                raise unknown("column", name, self.units)
        return matches[0]

    def numbers(self, name: str, *, gaps: bool = False) -> np.ndarray:
        """A column in its own unit. Text raises InputError, and so does an empty cell without `gaps`."""
        column = self.frame[self.find(name)]
        for line, value in column.items():
            if isinstance(value, str) or (math.isnan(value) and not gaps):
                cause = f"'{value}' is not a number" if isinstance(value, str) else "the value is missing"
                raise InputError(cause, f"line {line}, column '{column.name}'", self.file)
        return column.to_numpy(dtype=float, copy=True)


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    text: Collection[str] = (),
) -> Table:
    """Read a table with named columns. Rows of totals are left out, with a warning.

    `sheet` chooses among a workbook's sheets. `decimal`, "." or ",", settles numbers such as 1,234 where the
    file does not. The columns named in `text` are kept as written, even if they look like numbers.
    """
    import pandas as pd

    with located(file=str(path)):
        layout = read_layout(Path(path), sheet, decimal)
        totals = {row.line for row in layout.rows if is_total(row.filled[0])}
        rows = [row for row in layout.rows if row.line not in totals]
        if _is_bare_total(rows, layout.columns):
            totals.add(rows.pop().line)
        columns = _named(layout.columns)
        verbatim = set(map(fold, text))
        values = {
            name: [
                text_of(row.cells[column.position]) if fold(name) in verbatim else _value(row, column) for row in rows
            ]
            for name, column in columns.items()
        }
    warnings = [*layout.warnings, *(f"line {line} is taken for a total and left out" for line in sorted(totals))]
    for name, column in columns.items():
        cells = [(row.line, cell) for row in rows if not is_missing(cell := row.cells[column.position])]
        words = [(line, cell) for line, cell in cells if not is_quantity(cell)]
        if 0 < 2 * len(words) < len(cells) and fold(name) not in verbatim:
            warnings.append(f"line {words[0][0]}, column '{name}': '{words[0][1]}' is text among numbers")
    return Table(
        pd.DataFrame(values, index=pd.Index([row.line for row in rows], name="line")),
        {name: column.unit for name, column in columns.items()},
        tuple(warnings),
        str(path),
    )


def _is_bare_total(rows: list[Row], columns: list[Column]) -> bool:
    """Whether the last row lacks the first cell, which all others have, and holds only the sums of its columns."""
    first = columns[0].position
    if len(rows) < 3 or rows[-1].cells[first] != "" or any(row.cells[first] == "" for row in rows[:-1]):
        return False
    for column in (column for column in columns if rows[-1].cells[column.position] != ""):
        *above, last = (_value(row, column) for row in rows)
        total = sum(value for value in above if isinstance(value, float) and not math.isnan(value))
        if isinstance(last, str) or not math.isclose(last, total, rel_tol=1e-3):
            return False
    return True


def _named(columns: list[Column]) -> dict[str, Column]:
    """Columns by name; by the whole header where only the units differ."""
    names = [column.name for column in columns]
    named: dict[str, Column] = {}
    for column in columns:
        name = column.name if names.count(column.name) == 1 else column.header
        if named.setdefault(name, column) is not column:
            raise InputError(f"two columns are called '{name}'; rename one")
    return named


def _value(row: Row, column: Column) -> float | str:
    cell = row.cells[column.position]
    if is_missing(cell):
        return math.nan
    number, word = split_quantity(cell) or (cell, None)
    unit = unit_of(word) if word else word
    if unit is None:
        return cell
    with located(column.place(row)):
        value = column.notation.number(number)
    return value if unit in ("", column.unit) else f"{value:.15g} {unit}"
