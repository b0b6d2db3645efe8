"""A study's table in a case file, declared once. Its checks and its page in the manual follow from that.

A key is an `Input` or an `Option`, as a unit's are, or a `Key` whose value refers to the flowsheet.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.unit_models.core.parameters import REQUIRED, Input, Option, missing

__all__ = [
    "PATH",
    "TEXT",
    "Key",
    "Kind",
    "StudyContext",
    "StudyTable",
    "as_written",
    "by_path",
    "difference_of",
    "list_of",
    "number",
    "value_of",
    "value_range",
    "with_arguments",
]


@dataclass(frozen=True)
class StudyContext:
    """What a value may refer to. With `bare`, as in Python, a plain number is in SI units."""

    flowsheet: Flowsheet
    bare: bool = False
    #: The values of the keys read before it, in its own table and in those around that.
    earlier: Mapping[str, Any] = field(default_factory=dict)

    def with_value(self, name: str, value: object) -> StudyContext:
        return replace(self, earlier={**self.earlier, name: value})


@dataclass(frozen=True)
class Kind:
    """A kind of value: how the manual describes it, and the function that checks it or raises InputError."""

    description: str
    read: Callable[[Any, StudyContext], Any]


@dataclass(frozen=True)
class Key:
    """The default is written as in a case file. With None the key is optional."""

    name: str
    kind: Kind
    doc: str
    default: Any = REQUIRED


class StudyTable:
    """The keys of the table `header`. `others` describes any further keys, whose names the user chooses."""

    def __init__(self, header: str, *keys: Key | Input | Option, others: Key | None = None) -> None:
        self.header, self.keys, self.others = header, keys, others
        self.names = [key.name for key in keys]

    def read(
        self, raw: object, context: StudyContext, arguments: Collection[str] = (), only: Collection[str] = ()
    ) -> dict[str, Any]:
        """The checked value of each key, or of those in `only`. The keys in `arguments` were given in Python."""
        table = checked_table(raw, None if self.others else self.names)
        values: dict[str, Any] = {}
        for key in (key for key in self.keys if key.name in (only or self.names)):
            given = table.get(key.name, key.default)
            if given is REQUIRED:
                raise missing(key.name, key.doc, getattr(key, "kind", None))
            bare = context.bare or key.name in arguments or key.name not in table
            here = replace(context, bare=bare, earlier={**context.earlier, **values})
            with located(key.name):
                values[key.name] = None if given is None else _converted(key, given, here)
        return values

    @property
    def kind(self) -> Kind:
        """This table as the value of another's key."""
        return Kind(f"a table `{self.header}`", self.read)


def _converted(key: Key | Input | Option, raw: object, context: StudyContext) -> object:
    if isinstance(key, Input):
        return key.convert(raw, context.bare)
    if isinstance(key, Option):
        return key.convert(raw, replace(context.flowsheet.context, python=context.bare))
    return key.kind.read(raw, context)


def with_arguments(
    flowsheet: Flowsheet, section: str, arguments: Mapping[str, object]
) -> tuple[dict[str, Any], set[str]]:
    """A case's table with its keys replaced by the arguments that are not None, and the names of those."""
    given = {key: item for key, item in arguments.items() if item is not None}
    return flowsheet.case.section(section) | given, set(given)


def by_path(table: object, prefix: str = "") -> dict[str, Any]:
    """TOML makes nested tables of a path that is not in quotes. Join them again."""
    flat: dict[str, Any] = {}
    for key, item in checked_table(table).items():
        inner = isinstance(item, Mapping) and any(isinstance(x, Mapping | list) for x in item.values())
        flat |= by_path(item, f"{prefix}{key}.") if inner else {prefix + key: item}
    return flat


def value_range(raw: object, quantity: Quantity, bare: bool, may_be_equal: bool = False) -> tuple[float, float]:
    """The lowest and highest value of a quantity, from a list of two."""
    if not isinstance(raw, list | tuple) or len(raw) != 2:
        raise InputError(f'expected the lowest and highest value, as in ["1 mm", "2 mm"], not {raw!r}')
    lower, upper = (quantity.convert(end, bare) for end in raw)
    if lower > upper and may_be_equal:
        raise InputError("the lowest value is above the highest")
    if lower >= upper and not may_be_equal:
        raise InputError("the lowest value must be below the highest")
    return lower, upper


def number(units: str, at_least: float) -> Kind:
    """An item of a list of quantities."""
    declared = Input("", units, "", at_least=at_least)
    return Kind(units, lambda raw, context: declared.convert(raw, context.bare))


def value_of(name: str) -> Kind:
    """A value of the quantity that was read as `name`."""
    return Kind("a value of that path", lambda raw, context: context.earlier[name].convert(raw, context.bare))


def difference_of(name: str) -> Kind:
    """A difference, above zero, between two values of the quantity that was read as `name`."""

    def read(raw: object, context: StudyContext) -> float:
        return Input("", context.earlier[name].units, "", above=0, difference=True).convert(raw, context.bare)

    return Kind("a difference of that path; > 0", read)


def list_of(kind: Kind, description: str, most: int = 20_000) -> Kind:
    """A list of values of one kind. An error names the item by its position, from 1."""

    def read(raw: object, context: StudyContext) -> list[Any]:
        if not isinstance(raw, list | tuple | np.ndarray) or len(raw) > most:
            raise InputError(f"expected {description.replace('`', '')}, of at most {most:,} items")
        items = []
        for position, item in enumerate(raw, 1):
            with located(str(position)):
                items.append(kind.read(item, context))
        return items

    return Kind(description, read)


def as_written(description: str) -> Kind:
    """A value that the study checks later, when it knows more."""
    return Kind(description, lambda raw, _: raw)


PATH = Kind("a path or formula", lambda raw, context: context.flowsheet.paths[raw])
TEXT = Kind("text", lambda raw, _: str(raw))
