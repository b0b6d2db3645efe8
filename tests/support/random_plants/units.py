"""One function for each unit type. It takes open streams of the sketch `p` that suit it, or else fresh feeds, sizes
the unit roughly for them, and estimates its outlets."""

import math

from random_plants import feeds, laws
from random_plants.sketch import Flow, added, celsius, length, mixed, scaled, written

GROWERS = {}


def grower(function):
    """Register a function under the unit type that is its name."""
    GROWERS[function.__name__] = function
    return function


def _any(p):
    return p.take(lambda s: True, lambda: p.feed(feeds.anything(p)))


def _particles(p, smallest=1e-4, largest=5e-2, wet=False, **keys):
    def fits(s):
        return s.solids and smallest <= s.size <= largest and not s.gas and (wet or not s.liquid)

    return p.take(fits, lambda: p.feed(feeds.powder(p, smallest, largest, **keys)))


def _suspension(p, smallest, largest):
    def fits(s):
        return s.solids and not s.gas and s.liquid.get("water", 0) > s.mass("solids")

    return p.take(fits, lambda: p.feed(feeds.slurry(p, smallest, largest)))


def _dusty(p):
    return p.take(lambda s: s.phases == {"solids", "gas"}, lambda: p.feed(feeds.dusty_gas(p)))


def _solute(p, s):
    """The one salt in a liquor, if that is all it holds."""
    others = [name for name in s.liquid if name != "water"]
    return others[0] if "water" in s.liquid and not s.gas and len(others) == 1 and others[0] in p.crystals else None


def _concentration(p, s):
    return s.liquid[_solute(p, s)] / s.mass("liquid")


def _air(p, flow, temperature):
    """Gas of about this flow and temperature: an open stream, a hot feed, or air through a heater or a furnace."""

    def fresh():
        if temperature < 60 or p.chance(0.5):
            return p.feed(feeds.air(p, flow, temperature), shut=0.005)
        return p.pick(heater, furnace)(p, p.feed(feeds.air(p, flow), shut=0.005), temperature)

    def fits(s):
        return s.phases == {"gas"} and "air" in s.gas and 0.6 < s.mass() / flow < 3 and s.temperature > temperature / 2

    return p.take(fits, fresh)


def _dried(spray):
    """The solids and the water of a stream."""
    solids = added(spray.solids, spray.liquid)
    return solids, solids.pop("water", 0.0)


def _exhaust(gas, water, temperature):
    return Flow(gas=added(gas.gas, {"water": water}), temperature=temperature)


@grower
def feed(p):
    """A second feed joins a stream."""
    s = _any(p)
    other = s.share(*[p.spread(0.1, 2)] * 3, temperature=p.between(10, 90))
    if not s.gas and p.chance(0.4):
        other = feeds.water(p, s.mass() * p.spread(0.5, 8))
    other = p.feed(other, shut=0.3)
    p.unit("mixer", [s, other], mixed(s, other))


@grower
def product(p):
    p.unit("product", _any(p), {})


@grower
def mixer(p):
    s = _any(p)

    def fits(other):
        return bool(other.gas) == bool(s.gas) and (not (s.solids and other.solids) or other.grid == s.grid)

    other = p.take(fits, lambda: p.feed(s.share(*[p.spread(0.2, 2)] * 3, temperature=p.between(10, 90))))
    p.unit("mixer", [s, other], mixed(s, other))


@grower
def splitter(p):
    s, count = _any(p), p.pick(2, 2, 3)
    shares = [p.between(0.1, 0.9) / (count - 1) for _ in range(count - 1)]
    outlets = [s.share(x, x, x, returnable=True) for x in (*shares, 1 - sum(shares))]
    if p.chance(0.2):
        shares = [p.pick(0, 1), 0][: count - 1]
    keys = p.pick(*[{"fraction": [written(x) for x in shares]}] * 3, {"flow": [p.rate(x * s.mass()) for x in shares]})
    p.unit("splitter", s, outlets, [("fraction.1", "1:total_flow")], **keys)


