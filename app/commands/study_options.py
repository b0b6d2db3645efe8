"""The command-line options that several studies share."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, _ActionsContainer
from collections.abc import Sequence
from typing import Any

from solidsheet.data.errors import InputError

__all__ = ["add_cluster", "add_scenarios", "given", "ranges", "refuse", "where"]


def add_cluster(parser: ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--workers", type=int, metavar="N", help="run the points on a local Dask cluster")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run the points on this Dask cluster")


def add_scenarios(parser: _ActionsContainer, purpose: str) -> None:
    about = f"{purpose} the case's [scenarios], or those of a CSV or xlsx file"
    parser.add_argument("--scenarios", nargs="?", const=True, default=False, metavar="FILE", help=about)


def where(arguments: Namespace) -> dict[str, Any]:
    """Where a study's points are run and saved."""
    return {"out": arguments.out, "workers": arguments.workers, "scheduler": arguments.scheduler}


def given(arguments: Namespace, *names: str) -> dict[str, Any]:
    """Those of the options that were given."""
    values = {name: getattr(arguments, name) for name in names}
    return {name: value for name, value in values.items() if value is not None and value is not False}


def refuse(arguments: Namespace, reason: str, *names: str) -> None:
    """Raise InputError if one of these options was given, since it would have no effect."""
    for name in given(arguments, *names):
        raise InputError(reason, f"--{name}")


def ranges(options: Sequence[str] | None) -> dict[str, Any]:
    """Each `--vary` by path: LOW:HIGH:POINTS and the like as a tuple, and A;B;C as a list."""
    found: dict[str, Any] = {}
    for option in options or ():
        path, _, text = (part.strip() for part in option.rpartition("="))
        if not path or not text:
            example = "'units.upper.cut_size=2 mm:3 mm:11'"
            raise InputError(f"expected PATH=LOW:HIGH:POINTS, as in {example}, not '{option}'", "--vary")
        if path in found:
            raise InputError(f"'{path}' is given twice", "--vary")
        if ":" in text:
            low, high, *rest = (part.strip() for part in text.split(":"))
            found[path] = low, high, *(int(part) if part.isdecimal() and len(part) < 20 else part for part in rest)
        else:
            found[path] = [part.strip() for part in text.split(";")]
    return found
