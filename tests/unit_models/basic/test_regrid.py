"""The change of grid."""

import pytest

from harness import case, check_unit, grid, normal, solved


def regrid(other, classes=20, **table):
    feed = {
        "solids": {"urea": "1 kg/s", "water": "10 g/s"},
        "size": normal("1 mm", "0.15 mm"),
        "gas": {"air": "1 kg/s"},
    }
    unit = {"type": "regrid", "inlet": "feed", "outlet": "out", "grid": "other", **table}
    return case(grid("2 mm", classes), {"feed": feed}, {"unit": unit}, grids={"other": other})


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
    assert any(warning.code == "grid_edge" and "50.0%" in warning for warning in result.warnings)
