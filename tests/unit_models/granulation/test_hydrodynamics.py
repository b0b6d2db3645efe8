"""Design and rating of granulators.

The examples are those worked in Todes et al. (1973), chapter 7, as printed or as recomputed from their inputs. The
plants are those that the same book reports in chapters 5 and 6. Their feed temperatures and heats of separation
are assumed. The breakage of the Na2SO4 plant and of table 19 is fitted to the sizes that it is compared with.
"""

import functools
import tomllib
from importlib import resources

import numpy as np
import pytest
from scipy.optimize import brentq

import humid_air
import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError
from solidsheet.data.sieve import read_sieve

CASES = ("mgcl2_granulator", "znso4_granulator", "na2so4_plant", "classified_granulator")
KCAL = 4186.8


def document(name):
    return tomllib.loads((resources.files("solidsheet.flowsheets") / "cases" / f"{name}.toml").read_text("utf-8"))


@functools.cache
def shipped(name):
    return solved(name)


def percent_below(result, millimetres):
    edges, shares = (result[f"streams.product.{key}"] for key in ("size_edges", "mass_fractions"))
    return 100 * np.interp(millimetres, 1e3 * np.array(edges), np.append(0, np.cumsum(shares)))


def growth_length(result):
    return 1e3 * result["units.bed.growth_rate"] / result["units.bed.withdrawal_rate"]


def example_1(size=None, size_grid=None, **table):
    """The sizes of example 1 alone: 104 kg/h coat 19.2 kg/h of crushed product."""
    size = size or {"law": "rosin_rammler", "shift": "0.5 mm", "scale": "1.3232 mm", "exponent": 1.43}
    feeds = {"nuclei": {"solids": {"MgCl2": "19.2 kg/h"}, "size": size}, "brine": {"liquid": {"MgCl2": "104 kg/h"}}}
    unit = {"type": "granulator", "inlets": {"solids": "nuclei", "spray": "brine"}, "temperature": "155 degC"}
    unit |= {"outlets": {"solids": "product", "gas": "exhaust"}, "holdup": "70 kg"} | table
    return case(size_grid or grid("20 mm", 80, "0.5 mm", "geometric"), feeds, {"bed": unit})


def dryer(salt, solids, feed, hot, bed, water=0.0, air="1 kg/s", flow=0.1, **table):
    """A seeded bed behind a furnace, for its heat balance: temperatures in degC, shares by mass, flow in kg/s."""
    feeds = {
        "seeds": {"solids": {salt: "1e-4 kg/s"}, "size": normal("0.3 mm", "0.04 mm"), "temperature": f"{bed} degC"},
        "spray": {
            "liquid": {salt: f"{flow * solids} kg/s", "water": f"{flow * (1 - solids)} kg/s"},
            "temperature": f"{feed} degC",
        },
        "air": {"gas": {"air": air}},
    }
    furnace = {"type": "furnace", "inlets": {"air": "air"}, "outlet": "hot", "outlet_temperature": f"{hot} degC"}
    unit = {"type": "granulator", "inlets": {"solids": "seeds", "spray": "spray", "gas": "hot"}}
    unit |= {"outlets": {"solids": "product", "gas": "exhaust"}, "temperature": f"{bed} degC", "holdup": "100 kg"}
    units = {"furnace": furnace, "bed": unit | {"moisture": water / (1 - water)} | table}
    return case(grid("20 mm", 24, "0.1 mm", "geometric"), feeds, units)


def capacity(plant, salt, solids, free=(), fix=None):
    """Rating: the spray of a given strength that the gas alone can dry."""
    flows = [f"feeds.spray.liquid.{name}" for name in (salt, "water")]
    plant["quantities"] = {"strength": f"{flows[0]} / ({flows[0]} + {flows[1]})"}
    targets = {"units.bed.heat_duty": "0 W", "quantities.strength": solids} | (fix or {})
    return solved(plant | {"specify": {"free": [*flows, *free], "fix": targets}})


