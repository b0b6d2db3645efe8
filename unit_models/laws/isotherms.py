"""Sorption isotherms: the solvent's activity a in a solid with the moisture u, per dry solid, and the inverse.

With s = (u/u_a)^n, Henderson (1952) has a = 1 - exp(-s) and Oswin (1946) has a = s/(1 + s). Guggenheim, Anderson and
de Boer (GAB) have u = u_m c K a/((1 - K a) (1 - K a + c K a)). A table joins measured points by straight lines.
Each function takes the table ``v.table("isotherm")``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

import numpy as np

from solidsheet.data.cautions import Code
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import show, to_si
from solidsheet.properties import gas
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, clip, exp, log, smooth_max, sqrt
from solidsheet.unit_models.core.parameters import Context, Input, Option, When

__all__ = ["ISOTHERM", "activity", "below_equilibrium", "check_range", "moisture_at"]

Isotherm: TypeAlias = Mapping[str, Value]

#: Squared. Below this share of u_a the power law becomes a straight line, so dry solids have a finite slope.
_ROUNDING = 1e-8
#: The widths in activity over which a table's corners are rounded, and the corner at saturation.
_CORNER, _SATURATION = 1e-3, 3e-3
#: The activities above which `moisture_at` follows the tangent, and up to which GAB's form is taken to hold.
_GAB_TANGENT, _POWER_TANGENT, _GAB_RANGE = 0.95, 0.99, 0.9


def _fractions(raw: object, _: Context) -> list[float]:
    if not isinstance(raw, list | tuple):
        raise InputError(f"expected a list of numbers, not {raw!r}")
    return [to_si(item, "") for item in raw]


def _file(raw: object, context: Context) -> list[list[float]]:
    from solidsheet.data.measured import read_table

    table = read_table(context.folder / str(raw))

    def column(*starts: str) -> list[float]:
        name = table.find(next((key for key in table.units if key.lower().startswith(starts)), starts[0]))
        with located(f"column '{name}'", file=table.file):
            written = table.units[name].removesuffix("dry").strip()
            return [to_si(f"{x!r} {written}" if written else x, "") for x in table.numbers(name).tolist()]

    return [column("relative humidity", "relative_humidity", "activity", "water activity"), column("moisture")]


_POWER, _GAB, _TABLE = (When("isotherm.model", *names) for names in (("henderson", "oswin"), ("gab",), ("table",)))
_FORMULA = When("isotherm.model", "henderson", "oswin", "gab")
ISOTHERM = (
    Option("isotherm.model", ("henderson", "oswin", "gab", "table"), "The sorption isotherm", "henderson"),
    Input("isotherm.moisture", "", "Its scale u_a or u_m, per dry solid", at_least=1e-6, at_most=10, when=_FORMULA),
    Input("isotherm.exponent", "", "Its exponent n", 1.0, at_least=0.3, at_most=10, illustrative=True, when=_POWER),
    Input("isotherm.c", "", "GAB's constant c", above=0, when=_GAB),
    Input("isotherm.k", "", "GAB's constant K", above=0, below=1, when=_GAB),
    Option("isotherm.relative_humidities", _fractions, "A list of relative humidities", None, when=_TABLE),
    Option("isotherm.moistures", _fractions, "The moisture at each, per dry solid", None, when=_TABLE),
    Option("isotherm.file", _file, "In their place, a file with `relative humidity` and `moisture`", None, when=_TABLE),
)


def activity(isotherm: Isotherm, moisture: Value) -> Value:
    """The relative humidity of gas in equilibrium. It rises through zero at zero moisture, and stays below 1."""
    if isotherm["model"] in ("gab", "table"):
        bound = _gab_activity(isotherm, moisture) if isotherm["model"] == "gab" else _table_activity(isotherm, moisture)
        return bound / smooth_max(bound, 1.0, _SATURATION)  # beyond saturation, the rest is free liquid
    ratio = moisture / isotherm["moisture"]
    s = ratio * (ratio**2 + _ROUNDING) ** ((isotherm["exponent"] - 1) / 2)
    return 1 - exp(-s) if isotherm["model"] == "henderson" else s / (1 + sqrt(s**2 + _ROUNDING))


def moisture_at(isotherm: Isotherm, humidity: Value) -> Value:
    """The equilibrium moisture at a relative humidity. Near saturation and beyond it, it goes on straight."""
    if isotherm["model"] == "table":
        humidities, moistures = _points(isotherm)
        return _polyline(humidity, humidities, moistures, np.full(len(humidities) - 2, _CORNER))
    if isotherm["model"] == "gab":
        inside = clip(humidity, 0.0, _GAB_TANGENT)
        moisture, slope = _gab(isotherm, inside)
        return moisture + slope * (humidity - inside)
    inside, n = clip(humidity, -1.0, _POWER_TANGENT), isotherm["exponent"]
    s = -log(1 - inside) if isotherm["model"] == "henderson" else inside / (1 - inside)
    rise = 1 / (1 - inside) if isotherm["model"] == "henderson" else 1 / (1 - inside) ** 2
    return (s + rise * (humidity - inside) / n) * (s**2 + _ROUNDING**n) ** ((1 / n - 1) / 2) * isotherm["moisture"]


def _gab(isotherm: Isotherm, humidity: Value) -> tuple[Value, Value]:
    """The moisture and its slope."""
    c, k, x = isotherm["c"], isotherm["k"], humidity * isotherm["k"]
    below, scale = (1 - x) * (1 + x * (c - 1)), isotherm["moisture"] * c
    return x * scale / below, (1 + x**2 * (c - 1)) * (scale * k) / below**2


def _gab_activity(isotherm: Isotherm, moisture: Value) -> Value:
    c, inside = isotherm["c"], clip(moisture, 0.0, _gab(isotherm, _GAB_TANGENT)[0])
    r = inside / isotherm["moisture"]
    humidity = 2 * r / ((c - r * (c - 2) + sqrt(((1 - r) ** 2 * c + 4 * r) * c)) * isotherm["k"])
    return humidity + (moisture - inside) / _gab(isotherm, humidity)[1]


def _points(isotherm: Isotherm) -> tuple[np.ndarray, np.ndarray]:
    """A table's relative humidities and moistures, rising from (0, 0)."""
    lists = [isotherm[key] for key in ("relative_humidities", "moistures") if isotherm.get(key) is not None]
    if len(lists) != (0 if isotherm.get("file") else 2):
        raise InputError("a table needs either relative_humidities and moistures, or a file", "isotherm")
    humidities, moistures = lists or isotherm["file"]
    if not 1 <= len(humidities) == len(moistures) <= 50:
        counts = f"{len(humidities)} and {len(moistures)}"
        raise InputError(f"needs 1 to 50 relative humidities and as many moistures, not {counts}", "isotherm")
    points = np.array(sorted({(0.0, 0.0), *zip(humidities, moistures, strict=True)}))
    if points.min() < 0 or not 0 < points[-1, 0] <= 1:
        cause = "relative humidities must lie between 0 and 1, and no moisture below 0; write a percentage with %"
        raise InputError(cause, "isotherm")
    for k in np.flatnonzero(np.diff(points, axis=0).min(axis=1) <= 0):
        first, second = (f"{moisture:g} at {100 * humidity:g} %" for humidity, moisture in points[k : k + 2])
        raise InputError(f"the moisture must rise with the humidity, but is {first} and {second}", "isotherm")
    return points[:, 0], points[:, 1]


