"""Gas-solid reactions and decompositions as a unit's table: which solids react, to what, and how fast."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties.decomposition import equilibrium_pressure, shipped_decomposition
from solidsheet.properties.gas import GAS_CONSTANT
from solidsheet.properties.materials import Materials
from solidsheet.properties.reactions import Reaction, read_reaction
from solidsheet.solver.functions import Value, exp, total
from solidsheet.unit_models.core.parameters import Context, Input, Option, Records, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.roasting.shrinking_core import Burnout, burnout_times

__all__ = ["CHEMISTRY", "Mineral", "enthalpy_change", "is_gas", "minerals"]

#: m/s. Keeps the burnout time of a cold particle finite.
_SLOWEST = 1e-30


def is_gas(materials: Materials, name: str) -> bool:
    """In a reaction, a material with gas data is a gas, and any other a solid."""
    return "gas" in materials[name].phases


def _gas_solid_reaction(raw: object, context: Context) -> Reaction:
    reaction = read_reaction(raw, context.materials)
    left = sorted(is_gas(context.materials, name) for name in reaction.reactants)
    if left not in ([False, True], [False]):
        raise InputError("needs one solid and one gas on its left side, or one solid that decomposes")
    if left == [False] and not any(is_gas(context.materials, name) for name in reaction.products):
        raise InputError("has no gas on either side, and a reaction between solids is not modelled")
    return reaction


_KINETIC, _REVERSIBLE = When("rate_constant"), When("equilibrium.factor")
CHEMISTRY = (
    Records(
        "reactions",
        (
            Option("equation", _gas_solid_reaction, 'As in "ZnS + 1.5 O2 -> ZnO + SO2" or "CaCO3 -> CaO + CO2"'),
            Input("rate_constant", "m/s", "Gas turned over per core surface and concentration, k_s", None, above=0),
            Input("activation_energy", "J/mol", "Of k_s; without it, k_s is constant", None, at_least=0, when=_KINETIC),
            Input("reference_temperature", "K", "Where k_s is as given", at_least=100, when=When("activation_energy")),
            Input("equilibrium.factor", "Pa", "A_eq of a decomposition; it ships for CaCO3", None, above=0),
            Input("equilibrium.slope", "K", "B_eq of a decomposition", at_least=0, difference=True, when=_REVERSIBLE),
        ),
        "The reactions. Those of one solid compete for its core",
        at_least=1,
    ),
    Input("ash_diffusivity", "m2/s", "Of the gas in the reacted shell, D_e; without it, no resistance", None, above=0),
    Input("film_coefficient", "m/s", "Mass transfer to the particle, k_g; without it, no resistance", None, above=0),
)


@dataclass(frozen=True)
class Mineral:
    """A reacting solid at one temperature, with all its reactions lumped."""

    solid: str
    #: The gas that it reacts with, or the mole fractions of what it gives off as it decomposes.
    gases: dict[str, float]
    #: kg of each material made per kg of the solid used.
    yields: dict[str, Value]
    #: For each size class, at 1 mol/m3 of the gas.
    burnout: Burnout
    #: The equilibrium pressure in Pa, if it decomposes.
    equilibrium: Value = None

    @property
    def decomposes(self) -> bool:
        return self.equilibrium is not None


def minerals(v: Scope, radius: np.ndarray, temperature: Value) -> list[Mineral]:
    """The reacting solids of a unit that has CHEMISTRY among its parameters."""
    groups: dict[str, list[dict[str, Value]]] = {}
    for record in v.records("reactions"):
        solid = next(name for name in record["equation"].reactants if not is_gas(v.materials, name))
        groups.setdefault(solid, []).append(record)
    for record in v.records("reactions"):
        for name in groups.keys() & record["equation"].products.keys():
            raise InputError(f"'{name}' is both made and used; write the overall reaction instead", "reactions")
    return [_mineral(v, solid, records, radius, temperature) for solid, records in groups.items()]


def enthalpy_change(v: Scope, mineral: Mineral, temperature: Value) -> Value:
    """J per kg of the solid that reacts."""
    return total(
        v.materials[name].phase("gas" if is_gas(v.materials, name) else "solid").enthalpy(temperature) * made
        for name, made in mineral.yields.items()
    )


def _rate_constant(record: dict[str, Value], temperature: Value) -> Value:
    if "activation_energy" not in record:
        return record["rate_constant"]
    exponent = record["activation_energy"] / GAS_CONSTANT * (1 / record["reference_temperature"] - 1 / temperature)
    return record["rate_constant"] * exp(exponent) + _SLOWEST


def _turnover(materials: Materials, reaction: Reaction) -> dict[str, float]:
    """Moles of the gas that a reaction uses, or else of those that it gives off."""
    side = reaction.reactants if len(reaction.reactants) > 1 else reaction.products
    return {name: moles for name, moles in side.items() if is_gas(materials, name)}


def _equilibrium(v: Scope, solid: str, record: dict[str, Value], temperature: Value) -> Value:
    """Pa, or None for a reaction with a gas."""
    given = "equilibrium.factor" in record
    if len(record["equation"].reactants) > 1:
        if given:
            raise InputError(f"'{solid}' reacts with a gas, and only a decomposition has an equilibrium", "reactions")
        return None
    if given:
        return equilibrium_pressure(record["equilibrium.factor"], record["equilibrium.slope"], temperature)
    if curve := shipped_decomposition(v.materials, record["equation"]):
        return equilibrium_pressure(curve.factor, curve.slope, temperature)
    needed = 'equilibrium = { factor = "... Pa", slope = "... K" }, for p = factor exp(-slope/T)'
    raise InputError(f"no equilibrium pressure ships for '{solid}'; give its reaction {needed}", "reactions")


def _mineral(v: Scope, solid: str, records: list[dict[str, Value]], radius: np.ndarray, temperature: Value) -> Mineral:
    reactions: list[Reaction] = [record["equation"] for record in records]
    turnover = [_turnover(v.materials, reaction) for reaction in reactions]
    equilibria = [_equilibrium(v, solid, record, temperature) for record in records]
    if len(records) > 1 and any(pressure is not None for pressure in equilibria):
        raise InputError(f"'{solid}' decomposes, so it can have no second reaction", "reactions")
    if others := [gas for moles in turnover for gas in moles if gas not in turnover[0]]:
        first = next(iter(turnover[0]))
        raise InputError(f"'{solid}' can react with one gas only, not with {first} and {others[0]}", "reactions")
    film, ash = v.values.get("film_coefficient"), v.values.get("ash_diffusivity")
    kinetic = all("rate_constant" in record for record in records)
    if not kinetic and len(records) > 1:
        raise InputError(f"the reactions of '{solid}' compete, so each needs a rate_constant", "reactions")
    if not kinetic and film is None and ash is None:
        needed = "a rate_constant, or the unit an ash_diffusivity or a film_coefficient"
        raise InputError(f"too few specifications: give the reaction of '{solid}' {needed}", "reactions")

    constants = [_rate_constant(record, temperature) for record in records] if kinetic else [1.0]
    per_gas = [r.reactants[solid] / sum(moles.values()) for r, moles in zip(reactions, turnover, strict=True)]
    rates = [k * b for k, b in zip(constants, per_gas, strict=True)]
    yields: dict[str, Value] = {}
    for rate, reaction in zip(rates, reactions, strict=True):
        share = rate / total(rates) if len(rates) > 1 else 1.0
        for name, made in reaction.yields(v.materials, solid).items():
            yields[name] = yields.get(name, 0.0) + share * made
    material, constant = v.materials[solid], total(constants)
    moles = material.moles(material.density())
    burnout = burnout_times(radius, moles, total(rates) / constant, film, ash, constant if kinetic else None)
    gases = {gas: count / sum(turnover[0].values()) for gas, count in turnover[0].items()}
    return Mineral(solid, gases, yields | {solid: -1.0}, burnout, equilibria[0])