@pytest.mark.parametrize("loss", [0, 0.06])
def test_the_zinc_sulphate_example(compare, loss):
    result = solved("znso4_granulator", {"units.bed.loss_share": loss})
    compare(
        "ZnSO4 example",
        f"grid at a loss of {loss:.0%}, m2",
        result["units.bed.grid_area"],
        2.96,
        rel=0.1,
        origin="printed",
    )
    fuel = 3600 * result["units.furnace.fuel_volume"]
    compare("ZnSO4 example", f"fuel at a loss of {loss:.0%}, Nm3/h", fuel, 690, rel=0.12, origin="printed")
    assert 3600 * result["streams.product.solids_flow"] == pytest.approx(2362.5, rel=1e-5)
    assert 3600 * result["units.bed.evaporation"] == pytest.approx(5737.5, rel=1e-5)


def test_the_sizes_of_the_magnesium_chloride_example(compare):
    result = shipped("mgcl2_granulator")
    compare("MgCl2 example", "growth length, mm", growth_length(result), 0.7164, rel=0.02)
    for name, expected in (("number_mean", 1.618), ("d32", 2.546), ("d43", 3.131)):
        compare(
            "MgCl2 example",
            f"{name.replace('_', ' ')}, mm",
            1e3 * result[f"streams.product.{name}"],
            expected,
            rel=0.02,
        )
    errors = percent_below(result, [1, 2, 3, 4, 5, 6, 8, 10]) - [1.58, 21.96, 53.02, 76.72, 89.87, 95.97, 99.47, 99.94]
    compare("MgCl2 example", "largest error of the cumulative curve, points", np.abs(errors).max(), 0, abs=1.5)


def test_the_growth_length_converges_with_the_grid():
    errors = [abs(growth_length(solved(example_1(), classes=n)) / 0.7164 - 1) for n in (10, 20, 40)]
    assert errors[2] < errors[1] / 3 < errors[0] / 9


def test_a_finer_crusher_product(compare):
    size = {"law": "rosin_rammler", "shift": "0.5 mm", "scale": f"{1.19 ** (-1 / 1.5)} mm", "exponent": 1.5}
    result = solved(example_1(size))
    compare("MgCl2 example, finer nuclei", "growth length, mm", growth_length(result), 0.6185, rel=0.02)
    compare(
        "MgCl2 example, finer nuclei", "number mean, mm", 1e3 * result["streams.product.number_mean"], 1.464, rel=0.02
    )
    compare("MgCl2 example, finer nuclei", "d43, mm", 1e3 * result["streams.product.d43"], 2.677, rel=0.02)


def test_the_holdup_changes_the_growth_rate_alone(compare):
    results = [solved(example_1(holdup=f"{holdup} kg")) for holdup in (70, 140)]
    for result, holdup, expected in zip(results, (70, 140), (1.261, 0.630), strict=True):
        compare(
            "MgCl2 example", f"growth at {holdup} kg, mm/h", 3.6e6 * result["units.bed.growth_rate"], expected, rel=0.02
        )
    change = np.abs(np.subtract(*(result["streams.product.mass_fractions"] for result in results))).sum()
    compare("MgCl2 example", "change of the distribution", change, 0, abs=1e-6)


def test_the_design_of_the_magnesium_chloride_example(compare):
    """The fuel is the book's short-cut, so the full model gets a wider tolerance."""
    result = shipped("mgcl2_granulator")
    compare("MgCl2 example", "fuel, Nm3/h", 3600 * result["units.furnace.fuel_volume"], 31.80, rel=0.03)
    compare("MgCl2 example", "gas velocity, m/s", result["units.bed.gas_velocity"], 3.67, rel=0.03)
    compare("MgCl2 example", "grid, m2", result["units.bed.grid_area"], 0.324, rel=0.03)
    compare("MgCl2 example", "holdup, kg", result["units.bed.holdup"], 103.6, rel=0.03)


