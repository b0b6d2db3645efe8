"""What is added to `plant.model` counts, or is refused by name.

Two heaters in a row warm 1600 W/K of ore from 300 K, so the outlet is at 300 K + (Q1 + Q2)/(1600 W/K).
"""

import pyomo.environ as pyo
import pytest
from idaes.core.util.model_statistics import degrees_of_freedom

import solidsheet
from harness import case, grid, normal
from solidsheet import InputError

KELVIN, WATT, METRE = pyo.units.K, pyo.units.W, pyo.units.m
OUT, FIRST, SECOND = "streams.hot.temperature", "units.first.duty", "units.second.duty"
HEATERS = case(
    grid("4 mm", 12),
    {"ore": {"solids": {"ore": "2 kg/s"}, "size": normal("2 mm", "0.3 mm"), "temperature": "300 K"}},
    {
        "first": {"type": "heater", "inlet": "ore", "outlet": "warm", "duty": "16 kW"},
        "second": {"type": "heater", "inlet": "warm", "outlet": "hot", "duty": "32 kW"},
    },
    materials={"ore": {"solid": {"density": "2700 kg/m3", "heat_capacity": "800 J/(kg K)"}}},
    quantities={"cost": f"({FIRST} / '1 kW')**2 + 3 * ({SECOND} / '1 kW')**2"},
)
VARY = {FIRST: (0, 1e5), SECOND: (0, 1e5)}


def heaters():
    plant = solidsheet.load(HEATERS)
    units = plant.model.fs.units
    return plant, units.first.duty[0], units.second.duty[0], units.second.outlet_state[0].temperature


def loop(classes=30):
    plant = solidsheet.load("urea_loop", classes=classes)
    units = plant.model.fs.units
    return plant, units.mill.power[0], units.lower.coarse_outlet_state[0].d50


def test_an_inequality_is_checked_and_not_solved_as_an_equality():
    plant, _, _, out = heaters()
    plant.model.limit = pyo.Constraint(expr=out <= 340 * KELVIN)
    assert plant.solve()[OUT] == pytest.approx(330)
    plant.set(SECOND, "64 kW")
    result = plant.solve()
    assert result.status == "infeasible" and "limit is" in result.message
    assert plant.model.limit.active
    plant.model.limit.deactivate()
    assert plant.solve()[OUT] == pytest.approx(350)


@pytest.mark.parametrize("solved_before", [False, True])
def test_a_bound_counts_whenever_it_is_set(solved_before):
    plant, _, _, out = heaters()
    if solved_before:
        plant.solve()
    out.setub(320)
    result = plant.solve()
    assert result.status == "infeasible" and out.name in result.message and out.ub == 320
    out.setub(335)
    assert plant.solve()[OUT] == pytest.approx(330)


def test_a_bound_on_a_measure_that_was_built_for_it():
    plant, _, d50 = loop()
    d50.setub(1e-3)
    assert plant.solve().status == "infeasible"


def test_an_inequality_determines_nothing():
    plant, first, _, _ = heaters()
    first.unfix()
    plant.model.limit = pyo.Constraint(expr=first / WATT - 500 >= 400)
    result = plant.solve()
    assert result.status == "failed" and first.name in result.message and "objective" in result.message


def test_the_wrong_number_of_specifications_is_refused_by_name():
    plant, _, _, out = heaters()
    plant.model.target = pyo.Constraint(expr=out == 350 * KELVIN)
    with pytest.raises(InputError, match=r"too many specifications, by 1.*\(target\)"):
        plant.solve()


def test_units_that_pyomo_would_not_convert_are_refused():
    plant, _, d50 = loop()
    plant.model.limit = pyo.Constraint(expr=d50 <= 3 * pyo.units.mm)
    with pytest.raises(InputError, match="limit compares m with mm"):
        plant.solve()


