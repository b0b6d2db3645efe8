"""What all units share: ports, CONFIG, building, starting, scaling and reporting."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, TextIO

import numpy as np
from idaes.core import StateBlock, UnitModelBlockData
from idaes.core.util.config import is_physical_parameter_block
from pyomo.common.config import ConfigValue, ListOf
from pyomo.core.base.block import BlockData
from pyomo.environ import Block, value

from solidsheet.data.errors import InputError, located, unknown
from solidsheet.properties.measures import describe
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import Stream
from solidsheet.properties.variables import assign, numbers_of
from solidsheet.unit_models.core.initializer import UnitInitializer, UnitScaler
from solidsheet.unit_models.core.listing import listing
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import (
    Context,
    Declaration,
    Margin,
    Result,
    Settings,
    members,
    read_settings,
)
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.core.symbols import Symbols

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["MARGIN_TOLERANCE", "ParticleUnit", "Ports"]

MARGIN_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Ports:
    """The inlets or the outlets of a unit, by role. With `numbered`, there are `fewest` or more alike."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    numbered: bool = False
    fewest: int = 2
    #: Other names that a case may use for a role.
    synonyms: Mapping[str, str] = field(default_factory=dict)

    def roles(self, side: str, given: list[str] | None) -> tuple[str, ...]:
        """The roles in use, checked. `side` is "inlet" or "outlet"."""
        if self.numbered:
            return tuple(given or (f"{side}_{number + 1}" for number in range(self.fewest)))
        for role in given or ():
            if role not in self.required + self.optional:
                raise unknown(side, role, self.required + self.optional, role)
        return self.required + tuple(role for role in self.optional if role in (given or ()))


def _unchanged(given: object) -> object:
    return given


