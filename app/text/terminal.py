"""Results and progress on a terminal. Users' text is never read as markup."""

from __future__ import annotations

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from textwrap import fill
from types import ModuleType
from typing import TYPE_CHECKING

from solidsheet.data.cautions import coded, grave_codes
from solidsheet.flowsheets.progress import listening

if TYPE_CHECKING:
    from rich.console import Console

    from solidsheet.flowsheets.result import Result
    from solidsheet.text.sheets import Sheet

__all__ = ["print_result", "progress_display"]

_QUIET_SECONDS = 5.0
_NARROWEST = 20


@contextmanager
def progress_display() -> Iterator[None]:
    """Show progress on standard error: a live line on a terminal, otherwise a line every few seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def line(text: str, done: int | None, total: int | None) -> None:
            nonlocal last
            if time.monotonic() - last > _QUIET_SECONDS:
                print(f"{text} ({done}/{total})" if total else text, file=sys.stderr, flush=True)
                last = time.monotonic()

        with listening(line):
            yield
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = BarColumn(20), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("loading", total=None)
        with listening(lambda text, done, total: progress.update(task, description=text, completed=done, total=total)):
            yield


def _widths(sheet: Sheet) -> list[int]:
    columns = zip(sheet.header, *sheet.rows, strict=True)
    return [max(len(line) for cell in column for line in cell.split("\n")) for column in columns]


def _folded(text: str, width: int) -> str:
    """Text or a path in lines of this width, broken after a space or a dot if it can be."""
    lines = [""]
    for piece in re.findall(rf"[^ .]{{0,{width - 2}}}[ .]?", text) if len(text) > width else [text]:
        if lines[-1].strip() and len(lines[-1] + piece.rstrip()) > width:
            lines.append(" ")
        lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)


def _fitted(sheet: Sheet, width: int) -> Sheet:
    """The sheet with its widest labels folded, if that brings it within this width or they would fill half of it."""
    widths = _widths(sheet)
    excess = sum(widths) + 2 * (len(widths) - 1) - width
    if excess <= 0 or not sheet.labels:
        return sheet
    k = widths.index(max(widths[: sheet.labels]))
    room = widths[k] - excess if widths[k] - excess >= _NARROWEST else max(width // 2, _NARROWEST)
    return replace(sheet, rows=[[*row[:k], _folded(row[k], room), *row[k + 1 :]] for row in sheet.rows])


def _parts(sheet: Sheet, width: int) -> list[list[int]]:
    """The columns of each of the tables that a sheet needs in this width. All begin with its key columns."""
    widths, keys = _widths(sheet), list(range(sheet.keys or sheet.labels))
    parts: list[list[int]] = [[]]
    for column in range(len(keys), len(widths)):
        if parts[-1] and sum(widths[k] + 2 for k in [*keys, *parts[-1], column]) - 2 > width:
            parts.append([])
        parts[-1].append(column)
    return [keys + part for part in parts]


def _print_sheet(console: Console, sheet: Sheet) -> None:
    from rich import box
    from rich.table import Table

    sheet = _fitted(sheet, console.width)
    widths = _widths(sheet)
    for number, columns in enumerate(_parts(sheet, console.width)):
        tight = sum(widths[k] + 3 for k in columns) - 3 > console.width
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0 if tight else 1))
        for k in columns:
            table.add_column(sheet.header[k], justify="left" if k < sheet.labels else "right", overflow="fold")
        for row in sheet.rows:
            if not number or any(row[k] not in ("", "-") for k in columns if k >= sheet.labels):
                table.add_row(*(row[k] for k in columns))
        console.print(f"\n{sheet.title}{' (continued)' * bool(number)}", style="bold")
        console.print(table)


def print_result(result: Result, command: ModuleType) -> None:
    """Print the streams and units, the command's own tables, and the verdict."""
    from rich.console import Console

    from solidsheet.text.sheets import stream_sheet, study_sheets, unit_sheets

    width = None if sys.stdout.isatty() or "COLUMNS" in os.environ else 140
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    console.print(result.case.title, style="bold")
    for sheet in (stream_sheet(result), *unit_sheets(result), *study_sheets(result, command)):
        if sheet.rows:
            _print_sheet(console, sheet)
    console.print()
    keys = [note for note in result.illustrative if " " not in note]
    for note in [*(note for note in result.illustrative if " " in note), *[", ".join(keys)] * bool(keys)]:
        text = fill(note, console.width, initial_indent="illustrative: ", subsequent_indent="  ")
        console.print(text, style="dim", soft_wrap=True)
    if result.balances:
        closures = ", ".join(f"{name} {error:.0e}" for name, error in result.balances.items())
        console.print(f"balances close to: {closures}; {sum(result.seconds.values()):.1f} s", style="dim")
    for warning in sorted(coded(result.warnings), key=lambda item: item.grave):  # the grave ones next to the status
        text = f"{'grave ' * warning.grave}warning: {warning} [{warning.code}]"
        console.print(text, style="red" if warning.grave else "yellow", soft_wrap=True)
    style = "red" if not result.ok or grave_codes(result.warnings) else "yellow" if result.warnings else "green"
    console.print(f"{result.verdict}: {result.message}", style=style, soft_wrap=True)
