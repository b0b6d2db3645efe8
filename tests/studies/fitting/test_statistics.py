import numpy as np
import pytest
from scipy import optimize, stats

from harness import REFERENCE
from solidsheet.data.errors import InputError
from solidsheet.data.measured import read_table
from solidsheet.studies.fitting.adequacy import lack_of_fit
from solidsheet.studies.fitting.statistics import jackknife, joint_region_limit, linearised

X = np.arange(8.0)
Y = 1 + 2 * X + np.random.default_rng(0).normal(0, 0.3, 8)
LINE = stats.linregress(X, Y)
RESIDUALS = Y - LINE.intercept - LINE.slope * X


def test_consecutive_reactions():
    table = read_table(REFERENCE / "identification_consecutive_reactions.csv")
    t, y = table.numbers("time"), table.numbers("B_over_A0")

    def fit(keep):
        def residuals(k):
            return (y - k[0] * (np.exp(-k[1] * t) - np.exp(-k[0] * t)) / (k[0] - k[1]))[keep]

        return optimize.least_squares(residuals, [0.2, 0.5], xtol=1e-14, ftol=1e-14, gtol=1e-14)

    best = fit(t > 0)
    assert [*best.x, best.fun @ best.fun] == pytest.approx([0.204002, 0.444577, 0.00738691], rel=1e-4)
    linear = linearised(best.x, best.fun, best.jac)
    assert linear.standard_errors == pytest.approx([0.008276, 0.017661], rel=1e-3)
    assert linear.correlation[0, 1] == pytest.approx(0.518, rel=1e-2)
    assert linear.warnings == []
    verdict = lack_of_fit(best.fun, 2, t)
    assert (verdict.statistic, verdict.limit) == pytest.approx((0.8438, 2.928), rel=1e-3)
    assert verdict.passed
    jack = jackknife(best.x, lambda keep: fit(keep).x, 24)
    assert jack.values == pytest.approx([0.203986, 0.444795], rel=1e-4)
    assert jack.standard_errors == pytest.approx([0.009450, 0.010132], rel=1e-3)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_straight_line_in_any_unit(unit):
    result = linearised([LINE.intercept, LINE.slope / unit], RESIDUALS, np.column_stack([X**0, X * unit]))
    assert result.standard_errors * [1, unit] == pytest.approx([LINE.intercept_stderr, LINE.stderr])
    half = 2.446912 * LINE.intercept_stderr  # Student's t for 95 % and 6 degrees of freedom
    assert result.intervals()[0] == pytest.approx([LINE.intercept - half, LINE.intercept + half])


def test_known_variance():
    result = linearised([5.0], [0.1, -0.1, 0, 0], np.ones((4, 1)) / 2, known_variance=True)
    assert result.intervals()[0] == pytest.approx([5 - 1.959964, 5 + 1.959964])


def test_undeterminable_combinations_are_named():
    jacobian = np.column_stack([X**0, X, 2 * X, 1e-17 * X**2])
    result = linearised([1, 1, 0.5, 3], RESIDUALS, jacobian, list("abcd"), scales=np.ones(4))
    assert list(result.undetermined) == [pytest.approx({"b": 1, "c": -0.5}), {"d": 1}]
    assert result.standard_errors == pytest.approx([LINE.intercept_stderr, np.inf, np.inf, np.inf])
    assert "b and c separately" in result.warnings[0] and "d: it has no effect" in result.warnings[1]


def test_strong_correlation_is_named():
    result = linearised([1e3, 2], RESIDUALS, np.column_stack([X**0, X + 100]), ["a", "b"])
    assert "hardly tell a from b" in result.warnings[0]


def test_jackknife_of_a_mean_is_the_error_of_its_group_means():
    result = jackknife([Y.mean()], lambda keep: [Y[keep].mean()], "aabbccdd")
    assert result.standard_errors == pytest.approx([stats.sem(Y.reshape(4, 2).mean(axis=1))])
    assert result.degrees_of_freedom == 3


def test_joint_region_of_one_parameter_ends_at_its_interval():
    low = stats.t.interval(0.9, 7, Y.mean(), stats.sem(Y))[0]
    assert joint_region_limit(Y - Y.mean(), 1, 0.9) == pytest.approx(np.sum((Y - low) ** 2))


def test_meaningless_input_is_refused():
    with pytest.raises(InputError, match="2 measurements leave nothing"):
        linearised([1, 2], [0, 0], np.eye(2))
    with pytest.raises(InputError, match="without group 0"):
        jackknife([1], lambda keep: [np.nan], 3)
