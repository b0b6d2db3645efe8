"""A stack of screens. List the `decks` from the top down, each with the keys of a [screen](screen.md).

There is one outlet for what stays on each deck, and a last one for what passes them all, with any liquid
and gas. For each size class:

    outlet_k = T_k (1 - T_1) ... (1 - T_(k-1)) feed
    last outlet = (1 - T_1) ... (1 - T_n) feed

| Symbol | Meaning | Key or result |
|---|---|---|
| feed, outlet_k | Mass flows of the class | of the inlet and of outlet k |
| T_k | Partition curve of deck k, with its bypass | `decks.N.curve` |
| n | Number of decks | `decks` |

The path of a deck's input has its number: `units.NAME.decks.2.cut_size`. A deck that is coarser than the one above
it gives a warning.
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
from solidsheet.unit_models.laws.partition import partition, partition_curve


@declare_process_block_class("MultiDeckScreen")
class MultiDeckScreenData(ParticleUnit):
    OUTLETS = Ports(numbered=True)
    PARAMETERS = (Records("decks", partition_curve(), "The decks, coarsest first", at_least=1),)
    RESULTS = (
        Result("oversize_share", "", "Share of the solids that stays on the top deck"),
        Result("undersize_share", "", "Share of the solids that passes all decks"),
    )
    NEEDS_SOLIDS = ("inlet",)

    @classmethod
    def equations(cls, v: Scope) -> None:
        feed, decks, (*overs, under) = v.inlet, v.records("decks"), v.settings.outlets
        if len(overs) != len(decks):
            cause = f"needs {len(decks) + 1} streams, one for each deck and one for the fines, not {len(overs) + 1}"
            raise InputError(cause, "outlets")
        reaching = np.ones(len(feed.grid))
        for role, deck in zip(overs, decks, strict=True):
            retained = partition(deck, feed.grid)
            v.outlet(role, feed.share(solids=reaching * retained))
            reaching = reaching * (1 - retained)
        v.outlet(under, feed.share(solids=reaching, liquid=1, gas=1))
        for name, role in (("oversize_share", overs[0]), ("undersize_share", under)):
            v.result(name, v.outlets[role].solids_flow / (feed.solids_flow + TRACE))

    @classmethod
    def check(cls, v: Numbers) -> None:
        for number, (upper, lower) in enumerate(pairwise(v.records("decks")), 2):
            if lower["cut_size"] > upper["cut_size"]:
                v.warn(
                    f"deck {number} is coarser than the deck above it; decks are listed from the top down", "reversed"
                )

    @classmethod
    def profiles(cls, v: Numbers) -> dict[str, dict[str, np.ndarray]]:
        grid = v.inlet.grid
        curves = {f"deck {k} []": partition(deck, grid) for k, deck in enumerate(v.records("decks"), 1)}
        return {"partition": {"size [m]": grid.diameters, **curves}}
