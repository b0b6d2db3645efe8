"""The one step between vapour and liquid, for any volatile materials, with one phase or two.

A unit that leaves its gas and liquid in equilibrium calls `equilibrate` in its `equations`. That needs no `guess`:

    streams = list(v.inlets.values())
    step = VapourLiquid(combined(streams), v.settings.context.folder, sizes=size_shares(v, combined(streams)))
    both = equilibrate(v, step, pressure, enthalpy=total(s.enthalpy() for s in streams))  # or temperature=...
    v.outlet("gas", both.but(solids={}, liquid={}))
    v.outlet("liquor", both.but(gas={}))
    v.result("evaporation", both.gas_flow - step.stream.gas_flow)

In `check`, `liquor_warnings(v.outlets["liquor"])` says where the activities are stretched. A unit with rates of its own
needs only the driving force, which `properties.activity.Liquor` gives: `partial_pressures`, `activities`,
`boiling_temperature`. A unit with other specifications writes `VapourLiquid.residual` and `at` into its own equations,
and starts them with `share_at` or `with_enthalpy`.

In equilibrium, each solvent's ratio of gas to liquid is proportional to its vapour pressure. So one unknown, the
`share` s, divides them all. With alpha_i a solvent's vapour pressure over their geometric mean, the gas has

    s_i = s alpha_i/(1 - s + s alpha_i)

of it. With Y the vapours' mole fraction in the gas and p the liquor's vapour pressure, the phases are in equilibrium if

    s = mid(0, s - k (Y - p/P), 1)

for any k > 0: either Y P = p, or nothing evaporates, or no liquid is left. After Watson, Vikse, Gundersen and Barton,
Ind. Eng. Chem. Res. 56 (2017) 960.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

import numpy as np

from solidsheet.data.cautions import Caution
from solidsheet.population.statistics import with_trace
from solidsheet.properties.activity import Liquor, boiling_point
from solidsheet.properties.solubility import has_solubility, solubility
from solidsheet.properties.stream import COLDEST, HOTTEST, TRACE, TRACE_CAPACITY, Stream, added
from solidsheet.solver.functions import Value, clip, exp, log, total, where_less
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.numerics.corners import minimum

__all__ = [
    "CLEAR_OF_SATURATION",
    "VapourLiquid",
    "equilibrate",
    "given_rise",
    "liquor_warnings",
    "size_shares",
    "vapours",
]

#: The `holds` of a liquor that may be just saturated, which keeps the corner in its vapour pressure away from there.
CLEAR_OF_SATURATION = 1.1
#: k. A small one keeps Newton's method on the branch with two phases until the share leaves its range.
_WEIGHT = 0.01
#: The least shares of a solvent that gas and liquid are taken to have, which give an absent phase a composition.
_BUBBLE, _DROP = 1e-12, 1e-9


def vapours(stream: Stream) -> dict[str, Value]:
    """The part of its gas that can condense."""
    materials = stream.materials
    return {name: flow for name, flow in stream.gas.items() if materials[name].volatile and materials[name].antoine}


class VapourLiquid:
    """How the solvents of a stream divide between its gas and the rest. Files of solubility are found from `folder`.

    - `rise` is a given boiling point rise, in place of the solutes' own laws.
    - Solute beyond `holds` times its solubility does not lower the vapour pressure, so a liquor can dry up. With
      `sizes`, the shares of the size classes, that solute joins the solids. Otherwise it stays in the liquid.
    - Moisture evaporates after the free liquid, or with it if that has solutes. `isotherm` gives the moisture that
      the dry solids bind, in kg/kg, from the relative humidity. It is for solids with one solvent.
    - With `condensing`, only those vapours take part, and the liquid and moisture that enter pass by.
    """

    def __init__(
        self,
        stream: Stream,
        folder: Path = Path(),
        *,
        rise: Value = None,
        holds: float = 1.0,
        sizes: np.ndarray | None = None,
        isotherm: Callable[[Value], Value] | None = None,
        condensing: Collection[str] | None = None,
    ) -> None:
        materials = stream.materials
        self.stream, self._holds, self._sizes = stream, holds, sizes
        self._passing, liquid = ({}, stream.liquid) if condensing is None else (dict(stream.liquid), {})
        self._moisture = {k: x for k, x in stream.solid_totals.items() if materials[k].volatile and condensing is None}
        if condensing is None:
            condensing = vapours(stream)
        pooled = added([liquid, self._moisture])
        pooled = added([pooled, {name: x for name, x in stream.gas.items() if name in condensing or name in pooled}])
        self.liquor = Liquor(materials, pooled, rise)
        #: kg/s of each solvent in all phases, and of each solute.
        self.solvents = {name: pooled[name] for name in self.liquor.solvents}
        self.solutes = {name: pooled[name] for name in self.liquor.solutes}
        self._isotherm = isotherm if stream.solids and len(self.solvents) == 1 else None
        self._permanent = {name: flow for name, flow in stream.gas.items() if name not in self.solvents}
        curves = [solubility(materials, name, folder) for name in self.solutes if has_solubility(materials, name)]
        #: The solubility of those solutes that come out as they are.
        self.curves = {curve.solute: curve for curve in curves if curve.crystal == curve.solute and self.solvents}

    def _divided(self, share: Value, temperature: Value) -> dict[str, tuple[Value, Value]]:
        """Each solvent's flow in the gas over s, and its flow in the rest over 1 - s."""
        if len(self.solvents) < 2:
            return {name: (flow, flow) for name, flow in self.solvents.items()}
        logs = {name: log(material.vapour_pressure(temperature)) for name, material in self.liquor.solvents.items()}
        mean, inside = total(logs.values()) / len(logs), clip(share, 0.0, 1.0)
        alphas = {name: exp(value - mean) for name, value in logs.items()}
        rest = {name: self.solvents[name] / (1 + inside * (alpha - 1)) for name, alpha in alphas.items()}
        return {name: (flow * alphas[name], flow) for name, flow in rest.items()}

    def vapour(self, share: Value, temperature: Value) -> dict[str, Value]:
        """kg/s of each solvent in the gas. Beyond a share of 0 and of 1 they go on straight."""
        return {name: flow * share for name, (flow, _) in self._divided(share, temperature).items()}

    def vapour_composition(self, share: Value, temperature: Value) -> dict[str, Value]:
        """The solvents' mass fractions in that vapour. At a share of 0 it is the first bubble."""
        if len(self.solvents) < 2:
            return dict.fromkeys(self.solvents, 1.0)
        vapour = {name: flow + TRACE for name, (flow, _) in self._divided(share, temperature).items()}
        whole = total(vapour.values())
        return {name: flow / whole for name, flow in vapour.items()}

    def _dissolved(self, solvents: Mapping[str, Value], temperature: Value) -> dict[str, Value]:
        """Other solutes count as liquor, as they do for a solubility, but never for more than the solvent."""
        solvent, dissolved = total(solvents.values()), dict(self.solutes)
        for name, curve in self.curves.items():
            saturation, others = curve.saturation(temperature), [x for key, x in self.solutes.items() if key != name]
            rest = solvent + minimum(total(others), solvent) if others else solvent
            dissolved[name] = minimum(dissolved[name], self._holds * rest * saturation / (1 - saturation))
        return dissolved

    def liquid(self, share: Value, temperature: Value) -> dict[str, Value]:
        """The liquor that sets the vapour pressure. At a share of 1 it is the last drop."""
        left = 1 - clip(share, 0.0, 1.0) + _DROP
        solvents = {name: flow * left for name, (_, flow) in self._divided(share, temperature).items()}
        return solvents | self._dissolved(solvents, temperature)

    def _vapour_share(self, share: Value, temperature: Value) -> Value:
        """Y."""
        if not self._permanent:
            return 1.0
        vapour = self._moles(self.vapour(clip(share, 0.0, 1.0) + _BUBBLE, temperature)) + TRACE
        return vapour / (vapour + self._moles(self._permanent))

    def _moles(self, flows: Mapping[str, Value]) -> Value:
        return total(self.stream.materials[name].moles(flow) for name, flow in flows.items())

    def _dry_solids(self) -> Value:
        return total(flow for name, flow in self.stream.solid_totals.items() if name not in self._moisture)

    def _bound(self, share: Value, temperature: Value, pressure: Value) -> Value:
        """kg/s of moisture by the isotherm."""
        assert self._isotherm is not None
        (solvent,) = self.liquor.solvents.values()
        humidity = self._vapour_share(share, temperature) * pressure / solvent.vapour_pressure(temperature)
        return self._dry_solids() * self._isotherm(clip(humidity, 1e-12, 1.0))

    def excess(self, share: Value, temperature: Value, pressure: Value) -> Value:
        """Y - p/P. It rises with the share, and is zero where two phases are in equilibrium."""
        over_liquor = self.liquor.vapour_pressure(self.liquid(share, temperature), temperature)
        excess = self._vapour_share(share, temperature) - over_liquor / pressure
        if self._isotherm is None:
            return excess
        lacking = self._bound(share, temperature, pressure) / (total(self.solvents.values()) + TRACE) - (1 - share)
        return where_less(excess, lacking, lacking, excess)

    def residual(self, share: Value, temperature: Value, pressure: Value) -> Value:
        """Zero in equilibrium, with one phase or two."""
        if not self.solvents:
            return share
        return share - clip(share - _WEIGHT * self.excess(share, temperature, pressure), 0.0, 1.0)

    def vapour_fraction(self, state: Stream, share: Value) -> Value:
        """The gas's share of the moles of gas, solvents and solutes. A solute without a molar mass is left out."""
        known = {name: flow for name, flow in self.solutes.items() if state.materials[name].molar_mass}
        return (self._moles(state.gas) + share * TRACE) / (self._moles(self._permanent | self.solvents | known) + TRACE)

    def at(self, share: Value, temperature: Value, pressure: Value) -> Stream:
        """The whole stream, with its solvents divided by this share."""
        return self.with_vapour(self.vapour(share, temperature), temperature, pressure, share)

    def condensed(self, temperature: Value) -> Stream:
        """The whole stream at its own pressure, with no solvent left in the gas."""
        stream = self.with_vapour(dict.fromkeys(self.solvents, 0.0), temperature, self.stream.pressure, 0.0)
        return stream.but(gas=self._permanent)

    def with_vapour(self, vapour: Mapping[str, Value], temperature: Value, pressure: Value, share: Value) -> Stream:
        """The whole stream with these flows of vapour. An isotherm is read at the gas that `share` gives."""
        stream, rest = self.stream, {name: flow - vapour[name] for name, flow in self.solvents.items()}
        solids = {name: flows for name, flows in stream.solids.items() if name not in self._moisture}
        liquid = rest | self.solutes
        if self._isotherm is not None:
            (name,), dry = rest, with_trace(stream.grid, stream.but(solids=solids).by_class)
            bound, fed = self._bound(share, temperature, pressure), self._moisture.get(name, 0.0)
            held = minimum(rest[name], bound if self.solutes else where_less(bound, fed, fed, bound))
            solids[name], liquid[name] = dry * (held / (self._dry_solids() + TRACE)), rest[name] - held
        elif not self.solutes:
            for name, fed in self._moisture.items():
                kept = where_less(fed, rest[name], 1.0, rest[name] / (fed + TRACE))
                solids[name], liquid[name] = stream.solids[name] * kept, rest[name] - fed * kept
        if self._sizes is not None:
            dissolved = self._dissolved({name: liquid[name] for name in rest}, temperature)
            names = [name for name in self.curves if "solid" in stream.materials[name].phases]
            solids = added([solids, {name: self._sizes * (liquid[name] - dissolved[name]) for name in names}])
            liquid |= {name: dissolved[name] for name in names}
        return stream.but(
            solids=solids,
            liquid=added([self._passing, liquid]),
            gas=added([self._permanent, vapour]),
            temperature=temperature,
            pressure=pressure,
        )

    def enthalpy(self, stream: Stream) -> Value:
        """W, of a state of this stream, with a trace that gives an empty one the temperature that it had."""
        return stream.enthalpy() + TRACE_CAPACITY * (stream.temperature - self.stream.temperature)

    def share_where(self, temperature: Callable[[float], float], pressure: float) -> float:
        """In numbers, the share in equilibrium, at a temperature that may fall as the share rises."""

        def excess(share: float) -> float:
            return self.excess(share, temperature(share), pressure)

        if not self.solvents or excess(0.0) >= 0:
            return 0.0
        return 1.0 if excess(1.0) <= 0 else root_between(excess, 0.0, 1.0, digits=14)

    def share_at(self, temperature: float, pressure: float) -> float:
        """In numbers, the share in equilibrium at a temperature."""
        return self.share_where(lambda _: temperature, pressure)

    def boiling_temperature(self, share: float, pressure: float) -> float:
        """In numbers, the temperature at which two phases are in equilibrium with this share."""

        def log_ratio(inverse: float) -> float:
            """ln(p/(Y P)), which is nearly straight in 1/T."""
            ratio = 1 - self.excess(share, 1 / inverse, pressure) / self._vapour_share(share, 1 / inverse)
            return np.log(max(ratio, 1e-300))

        ends = [boiling_point(solvent, end) for solvent in self.liquor.solvents.values() for end in (1.0, pressure)]
        return 1 / root_between(log_ratio, 1 / (max(ends) + 300), 1 / min(ends), digits=12)

    def boiling_pressure(self, share: float, temperature: float) -> float:
        """In numbers, the pressure at which they are."""
        return np.exp(root_between(lambda x: self.excess(share, temperature, np.exp(x)), 0.0, 21.0, digits=13))

    def bubble_point(self) -> float:
        """In numbers, where all its solvents, with no other gas, begin to boil at its own pressure."""
        return self.liquor.boiling_temperature(self.solvents | self.solutes, self.stream.pressure)

    def temperature_of(self, state: Callable[[float], Stream], enthalpy: float, trace_capacity: float = 0.0) -> float:
        """In numbers, the temperature at which a state has this enthalpy, or the nearest that a stream can have."""

        def miss(temperature: float) -> float:
            return self.enthalpy(state(temperature)) + trace_capacity * (temperature - start) - enthalpy

        start = temperature = float(self.stream.temperature)
        slope, missed = state(start).heat_capacity() + TRACE_CAPACITY + trace_capacity, miss(start)
        for _ in range(30):
            step = min(max(temperature - missed / slope, COLDEST), HOTTEST) - temperature
            if not abs(step) > 1e-8:
                break
            temperature, before = temperature + step, missed
            missed = miss(temperature)
            slope = max((missed - before) / step, slope / 4)
        return temperature

    def with_enthalpy(self, enthalpy: float, pressure: float, trace_capacity: float = 0.0) -> tuple[float, float]:
        """In numbers, the share and the temperature in equilibrium at an enthalpy flow."""

        def temperature(share: float) -> float:
            return self.temperature_of(lambda t: self.at(share, t, pressure), enthalpy, trace_capacity)

        share = self.share_where(temperature, pressure)
        return share, temperature(share)


