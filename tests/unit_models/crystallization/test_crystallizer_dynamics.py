"""The stirred crystallizer in time.

The references solve its moment equations (Kafarov and Glebov 1991, eq. 6.653).
"""

import numpy as np
from scipy.integrate import solve_ivp

import solidsheet

SPHERE, TAU = 2109 * np.pi / 6, 3600
CAPACITY, JACKET = 800 * 4190 + 450 * 950, 6000 / 2


def slopes(_, state, coolant):
    """Of mu_0 to mu_3 and the temperature in degC. All the salt, solid or dissolved, stays at 450 kg/m3."""
    *moments, t = state
    magma = SPHERE * moments[3]
    excess = (450 - magma) / (1250 - magma) - (0.1128 + 6.135e-3 * t + 3.083e-5 * t**2 - 3.289e-7 * t**3)
    gains = np.array([5e6 * excess**2 * magma, *(k * 1e-5 * excess * moments[k - 1] for k in (1, 2, 3))])
    warming = (40 - t) / TAU + (345e3 * SPHERE * gains[3] - JACKET * (t - coolant)) / CAPACITY
    return np.append(gains - np.array(moments) / TAU, warming)


def run(start, coolant, times):
    return solve_ivp(slopes, (0, times[-1]), start, "LSODA", times, args=(coolant,), rtol=1e-10, atol=1e-12).y


def test_step_in_the_coolant(compare):
    times = [600, 1800, 3600, 7200, 14400]
    steady = run([3.6e8, 1.5e5, 120, 0.14, 21.5], 10, [60 * TAU])[:, -1]
    expected = run(steady, 5, times)
    step = {"path": "units.crystallizer.jacket_temperature", "to": "5 degC", "at": "0 s"}
    paths = [f"units.crystallizer.{name}" for name in ("number_density", "magma_density", "temperature")]
    result = solidsheet.load("kno3_crystallizer").transient(until=times[-1], times=times, changes=[step], record=paths)
    assert result.ok, result.message
    series = result.study_tables["time_series"].set_index("time [s]").loc[times]
    number, magma, temperature = (series.filter(like=path).to_numpy()[:, 0] for path in paths)
    compare("C1, coolant 5 K colder", "mu_0 after 1 h, 1/m3", number[2], expected[0, 2], rel=0.005)
    compare("C1, coolant 5 K colder", "magma density after 1 h, kg/m3", magma[2], SPHERE * expected[3, 2], rel=0.001)
    np.testing.assert_allclose(number, expected[0], rtol=0.005)
    np.testing.assert_allclose(temperature - 273.15, expected[4], atol=0.005)


def test_leading_eigenvalue_on_a_long_grid(compare):
    steady = run([3.6e8, 1.5e5, 120, 0.14, 21.5], 10, [60 * TAU])[:, -1]
    columns = [(slopes(0, steady + h, 10) - slopes(0, steady - h, 10)) / (2 * h.sum()) for h in np.diag(1e-6 * steady)]
    expected = max(np.linalg.eigvals(np.transpose(columns)), key=lambda s: s.real)
    result = solidsheet.load("kno3_crystallizer", {"grid.max": "20 mm"}, 200).stability()
    real, imaginary = result.study_tables["eigenvalues"].iloc[0, :2]
    compare("C1, grid to 50 G tau", "leading eigenvalue's real part, 1/s", real, expected.real, rel=0.005)
    compare("C1, grid to 50 G tau", "its imaginary part, 1/s", abs(imaginary), abs(expected.imag), rel=0.005)
