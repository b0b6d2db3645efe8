"""Sieve analyses as laboratories save them, read into size classes and mass fractions."""

from __future__ import annotations

import math
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.measured.cells import Row
from solidsheet.data.measured.headers import fold, unit_of
from solidsheet.data.measured.layout import Column, Layout, is_total, read_layout, text_of
from solidsheet.data.measured.numerals import is_missing, is_quantity, split_quantity
from solidsheet.data.sieve.amounts import Entry, below_each_size, class_shares
from solidsheet.data.sieve.columns import (
    MASSES,
    amount_columns,
    basis_of,
    is_familiar,
    sample_column,
    size_columns,
)
from solidsheet.data.sieve.rows import Stack, read_stack

__all__ = ["SieveAnalysis", "read_sieve"]

_BASES = ("retained", "passing", "cumulative_retained")
_AGREEMENT = 0.02  # between the cumulative curves of two columns that describe one sample


@dataclass(frozen=True, eq=False)
class SieveAnalysis:
    """Mass `fractions`, which sum to one, between ascending `edges` in m. The pan's lower edge is zero."""

    edges: np.ndarray
    fractions: np.ndarray
    warnings: tuple[str, ...] = ()


def read_sieve(
    path: str | os.PathLike[str],
    *,
    sample: str | None = None,
    sheet: str | None = None,
    size_unit: str | None = None,
    basis: str | None = None,
    top_size: float | None = None,
    decimal: str | None = None,
) -> SieveAnalysis:
    """Read a sieve analysis from CSV, TSV or xlsx. What the file leaves ambiguous raises InputError.

    Args:
        sample: a name in the column "sample", or the header of one of several columns of amounts.
        sheet: one of a workbook's sheets.
        size_unit: a length such as "mm", or the mesh series "tyler" or "us", if the header lacks it.
        basis: "retained", "passing" (cumulative) or "cumulative_retained"; overrules the header.
        top_size: the upper edge in m of what lies on the coarsest sieve. By default the series of sieves is
            continued by one step, of at most a factor of two, with a warning.
        decimal: "." or ",", to settle numbers such as 1,234.
    """
    with located(file=str(path)):
        if basis is not None and (basis := re.sub("[ -]", "_", fold(basis)).replace("cumulative_p", "p")) not in _BASES:
            raise unknown("basis", basis, _BASES, "basis")
        layout = read_layout(Path(path), sheet, decimal, is_familiar)
        warnings = list(layout.warnings)
        names = sample_column(layout.columns)
        sizes = size_columns([column for column in layout.columns if column is not names])
        rows = _sample_rows(layout, names, sample) if names else layout.rows
        stack = read_stack(rows, sizes, size_unit, layout.title, warnings)
        others = [column for column in layout.columns if column is not names and column not in sizes]
        columns = _amount_columns(others, stack, None if names else sample, basis)
        edges, fractions = _distribution(stack, columns, basis, warnings)
        if fractions[-1] > 0:
            edges[-1] = _top_edge(edges[:-1], fractions[-1], top_size, warnings)
        else:
            del edges[-1], fractions[-1]
        if fractions[0] == 0:
            del edges[0], fractions[0]
    return SieveAnalysis(np.array(edges), np.array(fractions), tuple(warnings))


def _sample_rows(layout: Layout, column: Column, sample: str | None) -> list[Row]:
    """The rows of one sample. Its name need stand only in the first of them."""
    samples: dict[str, list[Row]] = {}
    name = ""
    for row in layout.rows:
        cell = row.cells[column.position]
        if cell != "" and not is_total(cell):
            name = next((known for known in samples if fold(known) == fold(text_of(cell))), text_of(cell))
        samples.setdefault(name, []).append(row)
    if sample is None and len(samples) > 1:
        raise InputError(f"there are several samples; choose one with 'sample': {', '.join(samples)}")
    for name, rows in samples.items():
        if sample is None or fold(name) == fold(sample):
            return rows
    raise unknown("sample", sample, samples)


