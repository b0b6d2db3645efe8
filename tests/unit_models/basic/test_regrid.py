"""The change of grid."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness import case, check_unit, grid, normal, solved
from solidsheet.population.grid import SizeGrid
from solidsheet.population.transfer import transferred

GRIDS = st.builds(
    lambda make, low, ratio, classes: make(low, low * ratio, classes),
    st.sampled_from([SizeGrid.linear, SizeGrid.geometric]),
    st.floats(1e-6, 1e-4),
    st.floats(2, 1e4),
    st.integers(2, 60),
)


def regrid(other, classes=20, **table):
    feed = {
        "solids": {"urea": "1 kg/s", "water": "10 g/s"},
        "size": normal("1 mm", "0.15 mm"),
        "gas": {"air": "1 kg/s"},
    }
    unit = {"type": "regrid", "inlet": "feed", "outlet": "out", "grid": "other", **table}
    return case(grid("2 mm", classes), {"feed": feed}, {"unit": unit}, grids={"other": other})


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


def test_unit():
    result = check_unit(regrid(grid("3 mm", 30, "0.02 mm", "geometric")))
    assert result["units.unit.number_ratio"] == pytest.approx(1, rel=1e-8)
    assert result["streams.out.moisture"] == pytest.approx(0.01)
    assert not result.warnings


def test_sizes_converge():
    errors = [
        solved(regrid(grid("3 mm", classes, "0.1 mm", "geometric"), classes))["streams.out.d43"] / 1e-3 - 1
        for classes in (40, 80)
    ]
    assert abs(errors[1]) < min(0.002, abs(errors[0]) / 3)


def test_mass_outside_is_kept_and_reported():
    result = solved(regrid(grid("1 mm", 10)))
    assert result["units.unit.outside_share"] == pytest.approx(0.5, rel=1e-6)
    assert any("50.0% of the mass lies outside" in warning for warning in result.warnings)
