"""Paths, such as `units.upper.cut_size` and `streams.product.d50`, and what they name in the model."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData
from pyomo.environ import Block, Expression, Var, value

from solidsheet.data.assumptions import assume, assumptions
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import in_writing, pyomo_units, read_quantity, show
from solidsheet.flowsheets.case import is_constant
from solidsheet.flowsheets.formulas import Formulas, Term, quoted
from solidsheet.flowsheets.network import Network
from solidsheet.properties.measures import MEASURES, phase_needed, quantile_share, sieve_name
from solidsheet.properties.state import ParticleStateData
from solidsheet.properties.variables import in_si
from solidsheet.solver.functions import Value, is_symbolic
from solidsheet.unit_models.core.parameters import Input, is_drop, measured

__all__ = ["Paths", "Quantity", "stream_units"]

_SECTIONS = ("units", "feeds", "streams", "quantities")
_STATE_UNITS = {"temperature": "K", "pressure": "Pa", "span": ""}


def stream_units(key: str) -> str:
    """The SI units of a stream's measure."""
    if quantile_share(key) is not None:
        return "m"
    return MEASURES[key].units if key in MEASURES else _STATE_UNITS.get(key, "kg/s")


@dataclass(frozen=True, eq=False)
class Quantity:
    """What a path or formula stands for. `component` is a Pyomo variable or expression."""

    path: str
    units: str
    component: VarData | Expression
    #: The declaration, if it is an input; with it the range of values that make sense.
    declared: Input | None = None
    difference: bool = False  # of temperatures or of pressures
    #: If it is the largest of many values, those, in SI numbers.
    parts: tuple[Value, ...] = ()

    @property
    def value(self) -> float:
        return value(self.component)

    @property
    def in_si(self) -> Value:
        """The component without its units."""
        return self.component / pyomo_units(self.units)

    @property
    def bounds(self) -> tuple[float, float]:
        """The values between which it makes sense."""
        return self.declared.bounds if self.declared else (-math.inf, math.inf)

    @property
    def marked_units(self) -> str:
        """Its SI units, with "delta K" for a difference of temperatures."""
        return "delta K" if self.difference and self.units == "K" else self.units

    def show(self, number: float | None) -> str:
        """An SI value as an engineer would write it."""
        return show(number, self.units, self.difference, self.path)

    def written(self, number: float) -> str | float:
        """An SI value as a case file would hold it."""
        return in_writing(number, self.units)

    def convert(self, raw: object, bare: bool = False) -> float:
        """A value for it, in SI units. `bare` allows a plain number."""
        if self.declared is not None:
            return self.declared.convert(raw, bare)
        return measured(self.path, raw, self.units, bare, self.difference)


