"""A unit's `fuel`, which comes from outside at 25 degC and burns completely at the rate `fuel_flow`."""

from __future__ import annotations

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.materials import PHASES, Material
from solidsheet.properties.stream import TRACE, Stream, added, combined
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Context, Margin, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws import combustion

__all__ = [
    "FIRING",
    "flue",
    "fuel_stream",
    "heating_value",
    "read_fuel",
    "report_firing",
    "spare_oxygen",
    "stoichiometric_fuel",
    "too_little_air",
]


def _phase(fuel: Material) -> str:
    """A fuel that can evaporate is fired as a liquid."""
    return next(phase for phase in ("liquid", *PHASES) if phase in fuel.phases)


def read_fuel(raw: object, context: Context) -> str:
    """The name of a material that burns."""
    if not isinstance(raw, str):
        raise InputError(f'expected the name of a material, such as "natural_gas", not {raw!r}')
    materials, fuel = context.materials, context.materials[raw]
    if not combustion.burns(fuel):
        raise InputError(f"'{raw}' needs a formula of C, H, S, N and O alone to be a fuel")
    if combustion.products(materials, raw)["O2"] > -1e-9 or combustion.heating_value(materials, raw, _phase(fuel)) <= 0:
        raise InputError(f"'{raw}' does not burn")
    return raw


def heating_value(v: Scope) -> float:
    """The lower one, in J/kg."""
    return combustion.heating_value(v.materials, v.fuel, _phase(v.materials[v.fuel]))


def fuel_stream(v: Scope) -> Stream:
    """The fuel as it enters."""
    grid, phase = next(iter(v.inlets.values())).grid, _phase(v.materials[v.fuel])
    flow = grid.widths / grid.widths.sum() * v.fuel_flow if phase == "solid" else v.fuel_flow
    return Stream(grid, v.materials).but(**{"solids" if phase == "solid" else phase: {v.fuel: flow}})


def flue(v: Scope, air: Stream, fuel_flow: Value) -> Stream:
    """The stream once so much fuel has burnt in it, at the temperature that it had."""
    made = {name: fuel_flow * mass for name, mass in combustion.products(v.materials, v.fuel).items()}
    return air.but(gas=added([gas.split_air(air).gas, made]))


def stoichiometric_fuel(v: Scope, air: Stream) -> Value:
    """The flow of fuel that would use all the oxygen."""
    return gas.split_air(air).gas.get("O2", 0.0) / -combustion.products(v.materials, v.fuel)["O2"]


def spare_oxygen(v: Scope, air: Stream) -> Value:
    """2 (lambda - 1)/(lambda + 1), which stays finite without fuel or without air."""
    most = stoichiometric_fuel(v, air)
    return 2 * (most - v.fuel_flow) / (most + v.fuel_flow + 1e12 * TRACE)


def too_little_air(v: Numbers) -> str:
    most = stoichiometric_fuel(v, combined(list(v.inlets.values())))
    if v.settings.values["fuel_flow"] is not None:
        cure = "add air or lower the fuel flow"
    else:
        cure = "lower the outlet temperature" if v.has("outlet_temperature") else "add air or lower the temperature"
    flows = f"{show(v.fuel_flow, 'kg/s')} of {v.fuel}, but its oxygen can burn only {show(most, 'kg/s')}"
    return f"too little air: it fires {flows}; {cure}"


#: The results that `report_firing` gives.
FIRING = (
    Result("fuel_heat", "W", "Flow of fuel times its lower heating value"),
    Result("fuel_volume", "m3/s", "Flow of a gaseous fuel, at 0 degC and 1 atm"),
    Result("air_ratio", "", "Oxygen in all inlets over that which the fuel needs"),
    Result("excess_air", "", "The air ratio less 1"),
    Margin("air_margin", "", "2 (lambda - 1)/(lambda + 1)", breach=too_little_air),
)


def report_firing(v: Scope, air: Stream) -> None:
    """`air` is all that enters, but the fuel."""
    fuel = v.materials[v.fuel]
    v.result("fuel_heat", v.fuel_flow * heating_value(v))
    if _phase(fuel) == "gas":
        v.result("fuel_volume", fuel.moles(v.fuel_flow) * gas.NORMAL_VOLUME)
    v.result("air_ratio", stoichiometric_fuel(v, air) / (v.fuel_flow + TRACE))
    v.result("excess_air", v.air_ratio - 1)
    v.result("air_margin", spare_oxygen(v, air))
