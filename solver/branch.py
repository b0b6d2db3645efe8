"""A branch of roots, traced through its folds by local parameterisation (Rheinboldt, Numerical Analysis of
Parametrized Nonlinear Equations, 1986). Where it ends says why the parameters sought have no root on it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from scipy import sparse

from solidsheet.solver.linear import Factorization, Singular, blurred
from solidsheet.solver.newton import damped_newton
from solidsheet.solver.square import Root, SquareSystem

__all__ = ["Branch"]

#: A step's length, in the scale of the coordinate that changes most.
_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.1, 0.6, 1e-5
_MOST_STEPS = 160
_NEAR = 1e-5  # of its scale, for a variable to be at its bound
_DIFFERENCE = 1e-7


class Branch:
    """The roots of g(x, p(t)) = 0, where p goes straight from the start's at t = 0 to `p` at t = 1, and beyond.

    Steps are measured in t and in the `leading` entries of x, by default all. With `along`, an entry of x and a sign,
    it sets out that way, which it can do even where t does not change. A leading entry has diverged at `far` times its
    first scale.
    """

    def __init__(
        self,
        system: SquareSystem,
        start: Root,
        p: np.ndarray,
        leading: Sequence[int] | None = None,
        along: tuple[int, int] | None = None,
        far: float = 1e5,
    ) -> None:
        self._system, self._p0, self._p1, count = system, start.p, p, len(start.x)
        self._leading = np.append(np.arange(count) if leading is None else leading, count).astype(int)
        self._along, self._z = along or (count, 1), np.append(start.x, 0.0)
        self._lower, self._upper = np.append(system.lower, -np.inf), np.append(system.upper, np.inf)
        self._far = far
        #: Why it ended: a variable met its bound or grew without one, it turned back for good, or steps failed.
        self.end: Literal["bound", "diverged", "fold", "stalled"] = "stalled"
        #: The entry of x that met its bound or diverged.
        self.column: int | None = None

    def _p(self, t: float) -> np.ndarray:
        return self._p1 if t == 1 else self._p0 + t * (self._p1 - self._p0)

    def _scales(self, z: np.ndarray) -> np.ndarray:
        return np.append(self._system.scales(z[:-1]), max(1.0, abs(z[-1])))

    def _inside(self, z: np.ndarray, step: np.ndarray) -> np.ndarray:
        return np.append(self._system.inside(z[:-1], step[:-1]), z[-1] + step[-1])

    def _factorize(self, z: np.ndarray, held: int) -> Factorization:
        """Of the Jacobian in (x, t), with a last row that holds one coordinate."""
        model, x, t = self._system.model, z[:-1], z[-1]
        slope = (model.residual(x, self._p(t + _DIFFERENCE)) - model.residual(x, self._p(t))) / _DIFFERENCE
        rows = sparse.hstack([model.jacobian.matrix(x, self._p(t)), sparse.csc_matrix(slope[:, None])])
        holding = sparse.csr_matrix(([1.0], ([0], [held])), shape=(1, len(z)))
        return Factorization(blurred(sparse.vstack([rows, holding], format="csc")), self._scales(z))

    def _tangent(self, z: np.ndarray, held: int, sign: float) -> np.ndarray:
        return self._factorize(z, held).solve(np.append(np.zeros(len(z) - 1), sign))

    def _corrected(self, guess: np.ndarray, held: int) -> np.ndarray | None:
        system = self._system
        converged, z = damped_newton(
            lambda z: np.append(system.model.residual(z[:-1], self._p(z[-1])), z[held] - guess[held]),
            lambda z: self._factorize(z, held).solve,
            guess,
            self._scales,
            iterations=7,
            tolerance=1e-7,
            move=self._inside,
            holds=lambda z: system.errors(z[:-1], self._p(z[-1])).max() < 1e-10,
        )
        return z if converged else None

    def __iter__(self) -> Iterator[tuple[float, Root]]:
        """Each point's t and root. Where the branch passes t = 1, that root comes too."""
        z, length, far = self._z, _FIRST_STEP, self._far * self._scales(self._z)
        try:
            with np.errstate(all="ignore"):
                tangent = self._tangent(z, *self._along)
        except Singular:
            return
        for _ in range(_MOST_STEPS):
            change = np.abs(tangent / self._scales(z))[self._leading]
            held = int(self._leading[change.argmax()])
            following = self._corrected(self._inside(z, tangent * (length / change.max())), held)
            arrived = None if following is None else self._arrival(z, following)
            if following is None or (arrived is not None and not arrived.converged):
                length /= 4
                stalled = length < _SHORTEST_STEP
                if self._at_bound(z, tangent, 100 * _NEAR if stalled else _NEAR) or stalled:
                    break
                continue
            if arrived is not None:
                yield 1.0, arrived
            yield float(following[-1]), Root(True, following[:-1], self._p(following[-1]))
            z, tangent, length = following, following - z, min(2 * length, _LONGEST_STEP)
            if self._at_bound(z, tangent, _NEAR):
                return
            if (np.abs(z) > far)[self._leading].any():
                self.end = "diverged"
                self.column = int(self._leading[(np.abs(z) / far)[self._leading].argmax()])
                self.column = None if self.column == len(z) - 1 else self.column
                return
            if tangent[-1] < 0:
                self.end = "fold"
            elif self.end == "fold" and tangent[-1] > 0:
                self.end = "stalled"

    def _arrival(self, before: np.ndarray, after: np.ndarray) -> Root | None:
        if (before[-1] - 1) * (after[-1] - 1) > 0 or before[-1] == 1:
            return None
        share = (1 - before[-1]) / (after[-1] - before[-1])
        return self._system.newton((before + share * (after - before))[:-1], self._p1, 12)

    def _at_bound(self, z: np.ndarray, tangent: np.ndarray, near: float) -> bool:
        """Whether a variable that still moves has come up against a bound."""
        scales = self._scales(z)
        speed = np.abs(tangent) / scales
        room = np.where(tangent > 0, self._upper - z, z - self._lower) / scales
        blocked = np.flatnonzero((room < near) & (speed > 0.05 * speed[self._leading].max()))
        if len(blocked):
            self.end, self.column = "bound", int(blocked[0])
        return bool(len(blocked))
