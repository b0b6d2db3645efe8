"""Breakage with no feed or discharge, dm/dt = change(m): a batch, or a mill in plug flow."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.linalg import expm

from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Option, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.numerics.collocation import Mesh

__all__ = ["broken_for", "steps_option"]


def steps_option(when: When | None = None) -> Option:
    return Option("steps", range(1, 201), "Collocation steps in time, of fifth order", 8, mesh=True, when=when)


def broken_for(v: Scope, duration: Value, change: Callable[[str, np.ndarray], np.ndarray]) -> dict[str, np.ndarray]:
    """The inlet's solids after `duration`. `change` gets a name for its variables, and the flow of each class."""
    mesh, classes, product = Mesh(v.steps), len(v.inlet.grid), {}
    for name, feed in v.inlet.solids.items():
        if isinstance(v, Numbers):
            matrix = np.nan_to_num([change(f"{name}_0", unit) for unit in np.eye(classes)]).T * duration
            stages = [expm(matrix * share) for share in np.diff(mesh.points[:4])]
            history = [feed]
            for point in range(len(mesh) - 1):
                history.append(stages[point % 3] @ history[-1])
            v[f"history_{name}"] = history
        flows = v.unknown(f"history_{name}", "kg/s", "The solids by age and class", [len(mesh), classes])
        slopes = np.array([change(f"{name}_{point}", row) for point, row in enumerate(flows)])
        for i in range(classes):
            mesh.integrate(v, f"balance_{name}_{i}", flows[:, i], slopes[:, i], feed[i], duration)
        product[name] = flows[-1]
    return product
