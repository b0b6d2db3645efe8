"""A CSV, TSV or xlsx file as rows of cells."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from solidsheet.data.errors import InputError, unknown
from solidsheet.data.measured.numerals import Cell, is_number, is_quantity
from solidsheet.data.text import decode

__all__ = ["Row", "check_cells", "read_rows"]

_MOST_BYTES = 50_000_000
_MOST_CELLS = 2_000_000
_SMALLER = "keep only the rows and columns that are needed"
_LONGEST_LINE = 5000  # characters that are looked at to find the separator
_SEPARATORS = "\t;|,"  # the comma last: it also occurs within numbers and headers
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_NARROW = {
    code: code - 0xFEE0 for code in map(ord, "０１２３４５６７８９．－＋％")
}  # as East Asian keyboards type them


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


def check_cells(count: int) -> None:
    if count > _MOST_CELLS:
        raise InputError(f"the table has more than the limit of {_MOST_CELLS:,} cells; {_SMALLER}")


def _check_bytes(count: int, what: str) -> None:
    if count > _MOST_BYTES:
        raise InputError(f"{what} is larger than the limit of {_MOST_BYTES // 10**6} MB; {_SMALLER}")


def read_rows(path: Path, sheet: str | None = None) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator between cells (empty for a workbook)."""
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None
    _check_bytes(len(raw), "the file")
    if raw.startswith(b"PK\x03\x04"):
        return _workbook(raw, sheet), ""
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected Excel file; save it as xlsx or CSV")
    if sheet is not None:
        raise InputError(f"there is no sheet '{sheet}': this is a text file, not a workbook")
    text = decode(raw)
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _separator(text)
    gaps = islice(re.finditer(r"\s+", text), _MOST_CELLS + 1)
    check_cells(sum(1 for _ in gaps) if separator == " " else text.count(separator) + text.count("\n"))
    return _split(text, separator), separator


def _separator(text: str) -> str:
    """The first separator that sets numbers apart in a good share of the lines."""
    head = "\n".join(line[0][:_LONGEST_LINE] for line in islice(re.finditer(r"(?m)^[^\S\n]*\S.*", text), 200))
    split = {mark: _split(head, mark, strict=False) for mark in _SEPARATORS}
    wide = {mark: [row for row in rows if len(row.filled) > 1] for mark, rows in split.items()}
    scores = {mark: sum(any(map(is_quantity, row.cells)) for row in rows) for mark, rows in wide.items()}
    spaced = [row for row in _split(head, " ") if len(row.cells) > 1 and all(map(is_number, row.cells))]
    if not any(scores.values()):
        scores = {mark: len(rows) for mark, rows in wide.items()}
    if len(spaced) > max(scores.values()):
        return " "
    best = max(scores.values())
    return next((mark for mark, score in scores.items() if score and 2 * score >= best), ",")


def _split(text: str, separator: str, *, strict: bool = True) -> list[Row]:
    rows = []
    if separator == " ":
        for line, content in enumerate(map(str.strip, text.split("\n")), start=1):
            gap = r"\s{2,}" if "  " in content else r"(?<!,)\s+(?![\[(])"
            rows.append(Row(line, [_clean(cell) for cell in re.split(gap, content)]))
    else:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                if strict and any(
                    cell.count("\n") and re.search(rf"\n.*\d{re.escape(separator)}", cell) for cell in cells
                ):
                    raise InputError("a quotation mark is not closed", f"line {line}")
                rows.append(Row(line, [_clean(cell) for cell in cells]))
                line = reader.line_num + 1
        except csv.Error as error:
            if strict:
                raise InputError(f"this is not a table ({error})", f"line {line}") from None
    return [row for row in rows if row.filled]


def _clean(text: str) -> str:
    """Without padding, and without the wrappings that keep a spreadsheet from interpreting text."""
    text = " ".join(text.translate(_INVISIBLE).translate(_NARROW).split())
    return re.sub(r"""^'(?=[=+\-@\d])|^="(.*)"$""", r"\1", text)


def _workbook(raw: bytes, name: str | None) -> list[Row]:
    from openpyxl import load_workbook

    try:
        parts = zipfile.ZipFile(io.BytesIO(raw)).infolist()
        _check_bytes(sum(part.file_size for part in parts if "/media/" not in part.filename), "unpacked, the workbook")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            values, formulas = (load_workbook(io.BytesIO(raw), True, data_only=flag) for flag in (True, False))
            sheets = {sheet.title: _sheet(sheet, formulas[sheet.title]) for sheet in values.worksheets}
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"this is not a readable xlsx workbook ({error}); save it as xlsx or CSV") from None
    if name is not None:
        for title, rows in sheets.items():
            if title.strip().casefold() == name.strip().casefold():
                return rows
        raise unknown("sheet", name, sheets)
    titles = [title for title, rows in sheets.items() if rows and values[title].sheet_state == "visible"]
    titles = [t for t in titles if any(is_quantity(c) for row in sheets[t] for c in row.cells)] or titles
    if len(titles) > 1:
        raise InputError(f"several sheets hold data; choose one with 'sheet': {', '.join(titles)}")
    return sheets[titles[0]] if titles else []


def _sheet(values: Any, formulas: Any) -> list[Row]:
    rows, count = [], 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # or each row would be as wide as the widest, or as the file claims
    for line, (cells, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), start=1):
        check_cells(count := count + max(len(cells), 1))
        rows.append(Row(line, [_value(cell, source) for cell, source in zip(cells, sources, strict=True)]))
    return [row for row in rows if row.filled]


def _value(cell: Any, source: Any) -> Cell:
    value = cell.value
    if source.data_type == "f":
        if re.fullmatch(r"=(-[\d.]+\+|\+[\d.]+-)[\d.]+", str(source.value)):
            return str(source.value[1:])  # a size class such as -2+1, which Excel took for a sum
        if value is None and cell.data_type == "n":
            raise InputError(
                "the formula has no stored result; open the workbook in a spreadsheet and save it",
                f"cell {cell.coordinate}",
            )
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
            return f"{100 * value:.14e}%"
        return float(value)
    return "" if value is None else _clean(str(value))
