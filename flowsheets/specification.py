"""Design specifications: inputs freed, and as many results fixed in their place."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
from pyomo.core.base.block import BlockData
from pyomo.environ import Block, Constraint, Param

from solidsheet.data.errors import InputError, located
from solidsheet.flowsheets.convergence import NoSolution
from solidsheet.flowsheets.paths import Paths, Quantity
from solidsheet.flowsheets.readout import Readout
from solidsheet.solver.linear import Singular
from solidsheet.solver.square import Root, SquareSystem

__all__ = ["Specification"]

#: What the freed inputs are multiplied by, in turn, until the flowsheet solves without the specification.
_RESTARTS = (1.0, 2.0, 0.5, 5.0, 0.2)
#: Fresh starts nearer to targets that continuation cannot reach.
_LEAPS = 2


class Specification:
    """The flowsheet is first solved with the inputs as written, and then carried to the targets."""

    def __init__(self, fs: BlockData, paths: Paths, free: Sequence[str], fix: Mapping[str, object], bare: bool) -> None:
        with located("free"):
            if isinstance(free, str) or not isinstance(free, Sequence):
                raise InputError("expected a list of paths")
            self.freed = list(dict.fromkeys(paths[item] for path in free for item in paths.expand(path)))
            for quantity in self.freed:
                if quantity.path not in paths.inputs():
                    raise InputError(f"'{quantity.path}' is a result, so it is free already")
        self.fixed: list[Quantity] = []
        targets = []
        for path, raw in fix.items():
            with located(f"fix.{path}"):
                self.fixed.append(paths[path])
                if path in paths.inputs() and paths[path] not in self.freed:
                    raise InputError("too many specifications: this input is fixed already")
                targets.append(paths[path].convert(raw, bare))
        if len(self.freed) != len(self.fixed):
            many = len(self.fixed) > len(self.freed)
            fixed, freed = (", ".join(q.path for q in side) or "nothing" for side in (self.fixed, self.freed))
            cure = "free one input for each result fixed" if many else "fix one result for each input freed"
            raise InputError(f"too {'many' if many else 'few'} specifications: fixed {fixed}; freed {freed}; {cure}")
        #: The freed inputs as written, which is where a cold start takes them.
        self.starts = {quantity.path: quantity.value for quantity in self.freed}
        fs.del_component("specification")
        block = self.block = fs.specification = Block()
        block.target = Param(range(len(targets)), initialize=dict(enumerate(targets)), mutable=True)
        block.fixed = Constraint(range(len(targets)), rule=lambda _, k: self.fixed[k].in_si == block.target[k])
        #: The Pyomo parameter that holds each fixed result's value.
        self.targets = {quantity.path: block.target[k] for k, quantity in enumerate(self.fixed)}
        self.switch(True)

    def switch(self, on: bool) -> None:
        """Put the specification in force, or lift it."""
        self.block.activate() if on else self.block.deactivate()
        for quantity in self.freed:
            quantity.component.fixed = not on

    @contextmanager
    def lifted(self) -> Iterator[None]:
        """The flowsheet with its inputs fixed, as without a specification."""
        self.switch(False)
        try:
            yield
        finally:
            self.switch(True)

    def solve(self, system: SquareSystem, readout: Readout, solve_lifted: Callable[[], None]) -> Root:
        """Carry a cold solution without the specification to the targets. If the way is barred, leap nearer."""
        starts = np.array([self.starts[quantity.path] for quantity in self.freed])
        self._start([factor * starts for factor in _RESTARTS], solve_lifted)
        failures = []
        for leap in range(_LEAPS + 1):
            here = system.model.read_x()
            try:
                return self._meet(system, readout)
            except NoSolution as failure:
                failures.append(failure)
            if leap == _LEAPS:
                break
            try:
                self._start([self._aim(system, here)], solve_lifted)
            except (NoSolution, InputError, Singular):
                break
        raise failures[0]

    def _start(self, trials: Sequence[np.ndarray], solve_lifted: Callable[[], None]) -> None:
        """Solve without the specification, with the freed inputs at each of `trials` in turn."""
        failures: list[NoSolution] = []
        with self.lifted():
            for trial in trials:
                for quantity, number in zip(self.freed, trial.tolist(), strict=True):
                    lower, upper = quantity.bounds
                    quantity.component.set_value(number if lower < number < upper else self.starts[quantity.path])
                try:
                    return solve_lifted()
                except NoSolution as failure:
                    failures.append(failure)
                except InputError:
                    if not failures:
                        raise
        raise failures[0]

    def _aim(self, system: SquareSystem, x: np.ndarray) -> np.ndarray:
        """The freed inputs that would meet the targets if the flowsheet were linear around x."""
        model, p = system.model, system.model.read_p()
        step = -system.factorize(x, p).solve(model.residual(x, p))
        return system.inside(x, step)[[model.column(quantity.component) for quantity in self.freed]]

    def _meet(self, system: SquareSystem, readout: Readout) -> Root:
        """From a solution without the specification, now in the model, to one with it."""
        model = system.model
        x, p = model.read_x(), model.read_p()
        here, positions = p.copy(), [model.parameter_index(target) for target in self.targets.values()]
        here[positions] = [quantity.value for quantity in self.fixed]
        system.rescale()
        try:
            system.factorize(x, here)
        except Singular:
            raise NoSolution(
                "infeasible", f"{self._names(self.freed)} has no effect on {self._names(self.fixed)}"
            ) from None
        root = system.follow(Root(True, x, here), p)
        if not root.converged:
            jump = system.ipopt(root.x, p, 60)
            if not jump.converged:
                model.write_x(root.x)
                nearest = readout.read(model.outputs(root.x, root.p))
                reasons = nearest.obstacles({path: target.value for path, target in self.targets.items()})
                raise NoSolution("infeasible", ". ".join([self._shortfall(root.p[positions], p[positions]), *reasons]))
            return jump
        return root

    @staticmethod
    def _names(quantities: list[Quantity]) -> str:
        return " and ".join(quantity.path for quantity in quantities)

    def _shortfall(self, reached: np.ndarray, wanted: np.ndarray) -> str:
        misses = [
            f"{q.path} gets no nearer to {q.show(goal)} than {q.show(got)}"
            for q, got, goal in zip(self.fixed, reached, wanted, strict=True)
            if not np.isclose(got, goal, rtol=1e-6, atol=0) or np.allclose(reached, wanted, rtol=1e-6, atol=0)
        ]
        inputs = ", ".join(f"{q.path} = {q.show(q.value)}" for q in self.freed)
        return f"the specification cannot be met from the inputs as written: {'; '.join(misses)}, at {inputs}"
