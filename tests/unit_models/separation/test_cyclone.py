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

import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError
from solidsheet.unit_models.separation.cyclone import collected_share

MATERIALS = {"flour": {"solid": {"density": "2320 kg/m3", "heat_capacity": "750 J/(kg K)"}}}
#: 12 m/s in the annulus of the 0.15 m rig.
GAS = {"air": f"{1.205 * 12 * math.pi * (0.075**2 - 0.0375**2)} kg/s"}
RIG = {"diameter": "0.15 m", "length": "0.6 m", "vane_angle": "60 deg"}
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
    name, (_, d100, shares) = f"{swirl.replace('_', ' ')} swirl", SWIRLS[swirl]
    result = check_unit(cyclone(swirl=swirl, **RIG))
    compare(name, "d100, µm", 1e6 * result["units.unit.d100"], d100, rel=1e-3)
    feed, dust, passed = (by_class(result, stream) for stream in ("feed", "dust", "clean"))
    for size, share in enumerate(shares):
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
    shares = collected_share(swirl, np.geomspace(1e-6, 1e6, 5001), hub)
    assert np.diff(shares).min() >= 0
    assert (shares[0], shares[-1]) == pytest.approx((0, 1), abs=1e-9)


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
    ("document", "text"),
    [
        (cyclone(length="0.6 m", gas_velocity="20 m/s"), "above 12 m/s"),
        (cyclone(sizes=grid("1 mm", 10), d100="4 um"), "finer grid"),
    ],
)
def test_warnings(document, text):
    assert any(text in warning for warning in solved(document).warnings)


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
