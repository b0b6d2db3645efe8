"""Text such as "2.2 mm" or "140 degC" to SI numbers, and back."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING

from solidsheet.data.assumptions import assume
from solidsheet.data.display import current_display
from solidsheet.data.errors import InputError
from solidsheet.data.mesh import aperture
from solidsheet.data.units import Units, read_units, registry

if TYPE_CHECKING:
    import pint
    from pyomo.core.base.units_container import _PyomoUnit

__all__ = [
    "column_units",
    "in_writing",
    "parse_units",
    "pyomo_units",
    "read_quantity",
    "show",
    "split_units",
    "to_si",
]

_NUMBER = re.compile(r"\s*([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_units(text: str) -> pint.Quantity:
    """One of the given units, as a pint quantity."""
    return read_units(text).one


@cache
def _conversion(written: str, si: str) -> tuple[float, float, tuple[str, ...]]:
    """Factor and offset from the written units to `si`, and what that assumes."""
    source, target = read_units(written), read_units(si)
    if not source.is_like(target):
        source = read_units(written, literal=True)
    if not source.is_like(target):
        expected = f"{si} or the like" if si else "a plain number or a percentage"
        raise InputError(f"'{written}' is the wrong kind of unit; expected {expected}")
    assumed = source.assumed
    if source.counts_turns(target) and source.one.units == parse_units("1/s").units:
        assumed += (f"a speed in '{written}' is taken as revolutions a second; write rev/s for those, or rad/s",)
    return source.factor(target), source.zero, assumed


def split_units(text: str) -> tuple[float, str]:
    """The number, and the text of its units."""
    match = _NUMBER.fullmatch(text.replace("−", "-"))
    if match is None:
        raise InputError(f"cannot read '{text}' as a number with a unit")
    if _THOUSANDS.fullmatch(match[1]):
        decimal, whole = match[1].replace(",", "."), match[1].replace(",", "")
        raise InputError(f"'{match[1]}' could be {decimal} or {whole}; write one of those")
    return float(match[1].replace(",", ".")), match[2]


def read_quantity(text: str) -> tuple[float, Units]:
    """The number and the units of a quantity of any kind."""
    number, written = split_units(text)
    if (size := aperture(number, written)) is not None:
        return size, read_units("m")
    units = read_units(written)
    assume(*units.assumed)
    return number, units


def to_si(raw: object, si: str, *, bare: bool = False, difference: bool = False) -> float:
    """A value in the SI units `si`.

    A number without a unit is an error unless `si` is empty or, as from Python, `bare` allows it.
    With `difference`, "5 degC" is 5 K and "1 barg" is 1 bar.
    """
    if isinstance(raw, bool) or not (isinstance(raw, str) or hasattr(raw, "__float__")):
        raise InputError(f'expected a quantity such as "{f"1 {si}".strip()}", not {raw!r}')
    try:
        number, units = split_units(raw) if isinstance(raw, str) else (float(raw), "")
    except OverflowError:
        number, units = math.inf, ""
    if si == "m" and (size := aperture(number, units)) is not None:
        return size
    if units:
        factor, offset, assumed = _conversion(units, si)
        number = number * factor + (0.0 if difference else offset)
        assume(*assumed)
    elif si and not (bare and not isinstance(raw, str)):
        raise InputError(f'the unit is missing; write it as in "{number:g} {si}"')
    if not math.isfinite(number):
        raise InputError(f"{raw!r} is not a finite number")
    return number


def in_writing(number: float, si: str) -> str | float:
    """What `to_si` reads back as exactly this value."""
    return f"{float(number)!r} {si}" if si else float(number)


@cache
def pyomo_units(si: str) -> _PyomoUnit:
    """The Pyomo units for the text `si`."""
    from pyomo.core.base.units_container import _PyomoUnit

    return _PyomoUnit(parse_units(si).units, registry())


def column_units(numbers: Iterable[float], si: str, difference: bool = False, path: str = "") -> tuple[str, Callable]:
    """The units to show all these SI values in, and the conversion to them. "delta K" is a difference."""
    largest, plain = max(map(abs, numbers), default=0.0), si.removeprefix("delta ")
    shown = current_display().units(largest, plain, difference or plain != si, path)
    return shown.name, shown.convert


def show(number: float | None, si: str, difference: bool = False, path: str = "") -> str:
    """An SI value as an engineer would write it, in the units of the case at hand."""
    if number is None:
        return "-"
    units, convert = column_units([number], si, difference, path)
    scaled = convert(number)
    return f"{scaled:{'.0f' if 1e4 <= abs(scaled) < 1e7 else '.4g'}} {units}".strip()
