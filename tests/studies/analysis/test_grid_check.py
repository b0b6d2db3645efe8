"""Error estimates of `--check-grid`.

The reference is the true error on a coarse grid: our value less the closed form. The estimate needs a grid that
resolves the feeds, with classes narrower than their standard deviation.
"""

import numpy as np
import pytest
from scipy import stats

import solidsheet
from harness import case, grid, normal


def test_a_mixed_bed_against_its_moments(compare):
    """Seeds with a normal number distribution grow by L, the root of a cubic in their moments."""
    m1, m2, m3 = (stats.norm(1.0, 0.2).moment(k) for k in (1, 2, 3))
    length = max(np.roots([6, 6 * m1, 3 * m2, -4 * m3]).real)
    second = m2 + 2 * m1 * length + 2 * length**2
    d32 = 5 * m3 / second
    feeds = {
        "seeds": {"solids": {"urea": "1 kg/s"}, "size": normal("1 mm", "0.2 mm", basis="number")},
        "spray": {"liquid": {"urea": "4 kg/s"}},
    }
    ports = {"inlets": {"solids": "seeds", "spray": "spray"}, "outlets": {"solids": "product", "gas": "gas"}}
    bed = {"type": "granulator", "holdup": "500 kg", "temperature": "300 K", **ports}
    result = solidsheet.load(case(grid("12 mm", 80), feeds, {"bed": bed})).check_grid()
    exact = {
        "streams.product.number_mean": 1e-3 * (m1 + length),
        "streams.product.d32": 1e-3 * d32,
        "units.bed.growth_rate": 1e-3 * length * 5 / 500,
    }
    for path, true in exact.items():
        estimate = result.extra["grid_check"]["figures"][path]["error"]
        compare(
            "mixed bed, 80 classes", f"relative error of {path}", estimate / true, result[path] / true - 1, rel=0.15
        )


def test_the_suggested_grid_meets_the_tolerance():
    check = solidsheet.load("urea_loop", classes=50).check_grid(tolerance=2e-3).extra["grid_check"]
    assert check["classes"] == [50, 100, 200]
    assert check["figures"]["streams.product.solids_flow"]["error"] == 0
    finer = solidsheet.load("urea_loop", classes=check["suggested_classes"]).solve()
    assert finer["streams.recycle.solids_flow"] == pytest.approx(0.02845, rel=2e-3)


def test_a_result_without_a_solution_says_that_it_was_not_checked():
    result = solidsheet.load("urea_loop", {"units.mill.power": "10 W"}, classes=20).check_grid()
    assert "not checked" in result.warnings[-1]
