"""Each flow pattern as mixed compartments that exchange flow, for processes that `transfer` cannot describe.

With ages in units of the mean, a tracer that is fed at the concentration c_in obeys

    share_k dc_k/dt = entry_k c_in - sum over l of exchange_kl c_l,     c_out = sum over k of exit_k c_k

One mixed volume, a whole number of cells and backflow are exact. The rest are Radau collocation along the unit, whose
compartments are nodes of a polynomial and not vessels: inside a steep front their c can be negative.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.parameters import Option, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.numerics.collocation import Radau

__all__ = ["Compartments", "compartments_of", "steps_options"]

_POINTS, _STEPS = 3, 6  # of the collocation, by default
_MOST_CELLS, _MOST_IN_STAGE = 18, 6
_LEAST_SHARE = 1e-9


@dataclass(frozen=True)
class Compartments:
    """Shares of the volume, and flows per net flow. Flows that are always zero are left out."""

    shares: np.ndarray
    entry: dict[int, Value]
    exchange: dict[tuple[int, int], Value]
    exit: dict[int, Value]

    def __len__(self) -> int:
        return len(self.shares)

    def dense(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`entry`, `exchange` and `exit` as arrays of numbers."""
        entry, exchange, leaving = np.zeros(len(self)), np.zeros((len(self), len(self))), np.zeros(len(self))
        for array, flows in ((entry, self.entry), (exchange, self.exchange), (leaving, self.exit)):
            for place, flow in flows.items():
                array[place] = flow
        return entry, exchange, leaving

    def transfer(self, q: np.ndarray) -> np.ndarray:
        """The compartments' own W(q), in numbers, to compare with that of the distribution."""
        entry, exchange, leaving = self.dense()
        return np.linalg.solve(exchange + q[:, None, None] * np.diag(self.shares), entry[:, None])[..., 0] @ leaving


def steps_options(name: str = "mixing") -> tuple[Option, ...]:
    """The key `steps` of a unit with the table `name`."""
    doc, counts, model = "Collocation steps along the unit", range(1, 41), f"{name}.model"
    return (
        Option("steps", counts, doc, _STEPS, mesh=True, when=When(model, "dispersion", "plug")),
        Option("steps", counts, f"{doc}, in place of the cells themselves", None, mesh=True, when=When(model, "cells")),
    )


def compartments_of(v: Scope, name: str = "mixing") -> Compartments:
    """Those of a unit's table `name`. How many there are is set by the table as it was read."""
    table = v.table(name)
    match table["model"]:
        case "cells":
            return _in_series(_stages(v.settings.values[f"{name}.cells"], v.steps), 1 / table["cells"])
        case "plug":
            return _in_series([_POINTS] * v.steps, 0.0)
        case "dispersion":
            return _dispersed(table["peclet"], v.steps)
        case "backflow":
            return _with_backflow(table["cells"], table["backflow"], table.get("stagnant"), table.get("exchange"))
        case _:
            return _in_series([1], 1.0)


def _stages(cells: float | None, steps: int | None) -> list[int]:
    """The compartments of each stage of `_in_series`."""
    if steps is not None:
        return [_MOST_IN_STAGE] * steps
    if cells is not None and cells > _MOST_CELLS:
        return [_POINTS] * _STEPS
    if cells is None or cells != round(cells):
        return [_MOST_IN_STAGE] * 2  # two alike, so that W is a square and nothing leaves as a negative flow
    count = max(round(cells), _POINTS)  # with fewer, even one cell more than the table's would be far off
    return [len(part) for part in np.array_split(range(count), math.ceil(count / _MOST_IN_STAGE))]


def _in_series(stages: list[int], variance: Value) -> Compartments:
    """Any number of cells, 1/`variance`, on a fixed number of compartments. If both agree, these are the cells."""
    count = sum(stages)
    entry: dict[int, Value] = {}
    exchange: dict[tuple[int, int], Value] = {}
    flows = {size: _stage(size, variance * (count / size)) for size in set(stages)}
    for first, size in zip(np.cumsum([0, *stages]).tolist(), stages, strict=False):
        for k, row in enumerate(flows[size]):
            exchange |= {(first + k, first + j): flow for j, flow in enumerate(row)}
            if first:
                exchange[first + k, first - 1] = -total(row)
            else:
                entry[k] = total(row)
    return Compartments(np.full(count, 1 / count), entry, exchange, {count - 1: 1.0})


