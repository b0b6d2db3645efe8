"""Solves or optimises one compiled flowsheet at point after point, each from its nearest solved neighbour."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solidsheet.data.cautions import Caution
from solidsheet.data.errors import InputError
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import listening
from solidsheet.flowsheets.result import Result, plain
from solidsheet.solver.deadline import OutOfTime, check_time
from solidsheet.solver.square import Root
from solidsheet.studies.core.problem import read_problem
from solidsheet.studies.core.variables import limit_path
from solidsheet.studies.dynamics.stability import warn_if_unstable
from solidsheet.studies.optimization.optimize import Optimizer

__all__ = ["Runner", "Task", "record"]

_NEIGHBOURS = 128
_OF_THE_CASE = ("format", "title", "illustrative")


@dataclass(frozen=True)
class Task:
    """What to do at each point. It is plain data, so that it can go to another process."""

    paths: tuple[str, ...]  # the inputs and limits that a point gives values to
    outputs: tuple[str, ...]
    problem: Mapping[str, Any] | None = None  # the keys of [optimize], if each point is optimised
    starts: bool = False  # the paths are the decisions, and a point says where the search starts
    whole: bool = True  # keep all streams and units, and not just the outputs


def record(task: Task, point: Sequence[float], result: Result) -> dict[str, Any]:
    """What is kept of a point, as a JSON object."""
    outputs = {path: result[path] for path in task.outputs} if result.ok else {}
    found = plain({"inputs": dict(zip(task.paths, point, strict=True)), "outputs": outputs})
    if task.whole:
        found |= {key: item for key, item in result.to_dict().items() if key not in _OF_THE_CASE}
    undefined = [path for path, number in found["outputs"].items() if number is None]
    warnings = [*result.warnings, *(Caution("undefined", f"{path} is not defined here") for path in undefined)]
    found |= {"status": result.status, "message": result.message, "stable": result.stable}
    return found | {"warnings": warnings, "warning_details": [warning.to_dict() for warning in warnings]}


class Runner:
    """`spans` are the ranges of the task's paths, against which nearness is measured."""

    def __init__(self, flowsheet: Flowsheet, task: Task, spans: np.ndarray) -> None:
        self._flowsheet, self._task, self._spans = flowsheet, task, np.where(spans > 0, spans, np.inf)
        self._optimizer = None if task.problem is None else Optimizer(flowsheet, read_problem(flowsheet, task.problem))
        limits = self._optimizer.problem.stated_limits if self._optimizer else ()
        self._limits = {limit_path(limit): k for k, limit in enumerate(limits)}
        self._places = np.empty((0, len(task.paths)))
        self._solutions: list[tuple[Root | None, np.ndarray | None]] = []
        # The case as it stands is the first neighbour, so that every runner follows the same branch.
        with flowsheet.unrestricted():
            solved = flowsheet.attempt().ok
        if solved:
            bounds = {limit_path(limit): limit.bound for limit in limits}
            self._remember([bounds[path] if path in bounds else flowsheet.get(path) for path in task.paths], 0)

    def run(self, point: Sequence[float]) -> str:
        """The point's `record` as one line of JSON. Whatever goes wrong is in its status and message."""
        check_time()
        try:
            with listening(None):
                found = record(self._task, point, self._result(point))
        except OutOfTime:
            raise
        except Exception as error:
            reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            found = record(self._task, point, Result("failed", reason, self._flowsheet.case))
        return json.dumps(found, allow_nan=False)

    def _result(self, point: Sequence[float]) -> Result:
        flowsheet, optimizer, nearest, root, decisions = self._flowsheet, self._optimizer, 0, None, None
        if self._solutions:
            nearest = int(np.linalg.norm((self._places - point) / self._spans, axis=1).argmin())
            root, decisions = self._solutions[nearest]
        for path, number in zip(self._task.paths, point, strict=True):
            if optimizer is not None and path in self._limits:
                optimizer.bounds[self._limits[path]] = number
            else:
                flowsheet.set(path, number)
        if optimizer is None:
            result = flowsheet.attempt(root)
        else:
            flowsheet.root = root or flowsheet.root
            result = optimizer.run(point if self._task.starts else decisions)
        if result.ok:
            self._remember(optimizer.point() if optimizer and self._task.starts else point, nearest)
        return warn_if_unstable(flowsheet, result)

    def _remember(self, point: Sequence[float] | np.ndarray, nearest: int) -> None:
        """Once the store is full a solution replaces its nearest, so that those kept stay spread out."""
        solution = self._flowsheet.root, None if self._optimizer is None else self._optimizer.point()
        if len(self._solutions) < _NEIGHBOURS:
            self._places = np.vstack([self._places, point])
            self._solutions.append(solution)
        else:
            self._places[nearest], self._solutions[nearest] = point, solution
