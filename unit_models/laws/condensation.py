"""A vapour that condenses from a stream's gas as far as equilibrium asks. Nothing evaporates."""

from __future__ import annotations

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties.activity import boiling_point
from solidsheet.properties.gas import molar_flows
from solidsheet.properties.materials import REFERENCE_TEMPERATURE
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value, clip, total
from solidsheet.unit_models.core.numbers import root_between
from solidsheet.unit_models.core.parameters import Context, Option, When
from solidsheet.unit_models.laws.slurry import lumped

__all__ = [
    "boiling_point",
    "condensed",
    "equilibrium_residual",
    "flash",
    "uncondensed_share",
    "vapour_option",
    "volatile_material",
]


def volatile_material(raw: object, context: Context) -> str:
    """The name of a material that can evaporate and condense, as an Option reads it."""
    if not isinstance(raw, str) or not context.materials[raw].volatile:
        raise InputError(f"expected a material with liquid and gas data and a vapour pressure, not {raw!r}")
    context.materials[raw].vapour_pressure(REFERENCE_TEMPERATURE)
    return raw


def vapour_option(when: When | None = None) -> Option:
    """The key that names what condenses."""
    return Option("vapour", volatile_material, "The component that condenses", "water", when=when)


def condensed(stream: Stream, name: str, left: Value, temperature: Value) -> Stream:
    """The stream at a temperature, with only the share `left` of its vapour still in the gas."""
    if name not in stream.gas:
        return stream.but(temperature=temperature)
    vapour = stream.gas[name]
    liquid = added([stream.liquid, {name: vapour * (1 - left)}])
    return stream.but(liquid=liquid, gas={**stream.gas, name: vapour * left}, temperature=temperature)


def _moles(stream: Stream, name: str) -> tuple[Value, Value]:
    flows = molar_flows(stream)
    return flows.pop(name, 0.0), total(flows.values())


def equilibrium_residual(stream: Stream, name: str, left: Value, temperature: Value) -> Value:
    """Zero if the gas is saturated, or too warm for any vapour to condense, or if a pure vapour is subcooled."""
    vapour, others = _moles(stream, name)
    remaining = vapour * (clip(left, 0.0, 1.0) + 1e-12) + TRACE
    excess = remaining / (remaining + others) - stream.materials[name].vapour_pressure(temperature) / stream.pressure
    return left - clip(left - excess, 0.0, 1.0)


def uncondensed_share(stream: Stream, name: str, temperature: float) -> float:
    """The root of `equilibrium_residual` at a temperature, in numbers."""
    (vapour, others), pressure = _moles(stream, name), stream.materials[name].vapour_pressure(temperature)
    if pressure >= stream.pressure:
        return 1.0
    return float(np.clip(others * pressure / (stream.pressure - pressure) / (vapour + TRACE), 0.0, 1.0))


def flash(stream: Stream, name: str, removed: float, trace_capacity: float) -> tuple[float, float]:
    """The share of the vapour left and the temperature, in numbers, once the heat `removed` is taken out."""
    enthalpy = stream.enthalpy() - removed

    def surplus(temperature: float, left: float | None = None) -> float:
        left = uncondensed_share(stream, name, temperature) if left is None else left
        trace = trace_capacity * (temperature - stream.temperature)
        return condensed(stream, name, left, temperature).enthalpy() + trace - enthalpy

    stream = lumped(stream)
    temperature = root_between(surplus, 100.0, 4000.0, digits=10)
    wet, dry = surplus(temperature, 0.0), surplus(temperature, 1.0)
    if dry - wet < 1e-6 * abs(enthalpy) + 1e-9:
        return uncondensed_share(stream, name, temperature), temperature
    return float(np.clip(-wet / (dry - wet), 0.0, 1.0)), temperature