@grower
def regrid(p):
    s = p.take(lambda s: s.solids, lambda: p.feed(feeds.powder(p)))
    grid = p.new_grid(p.ranges[s.grid][1] * p.between(0.8, 1.4))
    p.unit("regrid", s, s.but(grid=grid), grid=grid, keep_number=p.chance(0.6))


@grower
def heater(p, s=None, temperature=None):
    s = s or _any(p)
    temperature = temperature or (p.between(5, 110) if s.liquid else p.spread(15, 300))
    duty = s.capacity * (temperature - s.temperature)
    keys = p.one_of(outlet_temperature=celsius(temperature), duty=written(duty, "W"))
    keys |= p.maybe(0.2, pressure_drop=written(p.spread(0.1, 5), "kPa"))
    levers = [("duty", ":temperature"), ("outlet_temperature", "duty")]
    return p.unit("heater", s, s.but(temperature=temperature), levers, **keys)


@grower
def heat_exchanger(p):
    s = _any(p)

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


@grower
def screen(p):
    s = _particles(p, wet=True)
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
    s, factors = _particles(p), p.pick((1.4, 0.75), (1.4, 0.75), (1.8, 1.1, 0.6))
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
    s = _dusty(p)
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
    s, keys = _dusty(p), p.maybe(0.6, pressure_drop=written(p.between(0.5, 2.5), "kPa"))
    efficiency = p.pick(1, 0.999, 0.99, 0.9)
    p.unit("filter", s, _dust_and_gas(s), [("efficiency", "gas:solids_flow")], efficiency=efficiency, **keys)


@grower
def air_classifier(p):
    s = _particles(p, 3e-5, 3e-3)
    gas, cut = _air(p, s.mass() * p.spread(1, 8), 20), s.size * p.spread(0.5, 1.5)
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
    s, retained = _suspension(p, 5e-5, 2e-3), p.between(0.04, 0.35)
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
    s = _suspension(p, 2e-6, 5e-5)
    radius = 0.15 * s.mass() ** 0.25
    keys = p.one_of(speed=written(p.spread(30, 600), "rad/s"), cut_size=length(s.size * p.spread(0.3, 1.5)))
    keys |= {"inner_radius": length(radius * p.between(0.3, 0.8)), "outer_radius": length(radius)}
    discs = {"gaps": p.pick(20, 50, 100), "disc_height": length(radius)}
    keys |= p.pick(discs, {"bowl": "tubular", "length": length(5 * radius)})
    _thicken(p, "centrifuge", s, [("speed", "efficiency")], **keys)


@grower
def settler(p):
    s = _suspension(p, 1e-5, 3e-4)
    cut = s.size * p.spread(0.3, 1.5)
    area = s.mass("liquid") / 1e3 / min(6e5 * cut**2, 100 * cut)
    keys = p.one_of(area=written(area, "m2"), cut_size=length(cut))
    hindered = p.pick("richardson_zaki", "dilute", "cell_model", "porous_medium", "local_voidage", "none")
    _thicken(p, "settler", s, [("area", "efficiency")], hindered=hindered, **keys)


@grower
def crusher(p):
    s, model = (
        _particles(p, wet=True),
        p.pick("bond", "bond", "fixed", "one_pass", "reclassified", "well_mixed", "batch"),
    )
    size, keys = s.size * p.between(0.3, 0.85), {}
    if model == "bond":
        index = p.between(8, 20)
        power = s.mass("solids") * 3.6e4 * index * ((1e6 * size) ** -0.5 - (1.2e6 * s.size) ** -0.5)
        keys = p.one_of(power=written(power, "W"), product_d80=length(size))
        keys |= {"work_index": written(index, "kWh/t"), "product_std": length(size * p.between(0.1, 0.35))}
    elif model == "fixed":
        keys = {"product": p.size_law(size, s.grid)}
    else:
        keys = laws.crushing(p, max(size, p.ranges[s.grid][2] / 10) if model == "reclassified" else size)
    if model in ("well_mixed", "batch"):
        keys |= {"rate": written(p.spread(0.2, 2), "1/min"), "residence_time": written(p.spread(1, 6), "min")}
        keys |= {"steps": 3} if model == "batch" else {}
    levers = [("power", ":d50"), ("product_d80", "power"), ("selection.setting", ":d43"), ("residence_time", ":d43")]
    p.unit("crusher", s, s.but(size=size, returnable=s.returnable), levers, model=model, **keys)
    p.likely = ("screen", "screen", "multi_deck_screen", "air_classifier")


