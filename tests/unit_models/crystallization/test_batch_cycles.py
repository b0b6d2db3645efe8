"""Batches that dissolve their crystals, or are fed.

The references follow single crystals in short explicit steps, or integrate the moments, with illustrative kinetics.
"""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import solidsheet
from harness import INPUTS, case, check_unit, grid, normal, solved

UNIT, SPHERE = "units.unit.", 2109 * np.pi / 6
BATCH = {"type": "batch_crystallizer", "outlet": "slurry", "crystal": "KNO3"}


def saturation(t):
    return np.polyval([-3.289e-7, 3.083e-5, 6.135e-3, 0.1128], t)


def two_sizes(seconds, solubility=0.12):
    """Per kg of water, 0.01 kg of seeds of 100 um and 0.04 kg of 400 um."""
    sieve = {"law": "sieve", "edges": ["90 um", "110 um", "390 um", "410 um"], "shares": [1, 0, 4]}
    feed = {"liquid": {"KNO3": "0.09 kg/s", "water": "1 kg/s"}, "solids": {"KNO3": "0.05 kg/s"}, "size": sieve}
    unit = BATCH | {"inlet": "feed", "batch_time": f"{seconds} s", "final_temperature": "25 degC"}
    unit |= {"basis": {"concentration": "solvent_mass"}, "solubility": {"polynomial": [solubility]}}
    unit |= {"growth": {"law": "power", "rate_constant": "1e-6 m/s"}, "dissolution": {"rate_constant": "2e-5 m/s"}}
    return case(grid("450 um", 22, "10 um"), {"feed": feed}, {"unit": unit})


@pytest.mark.parametrize(("seconds", "concentration", "size"), [(300, 0.1162, 334.5e-6), (3000, 0.12, 317.2e-6)])
def test_small_seeds_vanish_and_large_ones_shrink(compare, seconds, concentration, size):
    result, name = solved(two_sizes(seconds)), f"Dissolving for {seconds} s"
    assert [warning.code for warning in result.warnings] == ["reversed"]
    compare(name, "concentration, kg/kg of water", result[UNIT + "basis_concentration"], concentration, rel=0.005)
    compare(name, "size of the large seeds, m", 400e-6 + result[UNIT + "seed_growth"], size, rel=0.005)


def test_all_may_dissolve():
    result = check_unit(two_sizes(3000, 0.2) | {"grid": grid("450 um", 11, "10 um")})
    assert result[UNIT + "crystal_flow"] == pytest.approx(0, abs=1e-12)
    assert result[UNIT + "basis_concentration"] == pytest.approx(0.14)
    assert "dissolves 100.0%" in result.warnings[0]


def test_a_reheated_batch_dissolves_without_being_told():
    result = solved(INPUTS / "faults" / "batch_reheated.toml")
    left = 0.004 + (0.386478 - saturation(35)) / (1 - saturation(35))
    assert not result.warnings
    assert result["units.batch.supersaturation"] < 0
    assert left < result["units.batch.crystal_flow"] < 1.05 * left  # it lags a little behind saturation


