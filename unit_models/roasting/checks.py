"""The limits of a fluidized bed roaster's model: its margins, and what is looked for in a solution."""

from __future__ import annotations

import math

from solidsheet.data.quantities import show
from solidsheet.properties.decomposition import shipped_decomposition
from solidsheet.properties.stream import TRACE, combined
from solidsheet.solver.functions import sqrt, tanh
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Margin
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws import combustion
from solidsheet.unit_models.laws.firing import stoichiometric_fuel
from solidsheet.unit_models.laws.solvents import other_solvents
from solidsheet.unit_models.roasting.bed import acting_fraction, charge_of, entering_streams
from solidsheet.unit_models.roasting.reactions import Mineral, minerals
from solidsheet.unit_models.roasting.start import BLOWN_OUT

__all__ = ["MARGINS", "check_roaster", "equilibrium_obstacle", "report_fuel_margins"]

_IGNITION = 1023.15  # K, assumed
_COARSEST = 5e-3  # m, assumed


def _lies_still(v: Numbers) -> str:
    speeds = f"{show(v.gas_velocity, 'm/s')}, and needs {show(v.minimum_velocity, 'm/s')}"
    return f"the bed does not fluidize: the gas has {speeds}"


def _needs_no_fuel(v: Numbers) -> str:
    cure = "raise the cooling_duty, or give the fuel_flow in its place"
    return f"the bed is hotter than {show(v.temperature, 'K')} without any fuel; {cure}"


def _too_cold_to_burn(v: Numbers) -> str:
    return f"at {show(v.temperature, 'K')}, below {show(_IGNITION, 'K')}, the fuel may not burn completely in the bed"


MARGINS = (
    Margin(
        "fluidization_margin", "", "With an area: U over its minimum, less 1", breach=_lies_still, code="not_fluidized"
    ),
    Margin("fuel_margin", "", "A flow of fuel that is solved for, over about the most", breach=_needs_no_fuel),
    Margin("ignition_margin", "", "T/(1023.15 K) - 1 while fuel burns", breach=_too_cold_to_burn, code="model_limit"),
)


def report_fuel_margins(v: Scope) -> None:
    most = stoichiometric_fuel(v, combined(list(v.inlets.values())))
    fired = v.fuel_flow / sqrt(most**2 + v.fuel_flow**2 + (1e12 * TRACE) ** 2)
    if v.settings.values["fuel_flow"] is None:
        v.result("fuel_margin", fired)
    v.result("ignition_margin", (v.temperature / _IGNITION - 1) * tanh(1e3 * fired))


def _acting_pressure(v: Numbers, mineral: Mineral) -> float:
    return v.pressure * acting_fraction(mineral, {gas: v[f"log_fraction_{gas}"] for gas in mineral.gases})


def _pressures(v: Numbers, mineral: Mineral) -> str:
    found = f"the {' and '.join(mineral.gases)} in the bed has {show(_acting_pressure(v, mineral), 'Pa')}"
    return f"{found}, and the equilibrium at {show(v.temperature, 'K')} is {show(mineral.equilibrium, 'Pa')}"


def _at_equilibrium(v: Numbers, mineral: Mineral) -> bool:
    return mineral.decomposes and _acting_pressure(v, mineral) > 0.99 * mineral.equilibrium


def equilibrium_obstacle(v: Numbers, reacting: list[Mineral]) -> str | None:
    """In words, the first decomposition that its own gas holds back."""
    return next((_pressures(v, mineral) for mineral in reacting if _at_equilibrium(v, mineral)), None)


