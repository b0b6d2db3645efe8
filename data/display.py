"""The units in which figures are shown: those of [display], else those that the case used, else the usual ones."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property
from typing import NamedTuple

from solidsheet.data.errors import InputError
from solidsheet.data.units import Units, read_units

__all__ = ["KINDS", "Display", "Shown", "current_display"]

#: The keys of [display] that are not paths, each with its SI units.
KINDS = {
    "size": "m",
    "length": "m",
    "mass_flow": "kg/s",
    "temperature": "K",
    "pressure": "Pa",
    "power": "W",
    "time": "s",
    "mass": "kg",
    "area": "m2",
    "volume": "m3",
    "volume_flow": "m3/s",
    "velocity": "m/s",
    "density": "kg/m3",
    "specific_energy": "J/kg",
    "speed": "rad/s",
    "rate": "1/s",
}
# SI units, then the engineering units that replace them from each magnitude upward.
_USUAL: dict[str, tuple[tuple[float, str, float], ...]] = {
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
#: A case's units serve for figures in the first of these ranges, and failing that in the second.
_READABLE = ((0.1, 1e4), (1e-3, 1e5))
_PRESSURE = re.compile(r"(units|feeds|streams)\.[^.]+\.pressure")
_SIZE = re.compile(r"(?:^|[._])(?:d\d+|size)(?:$|[._])")


class Shown(NamedTuple):
    """Units by name, with the SI values of their step and of their zero."""

    name: str
    factor: float
    zero: float = 0.0

    def convert(self, number: float) -> float:
        return (number - self.zero) / self.factor


class Display:
    """`written` has the units of a case's values by path, and `chosen` is its table [display]."""

    def __init__(self, written: Mapping[str, str], chosen: Mapping[str, str]) -> None:
        self.written, self.chosen = written, chosen

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Have `show` and `column_units` use these units."""
        token = _CURRENT.set(self)
        try:
            yield
        finally:
            _CURRENT.reset(token)

    def units(self, largest: float, si: str, difference: bool = False, path: str = "") -> Shown:
        """The units for figures of up to this size, which are of `path` if that is known."""
        is_size = si == "m" and (largest < 0.1 or bool(_SIZE.search(path)))
        kinds = [kind for kind, units in KINDS.items() if units == si and kind != ("length" if is_size else "size")]
        asked = [self.chosen.get(key) for key in (path, *kinds)]
        # Only a pressure that is known to be no difference is shown as a gauge pressure.
        is_level = not difference and (si == "K" or path in self.chosen or bool(_PRESSURE.fullmatch(path)))
        for name in (*asked, self.written.get(path)):
            if name and (shown := _shown(name, si, is_level)):
                return shown
        used = [shown for name in self._used if si and (shown := _shown(name, si, is_level, strict=True))]
        if si == "K":
            return used[0] if used else Shown("degC", 1, 273.15) if is_level else Shown("K", 1)
        used = [shown for shown in used if si != "m" or is_size or shown.factor >= 0.01]
        for low, high in _READABLE:
            for shown in used:
                if not largest or low <= largest / shown.factor < high:
                    return shown
        _, name, factor = max(item for item in _USUAL.get(si, ((0, si, 1),)) if not largest < item[0])
        return Shown(name, factor)

    @cached_property
    def _used(self) -> list[str]:
        """The case's units, the commonest first."""
        return [name for name, _ in Counter(self.written.values()).most_common()]


def _shown(name: str, si: str, is_level: bool, strict: bool = False) -> Shown | None:
    """The units `name` for a figure in `si`, if they are of that kind. With `strict`, rpm and 1/min are unlike."""
    with suppress(InputError):
        units, target = read_units(name), read_units(si)
        if units.is_like(target) and not (strict and (units.angular != target.angular or units.difference)):
            return _of_temperature(units, is_level) if si == "K" else _named(name, units, target, is_level)
    return None


def _named(name: str, units: Units, target: Units, is_level: bool) -> Shown:
    if units.zero and not is_level:
        return Shown(re.sub(r"(?i)[ _-]?\(?g(auge)?\.?\)?$", "", name), units.factor(target))
    return Shown(name, units.factor(target), units.zero)


def _of_temperature(units: Units, is_level: bool) -> Shown:
    factor = units.factor(read_units("K"))
    if not is_level:
        return Shown("delta degF", factor) if factor < 0.6 else Shown("K", 1)
    if units.zero:
        return Shown("degF" if factor < 0.6 else "degC", factor, units.zero)
    return Shown("degR", factor) if factor < 0.6 else Shown("K", 1)


_CURRENT: ContextVar[Display | None] = ContextVar("display", default=None)


def current_display() -> Display:
    """That of the case at hand; outside any, the usual engineering units."""
    return _CURRENT.get() or Display({}, {})
