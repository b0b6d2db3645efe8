"""The granulator's water and heat balances. Both follow from what enters, whatever the sizes in the bed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.population.grid import SizeGrid
from solidsheet.properties import gas
from solidsheet.properties.activity import Liquor
from solidsheet.properties.solubility import has_solubility
from solidsheet.properties.stream import ATMOSPHERE, COLDEST, HOTTEST, TRACE, Stream, added
from solidsheet.solver.functions import Value, largest, stack, total, where_less
from solidsheet.unit_models.core.base import MARGIN_TOLERANCE
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, Result, Settings, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.vapour_liquid import VapourLiquid

__all__ = [
    "PARAMETERS",
    "RESULTS",
    "WITH_GAS",
    "Supply",
    "check",
    "equations",
    "guess",
    "off_gas",
    "prove",
    "supply",
    "validate",
]

WITH_GAS = When("inlets.gas")
_NEARLY_SATURATED = 0.9


class _Duty(Input):
    """Only a bed with a gas inlet is adiabatic unasked."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        if self.name not in raw and "gas" not in settings.inlets and not settings.context.python:
            raise InputError("is missing: without a gas inlet, give the temperature or a heat_duty", "temperature")
        super().read(raw, settings, prefix)


def _humidities(exhaust: Stream) -> dict[str, Value]:
    return {name: gas.relative_humidity(exhaust, name) for name in exhaust.gas if exhaust.materials[name].antoine}


def _wettest(exhaust: Stream) -> tuple[str, str]:
    """The vapour that is nearest to condensing, and its dew point."""
    humidities = _humidities(exhaust)
    name = max(humidities, key=lambda name: humidities[name])
    return name, show(gas.dew_point(exhaust, name), "K")


def _saturated(exhaust: Stream) -> str:
    name, dew = _wettest(exhaust)
    return (
        f"the off-gas is saturated: with all the {name} evaporated it would be colder than its dew point, "
        f"{dew}, so the bed turns wet; use more or hotter gas, or less spray"
    )


def _nearly_saturated(v: Numbers) -> str:
    name = _wettest(v.outlets["gas"])[0]
    return f"the off-gas is {1 - v.saturation_margin:.0%} saturated with {name}, so the granules will hardly dry"


def _not_boiling(v: Numbers) -> str:
    name, dew = _wettest(v.outlets["gas"])
    return (
        f"the bed, at {show(v.temperature, 'K')}, is below the {dew} at which its {name} boils off, so that takes a "
        "sweep of gas, whose heat is left out; add a gas inlet, or raise the heat_duty"
    )


def _too_dry(v: Numbers) -> str:
    lacking = show(-v.water_released, "kg/s")
    return f"the moisture takes {lacking} more {_solvent(v)} than enters with solids and liquid; lower it"


PARAMETERS = (
    Input("temperature", "K", "Temperature of the bed", None, at_least=COLDEST, at_most=HOTTEST),
    _Duty("heat_duty", "W", "Heat from immersed surfaces", 0.0, when=When("temperature", False)),
    Input("pressure", "Pa", "Pressure above the bed", ATMOSPHERE, above=1),
    Input("moisture", "", "Hydrate and residual water per dry solid, in all solids that leave", None, at_least=0),
    Input("separation_heat", "J/kg", "Heat absorbed per solid made, in place of what the materials give", None),
    Input(
        "loss_share", "", "Share of the heat given up by the gas that is lost", 0.0, at_least=0, below=1, when=WITH_GAS
    ),
    Input("loss_conductance", "W/K", "Heat lost per kelvin above ambient", 0.0, at_least=0, when=WITH_GAS),
    Input("ambient_temperature", "K", "Around the vessel and at the fan", 293.15, at_least=COLDEST, when=WITH_GAS),
    Input(
        "gas_cooling",
        "K",
        "How much colder than the bed the gas leaves",
        0.0,
        at_least=0,
        difference=True,
        when=WITH_GAS,
    ),
)
RESULTS = (
    Result("temperature", "K", "Temperature of the bed"),
    Result("heat_duty", "W", "Heat from immersed surfaces that holds the temperature"),
    Result("evaporation", "kg/s", "Water and other solvents evaporated"),
    Result("gas_heat", "W", "Heat that the gas gives up in cooling to the outlet"),
    Result("heat_loss", "W", "Heat lost to the surroundings"),
    Result("relative_humidity", "", "Of the gas that leaves"),
    Margin("saturation_margin", "", "1 - the off-gas's saturation", breach=lambda v: _saturated(v.outlets["gas"])),
    Margin(
        "drying_margin",
        "",
        "What the spray dries in, less the off-gas's saturation",
        breach=_nearly_saturated,
        code="condensation",
    ),
    Margin(
        "boiling_margin",
        "",
        "With a heat_duty and no gas inlet: 1 - the vapour's saturation",
        breach=_not_boiling,
        code="supersaturated_gas",
    ),
    Margin("moisture_margin", "", "Water released, over that which enters and that which is kept", breach=_too_dry),
)


