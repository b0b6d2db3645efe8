"""Optimise from many starts, to find out whether an optimum is the only one."""

from __future__ import annotations

import os

import numpy as np

from solidsheet.flowsheets.findings import Multistart
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.studies.core.variables import chosen_outputs, problem_keys, steady_problem, whole_number
from solidsheet.studies.design.sweep import latin_hypercube
from solidsheet.studies.dynamics.stability import warn_if_unstable
from solidsheet.studies.execution.batch import Batch
from solidsheet.studies.execution.runner import Task
from solidsheet.studies.optimization.optimize import Optimizer

__all__ = ["multistart"]

_SAME_OBJECTIVE = 1e-6
_SAME_PLACE = 1e-3  # of each decision's range


def multistart(
    flowsheet: Flowsheet,
    starts: int = 10,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    **changes: object,
) -> Result:
    """The best optimum from the current inputs and a Latin hypercube of other starts; the inputs stay at it.

    The table `starts` shows where each start led, and `optima` the distinct optima, best first. `changes`
    replace the keys of [optimize].
    """
    problem = steady_problem(flowsheet, changes)
    paths = [decision.quantity.path for decision in problem.decisions]
    lower, upper = np.array([(decision.lower, decision.upper) for decision in problem.decisions]).T
    others = lower + (upper - lower) * latin_hypercube(len(paths), whole_number(starts, "starts", 2, 10_000) - 1, seed)
    points = np.vstack([np.clip([flowsheet.get(path) for path in paths], lower, upper), others])
    units = chosen_outputs(flowsheet, None, problem)
    task = Task(tuple(paths), tuple(units), problem_keys(problem), starts=True, whole=False)
    batch = Batch(flowsheet, task, points, None, out, workers, scheduler)
    table, objective = batch.table("start of "), problem.objective.path

    found: list[tuple[float, np.ndarray]] = []
    table["optimum"] = 0
    for row, end in table[batch.solved].sort_values(objective, ascending=problem.sense == "minimize").iterrows():
        value, place = end[objective], end[paths].to_numpy(float)
        same = [
            abs(value - other) <= _SAME_OBJECTIVE * abs(other) or all(abs(place - at) <= _SAME_PLACE * (upper - lower))
            for other, at in found
        ]
        if not any(same):
            found.append((value, place))
        table.loc[row, "optimum"] = [*same, True].index(True) + 1
    groups = table[batch.solved].sort_values(objective, ascending=problem.sense == "minimize").groupby("optimum")
    optima = groups[list(units)].first().assign(starts=groups.size()).reset_index()
    summary = batch.result({"starts": table, "optima": optima})
    summary.multistart = Multistart(starts=table.to_dict("records"), optima=optima.to_dict("records"), units=units)
    if not summary.ok:
        return summary
    result = warn_if_unstable(flowsheet, Optimizer(flowsheet, problem).run(found[0][1]))
    if result.ok:
        kind = "the only one found" if len(found) == 1 else f"the best of {len(found)} found"
        result.message += f"; {kind}, reached from {optima['starts'][0]} of {len(table)} starts"
    result.extra |= summary.extra
    result.study_tables |= summary.study_tables
    result.warnings += [item for item in summary.warnings if item.code in ("unsolved_points", "note")]
    result.seconds = {stage: time + summary.seconds[stage] for stage, time in result.seconds.items()}
    return result
