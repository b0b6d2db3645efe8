"""A least-time control problem on a DAE, by Radau collocation on finite elements, for IPOPT.

A first phase of free length has inputs that are constant over each of its equal intervals. A second, of fixed
length, has the final inputs. The equations are the same at every point, so their derivatives are built once.
Source: Biegler, Nonlinear Programming (2010), chapter 10.
"""

from __future__ import annotations

from collections.abc import Sequence

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.solver.derivatives import Evaluator, sparse_jacobian
from solidsheet.solver.ipopt import ScaledProgram, Scaling
from solidsheet.solver.nlp import INFEASIBLE, Options
from solidsheet.studies.dynamics.dae import Dae
from solidsheet.studies.dynamics.integration import Point
from solidsheet.unit_models.numerics.collocation import Radau

__all__ = ["Collocation"]

_RADAU = Radau(3)
_SMOOTHING = 1e-3  # the cost of moving an input across its range, against the time that a plain step takes
_OPTIONS: Options = {
    "tol": 1e-5,
    "constr_viol_tol": 1e-6,
    "acceptable_tol": 1e-3,
    "acceptable_constr_viol_tol": 1e-5,
    "acceptable_iter": 5,
    "max_iter": 200,
    "mu_init": 1e-3,
    "bound_push": 1e-4,
    "bound_frac": 1e-3,
    "nlp_scaling_method": "none",
    # The entries of empty size classes throw MUMPS's own scaling, and then it misjudges the inertia.
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
    "mumps_pivtol": 1e-3,
}


class _Functions:
    """min cost(x) with lower <= linear x + rows of point(x[places]) <= upper."""

    def __init__(
        self,
        point: ca.Function,
        places: np.ndarray,
        linear: sparse.coo_matrix,
        limits: np.ndarray,
        x: ca.MX,
        cost: ca.MX,
    ) -> None:
        count, q = len(places), ca.SX.sym("q", point.numel_in(0))
        rows, weights = point(q), ca.SX.sym("weights", point.numel_out(0))
        slope = ca.Function("slope", [q], [sparse_jacobian(rows, q)])
        hessian = ca.Function("hessian", [q, weights], [sparse_jacobian(ca.gradient(ca.dot(weights, rows), q), q)])
        used = np.flatnonzero(np.isfinite(limits).any(axis=0))
        self.limits = limits[0, used], limits[1, used]
        gather, keep, linear = (
            ca.DM(sparse.csc_matrix(matrix))
            for matrix in (
                sparse.identity(x.numel(), format="csr")[places.ravel()],
                sparse.identity(limits.shape[1], format="csr")[used],
                linear.tocsr()[used],
            )
        )
        p, sigma, multipliers = ca.MX.sym("p", 0), ca.MX.sym("sigma"), ca.MX.sym("lambda", len(used))
        at = ca.reshape(gather @ x, -1, count)
        slopes = ca.diagcat(*ca.horzsplit_n(slope.map(count)(at), count))
        hessians = hessian.map(count)(at, ca.reshape(keep.T @ multipliers, -1, count))
        curvature = gather.T @ ca.diagcat(*ca.horzsplit_n(hessians, count)) @ gather + sigma * ca.hessian(cost, x)[0]
        self.cost, self.gradient = Evaluator([x, p], cost), Evaluator([x, p], ca.densify(ca.gradient(cost, x)))
        self.residual = Evaluator([x, p], ca.densify(keep @ ca.vec(point.map(count)(at)) + linear @ x))
        self.jacobian = Evaluator([x, p], keep @ slopes @ gather + linear)
        self.hessian = Evaluator([x, p, sigma, multipliers], ca.tril(curvature))


