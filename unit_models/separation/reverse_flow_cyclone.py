"""A reverse-flow gas cyclone with a slot inlet, by Muschelknautz's method, with dust loading and pressure drop.

Give the `diameter` and a `shape`. Any other length that is given takes the place of the shape's, which as a share of
the diameter is:

| Shape | Inlet a | Inlet b | Finder 2 r_f | Its depth h_f | Cylinder | Whole height | Dust outlet 2 r_x |
|---|---|---|---|---|---|---|---|
| `stairmand` | 0.5 | 0.2 | 0.5 | 0.5 | 1.5 | 4 | 0.375 |
| `lapple` | 0.5 | 0.25 | 0.5 | 0.625 | 2 | 4 | 0.25 |

Friction on the wall, which dust increases, slows the vortex:

    lambda = lambda_0 (1 + 2 sqrt(c)), with 3 for 2 above c = 1.5
    alpha = (1 - sqrt(1 - z sqrt(1 - z (1 - beta^2)/(1 + c))))/beta,     beta = b/R,     z = beta (2 - beta)
    u_0 = Q (1 - beta/2)/(alpha a b)
    u(r, X, V) = u_0 (R/r)/(1 + lambda X u_0 sqrt(R/r)/(2 V)),     u_f = u(r_f, A, Q)
    dp = k_p (lambda A rho (u_0 u_f)^1.5/(1.8 Q) + (2 + 3 U^(4/3) + U^2) rho v^2/2),     U = u_f/v,     P = N Q dp

Dust beyond a limit of loading drops out at the inlet, unclassified. The vortex classifies the rest, but for a share s
that short-circuits along the roof and has a cut of its own:

    g = u(r_1, pi R a, 0.9 Q) u(r_2, A_s, 0.9 Q)/sqrt(r_1 r_2),     r_1 = R - alpha b/2,     r_2 = (R + r_x)/2
    c_L = 0.025 sqrt(0.45 K Q/(A_s g)) (10 c)^k/d50,     k = 0.15 + 0.66 exp(-(c/0.015)^0.6)
    K = 18 mu/(rho_p - rho)
    s = 0.0497 + 0.0684 n + 0.0949 n^2,     n = ln(u_f/u_0)/ln(R/r_f)
    d_1 = k_d sqrt(0.9 K Q/(2 pi h_s))/u_f,     d_2 = 1.5 k_d sqrt(s K Q/(2 pi h_f))/u_f
    1 - T = (1 - s) min(1, c_L/c) Y(d_1) + s min(1, 6 c_L/c) Y(d_2)
    Y(x) = (1 - sin(t pi/2))/2,     t = ln(d/x)/ln(3), held between -1 and 1

| Symbol | Meaning | Key or result |
|---|---|---|
| R | Radius of the body | half the `diameter` |
| a, b | Height and width of the inlet | `inlet_height`, `inlet_width` |
| r_f, h_f | Radius of the vortex finder, and its depth below the roof | half the `finder_diameter`, `finder_depth` |
| r_x | Radius of the dust outlet | half the `dust_outlet_diameter` |
| h_s | Length of the vortex, from the finder to where the cone narrows to r_x or r_f | from `height` |
| A | Wall down to there, with the roof and the outside of the finder | the geometry |
| A_s | Wall of the cylinder and the upper half of the cone | from `cylinder_height` |
| N, Q | Number of alike cyclones, and volume flow of gas through each | `count` |
| rho, mu | Density and viscosity of the gas | `gas.density`, `gas.viscosity`, or the stream's |
| rho_p | Density of the particles | `particle_density`, or the materials' |
| d50 | Median size of the dust | `feed_d50` |
| c, c_L | Mass of dust per mass of gas, and the most that the vortex carries | `loading`, `limit_loading` |
| lambda_0, lambda | Friction factors of the wall in clean and in dusty gas | `wall_friction` |
| alpha | Contraction of the entering jet | defined above |
| u_0, u_f, n | Tangential velocities at the wall and the finder, and the exponent between | defined above |
| v | Axial velocity in the finder | Q/(pi r_f^2) |
| g | Mean centrifugal acceleration at the wall | defined above |
| s | Share of the gas that short-circuits | `short_circuit` |
| d_1, d_2 | Cut sizes of the vortex and the short circuit | the first is `cut_size` |
| Y, T | Shares of the size d that pass a cut, and that are collected | over all sizes, `efficiency` |
| dp, P | Loss of pressure, and power of an ideal fan | `pressure_drop`, `fan_power` |
| k_d, k_p | Factors to fit to a test | `cut_factor`, `pressure_factor` |

All corners are rounded. `cut_size` and c_L are those for the dust's mean density, and each component is cut by its own.
Give `particle_density` if the components are locked in the same particles. Moisture follows the solids that hold it,
and liquid leaves with the gas.

There is a warning for an inlet velocity outside 10 to 25 m/s, a loading above 10, or an inlet wider than the gap
between wall and finder; these limits are assumed. Re-entrainment is not modelled, so an optimisation should keep
`velocity_margin` at 0 or more. The wall's part of dp is assumed too. A Stairmand cyclone at c = 0.001 loses 9.3 inlet
velocity heads here, where 6.4 is often quoted, so fit k_p if the fan matters. Nothing here is checked against
measurements. For an axial cyclone, see the [cyclone](cyclone.md).

Sources: Muschelknautz, VDI Heat Atlas, L3.4 (2019), as Dyssol has it. The shapes are as pychemqt lists them.
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.base import Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, Option, Result
from solidsheet.unit_models.core.ranges import within
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY, particle_density
from solidsheet.unit_models.separation.carrier_gas import GAS_PROPERTIES, carrier_gas, check_gas
from solidsheet.unit_models.separation.components import by_component, stokes_shift
from solidsheet.unit_models.separation.muschelknautz import Body, Vortex, passing_share
from solidsheet.unit_models.separation.rounding import lesser, off_zero
from solidsheet.unit_models.separation.separator import EFFICIENCY, Separator, check_below, check_finest_class

_LENGTHS = {
    "inlet_height": "Height of the inlet",
    "inlet_width": "Width of the inlet",
    "finder_diameter": "Diameter of the vortex finder",
    "finder_depth": "Depth of the vortex finder below the roof",
    "cylinder_height": "Height of the cylinder",
    "height": "Height of cylinder and cone together",
    "dust_outlet_diameter": "Diameter of the dust outlet",
}
#: Those lengths over the diameter.
_SHAPES = {"stairmand": (0.5, 0.2, 0.5, 0.5, 1.5, 4.0, 0.375), "lapple": (0.5, 0.25, 0.5, 0.625, 2.0, 4.0, 0.25)}
_VELOCITIES = 10.0, 25.0  # m/s
_MOST_LOADING = 10.0


def _lengths(v: Scope) -> dict[str, Value]:
    shares = zip(_LENGTHS, _SHAPES[v.shape], strict=True)
    return {key: v[key] if key in v.settings.inputs else share * v.diameter for key, share in shares}


def _off_velocity(v: Numbers) -> str:
    cure = "more or larger" if v.inlet_velocity > _VELOCITIES[1] else "fewer or smaller"
    found = f"the inlet velocity is {show(v.inlet_velocity, 'm/s')}"
    return f"{found}, and the model holds from 10 to 25 m/s; use {cure} cyclones"


@declare_process_block_class("ReverseFlowCyclone")
class ReverseFlowCycloneData(Separator):
    OUTLETS = Ports(("dust", "gas"))
    PARAMETERS = (
        Input("diameter", "m", "Inner diameter of the body", above=0),
        Option("shape", tuple(_SHAPES), "The proportions of the lengths that are not given", "stairmand"),
        *(Input(key, "m", f"{doc}, if not the shape's", None, above=0) for key, doc in _LENGTHS.items()),
        Input("count", "", "Number of cyclones in parallel; it may be fractional", 1.0, above=0),
        Input("wall_friction", "", "Friction factor of the wall in clean gas", 0.005, at_least=0),
        Input("cut_factor", "", "Multiplies the cut sizes", 1.0, above=0),
        Input("pressure_factor", "", "Multiplies the pressure drop", 1.0, above=0),
        *GAS_PROPERTIES,
        PARTICLE_DENSITY,
    )
    RESULTS = (
        EFFICIENCY,
        Result("cut_size", "m", "Size of which the vortex collects half"),
        Result("pressure_drop", "Pa", "Loss of pressure"),
        Result("fan_power", "W", "Pressure drop times the volume flow of gas"),
        Result("inlet_velocity", "m/s", "Velocity of the gas in the inlet"),
        Result("loading", "", "Mass of solids per mass of gas"),
        Result("limit_loading", "", "Loading beyond which dust drops out unclassified"),
        Result("short_circuit", "", "Share of the gas that passes along the roof to the finder"),
        Result("feed_d50", "m", "Median size of the dust fed"),
        *(Result(key, "m", doc) for key, doc in _LENGTHS.items()),
        Margin(
            "velocity_margin",
            "",
            "Positive for an inlet velocity of 10 to 25 m/s",
            breach=_off_velocity,
            code="model_limit",
        ),
        Margin(
            "loading_margin",
            "",
            "Share by which the loading is below 10",
            breach=lambda v: f"the loading is {v.loading:.3g} kg of dust per kg of gas, and the model holds up to 10",
            code="model_limit",
        ),
        Margin(
            "inlet_margin",
            "",
            "Gap between wall and finder, less the inlet's width, over the body's radius",
            breach=lambda v: (
                "the inlet is wider than the gap between wall and vortex finder, so its jet hits the finder"
            ),
            code="model_limit",
        ),
    )

    @classmethod
    def grade_efficiency(cls, v: Scope, feed: Stream) -> np.ndarray:
        lengths = _lengths(v)
        for key in (key for key in lengths if key not in v.settings.inputs):
            v.result(key, lengths[key])
        gas, solid_density, slot = carrier_gas(v, feed), particle_density(v, feed), v.inlet_height * v.inlet_width
        each = off_zero(gas.volume_flow / v.count, 1e-6 * slot)
        v.define("inlet_velocity", each / slot)
        loading = v.define("loading", v.solids_fed / (v.count * each * gas.density), nominal=1e-3)
        vortex = Vortex(Body(v.diameter, **lengths), each, off_zero(loading, 1e-9), v.wall_friction)
        stokes = 18 * gas.viscosity / (solid_density - gas.density)
        median = v.quantile("feed_d50", feed.grid, feed.by_class, v.solids_fed, 0.5)

        v.define("cut_size", v.cut_factor * vortex.cut_size(stokes))
        v.define("pressure_drop", v.pressure_factor * vortex.pressure_drop(gas.density), nominal=1.0)
        v.result("fan_power", v.pressure_drop * gas.volume_flow)
        v.result("limit_loading", vortex.limit_loading(stokes, median))
        v.result("velocity_margin", within(v.inlet_velocity, *_VELOCITIES))
        v.result("loading_margin", 1 - loading / _MOST_LOADING)
        v.result("inlet_margin", (v.diameter - v.finder_diameter - 2 * v.inlet_width) / v.diameter)

        short, carried = v.define("short_circuit", vortex.short_circuit), v.limit_loading / vortex.loading
        blown = (gas.volume_flow / (v.count * each)) ** 2  # 1, or 0 without gas
        doc = "Share of the dust that reaches the"
        inner = v.define("vortex_share", blown * (1 - short) * lesser(1.0, carried), "", f"{doc} inner vortex")
        along_roof = v.define(
            "roof_share", blown * short * lesser(1.0, 6 * carried), "", f"{doc} finder along the roof"
        )
        ratio = v.define("roof_cut_ratio", vortex.roof_cut_ratio(), "", "Cut size of the short circuit over cut_size")

        def collected(cut_size: Value) -> np.ndarray:
            relative = feed.grid.diameters / cut_size
            return 1 - passing_share(relative) * inner - passing_share(relative / ratio) * along_roof

        return by_component(v, feed, v.cut_size, collected, stokes_shift(solid_density, gas.density))

    @classmethod
    def pressure_loss(cls, v: Scope) -> Value:
        return v.pressure_drop

    @classmethod
    def validate(cls, v: Numbers) -> None:
        check_gas(v, "inlet")
        lengths = _lengths(v)
        for key, limit, what in (
            ("finder_diameter", v.diameter, "the body's diameter"),
            ("dust_outlet_diameter", v.diameter, "the body's diameter"),
            ("inlet_width", v.diameter / 2, "the body's radius"),
            ("cylinder_height", lengths["height"], "the whole height"),
            ("inlet_height", lengths["cylinder_height"] * (1 + 1e-9), "cylinder_height"),
            ("finder_depth", Body(v.diameter, **lengths).vortex_end, "the depth at which the vortex ends on the cone"),
        ):
            check_below(lengths, key, limit, what)

    @classmethod
    def check(cls, v: Numbers) -> None:
        check_finest_class(v, "cut_size")
