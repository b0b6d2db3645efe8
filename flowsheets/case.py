"""A case file as a document: finding it, changing it, and the checks that need no unit model."""

from __future__ import annotations

import copy
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from solidsheet.data.display import Display
from solidsheet.data.documents import checked_table, read_toml
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import in_writing, to_si
from solidsheet.flowsheets.case_units import chosen_units, unquoted, written_units
from solidsheet.flowsheets.examples import example_file, example_names
from solidsheet.population.grid import MAX_CLASSES, NoGrid, SizeGrid, check_count

__all__ = ["FORMAT", "MAX_UNITS", "Case", "is_constant", "read_case"]

FORMAT = 1
MAX_UNITS = 200
_SECTIONS = ("title", "grid", "grids", "materials", "units", "quantities", "specify", "illustrative", "display")
_STUDIES = ("optimize", "uncertainty", "scenarios", "fit", "transient", "stability")


@dataclass(frozen=True)
class Case:
    """A case's tables. `file` names it in messages, and files that it refers to are found from `folder`."""

    document: Mapping[str, Any]
    file: str = ""
    folder: Path = Path()

    def __post_init__(self) -> None:
        with located(file=self.file):
            document = checked_table(self.document, _SECTIONS + _STUDIES, required=("format", "feeds"))
            if document["format"] != FORMAT or isinstance(document["format"], bool):
                raise InputError(f"this version reads format {FORMAT}, not {document['format']!r}", "format")
            if not isinstance(document.get("title", ""), str):
                raise InputError("expected text in quotes", "title")
            for section in ("feeds", "units"):
                count = len(self.section(section))
                if count > MAX_UNITS:
                    raise InputError(f"there are {count} {section}; the limit is {MAX_UNITS}", section)
            if not self.section("feeds"):
                raise InputError("needs at least one feed", "feeds")
            notes = document.get("illustrative", [])
            if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
                raise InputError("expected a list of paths or notes", "illustrative")
            self.grids()
            with located("display"):
                chosen_units(document.get("display", {}))

    @cached_property
    def display(self) -> Display:
        """The units in which its results are shown."""
        return Display(written_units(self.document), chosen_units(self.section("display")))

    @property
    def title(self) -> str:
        return self.document.get("title") or Path(self.file).stem or "Untitled"

    def section(self, name: str) -> dict[str, Any]:
        """A top-level table; empty if the case has none."""
        with located(file=self.file):
            return checked_table(self.document.get(name, {}), key=name)

    def grids(self) -> dict[str, SizeGrid]:
        """The grids by name. [grid] is "main", which a case without solids need not give."""
        tables = {"grid": self.section("grid")} | {f"grids.{k}": v for k, v in self.section("grids").items()}
        grids = {}
        for key, table in tables.items():
            with located(key):
                if key == "grids.main":
                    raise InputError("this name stands for [grid]; choose another")
                is_absent = key == "grid" and table.keys() <= {"classes"}
                grids[key.partition(".")[2] or "main"] = NoGrid(**table) if is_absent else _grid(table)
        return grids

    def to_toml(self) -> str:
        """The text of a case file that can be kept anywhere: the files that it refers to get full paths."""
        import tomli_w

        def portable(item: Any, key: str = "") -> Any:
            if isinstance(item, Mapping):
                return {name: portable(inner, name) for name, inner in item.items()}
            if isinstance(item, list | tuple):
                return [portable(inner) for inner in item]
            if key in ("file", "path") and isinstance(item, str | Path) and os.path.isfile(self.folder / item):
                return str((self.folder / item).absolute())
            return item.tolist() if hasattr(item, "tolist") else item

        return tomli_w.dumps(portable(self.document))

    def changed(self, changes: Mapping[str, Any] | None = None, classes: int | None = None) -> Case:
        """A copy with values set by path; None removes a key. `classes` refines all grids in proportion."""
        document = copy.deepcopy(dict(self.document))
        with located(file=self.file):
            for path, value in (changes or {}).items():
                _set(document, path, value)
            if classes is not None:
                with located("grid"):
                    check_count(classes)
                grids = replace(self, document=document).grids()
                document.setdefault("grid", {})["classes"] = classes
                for name, table in document.get("grids", {}).items():
                    scaled = round(len(grids[name]) * classes / len(grids["main"]))
                    table["classes"] = min(max(2, scaled), MAX_CLASSES)
        return replace(self, document=document)

    def widened(self) -> Case:
        """A copy in which each grid goes on to twice its largest size, in classes like its last."""
        document = copy.deepcopy(dict(self.document))
        for name, grid in self.grids().items():
            if isinstance(grid, NoGrid):
                continue
            top, count = grid.edges[-1], min(math.ceil(grid.edges[-1] / grid.widths[-1]), 100)
            edges = [*grid.edges, *(top * (1 + k / count) for k in range(1, count + 1))]
            table = {"edges": [in_writing(float(edge), "m") for edge in edges]}
            document |= {"grid": table} if name == "main" else {"grids": document["grids"] | {name: table}}
        return replace(self, document=document)


