"""The units that a case is written in, and those that its table [display] asks for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from solidsheet.data.display import KINDS
from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import split_units, to_si

__all__ = ["chosen_units", "unquoted", "written_units"]

_SECTIONS = ("units", "feeds", "streams", "quantities")
#: Tables that say nothing of the units that their author thinks in. A material's data are as their source gave them.
_PASSED_OVER = ("title", "illustrative", "materials", "display")
_BY_PATH = re.compile(r"specify\.fix\.(.+)|optimize\.vary\.(.+)\.\d|optimize\.limits\.(.+)\.m(?:in|ax)")
#: A smaller number of kelvins is a difference.
_COLDEST = 150.0


def unquoted(path: str) -> str:
    """A path without the quotes around its names."""
    return re.sub(r"""(?<=\.)(["'])(.*?)\1(?=\.|$)""", r"\2", path)


def _leaves(item: object, path: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(item, Mapping | list | tuple):
        for key, inner in item.items() if isinstance(item, Mapping) else enumerate(item, 1):
            yield from _leaves(inner, f"{path}.{key}" if path else str(key))
    else:
        yield path, item


def written_units(document: Mapping[str, Any]) -> dict[str, str]:
    """The text after each number of a case, by path. That of a range, limit or target is under the path it is for."""
    found: dict[str, str] = {}
    for path, raw in _leaves({key: table for key, table in document.items() if key not in _PASSED_OVER}):
        with suppress(InputError):
            number, units = split_units(raw) if isinstance(raw, str) else (0.0, "")
            if units and not (units == "K" and number < _COLDEST):
                meant = _BY_PATH.fullmatch(path)
                found.setdefault(unquoted("".join(meant.groups(""))) if meant else path, units)
    return found


def chosen_units(table: object) -> dict[str, str]:
    """The table [display], checked as far as it can be without the model."""
    chosen = {}
    for key, units in _leaves(checked_table(table)):
        with located(key):
            if key not in KINDS and not any(f"{section}." in key for section in _SECTIONS):
                raise unknown("kind of figure", key, KINDS)
            if not isinstance(units, str) or not units.strip():
                raise InputError(f'expected units, such as "{KINDS.get(key, "t/h")}", not {units!r}')
            if "mesh" in units.casefold():
                raise InputError("only sieves have mesh numbers, so sizes cannot be shown in them")
            if key in KINDS:
                to_si(f"1 {units}", KINDS[key])
        chosen[unquoted(key)] = units.strip()
    return chosen
