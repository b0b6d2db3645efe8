"""The furnace and the gas properties.

The furnace is compared with the short-cut for natural gas of Todes et al. (1973), chapter 7, at the air flows
of its examples 1 and 3. Enthalpies are from the NIST-JANAF tables, and the properties of air and steam from the
reference equations of Lemmon and Jacobsen (2004) and IAPWS.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError
from solidsheet.population.grid import SizeGrid
from solidsheet.properties import gas
from solidsheet.properties.materials import Materials
from solidsheet.properties.stream import Stream
from solidsheet.properties.windows import operating_window, outside_window
from solidsheet.unit_models.laws import combustion

MATERIALS = Materials()
DUSTY = {"solids": {"urea": "0.1 kg/s"}, "size": normal("1 mm", "0.2 mm"), "gas": {"air": "1 kg/s", "water": "10 g/s"}}


def stream(temperature, **flows):
    return Stream(SizeGrid.linear(0, 1, 2), MATERIALS, gas=flows, temperature=temperature)


def furnace(air="1 kg/s", dilution=None, **table):
    feeds = {"air": {"gas": {"air": air}}} | ({"dilution": dilution} if dilution else {})
    unit = {"type": "furnace", "inlets": {name: name for name in feeds}, "outlet": "flue", **table}
    return case(grid("2 mm", 8), feeds, {"unit": unit})


def heater(feed=DUSTY, **table):
    return case(
        grid("2 mm", 8), {"feed": feed}, {"unit": {"type": "heater", "inlet": "feed", "outlet": "out", **table}}
    )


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


def test_heating_values(compare):
    per_volume = combustion.heating_value(MATERIALS, "natural_gas", "gas") / MATERIALS["natural_gas"].moles(1.0)
    compare("natural gas", "LHV, kcal/Nm3", per_volume / gas.NORMAL_VOLUME / 4186.8, between=(8400, 8500))
    assert combustion.heating_value(MATERIALS, "fuel_oil", "liquid") == pytest.approx(40.5e6, rel=1e-3)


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
        (furnace(outlet_temperature="0 degC"), "above the outlet temperature"),
        (heater(duty="-10 MW"), "below 100 K"),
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
    ("document", "text"),
    [
        (furnace("0.1 kg/s", DUSTY, outlet_temperature="700 degC"), "burner"),
        (furnace(outlet_temperature="1700 degC"), "dissociation"),
        (heater(outlet_temperature="5 degC"), "dew point"),
        (heater(outlet_temperature="150 degC"), "melting point"),
        (heater({"liquid": {"water": "1 kg/s"}}, outlet_temperature="120 degC"), "boiling point"),
    ],
)
def test_warnings(document, text):
    assert any(text in warning for warning in solved(document).warnings)


def test_heater():
    air = 0.995 * (100 - 20) + 0.93e-4 * (100**2 - 20**2)
    duty = 1e3 * (air + (0.01 * 1.88 + 0.1 * 1.55) * 80)
    assert check_unit(heater(outlet_temperature="100 degC"))["units.unit.duty"] == pytest.approx(duty)
    result = check_unit(heater(duty=f"{duty} W", pressure_drop="325 Pa"))
    assert result["streams.out.temperature"] == pytest.approx(373.15)
    assert result["streams.out.pressure"] == pytest.approx(101000)


@given(st.lists(st.floats(0, 20), min_size=4, max_size=4), st.floats(0.1, 20))
def test_combustion_keeps_mass(counts, carbon):
    formula = f"C{carbon:.4f}" + "".join(f"{element}{n:.4f}" for element, n in zip("HONS", counts, strict=True))
    materials = Materials({"fuel": {"formula": formula, "gas": {"heat_capacity": "1 kJ/(kg K)"}}})
    assert sum(combustion.products(materials, "fuel").values()) == pytest.approx(1, rel=1e-12)


@given(st.floats(1e-6, 1e3), st.floats(0, 10), st.floats(200, 3000))
def test_split_air_keeps_everything(air, oxygen, temperature):
    whole = stream(temperature, air=air, O2=oxygen)
    split = gas.split_air(whole)
    assert set(split.gas) == {"N2", "O2", "Ar"}
    assert split.gas_flow == pytest.approx(whole.gas_flow, rel=1e-13)
    assert split.enthalpy() == pytest.approx(whole.enthalpy(), rel=1e-12, abs=1e-8 * whole.gas_flow)
    assert gas.molar_flow(split) == pytest.approx(gas.molar_flow(whole), rel=1e-4)
    assert gas.viscosity(split) == pytest.approx(gas.viscosity(whole), rel=0.02)


@pytest.mark.parametrize(
    ("name", "enthalpies"),
    [
        ("N2", (21.463, 56.137)),
        ("O2", (22.703, 59.175)),
        ("CO2", (33.397, 91.439)),
        ("SO2", (34.428, 91.250)),
        ("Ar", (14.589, 35.375)),
    ],
)
def test_gas_enthalpies(name, enthalpies, compare):
    for temperature, expected in zip((1000, 2000), enthalpies, strict=True):
        ours = MATERIALS[name].phase("gas").sensible_heat(temperature) / MATERIALS[name].moles(1e3)
        compare(name, f"H({temperature} K) - H(298 K), kJ/mol", ours, expected, rel=0.015)


@pytest.mark.parametrize(
    ("name", "temperature", "density", "viscosity", "conductivity", "tolerance"),
    [
        ("air", 300, 1.177, 18.54, 26.38, 0.02),
        ("air", 600, 0.5881, 30.77, 46.01, 0.02),
        ("water", 500, 0.4409, 17.30, 36.04, 0.06),
    ],
)
def test_transport(name, temperature, density, viscosity, conductivity, tolerance, compare):
    pure, label = stream(temperature, **{name: 1.0}), f"{name} at {temperature} K"
    compare(label, "density, kg/m3", gas.density(pure), density, rel=0.005)
    compare(label, "viscosity, µPa s", 1e6 * gas.viscosity(pure), viscosity, rel=tolerance)
    compare(label, "conductivity, mW/(m K)", 1e3 * gas.conductivity(pure), conductivity, rel=tolerance)


@pytest.mark.parametrize(
    ("name", "viscosities"), [("Ar", {300: 22.7, 400: 28.6, 600: 38.8}), ("water", {400: 13.4, 600: 21.4})]
)
def test_viscosity_against_the_crc_handbook(name, viscosities, compare):
    for temperature, expected in viscosities.items():
        ours = 1e6 * gas.viscosity(stream(temperature, **{name: 1.0}))
        compare(f"{name} at {temperature} K", "viscosity, µPa s", ours, expected, rel=0.03)


def test_saturation():
    vapour = gas.saturation_flow(stream(323.15, air=1.0))
    assert vapour == pytest.approx(0.622 * 12352 / (101325 - 12352), rel=0.005)
    saturated = stream(323.15, air=1.0, water=vapour)
    assert gas.relative_humidity(saturated) == pytest.approx(1)
    assert gas.dew_point(saturated.but(temperature=400)) == pytest.approx(323.15)


def test_no_gas_counts_as_air():
    for measure in (gas.density, gas.viscosity, gas.conductivity, gas.specific_heat):
        assert measure(stream(350, water=np.float64(0))) == pytest.approx(measure(stream(350, air=1.0)))


@pytest.mark.parametrize("name", ["ZnSO4", "Na2SO4", "MgCl2", "CaCl2", "urea"])
def test_windows(name):
    low, high = operating_window(MATERIALS[name])["bed_temperature"]
    assert not outside_window(MATERIALS[name], {"bed_temperature": high})
    assert "bed temperature" in outside_window(MATERIALS[name], {"bed_temperature": low - 1})[0]


@pytest.mark.parametrize("limits", ["3 m/s", ["3 m/s"], ["7 m/s", "2 m/s"], ["1 K", "2 K"]])
def test_bad_window(limits):
    with pytest.raises(InputError, match=r"materials\.urea\.window\.gas_velocity"):
        operating_window(Materials({"urea": {"window": {"gas_velocity": limits}}})["urea"])
