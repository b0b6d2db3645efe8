"""Trying starts in turn, for any search within the ranges of [optimize.vary]."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from solidsheet.flowsheets.verdicts import NoSolution

__all__ = ["first_optimum"]

Solved = TypeVar("Solved")
Found = TypeVar("Found")


def first_optimum(
    starts: Iterable[np.ndarray], solve: Callable[[np.ndarray], Solved], search: Callable[[np.ndarray, Solved], Found]
) -> Found:
    """Search from each start that solves, until one search succeeds. Both functions raise NoSolution.

    A verdict other than an optimum is local, so it takes two starts to stand.
    """
    unsolved, verdicts = [], []
    for start in starts:
        try:
            solved = solve(start)
        except NoSolution as failure:
            unsolved.append(failure)
            continue
        try:
            return search(start, solved)
        except NoSolution as failure:
            verdicts.append(failure)
            if len(verdicts) == 3 or [v.status for v in verdicts] == ["infeasible"] * 2:
                break
    if verdicts:
        raise next((v for v in verdicts if v.status == "infeasible"), verdicts[0])
    others = f"nor is there a solution at {len(unsolved) - 1} other points within the ranges of [optimize.vary]"
    raise NoSolution(unsolved[0].status, f"{unsolved[0].message}; {others}")
