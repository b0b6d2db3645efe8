"""Fit inputs to measurements, as the case's [fit] says, and judge the estimates and the model."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import to_si
from solidsheet.flowsheets.convergence import NoSolution
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.studies.core.problem import Decision, by_path
from solidsheet.studies.fitting import adequacy, experiments, laboratory, statistics
from solidsheet.studies.fitting.estimation import Estimate, Estimator
from solidsheet.studies.fitting.inversion import read_inversion

__all__ = ["KEYS", "fit"]

#: The keys of [fit].
KEYS = ("estimate", "data", "growth", "confidence", "jackknife", "replicates")
_KINDS = {
    "sieve": experiments.sieved,
    "measurements": experiments.measurements,
    "batch": laboratory.batch,
    "tracer": laboratory.tracer,
}


def fit(flowsheet: Flowsheet, **changes: Any) -> Result:
    """Run [fit]; a keyword replaces that key. The flowsheet is left with the fitted values."""
    table = flowsheet.case.section("fit") | {key: item for key, item in changes.items() if item is not None}
    with located("fit", flowsheet.case.file):
        if not table:
            raise InputError("is missing: say what to estimate, and from which data")
        only_growth = set(table) == {"growth"}
        checked_table(table, KEYS, required=() if only_growth else ("estimate", "data"))
        with located("growth"):
            growth = read_inversion(flowsheet, table["growth"]) if "growth" in table else None
        if only_growth:
            result = Result("solved", "growth rates found by inversion", flowsheet.case)
        else:
            result = _estimate(flowsheet, table)
    if growth is not None:
        result.study_tables["growth"] = growth[0]
        result.extra["growth"] = {name.split()[0]: values for name, values in growth[0].to_dict("list").items()}
        result.warnings += growth[1]
    return result


def _parameters(flowsheet: Flowsheet, raw: object) -> list[Decision]:
    """A list of paths, or a table that gives each a range."""
    ranges = dict.fromkeys(map(str, raw), ()) if isinstance(raw, list) else by_path(checked_table(raw))
    parameters = {}
    for key, ends in ranges.items():
        with located(key):
            if not isinstance(ends, list | tuple) or len(ends) not in (0, 2):
                raise InputError(f"expected the lowest and highest value, or [] for no limits, not {ends!r}")
            for path in flowsheet.paths.expand(key):
                flowsheet.input_variable(path)
                quantity = flowsheet.paths[path]
                widest = quantity.declared.bounds if quantity.declared else (-np.inf, np.inf)
                lower, upper = (quantity.convert(end) for end in ends) if ends else widest
                if lower >= upper:
                    raise InputError("the lowest value must be below the highest")
                parameters[path] = Decision(quantity, lower, upper)
    if not parameters:
        raise InputError("needs at least one input")
    return list(parameters.values())


def _experiments(flowsheet: Flowsheet, raw: object) -> list[experiments.Experiment]:
    if not isinstance(raw, list):
        raise InputError("expected a list of tables, each headed [[fit.data]]")
    found = []
    for number, item in enumerate(raw, 1):
        with located(str(number)):
            table = checked_table(item, required=("kind",))
            kind, name = str(table.pop("kind")), str(table.pop("name", f"data {number}"))
            if kind not in _KINDS:
                raise unknown("kind", kind, _KINDS, "kind")
            found += _KINDS[kind](flowsheet, name, table)
    if not any(experiment.readings for experiment in found):
        raise InputError("holds no reading")
    return [experiment for experiment in found if experiment.readings]


def _estimate(flowsheet: Flowsheet, table: Mapping[str, Any]) -> Result:
    with located("confidence"):
        confidence = to_si(table.get("confidence", 0.95), "")
        if not 0 < confidence < 1:
            raise InputError("must lie between 0 and 1")
    if not isinstance(table.get("jackknife", False), bool):
        raise InputError("expected true or false", "jackknife")
    with located("estimate"):
        parameters = _parameters(flowsheet, table["estimate"])
    with located("data"):
        estimator = Estimator(flowsheet, parameters, _experiments(flowsheet, table["data"]))
    values = None
    try:
        with flowsheet.timed("solve"):
            estimate = estimator.fit(estimator.start)
            summary, tables, warnings = _judged(estimator, estimate, parameters, table, confidence)
        values = estimate.values
    except NoSolution as failure:
        return Result(failure.status, failure.message, flowsheet.case, seconds=flowsheet.take_seconds())
    finally:
        estimator.restore(flowsheet, values)
    result = flowsheet.solve()
    if not result.ok:
        warnings.append(f"with the fitted values, the case's own inputs have no solution: {result.message}")
    result.status = "solved"
    result.message = f"{len(parameters)} input(s) fitted to {len(estimator.readings)} readings"
    result.warnings += warnings
    result.extra["fit"] = summary
    result.study_tables |= tables
    fitted = {p.quantity.path: p.quantity.written(number) for p, number in zip(parameters, values, strict=True)}
    result.files["fitted.toml"] = flowsheet.case.changed(fitted).to_toml()
    return result


def _judged(
    estimator: Estimator, estimate: Estimate, parameters: list[Decision], table: Mapping[str, Any], confidence: float
) -> tuple[dict[str, Any], dict[str, pd.DataFrame], list[str]]:
    """The JSON, the tables and the warnings of an estimate."""
    paths, readings = estimator.paths, estimator.readings
    scales = np.maximum(np.abs(estimate.values), 1e-3 * estimator.scales)
    known = all(reading.std for reading in readings)
    linear = statistics.linearised(
        estimate.values, estimate.residuals, estimate.jacobian, paths, known_variance=known, scales=scales
    )
    warnings = [f"{e.name}: {text}" for e in estimator.experiments for text in e.warnings] + linear.warnings
    low, high = linear.intervals(confidence).T
    estimates = pd.DataFrame(
        {
            "units": [p.quantity.marked_units for p in parameters],
            "start": estimator.start,
            "value": estimate.values,
            "standard_error": linear.standard_errors,
            "low": low,
            "high": high,
        },
        pd.Index(paths, name="path"),
    )
    room = np.minimum(estimate.values - estimator.lower, estimator.upper - estimate.values) / estimator.scales
    warnings += [
        f"{paths[k]} is at an end of its range, so its interval does not hold" for k in np.flatnonzero(room < 1e-5)
    ]
    if table.get("jackknife"):
        try:
            resampled = statistics.jackknife(
                estimate.values, lambda keep: estimator.fit(estimate.values, keep).values, len(readings), paths
            )
            estimates["jackknife_value"], estimates["jackknife_error"] = resampled.values, resampled.standard_errors
        except NoSolution as failure:
            warnings.append(f"there is no jackknife, since a refit failed: {failure}")

    misses = estimate.residuals * estimator.stds
    residuals = pd.DataFrame(
        {
            "experiment": [experiment.name for experiment in estimator.experiments for _ in experiment.readings],
            **{key: [getattr(reading, key) for reading in readings] for key in ("series", "at", "at_units")},
            "units": [reading.quantity.units for reading in readings],
            "measured": estimator.measured,
            "model": estimator.measured + misses,
            "residual": -misses,
            "std": estimator.stds,
        }
    )
    verdicts = _verdicts(estimator, estimate, len(paths) - len(linear.undetermined), table, 1 - confidence)
    warnings += [text for verdict in verdicts for text in verdict.warnings]
    warnings += [f"the model fails a test: {verdict}" for verdict in verdicts if not verdict.passed]
    correlation = pd.DataFrame(linear.correlation, estimates.index, paths)
    summary = {
        "confidence": confidence,
        "sum_of_squares": float(estimate.residuals @ estimate.residuals),
        "parameters": estimates.to_dict("index"),
        "correlation": correlation.to_dict("index"),
        "tests": [asdict(verdict) for verdict in verdicts],
        "worst_miss": residuals.residual.abs().groupby(residuals.series, sort=False).max().to_dict(),
        "residuals": residuals.to_dict("records"),
    }
    return summary, {"parameters": estimates, "correlation": correlation, "residuals": residuals}, warnings


def _verdicts(
    estimator: Estimator, estimate: Estimate, rank: int, table: Mapping[str, Any], alpha: float
) -> list[adequacy.Verdict]:
    """Those of the F tests that the data allow."""
    verdicts = []
    settings = [
        (id(experiment.flowsheet), reading.quantity.path, *sorted(experiment.settings.items()))
        for experiment in estimator.experiments
        for reading in experiment.readings
    ]
    with suppress(InputError):  # it needs replicates among the data
        verdicts.append(adequacy.lack_of_fit(estimate.residuals, rank, settings, alpha))
    alike = len({reading.quantity.units for reading in estimator.readings}) == 1 and not np.ptp(estimator.stds)
    misses = estimate.residuals * estimator.stds
    if alike:
        with suppress(InputError):  # it needs readings to spare
            verdicts.append(adequacy.usefulness(estimator.measured, misses, rank, alpha))
    if "replicates" in table:
        with located("replicates"):
            if not alike or not isinstance(table["replicates"], list):
                raise InputError("expected a list of repeated readings, for data that are all of one kind and weight")
            series = [estimator.readings[0].quantity.convert(item) for item in table["replicates"]]
            verdicts.append(adequacy.against_replicates(misses, rank, series, alpha))
    return verdicts
