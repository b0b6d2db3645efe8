"""Particles of known sizes, put on a grid."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidsheet.population import cohorts
from solidsheet.population.grid import SizeGrid


@given(st.lists(st.floats(0.02, 1), min_size=2, max_size=20), st.floats(-0.3, 1.2), st.integers(0, 99))
def test_cohorts_keep_their_mass_and_mean_size(widths, shift, seed):
    classes = SizeGrid(np.cumsum([0, *widths]))
    masses, sizes = np.random.default_rng(seed).random(len(classes)), classes.diameters + max(shift, 0)
    found = cohorts.on_grid(classes, sizes, masses)
    assert found.min() > -1e-9
    assert found.sum() == pytest.approx(masses.sum())
    assert found @ classes.diameters == pytest.approx(masses @ np.minimum(sizes, classes.diameters[-1]))
    np.testing.assert_allclose(cohorts.grown_by(classes, max(shift, 0), masses), found, atol=1e-7)
