"""A material's table for a case. Each value is followed by its source, its range and its worst miss."""

from __future__ import annotations

import math
import re
import textwrap
from contextlib import suppress
from dataclasses import dataclass, field

import chemicals
import numpy as np
import thermo
import tomli_w

from solidsheet.data.errors import InputError
from solidsheet.properties.databank.curves import Curve, Fit, fit_antoine, fit_heat_capacity, fit_transport, sampled
from solidsheet.properties.databank.solutes import ions_enthalpy, solutions
from solidsheet.properties.databank.substances import Substance, find_substance
from solidsheet.properties.elements import molar_mass, parse_formula
from solidsheet.properties.materials import PHASES, REFERENCE_TEMPERATURE, Materials, PhaseData, shipped_table

__all__ = ["Entry", "entry", "material_text"]

#: K. What boils below the first is a gas. What boils below the second and melts below the third is a solvent.
_GAS_BOILS, _SOLVENT_BOILS, _SOLVENT_MELTS = 280.0, 500.0, 320.0
_LEGEND = "Sources are named as in the packages. A list of heat capacities is in J/(kg K), by powers of T/K."


def _percent(miss: float) -> str:
    """Rounded up."""
    return f"{max(math.ceil(1e3 * miss), 1) / 10:g} %"


def _span(curve: Curve) -> str:
    return f"from {curve.temperatures[0]:.0f} to {curve.temperatures[-1]:.0f} K"


def _origin(curve: Curve) -> str:
    return ("the estimate " if curve.estimated else "") + curve.method


def _molar(enthalpy: float) -> str:
    return f"{round(enthalpy / 1e3, 3) + 0.0:.7g} kJ/mol"


@dataclass
class Entry:
    """Values by dotted key, each with a note. The value None is one that the packages lack."""

    substance: Substance
    values: dict[str, tuple[object, str]] = field(default_factory=dict)
    illustrative: list[str] = field(default_factory=list)

    def add(self, key: str, value: object, note: str, illustrative: bool = False) -> None:
        self.values[key] = value, note
        self.illustrative += [key] if illustrative else []

    def add_fit(self, key: str, curve: Curve, fit: Fit) -> None:
        note = f"{_origin(curve)} {_span(curve)}, worst miss {_percent(fit.miss)}"
        self.add(
            key, fit.constants, f"{curve.method} at 298 K, as a constant" if curve.single else note, curve.estimated
        )

    def lacks(self, key: str, consequence: str = "add it") -> None:
        self.add(key, None, f"not in the packages; {consequence}")

    def text(self, table: str = "") -> str:
        """TOML, whose keys are in `table` or else at the top."""
        about = self.substance
        versions = f"chemicals {chemicals.__version__} and thermo {thermo.__version__}"
        source = f"Fitted to {versions}: {about.name}, CAS {about.cas}."
        head = {"formula": about.formula, "source": source}
        lines = [f"[{table}]"] * bool(table) + tomli_w.dumps(head).splitlines()
        lines += [f"illustrative = {self.illustrative}".replace("'", '"')] * bool(self.illustrative)
        for phase in ("", *PHASES):
            keys = [key for key in self.values if key.rpartition(".")[0] == phase]
            lines += ["", f"[{table}.{phase}]" if table else f"[{phase}]"] * bool(phase and keys)
            for key in keys:
                (value, note), name = self.values[key], key.rpartition(".")[2]
                line = f"# {name}:" if value is None else f"{name} = {value!r}  #".replace("'", '"')
                lines.append(f"{line} {note}")
        return "\n".join(lines) + "\n"


