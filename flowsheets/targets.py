"""From a solved plant to the targets of its design specification, or to the evidence that they are out of reach."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.flowsheets.network import Network
from solidsheet.flowsheets.paths import Quantity
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.readout import Readout
from solidsheet.flowsheets.specification import Specification
from solidsheet.flowsheets.verdicts import Judge, NoSolution, Trial, describe_end
from solidsheet.solver.branch import Branch
from solidsheet.solver.linear import Singular
from solidsheet.solver.square import Root, SquareSystem

__all__ = ["TargetSearch"]

#: What the freed inputs are multiplied by, for other starts.
_RESTARTS = (2.0, 0.5, 1.2, 0.8, 5.0, 0.2, 30.0, 0.03)
_MOST_STARTS, _MOST_ORDERS = 4, 6
#: Points in a row that are no steady state of the plant, after which a branch is given up.
_MOST_FAULTS = 12
#: A branch that stalls with a hard margin at this share of its first value has met it.
_MET = 1e-2


def _names(quantities: list[Quantity]) -> str:
    return " and ".join(quantity.path for quantity in quantities)


class _Way(NamedTuple):
    """A branch that did not meet the targets: whether it led nearer to them, and what ended it, if that is known."""

    advances: bool
    barrier: str | None


class TargetSearch:
    """`solve_lifted(thorough)` solves the plant from cold with its inputs fixed, and leaves that root in the model."""

    def __init__(
        self,
        specification: Specification,
        network: Network,
        compiled: tuple[SquareSystem, Readout],
        solve_lifted: Callable[[bool], None],
        judge: Judge,
    ) -> None:
        self._specification, self._network, self._solve_lifted = specification, network, solve_lifted
        freed = specification.freed
        self._freed_units = [node for node in network.nodes if any(q.path.startswith(f"{node.path}.") for q in freed)]
        (self._system, self._readout), self._trial = compiled, Trial(judge, [node.path for node in self._freed_units])
        model = self._system.model
        self._p = model.read_p()
        self._places = [model.parameter_index(target) for target in specification.targets.values()]
        self._columns = [model.column(quantity.component) for quantity in specification.freed]
        self._written = np.array([specification.starts[quantity.path] for quantity in specification.freed])
        #: The valid steady state that is nearest to the targets, with its distance and what lies beyond it.
        self._nearest: tuple[float, Root] | None = None
        self._barrier: str | None = None
        self._first_miss: np.ndarray | None = None
        self._moved = False

    def run(self) -> Root:
        """An accepted root. Raises NoSolution."""
        failure, starts = None, 0
        for inputs, thorough in self._starts():
            try:
                start = self._solved_at(inputs, thorough)
            except NoSolution as unsolved:
                failure = unsolved if thorough else failure
                continue
            except InputError:
                if inputs is self._written:
                    raise
                continue
            if root := self._from(start):
                return root
            starts += 1
            if self._moved and starts >= (2 if self._barrier and len(self._columns) == 1 else _MOST_STARTS):
                break
        if starts:
            raise self._verdict()
        assert failure is not None
        if root := self._directly():
            return root
        if failure.status != "failed" and not self._depends_on_freed(failure):
            raise failure
        tried = f"nor has it one with {_names(self._specification.freed)} at any of several other values"
        raise NoSolution("failed", f"the plant has no steady state to start from ({failure}); {tried}")

    def _starts(self) -> Iterator[tuple[np.ndarray, bool]]:
        yield self._written, False
        if self._first_miss is None:
            yield self._written, True
        elif self._nearest:
            with suppress(Singular):  # where the targets would be met if the plant were linear
                system, root = self._system, self._nearest[1]
                step = -system.factorize(root.x, root.p).solve(system.model.residual(root.x, self._p))
                yield system.inside(root.x, step)[self._columns], False
        freed = [quantity.declared for quantity in self._specification.freed if quantity.declared is not None]
        for factor in _RESTARTS:
            yield np.array([item.rescaled(x, factor) for item, x in zip(freed, self._written, strict=True)]), False
        for factor, k in itertools.product(_RESTARTS[:2], range(len(freed)) if len(freed) > 1 else ()):
            inputs = self._written.copy()
            inputs[k] = freed[k].rescaled(inputs[k], factor)
            yield inputs, False

    def _solved_at(self, inputs: np.ndarray, thorough: bool) -> Root:
        specification, model = self._specification, self._system.model
        with specification.lifted():
            for quantity, number, written in zip(
                specification.freed, inputs.tolist(), self._written.tolist(), strict=True
            ):
                quantity.component.set_value(number if quantity.bounds[0] < number < quantity.bounds[1] else written)
            self._solve_lifted(thorough)
        here = self._p.copy()
        here[self._places] = [quantity.value for quantity in specification.fixed]
        self._system.rescale()
        if self._first_miss is None:
            self._first_miss = np.abs(here - self._p)[self._places] + 1e-3 * np.abs(self._p[self._places]) + 1e-30
        return Root(True, model.read_x(), here)

    def _directly(self) -> Root | None:
        """With the specification in force from the units' last start."""
        self._system.rescale()
        root = self._system.solve(self._system.model.read_x(), self._p)
        return root if self._trial.accepts(root) else None

    def _depends_on_freed(self, failure: NoSolution) -> bool:
        affected = self._network.reached_from(self._freed_units)
        return failure.place not in {node.path for node in self._network.nodes if node not in affected}

    def _from(self, start: Root) -> Root | None:
        """All targets at once; then each in turn, with the rest held; then along the branch in both directions."""
        system, count = self._system, len(self._columns)
        report("meeting the specification")
        self._visit(start)
        if self._trial.accepts(root := system.follow(start, self._p, steps=30)):
            return root
        for order in itertools.islice(itertools.permutations(self._places), _MOST_ORDERS) if count > 1 else ():
            here = start
            for place in order * 2:
                goal = here.p.copy()
                goal[place] = self._p[place]
                reached = system.follow(here, goal, steps=16)
                here = Root(True, reached.x, reached.p)
                if np.array_equal(here.p, self._p):
                    if self._trial.accepts(here):
                        return here
                    break
            self._visit(here)
        before, ways = self._nearest, []
        for along in self._directions(start):
            way = self._along(Branch(system, start, self._p, self._columns, along))
            if isinstance(way, Root):
                return way
            ways.append(way)
        # What ends a branch that leads away says nothing, unless none leads nearer.
        nearer = [way.barrier for way in ways if way.advances]
        if self._barrier is None or self._nearest is not before:
            self._barrier = min(nearer, key=bool) if nearer else max((way.barrier for way in ways), key=bool)
        jump = system.ipopt((self._nearest[1] if self._nearest else start).x, self._p, 60)
        return jump if self._trial.accepts(jump) else None

    def _directions(self, start: Root) -> list[tuple[int, int]]:
        """Up and down the freed input that has most to do, first the way that leads towards the targets."""
        system = self._system
        try:
            step = -system.factorize(start.x, start.p).solve(system.model.residual(start.x, self._p))
        except Singular:
            return [(column, sign) for column in self._columns[:3] for sign in (1, -1)]
        column = max(self._columns, key=lambda k: abs(step[k]) / system.scales(start.x)[k])
        return [(column, sign if step[column] >= 0 else -sign) for sign in (1, -1)]

    def _along(self, branch: Branch) -> Root | _Way:
        faults, fault, advances, ends = 0, None, False, list[Root]()
        for t, root in branch:
            ends[1:] = [root]
            if t == 1 and self._trial.accepts(root):
                return root
            latest, advances = self._visit(root), advances or t > 1e-9
            faults, fault = (faults + 1, fault or latest) if latest else (0, None)
            if faults == _MOST_FAULTS:
                break
        if fault:
            return _Way(advances, None if fault.status == "failed" else f"beyond that, {fault}")
        if branch.end != "stalled":
            return _Way(advances, f"beyond that, {describe_end(self._network, self._system, branch)}")
        margins = [self._readout.read(self._system.model.outputs(end.x, end.p)).hard_margins() for end in ends]
        met = (
            [path for path, last in margins[-1].items() if abs(last) < _MET * (margins[0][path] - 1e-6)]
            if margins
            else []
        )
        return _Way(advances, f"there, {met[0]} falls to zero" if met else None)

    def _visit(self, root: Root) -> NoSolution | None:
        """Note a steady state on the way. Returns what is wrong with it."""
        assert self._first_miss is not None
        fault = self._trial.fault(root)
        distance = float(np.linalg.norm((root.p - self._p)[self._places] / self._first_miss))
        if fault is None:
            self._moved |= self._nearest is not None and abs(distance - self._nearest[0]) > 1e-9
            if self._nearest is None or distance < self._nearest[0]:
                self._nearest = distance, root
        return fault

    def _verdict(self) -> NoSolution:
        specification, model = self._specification, self._system.model
        if self._trial.verdict:
            self._moved, self._barrier = True, f"where it is met, {self._trial.verdict}"
        if self._nearest is None:
            return self._trial.rejection or NoSolution(
                "failed", "no valid steady state was found on the way to the specification"
            )
        root = self._nearest[1]
        model.write_x(root.x)
        if not self._moved and self._barrier:
            return NoSolution(
                "infeasible", f"{_names(specification.freed)} has no effect on {_names(specification.fixed)}"
            )
        reached, wanted = root.p[self._places], self._p[self._places]
        misses = [
            f"{q.path} gets no nearer to {q.show(goal)} than {q.show(got)}"
            for q, got, goal in zip(specification.fixed, reached, wanted, strict=True)
            if not np.isclose(got, goal, rtol=1e-6, atol=0) or np.allclose(reached, wanted, rtol=1e-6, atol=0)
        ]
        inputs = ", ".join(f"{q.path} = {q.show(q.value)}" for q in specification.freed)
        nearest = f"{'; '.join(misses)}, at {inputs}"
        if self._barrier is None:
            return NoSolution(
                "failed", f"continuation towards the specification stalls, from every start tried: {nearest}"
            )
        solution = self._readout.read(model.outputs(root.x, root.p))
        reasons = solution.obstacles({path: target.value for path, target in specification.targets.items()})
        return NoSolution(
            "infeasible", ". ".join([f"the specification cannot be met: {nearest}; {self._barrier}", *reasons])
        )
