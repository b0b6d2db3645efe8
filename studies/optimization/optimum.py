"""What holds an optimum where it is, and what each of those limits costs."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from solidsheet.flowsheets.paths import Quantity
from solidsheet.flowsheets.result import Result
from solidsheet.studies.core.problem import Problem

__all__ = ["describe_optimum"]

_NEAR = 1e-5


def _row(quantity: Quantity, result: Result, **rest: Any) -> dict[str, Any]:
    units = quantity.marked_units
    return {"path": quantity.path, "units": units, "value": result[quantity.path], **rest}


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

    A limit is active if it is near its bound, compared with its scale, which by default is the bound's.
    """
    limits, decisions, objective = [], [], result[problem.objective.path]
    scales = np.where(bounds == 0, 1.0, np.abs(bounds)) if scales is None else scales
    for limit, (bound, scale, marginal) in zip(
        problem.limits, np.c_[bounds, scales, limit_marginals].tolist(), strict=True
    ):
        active = abs(result[limit.quantity.path] - bound) <= _NEAR * scale
        limits.append(
            _row(limit.quantity, result, side=limit.side, bound=bound, active=active, marginal=marginal * active + 0.0)
        )
    for decision, marginal in zip(problem.decisions, decision_marginals.tolist(), strict=True):
        ends, number = {"min": decision.lower, "max": decision.upper}, result[decision.quantity.path]
        held = [side for side, end in ends.items() if abs(number - end) <= _NEAR * (ends["max"] - ends["min"])]
        at = held[0] if held else None
        decisions.append(_row(decision.quantity, result, **ends, at=at, marginal=marginal if held else 0.0))
    active_paths = [row["path"] for row in limits if row["active"]] + [r["path"] for r in decisions if r["at"]]
    result.status = "optimal"
    result.message = f"a local optimum, held by {', '.join(active_paths) or 'no limit'}"
    result.extra |= {
        "objective": objective,
        "optimum": {
            **_row(problem.objective, result, sense=problem.sense, iterations=iterations),
            "decisions": decisions,
            "limits": limits,
        },
    }
    result.study_tables |= {"decisions": pd.DataFrame(decisions), "limits": pd.DataFrame(limits)}
    return result
