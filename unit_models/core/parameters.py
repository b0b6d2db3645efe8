"""A unit's parameters, declared once. Input checks, IDAES's CONFIG and the manual all follow from these.

A dotted name, such as "size.mean", is a key of a table within the unit's table.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from solidsheet.data.cautions import Code
from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import parse_units, read_quantity, to_si
from solidsheet.data.spellings import note_dry_basis
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.materials import Material, Materials

__all__ = [
    "REQUIRED",
    "AllBut",
    "Context",
    "Declaration",
    "Flows",
    "Input",
    "Margin",
    "OneOf",
    "Option",
    "Parameter",
    "Records",
    "Result",
    "Settings",
    "When",
    "is_drop",
    "measured",
    "members",
    "missing",
    "named_grid",
    "read_settings",
]

REQUIRED: Any = "required"


@dataclass(frozen=True)
class Context:
    """What a unit's table may refer to."""

    materials: Materials
    grid: SizeGrid
    grids: Mapping[str, SizeGrid] = field(default_factory=dict)
    folder: Path = Path()
    #: In Python a bare number is in SI units, and an input may be left for the user to fix later.
    python: bool = False


@dataclass
class Settings:
    """One unit's table, checked. An input's value is in SI units, or None if it is to be solved for."""

    context: Context
    inlets: tuple[str, ...]
    outlets: tuple[str, ...]
    options: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, Input] = field(default_factory=dict)
    values: dict[str, float | None] = field(default_factory=dict)
    alternatives: dict[str, tuple[str, ...]] = field(default_factory=dict)
    #: How many of a group of alternatives are given, where that is not one.
    given_counts: dict[tuple[str, ...], int] = field(default_factory=dict)
    #: Options as the user wrote them, for results.
    written: dict[str, Any] = field(default_factory=dict)


class When:
    """A parameter applies only if `name` is set, or has one of `values`. Ports count: "inlets.gas".

    Conditions join with `&` and `|`.
    """

    def __init__(self, name: str, *values: object) -> None:
        self.name, self.values = name, values

    def holds(self, settings: Settings, prefix: str = "") -> bool:
        side, _, port = self.name.partition(".")
        if side in ("inlets", "outlets"):
            found: object = port in getattr(settings, side)
        else:
            key = prefix + self.name
            found = settings.options.get(key, key in settings.inputs)
        found = False if found is None else found
        return found in self.values if self.values else found is not False

    def __str__(self) -> str:
        if self.values == (False,):
            return f"no {self.name}"
        return f"{self.name} = {' or '.join(map(str, self.values))}" if self.values else self.name

    def __and__(self, other: When | None) -> When:
        return self if other is None else _Joined("and", self, other)

    def __or__(self, other: When) -> When:
        return _Joined("or", self, other)


class _Joined(When):
    """Both of two conditions, or either."""

    def __init__(self, word: str, *parts: When) -> None:
        self.word, self.parts = word, parts

    def holds(self, settings: Settings, prefix: str = "") -> bool:
        return (all if self.word == "and" else any)(part.holds(settings, prefix) for part in self.parts)

    def __str__(self) -> str:
        words = (f"({part})" if getattr(part, "word", self.word) != self.word else str(part) for part in self.parts)
        return f" {self.word} ".join(words)


def is_drop(name: str) -> bool:
    """Whether a name or a path is that of a unit's input or result which is a difference of pressures."""
    return bool(re.fullmatch(r"(units\.[^.]+\.)?\w*pressure_drop", name))


def measured(name: str, raw: object, units: str, bare: bool = False, difference: bool = False) -> float:
    """A value of the input or result `name`, in the SI units `units`."""
    note_dry_basis(name, str(raw))
    return to_si(raw, units, bare=bare, difference=difference or is_drop(name))


@dataclass(frozen=True)
class Parameter:
    name: str

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        """Take this parameter from the flat table `raw`."""
        raise NotImplementedError


