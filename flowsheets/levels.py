"""Tells temperatures and pressures, which are levels on a scale, from their differences.

A formula is tried on made-up values, and again with every level raised alike. A difference stays as it was, and a level
rises with the rest. A constant such as '10 degC' is read so that the formula is one or the other.
"""

from __future__ import annotations

import itertools
import zlib
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

__all__ = ["RISES", "Reading", "best_reading", "made_up", "stays", "trial"]

#: What the levels in each of these SI units are raised by.
RISES = {"K": 17.0, "Pa": 3100.0}
_TYPICAL = {"K": 300.0, "Pa": 1e5}
_MOST_READINGS = 256


class Reading(NamedTuple):
    """The constants that are `levels`, those that another reading would take otherwise, and the formula's trial."""

    levels: frozenset[str]
    doubtful: frozenset[str]
    values: np.ndarray


def trial(number: float, units: str = "", is_level: bool = False) -> np.ndarray:
    """A value before and after the rise. It is complex, so that any root or logarithm exists."""
    return np.array([number, number + RISES.get(units, 0.0) * is_level], dtype=complex)


def made_up(path: str, units: str = "", is_level: bool = False) -> np.ndarray:
    """The trial of a path, with a value of its own."""
    return trial(_TYPICAL.get(units, 1.0) * (1 + zlib.crc32(path.encode()) / 2**32), units, is_level)


def stays(values: np.ndarray, but_for: float = 0.0) -> bool:
    """Whether a trial is unchanged by the rise, but for this much."""
    return bool(np.isfinite(values).all() and abs(values[1] - values[0] - but_for) <= 1e-10 * abs(values[0]))


def best_reading(likely: Mapping[str, bool], tried: Callable[[Collection[str]], np.ndarray]) -> Reading:
    """`likely` says of each constant whether it looks like a level, and `tried` is the trial with some as levels."""
    looks = frozenset(name for name, is_level in likely.items() if is_level)
    changes = (set(names) for count in range(len(likely) + 1) for names in itertools.combinations(likely, count))
    readings = [(looks ^ names, tried(looks ^ names)) for names in itertools.islice(changes, _MOST_READINGS)]
    sound = [item for item in readings if any(stays(item[1], rise) for rise in (0.0, *RISES.values()))]
    (levels, values), *others = sound or readings
    return Reading(levels, frozenset(name for other, _ in others for name in other ^ levels), values)
