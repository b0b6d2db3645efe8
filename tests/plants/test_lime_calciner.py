"""The lime plant, against its optimum's physics and against the same plant written with stand-ins."""

import pytest

import solidsheet
from harness import INPUTS, solved

UNIT = "units.calciner"


def test_the_optimum_weighs_fuel_against_the_blower():
    plant = solidsheet.load("lime_calciner")
    before, best = plant.solve(), plant.optimize()
    assert (before.warnings, best.status, best.warnings) == ([], "optimal", [])
    assert (best[f"{UNIT}.conversion"], best[f"{UNIT}.air_ratio"]) == pytest.approx((0.98, 1.1))
    assert 820 < best[f"{UNIT}.temperature"] - 273.15 < 900
    assert 5e3 < best[f"{UNIT}.holdup"] < 6e4
    assert best.objective < before["quantities.cost_per_tonne"]


def test_it_takes_the_fuel_of_the_plant_with_stand_ins():
    """That plant's kinetics are made up, but its heat balance is sound. So both get one conversion and one cooler."""
    old = solved(INPUTS / "plants/lime_calciner.toml", classes=10)
    cooler = {
        "units.cooler.conductance": None,
        "units.cooler.cold_temperature": f"{old['streams.warm_air.temperature']} K",
    }
    target = {"free": [f"{UNIT}.holdup"], "fix": {f"{UNIT}.conversion": old[f"{UNIT}.conversion"]}}
    new = solved("lime_calciner", cooler | {"specify": target}, classes=10)
    assert new[f"{UNIT}.fuel_flow"] == pytest.approx(old["units.burner.fuel_flow"], rel=1e-3)
    assert new["streams.stack.temperature"] == pytest.approx(old["streams.stack.temperature"], abs=1)
