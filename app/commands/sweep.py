"""Solve or optimise at many points: a grid, a Latin hypercube or a table of scenarios.

With --out the points are saved as they finish, and the same command resumes a sweep that was stopped.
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
    add = parser.add_argument
    forms = "an input's range; add :log for equal ratios, or list the values as PATH=A;B;C"
    add("--vary", action="append", metavar="PATH=LOW:HIGH:POINTS", help=f"{forms} (repeatable)")
    add("--of", action="append", metavar="PATH", help="a result or formula to tabulate and plot (repeatable)")
    add("--samples", type=int, metavar="N", help="a Latin hypercube of N points, in ranges given as PATH=LOW:HIGH")
    add("--seed", type=int, help="of the Latin hypercube (default 0)")
    options.add_scenarios(parser, "run")
    add("--optimize", action="store_true", help="optimise at each point")
    options.add_cluster(parser)


def run(plant: Plant, arguments: Namespace) -> Result:
    from solidsheet.studies.design.sweep import sweep

    chosen = options.given(arguments, "of", "samples", "seed", "scenarios", "optimize")
    return sweep(plant, options.ranges(arguments.vary), **chosen, **options.where(arguments))


def tables(result: Result) -> list[Sheet]:
    from solidsheet.text.studies import sweep_sheets

    return sweep_sheets(result)


def figures(result: Result) -> dict[str, Figure]:
    from solidsheet.plots.sweep import sweep_figures

    return sweep_figures(result)
