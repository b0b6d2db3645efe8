"""Reverse-flow gas cyclones.

The references are Muschelknautz's equations, worked out apart from this code. For the cyclone of Dyssol's own test,
Dyssol's escapes are about 1 % higher, since it reads the median half a class low. None is a measurement.
"""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from separating import circulating_load, closed, minerals, octaves, rosin_rammler, shares, unit_warnings

import solidsheet
from harness import case, check_unit, grid, solved
from solidsheet.data.errors import InputError
from solidsheet.unit_models.separation.muschelknautz import passing_share

PORTS = {"type": "reverse_flow_cyclone", "inlet": "feed", "outlets": {"dust": "dust", "gas": "clean"}}
BLEND = {"dust": "20 g/s", "iron": "25 g/s"}


def cyclone(solids=None, air=0.45, classes=8, **table):
    feed = {"solids": solids or {"dust": "45 g/s"}, "gas": {"air": f"{air} kg/s"}, "size": rosin_rammler("15 um", 1.2)}
    unit = PORTS | {"diameter": "0.5 m", "gas": {"density": "1.2 kg/m3", "viscosity": "1.8e-5 Pa s"}, **table}
    return case(
        octaves(0.0625e-6, 12, classes), {"feed": feed}, {"unit": unit}, materials=minerals(dust=2700, iron=7800)
    )


@pytest.mark.parametrize(("loading", "cut", "escape", "drop"), [(0.001, 2.588, 3.734, 1251), (0.1, 3.167, 1.149, 1012)])
def test_a_stairmand_cyclone(loading, cut, escape, drop, compare):
    result, name = solved(cyclone({"dust": f"{0.45 * loading} kg/s"})), f"Stairmand, loading {loading}"
    compare(name, "cut size, µm", 1e6 * result["units.unit.cut_size"], cut, rel=1e-3)
    compare(name, "escape, %", 100 * (1 - result["units.unit.efficiency"]), escape, rel=1e-2)
    compare(name, "pressure drop, Pa", result["units.unit.pressure_drop"], drop, rel=1e-3)
    assert result["streams.clean.pressure"] == pytest.approx(101325 - drop, abs=1)
    assert not unit_warnings(result)


@pytest.mark.parametrize(
    ("air", "solids", "main", "escape"), [(0.05, 0.05, 0.9357, 2.270), (3, 7, 0.9585, 0.00881), (1, 9, 0.9606, 0.05255)]
)
def test_the_cyclone_of_dyssol(air, solids, main, escape, compare):
    unit = PORTS | {"diameter": "5 m", "inlet_height": "2.25 m", "inlet_width": "1 m", "finder_diameter": "1.7 m"}
    unit |= {"finder_depth": "2.25 m", "cylinder_height": "3 m", "height": "8 m", "dust_outlet_diameter": "1.5 m"}
    unit |= {"wall_friction": 0.01, "gas": {"density": "1.1607 kg/m3", "viscosity": "1.847e-5 Pa s"}}
    feed = {"solids": {"sand": f"{solids} kg/s"}, "gas": {"air": f"{air} kg/s"}}
    middles = np.arange(0.005, 1, 0.01)
    edges, weights = [f"{k / 100} mm" for k in range(101)], np.exp(-((middles - 0.5) ** 2) / 0.08).tolist()
    feed["size"] = {"law": "sieve", "edges": edges, "shares": weights}
    result = solved(case(grid("1 mm", 100), {"feed": feed}, {"unit": unit}, materials=minerals(sand=2200)))
    name = f"Dyssol's, {solids} kg/s in {air} kg/s of gas"
    compare(name, "main stream", 1 - result["units.unit.short_circuit"], main, rel=1e-3)
    compare(name, "escape, %", 100 * result["streams.clean.solids_flow"] / solids, escape, rel=1e-2)


@given(st.floats(-12, 12))
def test_the_curve_is_half_a_sine_wave(t):
    assert passing_share(3.0**t) == pytest.approx((1 - math.sin(math.pi / 2 * np.clip(t, -1, 1))) / 2, abs=1e-3)
    assert passing_share(3.0**t) >= 0


@pytest.mark.parametrize("table", [{}, {"shape": "lapple", "gas": {}, "height": "2.2 m"}])
def test_harness(table):
    check_unit(cyclone(BLEND | {"water": "1 g/s"}, classes=1, **table))


def test_cyclones_in_parallel_and_the_fitting_factors():
    result = solved(cyclone({"dust": "112.5 g/s"}, 1.125, count=2.5, cut_factor=1.1, pressure_factor=0.7))
    found = [result[f"units.unit.{name}"] for name in ("cut_size", "pressure_drop", "fan_power", "inlet_velocity")]
    assert found == pytest.approx([1.1 * 3.167e-6, 0.7 * 1012, 0.7 * 1012 * 0.9375, 15], rel=1e-3)


def test_each_component_is_cut_by_its_own_density():
    result = solved(cyclone(BLEND))
    sizes = result.states["feed"].grid.diameters[:70]
    light, heavy = (shares(result, "dust", name)[:70] for name in ("dust", "iron"))
    # In Stokes flow, particles with the same d^2 (rho_p - rho) fare alike.
    np.testing.assert_allclose(heavy, np.interp(sizes * math.sqrt(7798.8 / 2698.8), sizes, light), atol=1e-4)
    assert (heavy - light).max() > 0.01


def test_clean_gas_loses_more_pressure_than_dusty_gas():
    result = solved(cyclone({"dust": "0 g/s"}, classes=1))
    assert 1251 < result["units.unit.pressure_drop"] < 1300
    gas_only = solved(cyclone(classes=1) | {"feeds": {"feed": {"gas": {"air": "0.45 kg/s"}}}})
    assert gas_only["units.unit.pressure_drop"] == pytest.approx(result["units.unit.pressure_drop"])


@pytest.mark.parametrize("solids", [0, 1])
def test_without_gas_all_dust_falls_out(solids):
    result = solved(cyclone({"dust": f"{solids} kg/s", "iron": "0 kg/s"}, air=0, classes=1))
    assert result["streams.dust.solids_flow"] == pytest.approx(solids)


@pytest.mark.parametrize(
    ("document", "text"),
    [
        (cyclone(air=0.2), "fewer or smaller"),
        (cyclone(air=0.9), "more or larger"),
        (cyclone({"dust": "5 kg/s"}), "holds up to 10"),
        (cyclone(inlet_width="0.14 m"), "hits the finder"),
    ],
)
def test_warnings(document, text):
    ((code, words),) = unit_warnings(solved(document, classes=12))
    assert code == "model_limit" and text in words


@pytest.mark.parametrize(
    ("key", "length"),
    [
        ("finder_diameter", "0.5 m"),
        ("dust_outlet_diameter", "0.5 m"),
        ("inlet_width", "0.25 m"),
        ("inlet_height", "0.8 m"),
        ("cylinder_height", "2.5 m"),
        ("finder_depth", "1.8 m"),
    ],
)
def test_geometry_that_cannot_exist(key, length):
    with pytest.raises(InputError, match=f"units.unit.{key}: must be below"):
        solidsheet.load(cyclone(classes=1, **{key: length})).solve()


@pytest.mark.parametrize(("strength", "least"), [(30, 1), (0.5, 10)])
def test_a_closed_circuit_starts_unaided(strength, least):
    document = cyclone({"dust": "20 mg/s", "iron": "5 mg/s"}, classes=3)
    assert circulating_load(solved(closed(document, "dust", "15 um", strength)), "dust") > least
