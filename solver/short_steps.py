"""A better start for a set of equations, by Newton steps in which no variable changes by more than a share of itself.

A line search shortens the whole step, and stalls where one variable overshoots. Here the others still move.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.deadline import check_time
from solidsheet.solver.ipopt import balanced_rows
from solidsheet.solver.square import SquareSystem

__all__ = ["short_steps"]

_STEPS, _LONGEST, _SETTLED = 50, 0.3, 1e-10
_DAMPING = 1e-5  # lets a singular Jacobian give a step
_UNKNOWN_SCALE = 1e6  # of a variable at zero and without a factor, so that it can follow the others


def short_steps(model: CompiledModel, x: np.ndarray, p: np.ndarray) -> np.ndarray:
    """The last point that has finite equations and slopes. All the model's constraints must be equalities."""
    system, factors = SquareSystem(model), model.read_scaling()[0]
    x = last = np.clip(x, system.lower, system.upper)
    least = np.where((x == 0) & (factors == 1), _UNKNOWN_SCALE, 1.0 / factors)
    for _ in range(_STEPS):
        check_time()
        scales = np.maximum(np.abs(x), least)
        rows = balanced_rows(model, x, p, scales)
        errors = rows * model.residual(x, p)
        slopes = sparse.diags(rows) @ model.jacobian.matrix(x, p) @ sparse.diags(scales)
        if not (np.isfinite(errors).all() and np.isfinite(slopes.data).all()):
            return last
        # Damped least squares, in the form that stays sparse.
        blocks = [[_DAMPING * sparse.eye(len(x)), slopes.T], [slopes, -_DAMPING * sparse.eye(len(errors))]]
        step = splu(sparse.bmat(blocks, format="csc")).solve(np.concatenate([np.zeros(len(x)), -errors]))[: len(x)]
        if np.abs(step).max() < _SETTLED:
            return x
        last, x = x, system.inside(x, scales * np.clip(step, -_LONGEST, _LONGEST))
    return last