class Paths:
    """Resolves paths and formulas at one time. What is built for them stays in the model."""

    def __init__(self, network: Network, fs: BlockData, definitions: Mapping[str, Any], time: float = 0.0) -> None:
        self._network, self._definitions, self._time = network, definitions, time
        self._nodes = {node.path: node for node in network.nodes}
        self._found: dict[str, Quantity] = {}
        self._assumed: dict[str, list[str]] = {}
        names = [*network.source, *(node.name for node in network.nodes), *network.nodes[0].settings.context.materials]
        self._formulas = Formulas(self, definitions, names)
        #: What `define` and `label` made. Another flowsheet cannot resolve these.
        self.labels: set[str] = set()
        #: The measures of each stream that have been asked for.
        self.measured: dict[str, list[str]] = {}
        self._block = Block()
        fs.add_component("quantities" if fs.component("quantities") is None else f"quantities_{time}", self._block)

    def __len__(self) -> int:
        """How many stream measures and formulas have been resolved. Each may have added an equation."""
        return sum(quantity.path.partition(".")[0] not in ("units", "feeds") for quantity in self._found.values())

    def __iter__(self) -> Iterator[str]:
        """The paths and formulas resolved so far, in order."""
        return iter([text for text in self._found if text not in self.labels])

    def __contains__(self, text: str) -> bool:
        """Whether a path has been resolved already."""
        return text in self._found

    def __getitem__(self, text: object) -> Quantity:
        if not isinstance(text, str):
            raise InputError(f"expected a path such as 'streams.product.d50', not {text!r}")
        written, text = text, self.canonical(text)
        if text not in self._found:
            with assumptions() as self._assumed[text]:
                self._found[text] = self._resolve(text, self._formulas.path(written) is not None)
        assume(*self._assumed.get(text, ()))
        return self._found[text]

    def canonical(self, text: str) -> str:
        """A path without quotes around its names, and a formula as it is."""
        return text if text in self._found else self._formulas.path(text) or text

    def inputs(self) -> list[str]:
        """The paths of all inputs that the case specifies, defaults included."""
        given = [
            f"{node.path}.{name}"
            for node in self._nodes.values()
            for name, number in node.settings.values.items()
            if number is not None
        ]
        return given + [path for name in self._definitions if self[path := f"quantities.{name}"].declared]

    def expand(self, path: str) -> list[str]:
        """The items of an input that is a list; any other path as it is."""
        path = self.canonical(path) if isinstance(path, str) else path
        return [item for item in self.inputs() if item.removeprefix(f"{path}.").isdigit()] or [path]

    def _resolve(self, text: str, is_path: bool) -> Quantity:
        section, name, rest = [*text.split(".", 2), "", ""][:3]
        # A misspelt name may hold a space, and should get a suggestion.
        plain = is_path or (re.fullmatch(r"[\w.]*", rest) and not name.endswith(_SECTIONS))
        if section in ("units", "feeds") and plain and rest:
            return self._of_unit(text, section, name, rest)
        if section == "streams" and plain and rest:
            return self._of_stream(text, name, rest)
        if section == "quantities" and is_path:
            return self._defined(text, text.partition(".")[2])
        if is_path or re.fullmatch(r"[\w.]*", text):
            if section in ("units", "feeds", "streams"):
                raise InputError(f"'{text}' is incomplete; a path is like {section}.NAME.QUANTITY")
            raise unknown("start of a path", section, _SECTIONS)
        return self._formula(text, text)

    def _of_unit(self, path: str, section: str, name: str, key: str) -> Quantity:
        node = self._nodes.get(f"{section}.{name}")
        if node is None:
            names = [item.name for item in self._nodes.values() if item.path.startswith(section)]
            raise unknown(section[:-1], name, names)
        symbols, inputs = node.block.symbols[self._time], node.settings.inputs
        if key in inputs:
            variable = symbols.entries[key].variables[0]
            return Quantity(path, inputs[key].units, variable, inputs[key], inputs[key].difference or is_drop(key))
        results = {result.name: result for result in node.model.RESULTS if result.name in symbols.values}
        if key in node.settings.options:
            raise InputError(f"'{key}' is an option that shapes the equations, not a number in them")
        if key not in results:
            raise unknown(f"input or result of {node.path}", key, [*inputs, *results])
        component = symbols.results[key] if key in symbols.results else symbols.entries[key].variables[0]
        parts = tuple(symbols.peaks.get(key, ()))
        return Quantity(path, results[key].units, component, None, results[key].difference or is_drop(key), parts)

    def state(self, stream: str) -> ParticleStateData:
        """The state block of a stream."""
        if stream not in self._network.source:
            raise unknown("stream", stream, self._network.source)
        node, role = self._network.source[stream]
        return node.block.outlet_states[role][self._time]

    def _of_stream(self, path: str, name: str, key: str) -> Quantity:
        state = self.state(name)
        needs = phase_needed(key)
        if needs and not getattr(state.params.contents, needs):
            raise InputError(f"the stream '{name}' carries no {needs}, so it has no {key}")
        variable = state.measure(key)
        self.measured.setdefault(name, []).append(key)
        return Quantity(path, stream_units(key), variable)

    def _defined(self, path: str, name: str) -> Quantity:
        if name not in self._definitions:
            raise unknown("quantity", name, self._definitions)
        raw = self._definitions[name]
        with located(path):
            if not is_constant(raw):
                return self._formula(path, raw)
            number, units, difference = self._formulas.constant(path)
            # A formula may take the zero off a level in degC. "10 K" in its place would then be a wrong difference.
            on_scale = units == "K" and not difference and read_quantity(raw)[1].zero
            coldest = min(number, 100.0) if on_scale else None
            declared = Input(path, units, "A constant of the case", at_least=coldest, difference=difference)
            variable = Var(initialize=declared.convert(number, bare=True), units=pyomo_units(units))
        self._block.add_component(f"constant_{name}", variable)
        variable.fix()
        return Quantity(path, units, variable, declared, difference)

    def define(self, label: str, expression: Value, units: str) -> Quantity:
        """Give a label, which then serves as a path, to an expression in SI numbers."""
        if label not in self._found:
            component = Expression(expr=expression * pyomo_units(units))
            self._block.add_component(f"defined_{len(self._found)}", component)
            self.label(Quantity(label, units, component))
        return self._found[label]

    def label(self, quantity: Quantity) -> Quantity:
        """Let a quantity made elsewhere be found by its path."""
        self._found[quantity.path] = quantity
        self.labels.add(quantity.path)
        return quantity

    def forget(self, labels: Iterable[str]) -> None:
        """Undo `label`."""
        for label in labels:
            del self._found[label]
            self.labels.remove(label)

    def between(self, stream: str, smallest: float, largest: float) -> Quantity:
        """The mass fraction of a stream's solids between two sizes, in m."""
        return self[f"streams.{quoted(stream)}.fraction_between('{smallest!r} m', '{largest!r} m')"]

    def fraction_between(self, stream: str, smallest: Value, largest: Value) -> Value:
        """The same as an expression, for a formula."""
        state = self.state(stream)
        if not state.params.contents.solids:
            raise InputError(f"the stream '{stream}' carries no solids")
        return in_si([state.fraction_between(smallest, largest)])[0]

    def on_sieve(self, stream: str, side: str, size: Value) -> Value:
        """The mass fraction that is "passing" or "retained" on a sieve, for a formula."""
        top = self.state(stream).params.contents.grid.edges[-1]
        share = self.fraction_between(stream, *((0.0, size) if side == "passing" else (size, top)))
        name, names = sieve_name(side, value(size)), self.measured.setdefault(stream, [])
        if name not in names:
            names.append(name)
        return share

    def term(self, path: str) -> Term:
        """A path's expression in SI numbers, for a formula."""
        quantity = self[path if path in self._found else ".".join(map(quoted, path.split(".")))]
        return Term(quantity.in_si, quantity.units, quantity.difference)

    def _formula(self, path: str, text: str) -> Quantity:
        expression, units, difference = self._formulas.parse(text)
        if not is_symbolic(expression):
            raise InputError(f"the formula '{text[:80]}' holds no path")
        component = Expression(expr=expression * pyomo_units(units), doc=text)
        self._block.add_component(f"formula_{len(self._found)}", component)
        return Quantity(path, units, component, difference=difference)
