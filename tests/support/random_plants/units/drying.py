"""Growers for the units of `unit_models/drying`."""

import math

from random_plants import feeds, laws
from random_plants.sketch import Flow, added, length, scaled, written
from random_plants.units.common import (
    dried_of,
    grower,
    take_air,
)

_HYDRATES = {"Na2SO4_10H2O": {}, "ZnSO4_7H2O": {"product": "ZnSO4_H2O"}, "ZnSO4_6H2O": {}}
_SOLVENTS = ("ethanol", "acetone", "isopropanol", "toluene", "hexane")


def _in_solvent(p, wet, ratio):
    """A feed of this powder with other solvents than water alone, and the gas that dries it."""
    shares = {p.pick(*_SOLVENTS, feeds.solvent(p)): 1.0} | p.maybe(0.3, water=p.spread(0.01, 1))
    s = p.feed(wet.but(liquid={name: share * ratio * wet.mass() for name, share in shares.items()}))
    hot = p.between(60, 140)
    flow = (9e5 * s.mass("liquid") + 1.6e6 * s.liquid.get("water", 0) + 30 * s.capacity) / 1e3 / (hot - 30)
    gas = p.feed(Flow(gas={p.pick("N2", "N2", "CO2", "Ar", "air"): flow * p.spread(0.7, 3)}, temperature=hot))
    return tuple(p.take(lambda other, name=new.name: other.name == name, None) for new in (s, gas))


def _dried(p, s):
    """The dry solids of a stream, and its solvents."""
    solids = added(s.solids, s.liquid)
    names = [name for name in solids if name == "water" or name not in (*s.solids, *p.crystals)]
    return solids, {name: solids.pop(name) for name in names}


@grower
def fluid_bed_dryer(p):
    def fits(s):
        return (
            s.solids and not s.gas and 0 < dried_of(s)[1] < 0.4 * s.mass() and set(s.liquid) <= {"water", *p.crystals}
        )

    def fresh():
        hydrate = p.pick(*_HYDRATES) if p.chance(0.3) else None
        return p.feed(feeds.powder(p, 2e-4, 4e-3, moisture=p.spread(0.03, 0.4), material=hydrate))

    if p.chance(0.25):
        s, gas = _in_solvent(p, feeds.powder(p, 2e-4, 4e-3), p.spread(0.03, 0.4))
    else:
        s, hot = p.take(fits, fresh), p.between(70, 220)
        gas = take_air(p, (2.5e6 * dried_of(s)[1] + 30 * s.capacity) / 1e3 / (hot - 45) * p.spread(0.7, 2.5), hot)
    (solids, solvents), seconds = _dried(p, s), p.spread(200, 4000)
    water = sum(solvents.values())
    keys = p.one_of(residence_time=written(seconds, "s"), holdup=written(s.mass() * seconds, "kg"))
    kinetics = {"model": "diffusion", "diffusivity": written(s.size**2 / seconds * p.spread(0.02, 1), "m2/s")}
    if p.chance(0.3):
        kinetics |= p.one_of(biot=written(p.spread(0.3, 100)), surface_coefficient=written(s.size / seconds, "m/s"))
    if steps := [{"hydrate": name} | _HYDRATES[name] for name in s.solids if name in _HYDRATES]:
        keys["dehydration"] = [step | {"rate_constant": written(p.spread(0.1, 30) / seconds, "1/s")} for step in steps]
    if p.chance(0.5):
        kinetics |= {"model": "periods", "beta": written(p.spread(0.02, 0.5), "1/s")}
        kinetics["critical_moisture"] = written(water / s.mass() * p.between(0.2, 0.9))
    if p.chance(0.2):
        velocity = min(1e6 * s.size**2, 600 * s.size) * p.between(2, 5)
        keys |= {"model": "bubbling", "area": written(gas.mass() / velocity, "m2"), "bubble_size": "4 cm"}
    else:
        keys |= {"kinetics": kinetics, "mixing": laws.mixing(p)} | p.maybe(0.2, approach=written(p.between(1, 10), "K"))
    keys |= p.maybe(0.2, heat_input=written(1e6 * water, "W")) | p.maybe(0.2, heat_loss=written(1e5 * water, "W"))
    dried = s.but(solids=solids | scaled(solvents, 0.2), liquid={}, temperature=55)
    levers = [("residence_time", "moisture"), ("holdup", "solids:moisture"), ("heat_input", "bed_temperature")]
    outlets = {"solids": dried, "gas": Flow(gas=added(gas.gas, scaled(solvents, 0.8)), temperature=55)}
    p.unit("fluid_bed_dryer", {"solids": s, "gas": gas}, outlets, levers, isotherm=laws.isotherm(p), **keys)
    p.likely = ("condenser", "screen", "heat_exchanger")


@grower
def spray_dryer(p):
    def fits(s):
        pumpable = not s.gas and s.liquid.get("water", 0) > 0.3 * s.mass() and (not s.solids or s.size < 1e-4)
        return pumpable and set(s.liquid) <= {"water", *p.crystals} and dried_of(s)[0]

    if p.chance(0.25):
        s, gas = _in_solvent(p, feeds.powder(p, 2e-6, 2e-5), p.spread(1, 20))
    else:
        s = p.take(fits, lambda: p.feed(p.pick(feeds.brine, lambda p: feeds.slurry(p, 2e-6, 2e-5))(p)))
        hot = p.between(150, 350)
        gas = take_air(p, 2.6e6 * dried_of(s)[1] / 1e3 / (hot - 85) * p.spread(0.75, 1.6), hot)
    (solids, solvents), size = _dried(p, s), p.spread(4e-5, 1.5e-4)
    water, grid = sum(solvents.values()), p.grid_for(0.6 * size)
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
    moisture = scaled(solvents, 0.02 * sum(solids.values()) / water)
    powder = Flow(solids | moisture, size=0.6 * size, grid=grid, temperature=85)
    exhaust = Flow(gas=added(gas.gas, solvents), temperature=85)
    if p.chance(0.3):
        keys["fines"] = laws.partition(p, 0.3 * size)
        exhaust = powder.share(0.1, size=0.2 * size).but(gas=exhaust.gas)
    levers = [("height", "moisture"), ("infrared_power", "exhaust_temperature"), ("wall_conductance", "heat_loss")]
    p.unit("spray_dryer", {"spray": s, "gas": gas}, {"solids": powder, "gas": exhaust}, levers, **keys)
    p.likely = ("cyclone", "filter") if exhaust.solids else ("condenser", "air_classifier", "heat_exchanger")
