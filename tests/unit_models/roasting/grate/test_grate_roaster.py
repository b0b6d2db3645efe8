"""The travelling grate.

The model follows Meshalkin et al. (2023). Its kinetics are placeholders, so these check equations and not ore.
The references for lumps and pellets come from a separate solution of the same model by the method of lines, on 100
cells and 17 nodes in a grain, without condensation. The others are closed forms, one of them Schumann's (1929).
"""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import gas_constant
from scipy.integrate import quad, trapezoid
from scipy.optimize import brentq
from scipy.special import i0
from warning_codes import codes

import humid_air
import solidsheet
from harness import INPUTS, REFERENCE, case, check_unit, grid, solved
from solidsheet.data.errors import InputError
from solidsheet.studies.core.problem import read_problem
from solidsheet.studies.optimization.optimize import Optimizer
from solidsheet.unit_models.roasting.grate.collocation import RADAU, decayed, grain_nodes
from solidsheet.unit_models.roasting.grate.regime import tracking_time

LUMP, PELLETS = "phosphorite_grate", "phosphorite_pellets"
MG, CA = "conversion of MgCO3 []", "conversion of CaCO3 []"
COARSE = {"steps": 10, "cells": 4, "grain_nodes": 2}
TINY = {"steps": 5, "cells": 2, "grain_nodes": 2}
CALCITE = {
    "reactant": "CaCO3",
    "solids": {"CaO": 1},
    "gas": {"CO2": 1},
    "frequency_factor": "6e6 1/s",
    "activation_energy": "205 kJ/mol",
}


def grate(**inputs):
    return {f"units.grate.{key}": value for key, value in inputs.items()}


def reference(name):
    return pd.read_csv(REFERENCE / f"roasting_grate_{name}.csv", comment="#")


def along(result):
    return result.profiles["grate.along_grate"]


def simple(solids=None, temperature="300 K", **inputs):
    """Grains of 25 mm, 3e6 J/(m3 K) and 1.5 W/(m K) in a gas of 1000 J/(kg K)."""
    size = {"law": "one_size", "diameter": "25 mm"}
    unit = {
        "type": "grate_roaster",
        "inlets": {"solids": "ore"},
        "outlets": {"solids": "calcine", "gas": "exhaust"},
        "bed_height": "0.1 m",
        "duration": "600 s",
        "gas_velocity": "0.5 m/s",
        "gas_temperature": "1300 K",
        "grain_density": "3000 kg/m3",
        "conductivity": "1.5 W/(m K)",
        "sizes": 1,
    }
    return case(
        grid("50 mm", 5),
        {"ore": {"solids": solids or {"rock": "1 kg/s"}, "size": size, "temperature": temperature}},
        {"grate": unit | TINY | inputs},
        materials={"rock": {"solid": {"heat_capacity": [1000]}}, "air": {"gas": {"heat_capacity": [1000]}}},
    )


@pytest.fixture(scope="module")
def lump():
    return solved(LUMP, grate(condensing=False))


def test_isothermal_kinetics(compare):
    """The reference rounds R to 8.314, which is worth 0.12 % here, so this takes the same E/R."""
    reaction = CALCITE | {"heat": "0 J/mol", "activation_energy": f"{205 * gas_constant / 8.314} kJ/mol"}
    inputs = {"duration": "300 s", "gas_temperature": "1150 K", "reactions": [reaction]}
    conversion = solved(simple({"CaCO3": "1 kg/s"}, "1150 K", **inputs))["units.grate.decarbonation"]
    compare(
        "Isothermal grains", "rate constant of CaCO3 at 1150 K, 1/s", -np.log(1 - conversion) / 300, 2.927e-3, rel=1e-3
    )
    compare("Isothermal grains", "conversion after 300 s", conversion, 0.5844, rel=1e-3)


def test_tracking_time(compare):
    compare("Tracking", "time constant of the tracking rule, s", tracking_time(2650, 923 - 293, 20), 768.1, rel=1e-3)