class _Fitter:
    """Fills an entry, phase by phase."""

    def __init__(self, substance: Substance) -> None:
        self.substance, self.entry = substance, Entry(substance)
        self.data = thermo.Chemical(substance.cas, autocalc=False)
        self.mass = molar_mass(substance.atoms)

    def curve(self, name: str, low: float, high: float, per_mol: bool = False) -> Curve | None:
        scale = 1 / self.mass if per_mol else 1.0
        return sampled(getattr(self.data, name), low, high, scale, self.substance.organic) if low < high else None

    def constant(self, name: str) -> tuple[float, str] | None:
        """A tabulated constant of `chemicals`, and its source."""
        methods = [method for method in getattr(chemicals, f"{name}_methods")(self.substance.cas) if method != "JOBACK"]
        return (getattr(chemicals, name)(self.substance.cas, method=methods[0]), methods[0]) if methods else None

    def heat_capacity(self, phase: str, low: float, high: float) -> tuple[float, ...]:
        curve = self.curve(f"HeatCapacity{phase.title()}", low, high, per_mol=True)
        if curve is None:
            self.entry.lacks(f"{phase}.heat_capacity")
            return ()
        fit = fit_heat_capacity(curve, 7 if phase == "gas" else 5)
        while phase == "solid" and fit.miss > 0.02 and curve.temperatures[-1] > 400:  # stop short of a transition
            curve = curve.where(curve.temperatures < 0.9 * curve.temperatures[-1])
            fit = fit_heat_capacity(curve, 5)
        self.entry.add_fit(f"{phase}.heat_capacity", curve, fit)
        return tuple(fit.constants)

    def density(self, phase: str, low: float, high: float) -> float | None:
        volume = self.curve(f"Volume{phase.title()}", low, high, per_mol=True)
        if volume is None:
            self.entry.lacks(f"{phase}.density")
            return None
        temperature, specific = volume.at(REFERENCE_TEMPERATURE)
        density, note = float(f"{1 / specific:.4g}"), f"{_origin(volume)} at {temperature:.0f} K"
        if phase == "liquid" and not volume.single:
            note += f"; a constant, within 1 % {_span(volume.where(np.abs(density * volume.values - 1) < 0.01))}"
        self.entry.add(f"{phase}.density", f"{density:g} kg/m3", note, volume.estimated)
        return density

    def formation(self, phase: str) -> float:
        """J/mol."""
        found, key = self.constant(f"Hf{phase[0]}"), f"{phase}.formation_enthalpy"
        if found is None:
            self.entry.add(key, _molar(0.0), "not in the packages; zero serves unless it reacts", illustrative=True)
            return 0.0
        self.entry.add(key, _molar(found[0]), found[1])
        return found[0]

    def gas(self) -> tuple[float, ...]:
        small = sum(self.substance.atoms.values()) <= 3  # so it survives a flame
        capacities = self.heat_capacity("gas", 250.0, 2500.0 if small else 1000.0)
        for key, name in (("viscosity", "ViscosityGas"), ("conductivity", "ThermalConductivityGas")):
            if curve := self.curve(name, 273.0, 1500.0 if small else 600.0):
                self.entry.add_fit(f"gas.{key}", curve, fit_transport(curve))
            else:
                self.entry.lacks(f"gas.{key}", "air's is used")
        return capacities

    def solvent(self, melting: float, boiling: float) -> None:
        """From melting or -20 degC, to 40 K above the normal boiling point."""
        low, high = max(math.ceil(melting), 253.0), min(boiling + 40, 0.85 * (self.data.Tc or math.inf))
        self.density("liquid", low, high)
        capacities, formation = self.heat_capacity("liquid", low, high), self.formation("liquid")
        pressure, latent = self.curve("VaporPressure", low, high), self.curve("EnthalpyVaporization", low, high, True)
        if pressure is None or latent is None:
            return self.entry.lacks("antoine", "without it and a gas table the liquid does not evaporate")
        self.entry.add_fit("antoine", pressure, fit_antoine(pressure))
        vapour = self.gas()
        liquid, gas = (PhaseData(None, terms or (0.0,), 0.0).sensible_heat for terms in (capacities, vapour))
        at, heat = latent.at(REFERENCE_TEMPERATURE)
        heat += liquid(at) - gas(at)
        boils = latent.where(latent.temperatures <= max(boiling, at))
        miss = _percent(boils.miss(lambda t: heat + gas(t) - liquid(t)))
        note = f"the liquid's plus the heat of evaporation: {_origin(boils)} {_span(boils)}, worst miss {miss}"
        self.entry.add("gas.formation_enthalpy", _molar(formation + heat * self.mass), note, boils.estimated)

    def solid(self, melting: float) -> None:
        high = min(melting, 1300.0)
        density, capacities = self.density("solid", 273.0, high), self.heat_capacity("solid", 273.0, high)
        if "*" in self.substance.formula:
            return self.hydrate_formation()
        formation, key = self.formation("solid"), "liquid.formation_enthalpy"
        ions, fusion = ions_enthalpy(self.substance.atoms), self.constant("Hfus")
        if ions is not None and "solid.formation_enthalpy" not in self.entry.illustrative:
            self.entry.add(key, _molar(ions), "dissolved in water: CRC, the ions at infinite dilution")
        elif self.substance.organic and fusion:
            note = f"as in an ideal solution: the solid's plus the heat of melting, {fusion[1]}"
            self.entry.add(key, _molar(formation + fusion[0]), note, illustrative=True)
        elif self.substance.organic or ions is not None or solutions(self.substance.cas, "density"):
            self.entry.add(key, _molar(formation), "the solid's; add the heat of solution", illustrative=True)
        else:
            return
        self.dissolved("density", density, "kg/m3")
        at_25 = PhaseData(None, capacities, 0.0).heat_capacity(REFERENCE_TEMPERATURE) if capacities else None
        self.dissolved("heat_capacity", at_25, "J/(kg K)")

    def hydrate_formation(self) -> None:
        """Where the packages lack it, by the difference rule of Jenkins and Glasser, Inorg. Chem. 41 (2002) 4378."""
        salt, _, water = self.substance.formula.partition("*")
        with suppress(InputError):
            if not self.constant("Hfs") and (anhydrous := chemicals.Hfs(find_substance(salt).cas)) is not None:
                note = "the anhydrous salt's less 298.6 kJ/mol for each water: too rough for a heat of solution"
                enthalpy = anhydrous - 298.6e3 * parse_formula(water)["O"]
                return self.entry.add("solid.formation_enthalpy", _molar(enthalpy), note, illustrative=True)
        self.formation("solid")

    def dissolved(self, key: str, of_solid: float | None, units: str) -> None:
        """The apparent value that, with the shipped water, gives the richest solution its own; or else the solid's."""
        water, known = Materials()["water"], solutions(self.substance.cas, key)
        power = -1 if key == "density" else 1  # volumes add up, and heat capacities
        pure = water.density("liquid") if power < 0 else water.phase("liquid").heat_capacity(REFERENCE_TEMPERATURE)
        apparent = (known[1][-1] ** power - (1 - known[0][-1]) * pure**power) / known[0][-1] if known else 0.0
        value, note = (apparent**power, "apparent") if apparent > 0 else (of_solid, "the solid's")
        if value is None:
            return self.entry.lacks(f"liquid.{key}")
        value = float(f"{value:.4g}")
        if known:
            shares, values = known
            miss = np.abs((shares * value**power + (1 - shares) * pure**power) ** power / values - 1).max()
            note += f"; Laliberte's solutions up to {100 * shares[-1]:.0f} % at 298 K, worst miss {_percent(miss)}"
        self.entry.add(f"liquid.{key}", f"{value:g} {units}", note, illustrative=apparent <= 0)


