"""A compiled model with as many equalities as free variables: its roots, and their way as the parameters change."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.continuation import continuation
from solidsheet.solver.ipopt import balanced_rows, run_balanced
from solidsheet.solver.linear import Factorization, Singular, blurred
from solidsheet.solver.newton import damped_newton
from solidsheet.solver.nlp import Options

__all__ = ["Root", "SquareSystem"]

_LONG_STEP = 0.3  # of a variable's scale


@dataclass(frozen=True)
class Root:
    """The end of an attempt on g(x, p) = 0."""

    converged: bool
    x: np.ndarray
    p: np.ndarray
    #: On a branch with a far larger recycle than usual, which is worth following only to parameters close by.
    overloaded: bool = False

    def is_start_for(self, p: np.ndarray) -> bool:
        """Whether this is a fit start for those parameters."""
        return not self.overloaded or np.allclose(p, self.p, rtol=1e-2, atol=0)


class SquareSystem:
    """g(x, p) = 0, within the bounds of x."""

    def __init__(self, model: CompiledModel) -> None:
        self.model = model
        self.lower, self.upper = model.read_bounds()
        self._factors: Factorization | None = None
        self.rescale()

    def rescale(self) -> None:
        """Read the variables' nominal values from their scaling factors."""
        self._nominal = 1.0 / self.model.read_scaling()[0]
        self._factors = None

    def scales(self, x: np.ndarray) -> np.ndarray:
        """What each variable's error is measured against."""
        return np.maximum(np.abs(x), self._nominal)

    def factorize(self, x: np.ndarray, p: np.ndarray, exact: bool = True) -> Factorization:
        """Factorise the Jacobian here, exact or `blurred`, and keep the factors for the next solve."""
        self._factors, matrix = None, self.model.jacobian.matrix(x, p)
        self._factors = Factorization(matrix if exact else blurred(matrix), self.scales(x))
        return self._factors

    def errors(self, x: np.ndarray, p: np.ndarray) -> np.ndarray:
        """Each equation's residual relative to its largest term; infinite where it cannot be evaluated."""
        errors = np.abs(self.model.residual(x, p)) * balanced_rows(self.model, x, p, self.scales(x))
        return np.where(np.isnan(errors), np.inf, errors)

    def newton(self, x: np.ndarray, p: np.ndarray, iterations: int = 40) -> Root:
        """Newton's method inside the bounds, beginning with the factors of the last solve."""
        x = np.clip(x, self.lower, self.upper)
        if not len(x):
            return Root(True, x, p)
        converged, x = damped_newton(
            lambda x: self.model.residual(x, p),
            lambda x: self.factorize(x, p, exact=False).solve,
            x,
            self.scales,
            iterations=iterations,
            tolerance=1e-10,
            move=self.inside,
            inverse=None if self._factors is None else self._factors.solve,
            holds=lambda x: self.errors(x, p).max() < 1e-12,
        )
        if not converged:
            self._factors = None
        return Root(converged, np.clip(x, self.lower, self.upper), p)

    def inside(self, x: np.ndarray, step: np.ndarray) -> np.ndarray:
        """x + step, with each variable stopped a little short of its bounds."""
        return x + np.clip(step, 0.99 * (self.lower - x), 0.99 * (self.upper - x))

    def follow(self, start: Root, p: np.ndarray, steps: int = 60) -> Root:
        """Carry a root to new parameters in steps. On failure, returns the last root on the way."""
        tangent = np.zeros(len(start.x))

        def correct(here: Root, t: float, goal: float) -> Root | None:
            between = p if goal == 1 else start.p + goal * (p - start.p)
            found = self.newton(self.inside(here.x, tangent * (goal - t)), between, 8)
            if not found.converged or self.changes_branch(here, found):
                return None
            tangent[:] = (found.x - here.x) / (goal - t)
            return found

        end = continuation(correct, start, shortest=1e-4, steps=steps)
        return Root(end.arrived, end.state.x, end.state.p)

    def changes_branch(self, before: Root, after: Root) -> bool:
        """Whether a long step has landed on the far side of a fold."""
        if not (np.abs(after.x - before.x) > _LONG_STEP * self.scales(before.x)).any():
            return False
        try:
            return self.factorize(before.x, before.p).orientation() != self.factorize(after.x, after.p).orientation()
        except Singular:
            return False

    def solve(self, x: np.ndarray, p: np.ndarray) -> Root:
        """Newton's method, and a short run of IPOPT if that fails."""
        root = self.newton(x, p)
        return root if root.converged else self.ipopt(x, p, 60)

    def ipopt(self, x: np.ndarray, p: np.ndarray, iterations: int = 150) -> Root:
        """IPOPT, whose restoration phase gets further from a poor start, and Newton for the last digits."""
        options: Options = {"max_iter": iterations, "bound_push": 1e-6}
        end = run_balanced(self.model, x, p, self.scales(x), (self.lower, self.upper), options)
        if end.converged and (root := self.newton(end.x, p, 10)).converged:
            return root
        return Root(bool(self.errors(end.x, p).max() < 1e-8), end.x, p)
