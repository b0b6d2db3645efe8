"""The leading eigenvalue over a range of one or two inputs."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.flowsheets.findings import StabilityMap
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import listening, report
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.studies.core.keys import StudyContext
from solidsheet.studies.dynamics.spectrum import is_stable

__all__ = ["read_axes", "stability_map"]

_MOST_POINTS = 100


def read_axes(table: object, context: StudyContext) -> dict[str, np.ndarray]:
    """The values of each input, from {path: (low, high, points)}."""
    flowsheet, axes = context.flowsheet, {}
    for path, raw in checked_table(table).items():
        with located(path):
            flowsheet.input_variable(path)
            if not isinstance(raw, list | tuple) or len(raw) != 3:
                raise InputError(f'expected low, high and the number of points, as in ["1 mm", "2 mm", 9], not {raw!r}')
            if type(raw[2]) is not int or not 2 <= raw[2] <= _MOST_POINTS:
                raise InputError(f"the number of points is from 2 to {_MOST_POINTS}, not {raw[2]!r}")
            low, high = (flowsheet.paths[path].convert(end, context.bare) for end in raw[:2])
            if low == high:
                raise InputError("low and high are the same")
            axes[path] = np.linspace(low, high, raw[2])
    if len(axes) > 2:
        raise InputError(f"a map is over one or two inputs, not {len(axes)}")
    return axes


def _point(flowsheet: Flowsheet, modes: Callable[[Flowsheet], np.ndarray]) -> dict[str, object]:
    try:
        with listening(None):
            here = flowsheet.solve()
    except InputError:
        here = None  # inputs that contradict each other
    if here is not None and here.ok:
        with suppress(NoSolution):
            leading = np.append(modes(flowsheet), -np.inf)[0]
            return {"status": "solved", "stable": is_stable(leading), "real": leading.real, "imaginary": leading.imag}
    status = "failed" if here is None or here.ok else here.status
    return {"status": status, "stable": None, "real": np.nan, "imaginary": np.nan}


def stability_map(
    flowsheet: Flowsheet, axes: Mapping[str, np.ndarray], result: Result, modes: Callable[[Flowsheet], np.ndarray]
) -> StabilityMap:
    """The map of the first of the `modes`, whose table is added to `result`. The last input varies fastest."""
    before, began = {path: flowsheet.get(path) for path in axes}, time.perf_counter()
    indices = list(itertools.product(*(range(len(values)) for values in axes.values())))
    found: dict[tuple[int, ...], dict[str, object]] = {}
    try:
        # Back and forth, so that each solve starts from a neighbour.
        for index in sorted(indices, key=lambda i: (i[0], -i[-1] if i[0] % 2 else i[-1])):
            report("mapping stability", len(found), len(indices))
            inputs = {path: float(values[k]) for (path, values), k in zip(axes.items(), index, strict=True)}
            for path, number in inputs.items():
                flowsheet.set(path, number)
            found[index] = inputs | _point(flowsheet, modes)
    finally:
        for path, number in before.items():
            flowsheet.set(path, number)
    points, units = [found[index] for index in indices], {path: flowsheet.paths[path].marked_units for path in axes}
    headings = {key: f"{key} [{si}]" for key, si in (units | {"real": "1/s", "imaginary": "1/s"}).items() if si}
    result.study_tables["stability_map"] = pd.DataFrame(points).rename(columns=headings)
    result.seconds["solve"] += time.perf_counter() - began
    return StabilityMap(axes=dict(axes), units=units, points=points)
