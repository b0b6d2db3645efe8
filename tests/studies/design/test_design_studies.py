"""Pareto fronts, multistart, designs over scenarios and the movement of an optimum.

The references are closed forms of small algebraic problems, and for the urea loop, optimising again.
"""

import numpy as np
import pytest

import solidsheet
from algebra import algebraic, q
from solidsheet import InputError
from solidsheet.commands import optimize as optimize_command
from solidsheet.commands import pareto as pareto_command
from solidsheet.studies.design.pareto import pareto
from solidsheet.studies.design.robust import optimize_scenarios
from solidsheet.studies.design.sweep import sweep
from solidsheet.studies.optimization.multistart import multistart
from solidsheet.studies.optimization.optimum_sensitivity import optimum_sensitivity

X, Y, F, G, P = (f"quantities.{name}" for name in "xyfgp")
D90 = "optimize.limits.streams.product.d90.max"


@pytest.fixture(scope="module")
def urea():
    return solidsheet.load("urea_loop", classes=50)


def plane(formulas, limits=None, **sections):
    problem = {"minimize": F, "vary": q(x=[-4, 4], y=[-4, 4]), "limits": limits or {}}
    return algebraic({"x": 0.5, "y": 0.5, "p": 1, **formulas}, optimize=problem, **sections)


def test_pareto_front_of_two_distances(compare):
    plant = plane({"f": "x**2 + y**2", "g": "(x - 2)**2 + y**2"})
    result = pareto(plant, G, points=5)
    front = result.study_tables["front"]
    assert result.status == "optimal" and not front["dominated"].any() and plant.get(X) == 0.5
    assert front[G].tolist() == pytest.approx([4, 3, 2, 1, 0], abs=2e-3)
    miss = np.abs(front[F] - (2 - np.sqrt(front[G])) ** 2).max()
    compare("Pareto front", "largest miss of f = (2 - sqrt(g))^2", miss, 0, abs=1e-6)
    compare("Pareto front", "df/dg at g = 2", front["trade_off"][2], 1 - 2 / np.sqrt(front[G][2]), rel=1e-5)
    assert len(result.to_dict()["points"]) == len(pareto_command.tables(result)[0].rows) == 5
    assert list(pareto_command.figures(result)) == ["front"]


def test_pareto_front_that_is_not_convex_with_a_maximum():
    plant = algebraic({"x": 0.5, "f": "x * (2 - x)", "g": "1 * x"})
    front = pareto(plant, F, G, 5, vary=q(x=(0, 1))).study_tables["front"]
    assert front[F].tolist() == pytest.approx([0, 7 / 16, 3 / 4, 15 / 16, 1], abs=1e-3)


def test_objectives_that_agree():
    result = pareto(plane({"f": "1 + x**2 + y**2", "g": "2 * f"}), G)
    assert len(result.study_tables["front"]) == 1 and "do not conflict" in result.warnings[0]
    with pytest.raises(InputError, match="needs two"):
        pareto(plane({"f": "x**2"}), F)


def test_multistart_finds_the_deeper_of_two_wells(compare):
    plant = plane({"f": "(x**2 - 1)**2 + 0.3 * x + y**2 + 1"})
    deep, _, shallow = np.sort(np.roots([4, 0, -4, 0.3]))
    assert plant.optimize()[X] == pytest.approx(shallow, rel=1e-5)
    result = multistart(plant, 8)
    compare("multistart", "x of the global minimum", result[X], deep, rel=1e-5)
    optima = result.study_tables["optima"]
    assert optima[X].tolist() == pytest.approx([deep, shallow], rel=1e-5) and optima["starts"].sum() == 8
    assert "best of 2" in result.message and plant.get(X) == result[X]
    assert optimize_command.tables(result)[2].title == "Optima"


def test_multistart_without_a_feasible_point():
    result = multistart(plane({"f": "x**2 + y**2"}, {F: {"min": 100}}), 2)
    assert result.status == "infeasible" and "cannot be met" in result.message


def test_how_a_constrained_optimum_moves(compare):
    """The least of x + p y within a circle of squared radius b is -sqrt(b (1 + p^2))."""
    plant, bound = plane({"f": "x + p * y", "g": "x**2 + y**2"}, {G: {"max": 2}}), f"optimize.limits.{G}.max"
    slopes = optimum_sensitivity(plant, wrt=[P, bound]).extra["sensitivities"]
    for of, wrt, slope in ((F, P, -1), (X, P, 0.5), (Y, P, -0.5), (F, bound, -0.5), (X, bound, -0.25)):
        compare("moving optimum", f"d {of[11:]}/d {'p' if wrt == P else 'b'}", slopes[of][wrt], slope, rel=1e-5)


