"""The quickest change from the present steady state to another grade: the table [optimize.transition].

The new steady state is the nearest one, in the decisions, that meets the targets and the limits. The change is over
when the decisions are at their new values and the targets stay within their tolerance for good. The schedule comes
from collocation, and is then checked by integrating it with error control.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import casadi as ca
import numpy as np
import pandas as pd

from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import show
from solidsheet.flowsheets.findings import Transition
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.studies.core.keys import StudyContext, with_arguments
from solidsheet.studies.core.problem import OPTIMIZE, Limit, Problem, Target, read_problem
from solidsheet.studies.dynamics.collocation import Collocation
from solidsheet.studies.dynamics.dae import Dae
from solidsheet.studies.dynamics.integration import Integrator, Point
from solidsheet.studies.dynamics.schedules import Move, Schedule
from solidsheet.studies.dynamics.spectrum import LinearSystem, is_stable
from solidsheet.studies.dynamics.trajectory import Trajectory
from solidsheet.studies.optimization.optimize import Optimizer

__all__ = ["quickest_transition"]

_INSIDE = 0.97  # collocation aims this far inside the tolerance, since it looks at its own points only
_LIMIT_TOLERANCE = 5e-3  # the share by which a limit may be passed between those points


def quickest_transition(flowsheet: Flowsheet, transition: Mapping[str, Any] | None = None, **changes: object) -> Result:
    """The course of the change, with its length as the objective. The inputs are left as they were before it."""
    table, given = with_arguments(flowsheet, "optimize", {"transition": transition})
    with located("optimize", flowsheet.case.file):
        for key in () if given else sorted({"minimize", "maximize", "stability_margin"} & set(table)):
            raise InputError("cannot stand beside transition, which minimises the time", key)
        (keys,) = OPTIMIZE.read(table, StudyContext(flowsheet), given, only=["transition"]).values()
    targets = keys["targets"]
    problem = read_problem(flowsheet, changes | {"minimize": targets[0].quantity.path})
    if added := flowsheet.amendments.specification:
        raise InputError(f"the model's target {next(iter(added.targets))} cannot hold during a change; remove it")
    for decision in problem.decisions:
        if decision.quantity.path in flowsheet.specification.targets:
            cause = "is a result in a transient, where [specify] is lifted; vary an input"
            raise InputError(cause, f"optimize.vary.{decision.quantity.path}", flowsheet.case.file)
    study = _Transition(flowsheet, problem, targets)
    try:
        result = study.run(keys["intervals"])
    except NoSolution as failure:
        result = Result(failure.status, failure.message, flowsheet.case)
    result.seconds = {
        stage: sum(s.get(stage, 0.0) for s in study.spent) + t for stage, t in flowsheet.take_seconds().items()
    }
    return result


class _Transition:
    def __init__(self, flowsheet: Flowsheet, problem: Problem, targets: list[Target]) -> None:
        self.flowsheet, self.problem, self.targets = flowsheet, problem, targets
        self.inputs = {d.quantity.path: d.quantity for d in problem.decisions}
        self.units = {path: quantity.marked_units for path, quantity in self.inputs.items()}
        self.ranges = np.array([(d.lower, d.upper) for d in problem.decisions]).T
        self.watched = list(
            dict.fromkeys([t.quantity.path for t in targets] + [x.quantity.path for x in problem.limits])
        )
        self.spent: list[dict[str, float]] = []

    def run(self, intervals: int) -> Result:
        flowsheet = self.flowsheet
        flowsheet.watch(self.watched)
        self._solved(flowsheet.solve(), "before the change")
        specification = flowsheet.specification
        kept = {path: target.value for path, target in specification.targets.items()}
        before, starts = [flowsheet.get(path) for path in self.inputs], dict(specification.starts)
        with flowsheet.timed("compile"):
            dae = self.dae = Dae(flowsheet, list(self.inputs))
            self.start = Point(0.0, dae.s0, dae.z0, dae.u0)
            self.integrator = Integrator(dae, self.start)
        try:
            if kept:
                flowsheet.specify()
            self.final, self.hold = self._new_state()
        finally:
            for path, number in zip(self.inputs, before, strict=True):
                flowsheet.set(path, number)
            if kept:
                flowsheet.specify(list(starts), kept)
        with flowsheet.timed("solve"), flowsheet.unrestricted():
            return self._quickest(intervals)

    def _solved(self, result: Result, when: str) -> None:
        self.spent.append(result.seconds)
        if not result.ok:
            raise NoSolution(result.status, f"{when}: {result.message}")

    def _new_state(self) -> tuple[np.ndarray, float]:
        """The decisions at the new grade, and the time in which a disturbance of it falls to 2 %."""
        terms = [
            f"(({path} - '{now!r} {quantity.units}') / '{(high - low) or 1.0!r} {quantity.units}')**2"
            for (path, quantity), now, (low, high) in zip(
                self.inputs.items(), self.start.u.tolist(), self.ranges.T.tolist(), strict=True
            )
        ]
        limits = (*self.problem.limits, *(limit for target in self.targets for limit in target.limits(0.01)))
        distance = self.flowsheet.paths[" + ".join(["1", *terms])]
        optimizer = Optimizer(self.flowsheet, Problem(distance, "minimize", self.problem.decisions, limits))
        self._solved(optimizer.run(), "at the new grade")
        leading = np.append(LinearSystem(self.flowsheet).modes(), -1.0)[0]
        if not is_stable(leading):
            raise NoSolution(
                "infeasible", "the nearest steady state with the new grade is unstable, so it cannot be held"
            )
        return optimizer.point(), math.log(0.02) / leading.real

    def _schedules(self, length: float, inputs: np.ndarray) -> list[Schedule]:
        switches = np.linspace(0, length, len(inputs) + 1)
        return [
            Schedule(first, [Move(time, time, x) for time, x in zip(switches, values, strict=True)])
            for first, values in zip(self.start.u, np.vstack([inputs, self.final]).T, strict=True)
        ]

    def _simulated(self, length: float, inputs: np.ndarray) -> Result:
        schedules = self._schedules(length, inputs)
        moving = np.linspace(0, length, 10 * len(inputs) + 1)
        times = np.unique(np.append(moving, length + np.linspace(0, (1.5 if length else 3) * self.hold, 301)))
        trajectory = Trajectory(self.flowsheet, self.dae, self.units, self.watched)
        return trajectory.follow(self.integrator.run(self.start, schedules, times))

    def _arrival(self, run: Result) -> float:
        """From when the targets stay within their tolerance; infinite if they do not."""
        if not run.ok or run.transient is None:
            return math.inf
        times, series = run.transient.time, run.transient.series
        off = np.nan_to_num(
            np.max([abs(series[t.quantity.path] - t.value) / t.tolerance for t in self.targets], 0), nan=2
        )
        if off.max() <= 1 or off[-1] > 1:
            return 0.0 if off.max() <= 1 else math.inf
        k = np.flatnonzero(off > 1)[-1]
        return float(np.interp(1, off[[k + 1, k]], times[[k + 1, k]]))

    def _passed(self, run: Result) -> list[Limit]:
        """The limits that a run passes, once the change has begun."""
        assert run.transient is not None
        series = run.transient.series
        return [
            limit
            for limit in self.problem.limits
            if (limit.sign * (limit.bound - series[limit.quantity.path][1:])).max()
            > _LIMIT_TOLERANCE * self._scale(limit)
        ]

    def _scale(self, limit: Limit) -> float:
        path, start = limit.quantity.path, self.start
        return limit.scale(self.dae.solution(start.s, start.z, start.u).quantities[path])

    def _quickest(self, intervals: int) -> Result:
        inputs = np.zeros((0, len(self.final)))
        step = self._simulated(0.0, inputs)
        step_time = self._arrival(step)
        if not step_time and not self._passed(step):
            return self._described(step, 0.0, inputs, step_time)
        guess = step_time if 0 < step_time < math.inf else self.hold
        for split in (1, 2):
            length, inputs = self._collocate(Collocation(self.dae, intervals, split, guess, self.hold))
            run = self._simulated(length, inputs)
            if run.ok and self._arrival(run) <= 1.01 * length and not self._passed(run):
                return self._described(run, max(length, self._arrival(run)), inputs, step_time, length)
        misses = [str(limit) for limit in self._passed(run)] or ["the targets"] if run.ok else [run.message]
        raise NoSolution(
            "failed", f"integrated closely, the schedule found misses {'; '.join(misses)}. Use more intervals"
        )

    def _collocate(self, collocation: Collocation) -> tuple[float, np.ndarray]:
        schedules = self._schedules(0.0, np.zeros((0, len(self.final))))
        points = list(self.integrator.run(self.start, schedules, collocation.times))[-len(collocation.times) - 1 :]
        limits = self.problem.limits
        margins = [
            limit.sign * (self.dae.watched(limit.quantity.path) - limit.bound) / self._scale(limit) for limit in limits
        ]
        offsets = [(self.dae.watched(t.quantity.path) - t.value) / t.tolerance for t in self.targets]
        moving, holding = (
            np.array([(0.0, np.inf)] * len(margins) + [(-band, band)] * len(offsets)).T for band in (np.inf, _INSIDE)
        )
        holding[0, : len(margins)] = -_LIMIT_TOLERANCE / 2  # the new steady state may lie on a limit
        return collocation.solve(points, self.ranges, ca.vertcat(*margins, *offsets), moving, holding)

    def _described(self, run: Result, time: float, inputs: np.ndarray, step_time: float, length: float = 0.0) -> Result:
        switches, values = np.linspace(0, length, len(inputs) + 1), np.vstack([self.start.u, inputs, self.final])
        units = self.units
        run.status, run.message = "optimal", f"the change takes {show(time, 's')}"
        if time and step_time < math.inf:
            run.message += f"; a plain step to the new inputs takes {show(step_time, 's')}"
        run.objective, courses = time, dict(zip(self.inputs, values.T, strict=True))
        run.transition = Transition(time=time, step_time=step_time, switches=switches, inputs=courses, units=units)
        columns = ["from [s]", *(f"{path} [{si}]" if si else path for path, si in units.items())]
        run.study_tables["schedule"] = pd.DataFrame(np.column_stack([switches, values[1:]]), columns=columns)
        return run
