"""The furnace.

It is compared with the short-cut for natural gas of Todes et al. (1973), chapter 7, at the air flows of its
examples 1 and 3.
"""

import pytest
from warning_codes import codes

import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError

DUSTY = {"solids": {"urea": "0.1 kg/s"}, "size": normal("1 mm", "0.2 mm"), "gas": {"air": "1 kg/s", "water": "10 g/s"}}


def furnace(air="1 kg/s", dilution=None, **table):
    feeds = {"air": {"gas": {"air": air}}} | ({"dilution": dilution} if dilution else {})
    unit = {"type": "furnace", "inlets": {name: name for name in feeds}, "outlet": "flue", **table}
    return case(grid("2 mm", 8), feeds, {"unit": unit})


@pytest.mark.parametrize(
    ("name", "air", "degrees", "fuel", "ratio"),
    [("example 1", 2693, 300, 31.80, 9.011), ("example 3", 17881, 900, 700.1, 2.717)],
)
def test_short_cut(name, air, degrees, fuel, ratio, compare):
    """The short-cut counts heat from 0 degC, with one mean heat capacity."""
    document = furnace(f"{air} Nm3/h", outlet_temperature=f"{degrees} degC", efficiency=0.97)
    result = solved(document, {"feeds.air.temperature": "0 degC"})
    compare(name, "fuel, Nm3/h", 3600 * result["units.unit.fuel_volume"], fuel, rel=0.02)
    compare(name, "air ratio", result["units.unit.air_ratio"], ratio, rel=0.02)
    assert result["units.unit.excess_air"] == pytest.approx(result["units.unit.air_ratio"] - 1)
    assert result["units.unit.heat_loss"] == pytest.approx(0.03 * result["units.unit.fuel_heat"])
    assert not result.warnings


def test_fuel_flow_and_temperature_are_inverses():
    design = check_unit(furnace(dilution=DUSTY, fuel="fuel_oil", outlet_temperature="700 degC", efficiency=0.9))
    flow = design["units.unit.fuel_flow"]
    rating = check_unit(furnace(dilution=DUSTY, fuel="fuel_oil", fuel_flow=f"{flow!r} kg/s", efficiency=0.9))
    assert rating["streams.flue.temperature"] == pytest.approx(973.15)
    assert rating["streams.flue.total_flow"] == pytest.approx(2.11 + flow)
    assert rating["streams.flue.gas.SO2"] == pytest.approx(2 * 0.015 * flow, rel=0.01)


def test_idle_furnace():
    result = solidsheet.load(furnace("0 kg/s", outlet_temperature="700 degC")).solve()
    assert result.status == "solved"
    assert result["units.unit.fuel_flow"] == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize("air", [1e-5, 1e4])
def test_fuel_scales_with_air(air):
    flows = [solved(furnace(f"{n} kg/s", outlet_temperature="700 degC"))["units.unit.fuel_flow"] for n in (1, air)]
    assert flows[1] == pytest.approx(air * flows[0], rel=1e-6)


@pytest.mark.parametrize("phase", ["solid", "liquid", "gas"])
def test_own_fuel(phase):
    own = {"formula": "C", phase: {"heat_capacity": "700 J/(kg K)"}}
    result = solved(furnace(fuel="char", fuel_flow="12.011 g/s") | {"materials": {"char": own}})
    assert result["units.unit.fuel_heat"] == pytest.approx(393.5e3)
    assert result["streams.flue.gas.CO2"] == pytest.approx(0.044009)


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (furnace(fuel_flow="0.07 kg/s"), "too little air"),
        (furnace(fuel_flow="5 kg/s"), "too little air"),
        (furnace(outlet_temperature="2500 degC"), "too little air"),
        (furnace(outlet_temperature="3500 degC", efficiency=0.05), "no flame"),
        (furnace(outlet_temperature="0 degC"), "above the outlet temperature"),
    ],
)
def test_impossible(document, reason):
    result = solidsheet.load(document).solve()
    assert result.status == "infeasible"
    assert reason in result.message


@pytest.mark.parametrize(
    ("fuel", "cause"), [("water", "does not burn"), ("CO2", "does not burn"), ("CaCl2", "formula")]
)
def test_not_a_fuel(fuel, cause):
    with pytest.raises(InputError, match=cause):
        solidsheet.load(furnace(fuel=fuel, fuel_flow="1 g/s"))


@pytest.mark.parametrize(
    ("document", "code"),
    [
        (furnace("0.1 kg/s", DUSTY, outlet_temperature="700 degC"), "operating_limit"),
        (furnace(outlet_temperature="1700 degC"), "model_limit"),
    ],
)
def test_warnings(document, code):
    assert code in codes(solved(document))


def test_the_flue_s_temperature_by_hand():
    """12.011 g/s of carbon burn in oxygen, and all gases are given one heat capacity."""
    materials = {name: {"gas": {"heat_capacity": "1 kJ/(kg K)"}} for name in ("O2", "CO2", "Ar")}
    materials["char"] = {"formula": "C", "solid": {"heat_capacity": "700 J/(kg K)"}}
    document = furnace(dilution={"gas": {"Ar": "0.5 kg/s"}, "temperature": "125 degC"}, fuel="char")
    document["feeds"]["air"] = {"gas": {"O2": "0.1 kg/s"}, "temperature": "225 degC"}
    document["units"]["unit"] |= {"fuel_flow": "12.011 g/s", "efficiency": 0.8}
    result = solved(document | {"materials": materials})
    assert result["streams.flue.temperature"] == pytest.approx(298.15 + (20 + 50 + 0.8 * 393.5) / 0.612011)
    assert result["units.unit.air_ratio"] == pytest.approx(100 / 31.998)


@pytest.mark.parametrize("ratio", [1, 3])
def test_the_air_margin_is_zero_at_a_ratio_of_one(ratio):
    document = furnace(fuel_flow="10 g/s") | {
        "specify": {"free": ["units.unit.fuel_flow"], "fix": {"units.unit.air_ratio": ratio}}
    }
    assert solved(document)["units.unit.air_margin"] == pytest.approx(2 * (ratio - 1) / (ratio + 1), abs=1e-4)
