"""Binary aggregation. It conserves number and every component's mass on any grid, and is non-negative.

Particles of classes i and j join at the rate beta(d_i, d_j) N_i N_j. The aggregate is shared between the two
classes on either side of its volume, so that it counts as one particle of the right mass: the fixed pivots of
Kumar and Ramkrishna, Chem. Eng. Sci. 51 (1996) 1311. One that outgrows the top class stays there with its mass.

An aggregate is at most 26 % wider than the larger of its parents, so births are grouped by that parent: few
products, each with one linear sum. Where the kernel is a short sum of powers, deaths need only its moments.
Sizes here are x = d/d_top, with d_top the top class's, and a class's number is its mass/x^3.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value, is_symbolic, stack, total

__all__ = ["KERNELS", "aggregation_terms", "collisions", "transfer_matrix"]


@dataclass(frozen=True)
class Kernel:
    """How the rate of joining depends on two sizes. It is 1 for two particles of size 1."""

    function: Callable[[np.ndarray, np.ndarray], np.ndarray]
    #: The power of size by which it scales.
    degree: float
    #: Whether it grows without limit as one size goes to zero.
    singular: bool
    #: (c, p, q) of each term, if it is a sum of c x^p y^q.
    terms: tuple[tuple[float, int, int], ...] = ()


def _powers(*terms: tuple[float, int, int]) -> Kernel:
    singular = any(p < 0 for _, p, _ in terms)
    return Kernel(lambda x, y: np.sum([c * x**p * y**q for c, p, q in terms], 0), sum(terms[0][1:]), singular, terms)


KERNELS = {
    "constant": _powers((1.0, 0, 0)),
    "sum": _powers((0.5, 3, 0), (0.5, 0, 3)),
    "product": _powers((1.0, 3, 3)),
    "shear": _powers((0.125, 3, 0), (0.375, 2, 1), (0.375, 1, 2), (0.125, 0, 3)),
    "brownian": _powers((0.25, 1, -1), (0.5, 0, 0), (0.25, -1, 1)),
    "kinetic_energy": Kernel(lambda x, y: (x + y) ** 2 * np.sqrt((x**-3 + y**-3) / 32), 0.5, singular=True),
}


@dataclass(frozen=True)
class _Births:
    """Row r of `partners` weighs the smaller parents with which class `larger[r]` feeds one class.

    `gather` adds up the rows of each class fed. The weights are mass share x kernel/(x_i x_j)^3.
    """

    larger: np.ndarray
    partners: sparse.csr_array
    gather: sparse.csr_array


@lru_cache(maxsize=8)
def _births(grid: SizeGrid, kernel: str) -> _Births:
    count, x = len(grid), grid.diameters / grid.diameters[-1]
    volume, (i, j) = x**3, np.tril_indices(count)
    joined = volume[i] + volume[j]
    below = np.minimum(np.searchsorted(volume, joined, side="right") - 1, count - 2)
    upward = np.minimum((volume[i] - volume[below] + volume[j]) / (volume[below + 1] - volume[below]), 1.0)
    upper_share = np.where(upward < 1, upward * volume[below + 1] / joined, 1.0)
    rate = KERNELS[kernel].function(x[i], x[j]) / (volume[i] * volume[j]) * np.where(i == j, 0.5, 1.0)
    weights = np.concatenate([rate * (1 - upper_share), rate * upper_share])
    used = weights > 0
    pairs, rows = np.unique(np.concatenate([below * count + i, (below + 1) * count + i])[used], return_inverse=True)
    partners = sparse.csr_array((weights[used], (rows, np.tile(j, 2)[used])), shape=(len(pairs), count))
    gather = sparse.csr_array((np.ones(len(pairs)), (pairs // count, np.arange(len(pairs)))), (count, len(pairs)))
    return _Births(pairs % count, partners, gather)


def _times(matrix: sparse.csr_array, vector: np.ndarray) -> np.ndarray:
    if not is_symbolic(vector):
        return matrix @ vector
    terms = vector[matrix.indices] if (matrix.data == 1).all() else matrix.data * vector[matrix.indices]
    return stack(*map(total, np.split(terms, matrix.indptr[1:-1])))


def _death_rates(x: np.ndarray, kernel: str, mass: np.ndarray) -> Value:
    if terms := KERNELS[kernel].terms:
        return sum(stack(total(mass * x ** (q - 3))) * (c * x**p) for c, p, q in terms)
    weights = KERNELS[kernel].function(x[:, None], x) / x**3
    return stack(*(total(row * mass) for row in weights)) if is_symbolic(mass) else weights @ mass


def collisions(grid: SizeGrid, kernel: str, mass: np.ndarray) -> np.ndarray:
    """How many particles of each class join another, in proportion."""
    x = grid.diameters / grid.diameters[-1]
    return _death_rates(x, kernel, mass) * mass / x**3


def aggregation_terms(grid: SizeGrid, kernel: str, masses: Sequence[np.ndarray]) -> list[Value]:
    """The change of each component's mass in each class, for beta = kernel(x_i, x_j) and N = mass/x^3."""
    x, births = grid.diameters / grid.diameters[-1], _births(grid, kernel)
    volume, larger, mass = x**3, births.larger, sum(masses[1:], masses[0])
    dying = _death_rates(x, kernel, mass)
    by_volume = births.partners.multiply(volume[larger, None]).tocsr()
    by_own_volume = births.partners.multiply(volume[None, :]).tocsr()
    if len(masses) == 1:
        return [_times(births.gather, mass[larger] * _times(by_volume + by_own_volume, mass)) - dying * mass]
    met = _times(by_volume, mass)
    return [
        _times(births.gather, own[larger] * met + mass[larger] * _times(by_own_volume, own)) - dying * own
        for own in masses
    ]


def transfer_matrix(grid: SizeGrid, kernel: str, mass: np.ndarray) -> np.ndarray:
    """For starts: the lower triangular A with `aggregation_terms` = A @ component, among these total masses."""
    x, births = grid.diameters / grid.diameters[-1], _births(grid, kernel)
    volume, larger = x**3, births.larger
    matrix = (births.gather.multiply(mass[larger][None, :]) @ births.partners).toarray() * volume
    matrix[births.gather.tocoo().row, larger] += volume[larger] * (births.partners @ mass)
    return matrix - np.diag(_death_rates(x, kernel, mass))
