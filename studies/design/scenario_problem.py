"""A design over several scenarios as a small dense problem for IPOPT.

A point holds each shared decision once and each adjusted one once a scenario, as shares of their ranges.
IPOPT gets one more variable, t. It is the largest miss of a limit while a feasible point is sought, then the
worst objective if that is what counts, and otherwise zero.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.solver.nlp import NoValue, solve_nlp
from solidsheet.solver.square import Root
from solidsheet.studies.core.derivatives import Linearization
from solidsheet.studies.core.problem import Problem
from solidsheet.studies.core.scenarios import Scenarios
from solidsheet.studies.core.variables import limit_path
from solidsheet.studies.optimization.program import IPOPT_OPTIONS, MET

__all__ = ["ScenarioProblem"]


class ScenarioProblem:
    def __init__(
        self, flowsheet: Flowsheet, problem: Problem, scenarios: Scenarios, adjusted: Sequence[str], worst: bool
    ) -> None:
        self.flowsheet, self.problem, self.scenarios = flowsheet, problem, scenarios
        self.adjusted, self.worst = adjusted, worst
        self._paths = [decision.quantity.path for decision in problem.decisions]
        self._of = [problem.objective.path, *(limit.quantity.path for limit in problem.limits)]
        flowsheet.watch(self._of)
        self._lower, self._upper = np.array([(d.lower, d.upper) for d in problem.decisions]).T
        self.spans = self._upper - self._lower
        places: dict[tuple[str, str], int] = {}
        #: Where each scenario's decisions are in a point.
        self.places = np.array(
            [
                [places.setdefault((path, name if path in adjusted else ""), len(places)) for path in self._paths]
                for name in scenarios.names
            ]
        )
        columns = dict(zip(scenarios.paths, scenarios.values.T, strict=True))
        #: Each scenario's bound for each limit.
        self.bounds = np.empty((len(scenarios.names), len(problem.limits)))
        for k, limit in enumerate(problem.limits):
            self.bounds[:, k] = columns.pop(limit_path(limit), limit.bound)
        self._inputs = columns
        #: From a limit's distance to its bound to its margin, a share of the bound.
        self.factors = [limit.sign for limit in problem.limits] / np.where(self.bounds == 0, 1, np.abs(self.bounds))
        here = np.array([flowsheet.get(path) for path in self._paths]) - self._lower
        self.start = self.spread(np.clip(here / np.where(self.spans > 0, self.spans, 1), 0, 1))
        self._roots: list[Root | None] = [None] * len(scenarios.names)
        self._at, self._results = np.empty(0), list[Result]()
        self._linearizations: list[Linearization] = []

    def spread(self, shares: np.ndarray) -> np.ndarray:
        """The point with the same decisions in every scenario."""
        point = np.empty(self.places.max() + 1)
        point[self.places] = shares
        return point

    def visit(self, point: np.ndarray, s: int) -> Result:
        """Put the flowsheet in scenario number `s`, and solve it. Raises NoSolution if that fails."""
        decisions = np.clip(self._lower + self.spans * point[self.places[s]], self._lower, self._upper)
        values = dict(zip(self._paths, decisions, strict=True)) | {p: v[s] for p, v in self._inputs.items()}
        for path, number in values.items():
            self.flowsheet.input_variable(path).set_value(float(number))
        with self.flowsheet.unrestricted():
            result = self.flowsheet.attempt(self._roots[s])
        if not result.ok:
            raise NoSolution(result.status, f"in the scenario '{self.scenarios.names[s]}': {result.message}")
        self._roots[s] = self.flowsheet.root
        return result

    def solve(self, point: np.ndarray) -> list[Result]:
        """Each scenario's steady state. Raises NoSolution if one has none."""
        if not np.array_equal(point, self._at):
            results, linearized = [], []
            for s in range(len(self.places)):
                results.append(self.visit(point, s))
                linearized.append(Linearization(self.flowsheet, self._of))
            self._at, self._results, self._linearizations = point.copy(), results, linearized
        return self._results

    def values(self, point: np.ndarray) -> np.ndarray:
        """The objective and the limited results, one row a scenario."""
        return np.array([[result[path] for path in self._of] for result in self.solve(point)])

    def margins(self, point: np.ndarray) -> np.ndarray:
        """How far each scenario is inside each limit, as a share of the bound."""
        return self.factors * (self.values(point)[:, 1:] - self.bounds)

    def slopes(self, point: np.ndarray) -> np.ndarray:
        """The derivatives of `values` with respect to the point."""
        self.solve(point)
        found = np.zeros((len(self.places), len(self._of), len(point)))
        for matrix, places, linearized in zip(found, self.places, self._linearizations, strict=True):
            matrix[:, places] = linearized.first(self._paths) * self.spans
        return found

    def curvature(self, point: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The second derivatives of the sum of `weights` times `values`."""
        self.solve(point)
        found = np.zeros((len(point), len(point)))
        for row, places, linearized in zip(weights, self.places, self._linearizations, strict=True):
            found[np.ix_(places, places)] += linearized.second(row, self._paths) * np.outer(self.spans, self.spans)
        return found

    def minimize(self, start: np.ndarray, elastic: bool) -> np.ndarray:
        """The optimum from `start`; with `elastic`, the point where the largest miss is least."""
        program = _Program(self, start, elastic)
        t_range = (0.0, np.inf) if elastic else (-np.inf, np.inf) if self.worst else (0.0, 0.0)
        rows = len(program.offsets)
        lower, upper = np.append(np.zeros(len(start)), t_range[0]), np.append(np.ones(len(start)), t_range[1])
        shortfalls = -program.constraints(np.append(start, 0.0))[program.by_t > 0]
        task = "looking for a design within the limits" if elastic else "optimising over the scenarios"
        end = solve_nlp(
            program,
            np.append(start, shortfalls.max() if len(shortfalls) else 0.0),
            (lower, upper),
            (np.zeros(rows), np.full(rows, np.inf)),
            IPOPT_OPTIONS | {"acceptable_iter": 5, "max_iter": 100},
            lambda iteration, _: report(f"{task}, iteration {iteration}"),
        )
        met = self.margins(end.x[:-1]).min(initial=0.0) >= -MET
        if not ((end.converged or met) if elastic else (end.converged and met)):
            reason = end.message.rstrip(".")
            raise NoSolution("failed", f"no optimum found: IPOPT: {reason}. Narrow the ranges, or add limits")
        return end.x[:-1]


class _Program:
    """What `solve_nlp` asks for. The cost and the rows are linear in t and in the scenarios' flattened `values`."""

    def __init__(self, task: ScenarioProblem, start: np.ndarray, elastic: bool) -> None:
        self.task, values = task, task.values(start)
        self.unknowns, count = len(start) + 1, len(values)
        unit = np.eye(values.size).reshape(*values.shape, -1)
        costs = unit[:, 0] * (1 if task.problem.sense == "minimize" else -1) / (np.abs(values[:, 0]).max() or 1.0)
        self.rows = (unit[:, 1:] * task.factors[..., None]).reshape(-1, values.size)
        self.offsets = ([limit.leeway for limit in task.problem.limits] - task.factors * task.bounds).ravel()
        self.by_t = np.full(len(self.rows), float(elastic))
        self.cost = np.zeros(values.size) if elastic or task.worst else task.scenarios.weights @ costs
        if task.worst and not elastic:
            self.rows, self.offsets = np.vstack([self.rows, -costs]), np.append(self.offsets, np.zeros(count))
            self.by_t = np.append(self.by_t, np.ones(count))

    def _values(self, z: np.ndarray) -> np.ndarray:
        try:
            return self.task.values(z[:-1]).ravel()
        except NoSolution:
            raise NoValue from None

    def _slopes(self, z: np.ndarray) -> np.ndarray:
        return self.task.slopes(z[:-1]).reshape(-1, self.unknowns - 1)

    def objective(self, z: np.ndarray) -> float:
        return self.cost @ self._values(z) + z[-1]

    def gradient(self, z: np.ndarray) -> np.ndarray:
        return np.append(self.cost @ self._slopes(z), 1.0)

    def constraints(self, z: np.ndarray) -> np.ndarray:
        return self.rows @ self._values(z) + self.offsets + self.by_t * z[-1]

    def jacobian(self, z: np.ndarray) -> np.ndarray:
        return np.column_stack([self.rows @ self._slopes(z), self.by_t]).ravel()

    def hessian(self, z: np.ndarray, multipliers: np.ndarray, sigma: float) -> np.ndarray:
        weights = (sigma * self.cost + multipliers @ self.rows).reshape(len(self.task.places), -1)
        return np.pad(self.task.curvature(z[:-1], weights), (0, 1))[np.tril_indices(self.unknowns)]
