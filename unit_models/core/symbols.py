"""A unit's equations run on Pyomo variables, which builds the model at one point in time."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from idaes.core import UnitModelBlockData
from pyomo.core.base.block import BlockData
from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.var import VarData
from pyomo.core.expr import EqualityExpression
from pyomo.dae import DerivativeVar
from pyomo.environ import Constraint, Expression, Set, Var

from solidsheet.data.quantities import pyomo_units
from solidsheet.population import statistics
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.properties.variables import in_si
from solidsheet.solver.functions import Value, as_array
from solidsheet.unit_models.core.scope import Scope, Shape, dimensions

__all__ = ["Entry", "Symbols", "component_name"]


def component_name(name: str) -> str:
    """The Pyomo name of an input or variable: "size.mean" is `size_mean`."""
    return name.replace(".", "_")


@dataclass
class Entry:
    """One of a unit's variables at one time."""

    variables: list[VarData]
    shape: tuple[int, ...] = ()
    #: The least value that it is scaled by.
    nominal: float = 0.0
    #: For an inventory, its rates of change: fixed at zero, or derivatives in a dynamic flowsheet.
    rates: list[VarData] = field(default_factory=list)

    def shaped(self, flat: np.ndarray) -> Value:
        return flat.reshape(self.shape) if self.shape else flat[0]


class Symbols(Scope):
    """Variables go on the unit, with time as their first index. Constraints go on `block`."""

    def __init__(self, unit: UnitModelBlockData, block: BlockData, time: float) -> None:
        states = {role: unit.inlet_states[role][time].symbols() for role in unit.settings.inlets}
        super().__init__(unit.settings, states)
        self._unit, self._block, self._time = unit, block, time
        self._times = unit.flowsheet().time
        self._declared = {result.name: result for result in unit.RESULTS} | self.settings.inputs
        self.entries: dict[str, Entry] = {}
        self.results: dict[str, ExpressionData] = {}
        for name, declared in self.settings.inputs.items():
            lower, upper = declared.bounds
            self.unknown(name, lower=lower, upper=upper)
            variable = self.entries[name].variables[0]
            first = variable.parent_component()[self._times.first()]
            variable.set_value(self.settings.values[name] if variable is first else first.value)
            variable.fixed = variable.value is not None if variable is first else first.fixed

    def _indexed(self, name: str, shape: Shape, make: Callable[..., Var]) -> list[VarData]:
        axes = [range(axis) if isinstance(axis, int) else list(axis) for axis in shape]
        if self._unit.component(name) is None:
            self._unit.add_component(name, make(self._times, *axes))
        component = self._unit.component(name)
        return [component[(self._time, *index)] for index in itertools.product(*axes)]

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
        if name in self._declared:
            units, doc = self._declared[name].units, self._declared[name].doc
        if name not in self.entries:
            kinds = {"units": pyomo_units(units), "doc": doc, "bounds": (lower, upper), "initialize": None}
            variables = self._indexed(component_name(name), shape, lambda *sets: Var(*sets, **kinds))
            entry = self.entries[name] = Entry(variables, dimensions(shape), nominal or size)
            self.values[name] = entry.shaped(in_si(variables))
        elif name not in self.settings.inputs:
            raise ValueError(f"{self._unit.name} declares the variable '{name}' twice")
        return self.values[name]

    def equation(self, name: str, left: Value, right: Value = 0.0) -> None:
        if not isinstance(left, np.ndarray) and not isinstance(right, np.ndarray):
            self._block.add_component(component_name(name), Constraint(expr=EqualityExpression((left, right))))
            return
        left, right = np.broadcast_arrays(*(np.asarray(as_array(side), dtype=object) for side in (left, right)))
        if left.size:
            axes = [range(length) for length in left.shape]
            rule = lambda _, *index: EqualityExpression((left[index], right[index]))  # noqa: E731
            self._block.add_component(component_name(name), Constraint(*axes, rule=rule))

    def define(
        self, name: str, expression: Value, units: str = "", doc: str = "", size: float = 0.0, *, nominal: float = 0.0
    ) -> Value:
        shape = expression.shape if isinstance(expression, np.ndarray) else ()
        variable = self.unknown(name, units, doc, shape, nominal=nominal or size)
        self.equation(f"{name}_definition", variable, expression)
        return variable

    def solve(
        self, name: str, residual: Callable[[Value], Value], low: float, high: float, units: str = "", doc: str = ""
    ) -> Value:
        variable = self.unknown(name, units, doc, lower=low, upper=high)
        self.equation(f"{name}_equation", residual(variable))
        return variable

    def estimate(self, name: str, expression: Callable[[], Value]) -> None:
        pass

    def quantile(self, name: str, grid: SizeGrid, mass: Value, whole: Value, share: float) -> Value:
        doc = f"Size below which {share:.0%} of the mass lies"
        size = self.unknown(name, "m", doc, lower=grid.edges[0], upper=grid.edges[-1])
        self.equation(f"{name}_definition", *statistics.quantile_equation(grid, mass, size, whole + TRACE, share))
        return size

    def inventory(
        self, name: str, units: str = "", doc: str = "", shape: Shape = (), *, start: Value = 1.0
    ) -> tuple[Value, Value]:
        amount, dynamic = self.unknown(name, units, doc, shape), self._unit.config.dynamic
        entry = self.entries[name]
        component = entry.variables[0].parent_component()
        kinds = {"units": component.get_units() / pyomo_units("s"), "initialize": 0.0}

        def make(*sets: Set) -> Var:
            if dynamic:
                return DerivativeVar(component, wrt=self._times, **kinds)
            return Var(*sets, doc=f"Rate of change of {name}", **kinds)

        entry.rates = self._indexed(f"{component_name(name)}_accumulation", shape, make)
        for rate in entry.rates:
            rate.fixed = not dynamic
        return amount, entry.shaped(in_si(entry.rates))

    def outlet(self, role: str, stream: Stream) -> Stream:
        state = self._unit.outlet_states[role][self._time]
        port, stream = state.symbols(), stream.padded(state.params.contents)
        for name, flows in port.solids.items():
            self.equation(f"{role}_solid_{name}", flows, stream.solids[name])
        for phase in ("liquid", "gas"):
            for name, flow in getattr(port, phase).items():
                self.equation(f"{role}_{phase}_{name}", flow, getattr(stream, phase)[name])
        self.equation(f"{role}_temperature", port.temperature, stream.temperature)
        self.equation(f"{role}_pressure", port.pressure, stream.pressure)
        self.outlets[role] = port
        return port

    def result(self, name: str, expression: Value) -> None:
        declared, key = self._declared[name], component_name(name)
        if self._unit.component(key) is None:
            self._unit.add_component(key, Expression(self._times, doc=declared.doc))
        self._unit.component(key)[self._time] = expression * pyomo_units(declared.units)
        self.results[name], self.values[name] = self._unit.component(key)[self._time], expression
