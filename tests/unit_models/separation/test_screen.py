"""Screens.

The references come from Dyssol 1.1.1 on the same 300 classes, except the flow of the probability screen, which
is the integral of the normal cumulative. Dyssol reads that curve half a class off.
"""

import numpy as np
import pytest

from harness import case, check_unit, grid, normal, solved

SIZES = ("d10", "d50", "d90", "d32")
SCREENS = {
    "plitt": ({"sharpness": 10}, 5.17474, (1.8841, 2.1785, 2.4885, 2.1568), (1.5044, 1.8175, 2.0842, 1.7728)),
    "molerus_hoffmann": (
        {"sharpness": 10},
        5.04594,
        (1.9515, 2.1933, 2.4920, 2.1885),
        (1.5057, 1.8048, 2.0411, 1.7596),
    ),
    "teipel_hennig": (
        {"sharpness": 10, "second_sharpness": 3, "bypass": 0.5},
        7.39998,
        (1.6862, 2.0847, 2.4332, 2.0279),
        (1.5122, 1.8096, 2.0498, 1.7662),
    ),
}


def screen(classes=300, **table):
    feeds = {"feed": {"solids": {"urea": "10 kg/s"}, "size": normal("2 mm", "0.3 mm")}}
    unit = {"type": "screen", "inlet": "feed", "outlets": {"coarse": "coarse", "fine": "fine"}, "cut_size": "2 mm"}
    return case(grid("4 mm", classes), feeds, {"unit": unit | table})


@pytest.mark.parametrize("curve", SCREENS)
def test_screen_table(curve, compare):
    table, flow, coarse, fine = SCREENS[curve]
    result = solved(screen(curve=curve, **table))
    compare(curve, "coarse flow, kg/s", result["streams.coarse.solids_flow"], flow, rel=1e-4)
    for stream, sizes in (("coarse", coarse), ("fine", fine)):
        for name, size in zip(SIZES, sizes, strict=True):
            compare(curve, f"{stream} {name}, mm", 1e3 * result[f"streams.{stream}.{name}"], size, rel=2e-4)


def test_probability_screen(compare):
    result = solved(screen(curve="probability", cut_size="1.8 mm", std="0.2 mm"))
    compare("probability", "coarse flow, kg/s", result["streams.coarse.solids_flow"], 7.10450, rel=1e-4)
    # Dyssol's running sum is the same curve with its cut half a class lower.
    result = solved(screen(curve="probability", cut_size=f"{1.8 - 2 / 300} mm", std="0.2 mm"))
    compare("probability, as Dyssol", "coarse flow, kg/s", result["streams.coarse.solids_flow"], 7.16753, rel=1e-4)
    for stream, sizes in (("coarse", (1.8162, 2.1043, 2.4390, 2.0902)), ("fine", (1.4300, 1.7108, 1.9613, 1.6741))):
        for name, size in zip(SIZES, sizes, strict=True):
            ours = 1e3 * result[f"streams.{stream}.{name}"]
            compare("probability, as Dyssol", f"{stream} {name}, mm", ours, size, rel=2e-4)


def test_whiten_screen_follows_its_formula():
    streams = solved(screen(40, curve="whiten", sharpness=5)).solution.streams
    r = streams["feed"].grid.diameters / 2e-3
    expected = streams["feed"].by_class * np.expm1(5 * r) / (np.exp(5 * r) + np.exp(5) - 2)
    np.testing.assert_allclose(streams["coarse"].by_class, expected, atol=1e-12)


@pytest.mark.parametrize("curve", ["plitt", "molerus_hoffmann", "teipel_hennig", "whiten"])
def test_a_very_sharp_screen_does_not_overflow(curve):
    extra = {"second_sharpness": 50} if curve == "teipel_hennig" else {}
    result = solved(screen(40, curve=curve, sharpness=5000, **extra))
    assert result["streams.coarse.solids_flow"] == pytest.approx(5.0, rel=1e-6)


def test_harness():
    check_unit(screen(12, curve="plitt", sharpness=4, bypass=0.1))


def test_an_empty_feed_gives_empty_products():
    result = solved(screen(12, curve="plitt", sharpness=4), {"feeds.feed.solids.urea": "0 kg/s"})
    assert all(stream["solids_flow"] == 0 and stream["d50"] is None for stream in result.stream_values.values())


def test_an_ideal_cut_divides_its_class_and_the_fluids_follow_the_fines():
    fluids = {"feeds.feed.liquid": {"water": "2 kg/s"}, "feeds.feed.gas": {"air": "1 kg/s"}}
    streams = solved(screen(4, curve="ideal", cut_size="2.25 mm"), fluids).states
    assert streams["coarse"].by_class / streams["feed"].by_class == pytest.approx([0, 0, 0.75, 1])
    assert (streams["fine"].liquid_flow, streams["fine"].gas_flow) == pytest.approx((2, 1))
