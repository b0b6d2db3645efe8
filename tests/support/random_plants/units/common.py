"""What the growers share: their register, and ways to take a stream that suits a unit."""

from random_plants import feeds
from random_plants.sketch import Flow, added

GROWERS = {}


def grower(function):
    """Register a function under the unit type that is its name."""
    GROWERS[function.__name__] = function
    return function


def take_any(p):
    return p.take(lambda s: True, lambda: p.feed(feeds.anything(p)))


def take_particles(p, smallest=1e-4, largest=5e-2, wet=False, **keys):
    def fits(s):
        return s.solids and smallest <= s.size <= largest and not s.gas and (wet or not s.liquid)

    return p.take(fits, lambda: p.feed(feeds.powder(p, smallest, largest, **keys)))


def take_suspension(p, smallest, largest):
    def fits(s):
        return s.solids and not s.gas and s.liquid.get("water", 0) > s.mass("solids")

    return p.take(fits, lambda: p.feed(feeds.slurry(p, smallest, largest)))


def take_dusty(p):
    return p.take(lambda s: s.phases == {"solids", "gas"}, lambda: p.feed(feeds.dusty_gas(p)))


def solute_of(p, s):
    """The one salt in a liquor, if that is all it holds."""
    others = [name for name in s.liquid if name != "water"]
    return others[0] if "water" in s.liquid and not s.gas and len(others) == 1 and others[0] in p.crystals else None


def concentration_of(p, s):
    return s.liquid[solute_of(p, s)] / s.mass("liquid")


def take_air(p, flow, temperature):
    """Gas of about this flow and temperature: an open stream, a hot feed, or air through a heater or a furnace."""

    def fresh():
        if temperature < 60 or p.chance(0.5):
            return p.feed(feeds.air(p, flow, temperature), shut=0.005)
        return GROWERS[p.pick("heater", "furnace")](p, p.feed(feeds.air(p, flow), shut=0.005), temperature)

    def fits(s):
        return s.phases == {"gas"} and "air" in s.gas and 0.6 < s.mass() / flow < 3 and s.temperature > temperature / 2

    return p.take(fits, fresh)


def dried_of(spray):
    """The solids and the water of a stream."""
    solids = added(spray.solids, spray.liquid)
    return solids, solids.pop("water", 0.0)


def exhaust_of(gas, water, temperature):
    return Flow(gas=added(gas.gas, {"water": water}), temperature=temperature)
