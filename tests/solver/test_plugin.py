"""The Pyomo solver as users of "ipopt" and "ipopt_v2" know it."""

import io
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from idaes.core import FlowsheetBlock
from idaes.core.initialization import BlockTriangularizationInitializer
from idaes.core.solvers import get_solver
from pyomo.contrib.solver.common.util import NoOptimalSolutionError

from solidsheet.solver import IpoptSolver, use_as_ipopt
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.square import SquareSystem

USER = {"nlp_scaling_method": "user-scaling"}


@pytest.fixture
def as_ipopt(monkeypatch):
    for name in ("ipopt", "ipopt_v2"):  # restored after the test
        monkeypatch.setitem(pyo.SolverFactory._cls, name, pyo.SolverFactory.get_class(name))
    use_as_ipopt()


def solve(m, **keywords):
    results = IpoptSolver().solve(m, **keywords)
    pyo.assert_optimal_termination(results)
    return results.solver


def scale(m, *pairs):
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor.update(pairs)


def root_of_four():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=3)
    m.square = pyo.Constraint(expr=m.x**2 == 4)
    return m


def convex(sense=pyo.minimize):
    """A constraint of each kind and a bound on each side, all active."""
    m = pyo.ConcreteModel()
    x = m.x = pyo.Var(range(5), initialize=0.5)
    x[3].setlb(0)
    x[4].setub(1)
    m.disc = pyo.Constraint(expr=x[0] ** 2 + x[1] ** 2 <= 2)
    m.level = pyo.Constraint(expr=2 * x[2] == 6)
    m.cost = pyo.Objective(expr=int(sense) * (-x[0] - x[1] + x[2] ** 2 + 2 * x[3] + (x[4] - 3) ** 2), sense=sense)
    for name in ("dual", "ipopt_zL_out", "ipopt_zU_out"):
        m.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT))
    return m


@given(st.lists(st.integers(-9, 9), min_size=8, max_size=8), st.sampled_from([1, -1]), st.sampled_from([{}, USER]))
def test_random_factors_leave_the_answer_and_the_duals_alone(powers, sense, options):
    m = convex(sense)
    scale(m, *zip([*m.x.values(), m.disc, m.level, m.cost], 10.0 ** np.array(powers), strict=True))
    solve(m, options=options)
    assert [x.value for x in m.x.values()] == pytest.approx([1, 1, 3, 0, 1], abs=1e-6)
    duals = [m.dual[m.disc], m.dual[m.level], m.ipopt_zL_out[m.x[3]], m.ipopt_zU_out[m.x[4]]]
    assert duals == pytest.approx(sense * np.array([-0.5, 3, 2, -4]), abs=1e-5)


@pytest.mark.parametrize("method", [None, "user-scaling", "gradient-based", "none"])
def test_a_tiny_factor_does_not_excuse_a_constraint(method):
    m, log = root_of_four(), io.StringIO()
    scale(m, (m.square, 1e-9))
    solve(m, options={"nlp_scaling_method": method}, tee=log)
    assert m.x.value == pytest.approx(2, abs=1e-8)
    scaled, unscaled = map(float, log.getvalue().partition("Constraint violation....:")[2].split()[:2])
    assert scaled == pytest.approx(unscaled * (1e-9 if method in (None, "user-scaling") else 1), rel=1e-6, abs=0)


@pytest.mark.parametrize(("least", "factor", "tolerance"), [(0, 1e-6, 2e-8), (2e-6, 1e6, 1e-12)])
def test_a_bound_holds_whatever_the_factor(least, factor, tolerance):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1, bounds=(least, None))
    m.cost = pyo.Objective(expr=max(factor, 1) * m.x)
    scale(m, (m.x, factor))
    solve(m, options=USER)
    assert m.x.value == pytest.approx(least, abs=tolerance)


