"""The trade-off between two objectives: the first is optimised under a moving limit on the second."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.flowsheets.findings import Objective, Pareto
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.studies.core.problem import Limit, Problem
from solidsheet.studies.core.variables import (
    chosen_outputs,
    limit_path,
    listed,
    problem_keys,
    restored,
    steady_problem,
    whole_number,
)
from solidsheet.studies.execution.batch import Batch
from solidsheet.studies.execution.runner import Task
from solidsheet.studies.optimization.optimize import Optimizer

__all__ = ["pareto"]

_ROOM = 1e-4  # of the front's length: at the very end the limit would leave the optimiser a single point
_SAME = 1e-6


def pareto(
    flowsheet: Flowsheet,
    minimize: str | Iterable[str] | None = None,
    maximize: str | Iterable[str] | None = None,
    points: int = 11,
    *,
    vary: Mapping[str, Any] | None = None,
    limits: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """The Pareto front, within the case's [optimize]. If only one objective is given, the other is the case's.

    The table `front` runs from the best of the first objective to the best of the second. Its `trade_off` is
    d(first)/d(second), and `dominated` marks a point that another beats on one and equals or beats on the other.
    """
    whole_number(points, "points", 2, 10_000)
    goals = [{"minimize": path} for path in listed(minimize)] + [{"maximize": path} for path in listed(maximize)]
    if len(goals) not in (1, 2):
        raise InputError("a Pareto front needs two objectives to minimize or maximize, or one beside the case's own")
    first, second = (steady_problem(flowsheet, {**goal, "vary": vary, "limits": limits}) for goal in [{}, *goals][-2:])
    paths = [first.objective.path, second.objective.path]
    if paths[0] == paths[1]:
        raise InputError(f"both objectives are '{paths[0]}'; a Pareto front needs two")
    units = chosen_outputs(flowsheet, [*paths, *first.paths])
    ends, seconds = [], flowsheet.take_seconds()
    for problem in (first, second):
        with restored(flowsheet):
            end = Optimizer(flowsheet, problem).run()
        if not end.ok:
            end.message = f"to {problem.sense} {problem.objective.path} alone: {end.message}"
            return end
        ends.append(end[paths[1]])
        seconds = {stage: time + end.seconds[stage] for stage, time in seconds.items()}
    sign = _sign(second)
    conflict = sign * (ends[0] - ends[1]) > _SAME * max(map(abs, ends))
    bounds = np.linspace(ends[0], ends[1] + _ROOM * (ends[0] - ends[1]), points) if conflict else np.array(ends[:1])
    # Any limit of the case on the same side is met all along the front, so this one takes its place.
    moving = Limit(second.objective, "max" if sign > 0 else "min", ends[0])
    kept = [limit for limit in first.stated_limits if limit_path(limit) != limit_path(moving)]
    task = Task((limit_path(moving),), tuple(units), problem_keys(replace(first, limits=(*kept, moving))))
    batch = Batch(flowsheet, task, bounds[:, None], None, out, workers, scheduler)
    table = batch.table().rename(columns={limit_path(moving): "bound"})
    table.insert(4, "trade_off", [_marginal(point, moving) for point in batch])
    table.insert(5, "dominated", _dominated(table[paths].to_numpy() * [_sign(first), sign]))
    objectives = [Objective(path=problem.objective.path, sense=problem.sense) for problem in (first, second)]
    result = batch.result({"front": table})
    result.pareto = Pareto(objectives=objectives, units=units, front=table.to_dict("records"))
    result.seconds = {stage: time + seconds[stage] for stage, time in result.seconds.items()}
    if not conflict:
        result.warn("no_effect", "the objectives do not conflict: one design is the best for both")
    if table["dominated"].any():
        result.warn("note", f"{table['dominated'].sum()} points are beaten by others, and marked as dominated")
    return result


def _sign(problem: Problem) -> int:
    return 1 if problem.sense == "minimize" else -1


def _marginal(point: dict[str, Any], limit: Limit) -> float:
    rows = point.get("optimum", {}).get("limits", [])
    return next((r["marginal"] for r in rows if (r["path"], r["side"]) == (limit.quantity.path, limit.side)), np.nan)


def _dominated(costs: np.ndarray) -> list[bool]:
    """For each row of costs, whether another is lower in one column and no higher in the other."""
    margin = _SAME * np.nan_to_num(np.abs(costs)).max(axis=0)
    return [
        bool(((costs <= row + margin).all(axis=1) & (costs < row - 10 * margin).any(axis=1)).any()) for row in costs
    ]
