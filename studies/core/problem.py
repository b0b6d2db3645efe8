"""An optimisation as the user states it: the table [optimize], checked and resolved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import show
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity

__all__ = ["KEYS", "Decision", "Limit", "Problem", "by_path", "read_problem"]

#: The keys of [optimize].
KEYS = ("minimize", "maximize", "vary", "limits", "stability_margin", "transition")


@dataclass(frozen=True)
class Decision:
    """An input that the optimiser may move."""

    quantity: Quantity
    lower: float
    upper: float


@dataclass(frozen=True)
class Limit:
    """`quantity` is at least (side "min") or at most (side "max") `bound`."""

    quantity: Quantity
    side: str
    bound: float

    @property
    def sign(self) -> int:
        return 1 if self.side == "min" else -1

    def __str__(self) -> str:
        bound = show(self.bound, self.quantity.units, self.quantity.difference)
        return f"{self.quantity.path} {'>=' if self.side == 'min' else '<='} {bound}"


@dataclass(frozen=True)
class Problem:
    objective: Quantity
    sense: str  # minimize or maximize
    decisions: tuple[Decision, ...]
    limits: tuple[Limit, ...]

    @property
    def paths(self) -> list[str]:
        """Everything that it refers to."""
        inputs = [decision.quantity.path for decision in self.decisions]
        return [self.objective.path, *inputs, *(limit.quantity.path for limit in self.limits)]


def read_problem(flowsheet: Flowsheet, changes: Mapping[str, Any] | None = None) -> Problem:
    """The case's [optimize], with any of its keys replaced by `changes`, where plain numbers are in SI."""
    changes = {key: item for key, item in (changes or {}).items() if item is not None}
    table = flowsheet.case.section("optimize")
    if {"minimize", "maximize"} & set(changes):
        table = {key: item for key, item in table.items() if key not in ("minimize", "maximize")}
    with located("optimize", flowsheet.case.file):
        if not table and not changes:
            raise InputError("is missing: say what to minimize or maximize, and what to vary")
        table = checked_table(table | changes, KEYS, required=("vary",))
        senses = [key for key in ("minimize", "maximize") if key in table]
        if len(senses) != 1:
            raise InputError("needs either minimize or maximize")
        with located(senses[0]):
            objective = flowsheet.paths[table[senses[0]]]
        with located("vary"):
            decisions = _decisions(flowsheet, checked_table(table["vary"]), "vary" in changes)
        with located("limits"):
            limits = _limits(flowsheet, checked_table(table.get("limits", {})), "limits" in changes)
    return Problem(objective, senses[0], decisions, limits)


def by_path(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """TOML makes nested tables of a path that is not in quotes. Join them again."""
    flat: dict[str, Any] = {}
    for key, item in table.items():
        inner = isinstance(item, Mapping) and any(isinstance(x, Mapping | list) for x in item.values())
        flat |= by_path(item, f"{prefix}{key}.") if inner else {prefix + key: item}
    return flat


def _decisions(flowsheet: Flowsheet, table: Mapping[str, Any], bare: bool) -> tuple[Decision, ...]:
    decisions = {}
    for key, ends in by_path(table).items():
        with located(key):
            if not isinstance(ends, list | tuple) or len(ends) != 2:
                raise InputError(f'expected the lowest and highest value, as in ["1 mm", "2 mm"], not {ends!r}')
            for path in flowsheet.paths.expand(key):
                flowsheet.input_variable(path)
                quantity = flowsheet.paths[path]
                lower, upper = (quantity.convert(end, bare) for end in ends)
                if lower > upper:
                    raise InputError("the lowest value is above the highest")
                decisions[path] = Decision(quantity, lower, upper)
    if not decisions:
        raise InputError("needs at least one input")
    return tuple(decisions.values())


def _limits(flowsheet: Flowsheet, table: Mapping[str, Any], bare: bool) -> tuple[Limit, ...]:
    limits = []
    for key, sides in by_path(table).items():
        with located(key):
            quantities = [flowsheet.paths[path] for path in flowsheet.paths.expand(key)]
            if not checked_table(sides, ("min", "max")):
                raise InputError("needs a min, a max or both")
            for side, raw in sides.items():
                with located(side):
                    limits += [Limit(quantity, side, quantity.convert(raw, bare)) for quantity in quantities]
    return tuple(limits)