def test_the_options_file(tmp_path, monkeypatch, caplog, as_ipopt):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("# a trial\nmax_iter 0  # no step\ntol 1d-7\n")
    model = CompiledModel(root_of_four())
    assert SquareSystem(model).ipopt(model.read_x(), model.read_p()).converged
    assert not caplog.text
    for name, options, is_read in [
        ("solidsheet.ipopt", {"max_iter": 50, "mumps_pivtol": 1e-5}, True),
        ("ipopt", {"OF_mu_init": 0.01}, False),
        ("ipopt_v2", {"max_iter": 50}, True),
        ("ipopt_v2", {"mumps_pivtol": 1e-5}, False),
    ]:
        caplog.clear()
        results = pyo.SolverFactory(name).solve(root_of_four(), options=options)
        assert pyo.check_optimal_termination(results) != is_read
        assert ("ipopt.opt" in results.solver.message) == is_read
        assert ("ipopt.opt: max_iter 0" if is_read else "ipopt.opt is ignored") in caplog.text
    (tmp_path / "other.opt").write_text("max_iter 20")
    assert "other.opt" in solve(root_of_four(), options={"option_file_name": "other.opt"}).message
    (tmp_path / "ipopt.opt").write_text("max_iter")
    with pytest.raises(ValueError, match=r"ipopt\.opt: each"):
        solve(root_of_four())


@pytest.mark.parametrize("lower", [None, 0])
def test_powers_and_roots_at_zero(lower):
    m, solver = pyo.ConcreteModel(), IpoptSolver()
    m.x, m.p = pyo.Var(bounds=(lower, None)), pyo.Param(mutable=True, initialize=0)
    m.power = pyo.Constraint(expr=m.x**m.p + 0.1 * m.x == 1.1)
    m.root = pyo.Constraint(expr=pyo.sqrt(m.p * m.x) + m.x == 2)
    for row, answers in ((m.power, dict.fromkeys([0, 0.5, 1, 1.5, 2, 3], 1)), (m.root, {0: 2, 1: 1, 4.5: 0.5})):
        m.power.deactivate(), m.root.deactivate(), row.activate()
        for m.p, answer in answers.items():
            m.x.set_value(0)
            pyo.assert_optimal_termination(solver.solve(m))
            assert m.x.value == pytest.approx(answer) or (m.p.value, m.x.value) == pytest.approx((2, -1.1))
    assert solver.compilations == 2


def test_equations_without_a_root_stay_infeasible():
    m = root_of_four()
    m.square.set_value(m.x**2 == -4e-3)  # beyond constr_viol_tol, but within what IPOPT calls acceptable
    for factor in (1, 1e-12, 1e6):
        m.del_component("scaling_factor")
        scale(m, (m.square, factor))
        assert not pyo.check_optimal_termination(IpoptSolver().solve(m))


def test_a_tiny_factor_does_not_make_an_optimum_of_a_slope():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.cost = pyo.Objective(expr=0.5 * m.x)
    scale(m, (m.cost, 1e-9))
    assert not pyo.check_optimal_termination(IpoptSolver().solve(m, options={"max_iter": 200}))


def test_a_first_power_that_ends_at_zero():
    m = pyo.ConcreteModel()
    m.x, m.y, m.p = pyo.Var(initialize=1), pyo.Var(initialize=3), pyo.Param(mutable=True, initialize=1)
    m.cost = pyo.Objective(expr=(m.x + 1) ** 2 - 2 * m.x**m.p + pyo.cosh(m.y - 2))
    solve(m)
    assert (m.x.value, m.y.value) == pytest.approx((0, 2), abs=1e-8)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("scaled", [False, True])
def test_a_warm_start_from_the_duals(sense, scaled):
    m = convex(sense)
    if scaled:
        scale(m, (m.x[3], 7), (m.x[4], 0.2), (m.disc, 0.03), (m.cost, 5))
    solve(m)
    m.ipopt_zL_in, m.ipopt_zU_in = pyo.Suffix(direction=pyo.Suffix.EXPORT), pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.ipopt_zL_in.update(m.ipopt_zL_out)
    m.ipopt_zU_in.update(m.ipopt_zU_out)
    pushes = {f"warm_start_{name}_push": 1e-12 for name in ("bound", "slack_bound", "mult_bound")}
    options = {"warm_start_init_point": "yes", "mu_init": 1e-9, **pushes}
    solve(m, options={**options, "max_iter": 0, "tol": 1e-6})
    m.dual.clear()
    assert not pyo.check_optimal_termination(IpoptSolver().solve(m, options={**options, "max_iter": 0, "tol": 1e-6}))


