"""The ball mill.

The limestone's constants and its circuit are those of Herbst and Fuerstenau, Int. J. Miner. Process. 7 (1980) 1. The
other references are the sieve-class equations as full matrices, and the laws of power, holdup and Bond by hand.
"""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from measurements import measured
from scipy.linalg import expm
from separating import minerals, rosin_rammler

import solidsheet
from harness import case, check_unit, grid, solved
from solidsheet.data.errors import InputError
from solidsheet.unit_models.residence.mixing import distribution

MATERIALS = minerals(ore=2800, clinker=3150)
LAWS = {
    "selection": {"law": "austin", "exponent": 0.8, "peak_size": "2.5 mm", "fall": 2.5},
    "breakage": {"law": "austin", "phi": 0.5, "gamma": 0.7, "beta": 4},
}
BY_ENERGY = {"power": "30 kW", "specific_rate": "1 t/kWh", **LAWS}
BY_TIME = {"rate": "1 1/min", "residence_time": "3 min", **LAWS}
BOND = {"model": "bond", "work_index": "14 kWh/t", "product_exponent": 1}
SIZE = {"diameter": "4.4 m", "length": "7 m", "ball_filling": 0.34}
GEOMETRY = SIZE | {"speed_share": 0.74, "charge_density": "5400 kg/m3", "lift_angle": "33 deg", "powder_filling": 1}
MIXINGS = [
    {"model": "mixed"},
    {"model": "cells", "cells": 3},
    {"model": "cells", "cells": 2.5},
    {"model": "plug"},
    {"model": "dispersion", "peclet": 4},
    {"model": "backflow", "cells": 3, "backflow": 0.5, "stagnant": 0.2, "exchange": 0.3},
]


def mill(table, classes=24, feed=None):
    """By default on sieves of the ratio sqrt(2)."""
    feeds = {"feed": {"solids": {"ore": "10 t/h"}, "size": rosin_rammler("1 mm", 1.3), **(feed or {})}}
    units = {"unit": {"type": "ball_mill", "inlet": "feed", "outlet": "out", **table}}
    return case(grid("16.384 mm", classes, "4 um", "geometric"), feeds, units, materials=MATERIALS)


def sieve_class_matrix(edges, shift=1.0):
    """A of dm/dt = S0 A m for LAWS, as the books have it."""
    sizes = np.sqrt(edges[1:] * edges[:-1]) * shift
    rates = (sizes / 1e-3) ** 0.8 / (1 + (sizes / 2.5e-3) ** 2.5) * (np.arange(len(sizes)) > 0)
    u = np.minimum(np.append(0, edges[1:])[:, None] / edges[:-1], 1)
    return (np.diff(0.5 * u**0.7 + 0.5 * u**4, axis=0) - np.eye(len(sizes))) * rates


def flows(result):
    return result.states["feed"].by_class, result.states["out"].by_class


@pytest.mark.parametrize("mixing", MIXINGS, ids=lambda mixing: mixing["model"])
def test_on_sieves_it_is_the_published_model_with_any_mixing(mixing):
    result = solved(mill(BY_TIME | {"mixing": mixing}))
    (fed, made), matrix = flows(result), 3 * sieve_class_matrix(result.states["feed"].grid.edges)
    ages, weights = distribution(mixing).quadrature(64)
    expected = sum(weight * expm(matrix * age) @ fed for age, weight in zip(ages, weights, strict=True))
    np.testing.assert_allclose(made, expected, atol=1e-5 * fed.sum())
    assert result["units.unit.holdup"] == pytest.approx(500) and not result.warnings


def test_rates_quoted_at_the_upper_sieve():
    result = solved(mill(BY_TIME | {"selection": LAWS["selection"] | {"quoted_at": "upper_sieve"}}))
    (fed, made), matrix = flows(result), sieve_class_matrix(result.states["feed"].grid.edges, 2**0.25)
    np.testing.assert_allclose(made, np.linalg.solve(np.eye(24) - 3 * matrix, fed), rtol=1e-7, atol=1e-12)


