"""One effect, against its balances worked by hand."""

import pytest

import solidsheet
from harness import check_unit, solved
from solidsheet.properties.materials import Materials

MATERIALS = Materials()
BRINE = {"liquid": {"NaCl": "0.5 kg/s", "water": "4.5 kg/s"}, "temperature": "60 degC"}
LIVE = {"steam_pressure": "200 kPa", "pressure": "20 kPa"}


def effect(liquor=BRINE, steam=None, **keys):
    feeds = {"liquor": liquor} | ({"steam": steam} if steam else {})
    outlets = {"liquor": "strong", "vapour": "vapour"} | ({"condensate": "condensate"} if steam else {})
    unit = {"type": "evaporator", "inlets": {name: name for name in feeds}, "outlets": outlets} | keys
    return {"format": 1, "feeds": feeds, "units": {"unit": unit}}


def steam(flow):
    return {"gas": {"water": f"{flow} kg/s"}, "pressure": "200 kPa", "temperature": "120.3 degC"}


def latent_heat(name, temperature):
    return MATERIALS[name].phase("gas").enthalpy(temperature) - MATERIALS[name].phase("liquid").enthalpy(temperature)


def test_every_specification_gives_one_state():
    units = {"conductance": "W/K", "steam_flow": "kg/s", "heat_duty": "W", "evaporation": "kg/s", "concentration": ""}
    first = check_unit(effect(**LIVE, conductance="100 kW/K", heat_loss="50 kW"))
    state = {name: first[f"units.unit.{name}"] for name in (*units, "pressure")}
    boiling = f"{first['units.unit.temperature']!r} K"
    for name in units:
        keys = {name: f"{state[name]!r} {units[name]}", "temperature": boiling, "heat_loss": "50 kW"}
        result = solved(effect(steam_pressure="200 kPa", **keys))
        assert {key: result[f"units.unit.{key}"] for key in state} == pytest.approx(state, rel=1e-7)
    assert not first.warnings


def test_ethanol_is_boiled_down_by_steam():
    """A feed at its boiling point, so that all the heat is latent."""
    a, b, c = MATERIALS["ethanol"].antoine
    boils = b / (a - 10.0) - c + 2
    tincture = {"liquid": {"ethanol": "1 kg/s", "urea": "0.02 kg/s"}, "temperature": f"{boils} K"}
    keys = {"pressure": "22026.4658 Pa", "boiling_point_rise": "2 K", "heat_loss": "10 kW"}
    outlets = {"liquor": "strong", "vapour": "vapour", "condensate": "drain"}
    result = check_unit(effect(tincture, steam_pressure="1 atm", conductance="5 kW/K", outlets=outlets, **keys))
    duty = 5e3 * (373.165 - boils)
    assert result["streams.vapour.gas.ethanol"] == pytest.approx((duty - 1e4) / latent_heat("ethanol", boils), rel=1e-4)
    assert result["streams.drain.liquid.water"] == pytest.approx(duty / latent_heat("water", 373.165), rel=1e-4)


def test_two_solvents_boil_as_in_a_flash():
    feed = {"liquid": {"ethanol": "1 kg/s", "acetone": "1 kg/s", "urea": "0.01 kg/s"}}
    keys = {"pressure": "50 kPa", "heat_duty": "700 kW"}
    document = effect(feed, **keys)
    result = check_unit(document)
    drum = {"type": "flash", "inlet": "liquor", "outlets": {"liquid": "strong", "vapour": "vapour"}, **keys}
    other = solved(document | {"units": {"unit": drum}})
    for path in ("gas.ethanol", "gas.acetone", "temperature"):
        assert result[f"streams.vapour.{path}"] == pytest.approx(other[f"streams.vapour.{path}"])


def test_a_given_flow_of_steam_sizes_the_chest_or_is_throttled_or_blows_through():
    design = solved(effect(steam=steam(2), pressure="20 kPa"))
    conductance, chest = design["units.unit.conductance"], design["units.unit.steam_temperature"]
    assert design["units.unit.heat_duty"] == pytest.approx(2 * latent_heat("water", chest), rel=1e-4)
    large = solved(effect(steam=steam(2), pressure="20 kPa", conductance=f"{2 * conductance} W/K"))
    assert large["units.unit.steam_flow"] == pytest.approx(2) and large["units.unit.steam_pressure"] < 1e5
    assert not design.warnings and "throttled from 200 kPa" in large.warnings[0]
    small = check_unit(effect(steam=steam(4), pressure="20 kPa", conductance=f"{conductance} W/K"))
    assert small["units.unit.evaporation"] == pytest.approx(design["units.unit.evaporation"])
    assert small["streams.condensate.gas_flow"] == pytest.approx(2, rel=1e-3)
    assert "50.0% of that blows through" in small.warnings[0]


def test_it_warns_above_saturation():
    (warning,) = solved(effect(**LIVE, concentration=0.275)).warnings
    assert (warning.code, warning.place) == ("supersaturated_liquor", "units.unit")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"steam_pressure": "20 kPa", "conductance": "1 kW/K"}, "no driving force is left"),
        ({"steam_pressure": "20 kPa", "evaporation": "1 kg/s"}, "no driving force is left"),
        ({"conductance": "1 MW/K"}, "boils dry"),
        ({"evaporation": "4.6 kg/s"}, "boils dry"),
        ({"heat_duty": "1 kW"}, "too little to boil it"),
        ({"concentration": 0.05}, "stronger than asked"),
    ],
)
def test_a_duty_that_cannot_be_met_is_a_verdict(keys, words):
    result = solidsheet.load(effect(**LIVE | keys)).solve()
    assert result.status == "infeasible" and words in result.message


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (effect(steam_pressure="2 bar", conductance="1 kW/K"), "give one of temperature, pressure; or lead its vapour"),
        (effect(pressure="1 bar", conductance="1 kW/K"), "steam_pressure"),
        (effect(**LIVE, conductance="1 kW/K", evaporation="1 kg/s"), "too many specifications"),
        (effect(steam=steam(1), **LIVE), "steam_pressure.*only with no inlets.steam"),
        (effect(steam=BRINE, pressure="1 bar"), "inlets.steam.*no vapour"),
        (effect(steam=steam(1), pressure="1 bar", outlets={"liquor": "a", "vapour": "b"}), "outlets.condensate"),
        (effect({"liquid": {"urea": "1 kg/s"}}, **LIVE, evaporation="1 kg/s"), "nothing that can boil"),
        (effect(**LIVE, concentration=20), "between 0 and 1"),
    ],
)
def test_bad_input(document, words):
    with pytest.raises(solidsheet.InputError, match=words):
        solidsheet.load(document)
