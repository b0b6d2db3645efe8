"""A batch followed in NumPy by an adaptive integrator: the start of its equations, and the check of their steps.

Each step of the integrator leaves a cohort of nuclei behind, and of the seeds fed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.integrate import LSODA

from solidsheet.unit_models.crystallization.batch.cohorts import Bands, joined, seed_bands
from solidsheet.unit_models.crystallization.batch.contents import Batch
from solidsheet.unit_models.crystallization.batch.schedule import along

__all__ = ["Course", "marched"]

_MOST_STEPS = 3000


class Course(NamedTuple):
    """At the points of the mesh. A march that is not `complete` has kept its last state."""

    advance: np.ndarray
    stretch: np.ndarray
    moments: np.ndarray
    complete: bool


class _March:
    """The state is the advance, the stretch, the nuclei born, and the sum of their advances at birth."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self.progress, self.state = batch, 0.0, np.array([0.0, 1.0, 0.0, 0.0])
        self.bands = seed_bands(batch, batch.charge.numbers, 0.0, 1.0)
        self.lowest = np.zeros(len(batch.grid))

    def _with_new(self, progress: float, state: np.ndarray) -> tuple[Bands, np.ndarray]:
        """The cohorts and the lowest advance of each, with those that have entered since the last step."""
        batch, parts, (before, now) = self.batch, [self.bands], (self.state[0], state[0])
        born, advances = state[2:] - self.state[2:]
        if born > 0:
            mean = min(max(advances / born, min(before, now)), max(before, now))
            parts.append(Bands(*np.array([[born], [-mean], [-before], [max(now - before, 0.0)]])))
        if batch.seeding:
            fed = along(batch.schedule.fed, progress) - along(batch.schedule.fed, self.progress)
            parts.append(seed_bands(batch, batch.seeding.numbers * fed, *(state[:2] + self.state[:2]) / 2))
        bands = joined(parts) if len(parts) > 1 else self.bands
        lowest = np.full(len(bands.numbers), now)
        lowest[: len(self.lowest)] = np.minimum(self.lowest, now)
        return bands, lowest

    def moments(self, progress: float, state: np.ndarray) -> list[float]:
        bands, lowest = self._with_new(progress, state)
        numbers, labels = bands.survivors(lowest) if self.batch.kinetics.dissolves else bands[:2]
        sizes = np.maximum(self.batch.sizes(labels, *state[:2]), 0.0)
        return [numbers @ sizes**k for k in range(4)]

    def slopes(self, progress: float, state: np.ndarray) -> list[float]:
        batch, (advance, stretch, *_), (number, *_, cubes) = self.batch, state, self.moments(progress, state)
        crystals = batch.mass_per_cube * cubes
        growth, shrinking, births = batch.rates(progress, *batch.liquor(progress, crystals), crystals, number)
        stretching = growth * stretch * batch.kinetics.size_coefficient
        return [(growth - shrinking) / stretch, stretching, births, births * advance]

    def keep(self, progress: float, state: np.ndarray) -> None:
        bands, lowest = self._with_new(progress, state)
        present = bands.numbers != 0
        self.bands, self.lowest = Bands(*(column[present] for column in bands)), lowest[present]
        self.progress, self.state = progress, state.copy()


def marched(batch: Batch) -> Course:
    """The course of a batch whose inlets and inputs are numbers."""
    march, points, size = _March(batch), batch.mesh.points, batch.grid.edges[-1]
    rows = [[*march.state[:2], *march.moments(0.0, march.state)]]
    least = [1e-9 * size, 1e-7, 1e-12 / size**3, 1e-12 / size**2]
    longest = min(1 / 60, 1 / batch.mesh.steps)
    stepper = LSODA(march.slopes, 0.0, march.state, 1.0, first_step=1e-6, max_step=longest, rtol=1e-6, atol=least)
    for _ in range(_MOST_STEPS):
        if stepper.status != "running" or stepper.step() or not np.isfinite(stepper.y).all():
            break
        for point in points[len(rows) : np.searchsorted(points, stepper.t, "right")]:
            state = stepper.dense_output()(point)
            rows.append([*state[:2], *march.moments(point, state)])
        march.keep(stepper.t, stepper.y)
    columns = np.transpose(rows + rows[-1:] * (len(points) - len(rows)))
    return Course(columns[0], columns[1], columns[2:], len(rows) == len(points))
