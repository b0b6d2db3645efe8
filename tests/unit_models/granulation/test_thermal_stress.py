"""Thermal stress in granules.

The references are the figures of Todes et al. (1973), chapter 2, and values computed from its model.
"""

import numpy as np
import pytest

from harness import REFERENCE
from solidsheet.unit_models.granulation import thermal_stress


def test_the_depth_of_the_swings(compare):
    frequency, diffusivity = np.pi / 2, 3.472e-7
    depth, largest = (
        f(frequency, diffusivity) for f in (thermal_stress.penetration_depth, thermal_stress.largest_radius)
    )
    compare("a swing every 4 s", "penetration depth, mm", 1e3 * depth, 0.46, rel=0.03, origin="printed")
    compare("a swing every 4 s", "largest radius, mm", 1e3 * largest, 2.3, rel=0.03, origin="printed")


def test_the_stress_factor(compare):
    table = REFERENCE / "granulation_thermal_stress.csv"
    omega, exact, interpolated = np.loadtxt(table, delimiter=",", skiprows=2).T
    compare(
        "stress at the surface",
        "largest error of |F|",
        np.abs(thermal_stress.stress_factor(omega) - exact).max(),
        0,
        abs=1e-5,
    )
    error = np.abs(thermal_stress.stress_factor_interpolated(omega) - interpolated).max()
    compare("stress at the surface", "largest error of its interpolation", error, 0, abs=1e-5)
    assert thermal_stress.stress_factor(1e-9) == pytest.approx(1e-9 / 15)
    assert thermal_stress.stress_amplitude(1e12, 90, 1e10, 3e-5, 0.25) == pytest.approx(3.6e7, rel=1e-5)
