"""The eigenvalues of a flowsheet linearised at its steady state.

With states s, algebraic unknowns z and equations g(s, z, ds/dt) = 0, eliminating z leaves ds/dt = A s. A small
A is formed and all its eigenvalues found. For a large one, Arnoldi's method on the inverse finds the slowest.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from weakref import WeakKeyDictionary

import casadi as ca
import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

from solidsheet.flowsheets.convergence import NoSolution
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.derivatives import Evaluator, sparse_jacobian
from solidsheet.solver.linear import Factorization, Singular
from solidsheet.studies.dynamics.inventories import Roles

__all__ = ["NOT_DETERMINED", "LinearSystem", "is_stable"]

NOT_DETERMINED = "the holdups do not determine the other variables, so the flowsheet has no course in time"
_SLOWEST, _KRYLOV = 40, 120
_LEVEL_MODE = -1.0  # 1/s. The lag with which a unit holds a given holdup is the model's, not the plant's

_prepared: WeakKeyDictionary[CompiledModel, tuple[np.ndarray, Evaluator]] = WeakKeyDictionary()


def is_stable(eigenvalue: complex) -> bool:
    """Whether a mode decays, by more than rounding errors could make it seem to."""
    return bool(eigenvalue.real < -1e-12)


def _by_parameters(model: CompiledModel, places: np.ndarray) -> Evaluator:
    """The derivatives of g by some entries of p, built once for each compiled model."""
    if model not in _prepared or not np.array_equal(_prepared[model][0], places):
        chosen = ca.vec(model.p[places.tolist()])
        _prepared[model] = places, Evaluator([model.x, model.p], sparse_jacobian(model.g, chosen))
    return _prepared[model][1]


def _solver(left: sparse.csc_matrix, right: sparse.csc_matrix, count: int) -> Callable[[np.ndarray], np.ndarray]:
    """The first `count` rows of -left^-1 right, as a function. Raises Singular if `left` is."""
    factors, rows = Factorization(left.tocsc()), right.tocsr()
    return lambda vectors: -factors.solve(rows @ vectors)[:count]


class LinearSystem:
    """A solved flowsheet near its steady state, with all its inputs held."""

    def __init__(self, flowsheet: Flowsheet) -> None:
        self.roles = roles = Roles(flowsheet)
        root, system = flowsheet.root, flowsheet.compiled()[0]
        assert root is not None
        self.size = len(roles.states)
        if self.size:
            scales = system.scales(root.x)
            #: What each state is measured in.
            self.scales = scales[roles.states]
            model, count = roles.model, len(root.x)
            released = roles.algebraic[roles.algebraic >= count] - count
            by_p = _by_parameters(model, np.append(roles.rates - count, released)).matrix(root.x, root.p)
            columns = np.concatenate([scales, self.scales, np.where(root.p[released], np.abs(root.p[released]), 1.0)])
            whole = sparse.hstack([model.jacobian.matrix(root.x, root.p), by_p]) @ sparse.diags(columns)
            whole = whole.tocsr()[roles.rows].tocsc()
            self._states, self._rates = whole[:, roles.states], whole[:, count : count + self.size]
            self._algebraic = sparse.hstack(
                [whole[:, roles.algebraic[roles.algebraic < count]], whole[:, count + self.size :]]
            )

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """A times the columns of `vectors`, for states in units of `scales`."""
        try:
            product = _solver(sparse.hstack([self._rates, self._algebraic]), self._states, self.size)(vectors)
        except Singular:
            raise NoSolution("failed", NOT_DETERMINED) from None
        if not np.isfinite(product).all():
            raise NoSolution("failed", NOT_DETERMINED)
        return product

    def eigenvalues(self, dense_up_to: int = 700) -> np.ndarray:
        """In 1/s, the largest real part first, and of a pair the positive imaginary part first."""
        found = self._slowest() if self.size > dense_up_to else np.zeros(0, dtype=complex)
        if self.size and not len(found):
            found = linalg.eigvals(self.times(np.eye(self.size)), overwrite_a=True)
        found = np.where(np.abs(found.imag) < 1e-6 * np.abs(found.real), found.real, found)  # repeated, and rounded
        found = found[np.abs(found - _LEVEL_MODE) > 1e-7]
        return found[np.lexsort((-found.imag, -found.real))]

    def _slowest(self) -> np.ndarray:
        inverses = np.zeros(0, dtype=complex)
        with suppress(Singular, ArpackError):
            inverse = _solver(sparse.hstack([self._states, self._algebraic]), self._rates, self.size)
            operator = LinearOperator((self.size, self.size), inverse, dtype=float)
            start = np.random.default_rng(0).uniform(0.5, 1.5, self.size)
            try:
                inverses = eigs(operator, _SLOWEST, v0=start, ncv=_KRYLOV, maxiter=3, tol=1e-10)[0]
            except ArpackNoConvergence as partial:
                inverses = partial.eigenvalues
        found = 1 / inverses[inverses != 0]
        upper = np.unique(found.real + 1j * np.abs(found.imag))
        return np.concatenate([upper, upper[upper.imag > 0].conj()])
