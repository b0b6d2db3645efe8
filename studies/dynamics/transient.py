"""The flowsheet in time: from rest or from a given bed, under changing inputs and PI control."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import to_si
from solidsheet.flowsheets.convergence import NoSolution
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.startup import Startup
from solidsheet.studies.dynamics.controllers import Controller, read_controllers
from solidsheet.studies.dynamics.dae import Dae
from solidsheet.studies.dynamics.integration import Integrator, Point
from solidsheet.studies.dynamics.schedules import Move, Schedule, duration, moment, read_changes
from solidsheet.studies.dynamics.spectrum import LinearSystem, is_stable
from solidsheet.studies.dynamics.starts import disturbed, given_start
from solidsheet.studies.dynamics.trajectory import Trajectory

__all__ = ["KEYS", "Simulation", "transient"]

#: The keys of [transient].
KEYS = ("until", "times", "points", "start", "disturbance", "changes", "controllers", "record", "tolerance")
_MOST_POINTS = 20000
_DEFAULT_DISTURBANCE = 0.05


def transient(flowsheet: Flowsheet, **changes: Any) -> Result:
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


def _listed(raw: object) -> list[Any]:
    if not isinstance(raw, list | tuple | np.ndarray) or len(raw) > _MOST_POINTS:
        raise InputError(f"expected a list of at most {_MOST_POINTS:,} items")
    return list(raw)


def _number(raw: object, low: float, high: float) -> float:
    if not low <= (number := to_si(raw, "")) <= high:
        raise InputError(f"must be from {low:g} to {high:g}, but is {raw}")
    return number


def _read_plan(flowsheet: Flowsheet, given: Mapping[str, Any]) -> _Plan:
    table = checked_table(flowsheet.case.section("transient") | dict(given), KEYS)

    def read(key: str, default: Any, reader: Any) -> Any:
        with located(key):
            return reader(table[key], key in given) if key in table else default

    controllers = read("controllers", [], lambda raw, bare: read_controllers(flowsheet, raw, bare))
    setpoints = {controller.path: controller.measured for controller in controllers}
    moves = read("changes", {}, lambda raw, bare: read_changes(flowsheet, raw, setpoints, bare))
    for controller in controllers:
        for path in set(controller.inputs) & set(moves):
            raise InputError(f"the controller '{controller.name}' moves {path}; change {controller.path}", "changes")
    start = read("start", {}, lambda raw, _: checked_table(raw))
    idle = not (start or moves or any(controller.setpoint is not None for controller in controllers))
    return _Plan(
        read("until", None, duration),
        read("times", [], lambda raw, bare: [moment(item, bare) for item in _listed(raw)]),
        read("points", None, lambda raw, _: int(_number(raw, 2, _MOST_POINTS))) or (2 if "times" in table else 201),
        start,
        read("disturbance", _DEFAULT_DISTURBANCE * idle, lambda raw, _: _number(raw, -0.9, 1)),
        controllers,
        moves,
        read("record", [], lambda raw, _: [flowsheet.paths[path].path for path in _listed(raw)]),
        read("tolerance", 1e-6, lambda raw, _: _number(raw, 1e-10, 1e-2)),
    )


class Simulation:
    """One transient. `prepare` finds its start and compiles it, and `run` integrates."""

    def __init__(self, flowsheet: Flowsheet, changes: Mapping[str, Any] | None = None) -> None:
        self.flowsheet = flowsheet
        self._given = {key: item for key, item in (changes or {}).items() if item is not None}
        with located("transient", flowsheet.case.file):
            self.plan = _read_plan(flowsheet, self._given)
        self._spent: dict[str, float] = {}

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
        if not steady.ok and not plan.start:
            raise NoSolution(steady.status, f"{steady.message}. To follow that in time, give [transient.start]")
        if not steady.ok:
            self._start_units()
        report("compiling the transient")
        with located("transient", flowsheet.case.file), flowsheet.timed("compile"):
            setpoints = {loop.path: loop for loop in plan.controllers}
            driven = [path for path in plan.moves if path not in setpoints]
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
            s = given_start(inventories, dae.s0, plan.start, "start" in self._given, steady)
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
            dae.z_scales = np.where(np.abs(z) > 1e-12 * dae.z_scales, np.abs(z), dae.z_scales)
            for inventory in inventories:
                dae.s_scales[inventory.place] = np.abs(s[inventory.place]).max() or dae.s_scales[inventory.place]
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
        for leading in LinearSystem(self.flowsheet).eigenvalues(dense_up_to=200)[:1]:
            cycles = 2 * math.pi / leading.imag if leading.imag else math.inf
            rate = max(abs(leading.real), 1e-8)
            spans.append(min(10 / rate, 50 * cycles) if is_stable(leading) else min(4 / rate + 4 * cycles, 20 / rate))
        until = last + max(spans, default=last / 4 or 3600.0)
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
            result.message += " from the given start" if self.plan.start else " from the steady state"
            result.message += f", disturbed by {100 * self.plan.disturbance:g} %" if self.plan.disturbance else ""
        result.seconds = self.seconds()
        return result
