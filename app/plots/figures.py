"""Figures of a result. They need no display."""

from __future__ import annotations

import math
import re
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from solidsheet.data.quantities import column_units
from solidsheet.flowsheets.result import Result
from solidsheet.text.sheets import in_its_units, visible_streams

__all__ = ["axis_values", "figures", "literal", "new_figure", "profile_figure", "scale"]

_COLOURS = 10


def literal(text: str) -> str:
    """Text that matplotlib will not read as mathematics, nor hide from a legend."""
    return re.sub(r"^_", " _", text.replace("$", r"\$"))


def new_figure(title: str, rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, in reading order."""
    figure = Figure(figsize=(2 + 4.5 * columns, 1 + 3.2 * rows), dpi=110, layout="constrained")
    figure.suptitle(literal(title))
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in axes:
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def axis_values(values: ArrayLike, si: str, path: str = "") -> tuple[np.ndarray, str]:
    """SI values of a path in the units for showing them, and the name of those."""
    numbers = np.asarray(values, dtype=float)
    units, convert = column_units(numbers[np.isfinite(numbers)].tolist(), si, path=path)
    return convert(numbers), units


def scale(x: np.ndarray) -> str:
    """Logarithmic for values that are spaced so."""
    levels = np.unique(x)
    wide = len(levels) > 2 and levels[0] > 0 and levels[-1] > 10 * levels[0]
    return "log" if wide and np.median(levels) < 0.75 * (levels[0] + levels[-1]) / 2 else "linear"


def _passing(found: dict[str, Any]) -> np.ndarray:
    return np.append(0, np.cumsum(found["mass_fractions"]))


def _curves(result: Result) -> list[tuple[list[str], dict[str, Any]]]:
    """The size distributions that can be told apart in a plot, each with the streams that have it."""
    curves: list[tuple[list[str], dict[str, Any]]] = []
    for name, found in visible_streams(result).items():
        if not found["mass_fractions"]:
            continue
        for names, other in curves:
            if found["size_edges"] == other["size_edges"] and np.abs(_passing(found) - _passing(other)).max() < 5e-3:
                names.append(name)
                break
        else:
            curves.append(([name], found))
    return curves


def _draw_sizes(density: Any, passing: Any, curves: list[tuple[list[str], dict[str, Any]]]) -> None:
    smallest, largest = min(found["d10"] for _, found in curves), max(found["d90"] for _, found in curves)
    logarithmic = largest > 20 * smallest
    units, convert = column_units([largest], "m", path="size")
    ends = [np.interp([1e-3, 0.998], _passing(found), found["size_edges"]) for _, found in curves]
    low, high = 0.8 * np.min(ends), 1.1 * np.max(ends)
    for names, found in curves:
        edges, fractions = convert(np.array(found["size_edges"])), np.array(found["mass_fractions"])
        middles = (edges[1:] + edges[:-1]) / 2
        density.plot(middles, fractions / np.diff(edges) * (middles if logarithmic else 1))
        label = ", ".join(names if len(names) < 5 else [*names[:3], f"{len(names) - 3} more"])
        passing.plot(edges, 100 * _passing(found), label=literal(fill(label, 26, max_lines=3, placeholder="…")))
    density.set_ylabel("mass fraction per ln(size)" if logarithmic else f"mass fraction per {units}")
    passing.set_ylabel("mass passing, %")
    for panel in (density, passing):
        panel.set(xlabel=f"diameter, {units}", xscale="log" if logarithmic else "linear")
        panel.set_xlim(convert(max(low, smallest / 5) if logarithmic else low), convert(high))
    passing.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")


def size_figure(result: Result) -> Figure | None:
    """The mass density and the cumulative curve of each stream with solids. Many are split into rows, by grid."""
    curves = _curves(result)
    if not curves:
        return None
    grids: dict[tuple[float, ...], list[tuple[list[str], dict[str, Any]]]] = {}
    for curve in curves:
        grids.setdefault(tuple(curve[1]["size_edges"]) if len(curves) > _COLOURS else (), []).append(curve)
    rows = []
    for group in grids.values():
        count = math.ceil(len(group) / math.ceil(len(group) / _COLOURS))
        rows += [group[first : first + count] for first in range(0, len(group), count)]
    figure, axes = new_figure(result.case.title, len(rows), 2)
    for density, passing, row in zip(axes[::2], axes[1::2], rows, strict=True):
        _draw_sizes(density, passing, row)
    return figure


def _name_and_units(column: str) -> tuple[str, str]:
    name, _, units = column.partition(" [")
    return name, units.rstrip("]")


def profile_figure(name: str, table: pd.DataFrame) -> Figure:
    """A unit's table against its first column, with one panel for each kind of units."""
    panels: dict[str, list[str]] = {}
    for column in table.columns[1:]:
        panels.setdefault(_name_and_units(column)[1], []).append(column)
    across = min(len(panels), 2)
    figure, axes = new_figure(name, -(-len(panels) // across), across)
    x_name, x_si = _name_and_units(table.columns[0])
    x, x_units = axis_values(table.iloc[:, 0], x_si)
    for panel, (si, columns) in zip(axes, panels.items(), strict=False):
        y, units = axis_values(table[columns].to_numpy().ravel(), si)
        names = [literal(_name_and_units(column)[0]) for column in columns]
        panel.plot(x, y.reshape(len(x), -1), label=names if len(names) > 1 else None)
        y_label = units if len(names) > 1 else f"{names[0]}, {units}".rstrip(", ")
        panel.set(xlabel=literal(f"{x_name}, {x_units}".rstrip(", ")), ylabel=y_label, xscale=scale(x))
        if si == "1/m4" and y.max() > 0:  # a population density is read on a logarithmic scale
            panel.set(yscale="log", ylim=(max(y.min(), 1e-8 * y.max()) / 2, 2 * y.max()))
        if len(names) > 1:
            panel.legend(frameon=False, fontsize="small")
    for panel in axes[len(panels) :]:
        panel.remove()
    return figure


@in_its_units
def figures(result: Result) -> dict[str, Figure]:
    """The figures that any result has, by name."""
    sizes = size_figure(result)
    found = {} if sizes is None else {"sizes": sizes}
    varying = {name: table for name, table in result.profiles.items() if (table.iloc[:, 1:].nunique() > 1).any()}
    return found | {name: profile_figure(name, table) for name, table in varying.items()}
