"""The state block: a stream's variables, and measures of it that are built when first asked for.

The state is extensive (flows, not fractions), so an empty class or stream divides by nothing. Flows have
no bounds, since an empty class would sit on one; solutions are checked for negative flows instead.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partialmethod
from typing import TYPE_CHECKING

import numpy as np
from idaes.core import (
    EnergyBalanceType,
    MaterialBalanceType,
    MaterialFlowBasis,
    StateBlock,
    StateBlockData,
    declare_process_block_class,
)
from idaes.core.initialization.initializer_base import InitializerBase
from idaes.core.util.initialization import fix_state_vars, revert_state_vars
from pyomo.core.base.var import VarData
from pyomo.dae import ContinuousSet
from pyomo.environ import Constraint, Expression, Reference, Set, Var, value
from pyomo.environ import units as pyunits
from pyomo.network import Port

from solidsheet.data.quantities import pyomo_units
from solidsheet.population import statistics
from solidsheet.properties.materials import REFERENCE_TEMPERATURE
from solidsheet.properties.measures import MEASURES, describe, find_measure, quantile_share
from solidsheet.properties.stock import require_sizes_kept
from solidsheet.properties.stream import ATMOSPHERE, TRACE, TRACE_CAPACITY, Stream
from solidsheet.properties.variables import assign, in_si, numbers_of
from solidsheet.solver.functions import Value

__all__ = ["ON_DEMAND", "ParticleState"]

if TYPE_CHECKING:
    ParticleState: type[_ParticleStates]

ON_DEMAND = (*MEASURES, "d10", "d50", "d80", "d90", "span")


class _StateInitializer(InitializerBase):
    """Scales the states, and works out their measures. That needs no solver."""

    def initialization_routine(self, model: StateBlock) -> None:
        for state in model.values():
            state.load(state.numbers())


class _ParticleStates(StateBlock):
    default_initializer = _StateInitializer

    def fix_initialization_states(self) -> None:
        fix_state_vars(self)

    def initialize(
        self, state_args: Mapping[str, object] | None = None, hold_state: bool = False, **_: object
    ) -> dict[tuple, bool] | None:
        """What a stock unit's `initialize` calls. With `hold_state`, returns the flags for `release_state`."""
        flags = fix_state_vars(self, state_args)
        _StateInitializer().initialization_routine(self)
        if hold_state:
            return flags
        self.release_state(flags)
        return None

    def release_state(self, flags: dict[tuple, bool] | None, outlvl: int = 0) -> None:
        """Free what `initialize` fixed."""
        if flags is not None:
            revert_state_vars(self, flags)

    def _return_phase_component_set(self) -> Set:
        return self.params.get_balanced_set()

    def build_port(self, doc: str | None = None, slice_index: object = None, index: object = None) -> tuple[Port, list]:
        """At steady state no time is added later, so a port can list its variables. That is far quicker than slices."""
        if slice_index is not None or isinstance(self.index_set(), ContinuousSet) or self.dim() != 1:
            return super().build_port(doc, slice_index, index)
        port, references = Port(doc=doc), []
        for name in next(iter(self.values())).define_port_members():
            variables = {
                time if key is None else (time, *key) if isinstance(key, tuple) else (time, key): variable
                for time, state in self.items()
                for key, variable in state.component(name).items()
            }
            references.append((Reference(variables), name))
            port.add(references[-1][0], name)
        return port, references


