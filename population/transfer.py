"""Moving a mass distribution from one grid to another."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import sparse

from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import stack, total

__all__ = ["share_outside", "transferred"]

_NEGLIGIBLE = 1e-12  # of a class's mass


def share_outside(source: SizeGrid, target: SizeGrid) -> np.ndarray:
    """The share of each class of `source` that lies beyond the ends of `target`."""
    return 1 - np.diff(np.clip(source.edges, target.edges[0], target.edges[-1])) / source.widths


def _number_shifts(source: SizeGrid, target: SizeGrid) -> np.ndarray:
    """How far to move each class so that, spread evenly over `target`, it keeps its number of particles."""
    reach = 2 * max(source.edges[-1], target.edges[-1])
    edges = np.concatenate([[-reach], target.edges[1:-1], [reach]])
    # Summed from the top, or the finest classes would swamp the rest.
    above = np.append(np.cumsum((np.diff(edges) / target.volumes)[::-1])[::-1], 0.0)
    low, high = -source.edges[1:], target.edges[-1] - source.edges[:-1]
    for _ in range(80):
        shift = (low + high) / 2
        starts, ends = (np.interp(side + shift, edges, above) for side in (source.edges[:-1], source.edges[1:]))
        too_many = starts - ends > source.widths / source.volumes
        low, high = np.where(too_many, shift, low), np.where(too_many, high, shift)
    return (low + high) / 2


@lru_cache(maxsize=32)
def _weights(source: SizeGrid, target: SizeGrid, keep_number: bool) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each class of `target`, the classes of `source` that feed it and their shares."""
    starts = source.edges[:-1] + (_number_shifts(source, target) if keep_number else 0.0)
    edges = np.concatenate([[-np.inf], target.edges[1:-1], [np.inf]])
    first, last = (np.searchsorted(edges, side, "right") - 1 for side in (starts, starts + source.widths))
    columns = np.repeat(np.arange(len(source)), last - first + 1)
    rows = np.concatenate([np.arange(a, b + 1) for a, b in zip(first, last, strict=True)])
    below, above = (np.clip((edges[k] - starts[columns]) / source.widths[columns], 0.0, 1.0) for k in (rows, rows + 1))
    shares = np.where(above - below < _NEGLIGIBLE, 0.0, above - below)
    shares /= np.bincount(columns, shares)[columns]
    matrix = sparse.csr_array((shares, (rows, columns)), shape=(len(target), len(source)))
    matrix.eliminate_zeros()
    return list(zip(*(np.split(part, matrix.indptr[1:-1]) for part in (matrix.indices, matrix.data)), strict=True))


def transferred(mass: np.ndarray, source: SizeGrid, target: SizeGrid, keep_number: bool = True) -> np.ndarray:
    """`mass` on `target`. Each class is spread evenly over its width; what lies outside goes to the end classes.

    With `keep_number` each class is first shifted just enough to keep its number of particles too. For a narrow
    class that is the fixed pivot rule (Kumar and Ramkrishna, Chem. Eng. Sci. 51 (1996) 1311), and a wide class
    leaves no gaps. Number cannot be kept for sizes beyond the middles of the end classes.
    """
    if source == target:
        return mass
    return stack(*(total(mass[classes] * shares) for classes, shares in _weights(source, target, keep_number)))
