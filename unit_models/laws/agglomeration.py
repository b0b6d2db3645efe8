"""The table `agglomeration` of a unit, and its term in the population balance.

Two particles join at the rate beta = beta_0 k(x, y), where x and y are their diameters over `reference_size`:

    constant  k = 1                   sum             k = (x^3 + y^3)/2
    product   k = x^3 y^3             shear           k = (x + y)^3/8
    brownian  k = (x + y)^2/(4 x y)   kinetic_energy  k = (x + y)^2 sqrt((x^-3 + y^-3)/32)
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.population import aggregation
from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Option, When

__all__ = ["agglomeration_law", "agglomeration_matrix", "agglomeration_terms", "check_finest_class"]

#: The work grows with the square of the number of classes.
_MOST_CLASSES = 400
_FINEST_SHARE = 0.1  # of all collision partners


def agglomeration_law(units: str, doc: str, when: When | None = None) -> tuple[Option, Input, Input]:
    """The parameters of the optional table. `units` and `doc` are those of beta_0, which depend on the vessel."""
    chosen = When("agglomeration.kernel")
    return (
        Option("agglomeration.kernel", tuple(aggregation.KERNELS), "How joining depends on size", None, when=when),
        Input("agglomeration.rate_constant", units, doc, at_least=0, when=chosen),
        Input("agglomeration.reference_size", "m", "Size at which the kernel is beta_0", 1e-3, above=0, when=chosen),
    )


def _factor(law: Mapping[str, Value], grid: SizeGrid, density: Value, space: Value) -> Value:
    if len(grid) > _MOST_CLASSES:
        raise InputError(f"works on at most {_MOST_CLASSES} classes, not {len(grid)}", "agglomeration")
    scale = (grid.diameters[-1] / law["reference_size"]) ** aggregation.KERNELS[law["kernel"]].degree
    return law["rate_constant"] * scale / (density * grid.volumes[-1] * space)


def agglomeration_terms(
    law: Mapping[str, Value], grid: SizeGrid, masses: Sequence[np.ndarray], density: Value, space: Value
) -> list[Value]:
    """kg/s gained by each class, for each component's `masses` in kg. `law` is ``v.table("agglomeration")``.

    Classes with N_i and N_j particles of this `density` join at beta N_i N_j/`space`. In a suspension, `space`
    is its volume and beta_0 is in m3/s. In a dense bed it is the number of all particles, and beta_0 is in 1/s.
    """
    factor = _factor(law, grid, density, space)
    return [term * factor for term in aggregation.aggregation_terms(grid, law["kernel"], masses)]


def agglomeration_matrix(
    law: Mapping[str, Value], grid: SizeGrid, mass: np.ndarray, density: float, space: float
) -> np.ndarray:
    """For starts: the matrix, in 1/s, that gives `agglomeration_terms` when it multiplies a component's masses."""
    return _factor(law, grid, density, space) * aggregation.transfer_matrix(grid, law["kernel"], mass)


def check_finest_class(v: Numbers, grid: SizeGrid, mass: np.ndarray) -> None:
    """Warn if a kernel that diverges at zero size rests on a first class whose edges are over twofold apart."""
    kernel = v.settings.options.get("agglomeration.kernel")
    if kernel and aggregation.KERNELS[kernel].singular and grid.edges[1] > 2.001 * grid.edges[0]:
        partners = aggregation.collisions(grid, kernel, mass)
        if v["agglomeration.rate_constant"] and (share := partners[0] / partners.sum()) > _FINEST_SHARE:
            v.warn(
                f"{share:.0%} of the particles that join are in the first size class, where the {kernel} kernel has no "
                "limit, so the result depends on that class; use a geometric grid from the smallest real size",
                "grid_edge",
            )
