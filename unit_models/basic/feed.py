"""A stream that enters the flowsheet.

Give the flows of any of `solids`, `liquid` and `gas` by component, as mass flows or in mol/s or Nm3/h. Moisture is
the solid component `water`. Solids need a `size`, which holds for all their components. By its `law`:

    normal          F(d) = Phi((d - mu)/sigma)
    log_normal      F(d) = Phi(ln(d/d_50)/ln(sigma_g))
    rosin_rammler   F(d) = 1 - exp(-((d - d_0)/d_s)^n), and 0 below d_0
    sieve           F is the running sum of the shares at the sieves, and straight between them
    one_size        all particles have the diameter d_1

| Symbol | Meaning | Key or result |
|---|---|---|
| F(d) | Share of the particles below the diameter d, by mass or by number | `size.basis` |
| Phi | Cumulative normal distribution | a function |
| mu, sigma | Mean and standard deviation | `size.mean`, `size.std` |
| d_50, sigma_g | Median and geometric standard deviation | `size.median`, `size.geometric_std` |
| d_0, d_s, n | Smallest diameter, scale and uniformity | `size.shift`, `size.scale`, `size.exponent` |
| sieves, shares | As lists or in a [file](../tables.md#sieve-analyses) | `size.edges`, `size.shares`, `size.file` |
| d_1 | The one diameter | `size.diameter` |

A class gets the rise of F between its edges. Shares by number become mass at the middle of each class. Particles of
`one_size` are divided between the two nearest classes so that both their mass and their number hold.

The end classes take what lies outside the grid. Over 0.1 % of that gives a warning, and over 2 % is refused. There
is also a warning if one of the first three laws puts over 70 % into one class. A normal law reaches below a
size of zero: where over 1 % does, in any unit, the warning is the grave `negative_sizes`.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.properties.stream import ATMOSPHERE, Stream
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Flows, Input, Option, named_grid
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.size_laws import check_inside, mass_fractions, size_law


@declare_process_block_class("Feed")
class FeedData(ParticleUnit):
    INLETS = Ports()
    PARAMETERS = (
        Flows("solids", "solid", "Flows of the particles' components"),
        Flows("liquid", "liquid", "Flows of the liquid's components, dissolved ones too"),
        Flows("gas", "gas", "Flows of the gas's components"),
        *size_law("size", "Size distribution of the solids", required=False),
        Option("grid", named_grid, "The grid that the solids are on", "main"),
        Input("temperature", "K", "Temperature", 293.15, at_least=100, at_most=4000),
        Input("pressure", "Pa", "Pressure", ATMOSPHERE, above=1),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        solids = v.table("solids")
        if bool(solids) != v.has("size.law"):
            raise InputError("is missing: solids need a size" if solids else "applies only to solids", "size")
        if not (solids or v.table("liquid") or v.table("gas")):
            raise InputError("has no flow; give solids, liquid or gas")
        fractions = mass_fractions(v.table("size"), v.grid) if solids else None
        flows = {name: fractions * flow for name, flow in solids.items()}
        v.outlet(
            "outlet",
            Stream(v.grid, v.materials, flows, v.table("liquid"), v.table("gas"), v.temperature, v.pressure),
        )

    @classmethod
    def validate(cls, v: Numbers) -> None:
        if v.has("size.law"):
            check_inside(v.table("size"), v.grid, "size")

    @classmethod
    def check(cls, v: Numbers) -> None:
        if v.has("size.law"):
            check_inside(v.table("size"), v.grid, "size", v.warn)
