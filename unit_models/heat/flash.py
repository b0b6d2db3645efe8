"""Brings one or more streams to equilibrium between gas and liquid: a flash drum, a quench or a knock-out pot.

Give two of `pressure`, `heat_duty`, `temperature` and `vapour_fraction`. With fewer, the pressure is that of the
inlets, and then the duty is zero. Every material with `antoine` and a `gas` table evaporates or condenses:

    z_i = (1 - v) x_i + v y_i,    y_i P = a_i p_sat,i(T)
    H_in + Q = H_out

| Symbol | Meaning | Key or result |
|---|---|---|
| z_i, x_i, y_i | Mole fractions in all, in the liquid and in the gas | of the inlets and the outlets |
| v | The gas's share of the moles, solids aside | `vapour_fraction` |
| T, P | Temperature and pressure of both outlets | `temperature`, `pressure` |
| a_i, p_sat,i | [Activity](../vapour-liquid.md#activities) and vapour pressure | from the materials |
| Q, H | Heat that enters, and enthalpy flow | `heat_duty` |

Either phase may be absent. Other gases do not dissolve, and solutes do not evaporate. A `vapour_fraction` of 0 is the
bubble point, and 1 the dew point. The inlets' pressure is the mean of their gas's, or without gas the lowest.

Solids leave with the `liquid`. Their moisture evaporates after the free liquid, down to the `isotherm` if there is
one; in a liquor with solutes it counts as liquor. Solute beyond its [solubility](../materials.md#solubility) comes out,
so a brine can dry up. It takes the given `size`, or else joins the solids that enter, in proportion to their mass.
They keep their sizes, so there is a warning if it makes up over 15 % of them. With neither it stays in the liquid,
with a warning. No solid dissolves here.

As a contactor it transfers only the share `efficiency` of what would evaporate or condense at the same pressure and
duty. Both outlets still have one temperature. There is no mist and no holdup.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties.physics import Breach
from solidsheet.properties.stream import ATMOSPHERE, COLDEST, HOTTEST, TRACE, Stream, combined
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import AllBut, Input, Margin, Result, Settings, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws import isotherms
from solidsheet.unit_models.laws.mixture import mixed_pressure
from solidsheet.unit_models.laws.size_laws import check_inside, mass_fractions, size_law
from solidsheet.unit_models.laws.vapour_liquid import VapourLiquid, given_rise, liquor_warnings, size_shares
from solidsheet.unit_models.numerics.corners import minimum

_AT_INLET_PRESSURE = "at_inlet_pressure"
#: Below this share of solvent, a liquor is all but dry.
_DRY = 0.02
#: Solids that gain this share of their mass would be a twentieth larger.
_GROWN = 0.15


class _Conditions(AllBut):
    """A pressure that is left to its default is the inlets'."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        super().read(raw, settings, prefix)
        if "pressure" not in raw and settings.values["pressure"] is not None:
            settings.values["pressure"], settings.options[_AT_INLET_PRESSURE] = None, True
            del settings.given_counts[settings.alternatives["pressure"]]


def _inlet_pressure(v: Scope) -> Value:
    streams = list(v.inlets.values())
    if any(stream.gas for stream in streams):
        return mixed_pressure(streams)
    return reduce(minimum, (stream.pressure for stream in streams))


def _step(v: Scope, sizes: np.ndarray | None) -> VapourLiquid:
    feed, isotherm = combined(list(v.inlets.values())), v.table("isotherm")
    bound = (lambda humidity: isotherms.moisture_at(isotherm, humidity)) if v.has("isotherm.model") else None
    return VapourLiquid(feed, v.settings.context.folder, rise=given_rise(v), sizes=sizes, isotherm=bound)


def _sizes(v: Scope) -> np.ndarray | None:
    feed = combined(list(v.inlets.values()))
    return mass_fractions(v.table("size"), feed.grid) if v.has("size.law") else size_shares(v, feed)


def _enthalpy(v: Scope) -> Value:
    return total(stream.enthalpy() for stream in v.inlets.values()) + v.heat_duty


def _has_two_phases(v: Scope) -> bool:
    """Whether the specifications make sense only so."""
    values = v.settings.values
    return values["vapour_fraction"] is not None or (values["pressure"] is None and not v.has(_AT_INLET_PRESSURE))