@dataclass(frozen=True)
class Input(Parameter):
    """A number that becomes a fixed Pyomo variable, so that it can be freed, varied or fitted.

    With the default None it is optional, and absent unless given. With `vector` it may be a list, whose
    items are then the inputs NAME.1, NAME.2 and so on.
    """

    units: str
    doc: str
    default: Any = REQUIRED
    _: KW_ONLY
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    difference: bool = False  # of temperatures
    vector: bool = False
    illustrative: bool = False  # the default has no source
    when: When | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        lower = self.at_least if self.above is None else self.above
        upper = self.at_most if self.below is None else self.below
        return -math.inf if lower is None else lower, math.inf if upper is None else upper

    def rescaled(self, number: float, factor: float) -> float:
        """A value times a factor, but inside the bounds. A temperature moves by far less."""
        lower, upper = self.bounds
        moved = number * (factor**0.2 if self.units == "K" and not self.difference else factor)
        if lower < moved < upper:
            return moved
        bound = lower if moved <= lower else upper
        return bound + (number - bound) * min(factor, 1 / factor)

    def convert(self, raw: object, bare: bool = False) -> float:
        """A value in SI units, checked against this input's range."""
        number = measured(self.name, raw, self.units, bare, self.difference)
        for limit, words, broken in (
            (self.above, "above", float.__le__),
            (self.at_least, "at least", float.__lt__),
            (self.below, "below", float.__ge__),
            (self.at_most, "at most", float.__gt__),
        ):
            if limit is not None and broken(float(number), float(limit)):
                rule = f"must be {words} {limit:g} {self.units}".strip()
                raise InputError(f"{'cannot be negative' if number < 0 <= limit else rule}, but is {raw}")
        return number

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        key = prefix + self.name
        given = raw.get(self.name, self.default)
        if given is None:
            return
        if given is REQUIRED:
            if not settings.context.python:
                raise missing(self.name, self.doc)
            settings.inputs[key], settings.values[key] = self, None
            return
        listed = self.vector and isinstance(given, list | tuple) and len(given) > 0
        for suffix, item in {f".{k + 1}": x for k, x in enumerate(given)}.items() if listed else [("", given)]:
            with located(self.name + suffix):
                number = self.convert(item, settings.context.python or self.name not in raw)
            declared = replace(self, illustrative=False) if self.illustrative and self.name in raw else self
            settings.inputs[key + suffix], settings.values[key + suffix] = declared, number


@dataclass(frozen=True)
class Option(Parameter):
    """A choice that shapes the equations.

    `kind` is a tuple of choices, a range of whole numbers, bool, or a function of (value, context) that
    returns the checked value and raises InputError.
    """

    kind: tuple[str, ...] | range | type[bool] | Callable[[Any, Context], Any]
    doc: str
    default: Any = REQUIRED
    _: KW_ONLY
    mesh: bool = False  # a count of cells, steps or nodes, which a grid check raises
    when: When | None = None

    def convert(self, raw: object, context: Context) -> Any:
        if isinstance(self.kind, tuple):
            if not isinstance(raw, str) or raw not in self.kind:
                raise unknown("choice", raw, self.kind)
        elif isinstance(self.kind, range):
            if type(raw) is not int or raw not in self.kind:
                raise InputError(f"expected a whole number from {self.kind[0]} to {self.kind[-1]}, not {raw!r}")
        elif self.kind is bool:
            if not isinstance(raw, bool):
                raise InputError(f"expected true or false, not {raw!r}")
        else:
            return self.kind(raw, context)
        return raw

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        given = raw.get(self.name, self.default)
        if given is REQUIRED:
            raise missing(self.name, self.doc, self.kind)
        with located(self.name):
            checked = None if given is None else self.convert(given, settings.context)
        settings.options[prefix + self.name] = checked
        if given is not None:
            settings.written[prefix + self.name] = given


class OneOf:
    """Inputs of which exactly one is given and the rest are solved for. One may have a default."""

    def __init__(self, *members: Input, when: When | None = None) -> None:
        self.members, self.when = members, when

    def count(self, applying: int) -> int:
        """How many are given, of so many that apply."""
        return 1

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        members = [member for member in self.members if _applies(member, settings, prefix)]
        names, count = [member.name for member in members], self.count(len(members))
        given = [member for member in members if member.name in raw]
        so_many = {1: "one", 2: "two"}.get(count, count)
        if len(given) > count:
            clash = " and ".join(member.name for member in given)
            raise InputError(f"too many specifications: {clash} fix the same thing; keep {so_many}")
        given = [*given, *(m for m in members if m.default is not REQUIRED and m not in given)][:count]
        if len(given) < count and not settings.context.python:
            raise InputError(f"too few specifications: give {so_many} of {', '.join(names)}")
        group = tuple(prefix + name for name in names)
        if count != 1:
            settings.given_counts[group] = count
        for member in members:
            settings.alternatives[prefix + member.name] = group
            if member in given:
                member.read(raw, settings, prefix)
            else:
                settings.inputs[prefix + member.name], settings.values[prefix + member.name] = member, None


class AllBut(OneOf):
    """Inputs of which so many are `solved` for, and all others that apply are given."""

    def __init__(self, solved: int, *members: Input, when: When | None = None) -> None:
        super().__init__(*members, when=when)
        self.solved = solved

    def count(self, applying: int) -> int:
        return applying - self.solved


