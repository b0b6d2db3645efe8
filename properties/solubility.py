"""Solubility: kg of anhydrous salt per kg of saturated liquor, as a smooth function of temperature.

Curves for water ship in data/tables/solubility.toml. A case gives its own under [materials.NAME.solubility], as one of

    temperatures = ["0 degC", "20 degC"] with mass_fractions = [0.22, 0.25] or per_water = ["28 %", "34 %"]
    file = "lab.csv", with the columns "temperature [degC]" and "mass_fraction" or "per_water"
    polynomial = [c0, c1, ...] for the mass fraction in degC, with range = ["0 degC", "100 degC"]

A hydrate also names its dissolved `solute`. Points are joined by a shape-preserving cubic (Fritsch and Butland
1984) in the logarithm of salt per water. Beyond its range a curve goes on straight in that logarithm, so it
stays between 0 and 1. Other dissolved matter counts as liquor and has no further effect.
"""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path
from typing import cast

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import PchipInterpolator

from solidsheet.data.cautions import Caution
from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import show, to_si
from solidsheet.properties.materials import Material, Materials
from solidsheet.solver.functions import Value, clip, log, logistic, polynomial, total, where_less

__all__ = ["Solubility", "curves_of", "has_solubility", "solubility"]

_ICE_POINT = 273.15
_AMOUNTS = ("mass_fractions", "per_water")


@dataclass(frozen=True)
class Solubility:
    """The saturation curve of one kind of crystal."""

    crystal: str
    #: What it is in the liquid: itself, or a hydrate's anhydrous salt.
    solute: str
    #: kg of solute in 1 kg of crystal. The rest is water.
    salt_share: float
    source: str
    #: K. The first and last bound the curve's range.
    knots: tuple[float, ...]
    #: Between each two knots, a polynomial in T - knot: of the mass fraction, or else of its logit.
    pieces: tuple[tuple[float, ...], ...]
    in_logit: bool
    #: K. Where the curve belongs to this solid and not to a hydrate of it; None if everywhere.
    stable: tuple[float, ...] | None = None

    @property
    def parts(self) -> dict[str, float]:
        """The mass fractions of what a crystal dissolves to."""
        return {self.solute: self.salt_share} | ({"water": 1 - self.salt_share} if self.salt_share < 1 else {})

    def saturation(self, temperature: Value) -> Value:
        """The mass fraction of solute in saturated liquor, at a temperature in K."""
        low, high = self.knots[0], self.knots[-1]
        spans = zip(self.pieces, self.knots, self.knots[1:], strict=False)
        rises = (polynomial((0.0, *piece[1:]), clip(temperature, a, b) - a) for piece, a, b in spans)
        inside = self.pieces[0][0] + total(rises)
        below = self._slope(self.pieces[0], 0.0) * (temperature - low)
        above = self._slope(self.pieces[-1], high - self.knots[-2]) * (temperature - high)
        beyond = where_less(temperature, low, below, where_less(temperature, high, 0.0, above))
        return logistic((inside if self.in_logit else log(inside / (1 - inside))) + beyond)

    def distance(self, temperature: float) -> float:
        """How far a temperature is outside the curve's range, in K."""
        return max(self.knots[0] - temperature, temperature - self.knots[-1], 0.0)

    def _slope(self, piece: tuple[float, ...], offset: float) -> float:
        slope, level = polynomial([k * c for k, c in enumerate(piece)][1:] or [0.0], offset), polynomial(piece, offset)
        return slope if self.in_logit else slope / (level * (1 - level))

    def warnings(self, *temperatures: float, crystallizing: bool = False) -> list[Caution]:
        """What to tell a user who relies on the curve at these temperatures."""
        for temperature in (min(temperatures), max(temperatures)):
            at = show(temperature, "K")
            if not self.knots[0] - 1e-6 <= temperature <= self.knots[-1] + 1e-6:
                known = f"{show(self.knots[0], 'K')} to {show(self.knots[-1], 'K')}"
                text = f"the solubility of {self.crystal} is known from {known}, and is extrapolated to {at}"
                return [Caution("model_limit", text)]
            if crystallizing and self.stable is not None and not (self.stable and temperature >= self.stable[0]):
                text = f"at {at} a hydrate crystallizes, not {self.crystal}; name that hydrate as the crystal"
                return [Caution("not_modelled", text)]
        return []


@cache
def _shipped() -> dict[str, dict[str, object]]:
    return tomllib.loads((resources.files("solidsheet.data") / "tables" / "solubility.toml").read_text("utf-8"))


def has_solubility(materials: Materials, name: str) -> bool:
    """Whether the case gives a curve for this material, or one ships and the material can be dissolved."""
    if "solubility" in materials[name].extras:
        return True
    return name in _shipped() and "liquid" in materials[str(_shipped()[name].get("solute", name))].phases


