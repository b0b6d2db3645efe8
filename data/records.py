"""JSON objects whose keys are typed attributes too, as SciPy's OptimizeResult is a dictionary with named fields."""

from __future__ import annotations

import types
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, dataclass_transform, get_args, get_origin, get_type_hints

import numpy as np

__all__ = ["Record", "typed"]


@dataclass_transform(kw_only_default=True, eq_default=False)
class Record(dict[str, Any]):
    """A subclass declares its keys as a dataclass does its fields. One with the default None may be absent."""

    def __init_subclass__(cls) -> None:
        for name in vars(cls).keys() & cls.__annotations__.keys():
            delattr(cls, name)

    if not TYPE_CHECKING:  # a type checker that saw these would accept any name

        def __getattr__(self, name: str) -> object:
            if name not in self and name not in _fields(type(self)):
                raise AttributeError(f"{type(self).__name__} has no field {name!r}")
            return self.get(name)

        def __setattr__(self, name: str, value: object) -> None:
            self[name] = value

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_fields(type(self))]


@cache
def _fields(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def typed(item: Any, kind: Any) -> Any:
    """A value read from JSON, with the records and arrays that the annotation `kind` says it has."""
    origin, inner = get_origin(kind), get_args(kind)
    if item is None or (isinstance(item, Record | np.ndarray)):
        return item
    if origin is types.UnionType:
        return typed(item, inner[0])
    if origin is list:
        return [typed(part, inner[0]) for part in item]
    if origin is dict:
        return {key: typed(part, inner[1]) for key, part in item.items()}
    if kind is np.ndarray:
        return np.array(item, dtype=float)
    if isinstance(kind, type) and issubclass(kind, Record) and isinstance(item, Mapping):
        return kind(**{key: typed(part, _fields(kind).get(key)) for key, part in item.items()})
    return item
