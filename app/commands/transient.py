"""Follow the plant in time, as the case's [transient] says.

With nothing to start from and nothing to change, the steady state is disturbed a little and followed until it settles.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from solidsheet.data.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from solidsheet.flowsheets.result import Result
    from solidsheet.plant import Plant
    from solidsheet.text.sheets import Sheet


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--until", metavar="TIME", help="when to stop, as in '2 h'; by default, when it has settled")
    add(
        "--step",
        action="append",
        metavar="PATH=VALUE[@TIME]",
        help="step an input, at the start or later, in place of the case's changes; repeatable",
    )
    add("--record", action="append", metavar="PATH", help="add a path or formula to the time series; repeatable")
    add("--points", type=int, metavar="N", help="number of times reported")


def _step(text: str) -> dict[str, Any]:
    path, _, rest = text.rpartition("=")
    value, _, time = rest.partition("@")
    if not path.strip() or not value.strip():
        raise InputError(f"expected PATH=VALUE@TIME, as in 'units.mill.power=1 kW@10 min', not '{text}'", "--step")
    return {"path": path.strip(), "to": value.strip(), "at": time.strip() or "0 s"}


def run(plant: Plant, arguments: Namespace) -> Result:
    from solidsheet.studies.dynamics.transient import transient

    changes = arguments.step and [_step(text) for text in arguments.step]
    return transient(plant, until=arguments.until, changes=changes, record=arguments.record, points=arguments.points)


def tables(result: Result) -> list[Sheet]:
    from solidsheet.text.dynamics import dynamic_sheets

    return dynamic_sheets(result)


def figures(result: Result) -> dict[str, Figure]:
    from solidsheet.plots.dynamics import dynamic_figures

    return dynamic_figures(result)
