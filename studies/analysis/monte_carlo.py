"""Monte Carlo propagation of the inputs' uncertainty, on a seeded Latin hypercube."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from solidsheet.data.errors import located
from solidsheet.flowsheets.findings import MonteCarlo, Spread
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.studies.analysis.uncertainty import read_uncertainty, values_at
from solidsheet.studies.core.problem import Limit, read_problem
from solidsheet.studies.core.variables import chosen_outputs, whole_number
from solidsheet.studies.design.sweep import latin_hypercube
from solidsheet.studies.execution.batch import Batch
from solidsheet.studies.execution.runner import Task

__all__ = ["monte_carlo"]


def monte_carlo(
    flowsheet: Flowsheet,
    of: str | Iterable[str] | None = None,
    vary: Mapping[str, Any] | None = None,
    samples: int = 500,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """The spread of the results `of` when the inputs follow the case's [uncertainty], or `vary` in its place.

    The tables are `statistics`, `samples` and, if the case has [optimize.limits], `compliance`: the share of
    the samples that meets each limit, and all of them. A sample without a solution meets none.
    """
    inputs = read_uncertainty(flowsheet, vary)
    with located("of"):
        outputs = chosen_outputs(flowsheet, of)
    limits = read_problem(flowsheet).stated_limits if flowsheet.case.section("optimize").get("limits") else ()
    limited = [limit.quantity.path for limit in limits]
    flowsheet.watch(limited)
    points = values_at(inputs, latin_hypercube(len(inputs), whole_number(samples, "samples", 2), seed))
    task = Task(tuple(item.path for item in inputs), tuple(dict.fromkeys([*outputs, *limited])), whole=False)
    batch = Batch(flowsheet, task, points, None, out, workers, scheduler)
    table = batch.table()
    result = batch.result({"samples": table})
    if not result.ok:
        return result
    rows = {}
    for path, units in outputs.items():
        values = table[path][batch.solved].dropna()
        p5, p50, p95 = values.quantile([0.05, 0.5, 0.95])
        rows[path] = Spread(
            units=units,
            samples=len(values),
            mean=values.mean(),
            std=values.std(),
            mean_error=values.sem(),
            p5=p5,
            p50=p50,
            p95=p95,
        )
        if len(values) < len(table):
            result.warn(
                "unsolved_points", f"the statistics of {path} hold only for the {len(values)} samples with a value"
            )
    shares = _compliance(table, limits, batch.solved)
    result.monte_carlo = MonteCarlo(seed=seed, solved=batch.solved.mean(), statistics=rows, compliance=shares)
    result.study_tables["statistics"] = pd.DataFrame.from_dict(rows, orient="index").rename_axis("of")
    result.study_tables["compliance"] = pd.DataFrame({"limit": list(shares), "share": list(shares.values())})
    return result


def _compliance(table: pd.DataFrame, limits: Iterable[Limit], solved: np.ndarray) -> dict[str, float]:
    met = {str(limit): solved & (limit.sign * (table[limit.quantity.path] - limit.bound) >= 0) for limit in limits}
    if len(met) > 1:
        met["all limits"] = np.logical_and.reduce(list(met.values()))
    return {name: float(np.mean(passed)) for name, passed in met.items()}
