"""What one solute does to its solvent's vapour pressure: data/tables/activity.toml, or [materials.NAME.activity]."""

from __future__ import annotations

import math
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources
from itertools import product

import numpy as np
from scipy.interpolate import PchipInterpolator

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import to_si
from solidsheet.properties.elements import parse_formula
from solidsheet.properties.materials import Material
from solidsheet.solver.functions import Value, clip, polynomial, total, where_less

__all__ = ["RiseTable", "Salt", "law_of"]

_ICE_POINT = 273.15
#: Ions by their charge. A formula that is made of one cation and one anion is a salt's.
_CATIONS = {1: "Li Na K Ag NH4", 2: "Mg Ca Sr Ba Mn Fe Co Ni Cu Zn Cd Pb", 3: "Al Cr Fe"}
_ANIONS = {1: "F Cl Br I OH NO2 NO3 ClO3 ClO4 HCO3 HSO4 H2PO4", 2: "SO3 SO4 S2O3 CO3 CrO4 Cr2O7 HPO4", 3: "PO4"}


@dataclass(frozen=True)
class Salt:
    """A solute under the brine law, with `ions` per formula."""

    ions: float
    #: Of the osmotic coefficient: a row for each power of t/100 degC, by powers of the molality. Without any, it is 1.
    coefficients: tuple[tuple[float, ...], ...] = ()
    max_molality: float = math.inf
    temperatures: tuple[float, ...] = ()

    def osmotic_coefficient(self, molality: Value, temperature: Value) -> Value:
        """Beyond its range it keeps the value at the end."""
        if not self.coefficients:
            return 1.0
        molality = where_less(molality, self.max_molality, molality, self.max_molality)
        temperature = clip(temperature, *self.temperatures) if self.temperatures else temperature
        return polynomial([polynomial(row, molality) for row in self.coefficients], (temperature - _ICE_POINT) / 100)


@dataclass(frozen=True)
class RiseTable:
    """A boiling point rise against the solute's mass fraction, as a shape-preserving cubic that goes on straight."""

    knots: tuple[float, ...]
    pieces: tuple[tuple[float, ...], ...]
    last_slope: float

    def rise(self, fraction: Value) -> Value:
        """K."""
        spans, last = zip(self.pieces, self.knots, self.knots[1:], strict=False), self.knots[-1]
        inside = total(polynomial((0.0, *piece[1:]), clip(fraction, a, b) - a) for piece, a, b in spans)
        return inside + where_less(fraction, last, 0.0, self.last_slope * (fraction - last))


@cache
def _shipped() -> dict[str, dict[str, object]]:
    return tomllib.loads((resources.files("solidsheet.data") / "tables" / "activity.toml").read_text("utf-8"))


@cache
def _salts() -> dict[frozenset[tuple[str, float]], int]:
    """The number of ions, by the atoms of the formula."""

    def ions(table: Mapping[int, str]) -> list[tuple[int, Mapping[str, float]]]:
        return [(charge, parse_formula(formula)) for charge, text in table.items() for formula in text.split()]

    salts: dict[frozenset[tuple[str, float]], int] = {}
    for (plus, cation), (minus, anion) in product(ions(_CATIONS), ions(_ANIONS)):
        cations, anions = minus // math.gcd(plus, minus), plus // math.gcd(plus, minus)
        atoms = Counter({e: n * cations for e, n in cation.items()}) + Counter(
            {e: n * anions for e, n in anion.items()}
        )
        salts[frozenset(atoms.items())] = cations + anions
    return salts


def law_of(material: Material) -> Salt | RiseTable | None:
    """The case's own law before a shipped one, or else a salt's by its formula. None stands for Raoult's."""
    with located(f"materials.{material.name}.activity"):
        raw = material.extras.get("activity", _shipped().get(material.name, {}))
        brine = ("ions", "osmotic_coefficient", "max_molality", "range")
        table = checked_table(raw, ("source", "mass_fractions", "boiling_point_rise", *brine))
        if "mass_fractions" in table or "boiling_point_rise" in table:
            return _rise_table(checked_table(table, ("source",), required=("mass_fractions", "boiling_point_rise")))
        ions = _salts().get(frozenset(material.atoms.items()))
        return _salt(table, ions or 1) if ions or set(table) & set(brine) else None


def _list(raw: object, key: str, units: str, difference: bool = False) -> list[float]:
    with located(key):
        if not isinstance(raw, list) or not 1 <= len(raw) <= 200:
            raise InputError(f"expected a list of 1 to 200 values, not {raw!r}")
        return [to_si(item, units, difference=difference) for item in raw]


def _salt(table: Mapping[str, object], ions: float) -> Salt:
    numbers = {"ions": ions, "max_molality": 1e3}
    for key, units in (("ions", ""), ("max_molality", "mol/kg")):
        with located(key):
            numbers[key] = to_si(table[key], units) if key in table else numbers[key]
            if numbers[key] <= 0:
                raise InputError("must be above zero")
    raw = table.get("osmotic_coefficient", [])
    raw = raw if isinstance(raw, list) else [raw]
    rows = raw if all(isinstance(row, list) for row in raw) else [raw]
    ends = _list(table["range"], "range", "K") if "range" in table else []
    if ends and (len(ends) != 2 or ends[0] >= ends[1]):
        raise InputError("expected the lowest and the highest temperature", "range")
    coefficients = tuple(tuple(_list(row, "osmotic_coefficient", "")) for row in rows)
    salt = Salt(numbers["ions"], coefficients, numbers["max_molality"], tuple(ends))
    if salt.osmotic_coefficient(0.0, 298.15) <= 0:
        raise InputError("must be above zero", "osmotic_coefficient")
    return salt


def _rise_table(table: Mapping[str, object]) -> RiseTable:
    fractions = _list(table["mass_fractions"], "mass_fractions", "")
    rises = _list(table["boiling_point_rise"], "boiling_point_rise", "K", difference=True)
    if len(fractions) != len(rises):
        raise InputError(f"has {len(fractions)} mass_fractions, but {len(rises)} values of boiling_point_rise")
    knots, values = np.array(sorted({(0.0, 0.0), *zip(fractions, rises, strict=True)})).T
    if len(knots) < 2 or knots[0] < 0 or knots[-1] >= 1 or np.diff(knots).min() <= 0:
        raise InputError("must be different values between 0 and 1; write a percentage with %", "mass_fractions")
    if np.diff(values).min() < 0:
        raise InputError(
            "must be zero without solute, and cannot fall as the mass fraction rises", "boiling_point_rise"
        )
    curve = PchipInterpolator(knots, values)
    return RiseTable(tuple(knots.tolist()), tuple(map(tuple, curve.c[::-1].T.tolist())), float(curve(knots[-1], 1)))
