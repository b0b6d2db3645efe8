"""A solved plant near one that does not converge, and the way from the first to the second.

The way either arrives, or ends at a fold, a bound or a hard margin, which is the evidence for a verdict.
"""

from __future__ import annotations

from collections.abc import Container, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain, islice

from pyomo.core.base.var import VarData

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.flowsheets.network import Node
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.startup import Startup
from solidsheet.flowsheets.verdicts import Trial, describe_end, ending
from solidsheet.solver.branch import Branch
from solidsheet.solver.square import Root, SquareSystem
from solidsheet.unit_models.core.parameters import Input

__all__ = ["approach"]

_FACTORS = (0.5, 2.0, 0.1, 10.0, 0.01, 100.0, 1e-4)
_MOST_SOLVES, _MOST_WAYS = 24, 3


@dataclass(frozen=True)
class _Change:
    """One input of a unit, or all the flows of a feed, times a factor."""

    node: Node
    path: str
    declared: Input
    variables: list[VarData]
    factor: float
    #: What stands in for a zero.
    typical: float = 0.0

    @contextmanager
    def made(self) -> Iterator[None]:
        before = [variable.value for variable in self.variables]
        try:
            for variable, number in zip(self.variables, before, strict=True):
                variable.set_value(self.declared.rescaled(number or self.typical, self.factor))
            yield
        finally:
            for variable, number in zip(self.variables, before, strict=True):
                variable.set_value(number)


def _inputs(node: Node, time: float) -> Iterator[tuple[str, Input, VarData]]:
    for name, declared in node.settings.inputs.items():
        if (variable := node.block.symbols[time].entries[name].variables[0]).fixed:
            yield f"{node.path}.{name}", declared, variable


def _changes(node: Node, time: float, factor: float) -> Iterator[_Change]:
    flows = []
    for path, declared, variable in _inputs(node, time):
        if declared.rescaled(variable.value, factor) != variable.value:
            if declared.units == "kg/s" and not node.inlets:
                flows.append(_Change(node, path, declared, [variable], factor))
            else:
                yield _Change(node, path, declared, [variable], factor)
    if flows:
        yield _Change(node, flows[0].path, flows[0].declared, [change.variables[0] for change in flows], factor)
        yield from flows if len(flows) > 1 else ()


def _fillings(startup: Startup, node: Node, factor: float) -> Iterator[_Change]:
    """Changes that fill a node's empty outlets: its flows and shares that are zero."""
    largest = max(float(stream.total_flow) for stream in startup.streams.values())
    if any(startup.streams[name].total_flow <= 1e-12 * largest for name in node.outlets.values()):
        for path, declared, variable in _inputs(node, startup.time):
            if not variable.value and (declared.units == "kg/s" or declared.bounds == (0, 1)):
                yield _Change(node, path, declared, [variable], factor, largest if declared.units else 0.5)


def _promising(startup: Startup, suspect: Node, done: Container[str]) -> Generator[tuple[_Change, Startup], None, None]:
    """Changes after which the suspect's start does not object: to empty streams, to itself, and upstream of it."""
    network, time = startup.network, startup.time
    upstream = [node for node in network.order if node is not suspect and suspect in network.downstream(node)]
    groups = [suspect], [node for node in upstream if not node.inlets], [node for node in upstream if node.inlets]
    fillings = (change for factor in _FACTORS for node in upstream for change in _fillings(startup, node, factor))
    others = (c for nodes in groups for factor in _FACTORS for node in nodes for c in _changes(node, time, factor))
    for change in chain(fillings, others):
        if change.path in done:
            continue
        with change.made():
            try:
                there = startup.restarted([change.node])
                there.run(6, 0.7)
                there.validate()
            except InputError:
                continue
            if there.scopes[suspect].rejection is None:
                yield change, there


def _neighbours(startup: Startup, suspect: Node, system: SquareSystem, trial: Trial) -> list[tuple[_Change, Root]]:
    """Solved plants, each by a change to another input."""
    model = system.model
    found: dict[str, tuple[_Change, Root]] = {}
    with closing(_promising(startup, suspect, found)) as candidates:  # which puts the inputs back
        for change, there in islice(candidates, _MOST_SOLVES):
            if (root := system.newton(there.start(system), model.read_p())).converged and not trial.fault(root):
                found[change.path] = change, root
            if len(found) == _MOST_WAYS:
                break
    return list(found.values())


def approach(startup: Startup, suspect: Node, system: SquareSystem, trial: Trial) -> Root | None:
    """An accepted root, or None if nothing shows. Raises NoSolution with the nearest point, if the way is barred."""
    report("looking for a solved plant nearby")
    model, p, hint, verdict = system.model, system.model.read_p(), startup.hint(), None
    for change, start in _neighbours(startup, suspect, system, trial):
        model.write_x(start.x)
        branch, nearest, reached, barrier = Branch(system, start, p), start, 0.0, None
        for t, root in branch:
            if t == 1 and trial.accepts(root):
                return root
            if t < -1 or t > 1:
                break
            if fault := trial.fault(root):
                barrier = barrier or (fault if fault.status != "failed" else None)
            elif t > reached:
                nearest, reached, barrier = root, t, None
        barrier = trial.verdict or barrier
        if verdict is None and (barrier or branch.end != "stalled"):
            numbers = (side[model.parameter_index(change.variables[0])] for side in (nearest.p, p))
            found, wanted = (show(number, change.declared.units, change.declared.difference) for number in numbers)
            end = "" if barrier else f", where {describe_end(startup.network, system, branch)}"
            way = f"with {change.path} moved towards {wanted}, the nearest steady state is at {found}{end}"
            verdict = ending(branch, way, barrier or hint)
    if verdict is not None:
        raise verdict
    return None
