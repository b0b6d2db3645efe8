"""A flowsheet's equations, decisions and limits as one nonlinear program for IPOPT.

Each limit has a slack, which is normally held at zero.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.var import VarData
from pyomo.environ import Constraint, ConstraintList, Objective, Param, Var, VarList

from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.result import Result
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.functions import Value
from solidsheet.solver.ipopt import Scaling, balanced_rows, run_ipopt
from solidsheet.solver.nlp import IpoptResult
from solidsheet.studies.core.problem import Problem

__all__ = ["IPOPT_OPTIONS", "MET", "Program"]

#: A limit is met if it is missed by less than this share of its scale.
MET = 1e-6
IPOPT_OPTIONS: dict[str, str | float] = {
    "tol": 1e-8,
    "acceptable_tol": 1e-6,
    "acceptable_iter": 8,
    "max_iter": 120,
    "mu_init": 1e-3,
    "bound_push": 1e-4,
    "bound_frac": 1e-4,
    "bound_relax_factor": 0.0,
    "nlp_scaling_method": "none",
}


class Program:
    """A problem, compiled once. The flowsheet's other inputs, and `bounds`, may change between runs."""

    def __init__(self, flowsheet: Flowsheet, problem: Problem) -> None:
        self.flowsheet, self.problem = flowsheet, problem
        flowsheet.watch(problem.paths)
        #: The bound of each limit, in SI units.
        self.bounds = np.array([limit.bound for limit in problem.limits])
        self.lower = np.array([decision.lower for decision in problem.decisions])
        self.upper = np.array([decision.upper for decision in problem.decisions])
        self._ceilings: dict[str, VarData] = {}
        #: What each limit's misses are judged by, and what each decision's moves are.
        self.scales = np.ones(len(self.bounds))
        self.spans = np.array([decision.span for decision in problem.decisions])
        report("compiling the optimisation")
        with flowsheet.timed("compile"), flowsheet.amended(), PauseGC():
            self.model = self._compile()
            self.model.jacobian, self.model.hessian  # noqa: B018 (built here, to count as compiling)
        #: Where the decisions and slacks are in the model's x, and the limits among its rows.
        self.columns = [self.model.column(variable) for variable in self._variables]
        self.slacks = [self.model.column(slack) for slack in self.block.slack.values()]
        rows = {id(constraint): row for row, constraint in enumerate(self.model.constraints)}
        self.rows = [rows[id(constraint)] for constraint in self.block.limit.values()]

    def _compile(self) -> CompiledModel:
        flowsheet, problem = self.flowsheet, self.problem
        block = self.block = flowsheet.study_block()
        numbers = range(len(problem.limits))
        block.bound, block.scale = (Param(numbers, mutable=True, initialize=1.0) for _ in range(2))
        block.weight, block.penalty = (Param(mutable=True, initialize=1.0) for _ in range(2))
        block.slack = Var(numbers, initialize=0.0, bounds=(0, None))
        block.limit = Constraint(numbers)
        block.ceiling, block.below = VarList(), ConstraintList()
        for k, limit in enumerate(problem.limits):
            excess = self._smooth(limit.quantity, limit.side == "max") - block.bound[k]
            block.limit[k] = limit.sign * excess / block.scale[k] + block.slack[k] >= -limit.leeway
        goal = self._smooth(problem.objective, problem.sense == "minimize")
        block.cost = Objective(expr=block.weight * goal + block.penalty * sum(block.slack.values()))
        # A decision is an input, or a result that the specification fixes; either way it is set free.
        specification = flowsheet.specification
        self._variables, released = [], []
        for decision in problem.decisions:
            path, variable = decision.quantity.path, decision.quantity.component
            if path in specification.targets:
                released.append(specification.block.fixed[list(specification.targets).index(path)])
                variable = Var(initialize=flowsheet.get(path))
                block.add_component(f"target_{len(released)}", variable)
                block.add_component(f"meets_{len(released)}", Constraint(expr=decision.quantity.in_si == variable))
            self._variables.append(variable)
        try:
            for variable in self._variables:
                variable.unfix()
            for constraint in released:
                constraint.deactivate()
            # As outputs the decisions are part of the model even if nothing depends on them.
            return CompiledModel(block.model(), self._variables)
        finally:
            for variable in self._variables:
                variable.fix()
            for constraint in released:
                constraint.activate()
            block.deactivate()

    def _smooth(self, quantity: Quantity, pressed_down: bool) -> Value:
        """The largest of many values has corners. Where it is pressed down, a ceiling over them all stands in."""
        if not (pressed_down and quantity.parts):
            return quantity.in_si
        if quantity.path not in self._ceilings:
            ceiling = self._ceilings[quantity.path] = self.block.ceiling.add()
            for part in quantity.parts:
                self.block.below.add(part <= ceiling)
        return self._ceilings[quantity.path]

    def _values(self, result: Result) -> np.ndarray:
        return np.array([result[limit.quantity.path] for limit in self.problem.limits])

    def _scale_limits(self, start: Result) -> None:
        limits = zip(self.problem.limits, self.bounds, self._values(start), strict=True)
        self.scales = np.array([replace(limit, bound=bound).scale(value) for limit, bound, value in limits])

    def _misses(self, result: Result) -> np.ndarray:
        return [limit.sign for limit in self.problem.limits] * (self.bounds - self._values(result)) / self.scales

    def _ipopt(self, here: Result, lower: np.ndarray, upper: np.ndarray, elastic: bool, soft: bool) -> IpoptResult:
        """One run from the solution `here`, with the decisions between `lower` and `upper`.

        `soft` lets limits be missed at a penalty. `elastic` drops the objective, and minimises the misses alone.
        """
        model, block, objective = self.model, self.block, here[self.problem.objective.path]
        sign = 1.0 if self.problem.sense == "minimize" else -1.0
        block.weight.set_value(0.0 if elastic else sign / (abs(objective) or 1.0))
        block.penalty.set_value(1.0 if elastic else 1e3)
        for k, (bound, scale, miss) in enumerate(zip(self.bounds, self.scales, self._misses(here), strict=True)):
            block.bound[k], block.scale[k] = float(bound), float(scale)
            block.slack[k].set_value(max(float(miss), 0.0) if elastic or soft else 0.0)
        for path, ceiling in self._ceilings.items():
            ceiling.set_value(here[path])
        x, p, (low, high) = model.read_x(), model.read_p(), model.read_bounds()
        scales = np.maximum(np.abs(x), 1.0 / model.read_scaling()[0])
        scales[self.columns] = np.where(self.spans > 0, self.spans, scales[self.columns])
        low[self.columns], high[self.columns] = lower, upper
        high[self.slacks] = np.inf if elastic or soft else 0.0
        rows = balanced_rows(model, x, p, scales)
        rows[self.rows] = 1.0
        task = "looking for a point within the limits" if elastic else "optimising"
        with self.flowsheet.timed("solve"):
            return run_ipopt(
                model,
                x,
                p,
                Scaling(1.0 / scales, rows),
                (low, high),
                IPOPT_OPTIONS,
                lambda iteration, _: report(f"{task}, iteration {iteration}"),
            )
