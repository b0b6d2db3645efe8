"""Batch and suspended-bed crystallizers.

The references are separate integrations of the equations of Kafarov and Glebov (1991), with illustrative kinetics.
"""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

import solidsheet
from harness import REFERENCE, case, check_unit, grid, normal, solved
from solidsheet.population import cohorts
from solidsheet.population.grid import SizeGrid


def reference(name):
    return pd.read_csv(REFERENCE / f"crystallization_{name}.csv", comment="#")


def profile(result, name):
    node, v = next((node, v) for node, v in result.solution.units.items() if node.path == f"units.{name}")
    return next(iter(node.model.profiles(v).values()))


@given(st.lists(st.floats(0.02, 1), min_size=2, max_size=20), st.floats(-0.3, 1.2), st.integers(0, 99))
def test_cohorts_keep_their_mass_and_mean_size(widths, shift, seed):
    classes = SizeGrid(np.cumsum([0, *widths]))
    masses, sizes = np.random.default_rng(seed).random(len(classes)), classes.diameters + max(shift, 0)
    found = cohorts.on_grid(classes, sizes, masses)
    assert found.min() > -1e-9
    assert found.sum() == pytest.approx(masses.sum())
    assert found @ classes.diameters == pytest.approx(masses @ np.minimum(sizes, classes.diameters[-1]))
    np.testing.assert_allclose(cohorts.grown_by(classes, max(shift, 0), masses), found, atol=1e-7)


def batch(classes=10, **changes):
    feed = {"liquid": {"KNO3": "483.098 kg/h", "water": "766.902 kg/h"}, "temperature": "40 degC"}
    feed |= {"solids": {"KNO3": "5 kg/h"}, "size": normal("0.2 mm", "0.02 mm", basis="number")}
    unit = {"type": "batch_crystallizer", "inlet": "feed", "outlet": "slurry", "crystal": "KNO3"}
    unit |= {"batch_time": "2 h", "final_temperature": "20 degC", "feed_density": "1255 kg/m3"}
    unit |= {"growth": {"law": "power", "rate_constant": "1e-5 m/s"}}
    unit |= {"secondary_nucleation": {"rate_constant": "5e6 1/(m3 s)", "order": 2}}
    return case(grid("1.5 mm", classes), {"feed": feed}, {"unit": unit | changes})


def test_batch_passes_the_harness():
    check_unit(batch(6, steps=4, profile=["36 degC"], growth={"law": "power", "rate_constant": "2e-6 m/s"}))


def test_c5(compare):
    result = solved(batch(75))
    assert not result.warnings
    expected = {"concentration": 0.247914, "magma_density": 235.30, "number_density": 6.9614e8}
    for name, number in (expected | {"seed_growth": 5.2546e-4, "peak_supersaturation": 0.016906}).items():
        compare("C5", f"{name.replace('_', ' ')}, SI", result[f"units.unit.{name}"], number, rel=0.005)
    compare("C5", "d43 on 75 classes, m", result["streams.slurry.d43"], 7.2216e-4, rel=0.005)
    table, ours = reference("batch"), profile(result, "unit")
    excess = CubicSpline(ours["time [s]"], ours["supersaturation []"])
    compare("C5", "time of the peak, s", excess(np.arange(7200)).argmax(), 1425, abs=15)
    np.testing.assert_allclose(excess(table.time_s), table.dC_kg_per_kg, rtol=0.005, atol=1e-9)
    magma = CubicSpline(ours["time [s]"], ours["magma density [kg/m3]"])
    np.testing.assert_allclose(magma(table.time_s), table.MT_kg_per_m3, rtol=0.005)


def test_batch_says_what_it_cannot_resolve():
    assert "raise steps" in " ".join(solved(batch(steps=1)).warnings)
    assert "undersaturated" in " ".join(solved(batch(final_temperature="45 degC")).warnings)
    assert "outgrow" in solidsheet.load(batch(), {"grid.max": "0.5 mm"}).solve().message


