"""A screen with a partition curve T(d), whose cut size is given or follows from the mesh, the area and the load.

    coarse_i = T(d_i) feed_i,     fine_i = feed_i - coarse_i

With r = d/d_c, by `curve`:

    plitt              T = 1 - exp(-0.693 r^a)
    molerus_hoffmann   T = 1/(1 + r^-2 exp(a (1 - r^2)))
    teipel_hennig      T = 1 - (1 + 3 r^((r + a) b))^(-1/2)
    whiten             T = (exp(a r) - 1)/(exp(a r) + exp(a) - 2)
    probability        T = Phi((d - d_c)/sigma)
    ideal              T = 0 below d_c and 1 above; not smooth, so not for optimising the cut
    karra              as plitt, with d_c from the load, as below

A bypass turns any of them into c + (1 - c) T. An ideal cut divides the class that it falls in by width.

Only `karra` depends on the load. It is for a vibrating deck of woven wire. With lengths in mm and F in t/h:

    t = (h + w) cos(theta) - w
    A = 12.13 t^0.32 - 10.3, or 0.34 t + 14.41 above t = 51
    B = min(1.6 - 1.2 q, 4.275 - 4.25 q),     q = 1 - P(t)
    C = 0.7 + 1.2 x - 0.9 x^2 + 2.6 x^3,     x = P(t/2)
    K = F P(t)/(S A B C (1.1 - 0.1 n) E rho_b/1600)
    d_c = min(0.975 k t (1 - z)^0.511 K^-0.148, h),     z = P(1.25 t) - P(0.75 t)

| Symbol | Meaning | Key or result |
|---|---|---|
| feed_i, coarse_i, fine_i | Mass flows of size class i | of the inlet and the outlets |
| d_i | Diameter at the middle of that class | the grid |
| T | Share of a size that leaves as coarse | `curve` |
| d_c, r | Size of which half goes either way, and d over it | `cut_size` |
| a, b | Sharpness of the cut | `sharpness`, `second_sharpness` |
| sigma | Spread of the cut | `std` |
| Phi | Cumulative normal distribution | a function |
| c | Share of all sizes that goes to coarse | `bypass` |
| h, w, t | Aperture, diameter of the wire, and the opening as seen from above | `aperture`, `wire` |
| theta, S, n | Slope and area of the deck, and its place from the top | `slope`, `area`, `deck` |
| F, P(x) | Flow of solids onto the deck, and their share below the size x | of the inlet |
| rho_b | Their bulk density, in kg/m3 | `bulk_density` |
| A, B, C | Basic capacity in t/(h m2), and its factors for oversize and for fines | defined above |
| E | Factor for sprays; 1.15 to 2.5 is assumed to be usual | `wet_factor` |
| K | Undersize fed over the rated capacity | `load_ratio` |
| z | Share of the feed that is near the opening's size | `near_size` |
| k | Factor to fit to a survey | `cut_factor` |

`efficiency` is the share of the feed below h that passes. The cubic C is within 4 % of Karra's four branches, the limit
of d_c to h is added, and all corners are rounded. An opening t of 0.6 mm or less is refused, since A vanishes there.
The model is for crushed stone. K outside 0.5 to 2 gives a warning, and so does z above 0.6; both limits are assumed.

On a wet screen the oversize holds liquid up to `retained_liquor`, but is never wetter than the feed. The rest of the
liquid, and any gas, leave with the fines. A `karra` deck always divides its liquid so, and any other only if it has
that key. Add spray water with a [mixer](mixer.md), and give `wet_factor`: liquid alone changes neither the capacity nor
T.

Sources: Plitt, CIM Bull. 64 (1971) 42; Molerus and Hoffmann, Chem. Ing. Tech. 41 (1969) 340; Hennig and
Teipel, Chem. Ing. Tech. 88 (2016) 911; Napier-Munn et al., Mineral Comminution Circuits (1996); Radichkov
et al., Chem. Eng. Process. 45 (2006) 826; Karra, CIM Bull. 72 (1979) 167, after King, Modeling and Simulation of
Mineral Processing Systems (2001).
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.properties.stream import TRACE
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.separation.deck import DECK, check_mesh, deck_results, screened


@declare_process_block_class("Screen")
class ScreenData(ParticleUnit):
    OUTLETS = Ports(("coarse", "fine"))
    PARAMETERS = DECK
    RESULTS = (Result("coarse_share", "", "Share of the solids that leaves as coarse"), *deck_results())
    NEEDS_SOLIDS = ("inlet",)

    @classmethod
    def equations(cls, v: Scope) -> None:
        coarse, fine = screened(v, v.inlet)
        coarse = v.outlet("coarse", coarse)
        v.outlet("fine", fine)
        v.result("coarse_share", coarse.solids_flow / (v.inlet.solids_flow + TRACE))

    @classmethod
    def validate(cls, v: Numbers) -> None:
        check_mesh(v.table())
