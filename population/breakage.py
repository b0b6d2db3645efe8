"""Breakage: where the mass of broken particles goes. It conserves mass on any grid.

A breakage function B(x, y) is the share of a parent's fragment mass that is finer than x. Class i gets
B(e_(i+1), d_j) - B(e_i, d_j) from a parent in class j, with B = 1 for x >= y; the first class also takes
what is finer than the grid. Most laws are a short sum of products p(x) q(y). The mass that arrives below
each edge is then p times a running sum over the larger classes, which costs O(N) and not O(N^2).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtbtrs

from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value, exp, log, sqrt, stack, tanh

__all__ = [
    "Fragments",
    "austin",
    "binary_uniform",
    "births",
    "gains",
    "matrix",
    "sieve_class_rates",
    "steady_breakage",
    "steady_holdups",
    "vogel_peukert",
]


@dataclass(frozen=True)
class Fragments:
    """One term `weight` p(x)/p(y) of a breakage function, held as ratios of p, which lie in [0, 1].

    `own[i]` is p(e_i)/p(d_i) and `step[i]` is p(e_i)/p(e_(i+1)), each for the classes from the second up. A rate may
    be multiplied into `own`; the term then acts on the mass held, and not on the flow that breaks.
    """

    weight: Value
    own: Value
    step: Value

    def passing(self, broken: Value, passing: Value) -> Value:
        """The running sum: this term's fragment mass below each inner edge, given that at the next edge."""
        return self.own * broken[1:] + self.step * stack(passing[1:], 0.0)

    def solve_passing(self, broken: np.ndarray) -> np.ndarray:
        """The numbers that satisfy `passing`."""
        bands = np.array([np.append(0.0, -self.step[:-1]), np.ones(len(self.step))], order="F")
        return dtbtrs(bands, self.own * broken[1:], uplo="U")[0]


def _power_law(grid: SizeGrid, weight: Value, exponent: Value) -> Fragments:
    lower = grid.edges[1:-1]
    own, step = log(lower / grid.diameters[1:]), log(lower / grid.edges[2:])
    return Fragments(weight, exp(own * exponent), exp(step * exponent))


def austin(grid: SizeGrid, phi: Value, gamma: Value, beta: Value) -> list[Fragments]:
    """B = phi (x/y)^gamma + (1 - phi) (x/y)^beta. Austin, Klimpel and Luckie (1984)."""
    return [_power_law(grid, phi, gamma), _power_law(grid, 1 - phi, beta)]


def binary_uniform(grid: SizeGrid) -> list[Fragments]:
    """Two fragments, uniform in volume: B = (x/y)^6."""
    return [_power_law(grid, 1.0, 6.0)]


def vogel_peukert(grid: SizeGrid, exponent: Value, smallest: Value) -> list[Fragments]:
    """B = (x/y)^q (1 + tanh((x - d')/d'))/2, scaled to B(y, y) = 1. Vogel and Peukert, KONA 21 (2003) 109."""
    plain = _power_law(grid, 1.0, exponent)
    at_edges = 1 + tanh(grid.edges[1:] / smallest - 1)
    at_parents = 1 + tanh(grid.diameters[1:] / smallest - 1)
    return [Fragments(1.0, plain.own * at_edges[:-1] / at_parents, plain.step * at_edges[:-1] / at_edges[1:])]


def _sinh_ratio(z: Value) -> Value:
    """sinh(z)/z, in a form that is smooth through zero and right to 2e-9."""
    z = sqrt(z**2 + 1e-8)
    rise = exp(z)
    return tanh(z) * (rise + 1 / rise) / (2 * z)


def sieve_class_rates(grid: SizeGrid, rates: Value, slope: Value, exponent: Value, ratio: Value) -> Fragments:
    """A term (x/y)^exponent of a breakage function that was measured from the lower edge y of sieve classes.

    The sieves have the `ratio`. `rates` are those at which mass leaves by this term, for a sieve class about the
    geometric mean of each class but the first, and they rise as size^slope. On the sieves themselves this is the
    model of Austin, Klimpel and Luckie (1984); on any other grid it is the mean of the same continuous law.
    """
    halves, half_sieve = np.log(grid.edges[2:] / grid.edges[1:-1]) / 2, log(ratio) / 2
    spread = _sinh_ratio(halves * (slope - exponent)) / _sinh_ratio(half_sieve * (slope - exponent))
    return Fragments(1.0, rates * spread * exp((-halves + half_sieve) * exponent), exp(-2 * halves * exponent))


def gains(terms: Sequence[Fragments], passing: Sequence[Value]) -> Value:
    """What each class receives less what it loses, from each term's running sum."""
    crossing = stack(0.0, sum(mass * term.weight for term, mass in zip(terms, passing, strict=True)), 0.0)
    return crossing[1:] - crossing[:-1]


def births(terms: Sequence[Fragments], broken: Value, passing: Sequence[Value]) -> Value:
    """The fragment mass that each class receives, from each term's running sum."""
    return broken + gains(terms, passing)


def matrix(terms: Sequence[Fragments]) -> np.ndarray:
    """The full matrix b_ij, in numbers."""
    parents = np.eye(len(terms[0].own) + 1)
    return np.array([births(terms, row, [term.solve_passing(row) for term in terms]) for row in parents]).T


def steady_breakage(terms: Sequence[Fragments], feed: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The broken mass u that satisfies u = share (feed + b u), marching down from the largest class."""
    broken, carried = np.zeros(len(feed)), [0.0] * len(terms)
    weights = [float(term.weight) for term in terms]
    own, step = [[0.0, *term.own.tolist()] for term in terms], [[0.0, *term.step.tolist()] for term in terms]
    for i in range(len(feed) - 1, -1, -1):
        arriving = sum(w * c * (1 - s[i]) for w, c, s in zip(weights, carried, step, strict=True))
        staying = 1 - sum(w * o[i] for w, o in zip(weights, own, strict=True))
        mass = broken[i] = share[i] * (feed[i] + arriving) / max(1 - share[i] * staying, 1e-12)
        carried = [o[i] * mass + s[i] * c for o, s, c in zip(own, step, carried, strict=True)]
    return broken


def steady_holdups(terms: Sequence[Fragments], fed: np.ndarray, exchange: np.ndarray) -> np.ndarray:
    """The masses m, by class and compartment, with `exchange` m = `fed` + gains. The terms have their rates in them."""
    weights = np.array([term.weight for term in terms], dtype=float)
    own, step = (np.array([np.append(0.0, getattr(term, part)) for term in terms]).T for part in ("own", "step"))
    inverses = np.linalg.inv(exchange + (own @ weights)[:, None, None] * np.eye(len(exchange)))
    caught, own, step = weights * (1 - step), own[:, :, None], step[:, :, None]
    mass, carried = np.zeros(fed.shape), np.zeros((len(terms), len(exchange)))
    for i in range(len(fed) - 1, -1, -1):
        mass[i] = inverses[i] @ (fed[i] + caught[i] @ carried)
        carried = own[i] * mass[i] + step[i] * carried
    return mass
