"""The Pyomo solver "solidsheet.ipopt"."""

from __future__ import annotations

import logging
import shlex
import time
from collections.abc import Mapping, Sequence
from typing import Any, TextIO, TypeAlias

import numpy as np
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.common.tee import TeeStream, capture_output
from pyomo.contrib.solver.common.config import TextIO_or_Logger
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.core import Block, Constraint, Objective, Suffix, SymbolMap
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.dae import DerivativeVar, Integral
from pyomo.opt import Solution, SolverFactory, SolverResults, SolverStatus, TerminationCondition
from pyomo.opt.results.solution import SolutionStatus

from solidsheet.solver.attempts import solve_model
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.nlp import Duals, IpoptResult, Options
from solidsheet.solver.options import has_linear_solver, read_options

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
_IMPORTS = ("dual", "ipopt_zL_out", "ipopt_zU_out", "rc")
_EXPORTS = ("dual", "ipopt_zL_in", "ipopt_zU_in")
#: Arguments of Pyomo's own interfaces that concern their files and processes, of which there are none here.
_WITHOUT_EFFECT = ("executable", "solnfile", "solver_io", "suffixes", "threads", "timer", "warmstart", "working_dir")

#: Whether to print IPOPT's log, or where to write it.
Tee: TypeAlias = bool | TextIO | logging.Logger | Sequence[TextIO | logging.Logger]


@SolverFactory.register("solidsheet.ipopt", doc="IPOPT through cyipopt, with exact sparse derivatives")
class IpoptSolver:
    """Solves any smooth Pyomo model, with the arguments of Pyomo's "ipopt" and "ipopt_v2". `options` go to IPOPT.

    `scaling_factor` suffixes guide the steps and do not loosen the answer. The suffixes for duals have the signs
    of the ipopt executable. The compiled model is kept while only values and bounds change.
    """

    name = "solidsheet.ipopt"
    #: Whether ipopt.opt is read as by "ipopt_v2", and not as by "ipopt".
    _as_v2 = False

    def __init__(self, options: Options | None = None, **keywords: Any) -> None:
        #: The defaults of `solve`, under the names that "ipopt_v2" has for them.
        self.config = Bunch(
            tee=False,
            load_solutions=True,
            time_limit=None,
            raise_exception_on_nonoptimal_result=False,
            report_timing=False,
        )
        self.config.update({name: setting for name, setting in keywords.items() if name in self.config})
        self.config.writer_config = Bunch(**dict(keywords.get("writer_config") or {}))
        self.options = Bunch(**{**(options or {}), **(keywords.get("solver_options") or {})})
        #: How many times this solver has compiled a model.
        self.compilations = 0
        self._compiled: CompiledModel | None = None
        self._merged = True

    @property
    def options(self) -> Bunch:
        """IPOPT's options for every solve."""
        return self.config.solver_options

    @options.setter
    def options(self, options: Options) -> None:
        self.config.solver_options = options if isinstance(options, Bunch) else Bunch(**options)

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

    def warm_start_capable(self) -> bool:
        """False, as for Pyomo's ipopt: a warm start is asked for by IPOPT's own option."""
        return False

    def has_linear_solver(self, linear_solver: str) -> bool:
        """Whether this build of IPOPT can use it."""
        return has_linear_solver(linear_solver)

    def solve(
        self,
        model: BlockData,
        *,
        tee: Tee | None = None,
        options: Options | None = None,
        options_string: str = "",
        load_solutions: bool | None = None,
        timelimit: float | None = None,
        logfile: str | None = None,
        symbolic_solver_labels: bool = False,
        keepfiles: bool = False,
        **keywords: Any,
    ) -> SolverResults:
        """Solve a model or block. `keywords` replace entries of `config`. No file is written but the log."""
        began = time.perf_counter()
        if unknown := set(keywords) - {*self.config, *_WITHOUT_EFFECT}:
            raise TypeError(f"solve() got an unexpected keyword argument '{min(unknown)}'")
        given = {"tee": tee, "load_solutions": load_solutions, "time_limit": timelimit, **keywords}
        config = {**self.config, **{name: setting for name, setting in given.items() if setting is not None}}
        _require_algebraic(model)
        imports, exports = _suffixes(model)
        # An alias constraint has a dual too, so none may be merged away if duals are wanted or given.
        compiled = self._compile(model, merge_aliases=not (imports or exports))
        logs = TextIO_or_Logger(config["tee"])
        settings: dict[str, str | float] = {"print_level": 5 if logs else 0}
        if config["time_limit"] is not None:
            settings["max_wall_time"] = float(config["time_limit"])
        if logfile is not None:
            settings |= {"output_file": str(logfile), "file_print_level": 5}
        asked = {**self.options, **config["solver_options"], **(options or {})}
        asked |= dict(word.partition("=")[::2] for word in shlex.split(options_string))
        read, file = read_options(asked, self._as_v2 or "solver_options" in keywords)
        settings |= read
        scaled = _asks_for_factors(settings, {**self.config.writer_config, **config["writer_config"]})
        # IPOPT prints from C. Without `tee` that is dropped; with it, it goes wherever sys.stdout does.
        with capture_output(TeeStream(*logs) if logs else None, capture_fd=True):
            end = solve_model(compiled, settings, scaled, _given_duals(compiled, exports))
        results = _results(compiled, end, time.perf_counter() - began)
        if file is not None:
            results.solver.message = f"{end.message} Options were read from {file}."
        if config["report_timing"]:
            print(f"{results.solver.time:.2f} seconds required for solver")
        if config["raise_exception_on_nonoptimal_result"] and not end.converged:
            raise NoOptimalSolutionError
        if config["load_solutions"]:
            compiled.write_x(end.x)
            _load_duals(compiled, end, imports)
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