def test_more_recycle_makes_a_finer_product(compare):
    plant = solidsheet.load("mgcl2_granulator")
    for ratio, expected in ((0.10, 3.990), (0.15, 3.394), (0.25, 2.797)):
        plant.set("units.split.fraction", ratio / (1 + ratio))
        compare(
            "MgCl2 example",
            f"d43 at a recycle of {ratio}, mm",
            1e3 * plant.solve()["streams.product.d43"],
            expected,
            rel=0.02,
        )


def test_crusher_or_recycle_for_a_mean_size(compare):
    def freed(path):
        specify = {"free": [path], "fix": {"streams.product.number_mean": "2 mm"}}
        return solved(example_1(size_grid=grid("30 mm", 80, "0.5 mm", "geometric")) | {"specify": specify})[path]

    compare(
        "MgCl2 example, for a mean of 2 mm",
        "the crusher's b",
        (1e3 * freed("feeds.nuclei.size.scale")) ** -1.43,
        0.260,
        rel=0.08,
    )
    compare(
        "MgCl2 example, for a mean of 2 mm",
        "recycle over deposit",
        3600 * freed("feeds.nuclei.solids.MgCl2") / 104,
        0.0739,
        rel=0.08,
    )


def test_nuclei_of_one_size(compare):
    plant = example_1({"law": "one_size", "diameter": "1 mm"}, grid("20 mm", 160, "0.5 mm", "geometric"))
    result = solved(plant, {"feeds.nuclei.solids.MgCl2": f"{104 / 12} kg/h"})
    compare("nuclei of one size", "growth length over the nuclei's size", growth_length(result), 0.9023, rel=0.01)


def test_the_sizes_of_the_zinc_sulphate_example(compare):
    plant = document("znso4_granulator")
    del plant["units"]["bed"]["bed_height"]
    plant["units"]["bed"]["withdrawal_rate"] = "1 1/h"
    plant = solidsheet.load(plant)
    for rate, shares in ((2.0, [0, 1.3, 4.3, 30.6, 56.9]), (1.33, [0.1, 1.9, 6.5, 41.7, 47.8])):
        plant.set("units.bed.withdrawal_rate", rate / 3600)
        error = np.abs(percent_below(plant.solve(), [1.25, 1.6, 2, 3, 5]) - np.cumsum(shares)).max()
        compare("ZnSO4 example, table 19", f"largest error at K = {rate}/h, points", error, 0, abs=5, origin="printed")


def test_the_sodium_sulphate_plant(compare):
    result = shipped("na2so4_plant")
    fuel = result["units.furnace.fuel_heat"] / result["units.bed.evaporation"] / KCAL
    compare("Na2SO4 plant", "fuel, kcal per kg of water", fuel, 780, rel=0.1, origin="measured")
    compare("Na2SO4 plant", "gas velocity, m/s", result["units.bed.gas_velocity"], 2.3, rel=0.25, origin="measured")
    sieves = read_sieve(
        resources.files("solidsheet.data") / "tables" / "plant_sieve_analyses.csv", sample="na2so4_4m2_granules"
    )
    errors = percent_below(result, 1e3 * np.array(sieves.edges[1:])) - 100 * np.cumsum(sieves.fractions)
    compare(
        "Na2SO4 plant", "largest error of the fitted sizes, points", np.abs(errors).max(), 0, abs=5, origin="measured"
    )


def inert(diameter="1 mm", water="0.01 kg/s", **table):
    feeds = {
        "spray": {"liquid": {"Na2SO4": "0.002 kg/s", "water": water}},
        "air": {"gas": {"air": "1 kg/s"}, "temperature": "145 degC"},
    }
    unit = {"type": "granulator", "inlets": {"spray": "spray", "gas": "air"}, "outlets": {"gas": "exhaust"}}
    unit |= {"inert": {"diameter": diameter}, "particle_density": "2680 kg/m3", "bed_height": "0.3 m"}
    return case(grid("0.2 mm", 8), feeds, {"bed": unit | {"dust": {"size": normal("0.1 mm", "0.02 mm")}} | table})


