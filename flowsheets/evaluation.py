"""Paths and formulas on the numbers of a result, with no model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solidsheet.data.errors import InputError, unknown
from solidsheet.flowsheets.formulas import Formulas, Term
from solidsheet.flowsheets.paths import stream_units
from solidsheet.population.statistics import mass_below
from solidsheet.properties.measures import measure_of
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.unit_models.core.parameters import is_drop

__all__ = ["Evaluation"]


@dataclass
class Evaluation:
    """`values` have their units, by path, and `measures` are the usual ones of each of the `streams`."""

    values: Mapping[str, tuple[Any, str]]
    streams: Mapping[str, Stream]
    measures: Mapping[str, Mapping[str, Any]]
    definitions: Mapping[str, Any]

    def __getitem__(self, text: str) -> Any:
        path = self._formulas.path(text)
        if path is not None or text.isidentifier():
            return self._find(path or text)[0]
        with np.errstate(all="ignore"):
            return float(self._formulas.parse(text).value)

    @cached_property
    def _formulas(self) -> Formulas:
        units = {path.split(".")[1] for path in self.values if path.startswith(("units.", "feeds."))}
        materials = {name for stream in self.streams.values() for _, name, _ in stream.parts()}
        return Formulas(self, self.definitions, [*self.streams, *units, *materials])

    def _find(self, path: str) -> tuple[Any, str]:
        section, name, key = [*path.split(".", 2), "", ""][:3]
        if path in self.values:
            return self.values[path]
        if section != "streams" or name not in self.streams:
            raise unknown("path", path, [*self.values, *(f"streams.{stream}.{key}" for stream in self.streams)])
        found = self.measures[name]
        return found[key] if key in found else measure_of(self.streams[name], key), stream_units(key)

    def term(self, path: str) -> Term:
        """A figure that does not exist, such as the d50 of an empty stream, is NaN."""
        number, units = self._find(path)
        if not isinstance(number, int | float | None):
            raise InputError(f"'{path}' is not a number")
        value = np.float64(np.nan if number is None else number)
        return Term(value, units.removeprefix("delta "), units.startswith("delta ") or is_drop(path))

    def fraction_between(self, stream: str, smallest: float, largest: float) -> float:
        if stream not in self.streams:
            raise unknown("stream", stream, self.streams)
        found = self.streams[stream]
        if not found.solids:
            raise InputError(f"the stream '{stream}' carries no solids")
        whole = found.solids_flow + TRACE
        low, high = (mass_below(found.grid, found.by_class, size, whole) for size in (smallest, largest))
        return (high - low) / whole

    def on_sieve(self, stream: str, side: str, size: float) -> float:
        share = self.fraction_between(stream, *((0.0, size) if side == "passing" else (size, np.inf)))
        return np.nan if self.measures[stream]["mass_fractions"] is None else share