def entry(substance: Substance) -> Entry:
    """A gas, a solvent with its vapour, or a solid with its dissolved form: whichever it is at room temperature."""
    fitter = _Fitter(substance)
    melts, boils = fitter.constant("Tm"), fitter.constant("Tb")
    boiling = boils[0] if boils else fitter.data.Tb or math.inf
    if boiling < _GAS_BOILS:
        fitter.gas()
        fitter.formation("gas")
        return fitter.entry
    if melts:
        fitter.entry.add("melting_point", f"{melts[0]:.5g} K", melts[1])
    melting = melts[0] if melts else 0.0 if substance.organic and boiling < _SOLVENT_BOILS else math.inf
    if (
        melting < (_SOLVENT_MELTS if boiling < _SOLVENT_BOILS else REFERENCE_TEMPERATURE)
        and "*" not in substance.formula
    ):
        fitter.solvent(melting, min(boiling, 600.0))
    else:
        fitter.solid(melting)
    return fitter.entry


def material_text(name: str) -> str:
    """The table [materials.NAME] of a name, formula or CAS number. A shipped hydrate or mixture stays as it is."""
    shipped = shipped_table(name)
    if shipped and not re.fullmatch(r"[^*.]+", shipped.get("formula", "")):
        return "# As shipped.\n" + tomli_w.dumps({"materials": {name: shipped}})
    substance = find_substance(name)
    fitted = entry(substance)
    if "antoine" in fitted.values and "solid" in shipped:  # or the shipped moisture would stay under the new liquid
        liquid = {key: item[0] for key, item in fitted.values.items() if key.startswith("liquid.")}
        for key, value in liquid.items():
            fitted.add(key.replace("liquid", "solid"), value, "as moisture, the liquid's")
    notes = [f"{substance.name}, CAS {substance.cas}, {substance.formula}.", _LEGEND]
    if substance.isomers:
        others = "; ".join(substance.isomers[:6])
        notes.append(
            f"Other substances have this formula too ({others}); for one of those give its name or CAS number."
        )
    if shipped:
        notes.append(f"A material named {name} ships, so a case can use it without this table.")
    comment = textwrap.fill(" ".join(notes), 118, initial_indent="# ", subsequent_indent="# ")
    return f"{comment}\n{fitted.text(tomli_w.dumps({'materials': {substance.key: {}}}).strip()[1:-1])}"
