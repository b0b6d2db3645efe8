"""A cluster of hydrocyclones, which parts a pulp into a coarse, thick underflow and a fine overflow.

Give the geometry, and Plitt's correlations find the cut, its sharpness, the split of the liquid and the pressure drop.
In them lengths are in cm, Q in L/min, densities in g/cm3, d_c in um and dp in kPa:

    d_c = k_d 50.5 Dc^0.46 Di^0.6 Do^1.21 exp(6.3 c)/(Du^0.71 h^0.38 Q^0.45 (rho_p - rho_l)^0.5)
    dp = k_p 1.88 Q^1.78 exp(0.55 c)/(Dc^0.37 Di^0.94 h^0.28 (Du^2 + Do^2)^0.87)
    S = k_s 1.9 (Du/Do)^3.31 h^0.54 (Du^2 + Do^2)^0.36 exp(0.54 c)/(Dc^1.11 H^0.24),     H = dp/(9.81 rho)
    a = k_a 1.94 exp(-1.58 Rv) (Dc^2 h/Q)^0.15,     Rv = S/(1 + S)
    Rf = (Rv - c Rc)/(1 - c Rc),     P = N Q dp

Or leave out the geometry, and give the `cut_size`, the `sharpness` and the `bypass` of a survey. Either way, the liquid
in the underflow takes its share of every size along:

    Tc = 1 - exp(-0.693 (d/d_c)^a),     T = Rf + (1 - Rf) Tc

| Symbol | Meaning | Key or result |
|---|---|---|
| Dc, Di | Inner diameters of the body and of a round inlet of the same area | `diameter`, `inlet_diameter` |
| Do, Du | Inner diameters of the vortex finder and the spigot | `finder_diameter`, `spigot_diameter` |
| h | Height from the spigot to the vortex finder | `height` |
| N | Number of alike cyclones that share the pulp; it may be fractional | `count` |
| Q | Volume flow of pulp to one of them | `cyclone_flow` |
| c | Share of solids in the feed, by volume | `feed_fraction` |
| rho_p | Density of the particles | `particle_density`, or the materials' |
| rho_l, rho | Densities of the liquid and the pulp | of the inlet |
| d_c, a | Size of which half is classified to the underflow, and sharpness | `cut_size`, `sharpness` |
| dp, H | Pressure drop, and the same as a head of pulp in m | `pressure_drop` |
| P | Power of an ideal pump | `pump_power` |
| S, Rv | Volume of the underflow per overflow, and per feed | `volume_split` |
| Rf | Share of the liquid that leaves in the underflow | `bypass`, `liquid_split` |
| Tc, Rc | Share of the size d, and of all solids by volume, that is classified | `curve` |
| T | Share of the size d that leaves in the underflow | over all sizes, `efficiency` |
| k_d, k_a | Factors to fit to a survey | `cut_factor`, `sharpness_factor` |
| k_p, k_s | Likewise | `pressure_factor`, `split_factor` |

`cut_size`, found or given, is that for the feed's mean density. Each component is cut by its own, as (rho_p -
rho_l)^-0.5, so a dense mineral gathers in the underflow. Give `particle_density` if the components are locked in the
same particles. Moisture follows the solids that hold it. Without geometry, `curve` may also be the `whiten` or
`molerus_hoffmann` of the [screen](screen.md).

Above 56 % solids by volume in the underflow the spigot is likely to rope, and coarse particles then overflow, which the
model leaves out. That gives a warning; in an optimisation, keep `roping_margin` at 0 or more. Rf is rounded within 0.01
of zero, where the spigot is too small for the solids alone. Bodies outside 3 to 50 cm and feeds over 65 % solids by
mass give warnings too; these three limits are assumed. The pump is taken to supply dp, so the outlets have the feed's
pressure. Any gas leaves with the overflow. The liquid's viscosity is that of water, unless k_d allows for another.

Source: Plitt, CIM Bull. 69 (1976) 114, as quoted by others.
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, exp, smooth_max, sqrt
from solidsheet.unit_models.core.base import Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, Option, Result, When
from solidsheet.unit_models.core.ranges import within
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY, particle_density
from solidsheet.unit_models.laws.fluidization import GRAVITY
from solidsheet.unit_models.laws.partition import partition
from solidsheet.unit_models.separation.components import (
    by_component,
    dry_components,
    excess_density,
    stokes_shift,
    taken,
)
from solidsheet.unit_models.separation.pulp import check_liquid, define_pulp, volume_of_solids
from solidsheet.unit_models.separation.rounding import off_zero
from solidsheet.unit_models.separation.separator import Separator, check_below, check_finest_class

_GEOMETRY, _SURVEY = When("cut_size", False), When("cut_size")
_OPENINGS = ("inlet_diameter", "finder_diameter", "spigot_diameter")
_ROPING = 0.56  # solids in the underflow, by volume
_THICKEST_FEED = 0.65  # solids by mass
_BODIES = 0.03, 0.5  # m
_CORNER = 0.01  # of Rf at zero


def _plitt(v: Scope, solid_density: Value) -> None:
    """Define the cut, the pressure drop, the split by volume and the sharpness. The correlations have Plitt's units."""
    body, inlet, finder, spigot, height = (100 * v[key] for key in ("diameter", *_OPENINGS, "height"))
    flow, c, outlets = 6e4 * v.cyclone_flow, v.feed_fraction, spigot**2 + finder**2
    excess = excess_density(solid_density, v.liquid_density)
    pulp_density = c * solid_density + (1 - c) * v.liquid_density

    cut = 50.5 * body**0.46 * inlet**0.6 * finder**1.21 * exp(6.3 * c)
    cut = cut / (spigot**0.71 * height**0.38 * flow**0.45 * sqrt(excess / 1e3))
    v.define("cut_size", 1e-6 * v.cut_factor * cut)

    drop = 1.88 * flow**1.78 * exp(0.55 * c) / (body**0.37 * inlet**0.94 * height**0.28 * outlets**0.87)
    drop = 1e3 * v.pressure_factor * drop
    v.define("pressure_drop", drop, nominal=1e3)

    split = v.split_factor * 1.9 * (spigot / finder) ** 3.31 * height**0.54 * outlets**0.36 * exp(0.54 * c)
    split = split / (body**1.11 * (drop / (GRAVITY * pulp_density)) ** 0.24)
    v.define("volume_split", split / (1 + split))

    v.define("sharpness", v.sharpness_factor * 1.94 * exp(-1.58 * v.volume_split) * (body**2 * height / flow) ** 0.15)


