"""The quickest grade change, and dynamic IDAES flowsheets."""

import numpy as np
import pytest
from pyomo.environ import SolverFactory, TransformationFactory, value

import solidsheet
from beds import DENSITY, bed
from harness import grid, normal
from solidsheet.flowsheets import initialize
from solidsheet.flowsheets.builder import build_model
from solidsheet.flowsheets.reader import read_network
from solidsheet.text.dynamics import dynamic_sheets

SEEDS, SIZE = "feeds.seeds.solids.urea", "streams.product.d50"


def test_a_tank_is_filled_quickest_at_full_flow(compare):
    """From 100 kg towards 300 kg with a lag of 100 s, until 1 kg short of 200 kg."""
    document = bed(grid("4 mm", 8), 0, 1 / DENSITY, normal("2 mm", "0.4 mm"), withdrawal_rate="0.01 1/s")
    targets = {"units.bed.bed_mass": {"to": "200 kg", "within": "1 kg"}}
    result = solidsheet.load(document).optimize(transition={"targets": targets, "intervals": 3}, vary={SEEDS: [0, 3]})
    assert result.status == "optimal", result.message
    found = result.extra["transition"]
    compare("stirred tank", "least time to a new holdup, s", result.objective, 100 * np.log(200 / 101), rel=0.005)
    compare("stirred tank", "time after a plain step, s", found["step_time"], 100 * np.log(100), rel=0.005)
    assert found["inputs"][SEEDS] == pytest.approx([1, 3, 3, 3, 2], rel=1e-3)


def test_the_shipped_case():
    plant = solidsheet.load("grade_change", classes=30)
    result = plant.optimize()
    assert result.status == "optimal", result.message
    found = result.extra["transition"]
    assert result.objective < 0.5 * found["step_time"]
    assert plant.get(SEEDS) == pytest.approx(0.5)
    assert [sheet.title for sheet in dynamic_sheets(result)][-1] == "Schedule"

    # The schedule, replayed as a user would.
    changes = [
        {"path": path, "at": time, "to": number}
        for path, values in found["inputs"].items()
        for time, number in zip(found["switches"], values[1:], strict=True)
    ]
    course = plant.transient(changes=changes, until="10 h", record=["streams.oversize.solids_flow"]).extra["transient"]
    series, after = course["series"], course["time"] >= result.objective
    assert abs(series[SIZE][0] - 2.5e-3) > 2e-4
    assert np.abs(series[SIZE][after] - 2.5e-3).max() <= 3e-5
    assert series["streams.oversize.solids_flow"].max() <= 1.005 * 0.5 / 3.6
    assert series["streams.product.solids_flow"].min() >= 0.995 * 3.15 / 3.6


def test_a_grade_out_of_reach_is_named():
    plant = solidsheet.load("grade_change", classes=24)
    result = plant.optimize(transition={"targets": {SIZE: {"to": "3.6 mm", "within": "0.1 mm"}}})
    assert result.status == "infeasible" and "at the new grade" in result.message and SIZE in result.message


def test_a_dynamic_flowsheet_block_agrees_with_the_integrator(compare):
    plant = solidsheet.load("urea_loop", classes=24)
    network, context = read_network(plant.case)
    model = build_model(network, context, times=[0, 120])
    TransformationFactory("dae.collocation").apply_to(model, nfe=3, ncp=3, wrt=model.fs.time)
    TransformationFactory("network.expand_arcs").apply_to(model)
    initialize(model.fs)
    units = model.fs.units
    units.bed.mass_accumulation[0, :, :].fix(0)
    for time in list(model.fs.time)[1:]:
        units.mill.power[time].fix(1200)
    outcome = SolverFactory("solidsheet.ipopt").solve(model)
    assert outcome.solver.termination_condition == "optimal"
    before = plant.solve()["units.bed.growth_rate"]
    after = plant.transient(changes=[{"path": "units.mill.power", "to": 1200}], until=120)["units.bed.growth_rate"]
    change = value(units.bed.growth_rate[120]) / before - 1
    compare("urea_loop, mill stepped", "change of growth, Pyomo.DAE against IDAS", change, after / before - 1, rel=0.01)
