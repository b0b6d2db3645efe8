"""Size classes."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from solidsheet.data.errors import InputError

__all__ = ["MAX_CLASSES", "NoGrid", "SizeGrid", "check_count"]

MAX_CLASSES = 5000


def check_count(classes: object) -> None:
    """Raise InputError unless a grid can have this many classes."""
    if isinstance(classes, bool) or not isinstance(classes, int | np.integer):
        raise InputError(f"expected a whole number, not {classes!r}", "classes")
    if not 2 <= classes <= MAX_CLASSES:
        raise InputError(f"a grid has from 2 to {MAX_CLASSES:,} classes, not {classes:,}", "classes")


class SizeGrid:
    """Classes of particle diameter, in m. A class's particles all have the size of its midpoint."""

    def __init__(self, edges: Iterable[float]) -> None:
        self.edges = np.array(list(edges), dtype=float)
        check_count(len(self.edges) - 1)
        self.widths = np.diff(self.edges)
        if not (self.edges[0] >= 0 and (self.widths > 0).all() and np.isfinite(self.edges[-1])):
            raise InputError("sizes must start at zero or above, and rise")
        self.diameters = self.edges[:-1] + self.widths / 2
        #: The volume of one sphere of each class.
        self.volumes = np.pi / 6 * self.diameters**3

    @classmethod
    def linear(cls, smallest: float, largest: float, classes: int) -> SizeGrid:
        """Classes of equal width."""
        check_count(classes)
        return cls(np.linspace(smallest, largest, classes + 1))

    @classmethod
    def geometric(cls, smallest: float, largest: float, classes: int) -> SizeGrid:
        """Classes whose edges have a constant ratio."""
        check_count(classes)
        if smallest <= 0 or largest <= 0:
            raise InputError("a geometric grid must start above zero", "min")
        return cls(np.geomspace(smallest, largest, classes + 1))

    def resampled(self, classes: int) -> SizeGrid:
        """The same range and grading with another number of classes. A multiple keeps every edge."""
        check_count(classes)
        positions = np.linspace(0, len(self), classes + 1)
        return SizeGrid(np.interp(positions, np.arange(len(self.edges)), self.edges))

    def __len__(self) -> int:
        return len(self.widths)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, SizeGrid) and np.array_equal(self.edges, other.edges))

    def __hash__(self) -> int:
        return hash(self.edges.tobytes())

    def __repr__(self) -> str:
        return f"{len(self)} classes from {1e3 * self.edges[0]:g} to {1e3 * self.edges[-1]:g} mm"


class NoGrid(SizeGrid):
    """Holds the place of the grid in a case that has none. No solids may be on it."""

    def __init__(self, classes: int = 2) -> None:
        check_count(classes)
        super().__init__(np.linspace(0.0, 1.0, classes + 1))
