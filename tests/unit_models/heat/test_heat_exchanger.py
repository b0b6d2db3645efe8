"""Heat exchangers.

The references are the closed effectiveness-NTU formulas, cell-by-cell balances, and steam tables.
"""

import numpy as np
import pytest

import humid_air
import solidsheet
from harness import case, check_unit, grid, normal, solved

LATENT = humid_air.steam(100) - 4190 * 100  # J/kg at 100 degC


def water(flow, celsius, phase="liquid", **rest):
    return {phase: {"water": f"{flow} kg/s"}, "temperature": f"{celsius} degC", **rest}


def exchanger(hot=None, cold=None, **table):
    unit = {"type": "heat_exchanger", "inlets": {"hot": "hot", "cold": "cold"}}
    unit["outlets"] = {"hot": "cooled", "cold": "warmed"}
    return case(grid("1 mm", 3), {"hot": hot or water(1, 90), "cold": cold or water(2, 10)}, {"unit": unit | table})


def effectiveness(**table):
    """At 2 transfer units, with the cold flow twice the hot one."""
    return solved(exchanger(conductance="8380 W/K", **table))["units.unit.heat_duty"] / (4190 * 80)


@pytest.mark.parametrize(
    ("arrangement", "expected"),
    [
        ("counter_current", (1 - np.exp(-1)) / (1 - 0.5 * np.exp(-1))),
        ("co_current", (1 - np.exp(-3)) / 1.5),
        ("mixed_hot", 1 / (1 + 0.5 / (1 - np.exp(-1)))),
        ("mixed_cold", 1 / (0.5 + 1 / (1 - np.exp(-2)))),
    ],
)
def test_plug_flow(compare, arrangement, expected):
    compare("Exchanger", f"effectiveness, {arrangement}", effectiveness(arrangement=arrangement), expected, rel=1e-8)


def test_equal_flows(compare):
    ours = effectiveness(cold=water(1, 10))
    compare("Exchanger", "effectiveness, equal flows", ours, 2 / 3, rel=1e-8)


@pytest.mark.parametrize(("arrangement", "upstream"), [("counter_current", 1), ("co_current", -1)])
def test_cells_match_their_balances(compare, arrangement, upstream):
    n, one = 3, np.eye(3)
    wall = 2 / n * one
    matrix = np.block([[one - np.eye(n, k=-1) + wall, -wall], [-wall, 2 * (one - np.eye(n, k=upstream)) + wall]])
    hot = np.linalg.solve(matrix, np.eye(2 * n)[0])[:n]
    ours = effectiveness(arrangement=arrangement, mixing={"model": "cells", "cells": n})
    compare("Exchanger", f"effectiveness, 3 cells, {arrangement}", ours, 1 - hot[-1], rel=1e-8)


def test_dispersion_lies_between_mixed_and_plug_flow():
    mixed = effectiveness(mixing={"model": "mixed"})
    assert mixed == pytest.approx(1 / (1 + 0.5 + 0.5))
    assert mixed < effectiveness(mixing={"model": "dispersion", "peclet": 5}) < effectiveness() - 0.05


@pytest.mark.parametrize(
    "target",
    [{"heat_duty": "251.4 kW"}, {"hot_temperature": "30 degC"}, {"cold_temperature": "40 degC"}, {"approach": "20 K"}],
)
def test_design_gives_the_log_mean_surface(target):
    expected = 251.4e3 / (30 / np.log(50 / 20))
    assert solved(exchanger(**target))["units.unit.conductance"] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "table", [{"cold_temperature": "60 degC"}, {"hot_temperature": "30 degC", "arrangement": "co_current"}]
)
def test_a_temperature_cross_is_infeasible(table):
    result = solidsheet.load(exchanger(**table)).solve()
    assert result.status == "infeasible"
    assert "no surface reaches" in result.message


def test_steam_heats_at_its_boiling_point(compare):
    result = check_unit(exchanger(water(1, 120, "gas"), arrangement="condensing", conductance="8380 W/K"))
    duty = 8380 * 90 * (1 - np.exp(-1))
    compare("Exchanger", "duty of condensing steam, W", result["units.unit.heat_duty"], duty, rel=1e-3)
    assert result["streams.cooled.liquid_flow"] == pytest.approx(
        (duty - humid_air.warming("water", 100, 120)) / LATENT, rel=1e-3
    )


