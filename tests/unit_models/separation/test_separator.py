"""Gas cyclone, classifier and fluidization.

The cyclone's references are the closed forms of the model of Toptalov et al. (2023), on their rig and their four
quartz flours. Velocities are the correlations of Wen and Yu, Haider and Levenspiel, Rowe and Todes, worked out
apart from the code. None of this is a check against measured efficiencies.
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
from solidsheet.unit_models.laws import fluidization
from solidsheet.unit_models.separation.cyclone import collected_share

AIR = (2320, 1.205, 18.15e-6)
MATERIALS = {"flour": {"solid": {"density": "2320 kg/m3", "heat_capacity": "750 J/(kg K)"}}}
#: 12 m/s in the annulus of the 0.15 m rig.
GAS = {"air": f"{1.205 * 12 * math.pi * (0.075**2 - 0.0375**2)} kg/s"}
RIG = {"diameter": "0.15 m", "length": "0.6 m", "vane_angle": "60 deg"}
SWIRLS = {
    "uniform": ("Y1", 0, 3.7093, (0.0727, 0.2907, 0.6541)),
    "free_vortex": ("Y2", -1, 3.9100, (0.0415, 0.1750, 0.4408)),
    "solid_body": ("Y3", 1, 3.7823, (0.1232, 0.4284, 0.7759)),
}
#: The middles of its classes are 1, 2, 3 ... um.
MICRONS = grid("12.5 um", 12, "0.5 um")
GRANULES = {"solids": {"flour": "1 kg/s"}, "size": normal("1 mm", "0.2 mm")}


def collector(kind="cyclone", sizes=MICRONS, size=None, **table):
    feed = {"solids": {"flour": "30 g/s"}, "size": size or normal("6 um", "1.5 um"), "gas": GAS}
    unit = {"type": kind, "inlet": "feed", "outlets": {"dust": "dust", "gas": "clean"}, **table}
    return case(sizes, {"feed": feed}, {"unit": unit}, materials=MATERIALS)


def classifier(**table):
    ports = {"inlets": {"solids": "feed", "gas": "air"}, "outlets": {"coarse": "coarse", "fine": "fine"}}
    unit = {"type": "air_classifier", "sharpness": 8, **ports, **table}
    feeds = {"feed": GRANULES, "air": {"gas": {"air": "1.205 kg/s"}}}
    return case(grid("2.05 mm", 20, "0.05 mm"), feeds, {"unit": unit}, materials=MATERIALS)


def stack(cuts, outlets=("over", "middle", "under")):
    decks = [{"curve": "plitt", "cut_size": cut, "sharpness": 8} for cut in cuts]
    unit = {"type": "multi_deck_screen", "inlet": "feed", "outlets": list(outlets), "decks": decks}
    return case(grid("2 mm", 20), {"feed": GRANULES | {"gas": GAS}}, {"unit": unit}, materials=MATERIALS)


def by_class(result, name):
    return result[f"streams.{name}.solids_flow"] * np.array(result.stream_values[name]["mass_fractions"])


@pytest.mark.parametrize("swirl", SWIRLS)
def test_cyclone_curves(swirl, compare):
    name, _, d100, shares = SWIRLS[swirl]
    result = check_unit(collector(swirl=swirl, **RIG))
    compare(name, "d100, µm", 1e6 * result["units.unit.d100"], d100, rel=1e-3)
    feed, dust, passed = (by_class(result, stream) for stream in ("feed", "dust", "clean"))
    for size, share in enumerate(shares):
        compare(name, f"efficiency at {size + 1} µm", dust[size] / feed[size], share, abs=0.002)
    compare("Y6", f"worst class balance, {swirl}", np.abs((dust + passed) / feed - 1).max(), 0, abs=1e-8)
    assert result["streams.clean.pressure"] == pytest.approx(101325 - 10 * 1.205 * 12**2 / 2, abs=2)
    assert not result.warnings


@pytest.mark.parametrize(
    ("d50", "d90", "expected"), [(17, 44, 0.9891), (23, 62, 0.9951), (34, 92, 0.9989), (43, 123, 0.9993)]
)
def test_quartz_flours(d50, d90, expected, compare):
    size = {"law": "log_normal", "median": f"{d50} um", "geometric_std": (d90 / d50) ** (1 / 1.28155)}
    result = solved(collector(sizes=grid("2 mm", 120, "0.2 um", "geometric"), size=size, d100="4.171 um"))
    compare("Y5", f"overall efficiency, D50 {d50} µm", result["units.unit.efficiency"], expected, abs=1e-3)


@given(st.sampled_from(list(SWIRLS)), st.floats(0.1, 0.9), st.floats(0.05, 0.97))
def test_curve_follows_trajectories(swirl, hub, size):
    def path(start):
        return quad(lambda r: r ** (1 - 2 * SWIRLS[swirl][1]), start, 1)[0]

    start = brentq(lambda r: path(r) - size**2 * path(hub), hub, 1)
    assert collected_share(swirl, size, hub) == pytest.approx((1 - start**2) / (1 - hub**2), abs=1e-8)


@given(st.sampled_from([*SWIRLS, "mixed"]), st.floats(0.05, 0.95))
def test_curve_rises_from_none_to_all(swirl, hub):
    shares = collected_share(swirl, np.geomspace(1e-6, 1e6, 5001), hub)
    assert np.diff(shares).min() >= 0
    assert (shares[0], shares[-1]) == pytest.approx((0, 1), abs=1e-9)


def test_cyclone_design_and_battery():
    assert check_unit(collector(length="0.6 m"))["units.unit.diameter"] == pytest.approx(0.15, rel=1e-3)
    battery = solved(collector(count=4, **RIG))
    assert battery["units.unit.gas_velocity"] == pytest.approx(3, rel=1e-3)
    assert battery["units.unit.d100"] == pytest.approx(2 * 3.7093e-6, rel=1e-3)


def test_cyclone_length_for_a_d100():
    target = {"free": ["units.unit.length"], "fix": {"units.unit.d100": "5 um"}}
    result = solved(collector(**RIG) | {"specify": target})
    assert result["units.unit.length"] == pytest.approx(0.6 * (3.7093 / 5) ** 2, rel=2e-3)


def test_moisture_lightens_the_dust():
    wet = collector(**RIG)
    wet["feeds"]["feed"]["solids"]["water"] = "30 g/s"
    density = 2 / (1 / 2320 + 1 / 1000)
    assert check_unit(wet)["units.unit.d100"] == pytest.approx(3.7093e-6 * (2320 / density) ** 0.5, rel=2e-3)


def test_filter():
    result = check_unit(collector("filter", efficiency="99.5 %", pressure_drop="1 kPa"))
    np.testing.assert_allclose(by_class(result, "clean"), 0.005 * by_class(result, "feed"), rtol=1e-8)
    assert result["units.unit.emission"] == pytest.approx(0.15e-3 / (result["streams.feed.gas_flow"] / 1.293), rel=1e-3)


@pytest.mark.parametrize("given_", [{"cut_size": "1 mm"}, {"gas_velocity": "6.65 m/s"}, {"area": f"{1 / 6.65} m2"}])
def test_classifier_cuts_at_the_terminal_velocity(given_):
    result = check_unit(classifier(**given_))
    found = [result[f"units.unit.{name}"] for name in ("cut_size", "gas_velocity", "area")]
    assert found == pytest.approx([1e-3, 6.65, 1 / 6.65], rel=2e-3)
    assert by_class(result, "coarse")[9] == pytest.approx(by_class(result, "feed")[9] / 2, rel=0.02)
    assert result["streams.fine.gas_flow"] == pytest.approx(1.205)


def test_decks():
    result = check_unit(stack(["1.2 mm", "0.8 mm"]))
    sizes, feed = np.arange(0.05, 2, 0.1), by_class(result, "feed")
    upper, lower = (np.exp(-0.693 * (sizes / cut) ** 8) for cut in (1.2, 0.8))
    for name, share in {"over": 1 - upper, "middle": upper * (1 - lower), "under": upper * lower}.items():
        np.testing.assert_allclose(by_class(result, name), share * feed, atol=1e-10)
    assert result["streams.under.gas_flow"] == pytest.approx(result["streams.feed.gas_flow"])


@pytest.mark.parametrize(
    ("document", "text"),
    [
        (collector(length="0.6 m", gas_velocity="20 m/s"), "above 12 m/s"),
        (collector(sizes=grid("1 mm", 10), d100="4 um"), "finer grid"),
        (classifier(gas_velocity="30 m/s"), "outside the grid"),
        (stack(["0.8 mm", "1.2 mm"]), "deck 2 is coarser"),
    ],
)
def test_warnings(document, text):
    assert any(text in warning for warning in solved(document).warnings)


@pytest.mark.parametrize(
    ("document", "text"),
    [
        (collector(), "or give d100"),
        (collector(d100="4 um", **RIG), "too many specifications"),
        (collector(length="1 m", vane_angle=60), "vane_angle"),
        (classifier(cut_size="1 mm", particle_density="1 kg/m3"), "density of the gas"),
        (classifier(), "too few specifications"),
        (stack(["1 mm"]), "needs 2 streams"),
    ],
)
def test_bad_input(document, text):
    with pytest.raises(InputError, match=text):
        solidsheet.load(document).solve()


@pytest.mark.parametrize(
    ("name", "size", "expected", "tolerance"),
    [("V4", 1e-3, (0.5062, 6.650, 2.482), 1e-3), ("V5", 1e-4, (0.00758, 0.5358, 3.967), 2e-3)],
)
def test_velocities(name, size, expected, tolerance, compare):
    falling = fluidization.haider_levenspiel(size, *AIR)
    exponent = fluidization.rowe_exponent(fluidization.reynolds(size, falling, *AIR[1:]))
    ours = {"u_mf, m/s": fluidization.wen_yu(size, *AIR), "u_t, m/s": falling, "exponent m": exponent}
    for (quantity, number), reference in zip(ours.items(), expected, strict=True):
        compare(name, quantity, number, reference, rel=tolerance)
    assert fluidization.archimedes(size, *AIR) == pytest.approx(83208 * (size / 1e-3) ** 3, rel=1e-3)


def test_todes_velocities(compare):
    medium = (3280, 0.746, 0.746 * 34.85e-6)
    compare("D3", "u_mf of 6 mm, m/s", fluidization.todes_minimum(6e-3, *medium), 2.810, rel=5e-3)
    compare("D3", "u_t of 0.5 mm, m/s", fluidization.todes_terminal(0.5e-3, *medium), 5.276, rel=5e-3)
