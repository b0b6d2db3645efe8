"""Substitutes the variables that an equation gives outright, such as a stream's flows, into the others.

That leaves an integrator or an optimiser about one unknown for each state, in place of five to ten. Long sums
stay as unknowns, so that the derivatives stay sparse.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from graphlib import TopologicalSorter

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from solidsheet.solver.derivatives import Evaluator, sparse_jacobian

__all__ = ["eliminate"]

_MOST_TERMS = 40


def _without_loops(defining: dict[int, int], uses: sparse.csr_matrix) -> dict[int, int]:
    """Leave out the best connected variable of each algebraic loop, until there is none."""
    while defining:
        columns = np.array(list(defining))
        graph = uses[list(defining.values())][:, columns]
        labels = connected_components(graph, connection="strong")[1]
        looped = np.flatnonzero(np.bincount(labels)[labels] > 1)
        if not len(looped):
            break
        links = graph.getnnz(axis=0) * graph.getnnz(axis=1)
        for torn in {labels[k]: k for k in looped[np.argsort(links[looped])]}.values():
            del defining[columns[torn]]
    return defining


def _levels(defining: dict[int, int], uses: sparse.csr_matrix) -> list[list[int]]:
    """The variables to substitute, in groups that each need only those before."""
    needs = {j: set(uses.indices[uses.indptr[i] : uses.indptr[i + 1]].tolist()) - {j} for j, i in defining.items()}
    support: dict[int, set[int]] = {}
    depth: dict[int, int] = {}
    groups = defaultdict(list)
    for j in TopologicalSorter(needs).static_order():
        if j in needs:
            terms = set().union(*(support.get(k, (k,)) for k in needs[j]))
            if len(terms) <= _MOST_TERMS:
                support[j], depth[j] = terms, 1 + max((depth.get(k, 0) for k in needs[j]), default=0)
                groups[depth[j]].append(j)
    return [groups[level] for level in sorted(groups)]


def eliminate(rows: ca.SX, symbols: ca.SX, given: ca.SX, left_sides: Mapping[int, int]) -> tuple[ca.SX, dict[int, int]]:
    """Each of `symbols` in terms of those that remain, and the row that was used up for each one substituted.

    `left_sides` has, for a symbol's position, the row that reads `symbol - expression`. `given` are the rows'
    other symbols.
    """
    jacobian = Evaluator([symbols, given], sparse_jacobian(rows, symbols))
    slopes = jacobian(np.nan, np.nan)  # only a constant survives this
    constant = set(zip(jacobian.rows[slopes == 1].tolist(), jacobian.columns[slopes == 1].tolist(), strict=True))
    uses = jacobian.assemble(np.ones(len(slopes))).tocsr()
    lengths = np.diff(uses.indptr)
    defining = {j: i for j, i in left_sides.items() if (i, j) in constant and lengths[i] <= _MOST_TERMS}
    defining, values = _without_loops(defining, uses), ca.SX(symbols)
    used: dict[int, int] = {}
    for level in _levels(defining, uses):
        values[level] = 0
        values[level] = -ca.substitute(rows[[defining[j] for j in level]], symbols, values)
        used |= {j: defining[j] for j in level}
    return values, used
