"""The humidity that hydrates need.

The references are worked out from the USGS database WATEQ4F, and measured by Chou and Seal, Chem. Geol. 215 (2005) 517.
"""

import numpy as np
import pytest

from solidsheet.data.errors import InputError
from solidsheet.properties.hydrates import least_humidity, step_of
from solidsheet.properties.materials import Materials, shipped_table

SHIPPED = Materials()


def own(**changes):
    """Glauber's salt as a user would write it, without a humidity_slope."""
    table = shipped_table("Na2SO4_10H2O") | {"humidity_slope": None} | changes
    return Materials({"own": {key: item for key, item in table.items() if item is not None}})


@pytest.mark.parametrize(("name", "pascals"), [("Na2SO4_10H2O", 2560), ("ZnSO4_7H2O", 2020), ("ZnSO4_6H2O", 1830)])
def test_pressures_at_25_degrees(compare, name, pascals):
    ours = least_humidity(SHIPPED, name, 298.15) * SHIPPED["water"].vapour_pressure(298.15)
    compare("Hydrates", f"water's pressure over {name} at 25 degC, Pa", ours, pascals, rel=0.01)


@pytest.mark.parametrize("t", [298.15, 308.15])
def test_zinc_sulphate_as_measured(compare, t):
    ours = least_humidity(SHIPPED, "ZnSO4_7H2O", t) * SHIPPED["water"].vapour_pressure(t)
    measured = 1e5 * np.exp(19.643 - 7015.38 / t)
    compare("Hydrates", f"over ZnSO4_7H2O at {t - 273.15:.0f} degC, Pa", ours, measured, rel=0.015, origin="measured")


def test_two_steps_as_one():
    step = step_of(SHIPPED, "ZnSO4_7H2O", "ZnSO4_H2O")
    assert (step.humidity, step.slope, step.water) == pytest.approx((0.587, 1169, 6 * 18.015 / 287.55), rel=1e-3)


def test_the_slope_follows_from_the_heat_of_binding():
    assert least_humidity(own(), "own", 273.15) == pytest.approx(
        0.806 * np.exp(984 * (1 / 298.15 - 1 / 273.15)), rel=1e-3
    )
    assert least_humidity(own(lower_hydrate=None), "own", 273.15) == pytest.approx(0.806)


@pytest.mark.parametrize(
    ("changes", "product", "words"),
    [
        ({"lower_hydrate": None}, None, r"no lower_hydrate; add it to \[materials.own\]"),
        ({"least_humidity": None}, None, "no least_humidity"),
        ({"lower_hydrate": "ZnSO4"}, None, "is not its lower_hydrate"),
        ({"lower_hydrate": "own"}, "NaCl", "is not its lower_hydrate"),
        ({"solid": {"heat_capacity": "1 kJ/(kg K)"}}, None, "check solid.formation_enthalpy"),
        ({}, "NaCl", "does not become 'NaCl', but Na2SO4"),
    ],
)
def test_bad_data(changes, product, words):
    with pytest.raises(InputError, match=words):
        step_of(own(**changes), "own", product)
