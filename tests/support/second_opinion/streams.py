"""The physics of one stream, from its flows and the materials' data alone. Each limit has about 1 % of slack."""

import math
from collections import Counter
from pathlib import Path

import numpy as np

from solidsheet.properties.elements import ATOMIC_WEIGHTS
from solidsheet.properties.solubility import curves_of

STANDARD = 298.15
_SLACK = 0.01
_MINOR = 0.01  # of a phase


def parts(stream):
    """Phase, material and kg/s of all that a stream carries."""
    phases = {"solid": stream.solids, "liquid": stream.liquid, "gas": stream.gas}
    return [(phase, stream.materials[name], float(np.sum(x))) for phase, of in phases.items() for name, x in of.items()]


def mass(stream, phase=None):
    return sum(flow for own, _, flow in parts(stream) if phase in (None, own))


def by_class(stream):
    return sum(stream.solids.values(), np.zeros(len(stream.grid)))


def mean_size(stream):
    edges = np.asarray(stream.grid.edges)
    return by_class(stream) @ (edges[1:] + edges[:-1]) / 2 / mass(stream, "solid")


def passing_size(stream, share):
    return np.interp(share, np.r_[0, np.cumsum(by_class(stream))] / mass(stream, "solid"), stream.grid.edges)


def heats(stream):
    """The heat of formation and the sensible heat, in W."""
    formation = sensible = 0.0
    for phase, material, flow in parts(stream):
        data = material.phases[phase]
        integral = np.polynomial.Polynomial(data.heat_capacities).integ()
        formation += flow * data.formation_enthalpy
        sensible += flow * (integral(stream.temperature) - integral(STANDARD))
    return formation, sensible


def elements(stream):
    """kg/s of each. A material without a formula is an element of its own."""
    found = Counter()
    for _, material, flow in parts(stream):
        weights = {symbol: count * ATOMIC_WEIGHTS[symbol] for symbol, count in material.atoms.items()}
        for symbol, weight in (weights or {material.name: 1.0}).items():
            found[symbol] += flow * weight / (sum(weights.values()) or 1.0)
    return found


def solubility(stream, solute):
    """The mass fraction at saturation, by the curves that are nearest in temperature; None without one."""
    curves, temperature = curves_of(stream.materials, solute, Path()), float(stream.temperature)
    nearest = min((curve.distance(temperature) for curve in curves), default=0)
    return max((float(c.saturation(temperature)) for c in curves if c.distance(temperature) == nearest), default=None)


def _vapour_pressure(material, temperature):
    a, b, c = material.antoine
    return math.exp(a - b / max(temperature + c, 10.0))


def _ratios(stream, negligible):
    """Code, subject, and a ratio that physics keeps below 1."""
    temperature, pressure = float(stream.temperature), float(stream.pressure)
    solids, liquid, gas = (
        [(material, flow) for own, material, flow in parts(stream) if own == phase and flow > 0]
        if mass(stream, phase) > negligible
        else []
        for phase in ("solid", "liquid", "gas")
    )
    for material, flow in gas:
        if material.antoine:
            share = flow / material.molar_mass / sum(x / other.molar_mass for other, x in gas)
            yield "supersaturated_gas", material.name, share * pressure / _vapour_pressure(material, temperature)
    # Raoult's law, with three ions to a salt: no real liquor boils much later or freezes much earlier.
    moles = {m.name: flow / (m.molar_mass or 0.06) * (1 if m.antoine else 3) for m, flow in liquid}
    activity = {m.name: moles[m.name] / sum(moles.values()) for m, _ in liquid if m.antoine}
    if activity:
        boiling = sum(x * _vapour_pressure(stream.materials[name], temperature) for name, x in activity.items())
        yield "boiling", "liquid", boiling / pressure
    if activity.get("water", 0) > 0.5:
        yield "freezing", "liquid", (273.15 + 103.2 * math.log(activity["water"])) / temperature
    for material, flow in liquid if "water" in activity else ():
        if limit := solubility(stream, material.name):
            yield "supersaturated_liquor", material.name, flow / mass(stream, "liquid") / limit
    for material, flow in solids:
        if flow > _MINOR * mass(stream, "solid"):
            if material.volatile and material.antoine:
                yield "boiling", "moisture", _vapour_pressure(material, temperature) / pressure
                if material.name == "water":
                    yield "freezing", "moisture", 273.15 / temperature
            elif material.melting_point:
                code = "hydrate_unstable" if material.is_hydrate else "melting"
                yield code, material.name, temperature / material.melting_point


def breaches(stream, negligible):
    """The ratio to its limit of all that is beyond one, by warning code and subject."""
    return {(code, subject): ratio for code, subject, ratio in _ratios(stream, negligible) if ratio > 1 + _SLACK}