def _amount_columns(columns: list[Column], stack: Stack, sample: str | None, basis: str | None) -> list[Column]:
    """The columns of one sample, the most direct first."""
    columns = [c for c in columns if any(is_quantity(row.cells[c.position]) for row, _ in stack.entries)]
    if sample is not None:
        chosen = [column for column in columns if fold(sample) in (fold(column.name), fold(column.header))]
        if not chosen:
            raise unknown("sample", sample, [column.header for column in columns])
    else:
        chosen = amount_columns(columns)
    if not chosen:
        raise InputError("no column of masses; head it, say, 'retained [g]' or 'passing [%]'")
    chosen = [column for column in chosen if basis_of(column) == basis] or chosen
    if len({(basis_of(column), column.unit) for column in chosen}) < len(chosen):
        headers = ", ".join(f"'{column.header}'" for column in chosen)
        raise InputError(f"there are several columns of amounts; choose one with 'sample': {headers}")
    return sorted(chosen, key=lambda c: (basis_of(c) not in ("", "retained"), c.unit not in MASSES))


def _distribution(
    stack: Stack, columns: list[Column], basis: str | None, warnings: list[str]
) -> tuple[list[float], list[float]]:
    """The classes of the first column, checked against the others."""
    first, *others = columns
    edges, fractions = _shares(stack, first, basis or basis_of(first), warnings)
    for column in others:
        try:
            other_edges, other = _shares(stack, column, basis_of(column), [])
        except InputError as error:
            warnings.append(f"column '{column.header}' is not used: {error.cause}")
            continue
        if other_edges != edges or np.abs(np.cumsum(other) - np.cumsum(fractions)).max() > _AGREEMENT:
            raise InputError(f"columns '{first.header}' and '{column.header}' disagree; choose one with 'sample'")
    return edges, fractions


def _shares(stack: Stack, column: Column, basis: str, warnings: list[str]) -> tuple[list[float], list[float]]:
    entries: list[Entry] = []
    for row, entry in stack.entries:
        cell = row.cells[column.position]
        if is_missing(cell) and basis not in ("", "retained") and entry.lower == 0 and entry.upper == math.inf:
            continue  # the pan has no point on a cumulative curve
        if cell in ("-", "–", "—") and basis in ("", "retained"):
            warnings.append(f"the dash in line {row.line} is read as nothing retained")
            entries.append(replace(entry, amount=0.0))
        else:
            entries.append(replace(entry, amount=_amount(row, column)))
    if stack.upper_bounds and basis in ("", "retained"):
        entries = below_each_size(entries)
    total, loss = (
        _amount(row, column) if row and not is_missing(row.cells[column.position]) else None
        for row in (stack.total, stack.loss)
    )
    if total and loss and basis in ("", "retained"):
        found = math.fsum(entry.amount for entry in entries)
        total = min(total, total - loss, key=lambda whole: abs(whole - found))
    try:
        return class_shares(entries, basis, column.unit, total, warnings)
    except InputError as error:
        raise InputError(error.cause, ", ".join(filter(None, (error.key, f"column '{column.header}'")))) from None


def _amount(row: Row, column: Column) -> float:
    cell = row.cells[column.position]
    number, word = split_quantity(cell) or (cell, "")
    with located(column.place(row)):
        if word and unit_of(word) != column.unit:
            raise InputError(f"'{cell}' is not in the column's unit; give the unit once, in the header")
        amount = column.notation.number(number)
        if amount < 0:
            raise InputError(f"the amount {amount:g} is negative")
    return amount


def _top_edge(edges: list[float], share: float, top_size: float | None, warnings: list[str]) -> float:
    coarsest = edges[-1]
    if top_size is not None:
        if not coarsest < top_size < math.inf:
            cause = f"{1e3 * top_size:g} mm is not above the coarsest sieve, {1e3 * coarsest:g} mm"
            raise InputError(cause, "top_size")
        return top_size
    top = coarsest * (min(coarsest / edges[-2], 2.0) if edges[-2] else 2.0)
    warnings.append(
        f"{100 * share:.3g} % lies on the coarsest sieve, {1e3 * coarsest:g} mm; "
        f"a top size of {1e3 * top:.4g} mm is assumed, which 'top_size' changes"
    )
    return top
