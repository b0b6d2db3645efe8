"""Inputs that change in time: steps, ramps and tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import to_si
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity

__all__ = ["Move", "Schedule", "duration", "input_quantity", "moment", "read_changes"]


def moment(raw: object, bare: bool) -> float:
    """A time from the start, in s."""
    seconds = to_si(raw, "s", bare=bare)
    if seconds < 0:
        raise InputError(f"cannot be negative, but is {raw}")
    return seconds


def duration(raw: object, bare: bool) -> float:
    """A length of time above zero, in s."""
    seconds = moment(raw, bare)
    if not seconds:
        raise InputError("must be above zero")
    return seconds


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


def _moves(table: dict[str, Any], convert: Callable[[object], float], bare: bool) -> list[Move]:
    if "table" not in table:
        checked_table(table, ("path", "at", "over"), required=("to",))
        times = []
        for key in ("at", "over"):
            with located(key):
                times.append(moment(table.get(key, "0 s"), bare))
        with located("to"):
            return [Move(times[0], sum(times), convert(table["to"]))]
    rows = checked_table(table, ("path", "table"))["table"]
    with located("table"):
        pairs = isinstance(rows, list | tuple) and all(isinstance(r, list | tuple) and len(r) == 2 for r in rows)
        if not pairs or not rows:
            raise InputError('expected pairs of time and value, as in [["0 h", "1 mm"], ["2 h", "1.5 mm"]]')
        times = [moment(row[0], bare) for row in rows]
        if times != sorted(times):
            raise InputError("the times must not fall")
        return [Move(a, b, convert(row[1])) for a, b, row in zip([times[0], *times], times, rows, strict=False)]


def read_changes(
    flowsheet: Flowsheet, tables: object, setpoints: Mapping[str, Quantity], bare: bool
) -> dict[str, list[Move]]:
    """The list [[transient.changes]] as each path's moves in order. `setpoints` are the controllers'."""
    if not isinstance(tables, list | tuple):
        raise InputError("expected a list of tables, each headed [[transient.changes]]")
    found: dict[str, list[Move]] = {}
    for number, raw in enumerate(tables, 1):
        with located(str(number)):
            table = checked_table(raw, ("to", "at", "over", "table"), required=("path",))
            with located("path"):
                path = table["path"]
                is_setpoint = isinstance(path, str) and path in setpoints
                quantity = setpoints[path] if is_setpoint else input_quantity(flowsheet, path)
            moves = _moves(table, lambda value, q=quantity: q.convert(value, bare), bare)  # type: ignore[misc]
            ordered = found[path] = sorted(found.get(path, []) + moves, key=lambda move: (move.start, move.end))
            if any(later.start < earlier.end for earlier, later in pairwise(ordered)):
                raise InputError(f"overlaps another change of {path}")
    return found
