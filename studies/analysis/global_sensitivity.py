"""Which inputs matter over their whole ranges: Morris's screening and Sobol's indices, by SALib.

Both are designed and analysed in the unit cube, whose coordinates are the inputs' cumulative probabilities.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from solidsheet.data.errors import InputError, located
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.studies.analysis.uncertainty import Uncertain, read_uncertainty, values_at
from solidsheet.studies.core.variables import chosen_outputs, whole_number
from solidsheet.studies.execution.batch import MAX_POINTS, Batch
from solidsheet.studies.execution.runner import Task

__all__ = ["morris", "sobol"]

_LEVELS = 4
_MORRIS_TAIL = 0.025  # a law without ends is screened between this quantile and its mirror
_MOST_LOST = 0.1  # share of the groups of runs
_CONSTANT = 1e-9  # of a result's size: the solver's own noise is a tenth of it

#: From the groups of runs that are kept, and their values, to each index's value for each input.
_Analysis = Callable[[np.ndarray, np.ndarray], dict[str, np.ndarray]]


def morris(
    flowsheet: Flowsheet,
    of: str | Iterable[str] | None = None,
    vary: Mapping[str, Any] | None = None,
    samples: int = 20,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Elementary effects on `samples` trajectories, each of one run more than there are inputs.

    In the table `morris`, `mu_star` is the mean size of the change in a result across an input's range, and
    `sigma` shows curvature or interaction. The inputs are those of [uncertainty], or `vary` in its place.
    """
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    inputs = read_uncertainty(flowsheet, vary)
    space = _space(inputs, seed)
    whole_number(samples, "samples", 2, MAX_POINTS // (len(inputs) + 1))
    cube = sample(space, samples, _LEVELS, seed=seed + 1)
    tails = _MORRIS_TAIL * np.array([item.tails for item in inputs])

    def analysis(kept: np.ndarray, values: np.ndarray) -> dict[str, np.ndarray]:
        design = cube.reshape(samples, -1, len(inputs))[kept].reshape(-1, len(inputs))
        found = analyze(space, design, values, num_levels=_LEVELS, seed=seed + 1)
        return {key: found[key] for key in ("mu_star", "mu_star_conf", "mu", "sigma")}

    batch, outputs = _run(flowsheet, of, inputs, tails + (1 - 2 * tails) * cube, out, workers, scheduler)
    return _indices("morris", batch, outputs, samples, analysis)


def sobol(
    flowsheet: Flowsheet,
    of: str | Iterable[str] | None = None,
    vary: Mapping[str, Any] | None = None,
    samples: int = 256,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Shares of each result's variance, from `samples` groups, each of two runs more than there are inputs.

    In the table `sobol`, `first` is the share of an input alone and `total` includes its interactions; each
    `_conf` is half a 95 % interval. The inputs are those of [uncertainty], or `vary` in its place.
    """
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    inputs = read_uncertainty(flowsheet, vary)
    space = _space(inputs, seed)
    samples = whole_number(samples, "samples", 2, MAX_POINTS // (len(inputs) + 2))
    if samples.bit_count() > 1:
        above = 1 << samples.bit_length()
        raise InputError(f"Sobol's sequence needs a power of two, such as {above // 2} or {above}", "samples")
    cube = sample(space, samples, calc_second_order=False, seed=seed + 1)

    def analysis(kept: np.ndarray, values: np.ndarray) -> dict[str, np.ndarray]:
        found = analyze(space, values, calc_second_order=False, seed=seed + 1)
        return {
            "total": found["ST"],
            "total_conf": found["ST_conf"],
            "first": found["S1"],
            "first_conf": found["S1_conf"],
        }

    batch, outputs = _run(flowsheet, of, inputs, cube, out, workers, scheduler)
    return _indices("sobol", batch, outputs, samples, analysis)


def _space(inputs: list[Uncertain], seed: int) -> dict[str, Any]:
    """SALib's problem. It gets `seed` + 1, since it takes a seed of zero for none."""
    whole_number(seed, "seed", 0, 2**32 - 2)
    return {"num_vars": len(inputs), "names": [item.path for item in inputs], "bounds": [[0.0, 1.0]] * len(inputs)}


def _run(
    flowsheet: Flowsheet,
    of: str | Iterable[str] | None,
    inputs: list[Uncertain],
    cube: np.ndarray,
    out: str | os.PathLike[str] | None,
    workers: int | None,
    scheduler: str | None,
) -> tuple[Batch, dict[str, str]]:
    with located("of"):
        outputs = chosen_outputs(flowsheet, of)
    task = Task(tuple(item.path for item in inputs), tuple(outputs), whole=False)
    return Batch(flowsheet, task, values_at(inputs, cube), None, out, workers, scheduler), outputs


def _indices(method: str, batch: Batch, outputs: Mapping[str, str], groups: int, analysis: _Analysis) -> Result:
    """A group of runs counts only if all of it has values. With many lost, the rest describe other ranges."""
    result = batch.result({"samples": batch.table()})
    if not result.ok:
        return result
    tables = []
    for (path, units), column in zip(outputs.items(), batch.outputs().T, strict=True):
        kept = np.isfinite(column.reshape(groups, -1)).all(axis=1)
        values, lost = (
            column.reshape(groups, -1)[kept].ravel(),
            f"{path} has no value in {sum(~kept)} of {groups} groups",
        )
        if sum(~kept) > _MOST_LOST * groups:
            result.warn("undefined", f"{lost} of runs, which is too many for indices")
        elif np.ptp(values) <= _CONSTANT * np.abs(values).max():
            result.warn("no_effect", f"{path} does not change with these inputs, so it has no indices")
        else:
            if not kept.all():
                result.warn("undefined", f"{lost} of runs; they are left out, which biases its indices")
            found = {key: np.asarray(item, dtype=float) for key, item in analysis(kept, values).items()}
            tables.append(pd.DataFrame({"of": path, "wrt": batch.task.paths, **found, "of_units": units}))
    if not tables:
        if np.isnan(batch.outputs()).any():
            result.status, result.message = "failed", f"{result.message}; no indices: narrow the inputs' ranges"
        return result
    result.study_tables[method] = pd.concat(tables, ignore_index=True)
    indices = {t["of"][0]: t.drop(columns=["of", "of_units"]).set_index("wrt").to_dict("index") for t in tables}
    result.extra[method] = indices
    return result
