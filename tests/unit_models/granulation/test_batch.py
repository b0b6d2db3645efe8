"""A granulator with no discharge.

Layering adds the same thickness to every granule, so the mass follows from the moments of the first bed
(Todes et al. 1973, eq. (112), for one size).
"""

import numpy as np
import pytest
from scipy.optimize import brentq
from vessels import followed

import solidsheet
from beds import bed
from harness import case, grid, normal
from solidsheet import InputError

START = {"size": normal("1 mm", "0.1 mm"), "holdup": "100 kg"}
AIR = {"feeds.air": {"gas": {"air": "1500 kg/h"}, "temperature": "80 degC"}, "units.bed.inlets.gas": "air"}


def batch(changes=None, classes=80):
    unit = {"type": "granulator", "inlets": {"spray": "spray"}, "outlets": {"gas": "exhaust"}, "temperature": "70 degC"}
    feeds = {"spray": {"liquid": {"urea": "100 kg/h", "water": "20 kg/h"}, "temperature": "100 degC"}}
    document = case(grid("3 mm", classes), feeds, {"bed": unit}, transient={"until": "7 h", "start": {"bed": START}})
    return solidsheet.load(document, changes)


def layered_d43(ratio):
    """In mm, when the normal bed has grown to `ratio` times its mass."""
    d = np.linspace(0.4, 1.6, 1001)
    numbers = np.exp(-(((d - 1) / 0.1) ** 2) / 2) / d**3
    layer = brentq(lambda x: numbers @ (d + x) ** 3 - ratio * (numbers @ d**3), 0, 5)
    return numbers @ (d + layer) ** 4 / (numbers @ (d + layer) ** 3)


@pytest.mark.parametrize(
    "changes",
    [
        {"units.bed.withdrawal_rate": "0 1/h", "units.bed.outlets.solids": "none"},
        AIR | {"units.bed.grid_area": "0.3 m2", "units.bed.temperature": None},
        AIR | {"units.bed.grid_area": "0.3 m2", "units.bed.elutriation": {"law": "geldart"}},
    ],
)
def test_other_ways_to_write_it(changes):
    result, _, _ = followed(batch(changes, 60))
    assert 1e3 * result["units.bed.mean_size"] == pytest.approx(layered_d43(8), rel=5e-3)


def test_layering(compare):
    result, t, series = followed(batch())
    np.testing.assert_allclose(series["units.bed.bed_mass"], 100 + t / 36, rtol=1e-6)
    compare("batch, to 8 times its mass", "d43, mm", 1e3 * result["units.bed.mean_size"], layered_d43(8), rel=2e-3)
    assert not result.warnings and "bed.bed" in result.profiles
    np.testing.assert_allclose(result.transient.holdups["bed"].mass.sum(axis=1), series["units.bed.bed_mass"])


def test_cores_of_another_material():
    cores = {"feeds.cores": {"solids": {"SiO2": "0 kg/h"}, "size": START["size"]}, "units.bed.inlets.solids": "cores"}
    result, _, _ = followed(batch(cores | {"transient.start.bed.composition": {"SiO2": 1}}, 30), until="1 h")
    (held,) = (v.mass for node, v in result.solution.units.items() if node.name == "bed")
    assert held.sum(axis=0) == pytest.approx([100, 100])


def test_the_steady_commands_name_the_right_one():
    plant = batch(classes=20)
    for result in (plant.run(), plant.stability(), batch({"transient.start": None}, 20).transient()):
        assert result.status == "no_steady_state" and "`transient`" in result.message
    assert "[transient.start]" in result.message


def test_a_grid_designed_for_no_bed_is_warned_of():
    assert "assumed" in [warning.code for warning in batch(AIR, 30).transient(until="1 h").warnings]


def test_bad_input():
    with pytest.raises(InputError, match=r"outlets.solids: is missing.*\[transient.start\]"):
        batch({"units.bed.holdup": "100 kg"})
    with pytest.raises(InputError, match=r"outlets\.solids: is missing"):
        batch({"units.bed.withdrawal_rate": "1 1/h"})
    drawn = batch(classes=20).transient(changes=[{"path": "units.bed.withdrawal_rate", "to": 1e-4}], until=100)
    assert drawn.status == "failed" and "no outlet for solids" in drawn.message
    with pytest.raises(InputError, match="holdup: must be above 0 kg"):
        batch({"transient.start.bed.holdup": "0 kg"}, 20).transient()


def test_spraying_an_empty_bed_says_so_and_its_advice_works():
    plant = solidsheet.load(bed(grid("6 mm", 20), 1e-4, 1e-4, normal("1 mm", "0.2 mm"), withdrawal_rate="0.01 1/s"))
    seeds, spray = "feeds.seeds.solids.urea", "feeds.spray.liquid.urea"
    pause = [{"path": seeds, "to": 0}, {"path": spray, "to": 0}, {"path": spray, "at": 3000, "to": 0.1}]
    result = plant.transient(changes=pause, until=3500)
    assert result.status == "failed" and "at 3000 s the bed of units.bed is empty" in result.message
    followed(plant, changes=[*pause, {"path": seeds, "at": 2980, "to": 0.1}], until=3500)