def test_the_arguments_of_ipopt_v2(as_ipopt, caplog):
    one_step = {"max_iter": 1}
    for solver in (IpoptSolver(solver_options=one_step), get_solver("ipopt_v2", one_step, {"linear_presolve": False})):
        assert not pyo.check_optimal_termination(solver.solve(root_of_four()))
        with pytest.raises(NoOptimalSolutionError):
            solver.solve(root_of_four(), raise_exception_on_nonoptimal_result=True)
        solver.config.solver_options["max_iter"] = 20
        pyo.assert_optimal_termination(solver.solve(root_of_four()))
    m = convex()
    m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    options = {"linear_solver": "ma57", "ma57_automatic_scaling": "yes", "halt_on_ampl_error": "yes", "maxit": 50}
    solve(m, solver_options=options, writer_config={"scale_model": True}, time_limit=60, threads=1, solver_io=None)
    assert (m.rc[m.x[3]], m.rc[m.x[4]]) == pytest.approx((2, -4))
    assert solver.has_linear_solver("ma57") or "lacks the linear solver ma57" in caplog.text
    assert solver.has_linear_solver("mumps")
    with pytest.raises(TypeError, match="solver_option'"):
        solve(m, solver_option={})


def test_the_stand_in_outlasts_a_later_import_of_pyomo():
    code = "from solidsheet.solver import *; use_as_ipopt(); from pyomo.environ import SolverFactory"
    code += "; print(SolverFactory('ipopt').name)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "solidsheet.ipopt"


def test_block_triangularization_of_a_stock_reactor(as_ipopt):
    """The model and the figures are those of IDAES's own test of its PFR."""
    from idaes.models.properties.examples.saponification_reactions import SaponificationReactionParameterBlock
    from idaes.models.properties.examples.saponification_thermo import SaponificationParameterBlock
    from idaes.models.unit_models import PFR

    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.props = SaponificationParameterBlock()
    fs.reactions = SaponificationReactionParameterBlock(property_package=fs.props)
    terms = dict.fromkeys(("has_heat_transfer", "has_heat_of_reaction", "has_pressure_change"), True)
    unit = fs.unit = PFR(property_package=fs.props, reaction_package=fs.reactions, **terms)
    for name, amount in {"H2O": 55388, "NaOH": 100, "EthylAcetate": 100, "SodiumAcetate": 0, "Ethanol": 0}.items():
        unit.inlet.conc_mol_comp[0, name].fix(amount)
    unit.inlet.flow_vol.fix(1), unit.inlet.temperature.fix(303.15), unit.inlet.pressure.fix(101325)
    unit.length.fix(0.5), unit.area.fix(0.1), unit.heat_duty.fix(0), unit.deltaP.fix(0)
    BlockTriangularizationInitializer(constraint_tolerance=1e-5).initialize(unit, exclude_unused_vars=True)
    assert unit.outlet.temperature[0].value == pytest.approx(303.593, rel=1e-5)
    assert unit.outlet.conc_mol_comp[0, "EthylAcetate"].value == pytest.approx(62.29202, rel=1e-5)


@pytest.mark.parametrize("package", ["activity", "modular"])
def test_block_triangularization_of_a_stock_flash(package, as_ipopt):
    """The models and the figure are those of IDAES's own tests of its Flash."""
    from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock
    from idaes.models.properties.modular_properties import GenericParameterBlock
    from idaes.models.properties.modular_properties.examples.BT_ideal import configuration
    from idaes.models.unit_models import Flash

    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    if package == "activity":
        fs.props = BTXParameterBlock(valid_phase=("Liq", "Vap"), activity_coeff_model="Ideal")
    else:
        fs.props = GenericParameterBlock(**configuration)
    unit = fs.unit = Flash(property_package=fs.props)
    unit.inlet.flow_mol.fix(1), unit.inlet.temperature.fix(368), unit.inlet.pressure.fix(101325)
    unit.inlet.mole_frac_comp.fix(0.5), unit.heat_duty.fix(0), unit.deltaP.fix(0)
    BlockTriangularizationInitializer(constraint_tolerance=2e-5).initialize(unit)
    assert pyo.value(unit.liq_outlet.flow_mol[0]) == pytest.approx(0.603, abs=1e-3)
