"""IDAES's own units on streams of particles."""

import io

import idaes.models.unit_models as stock
import numpy as np
import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock, MaterialBalanceType
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.unit_models.pressure_changer import ThermodynamicAssumption
from idaes.models.unit_models.separator import SplittingType
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent

from solidsheet import InputError, unit_models
from solidsheet.flowsheets import initialize
from solidsheet.population import SizeGrid
from solidsheet.properties import ParticleProperties
from solidsheet.solver import use_as_ipopt

FLOWS = np.array([0.0, 0.1, 0.4, 0.3, 0.2, 0.0])
SAND = {"solid": {"density": "2600 kg/m^3", "heat_capacity": "800 J/(kg K)"}}


@pytest.fixture
def as_ipopt(monkeypatch):
    for name in ("ipopt", "ipopt_v2"):  # restored after the test
        monkeypatch.setitem(pyo.SolverFactory._cls, name, pyo.SolverFactory.get_class(name))
    use_as_ipopt()


def flowsheet(dynamic=False, **phases):
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=dynamic, **({"time_set": [0, 1], "time_units": pyo.units.s} if dynamic else {}))
    grid = SizeGrid.linear(0, 3e-3, len(FLOWS))
    m.fs.props = ParticleProperties(grid=grid, solids=["grit"], materials={"grit": SAND}, **phases)
    return m, m.fs, {"property_package": m.fs.props}


def fix(port, flows=FLOWS, temperature=300, pressure=1e5):
    port.fix()
    for (_, k, _), variable in port.flow_mass_solid.items():
        variable.fix(flows[k])
    port.temperature.fix(temperature)
    port.pressure.fix(pressure)


def solids(port, time=0):
    return np.array([port.flow_mass_solid[time, k, "grit"].value for k in range(len(FLOWS))])


def join(m, *links):
    m.fs.arcs = Arc(range(len(links)), rule=lambda _, k: {"source": links[k][0], "destination": links[k][1]})
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)


def feed(fs, shared):
    fs.unit = stock.Feed(**shared)
    fix(fs.unit.outlet)
    return {"outlet": (FLOWS, 300)}


def product(fs, shared):
    fs.unit = stock.Product(**shared)
    fix(fs.unit.inlet)
    return {"inlet": (FLOWS, 300)}


def junction(fs, shared):
    fs.unit = stock.StateJunction(**shared)
    fix(fs.unit.inlet)
    return {"outlet": (FLOWS, 300)}


def heater(fs, shared):
    fs.unit = stock.Heater(**shared)
    fix(fs.unit.inlet)
    fs.unit.heat_duty.fix(16e3)
    return {"outlet": (FLOWS, 320)}


def mixer(fs, shared):
    fs.unit = stock.Mixer(**shared, inlet_list=["cold", "hot"])
    fix(fs.unit.cold)
    fix(fs.unit.hot, 3 * FLOWS[::-1], 340, 2e5)
    return {"outlet": (FLOWS + 3 * FLOWS[::-1], 330)}


def separator(fs, shared):
    fs.unit = stock.Separator(**shared)
    fix(fs.unit.inlet)
    fs.unit.split_fraction[0, "outlet_1"].fix(0.3)
    return {"outlet_1": (0.3 * FLOWS, 300), "outlet_2": (0.7 * FLOWS, 300)}


def pressure_changer(fs, shared):
    fs.unit = stock.PressureChanger(**shared)
    fix(fs.unit.inlet)
    fs.unit.deltaP.fix(-1e4)
    return {"outlet": (FLOWS, 300)}


def exchanger(fs, shared):
    fs.unit = stock.HeatExchanger(hot_side=shared, cold_side=shared)
    fix(fs.unit.hot_side_inlet, FLOWS, 400)
    fix(fs.unit.cold_side_inlet, 2 * FLOWS[::-1], 300)
    fs.unit.area.fix(8)
    fs.unit.overall_heat_transfer_coefficient.fix(100)
    effectiveness = (1 - np.exp(-0.5)) / (1 - 0.5 * np.exp(-0.5))  # countercurrent, at one transfer unit
    return {
        "hot_side_outlet": (FLOWS, 400 - 100 * effectiveness),
        "cold_side_outlet": (2 * FLOWS[::-1], 300 + 50 * effectiveness),
    }


