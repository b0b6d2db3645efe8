"""Find the best inputs within the limits of the case's [optimize]."""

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
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--starts", type=int, metavar="N", help="search from N starts, and keep the best optimum")
    options.add_scenarios(kind, "find one design for")
    kind.add_argument(
        "--wrt", action="append", metavar="PATH", help="show how the optimum moves with this (repeatable)"
    )
    parser.add_argument("--seed", type=int, help="of the starts (default 0)")
    options.add_cluster(parser)


def run(plant: Plant, arguments: Namespace) -> Result:
    from solidsheet.studies.design.robust import optimize_scenarios
    from solidsheet.studies.optimization.multistart import multistart
    from solidsheet.studies.optimization.optimum_sensitivity import optimum_sensitivity

    if arguments.starts is not None:
        return multistart(plant, **options.given(arguments, "starts", "seed"), **options.where(arguments))
    options.refuse(arguments, "needs --starts", "seed", "workers", "scheduler")
    if arguments.scenarios is not False:
        return optimize_scenarios(plant, arguments.scenarios)
    return optimum_sensitivity(plant, wrt=arguments.wrt) if arguments.wrt else plant.optimize()


def tables(result: Result) -> list[Sheet]:
    from solidsheet.text.dynamics import dynamic_sheets
    from solidsheet.text.sheets import optimum_sheets
    from solidsheet.text.studies import design_sheets, multistart_sheets, sensitivity_sheets

    kinds = optimum_sheets, multistart_sheets, design_sheets, sensitivity_sheets, dynamic_sheets
    return [sheet for kind in kinds for sheet in kind(result)]


def figures(result: Result) -> dict[str, Figure]:
    from solidsheet.plots.dynamics import dynamic_figures
    from solidsheet.plots.sensitivity import sensitivity_figures

    return sensitivity_figures(result) | dynamic_figures(result)
