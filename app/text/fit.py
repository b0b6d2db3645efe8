"""A fit as tables of text."""

from __future__ import annotations

import math

from solidsheet.data.quantities import show
from solidsheet.flowsheets.findings import Fit
from solidsheet.flowsheets.result import Result
from solidsheet.text.sheets import Sheet

__all__ = ["fit_sheets"]


def _change(number: float, units: str) -> str:
    return show(number, f"delta {units.removeprefix('delta ')}") if math.isfinite(number) else "undetermined"


def _estimates(fit: Fit) -> Sheet:
    rows, header = [], ["Input", "Start", "Estimate", f"± at {100 * fit.confidence:g} %", "Standard error"]
    for path, row in fit.parameters.items():
        units = row.units
        cells = [
            show(row.start, units, path=path),
            show(row.value, units, path=path),
            _change(row.high - row.value, units),
        ]
        rows.append([path, *cells, _change(row.standard_error, units)])
        if row.jackknife_error is not None:
            rows[-1] += [show(row.jackknife_value, units, path=path), _change(row.jackknife_error, units)]
    return Sheet("Estimates", [*header, "Jackknife", "Its error"][: len(rows[0])], rows)


def fit_sheets(result: Result) -> list[Sheet]:
    sheets, fit, growth = [], result.fit, result.growth
    if fit:
        units = {row.series: row.units for row in fit.residuals}
        misses = [[series, _change(miss, units[series])] for series, miss in fit.worst_miss.items()]
        correlations = [
            [f"{number} {path}", *(f"{r:+.2f}" if math.isfinite(r) else "-" for r in row.values())]
            for number, (path, row) in enumerate(fit.correlation.items(), 1)
        ]
        tests = [
            [
                t.test,
                f"{t.statistic:.4g}",
                f"{t.limit:.4g}",
                f"{t.alpha:g}",
                "passes" if t.passed else "fails",
            ]
            for t in fit.tests
        ]
        sheets += [
            _estimates(fit),
            Sheet(
                "Correlations",
                ["Input", *map(str, range(1, len(correlations) + 1))],
                correlations * (len(correlations) > 1),
            ),
            Sheet("Misses", ["Series", "Worst miss"], misses),
            Sheet("Adequacy", ["Test", "F", "Limit", "Alpha", "Verdict"], tests),
        ]
    if growth:
        rows = [[show(d, "m"), show(g, "m/s")] for d, g in zip(growth.diameter, growth.growth_rate, strict=True)]
        sheets.append(Sheet("Growth by inversion", ["Diameter", "Growth rate"], rows, labels=0))
    return sheets
