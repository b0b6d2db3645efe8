"""Show how results depend on inputs: exact derivatives, global indices or Monte Carlo.

The methods morris, sobol and monte-carlo draw the inputs of the case's [uncertainty], or those of --vary.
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
    add("--of", action="append", metavar="PATH", help="a result or formula (repeatable)")
    add("--wrt", action="append", metavar="PATH", help="an input (repeatable; default all)")
    add("--optimize", action="store_true", help="derivatives of the optimum, with the decisions following")
    add("--method", choices=("local", "morris", "sobol", "monte-carlo"), default="local", help="(default local)")
    add("--vary", action="append", metavar="PATH=LOW:HIGH", help="an input drawn evenly from a range (repeatable)")
    add("--samples", type=int, metavar="N", help="default: 20 for morris, 256 for sobol, 500 for monte-carlo")
    add("--seed", type=int, help="of the samples (default 0)")
    options.add_cluster(parser)


def run(plant: Plant, arguments: Namespace) -> Result:
    if arguments.method == "local":
        from solidsheet.studies.analysis.sensitivity import sensitivity
        from solidsheet.studies.optimization.optimum_sensitivity import optimum_sensitivity

        reason = "needs --method morris, sobol or monte-carlo"
        options.refuse(arguments, reason, "vary", "samples", "seed", "workers", "scheduler")
        return (optimum_sensitivity if arguments.optimize else sensitivity)(plant, arguments.of, arguments.wrt)

    from solidsheet.studies.analysis.global_sensitivity import morris, sobol
    from solidsheet.studies.analysis.monte_carlo import monte_carlo

    options.refuse(arguments, "is for --method local; the others use --vary or [uncertainty]", "wrt", "optimize")
    study = {"morris": morris, "sobol": sobol, "monte-carlo": monte_carlo}[arguments.method]
    chosen = options.given(arguments, "samples", "seed") | options.where(arguments)
    return study(plant, arguments.of, options.ranges(arguments.vary), **chosen)


def tables(result: Result) -> list[Sheet]:
    from solidsheet.text.sheets import optimum_sheets
    from solidsheet.text.studies import sensitivity_sheets

    return optimum_sheets(result) + sensitivity_sheets(result)


def figures(result: Result) -> dict[str, Figure]:
    from solidsheet.plots.sensitivity import sensitivity_figures

    return sensitivity_figures(result)
