"""Short ways to write a case, and the check that every unit has to pass."""

from pathlib import Path

import solidsheet
from solidsheet.testing import check_unit

__all__ = ["FORMATS", "INPUTS", "REFERENCE", "case", "check_unit", "grid", "normal", "solved"]

REFERENCE, FORMATS, INPUTS = (Path(__file__).parents[1] / name for name in ("reference", "formats", "inputs"))

#: Changes for references that take the heat capacity of steam as a constant.
STEAM = {"materials.water.gas": {"heat_capacity": "1880 J/(kg K)", "formation_enthalpy": "-13422.75 kJ/kg"}}


def grid(largest, classes, smallest="0 mm", spacing="linear"):
    return {"min": smallest, "max": largest, "classes": classes, "spacing": spacing}


def normal(mean, std, **rest):
    return {"law": "normal", "mean": mean, "std": std, **rest}


def case(grid, feeds, units=None, **sections):
    return {"format": 1, "grid": grid, "feeds": feeds, "units": units or {}, **sections}


def solved(document, changes=None, classes=None):
    """The result of a case that has to solve, and to close its balances."""
    result = solidsheet.load(document, changes, classes).solve()
    assert result.status == "solved", result.message
    assert result.balances["mass"] < 1e-8
    assert max(result.balances.values()) < 1e-6
    return result
