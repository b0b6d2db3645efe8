"""A starting point for the fluidized bed roaster, in NumPy."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize_scalar

from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.laws.elutriation import elutriation_constants
from solidsheet.unit_models.laws.firing import heating_value
from solidsheet.unit_models.roasting.bed import (
    TINY,
    Ages,
    acting_fraction,
    ages_of,
    charge_of,
    components,
    fluidizing,
    leaving_rate,
    mole_balance,
    unconverted,
)
from solidsheet.unit_models.roasting.reactions import Mineral, is_gas, minerals

NO_PARTICLES = "no particles enter the bed"
BLOWN_OUT = "the gas carries out more than is fed, so the bed empties; slow the gas or return the dust"


def start_roaster(v: Numbers, equations: Callable[[Numbers], None]) -> None:
    """Close the energy balance of the unit's `equations` by the one of duty, fuel and temperature that is not given."""

    def surplus(name: str, number: float) -> float:
        v[name], v.rejection = number, None
        _start_bed(v)
        equations(v)
        return -float(v.residuals["energy_balance"])

    if not v.given("cooling_duty"):
        v["cooling_duty"] = surplus("cooling_duty", 0.0)
    elif not v.given("temperature"):
        _set_temperature(v, partial(surplus, "temperature"))
    else:
        _set_fuel_flow(v, partial(surplus, "fuel_flow"))


def _set_temperature(v: Numbers, surplus: Callable[[float], float]) -> None:
    """The hottest at which no heat is left over."""
    scan = np.geomspace(4000, 100, 26)
    found = []
    for hotter, cooler in pairwise(scan):
        found.append(surplus(cooler))
        if found[-1] >= 0:
            surplus(root_between(surplus, cooler, hotter, digits=4))
            return
    # Stay where the bed comes nearest, since a recycle that warms the feeds may yet light it.
    hotter = scan[np.argmax(found)]
    best = minimize_scalar(lambda t: -surplus(t), bounds=(max(100, 0.74 * hotter), hotter), options={"xatol": 1}).x
    if surplus(best) >= 0:
        surplus(root_between(surplus, best, hotter, digits=4))
    else:
        most = show(v.cooling_duty + surplus(best), "W")
        v.reject(f"the cooling_duty is more than the {most} that the feeds and reactions can give", "infeasible")


def _set_fuel_flow(v: Numbers, surplus: Callable[[float], float]) -> None:
    """By the secant from no fuel: the heat is nearly linear in it. The margins judge a flow too small or too large."""
    unfired = surplus(0.0)
    flow = -unfired / heating_value(v)
    for _ in range(3 if abs(flow) > TRACE else 0):
        slope = (surplus(flow) - unfired) / flow
        if not slope > 0:
            v.reject(f"no flame of {v.fuel} reaches {show(v.temperature, 'K')}", "infeasible")
            return
        flow = -unfired / slope
    surplus(flow)


