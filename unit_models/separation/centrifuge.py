"""A sedimenting centrifuge, which parts a suspension into a thick underflow and a clear overflow.

Give the bowl, `underflow_solids`, and the `speed` (rating) or the `cut_size` (design).

    d_c^2 = 18 mu Q/((rho_p - rho) omega^2 E S),     Sigma = E S omega^2/g
    eta(d) = R + (1 - R) e(d)
    solids/(solids + liquid) in the underflow = X
    P = F (omega r2)^2

With x = min(1, (d/d_c)^2), by `bowl`:

    disc_stack   S = 2 pi N * integral from r1 to r2 of r^2 f'(r) dr     e = x,  f(r) = H (r/r2)^n
    tubular      S = pi (r2^2 - r1^2) L/ln(r2/r1)                        e = (1 - k^(2x))/(1 - k^2),  k = r1/r2

| Symbol | Meaning | Key or result |
|---|---|---|
| d_c, x | Smallest size that settles wholly, and a shorthand | `cut_size` |
| Q, F | Volume and mass flow of the suspension | of the inlet |
| rho | Density of the liquid | of the inlet |
| rho_p | Density of the particles | `particle_density`, or the materials' |
| mu | Viscosity of the liquid, which does not follow its temperature | `viscosity` |
| omega | Angular velocity, in rpm or rad/s | `speed` |
| S | The bowl's geometric factor, a volume | `bowl` |
| E | Share of the theoretical S that is reached | `effectiveness` |
| Sigma, g | Area of the settler that does the same under a gravity of 9.81 m/s2 | `sigma` |
| e, eta | Shares of the size d that settle, and that leave in the underflow | over all sizes, `efficiency` |
| R | Share of the liquid that leaves in the underflow | `liquid_split` |
| X | Mass fraction of solids in the underflow | `underflow_solids` |
| P | Power to bring the feed up to speed | `power` |
| r1, r2, k | Inner and outer radius, and their ratio | `inner_radius`, `outer_radius` |
| N | Number of gaps between discs | `gaps` |
| f(r), H, n | Shape of a disc at the radius r; a cone by default | `disc_height`, `disc_exponent` |
| L | Length of a tubular bowl | `length` |

This is sigma theory: Stokes settling in a dilute liquid that turns with the bowl and flows evenly. Real machines do
worse, which E allows for, and a feed of over 5 % solids by volume gives a warning. The power leaves out friction and
does not warm the streams. The corner at d_c is rounded within 2.5 % of that size. Any gas leaves with the overflow.
`cut_size` is that for the feed's mean density, and each component is cut by its own; give `particle_density` if they
are locked in the same particles.

Sources: Kafarov and Glebov (1991), eqs. 4.91 and 4.92; the disc shape is that of Ibyatov and Akhmadiev,
Theor. Found. Chem. Technol. 57(4) (2023).
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.solver.functions import Value, exp, log, sqrt
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Option, Result, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.fluidization import GRAVITY
from solidsheet.unit_models.laws.settling import disc_stack_sigma, tubular_sigma
from solidsheet.unit_models.separation.components import by_component, stokes_shift
from solidsheet.unit_models.separation.rounding import at_most_one
from solidsheet.unit_models.separation.separator import check_below
from solidsheet.unit_models.separation.thickening import THICKENING, THICKENING_RESULTS, Thickener

_DISCS = When("bowl", "disc_stack")


def _hindered(v: Numbers) -> str:
    fraction = Thickener.solids_fraction(v)
    return f"the feed is {fraction:.0%} solids by volume; they hinder each other, which the model leaves out"


@declare_process_block_class("Centrifuge")
class CentrifugeData(Thickener):
    PARAMETERS = (
        Option("bowl", ("disc_stack", "tubular"), "The kind of machine", "disc_stack"),
        OneOf(
            Input("speed", "rad/s", "Angular velocity of the bowl", above=0),
            Input("cut_size", "m", "Smallest size that settles wholly", above=0),
        ),
        Input("inner_radius", "m", "Of the discs, or of the liquid's surface", above=0),
        Input("outer_radius", "m", "Of the discs, or of the wall", above=0),
        Input("gaps", "", "Number of gaps between discs", at_least=1, when=_DISCS),
        Input("disc_height", "m", "From a disc's apex to its rim; at 45 degrees, its radius", above=0, when=_DISCS),
        Input("disc_exponent", "", "1 for a cone, 2 for a paraboloid", 1.0, above=0, when=_DISCS),
        Input("length", "m", "Length of the bowl", above=0, when=When("bowl", "tubular")),
        Input("effectiveness", "", "Share of the theoretical sigma that is reached", 1.0, above=0, at_most=1),
        *THICKENING,
    )
    RESULTS = (
        *THICKENING_RESULTS,
        Result("sigma", "m2", "Area of the gravity settler that does the same"),
        Result("power", "W", "Power to bring the feed up to speed"),
        Margin(
            "dilution_margin",
            "",
            "Share by which the feed is thinner than 5 % by volume",
            breach=_hindered,
            code="model_limit",
        ),
    )

    @classmethod
    def settled(cls, v: Scope, solid_density: Value, density: Value) -> np.ndarray:
        inner, outer = v.inner_radius, v.outer_radius
        if v.bowl == "tubular":
            bowl_factor = v.effectiveness * tubular_sigma(v.length, inner, outer)
        else:
            bowl_factor = v.effectiveness * disc_stack_sigma(v.gaps, inner, outer, v.disc_height, v.disc_exponent)
        flow = v.liquid_volume + v.solids_volume
        load = 18 * v.viscosity * flow / ((solid_density - density) * bowl_factor)
        v.estimate("cut_size", lambda: sqrt(load) / v.speed)
        v.estimate("speed", lambda: sqrt(load) / v.cut_size)
        v.equation("cut", (v.cut_size * v.speed) ** 2, load)
        v.result("sigma", bowl_factor * v.speed**2 / GRAVITY)
        v.result("power", (v.inlet.solids_flow + v.inlet.liquid_flow) * (v.speed * outer) ** 2)
        v.result("dilution_margin", 1 - cls.solids_fraction(v) / 0.05)

        def curve(cut_size: Value) -> np.ndarray:
            x, ratio = at_most_one((v.inlet.grid.diameters / cut_size) ** 2), inner / outer
            return x if v.bowl == "disc_stack" else (1 - exp(x * (2 * log(ratio)))) / (1 - ratio**2)

        return by_component(v, v.inlet, v.cut_size, curve, stokes_shift(solid_density, density))

    @classmethod
    def validate(cls, v: Numbers) -> None:
        super().validate(v)
        check_below(v.values, "inner_radius", v.outer_radius, "outer_radius")
