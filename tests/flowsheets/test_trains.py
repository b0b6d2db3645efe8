"""Trains of effects, against a separate calculation with IAPWS-95 for water and the shipped enthalpies for salt."""

import copy
import re
import tomllib

import pytest

import solidsheet
from harness import INPUTS, check_unit, grid, normal, solved
from solidsheet.flowsheets.examples import example_file

EFFECTS = ("first", "second", "third")
FORWARD = tomllib.loads(example_file("triple_effect").read_text("utf-8"))
BACKWARD = {
    f"units.{name}.inlets.liquor": stream for name, stream in zip(EFFECTS, ("liquor2", "liquor3", "brine"), strict=True)
}


def salt_train(feed):
    """Three crystallizers in parallel, each fed so that its slurry has a quarter as much crystals as liquor."""
    units = {
        "header": {"type": "splitter", "inlet": "brine", "outlets": ["f0", "f1", "f2", "rest"], "flow": [feed] * 3}
    }
    for k, name in enumerate(EFFECTS):
        units[name] = {
            "type": "crystallizer",
            "inlets": {"liquor": f"f{k}"} | ({"steam": f"v{k - 1}"} if k else {}),
            "outlets": {"slurry": f"s{k}", "vapour": f"v{k}", "condensate": f"c{k}"},
            "crystal": "NaCl",
            "mode": "equilibrium",
            "size": normal("1 mm", "0.2 mm"),
            "conductance": "1200 kW/K",
        }
    units["first"]["steam_pressure"], units["third"]["pressure"] = "300 kPa", "10 kPa"
    brine = {"liquid": {"NaCl": "25 kg/s", "water": "75 kg/s"}, "temperature": "50 degC"}
    specify = {"free": ["units.header.flow"], "fix": {f"units.{name}.crystal_ratio": 0.25 for name in EFFECTS}}
    return {"format": 1, "grid": grid("3 mm", 6), "feeds": {"brine": brine}, "units": units, "specify": specify}


def test_forward_feed(compare):
    result, case = check_unit(FORWARD, "second"), "Triple effect, forward feed"
    for name, degrees, vapour in zip(EFFECTS, (106.57, 87.20, 56.25), (1.953, 2.186, 2.420), strict=True):
        compare(case, f"{name} effect, degC", result[f"units.{name}.temperature"] - 273.15, degrees, abs=0.2)
        compare(case, f"{name} vapour, kg/s", result[f"units.{name}.evaporation"], vapour, rel=0.02)
    compare(case, "live steam, kg/s", result["units.first.steam_flow"], 2.867, rel=0.02)
    compare(case, "economy", result["quantities.economy"], 2.288, rel=0.02)
    compare(case, "concentration", result["units.third.concentration"], 0.1453, rel=0.02)
    assert not result.warnings


def test_saturated_effects_in_parallel(compare):
    result, case = solved(salt_train("20 kg/s")), "Three salt crystallizers in parallel"
    for k, (degrees, feed) in enumerate(zip((108.32, 78.40, 51.61), (27.18, 24.97, 25.06), strict=True)):
        compare(case, f"{EFFECTS[k]} effect, degC", result[f"streams.s{k}.temperature"] - 273.15, degrees, abs=0.2)
        compare(case, f"{EFFECTS[k]} feed, kg/s", result[f"streams.f{k}.total_flow"], feed, rel=0.02)
    steam = result["units.first.steam_flow"]
    vapour, salt = (sum(result[f"units.{name}.{key}"] for name in EFFECTS) for key in ("evaporation", "crystal_flow"))
    compare(case, "live steam, kg/s", steam, 13.98, rel=0.02)
    compare(case, "economy", vapour / steam, 2.238, rel=0.02)
    compare(case, "salt, kg/s", salt, 9.185, rel=0.02)
    assert not result.warnings


@pytest.mark.slow
def test_a_design_is_found_from_feeds_that_boil_dry():
    assert solved(salt_train("10 kg/s"))["streams.f0.total_flow"] == pytest.approx(27.18, rel=0.02)


def test_the_ends_of_a_train_pass_the_harness():
    check_unit(FORWARD, "first")
    check_unit({key: table for key, table in salt_train("25 kg/s").items() if key != "specify"}, "third")


