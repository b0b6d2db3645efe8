"""A stack of screens. List the `decks` from the top down, each with the keys of a [screen](screen.md).

There is one outlet for what stays on each deck, and a last one for what passes them all, with any gas and
the liquid that the decks do not retain. For each size class:

    outlet_k = T_k (1 - T_1) ... (1 - T_(k-1)) feed
    last outlet = (1 - T_1) ... (1 - T_n) feed

| Symbol | Meaning | Key or result |
|---|---|---|
| feed, outlet_k | Mass flows of the class | of the inlet and of outlet k |
| T_k | Partition curve of deck k, with its bypass | `decks.N.curve` |
| n | Number of decks | `decks` |

A `karra` deck is loaded with what passes the one above it, and its place in the list is its `deck`. The path of a
deck's input or result has its number: `units.NAME.decks.2.cut_size`. A deck that is coarser than the one above it gives
a warning.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.errors import InputError
from solidsheet.properties.stream import TRACE
from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Records, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.separation.deck import DECK, check_mesh, deck_results, retained_share, screened
from solidsheet.unit_models.separation.karra import DEEPEST


@declare_process_block_class("MultiDeckScreen")
class MultiDeckScreenData(ParticleUnit):
    OUTLETS = Ports(numbered=True)
    PARAMETERS = (Records("decks", DECK, "The decks, coarsest first", at_least=1),)
    RESULTS = (
        Result("oversize_share", "", "Share of the solids that stays on the top deck"),
        Result("undersize_share", "", "Share of the solids that passes all decks"),
        *(result for k in range(1, DEEPEST + 1) for result in deck_results(f"decks.{k}.", f"deck {k}")),
    )
    NEEDS_SOLIDS = ("inlet",)

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed, decks, (*overs, under) = v.inlet, v.records("decks"), v.settings.outlets
        if len(overs) != len(decks):
            cause = f"needs {len(decks) + 1} streams, one for each deck and one for the fines, not {len(overs) + 1}"
            raise InputError(cause, "outlets")
        reaching = feed
        for number, role in enumerate(overs, 1):
            retained, reaching = screened(v, reaching, f"decks.{number}.", number)
            v.outlet(role, retained)
        v.outlet(under, reaching)
        for name, role in (("oversize_share", overs[0]), ("undersize_share", under)):
            v.result(name, v.outlets[role].solids_flow / (feed.solids_flow + TRACE))

    @classmethod
    def validate(cls, v: Numbers) -> None:
        for number, deck in enumerate(v.records("decks"), 1):
            check_mesh(deck, f"decks.{number}.")

    @classmethod
    def check(cls, v: Numbers) -> None:
        sizes = [deck["aperture" if "aperture" in deck else "cut_size"] for deck in v.records("decks")]
        for number, (upper, lower) in enumerate(pairwise(sizes), 2):
            if lower > upper:
                v.warn(f"deck {number} is coarser than the deck above it; list the decks from the top down", "reversed")

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        grid = v.inlet.grid
        curves = {f"deck {k} []": retained_share(deck, grid) for k, deck in enumerate(v.records("decks"), 1)}
        return {"partition": {"size [m]": grid.diameters, **curves}}
