"""Solvents other than water, which dryers and grates do not drive off."""

from __future__ import annotations

from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, Stream, added

__all__ = ["other_solvents"]


def other_solvents(stream: Stream, fed: float) -> str:
    """In words, those that a stream of numbers holds unevaporated, if they are over 1e-6 of the kg/s `fed`."""
    found = added(
        {name: flow}
        for phase, name, flow in stream.parts()
        if phase != "gas" and (stream.materials[name].volatile or "solid" not in stream.materials[name].phases)
    )
    least = 1e-6 * fed + 1e6 * TRACE
    return " and ".join(
        f"{show(flow, 'kg/s')} of {name}" for name, flow in found.items() if name != "water" and flow > least
    )
