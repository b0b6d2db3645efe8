"""A result as tables of text in engineering units, for people to read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from types import ModuleType
from typing import Any, Concatenate, ParamSpec, TypeVar

from solidsheet.data.quantities import column_units, show
from solidsheet.flowsheets.case import is_constant
from solidsheet.flowsheets.findings import GridCheck, OptimalDecision, OptimalLimit
from solidsheet.flowsheets.result import Result
from solidsheet.unit_models.core.parameters import Margin

__all__ = [
    "Sheet",
    "in_its_units",
    "optimum_sheets",
    "stream_sheet",
    "study_sheets",
    "unit_sheets",
    "visible_streams",
]

_TRACE = 1e-9

Rest = ParamSpec("Rest")
Made = TypeVar("Made")


def in_its_units(function: Callable[Concatenate[Result, Rest], Made]) -> Callable[Concatenate[Result, Rest], Made]:
    """A function of a result that shows its figures in that result's units."""

    @wraps(function)
    def call(result: Result, /, *arguments: Rest.args, **keywords: Rest.kwargs) -> Made:
        with result.display.in_use():
            return function(result, *arguments, **keywords)

    return call


@dataclass(frozen=True)
class Sheet:
    """A table. Its first `labels` columns are text, and the rest are figures.

    If it has to be split, each part repeats the first `keys` columns, by default the labels.
    """

    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    keys: int = 0


def visible_streams(result: Result) -> dict[str, dict[str, Any]]:
    """The streams' measures, without solids that are only a trace left by rounding a corner of an equation."""
    gone = dict.fromkeys(("solids_flow", "d10", "d50", "d90", "moisture", "mass_fractions"))
    return {
        name: found | gone if found["solids_flow"] < _TRACE * found["total_flow"] else found
        for name, found in result.stream_values.items()
    }


@in_its_units
def stream_sheet(result: Result) -> Sheet:
    streams = visible_streams(result)
    header, rows = ["Stream"], [[name] for name in streams]
    display = result.display
    has_pressure = "pressure" in display.chosen or any(path.endswith(".pressure") for path in display.written)
    groups = (
        ("kg/s", {"solids_flow": "Solids", "liquid_flow": "Liquid", "gas_flow": "Gas"}),
        ("K", {"temperature": "T"}),
        *[("Pa", {"pressure": "P"})] * has_pressure,
        ("m", {"d10": "d10", "d50": "d50", "d90": "d90"}),
        ("", {"moisture": "Moisture"}),
    )
    for si, titles in groups:
        numbers = [found[key] or 0.0 for found in streams.values() for key in titles]
        units, convert = column_units(numbers, si, path=f"streams.*.{next(iter(titles))}")
        for key, title in titles.items():
            if any(found[key] for found in streams.values()):
                header.append(f"{title}\n{units or 'kg/kg'}")
                for row, found in zip(rows, streams.values(), strict=True):
                    row.append(show(convert(found[key]), "") if found[key] else "-")
    return Sheet("Streams", header, rows)


@in_its_units
def unit_sheets(result: Result) -> list[Sheet]:
    """What the units and formulas work out. Inputs are left out unless they were solved for."""
    freed, written = result.case.section("specify").get("free", []), result.case.section("quantities")
    values = [item for items in result.unit_values.values() for item in items.values()]
    noise = {si: _TRACE * max((abs(x) for x, units in values if units == si and x), default=0) for si in ("W", "kg/s")}
    noise[""] = 1e-14
    rows = []
    for node in result.solution.units if result.solution else ():
        label = node.name
        for name, (number, units) in result.unit_values[node.path].items():
            solved = node.settings.values.get(name) is None or f"{node.path}.{name}" in freed
            if solved and number is not None and name not in (*node.settings.written, "energy_input"):
                figure = 0.0 if abs(number) < noise.get(units, 0) else number
                rows.append([label, name, show(figure, units, path=f"{node.path}.{name}")])
                label = ""
    formulas = [
        [name, show(result.quantities[path], result.quantity_units[path], path=path)]
        for name, raw in written.items()
        if (path := f"quantities.{name}") in result.quantities and (path in freed or not is_constant(raw))
    ]
    return [
        Sheet("Units", ["Unit", "Result", "Value"], rows, labels=2),
        Sheet("Quantities", ["Name", "Value"], formulas),
    ]


