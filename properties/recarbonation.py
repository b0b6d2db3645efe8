"""Lime, or any residue with a shipped curve, in more of its gas than it can stand without taking that back."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.decomposition import equilibrium_pressure, named, shipped_decompositions
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import Stream

__all__ = ["recarbonation"]

#: A residue is passed over below this share of the solids, or of the whole stream.
_OF_SOLIDS, _OF_STREAM = 1e-3, 1e-4
_TOLERANCE = 1e-3
#: Pa. The rounding errors of a gas that is absent stay below this.
_TRACE_PRESSURE = 1e-3


def _text(residue: str, name: str, temperature: float, pressure: float, limit: float) -> str:
    state = f"{residue} at {show(temperature, 'K')} meets {show(pressure, 'Pa')} of {name}"
    fate = f"above the equilibrium's {show(limit, 'Pa')}; its recarbonation is not modelled"
    return f"{state}, {fate}, so keep it hotter or part it from the gas"


def recarbonation(stream: Stream, negligible: float, surrounding: Stream | None = None) -> Iterator[Breach]:
    """In a stream of numbers, by its own gas or else by the `surrounding` one that its solids have been in."""
    around, materials = stream if stream.gas else surrounding, stream.materials
    if around is None or not around.gas_flow > negligible or not all(materials[name].molar_mass for name in around.gas):
        return
    least = max(_OF_SOLIDS * stream.solids_flow, _OF_STREAM * stream.total_flow, negligible)
    present = [name for name, flow in stream.solid_totals.items() if flow > least]
    for curve in shipped_decompositions():
        names, limit = (
            named(materials, around.gas, curve.gas),
            equilibrium_pressure(curve.factor, curve.slope, stream.temperature),
        )
        pressure = sum(gas.partial_pressure(around, name) for name in names)
        if pressure > (1 + _TOLERANCE) * limit + _TRACE_PRESSURE:
            for residue in named(materials, present, curve.residue):
                describe = partial(_text, residue, names[0], stream.temperature, pressure, limit)
                yield Breach("not_modelled", residue, math.log(pressure / limit), describe)