@declare_process_block_class("ParticleState", block_class=_ParticleStates)
class ParticleStateData(StateBlockData):
    """One stream at one time. `d50`, `solids_flow` and the other measures are attributes."""

    def build(self) -> None:
        super().build()
        params, flow = self.params, {"units": pyunits.kg / pyunits.s, "initialize": 0.0}
        if params.contents.solids:
            require_sizes_kept(self)
            self.flow_mass_solid = Var(
                params.size_classes, params.solid_components, doc="Solids by class and component", **flow
            )
        if params.contents.liquid:
            self.flow_mass_liquid = Var(params.liquid_components, doc="Liquid by component", **flow)
        if params.contents.gas:
            self.flow_mass_gas = Var(params.gas_components, doc="Gas by component", **flow)
        self.temperature = Var(initialize=REFERENCE_TEMPERATURE, bounds=(100, 4000), units=pyunits.K, doc="Temperature")
        self.pressure = Var(initialize=ATMOSPHERE, bounds=(1, None), units=pyunits.Pa, doc="Pressure")
        self._measured: list[tuple[Var, Callable[[Stream], float]]] = []

    def groups(self) -> list[list[VarData]]:
        """The state variables: each solid's classes, each liquid, each gas, temperature, pressure."""
        contents = self.params.contents
        solids = list(self.flow_mass_solid.values()) if contents.solids else []
        return [
            *(solids[k :: len(contents.solids)] for k in range(len(contents.solids))),
            *([self.flow_mass_liquid[name]] for name in contents.liquid),
            *([self.flow_mass_gas[name]] for name in contents.gas),
            [self.temperature],
            [self.pressure],
        ]

    def stream_from(self, arrays: list[np.ndarray]) -> Stream:
        """A stream from one array for each of `groups`."""
        contents, rest = self.params.contents, iter(arrays)
        return Stream(
            contents.grid,
            self.params.materials,
            {name: next(rest) for name in contents.solids},
            {name: next(rest)[0] for name in contents.liquid},
            {name: next(rest)[0] for name in contents.gas},
            next(rest)[0],
            next(rest)[0],
        )

    def symbols(self) -> Stream:
        """The stream as Pyomo expressions in SI units."""
        return self.stream_from([in_si(group) for group in self.groups()])

    def numbers(self) -> Stream:
        """The stream's current values."""
        return self.stream_from([numbers_of(group) for group in self.groups()])

    def load(self, stream: Stream, least_flow: float = 0.0) -> None:
        """Start and scale the free variables. No flow is taken to be of a scale below `least_flow`."""
        stream = stream.padded(self.params.contents)
        flows = [*stream.solids.values(), *stream.liquid.values(), *stream.gas.values()]
        least = max(least_flow, 1e-4 * float(np.nan_to_num(stream.total_flow)))
        for group, values in zip(self.groups(), [*flows, stream.temperature, stream.pressure], strict=True):
            assign(group, values, least / len(group))
        for variable, function in self._measured:
            self._start(variable, function(stream), least)

    def measure(self, name: str) -> Var:
        """The variable for a measure: any of ON_DEMAND, any dNN, or one component as in "gas.water"."""
        if name in ("temperature", "pressure"):
            return self.component(name)
        key = name.replace(".", "_of_")
        if self.component(key) is not None:
            return self.component(key)
        stream, share = self.symbols(), quantile_share(name)
        if share is not None:
            return self._quantile(key, share, stream)
        if name == "span":
            d10, d50, d90 = sizes = [self.measure(size) for size in ("d10", "d50", "d90")]
            low, middle, high = in_si(sizes)
            return self._add(key, "", "(d90 - d10)/d50", high - low, middle, lambda _: value((d90 - d10) / d50))
        found = find_measure(name, stream)
        return self._add(key, found.units, found.doc, *found.ratio(stream), found.of)

    def measures(self) -> Iterator[tuple[Var, tuple[float | None, float | None], Constraint]]:
        """The measures built so far, each with the bounds that it was built with and the equation that defines it."""
        for variable, _ in self._measured:
            name, edges = variable.local_name, self.params.contents.grid.edges
            bounds = (None, None) if quantile_share(name) is None else (edges[0], edges[-1])
            yield variable, bounds, self.component(f"{name}_definition")

    def fraction_between(self, smallest: Value, largest: Value) -> Var:
        """A variable for the mass fraction of the solids between two sizes, in m."""

        def between(stream: Stream, whole: Value, sizes: list[Value]) -> Value:
            low, high = (statistics.mass_below(stream.grid, stream.by_class, size, whole) for size in sizes)
            return high - low

        def number(stream: Stream) -> float:
            whole = stream.solids_flow + TRACE
            return between(stream, whole, [value(smallest), value(largest)]) / whole

        whole = in_si([self.measure("solids_flow")])[0] + TRACE
        mass = between(self.symbols(), whole, [smallest, largest])
        return self._add(f"fraction_{len(self._measured)}", "", "Mass between two sizes", mass, whole, number)

    def _quantile(self, name: str, share: float, stream: Stream) -> Var:
        grid, whole = stream.grid, in_si([self.measure("solids_flow")])[0] + TRACE
        doc = f"Size below which {share:.0%} of the mass lies"
        size = self._variable(name, "m", doc, lambda s: statistics.quantile(grid, s.by_class, share))
        size.bounds = (grid.edges[0], grid.edges[-1])
        below, wanted = statistics.quantile_equation(grid, stream.by_class, in_si([size])[0], whole, share)
        self.add_component(f"{name}_definition", Constraint(expr=below == wanted))
        return size

    def _variable(self, name: str, units: str, doc: str, function: Callable[[Stream], float]) -> Var:
        variable = Var(units=pyomo_units(units), doc=doc)
        self.add_component(name, variable)
        self._measured.append((variable, function))
        stream = self.numbers()
        self._start(variable, function(stream), 1e-4 * stream.total_flow)
        return variable

    def _add(self, name: str, units: str, doc: str, top: Value, bottom: Value, function: Callable) -> Var:
        variable = self._variable(name, units, doc, function)
        self.add_component(f"{name}_definition", Constraint(expr=in_si([variable])[0] * bottom == top))
        return variable

    @staticmethod
    def _start(variable: Var, number: float, least_flow: float) -> None:
        is_flow = variable.get_units() is pyomo_units("kg/s")
        assign([variable], number, least_flow if is_flow else 1e-6)

    def define_state_vars(self) -> dict[str, Var]:
        names = ("flow_mass_solid", "flow_mass_liquid", "flow_mass_gas", "temperature", "pressure")
        return {name: self.component(name) for name in names if self.component(name) is not None}

    def define_display_vars(self) -> dict[str, Var | Expression]:
        """For reports: the solids by component and their present sizes, in place of a row for each class."""
        shown = self.define_state_vars()
        if self.params.contents.solids:
            totals = {name: self.get_material_flow_terms("solid", name) for name in self.params.contents.solids}
            shown["flow_mass_solid"] = Expression(list(totals), initialize=totals)
            measures = describe(self.numbers())
            for name in ("d10", "d50", "d90"):
                if measures.get(name) is not None:
                    shown[name] = Expression(expr=float(measures[name]) * pyunits.m)
            for item in shown.values():
                item.construct()
        return shown

    def get_material_flow_terms(self, phase: str, component: str) -> Value:
        """The flow of a component: "urea" in all sizes together, or "urea[3]" in one class."""
        if phase == "solid" and component in self.params.class_components:
            return self.flow_mass_solid[self.params.class_components[component]]
        flows = {(p, name): flow for p, name, flow in self.symbols().parts()}
        return flows.get((phase, component), 0.0) * pyomo_units("kg/s")

    def get_enthalpy_flow_terms(self, phase: str) -> Value:
        stream = self.symbols().share(**{"solids" if phase == "solid" else phase: 1})
        return (stream.enthalpy() + TRACE_CAPACITY * (stream.temperature - REFERENCE_TEMPERATURE)) * pyunits.W

    def get_material_flow_basis(self) -> MaterialFlowBasis:
        return MaterialFlowBasis.mass

    def default_material_balance_type(self) -> MaterialBalanceType:
        return MaterialBalanceType.componentPhase

    def default_energy_balance_type(self) -> EnergyBalanceType:
        return EnergyBalanceType.enthalpyTotal


for _name in ON_DEMAND:
    setattr(ParticleStateData, f"_build_{_name}", partialmethod(ParticleStateData.measure, _name))
