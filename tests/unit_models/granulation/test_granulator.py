"""Layering granulation.

The references are closed-form steady states after Todes et al. (1973), chapter 1: a mixed bed, a bed with an
ideal classifier in its discharge, and a loop with two ideal screens and a crusher. Sizes are radii, as in the book.
"""

import numpy as np
import pytest
from scipy.stats import gamma

import humid_air
import solidsheet
from beds import DENSITY, ONE_SIZE, bed, classified, closed_loop, mass
from harness import INPUTS, case, check_unit, grid, normal, solved
from solidsheet.data.errors import InputError

_EDGES = np.linspace(0, 4, 801)
#: Number density x^2 exp(-x/0.1 mm) in radius, so by mass a gamma distribution of shape 6.
GAMMA = {
    "law": "sieve",
    "edges": [f"{e} mm" for e in _EDGES],
    "shares": np.diff(gamma.cdf(_EDGES, 6, scale=0.2)).tolist(),
}


def in_bed(result):
    """The bed's grid, and its volume and number of particles by class."""
    v = next(v for node, v in result.solution.units.items() if node.name == "bed")
    sizes, volume = v.outlets["solids"].grid, v.mass.sum(axis=1) / DENSITY
    return sizes, volume, volume / sizes.volumes


def radius(result, name):
    return 500 * result[f"streams.product.{name}"]


def test_a_mixed_bed_with_seeds_of_one_size(compare):
    document = bed(grid("10 mm", 400), 1.2e-4, 1e-5, ONE_SIZE, holdup=mass(0.468))
    result = solved(document)
    fractions = np.array(result["streams.product.mass_fractions"])
    compare("mixed, one seed size", "withdrawal rate, 1/s", result["units.bed.withdrawal_rate"], 1 / 3600, rel=1e-8)
    compare("mixed, one seed size", "growth rate, m/s", result["units.bed.growth_rate"] / 2, 6.26612e-8, rel=0.01)
    compare("mixed, one seed size", "particles", in_bed(result)[2].sum(), 5.50039e8, rel=0.01)
    compare("mixed, one seed size", "number mean, mm", radius(result, "number_mean"), 0.475580, rel=0.01)
    compare("mixed, one seed size", "Sauter mean, mm", radius(result, "d32"), 0.733136, rel=0.01)
    compare("mixed, one seed size", "mass above 0.5 mm", fractions[40:].sum(), 0.83819, rel=0.01)
    compare("mixed, one seed size", "mass above 1 mm", fractions[80:].sum(), 0.36330, rel=0.01)
    doubled = solved(document, {"units.bed.holdup": mass(0.936)})
    ratio = doubled["units.bed.growth_rate"] / result["units.bed.growth_rate"]
    compare("mixed, twice the holdup", "growth rate over that before", ratio, 0.5, rel=1e-6)
    change = np.abs(doubled["streams.product.mass_fractions"] - fractions).sum()
    compare("mixed, twice the holdup", "change of the distribution", change, 0, abs=1e-6)


def test_a_mixed_bed_with_spread_seeds(compare):
    result = solved(bed(grid("14 mm", 350), 1e-4, 1e-5, GAMMA, holdup=mass(0.396)))
    compare("mixed, spread seeds", "growth rate, m/s", result["units.bed.growth_rate"] / 2, 9.69493e-8, rel=0.01)
    compare("mixed, spread seeds", "number mean, mm", radius(result, "number_mean"), 0.649018, rel=0.01)
    compare("mixed, spread seeds", "Sauter mean, mm", radius(result, "d32"), 1.151758, rel=0.01)
    sizes, _, number = in_bed(result)
    density = number / number.sum() / (sizes.widths / 2)
    for at, expected in ((0.2, 769.70), (0.5, 1301.94), (1, 437.41)):
        compare(
            "mixed, spread seeds",
            f"n/N at {at} mm, 1/m",
            np.interp(2e-3 * at, sizes.diameters, density),
            expected,
            rel=0.02,
        )


def test_a_classified_bed_with_seeds_of_one_size(compare):
    result = solved(classified("6.4 mm", 2e4, ONE_SIZE, "2 mm", classes=640))
    sizes, volume, number = in_bed(result)
    compare("classified, one seed size", "growth rate, m/s", result["units.bed.growth_rate"] / 2, 1.18132e-7, rel=0.01)
    compare("classified, one seed size", "particles", number.sum(), 1.46976e8, rel=0.01)
    compare(
        "classified, one seed size",
        "volume below the cut, m3",
        volume[sizes.diameters < 2e-3].sum(),
        0.176600,
        rel=0.01,
    )
    compare(
        "classified, one seed size",
        "volume above the cut, m3",
        volume[sizes.diameters > 2e-3].sum(),
        0.121309,
        rel=0.01,
    )
    compare("classified, one seed size", "product's number mean, mm", radius(result, "number_mean"), 1.118132, rel=0.01)


