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


def _deck(p, s, cut):
    """The keys of a deck that cuts near this size, under load if its mesh is coarse enough, and its lever."""
    wet = p.maybe(0.5 * bool(s.liquid), retained_liquor=written(p.between(0.03, 0.2)))
    if cut < 1e-3 or p.chance(0.5):
        return laws.partition(p, cut) | wet, "cut_size"
    area = 3.6 * s.mass("solids") / 2 / (12 * (1e3 * cut) ** 0.32 - 10) * p.spread(0.4, 2.5)
    keys = {"curve": "karra", "aperture": length(1.2 * cut), "wire": length(cut * p.between(0.2, 0.5))}
    keys |= {"area": written(area, "m2"), "bulk_density": written(p.between(900, 2000), "kg/m3")}
    keys |= p.maybe(0.7, slope=written(p.between(0, 25), "deg")) | p.maybe(0.2, bypass=written(p.between(0, 0.1)))
    return keys | wet | p.maybe(0.7 * bool(s.liquid), wet_factor=written(p.between(1.15, 2.5))), "area"


def _held(keys):
    """The share of the liquid that the oversize of a deck takes."""
    return 0.02 if keys["curve"] == "karra" or "retained_liquor" in keys else 0


@grower
def screen(p):
    s = take_particles(p, wet=True)
    cut = s.size * p.spread(0.6, 1.8)
    keys, lever = _deck(p, s, cut)
    outlets = {
        "coarse": s.share(0.5, _held(keys), size=max(s.size, 1.2 * cut), returnable=True),
        "fine": s.share(0.5, 1, size=min(s.size, 0.8 * cut), returnable=True),
    }
    levers = [(lever, "coarse_share"), (lever, "fine:d43"), (lever, "coarse:d50"), ("area", "efficiency")]
    p.unit("screen", s, outlets, levers, **keys)
    p.likely = ("crusher",)


@grower
def multi_deck_screen(p):
    s, factors = take_particles(p, wet=True), p.pick((1.4, 0.75), (1.4, 0.75), (1.8, 1.1, 0.6))
    decks, keys = zip(*(_deck(p, s, s.size * factor * p.between(0.85, 1.15)) for factor in factors), strict=True)
    parts = zip((*factors, 0.4), (*map(_held, decks), 1), strict=True)
    outlets = [s.share(1 / (len(decks) + 1), held, size=1.2 * s.size * x, returnable=True) for x, held in parts]
    levers = [(f"decks.1.{keys[0]}", "oversize_share"), (f"decks.2.{keys[1]}", "2:d43")]
    p.unit("multi_deck_screen", s, outlets, levers, decks=list(decks))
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
def reverse_flow_cyclone(p):
    s = take_dusty(p)
    count = p.pick(1, 1, 4, 2.5) * max(1, round(s.mass("gas") / 10))
    diameter = math.sqrt(s.mass("gas") / count / (0.11 * p.between(8, 25)))
    keys = {"diameter": length(diameter), "count": count, **p.maybe(0.7, shape=p.pick("stairmand", "lapple"))}
    keys |= p.maybe(0.3, finder_diameter=length(diameter * p.between(0.3, 0.6)))
    keys |= p.maybe(0.2, height=length(diameter * p.between(3, 5)))
    levers = [("count", "pressure_drop"), ("count", "inlet_velocity"), ("count", "cut_size")]
    p.unit("reverse_flow_cyclone", s, _dust_and_gas(s), levers, **keys)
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
def rotor_separator(p):
    s = take_particles(p, 1e-5, 2e-4)
    gas, cut = take_air(p, s.mass() * p.spread(0.5, 3), 20), s.size * p.spread(0.5, 1.5)
    diameter = math.sqrt(gas.mass() / 1.2 / (2 * p.between(3, 5)))
    speed = math.sqrt(2e-6 / diameter) / cut
    keys = p.one_of(speed=written(speed, "rad/s"), cut_size=length(cut))
    keys |= {"diameter": length(diameter), "height": length(0.65 * diameter)}
    keys |= p.maybe(0.7, sharpness=written(p.between(1.5, 4))) | p.maybe(0.3, gas={"density": "1 kg/m3"})
    outlets = {"coarse": s.share(0.6, returnable=True), "fine": mixed(s.share(0.4, size=0.7 * cut), gas)}
    levers = [("speed", "efficiency"), ("speed", "fine:d43"), ("cut_size", "efficiency")]
    p.unit("rotor_separator", {"solids": s, "gas": gas}, outlets, levers, **keys)
    p.likely = ("reverse_flow_cyclone", "filter", "crusher")


@grower
def hydrocyclone(p):
    s, body = take_suspension(p, 1e-5, 3e-4), p.spread(0.03, 0.6)
    ratios = {"diameter": 1, "inlet_diameter": p.between(0.18, 0.3), "finder_diameter": p.between(0.28, 0.4)}
    ratios |= {"spigot_diameter": p.between(0.1, 0.25), "height": p.between(2.5, 5)}
    rated = {key: length(body * ratio) for key, ratio in ratios.items()}
    rated["count"] = written(s.mass() / 1.1e3 / (0.2 * body**2) * p.spread(0.7, 1.4))
    surveyed = {"cut_size": length(s.size * p.spread(0.4, 1.5)), "sharpness": written(p.between(1.5, 4))}
    surveyed |= {"bypass": written(p.between(0.05, 0.4)), **p.maybe(0.3, curve="whiten")}
    outlets = {"underflow": s.share(0.7, 0.25, returnable=True), "overflow": s.share(0.3, 0.75, size=0.6 * s.size)}
    levers = [("count", "pressure_drop"), ("spigot_diameter", "liquid_split"), ("cut_size", "efficiency")]
    p.unit("hydrocyclone", s, outlets, levers, **p.pick(rated, rated, surveyed))
    p.likely = ("crusher", "cake_separator", "settler")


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
