"""The batch crystallizer.

The references are separate integrations of the equations of Kafarov and Glebov (1991), with illustrative kinetics.
"""

import numpy as np
import pandas as pd
import pytest
from pyomo.environ import value
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

import solidsheet
from harness import REFERENCE, case, check_unit, grid, normal, solved
from solidsheet.unit_models.crystallization.batch.balances import series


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


def test_linear_cooling(compare):
    result = solved(batch(75))
    assert not result.warnings
    expected = {"concentration": 0.247914, "magma_density": 235.30, "number_density": 6.9614e8}
    for name, number in (expected | {"seed_growth": 5.2546e-4, "peak_supersaturation": 0.016906}).items():
        compare("Linear cooling", f"{name.replace('_', ' ')}, SI", result[f"units.unit.{name}"], number, rel=0.005)
    compare("Linear cooling", "d43 on 75 classes, m", result["streams.slurry.d43"], 7.2216e-4, rel=0.005)
    table, ours = pd.read_csv(REFERENCE / "crystallization_batch.csv", comment="#"), result.profiles["unit.batch"]
    excess = CubicSpline(ours["time [s]"], ours["supersaturation []"])
    compare("Linear cooling", "time of the peak, s", excess(np.arange(7200)).argmax(), 1425, abs=15)
    np.testing.assert_allclose(excess(table.time_s), table.dC_kg_per_kg, rtol=0.005, atol=1e-9)
    magma = CubicSpline(ours["time [s]"], ours["magma density [kg/m3]"])
    np.testing.assert_allclose(magma(table.time_s), table.MT_kg_per_m3, rtol=0.005)


def test_an_unseeded_batch_along_a_profile(compare):
    """The charge is saturated at 40 degC, and is cooled by 4 K in the first hour and by 16 K in the second."""
    growth = {"law": "power", "rate_constant": "2e-5 m/s", "order": 1.5, "activation_energy": "30 kJ/mol"}
    secondary = {"rate_constant": "2e7 1/(m3 s)", "order": 2, "magma_order": 0.5, "power_order": 0.7}
    kinetics = {"growth": growth | {"reference_temperature": "30 degC"}, "secondary_nucleation": secondary}
    kinetics |= {"primary_nucleation": {"rate_constant": "1e9 1/(m3 s)", "order": 3}, "specific_power": "0.4 W/kg"}
    document = batch(profile=["36 degC"], steps=24, **kinetics)
    document["feeds"]["feed"]["solids"]["KNO3"] = "0 kg/h"
    result, sphere = solved(document, {"grid.max": "3 mm"}), 2109 * np.pi / 6

    def state(time, moments):
        t, magma = np.interp(time, [0, 3600, 7200], [40, 36, 20]), sphere * max(moments[3], 0) * 1250 / 1255
        return t, magma, (483.098 - magma) / (1250 - magma) - np.polyval([-3.289e-7, 3.083e-5, 6.135e-3, 0.1128], t)

    def slopes(time, moments):
        t, _, excess = state(time, moments)
        excess = max(excess, 0)
        speed = 2e-5 * np.exp(30e3 / 8.314463 * (1 / 303.15 - 1 / (t + 273.15))) * excess**1.5
        nuclei = 1e9 * excess**3 + 2e7 * excess**2 * (sphere * max(moments[3], 0)) ** 0.5 * 0.4**0.7
        return [nuclei, speed * moments[0], 2 * speed * moments[1], 3 * speed * moments[2]]

    end = solve_ivp(slopes, (0, 7200), np.zeros(4), rtol=1e-9, atol=1e-14, max_step=30).y[:, -1]
    _, crystals, excess = state(7200, end)
    for name, expected in {
        "number_density": end[0],
        "supersaturation": excess,
        "crystal_flow": crystals / 3600,
        "crystal_yield": crystals / 483.098,
        "heat_duty": -(345e3 * crystals + 20 * (483.098 * 950 + 766.902 * 4190)) / 3600,
    }.items():
        compare("Unseeded", f"{name.replace('_', ' ')}, SI", result[f"units.unit.{name}"], expected, rel=1e-3)
    assert result["units.unit.volume"] == pytest.approx(2 * 1250 / 1255)
    assert result["units.unit.steepest_cooling"] == pytest.approx(16 / 3600)