@dataclass(frozen=True)
class Supply:
    """What enters, in kg/s, by what becomes of it. With a set `moisture`, solids here are dry."""

    grid: SizeGrid
    particles: dict[str, np.ndarray]
    #: Dissolved or molten matter, and solids that come with the spray or the gas.
    solute: dict[str, Value]
    vapour: dict[str, Value]
    #: Water per dry solid, or None where water is a component like any other.
    moisture: Value
    #: What that moisture is.
    solvent: str = "water"

    @property
    def totals(self) -> dict[str, Value]:
        """The solid that enters or forms, by component."""
        return added([{name: total(flows) for name, flows in self.particles.items()}, self.solute])

    @property
    def wet_ratio(self) -> Value:
        """Mass of solids per mass in the population balance."""
        return 1 if self.moisture is None else 1 + self.moisture

    def wetted(self, solids: Mapping[str, Value]) -> dict[str, Value]:
        """Solids with their set moisture."""
        parts = list(solids.values())
        if self.moisture is None or not parts:
            return dict(solids)
        return added([solids, {self.solvent: sum(parts[1:], parts[0]) * self.moisture}])


def _grid(v: Scope) -> SizeGrid:
    fed = v.inlets.get("solids")
    if fed is None or not fed.solids:
        return v.grid or (v.settings.context.grid if fed is None else fed.grid)
    if v.grid not in (None, fed.grid):
        raise InputError(f"its solids come on another grid ({fed.grid}); put a regrid before it", "grid")
    return fed.grid


def _dissolved(stream: Stream) -> dict[str, Value]:
    return {name: flow for name, flow in stream.liquid.items() if not stream.materials[name].volatile}


def _highest_humidity(v: Scope) -> Value:
    """The saturation up to which a spray dries. If its activity is known, that is the one of its last drop."""
    liquid = added(stream.liquid for stream in v.inlets.values())
    known = Liquor(v.materials, liquid, rough=True)
    solutes = [name for name in known.solutes if known.is_measured(name) and has_solubility(v.materials, name)]
    if not solutes:
        return _NEARLY_SATURATED
    spray = Stream(v.settings.context.grid, v.materials, liquid={k: liquid[k] for k in (*known.solvents, *solutes)})
    step = VapourLiquid(spray, v.settings.context.folder)
    activity = total(step.liquor.activities(step.liquid(1.0, v.temperature), v.temperature).values())
    return where_less(activity, _NEARLY_SATURATED, activity, _NEARLY_SATURATED)


def _solvents(v: Scope) -> set[str]:
    return {name for s in v.inlets.values() for name in (*s.liquid, *s.solids) if v.materials[name].volatile}


def _solvent(v: Scope) -> str:
    """What a set moisture is: water, unless just one other solvent enters and solids can hold it."""
    names = list(_solvents(v))
    return names[0] if len(names) == 1 and "solid" in v.materials[names[0]].phases else "water"


def supply(v: Scope) -> Supply:
    """Sort what enters. With a set `moisture`, the water that it leaves over evaporates."""
    particles = dict(v.inlets["solids"].solids) if "solids" in v.inlets else {}
    carried = [stream.solid_totals for role, stream in v.inlets.items() if role != "solids"]
    solute = added([*map(_dissolved, v.inlets.values()), *carried])
    liquid = added(stream.liquid for stream in v.inlets.values())
    vapour = {name: flow for name, flow in liquid.items() if v.materials[name].volatile}
    if not v.has("moisture"):
        return Supply(_grid(v), particles, solute, vapour, None)
    solvent = _solvent(v)
    wet = vapour.get(solvent, 0.0) + solute.pop(solvent, 0.0) + total(particles.pop(solvent, []))
    kept = v.moisture * total([*solute.values(), *map(total, particles.values())])
    vapour[solvent] = v.define("water_released", wet - kept, "kg/s", "Solvent that the solids do not keep")
    v.result("moisture_margin", (vapour[solvent] + TRACE) / (wet + kept + TRACE))
    return Supply(_grid(v), particles, solute, vapour, v.moisture, solvent)


def off_gas(v: Scope, fed: Supply, temperature: Value) -> Stream:
    """The gas that leaves a bed at this temperature, without its dust."""
    flows = added([fed.vapour, *(stream.gas for stream in v.inlets.values())])
    leaving = temperature - v.gas_cooling if "gas" in v.inlets else temperature
    return Stream(fed.grid, v.materials, gas=flows, temperature=leaving, pressure=v.pressure)


def _solids_enthalpy(v: Scope, flows: Mapping[str, Value], temperature: Value) -> Value:
    return total(v.materials[name].phase("solid").enthalpy(temperature) * flow for name, flow in flows.items())