@pytest.mark.parametrize(("shape", "difference"), [("slab", 156.25), ("sphere", 52.08)])
def test_steady_heating_rate(compare, shape, difference):
    ramp = {"drying_temperature": "300 K", "drying_time": "0 s", "heating_rate": "1 K/s"}
    inputs = {"gas_temperature": "2500 K", "duration": "1800 s", "heat_transfer_coefficient": "1000 W/(m2 K)"}
    result = solved(simple(shape=shape, schedule=ramp, bed_height="1 mm", cells=1, steps=40, grain_nodes=3, **inputs))
    ours = result["units.grate.grain_temperature_difference"]
    compare("Steady heating rate", f"surface less centre of a {shape}, K", ours, difference, rel=0.01)


def test_schumann(compare):
    coefficient, surface = 100.0, 0.6 * 6 / 0.025
    inputs = {
        "bed_height": f"{10 * 1.293 * 0.5 * 1000 / (coefficient * surface)} m",
        "duration": f"{15 * 0.6 * 3e6 / (coefficient * surface)} s",
        "heat_transfer_coefficient": f"{coefficient} W/(m2 K)",
    }
    result = solved(simple(conductivity="1e4 W/(m K)", steps=12, cells=6, **inputs))
    rise = (along(result)["gas outlet [K]"].to_numpy() - 300) / 1000
    for time, printed in ((5, 0.1198), (10, 0.5449), (15, 0.8658)):
        exact = 1 - quad(lambda y, t=time: np.exp(-y - t) * i0(2 * np.sqrt(y * t)), 0, 10)[0]
        assert exact == pytest.approx(printed, abs=1e-4)
        compare(
            "Schumann's bed", f"rise of the outlet gas at reduced time {time}", rise[time * 4 // 5], exact, abs=0.01
        )


def test_a_thin_bed_warms_at_the_correlations_coefficient(compare):
    """The gas keeps its temperature and the grains are even, so they near it as exp(-h (6/d) t/c)."""
    inputs = {"bed_height": "0.001 mm", "conductivity": "1e5 W/(m K)", "duration": "100 s", "cells": 1, "steps": 10}
    result = solved(simple(voidage=0.3, air_temperature="350 K", **inputs))
    flux, viscosity = 0.5 * 1.29228, humid_air.transport("air", "viscosity", 1300 - 273.15)
    h = (2 + 1.1 * (flux * 0.025 / viscosity) ** 0.6 * 0.7 ** (1 / 3)) * viscosity * 1000 / 0.7 / 0.025
    left = (1300 - result["units.grate.mean_grain_temperature"]) / 1000
    compare("Thin bed", "heat transfer after Wakao and Kaguei, SI", -np.log(left) * 3e6 / (240 * 100), h, rel=1e-4)
    area = 100 / (3000 * 1e-6 * 0.7)
    assert result["units.grate.area"] == pytest.approx(area)
    assert result["units.grate.specific_heat_duty"] == pytest.approx(flux * area * 1000 * 950, rel=1e-5)


@pytest.mark.parametrize(
    ("inputs", "time", "first", "hottest"),
    [
        ({"gas_temperature": ["450 K", "900 K"], "zone_lengths": [1, 3]}, 150, 450, 900),
        (
            {"schedule": {"drying_temperature": "500 K", "drying_time": "200 s", "heating_rate": "1.5 K/s"}},
            200,
            500,
            1100,
        ),
    ],
)
def test_the_drying_zone(inputs, time, first, hottest):
    """Without an activation energy, the water leaves at one rate whatever the temperature."""
    drying = {"reactant": "water", "gas": {"water": 1}, "frequency_factor": "2e-3 1/s", "activation_energy": "0 J/mol"}
    result = solved(simple({"rock": "1 kg/s", "water": "10 g/s"}, reactions=[drying], steps=6, **inputs))
    assert result["units.grate.drying_zone_drying"] == pytest.approx(1 - np.exp(-2e-3 * time))
    assert result["units.grate.drying"] == pytest.approx(1 - np.exp(-1.2))
    assert result["units.grate.drying_zone_temperature"] == pytest.approx(first)
    assert result["units.grate.inlet_gas_temperature"] == pytest.approx(hottest, abs=0.2)


def test_tracking_holds_its_curve_until_the_velocity_is_at_its_lowest():
    rule = {"grate_temperature": "800 K", "margin": "50 K", "least_velocity": "0.08 m/s"}
    result = solved(simple(bed_height="0.25 m", duration="3000 s", gas_velocity="5 m/s", tracking=rule, steps=10))
    time, outlet, velocity = (along(result)[name] for name in ("time [s]", "gas outlet [K]", "gas velocity [m/s]"))
    target, free = 800 - 500 * 0.1 ** (time / 3000), (velocity > 0.1) & (time > 0)
    assert free.sum() >= 3
    np.testing.assert_allclose(outlet[free], target[free], atol=0.1)
    assert velocity.iloc[-1] == pytest.approx(0.08, abs=1e-3)
    assert result["units.grate.grate_temperature"] == pytest.approx(outlet.max(), abs=0.1)
    assert outlet.iloc[-1] > target.iloc[-1] + 10


def compare_end(compare, name, result, magnesite, calcite, outlet, heat):
    end = along(result).iloc[-1]
    compare(name, "conversion of MgCO3", end[MG], magnesite, abs=0.015)
    compare(name, "conversion of CaCO3", end[CA], calcite, abs=0.015)
    compare(name, "outlet gas, K", result["units.grate.final_gas_temperature"], outlet, abs=10)
    compare(name, "heat absorbed, MJ/m2", result["units.grate.heat_absorbed"] / 1e6, heat, rel=0.02)


def test_lump(compare, lump):
    compare_end(compare, "Lumps", lump, 0.678, 0.450, 915.6, 1052)
    compare("Lumps", "decarbonation", lump["units.grate.decarbonation"], 0.564, abs=0.015)
    compare("Lumps", "drying", lump["units.grate.drying"], 1.0, abs=0.015)
    compare("Lumps", "mean grain temperature, K", lump["units.grate.mean_grain_temperature"], 1164, abs=10)
    released = lump["streams.exhaust.gas.CO2"] * 2650 / lump["units.grate.area"]
    compare("Lumps", "CO2 released, kg/m2", released, 90.5, rel=0.02)
    assert codes(lump) == ["supersaturated_gas"]
    assert any("placeholders" in note for note in lump.illustrative)
    assert lump["units.grate.area"] == pytest.approx(100 / 3.6 * 2650 / (0.5 * 0.6 * 2850))
    assert lump["streams.exhaust.gas.air"] == pytest.approx(1.293 * 0.35 * lump["units.grate.area"], rel=1e-3)
    assert lump["streams.exhaust.gas.water"] == pytest.approx(2 / 3.6)


def test_lump_history(compare, lump):
    table = along(lump)
    for time, outlet, decarbonation in ((1000, 361, 0.074), (1500, 533, 0.222), (2000, 754, 0.370)):
        ours = {name: np.interp(time, table["time [s]"], table[name]) for name in table}
        compare("Lumps on the way", f"outlet gas at {time} s, K", ours["gas outlet [K]"], outlet, abs=20)
        compare("Lumps on the way", f"decarbonation at {time} s", (ours[MG] + ours[CA]) / 2, decarbonation, abs=0.02)
    assert_history(lump, reference("lump_history"))
    bed, expected = lump.profiles["grate.through_bed"], reference("lump_profile")
    for ours, theirs, tolerance in (("grains [K]", "T_grain_mean_K", 20), (MG, "alpha_MgCO3", 0.05)):
        found = np.interp(expected.depth_m, bed["depth [m]"], bed[ours])
        np.testing.assert_allclose(found, expected[theirs], atol=tolerance)


def assert_history(result, expected):
    table = along(result)
    columns = {"gas outlet [K]": ("T_gas_out_K", 20), MG: ("alpha_MgCO3", 0.02), CA: ("alpha_CaCO3", 0.02)}
    for ours, (theirs, tolerance) in (columns | {"conversion of water []": ("alpha_water", 0.02)}).items():
        found = np.interp(table["time [s]"], expected.time_s, expected[theirs])
        np.testing.assert_allclose(table[ours], found, atol=tolerance)


def test_heat_from_gas_passes_the_surfaces(compare, lump):
    """The gas's side is worked out here, from its temperatures alone."""
    table, through = along(lump), lump["units.grate.surface_heat"]
    above, under = table["gas inlet [K]"], table["gas outlet [K]"]
    given_up = trapezoid(1.293 * 0.35 * (950 * (above - under) + 0.095 * (above**2 - under**2)), table["time [s]"])
    compare("Lumps", "heat through the grains' surfaces per heat given up by the gas", through / given_up, 1, abs=0.003)
    assert through == pytest.approx(lump["units.grate.heat_absorbed"], rel=1e-8)
    used = lump["units.grate.heat_used"]
    compare("Lumps", "heat used by the grains per heat given up by the gas", used / given_up, 1, abs=0.003)


def test_too_few_steps_show_in_the_heat_balance():
    result = solved(LUMP, grate(gas_velocity="0.35 m/s", **TINY | {"steps": 1}))
    assert "coarse_grid" in codes(result)


def test_energy_is_conserved_with_the_heats_of_the_materials():
    result = solved(simple({"CaCO3": "1 kg/s"}, reactions=[CALCITE], gas_velocity=["0.6 m/s", "0.9 m/s"], steps=12))
    streams, duty = result.solution.streams, result["units.grate.heat_duty"]
    air = streams["exhaust"].but(gas={"air": result["units.grate.gas_flow"]}, temperature=293.15)
    gained = streams["calcine"].enthalpy() + streams["exhaust"].enthalpy() - streams["ore"].enthalpy() - air.enthalpy()
    assert result["units.grate.conversion"] > 0.1
    assert gained == pytest.approx(duty, rel=1e-8)
    assert result["units.grate.enthalpy_mismatch"] == 0
    assert not result.warnings


def test_a_heat_that_contradicts_the_materials():
    result = solved(simple({"CaCO3": "1 kg/s"}, reactions=[CALCITE | {"heat": "100 kJ/mol"}]))
    reacted = result["units.grate.conversion"] / 0.100087
    assert result["units.grate.enthalpy_mismatch"] == pytest.approx(reacted * (179.2e3 - 100e3), rel=1e-3)
    assert "imbalance" in codes(result)


def test_slabs(compare):
    compare_end(compare, "Slabs", solved(LUMP, grate(shape="slab", cells=6, steps=15)), 0.614, 0.285, 981.3, 888)


def test_pellets_on_a_hearth_layer(compare):
    result = solved(PELLETS, grate(condensing=False))
    compare_end(compare, "Pellets on a hearth layer", result, 0.962, 0.713, 1053.9, 548)
    pellets = result.profiles["grate.through_bed"].dropna()
    assert pellets["depth [m]"].max() == pytest.approx(0.24)
    hot = np.interp(np.linspace(0, 0.24, 1000), pellets["depth [m]"], pellets["grains [K]"]) > 1150
    compare("Pellets on a hearth layer", "share of the pellets above 1150 K", hot.mean(), 0.70, abs=0.05)
    ours = result["units.grate.decarbonation"]
    compare("Published burn", "decarbonation of pellets (plausibility only)", ours, 0.80, abs=0.07, origin="printed")
    assert_history(result, reference("pellet_history"))
    assert codes(result) == ["supersaturated_gas"]


def test_water_condenses_in_the_shipped_pellets():
    result = solved(PELLETS)
    water = result.profiles["grate.water"]
    assert codes(result) == ["condensation"]
    assert (
        water["outlet dew point [K]"] < along(result).groupby("time [s]")["gas outlet [K]"].first()[1:].values
    ).all()
    # Grains that only condensate warms, from 293 K to the plateau of the dew point, gain c dT/r.
    plateau = water["outlet dew point [K]"][water["highest moisture []"].idxmax()]
    gain = (700 + 0.4 * 310 + 4190 * 0.12) * (plateau - 293) / (40.7e3 / 0.018015)
    assert water["highest moisture []"].max() - 0.11 == pytest.approx(gain, rel=0.2)
    condensed = water["condensed [kg/m2]"].iloc[-1] * result["units.grate.area"] / 2650
    assert result["units.grate.condensation"] == pytest.approx(condensed)
    assert result["units.grate.heat_used"] == pytest.approx(result["units.grate.heat_absorbed"], rel=1e-3)


def saturated(temperature):
    pressure = humid_air.vapour_pressure(temperature - 273.15)
    return 0.622 * pressure / (101325 - pressure)


def test_drying_stops_at_saturation():
    """Air at 150 degC leaves saturated. Its heat evaporates the water, and warms the dried ore to 150 degC."""
    result = solved(INPUTS / "faults/grate_supersaturated.toml", grate(gas_velocity="0.05 m/s", duration="6000 s"))
    plateau = brentq(lambda t: 1008 * (423.15 - t) - saturated(t) * (2443e3 + 810 / 0.11 * (423.15 - t)), 280, 350)
    assert result["units.grate.final_gas_temperature"] == pytest.approx(plateau, abs=1)
    assert result["streams.exhaust.humidity"] < 1.001 * saturated(result["streams.exhaust.temperature"])
    assert codes(result) == ["condensation"]


def test_unsaturated_gas_changes_nothing():
    drying = {"reactant": "water", "gas": {"water": 1}, "frequency_factor": "5e3 1/s", "activation_energy": "42 kJ/mol"}
    document = simple({"rock": "1 kg/s", "water": "10 g/s"}, reactions=[drying])
    on, off = solved(document), solved(document, grate(condensing=False))
    for path in ("units.grate.drying", "units.grate.heat_absorbed", "streams.exhaust.temperature"):
        assert on[path] == pytest.approx(off[path], rel=1e-8)
    assert on["units.grate.condensation"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("duration", "wet"), [("300 s", True), ("9000 s", False)])
def test_humid_gas_wets_a_cold_dry_bed_and_dries_it_again(duration, wet):
    inputs = {"bed_height": "0.5 m", "gas_temperature": "420 K", "steps": 12, "cells": 5}
    document = simple(temperature="285 K", duration=duration, **inputs)
    document["feeds"]["flue"] = {"gas": {"air": "20 kg/s", "water": "2 kg/s"}, "temperature": "420 K"}
    document["units"]["grate"]["inlets"]["gas"] = "flue"
    document["units"]["grate"]["outlets"]["spare"] = "vent"
    result = solved(document)
    assert codes(result) == ["condensation"]
    assert (result["streams.calcine.moisture"] > 1e-3) == wet


def regimes(plant):
    for row in reference("regimes").itertuples():
        plant.set("units.grate.gas_temperature", row.T_gas_max_K)
        plant.set("units.grate.bed_height", row.bed_height_m)
        yield row, f"at {row.T_gas_max_K} K and {row.bed_height_m} m"


@pytest.mark.slow
def test_best_constant_velocity(compare):
    plant = solidsheet.load(LUMP, grate(gas_velocity="0.4 m/s", steps=12, cells=6, grain_nodes=2))
    optimizer = Optimizer(plant, read_problem(plant))
    for row, where in regimes(plant):
        result = optimizer.run()
        assert result.status == "optimal", result.message
        compare(
            "Best constant velocity", f"velocity {where}, m/s", result["units.grate.gas_velocity"], row[3], rel=0.03
        )
        compare(
            "Best constant velocity",
            f"decarbonation {where}",
            result.objective,
            row.decarbonation_constant_w,
            abs=0.015,
        )
        assert result["units.grate.final_gas_temperature"] == pytest.approx(923, abs=0.01)
        if row.T_gas_max_K == 1473:
            compare(
                "Published burn",
                "best burn of lumps (plausibility only)",
                result.objective,
                0.6,
                abs=0.07,
                origin="printed",
            )


@pytest.mark.slow
def test_five_zones(compare):
    result = solidsheet.load(LUMP).optimize()
    assert result.status == "optimal", result.message
    compare("Best five zones", "decarbonation", result.objective, 0.701, abs=0.02)
    table = along(result)
    hottest = table.groupby((table["time [s]"].diff() == 0).cumsum())["gas outlet [K]"].max().to_numpy()
    assert (hottest < 923.01).all()
    for zone in (3, 4, 5):
        compare("Best five zones", f"hottest outlet gas of zone {zone}, K", hottest[zone - 1], 923, abs=2)


def test_tracking_rule(compare):
    rule = {"grate_temperature": "923 K"}
    plant = solidsheet.load(LUMP, grate(gas_velocity="1 m/s", tracking=rule, steps=15, cells=6, grain_nodes=2))
    for row, where in regimes(plant):
        result = plant.solve()
        assert result.status == "solved", result.message
        ours = result["units.grate.decarbonation"]
        compare("Tracking", f"decarbonation {where}", ours, row.decarbonation_tracking_rule, abs=0.015)
        assert result["units.grate.final_gas_temperature"] == pytest.approx(903, abs=0.1)
        assert result["units.grate.fan_velocity"] == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
def test_throughput_and_energy():
    """Each optimum keeps every limit, and beats the other at its own aim."""
    plant = solidsheet.load(PELLETS, grate(steps=10, cells=3, grain_nodes=2))
    most, least = plant.optimize(), plant.optimize(minimize="units.grate.specific_heat_duty")
    for result in (most, least):
        assert result.status == "optimal", result.message
        assert result["units.grate.decarbonation"] == pytest.approx(0.8, abs=1e-5)
        assert along(result)["gas outlet [K]"].max() < 1073.01
        assert result["units.grate.grain_temperature_difference"] < 250.01
        assert result["units.grate.drying_zone_drying"] > 0.2 - 1e-5
    height, duration = most["units.grate.bed_height"], most["units.grate.duration"]
    assert most.objective == pytest.approx(0.8 * height * 0.6 * 2000 / duration)
    assert most.objective > 1.2 * least["units.grate.loading"]
    assert 659e3 * 0.8 < least.objective < 0.9 * most["units.grate.specific_heat_duty"]


def test_few_sizes_do_for_a_wide_feed():
    feed = {
        "grid": grid("120 mm", 30, "2 mm", "geometric"),
        "feeds.ore.size": {"law": "log_normal", "median": "20 mm", "geometric_std": 1.6},
    }
    one, three, eight = (solved(LUMP, feed | grate(sizes=n, **COARSE | {"steps": 5})) for n in (1, 3, 8))
    errors = [abs(r["units.grate.decarbonation"] - eight["units.grate.decarbonation"]) for r in (one, three)]
    assert errors[1] < 0.003 < errors[0] < 0.02
    assert codes(one).count("coarse_grid") == codes(three).count("coarse_grid") + 1
    fed, left = (three.solution.streams[name].solids["MgCO3"] for name in ("ore", "calcine"))
    assert (left / fed)[-3] > (left / fed)[3] + 0.01


def test_sizes_and_classes_without_mass():
    """Two sieve fractions with nothing between them are exactly two sizes, however many are asked for."""
    feed = {
        "grid": grid("50 mm", 5),
        "feeds.ore.size": {"law": "sieve", "edges": ["10 mm", "20 mm", "30 mm", "40 mm"], "shares": [1, 0, 1]},
    }
    two, four = (solved(LUMP, feed | grate(sizes=n, **TINY)) for n in (2, 4))
    assert two["units.grate.decarbonation"] == pytest.approx(four["units.grate.decarbonation"], rel=1e-7)
    assert two.solution.streams["calcine"].by_class[[0, 2, 4]] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("water", ["0 kg/s", None])
def test_dry_feed(lump, water):
    result = solved(LUMP, {"feeds.ore.solids.water": water} | grate(**COARSE))
    assert result.solution.streams["exhaust"].gas.get("water", 0) == pytest.approx(0, abs=1e-12)
    assert result["units.grate.decarbonation"] > lump["units.grate.decarbonation"]


def test_gas_too_cold_to_react():
    plant = solidsheet.load(LUMP, grate(gas_temperature="450 K", **TINY))
    result = plant.solve()
    assert result.status == "solved", result.message
    assert abs(result["units.grate.decarbonation"]) < 1e-9
    assert result["units.grate.drying"] > 0.3
    result = plant.optimize(maximize="units.grate.drying", limits={"units.grate.decarbonation": {"min": 0.5}})
    assert result.status == "infeasible"
    assert "too cold" in result.message


def test_zones_of_their_own_length_and_temperature():
    even = simple(gas_temperature=["600 K", "1300 K", "1300 K"], steps=24)
    uneven = simple(gas_temperature=["600 K", "1300 K"], zone_lengths=[1, 2], steps=24)
    a, b = (solved(document)["units.grate.heat_absorbed"] for document in (even, uneven))
    assert a == pytest.approx(b, rel=1e-4)


def test_two_layers_of_one_ore_are_one_bed():
    ore = {"CaCO3": "1 kg/s", "rock": "1 kg/s"}
    whole, halves = simple(ore, reactions=[CALCITE], cells=4), simple(ore, reactions=[CALCITE])
    halves["feeds"]["more"] = halves["feeds"]["ore"]
    halves["units"]["grate"]["inlets"] = {"solids": "ore", "lower": "more"}
    a, b = solved(whole), solved(halves)
    assert a["units.grate.conversion"] > 0.05
    for path in ("units.grate.conversion", "units.grate.loading", "streams.calcine.temperature"):
        assert a[path] == pytest.approx(b[path], rel=1e-8)


def with_gas(flow):
    document = simple({"CaCO3": "1 kg/s"}, reactions=[CALCITE], steps=2, cells=1, sizes=2)
    document["feeds"]["flue"] = {"gas": {"N2": flow, "CO2": "0.5 kg/s"}, "temperature": "500 K"}
    document["feeds"]["ore"] |= {"liquid": {"water": "1 g/s"}, "gas": {"air": "1 g/s"}}
    document["units"]["grate"]["inlets"]["gas"] = "flue"
    document["units"]["grate"]["outlets"]["spare"] = "vent"
    return document


def test_harness_with_a_gas_supply():
    result = check_unit(with_gas("5 kg/s"), "grate")
    assert result["streams.vent.gas_flow"] == pytest.approx(5.5 - result["units.grate.gas_flow"])
    assert "model_limit" in codes(result)
    assert result["units.grate.gas_margin"] > 0


def test_no_feed():
    result = solidsheet.load(simple({"rock": "0 kg/s"})).solve()
    assert result.status == "infeasible"
    assert "no solids" in result.message


def test_hearth_layer_from_the_product():
    split = {"type": "splitter", "inlet": "calcine", "outlets": ["hearth", "product"], "fraction": 0.2}
    result = solved(PELLETS, {"feeds.hearth": None, "units.split": split} | grate(**TINY))
    assert result["streams.hearth.solids_flow"] == pytest.approx(result["streams.product.solids_flow"] / 4)
    assert result["streams.product.solids.inert_ore"] == pytest.approx(59.695 / 3.6)


def test_too_little_gas():
    result = solidsheet.load(with_gas("1 kg/s")).solve()
    assert result.status == "infeasible"
    assert "supply more" in result.message


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"gas_velocity": ["1 m/s"] * 3, "gas_temperature": ["900 K"] * 2}, "one for each zone"),
        ({"conductivity": ["1 W/(m K)"] * 2}, "one for each layer"),
        ({"reactions": [CALCITE | {"gas": {"CO2": 2}}]}, "does not balance"),
        ({"reactions": [CALCITE, CALCITE]}, "only one"),
        ({"reactions": [CALCITE, CALCITE | {"reactant": "CaO"}]}, "in series"),
        ({"solids": {"rock": "1 kg/s", "water": "1 g/s"}}, "add its drying"),
        ({"tracking": {"grate_temperature": "310 K"}}, "above the feed's temperature"),
        ({"outlets": {"solids": "a", "gas": "b", "spare": "c"}}, "go together"),
    ],
)
def test_bad_input(inputs, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(simple(**inputs))


@given(st.lists(st.floats(0, 1e3), min_size=5, max_size=5), st.integers(2, 8), st.sampled_from([0, 2]))
def test_collocation_conserves_and_stays_positive(values, count, shape):
    x, nodes = np.array(values), grain_nodes(count, shape)
    assert RADAU.weights(np.ones(2)) @ RADAU.slopes(x, 0) == pytest.approx(x[-1] - x[0], abs=1e-9)
    assert all(((left >= 0) & (left <= 1)).all() for left in decayed(np.ones(2), x, 10.0, 0))
    assert np.resize(x, count) @ nodes.laplacian @ nodes.shares == pytest.approx(0, abs=1e-4)