def size_shares(v: Scope, stream: Stream, name: str = "carried_solids") -> np.ndarray | None:
    """The `sizes` with which solute joins a stream's particles in proportion to their mass, if it can have any."""
    if not stream.solids:
        return None
    whole = v.define(name, stream.solids_flow, "kg/s", "Solids that solute can join")
    return with_trace(stream.grid, stream.by_class) / (whole + TRACE)


def equilibrate(
    v: Scope, step: VapourLiquid, pressure: Value, *, temperature: Value = None, enthalpy: Value = None, name: str = ""
) -> Stream:
    """The whole stream in equilibrium, at a temperature or an enthalpy flow. `name` goes before its variables'."""
    share_name, temperature_name = f"{name}vapour_share", f"{name}equilibrium_temperature"
    if isinstance(v, Numbers) and enthalpy is None:
        v[share_name] = step.share_at(temperature, pressure)
    elif isinstance(v, Numbers):
        v[share_name], v[temperature_name] = step.with_enthalpy(enthalpy, pressure)
    share = v.unknown(share_name, "", "Share of the solvent that is in the gas", nominal=1.0)
    if enthalpy is not None:
        temperature = v.unknown(temperature_name, "K", "Of gas and liquid in equilibrium", lower=COLDEST, upper=HOTTEST)
    v.equation(f"{name}phase_equilibrium", step.residual(share, temperature, pressure))
    stream = step.at(share, temperature, pressure)
    if enthalpy is not None:
        v.equation(f"{name}equilibrium_enthalpy", step.enthalpy(stream), enthalpy)
    return stream


def given_rise(v: Scope) -> Value:
    """A unit's input `boiling_point_rise`, or None if it is left to the solutes."""
    return v.boiling_point_rise if "boiling_point_rise" in v.settings.inputs else None


def liquor_warnings(stream: Stream, rise: float | None = None) -> list[Caution]:
    """Where the activities of a stream's liquid are beyond the range of their laws."""
    liquor = Liquor(stream.materials, stream.liquid, rise)
    present = sum(stream.liquid[name] for name in liquor.solvents) > 1e-9 * stream.total_flow
    return liquor.warnings(stream.liquid, stream.temperature) if present else []