def test_the_velocities_of_the_sodium_sulphate_plant(compare):
    at_mean = shipped("na2so4_plant")["units.bed.minimum_fluidization_velocity"]
    compare("Na2SO4 plant", "minimum fluidization at d43, m/s", at_mean, 1.58, rel=0.05)
    result = solved(inert("5 mm", "0 kg/s", temperature="145 degC", gas_velocity="2.3 m/s"))
    compare(
        "Na2SO4 plant",
        "minimum fluidization at 5 mm, m/s",
        result["units.bed.minimum_fluidization_velocity"],
        2.13,
        rel=0.05,
    )
    compare("Na2SO4 plant", "size carried at 2.3 m/s, mm", 1e3 * result["units.bed.entrained_size"], 0.27, rel=0.05)


def test_the_magnesium_chloride_plant(compare):
    plant = dryer("MgCl2", 0.325, 85, 300, 155, 0.2746, separation_heat="810 kJ/kg", grid_area="0.2 m2")
    result = capacity(plant, "MgCl2", 0.325, ["feeds.air.gas.air"], {"units.bed.gas_velocity": "5.25 m/s"})
    flux = 3600 * result["units.bed.evaporation_flux"]
    compare("MgCl2 plant", "evaporation, kg/(m2 h)", flux, 750, rel=0.2, origin="measured")


def test_the_calcium_chloride_plant(compare):
    result = capacity(dryer("CaCl2", 0.343, 20, 360, 121, 0.08, separation_heat="500 kJ/kg"), "CaCl2", 0.343)
    water = result["units.bed.evaporation"]
    compare("CaCl2 plant", "air, kg per kg of water", 1 / water, between=(10.6, 13.0), origin="measured")
    fuel = result["units.furnace.fuel_heat"] / water / KCAL
    compare("CaCl2 plant", "fuel, kcal per kg of water", fuel, between=(940, 1170), origin="measured")


def test_the_ammophos_plant(compare):
    phase = {"density": "1800 kg/m3", "heat_capacity": "1 kJ/(kg K)"}
    plant = dryer("ammophos", 0.5, 20, 240, 120, air="2979 Nm3/h", grid_area="0.785 m2")
    result = capacity(plant | {"materials": {"ammophos": {"solid": phase, "liquid": phase}}}, "ammophos", 0.5)
    flux = 3600 * result["units.bed.evaporation_flux"]
    compare("ammophos plant", "evaporation, kg/(m2 h)", flux, 230, rel=0.15, origin="measured")


def test_an_inert_bed_by_hand():
    table = {"loss_share": 0.1, "loss_conductance": "20 W/K", "heat_duty": "3 kW", "separation_heat": "400 kJ/kg"}
    result = check_unit(inert(moisture=0.25, grid_area="0.5 m2", **table), "bed")
    t = result["units.bed.temperature"] - 273.15
    given = 0.9 * humid_air.warming("air", t, 145) + 3000 - 20 * (t - 20)
    solid = (0.002 * 128.2 / 0.14204 + 0.0005 * 4190) * (t - 20) + 0.0025 * 400e3
    assert given == pytest.approx(0.0095 * (humid_air.steam(t) - 4190 * 20) + solid, rel=1e-5)
    assert result["streams.exhaust.solids_flow"] == pytest.approx(0.0025)
    assert result["units.bed.holdup"] == pytest.approx(0.5 * 0.3 * 0.6 * 2680)
    hot, cold = (101325 * 0.028965 / (8.31446 * kelvin) for kelvin in (418.15, 293.15))
    drop = 0.3 * 0.6 * 2680 * 9.81 + 1 / (2 * hot * (0.5 * 0.08 * 0.8) ** 2)
    assert result["units.bed.pressure_drop"] == pytest.approx(drop, rel=1e-3)
    assert result["units.bed.fan_power"] == pytest.approx(drop / cold / 0.7, rel=1e-3)


