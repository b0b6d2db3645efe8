"""The heating side of a boiling vessel, which makes that vessel an effect.

    Q = UA (T_c - T) = H_steam - H_condensate(T_c),    P_c = p_sat(T_c)

Live steam is saturated at `steam_pressure`, and as much condenses as the surface takes. Steam that comes by the inlet
condenses whole, at the pressure P_c that this takes. If the effect that made it has no pressure of its own, the
flowsheet sets that to P_c; see `flowsheets/trains.py`. Else P_c is at most the inlet's, and some may blow through.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties.activity import Liquor, boiling_point
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, total, where_less
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Declaration, Input, Margin, OneOf, Option, Result, Settings, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.condensation import condensing, volatile_material
from solidsheet.unit_models.laws.vapour_liquid import vapours

__all__ = [
    "FLOATING",
    "HEATING",
    "HOLDING",
    "OWN_HEAT",
    "RESULTS",
    "BoilingPoint",
    "Effect",
    "check_chest",
    "chest_keys",
    "has_chest",
    "heat_passed",
    "heat_vessel",
    "no_driving_force",
    "start_chest",
    "supply_temperature",
    "validate_chest",
    "validate_ports",
]

#: Options that no key sets: the vessel's pressure is left to a chest downstream; the chest sets a pressure upstream.
FLOATING, HOLDING = "floating_pressure", "holds_pressure"
#: The condition for a specification of the heat, which steam from another unit leaves no room for.
OWN_HEAT = When("inlets.steam", False)
_LIVE = When("steam_pressure")
_CONDUCTANCE = Input("conductance", "W/K", "Heat transfer coefficient times area of the steam chest, UA", above=0)
#: With live steam, further alternatives to the heat duty.
HEATING = (
    replace(_CONDUCTANCE, when=_LIVE),
    Input("steam_flow", "kg/s", "Live steam that condenses", when=_LIVE),
)
_COLDEST, _HOTTEST = 150.0, 1500.0  # K, of a chest
_SPAN = 10.0  # K, a usual difference in temperature
_MINOR = 1e-3  # of the steam


def no_driving_force(v: Numbers) -> str:
    """The words for a chest that is no hotter than its vessel."""
    steam, liquor, rise = (
        show(v.steam_temperature, "K"),
        show(v.temperature, "K"),
        show(v.boiling_point_rise, "K", True),
    )
    boils = f"the liquor boils at {liquor}, {rise} above its solvent"
    return f"no driving force is left: the steam condenses at {steam}, and {boils}"


RESULTS = (
    Result("heat_duty", "W", "Heat that enters, Q"),
    Result("boiling_point_rise", "K", "Of the liquor over its solvent", difference=True),
    Result("steam_flow", "kg/s", "Steam that condenses in the chest"),
    Result("steam_pressure", "Pa", "At which it condenses"),
    Result("steam_temperature", "K", "At which it condenses, T_c"),
    Result("temperature_difference", "K", "T_c - T", difference=True),
    Result("conductance", "W/K", "UA"),
    Margin("driving_margin", "", "T_c - T, over 10 K", breach=no_driving_force),
)


class BoilingPoint(OneOf):
    """`pressure` or `temperature`. With neither, a case's vessel has the pressure of the chest that it heats."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        if settings.context.python or any(member.name in raw for member in self.members):
            super().read(raw, settings, prefix)
            return
        settings.options[FLOATING] = True
        for member in self.members:
            settings.inputs[member.name], settings.values[member.name] = member, None
            settings.alternatives[member.name] = ("pressure", "temperature")


def chest_keys(boiling: When | None = None) -> tuple[Declaration, ...]:
    """The keys that come before a unit's choice among HEATING and its own specifications of the heat."""
    live = OWN_HEAT & boiling
    return (
        Input(
            "steam_pressure", "Pa", "Of saturated live steam, in place of the inlet `steam`", None, above=1, when=live
        ),
        Option("steam_material", volatile_material, "What the live steam is", "water", when=_LIVE),
        replace(_CONDUCTANCE, default=None, when=When("inlets.steam")),
        Input(
            "heat_loss", "W", "Heat that the boiling liquor loses to the surroundings", 0.0, at_least=0, when=boiling
        ),
    )


