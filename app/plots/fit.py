"""A fit as figures: data beside the model, and the residuals."""

from __future__ import annotations

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from solidsheet.flowsheets.result import Result
from solidsheet.plots.figures import axis_values, literal, new_figure, profile_figure
from solidsheet.text.sheets import in_its_units

__all__ = ["fit_figures"]


def _panels(rows: pd.DataFrame, curve: Axes, along: Axes, against: Axes) -> None:
    """Series of one kind: data and model, residuals along the same axis, and residuals against the model."""
    has_axis = rows["at"].notna().all()
    x, x_units = axis_values(
        rows["at"] if has_axis else range(1, len(rows) + 1), rows["at_units"].iloc[0] * int(has_axis)
    )
    both, units = axis_values([*rows.measured, *rows.model], rows.units.iloc[0])
    rows = rows.assign(x=x, measured=both[: len(rows)], model=both[len(rows) :], miss=rows.residual / rows["std"])
    for number, (name, series) in enumerate(rows.sort_values("x").groupby("series", sort=False)):
        colour = f"C{number % 10}"
        curve.plot(series.x, series.measured, "o", color=colour, markersize=4, label=literal(name))
        curve.plot(series.x, series.model, "-_", color=colour, linewidth=1)
        along.plot(series.x, series.miss, "o", color=colour, markersize=4)
        against.plot(series.model, series.miss, "o", color=colour, markersize=4)
    curve.set(xlabel=x_units if has_axis else "reading", ylabel=f"measured (dots) and model {units}".strip())
    curve.legend(frameon=False, fontsize="small")
    for panel, label in ((along, curve.get_xlabel()), (against, f"model {units}".strip())):
        panel.axhline(0, color="grey", linewidth=0.8)
        panel.set(xlabel=label, ylabel="residual / std")


@in_its_units
def fit_figures(result: Result) -> dict[str, Figure]:
    figures, tables = {}, result.study_tables
    if "residuals" in tables:
        kinds = [rows for _, rows in tables["residuals"].groupby(["units", "at_units"], sort=False)]
        figures["residuals"], axes = new_figure("Fit and residuals", len(kinds), 3)
        for number, rows in enumerate(kinds):
            _panels(rows, *axes[3 * number : 3 * number + 3])
    if "growth" in tables:
        figures["growth"] = profile_figure("Growth by inversion", tables["growth"])
    return figures
