"""The Pyomo solver "solidsheet.ipopt"."""

from __future__ import annotations

import sys
import time
from collections.abc import Mapping

import numpy as np
from pyomo.common.collections import Bunch
from pyomo.common.config import ConfigDict
from pyomo.common.tee import capture_output
from pyomo.core import Block, Constraint, Objective, Suffix, SymbolMap
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.dae import DerivativeVar, Integral
from pyomo.opt import Solution, SolverFactory, SolverResults, SolverStatus, TerminationCondition
from pyomo.opt.results.solution import SolutionStatus

from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.ipopt import Scaling, balanced_rows, run_ipopt
from solidsheet.solver.nlp import IpoptResult, Options

__all__ = ["IpoptSolver", "use_as_ipopt"]

_CONDITIONS = {
    0: TerminationCondition.optimal,
    1: TerminationCondition.optimal,
    2: TerminationCondition.infeasible,
    3: TerminationCondition.minStepLength,
    4: TerminationCondition.unbounded,
    5: TerminationCondition.userInterrupt,
    6: TerminationCondition.optimal,
    -1: TerminationCondition.maxIterations,
    -2: TerminationCondition.noSolution,
    -4: TerminationCondition.maxTimeLimit,
    -5: TerminationCondition.maxTimeLimit,
    -10: TerminationCondition.invalidProblem,
    -11: TerminationCondition.invalidProblem,
}


