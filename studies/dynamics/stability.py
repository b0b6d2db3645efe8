"""Whether the plant can hold its steady state: the verdict of its eigenvalues, confirmed on a finer grid."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import show
from solidsheet.flowsheets.findings import LeadingMode, Stability
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import listening, report
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.transplant import transplant
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.population.grid import MAX_CLASSES
from solidsheet.solver.compiled import CompiledModel
from solidsheet.studies.core.keys import Key, Kind, StudyContext, StudyTable, with_arguments
from solidsheet.studies.dynamics.delays import with_true_delays
from solidsheet.studies.dynamics.inventories import has_inventories
from solidsheet.studies.dynamics.spectrum import LinearSystem, holds_still, is_stable
from solidsheet.studies.dynamics.stability_map import read_axes, stability_map
from solidsheet.studies.dynamics.storage import dead_time, drifting_bunkers

__all__ = ["STABILITY", "add_verdict", "finer", "stability", "warn_if_unstable"]

STABILITY = StudyTable(
    "[stability]",
    Key("vary", Kind("[low, high, points] by path", read_axes), "One or two inputs to map the verdict over", {}),
)
_LISTED = 12
_REFINEMENTS = 3
_SETTLED = 0.02  # the share of a disturbance that is left after the settling time
_QUICK = 200  # the most states whose eigenvalues are all found at each point of a study
_FINE = 400  # classes, from which on a quick check needs no finer grid

_twins: WeakKeyDictionary[CompiledModel, Flowsheet] = WeakKeyDictionary()


def _settling_time(flowsheet: Flowsheet, leading: complex) -> float:
    return math.log(_SETTLED) / leading.real + dead_time(flowsheet)


def _behaviour(flowsheet: Flowsheet, leading: complex) -> str:
    """What a small disturbance does."""
    swings = leading.imag > 0.3 * abs(leading.real)  # or else it is gone long before one period
    swing = f" and swings with a period of {show(2 * math.pi / leading.imag, 's')}" if swings else ""
    if is_stable(leading):
        return f"a disturbance settles to 2 % in {show(_settling_time(flowsheet, leading), 's')}{swing}"
    if is_stable(-leading):
        return f"a disturbance doubles every {show(math.log(2) / leading.real, 's')}{swing}"
    if not leading and (bunkers := " and ".join(node.path for node in drifting_bunkers(flowsheet))):
        return f"with a set discharge nothing restores the level of {bunkers}, which drifts if the feed changes"
    return f"a disturbance never dies away{swing}"


def warn_if_unstable(flowsheet: Flowsheet, result: Result) -> Result:
    """Add a warning to the flowsheet's latest result if that is unstable. Only then is a finer grid consulted."""
    if not result.ok or result.stable is not None:
        return result
    try:
        system = LinearSystem(flowsheet) if has_inventories(flowsheet) else None
        own = np.zeros(0) if system is None or system.is_surely_stable() else system.eigenvalues(_QUICK)
        if system is not None and _grows(own):
            own = system.modes(_QUICK)
        modes = _confirmed(flowsheet, own)
    except NoSolution as failure:
        result.warn("not_checked", f"stability was not checked: {failure}")
        return result
    result.stable = not _grows(modes)
    if not result.stable:
        result.warn("unstable", _unstable(flowsheet, modes[0]))
    elif _grows(own):
        result.warn("coarse_grid", _misleading(_classes(flowsheet), "unstable", 2 * _classes(flowsheet)))
    return result


def _grows(modes: np.ndarray) -> bool:
    return bool(len(modes)) and not is_stable(modes[0])


def _misleading(classes: int, looks: str, enough: int) -> str:
    return f"on the case's own {classes} classes it looks {looks}; use {enough} or more"


def _eigenvalues_on(twin: Flowsheet, flowsheet: Flowsheet) -> np.ndarray:
    """The eigenvalues on the twin's grid, at the flowsheet's inputs. Raises NoSolution."""
    for path in flowsheet.inputs():
        twin.input_variable(path).set_value(flowsheet.get(path))
    if not (there := twin.attempt()).ok:
        raise NoSolution(there.status, there.message)
    return LinearSystem(twin).eigenvalues(_QUICK)


def _confirmed(flowsheet: Flowsheet, modes: np.ndarray) -> np.ndarray:
    """The flowsheet's `modes`, or those of a finer grid if one grows on its own grid alone."""
    if not _grows(modes) or _classes(flowsheet) >= _FINE:
        return modes
    model = flowsheet.compiled()[0].model
    try:
        if model not in _twins:
            with listening(None):
                _twins[model] = finer(flowsheet)
        others = _eigenvalues_on(_twins[model], flowsheet)
    except (InputError, NoSolution):
        return modes
    if not _grows(others):
        return others
    if not _grows(held := modes[holds_still(modes, others)]):
        raise NoSolution("failed", "the modes that grow do not hold still on a finer grid; use more classes")
    return held


