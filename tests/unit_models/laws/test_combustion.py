"""Combustion.

The natural gas is that of Todes et al. (1973), chapter 7.
"""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidsheet.properties import gas
from solidsheet.properties.materials import Materials
from solidsheet.unit_models.laws import combustion

MATERIALS = Materials()


def test_heating_values(compare):
    per_volume = combustion.heating_value(MATERIALS, "natural_gas", "gas") / MATERIALS["natural_gas"].moles(1.0)
    compare("natural gas", "LHV, kcal/Nm3", per_volume / gas.NORMAL_VOLUME / 4186.8, between=(8400, 8500))
    assert combustion.heating_value(MATERIALS, "fuel_oil", "liquid") == pytest.approx(40.5e6, rel=1e-3)


@given(st.lists(st.floats(0, 20), min_size=4, max_size=4), st.floats(0.1, 20))
def test_combustion_keeps_mass(counts, carbon):
    formula = f"C{carbon:.4f}" + "".join(f"{element}{n:.4f}" for element, n in zip("HONS", counts, strict=True))
    materials = Materials({"fuel": {"formula": formula, "gas": {"heat_capacity": "1 kJ/(kg K)"}}})
    assert sum(combustion.products(materials, "fuel").values()) == pytest.approx(1, rel=1e-12)


def test_a_fuel_s_own_oxygen_and_nitrogen():
    """CH4N2O + 1.5 O2 = CO2 + 2 H2O + N2."""
    grams = {"O2": -1.5 * 31.998, "CO2": 44.009, "water": 2 * 18.015, "N2": 28.014}
    assert combustion.products(MATERIALS, "urea") == pytest.approx({name: g / 60.056 for name, g in grams.items()})
    heat = (393.5e3 + 2 * 241.82e3 - 333.1e3) / 0.060056
    assert combustion.heating_value(MATERIALS, "urea", "solid") == pytest.approx(heat, rel=1e-5)
