"""Say whether the plant can hold its steady state, from the eigenvalues of the whole flowsheet."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from solidsheet.commands.transient import figures, tables
from solidsheet.data.errors import InputError

if TYPE_CHECKING:
    from solidsheet.flowsheets.result import Result
    from solidsheet.plant import Plant

__all__ = ["add_arguments", "figures", "run", "tables"]


def add_arguments(parser: ArgumentParser) -> None:
    about = "map the verdict over an input; give it once or twice"
    parser.add_argument("--vary", action="append", metavar="PATH=LOW:HIGH:POINTS", help=about)


def _axis(text: str) -> tuple[str, list[str | int]]:
    path, _, rest = text.rpartition("=")
    parts = [part.strip() for part in rest.split(":")]
    if len(parts) != 3 or not parts[2].isdecimal():
        raise InputError(f"expected PATH=LOW:HIGH:POINTS, as in 'units.mill.power=1 kW:2 kW:9', not '{text}'", "--vary")
    return path.strip(), [*parts[:2], int(parts[2])]


def run(plant: Plant, arguments: Namespace) -> Result:
    from solidsheet.studies.dynamics.stability import stability

    return stability(plant, arguments.vary and dict(map(_axis, arguments.vary)))
