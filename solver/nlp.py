"""The one call into IPOPT: a nonlinear program, given as functions on vectors, is handed to cyipopt."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from types import SimpleNamespace
from typing import TYPE_CHECKING, Protocol, TypeAlias

import numpy as np

from solidsheet.solver.deadline import check_time

if TYPE_CHECKING:
    import cyipopt

__all__ = ["INFEASIBLE", "Bounds", "Duals", "IpoptResult", "Nlp", "NoValue", "Options", "Scaling", "Watch", "solve_nlp"]

INFEASIBLE = 2
#: The lower and the upper ends.
Bounds: TypeAlias = tuple[np.ndarray, np.ndarray]
#: Of the constraints, the lower bounds and the upper bounds.
Duals: TypeAlias = tuple[np.ndarray, np.ndarray, np.ndarray]
Options: TypeAlias = Mapping[str, str | float]
#: Gets each iteration's number and its constraint violation.
Watch: TypeAlias = Callable[[int, float], None]

# Without a file name, IPOPT does not read ipopt.opt in the working folder.
_DEFAULTS: Options = {"print_level": 0, "sb": "yes", "check_derivatives_for_naninf": "yes", "option_file_name": ""}
_FUNCTIONS = ("objective", "gradient", "constraints", "jacobian", "hessian", "jacobianstructure", "hessianstructure")


class NoValue(Exception):
    """A program's functions cannot be evaluated at this point, so IPOPT should shorten its step."""


class Nlp(Protocol):
    """Derivatives are dense, unless there are also `jacobianstructure` and `hessianstructure`, as for cyipopt."""

    def objective(self, x: np.ndarray, /) -> float: ...

    def gradient(self, x: np.ndarray, /) -> np.ndarray: ...

    def constraints(self, x: np.ndarray, /) -> np.ndarray: ...

    def jacobian(self, x: np.ndarray, /) -> np.ndarray: ...

    def hessian(self, x: np.ndarray, multipliers: np.ndarray, sigma: float, /) -> np.ndarray: ...


@dataclass(frozen=True)
class Scaling:
    """Factors that bring the variables, rows and objective to about 1."""

    x: np.ndarray
    g: np.ndarray
    f: float = 1.0


@dataclass(frozen=True)
class IpoptResult:
    """Where IPOPT ended. Each dual is d(objective)/d(that limit)."""

    status: int  # IPOPT's ApplicationReturnStatus
    message: str
    iterations: int
    x: np.ndarray
    objective: float
    duals: np.ndarray
    lower_duals: np.ndarray
    upper_duals: np.ndarray

    @property
    def converged(self) -> bool:
        return self.status in (0, 1, 6)


def solve_nlp(
    nlp: Nlp,
    x: np.ndarray,
    bounds: Bounds,
    limits: Bounds,
    options: Options,
    watch: Watch | None = None,
    *,
    factors: Scaling | None = None,
    duals: Duals | None = None,
) -> IpoptResult:
    """Minimise from x, with the variables within `bounds` and the constraints within `limits`.

    IPOPT applies `factors` itself, as its user scaling. It starts from `duals` if its options ask for a warm start.
    """
    import cyipopt

    iterations = 0

    def intermediate(_mode: int, iteration: int, _cost: float, violation: float, *_: float) -> bool:
        nonlocal iterations
        iterations = iteration
        check_time()
        if watch is not None:
            watch(iteration, violation)
        return True

    def guarded(function: Callable[..., object]) -> Callable[..., object]:
        def call(*arguments: object) -> object:
            try:
                return function(*arguments)
            except NoValue:
                raise cyipopt.CyIpoptEvaluationError from None

        return call

    functions = {name: guarded(getattr(nlp, name)) for name in _FUNCTIONS if hasattr(nlp, name)}
    callbacks = SimpleNamespace(intermediate=intermediate, **functions)
    problem = cyipopt.Problem(len(x), len(limits[0]), callbacks, *bounds, *limits)
    for name, setting in {**_DEFAULTS, **options}.items():
        _set_option(problem, name, setting)
    if factors is not None:
        problem.set_problem_scaling(factors.f, factors.x, factors.g)
        problem.add_option("nlp_scaling_method", "user-scaling")
        if duals is not None:  # IPOPT 3.14 multiplies the bounds' starting duals by the factors, where it should divide
            duals = duals[0], duals[1] / factors.x**2, duals[2] / factors.x**2
    x, info = problem.solve(x) if duals is None else problem.solve(x, -duals[0], duals[1], -duals[2])
    duals = -info["mult_g"], info["mult_x_L"], -info["mult_x_U"]
    return IpoptResult(info["status"], info["status_msg"].decode(), iterations, x, info["obj_val"], *duals)


def _set_option(problem: cyipopt.Problem, name: str, setting: str | float) -> None:
    """IPOPT's C interface is strict about types; its executable is not, and neither are we."""
    readings = [("yes" if setting else "no") if isinstance(setting, bool) else setting]
    with suppress(TypeError, ValueError, OverflowError):
        number = float(setting)
        readings += [number, int(number)] if number.is_integer() else [number]
    for reading in readings:
        with suppress(TypeError):
            problem.add_option(name, reading)
            return
    raise ValueError(f"IPOPT does not accept the option {name} = {setting!r}")
