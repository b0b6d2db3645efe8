"""Trace the trade-off between two objectives, within the case's [optimize].

If only one objective is given, the other is the case's own.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from solidsheet.commands import study_options as options

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from solidsheet.flowsheets.result import Result
    from solidsheet.plant import Plant
    from solidsheet.text.sheets import Sheet


def add_arguments(parser: ArgumentParser) -> None:
    for sense in ("minimize", "maximize"):
        parser.add_argument(f"--{sense}", action="append", metavar="PATH", help="a result or formula (repeatable)")
    parser.add_argument("--points", type=int, metavar="N", help="number of points on the front (default 11)")
    options.add_cluster(parser)


def run(plant: Plant, arguments: Namespace) -> Result:
    from solidsheet.studies.design.pareto import pareto

    return pareto(plant, **options.given(arguments, "minimize", "maximize", "points"), **options.where(arguments))


def tables(result: Result) -> list[Sheet]:
    from solidsheet.text.studies import pareto_sheets

    return pareto_sheets(result)


def figures(result: Result) -> dict[str, Figure]:
    from solidsheet.plots.sweep import pareto_figures

    return pareto_figures(result)
