"""Local sensitivity: exact derivatives and elasticities of results at a steady state."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from solidsheet.data.errors import InputError, located
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.studies.core.derivatives import derivatives
from solidsheet.studies.core.variables import chosen_outputs, expanded, listed, variable

__all__ = ["add_sensitivities", "sensitivity"]

_MOST_NAMED = 5


def sensitivity(
    flowsheet: Flowsheet, of: str | Iterable[str] | None = None, wrt: str | Iterable[str] | None = None
) -> Result:
    """The steady state, with the derivatives of the results `of` with respect to the inputs `wrt`, by default all."""
    with located("wrt"):
        inputs = expanded(flowsheet, wrt) or flowsheet.inputs()
        units = {path: variable(flowsheet, path).marked_units for path in inputs}
    with located("of"):
        outputs = chosen_outputs(flowsheet, of)
    result = flowsheet.solve()
    if not result.ok:
        return result
    if not listed(of):
        outputs = {path: si for path, si in outputs.items() if result[path] is not None}  # not an empty stream's size
        if not outputs:
            raise InputError("say which results to take the derivatives of", "of")
    try:
        with flowsheet.timed("solve"):
            slopes = derivatives(flowsheet, list(outputs), inputs)
    except NoSolution as failure:
        result.status, result.message = failure.status, failure.message
        return result
    values = {path: flowsheet.get(path) for path in inputs}
    add_sensitivities(result, list(outputs), values, slopes, units | outputs)
    result.seconds = {stage: time + result.seconds[stage] for stage, time in flowsheet.take_seconds().items()}
    return result


def add_sensitivities(
    result: Result, of: list[str], wrt: Mapping[str, float], slopes: np.ndarray, units: Mapping[str, str]
) -> None:
    """Give a result these derivatives, and their elasticities: per cent of change for one per cent."""
    values, inputs = np.array([result[path] for path in of], dtype=float), np.array(list(wrt.values()))
    slopes = np.where(np.isfinite(slopes), slopes, np.nan) + 0.0
    elasticities = slopes * inputs / np.where(values == 0, np.nan, values)[:, None] + 0.0
    result.sensitivities, result.elasticities = (
        {path: dict(zip(wrt, row, strict=True)) for path, row in zip(of, matrix.tolist(), strict=True)}
        for matrix in (slopes, elasticities)
    )
    rows = [
        (path, by, slopes[i, j], elasticities[i, j], values[i], units[path], inputs[j], units[by])
        for i, path in enumerate(of)
        for j, by in enumerate(wrt)
    ]
    columns = ["of", "wrt", "derivative", "elasticity", "of_value", "of_units", "wrt_value", "wrt_units"]
    result.study_tables["sensitivities"] = pd.DataFrame(rows, columns=columns)
    if missing := [by for by, column in zip(wrt, slopes.T, strict=True) if np.isnan(column).any()]:
        named = ", ".join(missing) if len(missing) <= _MOST_NAMED else f"{len(missing)} inputs"
        result.warn("undefined", f"some derivatives do not exist here, with respect to {named}")
    if zero := [path for path, number in zip(of, values, strict=True) if number == 0]:
        result.warn("undefined", f"there are no elasticities of what is zero: {', '.join(zero)}")
