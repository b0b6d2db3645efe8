"""Gas cyclones.

The references are the closed forms of the model of Toptalov et al. (2023), on their rig and their four quartz
flours. None of this is a check against measured efficiencies.
"""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq
from separating import minerals, shares

import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError
from solidsheet.unit_models.separation.cyclone import collected_share

MATERIALS = {"flour": {"solid": {"density": "2320 kg/m3", "heat_capacity": "750 J/(kg K)"}}}
#: 12 m/s in the annulus of the 0.15 m rig.
GAS = {"air": f"{1.205 * 12 * math.pi * (0.075**2 - 0.0375**2)} kg/s"}
RIG = {"diameter": "0.15 m", "length": "0.6 m", "vane_angle": "60 deg"}
BLEND = {"flour": "20 g/s", "iron": "10 g/s"}
SWIRLS = {
    "uniform": (0, 3.7093, (0.0727, 0.2907, 0.6541)),
    "free_vortex": (-1, 3.9100, (0.0415, 0.1750, 0.4408)),
    "solid_body": (1, 3.7823, (0.1232, 0.4284, 0.7759)),
}
#: The middles of its classes are 1, 2, 3 ... um.
MICRONS = grid("12.5 um", 12, "0.5 um")


def cyclone(sizes=MICRONS, size=None, **table):
    feed = {"solids": {"flour": "30 g/s"}, "size": size or normal("6 um", "1.5 um"), "gas": GAS}
    unit = {"type": "cyclone", "inlet": "feed", "outlets": {"dust": "dust", "gas": "clean"}, **table}
    return case(sizes, {"feed": feed}, {"unit": unit}, materials=MATERIALS)


def by_class(result, name):
    return result[f"streams.{name}.solids_flow"] * np.array(result.stream_values[name]["mass_fractions"])


@pytest.mark.parametrize("swirl", SWIRLS)
def test_cyclone_curves(swirl, compare):
    name, (_, d100, collected) = f"{swirl.replace('_', ' ')} swirl", SWIRLS[swirl]
    result = check_unit(cyclone(swirl=swirl, **RIG))
    compare(name, "d100, µm", 1e6 * result["units.unit.d100"], d100, rel=1e-3)
    feed, dust, passed = (by_class(result, stream) for stream in ("feed", "dust", "clean"))
    for size, share in enumerate(collected):
        compare(name, f"efficiency at {size + 1} µm", dust[size] / feed[size], share, abs=0.002)
    compare(name, "worst class balance", np.abs((dust + passed) / feed - 1).max(), 0, abs=1e-8)
    assert result["streams.clean.pressure"] == pytest.approx(101325 - 10 * 1.205 * 12**2 / 2, abs=2)
    assert not result.warnings


@pytest.mark.parametrize(
    ("d50", "d90", "expected"), [(17, 44, 0.9891), (23, 62, 0.9951), (34, 92, 0.9989), (43, 123, 0.9993)]
)
def test_quartz_flours(d50, d90, expected, compare):
    size = {"law": "log_normal", "median": f"{d50} um", "geometric_std": (d90 / d50) ** (1 / 1.28155)}
    result = solved(cyclone(sizes=grid("2 mm", 120, "0.2 um", "geometric"), size=size, d100="4.171 um"))
    compare("quartz flour", f"overall efficiency, D50 {d50} µm", result["units.unit.efficiency"], expected, abs=1e-3)


@given(st.sampled_from(list(SWIRLS)), st.floats(0.1, 0.9), st.floats(0.05, 0.97))
def test_curve_follows_trajectories(swirl, hub, size):
    def path(start):
        return quad(lambda r: r ** (1 - 2 * SWIRLS[swirl][0]), start, 1)[0]

    start = brentq(lambda r: path(r) - size**2 * path(hub), hub, 1)
    assert collected_share(swirl, size, hub) == pytest.approx((1 - start**2) / (1 - hub**2), abs=1e-8)


@given(st.sampled_from([*SWIRLS, "mixed"]), st.floats(0.05, 0.95))
def test_curve_rises_from_none_to_all(swirl, hub):
    curve = collected_share(swirl, np.geomspace(1e-6, 1e6, 5001), hub)
    assert np.diff(curve).min() >= 0
    assert (curve[0], curve[-1]) == pytest.approx((0, 1), abs=1e-9)


