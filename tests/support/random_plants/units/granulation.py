"""Growers for the units of `unit_models/granulation`."""

from random_plants import feeds, laws
from random_plants.sketch import Flow, added, celsius, length, scaled, written
from random_plants.units.common import dried_of, exhaust_of, grower, solute_of, take_air, take_particles


@grower
def agglomerator(p):
    s, seconds = take_particles(p, 1e-5, 1e-2, wet=True), p.spread(30, 3600)
    kernel = p.pick("constant", "sum", "product", "shear", "brownian", "kinetic_energy")
    rate = p.spread(0.05, 5) * {"sum": 0.1, "shear": 0.1, "product": 0.01}.get(kernel, 1) / seconds
    sizing = {"residence_time": written(seconds, "s"), "holdup": written(s.mass("solids") * seconds, "kg")}
    if s.liquid:
        particles, volume = s.mass("solids") / (1000 * s.size**3), s.mass() / 1200
        constant, sizing["volume"] = written(rate * volume / particles, "m3/s"), written(volume * seconds, "m3")
    else:
        constant = written(rate, "1/s")
    law = {"kernel": kernel, "rate_constant": constant, "reference_size": length(s.size)}
    levers = [("agglomeration.rate_constant", "number_ratio"), ("residence_time", ":d43")]
    p.unit("agglomerator", s, s.but(size=1.3 * s.size), levers, agglomeration=law, **p.one_of(**sizing))


@grower
def breakage_test(p):
    s, seconds = take_particles(p, 3e-4, 1e-2), p.spread(300, 7200)
    keys = {"duration": written(seconds, "s"), "breakage": laws.granule_breakage(p, s.size, s.grid, seconds)}
    p.unit("breakage_test", s, s.but(size=0.8 * s.size), [("duration", ":d43")], steps=3, **keys)


@grower
def granulator(p):
    spray = p.take(lambda s: solute_of(p, s) and not s.solids, lambda: p.feed(feeds.brine(p)))
    (solids, water), temperature = dried_of(spray), p.between(60, 130)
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
        inlets["gas"] = take_air(p, (2.6e6 * water + seeds.capacity * temperature) / 1050 / drop, temperature + drop)
        exhaust = exhaust_of(inlets["gas"], water, temperature)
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
