"""Sparse LU factors of a Jacobian."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

__all__ = ["Factorization", "Singular", "blurred"]

_BLUR = 1e-11


class Singular(RuntimeError):
    """A matrix has no inverse, or entries that are not finite."""


def blurred(matrix: sparse.csc_matrix) -> sparse.csc_matrix:
    """A Jacobian for Newton's steps, with each entry changed in its last digits.

    An empty size class that could never leave its loop makes the true one singular, since any flow of it would balance.
    Blurred, the loop leaks a little, and the steps leave that class empty.
    """
    noise = np.random.default_rng(0).uniform(-_BLUR, _BLUR, matrix.nnz)
    return sparse.csc_matrix((matrix.data * (1 + noise), matrix.indices, matrix.indptr), shape=matrix.shape)


class Factorization:
    """The factors of a square matrix, whose unknowns have the nominal values `scales`. Raises Singular."""

    def __init__(self, matrix: sparse.csc_matrix, scales: np.ndarray | None = None) -> None:
        count, rows = matrix.shape[0], matrix.indices
        self._scales = np.ones(count) if scales is None else scales
        values = matrix.data * np.repeat(self._scales, np.diff(matrix.indptr))
        if not np.isfinite(values).all():
            raise Singular("a derivative is not finite")
        norms = np.bincount(rows, np.abs(values), minlength=count)
        if not norms.all():
            raise Singular("an equation depends on no variable")
        # Long rows are made small, so that pivoting takes them last and they fill nothing in.
        self._rows = 1.0 / (norms * np.bincount(rows) ** 2.0)
        scaled = sparse.csc_matrix((values * self._rows[rows], rows, matrix.indptr), shape=matrix.shape)
        try:
            self._lu = splu(scaled, relax=1, panel_size=1)
        except RuntimeError as error:
            raise Singular(str(error)) from None

    def solve(self, right: np.ndarray, transposed: bool = False) -> np.ndarray:
        """J^-1 right, or J^-T right, for a vector or the columns of a matrix."""
        before, after = (self._scales, self._rows) if transposed else (self._rows, self._scales)
        return (self._lu.solve((right.T * before).T, "T" if transposed else "N").T * after).T

    def orientation(self) -> int:
        """The sign of the determinant. It differs between the two branches that meet at a fold."""
        lu, n = self._lu, len(self._scales)
        cycles = connected_components(sparse.csr_array((np.ones(n), (lu.perm_r, lu.perm_c))), directed=False)[0]
        return -1 if (n - cycles + np.count_nonzero(lu.U.diagonal() < 0)) % 2 else 1
