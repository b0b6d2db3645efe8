"""The ranges in which materials are known to granulate."""

import pytest

from solidsheet.data.errors import InputError
from solidsheet.properties.materials import Materials
from solidsheet.properties.windows import operating_window, outside_window

MATERIALS = Materials()


@pytest.mark.parametrize("name", ["ZnSO4", "Na2SO4", "MgCl2", "CaCl2", "urea"])
def test_windows(name):
    low, high = operating_window(MATERIALS[name])["bed_temperature"]
    assert not outside_window(MATERIALS[name], {"bed_temperature": high})
    assert "bed temperature" in outside_window(MATERIALS[name], {"bed_temperature": low - 1})[0]


@pytest.mark.parametrize("limits", ["3 m/s", ["3 m/s"], ["7 m/s", "2 m/s"], ["1 K", "2 K"]])
def test_bad_window(limits):
    with pytest.raises(InputError, match=r"materials\.urea\.window\.gas_velocity"):
        operating_window(Materials({"urea": {"window": {"gas_velocity": limits}}})["urea"])
