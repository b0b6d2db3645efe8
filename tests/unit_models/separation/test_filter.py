"""Dust collectors of a known efficiency."""

import numpy as np
import pytest

from harness import case, check_unit, grid, normal


def test_a_filter_takes_the_same_share_of_every_size():
    feed = {"solids": {"SiO2": "30 g/s"}, "size": normal("6 um", "1.5 um"), "gas": {"air": "0.2 kg/s"}}
    unit = {"type": "filter", "inlet": "feed", "outlets": {"dust": "dust", "gas": "clean"}}
    unit |= {"efficiency": "99.5 %", "pressure_drop": "1 kPa"}
    result = check_unit(case(grid("12 um", 12), {"feed": feed}, {"unit": unit}))
    np.testing.assert_allclose(result.states["clean"].by_class, 0.005 * result.states["feed"].by_class, rtol=1e-8)
    assert result["units.unit.emission"] == pytest.approx(0.15e-3 / (0.2 / 1.293), rel=1e-3)