def check_roaster(v: Numbers) -> None:
    fed, exhaust = charge_of(v).fed, v.outlets["gas"]
    filling = sum(s.total_flow for s in entering_streams(v)) - sum(s.total_flow for s in v.outlets.values())
    no_overflow = fed.solids_flow > 1e4 * TRACE and v.withdrawal_rate * v.bed_mass < 1e-7 * fed.solids_flow
    if no_overflow and filling < 1e-4 * fed.solids_flow and exhaust.solids:
        v.reject(BLOWN_OUT)
    for mineral in minerals(v, fed.grid.diameters / 2, v.temperature):
        if mineral.decomposes:
            _check_decomposition(v, mineral)
        elif _acting_pressure(v, mineral) < 1e-3 * v.pressure and v.conversion < 0.99:
            text = f"the bed is starved of {next(iter(mineral.gases))}, which limits the conversion; feed more of it"
            v.warn(text, "operating_limit")
    _check_shipped_curves(v)
    if (
        "dust" in v.inlets
        and (v.inlets["dust"].by_class - exhaust.by_class).max() > 1e-6 * fed.solids_flow + 1e6 * TRACE
    ):
        text = "more dust returns than was carried out, so conversions are off; mix other solids into the feed"
        v.warn(text, "model_limit")
    if v.conversion < 1e-3:
        v.warn(f"next to nothing reacts at {show(v.temperature, 'K')}", "no_effect")
    if solvents := other_solvents(v.outlets["solids"], fed.solids_flow):
        v.warn(f"the solids leave with {solvents}; without gas data for it, nothing evaporates", "not_modelled")
    entering, oxygen = combined(list(v.inlets.values())), fed.gas.get("O2", 0.0) > 1e6 * TRACE
    for phase, name, flow in entering.parts():
        fuel = phase != "gas" and v.materials[name].volatile and combustion.burns(v.materials[name])
        if fuel and oxygen and flow > 1e-6 * fed.solids_flow and combustion.products(v.materials, name)["O2"] < 0:
            text = f"{show(flow, 'kg/s')} of {name} evaporates, and is left in the gas; its burning is not modelled"
            v.warn(text, "not_modelled")


def _check_decomposition(v: Numbers, mineral: Mineral) -> None:
    overflow, cure = v.outlets["solids"], "raise the temperature or thin the gas"
    least = 1e-3 * overflow.solids_flow + 1e6 * TRACE
    residues = [name for name in mineral.yields if name != mineral.solid and overflow.solid_totals.get(name, 0) > least]
    if residues and _acting_pressure(v, mineral) > 1.001 * mineral.equilibrium:
        fate = "recarbonation" if "CO2" in mineral.gases else "the reverse reaction"
        text = f"{' and '.join(residues)} would turn back into {mineral.solid}, and that {fate} is not modelled"
        v.warn(f"{_pressures(v, mineral)}: {text}; {cure}", "not_modelled")
    elif _at_equilibrium(v, mineral) and overflow.solid_totals[mineral.solid] > 10 * least:
        v.warn(f"{_pressures(v, mineral)}, which limits the conversion of {mineral.solid}; {cure}", "operating_limit")
    reacted = v[f"reacted_{mineral.solid}"]
    if reacted[overflow.grid.diameters > _COARSEST].sum() > 0.1 * reacted.sum() + least:
        text = f"particles above {show(_COARSEST, 'm')} are cooler inside than the bed"
        v.warn(f"{text}, so their {mineral.solid} decomposes more slowly than is shown", "model_limit")


def _check_shipped_curves(v: Numbers) -> None:
    """A shipped curve has a range, also where the case spells out its constants."""
    for record in v.records("reactions"):
        if curve := shipped_decomposition(v.materials, record["equation"]):
            constants = {"equilibrium.factor": curve.factor, "equilibrium.slope": curve.slope}
            in_use = all(math.isclose(record.get(key, number), number) for key, number in constants.items())
            if in_use and not curve.range[0] - 1e-3 <= v.temperature <= curve.range[1] + 1e-3:
                solid, ends = next(iter(record["equation"].reactants)), " to ".join(show(t, "K") for t in curve.range)
                text = (
                    f"the equilibrium pressure of {solid} holds from {ends}, and the bed has {show(v.temperature, 'K')}"
                )
                v.warn(text, "model_limit")