@grower
def breakage_test(p):
    s, seconds = _particles(p, 3e-4, 1e-2), p.spread(300, 7200)
    keys = {"duration": written(seconds, "s"), "breakage": laws.granule_breakage(p, s.size, s.grid, seconds)}
    p.unit("breakage_test", s, s.but(size=0.8 * s.size), [("duration", ":d43")], steps=3, **keys)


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
        return _solute(p, s) and _concentration(p, s) > p.saturation(_solute(p, s), 12) and not (clear and s.solids)

    s = p.take(fits, lambda: p.feed(feeds.brine(p)))
    grid = s.grid if s.solids else p.grid_for(p.spread(3e-4, 1.2e-3))
    return s, _solute(p, s), grid, p.ranges[grid][1]


def _magma(p, s, temperature, evaporation=0.0):
    """The slurry that a liquor gives at equilibrium, and the kg/m3 of crystals in it."""
    solute = _solute(p, s)
    limit, liquor = p.saturation(solute, temperature), s.mass("liquid") - evaporation
    made = min(max((s.liquid[solute] - limit * liquor) / (1 - limit), 0.01 * liquor), 0.7 * liquor)
    liquid = scaled({solute: limit, "water": 1 - limit}, liquor - made)
    solids = added(s.solids, {p.crystals[solute]: made})
    return s.but(solids=solids, liquid=liquid, temperature=temperature), 1200 * made / liquor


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
        growth = size / 4 / seconds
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
    charge = p.unit("mixer", [s, seeds], mixed(s, seeds))
    keys = {"batch_time": written(seconds, "s"), "final_temperature": celsius(temperature), "steps": 4}
    keys |= p.maybe(0.4, profile=[celsius(temperature + (s.temperature - temperature) * p.between(0.3, 0.9))])
    keys["growth"] = laws.crystal_growth(p, size / seconds, p.spread(0.003, 0.02))
    levers = [("final_temperature", "crystal_flow"), ("batch_time", "peak_supersaturation")]
    p.unit("batch_crystallizer", charge, slurry.but(size=size, grid=grid), levers, crystal=crystal, **keys)
    p.likely = ("cake_separator", "centrifuge")


@grower
def oslo_crystallizer(p):
    s, solute, grid, size = _liquor(p, clear=True)
    concentration, excess, crystal = _concentration(p, s), p.spread(0.002, 0.008), p.crystals[solute]
    temperature = s.temperature
    while temperature > 2 and concentration - p.saturation(solute, temperature) < excess:
        temperature -= 0.5
    s = p.unit("heater", s, s.but(temperature=temperature), outlet_temperature=celsius(temperature))
    ratio, made = p.between(1.3, 1.9), s.mass() * excess * p.between(0.05, 0.5)
    seeds = p.feed(Flow({crystal: made / (ratio**3 - 1)}, size=size / ratio, grid=grid, temperature=temperature))
    keys = p.one_of(product_size=length(size), height=written(p.spread(0.5, 4), "m"))
    keys |= {"area": written(s.mass() / 1200 / (86 * size * p.between(0.2, 0.4)), "m2"), "viscosity": "1 mPa s"}
    keys |= {"growth": laws.crystal_growth(p, p.spread(5e-9, 5e-8), excess), "steps": 4}
    outlets = {"crystals": seeds.share(ratio**3, size=size), "overflow": s}
    levers = [("height", "crystal_flow"), ("product_size", "height")]
    p.unit("oslo_crystallizer", {"liquor": s, "seeds": seeds}, outlets, levers, crystal=crystal, **keys)


