"""Text such as "2.2 mm" or "140 degC" to SI numbers, and back."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING

from solidsheet.data.errors import InputError

if TYPE_CHECKING:
    import pint
    from pyomo.core.base.units_container import _PyomoUnit

__all__ = ["column_units", "in_writing", "parse_quantity", "parse_units", "pyomo_units", "show", "to_si"]

_NUMBER = re.compile(r"\s*([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_FACTOR = re.compile(r"([^\W\d]+(?:2O)?)(?:(?:\^|\*\*)\s*(-?\d(?:\.\d+)?)|(-?\d))?")
_SPELLINGS = {
    "kcal": "kilocal_it",  # 4186.8 J, as in engineering tables
    "Gcal": "gigacal_it",
    "mmH2O": "9.80665*Pa",
    "Nm3": "44.61503*mol",  # ideal gas at 0 degC and 1 atm
}


def _registry() -> pint.UnitRegistry:
    """Pyomo's own pint registry: building a second one would double the cost."""
    from pyomo.core.base.units_container import units

    return units.pint_registry


@cache
def parse_units(text: str) -> pint.Quantity:
    """One of the given units, as a pint quantity. Powers may be written m3, m^3 or m³."""
    plain = text.translate(str.maketrans("²³⁻¹·μ−", "23-1*µ-")).replace("%", " percent ").strip()
    plain = plain.replace("℃", "degC").replace("°C", "degC").replace("°F", "degF")

    def factor(match: re.Match[str]) -> str:
        if match[0] in _SPELLINGS:
            return f"({_SPELLINGS[match[0]]})"
        name, power = _SPELLINGS.get(match[1], match[1]), match[2] or match[3]
        return f"({name})**{power}" if power else f"({name})"

    # Only names, single powers, products and quotients get as far as pint's parser.
    if len(plain) > 60 or not re.fullmatch(r"1?(?:[\s/()]|\*(?!\*))*", _FACTOR.sub(" ", plain)):
        raise InputError(f"cannot read the unit '{text}'")
    registry = _registry()
    try:
        if plain in ("degC", "degF"):
            return registry.Quantity(1.0, plain)
        plain = re.sub(r"deg([CF])", r"delta_deg\1", plain)
        spelled = re.sub(r"(?<=[\d)])\s+(?=\()", "*", _FACTOR.sub(factor, plain))
        return registry.Quantity(1.0) * registry.parse_expression(re.sub(r"^/", "1/", spelled) or "1")
    except Exception:  # pint raises many kinds for a malformed unit
        raise InputError(f"unknown unit '{text}'") from None


@cache
def _conversion(written: str, si: str) -> tuple[float, float]:
    """Factor and offset from the written units to `si`."""
    source, target = parse_units(written), parse_units(si)
    if source.dimensionality != target.dimensionality:
        expected = f"{si} or the like" if si else "a plain number or a percentage"
        raise InputError(f"'{written}' is the wrong kind of unit; expected {expected}")
    if str(source.units) in ("degree_Celsius", "degree_Fahrenheit"):
        zero = _registry().Quantity(0.0, source.units).to("K").magnitude
        return round(source.to("K").magnitude - zero, 12), zero
    return float(source.to_base_units().magnitude / target.to_base_units().magnitude), 0.0


def _split(text: str) -> tuple[float, str]:
    match = _NUMBER.fullmatch(text.replace("−", "-"))
    if match is None:
        raise InputError(f"cannot read '{text}' as a number with a unit")
    if _THOUSANDS.fullmatch(match[1]):
        decimal, whole = match[1].replace(",", "."), match[1].replace(",", "")
        raise InputError(f"'{match[1]}' could be {decimal} or {whole}; write one of those")
    return float(match[1].replace(",", ".")), match[2]


def to_si(raw: object, si: str, *, bare: bool = False, difference: bool = False) -> float:
    """A value in the SI units `si`.

    A number without a unit is an error unless `si` is empty or, as from Python, `bare` allows it.
    With `difference`, "5 degC" is 5 K.
    """
    if isinstance(raw, bool) or not (isinstance(raw, str) or hasattr(raw, "__float__")):
        raise InputError(f'expected a quantity such as "{f"1 {si}".strip()}", not {raw!r}')
    try:
        number, units = _split(raw) if isinstance(raw, str) else (float(raw), "")
    except OverflowError:
        number, units = math.inf, ""
    if units:
        factor, offset = _conversion(units, si)
        number = number * factor + (0.0 if difference else offset)
    elif si and not (bare and not isinstance(raw, str)):
        raise InputError(f'the unit is missing; write it as in "{number:g} {si}"')
    if not math.isfinite(number):
        raise InputError(f"{raw!r} is not a finite number")
    return number


def in_writing(number: float, si: str) -> str | float:
    """What `to_si` reads back as exactly this value."""
    return f"{float(number)!r} {si}" if si else float(number)


def parse_quantity(text: str) -> pint.Quantity:
    """A quantity of any kind, as a pint quantity in SI base units."""
    number, units = _split(text)
    one = parse_units(units)
    return _registry().Quantity(number * one.magnitude, one.units).to_base_units()


@cache
def pyomo_units(si: str) -> _PyomoUnit:
    """The Pyomo units for the text `si`."""
    from pyomo.core.base.units_container import _PyomoUnit

    return _PyomoUnit(parse_units(si).units, _registry())


# SI units, then the engineering units that replace them from each magnitude upward.
_SHOWN: dict[str, tuple[tuple[float, str, float], ...]] = {
    "m": ((0, "µm", 1e-6), (1e-4, "mm", 1e-3), (0.1, "m", 1)),
    "kg/s": ((0, "kg/h", 1 / 3600), (1e4 / 3600, "t/h", 1e3 / 3600)),
    "W": ((0, "W", 1), (100, "kW", 1e3), (1e6, "MW", 1e6)),
    "J/kg": ((0, "kJ/kg", 1e3),),
    "Pa": ((0, "Pa", 1), (1e3, "kPa", 1e3)),
    "m/s": ((0, "mm/h", 1e-3 / 3600), (1e-4, "m/s", 1)),
    "1/s": ((0, "1/h", 1 / 3600), (0.05, "1/s", 1)),
    "1/J": ((0, "1/kWh", 1 / 3.6e6),),
    "1/kg": ((0, "1/t", 1e-3),),
    "K/s": ((0, "K/h", 1 / 3600), (0.1, "K/s", 1)),
    "kg/m3": ((0, "mg/m3", 1e-6), (0.01, "kg/m3", 1)),
    "s": ((0, "s", 1), (7200, "h", 3600)),
}


def column_units(numbers: Iterable[float], si: str, difference: bool = False) -> tuple[str, Callable]:
    """Engineering units that suit all these SI values, and the conversion to them."""
    if si == "K" and not difference:
        return "degC", lambda number: number - 273.15
    largest = max(map(abs, numbers), default=0.0)
    _, units, factor = max(item for item in _SHOWN.get(si, ((0, si, 1),)) if not largest < item[0])
    return units, lambda number: number / factor


def show(number: float | None, si: str, difference: bool = False) -> str:
    """An SI value as an engineer would write it."""
    if number is None:
        return "-"
    units, convert = column_units([number], si, difference)
    scaled = convert(number)
    return f"{scaled:{'.0f' if 1e4 <= abs(scaled) < 1e7 else '.4g'}} {units}".strip()