@pytest.mark.parametrize("how", ["constraint", "fixed"])
def test_a_target_follows_its_value(how):
    plant, first, _, out = heaters()
    model = plant.model
    first.unfix()
    model.goal = pyo.Param(initialize=350, mutable=True, units=KELVIN)
    if how == "constraint":
        model.target = pyo.Constraint(expr=out == model.goal)
    for goal in (350, 400):
        model.goal = goal
        if how == "fixed":
            out.fix(goal)
        assert plant.solve(cold=True)[FIRST] == pytest.approx(1600 * (goal - 300) - 32e3)
        assert degrees_of_freedom(model) == 0


def test_a_target_out_of_reach_is_infeasible():
    plant, power, d50 = loop()
    power.unfix()
    plant.model.target = pyo.Constraint(expr=d50 == 3.5e-3 * METRE)
    result = plant.solve()
    assert result.status == "infeasible" and "target gets no nearer" in result.message


def test_a_variable_of_ones_own_and_a_law_for_an_input():
    plant, first, second, out = heaters()
    model = plant.model
    second.unfix()
    model.rise = pyo.Var(bounds=(0, 50))
    model.definition = pyo.Constraint(expr=model.rise == out / KELVIN - 300)
    model.ratio = pyo.Constraint(expr=second == 3 * first)
    assert plant.solve().ok and model.rise.value == pytest.approx(40)
    swept = plant.sweep({FIRST: [8e3, 16e3, 32e3]}, of=OUT).study_tables["points"]
    assert list(swept["status"]) == ["solved", "solved", "infeasible"]
    assert list(swept[OUT][:2]) == pytest.approx([320, 340])
    assert plant.sensitivity(OUT, FIRST).sensitivities[OUT][FIRST] == pytest.approx(4 / 1600)


def test_solve_optimises_a_model_with_an_objective_and_freedom():
    """Q1^2 + 3 Q2^2 is least at Q1 = 3 Q2, unless Q1 is held at its bound."""
    plant, first, second, out = heaters()
    model = plant.model
    first.unfix(), second.unfix()
    model.cost = pyo.Objective(expr=first**2 + 3 * second**2)
    model.limit = pyo.Constraint(expr=out >= 350 * KELVIN)
    result = plant.solve()
    assert result.status == "optimal" and (first.value, second.value) == pytest.approx((60e3, 20e3), rel=1e-5)
    first.setub(50e3)
    assert plant.run().status == "optimal" and (first.value, second.value) == pytest.approx((50e3, 30e3), rel=1e-5)
    assert not first.fixed and model.cost.active


def test_an_equality_uses_up_the_right_one_of_two_freedoms():
    plant, first, second, _ = heaters()
    model = plant.model
    first.unfix(), second.unfix()
    model.target = pyo.Constraint(expr=model.fs.units.first.outlet_state[0].temperature == 305 * KELVIN)
    model.cost = pyo.Objective(expr=(second / WATT - 5e3) ** 2 / 1e6 + 1)
    assert plant.solve().status == "optimal" and (first.value, second.value) == pytest.approx((8e3, 5e3), rel=1e-4)


def test_the_larger_of_two_duties_by_a_variable_of_ones_own():
    plant, first, second, out = heaters()
    model = plant.model
    first.unfix(), second.unfix()
    model.peak = pyo.Var(initialize=4e4, units=WATT)
    model.above = pyo.Constraint([0, 1], rule=lambda m, k: m.peak >= (first, second)[k])
    model.limit = pyo.Constraint(expr=out >= 350 * KELVIN)
    model.cost = pyo.Objective(expr=model.peak)
    assert plant.solve().objective == pytest.approx(40e3, rel=1e-5)


