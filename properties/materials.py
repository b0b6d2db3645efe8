"""Materials: the shipped library, overlaid with those of a case.

All enthalpies have one basis, the elements at 298.15 K. So heats of reaction, solution and evaporation are
differences between phases and components, and energy balances need no further terms.
"""

from __future__ import annotations

import math
import re
import shlex
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import Any

from solidsheet.data.assumptions import assume
from solidsheet.data.documents import checked_table, merged
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.data.quantities import to_si
from solidsheet.properties.elements import molar_mass, parse_formula
from solidsheet.solver.functions import Value, exp, polynomial

__all__ = ["PHASES", "REFERENCE_TEMPERATURE", "Material", "Materials", "PhaseData", "shipped_table"]

REFERENCE_TEMPERATURE = 298.15
PHASES = ("solid", "liquid", "gas")
_HYDRATE_KEYS = ("least_humidity", "humidity_slope", "lower_hydrate")
#: Tables that the modules which use them check for themselves.
_EXTRAS = ("solubility", "window", "activity")
_TRANSPORT = {"viscosity": "Pa s", "conductivity": "W/(m K)"}
#: The materials that format 1 began with. A case may use any other name for a material of its own, shipped or not.
_RESERVED = frozenset(
    """Ar CO2 CaCO3 CaCl2 CaO KCl KNO3 MgCO3 MgCl2 MgO N2 Na2CO3 Na2SO4 Na2SO4_10H2O NaCl O2 SO2 SiO2 ZnO ZnS ZnSO4
    ZnSO4_7H2O ZnSO4_H2O air fuel_oil granulate inert_ore natural_gas urea water""".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class PhaseData:
    """A component in one phase. In the liquid phase a salt is dissolved or molten."""

    density: float | None  # kg/m3
    heat_capacities: tuple[float, ...]  # J/(kg K), by powers of T/K
    formation_enthalpy: float  # J/kg at 298.15 K
    surface_factor: float = 1.0  # of a solid: its specific surface over that of spheres
    #: For a gas, the logarithms of `viscosity` and `conductivity` in SI units, by powers of ln(T/1000 K).
    transport: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    def heat_capacity(self, temperature: Value) -> Value:
        """J/(kg K)."""
        return polynomial(self.heat_capacities, temperature)

    def sensible_heat(self, temperature: Value) -> Value:
        """J/kg above 298.15 K."""
        integral = [c / (k + 1) for k, c in enumerate(self.heat_capacities)]
        offset = REFERENCE_TEMPERATURE * polynomial(integral, REFERENCE_TEMPERATURE)
        return polynomial([-offset, *integral], temperature)

    def enthalpy(self, temperature: Value) -> Value:
        """J/kg."""
        return self.formation_enthalpy + self.sensible_heat(temperature)


@dataclass(frozen=True)
class Material:
    """One component, in SI units."""

    name: str
    phases: Mapping[str, PhaseData]
    atoms: Mapping[str, float]
    molar_mass: float | None
    source: str
    illustrative: tuple[str, ...]
    melting_point: float | None = None
    antoine: tuple[float, ...] = ()
    extras: Mapping[str, Any] = field(default_factory=dict)
    is_hydrate: bool = False
    #: The relative humidity below which a hydrate loses water at 25 degC, that limit's B in K, and what it becomes.
    least_humidity: float | None = None
    humidity_slope: float | None = None
    lower_hydrate: str | None = None

    def phase(self, phase: str) -> PhaseData:
        """Its data in a phase, or an InputError."""
        if phase not in self.phases:
            raise InputError(f"'{self.name}' has no {phase} data; add [materials.{self.name}.{phase}]")
        return self.phases[phase]

    def density(self, phase: str = "solid") -> float:
        """kg/m3, or an InputError."""
        density = self.phase(phase).density
        if density is None:
            raise InputError(f"'{self.name}' has no density; add it to [materials.{self.name}.{phase}]")
        return density

    def moles(self, mass: Value) -> Value:
        """mol in `mass` kg, or an InputError."""
        if self.molar_mass is None:
            raise InputError(f"'{self.name}' needs a formula or a molar_mass in [materials.{self.name}]")
        return mass / self.molar_mass

    @property
    def volatile(self) -> bool:
        """Whether it is a liquid that can evaporate."""
        return "liquid" in self.phases and "gas" in self.phases

    def vapour_pressure(self, temperature: Value) -> Value:
        """Pa, from ln(p/Pa) = A - B/(T/K + C)."""
        if not self.antoine:
            raise InputError(f"'{self.name}' has no vapour pressure; add antoine to [materials.{self.name}]")
        a, b, c = self.antoine
        return exp(a - b / (temperature + c))


@cache
def _library() -> dict[str, Any]:
    files = (resources.files("solidsheet.data") / "materials").iterdir()
    return {file.name.removesuffix(".toml"): file for file in files if file.name.endswith(".toml")}


def shipped_table(name: str) -> dict[str, Any]:
    """The table of a shipped material; empty for any other name."""
    return tomllib.loads(_library()[name].read_text("utf-8")) if name in _library() else {}


def _with_shipped(name: str, own: dict[str, Any]) -> dict[str, Any]:
    """A case's table laid over the shipped one, unless it is a whole material that takes that one's place."""
    shipped, amends = shipped_table(name), own.pop("amends", None)
    if not isinstance(amends, bool | None):
        raise InputError(f"expected true or false, not {amends!r}", "amends")
    if amends and not shipped:
        raise unknown("shipped material", name, _library(), "amends")
    if amends is None and shipped:
        phases = {phase: checked_table(own[phase], key=phase) for phase in PHASES if phase in own}
        amends = name in _RESERVED or not phases or not all("heat_capacity" in table for table in phases.values())
        if not amends and not own.keys() & {"formula", "molar_mass"} and shipped.keys() & PHASES - phases.keys():
            choice = "write amends = true in it to keep the shipped data that it leaves out, or false"
            assume(f"[materials.{name}] is taken as a whole material, in place of the shipped one; {choice}")
    return merged(shipped, own) if amends else own


class Materials(Mapping[str, Material]):
    """The library, with `own` tables that add materials, or amend or replace those of the same name."""

    def __init__(self, own: Mapping[str, Any] | None = None) -> None:
        self._own = checked_table(own or {}, key="materials")
        self._read: dict[str, Material] = {}
        for name in self._own:
            self[name]

    @property
    def own(self) -> list[str]:
        """The names of those that the case adds or changes."""
        return list(self._own)

    def __getitem__(self, name: str) -> Material:
        if name not in self._read:
            if name not in self:
                hint = f"`solidsheet material {shlex.quote(str(name))}` prints a table to add to the case"
                raise InputError(f"{unknown('material', name, self).cause} ({hint})")
            with located(f"materials.{name}"):
                self._read[name] = _material(name, _with_shipped(name, checked_table(self._own.get(name, {}))))
        return self._read[name]

    def __contains__(self, name: object) -> bool:
        return name in self._own or name in _library()

    def __iter__(self) -> Iterator[str]:
        return iter({**_library(), **self._own})

    def __len__(self) -> int:
        return len({**_library(), **self._own})


def _positive(table: Mapping[str, Any], key: str, units: str) -> float | None:
    if key not in table:
        return None
    with located(key):
        number = to_si(table[key], units)
        if number <= 0:
            raise InputError("must be above zero")
    return number


def _numbers(raw: object, key: str) -> tuple[float, ...]:
    with located(key):
        if not isinstance(raw, list) or not raw:
            raise InputError(f"expected a list of numbers, not {raw!r}")
        return tuple(to_si(item, "") for item in raw)


def _per_mass(raw: object, units: str, mass: float | None, key: str) -> float:
    """A quantity per kg, written per kg or per mol."""
    with located(key):
        if isinstance(raw, str) and "mol" in raw:
            if mass is None:
                raise InputError("a value per mol needs the material's formula or molar_mass")
            return to_si(raw, units.replace("kg", "mol")) / mass
        return to_si(raw, units)


def _transport(table: Mapping[str, Any], key: str) -> tuple[float, ...]:
    if isinstance(table[key], list):
        return _numbers(table[key], key)
    return (math.log(_positive(table, key, _TRANSPORT[key]) or 0.0),)


def _phase(phase: str, raw: object, mass: float | None, formation: float) -> PhaseData:
    own = {"solid": ["surface_factor"], "gas": list(_TRANSPORT)}.get(phase, [])
    table = checked_table(raw, ("density", "formation_enthalpy", *own), required=("heat_capacity",))
    capacity = table["heat_capacity"]
    if isinstance(capacity, list):
        capacities = _numbers(capacity, "heat_capacity")
    else:
        capacities = (_per_mass(capacity, "J/(kg K)", mass, "heat_capacity"),)
    if polynomial(capacities, REFERENCE_TEMPERATURE) <= 0:
        raise InputError("must be above zero", "heat_capacity")
    if "formation_enthalpy" in table:
        formation = _per_mass(table["formation_enthalpy"], "J/kg", mass, "formation_enthalpy")
    transport = {key: _transport(table, key) for key in _TRANSPORT if key in table}
    density, surface_factor = _positive(table, "density", "kg/m3"), _positive(table, "surface_factor", "")
    return PhaseData(density, capacities, formation, surface_factor or 1.0, transport)


def _material(name: str, raw: object) -> Material:
    keys = ("formula", "molar_mass", "source", "illustrative", "melting_point", "antoine", *_HYDRATE_KEYS)
    table = checked_table(raw, ("amends", *keys, *PHASES, *_EXTRAS))
    if "." in name:
        raise InputError("a name cannot hold a dot")
    with located("formula"):
        atoms = parse_formula(table["formula"]) if "formula" in table else {}
    mass = _positive(table, "molar_mass", "kg/mol") or (molar_mass(atoms) if atoms else None)
    phases: dict[str, PhaseData] = {}
    for phase in PHASES:
        if phase in table:
            with located(phase):
                if phase == "gas" and phases and "formation_enthalpy" not in checked_table(table[phase]):
                    raise InputError("is missing; it sets the heat of evaporation", "formation_enthalpy")
                # A liquid without its own formation enthalpy dissolves without heat.
                inherited = phases["solid"].formation_enthalpy if "solid" in phases else 0.0
                phases[phase] = _phase(phase, table[phase], mass, inherited)
    if not phases:
        raise InputError("needs a table for at least one of solid, liquid and gas")
    if phases.keys() == {"liquid", "gas"}:  # particles hold it as moisture
        phases = {"solid": phases["liquid"], **phases}
    illustrative = table.get("illustrative", [])
    if not isinstance(illustrative, list) or not all(isinstance(item, str) for item in illustrative):
        raise InputError('expected a list of keys, such as ["solid.density"]', "illustrative")
    antoine = _numbers(table["antoine"], "antoine") if "antoine" in table else ()
    if len(antoine) not in (0, 3):
        raise InputError("expected the three constants A, B and C", "antoine")
    return Material(
        name,
        phases,
        atoms,
        mass,
        source=str(table.get("source", "")),
        illustrative=tuple(illustrative),
        melting_point=_positive(table, "melting_point", "K"),
        antoine=antoine,
        extras={key: table[key] for key in _EXTRAS if key in table},
        is_hydrate=bool(re.search(r"[*·]\s*[\d.]*\s*H2O", table.get("formula", ""))),
        least_humidity=_positive(table, "least_humidity", ""),
        humidity_slope=_positive(table, "humidity_slope", "K"),
        lower_hydrate=str(table["lower_hydrate"]) if "lower_hydrate" in table else None,
    )