@pytest.mark.parametrize("route", ["initializer", "method", "flowsheet"])
@pytest.mark.parametrize("build", [feed, product, junction, heater, mixer, separator, pressure_changer, exchanger])
def test_a_stock_unit_keeps_the_sizes(build, route, as_ipopt):
    m, fs, shared = flowsheet()
    expected = build(fs, shared)
    assert degrees_of_freedom(m) == 0
    if route == "initializer":
        fs.unit.default_initializer().initialize(fs.unit)
    elif route == "method":
        fs.unit.initialize()
    else:
        initialize(fs)
    assert degrees_of_freedom(m) == 0
    for name, (flows, temperature) in expected.items():
        assert solids(fs.unit.component(name)) == pytest.approx(flows, abs=1e-8)
        assert fs.unit.component(name).temperature[0].value == pytest.approx(temperature)
    fs.unit.report(ostream=(text := io.StringIO()))
    assert "flow_mass_solid grit" in text.getvalue() and "d50" in text.getvalue()


def test_a_recycle_through_stock_units_and_our_own():
    m, fs, shared = flowsheet()
    fs.feed, fs.mix, fs.heat = stock.Feed(**shared), stock.Mixer(**shared), stock.Heater(**shared)
    fs.screen = unit_models.Screen(**shared, curve="plitt", cut_size="1.5 mm", sharpness=3)
    fs.split, fs.product = stock.Separator(**shared), stock.Product(**shared)
    join(
        m,
        (fs.feed.outlet, fs.mix.inlet_1),
        (fs.mix.outlet, fs.heat.inlet),
        (fs.heat.outlet, fs.screen.inlet),
        (fs.screen.coarse_outlet, fs.split.inlet),
        (fs.screen.fine_outlet, fs.product.inlet),
        (fs.split.outlet_1, fs.mix.inlet_2),
    )
    fix(fs.feed.outlet)
    fs.heat.heat_duty.fix(16e3)
    fs.split.split_fraction[0, "outlet_1"].fix(0.9)
    fs.heat.control_volume.pressure_balance.deactivate()  # something must set the pressure in a loop
    fs.heat.outlet.pressure.fix(1e5)
    size = fs.product.properties[0].d50
    assert degrees_of_freedom(m) == 0
    assert_units_consistent(fs.heat)
    initialize(fs)
    coarse = 1 - np.exp(-np.log(2) * (np.arange(0.25, 3, 0.5) / 1.5) ** 3)
    assert solids(fs.product.inlet) == pytest.approx(FLOWS * (1 - coarse) / (1 - 0.9 * coarse), rel=1e-3, abs=1e-9)
    assert fs.product.inlet.temperature[0].value == pytest.approx(320)

    fs.split.split_fraction[0, "outlet_1"].unfix()
    fs.target = pyo.Constraint(expr=sum(fs.split.outlet_2.flow_mass_solid.values()) == 0.3 * pyo.units.kg / pyo.units.s)
    before = size.value
    initialize(fs)
    assert solids(fs.product.inlet).sum() == pytest.approx(0.7) and size.value < before
    pyo.assert_optimal_termination(pyo.SolverFactory("solidsheet.ipopt").solve(m))
    assert solids(fs.product.inlet).sum() == pytest.approx(0.7)


def test_a_plain_recycle_of_stock_units():
    m, fs, shared = flowsheet(gas=["air"])
    fs.mix, fs.heat, fs.split = stock.Mixer(**shared), stock.Heater(**shared), stock.Separator(**shared)
    join(m, (fs.mix.outlet, fs.heat.inlet), (fs.heat.outlet, fs.split.inlet), (fs.split.outlet_1, fs.mix.inlet_2))
    fix(fs.mix.inlet_1, pressure=2e5)
    fs.heat.heat_duty.fix(16e3)
    fs.split.split_fraction[0, "outlet_1"].fix(0.8)
    initialize(fs)
    assert fs.split.outlet_2.pressure[0].value == pytest.approx(2e5)
    for _ in range(2):
        assert solids(fs.split.outlet_1) == pytest.approx(4 * FLOWS, abs=1e-8)
        assert fs.split.outlet_2.temperature[0].value == pytest.approx(320)
        pyo.assert_optimal_termination(pyo.SolverFactory("solidsheet.ipopt").solve(m))