def test_design_and_rating_agree():
    designed, plant = shipped("mgcl2_granulator"), document("mgcl2_granulator")
    bed = plant["units"]["bed"]
    del plant["specify"], bed["fluidization_number"], bed["bed_pressure_drop"], bed["temperature"]
    bed |= {"grid_area": f"{designed['units.bed.grid_area']} m2", "holdup": f"{designed['units.bed.holdup']} kg"}
    rated = solved(plant, {"feeds.air.gas.air": f"{designed['feeds.air.gas.air']} kg/s"})
    for name in ("temperature", "fluidization_number", "bed_pressure_drop"):
        assert rated[f"units.bed.{name}"] == pytest.approx(designed[f"units.bed.{name}"], rel=1e-6)


@pytest.mark.parametrize(("water", "table"), [(0.06, {}), (0.5, {}), (0.1, {"temperature": "30 degC"})])
def test_saturated_off_gas_is_reported(water, table):
    result = solidsheet.load(inert(water=f"{water} kg/s", **table)).solve()
    assert result.status == "infeasible" and "saturated" in result.message


def test_gas_that_cannot_heat_the_bed_is_reported():
    result = solidsheet.load(inert(temperature="120 degC"), {"feeds.air.gas.air": "0 kg/s"}).solve()
    assert result.status == "infeasible" and "no gas enters" in result.message
    result = solidsheet.load("znso4_granulator", {"units.furnace.outlet_temperature": "150 degC"}, 20).solve()
    assert result.status == "infeasible" and "no hotter" in result.message


def test_the_temperature_settles_with_the_bed_s_heat_capacity():
    result = solidsheet.load(inert(grid_area="0.5 m2")).stability()
    t = result["units.bed.temperature"] - 273.15
    gas = humid_air.capacity("air", t) + 0.01 * humid_air.capacity("water", t)
    expected = -(gas + 0.002 * 128.2 / 0.14204) / (0.5 * 0.3 * 0.6 * 2680 * 800)
    assert result.to_dict()["stability"]["eigenvalues"] == [pytest.approx([expected, 0], rel=1e-4)]


def test_an_inert_bed_needs_no_size_of_dust():
    result = solved(inert(), {"units.bed.dust": None})
    assert result["units.bed.dust_flow"] == pytest.approx(0.002)
    assert result["units.bed.temperature"] == pytest.approx(solved(inert())["units.bed.temperature"])
    assert "assumed" in [warning.code for warning in result.warnings]


def test_the_moisture_is_the_solvent_that_is_sprayed():
    ethanol = {"formula": "C2H6O", "antoine": [23.8047, 3803.98, -41.68]}
    ethanol["liquid"] = {
        "density": "789 kg/m3",
        "heat_capacity": "2440 J/(kg K)",
        "formation_enthalpy": "-277.6 kJ/mol",
    }
    ethanol["gas"] = {"heat_capacity": "1420 J/(kg K)", "formation_enthalpy": "-234.8 kJ/mol"}
    document = inert(moisture=0.1) | {"materials": {"ethanol": ethanol | {"solid": ethanol["liquid"]}}}
    document["feeds"]["spray"]["liquid"] = {"Na2SO4": "0.002 kg/s", "ethanol": "0.01 kg/s"}
    result = solved(document)
    assert result["streams.exhaust.solids.ethanol"] == pytest.approx(0.0002)
    assert result["streams.exhaust.gas.ethanol"] == pytest.approx(0.0098)