@dataclass(frozen=True, kw_only=True)
class _Flow(Input):
    """The mass flow of a material, which may be written as a flow of moles or of standard volumes."""

    material: Material = field(compare=False, repr=False)

    def convert(self, raw: object, bare: bool = False) -> float:
        if isinstance(raw, str) and read_quantity(raw)[1].one.is_compatible_with(parse_units("mol/s")):
            raw = f"{to_si(raw, 'mol/s') / self.material.moles(1.0)!r} kg/s"
        return super().convert(raw, bare)


@dataclass(frozen=True)
class Flows(Parameter):
    """A table of mass flows by material. A flow may also be written in mol/s or Nm3/h."""

    phase: str
    doc: str
    when: When | None = None

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        for name, flow in checked_table(raw.get(self.name, {}), key=self.name).items():
            key = f"{self.name}.{name}"
            with located(key):
                material = settings.context.materials[name]
                material.phase(self.phase)
            declared = _Flow(key, "kg/s", f"Flow of {self.phase} {name}", at_least=0, material=material)
            declared.read({key: flow}, settings, prefix)


@dataclass(frozen=True)
class Records(Parameter):
    """A list of tables, such as reactions or decks. Their keys become NAME.1.KEY, NAME.2.KEY and so on."""

    parameters: Sequence[Declaration]
    doc: str
    at_least: int = 0
    when: When | None = None

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        tables = raw.get(self.name, [])
        if not isinstance(tables, list | tuple) or not self.at_least <= len(tables) <= 100:
            raise InputError(f"expected a list of {self.at_least} to 100 tables", self.name)
        settings.options[prefix + self.name] = len(tables)
        for number, table in enumerate(tables, 1):
            with located(f"{self.name}.{number}"):
                read_settings(self.parameters, table, settings, f"{prefix}{self.name}.{number}.")


@dataclass(frozen=True)
class Result:
    """Something that a unit reports."""

    name: str
    units: str
    doc: str
    difference: bool = False  # of temperatures


def missing(name: str, doc: str, kind: object = None) -> InputError:
    """The error for a required key that is not there."""
    choices = f"; choose from {', '.join(kind)}" if isinstance(kind, tuple) else ""
    return InputError(f"is missing: {doc[0].lower()}{doc[1:]}{choices}", name)


def named_grid(raw: object, context: Context) -> SizeGrid:
    """One of a case's grids by name, "main" being [grid]; in Python, a SizeGrid."""
    if isinstance(raw, SizeGrid):
        return raw
    grids = {"main": context.grid, **context.grids}
    if not isinstance(raw, str) or raw not in grids:
        raise unknown("grid", raw, grids)
    return grids[raw]


@dataclass(frozen=True)
class Margin(Result):
    """A limit of the model's validity: a smooth result, of the order of 1, that is positive inside it.

    Beyond a hard one there is no solution, and an optimiser gets it as a constraint. Beyond one with a `code`, there is
    a warning. `breach` words either, from the unit's values.
    """

    _: KW_ONLY
    breach: Callable[[Any], str]
    code: Code | None = None

    @property
    def hard(self) -> bool:
        return self.code is None


#: What a unit's PARAMETERS hold.
Declaration: TypeAlias = Input | Option | OneOf | Flows | Records


def _applies(parameter: Declaration, settings: Settings, prefix: str) -> bool:
    return parameter.when is None or parameter.when.holds(settings, prefix)


def members(parameters: Sequence[Declaration]) -> list[Input | Option | Flows | Records]:
    """The parameters, with each OneOf replaced by its inputs."""
    return [
        item
        for parameter in parameters
        for item in (parameter.members if isinstance(parameter, OneOf) else [parameter])
    ]


def _flat(table: Mapping[str, Any], names: set[str], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, item in table.items():
        name = f"{prefix}{key}"
        if name in names:
            flat[name] = item
        elif any(known.startswith(f"{name}.") for known in names):
            flat |= _flat(checked_table(item, key=name), names, f"{name}.")
        else:
            siblings = {known.removeprefix(prefix).split(".")[0] for known in names if known.startswith(prefix)}
            raise unknown("key", key, siblings, name)
    return flat


def read_settings(parameters: Sequence[Declaration], table: object, settings: Settings, prefix: str = "") -> Settings:
    """Check a table against its parameters, in their order, and add it to `settings`."""
    raw = _flat(checked_table(table), {parameter.name for parameter in members(parameters)})
    unused = dict.fromkeys(raw, "")
    for parameter in parameters:
        applies = _applies(parameter, settings, prefix)
        for member in members([parameter]):
            if applies and _applies(member, settings, prefix):
                unused.pop(member.name, None)
            elif member.name in unused:
                unused[member.name] += f" or {member.when if applies else parameter.when}"
        if applies:
            parameter.read(raw, settings, prefix)
    for name, conditions in unused.items():
        raise InputError(f"too many specifications: this applies only with {conditions[4:]}", name)
    return settings
