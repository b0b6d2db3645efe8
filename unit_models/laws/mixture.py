"""The temperature and pressure of streams that join."""

from __future__ import annotations

from collections.abc import Sequence

from solidsheet.properties.stream import ATMOSPHERE, TRACE, TRACE_CAPACITY, Stream, combined
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.scope import Scope

__all__ = ["mixed", "mixed_pressure"]


def mixed(v: Scope, streams: Sequence[Stream], name: str = "mixed") -> Stream:
    """The adiabatic mixture of some streams."""
    mixture, heat = combined(streams), total(stream.sensible_heat() for stream in streams)

    def energy_balance(temperature: Value) -> Value:
        trace = TRACE_CAPACITY * total(temperature - stream.temperature for stream in streams)
        return mixture.sensible_heat(temperature) + trace - heat

    temperature = v.solve(f"{name}_temperature", energy_balance, 100, 4000, "K", "Temperature of the mixture")
    return mixture.but(temperature=temperature, pressure=mixed_pressure(streams))


def mixed_pressure(streams: Sequence[Stream]) -> Value:
    """The mean pressure of the streams' gas, or 1 atm without gas."""
    excess = total(stream.gas_flow * (stream.pressure - ATMOSPHERE) for stream in streams if stream.gas)
    return ATMOSPHERE + excess / (total(stream.gas_flow for stream in streams) + TRACE)