def test_programmed_cooling_beats_linear_cooling(compare):
    """No profile can do better than to put all the salt on the seeds."""
    result = solidsheet.load("kno3_batch", classes=40).optimize()
    assert result.status == "optimal"
    linear = result["streams.linear_slurry.d43"]
    ceiling = result["streams.charge.d43"] * (result["units.programmed.magma_density"] / 5) ** (1 / 3)
    compare("kno3_batch", "best d43, m", result.objective, between=(1.005 * linear, ceiling))
    assert result["units.programmed.profile.4"] > 303.15 + 2


def bed(**changes):
    feeds = {
        "liquor": {"liquid": {"KNO3": "7.416024 kg/s", "water": "22.583976 kg/s"}, "temperature": "20 degC"},
        "seeds": {"solids": {"KNO3": "0.00375 kg/s"}, "size": {"law": "one_size", "diameter": "0.5 mm"}},
    }
    unit = {"type": "oslo_crystallizer", "inlets": {"liquor": "liquor", "seeds": "seeds"}, "crystal": "KNO3"}
    unit |= {"outlets": {"crystals": "crystals", "overflow": "overflow"}, "area": "1 m2", "viscosity": "1.1 mPa s"}
    unit |= {"growth": {"law": "film_surface", "rate_constant": "5e-6 m/s", "diffusivity": "1.3e-9 m2/s"}}
    return case(grid("2 mm", 20), feeds, {"unit": unit | {"liquor_density": "1170 kg/m3"} | changes})


def test_c6(compare):
    result = solved(bed(product_size="1 mm"))
    assert not result.warnings
    expected = {"slip_constant": 91.844, "height": 1.2205, "bottom_voidage": 0.48495, "top_voidage": 0.76185}
    for name, number in (expected | {"top_supersaturation": 7.1931e-4, "holdup": 1037.8}).items():
        compare("C6", f"{name.replace('_', ' ')}, SI", result[f"units.unit.{name}"], number, rel=1e-3)
    compare("C6", "top temperature, K", result["units.unit.top_temperature"], 293.2391, abs=1e-3)
    assert result["streams.crystals.d43"] == pytest.approx(1e-3)
    table, ours = reference("classified_bed"), profile(result, "unit")
    for column, theirs in (("size [m]", table.d_m), ("voidage []", table.liquid_fraction)):
        np.testing.assert_allclose(CubicSpline(ours["height [m]"], ours[column])(table.height_m), theirs, rtol=1e-3)


def test_bed_of_given_height():
    assert check_unit(bed(height="1.2205 m", steps=3))["units.unit.product_size"] == pytest.approx(1e-3, rel=1e-4)
    assert solved(bed(height="20 m"))["units.unit.top_supersaturation"] < 1e-8


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"units.unit.product_size": "1.5 mm"}, "in a bed of any height"),
        ({"units.unit.area": "0.5 m2"}, "carries out the seeds"),
        ({"feeds.liquor.temperature": "25 degC"}, "undersaturated"),
    ],
)
def test_impossible_beds_are_explained(changes, reason):
    result = solidsheet.load(bed(product_size="1 mm", steps=3), changes).solve()
    assert not result.ok
    assert reason in result.message


def test_bed_in_its_cooling_loop():
    """All the salt that the feed loses on its way to the purge ends on the seeds."""
    document = bed(height="2 m")
    document["feeds"] = {
        "feed": {"liquid": {"KNO3": "0.09 kg/s", "water": "0.16 kg/s"}, "temperature": "40 degC"},
        "seeds": document["feeds"]["seeds"],
    }
    document["units"] |= {
        "join": {"type": "mixer", "inlets": ["feed", "returned"], "outlet": "warm"},
        "cooler": {"type": "heater", "inlet": "warm", "outlet": "liquor", "outlet_temperature": "20 degC"},
        "purge": {"type": "splitter", "inlet": "overflow", "outlets": ["returned", "spent"], "fraction": [0.993]},
    }
    result = solved(document)
    assert result["streams.crystals.solids_flow"] - 0.00375 == pytest.approx(0.25 * (0.36 - 0.246) / 0.754, rel=0.01)
