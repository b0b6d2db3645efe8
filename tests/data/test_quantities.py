import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidsheet import InputError
from solidsheet.data.quantities import show, to_si
from solidsheet.properties import Materials
from solidsheet.properties.elements import molar_mass, parse_formula


@pytest.mark.parametrize(
    ("text", "si", "expected"),
    [
        ("2.2 mm", "m", 2.2e-3),
        ("2,2 mm", "m", 2.2e-3),
        ("0,125mm", "m", 1.25e-4),
        ("40 µm", "m", 4e-5),
        ("40 μm", "m", 4e-5),
        ("40 um", "m", 4e-5),
        ("10 t/h", "kg/s", 10 / 3.6),
        ("140 degC", "K", 413.15),
        ("-10 °C", "K", 263.15),
        ("212 degF", "K", 373.15),
        ("237.17 kWh/t", "J/kg", 853812),
        ("780 kcal/kg", "J/kg", 3265704),
        ("320 mmH2O", "Pa", 3138.128),
        ("4 m2", "m2", 4),
        ("4 m^2", "m2", 4),
        ("500 L", "m3", 0.5),
        ("1.32 g/cm³", "kg/m3", 1320),
        ("1800 kg/(m2 h)", "kg/(m2 s)", 0.5),
        ("1.55 kJ/(kg degC)", "J/(kg K)", 1550),
        ("2.2 1/h", "1/s", 2.2 / 3600),
        ("2.2 /h", "1/s", 2.2 / 3600),
        ("1e-3 Pa s", "Pa s", 1e-3),
        ("3600 Nm3/h", "mol/s", 44.615),
        ("14 %", "", 0.14),
        ("0,5", "", 0.5),
    ],
)
def test_units(text, si, expected):
    assert to_si(text, si) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (2.5, "unit is missing"),
        ("2.5", "unit is missing"),
        ("2.5 kg", "wrong kind"),
        ("2.5 mmm", "unknown unit"),
        ("1,500 mm", "could be 1.500 or 1500"),
        ("1 500 mm", "cannot read"),
        ("1.2.3 mm", "cannot read"),
        ("1e999 mm", "finite"),
        ("nan mm", "cannot read"),
        ("2 m**9**9**9", "cannot read"),
        ("2 __import__('os')", "cannot read"),
        (True, "expected a quantity"),
        (["2 mm"], "expected a quantity"),
    ],
)
def test_bad_quantities(raw, cause):
    with pytest.raises(InputError, match=cause):
        to_si(raw, "m")


def test_a_difference_of_temperatures_has_no_offset():
    assert to_si("5 degC", "K", difference=True) == 5


@given(st.floats(1e-9, 1e9), st.sampled_from(["m", "kg/s", "W", "J/kg", "Pa", "m/s", "s", "m2", ""]))
def test_what_is_shown_reads_back(number, si):
    assert to_si(show(number, si), si) == pytest.approx(number, rel=1e-3)


@given(st.text(max_size=12))
def test_any_text_is_a_number_or_an_input_error(text):
    try:
        assert isinstance(to_si(f"1 {text}", "m"), float)
    except InputError as error:
        assert error.cause


@pytest.mark.parametrize(("formula", "grams"), [("H2O", 18.015), ("(NH4)2SO4", 132.13), ("ZnSO4*7H2O", 287.54)])
def test_molar_masses(formula, grams):
    assert 1e3 * molar_mass(parse_formula(formula)) == pytest.approx(grams, abs=0.01)


def test_every_shipped_material_reads_and_has_a_source():
    assert all(material.source for material in Materials().values())


def test_water_evaporates_with_the_heat_of_the_steam_tables():
    water = Materials()["water"]
    for celsius, latent, pressure in ((20, 2453.5e3, 2339), (60, 2357.7e3, 19946), (100, 2256.4e3, 101418)):
        at = celsius + 273.15
        assert water.phase("gas").enthalpy(at) - water.phase("liquid").enthalpy(at) == pytest.approx(latent, rel=0.01)
        assert water.vapour_pressure(at) == pytest.approx(pressure, rel=0.015)
