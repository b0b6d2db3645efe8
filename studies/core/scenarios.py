"""Named sets of inputs, from the case's [scenarios], a file, a dictionary or a pandas table."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.measured import read_table
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.studies.core.keys import Key, Kind, StudyContext, StudyTable, as_written
from solidsheet.studies.core.problem import Problem
from solidsheet.studies.core.variables import expanded, limit_path, variable
from solidsheet.unit_models.core.parameters import Input, Option

__all__ = ["SCENARIO", "SCENARIOS", "Scenarios", "Source", "read_scenarios"]


def _adjusted(raw: object, context: StudyContext) -> list[str]:
    if not isinstance(raw, Iterable) or not all(isinstance(path, str) for path in raw):
        raise InputError("expected a list of paths")
    return expanded(context.flowsheet, raw)


def _file(raw: object, context: StudyContext) -> Path:
    if not isinstance(raw, str):
        raise InputError("expected the name of a file in quotes")
    return context.flowsheet.case.folder / raw


SCENARIO = StudyTable(
    "[scenarios.NAME]",
    Input("weight", "", "Its weight in the mean objective", 1.0, at_least=0),
    others=Key("PATH", as_written("a value of that path"), "An input, or the bound of a limit, in this scenario", None),
)
SCENARIOS = StudyTable(
    "[scenarios]",
    Key("file", Kind("a file's name", _file), "A table with a scenario in each row, in place of named ones", None),
    Key("adjust", Kind("a list of paths", _adjusted), "Decisions that are set anew in each scenario", []),
    Option("objective", ("mean", "worst"), "What a design for all scenarios optimises", "mean"),
    others=Key("NAME", SCENARIO.kind, "A scenario", None),
)
_NAME_COLUMNS = ("name", "scenario")
_BASE = re.compile(
    r"\b(base(line)?|basis|nominal|normal|default|design|standard|ref(erence)?|current|present|today|as.is)"
)

Source: TypeAlias = bool | str | os.PathLike[str] | Mapping[str, Mapping[str, Any]] | pd.DataFrame


@dataclass(frozen=True)
class Scenarios:
    """`values` has one row a scenario and one column a path, in SI units. The weights sum to one."""

    names: list[str]
    paths: list[str]
    values: np.ndarray
    weights: np.ndarray
    warnings: list[str]


def read_scenarios(flowsheet: Flowsheet, source: Source = True, problem: Problem | None = None) -> Scenarios:
    """The scenarios of `source`; True means the case's. What a scenario leaves out keeps its present value."""
    if isinstance(source, pd.DataFrame):
        source = source.dropna(how="all") if set(_NAME_COLUMNS) & set(source) else source
        column = next((key for key in _NAME_COLUMNS if key in source), None)
        names = source.index if column is None else source[column]
        source = _named(names, source.drop(columns=[column] if column else []).to_dict("records"))
    if isinstance(source, Mapping):
        with located("scenarios"):
            return _checked(flowsheet, source, problem, bare=True)
    if not isinstance(source, bool):
        return _from_file(flowsheet, Path(source), problem)
    table = flowsheet.case.section("scenarios")
    with located("scenarios", flowsheet.case.file):
        named = {name: item for name, item in table.items() if name not in SCENARIOS.names}
        (file,) = SCENARIOS.read(table, StudyContext(flowsheet), only=["file"]).values()
        if file is None:
            return _checked(flowsheet, named, problem, bare=False)
        if named:
            raise InputError("cannot have scenarios beside it", "file")
    return _from_file(flowsheet, file, problem)


def _named(names: Iterable[object], rows: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Rows by name, without their empty cells."""
    found: dict[str, dict[str, Any]] = {}
    for name, row in zip(map(str, names), rows, strict=True):
        if name in found:
            raise InputError(f"two scenarios are called '{name}'; rename one")
        found[name] = {key: cell for key, cell in row.items() if not (isinstance(cell, float) and math.isnan(cell))}
    return found


def _kind(name: str) -> str:
    """A name without what counts it, as in "run 3" or "case B"."""
    return re.sub(r"\d+|\b\w$", "", name)


def _from_file(flowsheet: Flowsheet, path: Path, problem: Problem | None) -> Scenarios:
    table = read_table(path, text=_NAME_COLUMNS)
    labels = [key for key in table.units if key.lower() in _NAME_COLUMNS]
    names = {line: table.frame.at[line, labels[0]] if labels else f"line {line}" for line in table.frame.index}
    frame, warnings = table.frame.drop(columns=labels), list(table.warnings)
    changing = frame[[key for key in frame if key.lower() != "weight"]].notna().any(axis=1)
    last = max(frame.index[changing], default=math.inf)
    kinds = {_kind(names[line]) for line in frame.index[changing]}
    for line, name in list(names.items()):
        bare = line > last and frame.loc[line].isna().all()
        if bare and not (_BASE.match(name.lower()) and len(name.split()) < 3) and _kind(name) not in kinds:
            warnings.append(f"line {line} ('{name}') is taken for a footnote; to make it a scenario, give it a value")
            del names[line]
        elif not name and not changing[line]:
            warnings.append(f"line {line} has no name and changes no input, so it is left out")
            del names[line]
        elif not name:
            warnings.append(f"line {line} has no name, so it is called 'line {line}'")
            names[line] = f"line {line}"
    rows = [
        {
            "weight" if key.lower() == "weight" else key: (
                cell if isinstance(cell, str) or math.isnan(cell) else f"{cell:.15e} {table.units[key]}"
            )
            for key, cell in row.items()
        }
        for row in frame.loc[list(names)].to_dict("records")
    ]
    with located(file=str(path)):
        found = _checked(flowsheet, _named(names.values(), rows), problem, bare=False)
    found.warnings.extend(f"{path}: {text}" for text in warnings)
    return found


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, item in table.items():
        flat |= _flat(item, f"{prefix}{key}.") if isinstance(item, Mapping) else {f"{prefix}{key}": item}
    return flat


def _checked(flowsheet: Flowsheet, named: Mapping[str, Any], problem: Problem | None, bare: bool) -> Scenarios:
    rows: list[dict[str, float]] = []
    weights = []
    for name, raw in named.items():
        with located(str(name)):
            changes = _flat(checked_table(raw))
            weights.append(SCENARIO.read(changes, StudyContext(flowsheet))["weight"])
            changes.pop("weight", None)
            rows.append({})
            for path, item in changes.items():
                with located(path):
                    rows[-1][path] = variable(flowsheet, path, problem).convert(item, bare)
    paths = list(dict.fromkeys(path for row in rows for path in row))
    if not paths:
        raise InputError('needs scenarios that change an input, as in wet = { "feeds.spray.liquid.water" = "1 t/h" }')
    if not sum(weights):
        raise InputError("all the weights are zero")
    bounds = {limit_path(limit): limit.bound for limit in problem.stated_limits} if problem else {}
    present = {path: bounds[path] if path in bounds else flowsheet.get(path) for path in paths}
    values = np.array([list((present | row).values()) for row in rows])
    return Scenarios(list(map(str, named)), paths, values, np.array(weights) / sum(weights), [])
