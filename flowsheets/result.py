"""What a solve or a study returns: a status, its reason, and tables in SI units."""

from __future__ import annotations

import copy
import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar, get_args

import numpy as np

from solidsheet.data.assumptions import assumptions
from solidsheet.data.cautions import Caution, Code, coded, grave_codes
from solidsheet.data.display import Display
from solidsheet.data.documents import nested
from solidsheet.data.files import staged
from solidsheet.data.quantities import in_writing, read_quantity, split_units
from solidsheet.data.records import typed
from solidsheet.flowsheets import findings
from solidsheet.flowsheets.case import FORMAT, Case, is_constant

if TYPE_CHECKING:
    import pandas as pd

    from solidsheet.flowsheets.evaluation import Evaluation
    from solidsheet.flowsheets.readout import Solution
    from solidsheet.properties.stream import Stream

__all__ = ["Result", "plain"]

Found = TypeVar("Found")


def plain(item: Any) -> Any:
    """`item` in JSON's types. A number that is not finite becomes None."""
    if isinstance(item, Mapping):
        return {str(key): plain(value) for key, value in item.items()}
    if isinstance(item, np.ndarray | np.generic):
        return plain(item.tolist())
    if isinstance(item, list | tuple):
        return [plain(value) for value in item]
    if isinstance(item, float):
        return item if math.isfinite(item) else None
    return item if item is None or isinstance(item, str | int) else str(item)


def _rewritten(raw: object, number: float, si: str) -> str | float:
    """A value in the place of `raw`. A temperature in degC stays in degC, since formulas read it by its units."""
    if si == "K" and isinstance(raw, str):
        with assumptions(passed_on=False):
            units = read_quantity(raw)[1]
        if units.zero:
            return f"{(number - units.zero) / units.one.m_as(si):.15g} {split_units(raw)[1]}"
    return in_writing(number, si)


