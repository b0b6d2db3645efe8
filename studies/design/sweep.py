"""Simulate or optimise a flowsheet over a grid, a Latin hypercube or a table of scenarios."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solidsheet.data.cautions import coded
from solidsheet.data.errors import InputError, located
from solidsheet.flowsheets.findings import Sweep
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.flowsheets.result import Result
from solidsheet.studies.core.problem import Problem
from solidsheet.studies.core.scenarios import Source, read_scenarios
from solidsheet.studies.core.variables import (
    chosen_outputs,
    problem_keys,
    steady_problem,
    variable,
    whole_number,
)
from solidsheet.studies.execution.batch import MAX_POINTS, Batch
from solidsheet.studies.execution.runner import Task

__all__ = ["latin_hypercube", "sweep"]


def sweep(
    flowsheet: Flowsheet,
    vary: Mapping[str, Any] | None = None,
    of: str | Iterable[str] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    scenarios: Source = False,
    optimize: bool | Mapping[str, Any] = False,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Solve at many points. The table `points` has a row for each, and `result.points` its whole result.

    In `vary` each path has a tuple (low, high, points), or (low, high, points, "log"), or a list of values;
    together they make a grid. With `samples` each has (low, high), and they make a Latin hypercube. With
    `scenarios`, all of that is done in each scenario. `optimize` optimises at each point.
    """
    problem = None if optimize is False else steady_problem(flowsheet, {} if optimize is True else optimize)
    if not vary and scenarios is False:
        raise InputError("a sweep needs inputs to vary, as in 'units.upper.cut_size=2 mm:3 mm:11', or scenarios")
    paths, (points, shape) = list(vary or {}), _design(flowsheet, vary or {}, problem, samples, seed)
    names, warnings = None, []
    if scenarios is not False:
        table = read_scenarios(flowsheet, scenarios, problem)
        if both := [path for path in paths if path in table.paths]:
            raise InputError(f"'{both[0]}' is both varied and set by the scenarios")
        _check_size(len(points) * len(table.names))
        names, warnings = [name for name in table.names for _ in points], table.warnings
        paths += table.paths
        points = np.hstack([np.tile(points, (len(table.names), 1)), table.values.repeat(len(points), axis=0)])
    units = {path: variable(flowsheet, path, problem).marked_units for path in paths}
    if problem is not None:
        problem = replace(problem, decisions=tuple(d for d in problem.decisions if d.quantity.path not in paths))
        if not problem.decisions:
            raise InputError("the sweep sets every input of [optimize.vary], so there is nothing left to optimise")
        flowsheet.watch(problem.paths)
    with located("of"):
        outputs = chosen_outputs(flowsheet, of, problem)
    task = Task(tuple(paths), tuple(outputs), problem_keys(problem) if problem else None)
    batch = Batch(flowsheet, task, points, names, out, workers, scheduler)
    result = batch.result({"points": batch.table()})
    result.sweep = Sweep(vary=list(vary or {}), shape=shape, outputs=list(outputs), units=units | outputs)
    result.warnings += coded(warnings, "assumed")
    return result


def latin_hypercube(dimensions: int, samples: int, seed: int) -> np.ndarray:
    """Points in the unit cube, one in each of `samples` equal slices of every axis."""
    from scipy.stats import qmc

    generator = np.random.default_rng(whole_number(seed, "seed", 0, 2**32 - 1))
    return qmc.LatinHypercube(dimensions, seed=generator).random(samples)


def _check_size(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"the sweep has {count:,} points; the limit is {MAX_POINTS:,}")


def _design(
    flowsheet: Flowsheet, vary: Mapping[str, Any], problem: Problem | None, samples: int | None, seed: int
) -> tuple[np.ndarray, list[int] | None]:
    """The points, and the grid's shape if they make one. The last input varies fastest."""
    if not vary:
        if samples is not None:
            raise InputError("a Latin hypercube needs inputs to vary", "samples")
        return np.empty((1, 0)), []
    cube = None if samples is None else latin_hypercube(len(vary), whole_number(samples, "samples", 1), seed)
    axes = []
    for k, (path, raw) in enumerate(vary.items()):
        with located(f"vary.{path}"):
            axes.append(_axis(variable(flowsheet, path, problem), raw, None if cube is None else cube[:, k]))
    if cube is not None:
        return np.column_stack(axes), None
    shape = [len(axis) for axis in axes]
    _check_size(math.prod(shape))
    return np.column_stack([mesh.ravel() for mesh in np.meshgrid(*axes, indexing="ij")]), shape


def _axis(quantity: Quantity, raw: object, shares: np.ndarray | None) -> np.ndarray:
    """An input's values: those listed, or a range divided evenly, or at the given shares of it."""
    if isinstance(raw, str | Mapping) or not isinstance(raw, Iterable) or not len(items := list(raw)):
        raise InputError(f"expected (low, high, points) or a list of values, not {raw!r}")
    if shares is None and not isinstance(raw, tuple):
        return np.array([quantity.convert(item, bare=True) for item in items])
    logarithmic = isinstance(items[-1], str) and items[-1] == "log"
    parts = items[:-1] if logarithmic else items
    if len(parts) != (3 if shares is None else 2):
        grid = "a grid needs low, high and the number of points; with only low and high, give the number of samples"
        raise InputError(grid if shares is None else "a Latin hypercube needs low and high, and nothing else")
    low, high = (quantity.convert(end, bare=True) for end in parts[:2])
    if logarithmic and not min(low, high) > 0:
        raise InputError("a logarithmic range must be above zero")
    if shares is None:
        return (np.geomspace if logarithmic else np.linspace)(low, high, whole_number(parts[2], "points", 1))
    return low * (high / low) ** shares if logarithmic else low + (high - low) * shares
