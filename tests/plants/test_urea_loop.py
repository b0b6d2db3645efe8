"""The urea granulation loop.

The references are the grid limit of the same equations by a first-order scheme, extrapolated from 1000 and 4000
classes, and an optimum found on 1000 classes. Our values are on the case's own 100 classes.
"""

import runpy

import numpy as np
import pytest

import solidsheet
from harness import normal, solved
from solidsheet.flowsheets.examples import example_file

OPTIMUM = 0.05748
DECISIONS = ("units.upper.cut_size", "units.lower.cut_size", "units.mill.power")


@pytest.fixture(scope="module")
def optimum():
    return solidsheet.load("urea_loop").optimize()


def test_steady_state(compare):
    result = solved("urea_loop")
    compare("urea_loop", "recycle, kg/s", result["streams.recycle.solids_flow"], 0.02845, rel=0.005)
    for name, size in (("d10", 1.4406), ("d50", 1.6341), ("d90", 1.9358), ("d32", 1.6434)):
        compare("urea_loop", f"product {name}, mm", 1e3 * result[f"streams.product.{name}"], size, rel=0.002)
    compare("urea_loop", "growth rate, µm/s", 1e6 * result["units.bed.growth_rate"], 1.380, rel=0.005)
    compare("urea_loop", "mass closure", result.balances["mass"], 0, abs=1e-8)
    assert not result.warnings


def test_order_of_convergence(compare):
    results = [solved("urea_loop", classes=classes) for classes in (50, 100, 200, 400)]
    for path in ("recycle.solids_flow", "product.d10", "product.d50", "product.d90"):
        steps = np.abs(np.diff([result[f"streams.{path}"] for result in results]))
        compare(
            "urea_loop",
            f"least order of {path}, 50 to 400 classes",
            np.log2(steps[:-1] / steps[1:]).min(),
            between=(1.9, None),
        )


def test_fixed_mill_product(compare):
    mill = {
        "type": "crusher",
        "inlet": "oversize",
        "outlet": "milled",
        "model": "fixed",
        "product": normal("1 mm", "0.1 mm"),
    }
    result = solved("urea_loop", {"units.mill": mill})
    compare("fixed mill product", "recycle, kg/s", result["streams.recycle.solids_flow"], 0.03627, rel=0.005)
    for name, size in (("d10", 1.1870), ("d50", 1.5798), ("d90", 1.8541)):
        compare("fixed mill product", f"product {name}, mm", 1e3 * result[f"streams.product.{name}"], size, rel=0.002)


def test_optimum(optimum, compare):
    assert optimum.status == "optimal"
    compare("urea_loop optimum", "recycle, kg/s", optimum.objective, OPTIMUM, rel=0.015)
    for path, expected in zip(DECISIONS, (2.032e-3, 0.907e-3, 1131), strict=True):
        compare("urea_loop optimum", f"{path}, SI", optimum[path], expected, rel=0.015)
    assert [limit["active"] for limit in optimum.extra["optimum"]["limits"]] == [True, True]


@pytest.mark.parametrize(
    "start", [("3 mm", "1.5 mm", "2 kW"), ("2.9 mm", "0.8 mm", "0.3 kW"), ("1.8 mm", "1.2 mm", "0.2 kW")]
)
def test_optimum_from_other_starts(start):
    result = solidsheet.load("urea_loop", dict(zip(DECISIONS, start, strict=True))).optimize()
    assert result.status == "optimal", result.message
    assert result.objective == pytest.approx(OPTIMUM, rel=0.015)


def test_the_cost_of_a_limit_is_the_slope_of_the_optimum(optimum):
    plant = solidsheet.load("urea_loop")
    sides = []
    for d90 in (1.8499e-3, 1.8501e-3):
        sides.append(
            plant.optimize(limits={"streams.product.d10": {"min": 1.44e-3}, "streams.product.d90": {"max": d90}})
        )
    slope = (sides[1].objective - sides[0].objective) / 2e-7
    assert optimum.extra["optimum"]["limits"][1]["marginal"] == pytest.approx(slope, rel=1e-3)


def test_a_decision_at_its_bound_has_its_cost():
    plant = solidsheet.load("urea_loop", classes=40)
    result = plant.optimize(
        maximize="streams.product.d90", vary={"units.upper.cut_size": ["2.4 mm", "2.8 mm"]}, limits={}
    )
    (decision,) = result.extra["optimum"]["decisions"]
    plant.set("units.upper.cut_size", 2.8001e-3)
    assert decision["at"] == "max"
    assert decision["marginal"] == pytest.approx(
        (plant.solve()["streams.product.d90"] - result.objective) / 1e-7, rel=1e-2
    )


def test_impossible_limits_are_named():
    plant = solidsheet.load("urea_loop", classes=50)
    limits = {
        "streams.product.d10": {"min": "1.6 mm"},
        "streams.product.d90": {"max": "1.65 mm"},
        "streams.product.d50": {"max": "3 mm"},
    }
    result = plant.optimize(limits=limits)
    assert result.status == "infeasible"
    assert "product.d10" in result.message and "product.d90" in result.message and "d50" not in result.message
    assert plant.get("units.upper.cut_size") == 2.5e-3


@pytest.mark.parametrize("change", [{"units.upper.cut_size": "1.8 mm"}, {"units.mill.power": "0.1 kW"}])
def test_an_overloaded_loop_has_no_steady_state(change):
    result = solidsheet.load("urea_loop", change, classes=50).solve()
    assert result.status == "no_steady_state"
    assert result.to_dict()["streams"] == {}


def test_a_grid_too_coarse_for_the_seeds_is_warned_about():
    assert any("does not resolve" in warning for warning in solved("urea_loop", classes=12).warnings)


def test_a_short_grid_is_warned_about():
    result = solved("urea_loop", {"grid.max": "2.4 mm"})
    assert any("edge" in warning for warning in result.warnings)


def test_the_script_of_blocks_and_arcs(capsys, optimum):
    runpy.run_path(str(example_file("urea_loop").with_name("urea_loop_blocks.py")))
    as_specified, optimised = capsys.readouterr().out.splitlines()[-2:]
    assert float(as_specified.split()[-2]) == pytest.approx(0.02845, rel=0.005)
    assert "optimal" in optimised
    assert float(optimised.split()[-2]) == pytest.approx(optimum.objective, rel=1e-3)


@pytest.mark.parametrize(
    "points",
    [
        [(0.002234, 0.0007052, 672.5, 0.09212), (0.001769, 0.00127, 884.8, 0.1225)],  # the second has an unstable twin
        [(0.00293, 0.0007564, 1686.0, 0.06645), (0.003194, 0.0009189, 662.4, 0.05732)],  # the first is near overload
    ],
)
def test_the_last_solution_does_not_lead_to_another_steady_state(points):
    paths = "units.upper.cut_size", "units.lower.cut_size", "units.mill.power", "feeds.seeds.solids.urea"
    plant, recycle = solidsheet.load("urea_loop", classes=50), "streams.recycle.solids_flow"
    for point in points:
        for path, value in zip(paths, point, strict=True):
            plant.set(path, value)
        warm = plant.solve()[recycle]
    assert warm == pytest.approx(plant.solve(cold=True)[recycle])
