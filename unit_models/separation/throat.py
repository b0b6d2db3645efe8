"""A venturi's throat as a unit's keys: the pressure that it costs, and the dust that passes it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, Stream, combined
from solidsheet.solver.functions import Value, exp, sqrt
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Result, When
from solidsheet.unit_models.core.ranges import within
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY, particle_density
from solidsheet.unit_models.laws.partition import partition, partition_curve
from solidsheet.unit_models.laws.slurry import liquid_density
from solidsheet.unit_models.separation.impaction import calvert, cunningham, nukiyama_tanasawa, throat_loss

__all__ = ["THROAT", "THROAT_RESULTS", "check_drops", "check_dust", "gas_properties", "gas_volume", "pass_throat"]

#: The usual ranges, assumed, and the size below which diffusion counts.
_VELOCITIES, _RATIOS, _FINEST = (45.0, 150.0), (4e-4, 3e-3), 2e-7
#: m/s. Keeps the drops of a throat without gas finite.
_STILL = 1e-6


def _outside(name: str, ends: tuple[float, float], units: str, factor: float = 1.0) -> Callable[[Numbers], str]:
    usual = f"{ends[0] * factor:g} to {ends[1] * factor:g} {units}"
    return lambda v: f"the {name}, {v[name] * factor:.3g} {units}, is outside the {usual} for which the model holds"


def _choked(_: Numbers) -> str:
    return "the gas would lose over half of its pressure; slow it in the throat, or feed less liquor"


_CALVERT, _SIZED = When("curve", False), When("pressure_drop", False)
THROAT = (
    *partition_curve(required=False),
    Input("pressure_drop", "Pa", "Loss of pressure, in place of a throat", None, at_least=0, when=When("curve")),
    OneOf(
        Input("throat_velocity", "m/s", "Of the gas in the throat, w", above=0),
        Input("throat_area", "m2", "Cross-section of the throat", above=0),
        when=_SIZED,
    ),
    Input("wetting_factor", "", "Calvert's f", 0.25, above=0, illustrative=True, when=_CALVERT),
    Input("surface_tension", "N/m", "Of the liquor", 0.07, above=0, illustrative=True, when=_CALVERT),
    Input("liquor_viscosity", "Pa s", "Of the liquor", 1e-3, above=0, illustrative=True, when=_CALVERT),
    Input("liquor_density", "kg/m3", "Of the liquor; else from its materials", None, above=0, when=_SIZED),
    Input("gas_viscosity", "Pa s", "Of the gas; else that at the outlet", None, above=0, when=_CALVERT),
    Input("mean_free_path", "m", "In the gas; else from its viscosity", None, above=0, when=_CALVERT),
    replace(PARTICLE_DENSITY, when=_CALVERT),
)
_TOO_FAST, _TOO_WET = _outside("throat_velocity", _VELOCITIES, "m/s"), _outside("liquid_ratio", _RATIOS, "L/m3", 1e3)
THROAT_RESULTS = (
    Result("penetration_floor", "", "Without a curve: the least share that escapes of any size, exp(-A f)"),
    Result("pressure_drop", "Pa", "Loss of pressure"),
    Result("liquid_ratio", "", "Volume of liquid per volume of gas, r"),
    Result("droplet_size", "m", "Sauter diameter of the drops"),
    Margin("pressure_margin", "", "1 less twice the share of the pressure that a throat costs", breach=_choked),
    Margin("velocity_margin", "", "Positive while w is in its usual range", breach=_TOO_FAST, code="model_limit"),
    Margin("ratio_margin", "", "Positive while r is in its usual range", breach=_TOO_WET, code="model_limit"),
)


def _is_sized(v: Scope) -> bool:
    return "throat_area" in v.settings.inputs


def _liquid(v: Scope) -> tuple[Value, Value]:
    """The density and the volume flow of the liquid that enters."""
    fed = combined(list(v.inlets.values()))
    density = v.liquor_density if v.has("liquor_density") else liquid_density(fed)
    return density, fed.liquid_flow / density


def _ratio(liquid_volume: Value, volume: Value) -> Value:
    """r, which goes back to zero as the gas stops."""
    return liquid_volume * volume / (volume**2 + (0.01 * liquid_volume) ** 2 + (1e6 * TRACE) ** 2)


def _penetration(v: Scope, d: Value) -> Value:
    return calvert(cunningham(d, v.mean_free_path) * d**2 * v.inertia, v.sweep, v.wetting_factor)


def pass_throat(v: Scope, volume: Value) -> np.ndarray:
    """Define the `pressure_drop` for this volume flow of gas. Returns the share of each class that escapes."""
    grid = combined(list(v.inlets.values())).grid
    if _is_sized(v):
        density, liquid_volume = _liquid(v)
        v.estimate("throat_area", lambda: volume / v.throat_velocity)
        v.estimate("throat_velocity", lambda: volume / v.throat_area)
        v.equation("continuity", v.throat_area * v.throat_velocity, volume)
        ratio = v.define("liquid_ratio", _ratio(liquid_volume, volume), nominal=1e-4)
        v.define("pressure_drop", throat_loss(v.throat_velocity, ratio, density), nominal=100.0)
        v.result("pressure_margin", 1 - 2 * v.pressure_drop / v.inlets["gas"].pressure)
    if v.has("curve"):
        escaping = 1 - partition(v.table(), grid)
    else:
        viscosity = v.unknown("gas_viscosity", "Pa s", "Of the gas", lower=0, start=2e-5)
        v.unknown("mean_free_path", "m", "In the gas", lower=0, start=7e-8)
        velocity = v.throat_velocity + _STILL
        drop = nukiyama_tanasawa(velocity, ratio, density, v.surface_tension, v.liquor_viscosity)
        drop = v.define("droplet_size", drop)
        v.define("sweep", ratio * velocity * density * drop / (55 * viscosity), "", "Calvert's A", nominal=1.0)
        inertia = particle_density(v, v.inlets["gas"]) * velocity / (9 * viscosity * drop)
        v.define("inertia", inertia, "1/m2", "The impaction parameter K per C d^2")
        escaping = _penetration(v, grid.diameters)
        v.result("penetration_floor", exp(-v.sweep * v.wetting_factor))
        v.result("velocity_margin", within(v.throat_velocity, *_VELOCITIES))
        v.result("ratio_margin", within(ratio, *_RATIOS))
    return v.define("escaping", escaping, "", "Share of each class that escapes", nominal=1.0)


def gas_properties(v: Scope, cleaned: Stream) -> dict[str, Value]:
    """Those that Calvert's law needs and the case does not give. The mean free path is by kinetic theory."""
    if v.has("curve"):
        return {}
    viscosity = v.gas_viscosity if "gas_viscosity" in v.settings.inputs else gas.viscosity(cleaned)
    path = viscosity * sqrt(math.pi / (2 * cleaned.pressure * gas.density(cleaned)))
    found = {"gas_viscosity": viscosity, "mean_free_path": path}
    return {name: number for name, number in found.items() if name not in v.settings.inputs}


