"""One design for several scenarios: it meets every limit in each, with the best mean or worst objective.

IPOPT sees the decisions alone. Each of its iterates solves the flowsheet once a scenario, from that
scenario's last solution, and gets exact first and second derivatives through the recycles. The cost
therefore grows in proportion to the number of scenarios, and nothing is compiled twice.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from solidsheet.data.cautions import coded
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.flowsheets.findings import Design, SharedDecision
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.studies.core.keys import StudyContext, with_arguments
from solidsheet.studies.core.scenarios import SCENARIOS, Source, read_scenarios
from solidsheet.studies.core.variables import chosen_outputs, restored, steady_problem, variable
from solidsheet.studies.design.scenario_problem import ScenarioProblem
from solidsheet.studies.dynamics.stability import warn_if_unstable
from solidsheet.studies.execution.runner import Task, record
from solidsheet.studies.optimization.program import MET
from solidsheet.studies.optimization.restarts import first_optimum

__all__ = ["optimize_scenarios"]

_OTHER_STARTS = 6
_ACTIVE = 1e-5


def optimize_scenarios(
    flowsheet: Flowsheet,
    scenarios: Source = True,
    *,
    adjust: str | Iterable[str] | None = None,
    objective: str | None = None,
    **changes: object,
) -> Result:
    """Optimise over the case's [scenarios], or those given. The shared decisions stay at the optimum.

    The decisions in `adjust` are set anew in each scenario, as an operator would. `objective` is "mean", by
    the scenarios' weights, or "worst". Both default to the keys of [scenarios]. `changes` replace the keys
    of [optimize]. The table `scenarios` has a row for each, and `result.points` its whole result.
    """
    problem = steady_problem(flowsheet, changes)
    table = read_scenarios(flowsheet, scenarios, problem)
    decisions = [decision.quantity.path for decision in problem.decisions]
    with located("scenarios"):
        options, given = with_arguments(flowsheet, "scenarios", {"adjust": adjust, "objective": objective or None})
        adjusted, objective = SCENARIOS.read(options, StudyContext(flowsheet), given, ("adjust", "objective")).values()
        if not_decisions := [path for path in adjusted if path not in decisions]:
            raise unknown("decision", not_decisions[0], decisions, "adjust")
        if both := [path for path in table.paths if path in decisions]:
            raise InputError(f"'{both[0]}' is set by a scenario, so it cannot be in [optimize.vary] too")
    units = chosen_outputs(flowsheet, None, problem)
    with restored(flowsheet):
        seconds, began = flowsheet.take_seconds(), time.perf_counter()
        task = ScenarioProblem(flowsheet, problem, table, adjusted, worst=objective == "worst")
        try:
            point = _search(task)
            result = _describe(task, point, units)
        except NoSolution as failure:
            result = Result(failure.status, failure.message, flowsheet.case)
    for row in result.design.decisions if result.design else ():
        flowsheet.input_variable(row.path).set_value(row.value)
    result.warnings += coded(table.warnings, "assumed")
    result.seconds = seconds | {"solve": seconds["solve"] + time.perf_counter() - began}
    return result


def _starts(task: ScenarioProblem) -> Iterator[np.ndarray]:
    yield task.start
    yield task.spread(np.full(len(task.problem.decisions), 0.5))
    yield from map(task.spread, np.random.default_rng(0).uniform(size=(_OTHER_STARTS, len(task.problem.decisions))))


def _search(task: ScenarioProblem) -> np.ndarray:
    def descend(start: np.ndarray, _: object) -> np.ndarray:
        if task.margins(start).min(initial=0.0) < -MET:
            start = task.minimize(start, elastic=True)
            if task.margins(start).min() < -MET:
                raise NoSolution("infeasible", _conflict(task, start))
        return task.minimize(start, elastic=False)

    return first_optimum(_starts(task), task.solve, descend)


def _conflict(task: ScenarioProblem, point: np.ndarray) -> str:
    """The limits that are missed by most, where the largest miss is least."""
    margins, results, parts = task.margins(point), task.solve(point), []
    for s, k in np.argwhere(margins < 0.99 * margins.min()):
        limit, quantity = task.problem.limits[k], task.problem.limits[k].quantity
        numbers = task.bounds[s, k], results[s][quantity.path]
        bound, reached = (quantity.show(number) for number in numbers)
        relation = f"{quantity.path} {'>=' if limit.sign > 0 else '<='} {bound}"
        parts.append(f"{relation} in '{task.scenarios.names[s]}' (nearest: {reached})")
    return f"no one design within the ranges of [optimize.vary] meets these limits: {'; '.join(parts)}"


def _describe(task: ScenarioProblem, point: np.ndarray, units: dict[str, str]) -> Result:
    problem, table = task.problem, task.scenarios
    results = [warn_if_unstable(task.flowsheet, task.visit(point, s)) for s in range(len(table.names))]
    objectives = np.array([result[problem.objective.path] for result in results])
    worst = objectives.max() if problem.sense == "minimize" else objectives.min()
    value = float(worst if task.worst else table.weights @ objectives)
    kept = Task(tuple(table.paths), tuple(units))
    points = [
        {"name": name, "weight": weight, **record(kept, inputs, result)}
        for name, weight, inputs, result in zip(table.names, table.weights, table.values, results, strict=True)
    ]
    active = [
        [limit.quantity.path for limit, m in zip(problem.limits, row, strict=True) if m < _ACTIVE]
        for row in task.margins(point)
    ]
    rows = [
        {"name": p["name"], "weight": p["weight"], **p["inputs"], **p["outputs"], "active": "; ".join(paths)}
        for p, paths in zip(points, active, strict=True)
    ]
    shared = [
        SharedDecision(path=path, units=units[path], value=results[0][path], min=decision.lower, max=decision.upper)
        for decision in problem.decisions
        if (path := decision.quantity.path) not in task.adjusted
    ]
    inputs = {path: variable(task.flowsheet, path, problem).marked_units for path in table.paths}
    held = [f"{path} in '{name}'" for name, paths in zip(table.names, active, strict=True) for path in paths]
    message = f"a local optimum over {len(rows)} scenarios, held by {', '.join(held) or 'no limit'}"
    result = Result("optimal", message, task.flowsheet.case)
    result.objective, result.points = value, points
    result.design = Design(
        path=problem.objective.path,
        sense=problem.sense,
        over="worst" if task.worst else "mean",
        decisions=shared,
        units=inputs | units,
    )
    result.study_tables = {"decisions": pd.DataFrame(shared), "scenarios": pd.DataFrame(rows)}
    result.warnings = [
        text.when(f"in '{name}'") for name, r in zip(table.names, results, strict=True) for text in r.warnings
    ]
    return result