def test_it_converges_at_second_order_to_the_crusher_with_converted_constants():
    passing = [np.cumsum(flows(solved(mill(BY_TIME, 24 * k)))[1])[8 * k - 1] for k in (1, 2, 4)]
    assert (passing[0] - passing[1]) / (passing[1] - passing[2]) == pytest.approx(4, rel=0.05)
    z = (0.8 - np.array([0.7, 4])) * np.log(2) / 4
    c = 0.5 * 2 ** (np.array([0.7, 4]) / 4) * z / np.sinh(z)
    crusher = BY_TIME | {"type": "crusher", "model": "well_mixed", "rate": f"{c.sum()} 1/min"}
    limit = flows(solved(mill(crusher | {"breakage": LAWS["breakage"] | {"phi": c[0] / c.sum()}}, 240)))[1][:80].sum()
    assert passing[2] + (passing[2] - passing[1]) / 3 == pytest.approx(limit, rel=3e-4)


def test_with_a_sieve_ratio_of_one_it_reads_constants_as_the_crusher_does():
    ours = solved(mill(BY_TIME | {"sieve_ratio": 1}, 120))["streams.out.d80"]
    crusher = solved(mill(BY_TIME | {"type": "crusher", "model": "well_mixed"}, 120))["streams.out.d80"]
    assert ours == pytest.approx(crusher, rel=1e-3)


def test_a_grid_of_equal_classes_from_zero_gives_the_same_product():
    geometric = solved(mill(BY_TIME, 120))["streams.out.d80"]
    linear = solved(mill(BY_TIME) | {"grid": grid("12 mm", 600)})["streams.out.d80"]
    assert linear == pytest.approx(geometric, rel=3e-3)


@pytest.mark.parametrize("holdup", [{}, {"holdup": "70 kg"}, {"residence_time": "1 h"}], ids=str)
def test_a_specific_rate_needs_no_holdup(holdup):
    """3 kWh/t at 1 t/kWh is 3 min at 1/min."""
    np.testing.assert_allclose(flows(solved(mill(BY_ENERGY | holdup))), flows(solved(mill(BY_TIME))), atol=1e-10)


def limestone(refined, table, size):
    """On sieves from 2.36 mm down, each divided into `refined` classes."""
    printed = measured("limestone_mill_circuit").set_index("quantity")["value"]
    breakage = {"law": "austin", **{key: printed[key] for key in ("phi", "gamma", "beta")}}
    document = mill({"breakage": breakage, **table(printed)}, feed={"size": size})
    return document | {"grid": grid("2.36 mm", 16 * refined, f"{2.36 / 2**8} mm", "geometric")}, printed


@pytest.mark.parametrize(("refined", "left", "tolerance"), [(1, 0.2101, 5e-4), (4, 0.2058, 2e-3)])
def test_the_limestone_batch(compare, refined, left, tolerance):
    def table(printed):
        selection = {"exponent": printed["batch size exponent"], "reference_size": f"{2.36 / 2**0.25} mm"}
        rate = f"{printed['batch rate of the class 2.36-1.70 mm']} 1/min"
        return {"rate": rate, "residence_time": "2 min", "mixing": {"model": "plug"}, "selection": selection}

    edges = [f"{edge} mm" for edge in np.geomspace(2.36 / 2**0.5, 2.36, refined + 1)]
    fed, made = flows(solved(limestone(refined, table, {"law": "sieve", "edges": edges, "shares": [1] * refined})[0]))
    name = f"limestone batch, {refined} classes a sieve"
    compare(name, "share left in the top sieve class", made[-refined:].sum() / fed.sum(), left, abs=tolerance)


