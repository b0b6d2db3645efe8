"""A stream's state in SI units, as numbers or as Pyomo expressions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.materials import REFERENCE_TEMPERATURE, Materials, PhaseData
from solidsheet.solver.functions import Value, total

__all__ = ["ATMOSPHERE", "COLDEST", "HOTTEST", "TRACE", "TRACE_CAPACITY", "Contents", "Stream", "added", "combined"]

ATMOSPHERE = 101325.0
#: A flow, in kg/s, too small to matter. Added to a divisor, it keeps an empty stream solvable.
TRACE = 1e-18
#: The same for a flow of heat capacity, in W/K: it gives an empty stream a temperature.
TRACE_CAPACITY = 1e-10
#: K. The range of any stream.
COLDEST, HOTTEST = 100.0, 4000.0


@dataclass(frozen=True)
class Contents:
    """What a stream can carry."""

    grid: SizeGrid
    solids: tuple[str, ...] = ()
    liquid: tuple[str, ...] = ()
    gas: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Stream:
    """Mass flows in kg/s: solids by component and size class, liquid and gas by component.

    Moisture is the solid component "water", so it is resolved by size like any other.
    """

    grid: SizeGrid
    materials: Materials
    solids: Mapping[str, np.ndarray] = field(default_factory=dict)
    liquid: Mapping[str, Value] = field(default_factory=dict)
    gas: Mapping[str, Value] = field(default_factory=dict)
    temperature: Value = REFERENCE_TEMPERATURE
    pressure: Value = ATMOSPHERE

    @property
    def contents(self) -> Contents:
        return Contents(self.grid, *(tuple(sorted(part)) for part in (self.solids, self.liquid, self.gas)))

    @cached_property
    def by_class(self) -> np.ndarray:
        """The flow of each size class, all components together."""
        parts = list(self.solids.values())
        return sum(parts[1:], parts[0]) if parts else np.zeros(len(self.grid))

    @cached_property
    def solid_totals(self) -> dict[str, Value]:
        """The flow of each solid component, all sizes together."""
        return {name: total(flows) for name, flows in self.solids.items()}

    @property
    def solids_flow(self) -> Value:
        return total(self.solid_totals.values())

    @property
    def liquid_flow(self) -> Value:
        return total(self.liquid.values())

    @property
    def gas_flow(self) -> Value:
        return total(self.gas.values())

    @property
    def total_flow(self) -> Value:
        return self.solids_flow + self.liquid_flow + self.gas_flow

    def volume_flow(self, phase: str) -> Value:
        """m3/s of the "solid" or the "liquid", with the volumes of the components added up."""
        flows = self.solid_totals if phase == "solid" else self.liquid
        return total(flow / self.materials[name].density(phase) for name, flow in flows.items())

    def parts(self) -> Iterator[tuple[str, str, Value]]:
        """Phase, component and flow of everything carried."""
        for phase, flows in (("solid", self.solid_totals), ("liquid", self.liquid), ("gas", self.gas)):
            for name, flow in flows.items():
                yield phase, name, flow

    def _data(self) -> Iterator[tuple[PhaseData, Value]]:
        return ((self.materials[name].phase(phase), flow) for phase, name, flow in self.parts())

    def enthalpy(self, temperature: Value = None) -> Value:
        """The enthalpy flow in W, at the stream's own temperature or another."""
        at = self.temperature if temperature is None else temperature
        return total(data.enthalpy(at) * flow for data, flow in self._data())

    def sensible_heat(self, temperature: Value = None) -> Value:
        """The enthalpy flow without heats of formation, which cancel where nothing changes phase."""
        at = self.temperature if temperature is None else temperature
        return total(data.sensible_heat(at) * flow for data, flow in self._data())

    def heat_capacity(self) -> Value:
        """W/K."""
        return total(data.heat_capacity(self.temperature) * flow for data, flow in self._data())

    def but(self, **changes: Any) -> Stream:
        """A copy with some fields replaced."""
        return replace(self, **changes)

    def share(self, solids: Value = None, liquid: Value = None, gas: Value = None) -> Stream:
        """A share of each phase, for solids one value or one for each class. A phase not named is left out."""
        return self.but(
            solids={} if solids is None else {name: flows * solids for name, flows in self.solids.items()},
            liquid={} if liquid is None else {name: flow * liquid for name, flow in self.liquid.items()},
            gas={} if gas is None else {name: flow * gas for name, flow in self.gas.items()},
        )

    def padded(self, contents: Contents) -> Stream:
        """The same stream, with zero flows for the rest of `contents`."""
        if self.solids and self.grid != contents.grid:
            raise InputError(f"solids on {self.grid} cannot pass to {contents.grid}")
        for phase, name, _ in self.parts():
            if name not in getattr(contents, "solids" if phase == "solid" else phase):
                raise InputError(f"the property package has no {phase} '{name}'")
        nothing, zero = np.zeros(len(contents.grid)), np.float64(0.0)
        return self.but(
            grid=contents.grid,
            solids={name: self.solids.get(name, nothing) for name in contents.solids},
            liquid={name: self.liquid.get(name, zero) for name in contents.liquid},
            gas={name: self.gas.get(name, zero) for name in contents.gas},
        )


def added(tables: Iterable[Mapping[str, Value]]) -> dict[str, Value]:
    """Flows by component, added up."""
    result: dict[str, Value] = {}
    for table in tables:
        for name, flow in table.items():
            result[name] = result[name] + flow if name in result else flow
    return dict(sorted(result.items()))


def combined(streams: Sequence[Stream]) -> Stream:
    """All the flows of several streams, at the temperature and pressure of the first."""
    grids = list(dict.fromkeys(stream.grid for stream in streams if stream.solids))
    if len(grids) > 1:
        raise InputError(f"its inlets are on different grids ({grids[0]}; {grids[1]}); put a regrid between")
    return streams[0].but(
        # Without solids, an empty stream's grid goes first: that is a recycle yet to be filled.
        grid=grids[0] if grids else min(streams, key=lambda stream: bool(stream.liquid or stream.gas)).grid,
        solids=added(stream.solids for stream in streams),
        liquid=added(stream.liquid for stream in streams),
        gas=added(stream.gas for stream in streams),
    )
