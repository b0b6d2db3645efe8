"""Decisions on which an optimum does not depend. An optimiser leaves those anywhere, as if it had chosen them."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.solver.linear import Singular
from solidsheet.studies.core.problem import Problem

__all__ = ["name_idle_decisions"]

_STEP = 0.05  # of a decision's range: long enough to show the curvature at an optimum inside it
_NONE = 1e-8


def name_idle_decisions(flowsheet: Flowsheet, problem: Problem, result: Result) -> None:
    """Mark, in the optimum that the flowsheet is at, each decision that moves neither objective nor active limit."""
    (system, readout), root, optimum = flowsheet.compiled(), flowsheet.root, result.optimum
    assert root is not None and optimum is not None
    model, paths = system.model, [optimum.path, *(row.path for row in optimum.limits if row.active)]

    def figures(x: np.ndarray, p: np.ndarray) -> np.ndarray:
        solution = readout.read(model.outputs(x, p))
        return np.array([solution.value(path) for path in paths])

    try:
        factors = system.factorize(root.x, root.p)
    except Singular:
        return
    here = figures(root.x, root.p)
    for decision, row in zip(problem.decisions, optimum.decisions, strict=True):
        p, step = root.p.copy(), _STEP * decision.span
        with suppress(KeyError):  # no equation has it
            place = model.parameter_index(flowsheet.input_variable(row.path))
            p[place] += -step if row.value + step > row.max else step
        x = root.x - factors.solve(np.nan_to_num(model.residual(root.x, p)))
        row.no_effect = bool(step and np.allclose(figures(x, p), here, rtol=_NONE, atol=0))
        if row.no_effect:  # to first order, as any decision is at an optimum inside its range
            moved = system.newton(x, p)
            row.no_effect = moved.converged and np.allclose(figures(moved.x, p), here, rtol=_NONE, atol=0)
        if row.no_effect:
            cause = "neither the objective nor an active limit depends on it"
            result.warn("no_effect", f"{row.path} has no effect here: {cause}, so its value was not chosen")
    result.study_tables["decisions"] = pd.DataFrame(optimum.decisions)
