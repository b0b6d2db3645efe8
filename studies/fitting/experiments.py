"""The data of a fit, [[fit.data]], as experiments: inputs to set, and readings to compare with the model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.measured import Table, read_table
from solidsheet.data.quantities import show, to_si
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.solver.square import Root
from solidsheet.studies.core.keys import TEXT, Key, Kind, StudyTable, as_written
from solidsheet.unit_models.core.parameters import Input, Option
from solidsheet.unit_models.laws.size_laws import sieve_keys, sieves

__all__ = [
    "ANALYSIS",
    "FILE_KEYS",
    "MEASUREMENTS",
    "SIEVE",
    "STD",
    "Experiment",
    "Reading",
    "column",
    "data_table",
    "measurements",
    "settings",
    "sieve_analysis",
    "sieved",
    "table_of",
]

STD = Input("std", "", "Standard deviation of a reading", None, above=0)
FILE_KEYS = (
    Key("sheet", TEXT, "Of a workbook with several", None),
    Key("decimal", TEXT, "The decimal mark, where the file leaves it open", None),
)


def data_table(kind: str, *keys: Key | Input | Option) -> StudyTable:
    """The keys of one kind of data, with those that all kinds have."""
    return StudyTable(
        f"[[fit.data]], {kind}",
        Key("kind", as_written(f"`{kind}`"), "The kind of data"),
        Key("name", TEXT, "For tables and plots", None),
        Key("set", as_written("values by path"), "Inputs that held during the experiment", {}),
        *keys,
    )


ANALYSIS = StudyTable("[fit.growth.bed] and [fit.growth.seeds]", *sieve_keys())
SIEVE = data_table("sieve", Key("stream", TEXT, "The stream that was sieved"), *sieve_keys(), STD)
_TABLE = Kind("a table by path", lambda raw, _: checked_table(raw))
MEASUREMENTS = data_table(
    "measurements",
    Key("measured", _TABLE, "Readings of results or formulas. A list means replicates", None),
    Key("file", TEXT, "A table with a run in each row and a path over each column, in place of `measured`", None),
    *FILE_KEYS,
    Key("columns", Kind("a table by header", _TABLE.read), "The path of each column that has another header", {}),
    Key("std", _TABLE, "Standard deviations. For a quantity with units, a percentage is of the reading", {}),
)


@dataclass(frozen=True)
class Reading:
    """One measured value in SI units. Readings of a `series` share a plot, against `at`, and a default weight."""

    quantity: Quantity
    value: float
    std: float | None
    series: str
    at: float
    at_units: str = ""
    is_fraction: bool = False  # of a stream's mass, so its default weight does not depend on its value


@dataclass(eq=False)
class Experiment:
    """Readings taken with the inputs `settings`."""

    name: str
    flowsheet: Flowsheet
    settings: dict[str, float]
    readings: list[Reading]
    warnings: list[str] = field(default_factory=list)
    root: Root | None = None


def settings(flowsheet: Flowsheet, table: Mapping[str, Any]) -> dict[str, float]:
    """The `set` of a data table, in SI units."""
    found = {}
    for key, raw in checked_table(table["set"], key="set").items():
        with located(f"set.{key}"):
            for path in flowsheet.paths.expand(key):
                flowsheet.input_variable(path)
                found[path] = flowsheet.paths[path].convert(raw)
    return found


def _spread(raw: object, units: str, number: float) -> float | None:
    """A standard deviation. For a quantity with units, a percentage is of the reading `number`."""
    if raw is None:
        return None
    with located("std"):
        relative = units and isinstance(raw, str) and raw.strip().endswith("%")
        std = to_si(raw, "") * abs(number) if relative else to_si(raw, units, difference=True)
        if std <= 0:
            raise InputError("must be above zero")
    return std


def table_of(flowsheet: Flowsheet, table: Mapping[str, Any]) -> Table:
    """The `file` of a data table."""
    options = {key.name: table[key.name] for key in FILE_KEYS}
    return read_table(flowsheet.case.folder / table["file"], **options)


def column(data: Table, name: str, kind: str | Quantity, gaps: bool = False) -> np.ndarray:
    """A column in SI units, with NaN for any gaps. `kind` is those units, or the quantity that it holds."""
    own, numbers = data.units[data.find(name)], data.numbers(name, gaps=gaps).tolist()
    units, convert = (kind, partial(to_si, si=kind)) if isinstance(kind, str) else (kind.units, kind.convert)
    if units and not own:
        raise InputError(f"has no unit; put it in the header, as in '{name} [{units}]'", f"column '{name}'", data.file)
    values = []
    for line, number in zip(data.frame.index, numbers, strict=True):
        with located(f"line {line}, column '{name}'", data.file):
            values.append(np.nan if np.isnan(number) else convert(f"{number!r} {own}"))
    return np.array(values)


def sieve_analysis(law: Mapping[str, Any]) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The edges, mass fractions and warnings of a checked table that has a `file`, or `edges` and `shares`."""
    edges, shares = sieves(law)
    return edges, shares / shares.sum(), list(getattr(law["file"], "warnings", ()))