def solubility(materials: Materials, name: str, folder: Path = Path()) -> Solubility:
    """The curve of a material, the case's own before a shipped one. A file is found from `folder`."""
    crystal, shipped = materials[name], _shipped().get(name, {})
    if "solubility" not in crystal.extras and not shipped:
        raise InputError(f"'{name}' has no solubility; add [materials.{name}.solubility]")
    with located(f"materials.{name}.solubility"):
        keys = ("solute", "source", "stable_above", "file", "polynomial", "range", "temperatures", *_AMOUNTS)
        table = checked_table(crystal.extras.get("solubility", shipped), keys)
        forms = [key for key in ("temperatures", "file", "polynomial") if key in table]
        if len(forms) != 1:
            raise InputError("give exactly one of temperatures, file and polynomial")
        if "polynomial" in table:
            knots, pieces = _polynomial(table)
        else:
            knots, pieces = _interpolated(
                *(_from_file(folder / str(table["file"])) if "file" in table else _points(table))
            )
        with located("solute"):
            solute = materials[str(table.get("solute", shipped.get("solute", name)))]
            solute.phase("liquid")
            share = _salt_share(crystal, solute)
        stable = tuple(_list(table, "stable_above", "K")) if "stable_above" in table else None
        source = str(table.get("source", ""))
        curve = Solubility(name, solute.name, share, source, knots, pieces, "polynomial" not in table, stable)
        if max(curve.saturation(knot) for knot in knots) >= share:
            raise InputError(f"the liquor cannot be richer than the crystal, which holds {share:.1%} of {solute.name}")
    return curve


def curves_of(materials: Materials, solute: str, folder: Path) -> list[Solubility]:
    """The curves of the crystals that dissolve to this solute: the case's own, or else the shipped ones."""
    own = [name for name in materials.own if "solubility" in materials[name].extras]
    for names in (own, [name for name, table in _shipped().items() if table.get("solute", name) == solute]):
        if found := [curve for name in names if (curve := solubility(materials, name, folder)).solute == solute]:
            return found
    return []


def _salt_share(crystal: Material, solute: Material) -> float:
    if crystal.name == solute.name:
        return 1.0
    share = crystal.moles(1.0) / solute.moles(1.0)
    extra = {atom: crystal.atoms.get(atom, 0) - solute.atoms.get(atom, 0) for atom in {*crystal.atoms, *solute.atoms}}
    water = extra.pop("H", 0) == 2 * extra.pop("O", 0) and not any(extra.values())
    if share > 1 or (crystal.atoms and solute.atoms and not water):
        raise InputError(f"'{crystal.name}' is not '{solute.name}' with water of crystallization")
    return share


def _list(table: Mapping[str, object], key: str, units: str) -> list[float]:
    with located(key):
        items = table.get(key)
        if not isinstance(items, list):
            raise InputError(f"expected a list, not {items!r}" if key in table else "is missing")
        return [to_si(item, units) for item in items]


def _polynomial(table: Mapping[str, object]) -> tuple[tuple[float, ...], tuple[tuple[float, ...], ...]]:
    checked_table(table, ("solute", "source", "polynomial", "range"))
    curve, ends = Polynomial(_list(table, "polynomial", "") or [0.0]), _list(table, "range", "K")
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError("expected the lowest and the highest temperature", "range")
    values = curve(np.linspace(ends[0], ends[1], 200) - _ICE_POINT)
    if not 0 < values.min() <= values.max() < 1:
        raise InputError("must stay between 0 and 1 over its range", "polynomial")
    shifted = cast(Polynomial, curve(Polynomial([ends[0] - _ICE_POINT, 1])))
    return tuple(ends), (tuple(shifted.coef.astype(float).tolist()),)


def _points(table: Mapping[str, object]) -> tuple[list[float], list[float], bool]:
    given = [key for key in _AMOUNTS if key in table]
    if len(given) != 1:
        raise InputError("give exactly one of mass_fractions and per_water")
    return _list(table, "temperatures", "K"), _list(table, given[0], ""), given[0] == "per_water"


def _from_file(path: Path) -> tuple[list[float], list[float], bool]:
    from solidsheet.data.measured import read_table

    table = read_table(path)

    def column(name: str, units: str) -> list[float]:
        written = table.units[table.find(name)]
        with located(f"column '{name}'", file=str(path)):
            return [to_si(f"{x!r} {written}" if written else x, units) for x in table.numbers(name).tolist()]

    per_water = any(name.lower() == "per_water" for name in table.units)
    return column("temperature", "K"), column("per_water" if per_water else "mass_fraction", ""), per_water


def _interpolated(
    temperatures: list[float], amounts: list[float], per_water: bool
) -> tuple[tuple[float, ...], tuple[tuple[float, ...], ...]]:
    if not 2 <= len(temperatures) == len(amounts) <= 200:
        raise InputError(f"needs 2 to 200 temperatures and as many values, not {len(temperatures)} and {len(amounts)}")
    knots, values = np.array(sorted(zip(temperatures, amounts, strict=True))).T
    if np.diff(knots).min() <= 0:
        raise InputError(f"has two values at {show(knots[np.diff(knots).argmin()], 'K')}; keep their mean")
    if values.min() <= 0 or (values.max() >= 1 and not per_water):
        raise InputError("values must be above 0, and a mass fraction below 1; write a percentage with %")
    curve = PchipInterpolator(knots, np.log(values if per_water else values / (1 - values)))
    return tuple(knots.tolist()), tuple(map(tuple, curve.c[::-1].T.tolist()))
