"""Activities of liquors. The brine's figures are those of PHREEQC's `pitzer.dat`; the rest are closed forms."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidsheet import InputError
from solidsheet.properties.activity import Liquor
from solidsheet.properties.materials import Materials
from solidsheet.properties.solutes import law_of

DISSOLVED = {"liquid": {"heat_capacity": "1.5 kJ/(kg K)"}}
TABLE = {"mass_fractions": [0.2, 0.4, 0.6], "boiling_point_rise": ["0.3 K", "1 degC", "3 K"]}


def law(liquid, own=None, **keys):
    return Liquor(Materials(own), liquid, **keys)


def saturated(degrees):
    share = 0.2628 + 6.275e-5 * degrees + 1.084e-6 * degrees**2
    return {"NaCl": share, "water": 1 - share}


def test_saturated_brine(compare):
    brine = law(saturated(25))
    activity = brine.activities(saturated(25), 298.15)["water"]
    compare("Saturated brine", "activity of water at 25 degC", activity, 0.7525, abs=0.0033)
    boils = brine.boiling_temperature(saturated(108.6), 101325) - 273.15
    compare("Saturated brine", "boiling point, degC", boils, 108.6, abs=0.1)
    assert not brine.warnings(saturated(25), 298.15)


def test_raoult_counts_solutes():
    liquid = {"urea": 60.056e-3, "ethanol": 2 * 46.069e-3, "methanol": 32.042e-3}
    assert law(liquid).activities(liquid, 320.0) == pytest.approx({"ethanol": 0.5, "methanol": 0.25}, rel=1e-4)


@pytest.mark.parametrize(("formula", "ions"), [("KNO3", 2), ("(NH4)2SO4", 3), ("Al2(SO4)3", 5), ("NaOH", 2)])
def test_a_salt_is_known_by_its_formula_and_warns_above_one_molal(formula, ions):
    own = {"salt": {"formula": formula, **DISSOLVED}}
    for molality in (0.9, 1.1):
        liquid = {"salt": molality * Materials(own)["salt"].molar_mass, "water": 1.0}
        liquor = law(liquid, own)
        assert liquor.activities(liquid, 350.0)["water"] == pytest.approx(math.exp(-0.018015 * ions * molality))
        assert [warning.code for warning in liquor.warnings(liquid, 350.0)] == ["model_limit"] * (molality > 1)


def test_a_given_osmotic_coefficient():
    own = {"KNO3": {"activity": {"osmotic_coefficient": [0.9, -0.1]}}}
    liquid = {"KNO3": 2 * 0.101102, "water": 1.0}
    assert law(liquid, own).activities(liquid, 350.0)["water"] == pytest.approx(math.exp(-0.018015 * 0.7 * 4))
    assert not law(liquid, own).warnings(liquid, 350.0)


def test_a_tabulated_rise_passes_through_its_points_and_a_given_one_replaces_it():
    own = {"sugar": {"activity": TABLE, **DISSOLVED}}
    liquid, pure = {"sugar": 0.4, "water": 0.6}, law(["water"]).boiling_temperature({"water": 1.0}, 2e4)
    assert law(liquid, own).boiling_temperature(liquid, 2e4) == pytest.approx(pure + 1)
    assert law(liquid, own, rise=7.0).boiling_temperature(liquid, 2e4) == pytest.approx(pure + 7)
    assert "known up to 60.0%" in law(liquid, own).warnings({"sugar": 0.7, "water": 0.3}, 350.0)[0]


def test_water_with_an_organic_solvent_warns():
    liquid = {"ethanol": 1.0, "water": 1.0}
    assert "mix ideally" in law(liquid).warnings(liquid, 350.0)[0]


@given(st.floats(0, 0.3), st.floats(0, 0.3), st.floats(1e-3, 0.1), st.floats(275, 420), st.floats(1e-6, 1e6))
def test_more_solute_lowers_the_activity_at_any_scale(salt, urea, more, temperature, scale):
    liquid = {"NaCl": salt, "urea": urea, "water": 1.0}
    liquor = law(liquid)
    before = liquor.activities(liquid, temperature)["water"]
    for name in ("NaCl", "urea"):
        stronger = {key: scale * (flow + more * (key == name)) for key, flow in liquid.items()}
        assert 0 < liquor.activities(stronger, temperature)["water"] < before <= 1


def test_a_solute_of_unknown_effect_names_the_keys():
    with pytest.raises(InputError, match=r"molar_mass to \[materials.sugar\], or give a boiling_point_rise"):
        law(["sugar", "water"], {"sugar": DISSOLVED})


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"ion": 2}, "ions"),
        ({"ions": 0}, "above zero"),
        ({"osmotic_coefficient": -1}, "above zero"),
        ({"range": ["50 degC"]}, "lowest and the highest"),
        (TABLE | {"ions": 2}, "ions"),
        (TABLE | {"mass_fractions": [20, 40, 60]}, "percentage"),
        (TABLE | {"mass_fractions": [0.2]}, "but 3 values"),
        (TABLE | {"mass_fractions": [0.6, 0.4, 0.2]}, "cannot fall"),
    ],
)
def test_a_bad_table_is_refused(table, words):
    with pytest.raises(InputError, match=rf"materials.sugar.activity.*{words}"):
        law_of(Materials({"sugar": {"activity": table, **DISSOLVED}})["sugar"])
