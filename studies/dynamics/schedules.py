"""Inputs that change in time: steps, ramps and tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.studies.core.keys import Key, Kind, StudyContext, StudyTable, list_of, number, value_of
from solidsheet.unit_models.core.parameters import Input

__all__ = ["CHANGE", "TIME", "Move", "Schedule", "input_quantity", "read_changes"]

#: A time from the start.
TIME = number("s", at_least=0)


def input_quantity(flowsheet: Flowsheet, path: object) -> Quantity:
    """What a path names, if that is declared as an input."""
    quantity = flowsheet.paths[path]
    if quantity.declared is None:
        raise InputError(f"'{path}' is a result; change an input, or add a controller that measures it")
    return quantity


@dataclass(frozen=True)
class Move:
    """From whatever an input is at `start`, straight to `value` at `end`."""

    start: float
    end: float
    value: float


class Schedule:
    """One input as a piecewise linear function of time. A time that comes twice is a step."""

    def __init__(self, first: float, moves: Sequence[Move] = ()) -> None:
        times, values = [0.0], [first]
        for move in moves:
            times += [move.start, move.end]
            values += [values[-1], move.value]
        self.times, self._values = np.array(times), np.array(values)

    def between(self, start: float, end: float) -> tuple[float, float]:
        """The values just after `start` and just before `end`, which have no corner between them."""
        k = int(np.searchsorted(self.times, (start + end) / 2, side="right"))
        first, last = np.interp([start, end], self.times[k - 1 : k + 1], self._values[k - 1 : k + 1])
        return first, last


def _changed(raw: object, context: StudyContext) -> Quantity:
    for controller in context.earlier["controllers"]:
        if raw == controller.path:
            return replace(controller.measured, path=controller.path)
    return input_quantity(context.flowsheet, raw)


def _rows(raw: object, context: StudyContext) -> list[Move]:
    if (
        not isinstance(raw, list | tuple)
        or not raw
        or not all(isinstance(r, list | tuple) and len(r) == 2 for r in raw)
    ):
        raise InputError('expected pairs of time and value, as in [["0 h", "1 mm"], ["2 h", "1.5 mm"]]')
    times = [TIME.read(row[0], context) for row in raw]
    if times != sorted(times):
        raise InputError("the times must not fall")
    values = [value_of("path").read(row[1], context) for row in raw]
    return [Move(*move) for move in zip([times[0], *times], times, values, strict=False)]


CHANGE = StudyTable(
    "[[transient.changes]]",
    Key("path", Kind("a path", _changed), "An input, or `controllers.NAME.setpoint`"),
    Key("to", value_of("path"), "Its new value, unless `table` is given", None),
    Input("at", "s", "When it starts to change", 0.0, at_least=0),
    Input("over", "s", "How long its ramp takes; 0 is a step", 0.0, at_least=0),
    Key(
        "table",
        Kind("a list of [time, value]", _rows),
        "Its course, straight between rows. A time twice is a step",
        None,
    ),
)


def _change(raw: object, context: StudyContext) -> tuple[str, list[Move]]:
    keys = CHANGE.read(raw, context)
    if keys["table"]:
        checked_table(raw, ("path", "table"))
        return keys["path"].path, keys["table"]
    checked_table(raw, required=("to",))
    return keys["path"].path, [Move(keys["at"], keys["at"] + keys["over"], keys["to"])]


def read_changes(raw: object, context: StudyContext) -> dict[str, list[Move]]:
    """The list [[transient.changes]] as each path's moves in order. The controllers have to be read before."""
    changes = list_of(Kind("", _change), "a list of tables, each headed [[transient.changes]]", 1_000_000)
    found: dict[str, list[Move]] = {}
    for position, (path, moves) in enumerate(changes.read(raw, context), 1):
        ordered = found[path] = sorted(found.get(path, []) + moves, key=lambda move: (move.start, move.end))
        if any(later.start < earlier.end for earlier, later in pairwise(ordered)):
            raise InputError(f"overlaps another change of {path}", str(position))
    for controller in context.earlier["controllers"]:
        for path in set(controller.inputs) & set(found):
            raise InputError(f"the controller '{controller.name}' moves {path}; change {controller.path}")
    return found