def _modes_in_map(coarser: Flowsheet | None, flowsheet: Flowsheet) -> np.ndarray:
    """Those that the coarser grid has too. If one that grows is new, a finer grid decides."""
    modes = LinearSystem(flowsheet).modes(_QUICK)
    if coarser is not None:
        with suppress(NoSolution):
            held = modes[holds_still(modes, _eigenvalues_on(coarser, flowsheet))]
            if len(held) and _grows(held) == _grows(modes):
                return held
    return _confirmed(flowsheet, modes)


def _unstable(flowsheet: Flowsheet, leading: complex) -> str:
    behaviour = _behaviour(flowsheet, leading)
    return f"this steady state is unstable, so the plant cannot hold it without control: {behaviour}"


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


def _refined(flowsheet: Flowsheet, result: Result) -> tuple[list[Flowsheet], dict[int, np.ndarray]]:
    """Double the classes until the leading mode holds still, and its trend will not overturn the verdict."""
    grids, found = [flowsheet], {_classes(flowsheet): LinearSystem(flowsheet).modes()}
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
            after = found[classes] = LinearSystem(twin).modes()
        except (InputError, NoSolution) as failure:
            result.warn("not_checked", f"the verdict could not be checked on {classes} classes: {failure}")
            break
        grids.append(flowsheet := twin)
        held = after[holds_still(after, before)]
        if len(held) and (_grows(held) or held[0] == after[0]):
            earlier = before[np.abs(before - held[0]).argmin()]
            if is_stable(before[0]) == is_stable(held[0]) == is_stable(2 * held[0] - earlier):
                break
    return grids, found


def _of_the_plant(found: dict[int, np.ndarray], result: Result) -> np.ndarray:
    """The finest grid's modes that the one before it has too; all of them if there are no such."""
    *coarser, modes = found.values()
    held = modes[holds_still(modes, coarser[-1])] if coarser else modes
    if len(held) and _grows(modes) and not _grows(held):
        text = f"a mode grows on {max(found)} classes, but is left out since it does not hold still; try a transient"
        result.warn("not_checked", text)
    return held if len(held) else modes


def add_verdict(flowsheet: Flowsheet, result: Result) -> tuple[Stability, list[Flowsheet]]:
    """Put `stability` into the flowsheet's latest result. Returns it, and the flowsheet on each grid tried."""
    with flowsheet.timed("solve"):
        grids, found = _refined(flowsheet, result)
        own, values = found[min(found)], _of_the_plant(found, result)
        if len(own) and _grows(own) != _grows(values):
            result.warn("coarse_grid", _misleading(min(found), "unstable" if _grows(own) else "stable", max(found)))
        values = with_true_delays(grids[-1], values, result)
    for stage, seconds in flowsheet.take_seconds().items():
        result.seconds[stage] = result.seconds.get(stage, 0.0) + seconds
    values = values[: _LISTED + int(len(values) > _LISTED and values[_LISTED - 1].imag > 0)]
    leading = complex(values[0]) if len(values) else complex(-math.inf)
    stable = result.stable = is_stable(leading)
    still = "no vessel has a mode of its own" if has_inventories(flowsheet) else "no unit holds anything"
    behaviour = _behaviour(flowsheet, leading) if len(values) else f"{still}, so all follows the inputs at once"
    result.stability = verdict = Stability(
        stable=stable,
        eigenvalues=[[value.real, value.imag] for value in values.tolist()],
        settling_time=_settling_time(flowsheet, leading) if stable else None,
        period=2 * math.pi / leading.imag if leading.imag else None,
        classes=max(found),
        grids=[LeadingMode(classes=n, leading=[e[0].real, e[0].imag]) for n, e in found.items() if len(e)],
        verdict=f"{'stable' if stable else 'unstable'}: {behaviour}",
    )
    result.study_tables["eigenvalues"] = pd.DataFrame({"real [1/s]": values.real, "imaginary [1/s]": values.imag})
    if not stable:
        result.warn("unstable", _unstable(flowsheet, leading))
    return verdict, grids


def stability(flowsheet: Flowsheet, vary: Mapping[str, Any] | None = None) -> Result:
    """Solve, and judge the steady state. `vary`, as {path: (low, high, points)}, maps the verdict over inputs."""
    table, given = with_arguments(flowsheet, "stability", {"vary": vary})
    with located("stability", flowsheet.case.file):
        axes = STABILITY.read(table, StudyContext(flowsheet), given)["vary"]
    result = flowsheet.solve()
    if not result.ok:
        return result
    try:
        verdict, (*coarser, finest) = add_verdict(flowsheet, result)
    except NoSolution as failure:
        return Result(failure.status, failure.message, flowsheet.case, seconds=result.seconds)
    result.message = verdict.verdict
    if axes:
        verdict.map = stability_map(finest, axes, result, partial(_modes_in_map, coarser[-1] if coarser else None))
    return result
