import numpy as np
import pytest
from scipy import stats

from harness import REFERENCE
from solidsheet.data.errors import InputError
from solidsheet.data.measured import read_table
from solidsheet.studies.fitting.adequacy import (
    against_replicates,
    extra_terms,
    grouped_chi_square,
    lack_of_fit,
    usefulness,
)


@pytest.fixture(scope="module")
def tray():
    table = read_table(REFERENCE / "identification_tray_tracer.csv")
    measured = table.numbers("measured")
    return measured, measured - table.numbers("six_cell_model_as_printed")


@pytest.mark.parametrize(("alpha", "limit", "passed"), [(0.01, 9.580, True), (0.05, 4.568, False)])
def test_against_replicates(tray, alpha, limit, passed):
    verdict = against_replicates(tray[1], 1, [25, 18, 22, 29, 35, 23], alpha)
    assert (verdict.statistic, verdict.limit) == pytest.approx((8.4605, limit), rel=1e-3)
    assert verdict.passed is passed
    assert f"at {100 * alpha:g} %" in str(verdict)


def test_usefulness(tray):
    verdict = usefulness(*tray, 1, alpha=0.01)
    assert (verdict.statistic, verdict.limit) == pytest.approx((26.127, 3.027), rel=1e-3)
    assert verdict.passed
    assert not usefulness(tray[0], tray[0] - tray[0].mean(), 1).passed


def test_grouped_counts():
    verdict = grouped_chi_square([9, 17, 9, 3, 2], [0.215, 0.355, 0.25, 0.09, 0.04], 1, alpha=0.01)
    assert (verdict.statistic, verdict.limit) == pytest.approx((0.8707, 11.345), abs=1e-3)
    assert verdict.passed and len(verdict.warnings) == 2


def test_a_constant_lacks_fit_as_in_analysis_of_variance():
    y = np.array([1.0, 1.2, 2.1, 1.9, 3.2, 2.9])
    verdict = lack_of_fit(y - y.mean(), 1, "aabbcc")
    assert (verdict.statistic, verdict.p_value) == pytest.approx(tuple(stats.f_oneway(*y.reshape(3, 2))))
    assert not verdict.passed


def test_one_extra_term_is_the_t_test_of_a_slope():
    x, y = np.arange(5.0), np.array([1.0, 2.2, 2.7, 4.4, 4.9])
    line = stats.linregress(x, y)
    verdict = extra_terms(y - line.intercept - line.slope * x, 2, y - y.mean())
    assert verdict.p_value == pytest.approx(line.pvalue)
    assert verdict.passed


def test_unsupported_tests_say_why():
    with pytest.raises(InputError, match="repeated measurements"):
        lack_of_fit([1, 2, 3], 1, "abc")
    with pytest.raises(InputError, match="no degrees of freedom"):
        lack_of_fit([1, 2, 3], 2, "aab")
    with pytest.raises(InputError, match="not counts"):
        grouped_chi_square([0.2, 0.5, 0.3], [0.2, 0.5, 0.3], 0)
