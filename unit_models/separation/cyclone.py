"""A direct-flow (axial) cyclone. Vanes on a hub swirl the gas, and dust that reaches the wall is collected.

Give either `d100`, the smallest size that is always collected, or the geometry: the `length`, and the
`diameter` (rating) or the `gas_velocity` (design). With `d100`, the `pressure_drop` is an input too.

    u = Q/(N pi (R2^2 - R1^2)),     w = u tan(alpha) (r/Rm)^n
    d100^2 = 18 mu u/((rho_p - rho) L) * integral from R1 to R2 of r/w^2 dr
    dp = zeta rho u^2/2,     P = Q dp

With x = min(1, (d/d100)^2), the grade efficiency for each `swirl` is:

    uniform       n = 0    eta = x
    free_vortex   n = -1   eta = (1 - sqrt(1 - x (1 - k^4)))/(1 - k^2)
    solid_body    n = 1    eta = (1 - k^(2x))/(1 - k^2)
    mixed         n = 0    eta = 1 - exp(-(d/d100)^2), for dust that turbulence keeps spread

| Symbol | Meaning | Key or result |
|---|---|---|
| Q, rho, mu | Volume flow, density and viscosity of the gas | of the inlet |
| N | Number of alike cyclones that share the gas | `count` |
| R2 | Radius of the wall | half the `diameter` |
| R1, k | Radius of the hub, and R1/R2 | `hub_ratio` |
| r, Rm | Distance from the axis, and the mean of R1 and R2 | the geometry |
| L | Length of the swirling flow | `length` |
| u | Axial velocity | `gas_velocity` |
| w, n | Tangential velocity, and the exponent of its profile | `swirl` |
| alpha | Angle of the vanes to the axis | `vane_angle` |
| rho_p | Density of the particles | `particle_density`, or the materials' |
| d100, x | Smallest size that is always collected, and a shorthand | `d100` |
| eta | Share of the size d that is collected | over all sizes, `efficiency` |
| zeta, dp | Loss coefficient and loss of pressure | `loss_coefficient`, `pressure_drop` |
| P | Power of an ideal fan | `fan_power` |

A given `d100` holds for all components. With the geometry, `d100` is that for the dust's mean density, and each
component is cut by its own; give `particle_density` if they are locked in the same particles. The corner at d100 is
rounded within 2.5 % of that size. Liquid leaves with the gas.

The model assumes spheres in Stokes flow, and neither re-entrainment nor decay of the swirl, so it is
optimistic. Its efficiency rises with velocity without end, while that measured peaks near 12 m/s: above
that there is a warning, and an optimisation should limit `gas_velocity`. For the common kind, with a
tangential inlet, see the [reverse_flow_cyclone](reverse_flow_cyclone.md).

Source: Toptalov et al., Theor. Found. Chem. Technol. 57(4) (2023), doi:10.31857/S0040357123040139, equations
2, 6 and 7. The swirl profiles, the hub ratio and the pressure drop are not theirs, but assumed.
"""

from __future__ import annotations

import math

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, exp, log, sqrt, tan
from solidsheet.unit_models.core.base import Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Option, Result, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY, particle_density
from solidsheet.unit_models.separation.carrier_gas import check_gas
from solidsheet.unit_models.separation.components import by_component, stokes_shift
from solidsheet.unit_models.separation.rounding import at_most_one
from solidsheet.unit_models.separation.separator import EFFICIENCY, Separator, check_finest_class

_BEST_VELOCITY = 12.0  # m/s
_GEOMETRY = When("d100", False)


def drift_integral(swirl: str, hub_ratio: Value) -> Value:
    """The integral of r/w^2 from hub to wall, in units of (R2/w(Rm))^2."""
    middle = (1 + hub_ratio) / 2
    if swirl == "free_vortex":
        return (1 - hub_ratio**4) / (4 * middle**2)
    if swirl == "solid_body":
        return -log(hub_ratio) * middle**2
    return (1 - hub_ratio**2) / 2


def collected_share(swirl: str, relative_size: Value, hub_ratio: Value) -> Value:
    """The grade efficiency at d/d100."""
    if swirl == "mixed":
        return 1 - exp(-(relative_size**2))
    x = at_most_one(relative_size**2)
    if swirl == "free_vortex":
        return (1 - sqrt(1 - x * (1 - hub_ratio**4))) / (1 - hub_ratio**2)
    if swirl == "solid_body":
        return (1 - exp(2 * x * log(hub_ratio))) / (1 - hub_ratio**2)
    return x


