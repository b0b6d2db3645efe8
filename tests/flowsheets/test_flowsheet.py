import io

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from idaes.core import FlowsheetBlock

import solidsheet
from harness import case, check_unit, grid, normal, solved
from solidsheet.population import SizeGrid
from solidsheet.properties import ParticleProperties
from solidsheet.unit_models import Screen

SAND = {"sand": {"solid": {"density": "2650 kg/m3", "heat_capacity": "800 J/(kg K)"}}}
FEEDS = {
    "hot": {"solids": {"sand": "2 kg/s"}, "size": normal("1 mm", "0.2 mm"), "temperature": "90 degC"},
    "cold": {"liquid": {"water": "1 kg/s"}, "temperature": "20 degC"},
}


def plant_of(**units):
    return case(grid("3 mm", 12), FEEDS, units, materials=SAND)


def mixer(inlets, outlet):
    return {"type": "mixer", "inlets": inlets, "outlet": outlet}


def splitter(inlet, outlets, **table):
    return {"type": "splitter", "inlet": inlet, "outlets": outlets, **table}


def test_mixing_temperature():
    result = check_unit(plant_of(unit=mixer(["hot", "cold"], "warm")))
    assert result["streams.warm.temperature"] - 273.15 == pytest.approx((1600 * 90 + 4190 * 20) / 5790)


@pytest.mark.parametrize("table", [{"fraction": [0.2, "50 %"]}, {"flow": ["0.6 kg/s", "5.4 t/h"]}])
def test_splitter(table):
    end = {"type": "product", "inlet": "c"}
    result = check_unit(
        plant_of(mix=mixer(["hot", "cold"], "all"), unit=splitter("all", ["a", "b", "c"], **table), end=end)
    )
    assert [result[f"streams.{name}.total_flow"] for name in "abc"] == pytest.approx([0.6, 1.5, 0.9])
    assert result["streams.a.d50"] == pytest.approx(result["streams.hot.d50"])


def test_a_splitter_cannot_give_more_than_it_gets():
    document = plant_of(mix=mixer(["hot", "cold"], "all"), split=splitter("all", ["a", "b"], flow="4 kg/s"))
    result = solidsheet.load(document).solve()
    assert result.status == "infeasible"
    assert "units.split" in result.message


@settings(max_examples=8)
@given(st.floats(0, 0.995), st.floats(0, 0.8), st.permutations(range(4)))
def test_nested_recycles_in_any_order(inner, outer, order):
    units = [
        ("first", mixer(["outer", "hot", "cold"], "a")),
        ("second", mixer(["inner", "a"], "b")),
        ("back", splitter("b", ["inner", "c"], fraction=inner)),
        ("far_back", splitter("c", ["outer", "product"], fraction=outer)),
    ]
    result = solved(plant_of(**dict(units[k] for k in order)))
    assert result["streams.b.total_flow"] == pytest.approx(3 / (1 - inner) / (1 - outer))


def test_a_loop_without_an_exit_has_no_steady_state():
    units = {"mix": mixer(["hot", "cold", "back"], "a"), "split": splitter("a", ["back", "out"], fraction=1)}
    assert solidsheet.load(plant_of(**units)).solve().status == "no_steady_state"


def test_names_that_pyomo_keeps_for_itself():
    result = solved(
        plant_of(name=mixer(["hot", "cold"], "index"), model=splitter("index", ["a b", "<c>"], fraction=0.5))
    )
    assert result["streams.a b.total_flow"] == pytest.approx(1.5)


def test_a_design_specification_in_a_case_and_in_python():
    specify = {"free": ["units.mill.power"], "fix": {"streams.product.d50": "1.6 mm"}}
    result = solved("urea_loop", {"specify": specify}, classes=40)
    assert result["streams.product.d50"] == pytest.approx(1.6e-3, rel=1e-9)
    plant = solidsheet.load("urea_loop", classes=40)
    plant.set("units.mill.power", result["units.mill.power"])
    assert plant.solve()["streams.product.d50"] == pytest.approx(1.6e-3, rel=1e-8)

    plant.specify(free=["feeds.seeds.solids.urea"], fix={"units.bed.residence_time": "100 s"})
    assert plant.solve()["streams.discharge.solids_flow"] == pytest.approx(0.2)
    plant.set("units.bed.residence_time", 80)
    assert plant.solve()["streams.discharge.solids_flow"] == pytest.approx(0.25)
    plant.specify()
    plant.set("feeds.seeds.solids.urea", "0.1 kg/s")
    assert plant.solve()["streams.product.d50"] == pytest.approx(1.6e-3, rel=1e-8)


