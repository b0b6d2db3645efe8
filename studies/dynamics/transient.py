"""The flowsheet in time: from rest or from a given bed, under changing inputs and PI control."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solidsheet.data.cautions import Caution
from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import show
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.startup import Startup
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.studies.core.keys import PATH, Key, Kind, StudyContext, StudyTable, list_of, with_arguments
from solidsheet.studies.dynamics import storage
from solidsheet.studies.dynamics.controllers import Controller, read_controllers
from solidsheet.studies.dynamics.dae import Dae
from solidsheet.studies.dynamics.integration import Integrator, Point
from solidsheet.studies.dynamics.schedules import TIME, Move, Schedule, read_changes
from solidsheet.studies.dynamics.spectrum import LinearSystem, is_stable
from solidsheet.studies.dynamics.starts import disturbed, given_start
from solidsheet.studies.dynamics.trajectory import Trajectory
from solidsheet.unit_models.core.parameters import Input

__all__ = ["TRANSIENT", "Simulation", "transient"]

TRANSIENT = StudyTable(
    "[transient]",
    Input(
        "until", "s", "When to stop; by default ten of the slowest time constants after the last change", None, above=0
    ),
    Key("times", list_of(TIME, "a list of times"), "Further times to report", None),
    Input(
        "points",
        "",
        "How many even times to report: by default 201, or none between the ends if there are `times`",
        None,
        at_least=2,
        at_most=20_000,
    ),
    Key(
        "start",
        Kind("a table by unit", lambda raw, _: checked_table(raw)),
        "Vessels' contents; by default the steady ones",
        {},
    ),
    Input(
        "disturbance",
        "",
        "Share that a class one standard deviation above the mean size gains at the start, at the same holdup. "
        "Temperatures and liquors gain a twentieth of it. By default 5 % if nothing else happens, else 0",
        None,
        at_least=-0.9,
        at_most=1,
    ),
    Key("controllers", Kind("a table by name", read_controllers), "PI loops", {}),
    Key("changes", Kind("a list of tables", read_changes), "Steps, ramps and tables", []),
    Key(
        "record",
        list_of(PATH, "a list of paths or formulas"),
        "To report beside the inputs that change, products, recycles and vessels",
        [],
    ),
    Input("tolerance", "", "The integrator's relative error", 1e-6, at_least=1e-10, at_most=1e-2),
)
_DEFAULT_DISTURBANCE = 0.05
_NEEDED = "[transient.start] with each bed's size and holdup"


def transient(flowsheet: Flowsheet, **changes: object) -> Result:
    """Run the case's [transient]. A keyword replaces that key, and there a plain number is in SI units."""
    simulation = Simulation(flowsheet, changes)
    try:
        simulation.prepare()
    except NoSolution as failure:
        return Result(failure.status, failure.message, flowsheet.case, seconds=simulation.seconds())
    return simulation.run()


@dataclass(frozen=True)
class _Plan:
    """[transient], checked. `start` is read later, when the inventories are known."""

    until: float | None
    times: list[float]
    points: int
    start: dict[str, Any]
    disturbance: float
    controllers: list[Controller]
    moves: dict[str, list[Move]]
    record: list[str]
    tolerance: float


def _plan(keys: Mapping[str, Any]) -> _Plan:
    """With the defaults that depend on other keys."""
    idle = not (keys["start"] or keys["changes"] or any(loop.setpoint is not None for loop in keys["controllers"]))
    return _Plan(
        keys["until"],
        keys["times"] or [],
        int(keys["points"] or (201 if keys["times"] is None else 2)),
        keys["start"],
        _DEFAULT_DISTURBANCE * idle if keys["disturbance"] is None else keys["disturbance"],
        keys["controllers"],
        keys["changes"],
        [quantity.path for quantity in keys["record"]],
        keys["tolerance"],
    )


def _guessed_areas(flowsheet: Flowsheet) -> Iterator[Caution]:
    """A fluidization number sizes a bed's grid for the steady sizes, which a batch does not have."""
    for node in flowsheet.network.nodes:
        if "grid_area" in node.settings.inputs and node.settings.values.get("fluidization_number") is not None:
            area = show(flowsheet.paths[f"{node.path}.grid_area"].value, "m2")
            text = f"with no steady state to design it for, its grid's area of {area} is a guess; give the grid_area"
            yield Caution("assumed", text, node.path)


