"""A unit that is not solidsheet's, such as IDAES's Heater, as the start-up of a flowsheet sees it.

It has no equations on numbers. So each pass estimates its outlets, and then solves its Pyomo equations.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from idaes.core import StateBlock, StateBlockData, UnitModelBlockData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.environ import Var
from pyomo.network import Port
from pyomo.util.subsystems import TemporarySubsystemManager

from solidsheet.properties.state import ParticleStateData
from solidsheet.properties.stream import Stream, combined
from solidsheet.properties.variables import assign
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.square import SquareSystem
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Context, Settings
from solidsheet.unit_models.core.scope import Scope

__all__ = ["StockModel", "StockUnit", "particle_ports"]

#: How far each side of a heat exchanger is taken to go towards the other. A log mean needs them unequal.
_APPROACH = (0.3, 0.2)


def particle_ports(unit: UnitModelBlockData) -> dict[str, StateBlock]:
    """The state block of each of the unit's own ports on ParticleProperties, by the port's name."""
    states = {}
    for port in unit.component_data_objects(Port, descend_into=False):
        state = next((member.parent_block() for member in port.iter_vars()), None)
        if isinstance(state, ParticleStateData):
            owner = state.parent_block()
            if owner is unit or (owner.parent_block() is unit and not isinstance(owner, UnitModelBlockData)):
                states[port.local_name] = state.parent_component()
    return states


class StockUnit:
    """Gives the unit those methods of a ParticleUnit that a start-up calls. A port's role is its name."""

    def __init__(self, unit: UnitModelBlockData, ports: Mapping[str, StateBlock]) -> None:
        self.unit, self.times = unit, list(unit.flowsheet().time)
        first = {name: state[self.times[0]] for name, state in ports.items()}
        self.inlet_states = {k: s for k, s in ports.items() if k != "outlet" and first[k].config.defined_state}
        self.outlet_states = {name: state for name, state in ports.items() if name not in self.inlet_states}
        package = next(iter(ports.values())).params
        context = Context(package.materials, package.contents.grid, python=True)
        self.settings = Settings(context, tuple(self.inlet_states), tuple(self.outlet_states))

    @staticmethod
    def port_name(side: str, role: str) -> str:
        return role

    def component(self, name: str) -> Port:
        return self.unit.component(name)

    def numbers(self, time: float, inlets: Mapping[str, Stream]) -> Numbers:
        """A fresh scope for `StockModel.start`."""
        return _StockNumbers(self, time, inlets)

    def load(self, v: Numbers, time: float) -> None:
        """Start and scale the free variables from the inlets of `v`."""
        self.solve(v.inlets, time)

    def solve(self, inlets: Mapping[str, Stream], time: float) -> dict[str, Stream]:
        """The outlets. They stay estimates if the unit has an input that is specified elsewhere."""
        least = 1e-4 * sum(float(stream.total_flow) for stream in inlets.values())
        if self._takes_lowest_pressure:  # a recycle starts empty, at a pressure that means nothing
            highest = max(stream.pressure for stream in inlets.values())
            inlets = {role: s if s.total_flow > 0 else s.but(pressure=highest) for role, s in inlets.items()}
        for moment in self.times[self.times.index(time) :]:  # the equations of all times are solved together
            for role, state in self.inlet_states.items():
                state[moment].load(inlets[role], least)
            for role, stream in self._estimates(moment).items():
                self.outlet_states[role][moment].load(stream, least)
        model = self._model
        p = model.read_p()
        x = self._with_internals(model.read_x(), p, least)
        if len(model.variables) == len(model.constraints) and all(row.equality for row in model.constraints):
            system = SquareSystem(model)
            root = system.newton(x, p)
            if not root.converged and least > 0:
                root = system.ipopt(x, p, 50)
            if root.converged:
                model.write_x(root.x)
        return {role: state[time].numbers() for role, state in self.outlet_states.items()}

    def floating_pressure(self, recycles: Iterable[str]) -> tuple[VarData, ConstraintData] | None:
        """A steady Mixer's outlet pressure and its equation, if one of these inlets brings that pressure back.

        The lowest of the inlets' pressures is then the outlet's own, so any value below the feeds' would do.
        """
        if not self._takes_lowest_pressure or "outlet" not in self.outlet_states:
            return None
        time = self.times[0]
        pressure = self.outlet_states["outlet"][time].pressure
        returns = any(abs(self.inlet_states[role][time].pressure.value - pressure.value) < 1 for role in recycles)
        return (pressure, self.unit.mixture_pressure[time]) if returns and not pressure.fixed else None

    @property
    def _takes_lowest_pressure(self) -> bool:
        equation = self.unit.component("mixture_pressure")
        return equation is not None and equation.active

    @cached_property
    def _model(self) -> CompiledModel:
        """The unit's equations, with its inlets as parameters."""
        states = [state for block in self.inlet_states.values() for state in block.values()]
        inlets = [variable for state in states for group in state.groups() for variable in group]
        with TemporarySubsystemManager(to_fix=inlets):
            return CompiledModel(self.unit, merge_aliases=False)

    def _estimates(self, time: float) -> dict[str, Stream]:
        """Each outlet as the mixture of the inlets on its side of the unit, or as its share of that."""
        inlets = [state[time] for state in self.inlet_states.values()]
        estimates = {}
        for position, (role, state) in enumerate(self.outlet_states.items()):
            side = [inlet for inlet in inlets if inlet.parent_block() is state.parent_block()]
            if not side or any(inlet.params.contents != state.params.contents for inlet in side):
                estimates[role] = state[time].numbers()
                continue
            streams = [inlet.numbers() for inlet in side]
            weights = [stream.heat_capacity() + 1e-300 for stream in streams]
            temperature = np.average([stream.temperature for stream in streams], weights=weights)
            for other in inlets:
                if other not in side:
                    temperature += _APPROACH[position % 2] * (other.temperature.value - temperature)
            mixture = combined(streams).but(temperature=temperature, pressure=min(s.pressure for s in streams))
            estimates[role] = mixture.share(*(self._split(time, role, phase) for phase in ("solid", "liquid", "gas")))
        return estimates

    def _split(self, time: float, role: str, phase: str) -> float:
        """The share of a phase that a Separator sends to an outlet. Free fractions divide what the fixed ones leave."""
        variable = self.unit.component("split_fraction")
        if not isinstance(variable, Var):
            return 1.0
        keys = {name: (time, name, phase)[: variable.dim()] for name in self.outlet_states}
        fractions = {name: variable[key] for name, key in keys.items() if key in variable}
        if role not in fractions:
            return 1.0 / len(keys)
        if fractions[role].fixed:
            return fractions[role].value
        left = 1.0 - sum(fraction.value for fraction in fractions.values() if fraction.fixed)
        return max(left, 0.0) / sum(not fraction.fixed for fraction in fractions.values())

    def _with_internals(self, x: np.ndarray, p: np.ndarray, least_flow: float) -> np.ndarray:
        """Start and scale the variables outside the states, each from an equation in which it is the last unknown."""
        model = self._model
        internal = np.array([not isinstance(item.parent_block(), StateBlockData) for item in model.variables], bool)
        unknown = internal.copy()
        while unknown.any():
            slopes = model.jacobian.matrix(x, p).tocsr()[:, np.flatnonzero(unknown)]
            rows = np.flatnonzero(np.diff(slopes.indptr) == 1)
            entries = slopes.indptr[rows]
            with np.errstate(all="ignore"):
                steps = model.residual(x, p)[rows] / slopes.data[entries]
            usable = np.isfinite(steps)
            columns, first = np.unique(np.flatnonzero(unknown)[slopes.indices[entries]][usable], return_index=True)
            if not len(columns):
                break
            x[columns] -= steps[usable][first]
            unknown[columns] = False
        typical = {"W": 1e5 * least_flow, "kg*m**2/s**3": 1e5 * least_flow}
        for column in np.flatnonzero(internal):
            variable = model.variables[column]
            assign([variable], x[column], typical.get(str(variable.get_units()), 1.0))
        return x


class _StockNumbers(Numbers):
    def __init__(self, unit: StockUnit, time: float, inlets: Mapping[str, Stream]) -> None:
        super().__init__(unit.settings, inlets, {})
        self.unit, self.time = unit, time


class StockModel(ParticleUnit):
    """Stands for the class of any such unit. It has no checks."""

    @classmethod
    def equations(cls, v: Scope) -> None:
        assert isinstance(v, _StockNumbers)
        v.outlets = v.unit.solve(v.inlets, v.time)
