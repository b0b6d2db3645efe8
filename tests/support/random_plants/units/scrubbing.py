"""The grower of the venturi scrubber."""

from random_plants import feeds
from random_plants.sketch import Flow, added, length, written
from random_plants.units.common import grower, take_dusty


@grower
def venturi_scrubber(p):
    if p.chance(0.3):
        solute = feeds.salt(p)
        salt = feeds.powder(p, 4e-6, 1e-4, material=p.crystals[solute])
        s = p.feed(salt.but(gas=feeds.air(p, salt.mass() * p.spread(5, 100)).gas, temperature=p.between(20, 38)))
    else:
        s, solute = take_dusty(p), None
    liquor = p.feed(feeds.water(p, s.mass("gas") * p.spread(0.4, 2.5)), shut=0.05)
    velocity = p.between(45, 120)
    keys = p.one_of(throat_velocity=written(velocity, "m/s"), throat_area=written(s.mass("gas") / velocity, "m2"))
    if p.chance(0.3):
        curve = {
            "curve": "plitt",
            "cut_size": length(s.size * p.spread(0.05, 0.5)),
            "sharpness": written(p.between(1, 3)),
        }
        keys = curve | p.pick(keys, {"pressure_drop": written(p.between(2, 10), "kPa")})
    else:
        keys |= p.maybe(0.5, wetting_factor=0.5)
    dry = {name: flow for name, flow in s.solids.items() if name != "water"}
    evaporated, degrees = s.mass("gas") * s.temperature / 3000, min(20 + s.temperature / 6, 70)
    cleaned = s.but(solids=dry).share(0.05, gas=1, temperature=degrees)
    liquid = added(liquor.liquid, {solute: s.solids[p.crystals[solute]]} if solute else {})
    outlets = {
        "gas": cleaned.but(gas=added(s.gas, {"water": evaporated})),
        "liquor": Flow(dry, liquid=liquid, size=s.size, grid=s.grid, temperature=degrees),
    }
    levers = [(key, "pressure_drop") for key in ("throat_velocity", "throat_area")] + [("cut_size", "efficiency")]
    p.unit("venturi_scrubber", {"gas": s, "liquor": liquor}, outlets, levers, **keys)
    p.likely = ("splitter", "settler")