class Simulation:
    """One transient. `prepare` finds its start and compiles it, and `run` integrates."""

    def __init__(self, flowsheet: Flowsheet, changes: Mapping[str, Any] | None = None) -> None:
        self.flowsheet = flowsheet
        table, self._given = with_arguments(flowsheet, "transient", changes or {})
        with located("transient", flowsheet.case.file):
            self.plan = _plan(TRANSIENT.read(table, StudyContext(flowsheet), self._given))
        self._spent: dict[str, float] = {}
        self._cautions: list[Caution] = []

    def seconds(self) -> dict[str, float]:
        """The time in each stage, the steady solve included."""
        return {stage: time + self._spent.get(stage, 0.0) for stage, time in self.flowsheet.take_seconds().items()}

    def prepare(self) -> None:
        """Raises NoSolution if there is nothing to start from."""
        flowsheet, plan = self.flowsheet, self.plan
        controlled = [q.path for loop in plan.controllers for q in (loop.measured, loop.moved)]
        self._record = list(dict.fromkeys(controlled + plan.record))
        flowsheet.watch(self._record)
        steady = flowsheet.solve()
        self._spent = steady.seconds
        if not steady.ok and (passing := storage.passing_all(flowsheet)):
            self._spent = {stage: time + passing.seconds[stage] for stage, time in steady.seconds.items()}
            steady = passing
        if not steady.ok and not plan.start:
            raise NoSolution(steady.status, f"{steady.message}. To follow that in time, give {_NEEDED}")
        if not steady.ok:
            self._start_units()
            self._cautions = list(_guessed_areas(flowsheet))
        report("compiling the transient")
        with located("transient", flowsheet.case.file), flowsheet.timed("compile"):
            setpoints = {loop.path: loop for loop in plan.controllers}
            driven = [path for path in plan.moves if path not in setpoints]
            with storage.filled(flowsheet):
                dae = self.dae = Dae(flowsheet, driven, plan.controllers)
            quantities = {path: flowsheet.paths[path] for path in driven}
            quantities |= {path: loop.measured for path, loop in setpoints.items()}
            self._inputs = {path: q.marked_units for path, q in quantities.items()}
            self.times = self._times(steady.ok)
            self.start = self._start(steady.ok)
            self.schedules = [
                Schedule(first, plan.moves.get(path, ())) for path, first in zip(quantities, self.start.u, strict=True)
            ]
            self.integrator = Integrator(dae, self.start, plan.tolerance)

    def _start_units(self) -> None:
        """With no steady state, the units' own starts give the scale of each variable, and a first guess."""
        with self.flowsheet.specification.lifted():
            for quantity in self.flowsheet.specification.freed:
                quantity.component.set_value(self.flowsheet.specification.starts[quantity.path])
            startup = Startup(self.flowsheet.network)
            startup.run(3)
            startup.load()
        self.flowsheet.compiled()[0].rescale()

    def _start(self, steady: bool) -> Point:
        dae, plan, inventories = self.dae, self.plan, self.dae.roles.inventories
        with located("start"):
            s = given_start(
                inventories, dae.s0, plan.start, StudyContext(self.flowsheet, "start" in self._given), steady
            )
        s, u = disturbed(inventories, s, plan.disturbance), dae.u0.copy()
        for k, loop in enumerate(plan.controllers, len(u) - len(plan.controllers)):
            u[k] = u[k] if loop.setpoint is None else loop.setpoint
        z = dae.consistent((dae.s0, dae.z0, dae.u0), s, u)
        if z is None and not steady:  # the units' starts may be absurd, as with no discharge at all
            sane = (np.abs(dae.z0) > 1e-12) & (np.abs(dae.z0) < 1e9)
            dae.z_scales = np.where(sane, np.abs(dae.z0), 1.0)
            z = dae.consistent((s, np.where(sane, dae.z0, np.clip(1.0, *dae.bounds)), u), s, u)
        if z is None:
            raise NoSolution("failed", "the equations have no solution for the holdups at the start")
        if not steady:
            dae.rescale(s, z)
        return Point(0.0, s, z, u)

    def _times(self, steady: bool) -> np.ndarray:
        plan = self.plan
        until = plan.until or max(plan.times, default=0.0)
        if not until and not steady:
            raise InputError("is missing, and there is no steady state whose settling time could stand in", "until")
        until = until or self._long_enough()
        return np.unique([*np.linspace(0, until, plan.points), *(time for time in plan.times if time < until)])

    def _long_enough(self) -> float:
        """Past the last change by ten of the slowest time constants, or by enough to see a disturbance grow."""
        last = max((move.end for moves in self.plan.moves.values() for move in moves), default=0.0)
        spans = [20 * loop.integral_time for loop in self.plan.controllers]
        spans += [10 * time for time in storage.turnover_times(self.flowsheet)]
        modes = LinearSystem(self.flowsheet).modes(dense_up_to=200)
        for leading in modes[modes != 0][:1]:  # a level that drifts never settles
            cycles = 2 * math.pi / leading.imag if leading.imag else math.inf
            rate = max(abs(leading.real), 1e-8)
            spans.append(min(10 / rate, 50 * cycles) if is_stable(leading) else min(4 / rate + 4 * cycles, 20 / rate))
        until = last + 2 * storage.dead_time(self.flowsheet) + max(spans, default=last / 4 or 3600.0)
        step = 10.0 ** math.floor(math.log10(until) - 1) if until < 36000 else 3600.0
        return math.ceil(until / step) * step

    def points(self) -> Iterator[Point]:
        """The integration itself."""
        return self.integrator.run(self.start, self.schedules, self.times)

    def run(self) -> Result:
        """The result at the end. The flowsheet's inputs and steady state are left as they were."""
        with self.flowsheet.timed("solve"):
            result = Trajectory(self.flowsheet, self.dae, self._inputs, self._record).follow(self.points())
        if result.ok:
            result.warnings += self._cautions
            given = self.plan.start or storage.set_bunkers(self.flowsheet)
            result.message += " from the given start" if given else " from the steady state"
            result.message += f", disturbed by {100 * self.plan.disturbance:g} %" if self.plan.disturbance else ""
        result.seconds = self.seconds()
        return result
