"""A case as a live model: built once, compiled once, and solved as often as its inputs change."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

from pyomo.common.gc_manager import PauseGC
from pyomo.core import Block, ConcreteModel
from pyomo.core.base.block import BlockData
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.flowsheets.amendments import Amendments
from solidsheet.flowsheets.audit import audit
from solidsheet.flowsheets.builder import build_model
from solidsheet.flowsheets.case import Case
from solidsheet.flowsheets.changes import Changes
from solidsheet.flowsheets.convergence import converge
from solidsheet.flowsheets.paths import Paths, Quantity
from solidsheet.flowsheets.progress import listening, report
from solidsheet.flowsheets.reader import read_network
from solidsheet.flowsheets.readout import Readout
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.specification import Specification
from solidsheet.flowsheets.startup import Startup
from solidsheet.flowsheets.targets import TargetSearch
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.properties.stream import Stream
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.ipopt import run_balanced
from solidsheet.solver.square import Root, SquareSystem
from solidsheet.unit_models.core.numbers import OFF_GRID

__all__ = ["Flowsheet"]


class Flowsheet:
    """`set` changes an input, `solve` solves, and `model` is the Pyomo model."""

    def __init__(self, case: Case) -> None:
        self.case = case
        #: The last solution, as the compiled model's vectors.
        self.root: Root | None = None
        self._seconds = dict.fromkeys(("build", "initialize", "compile", "solve"), 0.0)
        self._watched: dict[str, Quantity] = {}
        self._compiled: dict[bool, tuple[SquareSystem, Readout]] = {}
        self._resolved, self._restricted = 0, True
        self._labelled: Mapping[str, Quantity] = {}
        self._seed: Mapping[str, Stream] = {}
        report("building the model")
        with located(file=case.file), self.timed("build"), PauseGC():
            self.network, self.context = read_network(case)
            self._model = build_model(self.network, self.context)
            self.paths = Paths(self.network, self._model.fs, case.section("quantities"))
            self.amendments = Amendments(self._model.fs, self.paths)
            self.watch(f"quantities.{name}" for name in case.section("quantities"))
            with located("specify"):
                table = checked_table(case.section("specify"), ("free", "fix"))
                self._specify(table.get("free", []), checked_table(table.get("fix", {}), key="fix"), bare=False)
            startup = Startup(self.network)
            startup.run(1)
            startup.validate()

    @property
    def model(self) -> ConcreteModel:
        """The Pyomo model. Changes to it count from the next solve or study on."""
        self.amendments.expose()
        return self._model

    @property
    def fs(self) -> BlockData:
        """The model's flowsheet block."""
        return self.model.fs

    def study_block(self) -> BlockData:
        """An empty block in the model, for a study's own equations. It replaces the last one."""
        self._model.fs.del_component("optimization")
        block = self._model.fs.optimization = Block()
        return block

    @contextmanager
    def amended(self) -> Iterator[None]:
        """Take note of changes to the model. Inside, it is ready to compile; see `amendments.py`."""
        with ExitStack() as stack:
            with located(file=self.case.file):
                stack.enter_context(self.amendments.applied(self.specification))
            if (labelled := self.amendments.labelled) is not self._labelled:
                kept = {path: quantity for path, quantity in self._watched.items() if path not in self._labelled}
                if labelled or self._labelled:
                    self._compiled.clear()
                self._watched, self._labelled = kept | labelled, labelled
            yield

    def changes(self) -> Changes:
        """What has been changed in the Pyomo model."""
        with self.amended():
            return self.amendments.changes

    @property
    def whole_specification(self) -> Specification:
        """The case's design specification, with the targets added to the model as of the last solve."""
        return self.specification.joined(self.amendments.specification)

    @contextmanager
    def unrestricted(self) -> Iterator[None]:
        """Solves do not check the model's inequalities and bounds, for an optimiser that has them as limits."""
        before, self._restricted = self._restricted, False
        try:
            yield
        finally:
            self._restricted = before

    def breaches(self, watched: Mapping[str, float]) -> list[str]:
        """The model's inequalities and bounds that these values of the watched quantities break."""
        found = (item.breach(watched[item.quantity.path]) for item in self.amendments.restrictions)
        return [text for text in found if text] if self._restricted else []

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        """Count the block's time towards a stage of the next result, less what inner blocks count."""
        began, counted = time.perf_counter(), sum(self._seconds.values())
        try:
            yield
        finally:
            self._seconds[stage] += time.perf_counter() - began - (sum(self._seconds.values()) - counted)

    def take_seconds(self) -> dict[str, float]:
        """The time in each stage since this was last called."""
        seconds, self._seconds = self._seconds, dict.fromkeys(self._seconds, 0.0)
        return seconds

    def specify(self, free: Sequence[str] = (), fix: Mapping[str, object] | None = None) -> None:
        """Free inputs and fix as many results in their place. It replaces any earlier specification."""
        before = self.specification
        before.switch(False)
        try:
            self._specify(free, fix or {}, bare=True)
        except InputError:
            before.switch(True)
            raise
        targets = {path: self.paths[path].written(item.value) for path, item in self.specification.targets.items()}
        self.case = self.case.changed({"specify": {"free": list(free), "fix": targets}})

    def _specify(self, free: Sequence[str], fix: Mapping[str, object], bare: bool) -> None:
        self.specification: Specification = Specification(self._model.fs, self.paths, free, fix, bare)
        self.watch(fix)
        self._compiled.clear()

    def watch(self, paths: Iterable[str]) -> None:
        """Have results carry these paths or formulas. A new one means compiling again."""
        for path in paths:
            if path not in self._watched:
                self._watched[path] = self.paths[path]
                self._compiled.clear()

    def inputs(self) -> list[str]:
        """The paths of all that can be `set`: the inputs not freed, and the results fixed in their place."""
        given = [path for path in self.paths.inputs() if self.paths[path].component.fixed]
        return given + list(self.specification.targets)

    def input_variable(self, path: str) -> VarData | ParamData:
        """The fixed Pyomo variable or parameter that holds an input."""
        quantity = self.paths[path]
        if path in self.specification.targets:
            return self.specification.targets[path]
        if quantity.declared is None or not quantity.component.fixed:
            raise InputError(f"'{path}' is solved for, so it is not an input; see [specify] to make it one")
        return quantity.component

    knob = input_variable  # its name in the first release

    def get(self, path: str) -> float:
        """An input's value, in SI units."""
        return float(self.input_variable(path).value)

    def set(self, path: str, value: object) -> None:
        """Change an input. The value is text with a unit, or a number in SI units."""
        with located(path):
            for item in [path] if path in self.paths else self.paths.expand(path):
                self.input_variable(item).set_value(self.paths[item].convert(value, bare=True))

    def compiled(self, specified: bool = True) -> tuple[SquareSystem, Readout]:
        """The square system, with or without the design specification, and the reader of its outputs."""
        with self.amended():
            return self._compile(specified or not self.whole_specification.freed)

    def _compile(self, specified: bool) -> tuple[SquareSystem, Readout]:
        if self._resolved != len(self.paths):
            self._resolved = len(self.paths)
            self._compiled.clear()
        if self.amendments.baseline and specified and True in self._compiled:
            system = self._compiled[True][0]
            if system.model.is_current():
                system.lower, system.upper = system.model.read_bounds()
            else:
                self._compiled.clear()
        if specified not in self._compiled:
            report("compiling the equations")
            with self.timed("compile"), PauseGC():
                readout = Readout(self.network, self._watched)
                model = CompiledModel(self._model, readout.outputs)
                if spare := len(model.variables) - len(model.constraints):
                    raise InputError(self.amendments.imbalance(spare), file=self.case.file)
                model.jacobian  # noqa: B018 (built here, so that it counts as compiling)
                self._compiled[specified] = SquareSystem(model), readout
            if specified and self.root is not None:
                self.resume()
        return self._compiled[specified]

    def resume(self) -> None:
        """Make the next solve start from the values that the model's variables have now."""
        model = self.compiled()[0].model
        self.root = Root(False, model.read_x(), model.read_p())

    def start_from(self, result: Result) -> None:
        """Make the next solve start from a result's streams and freed inputs. Its case and grid may differ."""
        if not result.states:
            kind = "is a study of many points" if result.ok else f"has no solution ({result.status})"
            raise InputError(f"cannot start from that result: it {kind}")
        self.root, self._seed = None, result.states
        for path in self.specification.starts:
            with suppress(InputError):
                self.specification.starts[path] = result[path]

    def _startup(self) -> Startup:
        startup = Startup(self.network)
        startup.seed(self._seed)
        return startup

    def solve(self, cold: bool = False, start: Root | None = None) -> Result:
        """Solve for the current inputs: from `start` or the last solution if there is one, else from cold.

        A warm solve that fails falls back on continuation, and then on a cold start.
        """
        with located(file=self.case.file), self.timed("solve"):
            try:
                result = self._solve_within(cold, start)
            except NoSolution as failure:
                verdict = self._on_a_wider_grid(failure) if failure.status == OFF_GRID else failure
                result = Result(verdict.status, verdict.message, self.case)
        result.seconds, self._seed = self.take_seconds(), {}
        return result

    def _on_a_wider_grid(self, failure: NoSolution) -> NoSolution:
        """Whether it is the grid or the plant that is at fault, where particles pile up at the grid's end."""
        if self._restricted and not self.whole_specification.freed and not self.amendments.changes.describe():
            report("trying a wider grid")
            with suppress(InputError, NoSolution), listening(None):
                twin = Flowsheet(self.case.widened())
                for path in self.inputs():
                    twin.input_variable(path).set_value(self.get(path))
                converge(twin._startup(), twin.compiled()[0], twin.examine, thorough=False)
                return NoSolution("failed", f"{failure}. It does solve on a grid that is twice as wide")
        return NoSolution("no_steady_state", f"none within the size grid: {failure}")

    def attempt(self, start: Root | None = None) -> Result:
        """`solve` quietly, for a search. Inputs that contradict each other are a point without a solution."""
        try:
            with listening(None):
                return self.solve(start=start)
        except InputError as error:
            return Result("infeasible", f"{error.key}: {error.cause}", self.case)

    def _solve_within(self, cold: bool, start: Root | None) -> Result:
        """A solution that meets the model's inequalities and bounds, which may pick one steady state of several."""
        amendments, breaches = self.amendments, list[str]()
        for again in (False, True):
            with self.amended():
                if amendments.restrictions and amendments.changes.spare > 0:
                    raise NoSolution("failed", amendments.imbalance(amendments.changes.spare))
                result = self._solve(cold and not again, None if again else start)
                found = self.breaches(result.quantities)
            if not found:
                return result
            breaches = breaches or found
            if again or not self._move_within_limits():
                break
            self.resume()
        raise NoSolution(
            "infeasible", f"at the steady state, {'; '.join(breaches)}; nor does IPOPT find another within the limits"
        )

    def _move_within_limits(self) -> bool:
        """Whether IPOPT, from the present values, finds a point within all inequalities and bounds. It stays there."""
        report("looking for a steady state within the model's limits")
        system = SquareSystem(model := CompiledModel(self._model))
        x = model.read_x()
        end = run_balanced(model, x, model.read_p(), system.scales(x), (system.lower, system.upper), {"max_iter": 60})
        if end.converged:
            model.write_x(end.x)
        return end.converged

    def _solve(self, cold: bool, start: Root | None) -> Result:
        system = self.compiled()[0]
        start = start or self.root
        if start is not None and not cold and start.is_start_for(p := system.model.read_p()):
            root = system.follow(start, p, steps=12) if start.converged else system.newton(start.x, p)
            if root.converged:
                with suppress(NoSolution, InputError):  # the cold start tells whose fault that is
                    return self.accept(root)
        if self.whole_specification.freed:
            search = TargetSearch(
                self.whole_specification, self.network, self.compiled(), self._lifted_from_cold, self.examine
            )
            return self.accept(search.run())
        return self.accept(converge(self._startup(), system, self.examine, self._seconds))

    def _lifted_from_cold(self, thorough: bool) -> None:
        """Solve without the specification, which the caller has lifted. The root need not pass the checks."""
        system = self.compiled(specified=False)[0]
        system.model.write_x(converge(self._startup(), system, seconds=self._seconds, thorough=thorough).x)

    def examine(self, root: Root) -> Result:
        """The result at a root, after all checks. Raises NoSolution if it means nothing."""
        system, readout = self._compiled[True]
        solution = readout.read(system.model.outputs(root.x, root.p))
        balances, warnings = audit(self.network, solution, self.paths.measured, self.specification.targets)
        return Result("solved", "all equations hold", self.case, solution, balances, warnings)

    def accept(self, root: Root) -> Result:
        """`examine` a root, and make it the model's state."""
        result = self.examine(root)
        self._compiled[True][0].model.write_x(root.x)
        # A loop can have an overloaded steady state beside its usual one, and continuation would stay on that.
        self.root = replace(root, overloaded=any(item.code == "near_overload" for item in result.warnings))
        return result
