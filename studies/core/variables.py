"""What a study varies and what it reports, by path."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.studies.core.problem import STEADY_KEYS, Limit, Problem, read_problem

__all__ = [
    "chosen_outputs",
    "expanded",
    "limit_path",
    "listed",
    "problem_keys",
    "restored",
    "steady_problem",
    "variable",
    "whole_number",
]

_LIMITS = "optimize.limits."
_FLOWS = {"solids": "solids_flow", "liquid": "liquid_flow"}


def listed(paths: str | Iterable[str] | None) -> list[str]:
    """One path or several, each once."""
    return [paths] if isinstance(paths, str) else list(dict.fromkeys(paths or ()))


def expanded(flowsheet: Flowsheet, paths: str | Iterable[str] | None) -> list[str]:
    """The paths, with an input that is a list replaced by its items."""
    return listed(item for path in listed(paths) for item in flowsheet.paths.expand(path))


def whole_number(number: object, key: str, least: int, most: int = 1_000_000) -> int:
    """A count or a seed, checked."""
    if isinstance(number, bool) or not hasattr(number, "__index__") or not least <= number.__index__() <= most:
        raise InputError(f"expected a whole number from {least} to {most:,}, not {number!r}", key)
    return number.__index__()


def limit_path(limit: Limit) -> str:
    """The path of a limit's bound, which is where the case file has it."""
    return f"{_LIMITS}{limit.quantity.path}.{limit.side}"


def variable(flowsheet: Flowsheet, path: str, problem: Problem | None = None) -> Quantity:
    """What gives the units and range of an input, or of a bound among the limits of `problem`."""
    if isinstance(path, str) and path.startswith(_LIMITS):
        if problem is None:
            raise InputError(f"'{path}' is a limit, which matters only to a study that optimises")
        limits = {limit_path(limit): limit.quantity for limit in problem.stated_limits}
        if path not in limits:
            raise unknown("limit", path, limits)
        return limits[path]
    flowsheet.input_variable(path)
    return flowsheet.paths[path]


def steady_problem(flowsheet: Flowsheet, changes: Mapping[str, Any]) -> Problem:
    """The case's [optimize] with these keys replaced, for a study that looks at steady states alone."""
    with located("optimize", flowsheet.case.file):
        checked_table(changes, STEADY_KEYS)
        for key in flowsheet.case.section("optimize"):
            if key not in STEADY_KEYS:
                raise InputError(f"only a plain optimisation heeds this; remove it with --set optimize.{key}=", key)
    return read_problem(flowsheet, changes)


def problem_keys(problem: Problem) -> dict[str, Any]:
    """A problem as plain data, from which `read_problem` makes it again."""
    limits: dict[str, dict[str, float]] = {}
    for limit in problem.stated_limits:
        limits.setdefault(limit.quantity.path, {})[limit.side] = limit.bound
    vary = {decision.quantity.path: [decision.lower, decision.upper] for decision in problem.decisions}
    return {problem.sense: problem.objective.path, "vary": vary, "limits": limits}


def chosen_outputs(
    flowsheet: Flowsheet, of: str | Iterable[str] | None, problem: Problem | None = None
) -> dict[str, str]:
    """The results to report, with their units. Those in `of` are watched from now on.

    The default is what `problem` names, or else the case's formulas, its freed inputs, and the flow and d50 of
    its products and recycles.
    """
    paths = listed(of) or listed(problem.paths if problem else None)
    if paths:
        flowsheet.watch(paths)
        return {path: flowsheet.paths[path].marked_units for path in paths}
    named = [flowsheet.paths[f"quantities.{name}"] for name in flowsheet.case.section("quantities")]
    found = {quantity.path: quantity.marked_units for quantity in named if quantity.declared is None}
    found |= {quantity.path: quantity.marked_units for quantity in flowsheet.whole_specification.freed}
    for name in [*flowsheet.network.products, *flowsheet.network.tears]:
        contents = flowsheet.paths.state(name).params.contents
        found |= {f"streams.{name}.{key}": "kg/s" for phase, key in _FLOWS.items() if getattr(contents, phase)}
        found |= {f"streams.{name}.d50": "m"} if contents.solids else {}
    return found


@contextmanager
def restored(flowsheet: Flowsheet) -> Iterator[None]:
    """Put the inputs and the last solution back as they were, when the block ends."""
    inputs = {path: flowsheet.get(path) for path in flowsheet.inputs()}
    model, root = flowsheet.compiled()[0].model, flowsheet.root
    try:
        yield
    finally:
        for path, number in inputs.items():
            flowsheet.input_variable(path).set_value(number)
        if root is not None:
            model.write_x(root.x)
            flowsheet.resume()
