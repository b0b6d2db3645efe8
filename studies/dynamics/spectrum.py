"""The eigenvalues of a flowsheet linearised at its steady state.

With states s, algebraic unknowns z and equations g(s, z, ds/dt) = 0, eliminating z leaves ds/dt = A s. A small
A is formed and all its eigenvalues found. For a large one, Arnoldi's method on the inverse finds the slowest.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from weakref import WeakKeyDictionary

import casadi as ca
import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.derivatives import Evaluator, sparse_jacobian
from solidsheet.solver.linear import Factorization, Singular
from solidsheet.studies.dynamics.inventories import Roles
from solidsheet.studies.dynamics.storage import cell_times, drifting_bunkers, idle_vessels, open_delays

__all__ = ["NOT_DETERMINED", "LinearSystem", "holds_still", "is_stable"]

NOT_DETERMINED = "the holdups do not determine the other variables, so the flowsheet has no course in time"
_SLOWEST, _KRYLOV = 40, 120
_LEVEL_MODE = -1.0  # 1/s. The lag with which a unit holds a given holdup is the model's, not the plant's

_END = 0.1  # the share of the classes that is the grid's coarse end
_EMPTY = 1e-9  # of a holdup. Coarse classes with less belong to the end too
_NEAR = 1.5  # times the slowest decay among the modes of the end
_MOVE = 0.1  # of an eigenvalue, from one grid to the next
_SQUARINGS = 30
_ROUNDING = 1e-12  # 1/s


def is_stable(eigenvalue: complex) -> bool:
    """Whether a mode decays, by more than rounding errors could make it seem to."""
    return bool(eigenvalue.real < -_ROUNDING)


def holds_still(modes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Which modes another grid has too: within a tenth of their size, or a third of the way to their neighbours."""
    if not len(modes) or not len(others):
        return np.zeros(len(modes), dtype=bool)
    gaps = np.abs(modes[:, None] - modes)
    gaps[gaps <= 1e-6 * np.abs(modes)] = np.inf
    moves = np.abs(modes[:, None] - others).min(axis=1)
    return moves <= np.maximum(_MOVE * np.abs(modes), gaps.min(axis=1) / 3) + 1e-12


class _Layout:
    """Where each derivative of a compiled model goes: among the states, their rates or the algebraic unknowns."""

    def __init__(self, roles: Roles) -> None:
        model, count = roles.model, len(roles.model.variables)
        self.states, self.algebraic = roles.states, roles.algebraic
        self.places = [(item.node.path, item.place) for item in roles.inventories]
        #: Each holdup of particles: its vessel, its states with a row for each class, and the classes' sizes.
        self.beds = [
            (item.node.name, item.by_class(np.arange(len(roles.states))), item.grid.diameters)
            for item in roles.inventories
            if item.grid is not None
        ]
        if not len(self.states):
            return
        given = np.append(roles.rates, roles.algebraic[roles.algebraic >= count])
        self.by_p = Evaluator([model.x, model.p], sparse_jacobian(model.g, ca.vec(model.p[(given - count).tolist()])))
        order = np.concatenate([roles.states, roles.rates, roles.algebraic])
        row_of, column_of = np.full(model.g.numel(), -1), np.full(count + model.p.numel(), -1)
        row_of[roles.rows], column_of[order] = np.arange(len(roles.rows)), np.arange(len(order))
        rows = row_of[np.append(model.jacobian.rows, self.by_p.rows)]
        columns = column_of[np.append(model.jacobian.columns, given[self.by_p.columns])]
        kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        #: Each entry is a position, from 1, among the derivatives by x followed by those by p.
        self.pattern = sparse.csc_matrix((kept + 1, (rows[kept], columns[kept])), (len(roles.rows), len(order)))


_layouts: WeakKeyDictionary[CompiledModel, dict[frozenset[str], _Layout]] = WeakKeyDictionary()


def _solver(left: sparse.csc_matrix, right: sparse.csc_matrix, count: int) -> Callable[[np.ndarray], np.ndarray]:
    """The first `count` rows of -left^-1 right, as a function. Raises Singular if `left` is."""
    factors, rows = Factorization(left.tocsc()), right.tocsr()
    return lambda vectors: -factors.solve(rows @ vectors)[:count]


