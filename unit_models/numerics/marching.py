"""Stiff profiles on fixed nodes, by the backward difference formula of second order (BDF2).

At each node dy/dx = (y - history)/span, with `history` extrapolated from the two nodes before. The same formula
serves as a model's equations, for all nodes at once, and for their start, node by node.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from solidsheet.solver.continuation import continuation
from solidsheet.solver.functions import Value, sqrt, stack
from solidsheet.unit_models.numerics.step_roots import dense_root

__all__ = ["Steps"]

#: After so many failed steps a march keeps its last state, and leaves the rest to the solver.
_MOST_FAILURES = 100


class Steps:
    """The steps between rising `nodes`. A profile's first axis is the nodes after the first."""

    def __init__(self, nodes: np.ndarray) -> None:
        lengths = np.diff(nodes)
        ratio = np.append(0.0, lengths[1:] / lengths[:-1])
        self.nodes, self.spans = nodes, lengths * (1 + ratio) / (1 + 2 * ratio)
        self._reaches = np.column_stack([ratio**2 / (1 + 2 * ratio), ratio])

    def __len__(self) -> int:
        return len(self.spans)

    def history(self, start: Value, profile: np.ndarray, positive: bool = False) -> np.ndarray:
        """For all nodes. A `positive` quantity is extrapolated less where it falls steeply, and stays positive."""
        return _along(start, profile, self._reaches[:, 0], positive)

    def forecast(self, start: Value, profile: np.ndarray) -> np.ndarray:
        """A positive quantity at each node, extrapolated from the two nodes before."""
        return _along(start, profile, self._reaches[:, 1], True)

    def march(self, residual: Callable[..., np.ndarray], start: np.ndarray, positive: np.ndarray) -> np.ndarray:
        """On numbers: the profiles of a state vector. A hard step is approached through shorter ones.

        `residual` takes a node's position, the span, the history, the forecast, and states in rows.
        """
        rows, failures = [start, start], 0

        def shorter_step(
            node: float, span: float, past: np.ndarray, state: np.ndarray, _: float, goal: float
        ) -> np.ndarray | None:
            return dense_root(partial(residual, node - (1 - goal) * span, goal * span, *past), state, positive)

        for node, span, reach in zip(self.nodes[1:], self.spans, self._reaches[:, :, None], strict=True):
            past = np.where(positive, *(_extrapolated(rows[-1], rows[-2], reach, flag) for flag in (True, False)))
            end = continuation(partial(shorter_step, node, span, past), rows[-1], steps=2 * (_MOST_FAILURES - failures))
            rows.append(end.state)
            failures += end.failures
        return np.array(rows[2:])


def _along(start: Value, profile: np.ndarray, reach: np.ndarray, positive: bool) -> np.ndarray:
    first = stack(*[start] * profile[:1].size).reshape(1, *profile.shape[1:])
    rows = np.concatenate([first, first, profile[:-1]])
    return _extrapolated(rows[1:], rows[:-1], reach.reshape(-1, *[1] * (profile.ndim - 1)), positive)


def _extrapolated(last: Value, earlier: Value, reach: Value, positive: bool) -> Value:
    change = reach * (last - earlier)
    return last + (change * last / sqrt(last**2 + 2 * change**2 + 1e-16) if positive else change)