class ParticleUnit(UnitModelBlockData):
    """Base of all unit models.

    A unit declares its ports, PARAMETERS and RESULTS, and writes `equations`. If those have unknowns that
    need a better start than a constant, it adds `guess`. In Python each parameter is a keyword of the block,
    and each input is also a variable indexed by time. A port is `inlet` or `outlet`, `inlet_1`, or has its
    role in front, as in `coarse_outlet`.
    """

    INLETS: ClassVar[Ports] = Ports(("inlet",))
    OUTLETS: ClassVar[Ports] = Ports(("outlet",))
    PARAMETERS: ClassVar[tuple[Declaration, ...]] = ()
    RESULTS: ClassVar[tuple[Result, ...]] = ()
    #: Inlets that make no sense without particles.
    NEEDS_SOLIDS: ClassVar[tuple[str, ...]] = ()
    #: Whether its streams are kept apart, so that the solids of one never meet the gas of another.
    HAS_WALL: ClassVar[bool] = False

    default_initializer = UnitInitializer
    default_scaler = UnitScaler

    CONFIG = UnitModelBlockData.CONFIG()
    CONFIG.declare("property_package", ConfigValue(None, is_physical_parameter_block, "For all ports"))
    CONFIG.declare("port_packages", ConfigValue({}, dict, "Other packages for some ports, by port name"))
    CONFIG.declare("inlet_list", ConfigValue(None, ListOf(str), "Optional or numbered inlets in use"))
    CONFIG.declare("outlet_list", ConfigValue(None, ListOf(str), "Optional or numbered outlets in use"))
    CONFIG.declare("settings", ConfigValue(None, _unchanged, "Parameters already read from a case file"))

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.CONFIG = ParticleUnit.CONFIG()
        for parameter in members(cls.PARAMETERS):
            key, _, rest = parameter.name.partition(".")
            if key not in cls.CONFIG:
                cls.CONFIG.declare(key, ConfigValue(None, _unchanged, "A table" if rest else parameter.doc))
        if not any(result.name == "energy_input" for result in cls.RESULTS):
            cls.RESULTS = (*cls.RESULTS, Result("energy_input", "W", "Net heat and work from outside"))

    @classmethod
    def equations(cls, v: Scope) -> None:
        """The model. It runs on Pyomo variables and on numbers, so it may branch on options only."""
        raise NotImplementedError

    @classmethod
    def guess(cls, v: Numbers) -> None:
        """Set the unknowns from the inlets and inputs. It gets empty inlets too, on the first pass of a loop."""

    @classmethod
    def primed(cls, role: str, inlets: Mapping[str, Stream]) -> Stream:
        """What an inlet in a loop carries on the first pass. A unit that would run dry fills its loop here."""
        return inlets[role]

    @classmethod
    def validate(cls, v: Numbers) -> None:
        """Raise InputError if the inputs contradict each other or do not suit what the inlets carry."""

    @classmethod
    def check(cls, v: Numbers) -> None:
        """Look at the unit's own state in a solution, and `warn` or `reject`. The flowsheet audits its outlets."""

    @classmethod
    def prove(cls, v: Numbers) -> None:
        """`reject` a start if a bound shows that the equations, as discretised, have no solution for its inlets."""

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """Whether a law of the unit allows what the audit found at an outlet, as kinetics allow supersaturation."""
        return False

    @classmethod
    def read_margins(cls, v: Numbers) -> None:
        """Reject or warn for each margin that is negative. One that an optimiser holds at zero is inside."""
        for margin in cls.RESULTS:
            if isinstance(margin, Margin) and v.values.get(margin.name, 0.0) < -MARGIN_TOLERANCE:
                if margin.code is None:
                    v.reject(margin.breach(v), "infeasible")
                else:
                    v.warn(margin.breach(v), margin.code)

    @classmethod
    def obstacle(cls, v: Numbers, name: str, target: float) -> str | None:
        """Why a result cannot reach `target`, if the unit knows. An outlet's measure is named "ROLE.MEASURE"."""
        return None

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        """Tables of a solution, by name. Columns are headed "name [SI units]"; the first is the abscissa."""
        return {}

    @classmethod
    def supplies(cls, v: Numbers) -> list[Stream]:
        """What a solution draws from outside without a port, such as fuel, for the flowsheet's balances."""
        return []

    @classmethod
    def start(cls, v: Numbers) -> None:
        """Work out all variables and outlets in NumPy."""
        v.rejection, v.warnings = None, []
        with np.errstate(all="ignore"):
            cls.guess(v)
            cls.equations(v)
            cls.read_margins(v)
        if any(stream.pressure < 1 for stream in v.outlets.values()):
            v.reject("its pressure drop is more than the pressure at its inlet", "infeasible")

    def build(self) -> None:
        super().build()
        config, time = self.config, self.flowsheet().time
        with located("" if config.settings else self.name):
            self.settings: Settings = config.settings or self._read_config()
            self.inlet_states = self._add_ports("inlet", self.settings.inlets)
            self.outlet_states = self._add_ports("outlet", self.settings.outlets)
            #: The variables and results at each time.
            self.symbols: dict[float, Symbols] = {}
            self.balances = Block(time, rule=self._build_at, doc="The unit's constraints at each time")

    def _read_config(self) -> Settings:
        config, package = self.config, self.config.property_package
        if package is None:
            raise InputError("needs a property_package")
        settings = Settings(
            Context(package.materials, package.contents.grid, python=True),
            self.INLETS.roles("inlet", config.inlet_list),
            self.OUTLETS.roles("outlet", config.outlet_list),
        )
        table = {key: config[key] for key in config if key not in ParticleUnit.CONFIG}
        return read_settings(self.PARAMETERS, {k: v for k, v in table.items() if v is not None}, settings)

    @staticmethod
    def port_name(side: str, role: str) -> str:
        """The name of the port with this role."""
        return role if role.startswith(side) else f"{role}_{side}"

    def _add_ports(self, side: str, roles: tuple[str, ...]) -> dict[str, StateBlock]:
        states = {}
        for role in roles:
            name = self.port_name(side, role)
            package = self.config.port_packages.get(name, self.config.property_package)
            states[role] = package.build_state_block(self.flowsheet().time, defined_state=side == "inlet")
            self.add_component(f"{name}_state", states[role])
            self.add_port(name, states[role])
        return states

    def _build_at(self, block: BlockData, time: float) -> None:
        self.symbols[time] = Symbols(self, block, time)
        self.equations(self.symbols[time])

    def numbers(self, time: float, inlets: Mapping[str, Stream] | None = None) -> Numbers:
        """A fresh scope for `start`, with the current values of the inputs."""
        variables = {name: self.symbols[time].entries[name].variables[0] for name in self.settings.inputs}
        inputs: dict[str, float | None] = {}
        for name, variable in variables.items():
            group = self.settings.alternatives.get(name, (name,))
            # An input freed for a design specification or an optimiser still starts the unit.
            known = [key for key in group if variables[key].fixed]
            known += [key for key in group if self.settings.values[key] is not None]
            known += [key for key in group if variables[key].value is not None]
            known, count = list(dict.fromkeys(known)), self.settings.given_counts.get(group, 1)
            if len(known) < count:
                raise InputError(f"too few specifications: fix {' or '.join(group)}", self.name)
            inputs[name] = variable.value if name in known[:count] else None
        if inlets is None:
            inlets = {role: state[time].numbers() for role, state in self.inlet_states.items()}
        return Numbers(self.settings, inlets, inputs)

    def load(self, v: Numbers, time: float) -> None:
        """Start and scale the free variables at one time."""
        streams = [*v.inlets.values(), *v.outlets.values()]
        least = 1e-4 * max(float(np.nan_to_num(stream.total_flow)) for stream in streams)
        for role, state in self.inlet_states.items():
            state[time].load(v.inlets[role], least)
        for role, state in self.outlet_states.items():
            state[time].load(v.outlets[role], least)
        typical = {"kg/s": least, "W": 1e5 * least}
        for name, entry in self.symbols[time].entries.items():
            if entry.variables:
                units = str(entry.variables[0].get_units())
                assign(entry.variables, v.values[name], entry.nominal or typical.get(units, 0.0))

    def solution(self, time: float) -> Numbers:
        """The current values of all variables, ports and results."""
        v = Numbers(self.settings, {role: state[time].numbers() for role, state in self.inlet_states.items()})
        v.outlets = {role: state[time].numbers() for role, state in self.outlet_states.items()}
        symbols = self.symbols[time]
        v.values = {name: entry.shaped(numbers_of(entry.variables)) for name, entry in symbols.entries.items()}
        v.values |= {name: value(result, exception=False) for name, result in symbols.results.items()}
        return v

    def fix_initialization_states(self) -> None:
        for state in self.inlet_states.values():
            state.fix_initialization_states()

    def initialize_build(self, **_: object) -> None:
        self.default_initializer().initialize(self)

    def pprint(self, ostream: TextIO | None = None, verbose: bool = False, prefix: str = "", **keywords: Any) -> None:
        """Print a row for each variable and each equation. `verbose` gives Pyomo's own listing, class by class."""
        if verbose:
            super().pprint(ostream, verbose, prefix, **keywords)
        else:
            print(*(prefix + line for line in listing(self, self.settings.written)), sep="\n", file=ostream)

    def _get_performance_contents(self, time_point: float = 0) -> dict[str, Any]:
        symbols, reported = self.symbols[time_point], {*self.settings.inputs, *(r.name for r in self.RESULTS)}
        variables = {name: entry.variables[0] for name, entry in symbols.entries.items() if name in reported}
        results = {name: result for name, result in symbols.results.items() if name != "energy_input"}
        return {"vars": variables, "exprs": results}

    def _get_stream_table_contents(self, time_point: float = 0) -> pd.DataFrame:
        """A column for each port, and a row for each component and each size that any port has."""
        import pandas as pd

        units = {"temperature": "K", "pressure": "Pa", "d10": "m", "d50": "m", "d90": "m"}
        flows, measures = {}, {}
        for side, states in (("inlet", self.inlet_states), ("outlet", self.outlet_states)):
            for role, state in states.items():
                stream, port = state[time_point].numbers(), self.port_name(side, role)
                flows[port] = {f"{phase} {name}": flow for phase, name, flow in stream.parts()}
                measures[port] = {name: x for name, x in describe(stream).items() if name in units and x is not None}
        table = pd.concat([pd.DataFrame(flows), pd.DataFrame(measures)]).astype(object).fillna("-")
        table.insert(0, "Units", [units.get(name, "kg/s") for name in table.index])
        return table
