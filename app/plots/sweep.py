"""Figures of sweeps and Pareto fronts. Points without a solution are marked, never bridged; those with warnings too."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from solidsheet.flowsheets.result import Result
from solidsheet.plots.figures import axis_values, literal, new_figure, scale
from solidsheet.text.marks import marks
from solidsheet.text.sheets import in_its_units
from solidsheet.text.studies import short

__all__ = ["axis", "figure_name", "pareto_figures", "sweep_figures"]

_MOST_LINES = 6
_MOST_PANELS = 12
_MARKERS = {"unstable": ("s", "C3"), "grave warning": ("^", "C3"), "warning": ("o", "C1")}


def axis(values: ArrayLike, path: str, si: str) -> tuple[np.ndarray, str]:
    """SI values in engineering units, and the label for them."""
    numbers, units = axis_values(values, si, path)
    return numbers, literal(f"{short(path)}, {units}".rstrip(", "))


def figure_name(kind: str, path: str, taken: dict[str, Figure]) -> str:
    """A name for a figure of a path or formula that makes a legal file name, and is not yet taken."""
    name = kind + "_" + re.sub(r"[^\w.]+", "_", path, flags=re.ASCII)[:80]
    return f"{name}_{len(taken)}" if name in taken else name


@in_its_units
def sweep_figures(result: Result) -> dict[str, Figure]:
    """For each output: lines over one input, contours over two, or else a scatter against each."""
    about, figures = result.sweep, dict[str, Figure]()
    if about is None:
        return figures
    table, units = result.study_tables["points"], about.units
    varied = [path for path in about.vary if table[path].nunique() > 1]
    on_grid, named = about.shape is not None, "name" in table
    for path in about.outputs:
        if path in about.vary or table[path].isna().all():
            continue
        if not varied:
            figure = _bars(result.case.title, table, path, units)
        elif len(varied) == 1:
            figure = _lines(result.case.title, table, varied[0], "name" if named else None, path, units)
        elif len(varied) == 2 and on_grid and not named:
            few, many = sorted(varied, key=lambda item: table[item].nunique())
            figure = _contours(result.case.title, table, varied, path, units)
            if table[few].nunique() <= _MOST_LINES:
                figures[figure_name("lines", path, figures)] = _lines(result.case.title, table, many, few, path, units)
        else:
            figure = _scatter(result.case.title, table, varied[:_MOST_PANELS], path, units)
        figures[figure_name("sweep", path, figures)] = figure
    return figures


def _mark_missing(panel: Axes, x: np.ndarray) -> None:
    if len(x):
        panel.plot(
            x, np.zeros(len(x)), "x", label="no value", color="C3", clip_on=False, transform=panel.get_xaxis_transform()
        )


def _mark_warned(panel: Axes, table: pd.DataFrame, x: np.ndarray, y: np.ndarray) -> bool:
    """Ring the table's points that are unstable or have warnings, and say whether there are any."""
    kinds = np.array([mark.kind for mark in marks(table.to_dict("records"))])
    kinds[np.isnan(x + y)] = ""
    for kind, (marker, colour) in _MARKERS.items():
        if (rows := kinds == kind).any():
            panel.plot(
                x[rows], y[rows], marker, color=colour, fillstyle="none", markersize=9, clip_on=False, label=kind
            )
    return any(kinds)


def _bars(title: str, table: pd.DataFrame, path: str, units: dict[str, str]) -> Figure:
    figure, (panel,) = new_figure(title)
    values, label = axis(table[path], path, units[path])
    notes = np.where(np.isnan(values), table["status"], [mark.kind for mark in marks(table.to_dict("records"))])
    names = [
        f"{name} ({note})" if note else str(name)
        for name, note in zip(table.get("name", table.index), notes, strict=True)
    ]
    panel.barh(range(len(table)), np.nan_to_num(values), tick_label=[literal(name) for name in names])
    panel.set_xlabel(label)
    panel.invert_yaxis()
    return figure


def _lines(title: str, table: pd.DataFrame, along: str, by: str | None, path: str, units: dict[str, str]) -> Figure:
    figure, (panel,) = new_figure(title)
    table = table.sort_values(along, kind="stable")
    (x, x_label), (y, y_label) = (axis(table[item], item, units[item]) for item in (along, path))
    groups, heading = axis(table[by], by, units[by]) if by in units else (np.array(table.get(by, [""] * len(x))), "")
    for group in dict.fromkeys(groups):
        rows, name = groups == group, f"{group:.4g}" if heading else literal(group)
        panel.plot(x[rows], y[rows], marker="o", markersize=4 if rows.sum() <= 30 else 1, label=name or None)
    _mark_missing(panel, x[np.isnan(y)])
    panel.set(xlabel=x_label, ylabel=y_label, xscale=scale(x))
    if _mark_warned(panel, table, x, y) or by or np.isnan(y).any():
        panel.legend(title=heading or None, frameon=False, fontsize="small")
    return figure


def _contours(title: str, table: pd.DataFrame, varied: list[str], path: str, units: dict[str, str]) -> Figure:
    figure, (panel,) = new_figure(title)
    grid = table.drop_duplicates(varied).pivot(index=varied[1], columns=varied[0], values=path)
    (x, x_label), (y, y_label) = (axis(at, at.name, units[at.name]) for at in (grid.columns, grid.index))
    z, z_label = axis(grid.to_numpy(), path, units[path])
    filled = panel.contourf(x, y, np.ma.masked_invalid(z), levels=12)
    figure.colorbar(filled, ax=panel, label=z_label)
    rows, columns = np.nonzero(np.isnan(z))
    if len(rows):
        panel.plot(x[columns], y[rows], "x", color="C3", clip_on=False, label="no value")
    across, up = (axis(table[item], item, units[item])[0] for item in varied)
    if _mark_warned(panel, table, across, up) or len(rows):
        figure.legend(loc="outside lower right", ncols=4, frameon=False, fontsize="small")
    panel.set(xlabel=x_label, ylabel=y_label, xscale=scale(x), yscale=scale(y))
    return figure


def _scatter(title: str, table: pd.DataFrame, varied: list[str], path: str, units: dict[str, str]) -> Figure:
    across = min(len(varied), 3)
    figure, panels = new_figure(title, -(-len(varied) // across), across)
    y, y_label = axis(table[path], path, units[path])
    for panel, along in zip(panels, varied, strict=False):
        x, x_label = axis(table[along], along, units[along])
        panel.plot(x, y, ".")
        _mark_missing(panel, x[np.isnan(y)])
        _mark_warned(panel, table, x, y)
        panel.set(xlabel=x_label, ylabel=y_label, xscale=scale(x))
    if panels[0].get_legend_handles_labels()[0]:
        panels[0].legend(frameon=False, fontsize="small")
    for panel in panels[len(varied) :]:
        panel.remove()
    return figure


@in_its_units
def pareto_figures(result: Result) -> dict[str, Figure]:
    about = result.pareto
    if about is None:
        return {}
    table, (figure, (panel,)) = result.study_tables["front"], new_figure(result.case.title)
    paths, beaten = [goal.path for goal in about.objectives], table["dominated"].to_numpy()
    (y, y_label), (x, x_label) = (axis(table[path], path, about.units[path]) for path in paths)
    panel.plot(x[~beaten], y[~beaten], "o-", label="Pareto front")
    if beaten.any():
        panel.plot(x[beaten], y[beaten], "o", color="grey", fillstyle="none", label="dominated")
    _mark_warned(panel, table, x, y)
    panel.set(xlabel=x_label, ylabel=y_label)
    panel.legend(frameon=False, fontsize="small")
    return {"front": figure}