def test_a_fixed_result_can_be_a_decision():
    specify = {"free": ["units.mill.power"], "fix": {"streams.product.d50": "1.6 mm"}}
    plant = solidsheet.load("urea_loop", {"specify": specify}, classes=40)
    result = plant.optimize(minimize="units.mill.power", vary={"streams.product.d50": [1.55e-3, 1.62e-3]}, limits={})
    assert result.status == "optimal", result.message
    assert result["streams.product.d50"] == pytest.approx(1.62e-3)


@pytest.mark.parametrize(
    ("free", "target", "reason"),
    [("units.mill.power", "3.5 mm", "gets no nearer to 3.5 mm"), ("units.bed.temperature", "1.7 mm", "has no effect")],
)
def test_a_specification_that_cannot_be_met(free, target, reason):
    specify = {"free": [free], "fix": {"streams.product.d50": target}}
    result = solidsheet.load("urea_loop", {"specify": specify}, classes=30).solve()
    assert result.status == "infeasible"
    assert reason in result.message


def test_formulas_carry_units_and_constants_are_inputs():
    quantities = {
        "price": "0.1 1/kWh",
        "cost": "quantities.price * (units.mill.power + '200 W') / streams.product.solids_flow",
    }
    plant = solidsheet.load("urea_loop", {"quantities": quantities}, classes=20)
    assert plant.solve()["quantities.cost"] == pytest.approx(0.1 / 540)
    plant.set("quantities.price", "0.3 1/kWh")
    result = plant.solve()
    assert result.to_dict()["quantities"]["cost"] == pytest.approx(0.3 / 540)
    assert plant.paths["quantities.cost"].convert("2 1/t") == pytest.approx(2e-3)


def test_solving_again_does_not_compile_and_equals_a_cold_solve():
    plant = solidsheet.load("urea_loop", classes=40)
    plant.solve()
    plant.set("units.upper.cut_size", "2.9 mm")
    warm = plant.solve()
    assert warm.seconds["compile"] == warm.seconds["initialize"] == 0
    cold = solved("urea_loop", {"units.upper.cut_size": "2.9 mm"}, classes=40)
    np.testing.assert_allclose(warm.streams, cold.streams, rtol=1e-8)
    assert warm.units.loc["units.upper.cut_size", "value"] == 2.9e-3


def test_the_pyomo_model_can_be_changed_by_hand():
    plant = solidsheet.load("urea_loop", classes=30)
    plant.solve()
    units = plant.model.fs.units
    units.mill.power.unfix()
    units.mill.product_d80.fix(1.2e-3)
    assert plant.solve()["units.mill.product_d80"] == 1.2e-3
    units.mill.product_d80.unfix()
    with pytest.raises(solidsheet.InputError, match="too few specifications"):
        plant.solve()


def test_a_unit_alone_as_an_idaes_block():
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.props = ParticleProperties(grid=SizeGrid([0, 1e-3, 2e-3, 3e-3]), solids=["sand"], materials=SAND)
    screen = m.fs.screen = Screen(property_package=m.fs.props, curve="plitt")
    screen.cut_size.fix(1.5 * pyo.units.mm)
    screen.sharpness.fix(2)
    screen.inlet.flow_mass_solid.fix(1)
    screen.inlet.temperature.fix(300)
    screen.inlet.pressure.fix(1e5)
    screen.initialize()
    screen.default_scaler().scale_model(screen)
    expected = sum(1 - np.exp(-0.693 * (d / 1.5) ** 2) for d in (0.5, 1.5, 2.5))
    coarse = screen.coarse_outlet_state[0]
    assert coarse.solids_flow.value == pytest.approx(expected)
    screen.cut_size.unfix()
    coarse.solids_flow.fix(2)
    pyo.assert_optimal_termination(pyo.SolverFactory("solidsheet.ipopt").solve(m))
    assert pyo.value(screen.coarse_share[0]) == pytest.approx(2 / 3)
    report = io.StringIO()
    screen.report(ostream=report)
    assert "cut_size" in report.getvalue() and "d50" in report.getvalue()
