"""Holdups in time, unit by unit.

The references are the first-order lag of a stirred vessel, and the steady state that a run must end on.
"""

import numpy as np
import pytest

import solidsheet
from solidsheet.studies.dynamics.spectrum import LinearSystem


def stepped(plant, path, factor, **table):
    """A run after a step, and the steady state that the step leads to."""
    target = factor * plant.get(path)
    result = plant.transient(changes=[{"path": path, "to": target}], **table)
    assert result.status == "solved", result.message
    assert result.balances["mass"] < 1e-8
    plant.set(path, target)
    return result, plant.solve()


def lag_error(result, path, lag):
    """The worst distance of a series from a first-order lag between its ends, as a share of the change."""
    times, values = result.extra["transient"]["time"][1:], result.extra["transient"]["series"][path][1:]
    return np.abs((values - values[-1]) / (values[0] - values[-1]) - np.exp(-times / lag)).max()


def test_crystallizer(compare):
    plant = solidsheet.load("kno3_crystallizer", classes=40)
    salt = "streams.slurry.solids.KNO3 + streams.slurry.liquid.KNO3"
    result, steady = stepped(plant, "feeds.feed.liquid.KNO3", 1.1, record=[salt], until="20 h")
    error = lag_error(result, salt, steady["units.crystallizer.residence_time"])
    compare("crystallizer, richer feed", "salt leaving, off a first-order lag", error, 0, abs=1e-4)
    for path in ("streams.slurry.d43", "streams.slurry.temperature"):
        compare("crystallizer, richer feed", f"final {path}, SI", result[path], steady[path], rel=1e-4)


def test_a_crystallizer_starts_from_a_warm_seeded_batch():
    plant = solidsheet.load("kno3_crystallizer", classes=40)
    seeds = {"law": "normal", "mean": "0.8 mm", "std": "0.2 mm"}
    start = {"size": seeds, "holdup": "20 kg", "temperature": "30 degC", "liquor": {"KNO3": 880, "water": 1600}}
    result = plant.transient(start={"crystallizer": start}, until="20 h")
    found = result.extra["transient"]
    assert found["holdups"]["crystallizer"]["mass"][0].sum() == pytest.approx(20)
    assert found["series"]["units.crystallizer.temperature"][0] == pytest.approx(303.15)
    assert result["streams.slurry.d43"] == pytest.approx(plant.solve()["streams.slurry.d43"], rel=1e-3)


def test_mixed_dryer(compare):
    changes = {"units.dryer.mixing": None, "units.dryer.holdup": None, "units.dryer.residence_time": "600 s"}
    plant = solidsheet.load("fluid_bed_dryer", changes, classes=8)
    dry = "streams.product.solids.granulate"
    result, steady = stepped(plant, "feeds.wet.solids.granulate", 1.2, record=[dry], until="3 h")
    compare("mixed dryer, more feed", "dry product, off a first-order lag", lag_error(result, dry, 600), 0, abs=1e-4)
    for path in ("streams.product.moisture", "streams.product.temperature"):
        compare("mixed dryer, more feed", f"final {path}, SI", result[path], steady[path], rel=1e-4)


def test_a_roaster_under_temperature_control(compare):
    """Moving the cooling duty turns the set temperature into a state."""
    plant = solidsheet.load("sulphide_roaster", classes=16)
    loop = {"measure": "units.roaster.temperature", "move": "units.roaster.cooling_duty"}
    loop |= {"gain": "-100 kW/K", "integral_time": "10 min"}
    result, steady = stepped(plant, "feeds.concentrate.solids.ZnS", 1.05, controllers={"bed": loop}, times=[300, 2e5])
    temperature = result.extra["transient"]["series"]["units.roaster.temperature"]
    assert temperature.max() > 1193.15 + 0.1 and temperature[-1] == pytest.approx(1193.15, abs=1e-3)
    for path in ("units.roaster.cooling_duty", "units.roaster.conversion"):
        compare("roaster, more feed", f"final {path}, SI", result[path], steady[path], rel=1e-4)


def test_a_designed_granulator_keeps_its_grid_and_its_air():
    plant = solidsheet.load("mgcl2_granulator", classes=30)
    steady = plant.run()
    assert not any("stab" in warning for warning in steady.warnings)
    rate = LinearSystem(plant).eigenvalues()[0].real
    late = plant.transient(times=[-12 / rate, -13 / rate], tolerance=1e-10).extra["transient"]["series"]
    left = late["streams.product.d50"][-2:] - steady["streams.product.d50"]
    assert left[1] / left[0] == pytest.approx(np.exp(-1), rel=0.05)
    result = plant.transient(changes=[{"path": "units.split.fraction", "to": 0.25}], until="6 h")
    assert result.balances["mass"] < 1e-8
    for path in ("units.bed.grid_area", "feeds.air.gas.air"):
        assert result[path] == pytest.approx(steady[path])
    assert result["units.bed.fluidization_number"] > 1.05 * steady["units.bed.fluidization_number"]
