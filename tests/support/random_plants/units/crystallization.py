"""Growers for the units of `unit_models/crystallization`."""

import math

from random_plants import feeds, laws
from random_plants.sketch import Flow, added, celsius, length, mixed, scaled, written
from random_plants.units.common import (
    concentration_of,
    grower,
    solute_of,
)


@grower
def dissolver(p):
    def soluble(s):
        return [solute for solute, crystal in p.crystals.items() if crystal in s.solids and not s.gas]

    s = p.take(soluble, lambda: p.feed(feeds.powder(p, 2e-4, 2e-3, material=p.crystals[feeds.salt(p)])))
    solute, temperature = soluble(s)[0], p.between(25, 90)
    solids, limit = dict(s.solids), p.saturation(solute, temperature)
    salt = solids[p.crystals[solute]]
    water = p.feed(feeds.water(p, salt * (1 - limit) / limit * p.between(0.7, 1.5)))
    solids[p.crystals[solute]] *= 0.05
    outlet = s.but(solids=solids, liquid=added(s.liquid, water.liquid, {solute: 0.9 * salt}), temperature=temperature)
    duty = p.pick(0, outlet.capacity * (temperature - water.temperature))
    keys = p.pick(
        {"temperature": celsius(temperature)}, p.one_of(temperature=celsius(60), heat_duty=written(duty, "W"))
    )
    keys |= p.maybe(0.25, extraction=written(p.between(0.7, 1)))
    levers = [("temperature", "heat_duty"), ("heat_duty", ":temperature"), ("temperature", "concentration")]
    p.unit("dissolver", [s, water], outlet, levers, **keys)
    p.likely = ("crystallizer", "batch_crystallizer", "cake_separator", "granulator")


def _liquor(p, clear=False):
    """A liquor that is supersaturated when cold, its solute, and the grid and size of its crystals."""

    def fits(s):
        return (
            solute_of(p, s) and concentration_of(p, s) > p.saturation(solute_of(p, s), 12) and not (clear and s.solids)
        )

    s = p.take(fits, lambda: p.feed(feeds.brine(p)))
    grid = s.grid if s.solids else p.grid_for(p.spread(3e-4, 1.2e-3))
    return s, solute_of(p, s), grid, p.ranges[grid][1]


def _magma(p, s, temperature, evaporation=0.0):
    """The slurry that a liquor gives at equilibrium, and the kg/m3 of crystals in it."""
    solute = solute_of(p, s)
    limit, liquor = p.saturation(solute, temperature), s.mass("liquid") - evaporation
    made = min(max((s.liquid[solute] - limit * liquor) / (1 - limit), 0.01 * liquor), 0.7 * liquor)
    liquid = scaled({solute: limit, "water": 1 - limit}, liquor - made)
    solids = added(s.solids, {p.crystals[solute]: made})
    return s.but(solids=solids, liquid=liquid, temperature=temperature), 1200 * made / liquor


def _as_printed(p, solute, temperature):
    """Keys for a paper's terms, and the supersaturation in those per difference of mass fractions."""
    limit = p.saturation(solute, temperature)
    measure = {"supersaturation": p.pick("relative", "logarithmic"), "rate": p.pick("liquor_volume", "solvent_volume")}
    per_volume = {"concentration": p.pick("liquor_volume", "suspension_volume"), "concentration_unit": "g/L"}
    terms, factor = p.pick(
        ({}, 1),
        ({"basis": measure}, 1 / limit),
        ({"basis": {"concentration": "solvent_mass"}}, (1 - limit) ** -2),
        ({"basis": per_volume}, 1200),
    )
    return terms | p.maybe(0.3, shape_factor=written(p.between(0.4, 1))), factor


