"""Collects what was assumed about inputs that could be read in two ways, for the result's warnings."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = ["assume", "assumptions"]

_COLLECTING: ContextVar[tuple[list[str], ...]] = ContextVar("assumptions", default=())


def assume(*texts: str) -> None:
    """Say which of two meanings was taken."""
    for made in _COLLECTING.get():
        made += [text for text in dict.fromkeys(texts) if text not in made]


@contextmanager
def assumptions(passed_on: bool = True) -> Iterator[list[str]]:
    """What is assumed inside the block, each once. With `passed_on`, the blocks around it get it too."""
    made: list[str] = []
    token = _COLLECTING.set((*(_COLLECTING.get() if passed_on else ()), made))
    try:
        yield made
    finally:
        _COLLECTING.reset(token)