def test_a_split_by_phase_and_an_empty_branch():
    m, fs, shared = flowsheet(liquid=["water"], gas=["air"])
    fs.split = stock.Separator(**shared, split_basis=SplittingType.phaseFlow, num_outlets=3)
    fs.heat = stock.Heater(**shared)
    join(m, (fs.split.outlet_3, fs.heat.inlet))
    fix(fs.split.inlet)
    fs.split.inlet.flow_mass_liquid.fix(2)
    fs.split.inlet.flow_mass_gas.fix(0.5)
    fs.heat.heat_duty.fix(0)
    for phase, share in {"solid": 0.9, "liquid": 0.1, "gas": 0}.items():
        fs.split.split_fraction[0, "outlet_1", phase].fix(share)
        fs.split.split_fraction[0, "outlet_3", phase].fix(0)
    initialize(fs)
    assert solids(fs.split.outlet_1) == pytest.approx(0.9 * FLOWS)
    assert fs.split.outlet_2.flow_mass_liquid[0, "water"].value == pytest.approx(1.8)
    assert fs.heat.outlet.temperature[0].value == pytest.approx(300)


def test_a_steady_heater_in_a_dynamic_flowsheet():
    _, fs, shared = flowsheet(dynamic=True)
    fs.unit = stock.Heater(**shared, dynamic=False)
    fix(fs.unit.inlet)
    fs.unit.heat_duty[0].fix(8e3)
    fs.unit.heat_duty[1].fix(16e3)
    initialize(fs)
    assert [t.value for t in fs.unit.outlet.temperature.values()] == pytest.approx([310, 320])
    with pytest.raises(InputError, match="Heater with dynamic=True"):
        fs.other = stock.Heater(**shared)


def test_a_translator_has_only_the_constraints_that_it_is_given():
    m, fs, _ = flowsheet()
    fs.wet = ParticleProperties(grid=fs.props.config.grid, solids=["grit"], liquid=["water"], materials={"grit": SAND})
    unit = fs.unit = stock.Translator(inlet_property_package=fs.props, outlet_property_package=fs.wet)
    fix(unit.inlet)
    unit.same = pyo.ConstraintList()
    for name in unit.inlet.vars:
        for key, variable in unit.inlet.vars[name].items():
            unit.same.add(unit.outlet.vars[name][key] == variable)
    initialize(fs)
    assert degrees_of_freedom(m) == 0 and solids(unit.outlet) == pytest.approx(FLOWS)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("Separator", {"ideal_separation": True}),
        ("Separator", {"split_basis": SplittingType.componentFlow}),
        ("Separator", {"split_basis": SplittingType.phaseComponentFlow}),
        ("Separator", {"material_balance_type": MaterialBalanceType.total}),
        ("Mixer", {"material_balance_type": MaterialBalanceType.componentTotal}),
        ("Mixer", {"has_phase_equilibrium": True}),
        ("Heater", {"material_balance_type": MaterialBalanceType.none}),
        ("Heater", {"has_holdup": True}),
        ("PressureChanger", {"thermodynamic_assumption": ThermodynamicAssumption.isentropic}),
        *((kind, {}) for kind in ("Flash", "FeedFlash", "CSTR", "PFR", "GibbsReactor", "StoichiometricReactor")),
        *((kind, {}) for kind in ("EquilibriumReactor", "Pump", "Compressor", "Turbine", "Valve", "StreamScaler")),
    ],
)
def test_what_would_lose_the_sizes_is_refused_by_name(kind, options):
    _, fs, shared = flowsheet(gas=["air"])
    with pytest.raises(InputError, match=rf"fs\.unit: .*{kind} .*{''.join(options)}.*cannot keep the sizes"):
        fs.unit = getattr(stock, kind)(**shared, **options)


def test_without_particles_any_split_is_allowed():
    m, fs, _ = flowsheet()
    fs.gas = ParticleProperties(grid=fs.props.config.grid, gas=["air", "water"])
    fs.unit = stock.Separator(property_package=fs.gas, split_basis=SplittingType.componentFlow)
    fs.unit.inlet.fix()
    fs.unit.inlet.flow_mass_gas.fix(2)
    fs.unit.split_fraction[0, "outlet_1", "air"].fix(0.1)
    fs.unit.split_fraction[0, "outlet_1", "water"].fix(0.8)
    initialize(fs)
    assert [flow.value for flow in fs.unit.outlet_2.flow_mass_gas.values()] == pytest.approx([1.8, 0.4])
    assert degrees_of_freedom(m) == 0


def test_flow_terms_of_a_whole_component_and_of_one_class():
    _, fs, shared = flowsheet()
    feed(fs, shared)
    state = fs.unit.properties[0]
    assert pyo.value(state.get_material_flow_terms("solid", "grit")) == pytest.approx(1)
    assert [pyo.value(state.get_material_flow_terms(*pair)) for pair in state.phase_component_set] == list(FLOWS)
    assert list(state.component_list) == ["grit"]
    fs.unit.properties.report(ostream=(text := io.StringIO()))
    assert "flow_mass_solid grit" in text.getvalue()