class _Ipopt(IpoptSolver):
    def __init__(self, options: Options | None = None, **keywords: Any) -> None:
        """IDAES's defaults ask for an HSL linear solver. The wheel has none, and that is worth no warning."""
        super().__init__({name: item for name, item in (options or {}).items() if name != "linear_solver"}, **keywords)


class _IpoptV2(_Ipopt):
    _as_v2 = True


def use_as_ipopt() -> None:
    """Answer to the names "ipopt" and "ipopt_v2" too, for code that asks for them, as IDAES's initializers do."""
    import pyomo.environ  # noqa: F401 (it registers both names, and would undo this if it came later)

    for name, solver in (("ipopt", _Ipopt), ("ipopt_v2", _IpoptV2)):
        SolverFactory.register(name, doc="solidsheet.ipopt under another name")(solver)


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


def _suffixes(model: BlockData) -> tuple[dict[str, Suffix], dict[str, Suffix]]:
    """The suffixes of duals to fill, and those to start from."""
    owner = model.model() if model.is_indexed() else model
    found = {item.local_name: item for item in owner.component_objects(Suffix, active=True, descend_into=False)}
    return (
        {name: item for name, item in found.items() if name in _IMPORTS and item.import_enabled()},
        {name: item for name, item in found.items() if name in _EXPORTS and item.export_enabled()},
    )


def _asks_for_factors(options: Options, writer_config: Mapping[str, object]) -> bool:
    """Whether to begin with the model's scaling factors. Pyomo's `scale_model` applies them under any method."""
    method, scale_model = options.get("nlp_scaling_method"), writer_config.get("scale_model")
    return method == "user-scaling" or (method is None if scale_model is None else bool(scale_model))


def _given_duals(compiled: CompiledModel, suffixes: Mapping[str, Suffix]) -> Duals | None:
    def read(name: str, items: Sequence[object]) -> np.ndarray:
        return np.array([suffixes.get(name, ComponentMap()).get(item) or 0.0 for item in items], dtype=float)

    if not suffixes:
        return None
    variables = compiled.variables
    return read("dual", compiled.constraints), read("ipopt_zL_in", variables), read("ipopt_zU_in", variables)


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
    results.solver.message = results.solver.termination_message = end.message
    results.solver.iterations = end.iterations
    results.solver.time = results.solver.wallclock_time = seconds
    return results


def _load_duals(compiled: CompiledModel, end: IpoptResult, suffixes: Mapping[str, Suffix]) -> None:
    for name, items, values in (
        ("dual", compiled.constraints, end.duals),
        ("ipopt_zL_out", compiled.variables, end.lower_duals),
        ("ipopt_zU_out", compiled.variables, end.upper_duals),
        ("rc", compiled.variables, end.lower_duals + end.upper_duals),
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
