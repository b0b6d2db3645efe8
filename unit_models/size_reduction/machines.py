"""The power and the capacity of jaw, gyratory, cone and roll crushers. The crusher's page has the equations."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, sqrt, tan
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Declaration, Input, Margin, Option, Result, Settings, When
from solidsheet.unit_models.core.ranges import Range
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.comminution import bond_energy
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY, particle_density
from solidsheet.unit_models.size_reduction.bond import reduction

__all__ = [
    "MACHINE_RESULTS",
    "largest_gripped",
    "machine_parameters",
    "rate_machine",
    "require_chamber",
    "roll_capacity",
    "stroke_capacity",
]

_STROKED, _ROLL = When("machine", "jaw", "gyratory", "cone"), When("machine", "roll")
_NIP = Range("nip_angle", 18, 24, "the law of capacity", angle=True)
_ROLL_REDUCTION = 4.0


def stroke_capacity(density: Value, width: Value, setting: Value, throw: Value, speed: Value, nip: Value) -> Value:
    """kg/s, but for a factor k: rho_bulk W (CSS + throw) throw n/tan(nip). After Broman."""
    return density * width * (setting + throw) * throw * speed / tan(nip)


def roll_capacity(density: Value, diameter: Value, length: Value, gap: Value, speed: Value) -> Value:
    """kg/s, but for a factor k: the solid ribbon rho_p pi D n L gap."""
    return density * math.pi * diameter * speed * length * gap


def largest_gripped(diameter: Value, gap: Value, friction: Value) -> Value:
    """The largest sphere that smooth rolls draw in: (D + gap) sqrt(1 + friction^2) - D."""
    return (diameter + gap) * sqrt(1 + friction**2) - diameter


@dataclass(frozen=True)
class _Machine(Option):
    """Its capacity needs the setting or the gap of the matching selection law."""

    def read(self, raw: Mapping[str, Any], settings: Settings, prefix: str) -> None:
        super().read(raw, settings, prefix)
        machine = settings.options[prefix + self.name]
        law = "roll" if machine == "roll" else "whiten_king"
        if machine is not None and settings.options[f"{prefix}selection.law"] != law:
            raise InputError(f'a {machine} crusher needs law = "{law}"', "selection.law")


def machine_parameters(when: When) -> tuple[Declaration, ...]:
    """The keys of a crusher's power and capacity."""
    powered, factor = When("work_index"), Input("capacity_factor", "", "The factor k of the capacity", above=0)
    typical = {"jaw": 1.75, "gyratory": 2.5, "roll": 0.25}
    return (
        Input("work_index", "J/kg", "Bond's work index, if the power is wanted", None, above=0, when=when),
        Input("idle_power", "W", "Power without a feed", 0.0, at_least=0, when=powered & when),
        Input("power_factor", "", "A; usually 1.2 to 1.5", 1.3, above=0, illustrative=True, when=powered & when),
        _Machine(
            "machine", ("jaw", "gyratory", "cone", "roll"), "Its kind, if the capacity is wanted", None, when=when
        ),
        Input("width", "m", "Width of the jaws", above=0, when=When("machine", "jaw")),
        Input(
            "diameter",
            "m",
            "Diameter of the mantle or the rolls",
            above=0,
            when=When("machine", "gyratory", "cone", "roll"),
        ),
        Input("length", "m", "Length of the rolls", above=0, when=_ROLL),
        Input("speed", "1/s", "Strokes, or turns of the rolls", above=0, when=When("machine")),
        Input("throw", "m", "Open-side less closed-side setting", above=0, when=_STROKED),
        Input(
            "nip_angle",
            "rad",
            "Angle between the faces; the default is illustrative",
            "21 deg",
            above=0,
            below=math.pi / 2,
            illustrative=True,
            when=_STROKED,
        ),
        Input("bulk_density", "kg/m3", "Bulk density of the feed", above=0, when=_STROKED),
        replace(PARTICLE_DENSITY, when=_ROLL),
        Input("friction", "", "Between the feed and the rolls", 0.3, above=0, illustrative=True, when=_ROLL),
        *(replace(factor, default=k, illustrative=True, when=When("machine", kind)) for kind, k in typical.items()),
        replace(factor, doc="The factor k of the capacity, from a catalogue point", when=When("machine", "cone")),
    )


