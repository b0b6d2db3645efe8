"""Fluidization and terminal velocities.

The references are the correlations of Wen and Yu, Haider and Levenspiel, Rowe and Todes, worked out apart from the
code. The quartz is the example of Kafarov and Glebov (1991, chapter 4), and the zinc sulphate that of Todes et al.
(1973, chapter 7).
"""

import numpy as np
import pandas as pd
import pytest

from harness import REFERENCE
from solidsheet.unit_models.laws import fluidization

AIR = (2320, 1.205, 18.15e-6)
QUARTZ = pd.read_csv(REFERENCE / "identification_settling_quartz_water.csv")


@pytest.mark.parametrize(
    ("name", "size", "expected", "tolerance"),
    [("1 mm in air", 1e-3, (0.5062, 6.650, 2.482), 1e-3), ("0.1 mm in air", 1e-4, (0.00758, 0.5358, 3.967), 2e-3)],
)
def test_velocities(name, size, expected, tolerance, compare):
    falling = fluidization.haider_levenspiel(size, *AIR)
    exponent = fluidization.rowe_exponent(fluidization.reynolds(size, falling, *AIR[1:]))
    ours = {"u_mf, m/s": fluidization.wen_yu(size, *AIR), "u_t, m/s": falling, "exponent m": exponent}
    for (quantity, number), reference in zip(ours.items(), expected, strict=True):
        compare(name, quantity, number, reference, rel=tolerance)
    assert fluidization.archimedes(size, *AIR) == pytest.approx(83208 * (size / 1e-3) ** 3, rel=1e-3)


def test_todes_velocities(compare):
    medium = (3280, 0.746, 0.746 * 34.85e-6)
    compare("zinc sulphate in hot air", "u_mf of 6 mm, m/s", fluidization.todes_minimum(6e-3, *medium), 2.810, rel=5e-3)
    compare(
        "zinc sulphate in hot air", "u_t of 0.5 mm, m/s", fluidization.todes_terminal(0.5e-3, *medium), 5.276, rel=5e-3
    )


def test_quartz_settling_in_water(compare):
    for d, expected in ((5e-5, 2.14474e-3), (5e-4, 0.0890571), (5e-3, 0.456893)):
        compare(
            "quartz in water",
            f"velocity of {1e3 * d:g} mm, m/s",
            fluidization.todes_terminal(d, 2650, 1000, 1e-3),
            expected,
            rel=1e-5,
        )
    ours = fluidization.todes_terminal(QUARTZ["d_m"].to_numpy(), 2650, 1000, 1e-3)
    np.testing.assert_allclose(ours, QUARTZ["w_single_formula_m_per_s"], rtol=1e-5)
