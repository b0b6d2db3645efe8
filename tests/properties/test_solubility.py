"""Solubility curves.

The references are reprints of the customary handbook tables, which data/tables/solubility.toml names. None is the
original measurement.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.environ import Var, value

from solidsheet.data.errors import InputError
from solidsheet.properties.materials import Materials
from solidsheet.properties.solubility import solubility

SHIPPED = ("NaCl", "K2SO4", "KNO3", "KCl", "Na2SO4", "Na2SO4_10H2O", "ZnSO4", "ZnSO4_7H2O", "ZnSO4_H2O")
TWO_POINTS = {"temperatures": ["0 degC", "40 degC"], "per_water": ["25 %", "100 %"]}


def own(table, name="KNO3", **keywords):
    return solubility(Materials({name: {"solubility": table}}), name, **keywords)


@pytest.mark.parametrize(
    ("name", "celsius", "per_water"),
    [
        ("KNO3", 20, 0.316),
        ("KNO3", 60, 1.10),
        ("NaCl", 20, 0.359),
        ("NaCl", 100, 0.392),
        ("K2SO4", 25, 0.120),
        ("K2SO4", 100, 0.241),
        ("KCl", 30, 0.370),
        ("KCl", 90, 0.540),
        ("Na2SO4_10H2O", 20, 0.194),
        ("Na2SO4", 60, 0.453),
        ("ZnSO4_H2O", 99, 0.605),
        ("ZnSO4_7H2O", 20, 0.544),
    ],
)
def test_handbook_values(compare, name, celsius, per_water):
    ours = solubility(Materials(), name).saturation(273.15 + celsius)
    compare(name, f"mass fraction at {celsius} degC", ours, per_water / (1 + per_water), abs=0.006, origin="printed")


@given(st.sampled_from(SHIPPED), st.floats(200, 500))
def test_curves_are_smooth_fractions_in_numbers_and_expressions(name, temperature):
    curve, variable = solubility(Materials(), name), Var(initialize=temperature)
    variable.construct()
    assert 0 < curve.saturation(temperature) < 1
    assert value(curve.saturation(variable)) == pytest.approx(curve.saturation(temperature), rel=1e-12)
    for knot in curve.knots:
        below, above = np.diff(curve.saturation(knot + np.array([-1e-5, 0, 1e-5]))) / 1e-5
        assert below == pytest.approx(above, abs=1e-6)


def test_own_table_inline_and_from_a_file(tmp_path):
    (tmp_path / "lab.csv").write_text("Temperature [°C];mass_fraction [%]\n40;50,0\n0;20,0\n", "utf-8")
    (tmp_path / "book.csv").write_text("temperature [K],per_water\n273.15,0.25\n313.15,1\n", "utf-8")
    for curve in (own(TWO_POINTS), *(own({"file": name}, folder=tmp_path) for name in ("lab.csv", "book.csv"))):
        assert curve.saturation(293.15) == pytest.approx(1 / 3)


def test_between_points_the_logarithm_of_salt_per_water_is_a_cubic():
    """Its steps are 1, 2 and 1 times ln 2, so both inner slopes are 4/3. A quarter into the second, it is 1 + 7/16."""
    curve = own({"temperatures": [f"{t} degC" for t in (0, 20, 40, 60)], "per_water": [0.1, 0.2, 0.8, 1.6]})
    per_water = 0.1 * 2 ** (1 + 7 / 16)
    assert curve.saturation(298.15) == pytest.approx(per_water / (1 + per_water))


def test_beyond_its_range_a_curve_is_straight_in_that_logarithm():
    assert own(TWO_POINTS).saturation(np.array([253.15, 333.15])) == pytest.approx([1 / 9, 2 / 3])
    # 0.2 at 10 degC with a slope of 0.006/K, and 0.5 at 40 degC with 0.014/K.
    curve = own({"polynomial": [0.46 / 3, 0.01 / 3, 0.0004 / 3], "range": ["10 degC", "40 degC"]})
    per_water = np.array([0.25 * np.exp(-10 * 0.006 / 0.16), np.exp(10 * 0.014 / 0.25)])
    assert curve.saturation(np.array([273.15, 323.15])) == pytest.approx(per_water / (1 + per_water))


def test_a_liquor_cannot_be_richer_than_its_hydrate():
    with pytest.raises(InputError, match=r"holds 44\.1% of Na2SO4"):
        own(TWO_POINTS, "Na2SO4_10H2O")


def test_warnings():
    assert not solubility(Materials(), "KNO3").warnings(273.15, 373.15, crystallizing=True)
    assert "extrapolated to 50 degC" in solubility(Materials(), "ZnSO4_7H2O").warnings(300, 323.15)[0]
    glauber = solubility(Materials(), "Na2SO4")
    assert "hydrate" in glauber.warnings(293.15, crystallizing=True)[0]
    assert not glauber.warnings(293.15) + glauber.warnings(333.15, crystallizing=True)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({}, "exactly one of"),
        (TWO_POINTS | {"per_water": [1]}, "as many values"),
        (TWO_POINTS | {"temperatures": ["1 degC", "1 degC"]}, "two values at"),
        (TWO_POINTS | {"temperatures": [0, 40]}, "temperatures"),
        (TWO_POINTS | {"solute": "KCl"}, "water of crystallization"),
        ({"temperatures": ["0 degC", "9 degC"], "mass_fractions": [20, 30]}, "percentage"),
        ({"polynomial": [0.1, 0.1], "range": ["0 degC", "50 degC"]}, "between 0 and 1"),
        ({"polynomial": [0.1], "range": ["50 degC", "0 degC"]}, "the lowest and the highest"),
        ({"polynomial": [0.1]}, "range: is missing"),
        (TWO_POINTS | {"mass_fractions": [0.2, 0.5]}, "one of mass_fractions and per_water"),
        ({"file": "absent.csv"}, "absent.csv"),
    ],
)
def test_bad_tables(table, cause):
    with pytest.raises(InputError, match=cause):
        own(table)


@pytest.mark.parametrize("kelvin", [293.15, 303.15, 313.15])
def test_potassium_sulphate_follows_the_line_of_moraes_et_al(kelvin, compare):
    ours, line = (
        solubility(Materials(), "K2SO4").saturation(kelvin),
        -686.2686 + 3.579165 * kelvin - 0.00292874 * kelvin**2,
    )
    compare("K2SO4", f"g per kg of water at {kelvin} K", 1e3 * ours / (1 - ours), line, rel=0.01, origin="printed")
