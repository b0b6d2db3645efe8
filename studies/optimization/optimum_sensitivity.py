"""How an optimum moves with a parameter or a limit, from the derivatives of its optimality conditions.

The states are eliminated, so the conditions hold only the decisions u that are inside their ranges and the
active limits c(u, p) = b. With L = f - m'c, a change dp, db gives

    L_uu du - c_u' dm = -L_up dp,        c_u du = db - c_p dp.

This holds as long as the same limits stay active.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from solidsheet.data.errors import InputError, located
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.studies.analysis.sensitivity import add_sensitivities
from solidsheet.studies.core.derivatives import Linearization
from solidsheet.studies.core.problem import Problem
from solidsheet.studies.core.variables import chosen_outputs, expanded, limit_path, listed, steady_problem, variable
from solidsheet.studies.dynamics.stability import warn_if_unstable
from solidsheet.studies.optimization.optimize import Optimizer

__all__ = ["optimum_sensitivity"]

_SINGULAR = 1e8  # condition number, on the scale of the ranges and of the objective
_WEAK = 1e-5


def optimum_sensitivity(
    flowsheet: Flowsheet,
    of: str | Iterable[str] | None = None,
    wrt: str | Iterable[str] | None = None,
    **changes: object,
) -> Result:
    """Optimise, and give the derivatives of the results `of` when the decisions follow a change of `wrt`.

    `of` is by default the objective and the decisions. `wrt` has inputs, and bounds such as
    "optimize.limits.streams.product.d90.max"; by default all. `changes` replace the keys of [optimize].
    """
    problem = steady_problem(flowsheet, changes)
    decisions = [decision.quantity.path for decision in problem.decisions]
    bounds = {limit_path(limit): limit.bound for limit in problem.stated_limits}
    with located("wrt"):
        inputs = expanded(flowsheet, wrt) or [*bounds, *(p for p in flowsheet.inputs() if p not in decisions)]
        if chosen := [path for path in inputs if path in decisions]:
            raise InputError(f"'{chosen[0]}' is chosen by the optimiser, so the optimum does not depend on it")
        units = {path: variable(flowsheet, path, problem).marked_units for path in inputs}
    with located("of"):
        outputs = chosen_outputs(flowsheet, listed(of) or [problem.objective.path, *decisions])
    result = Optimizer(flowsheet, problem).run()
    if result.ok:
        try:
            slopes = _slopes(flowsheet, problem, result, list(outputs), inputs)
        except NoSolution as failure:
            result.status, result.message = failure.status, failure.message
            return result
        values = {path: bounds[path] if path in bounds else flowsheet.get(path) for path in inputs}
        add_sensitivities(result, list(outputs), values, slopes, units | outputs)
    return warn_if_unstable(flowsheet, result)


def _slopes(flowsheet: Flowsheet, problem: Problem, result: Result, of: list[str], wrt: list[str]) -> np.ndarray:
    optimum = result.optimum
    assert optimum is not None
    free = [d for d, row in zip(problem.decisions, optimum.decisions, strict=True) if row.at is None]
    held = {(row.path, row.side) for row in optimum.limits if row.active}
    active = list({key: x for x in problem.limits if (key := (x.quantity.path, x.side)) in held}.values())
    bounds = {limit_path(limit) for limit in problem.stated_limits}
    parameters = [path for path in wrt if path not in bounds]
    n, m = len(free), len(active)

    linearized = Linearization(flowsheet, [problem.objective.path, *(limit.quantity.path for limit in active), *of])
    moved = [*(decision.quantity.path for decision in free), *parameters]
    spans = np.array([decision.upper - decision.lower for decision in free])

    def split(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The columns for the decisions, per range, and those for `wrt`, where a bound's are zero."""
        rest = np.zeros((len(matrix), len(wrt)))
        rest[:, [wrt.index(path) for path in parameters]] = matrix[:, n:]
        return matrix[:, :n] * spans, rest

    by_u, by_p = split(linearized.first(moved))
    shifts = np.array([[limit_path(limit) == path for path in wrt] for limit in active]).reshape(m, len(wrt))
    norms = np.maximum(np.linalg.norm(by_u[1 : m + 1], axis=1), 1e-300)[:, None]
    c_u, c_rest = by_u[1 : m + 1] / norms, (shifts - by_p[1 : m + 1]) / norms
    slopes = np.full((len(of), len(wrt)), np.nan)
    if m and (m > n or np.linalg.svd(c_u, compute_uv=False).min() < 1 / _SINGULAR):
        result.warn("undefined", "more limits are active than the decisions can follow, so the optimum has no slopes")
        return slopes
    multipliers = np.linalg.lstsq(c_u.T, by_u[0], rcond=None)[0] if m else np.zeros(0)
    steps = np.zeros((0, len(wrt)))
    if n:
        weights = np.concatenate([[1.0], -multipliers / norms[:, 0], np.zeros(len(of))])
        l_uu, l_up = split(linearized.second(weights, moved)[:n] * spans[:, None])
        scale = max(np.abs(l_uu).max(), np.abs(by_u[0]).max(), 1e-300)
        matrix = np.block([[l_uu / scale, -c_u.T], [c_u, np.zeros((m, m))]])
        if not np.linalg.cond(matrix) < _SINGULAR:
            result.warn("undefined", "the optimum is flat in some direction, so only the objective has slopes")
            slopes[[path == problem.objective.path for path in of]] = by_p[0] + multipliers @ c_rest
            return slopes
        steps = (np.linalg.inv(matrix) @ np.vstack([-l_up / scale, c_rest]))[:n]
        for limit, multiplier in zip(active, multipliers, strict=True):
            if abs(multiplier) < _WEAK * scale:
                result.warn("undefined", f"{limit} is only just active, so the slopes hold on one side alone")
    return by_p[m + 1 :] + by_u[m + 1 :] @ steps