def _stage(size: int, variance: Value) -> np.ndarray:
    """The exchange of `size` equal compartments. Their W is Pade's approximant of (1 + variance q)^(-1/variance)."""
    if size == 1:
        return np.ones((1, 1))
    roots, terms = _stage_terms(size)
    return terms @ stack(*(1 / (1 + variance * root) for root in roots))


@cache
def _stage_terms(size: int) -> tuple[list[float], np.ndarray]:
    """The exchange of a stage as a sum of matrices, each over 1 + variance root.

    Radau collocation of (1 + variance q (1 - x)) dc/dx = -q c has the tableau A + variance diag(1 - x). Its inverse is
    taken in the basis in which it is that of equal cells when their number, 1/variance, is `size`.
    """
    scheme, powers = Radau(size), range(size)
    spread, cells = np.diag(1 - scheme.nodes), np.tri(size) / size
    ours, theirs = (
        np.array([np.linalg.matrix_power(tableau, k).sum(axis=1) for k in powers]).T
        for tableau in (scheme.integrals + spread / size, cells)
    )
    basis = theirs @ np.linalg.inv(ours)
    roots, modes = np.linalg.eig(np.linalg.solve(scheme.integrals, spread))
    left, right = basis @ modes, np.linalg.inv(basis @ scheme.integrals @ modes)
    return roots.real.tolist(), np.einsum("km,ml->klm", left, right).real / size


def _dispersed(peclet: Value, steps: int) -> Compartments:
    """The flux J = c - (dc/dx)/Pe is collocated from the inlet, and c by the adjoint scheme from the outlet.

    This is the local discontinuous Galerkin method (Cockburn and Shu, SIAM J. Numer. Anal. 35 (1998) 2440).
    """
    scheme = Radau(_POINTS)
    shares, count = scheme.weights(np.full(steps, 1 / steps)), _POINTS * steps
    rise = (
        shares[:, None] * scheme.slopes(np.eye(count + 1), 0) * steps
    )  # of J over each share, from J at 0 and at each
    own, last = rise[:, 1:], np.eye(count)[-1]
    gradient, conductance = own.T - np.diag(last), 1 / (shares * peclet + last)

    def flows(row: np.ndarray) -> dict[int, Value]:
        """A sum of the fluxes, by the concentrations that it depends on."""
        weights = row[:, None] * gradient
        used = np.flatnonzero((row != 0) | weights.any(axis=0)).tolist()
        return {j: row[j] + total(conductance[k] * weights[k, j] for k in np.flatnonzero(weights[:, j])) for j in used}

    exchange = {(k, j): flow for k, row in enumerate(own) for j, flow in flows(row).items()}
    return Compartments(shares, dict(enumerate(-rise[:_POINTS, 0])), exchange, flows(last))


def _with_backflow(cells: int, backflow: Value, stagnant: Value, visiting: Value) -> Compartments:
    """The cells, and then the stagnant zone of each."""
    shares, exchange = np.full(cells, 1 / cells), dict[tuple[int, int], Value]({(cells - 1, cells - 1): 1.0})

    def link(source: int, target: int, flow: Value) -> None:
        exchange[source, source] = exchange.get((source, source), 0.0) + flow
        exchange[target, source] = -flow

    for k in range(cells - 1):
        link(k, k + 1, 1 + backflow)
        link(k + 1, k, backflow)
    if stagnant is not None:
        still = stagnant + _LEAST_SHARE * (1 - stagnant)
        shares = stack(shares * (1 - still), shares * still)
        for k in range(cells):
            link(k, cells + k, visiting)
            link(cells + k, k, visiting)
    return Compartments(shares, {0: 1.0}, exchange, {cells - 1: 1.0})