def test_too_little_steam_is_subcooled_and_a_warm_wall_stays_dry():
    table = {"arrangement": "condensing", "conductance": "8380 W/K"}
    result = solved(exchanger(water(0.1, 120, "gas"), **table))
    assert result["streams.cooled.liquid_flow"] == pytest.approx(0.1)
    assert result["streams.warmed.temperature"] < result["streams.cooled.temperature"] < 360
    result = solved(exchanger(water(1, 200, "gas"), {"gas": {"air": "1 kg/s"}, "temperature": "110 degC"}, **table))
    assert result["streams.cooled.liquid_flow"] == pytest.approx(0, abs=1e-12)


def test_an_exchanger_passes_the_harness_with_every_phase():
    dusty = {"gas": {"air": "1 kg/s", "SO2": "0.2 kg/s"}, "solids": {"ZnO": "0.1 kg/s"}, "temperature": "900 degC"}
    result = check_unit(exchanger(dusty | {"size": normal("0.5 mm", "0.1 mm")}, water(10, 10), conductance="1 MW/K"))
    assert result["streams.cooled.temperature"] == pytest.approx(283.15)


@pytest.mark.parametrize("arrangement", ["counter_current", "co_current", "mixed_cold", "condensing"])
@pytest.mark.parametrize(("hot", "cold"), [(0, 1), (1, 0), (0, 0)])
def test_an_empty_side_takes_no_heat(arrangement, hot, cold):
    result = solved(exchanger(water(hot, 120, "gas"), water(cold, 10), arrangement=arrangement, conductance="1 kW/K"))
    assert result["units.unit.heat_duty"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("table", "duty", "log_mean"),
    [
        ({"hot": water(2, 90), "cold": water(1, 10)}, 251.4e3, 30 / np.log(50 / 20)),
        ({"arrangement": "co_current"}, 167.6e3, 60 / np.log(80 / 20)),
    ],
    ids=["at the hot end", "between the outlets"],
)
def test_the_approach_is_the_least_difference(table, duty, log_mean):
    result = solved(exchanger(approach="20 K", **table))
    assert result["units.unit.heat_duty"] == pytest.approx(duty, rel=1e-7)
    assert result["units.unit.conductance"] == pytest.approx(duty / log_mean, rel=1e-7)


def test_a_curved_heat_capacity_counts_with_its_mean():
    oil = {"liquid": {"density": "900 kg/m3", "heat_capacity": [1000, 0, 0.01]}}
    hot = {"liquid": {"oil": "1 kg/s"}, "temperature": "600 K"}
    result = solved(exchanger(hot, water(4, 10), hot_temperature="350 K") | {"materials": {"oil": oil}})
    duty = 1000 * 250 + 0.01 * (600**3 - 350**3) / 3
    ends = 600 - 283.15 - duty / (4 * 4190), 350 - 283.15
    assert result["units.unit.conductance"] == pytest.approx(duty * np.log(ends[0] / ends[1]) / (ends[0] - ends[1]))


@pytest.mark.parametrize(
    ("mixing", "variance"),
    [
        ({"model": "dispersion", "peclet": 5}, 2 * (4 + np.exp(-5)) / 25),
        ({"model": "backflow", "cells": 3, "backflow": 0.5}, 2 / 3 - 1.5 * (1 - 3**-3) / 9),
        (
            {"model": "backflow", "cells": 3, "backflow": 0.5, "stagnant": 0.2, "exchange": 0.4},
            2 / 3 - 1.5 * (1 - 3**-3) / 9 + 2 * 0.2**2 / 1.2,
        ),
    ],
)
def test_counter_current_flow_counts_cells_of_the_same_variance(mixing, variance):
    """Kays and London's relation for like exchangers in series, each with both sides mixed."""
    one = 1 / (1 / (2 * variance) + 1.5)
    ratio = ((1 - 0.5 * one) / (1 - one)) ** (1 / variance)
    assert effectiveness(mixing=mixing) == pytest.approx((ratio - 1) / (ratio - 0.5), rel=1e-7)


@pytest.mark.parametrize("arrangement", ["counter_current", "co_current", "mixed_hot", "mixed_cold", "condensing"])
@pytest.mark.parametrize(
    ("cold", "table"), [(10, {"heat_duty": "0 W"}), (90, {"heat_duty": "0 W"}), (10, {"hot_temperature": "90 degC"})]
)
def test_a_duty_of_zero(arrangement, cold, table):
    result = solved(exchanger(cold=water(2, cold), arrangement=arrangement, **table))
    assert result["streams.cooled.temperature"] == pytest.approx(363.15)
    assert result["streams.warmed.temperature"] == pytest.approx(273.15 + cold)
