"""Differential equations along one coordinate of a steady unit, by Radau IIA collocation.

With n points to a step it is of order 2n - 1 and conservative, and stiff decays die out (Hairer and Wanner,
Solving Ordinary Differential Equations II, 1996, section IV.5). It takes numbers and Pyomo expressions alike.
"""

from __future__ import annotations

import numpy as np
from scipy.special import roots_jacobi

from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.scope import Scope

__all__ = ["Mesh", "Radau", "radau_nodes", "weighted"]


def radau_nodes(count: int, power: float = 0.0) -> np.ndarray:
    """The nodes of Radau's quadrature from 0 to 1 with the weight x^power. The last is 1."""
    return np.append((roots_jacobi(count - 1, 1, power)[0] + 1) / 2, 1.0)


class Radau:
    """The scheme with `count` points to a step. An axis of steps has its start, and then each step's points."""

    def __init__(self, count: int) -> None:
        self.count, self.nodes, powers = count, radau_nodes(count), np.arange(1, count + 1)
        at = self.nodes[:, None]
        #: Row i integrates the polynomial through the points from 0 to point i.
        self.integrals = (at**powers / powers) @ np.linalg.inv(at ** (powers - 1))
        self._derivatives = np.linalg.inv(self.integrals)

    def positions(self, lengths: np.ndarray) -> np.ndarray:
        """Where the start and the points of steps with these lengths are."""
        return stack(0.0, (np.cumsum(lengths)[:, None] + lengths[:, None] * (self.nodes - 1)).ravel())

    def weights(self, lengths: np.ndarray) -> np.ndarray:
        """The quadrature weight of each point."""
        return (lengths[:, None] * self.integrals[-1]).ravel()

    def slopes(self, x: np.ndarray, axis: int) -> np.ndarray:
        """The derivative times the step's length, at each point."""
        x, n = np.moveaxis(x, axis, 0), self.count
        first, *others = (x[k + 1 :: n] - x[:-1:n] for k in range(n))
        rows = [sum(map(np.multiply, others, row[1:]), first * row[0]) for row in self._derivatives]
        return np.moveaxis(np.stack(rows, axis=1).reshape(-1, *x.shape[1:]), 0, axis)


class Mesh:
    """Steps of fifth order from 0 to 1: so many equal ones, or those between the given edges.

    `points` starts with 0, whose quadrature weight is zero.
    """

    _SCHEME = Radau(3)

    def __init__(self, steps: int | np.ndarray) -> None:
        self.edges = steps if isinstance(steps, np.ndarray) else np.linspace(0, 1, steps + 1)
        self._lengths = np.diff(self.edges)
        self.steps = len(self._lengths)
        self.points = self._SCHEME.positions(self._lengths)
        self.points[::3] = self.edges
        self.weights = np.append(0.0, self._SCHEME.weights(self._lengths))

    def __len__(self) -> int:
        return len(self.points)

    def integrate(self, v: Scope, name: str, state: np.ndarray, slope: np.ndarray, first: Value, length: Value) -> None:
        """The equations d(state)/dx = slope for x from 0 to `length`, with state = `first` at 0."""
        rises = slope[1:].reshape(-1, 3) @ self._SCHEME.integrals.T * self._lengths[:, None]
        v.equation(f"{name}_start", state[0], first)
        v.equation(name, state[1:], np.repeat(state[:-1:3], 3) + rises.ravel() * length)

    def weights_within(self, point: int) -> np.ndarray:
        """The weights of a step's three points in the integral from its start to this one of them."""
        step, k = divmod(point - 1, 3)
        return self._SCHEME.integrals[k] * self._lengths[step]

    def interpolated(self, state: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """A state between the points, by the cubic that collocation gives it in each step."""
        step = np.clip(np.searchsorted(self.edges, positions) - 1, 0, self.steps - 1)
        within = (positions - self.edges[step]) / self._lengths[step]
        shares = np.vander(within, 4) @ np.linalg.inv(np.vander(np.append(0.0, self._SCHEME.nodes)))
        return (state[3 * step[:, None] + np.arange(4)] * shares).sum(axis=1)


def weighted(values: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The sum of `values` times `shares` over the last axes, as flat expressions."""
    terms = (np.asarray(values) * np.asarray(shares)).reshape(*values.shape[: values.ndim - shares.ndim], -1)
    if terms.dtype != object:
        return terms.sum(axis=-1)
    sums = stack(*map(total, terms.reshape(-1, terms.shape[-1])))
    return sums.reshape(terms.shape[:-1])[()]