class _Finding(Generic[Found]):
    """An entry of `Result.extra` as a typed attribute. It is None in a result that lacks it."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: Result, owner: type | None = None) -> Found | None:
        if result is None:
            return self
        return typed(result.extra.get(self._name), get_args(vars(self)["__orig_class__"])[0])

    def __set__(self, result: Result, found: Found) -> None:
        result.extra[self._name] = found


@dataclass
class Result:
    """`status` is solved, optimal, infeasible, no_steady_state or failed, and `message` says why.

    Without a solution it has no streams or units. ``result[path or formula]`` gives one value. What a study finds is
    in the attribute of its name, such as `optimum` or `stability`, which is None in any other result.
    """

    status: str
    message: str
    case: Case
    solution: Solution | None = None
    balances: dict[str, float] = field(default_factory=dict)
    #: Each is a string that also has a `code`, a `place` and `grave`.
    warnings: list[Caution] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)
    #: What a study adds to the JSON object: the attributes below, by name.
    extra: dict[str, Any] = field(default_factory=dict)
    #: A study's own tables, by name.
    study_tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    #: Further text files that a study makes, by name.
    files: dict[str, str] = field(default_factory=dict)
    #: Whether the plant can hold this steady state; None if that was not checked.
    stable: bool | None = None

    #: The objective's value, after an optimisation.
    objective = _Finding[float]()
    optimum = _Finding[findings.Optimum]()
    unconstrained = _Finding[findings.Unconstrained]()
    multistart = _Finding[findings.Multistart]()
    sweep = _Finding[findings.Sweep]()
    pareto = _Finding[findings.Pareto]()
    design = _Finding[findings.Design]()
    #: The JSON object of each point of a sweep or a front, or of each scenario of a design.
    points = _Finding[Sequence[dict[str, Any]]]()
    #: These four are by result and then by input.
    sensitivities = _Finding[dict[str, dict[str, float]]]()
    elasticities = _Finding[dict[str, dict[str, float]]]()
    morris = _Finding[dict[str, dict[str, findings.MorrisIndices]]]()
    sobol = _Finding[dict[str, dict[str, findings.SobolIndices]]]()
    monte_carlo = _Finding[findings.MonteCarlo]()
    grid_check = _Finding[findings.GridCheck]()
    fit = _Finding[findings.Fit]()
    growth = _Finding[findings.Growth]()
    transient = _Finding[findings.Transient]()
    stability = _Finding[findings.Stability]()
    transition = _Finding[findings.Transition]()

    @property
    def ok(self) -> bool:
        return self.status in ("solved", "optimal")

    def warn(self, code: Code, text: str, place: str = "") -> None:
        """Add a warning."""
        self.warnings.append(Caution(code, text, place))

    @property
    def verdict(self) -> str:
        """The status with what qualifies it, as in "optimal, BUT unstable (2 warnings)"."""
        grave = ", ".join(code.replace("_", " ") for code in grave_codes(self.warnings)) if self.ok else ""
        count = f"{len(self.warnings)} warning{'s' * (len(self.warnings) > 1)}"
        return self.status + (f", BUT {grave} ({count})" if grave else f", with {count}" if self.warnings else "")

    @cached_property
    def stream_values(self) -> dict[str, dict[str, Any]]:
        """Every measure of every stream."""
        from solidsheet.properties.measures import describe

        streams = self.states
        largest = max((stream.total_flow for stream in streams.values()), default=0.0)
        return {name: describe(stream, 1e-13 * largest) for name, stream in streams.items()}

    @cached_property
    def unit_values(self) -> dict[str, dict[str, tuple[Any, str]]]:
        """Each feed's and unit's options, inputs and results with their SI units, by path."""
        found = {}
        for node, v in self.solution.units.items() if self.solution else ():
            declared = node.settings.inputs | {r.name: r for r in node.model.RESULTS if r.name in v.values}
            found[node.path] = {name: (text, "") for name, text in node.settings.written.items()}
            for name, item in declared.items():
                units = "delta K" if item.difference else item.units
                found[node.path][name] = plain(float(v.values[name])), units
        return found

    @property
    def quantities(self) -> dict[str, float]:
        """The case's own quantities, and any other path or formula that was watched."""
        return dict(self.solution.quantities) if self.solution else {}

    @property
    def quantity_units(self) -> dict[str, str]:
        """The SI units of each of `quantities`."""
        return self.solution.quantity_units if self.solution else {}

    def solved_case(self) -> Case:
        """The case with the inputs that this result was found for."""
        changes = {}
        for node, v in self.solution.units.items() if self.solution else ():
            for name, written in node.settings.values.items():
                if written is not None and written != v.values[name]:
                    changes[f"{node.path}.{name}"] = in_writing(v.values[name], node.settings.inputs[name].units)
        constants = {f"quantities.{k}": raw for k, raw in self.case.section("quantities").items() if is_constant(raw)}
        for path in [*constants, *self.case.section("specify").get("fix", {})] if self.solution else ():
            changes[path] = _rewritten(constants.get(path), self[path], self.quantity_units[path])
        return self.case.changed(changes)

    @property
    def illustrative(self) -> list[str]:
        """The constants in use that have no source."""
        notes = list(self.case.document.get("illustrative", []))
        for node in self.solution.units if self.solution else ():
            notes += [f"{node.path}.{name}" for name, item in node.settings.inputs.items() if item.illustrative]
        for stream in self.states.values():
            for phase, name, _ in stream.parts():
                keys = stream.materials[name].illustrative
                others = tuple(f"{other}." for other in ("solid", "liquid", "gas") if other != phase)
                notes += [f"materials.{name}.{key}" for key in keys if not key.startswith(others)]
        return list(dict.fromkeys(notes))

    @property
    def states(self) -> dict[str, Stream]:
        """Each stream in full: every component by size class."""
        return self.solution.streams if self.solution else {}

    def _by_path(self) -> dict[str, tuple[Any, str]]:
        return {f"{unit}.{key}": item for unit, items in self.unit_values.items() for key, item in items.items()}

    def __getitem__(self, path: str) -> Any:
        if not self.states:
            raise KeyError(f"there is no solution ({self.status}): {self.message}")
        quantities = self.quantities
        if path in quantities:
            return quantities[path]
        section, name, key = [*path.split(".", 2), "", ""][:3]
        if section == "streams" and key in self.stream_values.get(name, ()):
            return self.stream_values[name][key]
        return self._evaluation[path]

    @cached_property
    def _evaluation(self) -> Evaluation:
        from solidsheet.flowsheets.evaluation import Evaluation

        values = self._by_path() | {path: (x, self.quantity_units[path]) for path, x in self.quantities.items()}
        return Evaluation(values, self.states, self.stream_values, self.case.section("quantities"))

    @property
    def display(self) -> Display:
        """The units in which it is printed and plotted."""
        return self.case.display

    def to_dict(self) -> dict[str, Any]:
        """The JSON object."""
        tables: dict[str, Any] = {"feeds": {}, "units": {}}
        for path, items in self.unit_values.items():
            section, _, name = path.partition(".")
            tables[section][name] = nested({key: number for key, (number, _) in items.items()})
        own = {p[11:]: x for p, x in self.quantities.items() if p[11:] in self.case.section("quantities")}
        return plain(
            {
                "format": FORMAT,
                "status": self.status,
                "message": self.message,
                "title": self.case.title,
                "streams": self.stream_values,
                **tables,
                "quantities": own,
                "stable": self.stable,
                "balances": self.balances,
                "warnings": self.warnings,
                "warning_details": [warning.to_dict() for warning in coded(self.warnings)],
                "illustrative": self.illustrative,
                "seconds": self.seconds,
                **self.extra,
            }
        )

    def json_parts(self, indent: int | None = None) -> Iterator[str]:
        """The JSON text in pieces, so that a large study need not hold it all at once."""
        yield json.dumps(self.to_dict(), allow_nan=False, indent=indent)

    def to_json(self) -> str:
        return "".join(self.json_parts())

    @property
    def streams(self) -> pd.DataFrame:
        """One row a stream."""
        from solidsheet.flowsheets import tables

        return tables.streams(self.stream_values)

    @property
    def units(self) -> pd.DataFrame:
        """One row for each input and result, by path."""
        from solidsheet.flowsheets import tables

        own = {p: (x, self.quantity_units[p]) for p, x in self.quantities.items() if p.startswith("quantities.")}
        return tables.units(self._by_path() | own)

    @property
    def sizes(self) -> pd.DataFrame:
        """One row for each size class of each stream with solids."""
        from solidsheet.flowsheets import tables

        return tables.sizes(self.stream_values)

    @property
    def profiles(self) -> dict[str, pd.DataFrame]:
        """The units' own tables, such as temperature along a grate, by "UNIT.TABLE"."""
        from solidsheet.flowsheets import tables

        return tables.profiles(self.solution) if self.solution else {}

    def tables(self) -> dict[str, pd.DataFrame]:
        """All tables that have rows, by name."""
        found = {"streams": self.streams, "units": self.units, "sizes": self.sizes, **self.profiles}
        return {name: table for name, table in (found | self.study_tables).items() if len(table)}

    def save(self, file: str | os.PathLike[str]) -> None:
        """Write one JSON file that `solidsheet.load_result` reads back, with the case and the versions."""
        from solidsheet.flowsheets import tables
        from solidsheet.flowsheets.versions import versions

        record = {
            "file": self.case.file,
            "folder": str(self.case.folder),
            "values": self.unit_values,
            "quantities": {path: (number, self.quantity_units[path]) for path, number in self.quantities.items()},
            "solids": {name: {"edges": s.grid.edges, "flows": s.solids} for name, s in self.states.items()},
            "profiles": {name: tables.to_json(table) for name, table in self.profiles.items()},
            "tables": {name: tables.to_json(table) for name, table in self.study_tables.items()},
            "files": self.files,
            "written_units": self.display.written,
        }
        whole = copy.copy(self)
        whole.extra = self.extra | plain(
            {"case": self.solved_case().document, "versions": versions(), "record": record}
        )
        with staged(Path(file).parent) as folder, (folder / Path(file).name).open("w", encoding="utf-8") as out:
            out.writelines(whole.json_parts(indent=1))
            out.write("\n")

    def _repr_html_(self) -> str:
        from solidsheet.flowsheets import tables

        shown = self.study_tables | {"streams": self.streams.filter(tables.MAIN_COLUMNS), "units": self.units}
        return tables.notebook_view(self.case.title, f"{self.verdict}; {self.message}", coded(self.warnings), shown)

    def __repr__(self) -> str:
        return f"<Result of {self.case.title!r}: {self.verdict}; {self.message}>"