@pytest.mark.parametrize(("refined", "recycle", "tolerance"), [(1, 2.588, 1e-3), (4, 2.560, 1e-2)])
def test_the_limestone_circuit(compare, refined, recycle, tolerance):
    def table(printed):
        return {
            "inlet": "mill_feed",
            "power": f"{printed['mill power']} kW",
            "specific_rate": f"{printed['rate per specific energy at 2 mm']} st/kWh",
            "mixing": {"model": "cells", "cells": 2},
            "selection": {"exponent": printed["its size exponent"], "reference_size": "2 mm"},
        }

    document, printed = limestone(refined, table, {"law": "sieve", "edges": ["0 mm", "2.36 mm"], "shares": [1]})
    document["feeds"]["feed"]["solids"] = {"ore": f"{printed['fresh feed']} st/h"}
    cut = {"curve": "ideal", "cut_size": f"{2.36 / 2**4.5} mm", "bypass": 0.3}
    document["units"] |= {
        "chute": {"type": "mixer", "inlets": ["feed", "back"], "outlet": "mill_feed"},
        "classifier": {"type": "screen", "inlet": "out", "outlets": {"coarse": "back", "fine": "product"}, **cut},
    }
    result, name = solved(document), f"limestone circuit, {refined} classes a sieve"
    ours = result["streams.back.solids_flow"] / result["streams.feed.solids_flow"]
    compare(name, "recycle per feed", ours, recycle, rel=tolerance)
    compare(name, "recycle per feed, published", ours, printed["recycle per fresh feed"], rel=0.1, origin="printed")


@pytest.mark.parametrize("model", [{"specific_rate": "1 t/kWh", **LAWS}, BOND], ids=["kinetic", "bond"])
def test_power_holdup_and_heat_from_the_geometry(compare, model):
    result = solved(mill(model | GEOMETRY, feed={"solids": {"ore": "800 t/h"}, "liquid": {"water": "270 t/h"}}))
    expected = {"power": 2042e3, "holdup": 24319, "residence_time": 109.4, "temperature_rise": 4.16}
    for name, value in (expected | {"speed": 0.74 * 42.3 / 60 / 4.4**0.5}).items():
        compare("mill of 4.4 by 7 m", f"{name}, SI", result[f"units.unit.{name}"], value, rel=1e-2)
    assert not result.warnings


def test_only_a_share_of_the_power_may_warm_the_product():
    rise = solved(mill(BY_ENERGY | {"heat_share": 0.8}))["units.unit.temperature_rise"]
    assert rise == pytest.approx(0.8 * 3 * 3600 / 800)


def test_a_mill_that_would_glow_is_infeasible():
    result = solidsheet.load(mill(BY_ENERGY | {"power": "20 MW"})).solve()
    assert result.status == "infeasible" and "above 4000 K" in result.message


def short_cut(classes=112, **keys):
    feed = {"solids": {"clinker": "10 t/h"}, "size": rosin_rammler("200 um", 0.9)}
    return mill(BOND | keys, feed=feed) | {"grid": grid("8.192 mm", classes, "0.5 um", "geometric")}


def test_bonds_short_cut(compare):
    result = solved(short_cut(power="40 kW"))
    for path, size in {"units.unit.product_d80": 145.7, "streams.out.d80": 145.7, "streams.out.d50": 60.1}.items():
        compare("Bond's short-cut", f"{path}, um", 1e6 * result[path], size, rel=1e-3)
    compare("Bond's short-cut", "surface, m2/kg", result["streams.out.specific_surface"], 116.8, rel=1e-2)


def test_the_short_cut_finds_its_power_with_bonds_factor_for_fine_grinding():
    result = solved(short_cut(product_d80="30 um"))
    energy = 140 * 40.3 / (1.145 * 30) * (30**-0.5 - (200 * np.log(5) ** (1 / 0.9)) ** -0.5)
    assert result["units.unit.power"] == pytest.approx(1e4 * energy, rel=1e-4)
    back = solved(short_cut(power=f"{result['units.unit.power']} W"))
    assert back["units.unit.product_d80"] == pytest.approx(30e-6, rel=1e-8)


def test_the_short_cut_cannot_make_its_feed_coarser():
    result = solidsheet.load(short_cut(28, product_d80="2 mm")).solve()
    assert result.status == "infeasible" and "coarser than the feed" in result.message


@pytest.mark.parametrize("table", [BY_ENERGY, BOND], ids=["kinetic", "bond"])
def test_no_power_returns_the_feed(table):
    np.testing.assert_allclose(*flows(solved(mill(table | {"power": "0 kW"}))), atol=1e-10)


