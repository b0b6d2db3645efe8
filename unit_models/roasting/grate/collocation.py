"""The grate's discretisation: Radau collocation in time and depth, and even polynomials across a grain.

An axis of n elements has 2n + 1 nodes: its start, then one third of the way through and the end of each element.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from solidsheet.solver.functions import Value, exp
from solidsheet.unit_models.numerics.collocation import Radau, radau_nodes

__all__ = ["RADAU", "GrainNodes", "decayed", "grain_nodes"]

RADAU = Radau(2)


def decayed(before: np.ndarray, rate: np.ndarray, lengths: Value, axis: int) -> tuple[np.ndarray, np.ndarray]:
    """y at the inner node and the end of each element, for dy/dt = -rate y and y = `before` at its start.

    It is the exponential of a quadrature with positive weights, so y stays positive at any rate.
    """
    rate = np.moveaxis(rate, axis, 0)
    start, inner, end = (np.moveaxis(part, 0, axis) for part in (rate[:-1:2], rate[1::2], rate[2::2]))
    return before * exp((start + inner) * (lengths / -6)), before * exp((3 * inner + end) * (lengths / -4))


@dataclass(frozen=True)
class GrainNodes:
    """Nodes across a grain of half size 1. The last is on the surface."""

    #: The share of the volume that each node stands for.
    shares: np.ndarray
    #: ``T @ laplacian`` is x^-s d/dx(x^s dT/dx) in an insulated grain.
    laplacian: np.ndarray
    #: ``T @ centre`` is the value at x = 0.
    centre: np.ndarray


@cache
def grain_nodes(count: int, shape_index: int) -> GrainNodes:
    """Galerkin's method with polynomials in x^2 on Radau's nodes (Villadsen and Stewart 1967).

    `shape_index` s is 0 for a slab and 2 for a sphere. Two nodes are exact for a steady heating rate.
    """
    squares = radau_nodes(count, (shape_index - 1) / 2)
    powers = np.arange(count)
    coefficients = np.linalg.inv(squares[:, None] ** powers)
    shares = (shape_index + 1) / (shape_index + 1 + 2 * powers) @ coefficients
    gradients = 2 * powers * np.sqrt(squares[:, None]) ** (2 * powers - 1) @ coefficients
    stiffness = gradients.T @ (shares[:, None] * gradients)
    return GrainNodes(shares, -stiffness / shares, coefficients[0])
