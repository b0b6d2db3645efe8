"""The fluidized bed roaster as a calciner: decomposition against an equilibrium pressure, and fuel burnt in the bed.

The references are the shrinking core after Levenspiel (1999, chapters 25 and 26) with the driving force of the
equilibrium pressure, in closed form or from a separate calculation. The kinetics are typical values, so these check
the equations and not a plant.
"""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import gamma
from warning_codes import codes

import solidsheet
from harness import INPUTS, case, check_unit, grid, solved

R, UNIT = 8.314462618, "units.calciner"
#: The heat capacities with which the fired calciner's references were worked out.
CAPACITIES = {
    "air": [944.1941, 0.186],
    "N2": [984.1651716195466, 0.1511479845351979, 2.0989430523308035e-5],
    "O2": [838.065, 0.310309, -6.84588e-5],
    "CO2": [551.931, 1.18741, -6.12142e-4, 1.10779e-7],
    "water": [1880.0],
}
PINNED = {f"materials.{name}.gas.heat_capacity": capacity for name, capacity in CAPACITIES.items()}
PINNED["materials.water.gas.formation_enthalpy"] = "-13422.75 kJ/kg"
PREHEATED = {
    "feeds.stone.temperature": "700 degC",
    "feeds.air.temperature": "500 degC",
    f"{UNIT}.temperature": "840 degC",
}
NO_RATIO = {"specify": None}
STONE = "feeds.stone.solids.CaCO3"


def silcox(celsius):
    return 4.137e7 * 101325 * np.exp(-20474 / (celsius + 273.15))


def heated(celsius=850, gas=None, solids=None, **table):
    """Stone of 1 mm in a bed that is heated from outside, by default in so much gas that it keeps its 10 % of CO2."""
    feeds = {
        "stone": {"solids": solids or {"CaCO3": "1 mol/s"}, "size": {"law": "one_size", "diameter": "1 mm"}},
        "air": {"gas": gas or {"N2": "9e6 mol/s", "CO2": "1e6 mol/s"}},
    }
    unit = {"type": "fluid_bed_roaster", "temperature": f"{celsius} degC", "withdrawal_rate": "2e-3 1/s"}
    unit |= {"inlets": {"solids": "stone", "gas": "air"}, "outlets": {"solids": "lime", "gas": "flue"}}
    unit["reactions"] = [{"equation": "CaCO3 -> CaO + CO2", "rate_constant": "0.005 m/s"}]
    return case(grid("1.25 mm", 5, "0.75 mm"), feeds, {"calciner": unit | table})


def burnout(celsius, pressure):
    """s, of that stone."""
    return 2710 / 0.100086 * 5e-4 * R * (celsius + 273.15) / (0.005 * (silcox(celsius) - pressure))


def in_mixed_flow(q):
    return 3 / q - 6 / q**2 + 6 * (1 - np.exp(-q)) / q**3


@pytest.mark.parametrize(
    ("name", "changes", "conversion", "miss", "figures"),
    [
        ("Fired calciner", {}, 0.9649, 0.003, (0.5696, 9.242e6, 19.08e3)),
        ("Fired calciner, preheated", PREHEATED, 0.6257, 0.005, (0.1843, 4.610e6, 27.55e3)),
    ],
)
def test_the_fired_calciner(compare, name, changes, conversion, miss, figures):
    result = solved("fired_calciner", PINNED | changes)
    compare(name, "conversion", result[f"{UNIT}.conversion"], conversion, abs=miss)
    labels = {"fuel_flow": "fuel, kg/s", "heat_consumption": "J/kg of lime", "partial_pressure": "CO2, Pa"}
    for (key, label), expected in zip(labels.items(), figures, strict=True):
        compare(name, label, result[f"{UNIT}.{key}"], expected, rel=0.01)
    assert result.warnings == []


