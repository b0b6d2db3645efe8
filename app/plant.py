"""A flowsheet with the studies as its methods. Each study's module loads when it is first used."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar, cast

from solidsheet.data.assumptions import assumptions
from solidsheet.data.cautions import coded
from solidsheet.data.display import KINDS
from solidsheet.data.documents import checked_table
from solidsheet.data.errors import located
from solidsheet.data.quantities import to_si
from solidsheet.flowsheets.case import Case
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.solver.square import Root
from solidsheet.studies.core import problem
from solidsheet.studies.core.keys import by_path
from solidsheet.studies.dynamics.stability import warn_if_unstable
from solidsheet.studies.optimization import optimize

if TYPE_CHECKING:
    from solidsheet.studies.analysis.global_sensitivity import morris as _morris
    from solidsheet.studies.analysis.global_sensitivity import sobol as _sobol
    from solidsheet.studies.analysis.monte_carlo import monte_carlo as _monte_carlo
    from solidsheet.studies.analysis.sensitivity import sensitivity as _sensitivity
    from solidsheet.studies.design.pareto import pareto as _pareto
    from solidsheet.studies.design.robust import optimize_scenarios as _optimize_scenarios
    from solidsheet.studies.design.sweep import sweep as _sweep
    from solidsheet.studies.dynamics.stability import stability as _stability
    from solidsheet.studies.dynamics.transient import transient as _transient
    from solidsheet.studies.fitting.fit import fit as _fit
    from solidsheet.studies.optimization.multistart import multistart as _multistart
    from solidsheet.studies.optimization.optimum_sensitivity import optimum_sensitivity as _optimum_sensitivity

__all__ = ["Plant", "in_its_terms"]

Study = TypeVar("Study", bound=Callable[..., Result])


def in_its_terms(study: Study) -> Study:
    """A function of a plant, with its messages in the case's units and a warning of each thing that was assumed.

    Only the outermost call does this, so that a study has the warning once, and not at each of its points.
    """

    @wraps(study)
    def call(plant: Plant, /, *arguments: object, **keywords: object) -> Result:
        if plant._busy:
            return study(plant, *arguments, **keywords)
        with plant._reading() as assumed:
            result = study(plant, *arguments, **keywords)
        new = [text for text in dict.fromkeys([*plant._assumed, *assumed]) if text not in result.warnings]
        result.warnings = [*result.warnings, *coded(new, "assumed")]
        return result

    return cast(Study, call)


class _Study:
    """A method that is the function of the same name in a study's module, with its signature and help."""

    def __init__(self, module: str) -> None:
        self._module = f"solidsheet.studies.{module}"

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, plant: Plant | None, owner: type | None = None) -> Callable[..., Result]:
        return in_its_terms(getattr(import_module(self._module), self._name)).__get__(plant, owner)


class Plant(Flowsheet):
    """What `solidsheet.load` returns. A value is text with a unit, or a number in SI units."""

    def __init__(self, case: Case) -> None:
        with located("optimize", case.file):
            checked_table(case.section("optimize"), problem.OPTIMIZE.names)
        self.case, self._busy = case, False
        #: What was assumed about the case and about the inputs set since.
        self._assumed: list[str] = []
        with self._reading(lasting=True):
            super().__init__(case)
            for path, units in case.display.chosen.items():
                with located(f"display.{path}", case.file):
                    to_si(f"1 {units}", KINDS[path] if path in KINDS else self.paths[path].units)

    @contextmanager
    def _reading(self, lasting: bool = False) -> Iterator[list[str]]:
        """Collect what is assumed; if it is `lasting`, for all later results."""
        busy, self._busy = self._busy, True
        try:
            with assumptions() as assumed, self.case.display.in_use():
                yield assumed
        finally:
            self._busy = busy
        self._assumed += [text for text in assumed if lasting and text not in self._assumed]

    def set(self, path: str, value: object) -> None:
        """Change an input. The value is text with a unit, or a number in SI units."""
        with self._reading(lasting=True):
            super().set(self.paths.canonical(path), value)

    def specify(self, free: Sequence[str] = (), fix: Mapping[str, object] | None = None) -> None:
        """Free inputs and fix as many results in their place. It replaces any earlier specification."""
        with self._reading(lasting=True):
            super().specify(free, fix)

    def _leaves_a_choice(self) -> bool:
        changes = self.changes()
        return bool(changes.objectives) and 0 < changes.spare <= len(changes.unknowns)

    @in_its_terms
    def solve(self, cold: bool = False, start: Root | None = None) -> Result:
        """The steady state: from `start` or the last solution if there is one, else from cold.

        If `model` has been given an objective and degrees of freedom, it is the steady state that is optimal.
        """
        return optimize.optimize_model(self) if self._leaves_a_choice() else super().solve(cold, start)

    @in_its_terms
    def run(self) -> Result:
        """`solve`, and warn if the steady state is unstable."""
        return self.solve() if self._leaves_a_choice() else warn_if_unstable(self, self.solve())

    @in_its_terms
    def optimize(
        self,
        minimize: str | None = None,
        maximize: str | None = None,
        vary: Mapping[str, Any] | None = None,
        limits: Mapping[str, Any] | None = None,
        stability_margin: str | float | None = None,
        transition: Mapping[str, Any] | None = None,
    ) -> Result:
        """Optimise as the case's [optimize] says; an argument replaces its key. The inputs stay at the optimum."""
        table = self.case.section("optimize")
        if transition is not None or ("transition" in table and minimize is None and maximize is None):
            from solidsheet.studies.dynamics.transition import quickest_transition

            return quickest_transition(self, transition, vary=vary, limits=limits)
        changes = {"minimize": minimize, "maximize": maximize, "vary": vary, "limits": limits}
        with located("optimize.vary", self.case.file):
            varied = list(by_path(table.get("vary", {}) if vary is None else vary))
        with self.amendments.pinned(self.specification, varied):
            if stability_margin is not None or "stability_margin" in table:
                from solidsheet.studies.dynamics.stable_optimum import stable_optimum

                return stable_optimum(self, stability_margin, **changes)
            return warn_if_unstable(self, optimize.optimize(self, **changes))

    if TYPE_CHECKING:
        sensitivity = _sensitivity
        optimum_sensitivity = _optimum_sensitivity
        morris = _morris
        sobol = _sobol
        monte_carlo = _monte_carlo
        sweep = _sweep
        pareto = _pareto
        multistart = _multistart
        optimize_scenarios = _optimize_scenarios
        fit = _fit
        transient = _transient
        stability = _stability
    else:
        sensitivity = _Study("analysis.sensitivity")
        optimum_sensitivity = _Study("optimization.optimum_sensitivity")
        morris = _Study("analysis.global_sensitivity")
        sobol = _Study("analysis.global_sensitivity")
        monte_carlo = _Study("analysis.monte_carlo")
        sweep = _Study("design.sweep")
        pareto = _Study("design.pareto")
        multistart = _Study("optimization.multistart")
        optimize_scenarios = _Study("design.robust")
        fit = _Study("fitting.fit")
        transient = _Study("dynamics.transient")
        stability = _Study("dynamics.stability")

    @in_its_terms
    def check_grid(self, result: Result | None = None, tolerance: float = 1e-3) -> Result:
        """Add each figure's discretisation error to a result, by default the steady state, and suggest a grid."""
        from solidsheet.studies.analysis.grid_check import check_grid

        result = result or self.solve()
        with self.amendments.pinned(self.specification):
            return check_grid(result, tolerance, self)