def _is_live(v: Scope) -> bool:
    return "steam_pressure" in v.settings.inputs


def _is_rated(v: Scope) -> bool:
    return "conductance" in v.settings.inputs


def has_chest(v: Scope) -> bool:
    """Whether steam heats the vessel."""
    return _is_live(v) or "steam" in v.settings.inlets


def _condensate(steam: Stream, temperature: Value, uncondensed: Value = None) -> Stream:
    step = condensing(steam)
    if uncondensed is None:
        return step.condensed(temperature)
    left = {name: flow * uncondensed for name, flow in step.solvents.items()}
    return step.with_vapour(left, temperature, steam.pressure, uncondensed)


def _released(steam: Stream, temperature: Value, uncondensed: Value = None) -> Value:
    return steam.enthalpy() - _condensate(steam, temperature, uncondensed).enthalpy()


def _latent_heat(v: Scope, temperature: Value) -> Value:
    material = v.materials[v.steam_material]
    return material.phase("gas").enthalpy(temperature) - material.phase("liquid").enthalpy(temperature)


def heat_vessel(v: Scope) -> None:
    """The chest's equations, outlet and results, for the vessel's `heat_duty` and `temperature`."""
    if _is_live(v):
        _live_steam(v)
    elif "steam" in v.inlets:
        _steam_fed(v, v.inlets["steam"])
    v.energy_input((0.0 if "steam" in v.inlets else v.heat_duty) - v.heat_loss)
    if has_chest(v):
        v.result("temperature_difference", v.steam_temperature - v.temperature)
        v.result("driving_margin", v.temperature_difference / _SPAN)
        if _is_rated(v):
            v.equation("heat_transfer", v.heat_duty, v.conductance * v.temperature_difference)
        else:
            v.result("conductance", v.heat_duty / v.temperature_difference)


def _live_steam(v: Scope) -> None:
    temperature = v.define("steam_temperature", boiling_point(v.materials[v.steam_material], v.steam_pressure))
    v.equation("condensation", v.heat_duty, v.steam_flow * _latent_heat(v, temperature))
    if "condensate" in v.settings.outlets:
        liquid = {v.steam_material: v.steam_flow}
        grid = v.settings.context.grid
        v.outlet("condensate", Stream(grid, v.materials, {}, liquid, {}, temperature, v.steam_pressure))


def _steam_fed(v: Scope, steam: Stream) -> None:
    flows, uncondensed = vapours(steam), None
    temperature = v.unknown("steam_temperature", start=373.15, lower=_COLDEST, upper=_HOTTEST)
    pressure = v.define("steam_pressure", Liquor(v.materials, flows).vapour_pressure(flows, temperature))
    if not _is_rated(v):
        v.equation("chest_pressure", pressure, steam.pressure)
    elif not v.has(HOLDING):
        uncondensed = v.unknown("uncondensed", "", "Share of the steam that blows through", start=0.0, nominal=1.0)
        beyond = uncondensed + pressure / steam.pressure - 1
        v.equation("chest_pressure", uncondensed, where_less(beyond, 0.0, 0.0, beyond))
    v.equation("condensation", v.heat_duty, _released(steam, temperature, uncondensed))
    v.result("steam_flow", total(flows.values()) * (1 if uncondensed is None else 1 - uncondensed))
    v.outlet("condensate", _condensate(steam, temperature, uncondensed).but(pressure=pressure))


def supply_temperature(v: Numbers) -> float:
    """K: where the steam condenses at the pressure that it comes with."""
    if _is_live(v):
        return boiling_point(v.materials[v.steam_material], v.steam_pressure)
    validate_chest(v)
    return condensing(v.inlets["steam"]).bubble_point()


def _chest_temperature(v: Numbers, temperature: float) -> float:
    if _is_live(v) or not _is_rated(v):
        return supply_temperature(v)
    steam = v.inlets["steam"]
    needed = root_between(lambda t: _released(steam, t) - v.conductance * (t - temperature), _COLDEST, _HOTTEST, 13)
    return needed if v.has(HOLDING) else min(needed, supply_temperature(v))