def _contacted(v: Scope, step: VapourLiquid, share: Value, equilibrium: Stream, temperature: Value) -> Stream:
    fed = {name: step.stream.gas.get(name, 0.0) for name in step.solvents}
    vapour = {name: flow + v.efficiency * (equilibrium.gas[name] - flow) for name, flow in fed.items()}
    return step.with_vapour(vapour, temperature, v.pressure, share)


def _one_phase(v: Numbers) -> str:
    state = "none of the solvent evaporated" if v.vapour_share < 0.5 else "all of it evaporated"
    asked = " and ".join(name for name in v.settings.alternatives["pressure"] if v.given(name))
    return f"no state with two phases has that {asked}: it lies beyond the one with {state}"


@declare_process_block_class("Flash")
class FlashData(ParticleUnit):
    INLETS = Ports(numbered=True, fewest=1)
    OUTLETS = Ports(("vapour", "liquid"))
    PARAMETERS = (
        _Conditions(
            2,
            Input("pressure", "Pa", "Of the outlets; by default the inlets'", ATMOSPHERE, above=1),
            Input("heat_duty", "W", "Heat that enters; by default none", 0.0),
            Input("temperature", "K", "Of the outlets", at_least=COLDEST, at_most=HOTTEST),
            Input("vapour_fraction", "", "The gas's share of the moles"),
        ),
        Input("efficiency", "", "Share of the equilibrium's evaporation that occurs", None, at_least=0, at_most=1),
        Input("boiling_point_rise", "K", "In place of the solutes' own", None, at_least=0, difference=True),
        replace(isotherms.ISOTHERM[0], default=None),
        *(replace(item, when=item.when or When("isotherm.model")) for item in isotherms.ISOTHERM[1:]),
        *size_law("size", "Size distribution of solute that comes out", required=False),
    )
    RESULTS = (
        Result("evaporation", "kg/s", "Solvent that evaporates, less what condenses"),
        Result("boiling_point_rise", "K", "Of the liquor over its solvent", difference=True),
        Margin("phase_margin", "", "Zero at either end of the range with two phases", breach=_one_phase),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        step, pressure, temperature = _step(v, _sizes(v)), v.pressure, v.temperature
        share = v.unknown("vapour_share", "", "Share of the solvent that is in the gas", nominal=1.0)
        if v.has(_AT_INLET_PRESSURE):
            v.equation("inlet_pressure", pressure, _inlet_pressure(v))
        if v.has("efficiency"):
            temperature = v.unknown("equilibrium_temperature", "K", "In equilibrium", lower=COLDEST, upper=HOTTEST)
        condition = step.excess if _has_two_phases(v) else step.residual
        v.equation("phase_equilibrium", condition(share, temperature, pressure))
        both = step.at(share, temperature, pressure)
        v.equation("vapour_fraction_definition", v.vapour_fraction, step.vapour_fraction(both, share))
        v.equation("energy_balance", step.enthalpy(both), _enthalpy(v))
        if v.has("efficiency"):
            both = _contacted(v, step, share, both, v.temperature)
            v.equation("contact_balance", step.enthalpy(both), _enthalpy(v))
        v.outlet("vapour", both.but(solids={}, liquid={}))
        v.outlet("liquid", both.but(gas={}))
        v.energy_input(v.heat_duty)
        v.result("evaporation", both.gas_flow - step.stream.gas_flow)
        if given_rise(v) is None and step.solvents:
            v.result("boiling_point_rise", step.liquor.boiling_point_rise(step.liquid(share, temperature), temperature))
        if _has_two_phases(v):
            v.result("phase_margin", share * (1 - share))

    @classmethod
    def guess(cls, v: Numbers) -> None:
        step = _step(v, _sizes(v))
        if v.has(_AT_INLET_PRESSURE):
            v["pressure"] = _inlet_pressure(v)
        if _has_two_phases(v) and step.solvents:
            share, temperature, v["pressure"] = cls._with_two_phases(v, step)
        elif v.given("temperature"):
            share, temperature = step.share_at(v.temperature, v.pressure), v.temperature
        else:
            share, temperature = step.with_enthalpy(_enthalpy(v), v.pressure)
        both = step.at(share, temperature, v.pressure)
        v["vapour_share"], v["vapour_fraction"] = share, step.vapour_fraction(both, share)
        v["temperature"] = v["equilibrium_temperature"] = temperature
        missed = step.enthalpy(both) - _enthalpy(v)
        v["heat_duty"] = v.heat_duty + missed
        if v.given("heat_duty") and temperature in (COLDEST, HOTTEST):
            taken = f"{show(both.total_flow, 'kg/s')} beyond {temperature:g} K"
            v.reject(f"a heat_duty of {show(v.heat_duty, 'W')} would take its {taken}", "infeasible")
        if v.has("efficiency"):
            v["temperature"] = step.temperature_of(lambda t: _contacted(v, step, share, both, t), _enthalpy(v))

    @staticmethod
    def _with_two_phases(v: Numbers, step: VapourLiquid) -> tuple[float, float, float]:
        """The share, temperature and pressure. Where no share between 0 and 1 will do, it goes on straight."""
        pressure_known = v.given("pressure") or v.has(_AT_INLET_PRESSURE)

        def state(share: float) -> tuple[float, float]:
            if pressure_known:
                return step.boiling_temperature(share, v.pressure), v.pressure
            if v.given("temperature"):
                return v.temperature, step.boiling_pressure(share, v.temperature)
            temperature = step.temperature_of(lambda t: step.at(share, t, ATMOSPHERE), _enthalpy(v))
            return temperature, step.boiling_pressure(share, temperature)

        def miss(share: float) -> float:
            both = step.at(share, *state(share))
            if v.given("vapour_fraction"):
                return step.vapour_fraction(both, share) - v.vapour_fraction
            return step.enthalpy(both) - _enthalpy(v)

        low, high = miss(0.0), miss(1.0)
        share = (
            root_between(miss, 0.0, 1.0, digits=13) if low * high < 0 else low / (low - high) if low != high else 0.5
        )
        return share, *state(min(max(share, 0.0), 1.0))

    @classmethod
    def validate(cls, v: Numbers) -> None:
        step = _step(v, None)
        if v.given("vapour_fraction") and not 0 <= v.vapour_fraction <= 1:
            raise InputError("must lie between 0 and 1", "vapour_fraction")
        if _has_two_phases(v) and not step.solvents:
            raise InputError("nothing that enters can evaporate or condense; give a temperature or a heat_duty alone")
        if v.has("efficiency") and (_has_two_phases(v) or v.given("temperature")):
            raise InputError("applies only with the pressure and the heat_duty given", "efficiency")
        if v.has("isotherm.model") and (len(step.solvents) != 1 or not step.stream.solids):
            raise InputError("applies only to solids with one solvent", "isotherm")
        if v.has("size.law"):
            check_inside(v.table("size"), step.stream.grid, "size")

    @classmethod
    def prove(cls, v: Numbers) -> None:
        """The start solves the unit's own equations, along a share with which every target is monotone."""
        cls.guess(v)
        cls.read_margins(v)

    @classmethod
    def accounts_for(cls, v: Numbers, role: str, breach: Breach) -> bool:
        """A given `boiling_point_rise` says where the liquor boils, and an isotherm where the moisture does."""
        law = v.has("isotherm.model") if breach.component == "moisture" else given_rise(v) is not None
        return breach.code == "boiling" and law and not v.has("efficiency")

    @classmethod
    def check(cls, v: Numbers) -> None:
        liquid, step = v.outlets["liquid"], _step(v, None)
        v.warnings += liquor_warnings(liquid, given_rise(v))
        formed = total(
            liquid.solid_totals.get(name, 0.0) - step.stream.solid_totals.get(name, 0.0) for name in step.curves
        )
        if not v.has("size.law") and formed > _GROWN * liquid.solids_flow + 1e-9 * liquid.total_flow + TRACE:
            text = f"{formed / liquid.solids_flow:.0%} of the solids come out here, and are given the sizes of the rest"
            v.warn(f"{text}; give a `size`, or use a crystallizer", "not_modelled")
        solvent, least = total(liquid.liquid[name] for name in step.solvents), 1e-9 * step.stream.total_flow + TRACE
        if total(step.solvents.values()) < least or solvent > _DRY * liquid.liquid_flow:
            return
        for name, material in step.liquor.solutes.items():
            solid = "solid" in material.phases and v.temperature < (material.melting_point or np.inf)
            if solid and liquid.liquid[name] > least:
                cure = "give a `size`" if name in step.curves else f"give [materials.{name}.solubility]"
                v.warn(f"the liquor dries up, but its {name} is left in the liquid; {cure}", "not_modelled")
