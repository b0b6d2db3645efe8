"""Growers for the units of `unit_models/heat`."""

from random_plants import feeds
from random_plants.sketch import Flow, added, celsius, mixed, scaled, written
from random_plants.units.common import grower, take_any


@grower
def heater(p, s=None, temperature=None):
    s = s or take_any(p)
    temperature = temperature or (p.between(5, 110) if s.liquid else p.spread(15, 300))
    duty = s.capacity * (temperature - s.temperature)
    keys = p.one_of(outlet_temperature=celsius(temperature), duty=written(duty, "W"))
    keys |= p.maybe(0.2, pressure_drop=written(p.spread(0.1, 5), "kPa"))
    levers = [("duty", ":temperature"), ("outlet_temperature", "duty")]
    return p.unit("heater", s, s.but(temperature=temperature), levers, **keys)


@grower
def heat_exchanger(p):
    s = take_any(p)

    def utility():
        if s.temperature > 50:
            return p.feed(feeds.water(p, s.capacity / 4e3 * p.spread(0.7, 6)).but(temperature=15), shut=0.05)
        return p.feed(feeds.air(p, s.capacity / 1e3 * p.spread(0.3, 3), p.between(80, 200)), shut=0.05)

    other = p.take(lambda o: abs(o.temperature - s.temperature) > 15 and 0.1 < o.capacity / s.capacity < 10, utility)
    cold, hot = sorted((s, other), key=lambda flow: flow.temperature)
    least, gap, reach = min(s.capacity, other.capacity), hot.temperature - cold.temperature, p.between(0.1, 0.6)
    duty = least * gap * reach
    outlets = {
        "hot": hot.but(temperature=hot.temperature - duty / hot.capacity),
        "cold": cold.but(temperature=cold.temperature + duty / cold.capacity),
    }
    keys = p.one_of(
        heat_duty=written(duty, "W"),
        hot_temperature=celsius(outlets["hot"].temperature),
        cold_temperature=celsius(outlets["cold"].temperature),
        approach=written(gap * (1 - reach), "K"),
    )
    keys = p.pick(keys, {"conductance": written(least * p.spread(0.2, 5), "W/K")})
    keys["arrangement"] = p.pick("counter_current", "counter_current", "co_current", "mixed_hot", "mixed_cold")
    levers = [("conductance", "hot:temperature"), ("conductance", "heat_duty")]
    p.unit("heat_exchanger", {"hot": hot, "cold": cold}, outlets, levers, **keys)


@grower
def condenser(p):
    def fresh():
        flow, vapour = feeds.amount(p), feeds.solvent(p) if p.chance(0.3) else "water"
        gas = {vapour: flow} | p.maybe(0.7, air=flow * p.spread(1, 20))
        return p.feed(Flow(gas=gas, temperature=p.between(101, 160)))

    s = p.take(lambda s: s.phases == {"gas"} and s.gas.get("water", 0) > 0.01 * s.mass(), fresh)
    vapour, temperature = "water" if "water" in s.gas else next(iter(s.gas)), p.between(8, 45)
    outlets = {"condensate": Flow(liquid={vapour: 0.7 * s.gas[vapour]}, temperature=temperature)}
    keys = {"temperature": celsius(temperature)}
    if len(s.gas) > 1:
        outlets["gas"] = Flow(gas=s.gas | {vapour: 0.3 * s.gas[vapour]}, temperature=temperature)
        duty = s.capacity * (s.temperature - temperature) + 5e5 * s.gas[vapour]
        keys = p.pick(keys, keys, {"cooling_duty": written(duty, "W")})
    elif p.chance(0.5):
        keys = {"subcooling": written(p.between(0, 15), "K")}
    levers = [("temperature", "condensation"), ("cooling_duty", "condensate:temperature")]
    p.unit("condenser", s, outlets, levers, vapour=vapour, **keys)