def test_backward_feed_with_a_bleed_agrees_with_the_design_for_its_pressures():
    bleed = {"type": "splitter", "inlet": "vapour1", "outlets": ["bled", "steam"], "flow": "0.5 kg/s"}
    changes = BACKWARD | {"units.bleed": bleed, "units.second.inlets.steam": "steam", "quantities": None}
    rated = solved(FORWARD, changes)
    assert rated["units.second.steam_flow"] == pytest.approx(rated["units.first.evaporation"] - 0.5)
    changes |= {f"units.{name}.conductance": None for name in EFFECTS}
    changes |= {f"units.{name}.pressure": f"{rated[f'units.{name}.pressure']!r} Pa" for name in EFFECTS}
    design = solved(FORWARD, changes | {"units.first.steam_flow": f"{rated['units.first.steam_flow']!r} kg/s"})
    assert [design[f"units.{name}.conductance"] for name in EFFECTS] == pytest.approx([3e5, 2.4e5, 1.7e5])
    assert not rated.warnings


def test_a_feed_of_steam_heats_a_train_as_live_steam_does():
    live = solved(FORWARD)
    flow, temperature = live["units.first.steam_flow"], live["units.first.steam_temperature"]
    steam = {"gas": {"water": f"{flow!r} kg/s"}, "temperature": f"{temperature!r} K", "pressure": "260 kPa"}
    ports = {"units.first.inlets.steam": "steam", "units.first.outlets.condensate": "drain"}
    fed = solved(FORWARD, {"feeds.steam": steam, "units.first.steam_pressure": None, **ports})
    assert fed["units.first.steam_pressure"] == pytest.approx(2.5e5)


@pytest.mark.parametrize("feed", [{}, BACKWARD])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"units.first.steam_pressure": "10 kPa"}, "no driving force is left"),
        ({"units.first.steam_pressure": "16 kPa"}, "no driving force is left.*boiling point rises of the 3 effects"),
        ({f"units.{name}.boiling_point_rise": "25 K" for name in EFFECTS}, "no driving force is left.*take 75 K"),
        ({"units.first.steam_pressure": "20 bar"}, "boils dry"),
    ],
)
def test_a_train_that_cannot_work_says_why(feed, changes, words):
    result = solidsheet.load(FORWARD, feed | changes).solve()
    assert result.status == "infeasible" and re.search(words, result.message), result.message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"units.third.pressure": None}, "units.third: too few specifications"),
        ({"units.third.conductance": None, "quantities": None}, "units.second: too few specifications"),
    ],
)
def test_a_pressure_that_nothing_sets_is_refused(changes, words):
    with pytest.raises(solidsheet.InputError, match=words):
        solidsheet.load(FORWARD, changes)


def test_the_least_surface():
    """For fixed duties, it has differences in proportion to sqrt(Q/U). Here the duties move a little with them."""
    result = solidsheet.load("triple_effect").optimize()
    assert result.status == "optimal"
    ratios = [
        result[f"units.{name}.temperature_difference"] / (result[f"units.{name}.heat_duty"] / coefficient) ** 0.5
        for name, coefficient in zip(EFFECTS, (3.0, 2.4, 1.7), strict=True)
    ]
    assert max(ratios) < 1.05 * min(ratios)


@pytest.mark.slow
def test_steam_chests_agree_with_condensers_and_a_specification():
    """The same salt plant, written with a condenser for each chest and its duties linked by hand."""
    old = tomllib.loads((INPUTS / "plants" / "salt_plant.toml").read_text("utf-8"))
    before, new = solved(old, classes=15), copy.deepcopy(old)
    del new["specify"], new["quantities"], new["optimize"]
    units = new["units"]
    for k in (2, 3):
        del units[f"chest{k - 1}"], units[f"e{k - 1}"]["temperature"], units[f"e{k}"]["heat_duty"]
        difference = before[f"streams.c{k - 1}.temperature"] - before[f"units.e{k}.temperature"]
        units[f"e{k}"] |= {"inlets": {"steam": f"v{k - 1}"}}
        units[f"e{k}"]["conductance"] = f"{before[f'units.e{k}.heat_duty'] / difference!r} W/K"
        units[f"e{k}"]["outlets"]["condensate"] = f"c{k - 1}"
    units["e1"]["heat_duty"] = f"{before['units.e1.heat_duty']!r} W"
    after = solved(new, classes=15)
    for path in ("units.e1.temperature", "units.e2.evaporation", "streams.salt.solids_flow", "streams.salt.d50"):
        assert after[path] == pytest.approx(before[path], rel=1e-6)
