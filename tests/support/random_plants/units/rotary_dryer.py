"""The grower of the rotary dryer."""

import math

from random_plants import feeds, laws
from random_plants.sketch import written
from random_plants.units.common import dried_of, exhaust_of, grower, take_air


@grower
def rotary_dryer(p):
    def fits(s):
        free_flowing = s.solids and not s.gas and 4e-4 < s.size < 2e-2 and 0 < dried_of(s)[1] < 0.3 * s.mass()
        return free_flowing and set(s.liquid) <= {"water", *p.crystals}

    s = p.take(fits, lambda: p.feed(feeds.powder(p, 5e-4, 1e-2, moisture=p.spread(0.02, 0.3))))
    (solids, water), hot = dried_of(s), p.between(120, 500)
    gas = take_air(p, (2.5e6 * water + 50 * s.capacity) / 1e3 / (hot - 70) * p.spread(0.8, 2.5), hot)
    diameter = math.sqrt(4 / math.pi * gas.mass() / p.spread(0.6, 3))
    length, slope = diameter * p.between(4, 10), p.between(0.015, 0.06)
    drag = 0.5906 * length * gas.mass() / (s.mass() * math.sqrt(s.size))
    seconds = max(p.between(0.04, 0.12) * 1e3 * math.pi / 4 * diameter**2 * length / s.mass(), 1.5 * drag)
    keys = {"diameter": written(diameter, "m"), "length": written(length, "m"), "slope": written(slope)}
    keys["speed"] = written(60 * (0.3464 * length / (slope * diameter * seconds)) ** (1 / 0.9), "rpm")
    kinetics = {"diffusivity": written(s.size**2 / seconds * p.spread(0.01, 0.3), "m2/s")}
    kinetics |= p.maybe(0.5, biot=written(p.spread(1, 50))) | p.maybe(0.3, activation_energy="20 kJ/mol")
    keys |= {"arrangement": p.pick("co_current", "counter_current"), "gas_film": p.chance(0.5)}
    keys |= p.maybe(0.2, heat_loss=written(1e5 * water, "W"))
    dried = s.but(solids=solids | {"water": 0.2 * water}, liquid={}, temperature=70)
    levers = [("length", "moisture"), ("speed", "fill"), ("heat_loss", "exhaust_temperature")]
    outlets = {"solids": dried, "gas": exhaust_of(gas, 0.8 * water, 90)}
    keys |= {"kinetics": kinetics, "isotherm": laws.isotherm(p)}
    p.unit("rotary_dryer", {"solids": s, "gas": gas}, outlets, levers, **keys)
    p.likely = ("condenser", "screen", "heat_exchanger")
