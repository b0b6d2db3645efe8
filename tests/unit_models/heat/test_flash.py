"""The flash, against separate calculations: ethanol with constant heat capacities, and brine with IAPWS-95."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import solidsheet
from harness import check_unit, grid, normal, solved
from solidsheet.population.grid import NoGrid
from solidsheet.properties.materials import Materials
from solidsheet.properties.stream import Stream
from solidsheet.unit_models.laws.vapour_liquid import VapourLiquid

MATERIALS = Materials()
ETHANOL = {
    "formula": "C2H6O",
    "antoine": [23.8012, 3795.17, -42.232],
    "liquid": {"heat_capacity": "2440 J/(kg K)"},
    "gas": {"heat_capacity": "1420 J/(kg K)", "formation_enthalpy": "920 kJ/kg"},
}
BRINE = {"liquid": {"NaCl": "2 kg/s", "water": "8 kg/s"}, "temperature": "110 degC", "pressure": "2 bar"}
NITROGEN = {"gas": {"N2": "1 kg/s"}, "temperature": "80 degC"}
HOT_AIR = {"gas": {"air": "2 kg/s"}, "temperature": "200 degC"}
SIZE = normal("1 mm", "0.2 mm")


def flash(*feeds, sections=None, **keys):
    feeds = {f"fed{number}": feed for number, feed in enumerate(feeds)}
    unit = {"type": "flash", "inlets": list(feeds), "outlets": {"vapour": "vapour", "liquid": "liquid"}, **keys}
    has_solids = "size" in keys or any("solids" in feed for feed in feeds.values())
    sections = (sections or {}) | ({"grid": grid("3 mm", 6)} if has_solids else {})
    return {"format": 1, "feeds": feeds, "units": {"unit": unit}, **sections}


def saturation(name, temperature):
    return MATERIALS[name].vapour_pressure(temperature)


def test_ethanol_in_nitrogen(compare):
    def spirit(flow):
        return flash(NITROGEN, {"liquid": {"spirit": flow}}, sections={"materials": {"spirit": ETHANOL}})

    wet, dry, name = check_unit(spirit("0.5 kg/s")), solved(spirit("0.02 kg/s")), "Ethanol in nitrogen"
    compare(name, "saturated, degC", wet["units.unit.temperature"] - 273.15, 15.80, abs=0.1)
    compare(name, "evaporated, kg/s", wet["units.unit.evaporation"], 0.07699, rel=0.005)
    compare(name, "with no liquid left, degC", dry["units.unit.temperature"] - 273.15, 61.06, abs=0.1)
    assert dry["streams.liquid.total_flow"] == pytest.approx(0, abs=1e-15)
    assert not wet.warnings + dry.warnings


def test_brine(compare):
    result, name = check_unit(flash(BRINE, pressure="20 kPa")), "Brine flashed to 20 kPa"
    compare(name, "temperature, degC", result["units.unit.temperature"] - 273.15, 64.35, abs=0.1)
    compare(name, "boiling point rise, K", result["units.unit.boiling_point_rise"], 4.29, abs=0.1)
    compare(name, "vapour, kg/s", result["streams.vapour.gas_flow"], 0.688, rel=0.01)
    assert not result.warnings


@pytest.mark.parametrize("feeds", [[BRINE], [NITROGEN, {"liquid": {"ethanol": "3 kg/s", "methanol": "1 kg/s"}}]])
def test_any_two_specifications_give_one_state(feeds):
    units = {"temperature": "K", "pressure": "Pa", "heat_duty": "W", "vapour_fraction": ""}
    first = solved(flash(*feeds, pressure="40 kPa", heat_duty="300 kW"))
    state = {name: first[f"units.unit.{name}"] for name in units}
    for pair in [(a, b) for a in units for b in units if a < b]:
        result = solved(flash(*feeds, **{name: f"{state[name]!r} {units[name]}" for name in pair}))
        assert {name: result[f"units.unit.{name}"] for name in units} == pytest.approx(state, rel=1e-6), pair


def test_three_solvents_divide_as_rachford_and_rice_say():
    moles = {"acetone": 3.0, "ethanol": 2.0, "toluene": 5.0}
    z, k = np.array(list(moles.values())) / 10, np.array([saturation(name, 355.0) / 101325 for name in moles])
    share = brentq(lambda v: z @ ((k - 1) / (1 + v * (k - 1))), 0, 1)
    feed = {"liquid": {name: f"{flow} mol/s" for name, flow in moles.items()}}
    result = check_unit(flash(feed, temperature="355 K"))
    assert result["units.unit.vapour_fraction"] == pytest.approx(share)
    vapour = [MATERIALS[name].moles(result[f"streams.vapour.gas.{name}"]) for name in moles]
    assert vapour == pytest.approx(10 * share * k * z / (1 + share * (k - 1)))
    bubble, dew = (solved(flash(feed, temperature="355 K", vapour_fraction=v))["units.unit.pressure"] for v in (0, 1))
    assert (bubble, dew) == pytest.approx((101325 * (z @ k), 101325 / (z @ (1 / k))))


def test_one_phase_passes_at_its_own_pressure_and_so_does_nothing():
    liquid = solved(flash(BRINE))
    assert (liquid["units.unit.evaporation"], liquid["streams.liquid.pressure"]) == (0, 2e5)
    assert solved(flash(NITROGEN))["streams.vapour.temperature"] == pytest.approx(353.15)
    empty = {"liquid": {"water": "0 kg/s", "ethanol": "0 kg/s", "NaCl": "0 kg/s"}, "gas": {"air": "0 kg/s"}}
    assert not solved(flash(empty)).warnings


def test_a_brine_that_dries_up_leaves_its_salt_as_solids():
    spray = {"liquid": {"NaCl": "0.01 kg/s", "water": "0.05 kg/s"}}
    sand = {"solids": {"SiO2": "0.1 kg/s"}, "size": SIZE}
    for result in (solved(flash(HOT_AIR, spray, size=SIZE)), check_unit(flash(HOT_AIR, spray, sand))):
        assert result["streams.liquid.solids.NaCl"] == pytest.approx(0.01)
        assert result["streams.liquid.liquid_flow"] == pytest.approx(0, abs=1e-12)
        assert not result.warnings
    assert "give a `size`" in solved(flash(HOT_AIR, spray)).warnings[0]
    few = sand | {"solids": {"SiO2": "0.01 kg/s"}}
    assert "50% of the solids come out" in solved(flash(HOT_AIR, spray, few)).warnings[0]


def test_free_liquid_evaporates_before_moisture_and_that_stops_at_the_isotherm():
    cake = {"solids": {"SiO2": "1 kg/s", "water": "0.05 kg/s"}, "size": SIZE}
    wet = solved(flash(HOT_AIR, cake | {"liquid": {"water": "0.2 kg/s"}}))
    assert wet["streams.liquid.solids.water"] == pytest.approx(0.05)
    assert wet["streams.liquid.liquid.water"] == pytest.approx(0.2 - wet["units.unit.evaporation"])
    assert solved(flash(HOT_AIR, cake))["streams.liquid.solids.water"] == pytest.approx(0, abs=1e-12)
    bound = check_unit(flash(HOT_AIR, cake, isotherm={"model": "oswin", "moisture": 0.1}))
    vapour, air = (MATERIALS[name].moles(bound[f"streams.vapour.gas.{name}"]) for name in ("water", "air"))
    humidity = vapour / (vapour + air) * 101325 / saturation("water", bound["units.unit.temperature"])
    assert bound["streams.liquid.solids.water"] == pytest.approx(0.1 * humidity / (1 - humidity), rel=1e-4)


def test_a_contactor_transfers_its_share():
    water = {"liquid": {"water": "1 kg/s"}}
    whole, part = solved(flash(HOT_AIR, water)), check_unit(flash(HOT_AIR, water, efficiency=0.7))
    assert part["units.unit.evaporation"] == pytest.approx(0.7 * whole["units.unit.evaporation"])
    assert part["units.unit.temperature"] > whole["units.unit.temperature"]


@pytest.mark.parametrize(
    ("keys", "words"), [({"vapour_fraction": 0.99}, "no state with two phases"), ({"heat_duty": "1e12 W"}, "4000 K")]
)
def test_a_state_out_of_reach_is_a_verdict(keys, words):
    result = solidsheet.load(flash(BRINE, **keys)).solve()
    assert result.status == "infeasible" and words in result.message


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pressure": "1 bar", "temperature": "300 K", "heat_duty": "0 W"}, "keep two"),
        ({"vapour_fraction": 1.2}, "between 0 and 1"),
        ({"temperature": "300 K", "efficiency": 0.5}, "efficiency"),
        ({"isotherm": {"model": "oswin", "moisture": 0.1}}, "only to solids"),
    ],
)
def test_bad_input(keys, words):
    with pytest.raises(solidsheet.InputError, match=words):
        solidsheet.load(flash(BRINE, **keys))


def test_a_solvent_without_a_vapour_pressure_names_the_key():
    own = {"materials": {"spirit": {key: item for key, item in ETHANOL.items() if key != "antoine"}}}
    with pytest.raises(solidsheet.InputError, match=r"antoine to \[materials.spirit\]"):
        solidsheet.load(flash({"liquid": {"spirit": "1 kg/s"}}, sections=own))


FLOWS = st.one_of(st.just(0.0), st.floats(1e-3, 10))


@given(FLOWS, FLOWS, FLOWS, FLOWS, st.floats(280, 420), st.floats(5e3, 5e5))
def test_the_step_conserves_and_leaves_no_phase_beyond_saturation(water, ethanol, salt, air, temperature, pressure):
    liquid = {"water": water, "ethanol": ethanol, "NaCl": salt / 50}
    stream = Stream(NoGrid(), MATERIALS, liquid=liquid, gas={"air": air}, temperature=temperature)
    step = VapourLiquid(stream)
    share, found = step.with_enthalpy(stream.enthalpy(), pressure)
    both = step.at(share, found, pressure)
    assert both.enthalpy() == pytest.approx(stream.enthalpy(), rel=1e-8, abs=1e-3)
    assert min(*both.liquid.values(), *both.gas.values()) >= -1e-12
    assert step.residual(share, found, pressure) == pytest.approx(0, abs=1e-6)
    moles = {name: MATERIALS[name].moles(flow) for name, flow in both.gas.items()}
    for name in ("water", "ethanol"):
        assert both.liquid[name] + both.gas[name] == pytest.approx(liquid[name])
        assert moles[name] * pressure <= 1.00001 * saturation(name, found) * sum(moles.values())
