"""The terms of a roaster's bed that its equations and its start share: what enters, stays and converts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solidsheet.properties import gas as gases
from solidsheet.properties.stream import TRACE, Stream, added, combined
from solidsheet.solver.functions import Value, clip, exp, smooth_max, sqrt, total
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.firing import flue, fuel_stream
from solidsheet.unit_models.numerics.corners import at_least
from solidsheet.unit_models.residence.mixing import mixing_of
from solidsheet.unit_models.roasting import shrinking_core
from solidsheet.unit_models.roasting.reactions import Mineral, is_gas

#: A share too small to matter, which keeps an empty class, a burnt-out one and a spent gas solvable.
TINY = 1e-10
#: The share of the equilibrium pressure within which the onset of a decomposition is rounded.
_ONSET = 1e-4
#: 1/s. Particles that never leave react as if they stayed for four months.
_LEAST_LEAVING = 1e-7

Ages = tuple[np.ndarray, np.ndarray] | None


class Charge(NamedTuple):
    """What enters, once it has dried and the fuel has burnt."""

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
    fed = flue(v, fed, v.fuel_flow) if v.has("fuel") else gases.split_air(fed)
    return Charge(fed, dry(v.inlets["dust"].solids) if "dust" in v.inlets else {}, coating)


def entering_streams(v: Scope) -> list[Stream]:
    """The inlets and the fuel."""
    return [*v.inlets.values(), *([fuel_stream(v)] if v.has("fuel") else [])]


def fluidizing(fed: Stream, reacting: list[Mineral], used: Mapping[str, Value]) -> Stream:
    """The charge, with the gas that decompositions add to it if they use these kg/s of their solids."""
    released = ({gas: used[m.solid] * m.yields[gas] for gas in m.gases} for m in reacting if m.decomposes)
    return fed.but(gas=added([fed.gas, *released]))


def never_empty(fed: Stream, bed_mass: Value) -> Value:
    """kg. The bed's mass, but not less than the gas that passes in a millisecond, so that it can be divided by."""
    return sqrt(bed_mass**2 + (1e-3 * fed.gas_flow + 1e6 * TRACE) ** 2)


def mole_balance(v: Scope, fed: Stream, exhaust: Stream, gas: str) -> tuple[Value, Value]:
    """mol/s of one gas and of all, whose ratio is its mole fraction.

    Each has a trace added that grows with the solids, so the ratio has a logarithm even where no gas is fed.
    """
    solids = fed.solids_flow + 1e-5 * v.holdup
    moles = gases.molar_flow(exhaust) + 1e-6 * solids
    return v.materials[gas].moles(exhaust.gas[gas]) + TINY * (moles + solids), moles


def acting_fraction(mineral: Mineral, log_fractions: Mapping[str, Value]) -> Value:
    """The mole fraction of a mineral's gas. For several, that of their own mixture at the same mass action."""
    return exp(total((log_fractions[gas] - np.log(share)) * share for gas, share in mineral.gases.items()))


def components(v: Scope, charge: Charge, reacting: list[Mineral]) -> list[str]:
    """The solids in the bed."""
    made = {name for mineral in reacting for name in mineral.yields if not is_gas(v.materials, name)}
    return sorted({*charge.fed.solids, *charge.returned, *charge.coating, *made})


def ages_of(v: Scope) -> Ages:
    """Ages per mean stay and their weights, or None for a mixed bed, whose integral is over the core."""
    return None if v["mixing.model"] == "mixed" else mixing_of(v).quadrature(v.table().get("ages", 1))


def overflow_rate(v: Scope, ages: Ages) -> Value:
    """K as the kinetics see it. Unless the bed is mixed, they quicken without limit as K falls, so they lag it."""
    if ages is None:
        return at_least(v.withdrawal_rate, _LEAST_LEAVING)
    stay, ageing = v.inventory("overflow_stay", "s", "Mean stay of the solids that overflow")
    v.equation("ageing", ageing, 1 - stay * v.withdrawal_rate)
    return 1 / stay


def leaving_rate(overflow: Value, kappa: np.ndarray, lost: Value, by_class: np.ndarray, bed_mass: Value) -> np.ndarray:
    """1/t_i, if `lost` is the dust that does not come back, or None where none does.

    The clip acts only away from a solution, or if more comes back than was carried out.
    """
    if lost is None:
        return kappa + overflow
    trace = TINY * bed_mass
    return clip((lost + kappa * trace) / (by_class + trace), -0.5 * overflow, 1e30) + overflow


def unconverted(v: Scope, mineral: Mineral, fraction: Value, leaving: np.ndarray, ages: Ages) -> np.ndarray:
    """1 - X_i, at an `acting_fraction` of the gas."""
    driving = fraction * v.pressure
    if mineral.decomposes:
        driving = smooth_max(mineral.equilibrium - driving, 0.0, _ONSET * mineral.equilibrium) + TINY * v.pressure
    q = mineral.burnout.per(driving / (gases.GAS_CONSTANT * v.temperature)).per(1 / leaving)
    if ages is None:
        return shrinking_core.left_in_mixed_flow(q)
    name, shape = f"depth_{mineral.solid}", [len(leaving), len(ages[0])]
    v.estimate(name, lambda: shrinking_core.depth_after(q, ages[0]))
    depth = v.unknown(name, "", "Reacted share of the radius, by class and age", shape, lower=0, nominal=1.0)
    v.equation(f"core_{mineral.solid}", shrinking_core.depth_residual(q, ages[0], depth))
    return (shrinking_core.left_at_depth(depth) * ages[1]).sum(axis=1)