def gas_volume(v: Numbers, cleaned: Stream) -> float:
    """m3/s of this gas at the pressure that is left once it has passed, or a little beyond the `pressure_margin`."""
    pressure, work = v.inlets["gas"].pressure, gas.volume_flow(cleaned) * cleaned.pressure
    if not _is_sized(v):
        return work / max(pressure - v.pressure_drop, 1.0)
    density, liquid_volume = _liquid(v)

    def excess(loss: float) -> float:
        volume = work / (pressure - loss)
        velocity = v.throat_velocity if v.given("throat_velocity") else volume / v.throat_area
        return loss - throat_loss(velocity, _ratio(liquid_volume, volume), density)

    most = pressure / 2 if v.given("throat_area") else 0.99 * pressure
    return work / (pressure - (root_between(excess, 0.0, most) if excess(most) > 0 else most))


def check_drops(v: Numbers) -> None:
    """Raise InputError if the defaults for the drops, which are water's, would stand for another liquid."""
    liquid = v.inlets["liquor"].liquid
    main = max([name for name in liquid if v.materials[name].volatile] or liquid, key=lambda name: liquid[name])
    for key in ("surface_tension", "liquor_viscosity") if main != "water" and liquid[main] > 0 else ():
        if key in v.settings.inputs and v.settings.inputs[key].illustrative:
            raise InputError(f"is missing: the default is that of water, but the liquor is {main}", key)


def check_dust(v: Numbers) -> None:
    """Warn of dust that is too fine or too coarse for Calvert's law, or too fine for the grid."""
    dusty = v.inlets["gas"]
    if v.has("curve") or not dusty.solids_flow > 1e6 * TRACE:
        return
    shares, grid = dusty.by_class / dusty.solids_flow, dusty.grid
    if (fine := (shares * v.escaping)[grid.diameters < _FINEST].sum() / v.penetration) > 0.25:
        text = f"{fine:.0%} of the dust that escapes is below {show(_FINEST, 'm')}, where diffusion would catch some"
        v.warn(f"{text}; the model leaves that out", "model_limit")
    if 0.9 * v.penetration < v.penetration_floor < 0.99:
        text = (
            f"the {v.penetration:.1%} that escapes is the model's floor, and such coarse dust is really caught better"
        )
        v.warn(f"{text}; fit the wetting_factor, or give a curve", "model_limit")
    if shares[0] * (_penetration(v, grid.edges[0] + 1e-9) - v.escaping[0]) > v.penetration / 2:
        text = f"{shares[0]:.0%} of the dust is in the finest class, whose small end escapes far more than its middle"
        v.warn(f"{text}; use a finer grid", "grid_edge")
