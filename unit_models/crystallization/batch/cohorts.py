"""A batch's crystals as cohorts: each class of the seeds, and the nuclei of each instant.

A cohort is a band of labels. Where the advance falls, the part of the band that has reached size zero is gone for good,
so what is left depends on the lowest advance since the cohort entered.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.solver.functions import Value, clip, largest, stack, total, where_less
from solidsheet.unit_models.crystallization.batch.contents import Batch, Rates
from solidsheet.unit_models.numerics.corners import at_least

__all__ = ["Bands", "Cohorts", "check_size", "joined", "seed_bands"]

#: m. Keeps a band of no width from dividing by zero, and a whole one off the corner of its share.
_SLACK = 1e-10
#: Of the pairs of a cohort and a class or point, each of which is a term of the equations.
_MOST_TERMS = 600_000


class Bands(NamedTuple):
    """Cohorts in arrays: how many crystals, their mean label, and the highest label and width of their band."""

    numbers: np.ndarray
    labels: np.ndarray
    tops: np.ndarray
    widths: np.ndarray

    def survivors(self, lowest: Value) -> tuple[np.ndarray, np.ndarray]:
        """Their numbers and labels once the advance has been as low as this."""
        shares = clip((self.tops + stack(lowest + 2 * _SLACK)) / (self.widths + _SLACK), 0.0, 1.0)
        return self.numbers * shares, self.labels + (1 - shares) * self.widths / 2


def joined(parts: list[Bands]) -> Bands:
    """Several as one."""
    return Bands(*(stack(*column) for column in zip(*parts, strict=True)))


def seed_bands(batch: Batch, numbers: np.ndarray, advance: Value, stretch: Value) -> Bands:
    """Seeds by class, which enter now."""
    grid = batch.grid
    labels, tops = (batch.labels(sizes, advance, stretch) for sizes in (grid.diameters, grid.edges[1:]))
    return Bands(numbers, labels, tops, grid.widths / stack(stretch))


def check_size(batch: Batch) -> None:
    """Raise InputError if the equations would have too many terms to build."""
    classes, points = len(batch.grid), len(batch.mesh)
    cohorts = classes + (points - 1) * (batch.kinetics.nucleates + classes * bool(batch.seeding))
    terms = cohorts * (classes + (0 if batch.closed else points))
    if terms > _MOST_TERMS:
        found = f"{classes:,} classes and {batch.mesh.steps} steps give {terms:,} terms"
        raise InputError(f"{found}, and the limit is {_MOST_TERMS:,}; use a coarser grid for it, or fewer steps")


class Cohorts:
    """The cohorts of the mesh's points. Those that enter at a point count with its weight in the quadrature."""

    def __init__(self, batch: Batch, advance: np.ndarray, stretch: np.ndarray, rates: Rates, fed: np.ndarray) -> None:
        """`fed` is the share of the feed that enters per progress."""
        self.batch, self.advance, self.stretch = batch, advance, stretch
        mesh = batch.mesh
        #: What enters at each point, per weight.
        self._entering: list[list[Bands]] = [[seed_bands(batch, batch.charge.numbers, 0.0, 1.0)]]
        seeds = batch.seeding.numbers if batch.seeding else None
        for point in range(1, len(mesh)):
            here, parts = slice(point, point + 1), []
            if batch.kinetics.nucleates:
                first = point - (point - 1) % 3
                widths = rates.growth[first : point + 1] / stretch[first : point + 1] * mesh.weights[first : point + 1]
                top = -advance[first - 1] - total(widths[:-1])
                parts.append(Bands(rates.births[here], -advance[here], stack(top), widths[-1:]))
            if seeds is not None:
                parts.append(seed_bands(batch, seeds * fed[here], advance[point], stretch[point]))
            self._entering.append(parts)
        self._settled = self._at_step_ends()

    def _weighted(self, first: int, weights: np.ndarray) -> list[Bands]:
        parts = zip(self._entering[first : first + len(weights)], weights, strict=True)
        return [bands._replace(numbers=bands.numbers * weight) for entering, weight in parts for bands in entering]

    def _at_step_ends(self) -> list[list[tuple[np.ndarray, np.ndarray]]]:
        """The numbers and labels of all that have entered and are left, at the start and after each step."""
        batch, groups, lowest = self.batch, list(self._entering[0]), stack(0.0)
        settled = [[(groups[0].numbers, groups[0].labels)]]
        for step in range(1, batch.mesh.steps + 1):
            end, entered = 3 * step, self._weighted(3 * step - 2, batch.mesh.weights[3 * step - 2 : 3 * step + 1])
            groups += [joined(entered)] if entered else []
            if not batch.kinetics.dissolves:
                settled.append([(bands.numbers, bands.labels) for bands in groups])
                continue
            least = stack(-largest(-self.advance[end - 2 : end + 1]))
            lowest = stack(where_less(lowest, least, lowest, least), self.advance[end] if entered else [])
            doc = f"Lowest advance since the charge and each step's cohorts entered, after step {step}"
            lowest = batch.define(f"lowest_{step}", lowest, "m", doc, 1e-6)
            settled.append([bands.survivors(low) for bands, low in zip(groups, lowest, strict=True)])
        return settled

    def at(self, point: int) -> tuple[np.ndarray, np.ndarray]:
        """The number and the diameter of each cohort that has entered by a point of the mesh."""
        step, within = divmod(point, 3)
        entering = self._weighted(3 * step + 1, self.batch.mesh.weights_within(point)) if within else []
        numbers, labels = zip(*self._settled[step], *(bands[:2] for bands in entering), strict=True)
        sizes = self.batch.sizes(stack(*labels), self.advance[point], self.stretch[point])
        return stack(*numbers), at_least(sizes, 0.0) if self.batch.kinetics.dissolves else sizes

    def moments(self, orders: tuple[int, ...]) -> np.ndarray:
        """A row for each order, and a column for each point."""
        cohorts = map(self.at, range(len(self.batch.mesh)))
        return np.stack([stack(*(total(numbers * sizes**k) for k in orders)) for numbers, sizes in cohorts], axis=1)
