"""A starting point for the fluidized bed roaster, in NumPy."""

from __future__ import annotations

import numpy as np

from solidsheet.properties import gas as gases
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.laws.elutriation import elutriation_constants
from solidsheet.unit_models.roasting.bed import TINY, Ages, ages_of, charge_of, components, leaving_rate, unconverted
from solidsheet.unit_models.roasting.reactions import Mineral, minerals

NO_PARTICLES = "no particles enter the bed"
BLOWN_OUT = "the gas carries out more than is fed, so the bed empties; slow the gas or return the dust"


def start_at_temperature(v: Numbers) -> None:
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
    flows, gas = entering, dict(fed.gas)
    for _ in range(3):
        through = np.sum(list(flows.values()), axis=0)
        kappa, emptied = _set_holdup(v, fed, through)
        out = kappa + v.withdrawal_rate
        leaving = leaving_rate(v, charge, kappa, through / out, v.holdup)
        moles = gases.molar_flow(fed.but(gas=gas)) + TINY * fed.solids_flow
        made = []
        for name in sorted({mineral.gas for mineral in reacting}):
            users = [mineral for mineral in reacting if mineral.gas == name]
            made += _set_gas_fraction(v, users, entering, out, leaving, ages, fed.gas.get(name, 0.0), moles)
        flows = added([entering, *({k: rate for k, rate in part.items() if k in names} for part in made)])
        gas = added([fed.gas, *({k: rate.sum() for k, rate in part.items() if k not in names} for part in made)])
    if emptied:
        v.reject(BLOWN_OUT)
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


def _set_gas_fraction(
    v: Numbers,
    users: list[Mineral],
    entering: dict[str, np.ndarray],
    out: np.ndarray,
    leaving: np.ndarray,
    ages: Ages,
    supply: float,
    moles: float,
) -> list[dict[str, np.ndarray]]:
    """Set the mole fraction of one gas and the rates of its minerals. Returns what each makes, by class."""
    gas = users[0].gas

    def gas_surplus(log_fraction: float) -> float:
        v[f"log_fraction_{gas}"], rest = log_fraction, supply
        for mineral in users:
            left = unconverted(v, mineral, np.exp(log_fraction), leaving, ages)
            reacting = leaving * (1 - left)
            v[f"reacted_{mineral.solid}"] = rate = entering[mineral.solid] * reacting / (reacting + out * (left + TINY))
            rest += mineral.yields[gas] * rate.sum()
        return v.materials[gas].moles(rest) / moles + TINY - np.exp(log_fraction)

    gas_surplus(root_between(gas_surplus, -60.0, 0.5, digits=7))
    return [{name: v[f"reacted_{m.solid}"] * made for name, made in m.yields.items()} for m in users]
