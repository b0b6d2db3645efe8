import numpy as np
import pytest
from scipy import stats

from solidsheet.data.errors import InputError
from solidsheet.studies.fitting.tracer import closed_peclet, closed_variance, pulse_moments, step_moments

TIME = np.append(0, np.geomspace(0.01, 1500, 2000))


def test_pulse():
    result = pulse_moments(300 * np.arange(8), [0, 3, 5, 5, 4, 2, 1, 0])
    found = (result.mean, result.dimensionless_variance, result.cells, result.peclet)
    assert found == pytest.approx((900, 0.211111, 4.7368, 8.3377), rel=1e-4)
    assert result.warnings == ()


def test_three_cells_on_an_uneven_grid():
    cells = stats.gamma(3, scale=20)
    for result in (pulse_moments(TIME, 7 * cells.pdf(TIME)), step_moments(TIME, cells.cdf(TIME))):
        assert (result.mean, result.cells) == pytest.approx((60, 3), rel=1e-4)


def test_a_ramp_is_a_uniform_distribution():
    result = step_moments([2, 5, 8], [0, 0.5, 1])
    assert (result.mean, result.variance) == pytest.approx((5, 6**2 / 12))


def test_dispersion():
    assert closed_variance(5) == pytest.approx(0.320539, rel=1e-5)
    for peclet in (0, 1e-5, 0.1, 30, 1e6):
        assert closed_peclet(closed_variance(peclet)) == pytest.approx(peclet, rel=1e-6)


def test_doubtful_curves():
    assert "too low" in pulse_moments([0, 1, 2, 3], [0, 4, 3, 2]).warnings[0]
    wide = pulse_moments(TIME, np.exp(-TIME) + 0.01 * np.exp(-TIME / 50))
    assert wide.peclet is None and "bypass" in wide.warnings[0]
    with pytest.raises(InputError, match="no area"):
        pulse_moments([0, 1, 2], [0, 0, 0])
    with pytest.raises(InputError, match="repeated"):
        pulse_moments([0, 1, 1], [0, 1, 0])
