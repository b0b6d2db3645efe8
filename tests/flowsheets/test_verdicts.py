"""A plant with a steady state is solved, and one without gets its verdict with the evidence."""

import math

import pytest

import solidsheet
from harness import INPUTS, STEAM, case, grid, normal, solved

FAULTS = INPUTS / "faults"


def test_a_specification_is_met_from_a_start_where_its_input_has_no_effect():
    assert solved(FAULTS / "brine_yield.toml")["units.pan.evaporation"] == pytest.approx(8.460, abs=5e-4)


def test_a_target_out_of_reach_names_the_nearest_point():
    result = solidsheet.load(FAULTS / "brine_yield.toml", {"specify.fix": {"units.pan.crystal_yield": 1.2}}).solve()
    assert result.status == "infeasible" and "gets no nearer to 1.2 than 1" in result.message


@pytest.mark.slow
def test_two_specifications_are_carried_in_from_a_solved_plant():
    result = solved(FAULTS / "salt_small_purge.toml", STEAM)
    assert result["units.e1.heat_duty"] == pytest.approx(22.23e6, abs=5e3)


def test_a_loop_is_followed_to_a_large_recycle():
    result = solved("urea_loop", {"units.mill.power": "2 kW"})
    assert result["streams.recycle.solids_flow"] == pytest.approx(4.88, abs=5e-3)
    assert "near_overload" in [warning.code for warning in result.warnings]


def test_an_overloaded_loop_says_how_far_it_was_followed():
    result = solidsheet.load("urea_loop", {"units.upper.cut_size": "1.8 mm"}, classes=40).solve()
    assert result.status == "no_steady_state" and "times all the feeds" in result.message


@pytest.mark.parametrize("returned", [0.99, 0.9995])
def test_a_very_large_recycle_that_balances_is_a_steady_state(returned):
    feeds = {"feed": {"solids": {"urea": "1 kg/s"}, "size": normal("1 mm", "0.2 mm")}}
    units = {
        "mix": {"type": "mixer", "inlets": ["feed", "back"], "outlet": "all"},
        "split": {"type": "splitter", "inlet": "all", "outlets": ["back", "out"], "fraction": returned},
    }
    assert solved(case(grid("3 mm", 8), feeds, units))["streams.all.solids_flow"] == pytest.approx(1 / (1 - returned))


def test_a_grid_that_is_too_short_is_told_from_a_plant_without_a_steady_state():
    result = solidsheet.load("urea_loop", {"grid.max": "1.9 mm", "units.upper.cut_size": "2.8 mm"}, classes=19).solve()
    assert result.status == "failed" and "twice as wide" in result.message
    assert solidsheet.load("urea_loop", {"units.mill.power": "50 W"}, classes=30).solve().status == "no_steady_state"


def test_a_size_is_not_met_by_emptying_its_stream():
    feeds = {"feed": {"solids": {"urea": "1 kg/s"}, "size": normal("1 mm", "0.1 mm")}}
    screen = {"type": "screen", "inlet": "feed", "outlets": {"coarse": "over", "fine": "under"}}
    units = {"screen": screen | {"curve": "plitt", "cut_size": "1 mm", "sharpness": 5}}
    specify = {"free": ["units.screen.cut_size"], "fix": {"streams.over.d50": "0.3 mm"}}
    assert solidsheet.load(case(grid("3 mm", 30), feeds, units, specify=specify)).solve().status == "infeasible"


@pytest.mark.parametrize(("target", "status"), [("61 degC", "solved"), ("59 degC", "infeasible")])
def test_a_duty_in_a_loop_is_out_of_reach_beyond_what_an_endless_surface_gives(target, status):
    """Equal flows at 100 and 20 degC, with half of the hot outlet returned, meet at 60 degC at best."""
    materials = {"oil": {"liquid": {"heat_capacity": "2 kJ/(kg K)", "density": "900 kg/m3"}}}
    feeds = {
        name: {"liquid": {"oil": "1 kg/s"}, "temperature": f"{t} degC"} for name, t in (("hot", 100), ("cold", 20))
    }
    cooler = {"type": "heat_exchanger", "arrangement": "co_current", "hot_temperature": target}
    units = {
        "mix": {"type": "mixer", "inlets": ["hot", "back"], "outlet": "all"},
        "cooler": cooler | {"inlets": {"hot": "all", "cold": "cold"}, "outlets": {"hot": "cooled", "cold": "warmed"}},
        "split": {"type": "splitter", "inlet": "cooled", "outlets": ["back", "out"], "fraction": 0.5},
    }
    result = solidsheet.load(case(grid("3 mm", 2), feeds, units, materials=materials)).solve()
    assert result.status == status and (result.ok or "units.cooler" in result.message)


def test_an_empty_class_that_could_never_leave_its_loop_stays_empty():
    """The screen returns T = 1 - exp(-0.693 (d/cut)^2) of the one size fed, and all of the sizes far above it."""
    feeds = {"feed": {"solids": {"urea": "1 kg/s"}, "size": {"law": "one_size", "diameter": "1.5 mm"}}}
    screen = {"type": "screen", "curve": "plitt", "cut_size": "1 mm", "sharpness": 2}
    units = {
        "mix": {"type": "mixer", "inlets": ["feed", "back"], "outlet": "all"},
        "screen": screen | {"inlet": "all", "outlets": {"coarse": "back", "fine": "out"}},
    }
    specify = {"free": ["units.screen.cut_size"], "fix": {"units.screen.coarse_share": 0.25}}
    result = solved(case(grid("40 mm", 40), feeds, units, specify=specify))
    assert result["units.screen.cut_size"] == pytest.approx(1.5e-3 * (0.693 / -math.log(0.75)) ** 0.5)
    assert result["streams.back.solids_flow"] == pytest.approx(1 / 3)
