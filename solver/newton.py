"""Newton's method, with the error-oriented damping of Deuflhard, Newton Methods for Nonlinear Problems (2004)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solidsheet.solver.deadline import check_time
from solidsheet.solver.linear import Singular

__all__ = ["Inverse", "VectorFunction", "damped_newton"]

VectorFunction = Callable[[np.ndarray], np.ndarray]
#: Multiplies a vector by the inverse of a Jacobian.
Inverse = VectorFunction

_FAST_CONTRACTION = 0.2  # below this an old Jacobian is still worth using
_LEAST_DAMPING = 1e-4
_ROUNDING = 1e-6  # a shorter step that does not contract may be rounding noise


def damped_newton(
    residual: VectorFunction,
    factorize: Callable[[np.ndarray], Inverse],
    x: np.ndarray,
    scales: VectorFunction,
    *,
    iterations: int,
    tolerance: float,
    move: Callable[[np.ndarray, np.ndarray], np.ndarray] = np.add,
    longest: float = np.inf,
    inverse: Inverse | None = None,
    holds: Callable[[np.ndarray], bool] = lambda x: False,
) -> tuple[bool, np.ndarray]:
    """Whether a root of `residual` was found from x with `iterations` Jacobians, and the last point.

    Steps are measured against `scales(x)`: the last is below `tolerance`, and none is above `longest`. `move(x, step)`
    may shorten a step to keep within bounds, and `factorize` may raise Singular. An `inverse` from an earlier solve
    is tried first. An ill-conditioned system stalls before its steps vanish; `holds` says whether that is a root.
    """
    fresh, damping = False, 1.0
    with np.errstate(all="ignore"):
        step = None if inverse is None else -inverse(residual(x))
        while True:
            check_time()
            if inverse is None or step is None:
                if iterations == 0:
                    return False, x
                try:
                    inverse, fresh, iterations = factorize(x), True, iterations - 1
                except Singular:
                    return False, x
                step = -inverse(residual(x))
            nominal = scales(x)
            length = np.abs(step / nominal).max()
            if length < tolerance:
                return True, x + step
            damping = min(1.0, 4 * damping if fresh else 1.0, longest / length)
            while True:
                trial = move(x, damping * step)
                following = -inverse(residual(trial))
                contraction = np.linalg.norm(following / nominal) / np.linalg.norm(step / nominal)
                accepted = contraction < (1 - damping / 4 if fresh else 0.5)
                if accepted or not fresh:
                    break
                damping /= 3
                if length < _ROUNDING and holds(x):
                    return True, x
                if damping < _LEAST_DAMPING:
                    return False, x
            if accepted:
                x = trial
            step = following if accepted and damping == 1 and contraction < _FAST_CONTRACTION else None
            fresh = False
