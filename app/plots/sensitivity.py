"""Figures of sensitivities: tornadoes, global indices and histograms."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from solidsheet.flowsheets.result import Result
from solidsheet.plots.figures import literal, new_figure
from solidsheet.plots.sweep import axis, figure_name
from solidsheet.text.sheets import in_its_units
from solidsheet.text.studies import short

__all__ = ["sensitivity_figures"]

_MOST_BARS = 15


@in_its_units
def sensitivity_figures(result: Result) -> dict[str, Figure]:
    """One figure for each result of a sensitivity study, by name."""
    tables, figures = result.study_tables, dict[str, Figure]()
    kinds = ("sensitivities", "tornado", _tornado), ("morris", "morris", _morris), ("sobol", "sobol", _sobol)
    for key, name, draw in kinds:
        for path, rows in tables[key].groupby("of", sort=False) if key in tables else ():
            figure, (panel,) = new_figure(path)
            draw(panel, rows)
            figure.legend(loc="outside lower right", ncols=2, frameon=False, fontsize="small")
            figures[figure_name(name, path, figures)] = figure
    for path, row in tables["statistics"].iterrows() if "statistics" in tables else ():
        if row["samples"]:
            figure, (panel,) = new_figure(result.case.title)
            _histogram(panel, *axis(tables["samples"][path].dropna(), path, row["units"]))
            figures[figure_name("histogram", path, figures)] = figure
    return figures


def _ranked(panel: Axes, table: pd.DataFrame, column: str) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows that matter most, and where each is drawn, largest on top."""
    rows = table.dropna(subset=column).sort_values(column, key=abs).tail(_MOST_BARS)
    rows = rows[rows[column].abs() >= 1e-6 * rows[column].abs().max()]
    panel.set_yticks(range(len(rows)), [literal(short(path)) for path in rows["wrt"]], fontsize="small")
    return rows, np.arange(len(rows))


def _tornado(panel: Axes, table: pd.DataFrame) -> None:
    rows, places = _ranked(panel, table, "elasticity")
    panel.barh(places, rows["elasticity"], label="input up 1 %")
    panel.barh(places, -rows["elasticity"], label="input down 1 %")
    panel.axvline(0, color="black", linewidth=0.8)
    panel.set_xlabel("change of the result, %")


def _morris(panel: Axes, table: pd.DataFrame) -> None:
    rows, places = _ranked(panel, table, "mu_star")
    si = rows["of_units"].iloc[0]
    values = rows[["mu_star", "mu_star_conf", "sigma"]].to_numpy().T
    (size, margin, spread), label = axis(values, "change across the input's range", "delta K" if si == "K" else si)
    panel.barh(places + 0.2, size, 0.4, xerr=margin, label="mean size")
    panel.barh(places - 0.2, spread, 0.4, label="standard deviation")
    panel.set_xlabel(label)


def _sobol(panel: Axes, table: pd.DataFrame) -> None:
    rows, places = _ranked(panel, table, "total")
    panel.barh(places + 0.2, rows["first"], 0.4, xerr=rows["first_conf"], label="alone")
    panel.barh(places - 0.2, rows["total"], 0.4, xerr=rows["total_conf"], label="with interactions")
    panel.set_xlabel("share of the variance")


def _histogram(panel: Axes, values: np.ndarray, label: str) -> None:
    spread = np.ptp(values) > 1e-9 * np.abs(values).max()
    panel.hist(values if spread else np.full(len(values), values[0]), bins=min(50, int(len(values) ** 0.5) + 1))
    panel.vlines(
        np.percentile(values, [5, 95]), 0, 1, "black", "--", transform=panel.get_xaxis_transform(), label="5 and 95 %"
    )
    panel.set(xlabel=label, ylabel="samples")
    panel.figure.legend(loc="outside lower right", frameon=False, fontsize="small")
