"""Rotor separators.

The references are the balance of drag and centrifugal force at the rim, worked out apart from this code.
"""

import math

import pytest
from scipy.optimize import brentq
from separating import circulating_load, closed, half_size, minerals, octaves, rosin_rammler, unit_warnings

import solidsheet
from harness import case, check_unit, solved
from solidsheet.data.errors import InputError

GAS = {"density": "1 kg/m3", "viscosity": "2.1e-5 Pa s"}
BLEND = {"clinker": "150 t/h", "gypsum": "50 t/h"}


def separator(solids=None, air=60, classes=8, **table):
    feeds = {"feed": {"solids": solids or {"clinker": "200 t/h"}, "size": rosin_rammler("50 um", 1)}}
    feeds["air"] = {"gas": {"air": f"{air} kg/s"}}
    unit = {"type": "rotor_separator", "inlets": {"solids": "feed", "gas": "air"}}
    unit |= {"outlets": {"coarse": "coarse", "fine": "fine"}, "diameter": "2.6 m", "height": "1.8 m", "gas": GAS}
    unit |= table if "cut_size" in table else {"speed": "210 rpm", **table}
    return case(octaves(0.25e-6, 12, classes), feeds, {"unit": unit}, materials=minerals(clinker=3150, gypsum=2300))


def balanced_size(solid_density, flow=60, density=1.0, viscosity=2.1e-5):
    velocity = flow / (math.pi * 2.6 * 1.8)

    def net_force(d):
        drag = 18 * viscosity * velocity * (1 + 0.15 * (density * velocity * d / viscosity) ** 0.687)
        return 2 * math.pi**2 * 3.5**2 * 2.6 * (solid_density - density) * d**2 - drag

    return brentq(net_force, 1e-7, 1e-2, xtol=1e-15)


@pytest.mark.parametrize(("flow", "bypass", "coarse"), [(200, 0.0896, 0.560), (400, 0.2221, 0.624)])
def test_a_cement_separator(flow, bypass, coarse, compare):
    result, name = solved(separator({"clinker": f"{flow} t/h"})), f"cage of 2.6 m, {flow} t/h"
    compare(name, "cut size, µm", 1e6 * result["units.unit.cut_size"], 34.84, rel=1e-3)
    compare(name, "bypass", result["units.unit.bypass"], bypass, rel=1e-3)
    compare(name, "coarse share", result["units.unit.efficiency"], coarse, rel=2e-3)
    assert result["streams.fine.gas_flow"] == pytest.approx(60)
    assert not unit_warnings(result)


@pytest.mark.parametrize("table", [{}, {"cut_size": "30 um", "gas": {}}])
def test_harness(table):
    check_unit(separator(BLEND | {"water": "1 t/h"}, classes=1, **table))


def test_the_speed_for_a_cut_size():
    result = solved(separator(classes=1, cut_size=f"{1.2 * balanced_size(3150)} m", cut_factor=1.2))
    assert result["units.unit.speed"] == pytest.approx(7 * math.pi)


def test_the_gas_has_the_temperature_of_the_mixture():
    result = solved(separator(classes=1, gas={}), {"feeds.feed.temperature": "120 degC"})
    kelvin = result["streams.coarse.temperature"]
    assert kelvin == pytest.approx(293.15 + 100 * 44.44 / (44.44 + 60 * 1.005), abs=0.3)
    density, viscosity = 352.98 / kelvin, 1.716e-5 * 384 / (kelvin + 111) * (kelvin / 273) ** 1.5
    assert result["units.unit.cut_size"] == pytest.approx(
        balanced_size(3150, 60 / density, density, viscosity), rel=1e-4
    )


def test_each_component_is_cut_by_its_own_density():
    result = solved(separator(BLEND))
    for name, density in (("clinker", 3150), ("gypsum", 2300)):
        found = half_size(result, "coarse", name, result["units.unit.bypass"])
        assert found == pytest.approx(balanced_size(density), rel=1e-3)


@pytest.mark.parametrize(("solids", "air"), [(0, 60), (0, 0), (200, 0)])
def test_empty_inlets(solids, air):
    result = solved(separator({"clinker": f"{solids} t/h", "gypsum": "0 t/h"}, air, classes=1))
    assert result["streams.coarse.solids_flow"] == pytest.approx(solids / 3.6)


@pytest.mark.parametrize(("flow", "speed", "text"), [(600, 210, "of feed"), (400, 60, "of fines")])
def test_too_much_for_the_gas_warns(flow, speed, text):
    ((code, words),) = unit_warnings(solved(separator({"clinker": f"{flow} t/h"}, classes=1, speed=f"{speed} rpm")))
    assert code == "operating_limit" and text in words


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ({"gas": {"density": "4000 kg/m3"}}, "gas.density: must be below the density of clinker"),
        ({"gas": {"temperature": "300 K"}}, "choose from density, viscosity"),
        ({"cut_size": "30 um", "speed": "200 rpm"}, "too many specifications"),
    ],
)
def test_bad_input(table, text):
    with pytest.raises(InputError, match=text):
        solidsheet.load(separator(classes=1, **table)).solve()


@pytest.mark.parametrize(("strength", "least"), [(3, 0.5), (0.015, 10)])
def test_a_closed_circuit_starts_unaided(strength, least):
    document = separator({"clinker": "45 t/h", "gypsum": "5 t/h"}, classes=3)
    assert circulating_load(solved(closed(document, "coarse", "50 um", strength)), "coarse") > least
