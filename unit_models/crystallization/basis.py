"""How a paper measures its liquor: the basis of its concentrations and rates, and its own saturation curve.

The balances stay in masses. A liquor is converted to the paper's terms at its current state, never into the constants.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import parse_units, show, to_si
from solidsheet.properties.solubility import Solubility, has_solubility
from solidsheet.properties.stream import TRACE
from solidsheet.solver.functions import Value, exp, log, polynomial, where_less
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Context, Declaration, Input, Option, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization import liquor as liquors
from solidsheet.unit_models.numerics.corners import at_least

__all__ = ["CRYSTAL", "MEASURES", "Basis", "LiquorState", "basis_table", "solubility_table", "unit_text"]

MEASURES = ("difference", "relative", "logarithmic")
_AMOUNTS = ("solvent_mass", "solvent_volume", "liquor_volume", "suspension_volume")
#: The unit has a saturation curve of its own.
_OWN_CURVE = When("solubility.polynomial") | When("solubility.log_polynomial")
_NO_POLYNOMIAL = When("solubility.polynomial", False)
_ICE_POINT = 273.15
_LEAST = 1e-9  # of a mass fraction, or of a ratio of two


def unit_text(raw: object, context: Context) -> str:
    """An option that names a unit."""
    if not isinstance(raw, str):
        raise InputError(f'expected a unit such as "g/L", not {raw!r}')
    parse_units(raw)
    return raw


def _rows(raw: object, context: Context) -> tuple[tuple[float, ...], ...]:
    def numbers(row: object) -> tuple[float, ...]:
        if not isinstance(row, list | tuple) or not row:
            raise InputError(f"expected a list of numbers, or one for each power of the antisolvent, not {raw!r}")
        return tuple(to_si(item, "") for item in row)

    if isinstance(raw, list | tuple) and any(isinstance(row, list | tuple) for row in raw):
        return tuple(map(numbers, raw))
    return (numbers(raw),)


def _liquid(raw: object, context: Context) -> str:
    if not isinstance(raw, str):
        raise InputError(f"expected the name of a material, not {raw!r}")
    context.materials[raw].phase("liquid")
    return raw


def _range(raw: object, context: Context) -> list[float]:
    ends = [to_si(item, "K", bare=context.python) for item in raw] if isinstance(raw, list | tuple) else []
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError("expected the lowest and the highest temperature")
    return ends


def _crystal(raw: object, context: Context) -> Solubility:
    """With no curve among its materials' data, a crystal dissolves to itself."""
    if not isinstance(raw, str) or has_solubility(context.materials, raw):
        return liquors.CRYSTAL.convert(raw, context)
    context.materials[raw].density()
    context.materials[raw].phase("liquid")
    return Solubility(raw, raw, 1.0, "", (), (), False)


#: The key `crystal`, after the table `solubility`.
CRYSTAL = (
    replace(liquors.CRYSTAL, when=_NO_POLYNOMIAL & When("solubility.log_polynomial", False)),
    Option("crystal", _crystal, "The same; its material needs no solubility", when=_OWN_CURVE),
)


def basis_table(when: When | None = None, rates: bool = True) -> tuple[Declaration, ...]:
    """The parameters of the table `basis`. Without `rates`, for a unit in which nothing nucleates."""

    def used(amount: str) -> When:
        of_concentration = When("basis.concentration", amount)
        return of_concentration | When("basis.rate", amount) if rates else of_concentration

    rate = Option("basis.rate", _AMOUNTS, "What B, M and mu_0 are per", "suspension_volume", when=when)
    return (
        Option("basis.supersaturation", MEASURES, "S is C - C*, C/C* - 1 or ln(C/C*)", "difference", when=when),
        Option("basis.concentration", ("mass_fraction", *_AMOUNTS), "What C is per", "mass_fraction", when=when),
        Option("basis.concentration_unit", unit_text, 'Of C and C*, as "g/L" or "mol/kg"; else SI', None, when=when),
        *([rate] if rates else []),
        Input("basis.solvent_density", "kg/m3", "Else from its materials", None, above=0, when=used("solvent_volume")),
        Input("basis.liquor_density", "kg/m3", "Else from its materials", None, above=0, when=used("liquor_volume")),
    )