def test_cyclone_design_and_battery():
    assert check_unit(cyclone(length="0.6 m"))["units.unit.diameter"] == pytest.approx(0.15, rel=1e-3)
    battery = solved(cyclone(count=4, **RIG))
    assert battery["units.unit.gas_velocity"] == pytest.approx(3, rel=1e-3)
    assert battery["units.unit.d100"] == pytest.approx(2 * 3.7093e-6, rel=1e-3)


def test_cyclone_length_for_a_d100():
    target = {"free": ["units.unit.length"], "fix": {"units.unit.d100": "5 um"}}
    result = solved(cyclone(**RIG) | {"specify": target})
    assert result["units.unit.length"] == pytest.approx(0.6 * (3.7093 / 5) ** 2, rel=2e-3)


def test_moisture_lightens_the_dust():
    wet = cyclone(**RIG)
    wet["feeds"]["feed"]["solids"]["water"] = "30 g/s"
    density = 2 / (1 / 2320 + 1 / 1000)
    assert check_unit(wet)["units.unit.d100"] == pytest.approx(3.7093e-6 * (2320 / density) ** 0.5, rel=2e-3)


@pytest.mark.parametrize(
    ("document", "code"),
    [
        (cyclone(length="0.6 m", gas_velocity="20 m/s"), "model_limit"),
        (cyclone(sizes=grid("1 mm", 10), d100="4 um"), "grid_edge"),
    ],
)
def test_warnings(document, code):
    assert any((warning.code, warning.place) == (code, "units.unit") for warning in solved(document).warnings)


@pytest.mark.parametrize(
    ("document", "text"),
    [
        (cyclone(), "or give d100"),
        (cyclone(d100="4 um", **RIG), "too many specifications"),
        (cyclone(length="1 m", vane_angle=60), "vane_angle"),
    ],
)
def test_bad_input(document, text):
    with pytest.raises(InputError, match=text):
        solidsheet.load(document).solve()


@pytest.mark.parametrize("swirl", SWIRLS)
def test_d100_is_the_size_that_just_crosses_from_another_hub(swirl, compare):
    table = {"hub_ratio": 0.3, "vane_angle": "50 deg", "particle_density": "1500 kg/m3", "loss_coefficient": 6}
    result = solved(cyclone(swirl=swirl, **RIG | table))
    density, viscosity, hub, wall = 1.2041, 18.14e-6, 0.3 * 0.075, 0.075
    flow = result["streams.feed.gas_flow"] / density
    axial = flow / (math.pi * (wall**2 - hub**2))

    def tangential(r):
        return axial * math.tan(math.radians(50)) * (2 * r / (hub + wall)) ** SWIRLS[swirl][0]

    path = quad(lambda r: r / tangential(r) ** 2, hub, wall)[0]
    d100 = (18 * viscosity * axial / ((1500 - density) * 0.6) * path) ** 0.5
    name = f"{swirl.replace('_', ' ')} swirl"
    compare(name, "d100 with a hub ratio of 0.3, µm", 1e6 * result["units.unit.d100"], 1e6 * d100, rel=2e-4)
    assert result["units.unit.fan_power"] == pytest.approx(flow * 6 * density * axial**2 / 2, rel=1e-4)


def test_turbulent_dust_and_a_given_pressure_drop():
    result = solved(cyclone(swirl="mixed", d100="5 um", pressure_drop="800 Pa"))
    expected = 1 - np.exp(-((np.arange(1, 13) / 5) ** 2))
    np.testing.assert_allclose(by_class(result, "dust") / by_class(result, "feed"), expected)
    np.testing.assert_allclose(result.profiles["unit.grade_efficiency"].iloc[:, -1], expected)
    assert result["streams.clean.pressure"] == pytest.approx(101325 - 800)


def test_the_corner_at_d100_is_rounded_by_a_parabola():
    """It leaves the line at x = 0.95 and meets 1 at x = 1.05, both with their slopes."""
    x = np.array([0.94, 0.95, 1, 1.025, 1.05, 1.06])
    assert collected_share("uniform", x**0.5, 0.5) == pytest.approx([0.94, 0.95, 0.9875, 0.996875, 1, 1])


def test_each_component_is_cut_by_its_own_density():
    document = cyclone(**RIG) | {"materials": minerals(flour=2320, iron=7800)}
    result = check_unit(document | {"feeds": {"feed": document["feeds"]["feed"] | {"solids": BLEND}}})
    for name, density in (("flour", 2320), ("iron", 7800)):
        expected = SWIRLS["uniform"][2][0] * (density - 1.2) / (2320 - 1.2)
        assert shares(result, "dust", name)[0] == pytest.approx(expected, rel=2e-3)