def _roping(v: Numbers) -> str:
    found = f"the underflow is {v.underflow_fraction:.1%} solids by volume, and roping is likely above {_ROPING:.0%}"
    cure = "widen the spigot or dilute the feed" if v.has("diameter") else "raise the bypass or dilute the feed"
    return f"{found}, which sends coarse particles to the overflow; {cure}"


@declare_process_block_class("Hydrocyclone")
class HydrocycloneData(Separator):
    OUTLETS = Ports(("underflow", "overflow"))
    PARAMETERS = (
        Input("cut_size", "m", "Size of which half is classified to the underflow, bypass aside", None, above=0),
        Option("curve", ("plitt", "whiten", "molerus_hoffmann"), "The partition curve", "plitt", when=_SURVEY),
        Input("sharpness", "", "The curve's a", above=0, when=_SURVEY),
        Input("bypass", "", "Share of the liquid that leaves in the underflow", at_least=0, at_most=1, when=_SURVEY),
        Input("diameter", "m", "Inner diameter of the body (or give cut_size)", above=0, when=_GEOMETRY),
        Input("inlet_diameter", "m", "Diameter of a round inlet of the same area", above=0, when=_GEOMETRY),
        Input("finder_diameter", "m", "Inner diameter of the vortex finder", above=0, when=_GEOMETRY),
        Input("spigot_diameter", "m", "Inner diameter of the spigot, or apex", above=0, when=_GEOMETRY),
        Input("height", "m", "Height from the spigot to the vortex finder", above=0, when=_GEOMETRY),
        Input("count", "", "Number of cyclones in parallel", 1.0, above=0, when=_GEOMETRY),
        Input("cut_factor", "", "Multiplies the cut size", 1.0, above=0, when=_GEOMETRY),
        Input("sharpness_factor", "", "Multiplies the sharpness", 1.0, above=0, when=_GEOMETRY),
        Input("pressure_factor", "", "Multiplies the pressure drop", 1.0, above=0, when=_GEOMETRY),
        Input("split_factor", "", "Multiplies the volume of underflow per overflow", 1.0, above=0, when=_GEOMETRY),
        PARTICLE_DENSITY,
    )
    RESULTS = (
        Result("efficiency", "", "Share of the solids that leaves in the underflow"),
        Result("cut_size", "m", "Size of which half is classified to the underflow, bypass aside"),
        Result("sharpness", "", "The curve's a"),
        Result("bypass", "", "Share of all sizes that reaches the underflow unclassified, Rf"),
        Result("liquid_split", "", "Share of the liquid that leaves in the underflow, which is Rf too"),
        Result("volume_split", "", "Share of the pulp's volume that leaves in the underflow; with geometry only"),
        Result("cyclone_flow", "m3/s", "Pulp fed to each cyclone; with geometry only"),
        Result("pressure_drop", "Pa", "From the inlet to the overflow; with geometry only"),
        Result("pump_power", "W", "Pressure drop times the volume flow of pulp; with geometry only"),
        Result("feed_fraction", "", "Volume fraction of solids in the feed"),
        Result("underflow_fraction", "", "Volume fraction of solids in the underflow"),
        Result("feed_solids", "", "Mass fraction of solids in the feed"),
        Result("underflow_solids", "", "Mass fraction of solids in the underflow"),
        Result("overflow_solids", "", "Mass fraction of solids in the overflow"),
        Margin(
            "roping_margin",
            "",
            "Share by which the underflow is thinner than 56 % by volume",
            breach=_roping,
            code="operating_limit",
        ),
        Margin(
            "dilution_margin",
            "",
            "Share by which the feed is thinner than 65 % by mass; with geometry only",
            breach=lambda v: f"the feed is {v.feed_solids:.1%} solids by mass; Plitt's correlations hold up to 65 %",
            code="model_limit",
        ),
        Margin(
            "diameter_margin",
            "",
            "Positive for a body of 3 to 50 cm; with geometry only",
            breach=lambda v: f"the diameter is {show(v.diameter, 'm')}; Plitt's correlations hold from 3 to 50 cm",
            code="model_limit",
        ),
    )

    @classmethod
    def grade_efficiency(cls, v: Scope, feed: Stream) -> np.ndarray:
        define_pulp(v, feed)
        rated, solid_density = "cut_size" not in v.settings.inputs, particle_density(v, feed)
        least = 1e-6 * v.count * v.inlet_diameter**2 if rated else TRACE  # an inlet velocity of about 1 um/s
        pulp = off_zero(v.solids_volume + v.liquid_volume, least)
        c = v.define("feed_fraction", v.solids_volume / pulp, nominal=1.0)
        v.result("feed_solids", v.solids_fed / (v.solids_fed + feed.liquid_flow + TRACE))
        if rated:
            v.define("cyclone_flow", pulp / v.count)
            _plitt(v, solid_density)
            v.result("pump_power", v.pressure_drop * pulp)
            v.result("dilution_margin", 1 - v.feed_solids / _THICKEST_FEED)
            v.result("diameter_margin", within(v.diameter, *_BODIES))

        shape = {"curve": "plitt" if rated else v.curve, "sharpness": v.sharpness, "bypass": 0.0}
        shift = stokes_shift(solid_density, v.liquid_density)
        classified = by_component(v, feed, v.cut_size, lambda d: partition(shape | {"cut_size": d}, feed.grid), shift)
        settled = volume_of_solids(v, feed.but(solids=taken(feed, classified))) / pulp
        settled = v.define("classified_fraction", settled, "", "Classified solids per feed by volume", nominal=1.0)
        if rated:
            room = (v.volume_split - settled) / off_zero(1 - settled, 1e-6)
            v.define("bypass", smooth_max(room, 0.0, _CORNER) / smooth_max(1.0, 0.0, _CORNER), nominal=1.0)
        underflow = settled + (1 - settled) * v.bypass + 1e-12  # per feed, by volume
        v.result("underflow_fraction", (settled + (c - settled) * v.bypass) / underflow)
        v.result("roping_margin", 1 - v.underflow_fraction / _ROPING)
        return classified * (1 - v.bypass) + v.bypass

    @classmethod
    def liquid_share(cls, v: Scope, feed: Stream, collected: Stream) -> Value:
        under = v.define("collected", collected.solids_flow, "kg/s", "Solids in the underflow")
        over, liquid = v.solids_fed - under, feed.liquid_flow
        v.result("liquid_split", v.bypass)
        v.result("underflow_solids", under / (under + v.bypass * liquid + TRACE))
        v.result("overflow_solids", over / (over + (1 - v.bypass) * liquid + TRACE))
        return v.bypass

    @classmethod
    def validate(cls, v: Numbers) -> None:
        check_liquid(v)
        for key in _OPENINGS if v.has("diameter") else ():
            check_below(v.values, key, v.diameter, "the body's diameter")

    @classmethod
    def check(cls, v: Numbers) -> None:
        check_finest_class(v, "cut_size")
        for name in dry_components(v.inlet):
            density = v.particle_density if v.has("particle_density") else v.materials[name].density()
            if density <= v.liquid_density and v.inlet.solid_totals[name] > 1e-6 * v.solids_fed + TRACE:
                cause = "so it is taken to follow the liquid, though it would float to the overflow"
                v.warn(f"{name} is no denser than the liquid, {cause}", "model_limit")