def test_fines_that_have_dissolved_do_not_grow_again(compare):
    """The batch is cooled, reheated and cooled again. Growth is by size, and dissolving is not."""
    feed = {"liquid": {"KNO3": "386.478 kg/h", "water": "613.522 kg/h"}, "temperature": "40 degC"}
    feed |= {"solids": {"KNO3": "2 kg/h"}, "size": {"law": "one_size", "diameter": "0.15 mm"}}
    unit = BATCH | {"inlet": "feed", "batch_time": "3 h", "profile": ["25 degC", "36 degC"], "steps": 24}
    unit |= {"final_temperature": "25 degC", "feed_density": "1002 kg/m3", "dissolution_constant": "2e-5 m/s"}
    unit["growth"] = {"law": "power", "rate_constant": "3e-6 m/s", "size_law": "linear", "size_coefficient": "1 1/mm"}
    unit["secondary_nucleation"] = {"rate_constant": "5e7 1/(m3 s)", "order": 2}
    result = solved(case(grid("1.5 mm", 15), {"feed": feed}, {"unit": unit}))
    steps, seconds = 5400, 2.0
    numbers, sizes, most = np.zeros(steps + 1), np.zeros(steps + 1), 0.0
    numbers[0], sizes[0] = 2 / SPHERE / 1.5e-4**3, 1.5e-4
    for k in range(1, steps + 1):
        magma, t = SPHERE * numbers @ sizes**3, np.interp(k * seconds, [0, 3600, 7200, 10800], [40, 25, 36, 25])
        excess = (388.478 - magma) / (1002 - magma) - saturation(t)
        sizes[:k] += seconds * excess * (3e-6 * (1 + 1e3 * sizes[:k]) if excess > 0 else 2e-5)
        numbers[sizes <= 0] = 0
        numbers[k], most = seconds * 5e7 * max(excess, 0) ** 2 * magma, max(most, numbers.sum())
        sizes[k] = 1.5e-6 * seconds * max(excess, 0)
    name, mean = "Cooled, reheated and cooled", numbers @ sizes**4 / (numbers @ sizes**3)
    assert result.profiles["unit.batch"]["number density [1/m3]"].iloc[50:65].min() < 0.7 * most
    compare(name, "magma density, kg/m3", result[UNIT + "magma_density"], SPHERE * numbers @ sizes**3, rel=0.002)
    compare(name, "number density, 1/m3", result[UNIT + "number_density"], numbers.sum(), rel=0.02)
    compare(name, "L43, m", result[UNIT + "mean_length"], mean, rel=0.005)


def drowned(**keys):
    """Ethanol with some seeds runs into a saturated brine."""
    seeds = {"size": {"law": "one_size", "diameter": "0.15 mm"}, "temperature": "25 degC"}
    feeds = {"brine": {"liquid": {"KNO3": "300 kg/h", "water": "1000 kg/h"}, "solids": {"KNO3": "2 kg/h"}} | seeds}
    feeds["spirit"] = {"liquid": {"ethanol": "500 kg/h"}, "solids": {"KNO3": "1 kg/h"}} | seeds
    unit = BATCH | {"inlets": {"charge": "brine", "feed": "spirit"}, "batch_time": "1 h", "steps": 9}
    unit |= {"final_temperature": "20 degC", "feed_profile": [1, 3, 0], "times": ["15 min", "45 min"]}
    unit["basis"] = {"supersaturation": "relative", "concentration": "solvent_mass", "rate": "solvent_mass"}
    unit["solubility"] = {"log_polynomial": [[np.log(0.3) - 0.5, 0.02], [-3], [1]], "antisolvent": "ethanol"}
    unit["growth"] = {"law": "power", "rate_constant": "4e-7 m/s", "order": 1.2}
    unit["secondary_nucleation"] = {"rate_constant": "2e4 1/(kg s)", "order": 2}
    return case(grid("1.2 mm", 12), feeds, {"unit": unit | keys})


