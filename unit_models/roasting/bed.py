"""The terms of a roaster's bed that its equations and its start share: what enters, stays and converts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solidsheet.properties import gas as gases
from solidsheet.properties.stream import Stream, added, combined
from solidsheet.solver.functions import Value, clip
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.residence.mixing import mixing_of
from solidsheet.unit_models.roasting import shrinking_core
from solidsheet.unit_models.roasting.reactions import Mineral, is_gas

#: A share too small to matter, which keeps an empty class, a burnt-out one and a spent gas solvable.
TINY = 1e-10

Ages = tuple[np.ndarray, np.ndarray] | None


class Charge(NamedTuple):
    """What enters, once it has dried."""

    #: Fresh particles, all gas, and the liquids that neither evaporate nor leave a solid.
    fed: Stream
    returned: dict[str, np.ndarray]
    coating: dict[str, Value]


def charge_of(v: Scope) -> Charge:
    everything = combined(list(v.inlets.values()))
    fresh = combined([stream for role, stream in v.inlets.items() if role != "dust"])
    volatile = {name for _, name, _ in everything.parts() if v.materials[name].volatile}

    def dry(flows: Mapping[str, Value]) -> dict[str, Value]:
        return {name: flow for name, flow in flows.items() if name not in volatile}

    coating = {name: flow for name, flow in dry(everything.liquid).items() if "solid" in v.materials[name].phases}
    fed = everything.but(
        solids=dry(fresh.solids),
        liquid={name: flow for name, flow in dry(everything.liquid).items() if name not in coating},
        gas=added({name: flow} for phase, name, flow in everything.parts() if phase == "gas" or name in volatile),
        temperature=v.temperature,
        pressure=v.pressure,
    )
    return Charge(gases.split_air(fed), dry(v.inlets["dust"].solids) if "dust" in v.inlets else {}, coating)


def components(v: Scope, charge: Charge, reacting: list[Mineral]) -> list[str]:
    """The solids in the bed."""
    made = {name for mineral in reacting for name in mineral.yields if not is_gas(v.materials, name)}
    return sorted({*charge.fed.solids, *charge.returned, *charge.coating, *made})


def ages_of(v: Scope) -> Ages:
    """Ages per mean stay and their weights, or None for a mixed bed, whose integral is over the core."""
    return None if v["mixing.model"] == "mixed" else mixing_of(v).quadrature(v.table().get("ages", 1))


def leaving_rate(v: Scope, charge: Charge, kappa: np.ndarray, by_class: np.ndarray, bed_mass: Value) -> np.ndarray:
    """1/t_i. The clip acts only away from a solution, or if more comes back than was carried out."""
    if not charge.returned:
        return kappa + v.withdrawal_rate
    returned = sum(charge.returned.values()) / (by_class + TINY * bed_mass)
    return clip(kappa - returned, -0.5 * v.withdrawal_rate, 1e30) + v.withdrawal_rate


def unconverted(v: Scope, mineral: Mineral, fraction: Value, leaving: np.ndarray, ages: Ages) -> np.ndarray:
    """1 - X_i, at a mole fraction of the gas."""
    q = mineral.burnout.per(fraction * v.pressure / (gases.GAS_CONSTANT * v.temperature)).per(1 / leaving)
    if ages is None:
        return shrinking_core.left_in_mixed_flow(q)
    name, shape = f"depth_{mineral.solid}", [len(leaving), len(ages[0])]
    v.estimate(name, lambda: shrinking_core.depth_after(q, ages[0]))
    depth = v.unknown(name, "", "Reacted share of the radius, by class and age", shape, lower=0, nominal=1.0)
    v.equation(f"core_{mineral.solid}", shrinking_core.depth_residual(q, ages[0], depth))
    return (shrinking_core.left_at_depth(depth) * ages[1]).sum(axis=1)
