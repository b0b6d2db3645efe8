"""The vapour pressure of a liquor, on numbers and Pyomo expressions alike.

Its solvents mix ideally, and its solutes lower all their vapour pressures alike:

    p = f sum of x_i p_sat,i(T - b)
    f = n/(n + n_0) exp(-sum of phi_j nu_j n_j/n)

x_i is a solvent's share of the n moles of solvent. n_0 are the moles of solutes under Raoult's law, and n_j those of a
salt with nu_j ions and the osmotic coefficient phi_j. In water the exponent is -0.018015 phi sum of nu_j m_j. b is the
sum of the tabulated boiling point rises. One given for the whole liquor takes the place of all three laws.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from scipy.optimize import brentq

from solidsheet.data.cautions import Caution
from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties.materials import Material, Materials
from solidsheet.properties.solutes import RiseTable, Salt, law_of
from solidsheet.properties.stream import TRACE
from solidsheet.solver.functions import Value, exp, log, total, where_less

__all__ = ["Liquor", "boiling_point"]

_DILUTE = 1.0  # mol/kg, up to which a solute needs no data of its own
_TYPICAL_SOLUTE = 0.06  # kg/mol
_MINOR = 0.01  # of the solvents
_IDEAL_PRESSURE = 5e5  # Pa


def boiling_point(material: Material, pressure: Value) -> Value:
    """K: the inverse of a pure material's vapour pressure."""
    material.vapour_pressure(300.0)  # raises if there is none
    a, b, c = material.antoine
    return b / (a - log(pressure)) - c