class LinearSystem:
    """A solved flowsheet near its steady state, with all its inputs held.

    Its states leave out vessels through which nothing flows, and delays outside any loop. Each of those delays has one
    eigenvalue, repeated for every cell and class, which rounding would scatter.
    """

    def __init__(self, flowsheet: Flowsheet) -> None:
        root, system = flowsheet.root, flowsheet.compiled()[0]
        assert root is not None
        cells, outside = cell_times(flowsheet), open_delays(flowsheet)
        frozen, layouts = [*outside, *idle_vessels(flowsheet)], _layouts.setdefault(system.model, {})
        if (key := frozenset(node.path for node in frozen)) not in layouts:
            layouts[key] = _Layout(Roles(flowsheet, frozen=frozen))
        layout = self._layout = layouts[key]
        self._known = np.unique([-1 / cells[node] for node in outside])
        #: For each state in a delay, the time that its cell takes; 0 for the others.
        self.cell_times = np.zeros(len(layout.states))
        by_path = {node.path: time for node, time in cells.items()}
        for path, place in layout.places:
            self.cell_times[place] = by_path.get(path, 0.0)
        # A level that drifts has the eigenvalue 0, so A has no inverse.
        self._shift = 0.01 * min(drifting_bunkers(flowsheet).values(), default=0.0)
        self._found: dict[int, np.ndarray] = {}
        size = self.size = len(layout.states)
        if size:
            scales = np.append(system.scales(root.x), np.where(root.p, np.abs(root.p), 1.0))
            #: What each state is measured in.
            self.scales = scales[layout.states]
            self._amounts = np.abs(root.x[layout.states])
            slopes = np.append(system.model.jacobian(root.x, root.p), layout.by_p(root.x, root.p))
            pattern, columns = layout.pattern, np.concatenate([self.scales, self.scales, scales[layout.algebraic]])
            values = slopes[pattern.data - 1] * np.repeat(columns, np.diff(pattern.indptr))
            whole = sparse.csc_matrix((values, pattern.indices, pattern.indptr), pattern.shape)
            self._states, self._unknowns = whole[:, :size], whole[:, size:]

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """A times the columns of `vectors`, for states in units of `scales`."""
        try:
            product = _solver(self._unknowns, self._states, self.size)(vectors)
        except Singular:
            raise NoSolution("failed", NOT_DETERMINED) from None
        if not np.isfinite(product).all():
            raise NoSolution("failed", NOT_DETERMINED)
        return product

    @cached_property
    def _matrix(self) -> np.ndarray:
        return self.times(np.eye(self.size))

    def is_surely_stable(self, dense_up_to: int = 300) -> bool:
        """A proof, many times quicker than the eigenvalues, that all modes decay. False proves nothing.

        They do if the powers of (h - A)^-1 (h + A) die away, for any h > 0, and so if one has a norm below 1.
        """
        if self._shift or not 0 < self.size <= dense_up_to:
            return not self.size
        shift = np.median(np.abs(self._matrix.diagonal())) * np.eye(self.size)
        with suppress(np.linalg.LinAlgError):
            power = np.linalg.solve(shift - self._matrix, shift + self._matrix)
            for _ in range(_SQUARINGS):
                sizes = np.abs(power)
                if not 0.5 < (norm := sizes.sum(axis=0).max()) < 1e6:
                    return bool(norm <= 0.5)
                power[sizes < 1e-100] = 0  # their products would be subnormal, and slow
                power = power @ power
        return False

    def eigenvalues(self, dense_up_to: int = 700) -> np.ndarray:
        """In 1/s, the largest real part first, and of a pair the positive imaginary part first."""
        if dense_up_to not in self._found:
            self._found[dense_up_to] = self._eigenvalues(dense_up_to, np.zeros(self.size))
        return self._found[dense_up_to]

    def modes(self, dense_up_to: int = 700) -> np.ndarray:
        """The eigenvalues, less those that are set by where the grid ends.

        A disturbance that grows through the classes to the last one rings with the time that this takes, however
        fine they are. That gives a row of swings which all decay at about the rate of washing out. Two kinds of the
        plant's modes reach the end too: a swing well ahead of that row, and the washing out itself. If there
        is neither, the decay of the row's calmest mode stands for the washing out.
        """
        values = self.eigenvalues(dense_up_to)
        if not len(values) or not self._layout.beds:
            return values
        kept, swings = ~self._rest_on_the_end(values, dense_up_to), values.imag != 0
        row = -values.real[~kept & (values.imag > 0) & (values.real < 0)]
        if len(row) > 2 and row[1] - row[0] > max(2 * (row[2] - row[1]), 0.05 * row[0]):
            kept, row = kept | (values.real == -row[0]), row[1:]
        for first in row[:1]:
            kept &= ~(swings & (first < -values.real) & (-values.real < 3 * first))
        washing: dict[str, tuple[float, int]] = {}
        for k in np.flatnonzero(~swings & ~kept & (values.real < -1e-12))[:5].tolist():
            vessel, change = self._change_of_number(values[k].real)
            washing[vessel] = max(washing.get(vessel, (0.0, k)), (change, k))
        kept[[k for change, k in washing.values() if change > 0.25]] = True
        if len(row) and not (kept & (-values.real < _NEAR * row[0])).any():
            near = values[(row[0] <= -values.real) & (-values.real < _NEAR * row[0])]
            return np.append(near[np.abs(near.imag).argmin()].real, values[kept])
        return values[kept] if kept.any() else values

    def _rest_on_the_end(self, values: np.ndarray, dense_up_to: int) -> np.ndarray:
        """Which modes have half an even share in the grid's coarse end, or more; nearly all of it, if they grow.

        A mode's share is how much it moves when those classes are damped a little.
        """
        end = np.zeros(self.size)
        held: dict[str, np.ndarray] = {}
        for vessel, places, _ in self._layout.beds:
            mass = self._amounts[places].sum(axis=1)
            empty = np.count_nonzero(np.cumsum(mass[::-1]) < _EMPTY * mass.sum())
            last = places[-max(math.ceil(_END * len(mass)), int(empty)) :]
            end[last] = 1.0
            held[vessel] = held.get(vessel, 0.0) + np.array([self._amounts[last].sum(), mass.sum()])
        damping = 1e-3 * np.median(np.abs(values[:12])) + 1e-10
        shares = np.abs(values[:, None] - self._eigenvalues(dense_up_to, damping * end)).min(axis=1) / damping
        usual = _END / 2 + 3 * max(part / (whole or 1.0) for part, whole in held.values())
        return shares > np.maximum(usual, [0.0 if is_stable(value) else 0.9 for value in values])

    def _change_of_number(self, rate: float) -> tuple[str, float]:
        """A real mode's vessel, and the net change in its number of particles over the sum of the classes' changes."""
        try:
            shape = self.inverse(np.full(self.size, rate * (1 + 1e-7)))(np.linspace(1, 2, self.size)) * self.scales
        except Singular:
            return "", 1.0
        vessel, places, sizes = max(self._layout.beds, key=lambda bed: np.abs(shape[bed[1]]).sum())
        numbers = shape[places].sum(axis=1) / sizes**3
        return vessel, abs(numbers.sum()) / (np.abs(numbers).sum() or 1.0)

    def inverse(self, diagonal: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Of A less this diagonal, as a function. Raises Singular."""
        rates, algebraic = self._unknowns[:, : self.size], self._unknowns[:, self.size :]
        return _solver(sparse.hstack([self._states + rates @ sparse.diags(diagonal), algebraic]), rates, self.size)

    def _eigenvalues(self, dense_up_to: int, damping: np.ndarray) -> np.ndarray:
        """Of A less this diagonal."""
        found = self._slowest(damping) if self.size > dense_up_to else np.zeros(0, dtype=complex)
        if self.size and not len(found):
            found = linalg.eigvals(self._matrix - np.diag(damping), overwrite_a=True)
        found = np.where(np.abs(found.imag) < 1e-6 * np.abs(found.real), found.real, found)  # repeated, and rounded
        found = np.append(found[np.abs(found - _LEVEL_MODE) > 1e-7], self._known)
        found[np.abs(found) < _ROUNDING] = 0.0
        return found[np.lexsort((-found.imag, -found.real))]

    def _slowest(self, damping: np.ndarray) -> np.ndarray:
        inverses = np.zeros(0, dtype=complex)
        with suppress(Singular, ArpackError):
            operator = LinearOperator((self.size, self.size), self.inverse(damping + self._shift), dtype=float)
            start = np.random.default_rng(0).uniform(0.5, 1.5, self.size)
            try:
                inverses = eigs(operator, _SLOWEST, v0=start, ncv=_KRYLOV, maxiter=3, tol=1e-10)[0]
            except ArpackNoConvergence as partial:
                inverses = partial.eigenvalues
        found = 1 / inverses[inverses != 0] + self._shift
        upper = np.unique(found.real + 1j * np.abs(found.imag))
        return np.concatenate([upper, upper[upper.imag > 0].conj()])
