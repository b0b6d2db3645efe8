"""Materials and fresh feeds for a sketch `p`. The data of its own materials are illustrative."""

from random_plants.sketch import Flow, celsius, written


def _phase(p, **keys):
    capacity = p.pick(written(p.between(0.7, 1.6), "kJ/(kg K)"), [written(p.between(600, 900)), 0.4])
    return {"density": written(p.between(1500, 4000), "kg/m3"), "heat_capacity": capacity, **keys}


def mineral(p):
    if p.chance(0.5):
        return p.pick("SiO2", "CaCO3", "granulate", "inert_ore", "MgO")
    keys = p.maybe(0.4, formula="Al2O3") | p.maybe(0.3, melting_point=celsius(p.spread(90, 1500)))
    return p.material({"solid": _phase(p), **keys})


def salt(p):
    """A solute whose solubility rises with the temperature."""
    if p.crystals and p.chance(0.8):
        return p.pick(*p.crystals)
    solute = crystal = p.pick("KCl", "KNO3", "ZnSO4", "own", "own", "own hydrate")
    temperatures = [celsius(degrees) for degrees in (0, 30, 60, 100)]
    if solute == "ZnSO4":
        crystal = "ZnSO4_7H2O"
    elif solute == "own":
        cold, rise = p.between(0.08, 0.3), p.between(0.03, 0.1)
        curve = {"temperatures": temperatures, "mass_fractions": [written(cold + k * rise) for k in range(4)]}
        dissolved = _phase(p, formation_enthalpy=written(p.between(0, 250), "kJ/kg"))
        table = {"molar_mass": written(p.between(60, 250), "g/mol"), "solid": _phase(p), "liquid": dissolved}
        solute = crystal = p.material(table | {"solubility": curve})
    elif solute == "own hydrate":
        solid, liquid = (_phase(p, formation_enthalpy=f"{heat} kJ/mol") for heat in (-771.4, -844.5))
        solute = p.material({"formula": "CuSO4", "solid": solid, "liquid": liquid})
        curve = {"solute": solute, "temperatures": temperatures, "per_water": [0.14, 0.25, 0.4, 0.75]}
        table = {"formula": "CuSO4*5H2O", "solid": _phase(p, formation_enthalpy="-2279.7 kJ/mol")}
        crystal = p.material(table | {"solubility": curve, "melting_point": "110 degC"})
    p.crystals[solute] = crystal
    return solute


def solvent(p):
    """A volatile liquid like ethanol."""
    liquid = {"density": "790 kg/m3", "heat_capacity": "2.4 kJ/(kg K)", "formation_enthalpy": "-277.6 kJ/mol"}
    vapour = {"heat_capacity": "1.45 kJ/(kg K)", "formation_enthalpy": "-234.8 kJ/mol"}
    return p.material({"formula": "C2H6O", "liquid": liquid, "gas": vapour, "antoine": [23.8, 3804, -41.7]})


def amount(p):
    return p.scale * p.spread(0.4, 2.5)


def powder(p, smallest=1e-4, largest=2e-2, moisture=0.0, material=None):
    flow = amount(p)
    solids = {material or mineral(p): flow}
    if p.chance(0.3):
        solids.setdefault(mineral(p), flow * p.spread(0.01, 1))
    if moisture:
        solids["water"] = flow * moisture
    return Flow(solids, size=p.spread(smallest, largest), temperature=p.between(5, 60))


def air(p, flow, temperature=20.0):
    return Flow(gas={"air": flow} | p.maybe(0.5, water=flow * p.between(0.001, 0.008)), temperature=temperature)


def water(p, flow):
    return Flow(liquid={"water": flow}, temperature=p.between(8, 60))


def brine(p, flow=None, saturation=None, temperature=None):
    solute, flow = salt(p), flow or amount(p)
    temperature = temperature or (p.between(32, 39) if solute == "ZnSO4" else p.between(45, 85))
    share = p.saturation(solute, temperature) * (saturation or p.between(0.85, 0.99))
    return Flow(liquid={solute: flow * share, "water": flow * (1 - share)}, temperature=temperature)


def slurry(p, smallest=2e-5, largest=1e-3):
    solids = powder(p, smallest, largest)
    return solids.but(liquid={"water": solids.mass() * p.spread(2, 30)})


def dusty_gas(p):
    dust = powder(p, 4e-6, 1e-4)
    return dust.but(gas=air(p, dust.mass() * p.spread(5, 100)).gas, temperature=p.spread(20, 300))


def anything(p):
    return p.pick(powder, powder, slurry, brine, dusty_gas, lambda p: air(p, amount(p)))(p)