def heat_passed(v: Numbers, temperature: float) -> float | None:
    """W that enter a vessel at this temperature, or None if they are left to what the vessel has to do."""
    if v.given("heat_duty"):
        return v.heat_duty
    if v.given("steam_flow"):
        return v.steam_flow * _latent_heat(v, supply_temperature(v))
    if has_chest(v) and v.given("conductance"):
        return v.conductance * (_chest_temperature(v, temperature) - temperature)
    return _released(v.inlets["steam"], supply_temperature(v)) if "steam" in v.inlets else None


def start_chest(v: Numbers) -> None:
    """Set the chest's unknowns, once the vessel has its `heat_duty` and `temperature`."""
    if not has_chest(v):
        return
    temperature = v["steam_temperature"] = _chest_temperature(v, v.temperature)
    if _is_live(v):
        v["steam_flow"] = v.heat_duty / _latent_heat(v, temperature)
        v["conductance"] = abs(v.heat_duty / (temperature - v.temperature))
    elif _is_rated(v) and not v.has(HOLDING):
        whole, none = (_released(v.inlets["steam"], temperature, share) for share in (0.0, 1.0))
        v["uncondensed"] = (whole - v.heat_duty) / (whole - none) if whole > none else 0.0


def validate_ports(settings: Settings) -> None:
    """Raise InputError if the outlets do not suit the way in which the vessel is heated."""
    if "steam" in settings.inlets:
        for role in (role for role in ("vapour", "condensate") if role not in settings.outlets):
            raise InputError("is missing, and a vessel with the inlet `steam` needs it", f"outlets.{role}")
    elif "condensate" in settings.outlets and "steam_pressure" not in settings.inputs:
        raise InputError("needs steam; give a steam_pressure or the inlet `steam`", "outlets.condensate")


def validate_chest(v: Numbers) -> None:
    """Raise InputError if the ports or the steam will not do."""
    validate_ports(v.settings)
    if v.given("steam_flow") and v.steam_flow < 0:
        raise InputError("cannot be negative", "steam_flow")
    if "steam" in v.inlets and not vapours(v.inlets["steam"]):
        raise InputError("carries no vapour that could condense; write steam as gas = { water = ... }", "inlets.steam")


def check_chest(v: Numbers) -> None:
    """Warn of steam that does not match the chest, and of gases in it."""
    if "steam" not in v.inlets or (steam := v.inlets["steam"]).gas_flow < 1e4 * TRACE:
        return
    cure = "leave out the pressure of the effect that makes it, or for live steam give a steam_pressure"
    if (left := v.values.get("uncondensed", 0.0)) > _MINOR:
        v.warn(f"the chest is too small for its steam, and {left:.1%} of that blows through; {cure}", "operating_limit")
    elif v.steam_pressure < (1 - 10 * _MINOR) * steam.pressure:
        fall = f"from {show(steam.pressure, 'Pa')} to {show(v.steam_pressure, 'Pa')}"
        v.warn(f"the chest is larger than its steam needs, so that is throttled {fall}; {cure}", "operating_limit")
    if (others := 1 - total(vapours(steam).values()) / steam.gas_flow) > 10 * _MINOR:
        v.warn(f"{others:.1%} of the steam is other gases, which would lower its dew point", "not_modelled")


class Effect(ParticleUnit):
    """A vessel that can have a steam chest, with the inlet `steam` and the outlets `vapour` and `condensate`."""

    @classmethod
    def supplies(cls, v: Numbers) -> list[Stream]:
        """Live steam counts as its heat, and as its condensate."""
        return [v.outlets["condensate"]] if _is_live(v) and "condensate" in v.outlets else []

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """The chest's own margin keeps heat from flowing uphill, and a boiling liquor is at its boiling point."""
        return {"heat_uphill": has_chest(v), "boiling": "vapour" in v.outlets}.get(breach.code, False)

    def fix_initialization_states(self) -> None:
        """On its own, an effect keeps the pressure that the next one has given it."""
        super().fix_initialization_states()
        if FLOATING in self.settings.options:
            self.pressure.fix()
