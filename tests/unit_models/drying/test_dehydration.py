"""Hydrates that lose their water in a fluidized bed dryer. The references are closed forms, with illustrative rates."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from warning_codes import codes

import solidsheet
from harness import INPUTS, case, check_unit, grid, solved
from solidsheet.data.errors import InputError

GLAUBER = {"hydrate": "Na2SO4_10H2O", "rate_constant": "2e-3 1/s"}
BUBBLING = {"model": "bubbling", "kinetics": None, "area": "20 m2", "bubble_size": "3 cm"}


def dryer(steps=(GLAUBER,), salt="Na2SO4_10H2O", water=0.0, air=20.0, humidity=0.002, hot="45 degC", **table):
    solids = {salt: "0.2 kg/s", "water": f"{water} kg/s"}
    feeds = {
        "wet": {"solids": solids, "size": {"law": "normal", "mean": "1 mm", "std": "0.2 mm"}, "temperature": "25 degC"},
        "air": {"gas": {"air": f"{air} kg/s", "water": f"{air * humidity} kg/s"}, "temperature": hot},
    }
    unit = {
        "type": "fluid_bed_dryer",
        "inlets": {"solids": "wet", "gas": "air"},
        "outlets": {"solids": "product", "gas": "exhaust"},
        "residence_time": "1000 s",
        "isotherm": {"moisture": 1e-6},
        "kinetics": {"model": "diffusion", "diffusivity": "1e-9 m2/s"},
        "dehydration": list(steps),
    }
    unit = {key: item for key, item in (unit | table).items() if item is not None}
    return case(grid("2.5 mm", 5), feeds, {"unit": unit})


def drive(result, humidity, slope):
    least = humidity * np.exp(slope * (1 / 298.15 - 1 / result["units.unit.bed_temperature"]))
    return 1 - result["units.unit.relative_humidity"] / least


@pytest.mark.parametrize(
    ("mixing", "left"),
    [
        ({"model": "mixed"}, lambda q: 1 / (1 + q)),
        ({"model": "plug"}, lambda q: np.exp(-q)),
        ({"model": "cells", "cells": 3}, lambda q: (1 + q / 3) ** -3),
    ],
)
def test_glaubers_salt(compare, mixing, left):
    warm = GLAUBER | {"activation_energy": "60 kJ/mol", "temperature": "25 degC"}
    result = check_unit(dryer([warm], hot="38 degC", mixing=mixing))
    rate = 2e-3 * np.exp(60e3 / 8.31446 * (1 / 298.15 - 1 / result["units.unit.bed_temperature"]))
    conversion, name = 1 - left(1000 * rate * drive(result, 0.806, 984)), f"Glauber's salt, {mixing['model']}"
    compare(name, "conversion", result["units.unit.hydrate_conversion"], conversion, rel=1e-5)
    assert result["streams.product.solids.Na2SO4"] == pytest.approx(0.2 * conversion * 142.04 / 322.19, rel=1e-4)
    assert result["units.unit.hydrate_water"] == pytest.approx(0.2 * conversion * 180.15 / 322.19, rel=1e-4)
    assert result["units.unit.holdup"] == pytest.approx(1000 * result["streams.product.solids_flow"], rel=1e-5)
    assert not result.warnings


def test_the_heat_is_that_of_evaporation_and_of_binding(compare):
    """At 25 degC throughout: 44.0 kJ/mol, and R B = 8.18 kJ/mol."""
    plant = solidsheet.load(dryer(hot="25 degC", heat_input="100 kW"))
    plant.specify(["units.unit.heat_input"], {"units.unit.bed_temperature": 298.15})
    result = plant.solve()
    ours = result["units.unit.heat_input"] / result["units.unit.hydrate_water"] * 0.018015 / 1e3
    compare("Glauber's salt", "heat per water driven off, kJ/mol", ours, 44.0 + 8.18, rel=2e-3)


def test_humid_air_keeps_a_hydrate_whole():
    result = solved(dryer(hot="25 degC", humidity=0.0175))
    assert result["units.unit.relative_humidity"] > 0.85
    assert result["units.unit.hydrate_conversion"] == pytest.approx(0, abs=1e-6)
    assert not result.warnings


def test_two_steps_in_series_and_as_one():
    first, second = ({"hydrate": name, "rate_constant": "2e-3 1/s"} for name in ("ZnSO4_7H2O", "ZnSO4_6H2O"))
    result = check_unit(dryer([second, first], "ZnSO4_7H2O", hot="38 degC"))
    q1, q2 = 2 * drive(result, 0.638, 1741), 2 * drive(result, 0.577, 1055)
    found = [result[f"streams.product.solids.ZnSO4_{n}H2O"] / m for n, m in ((7, 287.55), (6, 269.53), ("", 179.46))]
    assert found == pytest.approx(0.2 / 287.55 / (1 + q1) * np.array([1, q1 / (1 + q2), q1 * q2 / (1 + q2)]), rel=2e-4)
    result = solved(dryer([first | {"product": "ZnSO4_H2O"}], "ZnSO4_7H2O", hot="38 degC"))
    assert 1 / (1 - result["units.unit.hydrate_conversion"]) == pytest.approx(
        1 + 2 * drive(result, 0.587, 1169), rel=1e-3
    )


def test_a_bubbling_bed_reacts_in_its_dense_phase():
    result = check_unit(dryer(water=0.01, hot="35 degC", isotherm={"moisture": 0.005}, **BUBBLING))
    t, x = result["units.unit.bed_temperature"], result["units.unit.dense_humidity"]
    least = 0.806 * np.exp(984 * (1 / 298.15 - 1 / t)) * result.states["air"].materials["water"].vapour_pressure(t)
    q = 2 * (1 - 101325 * x / (0.62196 + x) / least)
    assert result["units.unit.hydrate_conversion"] == pytest.approx(q / (1 + q), rel=1e-4)
    assert t == pytest.approx(result["units.unit.dense_temperature"], abs=0.3)


@pytest.fixture(scope="module")
def any_dryer():
    return solidsheet.load(dryer(isotherm={"moisture": 0.005}, residence_time=None, holdup="100 kg"))


@given(st.floats(0, 0.05), st.floats(-0.5, 2), st.floats(295, 420), st.floats(-5, 0))
def test_a_hydrate_never_moistens_the_air_beyond_its_own_pressure(any_dryer, water, log_air, temperature, log_rate):
    any_dryer.set("feeds.wet.solids.water", water)
    any_dryer.set("feeds.air.gas.air", 10**log_air)
    any_dryer.set("feeds.air.gas.water", 0.002 * 10**log_air)
    any_dryer.set("feeds.air.temperature", temperature)
    any_dryer.set("units.unit.dehydration.1.rate_constant", 10**log_rate)
    result = any_dryer.solve(cold=True)
    assert result.status == "solved", result.message
    assert 0 <= result["units.unit.hydrate_conversion"] <= 1
    assert drive(result, 0.806, 984) > 0 or result["units.unit.hydrate_conversion"] < 0.03


def test_a_step_in_the_rate():
    """In so much dry air that its state is given, the hydrate in the bed relaxes at K + 1/tau."""
    plant = solidsheet.load(dryer(air=1e4, humidity=0.0, hot="25 degC"))
    step, path = {"path": "units.unit.dehydration.1.rate_constant", "to": 4e-3}, "streams.product.solids.Na2SO4_10H2O"
    series = plant.transient(times=[200], changes=[step], record=[path]).extra["transient"]["series"][path]
    assert series[-1] == pytest.approx(0.2 * (1 / 5 + (1 / 3 - 1 / 5) * np.exp(-1)), rel=2e-3)


def test_a_hydrate_that_is_not_listed_gets_a_warning_below_its_pressure():
    """At 10 degC it needs 67.7 % of humidity, and at 30 degC 85.1 %."""
    for celsius, humidity, warned in ((10, 0.0057, False), (30, 0.0225, True)):
        result = solved(
            dryer([], hot=f"{celsius} degC", humidity=humidity), {"feeds.wet.temperature": f"{celsius} degC"}
        )
        assert (result["units.unit.relative_humidity"] > 0.806) == warned
        assert codes(result) == ["hydrate_unstable"] * warned


def test_a_bed_that_melts_its_feed_says_so_even_if_none_is_left():
    changes = {"units.dryer.dehydration": [GLAUBER | {"rate_constant": "10 1/s"}], "feeds.air.gas.air": "40 kg/s"}
    result = solved(INPUTS / "faults/hydrate_in_dryer.toml", changes)
    (warning,) = result.warnings
    assert result["units.dryer.hydrate_conversion"] > 0.999
    assert warning.code == "hydrate_unstable" and "32.4" in warning


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (dryer(salt="NaCl"), "dehydration.1.hydrate: the feed carries no solid 'Na2SO4_10H2O'"),
        (dryer([GLAUBER, GLAUBER]), "listed twice"),
        (dryer([GLAUBER | {"hydrate": "ZnSO4_H2O"}], "ZnSO4_H2O"), "dehydration.1: 'ZnSO4_H2O' has no lower_hydrate"),
        (
            dryer([GLAUBER | {"hydrate": f"ZnSO4_{n}H2O"} for n in (7, 6)], "ZnSO4_7H2O", mixing={"model": "plug"}),
            "only in an ideally mixed bed",
        ),
    ],
)
def test_bad_input(document, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(document)