def test_every_mixing_has_the_same_driving_force(compare):
    time = burnout(850, 10132.5)
    spread = quad(lambda z: 3 * z**2 * gamma.sf(time * (1 - z), 3, scale=500 / 3), 0, 1)[0]
    for mixing, expected in (
        ({"model": "mixed"}, in_mixed_flow(time / 500)),
        ({"model": "plug"}, 1 - (1 - 500 / time) ** 3),
        ({"model": "dispersion", "peclet": 5000}, 1 - (1 - 500 / time) ** 3),
        ({"model": "cells", "cells": 3}, spread),
        ({"model": "backflow", "cells": 3, "backflow": 0}, spread),
    ):
        conversion = solved(heated(mixing=mixing))[f"{UNIT}.conversion"]
        compare("Decomposition", f"conversion, mixing {mixing['model']}", conversion, expected, abs=1e-3)


def test_dust_has_less_time_and_the_released_gas_lifts_it():
    table = {"model": "table", "sizes": ["1 mm"], "constants": ["3e-3 1/s"]}
    result = solved(heated(elutriation=table))
    assert result[f"{UNIT}.conversion"] == pytest.approx(in_mixed_flow(burnout(850, 10132.5) * 5e-3), rel=1e-4)
    assert result["streams.flue.solids.CaO"] / result["streams.lime.solids.CaO"] == pytest.approx(1.5)
    result = solved(heated(950, {"N2": "1 mol/s"}, area="0.05 m2", elutriation={"model": "geldart"}))
    moles = 1 + result[f"{UNIT}.conversion"]
    assert result[f"{UNIT}.gas_velocity"] == pytest.approx(moles * R * 1223.15 / 101325 / 0.05)


def test_a_long_stay_ends_at_equilibrium():
    result = solved(heated(800, {"N2": "2 mol/s"}, withdrawal_rate="1e-6 1/s"))
    assert result[f"{UNIT}.conversion"] == pytest.approx(2 * silcox(800) / (101325 - silcox(800)), rel=3e-3)
    assert codes(result) == ["operating_limit"]


@pytest.mark.parametrize("celsius", [25, 885, 910])
def test_with_no_gas_it_decomposes_above_one_atmosphere(celsius):
    result = solved(heated(celsius, {"N2": "0 mol/s"}))
    expected = in_mixed_flow(burnout(celsius, 101325) / 500) if celsius > 894 else 0
    assert result[f"{UNIT}.conversion"] == pytest.approx(expected, abs=1e-4)


def test_the_heat_of_the_reaction(compare):
    reaction = {"equation": "CaCO3 -> CaO + CO2", "rate_constant": "1 m/s"}
    document = heated(
        25, {"N2": "1 mol/s"}, reactions=[reaction | {"equilibrium": {"factor": "9 atm", "slope": "0 K"}}]
    )
    result = solved(document, {f"feeds.{name}.temperature": "25 degC" for name in ("stone", "air")})
    heat = -result[f"{UNIT}.cooling_duty"] / result["streams.lime.solids.CaO"]
    compare("Decomposition", "J/kg of lime at 25 degC", heat, 3.20e6, rel=2e-3)
    assert result.warnings == []


def test_two_gases_act_by_their_product():
    """Soda from its bicarbonate. The gases act as 2 sqrt(p_CO2 p_water), which is 0.4 atm, and b is 1."""
    reaction = {"equation": "2 bicarbonate -> Na2CO3 + CO2 + water", "rate_constant": "1e-3 m/s"}
    reaction["equilibrium"] = {"factor": "1 atm", "slope": "0 K"}
    gas = {"N2": "5e6 mol/s", "CO2": "4e6 mol/s", "water": "1e6 mol/s"}
    document = heated(150, gas, {"bicarbonate": "1 mol/s"}, reactions=[reaction])
    solid = {"density": "2200 kg/m3", "heat_capacity": "1040 J/(kg K)", "formation_enthalpy": "-950.8 kJ/mol"}
    result = solved(
        document, {"materials.bicarbonate": {"formula": "NaHCO3", "solid": solid}, "feeds.air.temperature": "150 degC"}
    )
    time = 2200 / 0.084006 * 5e-4 * R * 423.15 / (1e-3 * 0.6 * 101325)
    assert result[f"{UNIT}.conversion"] == pytest.approx(in_mixed_flow(time / 500), rel=1e-4)


