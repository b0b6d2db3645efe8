"""The harness that every unit has to pass, shipped or your own."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import Constraint, TransformationFactory, Var, value
from pyomo.util.check_units import assert_units_consistent

import solidsheet
from solidsheet.flowsheets.builder import build_model
from solidsheet.flowsheets.reader import read_network
from solidsheet.flowsheets.result import Result

__all__ = ["check_unit"]


def check_unit(case: str | os.PathLike[str] | Mapping[str, Any], name: str = "unit") -> Result:
    """Assert that the unit `name` of a case starts unaided, conserves, is square, has units, and prints.

    It also has to build in a dynamic flowsheet. Keep the case small: Pyomo's own checks are slow.
    """
    plant = solidsheet.load(case)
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
    system, root = plant.compiled()[0], plant.root
    assert root is not None
    scales = system.scales(root.x)
    terms = abs(system.model.jacobian.matrix(root.x, root.p)) @ scales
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
