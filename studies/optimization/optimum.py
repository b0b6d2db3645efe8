"""What holds an optimum where it is, and what each of those limits costs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from solidsheet.flowsheets.findings import OptimalDecision, OptimalLimit, Optimum, Side
from solidsheet.flowsheets.result import Result
from solidsheet.studies.core.problem import Problem

__all__ = ["describe_optimum"]

_NEAR = 1e-5
_WEAK = 1e-6  # of the objective, across a margin's whole scale


def describe_optimum(
    result: Result,
    problem: Problem,
    bounds: np.ndarray,
    limit_marginals: np.ndarray,
    decision_marginals: np.ndarray,
    iterations: int,
    scales: np.ndarray | None = None,
) -> Result:
    """Mark a result optimal. Each `marginal` is d(objective)/d(bound) in SI units, and 0 if not active.

    A limit is active if it is near its bound, compared with its scale, which by default is the bound's. A unit's
    margin is listed only if it holds the optimum back.
    """
    limits, decisions, objective = [], [], result[problem.objective.path]
    scales = np.where(bounds == 0, 1.0, np.abs(bounds)) if scales is None else scales
    for limit, (bound, scale, marginal) in zip(
        problem.limits, np.c_[bounds, scales, limit_marginals].tolist(), strict=True
    ):
        path, units = limit.quantity.path, limit.quantity.marked_units
        active = abs(result[path] - bound) <= _NEAR * scale
        marginal = marginal if active else 0.0
        if limit.origin == "margin" and abs(marginal) <= _WEAK * abs(objective):
            continue
        limits.append(
            OptimalLimit(
                path=path,
                units=units,
                value=result[path],
                side=limit.side,
                bound=bound,
                active=active,
                marginal=marginal,
            )
        )
    for decision, marginal in zip(problem.decisions, decision_marginals.tolist(), strict=True):
        path, units, lower, upper = (
            decision.quantity.path,
            decision.quantity.marked_units,
            decision.lower,
            decision.upper,
        )
        near = _NEAR * decision.span
        at: Side | None = "min" if result[path] - lower <= near else "max" if upper - result[path] <= near else None
        marginal = marginal if at else 0.0
        decisions.append(
            OptimalDecision(
                path=path,
                units=units,
                value=result[path],
                min=lower,
                max=upper,
                at=at,
                marginal=marginal,
                no_effect=False,
            )
        )
    active_paths = [row.path for row in limits if row.active] + [row.path for row in decisions if row.at]
    result.status = "optimal"
    result.message = f"a local optimum, held by {', '.join(active_paths) or 'no limit'}"
    result.objective = objective
    result.optimum = Optimum(
        path=problem.objective.path,
        units=problem.objective.marked_units,
        value=objective,
        sense=problem.sense,
        iterations=iterations,
        decisions=decisions,
        limits=limits,
    )
    result.study_tables |= {"decisions": pd.DataFrame(decisions), "limits": pd.DataFrame(limits)}
    return result
