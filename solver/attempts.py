"""How the Pyomo solver calls IPOPT, so that neither scaling nor a parameter's special value changes the answer.

IPOPT gets the unscaled problem and the factors. Its main tolerance is still one of the scaled problem, which a
poor factor makes as loose as one likes. So an answer found with factors must also stand without them.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import casadi as ca
import numpy as np

from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.derivatives import Evaluator
from solidsheet.solver.ipopt import INVALID_NUMBER, ScaledProgram, balanced_rows, settled_without_solving
from solidsheet.solver.nlp import INFEASIBLE, Bounds, Duals, IpoptResult, Options, Scaling
from solidsheet.solver.short_steps import short_steps

__all__ = ["solve_model"]

_ACCEPTABLE, _OUT_OF_STEPS = 1, -1
_STALLED = (3, -2)
_STOPPED = (5, -4, -5, -10, -11, -12)  # by the user or the clock, or by a fault that no scaling mends
_FAIR_TRIAL = 100  # iterations; whoever allows fewer wants to stop early
_ROUNDING, _CLEARLY = 1e-14, 1e-5  # relative
# IPOPT's defaults: tol, bound_push, bound_relax_factor, and constr_viol_tol, which caps the relaxation.
_TOLERANCE, _PUSH, _RELAXATION, _MOST_RELAXATION = 1e-8, 1e-2, 1e-8, 1e-4
_FROM_THE_ANSWER: Options = {
    "print_level": 0,
    "output_file": "",
    "max_iter": 50,
    "nlp_scaling_method": "gradient-based",
    "warm_start_init_point": "yes",
    **{
        f"warm_start_{name}": 1e-16
        for name in ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
    },
}


def solve_model(model: CompiledModel, options: Options, scaled: bool, duals: Duals | None) -> IpoptResult:
    """Solve from the variables' values. `scaled` says whether the first attempt uses the model's factors."""
    x, p = model.read_x(), model.read_p()
    if _has_derivatives(model, x, p):
        end = _solve(model, x, p, options, scaled, duals)
        if end.status != INVALID_NUMBER or not len(p):
            return end
    model = _with_constants(model, p)
    if not _has_derivatives(model, x, p):
        x = _off_singularities(model, x)
    return _solve(model, x, p, options, scaled, duals)


def _has_derivatives(model: CompiledModel, x: np.ndarray, p: np.ndarray) -> bool:
    slopes = model.gradient(x, p), model.jacobian(x, p), model.hessian(x, p, 1.0, 1.0)
    return all(np.isfinite(values).all() for values in (model.cost(x, p), model.residual(x, p), *slopes))


def _with_constants(model: CompiledModel, p: np.ndarray) -> CompiledModel:
    """The model with its parameters' values written in, so that x**1 is x and sqrt(0*x) is 0, derivatives and all."""
    folded = copy(model)
    folded.f, folded.g = ca.substitute([model.f, model.g], [model.p], [ca.SX(ca.DM(p))])
    folded.residual = Evaluator([model.x, model.p], folded.g)
    for name in ("cost", "gradient", "jacobian", "hessian"):
        vars(folded).pop(name, None)
    return folded


def _off_singularities(model: CompiledModel, x: np.ndarray) -> np.ndarray:
    """x moved off zero and off its bounds, where roots and logarithms have no slope."""
    lower, upper = model.read_bounds()
    push = _PUSH * np.minimum(np.maximum(np.abs(x), 1.0 / model.read_scaling()[0]), upper - lower)
    return np.clip(np.where(x == 0, push, x), lower + push, upper - push)


