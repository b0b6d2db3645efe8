"""Finding the table in a file: its title, header, row of units, body and footnotes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from solidsheet.data.errors import InputError
from solidsheet.data.measured.cells import Row, check_cells, read_rows
from solidsheet.data.measured.headers import fold, split_header, unit_of
from solidsheet.data.measured.numerals import Cell, Notation, is_missing, is_number, is_quantity, split_quantity

__all__ = ["Column", "Layout", "is_total", "read_layout", "text_of"]

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|totale|totaal|sum|suma|somme|summe|gesamt|insgesamt|итого|всего|сумма|σ|∑"
    r"|合计|总计|合計|総計|합계)( mass| weights?| of weights)?( ?[:,(].*)?"
)
_REMARK = re.compile(
    r"(sources?|(foot)?notes?|remarks?|comments?|quelle|anmerkung|hinweis|источник|примечание)( \d+)? ?:"
)
_MARKED = re.compile(r"[*†‡©¹²³]|[(\[]?\w[)\]] |.*: ")
_WORD = re.compile(r"[^\W\d]{3}|[\u3040-\ud7ff]")
_COMMENT = re.compile(r"(#|//|```)(?! ?\d)")  # not the sieve #10


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    name: str
    unit: str
    notation: Notation

    def place(self, row: Row) -> str:
        return f"line {row.line}, column '{self.header}'"


@dataclass(frozen=True)
class Layout:
    title: str
    columns: list[Column]
    rows: list[Row]  # each has a cell for every column
    warnings: list[str]


def is_total(cell: Cell) -> bool:
    return bool(_TOTAL.fullmatch(fold(cell)))


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def read_layout(
    path: Path, sheet: str | None, decimal: str | None, familiar: Callable[[str], bool] = lambda header: False
) -> Layout:
    """The one table in a file. `familiar` tells the words that the caller expects."""
    if decimal not in (None, ".", ","):
        raise InputError(f"must be '.' or ',', not '{decimal}'", "decimal")
    rows, separator = read_rows(path, sheet)
    rows, comments = _without_comments([row for row in rows if not _is_rule(row)])
    if not rows:
        raise InputError("the file holds no table")
    start = _header_position(rows, familiar)
    title, header, body = rows[:start], rows[start], rows[start + 1 :]
    headers = [text_of(cell) for cell in header.cells]
    if body and _is_unit_row(body[0]):
        headers = _with_units(headers, body.pop(0))
    body = [row for row in body if row.filled != header.filled]  # repeated on each printed page
    notes = [row for row in body if _is_remark(row)] if len(header.filled) > 1 else []
    body = [row for row in body if not _is_remark(row)] if notes else body
    notes += _take_footnotes(body, len(header.filled), familiar)
    if not body:
        raise InputError("there are no rows below the header", f"line {header.line}")
    if separator in (",", " "):
        _check_widths(header, body, separator)
    width = max(len(headers), *(len(row.cells) for row in body))
    check_cells(width * len(body))
    headers += [""] * (width - len(headers))
    body = [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in body]
    usual = Notation("" if separator in (";", "\t") else ".")
    usual = Notation.of((cell for row in body for cell in row.cells), usual)
    columns = []
    for position, text in enumerate(headers):
        cells = [row.cells[position] for row in body]
        if text or any(cell != "" for cell in cells):
            notation = Notation(decimal, grouped=True) if decimal else Notation.of(cells, usual)
            columns.append(_column(position, text or f"column {position + 1}", cells, notation))
    skipped = notes + [row for row in comments if row.line > header.line and _has_data(row)]
    skipped += [row for row in title if len(row.filled) >= len(columns)]
    warnings = [f"line {row.line} ('{text_of(row.filled[0])}') is not read as part of the table" for row in skipped]
    return Layout(" ".join(text_of(c) for row in comments + title for c in row.filled), columns, body, warnings)


def _is_rule(row: Row) -> bool:
    """Only dashes: a line across the table, or a row of units with none."""
    return len(row.filled) > 1 and all(re.fullmatch(r":?-+:?", text_of(cell)) for cell in row.filled)


def _without_comments(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The other rows and the comments. A comment above bare numbers is their header, as in NumPy."""
    kept: list[Row] = []
    comments: list[Row] = []
    for row in rows:
        if _COMMENT.match(text_of(row.filled[0])) and (len(row.filled) == 1 or " " in text_of(row.filled[0])):
            comments.append(row)
            continue
        if not kept and comments and is_number(row.cells[0]) and len(comments[-1].filled) == len(row.filled):
            line, cells = comments.pop()
            kept.append(Row(line, [text_of(cells[0]).lstrip("#/ "), *cells[1:]]))
        kept.append(row)
    return kept, comments


def _column(position: int, header: str, cells: list[Cell], notation: Notation) -> Column:
    name, unit = split_header(header)
    units = {quantity[1] for quantity in map(split_quantity, cells) if quantity}
    return Column(position, header, name, unit or ("%" if units == {"%"} else ""), notation)


