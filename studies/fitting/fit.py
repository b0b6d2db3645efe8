"""Fit inputs to measurements, as the case's [fit] says, and judge the estimates and the model."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from solidsheet.data.cautions import Caution, coded
from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.flowsheets.findings import AdequacyTest, Fit, FittedInput, Growth, Residual
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.solver.deadline import OutOfTime, stoppable
from solidsheet.studies.core.keys import (
    Key,
    Kind,
    StudyContext,
    StudyTable,
    as_written,
    by_path,
    value_range,
    with_arguments,
)
from solidsheet.studies.core.problem import Decision
from solidsheet.studies.fitting import adequacy, experiments, laboratory, statistics
from solidsheet.studies.fitting.estimation import Estimate, Estimator
from solidsheet.studies.fitting.inversion import read_inversion
from solidsheet.unit_models.core.parameters import Input, Option

__all__ = ["DATA", "FIT", "fit"]

#: Each kind of data: its keys, and what makes experiments of them.
DATA = {
    "sieve": (experiments.SIEVE, experiments.sieved),
    "measurements": (experiments.MEASUREMENTS, experiments.measurements),
    "batch": (laboratory.BATCH, laboratory.batch),
    "tracer": (laboratory.TRACER, laboratory.tracer),
}


def _parameters(raw: object, context: StudyContext) -> list[Decision]:
    flowsheet, parameters = context.flowsheet, {}
    for key, ends in (dict.fromkeys(map(str, raw), ()) if isinstance(raw, list) else by_path(raw)).items():
        with located(key):
            for path in flowsheet.paths.expand(key):
                flowsheet.input_variable(path)
                quantity = flowsheet.paths[path]
                lower, upper = quantity.bounds if ends in ((), []) else value_range(ends, quantity, context.bare)
                parameters[path] = Decision(quantity, lower, upper)
    if not parameters:
        raise InputError("needs at least one input")
    return list(parameters.values())


def _experiments(raw: object, context: StudyContext) -> list[experiments.Experiment]:
    if not isinstance(raw, list):
        raise InputError("expected a list of tables, each headed [[fit.data]]")
    found = []
    for number, item in enumerate(raw, 1):
        with located(str(number)):
            kind = str(checked_table(item, required=("kind",))["kind"])
            if kind not in DATA:
                raise unknown("kind", kind, DATA, "kind")
            keys = DATA[kind][0].read(item, context)
            found += DATA[kind][1](context.flowsheet, keys["name"] or f"data {number}", keys)
    if not any(experiment.readings for experiment in found):
        raise InputError("holds no reading")
    return [experiment for experiment in found if experiment.readings]


FIT = StudyTable(
    "[fit]",
    Key(
        "estimate",
        Kind("a list of paths, or [lowest, highest] by path", _parameters),
        "The inputs to fit, from the case's values. A range of [] has no limits",
    ),
    Key("data", Kind("a list of tables", _experiments), "One table for each set of data"),
    Input("confidence", "", "Of the intervals and tests", 0.95, above=0, below=1),
    Option("jackknife", bool, "Whether to refit without each reading in turn", False),
    Key(
        "replicates", as_written("a list of readings"), "A separate series of repeats, to test the model against", None
    ),
    Key("growth", Kind("a table", read_inversion), "Growth rates by inversion. It may stand alone", None),
)


def fit(flowsheet: Flowsheet, **changes: object) -> Result:
    """Run [fit]; a keyword replaces that key. The flowsheet is left with the fitted values."""
    table = with_arguments(flowsheet, "fit", changes)[0]
    with located("fit", flowsheet.case.file):
        if not table:
            raise InputError("is missing: say what to estimate, and from which data")
        only_growth = set(table) == {"growth"}
        keys = FIT.read(table, StudyContext(flowsheet), only=["growth"] * only_growth)
        result = (
            Result("solved", "growth rates found by inversion", flowsheet.case)
            if only_growth
            else _estimate(flowsheet, keys)
        )
    if keys["growth"] is not None:
        rates, warnings = keys["growth"]
        result.study_tables["growth"] = rates
        result.growth = Growth(diameter=rates.iloc[:, 0].tolist(), growth_rate=rates.iloc[:, 1].tolist())
        result.warnings += coded(warnings, "assumed")
    return result


def _estimate(flowsheet: Flowsheet, table: Mapping[str, Any]) -> Result:
    parameters = table["estimate"]
    with located("data"):
        estimator = Estimator(flowsheet, parameters, table["data"])
    values = None
    try:
        with flowsheet.timed("solve"):
            estimate = estimator.fit(estimator.start)
            stop, resampled = estimate.unsettled if estimate.stopped else "", None
            notes: list[Caution] = []
            try:
                resampled = _jackknife(estimator, estimate) if table["jackknife"] else None
            except (NoSolution, OutOfTime) as failure:
                stop = str(failure) if isinstance(failure, OutOfTime) else stop
                notes.append(Caution("not_checked", f"there is no jackknife: {failure}"))
            summary, tables, warnings = _judged(estimator, estimate, parameters, table, resampled)
        values = estimate.values
    except NoSolution as failure:
        return Result(failure.status, failure.message, flowsheet.case, seconds=flowsheet.take_seconds())
    finally:
        estimator.restore(flowsheet, values)
    message = f"{len(parameters)} input(s) fitted to {len(estimator.readings)} readings"
    if stop:
        result = Result("failed", f"{stop}; {message} so far", flowsheet.case, seconds=flowsheet.take_seconds())
    else:
        result = flowsheet.solve()
        if not result.ok:
            text = f"with the fitted values, the case's own inputs have no solution: {result.message}"
            notes.append(Caution("unsolved_points", text))
        result.status, result.message = "solved", message
    if estimate.unsettled:
        advice = "Go on from fitted.toml" + ("" if stop else ", fit fewer inputs or narrow their ranges")
        text = f"{estimate.unsettled}, so these are the best estimates so far, and their intervals do not hold"
        result.warn("not_settled", f"{text}. {advice}")
    result.warnings += warnings + notes
    result.fit = summary
    result.study_tables |= tables
    fitted = {p.quantity.path: p.quantity.written(number) for p, number in zip(parameters, values, strict=True)}
    result.files["fitted.toml"] = flowsheet.case.changed(fitted).to_toml()
    return result


def _jackknife(estimator: Estimator, estimate: Estimate) -> statistics.Uncertainty:
    """Raises NoSolution or OutOfTime if a fit does not settle."""

    def settled(found: Estimate) -> np.ndarray:
        if found.unsettled:
            raise OutOfTime(found.unsettled) if found.stopped else NoSolution("failed", found.unsettled)
        return found.values

    start = settled(estimate)
    with stoppable():
        return statistics.jackknife(
            start, lambda keep: settled(estimator.fit(start, keep)), len(estimator.readings), estimator.paths
        )


def _judged(
    estimator: Estimator,
    estimate: Estimate,
    parameters: list[Decision],
    table: Mapping[str, Any],
    resampled: statistics.Uncertainty | None,
) -> tuple[Fit, dict[str, pd.DataFrame], list[Caution]]:
    """The findings, the tables and the warnings of an estimate."""
    paths, readings, confidence = estimator.paths, estimator.readings, table["confidence"]
    scales = np.maximum(np.abs(estimate.values), 1e-3 * estimator.scales)
    known = all(reading.std for reading in readings)
    linear = statistics.linearised(
        estimate.values, estimate.residuals, estimate.jacobian, paths, known_variance=known, scales=scales
    )
    warnings = [
        *(item.at(e.name) for e in estimator.experiments for item in coded(e.warnings, "assumed")),
        *coded(linear.warnings, "poor_fit"),
    ]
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
        Caution("undefined", f"{paths[k]} is at an end of its range, so its interval does not hold")
        for k in np.flatnonzero(room < 1e-5)
    ]
    if resampled is not None:
        estimates["jackknife_value"], estimates["jackknife_error"] = resampled.values, resampled.standard_errors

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
    warnings += [Caution("model_limit", text) for verdict in verdicts for text in verdict.warnings]
    warnings += [
        Caution("poor_fit", f"the model fails a test: {verdict}") for verdict in verdicts if not verdict.passed
    ]
    correlation = pd.DataFrame(linear.correlation, estimates.index, paths)
    summary = Fit(
        confidence=confidence,
        sum_of_squares=float(estimate.residuals @ estimate.residuals),
        parameters={path: FittedInput(**row) for path, row in estimates.to_dict("index").items()},
        correlation=correlation.to_dict("index"),
        tests=[AdequacyTest(**asdict(verdict)) for verdict in verdicts],
        worst_miss=residuals.residual.abs().groupby(residuals.series, sort=False).max().to_dict(),
        residuals=[Residual(**row) for row in residuals.to_dict("records")],
    )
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
    if table["replicates"] is not None:
        with located("replicates"):
            if not alike or not isinstance(table["replicates"], list):
                raise InputError("expected a list of repeated readings, for data that are all of one kind and weight")
            series = [estimator.readings[0].quantity.convert(item) for item in table["replicates"]]
            verdicts.append(adequacy.against_replicates(misses, rank, series, alpha))
    return verdicts
