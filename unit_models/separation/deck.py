"""One deck of a screen, alone or in a stack. The names of its inputs and results begin with a `prefix`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.population.grid import SizeGrid
from solidsheet.population.statistics import mass_below
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, clip
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Declaration, Input, Margin, Option, Result, When
from solidsheet.unit_models.core.ranges import within
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.partition import CURVES, partition, partition_curve
from solidsheet.unit_models.laws.slurry import share_taken
from solidsheet.unit_models.separation import karra

__all__ = ["DECK", "check_mesh", "deck_results", "retained_share", "screened"]

_LOADS = 0.5, 2.0
_MOST_NEAR_SIZE = 0.6

_CURVE, _CUT_SIZE, *_SHAPE = partition_curve()
_GIVEN, _KARRA = When("curve", *CURVES), When("curve", "karra")
_RETAINED = Input("retained_liquor", "", "Liquid in the oversize per wet oversize, by mass", None, at_least=0, below=1)

DECK: tuple[Declaration, ...] = (
    replace(_CURVE, kind=(*CURVES, "karra")),
    replace(_CUT_SIZE, when=_GIVEN),
    *_SHAPE,
    replace(_RETAINED, when=_GIVEN),
    Input("aperture", "m", "Side of the mesh's square openings", above=0, when=_KARRA),
    Input("wire", "m", "Diameter of its wire", at_least=0, when=_KARRA),
    Input("slope", "rad", "Angle of the deck to the horizontal", "0 deg", at_least=0, below=math.pi / 2, when=_KARRA),
    Input("area", "m2", "Area of the deck", above=0, when=_KARRA),
    Input("bulk_density", "kg/m3", "Bulk density of the feed", above=0, when=_KARRA),
    Option("deck", range(1, karra.DEEPEST + 1), "Place from the top, if not 1 or that in the list", None, when=_KARRA),
    Input("wet_factor", "", "Multiplies the capacity: 1 dry, and 1.15 to 2.5 with sprays", 1.0, above=0, when=_KARRA),
    Input("cut_factor", "", "Multiplies the cut size, up to the aperture", 1.0, above=0, when=_KARRA),
    Input("sharpness", "", "The curve's a", karra.SHARPNESS, above=0, when=_KARRA),
    replace(_RETAINED, default=0.05, illustrative=True, when=_KARRA),
)


def deck_results(prefix: str = "", subject: str = "the deck") -> tuple[Result, ...]:
    """What a deck reports. Its warnings call it `subject`."""

    def off_load(v: Numbers) -> str:
        load = v[f"{prefix}load_ratio"]
        effect = "it needs more area" if load > _LOADS[1] else "at lighter loads it passes too much oversize"
        return f"{subject} carries {load:.3g} times its rated load, and Karra's model holds from 0.5 to 2; {effect}"

    def crowded(v: Numbers) -> str:
        found = f"{v[f'{prefix}near_size']:.0%} of the feed to {subject} is within a quarter of its opening"
        return f"{found}; Karra's model is for widely graded stone, and passes too little of such a feed"

    results = (
        Result("cut_size", "m", "Size of which half goes either way, bypass aside"),
        Result("liquid_split", "", "Share of the liquid that leaves with the oversize; with retained_liquor only"),
        Result("efficiency", "", "Share of the feed below the aperture that passes; this and the rest for karra only"),
        Result("load_ratio", "", "Undersize fed over the rated capacity, K"),
        Result("near_size", "", "Share of the feed within a quarter of the throughfall aperture"),
        Margin("load_margin", "", "Positive for a load_ratio of 0.5 to 2", breach=off_load, code="model_limit"),
        Margin("near_size_margin", "", "Share by which near_size is below 60 %", breach=crowded, code="model_limit"),
    )
    return tuple(replace(result, name=prefix + result.name) for result in results)


def retained_share(deck: Mapping[str, Value], grid: SizeGrid) -> np.ndarray:
    """T for each class, once the deck has a cut size."""
    return partition({**deck, "curve": "plitt"} if deck["curve"] == "karra" else deck, grid)


def screened(v: Scope, feed: Stream, prefix: str = "", place: int = 1) -> tuple[Stream, Stream]:
    """What stays on a deck, and what passes it. `place` is its position in a stack."""
    table = prefix.removesuffix(".")
    deck = v.table(table)
    loaded, wet = deck["curve"] == "karra", "retained_liquor" in deck and bool(feed.liquid)
    if loaded or wet:
        if place > karra.DEEPEST:
            raise InputError(f"only the top {karra.DEEPEST} decks can be under load or retain liquid", table)
        fed = v.define(f"{prefix}solids_fed", feed.solids_flow, "kg/s", "Solids in the feed")
    if loaded:
        deck["cut_size"] = _cut_under_load(v, deck | {"deck": deck["deck"] or place}, feed, fed, prefix)
    retained = retained_share(deck, feed.grid)
    coarse, fine = feed.share(solids=retained), feed.share(solids=1 - retained, liquid=1, gas=1)
    if loaded:
        fed_below, passed = (mass_below(s.grid, s.by_class, deck["aperture"], fed) for s in (feed, fine))
        fed_below = v.define(f"{prefix}undersize_fed", fed_below, "kg/s", "Solids fed that are below the aperture")
        v.result(f"{prefix}efficiency", passed / (fed_below + TRACE))
    if wet:
        wanted, available = fed * deck["retained_liquor"] / (1 - deck["retained_liquor"]), feed.liquid_flow
        split = coarse.solids_flow / (fed + TRACE) * share_taken(wanted, available, fed + available)
        split = v.define(f"{prefix}liquid_split", split, nominal=1.0)
        return coarse.but(liquid=feed.share(liquid=split).liquid), fine.but(liquid=feed.share(liquid=1 - split).liquid)
    return coarse, fine


def _cut_under_load(v: Scope, deck: Mapping[str, Value], feed: Stream, fed: Value, prefix: str) -> Value:
    opening = karra.throughfall(deck["aperture"], deck["wire"], deck["slope"])

    def below(multiple: float) -> Value:
        return mass_below(feed.grid, feed.by_class, multiple * opening, fed)

    def share(name: str, flow: Value, doc: str = "") -> Value:
        return clip(v.define(prefix + name, flow / (fed + TRACE), "", doc, nominal=1.0), 0.0, 1.0)

    undersize = share("undersize", below(1), "Share of the feed below the throughfall aperture")
    half_size = share("half_size", below(0.5), "Share of the feed below half the throughfall aperture")
    near_size = share("near_size", below(1.25) - below(0.75))
    flux = karra.rated_flux(opening, undersize, half_size, deck["deck"], deck["bulk_density"])
    load = v.define(f"{prefix}load_ratio", fed * undersize / (deck["area"] * deck["wet_factor"] * flux), nominal=1.0)
    v.result(f"{prefix}load_margin", within(load, *_LOADS))
    v.result(f"{prefix}near_size_margin", 1 - near_size / _MOST_NEAR_SIZE)
    cut_size = karra.cut_size(deck["cut_factor"] * opening, deck["aperture"], load, near_size)
    return v.define(f"{prefix}cut_size", cut_size)


def check_mesh(deck: Mapping[str, Value], prefix: str = "") -> None:
    """Raise InputError if a deck's openings are too small for Karra's model."""
    if deck["curve"] != "karra":
        return
    opening = karra.throughfall(deck["aperture"], deck["wire"], deck["slope"])
    if opening <= karra.FINEST:
        found = f"with this wire and slope it leaves an opening of {show(max(opening, 0.0), 'm')} as seen from above"
        cure = "for a finer mesh choose another curve, such as plitt"
        raise InputError(f"{found}, and Karra's model needs over 0.6 mm; {cure}", f"{prefix}aperture")
