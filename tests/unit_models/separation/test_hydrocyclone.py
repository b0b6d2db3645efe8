"""Hydrocyclones.

The references are Plitt's correlations, worked out apart from this code in the limit of a fine grid.
"""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from separating import circulating_load, closed, half_size, minerals, octaves, rosin_rammler, shares, unit_warnings

import solidsheet
from harness import case, check_unit, solved
from solidsheet.data.errors import InputError

BODY = {"diameter": "38 cm", "inlet_diameter": "9.5 cm", "finder_diameter": "12 cm", "spigot_diameter": "8 cm"}
BODY |= {"height": "115 cm"}
SURVEY = {"cut_size": "100 um", "sharpness": 3, "bypass": 0.3}
BLEND = {"ore": "40 t/h", "magnetite": "20 t/h"}


def cluster(table=BODY, solids=None, water=90, classes=8, **changes):
    feed = {"solids": solids or {"ore": "60 t/h"}, "liquid": {"water": f"{water} t/h"}}
    feed["size"] = rosin_rammler("150 um", 0.9)
    unit = {"type": "hydrocyclone", "inlet": "feed", "outlets": {"underflow": "under", "overflow": "over"}}
    materials = minerals(ore=2700, magnetite=5100, plastic=920)
    return case(octaves(0.5e-6, 13, classes), {"feed": feed}, {"unit": unit | table | changes}, materials=materials)


def test_a_cyclone_of_38_cm(compare):
    result = solved(cluster())
    for words, name, scale, expected in (
        ("cut size, µm", "cut_size", 1e6, 71.18),
        ("pressure drop, kPa", "pressure_drop", 1e-3, 111.7),
        ("sharpness", "sharpness", 1, 2.221),
        ("water to the underflow", "liquid_split", 1, 0.2506),
        ("solids to the underflow", "efficiency", 1, 0.7047),
    ):
        compare("38 cm, 40 % solids", words, scale * result[f"units.unit.{name}"], expected, rel=1e-3)
    assert result["streams.under.liquid_flow"] == pytest.approx(25 * 0.2506, rel=1e-3)
    assert result["streams.over.pressure"] == pytest.approx(101325)
    assert result["units.unit.pump_power"] == pytest.approx(111.7e3 * (0.025 + 60 / 3.6 / 2700), rel=1e-3)
    assert not unit_warnings(result)


@pytest.mark.parametrize("table", [BODY, SURVEY])
def test_harness(table):
    check_unit(cluster(table, BLEND | {"water": "1 t/h"}, classes=1))


def test_the_reported_thicknesses_are_those_of_the_outlets():
    result = solved(cluster(solids=BLEND | {"water": "2 t/h"}, classes=2))
    densities = {"ore": 2700, "magnetite": 5100, "water": 1000}
    solids, pulp = {}, {}
    for name, stream in result.states.items():
        solids[name] = sum(flow / densities[key] for key, flow in stream.solid_totals.items())
        pulp[name] = solids[name] + stream.liquid_flow / 1000
    assert result["units.unit.volume_split"] == pytest.approx(pulp["under"] / pulp["feed"], rel=1e-3)
    assert result["units.unit.underflow_fraction"] == pytest.approx(solids["under"] / pulp["under"])
    for key, name in (("feed", "feed"), ("underflow", "under"), ("overflow", "over")):
        stream = result.states[name]
        assert result[f"units.unit.{key}_solids"] == pytest.approx(stream.solids_flow / stream.total_flow)


def test_a_fractional_count_shares_the_pulp_and_the_factors_multiply():
    plain = solved(cluster(classes=1))
    factors = {"cut_factor": 1.3, "pressure_factor": 0.8, "split_factor": 1.5, "sharpness_factor": 0.7}
    fitted = solved(cluster(solids={"ore": "150 t/h"}, water=225, classes=1, count=2.5, **factors))
    ratio = {
        key: fitted[f"units.unit.{key}"] / plain[f"units.unit.{key}"]
        for key in ("cut_size", "pressure_drop", "sharpness")
    }
    before, after = (result["units.unit.volume_split"] for result in (plain, fitted))
    assert after / (1 - after) == pytest.approx(before / (1 - before) * 1.5 * 0.8**-0.24)
    expected = {"cut_size": 1.3, "pressure_drop": 0.8, "sharpness": 0.7 * np.exp(1.58 * (before - after))}
    assert ratio == pytest.approx(expected)


def test_without_geometry():
    result = solved(cluster(SURVEY, classes=1))
    sizes = result.states["feed"].grid.diameters
    np.testing.assert_allclose(
        shares(result, "under", "ore"), 1 - 0.7 * np.exp(-0.693 * (sizes / 1e-4) ** 3), atol=1e-6
    )
    assert result["streams.under.liquid_flow"] == pytest.approx(7.5)


@pytest.mark.parametrize("table", [BODY, SURVEY])
def test_each_mineral_is_cut_by_its_own_density(table):
    result = solved(cluster(table, BLEND))
    mean, bypass = 60 / (40 / 2700 + 20 / 5100), result["units.unit.bypass"]
    for name, density in (("ore", 2700), ("magnetite", 5100)):
        expected = result["units.unit.cut_size"] * np.sqrt((mean - 1000) / (density - 1000))
        assert half_size(result, "under", name, bypass) == pytest.approx(expected, rel=2e-3)
    curves = result.profiles["unit.grade_efficiency"].iloc[:80]
    np.testing.assert_allclose(curves["collected of magnetite []"], shares(result, "under", "magnetite")[:80])
    whole = result.states["under"].by_class / result.states["feed"].by_class
    np.testing.assert_allclose(curves["collected []"], whole[:80])


