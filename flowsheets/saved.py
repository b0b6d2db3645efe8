"""Reading what `Result.save` wrote: the JSON object, with the case, the versions, and a record of the rest.

The file holds plain values and nothing of the model's inner layout, so later versions can read it.
"""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from solidsheet.data.cautions import read_warnings
from solidsheet.data.display import Display
from solidsheet.data.errors import InputError, located
from solidsheet.data.text import decode
from solidsheet.flowsheets import tables
from solidsheet.flowsheets.case import FORMAT, Case
from solidsheet.flowsheets.result import Result
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.materials import Materials
from solidsheet.properties.stream import Stream

__all__ = ["SavedResult", "load_result"]

_RECORD = ("case", "versions", "record")


@dataclass(repr=False)
class SavedResult(Result):
    """A result read from a file. `versions` are those that made it."""

    saved: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        record, materials = self.saved["record"], Materials(self.case.section("materials"))
        self.versions = dict(self.saved["versions"])
        self.stream_values = self.saved["streams"]
        self.unit_values = {u: {k: tuple(pair) for k, pair in items.items()} for u, items in record["values"].items()}
        self._quantities = {path: (number, units) for path, (number, units) in record["quantities"].items()}
        self._profiles = {name: tables.from_json(table) for name, table in record["profiles"].items()}
        self._states = {
            name: Stream(
                SizeGrid(record["solids"][name]["edges"]),
                materials,
                {component: np.array(flows, float) for component, flows in record["solids"][name]["flows"].items()},
                *(found[key] for key in ("liquid", "gas", "temperature", "pressure")),
            )
            for name, found in self.stream_values.items()
        }

    @property
    def states(self) -> dict[str, Stream]:
        return self._states

    @property
    def quantities(self) -> dict[str, float]:
        return {path: number for path, (number, _) in self._quantities.items()}

    @property
    def quantity_units(self) -> dict[str, str]:
        return {path: units for path, (_, units) in self._quantities.items()}

    @property
    def display(self) -> Display:
        """The saved case has its solved inputs in SI units, so the record has the units that it was written in."""
        display = self.case.display
        return Display(self.saved["record"].get("written_units", display.written), display.chosen)

    @property
    def illustrative(self) -> list[str]:
        return self.saved["illustrative"]

    @property
    def profiles(self) -> dict[str, pd.DataFrame]:
        return self._profiles


def load_result(path: str | os.PathLike[str]) -> SavedResult:
    """Read what `Result.save` or `--out` wrote: the file, or the folder that holds result.json."""
    file = Path(path) / "result.json" if os.path.isdir(path) else Path(path)
    with located(file=str(file)):
        try:
            saved = json.loads(decode(file.read_bytes()))
            if saved["format"] != FORMAT:
                raise InputError(f"this version reads format {FORMAT}, not {saved['format']!r}", "format")
            record = saved["record"]
            case = Case(saved["case"], record["file"], Path(record["folder"]))
            common = {*Result("failed", "", case).to_dict(), *_RECORD}
            return SavedResult(
                saved["status"],
                saved["message"],
                case,
                balances=saved["balances"],
                warnings=read_warnings(saved),
                seconds=saved["seconds"],
                extra={key: item for key, item in saved.items() if key not in common},
                study_tables={name: tables.from_json(table) for name, table in record["tables"].items()},
                files=record.get("files", {}),
                stable=saved.get("stable"),
                saved=saved,
            )
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            raise InputError(f"is not a result that --out or Result.save wrote: {cause}") from None
