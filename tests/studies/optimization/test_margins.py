"""An optimiser stops at a unit's limit of validity, and says when a decision has no effect."""

import pytest

import solidsheet
from harness import INPUTS, case, grid

BURNER = case(
    grid("1 mm", 4),
    {"air": {"gas": {"air": "1 kg/s"}}, "water": {"liquid": {"water": "1 kg/s"}}},
    {
        "burner": {"type": "furnace", "inlets": {"air": "air"}, "outlet": "hot", "fuel_flow": "0.01 kg/s"},
        "drain": {"type": "product", "inlet": "water"},
    },
)
FUEL, AIR = "units.burner.fuel_flow", "feeds.air.gas.air"


def test_an_optimum_at_an_air_ratio_of_one():
    """The most fuel is in proportion to the air, and is burnt at an air ratio of 1."""
    plant = solidsheet.load(BURNER)
    most = 0.01 * plant.solve()["units.burner.air_ratio"]
    result = plant.optimum_sensitivity(FUEL, AIR, maximize=FUEL, vary={FUEL: (0.001, 0.2)})
    assert result.status == "optimal" and result[FUEL] == pytest.approx(most, rel=1e-5)
    (limit,) = result.optimum.limits
    assert (limit.path, limit.bound, limit.active) == ("units.burner.air_margin", 0, True) and limit.marginal < 0
    assert result.sensitivities[FUEL][AIR] == pytest.approx(most, rel=1e-5)


def test_a_design_for_scenarios_stops_at_the_margin_of_the_worst():
    plant = solidsheet.load(BURNER)
    most = 0.01 * plant.solve()["units.burner.air_ratio"]
    scenarios = {"usual": {}, "short": {AIR: 0.8}}
    result = plant.optimize_scenarios(scenarios, maximize=FUEL, vary={FUEL: (0.001, 0.2)})
    assert result.objective == pytest.approx(0.8 * most, rel=1e-5)
    assert "air_margin in 'short'" in result.message


def test_a_margin_that_holds_nothing_back_is_not_listed():
    assert solidsheet.load(BURNER).optimize(maximize=FUEL, vary={FUEL: (0.001, 0.02)}).optimum.limits == []


def test_a_decision_without_effect_is_named_and_one_inside_its_range_is_not():
    vary = {FUEL: (0.001, 0.02), "feeds.water.liquid.water": (0.5, 2)}
    result = solidsheet.load(BURNER).optimize(minimize=f"1 + ({FUEL} / '0.012 kg/s' - 1)**2", vary=vary)
    assert [row.no_effect for row in result.optimum.decisions] == [False, True]
    assert [warning.code for warning in result.warnings] == ["no_effect"]


@pytest.mark.slow
def test_an_optimum_at_the_dew_point():
    result = solidsheet.load(INPUTS / "faults" / "saturation_wall.toml").optimize()
    assert result.status == "optimal" and result.objective == pytest.approx(6.01e6, rel=5e-3)
    assert "units.drum.saturation_margin" in [limit.path for limit in result.optimum.limits if limit.active]