def test_locked_minerals_are_cut_alike():
    result = solved(cluster(solids=BLEND, classes=1, particle_density="2700 kg/m3"))
    np.testing.assert_allclose(shares(result, "under", "ore"), shares(result, "under", "magnetite"))
    assert result["units.unit.cut_size"] == pytest.approx(71.18e-6, rel=1e-3)


def test_moisture_follows_the_solids_that_hold_it():
    result = solved(cluster(solids=BLEND | {"water": "3 t/h"}, classes=2))
    assert [result[f"streams.{name}.moisture"] for name in ("under", "over")] == pytest.approx([0.05, 0.05], rel=1e-5)


def test_what_floats_follows_the_water():
    result = solved(cluster(solids={"ore": "50 t/h", "plastic": "5 t/h"}, classes=1))
    assert result["streams.under.solids.plastic"] == pytest.approx(5 / 3.6 * result["units.unit.bypass"], rel=1e-3)
    assert "plastic is no denser" in unit_warnings(result)[0][1]


def test_clear_water_is_split_by_volume():
    result = solved(cluster(solids={"ore": "0 t/h"}, classes=1))
    assert result["streams.under.liquid_flow"] == pytest.approx(25 * result["units.unit.volume_split"], rel=1e-3)
    water_only = solved(cluster(classes=1) | {"feeds": {"feed": {"liquid": {"water": "90 t/h"}}}})
    assert water_only["streams.under.liquid_flow"] == pytest.approx(result["streams.under.liquid_flow"])


@pytest.mark.parametrize("table", [BODY, SURVEY])
def test_an_empty_feed(table):
    result = solved(cluster(table, {"ore": "0 t/h", "magnetite": "0 t/h"}, water=0, classes=1))
    assert result["streams.under.total_flow"] == result["streams.over.total_flow"] == 0
    assert not unit_warnings(result)


@settings(max_examples=12)
@given(st.floats(0, 300), st.floats(0, 300), st.floats(0.5, 30))
def test_no_outlet_takes_more_than_is_fed(ore, water, spigot):
    result = solved(cluster(solids={"ore": f"{ore} t/h"}, water=water, classes=1, spigot_diameter=f"{spigot} cm"))
    assert 0 <= result["units.unit.bypass"] <= 1
    assert result.profiles["unit.grade_efficiency"]["collected []"].between(0, 1).all()


@pytest.mark.parametrize(
    ("document", "code", "text"),
    [
        (cluster(spigot_diameter="6 cm"), "operating_limit", "roping"),
        (cluster(SURVEY, bypass=0.05), "operating_limit", "roping"),
        (cluster(water=30, spigot_diameter="11 cm"), "model_limit", "65 %"),
        (cluster(diameter="66 cm", spigot_diameter="11 cm"), "model_limit", "3 to 50 cm"),
    ],
)
def test_warnings(document, code, text):
    ((found, words),) = unit_warnings(solved(document, classes=13))
    assert found == code and text in words


def test_an_optimiser_closes_the_spigot_until_it_would_rope():
    problem = {"minimize": "units.unit.liquid_split", "vary": {"units.unit.spigot_diameter": ["3 cm", "11 cm"]}}
    problem["limits"] = {"units.unit.roping_margin": {"min": 0}}
    result = solidsheet.load(cluster(classes=2) | {"optimize": problem}).optimize()
    solids, water = result["streams.under.solids_flow"] / 2700, result["streams.under.liquid_flow"] / 1000
    assert solids / (solids + water) == pytest.approx(0.56, rel=1e-5)
    assert not unit_warnings(result)


@pytest.mark.parametrize(
    ("document", "text"),
    [
        (cluster(finder_diameter="40 cm"), "finder_diameter: must be below the body's diameter"),
        (cluster(spigot_diameter="38 cm"), "spigot_diameter: must be below"),
        (cluster(inlet_diameter="1 m"), "inlet_diameter: must be below"),
        (cluster(cut_size="50 um", sharpness=2, bypass=0.2), "applies only with no cut_size"),
        (cluster({}), r"diameter: is missing.*or give cut_size"),
        (cluster() | {"feeds": {"feed": {"gas": {"air": "1 kg/s"}}}}, "carries no liquid"),
    ],
)
def test_bad_input(document, text):
    with pytest.raises(InputError, match=text):
        solidsheet.load(document, classes=13).solve()


@pytest.mark.parametrize(("strength", "least"), [(3, 1), (0.1, 10)])
def test_a_closed_circuit_starts_unaided(strength, least):
    document = cluster(solids=BLEND, water=400, classes=3, count=7, spigot_diameter="10 cm")
    result = solved(closed(document, "under", "100 um", strength))
    assert circulating_load(result, "under") > least
    held = result.states["under"].solid_totals
    assert held["magnetite"] / held["ore"] > 0.55  # the dense mineral gathers in the loop
