"""What a unit's equations are written against.

A unit states its model once, in SI units, by calls on a scope. Run on a `Symbols` scope, those calls make
Pyomo variables and constraints. Run on a `Numbers` scope, the same calls work out a starting point.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from solidsheet.population.grid import SizeGrid
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, largest, stack
from solidsheet.unit_models.core.parameters import Settings

__all__ = ["LEVEL_LAG", "Scope", "Shape", "dimensions"]

#: s. A vessel holds its level by `mass + LEVEL_LAG dmass/dt = holdup`, which has no effect at steady state and
#: keeps a transient's equations of index one.
LEVEL_LAG = 1.0

#: One entry for each index of a variable: a length, or the index's labels.
Shape = Sequence[int | Sequence[str]]


def dimensions(shape: Shape) -> tuple[int, ...]:
    return tuple(axis if isinstance(axis, int) else len(axis) for axis in shape)


class Scope(ABC):
    """A unit's inputs, options and variables by name: ``v.cut_size``, or ``v["size.mean"]``."""

    def __init__(self, settings: Settings, inlets: Mapping[str, Stream]) -> None:
        self.settings = settings
        self.inlets = dict(inlets)
        self.outlets: dict[str, Stream] = {}
        self.values: dict[str, Value] = {}
        self.peaks: dict[str, np.ndarray] = {}
        self.materials = settings.context.materials

    def __getitem__(self, name: str) -> Value:
        return self.values[name] if name in self.values else self.settings.options[name]

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_") or "values" not in self.__dict__:
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"the unit has no input, option or variable '{name}'") from None

    @property
    def inlet(self) -> Stream:
        """The stream into a unit with one inlet."""
        return self.inlets["inlet"]

    def has(self, name: str) -> bool:
        """Whether an optional input, option or variable is there."""
        return name in self.values or f"{name}.1" in self.values or self.settings.options.get(name) is not None

    def table(self, name: str = "") -> dict[str, Value]:
        """Everything under a dotted name, by the rest of its name; with no name, everything."""
        items, prefix = {**self.settings.options, **self.values}, name and f"{name}."
        return {key.removeprefix(prefix): item for key, item in items.items() if key.startswith(prefix)}

    def vector(self, name: str) -> np.ndarray:
        """An input that may be a list, as an array."""
        return stack(self[name]) if name in self.values else stack(*self.table(name).values())

    def records(self, name: str) -> list[dict[str, Value]]:
        """A list of tables."""
        return [self.table(f"{name}.{k + 1}") for k in range(self.settings.options[name])]

    @abstractmethod
    def unknown(
        self,
        name: str,
        units: str = "",
        doc: str = "",
        shape: Shape = (),
        *,
        start: Value = 1.0,
        lower: float | None = None,
        upper: float | None = None,
        nominal: float = 0.0,
        size: float = 0.0,
    ) -> Value:
        """A variable that `equation`s determine, starting at `start` unless the unit's `guess` sets it.

        It is scaled by its largest starting value, or by `nominal` if that is more; `size` is another name for
        `nominal`. A name among the unit's inputs or RESULTS needs no units or doc.
        """

    @abstractmethod
    def equation(self, name: str, left: Value, right: Value = 0.0) -> None:
        """left = right, for scalars or element by element."""

    @abstractmethod
    def define(
        self, name: str, expression: Value, units: str = "", doc: str = "", size: float = 0.0, *, nominal: float = 0.0
    ) -> Value:
        """A variable equal to an expression.

        Define a long sum before multiplying or dividing by it: that keeps the derivatives sparse.
        """

    @abstractmethod
    def solve(
        self, name: str, residual: Callable[[Value], Value], low: float, high: float, units: str = "", doc: str = ""
    ) -> Value:
        """A scalar between `low` and `high` that makes `residual` zero."""

    @abstractmethod
    def estimate(self, name: str, expression: Callable[[], Value]) -> None:
        """Start one of a OneOf's inputs, unless it is the one given. Adds no equation."""

    @abstractmethod
    def quantile(self, name: str, grid: SizeGrid, mass: Value, whole: Value, share: float) -> Value:
        """A variable for the size below which `share` of `mass` lies. `whole` is its sum, as a variable."""

    @abstractmethod
    def inventory(
        self, name: str, units: str = "", doc: str = "", shape: Shape = (), *, start: Value = 1.0
    ) -> tuple[Value, Value]:
        """A variable that accumulates, and its rate of change, which is zero at steady state."""

    @abstractmethod
    def outlet(self, role: str, stream: Stream) -> Stream:
        """Say what leaves by a port. Returns that stream in terms of the port's own variables."""

    @abstractmethod
    def result(self, name: str, expression: Value) -> None:
        """Report one of the unit's RESULTS. It enters the solve only if a limit or objective uses it."""

    def peak(self, name: str, values: np.ndarray) -> None:
        """Report the largest of `values` as a result. An upper limit on it holds for each of them."""
        self.peaks[name] = values.ravel()
        self.result(name, largest(values))

    def energy_input(self, power: Value) -> None:
        """Declare the heat and work that enter from outside, in W, for the flowsheet's energy balance."""
        self.result("energy_input", power)