@settings(max_examples=8)
@given(st.sampled_from([BY_ENERGY | {"mixing": MIXINGS[1]}, BOND]), st.floats(0.1, 500), st.integers(2, 20))
def test_no_particle_grows(table, power, classes):
    fed, made = flows(solved(mill(table | {"power": f"{power} kW"}, classes)))
    assert made.min() > -1e-12 and (np.cumsum(made - fed) > -1e-10).all()


def test_each_component_grinds_at_its_own_rate_and_moisture_at_their_mean():
    feed = {"solids": {"ore": "7.425 t/h", "clinker": "2.475 t/h", "water": "0.1 t/h"}}
    together = solved(mill(BY_ENERGY | {"specific_rate": {"ore": "1 t/kWh", "clinker": "0.2 t/kWh"}}, feed=feed))
    for name, rate, share in (("ore", 1, 0.7425), ("clinker", 0.2, 0.2475), ("water", 0.8, 0.01)):
        alone = flows(solved(mill(BY_ENERGY | {"specific_rate": f"{rate} t/kWh"})))[1]
        np.testing.assert_allclose(together.states["out"].solids[name], share * alone, atol=1e-10)
    assert together["units.unit.specific_rate.clinker"] == pytest.approx(200 / 3.6e6)


def test_the_number_of_cells_can_be_varied():
    def varied(cells, **keys):
        plant = solidsheet.load(mill(BY_TIME | {"mixing": {"model": "cells", "cells": 2}, **keys}))
        plant.set("units.unit.mixing.cells", cells)
        return plant.solve()

    fresh = solved(mill(BY_TIME | {"mixing": {"model": "cells", "cells": 9}}))
    np.testing.assert_allclose(flows(varied(9, steps=2)), flows(fresh), atol=1e-7)
    missed = varied(40)
    assert "give steps = 2" in " ".join([missed.message, *missed.warnings])


def test_a_batch_grind_in_time():
    """200 W on 2 kg for 6 min is 10 kWh/t."""
    table = BY_ENERGY | {"power": "200 W", "holdup": "2 kg", "heat_share": 0.5}
    start = {"unit": {"size": rosin_rammler("1 mm", 1.3), "holdup": "2 kg"}}
    document = mill(table, feed={"solids": {"ore": "0 t/h"}}) | {"transient": {"start": start, "until": "6 min"}}
    result = solidsheet.load(document).transient()
    assert result.status == "solved", result.message
    held = result.transient.holdups["unit"]
    np.testing.assert_allclose(held.mass[-1], expm(10 * sieve_class_matrix(held.size_edges)) @ held.mass[0], atol=2e-5)
    assert result["streams.out.mass_fractions"] == pytest.approx(held.mass[-1] / 2, abs=1e-5)
    assert result["units.unit.temperature_rise"] == pytest.approx(0.5 * 200 * 360 / (2 * 800), rel=1e-4)


def test_a_second_component_washes_through_the_cells():
    """After one residence time, 1 - exp(-3) (1 + 3 + 9/2) of a step has reached the outlet of three cells."""
    table = BY_ENERGY | {"holdup": "500 kg", "mixing": MIXINGS[1]}
    document = mill(table, 8, feed={"solids": {"ore": "10 t/h", "clinker": "0 t/h"}})
    plan = {"start": {"unit": {"composition": {"clinker": 1}}}, "until": "3 min"}
    result = solidsheet.load(document | {"transient": plan}).transient()
    assert result.status == "solved", result.message
    assert result["streams.out.solids.ore"] / (10 / 3.6) == pytest.approx(1 - 8.5 * np.exp(-3), rel=1e-4)
    assert result.transient.holdups["unit"].mass.sum(axis=1) == pytest.approx(500, rel=1e-6)


@pytest.mark.parametrize("mixing", MIXINGS, ids=lambda mixing: mixing["model"])
def test_a_step_in_the_feed_leads_to_the_new_steady_state(mixing):
    document = mill(BY_ENERGY | {"holdup": "500 kg", "mixing": mixing}, 8)
    plan = {"changes": [{"path": "feeds.feed.solids.ore", "at": "1 min", "to": "14 t/h"}], "until": "1 h"}
    result = solidsheet.load(document | {"transient": plan}).transient()
    assert result.status == "solved", result.message
    steady = solved(document, {"feeds.feed.solids.ore": "14 t/h"})
    for path in ("streams.out.d80", "streams.out.temperature"):
        assert result[path] == pytest.approx(steady[path], rel=1e-5)