def _has_data(row: Row) -> bool:
    return any(is_quantity(cell) or is_missing(cell) for cell in row.filled)


def _header_position(rows: list[Row], familiar: Callable[[str], bool]) -> int:
    """Of the rows of text as wide as the table, the one most like a header; then the one with most data."""
    widths = Counter(len(row.filled) for row in [row for row in rows if _has_data(row)] or rows)
    width = max(widths, key=lambda count: (count * widths[count], count))
    wide = [i for i, row in enumerate(rows) if len(row.filled) >= max(min(width, 2), width - 1)]
    texts = [i for i in wide if not _has_data(rows[i]) and not _is_unit_row(rows[i])]
    above_units = [i for i, row in enumerate(rows[:-1]) if len(row.filled) > 1 and _is_unit_row(rows[i + 1])]
    above_units = [i for i in above_units if not _has_data(rows[i])]
    texts = sorted({*texts, *above_units}) or [i for i in wide if not _has_data(rows[i])]

    def likeness(index: int) -> int:
        cells = map(text_of, rows[index].filled)
        units = index + 1 < len(rows) and _is_unit_row(rows[index + 1])
        return sum(units or familiar(c) or bool(split_header(c)[1] or re.match(r"[a-z]+\.\w+\.", c)) for c in cells)

    runs = {i: sum(map(_has_data, rows[i:end])) for i, end in zip(texts, [*texts[1:], len(rows)], strict=False)}
    if not any(runs.values()):
        if texts and not any(map(_has_data, rows)):
            return texts[0]
        for index in wide[:1]:  # a header may have numbers, such as sizes, above columns of numbers
            first = text_of(rows[index].filled[0])
            if first[0].isalpha() and (familiar(first) or split_header(first)[1] or _heads_numbers(rows, index)):
                return index
        raise InputError("no header found; put a row that names the columns above the numbers")
    best = max(texts, key=lambda index: (likeness(index), runs[index]))
    for other in texts:
        if runs[other] > 1 and rows[other].filled != rows[best].filled and likeness(other) >= likeness(best) > 0:
            line = rows[max(other, best)].line
            raise InputError("a second table starts here; keep one table a file or sheet", f"line {line}")
    return min(index for index in texts if rows[index].filled == rows[best].filled)


def _heads_numbers(rows: list[Row], index: int) -> bool:
    return all(is_number(row.filled[0]) for row in rows[index + 1 :])


def _is_unit_row(row: Row) -> bool:
    units = [cell for cell in row.filled if not is_missing(cell)]
    return bool(units) and all(unit_of(cell) or re.fullmatch(r"\[.*\]", cell) for cell in map(text_of, units))


def _with_units(headers: list[str], units: Row) -> list[str]:
    """Headers joined with the units below them. A merged header stands above several units."""
    merged, name = headers + [""] * (len(units.cells) - len(headers)), ""
    for position, cell in enumerate(units.cells):
        name = merged[position] or name
        if not is_missing(cell):
            merged[position] = f"{name} [{text_of(cell).strip('[]')}]".strip()
    return merged


def _is_remark(row: Row) -> bool:
    """Whether the row calls itself one, wherever it stands and however commas have split it."""
    return isinstance(row.cells[0], str) and bool(_REMARK.match(row.cells[0].casefold()))


def _take_footnotes(body: list[Row], width: int, familiar: Callable[[str], bool]) -> list[Row]:
    """Remove the last rows while each is a remark.

    That is a lone text below a gap or in a column of numbers, or a row without numbers that has a footnote's mark or
    is a sentence.
    """
    notes: list[Row] = []
    words = [len(text_of(row.filled[0]).split()) for row in body[:200] if _has_data(row)]
    while width > 1 and len(body) > 1 and not any(map(is_quantity, body[-1].filled)):
        text, lone = text_of(body[-1].filled[0]), len(body[-1].filled) == 1
        position = body[-1].cells.index(body[-1].filled[0])
        among_numbers = len(body) <= 2 * sum(
            is_number(cell) for row in body for cell in row.cells[position : position + 1]
        )
        apart = body[-1].line > body[-2].line + 1
        prose = bool(words) and (bool(_MARKED.match(text)) or len(text.split()) > max(*words, 3))
        if not (prose or (lone and (apart or among_numbers) and not familiar(text))) or not _WORD.search(text):
            break
        notes.insert(0, body.pop())
    return notes


def _check_widths(header: Row, body: list[Row], separator: str) -> None:
    """Commas and spaces also occur within cells, which shifts the columns after them."""
    width = max(position for position, cell in enumerate(header.cells) if cell != "") + 1
    uneven = [row for row in body if any(cell != "" for cell in row.cells[width:])]
    if all(len(row.cells) < width for row in body):
        uneven = body
    if uneven:
        raise InputError(
            f"the row has {len(uneven[0].cells)} cells and the header {width}; if a cell holds a "
            f"'{separator}', put it in quotation marks, or separate the columns with semicolons",
            f"line {uneven[0].line}",
        )
