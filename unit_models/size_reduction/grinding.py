"""First-order grinding with sieve-class constants, in the compartments of any flow pattern."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.population import breakage
from solidsheet.properties.stream import TRACE
from solidsheet.solver.functions import Value, sqrt, stack, total
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws import comminution
from solidsheet.unit_models.residence.compartments import Compartments, compartments_of
from solidsheet.unit_models.residence.mixing import distribution

__all__ = ["EMPTY", "check_compartments", "grind", "has_holdup"]

#: kg, or kg/s. With less than this a mill counts as empty.
EMPTY = 1e-10
#: 1/s. A mill without a feed lets out this trace, so that it has one steady state, and its outlet the charge's sizes.
_LEAST_TURNOVER = 1e-8
_MISMATCH, _NEGATIVE = 1e-3, 1e-6  # of the solids


def has_holdup(v: Scope) -> bool:
    """Whether the table says how much the mill holds. If not, its masses are those of one second's throughput."""
    return any(key in v.settings.inputs for key in ("holdup", "residence_time", "powder_filling"))


def _turnover(v: Scope) -> Value:
    """1/tau."""
    if "residence_time" in v.settings.inputs:
        return 1 / v.residence_time
    return sqrt((v.throughput / v.holdup) ** 2 + _LEAST_TURNOVER**2) if has_holdup(v) else 1.0


def _constant(v: Scope, name: str) -> Value:
    """The `rate` or `specific_rate` of a component. Moisture that has none of its own goes with the other solids."""
    key = "rate" if v.has("rate") else "specific_rate"
    if key in v.settings.inputs:
        return v[key]
    if name in v[key]:
        return v[f"{key}.{name}"]
    flows = {other: v[f"flow_{other}"] + TRACE for other in v[key] if other in v.inlet.solids}
    if not v.materials[name].volatile or not flows:
        raise InputError(f"has no value for '{name}'; the solids that reach it are {', '.join(v.inlet.solids)}", key)
    return total(v[f"{key}.{other}"] * flow for other, flow in flows.items()) / total(flows.values())


def _level(v: Scope, name: str, held: Value) -> Value:
    """S0, in 1/s. It stays finite in a mill that is all but empty."""
    if v.has("rate"):
        return _constant(v, name)
    return _constant(v, name) * v.power / sqrt(held**2 + (1e-5 * v.throughput / _turnover(v)) ** 2 + EMPTY**2)


def _terms(v: Scope) -> list[breakage.Fragments]:
    """The two terms of K, for S0 = 1."""
    grid, law, fragments = v.inlet.grid, v.table("selection"), v.table("breakage")
    sizes = np.sqrt(grid.edges[1:-1] * grid.edges[2:])
    sizes = sizes * sqrt(v.sieve_ratio) if law["quoted_at"] == "upper_sieve" else sizes
    shape = law["exponent"], law.get("peak_size"), law.get("fall")
    rates = comminution.austin_selection(sizes, 1.0, law["reference_size"], *shape)
    return [
        breakage.sieve_class_rates(grid, rates * weight, law["exponent"], exponent, v.sieve_ratio)
        for weight, exponent in ((fragments["phi"], fragments["gamma"]), (1 - fragments["phi"], fragments["beta"]))
    ]


def _at_level(terms: list[breakage.Fragments], level: Value) -> list[breakage.Fragments]:
    return [replace(term, own=term.own * level) for term in terms]


def _start(v: Numbers, pattern: Compartments, terms: list[breakage.Fragments]) -> None:
    entry, exchange, _ = pattern.dense()
    turnover = _turnover(v)
    for name, fed in v.inlet.solids.items():
        rates = _at_level(terms, _level(v, name, v.throughput / turnover) / turnover)
        v[f"mass_{name}"] = breakage.steady_holdups(rates, np.outer(fed, entry), exchange / pattern.shares) / turnover


def grind(v: Scope) -> tuple[dict[str, Value], dict[str, Value]]:
    """By component, the flows that leave by class, and the mass that is held."""
    feed, pattern, terms = v.inlet, compartments_of(v), _terms(v)
    if isinstance(v, Numbers):
        _start(v, pattern, terms)
    shape, doc = [len(feed.grid), len(pattern)], "Mass in the mill, by class and compartment"
    masses, changes, held = {}, {}, {}
    for name in feed.solids:
        if has_holdup(v):
            masses[name], changes[name] = v.inventory(f"mass_{name}", "kg", doc, shape)
            held[name] = v.define(f"held_{name}", total(masses[name]), "kg", f"Mass of {name} in the mill")
        else:
            masses[name] = v.unknown(f"mass_{name}", "kg", f"{doc}, if tau is 1 s", shape)
            changes[name], held[name] = np.zeros(shape), v[f"flow_{name}"]
    turnover = v.define("turnover", _turnover(v), "1/s", "1/tau") if has_holdup(v) else 1.0
    renewal = stack(*(turnover / share for share in pattern.shares))
    product = {}
    for name, fed in feed.solids.items():
        mass = masses[name]
        level = v.define(f"level_{name}", _level(v, name, total(held.values())), "1/s", f"S0 of {name}")
        rates = _at_level(terms, level)
        for k in range(len(pattern)):
            change = breakage.gains(rates, comminution.running_sums(v, f"{name}_{k + 1}", rates, mass[:, k]))
            change = change + fed * pattern.entry[k] if k in pattern.entry else change
            for (target, source), flow in pattern.exchange.items():
                if target == k:
                    change = change + mass[:, source] * (-flow * renewal[source])
            v.equation(f"balance_{name}_{k + 1}", changes[name][:, k], change)
        product[name] = sum(mass[:, k] * (flow * renewal[k]) for k, flow in pattern.exit.items())
    return product, held


def check_compartments(v: Numbers) -> None:
    """Compare what the compartments leave unbroken of each class with what the flow pattern itself would."""
    if not v.throughput > EMPTY:
        return
    pattern, exact = compartments_of(v), distribution(v.table("mixing"))
    leaving = sum(term.own for term in _terms(v)) / _turnover(v)
    mismatch = 0.0
    for name, fed in v.inlet.solids.items():
        q = leaving * v[f"level_{name}"]
        mismatch += fed[1:] @ np.abs(pattern.transfer(q) - exact.transfer(q)) / v.throughput
    steps = v.settings.options.get("steps")
    cure = f"give steps = {2 * steps if steps else 2}"
    text = f"its {len(pattern)} compartments miss its mixing by {100 * mismatch:.2g} % of the solids; {cure}"
    lowest = min(flows.min() for flows in v.outlets["outlet"].solids.values()) / v.inlet.total_flow
    if lowest < -_NEGATIVE and mismatch > _NEGATIVE:
        v.reject(text, "failed")
    elif mismatch > _MISMATCH:
        v.warn(text, "coarse_grid")