@in_its_units
def study_sheets(result: Result, command: ModuleType | None) -> list[Sheet]:
    """A command's own tables, and the grid check if one was made."""
    own = command.tables(result) if command is not None and hasattr(command, "tables") else []
    return [*own, _grid_sheet(result.grid_check)] if result.grid_check else own


def _grid_sheet(check: GridCheck) -> Sheet:
    printed = [item for item in check.figures.items() if not item[0].endswith((".span", ".number_mean"))]
    figures = sorted(printed, key=lambda item: -abs(item[1].relative_error))
    rows = [
        [
            path,
            show(found.value, found.units, path=path),
            show(float(f"{found.error:.2g}"), f"delta {found.units.removeprefix('delta ')}"),
            f"{100 * found.relative_error:+.2g} %",
        ]
        for path, found in figures[:15]
    ]
    advice = f"{check.suggested_classes} classes keep the main streams within {100 * check.tolerance:g} %"
    return Sheet(f"Largest discretisation errors ({advice})", ["Figure", "Value", "Error", "Relative"], rows)


def optimum_sheets(result: Result) -> list[Sheet]:
    """The decisions and limits of an optimum, with what one more step of each active bound would do."""
    optimum = result.optimum
    if optimum is None:
        return []

    def cost(row: OptimalDecision | OptimalLimit, bound: float, side: str) -> str:
        if row.units in ("K", "delta K"):
            step, words = 1.0, "1 K"
        elif bound:
            step, words = 0.01 * abs(bound), "1 %"
        elif row.units:
            name, convert = column_units([0.0], row.units, difference=True, path=row.path)
            step, words = 1 / convert(1.0), f"1 {name}"
        else:
            step, words = 0.01, "0.01 of margin" if row.path in margins else "0.01"
        change = row.marginal * step * (1 if side == "max" else -1)
        if not optimum.value:
            return f"{change:+.3g} {optimum.units} per {words}"
        return f"{100 * change / abs(optimum.value):+.3g} % per {words}"

    margins = {
        f"{node.path}.{item.name}"
        for node in (result.solution.units if result.solution else ())
        for item in node.model.RESULTS
        if isinstance(item, Margin)
    }
    decisions = [
        [
            row.path,
            "no effect" if row.get("no_effect") else show(row.value, row.units, path=row.path),
            " to ".join(show(end, row.units, path=row.path) for end in (row.min, row.max)),
            cost(row, row[row.at], row.at) if row.at and not row.get("no_effect") else "",
        ]
        for row in optimum.decisions
    ]
    limits = [
        [
            row.path,
            show(0.0 if row.active and not row.bound else row.value, row.units, path=row.path),
            f"{row.side} {show(row.bound, row.units, path=row.path)}"
            + " (the model's limit)" * (row.path in margins and not row.bound),
            f"active: {cost(row, row.bound, row.side)}" if row.active else "slack",
        ]
        for row in optimum.limits
    ]
    goal = "Least" if optimum.sense == "minimize" else "Greatest"
    title = f"{goal} {optimum.path}: {show(optimum.value, optimum.units, path=optimum.path)}"
    eased = "Objective if eased"
    decision_header = ["Decision", "Value", "Range", eased]
    if not any(row[3] for row in decisions):
        decision_header, decisions = decision_header[:3], [row[:3] for row in decisions]
    return [Sheet(title, decision_header, decisions), Sheet("Limits", ["Limit", "Value", "Bound", eased], limits)]
