"""What every unit has to pass, and short ways to write a case."""

import io
from pathlib import Path

import numpy as np
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import Constraint, TransformationFactory, Var, value
from pyomo.util.check_units import assert_units_consistent

import solidsheet
from solidsheet.flowsheets.builder import build_model
from solidsheet.flowsheets.reader import read_network

REFERENCE, FORMATS = (Path(__file__).parents[1] / name for name in ("reference", "formats"))


def grid(largest, classes, smallest="0 mm", spacing="linear"):
    return {"min": smallest, "max": largest, "classes": classes, "spacing": spacing}


def normal(mean, std, **rest):
    return {"law": "normal", "mean": mean, "std": std, **rest}


def case(grid, feeds, units=None, **sections):
    return {"format": 1, "grid": grid, "feeds": feeds, "units": units or {}, **sections}


def solved(document, changes=None, classes=None):
    """The result of a case that has to solve, and to close its balances."""
    result = solidsheet.load(document, changes, classes).solve()
    assert result.status == "solved", result.message
    assert result.balances["mass"] < 1e-8
    assert max(result.balances.values()) < 1e-6
    return result


def check_unit(document, name="unit"):
    """The unit starts unaided, conserves, is square, has units, prints, and builds in a dynamic flowsheet.

    Keep the case small: Pyomo's own checks are slow. Returns the result.
    """
    plant = solidsheet.load(document)
    result = plant.solve()
    assert result.status == "solved", result.message
    assert max(result.balances.values()) < 1e-8
    for stream in result.stream_values.values():
        assert min(stream["mass_fractions"] or [0]) > -1e-6
    assert degrees_of_freedom(plant.model) == 0
    assert_units_consistent(plant.model)
    unit = plant.fs.units.component(name)
    for variable in unit.component_objects(Var, descend_into=False):
        assert variable.is_reference() or (variable.doc and variable.get_units() is not None), variable.name

    printed = io.StringIO()
    unit.report(ostream=printed)
    unit.pprint(ostream=printed)
    assert len(printed.getvalue()) < 60_000 and " object at " not in printed.getvalue()

    # Pyomo's own evaluation of the constraints is a second opinion on the compiled ones.
    system = plant.compiled()[0]
    scales = system.scales(plant.root.x)
    terms = abs(system.model.jacobian.matrix(plant.root.x, plant.root.p)) @ scales
    residuals = [value(row.body) - value(row.upper) for row in system.model.constraints]
    assert np.all(np.abs(residuals) <= 1e-9 * terms)

    # On its own, from nothing but its inlets, the IDAES initializer reaches the same outlets.
    outlets = [v for state in unit.outlet_states.values() for group in state[0].groups() for v in group]
    expected = np.array([v.value for v in outlets])
    for variable in outlets:
        variable.set_value(None)
    unit.default_initializer().initialize(unit)
    floor = 1e-9 * sum(stream["total_flow"] for stream in result.stream_values.values())
    np.testing.assert_allclose([v.value for v in outlets], expected, rtol=1e-6, atol=floor)

    network, context = read_network(plant.case)
    dynamic = build_model(network, context, times=[0, 1])
    block = dynamic.fs.units.component(name)
    at_start = len(list(block.balances[0].component_data_objects(Constraint)))
    TransformationFactory("dae.finite_difference").apply_to(dynamic, nfe=2)
    assert len(list(block.balances[0.5].component_data_objects(Constraint))) == at_start
    return result