class Liquor:
    """The laws for a liquid of these components. Its methods take flows or amounts by component, in kg.

    `rise` is a given boiling point rise. Data that are missing are an InputError, unless it is `rough`: then a solute
    gets a typical molar mass, and a solvent without a vapour pressure counts as a solute.
    """

    def __init__(self, materials: Materials, names: Iterable[str], rise: Value = None, rough: bool = False) -> None:
        components = {name: materials[name] for name in names}
        self.solvents = {k: item for k, item in components.items() if item.volatile and (item.antoine or not rough)}
        self.solutes = {name: item for name, item in components.items() if name not in self.solvents}
        self._rise = rise
        laws = {name: law_of(material) for name, material in self.solutes.items() if rise is None and self.solvents}
        self._salts = {name: law for name, law in laws.items() if isinstance(law, Salt)}
        self._tables = {name: law for name, law in laws.items() if isinstance(law, RiseTable)}
        self._molar_masses: dict[str, float] = {}
        for name in (name for name in laws if name not in self._tables):
            if (mass := components[name].molar_mass or (_TYPICAL_SOLUTE if rough else None)) is None:
                cure = f"add a formula or a molar_mass to [materials.{name}], or give a boiling_point_rise"
                raise InputError(f"how far '{name}' raises the boiling point is not known; {cure}")
            self._molar_masses[name] = mass

    def is_measured(self, solute: str) -> bool:
        """Whether its law rests on data of its own, and so holds in a strong liquor."""
        return solute in self._tables or (solute in self._salts and bool(self._salts[solute].coefficients))

    def mole_fractions(self, liquid: Mapping[str, Value]) -> dict[str, Value]:
        """Of the solvents among themselves."""
        if len(self.solvents) == 1:
            return dict.fromkeys(self.solvents, 1.0)
        moles = {name: material.moles(liquid[name] + TRACE) for name, material in self.solvents.items()}
        whole = total(moles.values())
        return {name: amount / whole for name, amount in moles.items()}

    def _solvent(self, liquid: Mapping[str, Value]) -> Value:
        return total(liquid[name] for name in self.solvents) + TRACE

    def _molalities(self, liquid: Mapping[str, Value]) -> dict[str, Value]:
        solvent = self._solvent(liquid)
        return {name: liquid[name] / mass / solvent for name, mass in self._molar_masses.items()}

    def _mass_fractions(self, liquid: Mapping[str, Value]) -> dict[str, Value]:
        return {name: liquid[name] / (liquid[name] + self._solvent(liquid)) for name in self._tables}

    def _lowering(self, liquid: Mapping[str, Value], temperature: Value) -> Value:
        """f. In a mixture, a salt has the osmotic coefficient of its own brine with as many ions as in all."""
        if not self._molar_masses:
            return 1.0
        molalities = {name: where_less(m, 0.0, 0.0, m) for name, m in self._molalities(liquid).items()}
        molar_mass = total(x / self.solvents[name].moles(1.0) for name, x in self.mole_fractions(liquid).items())
        ions = {name: salt.ions * molalities.pop(name) for name, salt in self._salts.items()}
        whole = total(ions.values())
        osmotic = total(
            ions[name] * salt.osmotic_coefficient(whole / salt.ions, temperature) for name, salt in self._salts.items()
        )
        return exp(-molar_mass * osmotic) / (1 + molar_mass * total(molalities.values()))

    def _stated_rise(self, liquid: Mapping[str, Value]) -> Value:
        if self._rise is not None:
            return self._rise
        return total(self._tables[name].rise(fraction) for name, fraction in self._mass_fractions(liquid).items())

    def partial_pressures(self, liquid: Mapping[str, Value], temperature: Value) -> dict[str, Value]:
        """Pa of each solvent over the liquor."""
        lowering, cooler = self._lowering(liquid, temperature), temperature - self._stated_rise(liquid)
        shares = self.mole_fractions(liquid)
        return {name: shares[name] * lowering * item.vapour_pressure(cooler) for name, item in self.solvents.items()}

    def vapour_pressure(self, liquid: Mapping[str, Value], temperature: Value) -> Value:
        """Pa: the pressure at which it boils."""
        return total(self.partial_pressures(liquid, temperature).values())

    def activities(self, liquid: Mapping[str, Value], temperature: Value) -> dict[str, Value]:
        """Of each solvent: its partial pressure over the pure liquid's."""
        pressures = self.partial_pressures(liquid, temperature)
        return {name: pressures[name] / item.vapour_pressure(temperature) for name, item in self.solvents.items()}

    def boiling_point_rise(self, liquid: Mapping[str, Value], temperature: Value) -> Value:
        """K, of a liquor that boils at this temperature. With several solvents it is their mean by moles."""
        if not self._molar_masses:
            return self._stated_rise(liquid)
        lowering, cooler = self._lowering(liquid, temperature) + 1e-300, temperature - self._stated_rise(liquid)
        return temperature - total(
            x * boiling_point(self.solvents[name], lowering * self.solvents[name].vapour_pressure(cooler))
            for name, x in self.mole_fractions(liquid).items()
        )

    def boiling_temperature(self, liquid: Mapping[str, float], pressure: float) -> float:
        """K, in numbers. It is at most 300 K above the solvents' own."""
        pure = [float(boiling_point(material, pressure)) for material in self.solvents.values()]
        if len(pure) == 1 and not self._molar_masses:
            return pure[0] + self._stated_rise(liquid)

        def excess(temperature: float) -> float:
            return self.vapour_pressure(liquid, temperature) / pressure - 1

        low, high = min(pure) - 1e-6, max(pure) + 300
        return low if not excess(low) < 0 else brentq(excess, low, high, xtol=1e-10) if excess(high) > 0 else high

    def warnings(self, liquid: Mapping[str, float], temperature: float) -> list[Caution]:
        """Where these laws are stretched, for a liquor of numbers."""
        if self._solvent(liquid) < 1e6 * TRACE:
            return []
        return [Caution("model_limit", text) for text in self._doubts(liquid, temperature)]

    def _doubts(self, liquid: Mapping[str, float], temperature: float) -> Iterator[str]:
        present = [name for name, x in self.mole_fractions(liquid).items() if x > _MINOR]
        if len(present) > 1 and "water" in present:
            yield f"{' and '.join(present)} are taken to mix ideally, which is rough and knows no azeotrope"
        elif len(present) > 1 and self.vapour_pressure(liquid, temperature) > _IDEAL_PRESSURE:
            yield f"Raoult's law is rough above {show(_IDEAL_PRESSURE, 'Pa')}"
        for name, molality in self._molalities(liquid).items():
            salt, state = self._salts.get(name), f"the liquor has {molality:.3g} mol of {name} per kg of solvent"
            coefficient = f"the osmotic coefficient of {name}"
            if molality <= _DILUTE:
                continue
            if salt is None or not self.is_measured(name):
                law = "Raoult's law" if salt is None else "an osmotic coefficient of 1"
                cure = f"give a boiling_point_rise, or [materials.{name}.activity]"
                yield f"{state}, so its boiling point by {law} is rough; {cure}"
            elif molality > salt.max_molality:
                yield f"{state}, but its osmotic coefficient is known only up to {salt.max_molality:g}"
            elif salt.temperatures and not salt.temperatures[0] <= temperature <= salt.temperatures[1]:
                known = " to ".join(show(end, "K") for end in salt.temperatures)
                yield f"{coefficient} is known from {known}, and is used at {show(temperature, 'K')}"
            elif present != ["water"] and "activity" not in self.solutes[name].extras:
                yield f"{coefficient} is that in water, but the liquor holds {' and '.join(present)}"
        for name, fraction in self._mass_fractions(liquid).items():
            if fraction > (last := self._tables[name].knots[-1]) + 1e-6:
                yield f"the boiling point rise of {name} is known up to {last:.1%}, and is used at {fraction:.1%}"
