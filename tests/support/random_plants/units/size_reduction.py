"""Growers for the units of `unit_models/size_reduction`."""

import math

from random_plants import laws
from random_plants.sketch import length, written
from random_plants.units.common import grower, take_particles


def _machine(p, s, setting):
    """The keys of a power, and of a capacity near the flow."""
    keys = {"work_index": written(p.between(8, 20), "kWh/t"), **p.maybe(0.5, idle_power=written(300 * s.mass(), "W"))}
    machine, speed = p.pick("jaw", "gyratory", "cone", "roll"), p.between(1.5, 6)
    keys = (keys if p.chance(0.8) else {}) | {"machine": machine, "speed": written(60 * speed, "rpm")}
    if machine == "roll":
        diameter = s.size * p.spread(20, 100)
        width = s.mass() / (2e3 * diameter * speed * setting) * p.spread(0.8, 2)
        selection = {"law": "roll", "gap": length(setting)}
        return keys | {"selection": selection, "diameter": length(diameter), "length": length(width)}
    width = s.mass() / (2e3 * setting**2 * speed) * p.spread(0.8, 2)
    keys |= {"width": length(width)} if machine == "jaw" else {"diameter": length(width / math.pi + 2 * setting)}
    keys |= {"throw": length(setting * p.between(0.2, 0.6)), "bulk_density": "1600 kg/m3"}
    return keys | p.maybe(1 if machine == "cone" else 0.3, capacity_factor=written(p.between(1, 2.5)))


@grower
def crusher(p):
    s, model = (
        take_particles(p, wet=True),
        p.pick("bond", "bond", "fixed", "one_pass", "reclassified", "well_mixed", "batch"),
    )
    size, keys = s.size * p.between(0.3, 0.85), {}
    if model == "bond":
        index = p.between(8, 20)
        power = s.mass("solids") * 3.6e4 * index * ((1e6 * size) ** -0.5 - (1.2e6 * s.size) ** -0.5)
        keys = p.one_of(power=written(power, "W"), product_d80=length(size))
        shape = {"product_shape": "bimodal"} if p.chance(0.3) else {"product_std": length(size * p.between(0.1, 0.35))}
        keys |= {"work_index": written(index, "kWh/t"), **shape}
    elif model == "fixed":
        keys = {"product": p.size_law(size, s.grid)}
    else:
        setting = max(size, p.ranges[s.grid][2] / 10) if model == "reclassified" else size
        keys = laws.crushing(p, setting)
        keys |= _machine(p, s, setting) if p.chance(0.7 if model == "reclassified" else 0.2) else {}
    if model in ("well_mixed", "batch"):
        keys |= {"rate": written(p.spread(0.2, 2), "1/min"), "residence_time": written(p.spread(1, 6), "min")}
        keys |= {"steps": 3} if model == "batch" else {}
    levers = [("power", ":d50"), ("product_d80", "power"), ("selection.setting", ":d43"), ("residence_time", ":d43")]
    p.unit("crusher", s, s.but(size=size, returnable=s.returnable), levers, model=model, **keys)
    p.likely = ("screen", "screen", "multi_deck_screen", "air_classifier")


def _shell(p, power):
    """The size of a mill that draws about this power."""
    diameter = (power / 1.1e4) ** (1 / 3.5)
    keys = {"diameter": length(diameter), "length": length(diameter * p.between(1.2, 1.8))}
    return keys | {"ball_filling": written(p.between(0.2, 0.45)), "charge_density": "5000 kg/m3"}


def _kinetics(p, s, key, constant, units):
    """Constants at the stream's own size. `key` is the rate's."""
    rate = written(constant, units)
    if p.chance(0.3):  # it has to name whatever a recycle may bring
        names = {name for flow in p.flows.values() for name in flow.solids if name != "water"}
        rate = {name: written(constant * p.spread(0.4, 2.5), units) for name in sorted(names)}
    selection = {"law": "austin", "exponent": written(p.between(0.5, 1.3)), "reference_size": length(s.size)}
    selection |= p.maybe(0.5, peak_size=length(s.size * p.spread(1, 4)), fall=written(p.between(1.5, 3)))
    selection |= p.maybe(0.2, quoted_at="upper_sieve")
    breakage = {"phi": written(p.between(0.2, 0.7)), "gamma": written(p.between(0.6, 1.4)), "beta": p.pick(3, 4, 5)}
    return {key: rate, "selection": selection, "breakage": breakage, "mixing": laws.mixing(p)}


@grower
def ball_mill(p):
    s, ratio, index = take_particles(p, largest=2e-2, wet=True), p.between(0.25, 0.8), p.between(8, 20)
    energy = 3.6e4 * index * ((1e6 * ratio * s.size) ** -0.5 - (1.2e6 * s.size) ** -0.5)
    power, seconds = energy * s.mass("solids"), p.spread(60, 600)
    keys = p.one_of(power=written(power, "W"), speed_share=written(p.between(0.65, 0.8)))
    keys |= _shell(p, power) if "speed_share" in keys else {}
    holdups = {"holdup": written(s.mass("solids") * seconds, "kg"), "residence_time": written(seconds, "s")}
    holdup = {"powder_filling": written(p.between(0.6, 1.1))} if "diameter" in keys else p.one_of(**holdups)
    model = p.pick("energy", "energy", "time", "bond")
    if model == "bond":
        keys = p.pick(keys, keys, {"product_d80": length(ratio * s.size)})
        keys |= {"model": "bond", "work_index": written(index, "kWh/t"), "product_exponent": p.pick(0.8, 1, 1.2)}
    elif model == "time":
        keys |= holdup | _kinetics(p, s, "rate", 60 * (1 / ratio - 1) / seconds, "1/min")
    else:
        keys |= p.pick(holdup, {}) | _kinetics(p, s, "specific_rate", 3.6e3 * (1 / ratio - 1) / energy, "t/kWh")
    keys |= p.maybe(0.3, heat_share=written(p.between(0.5, 1)))
    levers = [("power", ":d43"), ("power", "temperature_rise"), ("product_d80", "power"), ("length", "power")]
    p.unit("ball_mill", s, s.but(size=ratio * s.size), levers, **keys)
    p.likely = ("hydrocyclone", "screen") if s.liquid else ("rotor_separator", "screen", "air_classifier")
