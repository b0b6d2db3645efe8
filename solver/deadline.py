"""A time limit that every iteration, at any depth, respects, and Ctrl-C for work that keeps what it has found."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

__all__ = ["INTERRUPTED", "OutOfTime", "check_time", "stoppable", "time_limit"]

#: How the message of a result begins after Ctrl-C.
INTERRUPTED = "interrupted"
_GRACE = 0.2  # s beyond the limit, in which `check_time` may end the work at a better place
_LONGEST_ALARM = 1e8  # s

_deadline: ContextVar[tuple[float, float]] = ContextVar("deadline", default=(math.inf, math.inf))
_pressed: ContextVar[bool] = ContextVar("pressed", default=False)


class OutOfTime(Exception):
    """The time limit has passed, or the user will wait no longer."""


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Make solves inside the block raise OutOfTime after this much wall time."""
    limit = math.inf if seconds is None else seconds
    token = _deadline.set(min(_deadline.get(), (time.monotonic() + limit, limit)))
    try:
        yield
    finally:
        _deadline.reset(token)


def check_time() -> None:
    """Raise OutOfTime if the limit has passed, or after Ctrl-C within `stoppable`."""
    if _pressed.get():
        raise OutOfTime(INTERRUPTED)
    deadline, limit = _deadline.get()
    if time.monotonic() > deadline:
        raise OutOfTime(f"stopped at the time limit of {limit:g} s")


@contextmanager
def stoppable() -> Iterator[None]:
    """Make Ctrl-C end the block as the time limit does, with OutOfTime, and both break into a long call to CasADi.

    CasADi runs Python's signal handlers as it goes, but reports what they raise as a failure of its own. So call
    `check_time` before treating its failure as one.
    """

    def stop(number: int, _: object) -> None:
        if number == signal.SIGINT:
            _pressed.set(True)
        raise KeyboardInterrupt

    left = _deadline.get()[0] - time.monotonic()
    with ExitStack() as undo:
        undo.callback(_pressed.reset, _pressed.set(False))
        try:
            if threading.current_thread() is threading.main_thread():
                if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                    undo.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, stop))
                if 0 < left < _LONGEST_ALARM and hasattr(signal, "setitimer") and not signal.getsignal(signal.SIGALRM):
                    undo.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, stop))
                    undo.callback(signal.setitimer, signal.ITIMER_REAL, 0)
                    signal.setitimer(signal.ITIMER_REAL, left + _GRACE)
            yield
        except KeyboardInterrupt:
            check_time()
            raise OutOfTime(INTERRUPTED) from None
        except (RuntimeError, SystemError):
            check_time()
            raise
