"""The text of a unit, such as "kJ/(kg K)", "tph" or "barg", as a pint quantity and a zero."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

from solidsheet.data.errors import InputError
from solidsheet.data.spellings import spelled, tidied

if TYPE_CHECKING:
    import pint

__all__ = ["Units", "read_units", "registry"]

_FACTOR = re.compile(r"([^\W\d]+(?:2[Oo])?)(?:(?:\^|\*\*)\s*(-?\d(?:\.\d+)?)|(-?\d))?")
_SCALES = {"delta_degC": 273.15, "delta_degF": 459.67 / 1.8}
_ATMOSPHERE = 101325.0
_GAUGE = re.compile(r"(.+?)[ _-]?\(?(?:(g|gauge)|a|abs|absolute)\.?\)?", re.IGNORECASE)
_DIFFERENCE = re.compile(r"(?:delta[ _]|[Δ∆] ?)(.+)")


def registry() -> pint.UnitRegistry:
    """Pyomo's own pint registry: building a second one would double the cost."""
    from pyomo.core.base.units_container import units

    return units.pint_registry


@dataclass(frozen=True, eq=False)
class Units:
    """A value x in these units is `x * one + zero`. A difference has no `zero`."""

    one: pint.Quantity
    #: In SI units: 273.15 for degC, and one atmosphere for a gauge pressure.
    zero: float = 0.0
    #: Which meaning was taken, of each word that has two.
    assumed: tuple[str, ...] = ()
    #: Whether it was written as a difference, as in "delta degC".
    difference: bool = False

    @property
    def angular(self) -> bool:
        """Whether it has an angle above the line, as rpm has. To pint, that is no dimension."""
        return dict(self.one.to_base_units().unit_items()).get("radian") == 1

    def is_like(self, other: Units) -> bool:
        return self.one.dimensionality == other.one.dimensionality

    def counts_turns(self, target: Units) -> bool:
        """Whether it is a plain frequency that stands for an angular velocity, as in a speed of 50 Hz."""
        return target.angular and not self.angular and "[time]" in target.one.dimensionality

    def factor(self, target: Units) -> float:
        """How many of `target` one of these is. A revolution is one cycle of a frequency."""
        factor = float(self.one.to_base_units().magnitude / target.one.to_base_units().magnitude)
        if self.counts_turns(target):
            return factor * math.tau
        return factor / math.tau if "turn" in str(self.one.units) and not target.angular else factor


@cache
def read_units(text: str, literal: bool = False) -> Units:
    """Powers may be written m3, m^3 or m³. Unless `literal`, kJ/kg K is kJ/(kg K)."""
    if match := _DIFFERENCE.fullmatch(text.strip()):
        return replace(read_units(match[1]), zero=0.0, difference=True)
    plain = tidied(text)
    if (match := _GAUGE.fullmatch(plain)) and (pressure := _pressure(match[1])):
        return replace(pressure, zero=_ATMOSPHERE if match[2] else 0.0)
    # Only names, single powers, products and quotients get as far as pint's parser.
    if len(plain) > 60 or not re.fullmatch(r"1?(?:[\s/()]|\*(?!\*))*", _FACTOR.sub(" ", plain)):
        raise InputError(f"cannot read the unit '{text}'")
    assumed = []

    def factor(match: re.Match[str]) -> str:
        whole = spelled(match[0]).meaning != match[0]
        word, power = (match[0], None) if whole else (match[1], match[2] or match[3])
        meaning, taken = spelled(word)
        assumed.extend([f"'{word}' is taken as {taken}"] if taken else [])
        return f"({meaning})**{power}" if power else f"({meaning})"

    grouped = plain if literal else re.sub(r"/\s*([^\s/()*]+(?: +[^\s/()*]+)+)", r"/(\1)", plain)
    expression = re.sub(r"(?<=[\d)])\s*(?=\()", "*", _FACTOR.sub(factor, grouped))
    try:
        one = registry().Quantity(1.0) * registry().parse_expression(re.sub(r"^/", "1/", expression) or "1")
    except Exception:  # pint raises many kinds for a malformed unit
        raise InputError(f"unknown unit '{text}'") from None
    return Units(one, _SCALES.get(expression.strip("()"), 0.0), tuple(assumed))


def _pressure(text: str) -> Units | None:
    """The units, if they are of pressure."""
    try:
        units = read_units(text)
    except InputError:
        return None
    return units if units.one.check("[pressure]") and not units.zero else None
