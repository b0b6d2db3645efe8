"""The rows of a sieve analysis, sorted into sieves and classes, the total and the loss."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.measured.cells import Row
from solidsheet.data.measured.headers import fold, unit_of
from solidsheet.data.measured.layout import Column, is_total, text_of
from solidsheet.data.measured.numerals import is_missing, is_quantity
from solidsheet.data.mesh import MESH
from solidsheet.data.sieve.amounts import Entry
from solidsheet.data.sieve.columns import holds_upper_bounds, size_unit_of
from solidsheet.data.sieve.sizes import LENGTHS, Label, is_pan, mesh_series, parse_label, series_named

__all__ = ["Stack", "read_stack"]

_LOSS = re.compile(r"(sieving )?loss(es)?|(sieb)?verlust|потери")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-. ][^\W\d]{3}\.?|[^\W\d]{3}[-. ]\d\d|\d\d?[./]\d\d?[./]\d{2,4}")


@dataclass
class Stack:
    entries: list[tuple[Row, Entry]] = field(default_factory=list)
    total: Row | None = None
    loss: Row | None = None
    upper_bounds: bool = False  # each size closes its class from above, unlike a sieve


def read_stack(rows: list[Row], columns: list[Column], size_unit: str | None, title: str, warnings: list[str]) -> Stack:
    """The sizes in m of each row, from one column of labels or two of bounds."""
    units = _units(columns, size_unit)
    stack, labelled = Stack(), []
    for row in rows:
        if any(map(is_total, row.filled[:2])):
            if stack.total:
                raise InputError("this is a second total; keep one analysis a table", f"line {row.line}")
            stack.total = row
        elif any(_LOSS.fullmatch(fold(cell)) for cell in row.filled[:2]):
            stack.loss = row
        elif label := _label(row, columns, units):
            labelled.append((row, label))
        elif _is_remark(row, after_total=bool(stack.total and labelled)):
            warnings.append(f"line {row.line} ('{text_of(row.filled[0])}') is not read as part of the table")
        else:
            raise InputError(_no_size(text_of(row.cells[columns[0].position])), columns[0].place(row))
    if not any(label.sizes for _, label in labelled):
        raise InputError("there are no sieves in the table")
    series = series_named(size_unit or "") or series_named(columns[0].header) or series_named(title)
    series = series or mesh_series((label for _, label in labelled), warnings)
    for row, label in labelled:
        with located(columns[0].place(row)):
            stack.entries.append((row, _entry(row.line, label, series)))
    stack.upper_bounds = holds_upper_bounds(columns[0]) and all(len(x.sizes) < 2 for _, x in labelled)
    order = [entry.lower for _, entry in stack.entries if entry.lower]
    if order not in (sorted(order), sorted(order, reverse=True)):
        warnings.append("the sizes are in no order; check them for a typing error")
    return stack


def _units(columns: list[Column], size_unit: str | None) -> list[str]:
    given = ""
    if size_unit is not None:
        given = "mesh" if series_named(size_unit) else fold(unit_of(size_unit))
        if given not in (*LENGTHS, "mesh"):
            raise unknown("size unit", size_unit, [*LENGTHS, *MESH], "size_unit")
    written = [size_unit_of(column) for column in columns]
    for column, unit in zip(columns, written, strict=True):
        series = {series_named(size_unit or ""), series_named(column.header)} - {""}
        if given and (unit not in ("", given) or len(series) > 1):
            raise InputError(f"'{size_unit}' contradicts the header '{column.header}'", "size_unit")
    return [unit or given or max(written) for unit in written]


def _label(row: Row, columns: list[Column], units: list[str]) -> Label | None:
    labels: list[Label | None] = []
    for column, unit in zip(columns, units, strict=True):
        cell = row.cells[column.position]
        if is_missing(cell) or fold(cell) in ("inf", "∞"):
            labels.append(None)
            continue
        with located(column.place(row)):
            labels.append(parse_label(cell, unit, column.notation))
        if labels[-1] is None:
            return None
    if not any(labels):
        return Label() if any(map(is_pan, row.cells)) else None
    if len(labels) == 1:
        return labels[0]
    lower, upper = (label.sizes if label else () for label in labels)
    return Label(lower + upper, below=not lower) if len(lower + upper) <= 2 else None


def _is_remark(row: Row, after_total: bool) -> bool:
    """A row that starts with a word and cannot hold a part of the sample."""
    return text_of(row.filled[0])[0].isalpha() and (after_total or not any(map(is_quantity, row.cells)))


def _no_size(text: str) -> str:
    if not text:
        return "the size is missing; write 'pan' or 'total' if the row is one of these"
    if _DATE.fullmatch(text):
        return f"'{text}' is a date; a spreadsheet may have made it of a size, so format the column as text"
    return f"'{text}' is not a size, a class such as '1-2' or '-2+1', 'pan' or 'total'"


def _entry(line: int, label: Label, series: str) -> Entry:
    sizes = sorted(size.metres(series) for size in label.sizes)
    if len(sizes) == 2:
        if sizes[0] == sizes[1]:
            raise InputError("the class has equal bounds")
        return Entry(line, *sizes)
    if sizes and label.below:
        return Entry(line, 0.0, sizes[0])
    return Entry(line, sizes[0] if sizes else 0.0, math.inf)
