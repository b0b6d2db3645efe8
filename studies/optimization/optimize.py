"""The search for an optimum: where IPOPT starts, what follows if it goes astray, and the verdict.

If no optimum is found, the limits' misses are minimised instead. That either finds a feasible start or shows
which limits conflict.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from solidsheet.data.quantities import show
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.solver.nlp import IpoptResult
from solidsheet.studies.core.problem import Problem, read_problem, whole_problem
from solidsheet.studies.dynamics.stability import warn_if_unstable
from solidsheet.studies.optimization.idle import name_idle_decisions
from solidsheet.studies.optimization.optimum import describe_optimum
from solidsheet.studies.optimization.program import MET, Program
from solidsheet.studies.optimization.restarts import first_optimum

__all__ = ["Optimizer", "optimize", "optimize_model"]

_OTHER_STARTS = 8
_SHORT_RUNS = 25


def optimize_model(flowsheet: Flowsheet) -> Result:
    """Optimise the Pyomo model's own objective over the variables that were unfixed in it."""
    with flowsheet.amendments.pinned(flowsheet.specification), flowsheet.amended():
        assert flowsheet.amendments.objective is not None
        problem = whole_problem(flowsheet, *flowsheet.amendments.objective, (), ())
        return warn_if_unstable(flowsheet, Optimizer(flowsheet, problem).run())


def optimize(flowsheet: Flowsheet, **changes: object) -> Result:
    """Optimise as the case says, or as `minimize`, `maximize`, `vary` and `limits` say instead."""
    return Optimizer(flowsheet, read_problem(flowsheet, changes)).run()


