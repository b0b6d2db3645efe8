"""An optimisation as the user states it: the table [optimize], checked and resolved."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import to_si
from solidsheet.flowsheets.findings import Sense, Side
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.studies.core.keys import (
    PATH,
    Key,
    Kind,
    StudyContext,
    StudyTable,
    by_path,
    difference_of,
    value_of,
    value_range,
    with_arguments,
)
from solidsheet.unit_models.core.base import MARGIN_TOLERANCE
from solidsheet.unit_models.core.parameters import Option

__all__ = [
    "LIMIT",
    "OPTIMIZE",
    "STEADY_KEYS",
    "TARGET",
    "TRANSITION",
    "Decision",
    "Limit",
    "Problem",
    "Target",
    "read_problem",
    "whole_problem",
]

#: The keys of [optimize] that concern a steady state alone.
STEADY_KEYS = ("minimize", "maximize", "vary", "limits")


@dataclass(frozen=True)
class Decision:
    """An input that the optimiser may move."""

    quantity: Quantity
    lower: float
    upper: float

    @property
    def span(self) -> float:
        """Its range; where that has no end, as for a variable unfixed in the model, ten times its value."""
        return span if math.isfinite(span := self.upper - self.lower) else 10 * (abs(self.quantity.value) or 1.0)


@dataclass(frozen=True)
class Limit:
    """`quantity` is at least (side "min") or at most (side "max") `bound`."""

    quantity: Quantity
    side: Side
    bound: float
    #: Where it comes from: [optimize.limits], an inequality or bound of the Pyomo model, or a unit's hard margin.
    origin: Literal["case", "model", "margin"] = "case"

    @property
    def leeway(self) -> float:
        """How far an optimiser may pass it. A margin that is zero throughout would otherwise leave it no interior."""
        return MARGIN_TOLERANCE / 2 if self.origin == "margin" else 0.0

    def scale(self, value: float) -> float:
        """What its misses are judged by: its bound or, if that is zero, a typical value."""
        scale = 1.0 if self.origin == "margin" else abs(self.bound or value)
        return scale if scale > 1e-12 else 1.0

    @property
    def sign(self) -> int:
        return 1 if self.side == "min" else -1

    def __str__(self) -> str:
        return f"{self.quantity.path} {'>=' if self.side == 'min' else '<='} {self.quantity.show(self.bound)}"


@dataclass(frozen=True)
class Problem:
    objective: Quantity
    sense: Sense
    decisions: tuple[Decision, ...]
    limits: tuple[Limit, ...]

    @property
    def paths(self) -> list[str]:
        """Everything that the user named."""
        inputs = [decision.quantity.path for decision in self.decisions]
        return [
            self.objective.path,
            *inputs,
            *(limit.quantity.path for limit in self.limits if limit.origin != "margin"),
        ]

    @property
    def stated_limits(self) -> tuple[Limit, ...]:
        """Those of [optimize.limits]."""
        return tuple(limit for limit in self.limits if limit.origin == "case")


@dataclass(frozen=True)
class Target:
    """A change of grade is over when `quantity` stays within `tolerance` of `value`."""

    quantity: Quantity
    value: float
    tolerance: float

    def limits(self, share: float) -> tuple[Limit, Limit]:
        """The band that is this share of the tolerance."""
        width = share * self.tolerance
        return Limit(self.quantity, "min", self.value - width), Limit(self.quantity, "max", self.value + width)


def _decisions(raw: object, context: StudyContext) -> tuple[Decision, ...]:
    flowsheet, decisions = context.flowsheet, {}
    for key, ends in by_path(raw).items():
        with located(key):
            for path in flowsheet.paths.expand(key):
                flowsheet.input_variable(path)
                quantity = flowsheet.paths[path]
                decisions[path] = Decision(quantity, *value_range(ends, quantity, context.bare, may_be_equal=True))
    if not decisions:
        raise InputError("needs at least one input")
    return tuple(decisions.values())


def _limits(raw: object, context: StudyContext) -> tuple[Limit, ...]:
    paths, limits = context.flowsheet.paths, []
    for key, sides in by_path(raw).items():
        with located(key):
            quantities = [paths[path] for path in paths.expand(key)]
            bounds = LIMIT.read(sides, context.with_value("path", quantities[0]))
            if not sides:
                raise InputError("needs a min, a max or both")
            limits += [Limit(quantity, side, bounds[side]) for side in sides for quantity in quantities]
    return tuple(limits)


def _targets(raw: object, context: StudyContext) -> list[Target]:
    targets = []
    for path, table in by_path(raw).items():
        with located(path):
            quantity = context.flowsheet.paths[path]
            targets.append(Target(quantity, *TARGET.read(table, context.with_value("path", quantity)).values()))
    if not targets:
        raise InputError('needs a path, as in "streams.product.d50" = { to = "2 mm", within = "0.05 mm" }')
    return targets


def _margin(raw: object, context: StudyContext) -> float | None:
    if raw is False:
        return None
    if (rate := to_si(raw, "1/s", bare=context.bare)) < 0:
        raise InputError(f"is the least rate at which disturbances decay, so it cannot be negative, but is {raw}")
    return rate


LIMIT = StudyTable(
    "[optimize.limits.PATH]",
    Key("min", value_of("path"), "The least that the path or formula may be", None),
    Key("max", value_of("path"), "The most that it may be", None),
)
TARGET = StudyTable(
    "[optimize.transition.targets.PATH]",
    Key("to", value_of("path"), "The new grade"),
    Key("within", difference_of("path"), "How near to it the path has to stay"),
)
TRANSITION = StudyTable(
    "[optimize.transition]",
    Key("targets", Kind("a table by path", _targets), "What defines the new grade"),
    Option("intervals", range(1, 51), "Equal parts of the change, over each of which the inputs are constant", 8),
)
OPTIMIZE = StudyTable(
    "[optimize]",
    Key("minimize", PATH, "The objective, unless `maximize` or `transition` is given", None),
    Key("maximize", PATH, "The objective, in place of `minimize`", None),
    Key("vary", Kind("[lowest, highest] by path", _decisions), "The decisions, with their ranges"),
    Key("limits", Kind("a table by path or formula", _limits), "What must hold", {}),
    Key(
        "stability_margin", Kind("1/s, or false", _margin), "The least rate at which every disturbance must decay", None
    ),
    Key("transition", TRANSITION.kind, "Find the quickest change to another grade", None),
)


def whole_problem(
    flowsheet: Flowsheet, objective: Quantity, sense: Sense, decisions: Sequence[Decision], limits: Sequence[Limit]
) -> Problem:
    """A problem with all that holds unasked: the units' margins, and what was added to the Pyomo model."""
    amendments, varied = flowsheet.amendments, {decision.quantity for decision in decisions}
    choices = [Decision(quantity, *ends) for quantity, ends in amendments.choices.items() if quantity not in varied]
    with flowsheet.amended():
        added = [
            Limit(item.quantity, item.side, item.bound, "model")
            for item in amendments.restrictions
            if not any(item.quantity.component is choice.quantity.component for choice in choices)
        ]
    paths = [path for node in flowsheet.network.order for path in node.hard_margins()]
    margins = [Limit(flowsheet.paths[path], "min", 0.0, "margin") for path in paths]
    return Problem(objective, sense, (*decisions, *choices), (*limits, *added, *margins))


