"""A plant with a steady state is solved, and one without gets its verdict with the evidence."""

import pytest

import solidsheet
from harness import INPUTS, case, grid, normal, solved

FAULTS = INPUTS / "faults"


def test_a_specification_is_met_from_a_start_where_its_input_has_no_effect():
    assert solved(FAULTS / "brine_yield.toml")["units.pan.evaporation"] == pytest.approx(8.460, abs=5e-4)


def test_a_target_out_of_reach_names_the_nearest_point():
    result = solidsheet.load(FAULTS / "brine_yield.toml", {"specify.fix": {"units.pan.crystal_yield": 1.2}}).solve()
    assert result.status == "infeasible" and "gets no nearer to 1.2 than 1" in result.message


@pytest.mark.slow
def test_two_specifications_are_carried_in_from_a_solved_plant():
    assert solved(FAULTS / "salt_small_purge.toml")["units.e1.heat_duty"] == pytest.approx(22.23e6, abs=5e3)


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