@grower
def flash(p):
    def spirit():
        flow = feeds.amount(p)
        return Flow(liquid={feeds.solvent(p): flow} | p.maybe(0.4, methanol=flow), temperature=p.between(20, 60))

    def fresh():
        return p.feed(p.pick(feeds.brine, feeds.slurry, lambda _: spirit(), lambda _: feeds.powder(p, moisture=0.2))(p))

    streams = [p.take(lambda s: "water" in {*s.liquid, *s.solids, *s.gas}, fresh)]
    if p.chance(0.5):
        streams.append(p.feed(feeds.air(p, streams[0].mass() * p.spread(0.1, 20), p.between(20, 250)), shut=0.1))
    s = mixed(*streams)
    pressure, duty = written(p.spread(5, 100), "kPa"), written(s.capacity * p.between(-15, 100), "W")
    keys = p.pick(
        {},
        {"pressure": pressure},
        {"pressure": pressure, "heat_duty": duty},
        {"temperature": celsius(p.between(15, 120))},
        {"efficiency": written(p.between(0.3, 1))},
        {"vapour_fraction": written(p.between(0.05, 0.6))} | p.one_of(pressure=pressure, temperature=celsius(60)),
    )
    boiled = scaled(s.liquid, 0.05)
    outlets = {"vapour": Flow(gas=added(s.gas, boiled), temperature=s.temperature), "liquid": s.share(1, 0.95)}
    outlets["vapour"].gas = {name: flow for name, flow in outlets["vapour"].gas.items() if name not in p.crystals}
    levers = [("heat_duty", "evaporation"), ("pressure", "vapour:temperature"), ("temperature", "heat_duty")]
    p.unit("flash", streams, outlets, levers, **keys)


@grower
def evaporator(p):
    """A train of effects, with the liquor fed forward or in parallel, and perhaps a bleed of vapour."""

    def fresh():
        return p.feed(feeds.brine(p, saturation=p.between(0.1, 0.5)))

    s, count = p.take(lambda s: s.liquid.get("water", 0) > 0.6 * s.mass() and not s.gas, fresh), p.pick(1, 2, 2, 3, 4)
    boiled, top, bottom = s.liquid["water"] * p.between(0.25, 0.6) / count, p.between(105, 150), p.between(45, 70)
    steam, parallel = None, p.chance(0.3)
    for number in range(1, count + 1):
        temperature = top - (top - bottom) * number / count
        duty = 2.3e6 * boiled + (max(s.capacity * (temperature - s.temperature), 0) if steam is None else 0)
        keys = {"conductance": written(duty * count / (top - bottom) * p.spread(0.7, 1.4), "W/K")}
        if steam is None:
            keys = p.pick(keys, keys, keys, p.one_of(evaporation=p.rate(boiled), steam_flow=p.rate(duty / 2.2e6)))
            keys["steam_pressure"] = written(101 * (top / 100) ** 4, "kPa")
        if number == count:
            keys |= p.one_of(pressure=written(101 * (bottom / 100) ** 3.3, "kPa"), temperature=celsius(bottom))
        keys |= p.maybe(0.2, boiling_point_rise=written(p.between(0, 5), "K"))
        liquor = s.but(liquid=added(s.liquid, {"water": -boiled}), temperature=temperature)
        outlets = {"liquor": liquor, "vapour": Flow(gas={"water": boiled}, temperature=temperature)}
        if steam or p.chance(0.3):
            outlets["condensate"] = Flow(liquid={"water": boiled}, temperature=temperature + 10)
        levers = [("conductance", "evaporation"), ("steam_pressure", "evaporation"), ("pressure", "vapour:temperature")]
        made = p.unit("evaporator", {"liquor": s} | ({"steam": steam} if steam else {}), outlets, levers, **keys)
        steam = made["vapour"]
        if number < count:
            s = p.feed(s.share(0.5, 0.5)) if parallel else made["liquor"]
            if p.chance(0.25):
                parts = [steam.share(gas=x) for x in (0.85, 0.15)]
                steam = p.unit("splitter", steam, parts, fraction=[written(p.between(0.7, 0.95))])["1"]
    p.likely = ("condenser", "crystallizer", "flash")


@grower
def furnace(p, s=None, temperature=None):
    s = s or p.take(lambda s: s.phases == {"gas"} and "air" in s.gas, lambda: p.feed(feeds.air(p, feeds.amount(p))))
    temperature, inlets = temperature or s.temperature + p.spread(80, 1800), {"air": s}
    fuel = s.capacity * 1.1 * (temperature - s.temperature) / 45e6
    if p.chance(0.25):
        inlets["dilution"] = p.feed(feeds.air(p, s.mass() * p.spread(0.05, 0.5)), shut=0.2)
    name = p.pick("natural_gas", "natural_gas", "fuel_oil", "")
    propane = {"formula": "C3H8", "gas": {"heat_capacity": "1.67 kJ/(kg K)", "formation_enthalpy": "-104.7 kJ/mol"}}
    keys = p.one_of(outlet_temperature=celsius(temperature), fuel_flow=p.rate(fuel))
    keys |= p.maybe(0.5, efficiency=written(p.between(0.85, 1))) | {"fuel": name or p.material(propane)}
    flue = Flow(gas=added(mixed(*inlets.values()).gas, {"water": 2 * fuel, "CO2": 3 * fuel}), temperature=temperature)
    return p.unit("furnace", inlets, flue, [("fuel_flow", ":temperature"), ("outlet_temperature", "air_ratio")], **keys)