def test_a_nearly_empty_mill_fills():
    plan = {"start": {"unit": {"holdup": "1 mg"}}, "until": "3 min"}
    result = solidsheet.load(mill(BY_ENERGY | {"residence_time": "3 min"}, 8) | {"transient": plan}).transient()
    assert result.status == "solved", result.message
    assert result["units.unit.holdup"] == pytest.approx(500 * (1 - np.exp(-1)), rel=1e-4)


def test_a_mill_without_a_feed_is_not_unstable():
    result = solidsheet.load(mill(BY_ENERGY | {"holdup": "1 t"}, 8, {"solids": {"ore": "0 t/h"}})).run()
    assert (result.status, result.warnings) == ("solved", [])


TABLES = {
    "by energy": BY_ENERGY | {"mixing": MIXINGS[1]},
    "by time": BY_TIME,
    "holdup": BY_ENERGY | {"holdup": "1 t", "mixing": MIXINGS[-1]},
    "residence time": BY_ENERGY | {"residence_time": "1 min", "mixing": MIXINGS[4], "steps": 2},
    "geometry": {"rate": {"ore": "1 1/min", "clinker": "2 1/min"}, **LAWS, **GEOMETRY, "diameter": "1 m"},
    "bond, power": BOND | {"power": "30 kW"},
    "bond, size": BOND | {"product_d80": "100 um", "residence_time": "1 min"},
}


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_harness(table):
    check_unit(mill(table, 6, feed={"solids": {"ore": "8 t/h", "clinker": "2 t/h"}, "liquid": {"water": "4 t/h"}}))


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_an_empty_feed_gives_an_empty_product(table):
    result = solved(mill(table, 6, feed={"solids": {"ore": "0 t/h", "clinker": "0 t/h"}}))
    assert result["streams.out.solids_flow"] == 0
    assert result["streams.out.temperature"] == pytest.approx(result["streams.feed.temperature"])


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_classes_above_the_feed_stay_empty(table):
    made = flows(solved(mill(table, 12, feed={"size": {"law": "one_size", "diameter": "0.5 mm"}})))[1]
    assert np.abs(made[8:]).max() < 1e-12


def test_a_correlation_outside_its_range_warns():
    result = solved(mill(BOND | GEOMETRY | {"speed_share": 0.9}, feed={"solids": {"ore": "800 t/h"}}))
    assert [(warning.code, "speed_share of 0.9" in warning) for warning in result.warnings] == [("model_limit", True)]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (LAWS, "one of specific_rate, rate"),
        (BY_ENERGY | {"rate": "1 1/min"}, "specific_rate and rate fix the same thing"),
        (LAWS | {"specific_rate": "1 t/kWh"}, r"specific_rate needs one of power, speed_share \(with diameter\)"),
        (LAWS | {"rate": {"ore": "1 1/min"}}, "rate needs one of holdup, residence_time, powder_filling"),
        (BY_ENERGY | GEOMETRY, "power and speed_share fix the same thing"),
        (BY_ENERGY | {"powder_filling": 1}, "applies only with diameter"),
        (BY_ENERGY | {"specific_rate": {"clinker": "1 t/kWh"}}, "has no value for 'ore'"),
        (BY_ENERGY | {"specific_rate": {"oer": "1 t/kWh"}}, "specific_rate.oer"),
        (BOND | GEOMETRY | {"speed_share": 1.1}, "must be below 1"),
        (BOND | GEOMETRY | {"ball_filling": 0.95}, "must be below 0.93"),
        (BOND | GEOMETRY | {"powder_filling": 7}, "the powder would fill 95%"),
        (BY_ENERGY | SIZE | {"holdup": "200 t"}, "the powder would fill 112%"),
    ],
)
def test_bad_input(table, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(mill(table)).solve()
