"""Whether the plant can hold its steady state: the verdict of its eigenvalues, confirmed on a finer grid."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import show
from solidsheet.flowsheets.convergence import NoSolution
from solidsheet.flowsheets.findings import LeadingMode, Stability
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import listening, report
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.transplant import transplant
from solidsheet.population.grid import MAX_CLASSES
from solidsheet.studies.core.keys import Key, Kind, StudyContext, StudyTable, with_arguments
from solidsheet.studies.dynamics.inventories import has_inventories
from solidsheet.studies.dynamics.spectrum import LinearSystem, is_stable
from solidsheet.studies.dynamics.stability_map import read_axes, stability_map

__all__ = ["STABILITY", "add_verdict", "finer", "stability", "warn_if_unstable"]

STABILITY = StudyTable(
    "[stability]",
    Key("vary", Kind("[low, high, points] by path", read_axes), "One or two inputs to map the verdict over", {}),
)
_LISTED = 12
_REFINEMENTS = 3
_SETTLED = 0.02  # the share of a disturbance that is left after the settling time


def _behaviour(leading: complex) -> str:
    """What a small disturbance does."""
    swings = leading.imag > 0.3 * abs(leading.real)  # or else it is gone long before one period
    swing = f" and swings with a period of {show(2 * math.pi / leading.imag, 's')}" if swings else ""
    if is_stable(leading):
        return f"a disturbance settles to 2 % in {show(math.log(_SETTLED) / leading.real, 's')}{swing}"
    if is_stable(-leading):
        return f"a disturbance doubles every {show(math.log(2) / leading.real, 's')}{swing}"
    return f"a disturbance never dies away{swing}"


def warn_if_unstable(flowsheet: Flowsheet, result: Result) -> Result:
    """Add a warning to the flowsheet's latest result if that is unstable. It looks at the case's own grid only."""
    if result.ok and result.stable is None:
        try:
            values = LinearSystem(flowsheet).eigenvalues(dense_up_to=200) if has_inventories(flowsheet) else np.zeros(0)
        except NoSolution as failure:
            result.warn("not_checked", f"stability was not checked: {failure}")
            return result
        result.stable = not len(values) or is_stable(values[0])
        if not result.stable:
            result.warn("unstable", _unstable(values[0]))
    return result


def _unstable(leading: complex) -> str:
    return f"this steady state is unstable, so the plant cannot hold it without control: {_behaviour(leading)}"


def _classes(flowsheet: Flowsheet) -> int:
    return len(flowsheet.context.grid)


def finer(flowsheet: Flowsheet) -> Flowsheet:
    """A solved flowsheet's twin on twice the classes, with the same inputs and specification, not yet solved."""
    twin, specification = Flowsheet(flowsheet.case.changed(classes=2 * _classes(flowsheet))), flowsheet.specification
    for path in flowsheet.paths.inputs():
        twin.paths[path].component.set_value(flowsheet.paths[path].value)
    twin.specify(list(specification.starts), {path: target.value for path, target in specification.targets.items()})
    transplant(flowsheet, twin)
    return twin


def _refined(flowsheet: Flowsheet, result: Result) -> tuple[Flowsheet, dict[int, np.ndarray]]:
    """Double the classes until two grids agree, and the trend between them will not overturn the verdict."""
    found = {_classes(flowsheet): LinearSystem(flowsheet).eigenvalues()}
    while len(before := found[_classes(flowsheet)]):
        classes = 2 * _classes(flowsheet)
        if len(found) > _REFINEMENTS or classes > MAX_CLASSES:
            result.warn("not_checked", f"the verdict is not confirmed by a grid finer than {classes // 2} classes")
            break
        report(f"checking the verdict on {classes} classes")
        try:
            with listening(None):
                twin = finer(flowsheet)
                there = twin.solve()
            if not there.ok:
                raise NoSolution(there.status, there.message)
            after = found[classes] = LinearSystem(twin).eigenvalues()
        except (InputError, NoSolution) as failure:
            result.warn("not_checked", f"the verdict could not be checked on {classes} classes: {failure}")
            break
        flowsheet = twin
        if is_stable(before[0]) == is_stable(after[0]) == is_stable(2 * after[0] - before[0]):
            break
    return flowsheet, found


def add_verdict(flowsheet: Flowsheet, result: Result) -> tuple[Stability, Flowsheet]:
    """Put `stability` into the flowsheet's latest result. Returns it, and the twin on the grid that gave it."""
    with flowsheet.timed("solve"):
        finest, found = _refined(flowsheet, result)
    for stage, seconds in flowsheet.take_seconds().items():
        result.seconds[stage] = result.seconds.get(stage, 0.0) + seconds
    own, values = found[min(found)], found[max(found)]
    values = values[: _LISTED + int(len(values) > _LISTED and values[_LISTED - 1].imag > 0)]
    leading = complex(values[0]) if len(values) else complex(-math.inf)
    stable = result.stable = is_stable(leading)
    if len(own) and is_stable(own[0]) != stable:
        looks = "unstable" if stable else "stable"
        result.warn("coarse_grid", f"on the case's own {min(found)} classes it looks {looks}; use {max(found)} or more")
    behaviour = _behaviour(leading) if len(values) else "no unit holds anything, so all follows the inputs at once"
    result.stability = verdict = Stability(
        stable=stable,
        eigenvalues=[[value.real, value.imag] for value in values.tolist()],
        settling_time=math.log(_SETTLED) / leading.real if stable else None,
        period=2 * math.pi / leading.imag if leading.imag else None,
        classes=max(found),
        grids=[LeadingMode(classes=n, leading=[e[0].real, e[0].imag]) for n, e in found.items() if len(e)],
        verdict=f"{'stable' if stable else 'unstable'}: {behaviour}",
    )
    result.study_tables["eigenvalues"] = pd.DataFrame({"real [1/s]": values.real, "imaginary [1/s]": values.imag})
    if not stable:
        result.warn("unstable", _unstable(leading))
    return verdict, finest


def stability(flowsheet: Flowsheet, vary: Mapping[str, Any] | None = None) -> Result:
    """Solve, and judge the steady state. `vary`, as {path: (low, high, points)}, maps the verdict over inputs."""
    table, given = with_arguments(flowsheet, "stability", {"vary": vary})
    with located("stability", flowsheet.case.file):
        axes = STABILITY.read(table, StudyContext(flowsheet), given)["vary"]
    result = flowsheet.solve()
    if not result.ok:
        return result
    try:
        verdict, finest = add_verdict(flowsheet, result)
    except NoSolution as failure:
        return Result(failure.status, failure.message, flowsheet.case, seconds=result.seconds)
    result.message = verdict.verdict
    if axes:
        verdict.map = stability_map(finest, axes, result)
    return result
