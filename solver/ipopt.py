"""A compiled model as a scaled nonlinear program for IPOPT."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

import numpy as np

from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.derivatives import Evaluator
from solidsheet.solver.nlp import INFEASIBLE, Bounds, Duals, IpoptResult, Options, Scaling, Watch, solve_nlp

__all__ = [
    "INVALID_NUMBER",
    "Functions",
    "ScaledProgram",
    "Scaling",
    "balanced_rows",
    "run_balanced",
    "run_ipopt",
    "settled_without_solving",
]

INVALID_NUMBER = -13
_TRIVIAL_ROW_TOLERANCE = 1e-8


class Functions(Protocol):
    """A program's functions of (x, p), as CompiledModel has them."""

    @property
    def cost(self) -> Evaluator: ...

    @property
    def gradient(self) -> Evaluator: ...

    @property
    def residual(self) -> Evaluator: ...

    @property
    def jacobian(self) -> Evaluator: ...

    @property
    def hessian(self) -> Evaluator: ...


def balanced_rows(model: CompiledModel, x: np.ndarray, p: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Row factors that make the largest entry of each row 1, when the variables have the given scales."""
    jacobian = model.jacobian
    largest = np.zeros(jacobian.shape[0])
    np.fmax.at(largest, jacobian.rows, np.abs(jacobian(x, p)) * scales[jacobian.columns])
    return 1.0 / np.where((largest > 0) & np.isfinite(largest), largest, 1.0)


class ScaledProgram:
    """The functions in scaled variables, for `solve_nlp`. Rows without a variable are left out."""

    def __init__(self, model: Functions, p: np.ndarray, scaling: Scaling) -> None:
        self.model, self.p, self.rows = model, p, np.unique(model.jacobian.rows)
        self.scales, self.row_factors, self.weight = 1.0 / scaling.x, scaling.g, scaling.f
        jacobian, hessian = model.jacobian, model.hessian
        self._jacobian_factors = scaling.g[jacobian.rows] * self.scales[jacobian.columns]
        self._hessian_factors = self.scales[hessian.rows] * self.scales[hessian.columns]

    def objective(self, z: np.ndarray) -> float:
        return self.weight * self.model.cost(z * self.scales, self.p)[0]

    def gradient(self, z: np.ndarray) -> np.ndarray:
        return self.weight * self.scales * self.model.gradient(z * self.scales, self.p)

    def constraints(self, z: np.ndarray) -> np.ndarray:
        return (self.row_factors * self.model.residual(z * self.scales, self.p))[self.rows]

    def jacobianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        return np.searchsorted(self.rows, self.model.jacobian.rows), self.model.jacobian.columns

    def jacobian(self, z: np.ndarray) -> np.ndarray:
        return self._jacobian_factors * self.model.jacobian(z * self.scales, self.p)

    def hessianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        return self.model.hessian.rows, self.model.hessian.columns

    def hessian(self, z: np.ndarray, multipliers: np.ndarray, sigma: float) -> np.ndarray:
        values = self.model.hessian(z * self.scales, self.p, sigma * self.weight, self.per_row(multipliers))
        return self._hessian_factors * values

    def per_row(self, multipliers: np.ndarray) -> np.ndarray:
        """IPOPT's multipliers, for all rows of the unscaled constraints."""
        result = np.zeros(len(self.row_factors))
        result[self.rows] = multipliers
        return result * self.row_factors

    def solve(
        self,
        x: np.ndarray,
        bounds: Bounds,
        limits: Bounds,
        options: Options,
        watch: Watch | None,
        *,
        factors: Scaling | None = None,
        duals: Duals | None = None,
    ) -> IpoptResult:
        """From the unscaled x and limits to the unscaled answer. `factors` and `duals` are as for `solve_nlp`."""
        low, high = ((side * self.row_factors)[self.rows] for side in limits)
        bounds, per_variable = (bounds[0] / self.scales, bounds[1] / self.scales), self.scales * self.weight
        if factors is not None:
            factors = replace(factors, g=factors.g[self.rows])
        if duals is not None:
            of_rows = (duals[0] * self.weight / self.row_factors)[self.rows]
            duals = of_rows, duals[1] * per_variable, duals[2] * per_variable
        end = solve_nlp(self, x / self.scales, bounds, (low, high), options, watch, factors=factors, duals=duals)
        x = end.x * self.scales
        return replace(
            end,
            x=x,
            objective=self.model.cost(x, self.p)[0],
            duals=self.per_row(end.duals) / self.weight,
            lower_duals=end.lower_duals / per_variable,
            upper_duals=end.upper_duals / per_variable,
        )


def run_ipopt(
    model: CompiledModel,
    x: np.ndarray,
    p: np.ndarray,
    scaling: Scaling,
    bounds: Bounds | None = None,
    options: Options | None = None,
    watch: Watch | None = None,
) -> IpoptResult:
    """Solve from x, in the sense of the model's objective. Duals are of the objective as it is written."""
    bounds = model.read_bounds() if bounds is None else bounds
    sense = 1.0 if model.objective is None else float(model.objective.sense)
    if end := settled_without_solving(model, x, p, scaling.g, bounds):
        return end
    program = ScaledProgram(model, p, replace(scaling, f=sense * scaling.f))
    return program.solve(x, bounds, model.row_bounds(p), options or {}, watch)


def run_balanced(
    model: CompiledModel, x: np.ndarray, p: np.ndarray, scales: np.ndarray, bounds: Bounds, options: Options
) -> IpoptResult:
    """`run_ipopt` with variables of the given scales and balanced rows, in place of IPOPT's own scaling."""
    scaling = Scaling(1.0 / scales, balanced_rows(model, x, p, scales))
    return run_ipopt(model, x, p, scaling, bounds, {**options, "nlp_scaling_method": "none"})


def settled_without_solving(
    model: CompiledModel, x: np.ndarray, p: np.ndarray, row_factors: np.ndarray, bounds: Bounds
) -> IpoptResult | None:
    """The outcome for a model that contradicts itself, or that has nothing to solve for."""
    (lower, upper), (low, high) = bounds, model.row_bounds(p)

    def without_solving(status: int, message: str) -> IpoptResult:
        zeros = np.zeros(len(x))
        return IpoptResult(status, message, 0, x, model.cost(x, p)[0], np.zeros(len(low)), zeros, zeros)

    g = model.residual(x, p)
    broken = ~(np.maximum(low - g, g - high) * row_factors <= _TRIVIAL_ROW_TOLERANCE)
    broken[model.jacobian.rows] = False
    if broken.any():
        name = model.constraints[int(broken.argmax())].name
        return without_solving(INFEASIBLE, f"Constraint '{name}' has no free variable and does not hold.")
    if (lower > upper).any():
        name = model.variables[int((lower > upper).argmax())].name
        return without_solving(INFEASIBLE, f"The bounds of variable '{name}' leave no room.")
    if (low > high).any():
        name = model.constraints[int((low > high).argmax())].name
        return without_solving(INFEASIBLE, f"The limits of constraint '{name}' leave no room.")
    if not len(x):
        if not np.isfinite(model.cost(x, p)[0]):
            return without_solving(INVALID_NUMBER, "The objective has no value at the fixed variables.")
        return without_solving(0, "The model has no free variables.")
    return None
