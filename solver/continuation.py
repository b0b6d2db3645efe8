"""Natural-parameter continuation: a solution is carried from t = 0 to t = 1 in steps that adapt."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from solidsheet.solver.deadline import check_time

__all__ = ["Progress", "continuation"]

State = TypeVar("State")


@dataclass(frozen=True)
class Progress(Generic[State]):
    """The last solution on the way, its t, and how many steps failed."""

    state: State
    reached: float
    failures: int

    @property
    def arrived(self) -> bool:
        return self.reached == 1


def continuation(
    correct: Callable[[State, float, float], State | None], start: State, *, shortest: float = 0.0, steps: int = 10_000
) -> Progress[State]:
    """Try the whole way first. A step that succeeds doubles the next, and one that fails is cut to a quarter.

    `correct(state, t, goal)` gives the solution at `goal` from that at t, or None. It gives up after so many `steps`,
    or when one would be less than `shortest`.
    """
    state, reached, length, failures = start, 0.0, 1.0, 0
    for _ in range(steps):
        if reached == 1 or length < shortest:
            break
        check_time()
        goal = min(1.0, reached + length)
        found = correct(state, reached, goal)
        if found is None:
            length, failures = (goal - reached) / 4, failures + 1
        else:
            state, reached, length = found, goal, 2 * length
    return Progress(state, reached, failures)