def test_batch_says_what_it_cannot_resolve():
    assert "coarse_grid" in [warning.code for warning in solved(batch(steps=1)).warnings]
    assert "not_modelled" in [warning.code for warning in solved(batch(final_temperature="45 degC")).warnings]
    short = solidsheet.load(batch(), {"grid.max": "0.5 mm"}).solve()
    assert short.status == "failed" and "raise the grid's max" in short.message


def test_seeds_without_liquor_pass_through():
    result = solved(batch(steps=4), {"feeds.feed.liquid": {"KNO3": "0 kg/h", "water": "0 kg/h"}})
    assert [warning.code for warning in result.warnings if warning.place == "units.unit"] == ["no_effect"]
    assert (result["units.unit.crystal_flow"], result["units.unit.seed_growth"]) == pytest.approx((5 / 3600, 0))


def test_a_grid_that_would_take_too_long_is_refused():
    with pytest.raises(solidsheet.InputError, match=r"5,000 classes and 16 steps .* the limit is"):
        solidsheet.load(batch(5000))


@pytest.mark.parametrize(("law", "exponent"), [("asl", 0.5), ("asl", 1), ("power", 0.5)])
def test_growth_by_size(law, exponent):
    """At a steady rate, dL/dt = k (c + L/L_ref)^q has a closed form. The crystals are cubes."""
    growth = {"law": "power", "rate_constant": "2e-8 m/s", "order": 0, "size_law": law, "size_exponent": exponent}
    document = batch(growth=growth | {"reference_size": "0.4 mm"}, shape_factor=1, steps=2)
    changes = {"feeds.feed.size": {"law": "one_size", "diameter": "0.225 mm"}, "units.unit.secondary_nucleation": None}
    result, first = solved(document, changes), 0.225 / 0.4 * (np.pi / 6) ** (1 / 3)
    start = first + (law == "asl")
    gain = start * np.expm1(0.36) if exponent == 1 else (start**0.5 + 0.18) ** 2 - start
    assert result["units.unit.seed_growth"] == pytest.approx(0.4e-3 * gain, rel=1e-4)
    assert result["units.unit.crystal_flow"] == pytest.approx(5 / 3600 * (1 + gain / first) ** 3, rel=1e-4)


def test_the_course_at_any_time_as_expressions():
    """They follow the model's variables, so they hold after a new solve."""
    plant = solidsheet.load(batch(75, times=["20 min"], profile=["35 degC"], steps=32))
    table = pd.read_csv(REFERENCE / "crystallization_batch.csv", comment="#")
    found = series(plant.fs.units.unit.symbols[0], table.time_s)
    plant.fs.units.unit.profile_1[0].fix(313.15 - 20 / 6)
    assert plant.solve().ok
    magma = np.array([value(item) for item in found["mu3"]]) * 2109 * np.pi / 6
    np.testing.assert_allclose(magma, table.MT_kg_per_m3, rtol=0.005)
    assert value(found["concentration"][-1]) == pytest.approx(0.247914, rel=1e-4)


def test_programmed_cooling_beats_linear_cooling(compare):
    """No profile can do better than to put all the salt on the seeds."""
    result = solidsheet.load("kno3_batch", classes=40).optimize()
    assert result.status == "optimal" and not any(row.no_effect for row in result.optimum.decisions)
    linear = result["streams.linear_slurry.d43"]
    ceiling = result["streams.charge.d43"] * (result["units.programmed.magma_density"] / 5) ** (1 / 3)
    compare("Programmed cooling", "best d43, m", result.objective, between=(1.005 * linear, ceiling))
    assert result["units.programmed.profile.4"] > 303.15 + 2