def sieved(flowsheet: Flowsheet, name: str, table: Mapping[str, Any]) -> list[Experiment]:
    """kind = "sieve": the mass passing each sieve of an analysis of a stream."""
    edges, shares, warnings = sieve_analysis(table)
    stream, std = table["stream"], table["std"]
    with located("stream"):
        readings = [
            Reading(flowsheet.paths.between(stream, 0.0, edge), passing, std, f"{name}: passing", edge, "m", True)
            for edge, passing in zip(edges[1:-1].tolist(), np.cumsum(shares).tolist(), strict=False)
        ]
    if not readings:
        raise InputError(f"has no sieve between {show(edges[0], 'm')} and {show(edges[-1], 'm')} to compare")
    return [Experiment(name, flowsheet, settings(flowsheet, table), readings, warnings)]


def measurements(flowsheet: Flowsheet, name: str, table: Mapping[str, Any]) -> list[Experiment]:
    """kind = "measurements": values by path, or a file with one run a row and one path a column."""
    if (table["measured"] is None) == (table["file"] is None):
        raise InputError("needs either measured or file")
    common, stds = settings(flowsheet, table), table["std"]

    def reading(path: str, number: float, at: float, at_units: str = "") -> Reading:
        quantity = flowsheet.paths[path]
        return Reading(quantity, number, _spread(stds.get(path), quantity.units, number), path, at, at_units)

    if table["measured"] is not None:
        readings = []
        for path, values in table["measured"].items():
            with located(f"measured.{path}"):
                listed = values if isinstance(values, list) else [values]
                readings += [reading(path, flowsheet.paths[path].convert(item), np.nan) for item in listed]
        checked_table(stds, table["measured"], key="std")
        return [Experiment(name, flowsheet, common, readings)]

    data = table_of(flowsheet, table)
    headed = {
        header: header for header in data.units if header.startswith(("units.", "feeds.", "streams.", "quantities."))
    }
    mapped = {data.find(header): path for header, path in table["columns"].items()}
    inputs: dict[str, np.ndarray] = {}
    results: dict[str, np.ndarray] = {}
    for header, path in (headed | mapped).items():
        with located(f"column '{header}'", data.file):
            quantity = flowsheet.paths[path]
        if quantity.path in flowsheet.inputs():
            inputs[quantity.path] = column(data, header, quantity)
        else:  # noise may put a reading outside the range of what it measures
            results[path] = column(data, header, replace(quantity, declared=None), gaps=True)
    if not results:
        raise InputError(
            "has no column of results; head each column with a path, or name its path under columns", "file"
        )
    checked_table(stds, results, key="std")
    skipped = [f"the column '{header}' is not used" for header in data.units if header not in headed | mapped]
    axis = next(iter(inputs), None)
    experiments = []
    for row, line in enumerate(data.frame.index):
        given = {path: float(values[row]) for path, values in inputs.items()}
        at = (given[axis], flowsheet.paths[axis].marked_units) if axis else (np.nan, "")
        readings = [reading(path, values[row], *at) for path, values in results.items() if not np.isnan(values[row])]
        experiments.append(Experiment(f"{name}, line {line}", flowsheet, common | given, readings))
    experiments[0].warnings += [*data.warnings, *skipped]
    return experiments