def _too_fast(v: Numbers) -> str:
    cause = "where measured efficiency peaks, so the model overstates it"
    return f"the gas velocity, {show(v.gas_velocity, 'm/s')}, is above {_BEST_VELOCITY:g} m/s, {cause}"


@declare_process_block_class("Cyclone")
class CycloneData(Separator):
    OUTLETS = Ports(("dust", "gas"))
    PARAMETERS = (
        Option("swirl", ("uniform", "free_vortex", "solid_body", "mixed"), "Profile of the swirl", "uniform"),
        Input("hub_ratio", "", "Diameter of the hub over that of the wall", 0.5, above=0, below=1, illustrative=True),
        Input("d100", "m", "Smallest size that is always collected", None, above=0),
        Input("pressure_drop", "Pa", "Loss of pressure", 0.0, at_least=0, when=When("d100")),
        Input("length", "m", "Length of the swirling flow (or give d100)", above=0, when=_GEOMETRY),
        OneOf(
            Input("gas_velocity", "m/s", "Axial velocity between hub and wall", _BEST_VELOCITY, above=0),
            Input("diameter", "m", "Inner diameter of the wall", above=0),
            when=_GEOMETRY,
        ),
        Input("count", "", "Number of cyclones in parallel", 1.0, at_least=1, when=_GEOMETRY),
        Input(
            "vane_angle", "rad", "Angle of the vanes to the axis", "60 deg", above=0, below=math.pi / 2, when=_GEOMETRY
        ),
        Input(
            "loss_coefficient",
            "",
            "Pressure drop in axial velocity heads",
            10.0,
            at_least=0,
            illustrative=True,
            when=_GEOMETRY,
        ),
        PARTICLE_DENSITY,
    )
    RESULTS = (
        EFFICIENCY,
        Result("d100", "m", "Smallest size that is always collected"),
        Result("pressure_drop", "Pa", "Loss of pressure"),
        Result("fan_power", "W", "Pressure drop times the volume flow of gas"),
        Margin(
            "velocity_margin",
            "",
            "Share by which the gas is slower than where efficiency peaks",
            breach=_too_fast,
            code="model_limit",
        ),
    )

    @classmethod
    def grade_efficiency(cls, v: Scope, feed: Stream) -> np.ndarray:
        def curve(d100: Value) -> np.ndarray:
            return collected_share(v.swirl, feed.grid.diameters / d100, v.hub_ratio)

        flow = gas.volume_flow(feed)
        if "d100" in v.settings.inputs:
            efficiency = curve(v.d100)
        else:
            solid_density = particle_density(v, feed)
            cls._geometry(v, feed, flow, solid_density)
            efficiency = by_component(v, feed, v.d100, curve, stokes_shift(solid_density, gas.density(feed)))
        v.result("fan_power", v.pressure_drop * flow)
        return efficiency

    @staticmethod
    def _geometry(v: Scope, feed: Stream, flow: Value, solid_density: Value) -> None:
        opening = v.count * math.pi / 4 * (1 - v.hub_ratio**2)
        v.estimate("diameter", lambda: sqrt(flow / (opening * v.gas_velocity)))
        v.estimate("gas_velocity", lambda: flow / (opening * v.diameter**2))
        v.equation("continuity", opening * v.diameter**2 * v.gas_velocity, flow)
        v.result("velocity_margin", 1.01 - v.gas_velocity / _BEST_VELOCITY)
        density = gas.density(feed)
        drift = (solid_density - density) * v.length * v.gas_velocity * tan(v.vane_angle) ** 2
        ratio = sqrt(18 * gas.viscosity(feed) * drift_integral(v.swirl, v.hub_ratio) / drift)
        v.define("d100", ratio * v.diameter / 2)
        v.define("pressure_drop", v.loss_coefficient * density * v.gas_velocity**2 / 2, nominal=1.0)

    @classmethod
    def pressure_loss(cls, v: Scope) -> Value:
        return v.pressure_drop

    @classmethod
    def validate(cls, v: Numbers) -> None:
        check_gas(v, "inlet")

    @classmethod
    def check(cls, v: Numbers) -> None:
        check_finest_class(v, "d100")