def solubility_table(when: When | None = None) -> tuple[Declaration, ...]:
    """The parameters of the table `solubility`."""
    return (
        Option("solubility.polynomial", _rows, "C* by powers of t, in place of the material's curve", None, when=when),
        Option("solubility.log_polynomial", _rows, "The same for ln C*", None, when=_NO_POLYNOMIAL & when),
        Option("solubility.temperature_unit", ("degC", "K"), "Of t", "degC", when=_OWN_CURVE),
        Option("solubility.antisolvent", _liquid, "The liquid whose share s is", None, when=_OWN_CURVE),
        Option("solubility.range", _range, "The lowest and highest temperature of the curve", None, when=_OWN_CURVE),
        Input("solubility.factor", "", "Multiplies C*, the material's too", None, above=0, when=when),
    )


@dataclass(frozen=True)
class LiquorState:
    """A suspension's liquor at one state, or at several in arrays. Its amounts may be flows, holdups or densities."""

    amounts: Mapping[str, Value]
    #: Of the whole suspension, in m3 where the amounts are in kg.
    volume: Value
    temperature: Value
    #: The mass fraction of solute at saturation, w*.
    saturation: Value
    #: w - w*.
    excess: Value


class Basis:
    """The tables `basis` and `solubility` of a unit."""

    def __init__(self, v: Scope) -> None:
        self.materials, self.curve = v.materials, v.crystal
        self._table, self._own = v.table("basis"), v.table("solubility")
        if "liquor_density" in v.settings.inputs:
            self._table.setdefault("liquor_density", v.liquor_density)
        self.concentration_basis, self.rate_basis = self._table["concentration"], self._table.get("rate", "")
        self.concentration_units = "" if "mass" in self.concentration_basis else "kg/m3"
        #: The paper's unit of concentration, in SI units.
        self.unit = self._read_unit(v)
        self._rows = self._own["polynomial"] or self._own.get("log_polynomial") or ()

    def _read_unit(self, v: Scope) -> float:
        key = "basis.concentration_unit"
        if v.has(key) and "[substance]" in parse_units(v[key]).dimensionality:
            moles = self.in_si(v, key, "mol/m3" if self.concentration_units else "mol/kg")
            return moles / self.materials[self.curve.solute].moles(1.0)
        return self.in_si(v, key, self.concentration_units)

    @staticmethod
    def in_si(v: Scope, key: str, units: str) -> float:
        """The size of the unit that an option names, or 1 without it."""
        with located(key):
            return to_si(f"1 {v[key]}", units) if v.has(key) else 1.0

    def _solvents(self, amounts: Mapping[str, Value]) -> dict[str, Value]:
        """All that is not a dissolved solid."""
        return {
            name: amount
            for name, amount in amounts.items()
            if name != self.curve.solute
            and (self.materials[name].volatile or "solid" not in self.materials[name].phases)
        }

    def amount(self, basis: str, amounts: Mapping[str, Value], volume: Value) -> Value:
        """The kg or m3 of solvent, liquor or suspension that a figure is per."""
        if basis == "suspension_volume":
            return volume
        part = "solvent" if basis.startswith("solvent") else "liquor"
        masses = self._solvents(amounts) if part == "solvent" else amounts
        if "mass" in basis:
            return sum(masses.values()) + TRACE
        if f"{part}_density" in self._table:
            return (sum(masses.values()) + TRACE) / self._table[f"{part}_density"]
        return sum(mass / self.materials[name].density("liquid") for name, mass in masses.items()) + TRACE / 1000

    def _scale(self, amounts: Mapping[str, Value], volume: Value) -> Value:
        """C in the paper's unit, per mass fraction w or, on a solvent's basis, per w/(1 - w)."""
        basis = self.concentration_basis
        if basis == "mass_fraction":
            return 1 / self.unit
        masses = (mass for name, mass in amounts.items() if "solvent" not in basis or name != self.curve.solute)
        return (sum(masses) + TRACE) / self.amount(basis, amounts, volume) / self.unit

    def _own_saturation(self, amounts: Mapping[str, Value], temperature: Value) -> Value:
        """C* in the paper's unit."""
        t = temperature - _ICE_POINT if self._own["temperature_unit"] == "degC" else temperature
        share = amounts.get(self._own["antisolvent"], 0.0) / self.amount("solvent_mass", amounts, None)
        level = polynomial([polynomial(row, t) for row in self._rows], share)
        return level if self._own["polynomial"] else exp(level)

    def saturation(self, amounts: Mapping[str, Value], volume: Value, temperature: Value) -> Value:
        """The mass fraction of solute that would saturate this liquor."""
        per_solvent = "solvent" in self.concentration_basis
        if self._rows:
            level = at_least(self._own_saturation(amounts, temperature) / self._scale(amounts, volume), _LEAST)
        elif "factor" in self._own:
            level = self.curve.saturation(temperature)
            level = level / (1 - level) if per_solvent else level
        else:
            return self.curve.saturation(temperature)
        level = level * self._own.get("factor", 1.0)
        return level / (1 + level) if per_solvent else where_less(level, 1.0, level, 1.0)

    def liquor(self, amounts: Mapping[str, Value], volume: Value, temperature: Value) -> LiquorState:
        """The state of a liquor with these amounts."""
        saturation = self.saturation(amounts, volume, temperature)
        fraction = liquors.concentration(self.curve, amounts)
        return LiquorState(amounts, volume, temperature, saturation, fraction - saturation)

    def defined(
        self, liquor: LiquorState, define: Callable[..., Value], name: str, doc: str = "", nominal: float = 1e-3
    ) -> LiquorState:
        """With variables in place of its long expressions, which the laws use many times. `name` is the excess's."""
        saturation = liquor.saturation
        fraction = liquors.concentration(self.curve, liquor.amounts)
        if self._rows:
            saturation = define("saturation", saturation, "", "Mass fraction of solute at saturation, w*")
        return replace(
            liquor, saturation=saturation, excess=define(name, fraction - saturation, "", doc, nominal=nominal)
        )

    def concentration(self, liquor: LiquorState) -> Value:
        """C in the paper's unit."""
        amount = self.amount(self.concentration_basis, liquor.amounts, liquor.volume)
        return liquor.amounts[self.curve.solute] / amount / self.unit

    def supersaturation(self, liquor: LiquorState, measure: str | None = None) -> Value:
        """S, by the unit's measure unless another is named."""
        measure, excess = measure or self._table["supersaturation"], liquor.excess
        per_solvent = "solvent" in self.concentration_basis
        if per_solvent:
            excess = excess / at_least(1 - liquor.saturation - excess, _LEAST)
        if measure == "difference":
            excess = excess / (1 - liquor.saturation) if per_solvent else excess
            return excess * self._scale(liquor.amounts, liquor.volume)
        relative = excess / liquor.saturation
        return relative if measure == "relative" else log(at_least(1 + relative, _LEAST))

    def validate(self, amounts: Mapping[str, float]) -> None:
        """Raise InputError if the tables do not suit a liquor with these components."""
        antisolvent, solvents = self._own.get("antisolvent"), self._solvents(amounts)
        if len(self._rows) > 1 and not antisolvent:
            raise InputError("is missing: the curve has a row for each of its powers", "solubility.antisolvent")
        if antisolvent and len(self._rows) == 1:
            raise InputError("has no effect: give the curve a row for each of its powers", "solubility.antisolvent")
        if antisolvent and antisolvent not in solvents:
            cause = f"no {antisolvent} enters as a solvent; the solvents are {', '.join(solvents)}"
            raise InputError(cause, "solubility.antisolvent")

    def check(self, v: Numbers, liquor: LiquorState, left: Mapping[str, float]) -> None:
        """Reject a liquor of which too little is `left`, and say where the saturation curve does not hold."""
        temperatures, saturation = np.broadcast_arrays(*np.atleast_1d(liquor.temperature, liquor.saturation))
        if not self._rows:
            liquors.check_liquor(v, left, *temperatures)
            return
        liquors.check_left(v, left)
        wrong = (saturation <= 2 * _LEAST) | (saturation >= self.curve.salt_share)
        if wrong.any() and sum(left.values()) > 0:
            found = f"a mass fraction of {saturation[wrong][0]:.2f} at {show(temperatures[wrong][0], 'K')}"
            v.reject(f"its solubility comes to {found}; check the curve, its units and its basis", "failed")
        low, high = self._own["range"] or (0.0, np.inf)
        outside = temperatures[(temperatures < low - 1e-6) | (temperatures > high + 1e-6)]
        if outside.size:
            known = f"{show(low, 'K')} to {show(high, 'K')}"
            v.warn(f"its solubility is known from {known}, and is extrapolated to {show(outside[-1], 'K')}")
