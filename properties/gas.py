"""The gas of a stream as an ideal mixture, on numbers and Pyomo expressions alike.

Every property is taken at the stream's own temperature and pressure; for others, pass ``stream.but(...)``.
A stream without gas has the properties of dry air.
"""

from __future__ import annotations

from solidsheet.properties.elements import ATOMIC_WEIGHTS
from solidsheet.properties.stream import ATMOSPHERE, TRACE, Stream, added
from solidsheet.solver.functions import Value, exp, log, polynomial, total

__all__ = [
    "GAS_CONSTANT",
    "NORMAL_VOLUME",
    "conductivity",
    "density",
    "dew_point",
    "molar_flow",
    "molar_flows",
    "molar_mass",
    "mole_fraction",
    "partial_pressure",
    "relative_humidity",
    "saturation_flow",
    "specific_heat",
    "split_air",
    "vapour_diffusivity",
    "viscosity",
    "volume_flow",
]

GAS_CONSTANT = 8.314462618  # J/(mol K)
#: m3/mol at 0 degC and 1 atm.
NORMAL_VOLUME = GAS_CONSTANT * 273.15 / ATMOSPHERE

_AIR_SPECIES = {"N": "N2", "O": "O2", "Ar": "Ar"}


def molar_flows(stream: Stream) -> dict[str, Value]:
    """mol/s of each component of the gas."""
    return {name: stream.materials[name].moles(flow) for name, flow in stream.gas.items()}


def molar_flow(stream: Stream) -> Value:
    """mol/s. Never quite zero, so it can be divided by."""
    return total(molar_flows(stream).values()) + stream.materials["air"].moles(TRACE)


def volume_flow(stream: Stream) -> Value:
    """m3/s."""
    return molar_flow(stream) * GAS_CONSTANT * stream.temperature / stream.pressure


def molar_mass(stream: Stream) -> Value:
    """kg/mol."""
    return (stream.gas_flow + TRACE) / molar_flow(stream)


def density(stream: Stream) -> Value:
    """kg/m3."""
    return molar_mass(stream) * stream.pressure / (GAS_CONSTANT * stream.temperature)


def specific_heat(stream: Stream) -> Value:
    """J/(kg K), at constant pressure."""
    gas = stream.but(solids={}, liquid={}, gas=added([stream.gas, {"air": TRACE}]))
    return gas.heat_capacity() / gas.gas_flow


def _transport(stream: Stream, key: str) -> Value:
    """The mean of the pure gases' values, weighted by x sqrt(M) (Herning and Zipperer 1936)."""

    def pure(name: str) -> Value:
        known = stream.materials[name].phase("gas").transport
        return exp(polynomial(known[key], log(stream.temperature / 1e3))) if key in known else pure("air")

    flows = added([stream.gas, {"air": TRACE}])
    if len(flows) == 1:
        return pure("air")
    weights = {name: flow * stream.materials[name].moles(1.0) ** 0.5 for name, flow in flows.items()}
    return total(weight * pure(name) for name, weight in weights.items()) / total(weights.values())


def viscosity(stream: Stream) -> Value:
    """Pa s. A gas that gives none has air's."""
    return _transport(stream, "viscosity")


def conductivity(stream: Stream) -> Value:
    """W/(m K). A gas that gives none has air's."""
    return _transport(stream, "conductivity")


def vapour_diffusivity(stream: Stream) -> Value:
    """m2/s, of water in air, fitted from 0 to 100 degC. Massman, Atmos. Environ. 32 (1998) 1111."""
    return 2.178e-5 * (stream.temperature / 273.15) ** 1.81 * ATMOSPHERE / stream.pressure


def mole_fraction(stream: Stream, name: str) -> Value:
    """Of one component. To count the oxygen in air, `split_air` first."""
    return molar_flows(stream).get(name, 0.0) / molar_flow(stream)


def partial_pressure(stream: Stream, name: str = "water") -> Value:
    """Pa."""
    return mole_fraction(stream, name) * stream.pressure


def relative_humidity(stream: Stream, name: str = "water") -> Value:
    """Partial pressure over the pure liquid's vapour pressure. Above 1, the vapour would condense."""
    return partial_pressure(stream, name) / stream.materials[name].vapour_pressure(stream.temperature)


def dew_point(stream: Stream, name: str = "water") -> Value:
    """K. A dry gas is given the dew point of 1 mPa, below 200 K."""
    material = stream.materials[name]
    material.vapour_pressure(stream.temperature)  # raises if there is none
    a, b, c = material.antoine
    return b / (a - log(partial_pressure(stream, name) + 1e-3)) - c


def saturation_flow(stream: Stream, name: str = "water", activity: Value = 1.0) -> Value:
    """kg/s of vapour that saturates the rest of the gas, over a liquid below its boiling point."""
    material = stream.materials[name]
    pressure = material.vapour_pressure(stream.temperature) * activity
    others = total(flow for other, flow in molar_flows(stream).items() if other != name)
    return others * pressure / (stream.pressure - pressure) / material.moles(1.0)


def split_air(stream: Stream) -> Stream:
    """The same stream with its `air` as N2, O2 and Ar. Mass, elements and enthalpy stay as they are."""
    if "air" not in stream.gas:
        return stream
    gas, atoms = dict(stream.gas), stream.materials["air"].atoms
    air = gas.pop("air")
    masses = {name: ATOMIC_WEIGHTS[element] * atoms.get(element, 0.0) for element, name in _AIR_SPECIES.items()}
    whole = sum(masses.values())
    return stream.but(gas=added([gas, {name: air * (mass / whole) for name, mass in masses.items()}]))