def _start_bed(v: Numbers) -> None:
    """The steady state, by turns: the overflow from the bed's mass, then the gas from the kinetics."""
    charge = charge_of(v)
    fed, nothing = charge.fed, np.zeros(len(charge.fed.grid))
    reacting, ages = minerals(v, fed.grid.diameters / 2, v.temperature), ages_of(v)
    names = components(v, charge, reacting)
    shape = np.maximum(fed.by_class, 0.0) + TRACE / len(nothing)
    coating = {name: flow * shape / shape.sum() for name, flow in charge.coating.items()}
    entering = added([dict.fromkeys(names, nothing + TRACE / len(nothing)), fed.solids, charge.returned, coating])
    if fed.solids_flow < 1e4 * TRACE:
        v.reject(NO_PARTICLES)
    flows, made = entering, {mineral.solid: dict.fromkeys(mineral.yields, nothing) for mineral in reacting}
    groups: dict[frozenset[tuple[str, float]], list[Mineral]] = {}
    for mineral in reacting:
        groups.setdefault(frozenset(mineral.gases.items()), []).append(mineral)
    for _ in range(3):
        through = np.sum(list(flows.values()), axis=0)
        used = {solid: -part[solid].sum() for solid, part in made.items()}
        kappa, emptied = _set_holdup(v, fluidizing(fed, reacting, used), through)
        out = kappa + v.withdrawal_rate
        lost = kappa * through / out - sum(charge.returned.values()) if charge.returned else None
        leaving = leaving_rate(v.withdrawal_rate, kappa, lost, through / out, v.holdup)
        for group in groups.values():
            others = [part for solid, part in made.items() if all(solid != mineral.solid for mineral in group)]
            made |= _set_gas_fractions(v, group, _with_gas(fed, others), entering, out, leaving, ages)
        flows = added([entering, *({k: rate for k, rate in part.items() if k in names} for part in made.values())])
    if emptied:
        v.reject(BLOWN_OUT)
    v["overflow_demand"], v["overflow_stay"] = v.withdrawal_rate, 1 / v.withdrawal_rate
    v["mass"] = np.column_stack([flows[name] / out for name in names])


def _set_holdup(v: Numbers, fed: Stream, through: np.ndarray) -> tuple[np.ndarray, bool]:
    """Set the holdup or the withdrawal rate. Returns kappa, and whether no bed can form."""
    if v.given("holdup"):
        kappa, highest = elutriation_constants(v, fed, v.holdup), np.log(through.sum() / v.holdup)
        rate = root_between(lambda x: np.log((through / (kappa + np.exp(x))).sum() / v.holdup), highest - 16, highest)
        v["withdrawal_rate"] = np.exp(rate)
        return kappa, rate == highest - 16

    def excess(log_mass: float) -> float:
        kappa = elutriation_constants(v, fed, np.exp(log_mass))
        return np.log((through / (kappa + v.withdrawal_rate)).sum()) - log_mass

    highest = np.log(through.sum() / v.withdrawal_rate)
    log_mass = root_between(excess, highest - 16, highest)
    v["holdup"] = np.exp(log_mass)
    return elutriation_constants(v, fed, v.holdup), log_mass == highest - 16


def _with_gas(stream: Stream, made: Iterable[dict[str, np.ndarray]]) -> Stream:
    gains = ({name: rate.sum() for name, rate in part.items() if is_gas(stream.materials, name)} for part in made)
    return stream.but(gas=added([stream.gas, *gains]))


def _set_gas_fractions(
    v: Numbers,
    group: list[Mineral],
    fed: Stream,
    entering: dict[str, np.ndarray],
    out: np.ndarray,
    leaving: np.ndarray,
    ages: Ages,
) -> dict[str, dict[str, np.ndarray]]:
    """Set the rates of minerals that have the same gases, and their mole fractions. Returns what each makes."""
    made, shares = {}, group[0].gases

    def gas_surplus(log_fraction: float) -> float:
        for mineral in group:
            left = unconverted(v, mineral, np.exp(log_fraction), leaving, ages)
            reacting = leaving * (1 - left)
            v[f"reacted_{mineral.solid}"] = rate = entering[mineral.solid] * reacting / (reacting + out * (left + TINY))
            made[mineral.solid] = {name: rate * share for name, share in mineral.yields.items()}
        exhaust = _with_gas(fed, made.values())
        balances = {gas: mole_balance(v, fed, exhaust, gas) for gas in shares}
        found = {gas: np.log(max(part, 1e-300) / abs(whole)) for gas, (part, whole) in balances.items()}
        # The last traces of a gas that is used up are lost in its balance, but not in the root.
        for gas in shares:
            v[f"log_fraction_{gas}"] = found[gas] if len(shares) > 1 else log_fraction
        return acting_fraction(group[0], found) - np.exp(log_fraction)

    gas_surplus(root_between(gas_surplus, -60.0, 0.5, digits=8))
    return made
