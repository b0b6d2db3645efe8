import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.core.expr.calculus.derivatives import differentiate
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunction
from pyomo.network import Arc, Port
from scipy.special import ndtr

from solidsheet.solver import UnsupportedExpression, functions, use_as_ipopt
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.deadline import OutOfTime, time_limit


@pytest.fixture
def solver():
    return pyo.SolverFactory("solidsheet.ipopt")


def hs071(sense=pyo.minimize):
    """Problem 71 of Hock and Schittkowski (1981), with its limits as parameters."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    m.least, m.radius = pyo.Param(initialize=25, mutable=True), pyo.Var(initialize=40)
    m.radius.fix()
    x, m.inner = m.x, pyo.Block()
    m.inner.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= m.least)
    m.inner.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == m.radius)
    m.cost = pyo.Objective(expr=int(sense) * (x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]), sense=sense)
    return m


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_published_optimum(solver, sense):
    m = hs071(sense)
    results = solver.solve(m)
    pyo.assert_optimal_termination(results)
    assert [v.value for v in m.x.values()] == pytest.approx([1, 4.7429994, 3.8211503, 1.3794082], abs=1e-6)
    assert pyo.value(m.cost) == pytest.approx(int(sense) * 17.0140173)
    assert results.problem.number_of_constraints == 2


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("scaled", [False, True])
def test_duals_are_slopes_of_the_objective(solver, sense, scaled):
    m = hs071(sense)
    m.dual, m.ipopt_zL_out = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    if scaled:
        m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        m.scaling_factor.update([(m.x[0], 7), (m.x[1], 0.2), (m.inner.sphere, 0.03), (m.cost, 5)])
    solver.solve(m, options={"tol": 1e-11})
    base, step = pyo.value(m.cost), 1e-5
    duals = [m.dual[m.inner.product], m.dual[m.inner.sphere], m.ipopt_zL_out[m.x[0]]]
    for dual, (move, start) in zip(
        duals, [(m.least.set_value, 25), (m.radius.set_value, 40), (m.x[0].setlb, 1)], strict=True
    ):
        move(start + step)
        solver.solve(m, options={"tol": 1e-11})
        assert dual == pytest.approx((pyo.value(m.cost) - base) / step, rel=1e-3)
        move(start)


def test_an_alias_has_a_dual_and_shares_its_bounds(solver):
    m = pyo.ConcreteModel()
    m.a, m.b = pyo.Var(), pyo.Var(bounds=(None, 1))
    m.same, m.cost = pyo.Constraint(expr=m.a == m.b), pyo.Objective(expr=(m.a - 3) ** 2)
    solver.solve(m)
    assert (m.a.value, m.b.value) == pytest.approx((1, 1))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver.solve(m)
    assert m.dual[m.same] == pytest.approx(-4)


def test_only_a_change_of_structure_compiles_again(solver):
    m = hs071()
    m.extra = pyo.Expression(expr=m.x[1])
    m.cap = pyo.Constraint(expr=m.extra <= 5)
    solver.solve(m)
    m.radius.fix(38)
    m.least.set_value(24)
    m.x[1].setub(4.5)
    solver.solve(m)
    assert solver.compilations == 1
    assert sum(v.value**2 for v in m.x.values()) == pytest.approx(38)
    assert m.x[1].value == pytest.approx(4.5)
    changes = [
        lambda: m.x[0].fix(1.1),
        lambda: m.extra.set_value(1.2 * m.x[1]),
        lambda: m.cap.set_value(m.extra <= 4.9),
        lambda: m.cost.set_value(m.x[3]),
        m.inner.product.deactivate,
        m.radius.unfix,
    ]
    for count, change in enumerate(changes, 2):
        change()
        pyo.assert_optimal_termination(solver.solve(m))
        assert solver.compilations == count
    assert m.x[3].value == pytest.approx(1)


def test_units_ranges_and_a_sub_block(solver):
    m = pyo.ConcreteModel()
    m.b = pyo.Block()
    m.b.length = pyo.Var(initialize=1, units=pyo.units.m)
    feet = pyo.units.convert(m.b.length, pyo.units.ft)
    m.b.within = pyo.Constraint(expr=(2 * pyo.units.ft, feet, 10 * pyo.units.ft))
    m.b.longest = pyo.Objective(expr=m.b.length, sense=pyo.maximize)
    m.elsewhere = pyo.Constraint(expr=m.b.length <= 1)
    solver.solve(m.b)
    assert m.b.length.value == pytest.approx(3.048)


def test_options_and_tee(solver, capfd):
    solver.options["max_iter"] = 1
    assert solver.solve(hs071()).solver.termination_condition == pyo.TerminationCondition.maxIterations
    pyo.assert_optimal_termination(solver.solve(hs071(), options={"max_iter": "50", "tol": 1, "mu_init": "0.01"}))
    pyo.assert_optimal_termination(solver.solve(hs071(), options_string="max_iter=50 tol=1e-6"))
    assert capfd.readouterr().out == ""
    solver.solve(hs071(), tee=True, options={"max_iter": 50})
    assert "Optimal Solution Found" in capfd.readouterr().out
    with pytest.raises(ValueError, match="no_such_option"):
        solver.solve(hs071(), options={"no_such_option": 1})


def test_a_solution_can_be_loaded_later(solver):
    m = hs071()
    results = solver.solve(m, load_solutions=False)
    assert m.x[1].value == 5
    m.solutions.load_from(results)
    assert m.x[1].value == pytest.approx(4.7429994)


def test_infeasible_models(solver):
    m = hs071()
    m.least.set_value(1000)
    assert solver.solve(m).solver.termination_condition == pyo.TerminationCondition.infeasible
    m = hs071()
    m.impossible = pyo.Constraint(expr=m.radius <= 3)
    results = solver.solve(m)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert "impossible" in results.solver.message


@pytest.mark.parametrize("kind", ["floor", "external", "integer"])
def test_what_cannot_be_compiled_names_its_constraint(solver, kind):
    m = hs071()
    m.n, m.f = pyo.Var(domain=pyo.Integers), pyo.ExternalFunction(lambda x: x)
    body = {"floor": pyo.floor(m.x[0]), "external": m.f(m.x[0]), "integer": m.n + m.x[0]}[kind]
    m.inner.awkward = pyo.Constraint(expr=body <= 4)
    with pytest.raises(UnsupportedExpression, match=r"inner\.awkward"):
        solver.solve(m)


def test_a_time_limit_stops_ipopt(solver):
    with time_limit(0), pytest.raises(OutOfTime):
        solver.solve(hs071())


def test_derivatives_match_pyomo_with_dense_rows_and_columns():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(60), initialize=lambda _, i: 0.3 + i / 100)
    x = list(m.x.values())
    unary = [pyo.exp, pyo.log, pyo.log10, pyo.sqrt, pyo.sin, pyo.cos, pyo.tan, pyo.asin, pyo.acos, pyo.atan]
    m.short = pyo.Constraint(range(1, 60), rule=lambda _, i: unary[i % 10](x[i]) * x[0] ** x[i - 1] == -x[i] / x[0])
    m.long = pyo.Constraint(expr=sum(x[0] * v**2 for v in x) <= 7)
    model = CompiledModel(m)
    at, p, weights = model.read_x(), model.read_p(), np.linspace(1, 2, 60)
    bodies = [row.body for row in model.constraints]
    expected = [differentiate(body, wrt_list=model.variables) for body in bodies]
    np.testing.assert_allclose(model.jacobian.matrix(at, p).toarray(), expected, rtol=1e-12, atol=1e-14)
    slopes = [weights @ model.jacobian.matrix(at + step, p) for e in np.eye(60) for step in (1e-6 * e, -1e-6 * e)]
    second = (np.array(slopes[::2]) - slopes[1::2]) / 2e-6
    np.testing.assert_allclose(
        model.hessian.matrix(at, p, 1.0, weights).toarray(), np.tril(second), rtol=1e-6, atol=1e-5
    )
    assert len(model.hessian.rows) < 4 * 60


def test_a_very_deep_expression(solver):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    body = m.x
    for _ in range(3000):
        body = 0.5 * (body + m.x)
    m.row = pyo.Constraint(expr=body == 2)
    solver.solve(m)
    assert m.x.value == pytest.approx(2)


@given(st.floats(-40, 40))
def test_normal_cdf(z):
    assert functions.normal_cdf(z) == pytest.approx(ndtr(z), abs=1e-7)
    assert functions.normal_cdf(z + 0.01) >= functions.normal_cdf(z)


@pytest.mark.parametrize("route", ["initialize", "initializer"])
def test_a_stock_idaes_flash(solver, route, monkeypatch):
    from idaes.core import FlowsheetBlock
    from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock
    from idaes.models.unit_models import Flash

    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.properties = BTXParameterBlock(valid_phase=("Liq", "Vap"), activity_coeff_model="Ideal", state_vars="FTPz")
    flash = m.fs.flash = Flash(property_package=m.fs.properties)
    inlet = flash.inlet
    for variable, number in [(inlet.flow_mol, 1), (inlet.temperature, 368), (inlet.pressure, 101325)]:
        variable.fix(number)
    inlet.mole_frac_comp.fix(0.5)
    flash.heat_duty.fix(0)
    flash.deltaP.fix(0)
    if route == "initialize":
        flash.initialize(solver="solidsheet.ipopt")
    else:
        for name in ("ipopt", "ipopt_v2"):  # restored after the test
            monkeypatch.setitem(pyo.SolverFactory._cls, name, pyo.SolverFactory.get_class(name))
        use_as_ipopt()
        flash.default_initializer().initialize(flash)
    pyo.assert_optimal_termination(solver.solve(m))
    # The figures of IDAES's own tutorial on the flash unit.
    assert pyo.value(flash.vap_outlet.flow_mol[0]) == pytest.approx(0.3961, abs=1e-3)
    assert pyo.value(flash.vap_outlet.mole_frac_comp[0, "benzene"]) == pytest.approx(0.6340, abs=1e-3)


@pytest.mark.parametrize("kind", ["Arc", "SOSConstraint", "Disjunct", "LogicalConstraint", "DerivativeVar"])
def test_what_is_not_algebraic_is_refused_and_not_left_out(kind):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, 9))
    m.cost = pyo.Objective(expr=m.x[1] - m.x[2])
    m.part = b = pyo.Block()
    if kind == "Arc":
        b.one, b.two = Port(initialize={"x": m.x[1]}), Port(initialize={"x": m.x[2]})
        b.link = Arc(source=b.one, destination=b.two)
    elif kind == "SOSConstraint":
        b.only_one = pyo.SOSConstraint(var=m.x, sos=1)
    elif kind == "Disjunct":
        b.either = Disjunction(expr=[[m.x[1] >= 1], [m.x[2] <= 1]])
    elif kind == "LogicalConstraint":
        b.on = pyo.BooleanVar()
        b.must = pyo.LogicalConstraint(expr=b.on)
    else:
        b.time = ContinuousSet(bounds=(0, 1))
        b.y = pyo.Var(b.time)
        b.slope = DerivativeVar(b.y)
    solver = pyo.SolverFactory("solidsheet.ipopt")
    with pytest.raises(ValueError, match=f"{kind}.* 'part"):
        solver.solve(m)
    b.deactivate()
    pyo.assert_optimal_termination(solver.solve(m))


def test_crossed_limits_and_an_objective_without_a_value():
    m = pyo.ConcreteModel()
    m.x, m.least = pyo.Var(initialize=1), pyo.Param(initialize=4, mutable=True)
    m.window = pyo.Constraint(expr=(m.least, m.x, 3))
    solver = pyo.SolverFactory("solidsheet.ipopt")
    assert "'window' leave no room" in solver.solve(m).solver.message
    m.window.deactivate()
    m.cost = pyo.Objective(expr=pyo.log(m.x))
    m.x.fix(-1)
    assert not pyo.check_optimal_termination(solver.solve(m))