def _solve(
    model: CompiledModel, x: np.ndarray, p: np.ndarray, options: Options, scaled: bool, duals: Duals | None
) -> IpoptResult:
    """One attempt as asked and, if that fails, others. A failure is reported as the first one ended."""
    bounds, limits, rows = model.read_bounds(), model.row_bounds(p), np.ones(len(model.constraints))
    own = _factors(model, x, p)
    if end := settled_without_solving(model, x, p, rows, bounds):
        return end
    sense = 1.0 if model.objective is None else float(model.objective.sense)
    unscaled = Scaling(np.ones(len(x)), rows, sense)
    program, nominal = ScaledProgram(model, p, unscaled), own or unscaled
    if own is not None and not {"bound_relax_factor", "honor_original_bounds"} & set(options):
        bounds, limits = _relaxed(bounds, own.x), _relaxed(limits, own.g)
        options = {**options, "bound_relax_factor": 0.0}

    def run(start: np.ndarray, settings: Options, factors: Scaling | None, duals: Duals | None) -> IpoptResult:
        end = program.solve(start, bounds, limits, settings, None, factors=factors, duals=duals)
        tolerance = float(settings.get("tol", _TOLERANCE)) / np.maximum(nominal.g, 1.0)
        if end.status in _STALLED and model.objective is None and _holds(model, end.x, p, tolerance, _ROUNDING):
            return replace(end, status=_ACCEPTABLE, message="The constraints hold to within rounding.")
        return end

    def attempt(start: np.ndarray, factors: Scaling | None, settings: Options) -> IpoptResult:
        if factors is None and settings.get("nlp_scaling_method") == "user-scaling":
            settings = {**settings, "nlp_scaling_method": "none" if own is None else "gradient-based"}
        end = run(start, settings, factors, duals)
        if factors is None or not end.converged:
            return end
        # This takes no step if the answer stands. If it fails and refutes nothing, the model needs its factors.
        settings = {**settings, **_FROM_THE_ANSWER, "mu_init": 1e-9 / max(factors.f, 1.0)}
        again = run(end.x, settings, None, (end.duals, end.lower_duals, end.upper_duals))
        moved = again.iterations > 0 if again.converged else _refutes(model, again, end, p, factors)
        return replace(again, iterations=end.iterations + again.iterations) if moved else end

    began, first = time.perf_counter(), attempt(x, own if scaled else None, options)
    cut_short = first.status == _OUT_OF_STEPS and float(options.get("max_iter", _FAIR_TRIAL)) < _FAIR_TRIAL
    if first.converged or first.status in _STOPPED or cut_short:
        return first

    def others() -> Iterator[tuple[str, np.ndarray, Scaling | None, Options]]:
        if own is not None:
            yield f"{'without' if scaled else 'with'} its scaling factors", x, None if scaled else own, {}
        if model.objective is None and (limits[0] == limits[1]).all():
            start = short_steps(model, x, p)
            scales = np.maximum(np.abs(start), 1.0 / nominal.x)
            balanced = Scaling(1.0 / scales, balanced_rows(model, start, p, scales))
            yield "from a better start", start, balanced, {"bound_push": 1e-8, "mu_init": 1e-6}

    for how, start, factors, changes in others():
        left = float(options.get("max_wall_time", 1e20)) - (time.perf_counter() - began)
        end = attempt(start, factors, {**changes, **options, "output_file": "", "max_wall_time": max(left, 1e-6)})
        if end.converged:
            return replace(end, message=f"{end.message} The first attempt failed, and the model was solved {how}.")
    return first


def _refutes(model: CompiledModel, again: IpoptResult, end: IpoptResult, p: np.ndarray, factors: Scaling) -> bool:
    """Whether a run that did not converge still shows that `end` is infeasible, or that a better point exists."""
    tolerance = _TOLERANCE / np.maximum(factors.g, 1.0)
    if again.status == INFEASIBLE:
        return not _holds(model, end.x, p, tolerance, _CLEARLY)
    gain = 0.0 if model.objective is None else float(model.objective.sense) * (end.objective - again.objective)
    return gain > _CLEARLY * max(abs(end.objective), 1.0) and _holds(model, again.x, p, tolerance, _TOLERANCE)


def _holds(model: CompiledModel, x: np.ndarray, p: np.ndarray, tolerance: np.ndarray, share: float) -> bool:
    """Whether each constraint is met to within its tolerance, or to within that share of its terms."""
    (low, high), g = model.row_bounds(p), model.residual(x, p)
    terms = abs(model.jacobian.matrix(x, p)) @ np.abs(x)
    return bool((np.maximum(low - g, g - high) <= np.maximum(tolerance, share * terms)).all())


def _factors(model: CompiledModel, x: np.ndarray, p: np.ndarray) -> Scaling | None:
    """The model's factors, if it has any. A constraint without one is scaled to match its scaled variables."""
    variables, rows, objective = model.read_scaling()
    given = np.concatenate([variables, rows, [abs(objective)]])
    if not (np.isfinite(given) & (given > 0)).all():
        raise ValueError("scaling factors of variables and constraints must be positive and finite")
    if (given == 1).all():
        return None
    jacobian = model.jacobian
    unscaled = np.bincount(jacobian.rows, variables[jacobian.columns] == 1, minlength=len(rows))
    mostly_scaled = 2 * unscaled < np.bincount(jacobian.rows, minlength=len(rows))
    automatic = balanced_rows(model, x, p, 1.0 / variables)
    return Scaling(variables, np.where((rows == 1) & mostly_scaled, automatic, rows), abs(objective))


def _relaxed(bounds: Bounds, factors: np.ndarray) -> Bounds:
    """Widened as IPOPT widens unscaled bounds, but less for what is small: its 1e-8 is 1 % of a micrometre."""
    least = np.minimum(1.0, 1.0 / factors)
    below, above = (
        np.minimum(_RELAXATION * np.maximum(np.abs(side), least), _MOST_RELAXATION) * (bounds[0] < bounds[1])
        for side in bounds
    )
    return bounds[0] - below, bounds[1] + above