def _polyline(x: Value, xs: np.ndarray, ys: np.ndarray, widths: np.ndarray) -> Value:
    """Straight lines from (0, 0) through the points and on, with each corner rounded over its width."""
    slopes = np.diff(ys) / np.diff(xs)
    y = x * float(slopes[0])
    for corner, bend, width in zip(xs[1:-1].tolist(), np.diff(slopes).tolist(), widths.tolist(), strict=True):
        y = y + (smooth_max(x - corner, 0.0, width) - float(smooth_max(-corner, 0.0, width))) * bend
    return y


def _table_activity(isotherm: Isotherm, moisture: Value) -> Value:
    """A rounded corner is a hyperbola, and with these widths it is the same one as in `moisture_at`."""
    humidities, moistures = _points(isotherm)
    slopes = np.diff(moistures) / np.diff(humidities)
    return _polyline(moisture, moistures, humidities, _CORNER * np.sqrt(slopes[1:] * slopes[:-1]))


def check_range(isotherm: Isotherm, humidity: float, warn: Callable[[str, Code], None]) -> None:
    """Warn if GAB's form or a table is used at a relative humidity beyond its range."""
    if isotherm["model"] in ("gab", "table"):
        highest = _GAB_RANGE if isotherm["model"] == "gab" else _points(isotherm)[0][-1]
        if min(humidity, 1.0) > highest + _CORNER:
            text = f"the isotherm holds up to {highest:.0%} relative humidity, and is extrapolated to {humidity:.0%}"
            warn(text, "model_limit")


def below_equilibrium(target: float, equilibrium: float, air: Stream, solvents: Iterable[str]) -> str | None:
    """The reason to give if a moisture target lies below equilibrium with `air`."""
    if target >= equilibrium:
        return None
    humidity = sum(gas.relative_humidity(air, name) for name in solvents)
    state = f"{show(air.temperature, 'K')} and {humidity:.1%} relative humidity"
    return (
        f"the moisture target, {target:.4g}, is below the equilibrium moisture, {equilibrium:.4g}, in air at "
        f"{state}. No residence time reaches it: that takes hotter, drier or more air"
    )