def test_any_two_of_fuel_temperature_and_duty_give_the_third():
    plant = solidsheet.load("fired_calciner", NO_RATIO)
    fuel = plant.solve()[f"{UNIT}.fuel_flow"]
    for key, expected in (("temperature", 1223.15), ("cooling_duty", 3e5)):
        result = solved("fired_calciner", NO_RATIO | {f"{UNIT}.{key}": None, f"{UNIT}.fuel_flow": f"{fuel} kg/s"})
        assert result[f"{UNIT}.{key}"] == pytest.approx(expected, rel=1e-6)


def test_fuel_in_the_bed_is_fuel_in_a_furnace_before_it():
    inside = solved("fired_calciner", NO_RATIO | {f"{UNIT}.fuel": "fuel_oil"})
    burner = {"type": "furnace", "inlets": {"air": "air"}, "outlet": "hot", "fuel": "fuel_oil"}
    burner["fuel_flow"] = f"{inside[f'{UNIT}.fuel_flow']} kg/s"
    changes = {f"{UNIT}.fuel": None, f"{UNIT}.temperature": None, f"{UNIT}.inlets.gas": "hot", "units.burner": burner}
    outside = solved("fired_calciner", NO_RATIO | changes)
    assert outside[f"{UNIT}.temperature"] == pytest.approx(1223.15)
    assert outside["units.burner.air_ratio"] == pytest.approx(inside[f"{UNIT}.air_ratio"])
    assert outside["streams.flue.gas.SO2"] == pytest.approx(inside["streams.flue.gas.SO2"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"feeds.air.gas.air": "5 kg/s"}, "too little air"),
        ({"feeds.air.gas.air": "0 kg/s"}, "too little air"),
        ({f"{UNIT}.cooling_duty": None, f"{UNIT}.fuel_flow": "1 kg/s"}, "too little air"),
        ({f"{UNIT}.cooling_duty": "-50 MW"}, "without any fuel"),
    ],
)
def test_a_fire_that_cannot_be_says_why(changes, words):
    result = solidsheet.load("fired_calciner", NO_RATIO | changes).solve()
    assert (result.status, words in result.message) == ("infeasible", True)


@pytest.mark.parametrize(("celsius", "words"), [(740, "may not burn completely"), (1050, "holds from 600 degC")])
def test_outside_its_ranges_it_warns(celsius, words):
    result = solved(
        "fired_calciner", NO_RATIO | {f"{UNIT}.temperature": f"{celsius} degC", "feeds.air.gas.air": "15 kg/s"}
    )
    assert [words in warning for warning in result.warnings if warning.code == "model_limit"] == [True]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fuel_flow": "1 kg/s"}, "only with fuel"),
        ({"fuel": "natural_gas"}, "give two of temperature, cooling_duty, fuel_flow"),
        ({"fuel": "natural_gas", "fuel_flow": "1 kg/s", "cooling_duty": "0 W"}, "keep two"),
        ({"fuel": "CaO", "cooling_duty": "0 W"}, "to be a fuel"),
        ({"reactions": [{"equation": "MgCO3 -> MgO + CO2", "rate_constant": "1 m/s"}]}, "'MgCO3'.*equilibrium = "),
        ({"reactions": [{"equation": "CaCO3 -> CaO + CO2", "equilibrium": {"factor": "1 atm"}}]}, "slope: is missing"),
        ({"reactions": [{"equation": "CaCO3 -> CaO + CO2", "rate_constant": "1 m/s"}] * 2}, "no second reaction"),
        (
            {"reactions": [{"equation": "CaO + CO2 -> CaCO3", "equilibrium": {"factor": "1 atm", "slope": "0 K"}}]},
            "only a decomposition",
        ),
    ],
)
def test_bad_input_is_refused(changes, words):
    with pytest.raises(solidsheet.InputError, match=words):
        solidsheet.load(heated(**changes))


def test_lime_in_too_much_carbon_dioxide_is_warned_of_once():
    """At 10 kPa of CO2 the equilibrium lies at 762 degC."""
    mixture = {"CaCO3": "1 mol/s", "CaO": "1 mol/s"}
    (warning,) = (w for w in solved(heated(750, solids=mixture)).warnings if "recarbonation" in w)
    assert (warning.place, warning.grave) == (UNIT, True)
    assert not any("recarbonation" in w for w in solved(heated(775, solids=mixture)).warnings)


