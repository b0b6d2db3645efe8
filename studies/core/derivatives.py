"""Exact derivatives of results with respect to inputs, through all recycles.

At a solution of g(x, p) = 0, a result y(x, p) has dy/dp = y_p - m' g_p, where g_x' m = y_x'. One
factorisation of g_x serves all results, and each result costs one back-substitution, however many inputs
there are.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from weakref import WeakKeyDictionary

import casadi as ca
import numpy as np

from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.derivatives import Evaluator
from solidsheet.solver.linear import Singular

__all__ = ["Linearization", "derivatives"]


def derivatives(flowsheet: Flowsheet, of: Sequence[str], wrt: Sequence[str]) -> np.ndarray:
    """d(of)/d(wrt) in SI units, one row a result, at the current inputs. Raises NoSolution if there is none."""
    return Linearization(flowsheet, of).first(wrt)


class _Products:
    """Products of vectors with the derivatives of some outputs y and the equations g, with z = (x, p)."""

    def __init__(self, model: CompiledModel, rows: tuple[int, ...]) -> None:
        self._z, self._y, self._g = ca.vertcat(model.x, model.p), model.y[list(rows)], model.g
        self._weights, self._multipliers = ca.SX.sym("w", len(rows)), ca.SX.sym("m", model.g.numel())
        self._of_y = ca.densify(ca.gradient(ca.dot(self._weights, self._y), self._z))
        #: w' dy/dz, of (z, w).
        self.results = Evaluator([self._z, self._weights], self._of_y)
        of_g = ca.densify(ca.gradient(ca.dot(self._multipliers, self._g), model.p))
        #: m' dg/dp, of (z, m).
        self.equations = Evaluator([self._z, self._multipliers], of_g)

    @cached_property
    def jacobian_product(self) -> Evaluator:
        """(dg/dz) v, of (z, v)."""
        v = ca.SX.sym("v", self._z.numel())
        return Evaluator([self._z, v], ca.densify(ca.jtimes(self._g, self._z, v)))

    @cached_property
    def hessian_product(self) -> Evaluator:
        """The Hessian of w'y - m'g times v, of (z, w, m, v)."""
        v = ca.SX.sym("v", self._z.numel())
        slope = self._of_y - ca.gradient(ca.dot(self._multipliers, self._g), self._z)
        return Evaluator([self._z, self._weights, self._multipliers, v], ca.densify(ca.jtimes(slope, self._z, v)))


_compiled: WeakKeyDictionary[CompiledModel, dict[tuple[int, ...], _Products]] = WeakKeyDictionary()


class Linearization:
    """The results `of`, which are paths or formulas, around the solution at the flowsheet's current inputs.

    It solves first unless that solution is at hand, and raises NoSolution if there is none. It stays valid
    when the flowsheet moves on. `Flowsheet.watch` the paths before solving, to compile only once.
    """

    def __init__(self, flowsheet: Flowsheet, of: Sequence[str]) -> None:
        flowsheet.watch(of)
        system, readout = flowsheet.compiled()
        self._flowsheet, self._model, self._of = flowsheet, system.model, list(of)
        root = flowsheet.root
        if root is None or not root.converged or not np.array_equal(root.p, self._model.read_p()):
            result, root = flowsheet.solve(), flowsheet.root
            if not result.ok or root is None:
                raise NoSolution(result.status, result.message)
        rows, known = tuple(readout.rows[path] for path in of), _compiled.setdefault(self._model, {})
        if rows not in known:
            with flowsheet.timed("compile"):
                known[rows] = _Products(self._model, rows)
        self._products, self._z, self._states = known[rows], np.concatenate([root.x, root.p]), len(root.x)
        try:
            self._factors = system.factorize(root.x, root.p)
        except Singular:
            raise NoSolution("failed", "the equations are singular at this solution, so it has no slopes") from None

    def _places(self, wrt: Sequence[str]) -> dict[int, int]:
        """Where each input is in p, by its position in `wrt`. One that no equation holds is left out."""
        places = {}
        for position, path in enumerate(wrt):
            variable = self._flowsheet.input_variable(path)
            with suppress(KeyError):
                places[position] = self._model.parameter_index(variable)
        return places

    def _adjoint(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The multipliers m for the result w'y, and its partial derivatives with respect to p."""
        partial = self._products.results(self._z, weights)
        return self._factors.solve(partial[: self._states], transposed=True), partial[self._states :]

    def first(self, wrt: Sequence[str]) -> np.ndarray:
        """The derivatives with respect to these inputs, one row a result. Not finite where there is none."""
        places, slopes = self._places(wrt), np.zeros((len(self._of), len(wrt)))
        for row, weights in zip(slopes, np.eye(len(self._of)), strict=True):
            multipliers, partial = self._adjoint(weights)
            row[list(places)] = (partial - self._products.equations(self._z, multipliers))[list(places.values())]
        return slopes

    def second(self, weights: Sequence[float] | np.ndarray, wrt: Sequence[str]) -> np.ndarray:
        """The second derivatives of a weighted sum of the results with respect to these inputs."""
        w, tangents = np.asarray(weights, dtype=float), np.zeros((len(wrt), len(self._z)))
        for position, place in self._places(wrt).items():
            tangent = tangents[position]
            tangent[self._states + place] = 1.0
            tangent[: self._states] = -self._factors.solve(self._products.jacobian_product(self._z, tangent))
        multipliers = self._adjoint(w)[0]
        products = np.array([self._products.hessian_product(self._z, w, multipliers, tangent) for tangent in tangents])
        moved = tangents.any(axis=0)  # an input that stays put may have no derivative
        curvature = products[:, moved] @ tangents[:, moved].T
        return (curvature + curvature.T) / 2
