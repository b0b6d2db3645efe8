"""Streams that flow along one coordinate in either direction, by the discontinuous Galerkin method.

A profile is a parabola in each step, and each step takes in what leaves the one upstream. Flows are conserved, values
at the edges are of fifth order, and stiff decays die out whichever way a stream runs (Lesaint and Raviart 1974).
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.legendre import leggauss

from solidsheet.solver.functions import Value, as_array

__all__ = ["Upwind"]

_NODES, _WEIGHTS = (leggauss(3)[0] + 1) / 2, leggauss(3)[1] / 2
#: Column i has the powers' coefficients of the parabola that is 1 at node i and 0 at the others.
_BASIS = np.linalg.inv(np.vander(_NODES, increasing=True))
_AT_START, _AT_END = _BASIS[0], _BASIS.sum(axis=0)
_SLOPES = _WEIGHTS[:, None] * (_BASIS[1] + 2 * _NODES[:, None] * _BASIS[2])


class Upwind:
    """Steps from 0 to 1 with three points each, shorter towards both ends. A profile's last axis is the points.

    The mesh is symmetric, so a stream that runs the other way uses it with its profiles reversed.
    """

    def __init__(self, steps: int) -> None:
        edges = (1 - np.cos(np.linspace(0, np.pi, steps + 1))) / 2
        self.lengths = np.diff(edges)
        self.points = (edges[:-1, None] + self.lengths[:, None] * _NODES).ravel()
        self.weights = (self.lengths[:, None] * _WEIGHTS).ravel()

    def __len__(self) -> int:
        return len(self.points)

    def between(self, at_edges: np.ndarray) -> np.ndarray:
        """At the points, on straight lines between values at the edges."""
        return as_array(at_edges[:-1, None] * (1 - _NODES) + at_edges[1:, None] * _NODES).ravel()

    def leaving(self, profile: np.ndarray) -> np.ndarray:
        """The value at the end of each step."""
        return _by_step(profile) @ _AT_END

    def net_inflow(self, flows: np.ndarray, entering: Value, leaving: np.ndarray) -> np.ndarray:
        """What gathers at each point, of a flow given at the points, at the start, and at the end of each step."""
        inflows = np.roll(as_array(leaving), 1, axis=-1)
        inflows[..., 0] = entering
        net = _by_step(flows) @ _SLOPES + inflows[..., None] * _AT_START - leaving[..., None] * _AT_END
        return as_array(net).reshape(flows.shape)


def _by_step(profile: np.ndarray) -> np.ndarray:
    return as_array(profile).reshape(*profile.shape[:-1], -1, 3)