@pytest.mark.parametrize(("celsius", "places"), [(750, ["streams.cooled"]), (775, [])])
def test_the_audit_finds_lime_that_is_cooled_in_its_gas(celsius, places):
    dusty = {"solids": {"CaO": "0.1 kg/s"}, "gas": {"N2": "90 mol/s", "CO2": "10 mol/s"}, "temperature": "900 degC"}
    units = {
        "cooler": {"type": "heater", "inlet": "dusty", "outlet": "cooled", "outlet_temperature": f"{celsius} degC"},
        "bags": {"type": "filter", "inlet": "cooled", "outlets": {"dust": "dust", "gas": "stack"}, "efficiency": 0.9},
    }
    feeds = {"dusty": dusty | {"size": {"law": "one_size", "diameter": "1 mm"}}}
    result = solved(case(grid("1.25 mm", 5, "0.75 mm"), feeds, units))
    assert [warning.place for warning in result.warnings if "recarbonation" in warning] == places


def test_a_carbonator_needs_no_warning():
    reactions = [{"equation": "CaO + CO2 -> CaCO3", "rate_constant": "0.005 m/s"}]
    assert solved(heated(650, solids={"CaO": "1 mol/s"}, reactions=reactions)).warnings == []


def test_a_wall_keeps_lime_from_the_gas():
    wall = {"type": "heat_exchanger", "inlets": {"hot": "lime", "cold": "coolant"}, "conductance": "1 kW/K"}
    wall["outlets"] = {"hot": "cool_lime", "cold": "warm"}
    assert solved(heated(), {"units.wall": wall, "feeds.coolant": {"gas": {"CO2": "1 kg/s"}}}).warnings == []


def test_the_harness():
    document = heated(900, {"air": "0.25 kg/s"}, fuel="fuel_oil", cooling_duty="1 kW", ash_diffusivity="2e-5 m2/s")
    document["units"]["calciner"] |= {"area": "0.3 m2", "elutriation": {"model": "geldart"}}
    assert check_unit(document, "calciner")[f"{UNIT}.air_ratio"] > 1


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {f"{UNIT}.mixing": {"model": "plug"}, f"{UNIT}.temperature": "840 degC"},
        {
            f"{UNIT}.holdup": None,
            f"{UNIT}.withdrawal_rate": "1e-3 1/s",
            f"{UNIT}.temperature": None,
            f"{UNIT}.fuel_flow": "0.5 kg/s",
        },
    ],
    ids=["held", "plug", "drained"],
)
def test_a_transient_goes_through_a_pause_in_the_feed(changes):
    """A held bed burns the stone that it has and sinks by its CO2. A drained one empties. Both come back."""
    plant = solidsheet.load("fired_calciner", changes)
    before, paths = plant.solve(), [f"{UNIT}.bed_mass", f"{UNIT}.conversion"]
    steps = [{"path": STONE, "at": 0, "to": "0 t/h"}, {"path": STONE, "at": 40000, "to": "20 t/h"}]
    result = plant.transient(times=[0, 30000, 80000], changes=steps, record=paths)
    assert result.status == "solved", result.message
    assert "imbalance" not in codes(result)
    found = result.extra["transient"]
    paused = found["series"][paths[0]][list(found["time"]).index(30000)]
    stone = before["streams.lime.solids.CaCO3"] / before["streams.lime.solids_flow"]
    held = f"{UNIT}.holdup" not in changes
    assert paused == pytest.approx(held * 3000 * (1 - stone * 44.009 / 100.086), abs=0.5)
    assert [result[path] for path in paths] == pytest.approx([before[path] for path in paths], rel=1e-4)


def test_a_decomposition_needs_no_false_gas():
    result = solved(INPUTS / "faults/limestone_decomposition.toml", classes=10)
    assert result[f"{UNIT}.equilibrium_pressure"] == pytest.approx(silcox(950))
    assert result["streams.lime.solids.CaO"] == pytest.approx(19.4 / 3.6 * 56.077 / 100.086, rel=0.01)
