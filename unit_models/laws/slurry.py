"""What units that handle liquor and solids share."""

from __future__ import annotations

import numpy as np

from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, smooth_max

__all__ = ["liquid_density", "lumped", "share_taken"]

#: Of the larger flows nearby: how far the corner of `share_taken` is rounded.
_CORNER = 1e-6


def share_taken(wanted: Value, available: Value, scale: Value) -> Value:
    """The share of the flow `available` that gives `wanted`: 0 if none is wanted and 1 if there is too little.

    Both corners are rounded within a millionth of the flow `scale`.
    """
    width = _CORNER * scale + TRACE
    wanted = smooth_max(wanted, 0.0, _CORNER * width)
    return wanted / smooth_max(wanted, available, width)


def liquid_density(stream: Stream) -> Value:
    """kg/m3. A stream without liquid has the density of water."""
    trace = TRACE / stream.materials["water"].density("liquid")
    return (stream.liquid_flow + TRACE) / (stream.volume_flow("liquid") + trace)


def lumped(stream: Stream) -> Stream:
    """A stream of numbers with each solid in one class, whose enthalpy is quicker to work out many times."""
    return stream.but(solids={name: np.array([flow]) for name, flow in stream.solid_totals.items()})
