"""`--out`: a result as a folder of files, written whole or not at all."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from solidsheet.data.spreadsheet import write_csv, write_xlsx
from solidsheet.flowsheets.result import Result
from solidsheet.output.folder import replacing
from solidsheet.output.report import report_page
from solidsheet.plots import figures as plots
from solidsheet.text.sheets import study_sheets

__all__ = ["write_report"]


def _file_name(name: str) -> str:
    """A table's name holds a unit's, which may be anything."""
    return re.sub(r"[^\w.-]", lambda match: f"%{ord(match[0]):02X}", name)


def _pictures(figures: Mapping[str, Figure]) -> dict[str, bytes]:
    pictures = {}
    for name, figure in figures.items():
        figure.savefig(buffer := io.BytesIO(), format="png")
        pictures[name] = buffer.getvalue()
    return pictures


def _summary(result: Result) -> pd.DataFrame:
    rows: list[tuple[str, Any]] = [("title", result.case.title), ("status", result.status), ("message", result.message)]
    rows += [("units", "SI throughout"), *((f"{name} imbalance", error) for name, error in result.balances.items())]
    rows += [("warning", text) for text in result.warnings] + [("illustrative", text) for text in result.illustrative]
    return pd.DataFrame(rows, columns=["item", "value"])


def _named_files(item: object, folder: Path) -> list[Path]:
    """The data files that part of a case refers to."""
    if isinstance(item, Mapping):
        own = [folder / item[key] for key in ("file", "path") if isinstance(item.get(key), str | Path)]
        return own + _named_files(list(item.values()), folder)
    return [file for inner in item for file in _named_files(inner, folder)] if isinstance(item, list) else []


def write_report(
    result: Result, directory: str | os.PathLike[str], command: ModuleType | None = None, inputs: Sequence[Path] = ()
) -> list[str]:
    """Write result.json, report.html, result.xlsx, each table as CSV and each figure as PNG.

    No file of the user's is replaced, nor the case's file, its data or `inputs`: the result's file gets another name,
    and the result a warning. Returns the names of earlier results' files that stay.
    """
    kept: list[str] = []
    renamed: dict[str, str] = {}
    case = result.case
    inputs = [
        file
        for file in (*inputs, Path(case.file or ""), *_named_files(case.document, case.folder))
        if os.path.isfile(file)
    ]
    own = _pictures(command.figures(result)) if command is not None and hasattr(command, "figures") else {}
    common, tables = _pictures(plots.figures(result)), result.tables()
    with replacing(directory, inputs, kept, renamed) as folder:
        result.save(folder / "result.json")
        (folder / "report.html").write_text(report_page(result, common, own, study_sheets(result, command)), "utf-8")
        write_xlsx({"summary": _summary(result), **tables}, folder / "result.xlsx")
        for name, table in tables.items():
            write_csv(table, folder / f"{_file_name(name)}.csv")
        for name, picture in (common | own).items():
            (folder / f"{_file_name(name)}.png").write_bytes(picture)
        for name, text in result.files.items():
            (folder / name).write_text(text, "utf-8")
    for name, other in renamed.items():
        text = f"this file is yours, or an input, so it is left as it is; the result's is {other}"
        result.warn("note", text, os.path.join(directory, name))
    return kept