@grower
def crystallizer(p):
    (s, solute, grid, size), outlets = _liquor(p), {}
    temperature, evaporation = p.between(5, 25), 0.0
    duty = s.capacity * (temperature - s.temperature)
    keys = p.pick(*[{"temperature": celsius(temperature)}] * 3, {"heat_duty": written(duty, "W")})
    if p.chance(0.35):
        temperature, evaporation = (
            p.between(30, 38 if solute == "ZnSO4" else 90),
            s.liquid["water"] * p.between(0.2, 0.55),
        )
        duty = s.capacity * (temperature - s.temperature) + 2.3e6 * evaporation
        ratio = written(p.between(0.1, 0.5))
        keys = p.one_of(evaporation=p.rate(evaporation), heat_duty=written(duty, "W"), crystal_ratio=ratio)
        keys |= {"temperature": celsius(temperature), "boiling_point_rise": written(p.between(2, 9), "K")}
        outlets["vapour"] = Flow(gas={"water": evaporation}, temperature=temperature)
    slurry, magma = _magma(p, s, temperature, evaporation)
    if p.chance(0.3):
        keys |= {"mode": "equilibrium", "size": p.size_law(size, grid)}
    else:
        seconds, excess = p.spread(1200, 10000), p.spread(0.001, 0.01)
        (terms, factor), growth = _as_printed(p, solute, temperature), size / 4 / seconds
        keys, excess = keys | terms, excess * factor
        keys |= {"volume": written(s.mass() / 1200 * seconds, "m3"), "growth": laws.crystal_growth(p, growth, excess)}
        keys |= laws.nucleation(p, magma / (math.pi * 2000 * growth**3 * seconds**4), excess, magma)
        keys |= p.maybe(0.2, fines=laws.partition(p, size / 4) | {"ratio": written(p.between(1.5, 6))})
        keys |= p.maybe(0.2, classifier=laws.partition(p, size) | {"ratio": written(p.between(1.5, 5))})
    outlets["slurry"] = slurry.but(size=size, grid=grid)
    levers = [(key, "crystal_flow") for key in ("temperature", "evaporation", "heat_duty")] + [("volume", "slurry:d43")]
    p.unit("crystallizer", s, outlets, levers, crystal=p.crystals[solute], grid=grid, **keys)
    p.likely = ("cake_separator", "cake_separator", "centrifuge", "settler", "condenser")


@grower
def batch_crystallizer(p):
    s, solute, grid, size = _liquor(p)
    temperature, seconds, crystal = p.between(5, 22), p.spread(3600, 20000), p.crystals[solute]
    slurry, _ = _magma(p, s, temperature)
    seeds = Flow({crystal: slurry.solids[crystal] * p.spread(0.01, 0.1)}, size=size / 2, grid=grid)
    seeds = p.feed(seeds.but(temperature=s.temperature))
    keys, factor = _as_printed(p, solute, temperature)
    keys |= {"batch_time": written(seconds, "s"), "final_temperature": celsius(temperature), "steps": 4}
    if not s.solids and p.chance(0.3):
        charge = {"charge": seeds, "feed": s}
        keys |= {"steps": 8} | p.maybe(0.5, feed_profile=[written(p.spread(0.3, 3)), 1])
    else:
        charge = p.unit("mixer", [s, seeds], mixed(s, seeds))
    keys |= p.maybe(0.25, dissolution={"rate_constant": written(p.spread(0.3, 10) * size / seconds / factor, "m/s")})
    keys |= p.maybe(0.4, profile=[celsius(temperature + (s.temperature - temperature) * p.between(0.3, 0.9))])
    keys["growth"] = laws.crystal_growth(p, size / seconds, p.spread(0.003, 0.02) * factor)
    keys["growth"] |= p.maybe(0.2, size_law="linear", size_coefficient=written(p.spread(0.1, 1) / size, "1/m"))
    levers = [("final_temperature", "crystal_flow"), ("batch_time", "peak_supersaturation")]
    p.unit("batch_crystallizer", charge, slurry.but(size=size, grid=grid), levers, crystal=crystal, **keys)
    p.likely = ("cake_separator", "centrifuge")


@grower
def oslo_crystallizer(p):
    s, solute, grid, size = _liquor(p, clear=True)
    concentration, excess, crystal = concentration_of(p, s), p.spread(0.002, 0.008), p.crystals[solute]
    temperature = s.temperature
    while temperature > 2 and concentration - p.saturation(solute, temperature) < excess:
        temperature -= 0.5
    s = p.unit("heater", s, s.but(temperature=temperature), outlet_temperature=celsius(temperature))
    ratio, made = p.between(1.3, 1.9), s.mass() * excess * p.between(0.05, 0.5)
    seeds = p.feed(Flow({crystal: made / (ratio**3 - 1)}, size=size / ratio, grid=grid, temperature=temperature))
    keys = p.one_of(product_size=length(size), height=written(p.spread(0.5, 4), "m"))
    keys |= {"area": written(s.mass() / 1200 / (86 * size * p.between(0.2, 0.4)), "m2"), "viscosity": "1 mPa s"}
    terms, factor = _as_printed(p, solute, temperature)
    terms.get("basis", {}).pop("rate", None)
    keys |= terms | {"growth": laws.crystal_growth(p, p.spread(5e-9, 5e-8), excess * factor), "steps": 4}
    outlets = {"crystals": seeds.share(ratio**3, size=size), "overflow": s}
    levers = [("height", "crystal_flow"), ("product_size", "height")]
    p.unit("oslo_crystallizer", {"liquor": s, "seeds": seeds}, outlets, levers, crystal=crystal, **keys)
