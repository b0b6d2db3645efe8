"""A continuous gravity settler, which parts a suspension into a thick underflow and a clear overflow.

Give `underflow_solids`, and the `area` (rating) or the `cut_size` (design). The cut size is the smallest that
settles wholly, since it sinks as fast as the overflow rises:

    A w(d_c) = (1 - R) Q,     w(d) = w_0(d) h(phi)
    eta(d) = R + (1 - R) min(1, w(d)/w(d_c))      an ideal basin, whose underflow's liquid takes its fines along
    solids/(solids + liquid) in the underflow = X
    Re = rho w_0 d/mu = Ar/(18 + k sqrt(Ar)),     Ar = g d^3 rho (rho_p - rho)/mu^2

By the law `hindered`, h is:

    richardson_zaki   (1 - phi)^m, with Rowe's m = 2.35 + 2.35/(1 + 0.175 Re^0.75); any Reynolds number
    local_voidage     (1 - 1.14 phi)^2; Re above 500
    dilute            1/(1 + 1.3 phi^(1/3)); creeping flow
    cell_model        (3 - 4.5 phi^(1/3) + 4.5 phi^(5/3) - 3 phi^2)/(3 + 2 phi^(5/3)); creeping flow
    porous_medium     (2 - 3 phi)^2/(4 + 3 phi + 3 sqrt(8 phi - 3 phi^2)); creeping flow
    none              1

| Symbol | Meaning | Key or result |
|---|---|---|
| A | Surface of the basin | `area` |
| d_c | Smallest size that settles wholly | `cut_size` |
| Q, rho | Volume flow and density of the liquid | of the inlet |
| R | Share of the liquid that leaves in the underflow | `liquid_split` |
| X | Mass fraction of solids in the underflow | `underflow_solids` |
| eta | Share of the size d that leaves in the underflow | over all sizes, `efficiency` |
| w | Settling velocity in the suspension | at the cut size, `rise_velocity` |
| w_0, Re, Ar | Terminal velocity of a lone sphere, and its Reynolds and Archimedes numbers | defined above |
| k | 0.591 (haider_levenspiel) or 0.61 (todes) | `terminal_velocity` |
| h, m | Hindrance, and its exponent | `hindered` |
| phi | Volume fraction of solids in the feed | `feed_fraction` |
| rho_p | Density of the particles | `particle_density`, or the materials' |
| mu | Viscosity of the liquid, which does not follow its temperature | `viscosity` |
| g | Gravity | 9.81 m/s2 |

The laws differ by a factor of two at phi = 0.1, and none holds above 0.56. There is a warning if the law does not
suit the cut size's Re. The corner of min(1, x) is rounded from x = 0.95 to 1.05. `cut_size` is that for the feed's mean
density, and each component settles by its own; give `particle_density` if they are locked in the same particles. Any
gas leaves with the overflow. The area is that for clarification: flocculation and the area needed to compress the
sludge are not modelled.

Sources: Kafarov and Glebov (1991), eqs. 4.60-4.66 and 4.81-4.86; Trushin et al., Theor. Found. Chem. Technol.
57(4) (2023); Rowe, Chem. Eng. Sci. 42 (1987) 2795.
"""

from __future__ import annotations

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.solver.functions import Value, clip
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Option, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws import settling
from solidsheet.unit_models.laws.density import particle_density
from solidsheet.unit_models.laws.fluidization import TERMINAL_VELOCITY, reynolds, rowe_exponent
from solidsheet.unit_models.separation.components import by_density, excess_density, has_several_densities
from solidsheet.unit_models.separation.rounding import at_most_one
from solidsheet.unit_models.separation.thickening import THICKENING, THICKENING_RESULTS, Thickener

_CREEPING = {"dilute": settling.dilute, "cell_model": settling.cell_model, "porous_medium": settling.porous_medium}
_LAWS = {**_CREEPING, "local_voidage": settling.local_voidage, "none": lambda phi: 1.0}
#: The volume fraction of solids beyond which no law holds.
_PACKED = 0.56


@declare_process_block_class("Settler")
class SettlerData(Thickener):
    PARAMETERS = (
        OneOf(
            Input("area", "m2", "Surface of the basin", above=0),
            Input("cut_size", "m", "Smallest size that settles wholly", above=0),
        ),
        Option("terminal_velocity", tuple(TERMINAL_VELOCITY), "Law for a lone particle", "haider_levenspiel"),
        Option("hindered", ("richardson_zaki", *_LAWS), "Law for a suspension", "richardson_zaki"),
        *THICKENING,
    )
    RESULTS = (
        *THICKENING_RESULTS,
        Result("rise_velocity", "m/s", "Overflow per area"),
        Result("feed_fraction", "", "Volume fraction of solids in the feed, phi"),
        Margin(
            "dilution_margin",
            "",
            "Share by which the feed is thinner than a packed bed",
            code="model_limit",
            breach=lambda v: f"the feed is {v.feed_fraction:.0%} solids by volume, too thick for any settling law",
        ),
    )

    @classmethod
    def settled(cls, v: Scope, solid_density: Value, density: Value) -> np.ndarray:
        fraction = v.define("feed_fraction", cls.solids_fraction(v), nominal=1e-3)
        v.result("dilution_margin", 1 - fraction / _PACKED)
        phi = clip(fraction, 1e-15, _PACKED)  # some laws have an infinite slope at zero

        def velocity(d: Value, own_density: Value = solid_density) -> Value:
            alone = TERMINAL_VELOCITY[v.terminal_velocity](d, own_density, density, v.viscosity)
            if v.hindered in _LAWS:
                return alone * _LAWS[v.hindered](phi)
            return alone * settling.power_law(phi, rowe_exponent(reynolds(d, alone, density, v.viscosity)))

        overflow = v.liquid_volume * (clip(1 - v.liquid_split, 0.0, 2.0) + 1e-9)

        def log_excess(log_size: float) -> float:
            return np.log(v.area * velocity(np.exp(log_size)) / overflow)

        v.estimate("cut_size", lambda: np.exp(root_between(log_excess, -50.0, 15.0)))
        rise = v.define("rise_velocity", velocity(v.cut_size))
        v.estimate("area", lambda: overflow / rise)
        v.equation("clarification", v.area * rise, overflow)

        def row(_: str, own_density: Value) -> np.ndarray:
            return at_most_one(velocity(v.inlet.grid.diameters, density + excess_density(own_density, density)) / rise)

        return by_density(v, v.inlet, row) if has_several_densities(v, v.inlet) else row("", solid_density)

    @classmethod
    def check(cls, v: Numbers) -> None:
        super().check(v)
        fluid = v.liquid_density, v.viscosity
        alone = TERMINAL_VELOCITY[v.terminal_velocity](v.cut_size, particle_density(v, v.inlet), *fluid)
        number = reynolds(v.cut_size, alone, *fluid)
        if (v.hindered in _CREEPING and number > 2) or (v.hindered == "local_voidage" and number < 500):
            v.warn(
                f"the law {v.hindered} does not hold at the cut size's Re of {number:.3g}; use richardson_zaki",
                "model_limit",
            )
