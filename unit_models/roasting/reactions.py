"""Gas-solid reactions as a unit's table: which solids react, to what, and how fast."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solidsheet.data.errors import InputError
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
    if not any(is_gas(context.materials, name) for name in reaction.reactants):
        raise InputError(
            "has no gas on its left side. A decomposition, or a reaction between solids, is not modelled in a "
            "fluidized bed yet: its rates follow from a reacting gas. A grate_roaster can decompose a solid"
        )
    if sorted(is_gas(context.materials, name) for name in reaction.reactants) != [False, True]:
        raise InputError("needs one solid and one gas on its left side")
    return reaction


_KINETIC = When("rate_constant")
CHEMISTRY = (
    Records(
        "reactions",
        (
            Option("equation", _gas_solid_reaction, 'A solid and a gas, as in "ZnS + 1.5 O2 -> ZnO + SO2"'),
            Input("rate_constant", "m/s", "Gas used per core surface and concentration, k_s", None, above=0),
            Input("activation_energy", "J/mol", "Of k_s; without it, k_s is constant", None, at_least=0, when=_KINETIC),
            Input("reference_temperature", "K", "Where k_s is as given", at_least=100, when=When("activation_energy")),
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
    gas: str
    #: kg of each material made per kg of the solid used.
    yields: dict[str, Value]
    #: For each size class, at 1 mol/m3 of the gas.
    burnout: Burnout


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


def _mineral(v: Scope, solid: str, records: list[dict[str, Value]], radius: np.ndarray, temperature: Value) -> Mineral:
    reactions: list[Reaction] = [record["equation"] for record in records]
    gas, *others = sorted({name for reaction in reactions for name in reaction.reactants} - {solid})
    if others:
        raise InputError(f"'{solid}' can react with one gas only, not with {gas} and {others[0]}", "reactions")
    film, ash = v.values.get("film_coefficient"), v.values.get("ash_diffusivity")
    kinetic = all("rate_constant" in record for record in records)
    if not kinetic and len(records) > 1:
        raise InputError(f"the reactions of '{solid}' compete, so each needs a rate_constant", "reactions")
    if not kinetic and film is None and ash is None:
        needed = "a rate_constant, or the unit an ash_diffusivity or a film_coefficient"
        raise InputError(f"too few specifications: give the reaction of '{solid}' {needed}", "reactions")

    constants = [_rate_constant(record, temperature) for record in records] if kinetic else [1.0]
    rates = [k * (r.reactants[solid] / r.reactants[gas]) for k, r in zip(constants, reactions, strict=True)]
    yields: dict[str, Value] = {}
    for rate, reaction in zip(rates, reactions, strict=True):
        share = rate / total(rates) if len(rates) > 1 else 1.0
        for name, made in reaction.yields(v.materials, solid).items():
            yields[name] = yields.get(name, 0.0) + share * made
    material, constant = v.materials[solid], total(constants)
    moles = material.moles(material.density())
    burnout = burnout_times(radius, moles, total(rates) / constant, film, ash, constant if kinetic else None)
    return Mineral(solid, gas, yields | {solid: -1.0}, burnout)