class Collocation:
    """`intervals` of the first phase, each of `split` elements, and as many elements again in the second.

    The first guess of the first phase's length is `guess`, and the second's length is `hold`.
    """

    def __init__(self, dae: Dae, intervals: int, split: int, guess: float, hold: float) -> None:
        self.dae, self.intervals, self.split, self.guess = dae, intervals, split, guess
        self._moving = intervals * split
        growing = np.geomspace(1, 6, 10 * split)
        self._lengths = np.append(np.full(self._moving, guess / self._moving), hold * growing / growing.sum())
        #: The collocation times for the first guess.
        self.times = _RADAU.positions(self._lengths)[1:]

    def solve(
        self,
        points: Sequence[Point],
        ranges: np.ndarray,
        outputs: ca.SX,
        while_moving: np.ndarray,
        while_holding: np.ndarray,
    ) -> tuple[float, np.ndarray]:
        """The first phase's least length, and its inputs by interval.

        `points` are a run with the final inputs, at the start and at `times`. Each of `ranges` (of the inputs)
        and the two limits (of the outputs) has a row of lower and a row of upper ends.
        """
        dae, first, elements = self.dae, points[0], len(self._lengths)
        ns, nz, span = len(first.s), len(first.z), np.where(ranges[1] > ranges[0], ranges[1] - ranges[0], 1.0)
        length = ca.SX.sym("length")
        f, h, y = dae.scaled(first.s, first.z, first.u, outputs)(dae.s, dae.z, ranges[0] + span * dae.u)
        point = ca.Function(
            "point", [ca.vertcat(dae.s, dae.z, dae.u, length)], [ca.vertcat(-length * self.guess * f, h, y)]
        )

        columns: list[np.ndarray] = []  # start, lower and upper bound of each unknown

        def unknowns(start: ArrayLike, lower: ArrayLike | None = None, upper: ArrayLike = np.inf) -> np.ndarray:
            """New entries of x. Without bounds they are constants."""
            bounds = (start, start) if lower is None else (lower, upper)
            columns.append(np.array(np.broadcast_arrays(np.atleast_1d(start), *bounds), dtype=float))
            end = sum(part.shape[1] for part in columns)
            return np.arange(end - columns[-1].shape[1], end)

        final = (first.u - ranges[0]) / span
        inputs = [unknowns(final, 0.0, np.diff(ranges, axis=0)[0] / span) for _ in range(self.intervals)]
        inputs.append(unknowns(final))
        stretch, fixed = unknowns(1.0, 1e-3, 10.0), unknowns(1.0)
        z_bounds = dae.bounds / dae.z_scales
        derivative = _RADAU.slopes(np.eye(4), axis=0)  # at each point, of the start and all three
        places: list[np.ndarray] = []
        limits, terms = [], []
        state = unknowns(first.s / dae.s_scales)
        for element in range(elements):
            moving, guesses = element < self._moving, points[3 * element : 3 * element + 4]
            u = inputs[min(element // self.split, self.intervals)]
            states = [state, *(unknowns(guess.s / dae.s_scales, -np.inf, np.inf) for guess in guesses[1:])]
            # Where the inputs jump, so do the flows: the element's start gets algebraic unknowns of its own.
            jumps = element % self.split == 0 and element <= self._moving
            for j in range(not jumps, 4):
                if j:
                    slope = derivative[j - 1] * self.guess / self._lengths[element]
                    rows = len(places) * point.numel_out(0) + np.arange(ns)
                    terms += [(np.full(ns, weight), rows, at) for weight, at in zip(slope, states, strict=True)]
                z = unknowns(guesses[j].z / dae.z_scales, *z_bounds)
                places.append(np.concatenate([states[j], z, u, stretch if moving else fixed]))
                balances = np.zeros((2, ns)) if j else np.repeat([[-np.inf], [np.inf]], ns, axis=1)
                limits += [balances, np.zeros((2, nz)), while_moving if moving else while_holding]
            state = states[-1]

        start, lower, upper = np.hstack(columns)
        x, bounds = ca.MX.sym("x", len(start)), np.hstack(limits)
        values, rows, at = (np.concatenate(part) for part in zip(*terms, strict=True))
        linear = sparse.coo_matrix((values, (rows, at)), shape=(bounds.shape[1], len(start)))
        moves = x[np.ravel(inputs[1:]).tolist()] - x[np.ravel(inputs[:-1]).tolist()]
        program = _Functions(point, np.array(places), linear, bounds, x, x[stretch[0]] + _SMOOTHING * ca.sumsqr(moves))
        unscaled = Scaling(np.ones(len(start)), np.ones(program.residual.shape[0]))
        end = ScaledProgram(program, np.zeros(0), unscaled).solve(
            start,
            (lower, upper),
            program.limits,
            _OPTIONS,
            lambda iteration, _: report(f"optimising the change, iteration {iteration}"),
        )
        if end.status == INFEASIBLE:
            raise NoSolution("infeasible", "no course of the inputs was found that keeps within the limits on the way")
        if not end.converged:
            raise NoSolution("failed", f"no quickest change found: IPOPT: {end.message}")
        return float(end.x[stretch[0]]) * self.guess, np.clip(ranges[0] + span * end.x[np.array(inputs[:-1])], *ranges)