@grower
def granulator(p):
    spray = p.take(lambda s: _solute(p, s) and not s.solids, lambda: p.feed(feeds.brine(p)))
    (solids, water), temperature = _dried(spray), p.between(60, 130)
    made, seconds = sum(solids.values()), p.spread(1800, 15000)

    def fits(s):
        return s.phases == {"solids"} and 2e-4 < s.size < 3e-3 and 0.1 < s.mass() / made < 10

    seeds = p.take(fits, lambda: p.feed(Flow(scaled(solids, p.spread(0.15, 2)), size=p.spread(4e-4, 2e-3))))
    inlets, size = {"solids": seeds, "spray": spray}, seeds.size * (1 + made / seeds.mass()) ** (1 / 3)
    holdup = (made + seeds.mass()) * seconds
    keys = p.one_of(holdup=written(holdup, "kg"), withdrawal_rate=written(1 / seconds, "1/s"))
    exhaust = Flow(gas={"water": water}, temperature=temperature)
    if p.chance(0.8):
        drop = p.spread(80, 400)
        inlets["gas"] = _air(p, (2.6e6 * water + seeds.capacity * temperature) / 1050 / drop, temperature + drop)
        exhaust = _exhaust(inlets["gas"], water, temperature)
        area = written(inlets["gas"].mass() / p.between(1, 3), "m2")
        keys |= p.one_of(grid_area=area, fluidization_number=written(p.between(2, 5)))
    if "gas" not in inlets or p.chance(0.4):
        keys["temperature"] = celsius(temperature)
    if p.chance(0.3):
        keys["dust"] = {"share": written(p.between(0.01, 0.15)), "size": p.size_law(seeds.size / 4, seeds.grid)}
        exhaust = exhaust.but(solids=scaled(solids, 0.1), size=seeds.size / 4, grid=seeds.grid)
    keys |= p.maybe(0.25, nuclei={"share": written(p.spread(0.005, 0.1)), "size": p.size_law(size / 3, seeds.grid)})
    keys |= p.maybe(0.2, classifier=laws.partition(p, size * p.between(0.7, 1.2)))
    keys |= p.maybe(0.15, breakage=laws.granule_breakage(p, size, seeds.grid, seconds))
    keys |= p.maybe(0.1, agglomeration={"kernel": "constant", "rate_constant": written(0.5 / seconds, "1/s")})
    keys |= p.maybe(0.2, growth={"law": "linear", "slope": written(p.between(0, 0.5) / size, "1/m")})
    keys |= p.maybe(0.25, moisture=written(p.spread(0.002, 0.03)))
    granules = seeds.but(solids=added(seeds.solids, solids), size=size, temperature=temperature)
    if "moisture" in keys:
        granules.solids["water"] = 0.01 * made
    levers = [("holdup", "growth_rate"), ("temperature", "heat_duty"), ("nuclei.share", "solids:d43")]
    p.unit("granulator", inlets, {"solids": granules, "gas": exhaust}, levers, **keys)
    p.likely = ("screen", "multi_deck_screen", "multi_deck_screen", "cyclone")