def read_problem(flowsheet: Flowsheet, changes: Mapping[str, object] | None = None) -> Problem:
    """The case's [optimize], with any of its keys replaced by `changes`, where plain numbers are in SI.

    An objective in the Pyomo model replaces the case's.
    """
    table, given = with_arguments(flowsheet, "optimize", changes or {})
    with flowsheet.amended():
        own, choices = flowsheet.amendments.objective, flowsheet.amendments.choices
    senses: list[Sense] = ["minimize", "maximize"]
    senses = [key for key in senses if key in given] or [key for key in senses if key in table and not own]
    with located("optimize", flowsheet.case.file):
        if not table and not own:
            raise InputError("is missing: say what to minimize or maximize, and what to vary")
        wanted = (*senses, *(["vary"] if "vary" in table or not choices else []), "limits")
        keys = OPTIMIZE.read(table, StudyContext(flowsheet), given, only=wanted)
        if len(senses) != 1 and (senses or not own):
            raise InputError("needs either minimize or maximize")
        goal = (keys[senses[0]], senses[0]) if senses else own
        if own and goal != own:
            raise InputError(f"the model has the objective {own[0].path}; deactivate it to have another", senses[0])
    assert goal is not None
    return whole_problem(flowsheet, goal[0], goal[1], keys.get("vary", ()), keys["limits"])