class Optimizer(Program):
    """A program with its search. `run` can follow any change of the other inputs, or of `bounds`."""

    def __init__(self, flowsheet: Flowsheet, problem: Problem) -> None:
        super().__init__(flowsheet, problem)
        #: IPOPT's last answer, for `model`.
        self.end: IpoptResult | None = None
        self._spent: dict[str, float] = {}

    def point(self) -> np.ndarray:
        """The current values of the decisions."""
        return np.array([self.flowsheet.get(decision.quantity.path) for decision in self.problem.decisions])

    def move(self, point: Sequence[float] | np.ndarray) -> Result:
        """Set the decisions, and solve the flowsheet there."""
        for decision, variable, number in zip(self.problem.decisions, self._variables, point, strict=True):
            self.flowsheet.input_variable(decision.quantity.path).set_value(float(number))
            variable.set_value(float(number))
        with self.flowsheet.unrestricted():
            result = self.flowsheet.attempt()
        self._spent = {stage: self._spent.get(stage, 0.0) + time for stage, time in result.seconds.items()}
        return result

    def run(self, start: Sequence[float] | np.ndarray | None = None) -> Result:
        """Optimise from `start`, or from the current inputs. The flowsheet is left at the optimum, if any."""
        before, self._spent = self.point(), {}
        try:
            first = np.clip(before if start is None else start, self.lower, self.upper)
            with self.flowsheet.amended():
                result = first_optimum(self._starts(first), self._solve_at, self._search)
        except NoSolution as failure:
            result = Result(failure.status, failure.message, self.flowsheet.case)
        if not result.ok:
            for decision, number in zip(self.problem.decisions, before, strict=True):
                self.flowsheet.input_variable(decision.quantity.path).set_value(float(number))
        rest = self.flowsheet.take_seconds()
        result.seconds = {stage: time + self._spent.get(stage, 0.0) for stage, time in rest.items()}
        return result

    def _starts(self, first: np.ndarray) -> Iterator[np.ndarray]:
        yield first
        lower, upper = np.maximum(self.lower, first - self.spans), np.minimum(self.upper, first + self.spans)
        yield (lower + upper) / 2
        yield from np.random.default_rng(0).uniform(lower, upper, (_OTHER_STARTS, len(first)))

    def _solve_at(self, start: np.ndarray) -> Result:
        report("finding a steady state to start from")
        here = self.move(start)
        if not here.ok:
            raise NoSolution(here.status, here.message)
        return here

    def _search(self, start: np.ndarray, here: Result) -> Result:
        self._scale_limits(here)
        try:
            return self._conclude(*self._descend(here, elastic=False, short_runs=False))
        except NoSolution:
            here = self.move(start)
        if self._misses(here).max(initial=0.0) > MET:
            here, end = self._descend(here, elastic=True)
            if self._misses(here).max() > MET:
                raise NoSolution("infeasible", self._conflict(here, end))
        return self._conclude(*self._descend(here, elastic=False))

    def _conclude(self, result: Result, end: IpoptResult) -> Result:
        if self._misses(result).max(initial=0.0) > MET:
            raise NoSolution("failed", "the optimum that IPOPT found does not meet the limits when solved again")
        self.end = end
        # From the scaled problem that IPOPT minimised to the objective per unit of each bound.
        weight = self.block.weight.value
        signs = np.array([limit.sign for limit in self.problem.limits])
        describe_optimum(
            result,
            self.problem,
            self.bounds,
            end.duals[self.rows] * signs / self.scales / weight,
            (end.lower_duals + end.upper_duals)[self.columns] / weight,
            end.iterations,
            self.scales,
        )
        name_idle_decisions(self.flowsheet, self.problem, result)
        return result

    def _descend(self, here: Result, elastic: bool, short_runs: bool = True) -> tuple[Result, IpoptResult]:
        """Run IPOPT from a solution. If it goes astray, go on in short runs, each inside a trust region."""
        radius, span, reason = 1.0, self.spans, ""
        for _ in range(_SHORT_RUNS if short_runs else 1):
            start = self.point()
            reach = radius * span if radius < 1 else np.inf
            lower, upper = np.maximum(self.lower, start - reach), np.minimum(self.upper, start + reach)
            soft = elastic or radius < 1
            end = self._ipopt(here, lower, upper, elastic, soft and self._misses(here).max(initial=0.0) > MET)
            reason = f"IPOPT: {end.message}"
            if end.converged:
                point = np.clip(end.x[self.columns], self.lower, self.upper)
                self.model.write_x(end.x)
                self.flowsheet.resume()
                there = self.move(point)
                if there.ok:
                    at_region_edge = ((point - lower < 1e-5 * span) & (lower > self.lower)) | (
                        (upper - point < 1e-5 * span) & (upper < self.upper)
                    )
                    if not at_region_edge.any() or (elastic and self._misses(there).max() <= MET):
                        return there, end
                    here, radius = there, min(1.5 * radius, 0.99)
                    continue
                reason = f"the search leads to where there is no valid solution ({there.message})"
            radius /= 4
            if radius < 1e-3 or not short_runs or not (here := self.move(start)).ok:
                break
        raise NoSolution("failed", f"no optimum found: {reason.rstrip('.')}. Narrow the ranges, or add limits")

    def _conflict(self, nearest: Result, end: IpoptResult) -> str:
        """The limits that are missed, or that hold the others back, where the misses are least."""
        involved = (self._misses(nearest) > MET) | (np.abs(end.duals[self.rows]) > 1e-4)
        parts = []
        for k in np.flatnonzero(involved):
            limit = self.problem.limits[k]
            path, units, difference = limit.quantity.path, limit.quantity.units, limit.quantity.difference
            bound, reached = (show(x, units, difference) for x in (self.bounds[k], nearest[path]))
            parts.append(f"{path} {'>=' if limit.sign > 0 else '<='} {bound} (nearest: {reached})")
        held = [
            decision.quantity.path
            for decision, multiplier in zip(self.problem.decisions, self._bound_multipliers(end), strict=True)
            if multiplier > 1e-4
        ]
        opening = "these limits conflict" if len(parts) > 1 else "this limit cannot be met"
        text = f"{opening} within the ranges of [optimize.vary]: {'; '.join(parts)}"
        text += f". At the end of its range: {', '.join(held)}" if held else ""
        return text + "".join(f". {reason}" for reason in self._reasons(nearest, involved))

    def _bound_multipliers(self, end: IpoptResult) -> np.ndarray:
        return np.abs(end.lower_duals + end.upper_duals)[self.columns] * self.spans

    def _reasons(self, nearest: Result, involved: np.ndarray) -> list[str]:
        targets = {self.problem.limits[k].quantity.path: float(self.bounds[k]) for k in np.flatnonzero(involved)}
        return nearest.solution.obstacles(targets) if nearest.solution else []