@grower
def fluid_bed_dryer(p):
    def fits(s):
        return s.solids and not s.gas and 0 < _dried(s)[1] < 0.4 * s.mass() and set(s.liquid) <= {"water", *p.crystals}

    s = p.take(fits, lambda: p.feed(feeds.powder(p, 2e-4, 4e-3, moisture=p.spread(0.03, 0.4))))
    (solids, water), seconds, hot = _dried(s), p.spread(200, 4000), p.between(70, 220)
    gas = _air(p, (2.5e6 * water + 30 * s.capacity) / 1e3 / (hot - 45) * p.spread(0.7, 2.5), hot)
    keys = p.one_of(residence_time=written(seconds, "s"), holdup=written(s.mass() * seconds, "kg"))
    kinetics = {"model": "diffusion", "diffusivity": written(s.size**2 / seconds * p.spread(0.02, 1), "m2/s")}
    if p.chance(0.5):
        kinetics |= {"model": "periods", "beta": written(p.spread(0.02, 0.5), "1/s")}
        kinetics["critical_moisture"] = written(water / s.mass() * p.between(0.2, 0.9))
    if p.chance(0.2):
        velocity = min(1e6 * s.size**2, 600 * s.size) * p.between(2, 5)
        keys |= {"model": "bubbling", "area": written(gas.mass() / velocity, "m2"), "bubble_size": "4 cm"}
    else:
        keys |= {"kinetics": kinetics, "mixing": laws.mixing(p)} | p.maybe(0.2, approach=written(p.between(1, 10), "K"))
    keys |= p.maybe(0.2, heat_input=written(1e6 * water, "W")) | p.maybe(0.2, heat_loss=written(1e5 * water, "W"))
    dried = s.but(solids=solids | {"water": 0.2 * water}, liquid={}, temperature=55)
    levers = [("residence_time", "moisture"), ("holdup", "solids:moisture"), ("heat_input", "bed_temperature")]
    outlets = {"solids": dried, "gas": _exhaust(gas, 0.8 * water, 55)}
    p.unit("fluid_bed_dryer", {"solids": s, "gas": gas}, outlets, levers, isotherm=laws.isotherm(p), **keys)
    p.likely = ("condenser", "screen", "heat_exchanger")


@grower
def spray_dryer(p):
    def fits(s):
        pumpable = not s.gas and s.liquid.get("water", 0) > 0.3 * s.mass() and (not s.solids or s.size < 1e-4)
        return pumpable and set(s.liquid) <= {"water", *p.crystals} and _dried(s)[0]

    s = p.take(fits, lambda: p.feed(p.pick(feeds.brine, lambda p: feeds.slurry(p, 2e-6, 2e-5))(p)))
    (solids, water), hot, size = _dried(s), p.between(150, 350), p.spread(4e-5, 1.5e-4)
    gas, grid = _air(p, 2.6e6 * water / 1e3 / (hot - 85) * p.spread(0.75, 1.6), hot), p.grid_for(0.6 * size)
    droplets = f"droplets {len(p.grids)}"
    p.grids[droplets] = {"min": length(size / 4), "max": length(3 * size), "classes": p.pick(2, 3, 5)}
    keys = {"droplets": {"law": "normal", "mean": length(size), "std": length(size / 5)}, "droplet_grid": droplets}
    keys |= {"grid": grid, "isotherm": laws.isotherm(p), "model": p.pick("plug", "balance")}
    if keys["model"] == "plug":
        keys |= {"diameter": written(math.sqrt(gas.mass() / p.between(0.1, 0.5)), "m"), "steps": 10}
        keys |= {"height": written(p.spread(2, 15), "m"), "spray_velocity": written(p.spread(5, 40), "m/s")}
    keys |= p.maybe(0.3, crust_ratio=written(p.between(0.6, 0.9)))
    keys |= p.maybe(0.3, wall_conductance=written(gas.capacity * p.spread(0.01, 0.2), "W/K"))
    keys |= p.maybe(0.2, infrared_power=written(5e5 * water, "W"))
    powder = Flow(solids | {"water": 0.02 * sum(solids.values())}, size=0.6 * size, grid=grid, temperature=85)
    levers = [("height", "moisture"), ("infrared_power", "exhaust_temperature"), ("wall_conductance", "heat_loss")]
    p.unit("spray_dryer", {"spray": s, "gas": gas}, {"solids": powder, "gas": _exhaust(gas, water, 85)}, levers, **keys)
    p.likely = ("condenser", "air_classifier", "heat_exchanger")


