"""Crushers with power and capacity.

The references are the same equations solved apart, in the limit of a fine grid, and the capacities by hand.
"""

import numpy as np
import pytest
from separating import minerals, rosin_rammler

import solidsheet
from harness import case, check_unit, grid, solved
from solidsheet.data.errors import InputError

JAW = {
    "selection": {"law": "whiten_king", "setting": "125 mm", "lower_ratio": 0.8, "upper_ratio": 1.8, "exponent": 2.3},
    "breakage": {"law": "austin", "phi": 0.3, "gamma": 0.6, "beta": 3.5},
    **{"work_index": "15 kWh/t", "idle_power": "20 kW", "power_factor": 1.3, "machine": "jaw", "width": "1.2 m"},
    **{"throw": "30 mm", "speed": "228 rpm", "nip_angle": "22 deg", "capacity_factor": 1.5},
    "bulk_density": "1600 kg/m3",
}
GYRATORY = {key: item for key, item in JAW.items() if key != "width"} | {"machine": "gyratory", "diameter": "1.4 m"}
ROLLS = {
    "selection": {"law": "roll", "gap": "4 mm"},
    "breakage": {"law": "austin", "phi": 0.3, "gamma": 0.9, "beta": 4},
    **{"work_index": "12 kWh/t", "power_factor": 1, "machine": "roll"},
    **{"diameter": "0.75 m", "length": "0.6 m", "speed": "90 rpm"},
}


def crusher(table, classes=112, flow=None, scale=None):
    top, usual = (64, ("18 t/h", "8 mm", 2)) if table.get("machine") == "roll" else (2048, ("300 t/h", "250 mm", 1.3))
    size = rosin_rammler(scale or usual[1], usual[2])
    return case(
        grid(f"{top} mm", classes, f"{top / 2**14} mm", "geometric"),
        {"feed": {"solids": {"rock": flow or usual[0]}, "size": size}},
        {"unit": {"type": "crusher", "inlet": "feed", "outlet": "out", "model": "reclassified", **table}},
        materials=minerals(rock=2600),
    )


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (JAW, {"product_d80": 0.1198, "power": 91.6e3, "capacity": 453.4 / 3.6, "utilization": 300 / 453.4}),
        (ROLLS, {"product_d80": 4.742e-3, "power": 9.92e3, "capacity": 19.85 / 3.6, "largest_gripped": 0.0372}),
    ],
    ids=["jaw", "roll"],
)
def test_product_power_and_capacity(compare, table, expected):
    result = solved(crusher(table))
    for name, value in expected.items():
        compare(f"{table['machine']} crusher", f"{name}, SI", result[f"units.unit.{name}"], value, rel=1e-2)
    assert not result.warnings


@pytest.mark.parametrize("machine", ["gyratory", "cone"])
def test_a_mantle_is_a_jaw_as_wide_as_its_opening_is_long(machine):
    capacity = solved(crusher(GYRATORY | {"machine": machine}, 14))["units.unit.capacity"]
    assert capacity == pytest.approx(453.4 / 3.6 * np.pi * (1.4 - 0.155) / 1.2, rel=2e-4)


def test_power_and_capacity_leave_the_product_as_it_is():
    plain = solved(crusher({key: JAW[key] for key in ("selection", "breakage")}, 28, "600 t/h"))
    rated = solved(crusher(JAW, 28, "600 t/h"))
    np.testing.assert_allclose(rated.states["out"].by_class, plain.states["out"].by_class, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(
    ("document", "code", "words"),
    [
        (crusher(JAW, 28, "600 t/h"), "operating_limit", "more than its capacity"),
        (crusher(JAW | {"nip_angle": "27 deg"}, 28), "model_limit", "nip_angle of 27 deg"),
        (crusher(ROLLS | {"friction": 0.1}, 28), "operating_limit", "the rolls grip only"),
        (crusher(ROLLS, 28, scale="17 mm"), "operating_limit", "F80/P80 is"),
    ],
    ids=["capacity", "nip", "grip", "ratio"],
)
def test_warnings(document, code, words):
    assert [(warning.code, words in warning) for warning in solved(document).warnings] == [(code, True)]


@pytest.mark.parametrize("table", [JAW, GYRATORY, ROLLS], ids=lambda table: table["machine"])
def test_harness(table):
    check_unit(crusher(table, 14))


@pytest.mark.parametrize(("table", "idle"), [(JAW, 20e3), (ROLLS, 0)], ids=["jaw", "roll"])
def test_an_empty_crusher_idles(table, idle):
    result = solved(crusher(table, 14, "0 t/h"))
    assert (result["units.unit.power"], result["units.unit.utilization"], result.warnings) == (idle, 0, [])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (GYRATORY | {"diameter": "150 mm"}, "above the open-side setting"),
        (JAW | {"selection": ROLLS["selection"]}, 'a jaw crusher needs law = "whiten_king"'),
        (ROLLS | {"selection": JAW["selection"]}, 'a roll crusher needs law = "roll"'),
        ({key: item for key, item in JAW.items() if key != "work_index"}, "only with work_index"),
        ({key: x for key, x in GYRATORY.items() if key != "capacity_factor"} | {"machine": "cone"}, "catalogue point"),
    ],
)
def test_bad_input(table, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(crusher(table, 14)).solve()