def test_a_classified_bed_with_spread_seeds(compare):
    result = solved(classified("6 mm", 1e5, GAMMA, "1 mm", third_moment=60 * 1e-4**3, classes=300))
    _, volume, number = in_bed(result)
    compare("classified, spread seeds", "growth rate, m/s", result["units.bed.growth_rate"] / 2, 1.19721e-7, rel=0.01)
    compare("classified, spread seeds", "particles", number.sum(), 2.81406e8, rel=0.01)
    compare("classified, spread seeds", "volume, m3", volume.sum(), 0.165498, rel=0.01)
    compare("classified, spread seeds", "product's number mean, mm", radius(result, "number_mean"), 0.636903, rel=0.01)


def test_a_classified_bed_with_too_many_seeds_has_no_steady_state():
    result = solidsheet.load(classified("6.4 mm", 4e4, ONE_SIZE, "2 mm", classes=160)).solve()
    assert result.status == "no_steady_state"
    assert "units.bed" in result.message and "undersize piles up" in result.message


def test_a_classified_bed_near_its_limit():
    """Seeds even in number from 0.6 to 2.4 mm need 965 kg/h to reach the cut. The rest takes them 13.5 um beyond."""
    path = INPUTS / "faults" / "near_the_limit.toml"
    result = solved(path)
    assert result["units.bed.growth_rate"] / 1e-3 == pytest.approx(13.5e-6, abs=0.05 * 75e-6)  # of a class's width
    assert result["streams.product.mass_fractions"][27] < 1e-9
    assert solved(path, {"feeds.spray.liquid.salt": "970 kg/h"}).ok
    short = solidsheet.load(path, {"feeds.spray.liquid.salt": "960 kg/h"}).solve()
    assert short.status == "no_steady_state" and "undersize piles up" in short.message


def test_a_bed_on_a_short_grid_is_not_said_to_have_no_steady_state():
    result = solidsheet.load(bed(grid("2 mm", 30), 1.2e-4, 1e-5, ONE_SIZE, holdup=mass(0.468))).solve()
    assert result.status == "failed" and "raise the grid's max" in result.message


def test_a_duty_of_zero_is_a_duty():
    path = INPUTS / "faults" / "zero_duty.toml"
    result = solved(path)
    assert result["units.drum.temperature"] < 373.15
    assert [warning.code for warning in result.warnings if warning.place == "units.drum"] == ["supersaturated_gas"]
    with pytest.raises(InputError, match="give the temperature or a heat_duty"):
        solidsheet.load(path, {"units.drum.heat_duty": None})


def test_a_loop_with_screens_and_a_crusher(compare):
    result = solved(closed_loop())
    crushed = result["streams.milled.solids_flow"] / DENSITY
    compare("loop", "growth rate, m/s", result["units.bed.growth_rate"] / 2, 6.62056e-8, rel=0.02)
    compare("loop", "withdrawal rate, 1/s", result["units.bed.withdrawal_rate"], 8.82663e-4, rel=0.02)
    compare("loop", "crusher throughput, m3/s", crushed, 1.50520e-6, rel=0.02)
    compare("loop", "particles made, 1/s", crushed / (4 / 3 * np.pi * 0.25e-3**3), 22997.7, rel=0.02)


def test_a_bed_without_seeds_has_no_steady_state():
    result = solidsheet.load(bed(grid("4 mm", 30), 1e-4, 0, ONE_SIZE, holdup="100 kg")).solve()
    assert result.status == "no_steady_state"


def test_without_spray_the_seeds_pass_unchanged():
    streams = solved(bed(grid("4 mm", 30), 0, 1e-4, normal("2 mm", "0.3 mm"), holdup="100 kg")).solution.streams
    np.testing.assert_allclose(streams["product"].by_class, streams["seeds"].by_class, atol=1e-10)


def test_heat_duty_by_hand():
    document = bed(grid("6 mm", 12), 1e-4, 1e-4, normal("2 mm", "0.4 mm"), holdup="100 kg")
    water = 0.1 * (humid_air.steam(66.85) - 4190 * 20)
    urea = 0.132 * (2 * 1550 * 46.85 - 15.3e3 / 0.060056)
    assert check_unit(document, "bed")["units.bed.heat_duty"] == pytest.approx(water + urea, rel=1e-6)


@pytest.mark.parametrize(("salt", "limit"), [("NaCl", 0.75), ("KNO3", 0.9)])
def test_a_spray_dries_only_below_the_activity_of_its_saturated_liquor_where_that_is_known(salt, limit):
    feeds = {
        "seeds": {"solids": {salt: "0.01 kg/s"}, "size": normal("1 mm", "0.2 mm")},
        "spray": {"liquid": {salt: "0.01 kg/s", "water": "0.04 kg/s"}},
        "air": {"gas": {"air": "1 kg/s"}, "temperature": "140 degC"},
    }
    ports = {"inlets": {"solids": "seeds", "spray": "spray", "gas": "air"}, "outlets": {"solids": "a", "gas": "b"}}
    unit = {"type": "granulator", "holdup": "50 kg", "grid_area": "1 m2", "temperature": "40 degC", **ports}
    result = solved(case(grid("4 mm", 10), feeds, {"bed": unit}))
    assert 0.76 < result["units.bed.relative_humidity"] < 0.89
    assert result["units.bed.drying_margin"] == pytest.approx(limit - result["units.bed.relative_humidity"], abs=0.005)
