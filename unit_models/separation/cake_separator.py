"""A filter or a filtering centrifuge, which parts a slurry into a wet cake and its liquor.

The cake takes the solids, but for a loss of every size, and holds some liquor. A stream at the inlet `wash` takes
the place of some of that liquor:

    S = (1 - s) S_in,     L/(S + L) = w,     R = L/L_in
    n = W/L,     the slurry's liquor left in the cake = L exp(-n)

| Symbol | Meaning | Key or result |
|---|---|---|
| S_in, S | Mass flows of solids | of the inlets and the cake |
| s | Share of the solids that passes with the liquor | `solids_loss` |
| L_in, L | Mass flows of liquid | of the slurry and the cake |
| w | Liquor per wet cake | `retained_liquor` |
| R | Share of the slurry's liquor that the cake holds before washing | `liquid_split` |
| W | Mass flow of liquid | of the wash |
| n | Wash ratio | `wash_ratio` |

The liquor in the cake has the composition of the rest, so it carries dissolved impurities into the product. The
spent wash joins the outlet `liquor`. Washing is as in one mixed volume, which is cautious: a good cake does better.
Nothing dissolves or crystallizes, all outlets have the temperature of the mixed inlets, and gas leaves with the
liquor. If the slurry has less liquor than the cake would hold, none drains and there is a warning.

`retained_liquor` is a measured or assumed figure. It does not depend on the size of the particles here.

Source: the separator of the recrystallization schemes of Nosov and co-workers.
"""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.properties.stream import TRACE, added
from solidsheet.solver.functions import tanh
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.parameters import Input, Margin, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.mixture import mixed
from solidsheet.unit_models.laws.slurry import share_taken


@declare_process_block_class("CakeSeparator")
class CakeSeparatorData(ParticleUnit):
    INLETS = Ports(("slurry",), ("wash",))
    OUTLETS = Ports(("cake", "liquor"))
    PARAMETERS = (
        Input("retained_liquor", "", "Liquor in the cake per wet cake, by mass", at_least=0, below=1),
        Input("solids_loss", "", "Share of the solids that passes with the liquor", None, at_least=0, at_most=1),
    )
    RESULTS = (
        Result("liquid_split", "", "Share of the slurry's liquor that stays in the cake before washing"),
        Result("wash_ratio", "", "Wash liquid per retained liquor, n; with a wash only"),
        Margin(
            "drainage_margin",
            "",
            "Share of the liquor that drains, less 0.1 %",
            code="no_effect",
            breach=lambda v: "the slurry has no more liquor than the cake retains, so none drains",
        ),
    )

    @classmethod
    def equations(cls, v: Scope) -> None:
        slurry, washed = v.inlets["slurry"], "wash" in v.inlets
        whole = mixed(v, list(v.inlets.values())) if washed else slurry
        loss = v.solids_loss if v.has("solids_loss") else None
        solids = whole.share(solids=1 if loss is None else 1 - loss)
        caught = v.define("caught", solids.solids_flow, "kg/s", "Solids in the cake")
        wanted, available = caught * v.retained_liquor / (1 - v.retained_liquor), slurry.liquid_flow
        split = v.define("liquid_split", share_taken(wanted, available, caught + available), nominal=1.0)
        v.result("drainage_margin", 0.999 - split)
        shares = {"slurry": split}
        if washed:
            wash, held = v.inlets["wash"].liquid_flow, split * available
            trace = 1e-12 * (wash + available) + TRACE
            v.result("wash_ratio", wash / (held + trace))
            half = tanh(v.wash_ratio / 2)
            displaced = 2 * half / (1 + half)  # 1 - exp(-n)
            shares = {"slurry": split * (1 - displaced), "wash": displaced * held / (wash + trace)}
        retained = added(v.inlets[role].share(liquid=share).liquid for role, share in shares.items())
        drained = added(v.inlets[role].share(liquid=1 - share).liquid for role, share in shares.items())
        v.outlet("cake", solids.but(liquid=retained))
        v.outlet("liquor", whole.share(solids=loss, gas=1).but(liquid=drained))
