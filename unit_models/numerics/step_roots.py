"""Newton's method by differences, for one step of a march in NumPy. It gives starting points, never answers."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

__all__ = ["Residual", "SparseNewton", "dense_root"]

#: Takes unknowns as rows of a batch, and gives their residuals likewise.
Residual = Callable[[np.ndarray], np.ndarray]

#: K.
_LONGEST_MOVE, _TOLERANCE, _NUDGE = 200.0, 1e-3, 1e-4
_BATCH = 128


def dense_root(residual: Residual, state: np.ndarray, positive: np.ndarray) -> np.ndarray | None:
    """A root of a few unknowns, or None. Those that are not `positive` are temperatures or their differences."""
    for _ in range(20):
        sizes = np.where(positive, np.abs(state) + 1e-6, 100.0)
        values = residual(np.vstack([state, state + 1e-7 * np.diag(sizes)]))
        try:
            move = -1e-7 * np.linalg.solve((values[1:] - values[0]).T, values[0])
        except np.linalg.LinAlgError:
            return None
        if not np.isfinite(move).all():
            return None
        state = state + np.where(positive, np.maximum(move * sizes, -0.9 * state), np.clip(move * sizes, -25, 25))
        if np.abs(move).max() < 1e-3:
            return state
    return None


class SparseNewton:
    """Damped steps for systems of one sparsity, on the scale of kelvins.

    Columns that share no row are differenced together.
    """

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
        self._nudges = _NUDGE * (self._groups == np.arange(-1, self._groups.max() + 1)[:, None])

    def solve(self, residual: Residual, x: np.ndarray, lowest: np.ndarray) -> np.ndarray:
        """A root, or the best point found."""
        for _ in range(40):
            values = residual(x + self._nudges)
            slopes = (values[1:] - values[0])[self._groups[self._columns], self._rows] / _NUDGE
            try:
                factors = splu(sparse.csc_array((slopes, (self._rows, self._columns)), shape=(len(x), len(x))))
            except RuntimeError:
                break
            move = -factors.solve(values[0])
            length = np.abs(move).max()
            if not length > _TOLERANCE:
                return x + np.nan_to_num(move)
            damping = min(1.0, _LONGEST_MOVE / length) * 0.4 ** np.arange(6)
            trials = np.maximum(x + damping[:, None] * move, (x + lowest) / 2)
            remaining = np.linalg.norm(factors.solve(residual(trials).T), axis=0)
            x = trials[min([*np.flatnonzero(remaining < np.linalg.norm(move)), len(trials) - 1])]
        return x