def _overloaded(v: Numbers) -> str:
    flows = f"its {show(v.throughput, 'kg/s')} are more than its capacity of {show(v.capacity, 'kg/s')}"
    return f"{flows}; open its setting, or choose a larger machine"


def _not_gripped(v: Numbers) -> str:
    sizes = f"the feed's d95 is {show(v.feed_d95, 'm')}, but the rolls grip only {show(v.largest_gripped, 'm')}"
    return f"{sizes}; choose larger rolls, or crush the feed first"


def _too_great_a_step(v: Numbers) -> str:
    return f"its F80/P80 is {v.feed_d80 / v.product_d80:.3g}, and rolls reach about {_ROLL_REDUCTION:g}; widen the gap"


MACHINE_RESULTS = (
    Result("capacity", "kg/s", "Most that the machine takes"),
    Result("utilization", "", "Throughput over capacity"),
    Result("largest_gripped", "m", "Largest size that the rolls draw in"),
    Margin("capacity_margin", "", "1 - utilization", breach=_overloaded, code="operating_limit"),
    Margin("grip_margin", "", "1 - the feed's d95 over largest_gripped", breach=_not_gripped, code="operating_limit"),
    Margin("ratio_margin", "", "1 - F80/(4 P80), for rolls", breach=_too_great_a_step, code="operating_limit"),
    _NIP.margin,
)


def rate_machine(v: Scope, product: Stream) -> None:
    """Report the power and the capacity, as far as the table has their keys. Neither changes the product."""
    feed, rolls = v.inlet, v.machine == "roll"
    if v.has("work_index") or rolls:
        flow = v.define("flow_in", v.throughput, "kg/s", "Flow of solids that enters")
        leaving = v.define("flow_out", product.solids_flow, "kg/s", "Flow of solids that leaves")
        feed_d80 = v.quantile("feed_d80", feed.grid, feed.by_class, flow, 0.8)
        product_d80 = v.quantile("product_d80", feed.grid, product.by_class, leaving, 0.8)
    if v.has("work_index"):
        v.result("power", v.idle_power + v.power_factor * flow * bond_energy(v.work_index, feed_d80, product_d80))
        v.result("specific_energy", v.power / (flow + TRACE))
    if rolls:
        gap, feed_d95 = v["selection.gap"], v.quantile("feed_d95", feed.grid, feed.by_class, flow, 0.95)
        passing = roll_capacity(particle_density(v, feed), v.diameter, v.length, gap, v.speed)
        v.result("largest_gripped", largest_gripped(v.diameter, gap, v.friction))
        v.result("grip_margin", reduction(v, feed_d95 / v.largest_gripped))
        v.result("ratio_margin", reduction(v, feed_d80 / (_ROLL_REDUCTION * product_d80)))
    elif v.machine is not None:
        setting = v["selection.setting"]
        width = v.width if v.machine == "jaw" else math.pi * (v.diameter - setting - v.throw)
        passing = stroke_capacity(v.bulk_density, width, setting, v.throw, v.speed, v.nip_angle)
        _NIP.report(v)
    else:
        return
    v.result("capacity", v.capacity_factor * passing)
    v.result("utilization", v.throughput / v.capacity)
    v.result("capacity_margin", 1 - v.utilization)


def require_chamber(v: Numbers) -> None:
    """Raise InputError for a mantle that is no wider than its opening."""
    if v.machine in ("gyratory", "cone") and v.diameter <= (opening := v["selection.setting"] + v.throw):
        raise InputError(f"must be above the open-side setting, {show(opening, 'm')}", "diameter")
