"""Growers for the units of `unit_models/roasting`."""

from random_plants import feeds
from random_plants.sketch import Flow, added, celsius, mixed, written
from random_plants.units.common import grower, take_air, take_particles


def _calciner(p):
    def fresh():
        return p.feed(feeds.powder(p, 1.5e-4, 2e-3, p.pick(0, 0, 0.04), "CaCO3"))

    s = p.take(lambda s: s.phases == {"solids"} and "CaCO3" in s.solids and s.size < 3e-3, fresh)
    stone, temperature, seconds = s.solids["CaCO3"], p.between(740, 1000), p.spread(300, 10000)
    fuel = 0.04 * s.mass() + 0.065 * stone
    gas = take_air(p, 17 * fuel * p.between(1, 1.4), 20)
    reaction = {"equation": "CaCO3 -> CaO + CO2", "rate_constant": written(p.spread(0.003, 0.012), "m/s")}
    reaction |= p.maybe(0.3, equilibrium={"factor": written(p.spread(2.5e7, 4e7), "atm"), "slope": "20474 K"})
    keys = p.one_of(holdup=written(0.6 * s.mass() * seconds, "kg"), withdrawal_rate=written(1 / seconds, "1/s"))
    keys |= p.maybe(0.5, ash_diffusivity=written(p.spread(1e-5, 1e-4), "m2/s"))
    heat = {"temperature": celsius(temperature), "cooling_duty": written(5e4 * stone, "W"), "fuel_flow": p.rate(fuel)}
    if p.chance(0.8):
        del heat[p.pick(*heat)]
        keys |= heat | {"fuel": p.pick("natural_gas", "natural_gas", "fuel_oil")}
    else:
        keys |= p.one_of(temperature=celsius(temperature), cooling_duty=written(-4.5e7 * fuel, "W"))
    lime = s.but(solids=added(s.solids, {"CaO": 0.5 * stone}) | {"CaCO3": 0.1 * stone}, temperature=temperature)
    lime.solids.pop("water", None)
    flue = Flow(gas={"N2": 0.8 * gas.mass(), "CO2": 0.4 * stone + 3 * fuel, "water": 2 * fuel}, temperature=temperature)
    if p.chance(0.3):
        keys |= {"area": written(gas.mass() / 0.3 / p.between(0.4, 1.5), "m2"), "elutriation": {"model": "geldart"}}
        flue = mixed(lime.share(0.1, size=s.size / 2), flue)
    if p.chance(0.3):
        keys |= p.pick({"mixing": {"model": "plug"}}, {"mixing": {"model": "cells", "cells": 3}, "ages": 8})
    levers = [(key, "conversion") for key in ("holdup", "withdrawal_rate", "temperature", "fuel_flow")]
    p.unit(
        "fluid_bed_roaster",
        {"solids": s, "gas": gas},
        {"solids": lime, "gas": flue},
        levers,
        reactions=[reaction],
        **keys,
    )
    p.likely = ("cyclone", "heat_exchanger")


def _sulphide_roaster(p):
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
def fluid_bed_roaster(p):
    p.pick(_sulphide_roaster, _calciner)(p)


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
