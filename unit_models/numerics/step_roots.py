"""Newton's method on Jacobians by differences, for one step of a march in NumPy. It gives starts, never answers."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from solidsheet.solver.linear import Factorization, Singular
from solidsheet.solver.newton import Inverse, damped_newton

__all__ = ["Residual", "SparseNewton", "dense_root"]

#: Takes unknowns as rows of a batch, and gives their residuals likewise.
Residual = Callable[[np.ndarray], np.ndarray]

#: K.
_LONGEST_STEP, _TOLERANCE, _PERTURBATION = 200.0, 1e-3, 1e-4
_BATCH = 128


def dense_root(residual: Residual, state: np.ndarray, positive: np.ndarray) -> np.ndarray | None:
    """A root of a few unknowns, or None. Those that are not `positive` are temperatures or their differences."""

    def scales(x: np.ndarray) -> np.ndarray:
        return np.where(positive, np.abs(x) + 1e-6, 100.0)

    def factorize(x: np.ndarray) -> Inverse:
        perturbations = 1e-7 * scales(x)
        values = residual(np.vstack([x, x + np.diag(perturbations)]))
        try:
            return (perturbations[:, None] * np.linalg.inv((values[1:] - values[0]).T)).dot
        except np.linalg.LinAlgError as error:
            raise Singular(str(error)) from None

    def move(x: np.ndarray, step: np.ndarray) -> np.ndarray:
        return x + np.where(positive, np.maximum(step, -0.9 * x), np.clip(step, -25, 25))

    converged, root = damped_newton(
        lambda x: residual(x[None])[0], factorize, state, scales, iterations=20, tolerance=1e-3, move=move
    )
    return np.where(positive, np.abs(root), root) if converged else None


class SparseNewton:
    """For systems of one sparsity, on the scale of kelvins. Columns that share no row are differenced together."""

    def __init__(self, residual: Residual, x: np.ndarray) -> None:
        parts = []
        for first in range(0, len(x), _BATCH):
            probes = np.eye(min(_BATCH, len(x) - first), len(x), first, dtype=bool)
            parts.append(sparse.csr_array(np.isnan(residual(np.where(probes, np.nan, x)))))
        pattern = sparse.vstack(parts).tocsr()
        self._columns, self._rows = pattern.nonzero()
        clashes, self._groups = (pattern @ pattern.T).tolil().rows, np.full(len(x), -1)
        for column, others in enumerate(clashes):
            self._groups[column] = min(set(range(len(others) + 1)) - set(self._groups[others]))
        self._perturbations = _PERTURBATION * (self._groups == np.arange(-1, self._groups.max() + 1)[:, None])

    def solve(self, residual: Residual, x: np.ndarray, lowest: np.ndarray) -> np.ndarray:
        """A root, or the best point found."""

        def factorize(x: np.ndarray) -> Inverse:
            values = residual(x + self._perturbations)
            slopes = (values[1:] - values[0])[self._groups[self._columns], self._rows] / _PERTURBATION
            return Factorization(sparse.csc_matrix((slopes, (self._rows, self._columns)), shape=(len(x), len(x)))).solve

        return damped_newton(
            lambda x: residual(x[None])[0],
            factorize,
            x,
            np.ones_like,
            iterations=40,
            tolerance=_TOLERANCE,
            move=lambda x, step: np.maximum(x + step, (x + lowest) / 2),
            longest=_LONGEST_STEP,
        )[1]
