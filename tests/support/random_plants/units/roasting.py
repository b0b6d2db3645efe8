"""Growers for the units of `unit_models/roasting`."""

from random_plants import feeds
from random_plants.sketch import Flow, added, celsius, mixed, written
from random_plants.units.common import grower, take_air, take_particles


@grower
def fluid_bed_roaster(p):
    def fresh():
        return p.feed(feeds.powder(p, 8e-5, 1e-3, p.pick(0, 0, 0.08), "ZnS"))

    s = p.take(lambda s: s.phases == {"solids"} and "ZnS" in s.solids, fresh)
    sulphide, temperature, seconds = s.solids["ZnS"], p.between(750, 1000), p.spread(1000, 20000)
    gas = take_air(p, 2.13 * sulphide * p.between(0.9, 1.8), 20)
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
    s = take_particles(p, 5e-3, 4e-2, moisture=p.pick(0, 0.03), material=p.pick(None, "CaCO3"))
    temperature, reactions, solids = p.between(250, 1200), [], dict(s.solids)
    if solids.pop("water", None) is not None:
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
    solids |= {"water": 0.0} if "water" in s.solids else {}  # a unit downstream has to expect what is left of it
    outlets = {"solids": s.but(solids=solids, temperature=0.7 * temperature), "gas": exhaust}
    levers = [("duration", "solids:temperature"), ("gas_temperature", "solids:temperature")]
    p.unit("grate_roaster", {"solids": s}, outlets, levers, **keys)
    p.likely = ("heat_exchanger", "crusher")