def test_more_moisture_than_water_is_reported():
    result = solidsheet.load(inert(moisture=6)).solve()
    assert result.status == "infeasible" and "more water than enters" in result.message


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"units.bed.fluidization_number": 0.9}, "not_fluidized", "does not fluidize"),
        ({"units.bed.fluidization_number": 1.3}, "operating_limit", "coarsest granules"),
        ({"units.bed.fluidization_number": 7}, "operating_limit", "entrains"),
        ({"units.bed.temperature": "180 degC"}, "operating_limit", "outside the usual"),
    ],
)
def test_leaving_the_window_warns(changes, code, words):
    assert any(text.code == code and words in text for text in solved("mgcl2_granulator", changes, 30).warnings)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"outlets": {"solids": "product", "gas": "exhaust"}}, "no granules enter or leave"),
        ({"elutriation": {"law": "geldart"}}, "does not apply to an inert bed"),
        ({"gas_velocity": "1 m/s", "grid_area": "1 m2"}, "too many specifications"),
    ],
)
def test_bad_input(table, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(inert(**table))


@pytest.mark.parametrize(("key", "value"), [("particle_density", "0.3 kg/m3"), ("breakage.exponent", 4e4)])
def test_values_that_leave_the_equations_undefined_are_refused(key, value):
    with pytest.raises(InputError, match=key):
        solidsheet.load("na2so4_plant", {f"units.bed.{key}": value}, 24).solve()


def test_chambers_in_series():
    """The second chamber has no spray: it drives off the hydrate's water, and leaves the sizes as they are."""
    plant = document("znso4_granulator")
    plant["feeds"]["calcining_air"] = {"gas": {"air": "1 kg/s"}, "temperature": "600 degC"}
    second = {"type": "granulator", "inlets": {"solids": "product", "gas": "calcining_air"}, "moisture": 0}
    plant["units"]["calciner"] = second | {"outlets": {"solids": "dry", "gas": "fumes"}, "bed_height": "0.4 m"}
    result = solved(plant, classes=30)
    assert 3600 * result["streams.dry.solids_flow"] == pytest.approx(2268)
    assert 3600 * result["units.calciner.evaporation"] == pytest.approx(94.5, rel=1e-4)
    assert result["streams.dry.d43"] == pytest.approx(result["streams.product.d43"])
    assert 473.15 < result["units.calciner.temperature"] < 873.15


def test_a_liquor_of_two_salts_in_a_screen_and_crusher_loop():
    plant = dryer("Na2SO4", 0.25, 60, 600, 150, air="2 kg/s", flow=0.35, bed_height="0.4 m")
    del plant["feeds"]["seeds"], plant["units"]["bed"]["holdup"], plant["units"]["bed"]["temperature"]
    plant["feeds"]["spray"]["liquid"]["CaCl2"] = "0.0125 kg/s"
    plant["units"]["bed"] |= {"outlets": {"solids": "discharge", "gas": "exhaust"}, "elutriation": {"law": "geldart"}}
    screen = {"type": "screen", "curve": "plitt", "sharpness": 6}
    plant["units"] |= {
        "upper": screen | {"cut_size": "3.5 mm", "inlet": "discharge", "outlets": {"coarse": "over", "fine": "under"}},
        "lower": screen | {"cut_size": "1.5 mm", "inlet": "under", "outlets": {"coarse": "product", "fine": "fines"}},
        "mill": {"type": "crusher", "inlet": "over", "outlet": "milled", "model": "fixed"},
        "join": {"type": "mixer", "inlets": ["fines", "milled"], "outlet": "seeds"},
    }
    plant["units"]["mill"]["product"] = normal("1 mm", "0.25 mm")
    result = solved(plant | {"grid": grid("8 mm", 50)})
    assert result["streams.product.solids.CaCl2"] / result["streams.product.solids_flow"] == pytest.approx(0.125)
    assert 1.5e-3 < result["streams.product.d50"] < 3.5e-3


def test_more_seeds_narrow_the_product_and_load_the_classifier():
    few, many = (
        shipped("classified_granulator"),
        solved("classified_granulator", {"feeds.seeds.solids.urea": "30 kg/h"}),
    )
    assert many["streams.product.span"] < few["streams.product.span"]
    assert many["units.bed.classifier_load"] > few["units.bed.classifier_load"]


@pytest.mark.parametrize("name", CASES)
def test_shipped_cases_solve_and_optimise(name):
    before, plant = shipped(name), solidsheet.load(name)
    best, objective = plant.optimize(), plant.case.section("optimize")["minimize"]
    assert best.status == "optimal", best.message
    assert not before.warnings and not best.warnings
    assert max(best.balances.values()) < 1e-6
    assert best[objective] < before[objective]


#: Re as a function of Ar.
MINIMUM = {
    "todes": lambda ar: ar / (1400 + 5.22 * ar**0.5),
    "wen_yu": lambda ar: (33.7**2 + 0.0408 * ar) ** 0.5 - 33.7,
}
TERMINAL = {
    "todes": lambda ar: ar / (18 + 0.61 * ar**0.5),
    "haider_levenspiel": lambda ar: ar / (18 + 0.591 * ar**0.5),
}


def moist_gas(air, water, kelvin, pressure=101325):
    """Volume flow, density and viscosity: an ideal gas, with Herning and Zipperer's mean."""
    volume = (air / 0.028965 + water / 0.018015) * 8.314463 * kelvin / pressure
    pure = (
        humid_air.transport("air", "viscosity", kelvin - 273.15),
        humid_air.transport("water", "viscosity", kelvin - 273.15),
    )
    return volume, (air + water) / volume, np.average(pure, weights=[air / 28.965**0.5, water / 18.015**0.5])


def velocity(law, d, solid, density, viscosity):
    return law(9.81 * d**3 * density * (solid - density) / viscosity**2) * viscosity / (density * d)


@pytest.mark.parametrize(("minimum", "terminal"), [("todes", "todes"), ("wen_yu", "haider_levenspiel")])
def test_the_gas_side_by_hand(compare, minimum, terminal):
    table = {"fluidization_law": minimum, "settling_law": terminal, "grid_area": "0.5 m2", "freeboard_ratio": 2.5}
    table |= {"voidage": 0.45, "open_area": 0.05, "fan_efficiency": 0.6, "ambient_temperature": "310 K"}
    table |= {"temperature": "370 K", "gas_cooling": "8 K", "pressure": "0.9 bar"}
    result = solved(inert(water="0.05 kg/s", **table), {"feeds.air.pressure": "1.1 bar"})
    (heating, *in_bed), (leaving, *above) = moist_gas(1, 0, 370, 0.9e5), moist_gas(1, 0.05, 362, 0.9e5)
    entering, inlet_density, _ = moist_gas(1, 0, 418.15, 1.1e5)
    rising, least = leaving / (2.5 * 0.5), velocity(MINIMUM[minimum], 1e-3, 2680, *in_bed)
    weight, distributor = 0.55 * 2680 * 9.81 * 0.3, inlet_density / 2 * (entering / (0.8 * 0.05 * 0.5)) ** 2
    expected = {
        "gas_velocity, m/s": heating / 0.5,
        "minimum_fluidization_velocity, m/s": least,
        "fluidization_number": heating / 0.5 / least,
        "freeboard_velocity, m/s": rising,
        "entrained_size, m": brentq(lambda d: velocity(TERMINAL[terminal], d, 2680, *above) - rising, 1e-6, 1e-2),
        "entrainment_margin": velocity(TERMINAL[terminal], 1e-3, 2680, *above) / rising,
        "bed_pressure_drop, Pa": weight,
        "grid_pressure_drop, Pa": distributor,
        "fan_power, W": entering * 310 / 418.15 * (weight + distributor) / 0.6,
    }
    name = "inert bed, Todes's laws" if minimum == "todes" else "inert bed, Wen-Yu and Haider-Levenspiel"
    for quantity, reference in expected.items():
        ours = result[f"units.bed.{quantity.partition(',')[0]}"]
        compare(name, quantity.replace("_", " "), ours, reference, rel=1e-4)


def chamber(**table):
    """Fluidizes granules of two salts with a normal distribution, and has no spray."""
    feeds = {
        "granules": {"solids": {"urea": "0.3 kg/s", "KCl": "0.1 kg/s"}, "size": normal("1 mm", "0.2 mm")},
        "air": {"gas": {"air": "1 kg/s"}},
    }
    unit = {"type": "granulator", "inlets": {"solids": "granules", "gas": "air"}, "temperature": "300 K"}
    unit |= {"outlets": {"solids": "product", "gas": "exhaust"}, "holdup": "80 kg", "grid_area": "0.4 m2"}
    return case(grid("2 mm", 40), feeds, {"bed": unit | table})


GRANULE_DENSITY = 4 / (3 / 1320 + 1 / 1988)


def test_the_margins_are_those_of_the_finest_and_coarsest_granules():
    result, (volume, *air) = solved(chamber(freeboard_ratio=1.5)), moist_gas(1, 0, 300)
    finest, coarsest = 1e-3 - 1.64485 * 0.2e-3, 1e-3 + 1.64485 * 0.2e-3
    expected = {
        "particle_density": GRANULE_DENSITY,
        "mean_size": 1e-3,
        "finest_size": finest,
        "coarsest_size": coarsest,
        "minimum_fluidization_velocity": velocity(MINIMUM["todes"], 1e-3, GRANULE_DENSITY, *air),
        "fluidization_margin": volume / 0.4 / velocity(MINIMUM["todes"], coarsest, GRANULE_DENSITY, *air),
        "entrainment_margin": velocity(TERMINAL["todes"], finest, GRANULE_DENSITY, *air) / (volume / 0.6),
        "bed_height": 80 / (0.6 * GRANULE_DENSITY * 0.4),
        "residence_time": 80 / 0.4,
    }
    assert {name: result[f"units.bed.{name}"] for name in expected} == pytest.approx(expected, rel=1e-3)


def test_geldart_s_elutriation_uses_the_freeboard(compare):
    result = solved(chamber(freeboard_ratio=1.5, elutriation={"law": "geldart", "factor": 3}))
    (volume, density, viscosity), fed = moist_gas(1, 0, 300), result.states["granules"]
    rising = volume / (1.5 * 0.4)
    terminal = velocity(TERMINAL["todes"], fed.grid.diameters, GRANULE_DENSITY, density, viscosity)
    rates = 3 * 23.7 * density * rising * np.exp(-5.4 * terminal / rising) * 1.5 * 0.4 / 80
    withdrawal = brentq(lambda k: (fed.by_class / (k + rates)).sum() - 80, 1e-4, 1)
    dust = fed.by_class * rates / (rates + withdrawal)
    compare("Geldart's elutriation", "dust, kg/s", result["units.bed.dust_flow"], dust.sum(), rel=1e-4)
    np.testing.assert_allclose(result.states["exhaust"].by_class, dust, rtol=1e-3, atol=1e-12)


def test_the_heat_balance_with_gas_that_leaves_colder_than_the_bed():
    table = {"temperature": "100 degC", "gas_cooling": "10 K", "ambient_temperature": "5 degC"}
    result = solved(inert(loss_share=0.1, loss_conductance="20 W/K", separation_heat="400 kJ/kg", **table))
    given = humid_air.warming("air", 90, 145)
    lost = 0.1 * given + 20 * 95
    taken = 0.01 * (humid_air.steam(90) - 4190 * 20) + 0.002 * (128.2 / 0.14204 * 70 + 400e3)
    vapour_pressure = 101325 / (1 + 18.015 / 28.965 / 0.01)
    expected = {
        "gas_heat": given,
        "heat_loss": lost,
        "heat_duty": taken + lost - given,
        "relative_humidity": vapour_pressure / humid_air.vapour_pressure(90),
    }
    assert {name: result[f"units.bed.{name}"] for name in expected} == pytest.approx(expected, rel=1e-4)
