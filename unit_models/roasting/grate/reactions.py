"""The decompositions on a grate, as a case gives them: one solid to gases and other solids, at first order."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import to_si
from solidsheet.properties.gas import GAS_CONSTANT
from solidsheet.properties.materials import Materials
from solidsheet.solver.functions import Value, exp
from solidsheet.unit_models.core.parameters import Context, Input, Option, Records
from solidsheet.unit_models.core.scope import Scope

__all__ = ["REACTIONS", "Reaction", "drying_of", "reactions_of"]


def _reactant(raw: object, context: Context) -> str:
    if not isinstance(raw, str):
        raise InputError(f"expected the name of a material, not {raw!r}")
    context.materials[raw].phase("solid")
    context.materials[raw].moles(1.0)
    return raw


def _products(phase: str) -> Callable[[object, Context], dict[str, float]]:
    def read(raw: object, context: Context) -> dict[str, float]:
        """kg of each product per mol of reactant."""
        masses = {}
        for name, moles in checked_table(raw).items():
            with located(name):
                context.materials[name].phase(phase)
                masses[name] = to_si(moles, "") / context.materials[name].moles(1.0)
                if masses[name] <= 0:
                    raise InputError(f"must be above 0, but is {moles}")
        return masses

    return read


REACTIONS = Records(
    "reactions",
    (
        Option("reactant", _reactant, "The solid that decomposes; `water` for drying"),
        Option("solids", _products("solid"), "Mol of each solid formed per mol of reactant", None),
        Option("gas", _products("gas"), "Mol of each gas released per mol of reactant", None),
        Input("frequency_factor", "1/s", "k0 of the rate constant k0 exp(-E/RT)", at_least=0),
        Input("activation_energy", "J/mol", "E of the rate constant", at_least=0),
        Input("heat", "J/mol", "Heat taken up, Q; by default that of the materials at 298.15 K", None),
    ),
    "Drying and decompositions",
)


@dataclass(frozen=True)
class Reaction:
    """Products and heat are per kg of reactant."""

    reactant: str
    solids: Mapping[str, float]
    gas: Mapping[str, float]
    #: Q, and what the materials give for it at 298.15 K.
    heat: Value
    standard_heat: float
    frequency_factor: Value
    activation_energy: Value

    def rate_constant(self, temperature: Value) -> Value:
        """1/s."""
        return exp((self.activation_energy / -GAS_CONSTANT) / temperature) * self.frequency_factor


def _reaction(table: Mapping[str, Value], materials: Materials) -> Reaction:
    reactant = materials[table["reactant"]]
    products = {"solid": table["solids"] or {}, "gas": table["gas"] or {}}
    formed = sum(mass for masses in products.values() for mass in masses.values())
    if abs(reactant.moles(formed) - 1) > 1e-3:
        raise InputError(f"does not balance: its solids and gas weigh {reactant.moles(formed):.4g} times the reactant")
    yields = {phase: {name: mass / formed for name, mass in masses.items()} for phase, masses in products.items()}
    standard = -reactant.phase("solid").formation_enthalpy
    for phase, masses in yields.items():
        standard += sum(mass * materials[name].phase(phase).formation_enthalpy for name, mass in masses.items())
    heat = table["heat"] * reactant.moles(1.0) if "heat" in table else standard
    kinetics = table["frequency_factor"], table["activation_energy"]
    return Reaction(reactant.name, yields["solid"], yields["gas"], heat, standard, *kinetics)


def reactions_of(v: Scope) -> list[Reaction]:
    """A unit's reactions, checked."""
    tables = v.records("reactions")
    reactions: list[Reaction] = []
    for number, table in enumerate(tables, 1):
        with located(f"reactions.{number}"):
            name = table["reactant"]
            if any(name == other.reactant for other in reactions):
                raise InputError(f"'{name}' has a reaction already, and can have only one")
            if any(name in (other["solids"] or ()) for other in tables):
                raise InputError(f"'{name}' is also formed, but steps in series are not modelled; feed it as such")
            reactions.append(_reaction(table, v.materials))
    return reactions


def drying_of(v: Scope) -> Reaction:
    """How water that has condensed leaves again: as moisture does, or without a reaction for that, at once."""
    at_once = {"reactant": "water", "solids": None, "gas": {"water": v.materials["water"].molar_mass}}
    listed = (r for r in reactions_of(v) if r.reactant == "water" and list(r.gas) == ["water"])
    return next(listed, None) or _reaction(at_once | {"frequency_factor": 1e3, "activation_energy": 0.0}, v.materials)
