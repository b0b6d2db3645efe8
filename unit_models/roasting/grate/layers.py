"""From the feeds of a grate to the layers of its bed, each with a few representative grain sizes.

Pyomo turns an array of one element into a scalar when it meets a lone expression, so those are `stack`ed first.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value, clip, stack, total
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.numerics.collocation import weighted
from solidsheet.unit_models.roasting.grate.reactions import Reaction, reactions_of

__all__ = ["LAYERS", "Layer", "layers_of", "one_each"]

#: The inlets that make the bed, from the top down.
LAYERS = ("solids", "lower", "hearth")


@dataclass(frozen=True)
class Layer:
    """One feed on the grate. Arrays have one entry for each representative size, unless they say otherwise."""

    role: str
    feed: Stream
    reactions: Sequence[Reaction]
    conductivity: np.ndarray
    diameters: np.ndarray
    #: The share of each size class (columns) that each representative size (rows) stands for.
    membership: np.ndarray
    #: m3/s of grains, in each size class and in each representative size.
    class_volumes: np.ndarray
    volume_flows: np.ndarray
    #: kg of each component per m3 of raw grain.
    contents: Mapping[str, np.ndarray]

    @property
    def volume_flow(self) -> Value:
        return total(self.volume_flows)

    @property
    def volume_shares(self) -> np.ndarray:
        return self.volume_flows / stack(self.volume_flow) if len(self.diameters) > 1 else np.ones(1)

    @property
    def spread(self) -> float:
        """The standard deviation of ln(size) by mass, for a feed of numbers."""
        masses = np.maximum(self.feed.by_class, TRACE)
        return float(np.cov(np.log(self.feed.grid.diameters), aweights=masses, ddof=0) ** 0.5)

    def _capacity(self, masses: Mapping[str, Value]) -> np.ndarray:
        """The heat capacity of some solids, by powers of T. All those of a layer have one length."""
        names = ["water", *self.contents, *(name for reaction in self.reactions for name in reaction.solids)]
        known = {name: self.feed.materials[name].phase("solid").heat_capacities for name in names}
        length = max(map(len, known.values()))
        padded = {name: np.pad(known[name], (0, length - len(known[name]))) for name in masses}
        return sum((np.multiply.outer(padded[name], mass) for name, mass in masses.items()), np.zeros((length, 1)))

    def capacity_lost(self, reaction: Reaction) -> np.ndarray:
        """By powers of T, the J/K that the grains lose with each kg of a reactant."""
        lost = {reaction.reactant: np.ones(1)} | {name: -np.array([y]) for name, y in reaction.solids.items()}
        return self._capacity(lost)[:, 0]

    def heat_capacity(self, left: Sequence[np.ndarray], regained: np.ndarray | None) -> list[np.ndarray]:
        """J/(m3 K) by powers of T, with shares of the reactants left and kg/m3 of water regained, by size and node."""
        burnt = dict(self.contents)
        for reaction in self.reactions:
            content = burnt.pop(reaction.reactant)
            burnt = added([burnt, {name: content * share for name, share in reaction.solids.items()}])
        terms = list(self._capacity(burnt)[..., None])
        for reaction, share in zip(self.reactions, left, strict=True):
            for power, excess in enumerate(self.capacity_lost(reaction)):
                if excess:
                    terms[power] = terms[power] + share * (self.contents[reaction.reactant] * excess)[:, None]
        if regained is not None:
            for power, capacity in enumerate(self.feed.materials["water"].phase("solid").heat_capacities):
                terms[power] = terms[power] + regained * capacity
        return terms

    def products(self, conversions: Sequence[np.ndarray], regained: np.ndarray | None) -> Stream:
        """What becomes of the feed's solids, given each size's conversions and its kg/m3 of water regained."""
        solids = dict(self.feed.solids)
        gas: dict[str, Value] = {}
        for reaction, conversion in zip(self.reactions, conversions, strict=True):
            reacted = solids[reaction.reactant] * weighted(self.membership.T, conversion)
            solids[reaction.reactant] = solids[reaction.reactant] - reacted
            solids = added([solids, {name: reacted * share for name, share in reaction.solids.items()}])
            gas = added([gas, {name: total(reacted) * share for name, share in reaction.gas.items()}])
        if regained is not None:
            water = self.class_volumes * weighted(self.membership.T, regained)
            solids, gas = added([solids, {"water": water}]), added([gas, {"water": -total(water)}])
        return self.feed.but(solids=solids, liquid={}, gas=gas)


def one_each(v: Scope, name: str, count: int, item: str) -> np.ndarray:
    """An input that is one value for all, or a list with one for each `item`."""
    values = v.vector(name)
    if len(values) not in (1, count):
        raise InputError(f"has {len(values)} values; give one, or one for each {item}, which is {count}", name)
    return np.broadcast_to(values, count)


def _membership(v: Scope, role: str, by_class: np.ndarray) -> np.ndarray:
    """Cut the distribution into `sizes` parts of equal mass. A class at a cut is shared."""
    if v.sizes == 1:
        return np.ones((1, len(by_class)))
    passing = v.unknown(f"{role}_passing", "kg/s", "Flow in each size class and all below it", [len(by_class)])
    if passing.dtype != object:
        passing = v.values[f"{role}_passing"] = np.cumsum(by_class)
    below = stack(0.0, passing[:-1])
    v.equation(f"{role}_passing_definition", passing, below + by_class)
    cuts = [clip((passing[-1] * (k / v.sizes) - below) / by_class, 0.0, 1.0) for k in range(1, v.sizes)]
    return np.diff(np.stack([np.zeros(len(by_class)), *cuts, np.ones(len(by_class))]), axis=0)


def _layer(v: Scope, role: str, reactions: Sequence[Reaction], density: np.ndarray, conductivity: np.ndarray) -> Layer:
    feed = v.inlets[role]
    flows = {name: by_class + TRACE for name, by_class in feed.solids.items()}
    dry = sum((by_class for name, by_class in flows.items() if name != "water"), np.full(len(feed.grid), TRACE))
    membership = _membership(v, role, dry)

    def gathered(name: str, by_class: np.ndarray, doc: str) -> np.ndarray:
        return v.define(f"{role}_{name}", weighted(membership, by_class), "kg/s", f"{doc}, by representative size")

    dry_flows = gathered("dry_flow", dry, "Dry solids fed")
    fineness = gathered("fineness", dry * (feed.grid.edges[-1] / feed.grid.diameters), "Dry solids per relative size")
    contents = {
        name: v.define(
            f"{role}_content_{name}",
            gathered(f"flow_{name}", by_class, f"Feed of {name}") / dry_flows * density,
            "kg/m3",
            f"Mass of {name} per volume of raw grain",
            nominal=10.0,
        )
        for name, by_class in flows.items()
    }
    diameters = v.define(f"{role}_diameter", dry_flows / fineness * feed.grid.edges[-1], "m", "Representative sizes")
    present = [reaction for reaction in reactions if reaction.reactant in flows]
    return Layer(role, feed, present, conductivity, diameters, membership, dry / density, dry_flows / density, contents)


def layers_of(v: Scope) -> list[Layer]:
    """The layers, from the top down."""
    roles, reactions = [role for role in LAYERS if role in v.inlets], reactions_of(v)
    properties = (one_each(v, name, len(roles), "layer")[:, None] for name in ("grain_density", "conductivity"))
    return [_layer(v, role, reactions, *own) for role, *own in zip(roles, *properties, strict=True)]
