"""Moving a distribution from one grid to another."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidsheet.population.grid import SizeGrid
from solidsheet.population.transfer import transferred

GRIDS = st.builds(
    lambda make, low, ratio, classes: make(low, low * ratio, classes),
    st.sampled_from([SizeGrid.linear, SizeGrid.geometric]),
    st.floats(1e-6, 1e-4),
    st.floats(2, 1e4),
    st.integers(2, 60),
)


@given(GRIDS, GRIDS, st.integers(0, 1000))
def test_mass_and_number_are_kept(source, target, seed):
    mass = np.random.default_rng(seed).random(len(source))
    for keep_number in (True, False):
        moved = transferred(mass, source, target, keep_number)
        assert moved.min() >= 0
        assert moved.sum() == pytest.approx(mass.sum(), rel=1e-13)
    mass *= source.volumes * (target.diameters[0] <= source.diameters) * (source.diameters <= target.diameters[-1])
    number = (transferred(mass, source, target) / target.volumes).sum()
    assert number == pytest.approx((mass / source.volumes).sum(), rel=1e-7)


def test_merging_classes_adds_them():
    fine, mass = SizeGrid.linear(0, 1, 12), np.arange(12.0)
    np.testing.assert_allclose(transferred(mass, fine, fine.resampled(4), False), mass.reshape(4, 3).sum(axis=1))


def test_refining_leaves_no_gaps():
    coarse = SizeGrid.linear(1e-3, 2e-3, 10)
    moved = transferred(np.ones(10), coarse, coarse.resampled(50))
    np.testing.assert_allclose(moved[1:-1], 0.2, rtol=0.01)