def _extra_separation_heat(v: Scope, fed: Supply) -> Value:
    """W by which a given `separation_heat` exceeds that of the materials, at each inlet's temperature."""
    extra = []
    for stream in v.inlets.values() if v.has("separation_heat") else ():
        for name, flow in _dissolved(stream).items():
            solid, liquid = (v.materials[name].phase(p).enthalpy(stream.temperature) for p in ("solid", "liquid"))
            extra.append((v.separation_heat * fed.wet_ratio - solid + liquid) * flow)
    return total(extra)


def _gas_heat(v: Scope, temperature: Value) -> Value:
    hot = v.inlets["gas"].share(gas=1)
    return hot.sensible_heat() - hot.sensible_heat(temperature - v.gas_cooling)


def _heat_loss(v: Scope, temperature: Value) -> Value:
    if "gas" not in v.inlets:
        return 0.0
    return v.loss_share * _gas_heat(v, temperature) + v.loss_conductance * (temperature - v.ambient_temperature)


def _demand(v: Scope, fed: Supply, temperature: Value) -> Value:
    """The duty that holds a temperature, if all solids stay or leave at that temperature."""
    leaving = _solids_enthalpy(v, fed.wetted(fed.totals), temperature) + off_gas(v, fed, temperature).enthalpy()
    entering = total(stream.enthalpy() for stream in v.inlets.values())
    return leaving - entering + _heat_loss(v, temperature) + _extra_separation_heat(v, fed)


def equations(v: Scope, fed: Supply, exhaust: Stream, stored: Value) -> None:
    """The heat balance. `stored` is the heat, in W, that goes into warming the bed."""
    demand = _demand(v, fed, v.temperature)
    v.result("evaporation", total(fed.vapour.values()))
    if "gas" in v.inlets:
        dust = exhaust.share(solids=1)
        demand = demand + dust.sensible_heat() - dust.sensible_heat(v.temperature)
        v.result("gas_heat", _gas_heat(v, v.temperature))
        v.result("heat_loss", _heat_loss(v, v.temperature))
        v.result("relative_humidity", gas.relative_humidity(exhaust))
    if humidities := _humidities(exhaust):
        saturation = largest(stack(*humidities.values()))
        if "gas" in v.inlets:
            v.result("saturation_margin", 1 - saturation)
            v.result("drying_margin", _highest_humidity(v) - saturation)
        elif "temperature" not in v.settings.inputs:
            v.result("boiling_margin", 1 - saturation)
    if "temperature" in v.settings.inputs:
        v.result("heat_duty", demand)
    else:
        v.equation("heat_balance", stored, v.heat_duty - demand)
    v.energy_input(v.heat_duty - _heat_loss(v, v.temperature) - _extra_separation_heat(v, fed))


def guess(v: Numbers, fed: Supply) -> None:
    """The temperature, unless it is given."""
    if "temperature" not in v.settings.inputs:
        v["temperature"] = root_between(lambda t: _demand(v, fed, t) - v.heat_duty, 2 * COLDEST, HOTTEST)
    check(v)
    if v.temperature <= 2 * COLDEST and "gas" not in v.inlets and not v.given("temperature"):
        v.reject("the heat_duty is far too little to evaporate what the solids do not keep", "infeasible")


def validate(v: Numbers, fed: Supply) -> None:
    """Raise InputError if the solids are to keep a solvent that they cannot hold."""
    if fed.moisture and (others := _solvents(v)) and fed.solvent not in others:
        cure = "give that material a solid table" if len(others) == 1 else "leave the moisture out"
        raise InputError(f"counts as water, but only {' and '.join(sorted(others))} enters; {cure}", "moisture")


def check(v: Numbers) -> None:
    """Reject a bed whose gas inlet is empty."""
    if "gas" in v.inlets and v.inlets["gas"].gas_flow <= TRACE:
        v.reject("no gas enters, so the bed can neither dry nor fluidize", "infeasible")


def prove(v: Numbers, fed: Supply) -> None:
    """Reject a bed that is too dry for its moisture, or wet whatever its sizes."""
    guess(v, fed)
    if v.has("moisture") and v.moisture_margin < -MARGIN_TOLERANCE:
        v.reject(_too_dry(v), "infeasible")
    if "gas" not in v.inlets:
        return

    def surplus(temperature: float) -> float:
        """The bed is hottest if all solids leave as dust, at the temperature of the gas."""
        at_bed, as_dust = (_solids_enthalpy(v, fed.wetted(fed.totals), temperature - t) for t in (0.0, v.gas_cooling))
        return v.heat_duty - _demand(v, fed, temperature) + at_bed - as_dust

    hottest = v.temperature if v.given("temperature") else root_between(surplus, 2 * COLDEST, HOTTEST)
    exhaust = off_gas(v, fed, hottest)
    if max(_humidities(exhaust).values(), default=0.0) > 1 + MARGIN_TOLERANCE:
        v.reject(_saturated(exhaust), "infeasible")
