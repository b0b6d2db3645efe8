"""One effect of an evaporator: a mixed liquor that boils, heated by a steam chest.

Give its `pressure` or its `temperature`, and say how it is heated:

| Heated by | Give |
|---|---|
| Live steam | `steam_pressure`, and one of `conductance`, `steam_flow` and the three below |
| Vapour of another unit | The inlet `steam` and the outlet `condensate`. Without a `conductance`, that is a result |
| Something unnamed | One of `heat_duty`, `evaporation` and `concentration` |

    Q = m_s (h_steam - h_liquid(T_c)) = UA (T_c - T),    P_c = p_sat(T_c)
    P = a p_sat(T) = p_sat(T - b)
    H_feed + Q - Q_loss = H_liquor + V h_vapour(T)

| Symbol | Meaning | Key or result |
|---|---|---|
| Q, Q_loss | Heat that passes the surface, and that the liquor loses | `heat_duty`, `heat_loss` |
| UA | Heat transfer coefficient times area | `conductance` |
| m_s | Steam that condenses | `steam_flow` |
| T_c, P_c | Temperature and pressure at which it does | `steam_temperature`, `steam_pressure` |
| T, P | Temperature and pressure of the liquor and its vapour | `temperature`, `pressure` |
| a, b | The solvent's [activity](../vapour-liquid.md#activities), and the rise that it causes | `boiling_point_rise` |
| V | Solvent boiled off | `evaporation` |
| p_sat, h, H | Vapour pressure, enthalpy per mass, and enthalpy flow | from the materials |

In a [train of effects](../vapour-liquid.md#trains-of-effects), give the pressure of the last one only. Each chest with
a `conductance` then sets the pressure of the effect before it. Steam whose pressure is already fixed will seldom match
a given `conductance`. It is then throttled, or part of it blows through with the condensate, and there is a warning.

The vapour leaves superheated by b but condenses at saturation, so each effect loses b of the driving force. The
condensate leaves saturated. A liquor under vacuum is pumped out to 1 atm. Several solvents boil off together, in
equilibrium with the liquor that is left. Solids stay in the liquor, and gas leaves with the vapour.

Nothing crystallizes. Above saturation there is a warning, and the vessel should be a boiling
[crystallizer](crystallizer.md). Air in the chest, hydrostatic head, entrainment and holdup are neglected.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import ATMOSPHERE, TRACE, Stream, added
from solidsheet.solver.functions import Value, largest, stack, total, where_less
from solidsheet.unit_models.core.base import Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Result, Settings
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws import steam_chest
from solidsheet.unit_models.laws.vapour_liquid import CLEAR_OF_SATURATION, VapourLiquid, given_rise, liquor_warnings


class _Heating(OneOf):
    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        if "steam_pressure" not in raw and raw.keys() & {"conductance", "steam_flow"}:
            raise InputError("is missing: a steam chest needs this, or the inlet `steam`", "steam_pressure")
        super().read(raw, settings, prefix)


def _step(v: Scope) -> VapourLiquid:
    return VapourLiquid(
        v.inlets["liquor"].but(gas={}), v.settings.context.folder, rise=given_rise(v), holds=CLEAR_OF_SATURATION
    )


def _solvent(step: VapourLiquid) -> Value:
    return total(step.solvents.values()) + TRACE


def _boiled(v: Scope, step: VapourLiquid, share: Value, evaporation: Value, temperature: Value) -> Stream:
    """Liquor and vapour. An evaporation below zero or beyond the solvent is left to the margins."""
    vapour = {name: evaporation * part for name, part in step.vapour_composition(share, temperature).items()}
    both = step.with_vapour(vapour, temperature, v.pressure, share)
    return both.but(gas=added([both.gas, v.inlets["liquor"].gas]))


def _duty(v: Scope, both: Stream) -> Value:
    return both.enthalpy() - v.inlets["liquor"].enthalpy() + v.heat_loss


def _not_boiling(v: Numbers) -> str:
    cause = "the feed is stronger than asked" if v.given("concentration") else "the heat is too little to boil it"
    return f"nothing evaporates, since at {show(v.temperature, 'K')} {cause}"


def _dried_out(v: Numbers) -> str:
    boiled, fed = show(v.evaporation, "kg/s"), show(total(_step(v).solvents.values()), "kg/s")
    return f"it boils dry: {boiled} would evaporate, but only {fed} of solvent enters"


def _supersaturated(v: Numbers) -> str:
    state = f"holds {1 - v.saturation_margin:.3g} times its solubility at {show(v.temperature, 'K')}"
    return f"the liquor {state}; crystals would form, which takes a boiling crystallizer"


@declare_process_block_class("Evaporator")
class EvaporatorData(steam_chest.Effect):
    INLETS = Ports(("liquor",), ("steam",))
    OUTLETS = Ports(("liquor", "vapour"), ("condensate",))
    PARAMETERS = (
        steam_chest.BoilingPoint(
            Input("pressure", "Pa", "Of the vapour; none if the next effect sets it", above=1),
            Input("temperature", "K", "Of the boiling liquor", at_least=150, at_most=1000),
        ),
        *steam_chest.chest_keys(),
        _Heating(
            *steam_chest.HEATING,
            Input("heat_duty", "W", "Heat that enters"),
            Input("evaporation", "kg/s", "Solvent boiled off"),
            Input("concentration", "", "Mass fraction of all solutes in the liquor that leaves"),
            when=steam_chest.OWN_HEAT,
        ),
        Input("boiling_point_rise", "K", "In place of the solutes' own", None, at_least=0, difference=True),
    )
    RESULTS = (
        Result("evaporation", "kg/s", "Solvent boiled off, V"),
        Result("concentration", "", "Mass fraction of all solutes in the liquor that leaves"),
        *steam_chest.RESULTS,
        Margin("evaporation_margin", "", "Evaporation over the feed", breach=_not_boiling),
        Margin("liquor_margin", "", "Solvent left over the feed", breach=_dried_out),
        Margin(
            "saturation_margin",
            "",
            "1 - concentration over solubility, of the solute that is nearest to it",
            breach=_supersaturated,
            code="supersaturated_liquor",
        ),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        step, temperature, fed = _step(v), v.temperature, v.inlets["liquor"].total_flow + TRACE
        duty, evaporation = v.unknown("heat_duty"), v.unknown("evaporation")
        share = evaporation / _solvent(step)
        if len(step.solvents) > 1:
            share = v.unknown("vapour_share", "", "Share of the solvents that is boiled off", nominal=1.0)
            v.equation("boiled_off", evaporation, total(step.vapour(share, temperature).values()) + TRACE * share)
        both, boiling = _boiled(v, step, share, evaporation, temperature), step.liquid(share, temperature)
        v.equation("boiling", v.pressure, step.liquor.vapour_pressure(boiling, temperature))
        v.equation("energy_balance", duty, _duty(v, both))
        v.outlet("vapour", both.but(solids={}, liquid={}))
        pumped = where_less(v.pressure, ATMOSPHERE, ATMOSPHERE, v.pressure)
        liquor = v.outlet("liquor", both.but(gas={}, pressure=pumped))
        whole = liquor.liquid_flow + TRACE
        solutes = total(step.solutes.values())
        wet = where_less(whole, solutes, solutes + TRACE, whole)  # it stays above zero where the effect boils dry
        v.equation("concentration_definition", v.unknown("concentration") * wet, solutes)
        if given_rise(v) is None:
            v.result("boiling_point_rise", step.liquor.boiling_point_rise(boiling, temperature))
        steam_chest.heat_vessel(v)
        v.result("evaporation_margin", (evaporation + TRACE) / fed)
        v.result("liquor_margin", (_solvent(step) - evaporation) / fed)
        if ratios := [liquor.liquid[k] / whole / curve.saturation(temperature) for k, curve in step.curves.items()]:
            v.result("saturation_margin", 1 - largest(stack(*ratios)))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        """The share boiled off fixes all else, so one number is searched for."""
        step = _step(v)
        if not step.solvents:
            return
        solutes = total(step.solutes.values())

        def state(share: float) -> tuple[float, float]:
            temperature = v.temperature if v.given("temperature") else step.boiling_temperature(share, v.pressure)
            return total(step.vapour(share, temperature).values()) + TRACE * share, temperature

        def wanted(share: float, temperature: float) -> float:
            """The evaporation that meets the specification, with the liquor as it is at this share."""
            if (heat := steam_chest.heat_passed(v, temperature)) is not None:
                none, one = (_duty(v, _boiled(v, step, share, flow, temperature)) for flow in (0.0, 1.0))
                return (heat - none) / (one - none)
            return v.evaporation if v.given("evaporation") else _solvent(step) + solutes * (1 - 1 / v.concentration)

        def shortfall(share: float) -> float:
            evaporation, temperature = state(share)
            return wanted(share, temperature) - evaporation

        share = 0.0 if shortfall(0.0) <= 0 else 1.0 if shortfall(1.0) >= 0 else root_between(shortfall, 0.0, 1.0)
        temperature = v["temperature"] = state(share)[1]
        evaporation = v["evaporation"] = wanted(share, temperature)
        v["vapour_share"] = share if 0 < share < 1 else evaporation / _solvent(step)
        v["pressure"] = step.liquor.vapour_pressure(step.liquid(share, temperature), temperature)
        both = _boiled(v, step, share, evaporation, temperature)
        v["heat_duty"], v["concentration"] = _duty(v, both), solutes / (max(both.liquid_flow, solutes) + TRACE)
        steam_chest.start_chest(v)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        step = _step(v)
        if not step.solvents:
            cause = "carries nothing that can boil; a solvent needs a liquid and a gas table, and antoine"
            raise InputError(cause, "inlets.liquor")
        if v.given("evaporation") and v.evaporation < 0:
            raise InputError("cannot be negative", "evaporation")
        if v.given("concentration") and not (step.solutes and 0 < v.concentration < 1):
            cause = "must lie between 0 and 1" if step.solutes else "cannot be met, since the liquor has no solute"
            raise InputError(cause, "concentration")
        steam_chest.validate_chest(v)

    @classmethod
    def prove(cls, v: Numbers) -> None:
        """The start solves the unit's own equations, whose root is the only one."""
        cls.read_margins(v)

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """It has a margin of its own for saturation."""
        own = breach.code == "supersaturated_liquor" and breach.component in _step(v).curves
        return own or super().accounts_for(v, role, breach)

    @classmethod
    def check(cls, v: Numbers) -> None:
        v.warnings += liquor_warnings(v.outlets["liquor"], given_rise(v))
        steam_chest.check_chest(v)