@grower
def fluid_bed_roaster(p):
    def fresh():
        return p.feed(feeds.powder(p, 8e-5, 1e-3, p.pick(0, 0, 0.08), "ZnS"))

    s = p.take(lambda s: s.phases == {"solids"} and "ZnS" in s.solids, fresh)
    sulphide, temperature, seconds = s.solids["ZnS"], p.between(750, 1000), p.spread(1000, 20000)
    gas = _air(p, 2.13 * sulphide * p.between(0.9, 1.8), 20)
    reaction = {"equation": "ZnS + 1.5 O2 -> ZnO + SO2", "rate_constant": written(p.spread(0.003, 0.1), "m/s")}
    reaction |= p.maybe(0.5, activation_energy=written(p.between(80, 220), "kJ/mol"), reference_temperature="900 degC")
    keys = p.one_of(holdup=written(s.mass() * seconds, "kg"), withdrawal_rate=written(1 / seconds, "1/s"))
    keys |= p.pick(*[{"temperature": celsius(temperature)}] * 2, {"cooling_duty": written(1.2e6 * sulphide, "W")})
    keys |= p.maybe(0.5, ash_diffusivity=written(p.spread(5e-7, 1e-5), "m2/s"))
    calcine = s.but(solids=added(s.solids, {"ZnO": 0.75 * sulphide}) | {"ZnS": 0.1 * sulphide}, temperature=temperature)
    calcine.solids.pop("water", None)
    exhaust = Flow(gas={"N2": 0.8 * gas.mass(), "SO2": 0.6 * sulphide}, temperature=temperature)
    if p.chance(0.4):
        keys |= {"area": written(gas.mass() / 0.3 / p.between(0.3, 1), "m2"), "elutriation": {"model": "geldart"}}
        exhaust = mixed(calcine.share(0.2, size=s.size / 2), exhaust)
    elif p.chance(0.3):
        keys["mixing"] = {"model": "cells", "cells": p.pick(2, 3)}
        keys["ages"] = 8
    levers = [(key, "conversion") for key in ("holdup", "withdrawal_rate")] + [("temperature", "cooling_duty")]
    outlets = {"solids": calcine, "gas": exhaust}
    p.unit("fluid_bed_roaster", {"solids": s, "gas": gas}, outlets, levers, reactions=[reaction], **keys)
    p.likely = ("cyclone", "heat_exchanger")


@grower
def grate_roaster(p):
    s = _particles(p, 5e-3, 4e-2, moisture=p.pick(0, 0.03), material=p.pick(None, "CaCO3"))
    temperature, reactions, solids = p.between(250, 1200), [], dict(s.solids)
    if solids.pop("water", None):
        kinetics = {"frequency_factor": written(p.spread(1e3, 1e4), "1/s"), "activation_energy": "42 kJ/mol"}
        reactions.append({"reactant": "water", "gas": {"water": 1}, **kinetics})
    if "CaCO3" in solids:
        kinetics = {"frequency_factor": written(p.spread(1e6, 1e7), "1/s"), "activation_energy": "205 kJ/mol"}
        reactions.append({"reactant": "CaCO3", "solids": {"CaO": 1}, "gas": {"CO2": 1}, **kinetics})
    keys = {"bed_height": written(p.between(0.15, 0.5), "m"), "duration": written(p.spread(8, 45), "min")}
    keys |= {"gas_velocity": written(p.between(0.25, 1.2), "m/s"), "gas_temperature": celsius(temperature)}
    keys |= {"grain_density": written(p.between(1300, 2600), "kg/m3"), "sizes": 1, "steps": 6, "cells": 3}
    keys |= {"conductivity": written(p.between(0.5, 2), "W/(m K)"), "grain_nodes": 2}
    keys |= {"reactions": reactions} if reactions else {}
    exhaust = Flow(gas={"air": 2 * s.mass()}, temperature=temperature / 2)
    outlets = {"solids": s.but(solids=solids, temperature=0.7 * temperature), "gas": exhaust}
    levers = [("duration", "solids:temperature"), ("gas_temperature", "solids:temperature")]
    p.unit("grate_roaster", {"solids": s}, outlets, levers, **keys)
    p.likely = ("heat_exchanger", "crusher")
