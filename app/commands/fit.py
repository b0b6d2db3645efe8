"""Fit inputs to measured data, as the case's [fit] says.

With --out, fitted.toml is the case with the fitted values.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from solidsheet.flowsheets.result import Result
    from solidsheet.plant import Plant
    from solidsheet.text.sheets import Sheet


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jackknife", action="store_true", default=None, help="also refit without each reading in turn"
    )


def run(plant: Plant, arguments: Namespace) -> Result:
    return plant.fit(jackknife=arguments.jackknife)


def tables(result: Result) -> list[Sheet]:
    from solidsheet.text.fit import fit_sheets

    return fit_sheets(result)


def figures(result: Result) -> dict[str, Figure]:
    from solidsheet.plots.fit import fit_figures

    return fit_figures(result)
