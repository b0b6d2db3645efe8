"""Transients, verdicts of stability and the optima that rest on them, as tables of text."""

from __future__ import annotations

import math

import numpy as np

from solidsheet.data.quantities import column_units, show
from solidsheet.flowsheets.findings import Optimum, Stability, StabilityMap, Transient, Transition, Unconstrained
from solidsheet.flowsheets.result import Result
from solidsheet.text.sheets import Sheet
from solidsheet.text.studies import short

__all__ = ["changes", "dynamic_sheets"]


def changes(series: np.ndarray) -> bool:
    """Whether a time series moves by more than the integrator's noise."""
    known = series[np.isfinite(series)]
    return bool(len(known) and np.ptp(known) > 1e-7 * np.abs(known).max())


def _series(found: Transient) -> list[Sheet]:
    rows, steady = [], 0
    for path, values in found.series.items():
        known, si = values[np.isfinite(values)], found.units[path]
        if not changes(values):
            steady += bool(len(known))
            continue
        units, convert = column_units(known, si, path=path)
        figures = (values[0], known.min(), known.max(), values[-1])
        rows.append([short(path), units, *(show(convert(x) if np.isfinite(x) else None, "") for x in figures)])
    rows += [[f"{steady} unchanged", *[""] * 5]] * bool(steady)
    header = ["Path", "Units", "Start", "Lowest", "Highest", "End"]
    return [Sheet(f"Over {show(found.time[-1], 's')}", header, rows, labels=2)]


def _mode(real: float, imaginary: float) -> list[str]:
    return [
        f"{3600 * real:+.4g}" + (f" ± {3600 * imaginary:.4g}i" if imaginary else ""),
        f"{'halves' if real < 0 else 'doubles'} in {show(math.log(2) / abs(real), 's')}" if real else "stays",
        show(2 * math.pi / imaginary if imaginary else None, "s"),
    ]


def _stability(found: Stability) -> list[Sheet]:
    header = ["Eigenvalue, 1/h", "Disturbance", "Period"]
    modes = [_mode(*value) for value in found.eigenvalues if value[1] >= 0]
    grids = [[str(grid.classes), *_mode(*grid.leading)] for grid in found.grids]
    sheets = [
        Sheet(f"Leading modes, on {found.classes} classes", header, modes[:5], labels=0),
        Sheet("The leading mode on each grid", ["Classes", *header], grids, labels=0),
    ]
    return [*sheets, _map(found.map)] if found.map else sheets


def _map(found: StabilityMap) -> Sheet:
    (down, *across), points = found.axes, found.points
    cells = [
        p["status"].replace("_", " ") if p["stable"] is None else f"{3600 * p['real']:+.3g}" + " !" * (not p["stable"])
        for p in points
    ]
    labels = {path: [show(x, found.units[path], path=path) for x in values] for path, values in found.axes.items()}
    table = np.reshape(cells, (len(labels[down]), -1)).tolist()
    title = "Growth rate of a disturbance, 1/h; ! marks unstable" + "".join(f". Across: {path}" for path in across)
    header = [down, *(labels[across[0]] if across else ["Rate"])]
    return Sheet(title, header, [[label, *row] for label, row in zip(labels[down], table, strict=True)])


def _unconstrained(free: Unconstrained, optimum: Optimum, stability: Stability) -> list[Sheet]:
    rows = [[optimum.path, *(show(x, optimum.units, path=optimum.path) for x in (optimum.value, free.objective))]]
    for row in optimum.decisions:
        rows.append([row.path, *(show(x, row.units, path=row.path) for x in (row.value, free.decisions[row.path]))])
    for name, cells in zip(
        ("leading eigenvalue, 1/h", "a disturbance", "period"),
        zip(_mode(*stability.eigenvalues[0]), _mode(*free.leading), strict=True),
        strict=True,
    ):
        rows.append([name, *cells])
    return [Sheet("The price of stability", ["", "With the margin", "Without"], rows)]


def _transition(found: Transition) -> list[Sheet]:
    times = ["before", *(f"from {show(time, 's')}" for time in found.switches)]
    columns = [[show(x, found.units[path], path=path) for x in values] for path, values in found.inputs.items()]
    return [Sheet("Schedule", ["Time", *found.inputs], [list(row) for row in zip(times, *columns, strict=True)])]


def dynamic_sheets(result: Result) -> list[Sheet]:
    """The tables for whichever of these studies made the result."""
    sheets = _series(result.transient) if result.transient else []
    sheets += _stability(result.stability) if result.stability else []
    if result.unconstrained and result.optimum and result.stability:
        sheets += _unconstrained(result.unconstrained, result.optimum, result.stability)
    return sheets + (_transition(result.transition) if result.transition else [])