@SolverFactory.register("solidsheet.ipopt", doc="IPOPT through cyipopt, with exact sparse derivatives")
class IpoptSolver:
    """Solves any smooth Pyomo model. `options` go to IPOPT.

    `scaling_factor` suffixes are applied, and a constraint without one is scaled to match its scaled
    variables. Import suffixes `dual`, `ipopt_zL_out` and `ipopt_zU_out` are filled with the signs that the
    ipopt executable gives. The compiled model is kept while only values and bounds change.
    """

    name = "solidsheet.ipopt"

    def __init__(self, options: Options | None = None, **_: object) -> None:
        self.options = Bunch(**dict(options or {}))
        # IDAES's get_solver stores settings for the NL writer here; there is no such file to write.
        self.config = Bunch(writer_config=ConfigDict(implicit=True))
        #: How many times this solver has compiled a model.
        self.compilations = 0
        self._compiled: CompiledModel | None = None
        self._merged = True

    def __enter__(self) -> IpoptSolver:
        return self

    def __exit__(self, *_: object) -> None:
        self._compiled = None

    def available(self, exception_flag: bool = False) -> bool:
        """Whether cyipopt can be imported."""
        try:
            import cyipopt  # noqa: F401
        except ImportError:
            if exception_flag:
                raise
            return False
        return True

    def license_is_valid(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        """IPOPT's version."""
        import cyipopt

        return tuple(cyipopt.IPOPT_VERSION)

    def solve(
        self,
        model: BlockData,
        *,
        tee: bool = False,
        options: Options | None = None,
        options_string: str = "",
        load_solutions: bool = True,
        timelimit: float | None = None,
        logfile: str | None = None,
        symbolic_solver_labels: bool = False,
        keepfiles: bool = False,
    ) -> SolverResults:
        """Solve a model or block. The last two arguments concern files, and none is written."""
        began = time.perf_counter()
        _require_algebraic(model)
        suffixes = _import_suffixes(model)
        compiled = self._compile(model, merge_aliases=not suffixes)
        settings: dict[str, str | float] = {"print_level": 5 if tee else 0}
        if timelimit is not None:
            settings["max_wall_time"] = float(timelimit)
        if logfile is not None:
            settings |= {"output_file": str(logfile), "file_print_level": 5}
        settings |= {**self.options, **(options or {})}
        settings |= dict(word.partition("=")[::2] for word in options_string.split())
        x, p = compiled.read_x(), compiled.read_p()
        scaling = _scaling(compiled, x, p)
        if settings.get("nlp_scaling_method") == "user-scaling":
            settings["nlp_scaling_method"] = "none"  # the factors are applied already
        # IPOPT prints from C. Without `tee` that is dropped; with it, it goes wherever sys.stdout does.
        with capture_output(sys.stdout if tee else None, capture_fd=True):
            end = run_ipopt(compiled, x, p, scaling, options=settings)
        results = _results(compiled, end, time.perf_counter() - began)
        if load_solutions:
            compiled.write_x(end.x)
            _load_duals(compiled, end, suffixes)
        else:
            _attach_solution(results, compiled, end)
        return results

    def _compile(self, model: BlockData, merge_aliases: bool) -> CompiledModel:
        kept = self._compiled
        if kept is None or kept.block is not model or self._merged != merge_aliases or not kept.is_current():
            kept = self._compiled = CompiledModel(model, merge_aliases=merge_aliases)
            self._merged = merge_aliases
            self.compilations += 1
        return kept


class _StandIn(IpoptSolver):
    def __init__(self, options: Options | None = None, **_: object) -> None:
        """IDAES's defaults ask for an HSL linear solver, which the wheel does not have."""
        super().__init__({name: setting for name, setting in (options or {}).items() if name != "linear_solver"})


def use_as_ipopt() -> None:
    """Answer to the names "ipopt" and "ipopt_v2" too, for code that asks for them, as IDAES's initializers do."""
    for name in ("ipopt", "ipopt_v2"):
        SolverFactory.register(name, doc="solidsheet.ipopt under another name")(_StandIn)


def _require_algebraic(model: BlockData) -> None:
    """Refuse what would otherwise be left out of the problem: Arcs, disjunctions, SOS sets, derivatives."""
    if not model.is_constructed():
        raise ValueError(f"the model '{model.name}' is abstract; solve an instance of it")
    for block in model.values() if model.is_indexed() else [model]:
        for kind in block.collect_ctypes(active=True) - {Block, Constraint, Objective, Suffix}:
            if issubclass(kind, (ActiveComponent, DerivativeVar, Integral)):
                for item in block.component_data_objects(kind, active=True):
                    raise ValueError(
                        f"the {kind.__name__} '{item.name}' is not an algebraic constraint; "
                        "expand, discretise or transform it first, or deactivate it"
                    )


def _import_suffixes(model: BlockData) -> dict[str, Suffix]:
    """The suffixes to fill. An alias constraint has a dual too, so none may be merged away then."""
    owner = model.model() if model.is_indexed() else model
    found = {name: owner.component(name) for name in ("dual", "ipopt_zL_out", "ipopt_zU_out")}
    return {name: item for name, item in found.items() if isinstance(item, Suffix) and item.import_enabled()}


def _scaling(compiled: CompiledModel, x: np.ndarray, p: np.ndarray) -> Scaling:
    variables, rows, objective = compiled.read_scaling()
    if (variables <= 0).any() or (rows <= 0).any() or objective == 0:
        raise ValueError("scaling factors of variables and constraints must be positive")
    jacobian = compiled.jacobian
    unscaled = np.bincount(jacobian.rows, variables[jacobian.columns] == 1, minlength=len(rows))
    mostly_scaled = 2 * unscaled < np.bincount(jacobian.rows, minlength=len(rows))
    automatic = balanced_rows(compiled, x, p, 1.0 / variables)
    return Scaling(variables, np.where((rows == 1) & mostly_scaled, automatic, rows), objective)


def _results(compiled: CompiledModel, end: IpoptResult, seconds: float) -> SolverResults:
    results = SolverResults()
    results.problem.name = compiled.block.name
    results.problem.number_of_variables = len(compiled.variables)
    results.problem.number_of_constraints = len(compiled.constraints)
    results.problem.number_of_objectives = int(compiled.objective is not None)
    if compiled.objective is not None:
        results.problem.sense = compiled.objective.sense
        if end.converged:
            side = "upper_bound" if compiled.objective.is_minimizing() else "lower_bound"
            setattr(results.problem, side, end.objective)
    condition = _CONDITIONS.get(end.status, TerminationCondition.internalSolverError)
    results.solver.name = IpoptSolver.name
    results.solver.termination_condition = condition
    results.solver.status = (
        SolverStatus.ok if end.converged else (SolverStatus.warning if end.status > -10 else SolverStatus.error)
    )
    results.solver.return_code = end.status
    results.solver.message = end.message
    results.solver.iterations = end.iterations
    results.solver.time = results.solver.wallclock_time = seconds
    return results


def _load_duals(compiled: CompiledModel, end: IpoptResult, suffixes: Mapping[str, Suffix]) -> None:
    for name, items, values in (
        ("dual", compiled.constraints, end.duals),
        ("ipopt_zL_out", compiled.variables, end.lower_duals),
        ("ipopt_zU_out", compiled.variables, end.upper_duals),
    ):
        if name in suffixes:
            suffixes[name].clear()
            suffixes[name].update(zip(items, values.tolist(), strict=True))


def _attach_solution(results: SolverResults, compiled: CompiledModel, end: IpoptResult) -> None:
    """Store the solution for a later ``model.solutions.load_from(results)``."""
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if end.converged else SolutionStatus.other
    for number, variable in enumerate(compiled.all_variables):
        column = compiled.column(variable)
        symbols.addSymbol(variable, f"v{number}")
        solution.variable[f"v{number}"] = {
            "Value": float(end.x[column]),
            "ipopt_zL_out": float(end.lower_duals[column]),
            "ipopt_zU_out": float(end.upper_duals[column]),
        }
    for row, constraint in enumerate(compiled.constraints):
        symbols.addSymbol(constraint, f"c{row}")
        solution.constraint[f"c{row}"] = {"Dual": float(end.duals[row])}
    results.solution.insert(solution)
    results._smap = symbols
