"""Reads a whole solution, for every stream and unit, in one call of the compiled model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pyomo.core.expr.numeric_expr import NumericValue

from solidsheet.flowsheets.network import Network, Node
from solidsheet.flowsheets.paths import Quantity
from solidsheet.properties.stream import Stream
from solidsheet.unit_models.core.numbers import Numbers

__all__ = ["Readout", "Solution"]


@dataclass(frozen=True)
class Solution:
    """The values of all streams, of all units' variables and results, and of the quantities watched."""

    streams: dict[str, Stream]
    units: dict[Node, Numbers]
    quantities: dict[str, float]
    quantity_units: dict[str, str]

    def value(self, path: str) -> float:
        """A quantity watched, or a unit's own result."""
        if path in self.quantities:
            return self.quantities[path]
        node = next(node for node in self.units if path.startswith(f"{node.path}."))
        return float(self.units[node].values[path.removeprefix(f"{node.path}.")])

    def hard_margins(self) -> dict[str, float]:
        """By path."""
        return {path: self.value(path) for node in self.units for path in node.hard_margins()}

    def obstacles(self, targets: Mapping[str, float]) -> list[str]:
        """What the units know about why results cannot reach these values, given by path."""
        reasons = []
        for node, v in self.units.items():
            places = {f"{node.path}.": "", **{f"streams.{s}.": f"{role}." for role, s in node.outlets.items()}}
            for path, target in targets.items():
                for prefix, local in places.items():
                    reason = path.startswith(prefix) and node.model.obstacle(v, local + path[len(prefix) :], target)
                    reasons += [f"{node.path}: {reason}"] if reason else []
        return reasons


class Readout:
    """`outputs` are the Pyomo components to compile with the model; `read` sorts their values."""

    def __init__(self, network: Network, watched: Mapping[str, Quantity], time: float = 0.0) -> None:
        self.outputs: list[NumericValue] = []
        self._states = {}
        for name in [name for node in network.order for name in node.outlets.values()]:
            node, role = network.source[name]
            state = node.block.outlet_states[role][time]
            self._states[name] = state, [self._add(group) for group in state.groups()]
        self._units = {}
        for node in network.order:
            symbols = node.block.symbols[time]
            places = {name: (self._add(entry.variables), entry.shape) for name, entry in symbols.entries.items()}
            self._units[node] = places | {name: (self._add([r]), ()) for name, r in symbols.results.items()}
        self._si = {path: q.marked_units for path, q in watched.items()}
        #: Where each watched quantity is among the outputs.
        self.rows = {path: self._add([quantity.component]).start for path, quantity in watched.items()}

    def _add(self, components: list[NumericValue]) -> slice:
        self.outputs += components
        return slice(len(self.outputs) - len(components), len(self.outputs))

    def read(self, y: np.ndarray) -> Solution:
        """The solution in the values `y` of the outputs."""
        streams = {name: state.stream_from([y[s] for s in at]) for name, (state, at) in self._states.items()}
        units = {}
        for node, places in self._units.items():
            v = units[node] = Numbers(node.settings, {role: streams[s] for role, s in node.inlets.items()})
            v.outlets = {role: streams[name] for role, name in node.outlets.items()}
            v.values = {name: y[at].reshape(shape)[()] for name, (at, shape) in places.items()}
        return Solution(streams, units, {path: float(y[row]) for path, row in self.rows.items()}, self._si)