def test_how_an_optimum_moves_with_a_decision_at_its_bound():
    slopes = optimum_sensitivity(plane({"f": "(x - 3 * p)**2 + p * y"}), wrt=P).extra["sensitivities"]
    assert [slopes[path][P] for path in (F, X, Y)] == pytest.approx([-4, 3, 0], abs=1e-5)


def test_a_flat_optimum_has_no_slopes_of_its_decisions():
    result = optimum_sensitivity(plane({"f": "(x + y - p)**2 + 2 * p"}), wrt=P)
    slopes = result.to_dict()["sensitivities"]
    assert slopes[F][P] == pytest.approx(2, abs=1e-5) and slopes[X][P] is None and "flat" in result.warnings[0]


def test_the_urea_optimum_moves_as_optimising_again_shows(urea, compare):
    moved = optimum_sensitivity(urea, wrt=[D90, "feeds.spray.liquid.urea"])
    for wrt, value in ((D90, 1.85e-3), ("feeds.spray.liquid.urea", 0.05)):
        table = sweep(urea, {wrt: [0.9998 * value, 1.0002 * value]}, optimize=True).study_tables["points"]
        for of, slopes in moved.extra["sensitivities"].items():
            again = table[of].diff()[1] / table[wrt].diff()[1]
            compare("urea_loop optimum", f"d {of}/d {wrt}", slopes[wrt], again, rel=2e-3)


SCENARIOS = {"low": q(p=-1), "high": q(p=2) | {"weight": 3}}


def test_design_for_the_mean_and_for_the_worst(compare):
    plant = plane({"f": "(x - p)**2 + y**2"}, scenarios=SCENARIOS)
    mean = optimize_scenarios(plant)
    compare("scenarios", "x for the least mean of (x - p)^2", plant.get(X), 1.25, rel=1e-6)
    compare("scenarios", "that mean, the variance of p", mean.objective, 27 / 16, rel=1e-6)
    worst = optimize_scenarios(plant, objective="worst")
    compare("scenarios", "least worst of (x - p)^2", worst.objective, 2.25, rel=1e-6)
    assert plant.get(X) == pytest.approx(0.5) and plant.get(P) == 1
    assert [point["name"] for point in worst.to_dict()["points"]] == ["low", "high"]
    assert [len(sheet.rows) for sheet in optimize_command.tables(worst)] == [2, 2]


def test_an_adjusted_decision_follows_each_scenario():
    plant = plane({"f": "x**2 + y**2", "g": "x + y - p"}, {G: {"min": 0}}, scenarios=SCENARIOS | {"adjust": [Y]})
    table = optimize_scenarios(plant).study_tables["scenarios"]
    assert table[X].tolist() == pytest.approx([6 / 7] * 2, abs=1e-5)  # the least of x^2 + 3/4 (2 - x)^2
    assert table[Y].tolist() == pytest.approx([0, 8 / 7], abs=1e-5)
    assert table["active"].tolist() == ["", G]


def test_scenarios_that_no_one_design_serves():
    plant = plane({"f": "x**2 + y**2", "g": "x - p"}, {G: {"min": -1, "max": 1}})
    result = optimize_scenarios(plant, SCENARIOS)
    assert result.status == "infeasible" and "'low'" in result.message and "'high'" in result.message
    assert plant.get(X) == 0.5
    assert optimize_scenarios(plant, SCENARIOS, adjust=X).status == "optimal"
    with pytest.raises(InputError, match="set by a scenario"):
        optimize_scenarios(plant, {"one": q(x=1)})


def test_the_urea_design_over_scenarios(urea):
    scenarios = {"soft": {"units.mill.work_index": "230 kWh/t"}, "hard": {"units.mill.work_index": "245 kWh/t"}}
    alone = urea.optimize().objective
    # Power and work index act only as their ratio, so a mill that is adjusted undoes the difference.
    assert optimize_scenarios(urea, scenarios, adjust="units.mill.power").objective == pytest.approx(alone, rel=1e-5)
    result = optimize_scenarios(urea, scenarios)
    assert result.status == "optimal" and result.objective > 1.01 * alone
    table = sweep(urea, scenarios=scenarios, of=["streams.product.d10", "streams.product.d90"]).study_tables["points"]
    assert table["streams.product.d10"].min() == pytest.approx(1.44e-3, rel=1e-5)
    assert table["streams.product.d90"].max() == pytest.approx(1.85e-3, rel=1e-5)


@pytest.mark.parametrize("study", [multistart, optimum_sensitivity, optimize_scenarios, lambda plant: pareto(plant, X)])
def test_a_stability_margin_is_not_silently_dropped(study):
    problem = {"minimize": F, "vary": q(x=[0, 1]), "stability_margin": "1 1/h"}
    with pytest.raises(InputError, match=r"optimize\.stability_margin: only a plain"):
        study(algebraic({"x": 1, "f": "x**2"}, optimize=problem))