def test_an_optimisation_has_the_inequality_as_a_limit_with_its_marginal():
    """The least cost is 0.75 (1.6 kW/K (T - 300 K))^2, whose slope at 350 K is 192 a kelvin."""
    plant, _, _, out = heaters()
    plant.model.limit = pyo.Constraint(expr=out >= 350 * KELVIN)
    (row,) = plant.optimize(minimize="quantities.cost", vary=VARY).optimum.limits
    assert (row.path, row.active, row.marginal) == ("limit", True, pytest.approx(192, rel=1e-4))
    assert plant.solve().ok
    out.setub(345)
    assert plant.optimize(minimize="quantities.cost", vary=VARY).status == "infeasible"


def test_a_slack_limit_leaves_the_optimum_alone():
    plant, _, d50 = loop(40)
    alone = plant.optimize().objective
    plant.model.limit = pyo.Constraint(expr=d50 <= 3e-3 * METRE)
    assert plant.optimize().objective == pytest.approx(alone, rel=1e-5)


def test_the_models_objective_replaces_the_cases_and_yields_to_no_other():
    plant, first, second, _ = heaters()
    plant.model.gain = pyo.Objective(expr=first - second, sense=pyo.maximize)
    assert plant.optimize(vary=VARY).objective == pytest.approx(1e5, rel=1e-6)
    with pytest.raises(InputError, match="the model has the objective gain"):
        plant.optimize(minimize=OUT, vary=VARY)


def test_stability_and_the_grid_check_see_a_target_as_they_see_specify():
    plant, power, d50 = loop()
    power.unfix()
    plant.model.target = pyo.Constraint(expr=d50 == 1.6e-3 * METRE)
    specified = solidsheet.load("urea_loop", classes=30)
    specified.specify(["units.mill.power"], {"streams.product.d50": 1.6e-3})
    assert plant.run().warnings == specified.run().warnings
    ours, theirs = (item.stability().stability for item in (plant, specified))
    assert ours.classes == theirs.classes > 30
    assert ours.eigenvalues[0] == pytest.approx(theirs.eigenvalues[0], rel=1e-6)
    ours, theirs = (item.check_grid().grid_check.figures["units.mill.power"] for item in (plant, specified))
    assert ours.error == pytest.approx(theirs.error, rel=1e-4) and ours.error != 0


def test_the_grid_is_checked_at_an_optimum_on_an_added_limit():
    plant, power, d50 = loop()
    power.unfix()
    plant.model.cost = pyo.Objective(expr=power)
    plant.model.limit = pyo.Constraint(expr=d50 <= 1.6e-3 * METRE)
    result = plant.check_grid()
    assert result.status == "optimal" and 0 < abs(result.grid_check.figures["streams.product.d50"].error) < 2e-5


def test_what_belongs_to_one_grid_is_not_carried_to_another():
    plant, _, _ = loop()
    flows = plant.model.fs.units.lower.coarse_outlet_state[0].flow_mass_solid
    plant.model.finest = pyo.Var()
    plant.model.dust = pyo.Constraint(expr=plant.model.finest == next(iter(flows.values())))
    result = plant.check_grid()
    assert result.grid_check is None and "dust was changed in the model" in result.warnings[-1]


def test_workers_are_refused_by_name():
    plant, _, _, out = heaters()
    plant.model.limit = pyo.Constraint(expr=out <= 340 * KELVIN)
    with pytest.raises(InputError, match="limit: "):
        plant.sweep({FIRST: [8e3, 16e3]}, workers=2)


def test_looking_at_the_model_changes_nothing():
    plant = solidsheet.load("urea_loop", classes=30)
    assert plant.model.fs.units.lower.coarse_outlet_state[0].d90 is not None
    plant.optimize()
    plant.specify(["units.mill.power"], {"streams.product.d50": 1.6e-3})
    assert plant.solve(cold=True).ok and plant.changes().describe() == []


def test_a_transient_stops_where_it_passes_a_limit():
    plant, _, d50 = loop()
    d50.setub(1.01 * plant.solve()["streams.product.d50"])
    result = plant.transient(until="1 h", changes=[{"at": "60 s", "path": "feeds.spray.liquid.urea", "to": "0.1 kg/s"}])
    assert not result.ok and d50.name in result.message