@pytest.mark.parametrize(
    "keys", [{}, pytest.param({"dissolution_constant": "1e-5 m/s"}, marks=pytest.mark.slow)], ids=["moments", "cohorts"]
)
def test_an_antisolvent_that_brings_seeds(compare, keys):
    result, seed = solved(drowned(**keys)), 1.5e-4 ** np.arange(5) / (SPHERE * 1.5e-4**3)
    assert not result.warnings

    def slopes(time, moments):
        fed = np.interp(time, [0, 900, 2700], [0, 1 / 7, 1])
        solvent, feeding = 1000 + 500 * fed, (1 if time < 900 else 3 if time < 2700 else 0) / 6300
        share, crystals = 500 * fed / solvent, SPHERE * moments[3]
        limit = 0.3 * np.exp(-0.1 * time / 3600 - 3 * share + share**2)
        drive = max((302 + fed - crystals) / solvent / limit - 1, 0)
        growing = [k * 4e-7 * drive**1.2 * moments[k - 1] for k in range(1, 5)]
        return np.array([2e4 * drive**2 * crystals, *growing]) + feeding * seed

    end = solve_ivp(slopes, (0, 3600), 2 * seed, rtol=1e-9, atol=1e-14, max_step=20).y[:, -1]
    name, number = (
        f"Antisolvent, by {'cohorts' if keys else 'moments'}",
        result.profiles["unit.laboratory"]["mu0 [1/kg]"],
    )
    compare(name, "crystals, kg/s", result[UNIT + "crystal_flow"], SPHERE * end[3] / 3600, rel=1e-3)
    compare(name, "crystals per kg of solvent", number.iloc[-1], end[0] / 1500, rel=2e-3)
    compare(name, "L43, m", result[UNIT + "mean_length"], end[4] / end[3], rel=1e-3)
    assert result[UNIT + "fastest_feed"] == pytest.approx(501 * 3 / 6300)


def test_a_semi_batch_passes_the_harness():
    document = drowned(steps=3, growth={"law": "power", "rate_constant": "2e-7 m/s"})
    document["feeds"]["spirit"] = {"liquid": {"ethanol": "100 kg/h"}}
    check_unit(document | {"grid": grid("1.2 mm", 6)})


def test_a_vessel_that_starts_empty():
    document = drowned(steps=24)
    document["feeds"]["brine"] = {"liquid": {"water": "0 kg/h"}}
    liquid = {"ethanol": "100 kg/h", "KNO3": "300 kg/h", "water": "1000 kg/h"}
    document["feeds"]["spirit"] |= {"liquid": liquid, "size": normal("0.2 mm", "0.03 mm")}
    result = solved(document, {UNIT + "feed_profile": None, UNIT + "times": None}, 6)
    assert result[UNIT + "fastest_feed"] == pytest.approx(1401 / 3600)
    assert 1 < result[UNIT + "crystal_flow"] * 3600 < 301 - 1100 * 0.3 * np.exp(-0.1 - 3 / 11 + 1 / 121)


def test_feed_and_cooling_are_optimised_together():
    """The optimum is checked against its neighbours."""
    document = drowned(feed_profile=[1, 1, 1], profile=["23 degC", "22 degC"])
    document["feeds"]["spirit"] = {"liquid": {"ethanol": "500 kg/h"}}
    vary = {f"{UNIT}feed_profile.{k}": [0, 10] for k in (1, 3)} | {f"{UNIT}profile.1": ["20 degC", "25 degC"]}
    document["optimize"] = {"minimize": UNIT + "peak_supersaturation", "vary": vary}
    plant = solidsheet.load(document, classes=6)
    steady, best = plant.solve()[UNIT + "peak_supersaturation"], plant.optimize()
    assert best.status == "optimal" and best.objective < 0.9 * steady
    rates = [best[f"{UNIT}feed_profile.{k}"] for k in (1, 2, 3)]
    for factor in (0.9, 1.1):
        changes = {UNIT + "feed_profile": [factor * rates[0], *rates[1:]]}
        changes[UNIT + "profile"] = [f"{best[UNIT + 'profile.1']} K", "22 degC"]
        assert solved(document, changes, 6)[UNIT + "peak_supersaturation"] > best.objective


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"feed_profile": [1, 2]}, "feed_profile: has 2 items, but 2 times need 3"),
        ({"feed_profile": [0, 0, 0]}, "needs a rate above zero"),
        ({"times": ["15 min", "2 h"]}, "times: must rise"),
        ({"dissolution_constant": "1e-5 m/s", "growth.size_law": "asl", "growth.size_exponent": 0.5}, '"linear"'),
    ],
)
def test_bad_input(changes, cause):
    with pytest.raises(solidsheet.InputError, match=cause):
        solidsheet.load(drowned(steps=3), {UNIT + key: item for key, item in changes.items()}, 4).solve()
