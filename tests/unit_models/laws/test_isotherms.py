"""The sorption isotherms, against their formulas by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidsheet.unit_models.laws.isotherms import activity


@pytest.mark.parametrize(
    ("model", "exponent", "expected"),
    [
        ("henderson", 0.5, 1 - np.exp(-2)),
        ("henderson", 1.5, 1 - np.exp(-8)),
        ("oswin", 0.5, 2 / 3),
        ("oswin", 1.5, 8 / 9),
    ],
)
def test_activity_at_four_times_the_moisture_scale(model, exponent, expected):
    assert activity({"model": model, "moisture": 0.05, "exponent": exponent}, 0.2) == pytest.approx(expected)


@given(st.sampled_from(["henderson", "oswin"]), st.floats(0.3, 10), st.floats(0, 10))
def test_activity_rises_from_zero_and_stays_below_saturation(model, exponent, moisture):
    table = {"model": model, "moisture": 0.5, "exponent": exponent}
    dry, moist, wetter = activity(table, np.array([0, moisture, moisture + 0.1]))
    assert 0 == dry <= moist <= wetter <= 1