def read_case(source: str | os.PathLike[str] | Mapping[str, Any] | Case) -> Case:
    """A case from a file, a shipped case's name or a dictionary laid out as a file is."""
    if isinstance(source, Case):
        return source
    if isinstance(source, Mapping):
        return Case(copy.deepcopy(dict(source)))
    name, path = os.fspath(source), Path(source)
    folder = path.parent.absolute()  # for a shipped case, the working folder
    if not os.path.isfile(path) and name in example_names():
        path = example_file(name)
    elif not os.path.exists(path) and not path.suffix and len(path.parts) == 1:
        raise unknown("case file or shipped case", name, example_names())
    return Case(read_toml(path), name, folder)


def is_constant(raw: object) -> bool:
    """Whether an entry of [quantities] is a constant, as opposed to a formula on paths."""
    return not isinstance(raw, str) or not any(f"{s}." in raw for s in ("units", "feeds", "streams", "quantities"))


def _grid(raw: object) -> SizeGrid:
    table = checked_table(raw, ("min", "max", "classes", "spacing", "edges"))
    spacing = table.get("spacing", "explicit" if "edges" in table else "linear")
    if spacing == "explicit":
        checked_table(table, ("classes", "spacing"), required=("edges",))
        with located("edges"):
            if not isinstance(table["edges"], list) or len(table["edges"]) > MAX_CLASSES + 1:
                raise InputError(f"expected a list of sizes, for at most {MAX_CLASSES:,} classes")
            grid = SizeGrid(to_si(edge, "m") for edge in table["edges"])
        return grid.resampled(table["classes"]) if "classes" in table else grid
    if spacing not in ("linear", "geometric"):
        raise unknown("spacing", spacing, ("linear", "geometric", "explicit"), "spacing")
    checked_table(table, ("spacing",), required=("min", "max", "classes"))
    check_count(table["classes"])
    ends = []
    for key in ("min", "max"):
        with located(key):
            ends.append(to_si(table[key], "m"))
    if not 0 <= ends[0] < ends[1]:
        raise InputError("min must be zero or more, and max above it")
    return getattr(SizeGrid, spacing)(*ends, table["classes"])


def _set(document: dict[str, Any], path: str, value: Any) -> None:
    parts = unquoted(path).split(".")
    fixed = document.get("specify", {}).get("fix", {}) if isinstance(document.get("specify"), dict) else {}
    targets = {unquoted(key): key for key in fixed} if isinstance(fixed, dict) else {}
    if unquoted(path) in targets:
        parts = ["specify", "fix", targets[unquoted(path)]]
    elif parts[0] == "streams":
        raise InputError("is a result and cannot be set; fix it under [specify], and free an input", path)
    elif parts[0] in ("units", "feeds") and len(parts) > 2 and parts[1] not in document.get(parts[0], {}):
        raise unknown(parts[0][:-1], parts[1], document.get(parts[0], {}), path)
    here: Any = document
    while parts:
        if isinstance(here, list):
            if not parts[0].isdecimal() or not 1 <= int(parts[0]) <= len(here):
                raise InputError(f"'{parts[0]}' is not a position from 1 to {len(here)}", path)
            key: Any = int(parts[0]) - 1
            used = 1
        elif isinstance(here, dict):
            # Some tables have whole paths as keys.
            keys = {unquoted(name): name for name in here}
            used = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in keys), 1)
            key = keys.get(".".join(parts[:used]), parts[0])
        else:
            raise InputError(f"reaches inside the single value {here!r}", path)
        parts = parts[used:]
        if parts:
            here = here[key] if isinstance(here, list) else here.setdefault(key, {})
        elif value is not None:
            here[key] = value
        elif isinstance(here, list) or key in here:
            del here[key]
        else:
            raise unknown("key", key, here, path)
