"""Hindered settling.

The references are table 1 of Trushin et al. (2023), and their laws worked out apart from the code.
"""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from solidsheet.unit_models.laws import settling
from solidsheet.unit_models.laws.fluidization import haider_levenspiel


def test_hindrance_of_spheres_cubes_and_cylinders(compare):
    for name, clustering, points in (
        ("spheres", 1.14, {0.44: 0.1308, 0.60: 0.2959, 0.80: 0.5960, 0.95: 0.8892}),
        ("cubes", 1.16, {0.50: 0.1764, 0.70: 0.4251, 0.90: 0.7815}),
    ):
        for voidage, expected in points.items():
            ours = settling.local_voidage(1 - voidage, clustering)
            compare(name, f"U/u_t at a voidage of {voidage}", ours, expected, abs=5e-4, origin="printed")
    exponent = settling.shape_exponent(np.sqrt(3.5), np.sqrt(12 / np.pi))  # a cylinder of 1 by 3, broadside
    compare("cylinders", "exponent", exponent, 2.384, abs=5e-4)
    compare(
        "cylinders", "U/u_t at a voidage of 0.5", settling.power_law(0.5, exponent), 0.1915, abs=5e-4, origin="printed"
    )


def test_glass_beads_fluidized_by_water(compare):
    terminal = haider_levenspiel(5e-3, 2500, 998, 1e-3)
    compare("5 mm beads in water", "terminal velocity, m/s", terminal, 0.4496, rel=1e-3)
    compare("5 mm beads in water", "voidage", 1 - settling.local_voidage_fraction(0.2 / terminal), 0.7078, rel=1e-3)
    compare(
        "5 mm beads in water",
        "velocity at a voidage of 0.7135, m/s",
        terminal * settling.power_law(0.2865, 2.4),
        0.2,
        rel=1e-3,
    )


@given(st.floats(1e-9, 0.5), st.floats(1e-3, 0.06))
def test_more_solids_always_settle_slower(phi, more):
    for law in (settling.dilute, settling.cell_model, settling.porous_medium, settling.local_voidage):
        assert 0 < law(phi + more) < law(phi) < 1
