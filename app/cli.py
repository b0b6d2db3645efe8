"""The command line. Exit status: 0 solved, 1 no solution found, 2 bad input."""

from __future__ import annotations

import argparse
import gc
import json
import logging
import os
import runpy
import sys
import tomllib
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import solidsheet
from solidsheet.commands import COMMANDS
from solidsheet.data.errors import InputError

if TYPE_CHECKING:
    from solidsheet.flowsheets.result import Result

__all__ = ["main", "program"]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="solidsheet", description="Flowsheets for processes with particles.")
    parser.add_argument("--version", action="version", version=f"solidsheet {solidsheet.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    about = "List the shipped cases, or print one to start from."
    commands.add_parser("examples", help=about, description=about).add_argument("name", nargs="?", metavar="NAME")
    about = "Print a material's table for a case, fitted to the chemicals and thermo packages."
    material = commands.add_parser("material", help=about, description=about)
    material.add_argument("name", nargs="+", metavar="NAME", help="a name, formula or CAS number")
    for name in COMMANDS:
        module = import_module(f"solidsheet.commands.{name}")
        about = module.__doc__ or ""
        command = commands.add_parser(name, help=about.partition("\n")[0], description=about)
        command.set_defaults(module=module)
        command.add_argument("case", metavar="CASE", help="a TOML file, or the name of a shipped case")
        if hasattr(module, "add_arguments"):
            module.add_arguments(command)
        add = command.add_argument_group("common options").add_argument
        add("--set", action="append", default=[], metavar="PATH=VALUE", help="change a key; no value removes it")
        add("--classes", type=int, metavar="N", help="number of size classes")
        add("--json", action="store_true", help="print one JSON object, in SI units, and nothing else")
        add("--out", metavar="DIR", help="write a report, a workbook, tables, plots and JSON to this folder")
        add("--start", metavar="RESULT", help="start from a saved result: its file or folder")
        add("--check-grid", action="store_true", help="estimate the discretisation error of each figure")
        add("--plugin", action="append", default=[], metavar="FILE", help="a Python file that registers your own units")
        add("--time-limit", type=_seconds, metavar="SECONDS", help="give up after this long")
    return parser


def _seconds(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError("must be above zero")
    return float(text)


def _changes(settings: Sequence[str]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for setting in settings:
        path, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or not path:
            raise InputError(f"expected PATH=VALUE, as in 'units.upper.cut_size=2.2 mm', not '{setting}'", "--set")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            value = text or None
        changes[path.replace('"', "")] = value
    return changes


def _examples(arguments: argparse.Namespace) -> int:
    from solidsheet.flowsheets.examples import example_file, examples

    if arguments.name is not None:
        sys.stdout.write(example_file(arguments.name).read_text("utf-8"))
        return 0
    titles = examples()
    for example, title in titles.items():
        print(f"{example:{max(map(len, titles))}}  {title}")
    return 0


def _material(arguments: argparse.Namespace) -> int:
    from solidsheet.properties.databank.entries import material_text

    sys.stdout.write(material_text(" ".join(arguments.name)))
    return 0


def _work(arguments: argparse.Namespace) -> Result:
    from solidsheet.text.terminal import progress_display

    # Libraries print and log to standard output, which belongs to the result.
    with progress_display(), redirect_stdout(sys.stderr):
        for file in arguments.plugin:
            if not os.path.isfile(file):
                raise InputError("there is no such file", "--plugin", file)
            runpy.run_path(file, run_name="solidsheet_plugin")
        logging.disable(logging.ERROR)  # Pyomo logs any exception that passes through a build, Ctrl-C too
        try:
            plant = solidsheet.load(arguments.case, _changes(arguments.set), arguments.classes)
        finally:
            logging.disable(logging.NOTSET)
        if arguments.start is not None:
            plant.start_from(solidsheet.load_result(arguments.start))

        from solidsheet.plant import in_its_terms
        from solidsheet.solver.deadline import OutOfTime, time_limit

        try:
            with time_limit(arguments.time_limit):
                result = in_its_terms(arguments.module.run)(plant, arguments)
                return plant.check_grid(result) if arguments.check_grid else result
        except OutOfTime as stop:
            return solidsheet.Result("failed", str(stop), plant.case)


def _command(arguments: argparse.Namespace) -> int:
    result, problem = _work(arguments), None
    if arguments.out is not None:
        from solidsheet.output.export import write_report

        scenarios = getattr(arguments, "scenarios", None)
        inputs = [Path(scenarios)] if isinstance(scenarios, str) else []
        try:
            if kept := write_report(result, arguments.out, arguments.module, inputs):
                print(f"note: {arguments.out} still has, from an earlier run: {', '.join(kept)}", file=sys.stderr)
        except InputError as error:
            problem = error  # the result is still printed, so that it is not lost
    if arguments.json:
        sys.stdout.writelines(result.json_parts())
        print()
    else:
        from solidsheet.text.terminal import print_result

        print_result(result, arguments.module)
        page = os.path.join(arguments.out or "", "report.html")
        if arguments.out is not None and problem is None and all(item.place != page for item in result.warnings):
            sys.stdout.flush()
            print(f"report: {page}", file=sys.stderr)
    if problem is not None:
        print(f"error: {problem}", file=sys.stderr)
        return 2

    from solidsheet.solver.deadline import INTERRUPTED

    return 0 if result.ok else 130 if result.message.startswith(INTERRUPTED) else 1


def _stop(arguments: argparse.Namespace, message: str, status: int) -> int:
    print(f"error: {message}", file=sys.stderr)
    if getattr(arguments, "json", False):
        print(json.dumps({"format": 1, "status": "failed", "message": message}))
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    arguments = _parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        status = {"examples": _examples, "material": _material}.get(arguments.command, _command)(arguments)
        sys.stdout.flush()
    except InputError as error:
        where = "" if error.file or not hasattr(arguments, "case") else f"{arguments.case}: "
        return _stop(arguments, f"{where}{error}", 2)
    except KeyboardInterrupt:
        return _stop(arguments, "interrupted", 130)
    except MemoryError:
        return _stop(arguments, "the memory's limit is reached; use fewer size classes, steps or points", 2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return status


def program() -> int:
    """`main` in a process of its own, which need not look for garbage as often, nor at all on its way out."""
    gc.set_threshold(200_000)
    try:
        return main()
    finally:
        gc.freeze()
