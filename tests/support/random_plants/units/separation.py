"""Growers for the units of `unit_models/separation`."""

import math

from random_plants import feeds, laws
from random_plants.sketch import length, mixed, written
from random_plants.units.common import (
    grower,
    take_air,
    take_dusty,
    take_particles,
    take_suspension,
)


@grower
def screen(p):
    s = take_particles(p, wet=True)
    cut = s.size * p.spread(0.6, 1.8)
    outlets = {
        "coarse": s.share(0.5, size=max(s.size, 1.2 * cut), returnable=True),
        "fine": s.share(0.5, 1, size=min(s.size, 0.8 * cut), returnable=True),
    }
    levers = [("cut_size", "coarse_share"), ("cut_size", "fine:d43"), ("cut_size", "coarse:d50")]
    p.unit("screen", s, outlets, levers, **laws.partition(p, cut))
    p.likely = ("crusher",)


@grower
def multi_deck_screen(p):
    s, factors = take_particles(p), p.pick((1.4, 0.75), (1.4, 0.75), (1.8, 1.1, 0.6))
    decks = [laws.partition(p, s.size * factor * p.between(0.85, 1.15)) for factor in factors]
    sizes = [1.2 * s.size * factor for factor in (*factors, 0.4)]
    outlets = [s.share(1 / len(sizes), size=size, returnable=True) for size in sizes]
    levers = [("decks.1.cut_size", "oversize_share"), ("decks.2.cut_size", "2:d43")]
    p.unit("multi_deck_screen", s, outlets, levers, decks=decks)
    p.likely = ("crusher",)


def _dust_and_gas(s):
    return {"dust": s.share(0.9, returnable=True), "gas": s.share(0.1, gas=1, size=s.size / 2)}


@grower
def cyclone(p):
    s = take_dusty(p)
    velocity, count = p.between(6, 20), max(1, round(s.mass("gas") / 2))
    diameter = math.sqrt(s.mass("gas") / count / velocity / 0.59)
    keys = p.one_of(gas_velocity=written(velocity, "m/s"), diameter=written(diameter, "m"))
    keys |= {"count": count, "length": written(diameter * p.between(2, 5), "m")}
    keys = p.pick(keys, keys, {"d100": length(s.size * p.spread(0.3, 2))})
    swirl = p.pick("uniform", "free_vortex", "solid_body", "mixed")
    levers = [("gas_velocity", "pressure_drop"), ("length", "efficiency"), ("d100", "efficiency")]
    p.unit("cyclone", s, _dust_and_gas(s), levers, swirl=swirl, **keys)
    p.likely = ("filter",)


@grower
def filter(p):
    s, keys = take_dusty(p), p.maybe(0.6, pressure_drop=written(p.between(0.5, 2.5), "kPa"))
    efficiency = p.pick(1, 0.999, 0.99, 0.9)
    p.unit("filter", s, _dust_and_gas(s), [("efficiency", "gas:solids_flow")], efficiency=efficiency, **keys)


@grower
def air_classifier(p):
    s = take_particles(p, 3e-5, 3e-3)
    gas, cut = take_air(p, s.mass() * p.spread(1, 8), 20), s.size * p.spread(0.5, 1.5)
    keys, velocity = laws.partition(p, cut), min(6e7 * cut**2, 6e3 * cut)
    if p.chance(0.5):
        del keys["cut_size"]
        keys |= p.one_of(gas_velocity=written(velocity, "m/s"), area=written(gas.mass() / 1.2 / velocity, "m2"))
    outlets = {"coarse": s.share(0.6, returnable=True), "fine": mixed(s.share(0.4, size=0.7 * cut), gas)}
    levers = [(key, "efficiency") for key in ("cut_size", "gas_velocity", "area")]
    p.unit("air_classifier", {"solids": s, "gas": gas}, outlets, levers, **keys)
    p.likely = ("cyclone", "filter", "crusher")


@grower
def cake_separator(p):
    s, retained = take_suspension(p, 5e-5, 2e-3), p.between(0.04, 0.35)
    held = min(s.mass("solids") * retained / (1 - retained) / s.mass("liquid"), 0.9)
    inlets, keys = {"slurry": s}, p.maybe(0.4, solids_loss=written(p.spread(0.001, 0.05)))
    if p.chance(0.4):
        inlets["wash"] = p.feed(feeds.water(p, held * s.mass("liquid") * p.spread(0.5, 4)), shut=0.15)
    outlets = {"cake": s.share(1, held), "liquor": s.share(0.01 if keys else 0, 1 - held)}
    levers = [("retained_liquor", "cake:liquid_flow")]
    p.unit("cake_separator", inlets, outlets, levers, retained_liquor=written(retained), **keys)
    p.likely = ("fluid_bed_dryer", "crystallizer")


def _thicken(p, kind, s, levers, **keys):
    thick = p.between(max(0.3, 1.1 * s.mass("solids") / s.mass()), 0.7)
    split = min(0.8 * s.mass("solids") * (1 - thick) / thick / s.mass("liquid"), 0.9)
    outlets = {"underflow": s.share(0.8, split), "overflow": s.share(0.2, 1 - split, size=0.6 * s.size)}
    levers = [*levers, ("cut_size", "efficiency"), ("underflow_solids", "underflow:liquid_flow")]
    p.unit(kind, s, outlets, levers, underflow_solids=written(thick), **keys)
    p.likely = ("cake_separator", "spray_dryer", "crusher")


@grower
def centrifuge(p):
    s = take_suspension(p, 2e-6, 5e-5)
    radius = 0.15 * s.mass() ** 0.25
    keys = p.one_of(speed=written(p.spread(30, 600), "rad/s"), cut_size=length(s.size * p.spread(0.3, 1.5)))
    keys |= {"inner_radius": length(radius * p.between(0.3, 0.8)), "outer_radius": length(radius)}
    discs = {"gaps": p.pick(20, 50, 100), "disc_height": length(radius)}
    keys |= p.pick(discs, {"bowl": "tubular", "length": length(5 * radius)})
    _thicken(p, "centrifuge", s, [("speed", "efficiency")], **keys)


@grower
def settler(p):
    s = take_suspension(p, 1e-5, 3e-4)
    cut = s.size * p.spread(0.3, 1.5)
    area = s.mass("liquid") / 1e3 / min(6e5 * cut**2, 100 * cut)
    keys = p.one_of(area=written(area, "m2"), cut_size=length(cut))
    hindered = p.pick("richardson_zaki", "dilute", "cell_model", "porous_medium", "local_voidage", "none")
    _thicken(p, "settler", s, [("area", "efficiency")], hindered=hindered, **keys)
