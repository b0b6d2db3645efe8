"""The equilibrium pressure over a solid that gives off a gas, and the curves that ship."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources

from solidsheet.data.quantities import to_si
from solidsheet.properties.elements import parse_formula
from solidsheet.properties.materials import Materials
from solidsheet.properties.reactions import Reaction
from solidsheet.solver.functions import Value, exp

__all__ = ["Decomposition", "equilibrium_pressure", "named", "shipped_decomposition", "shipped_decompositions"]


def equilibrium_pressure(factor: Value, slope: Value, temperature: Value) -> Value:
    """p = factor exp(-slope/T), in Pa."""
    return factor * exp(-slope / temperature)


@dataclass(frozen=True)
class Decomposition:
    """A shipped curve, in SI units. Materials are known by their atoms, whatever a case calls them."""

    solid: Mapping[str, float]
    residue: Mapping[str, float]
    gas: Mapping[str, float]
    factor: float
    slope: float
    range: tuple[float, ...]


@cache
def shipped_decompositions() -> tuple[Decomposition, ...]:
    text = (resources.files("solidsheet.data") / "tables" / "decomposition.toml").read_text("utf-8")
    return tuple(
        Decomposition(
            parse_formula(solid),
            parse_formula(table["residue"]),
            parse_formula(table["gas"]),
            to_si(table["factor"], "Pa"),
            to_si(table["slope"], "K"),
            tuple(to_si(end, "K") for end in table["range"]),
        )
        for solid, table in tomllib.loads(text).items()
    )


def named(materials: Materials, names: Iterable[str], atoms: Mapping[str, float]) -> list[str]:
    """Those of some materials that have these atoms."""
    return [name for name in names if materials[name].atoms == atoms]


def shipped_decomposition(materials: Materials, reaction: Reaction) -> Decomposition | None:
    """The curve for a reaction, if one ships."""
    for curve in shipped_decompositions():
        sides = (reaction.reactants, curve.solid), (reaction.products, curve.residue), (reaction.products, curve.gas)
        if all(named(materials, *side) for side in sides):
            return curve
    return None
