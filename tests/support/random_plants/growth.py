"""Grows a flowsheet unit by unit from its open streams, and then closes recycles."""

import copy
from random import Random

from random_plants.sketch import Sketch, mixed, written
from random_plants.units import GROWERS

#: These fit any stream, so they would crowd out the others.
_COMMON = ("feed", "product", "mixer", "splitter", "heater", "heat_exchanger", "regrid")
_RESIZING = ("crusher", "ball_mill", "breakage_test", "granulator", "crystallizer", "dissolver")


def grow(number):
    """The sketch of a plant. Its first unit's type goes round with the number."""
    p, kinds = Sketch(Random(number)), sorted(GROWERS)
    GROWERS[kinds[number % len(kinds)]](p)
    for _ in range(p.pick(0, 1, 1, 2, 2, 3, 3, 4, 5)):
        p = _extended(p, kinds)
    for _ in range(p.pick(0, 0, 1, 1, 1, 2, 2, 3)):
        _recycle(p)
    return p


def _extended(p, kinds):
    """The sketch with one more unit, of a type that takes one of its open streams."""
    for _ in range(40):
        kind = p.pick(*p.likely) if p.likely and p.chance(0.5) else p.pick(*kinds)
        if kind not in _COMMON or p.chance(0.4):
            trial = copy.deepcopy(p, {id(p.random): p.random})
            trial.likely = ()
            GROWERS[kind](trial)
            if set(p.open) - set(trial.open):
                return trial
    return p


def _can_join(back, ahead):
    """Whether a stream brings nothing that the unit which takes the other was not meant for."""
    solids = not back.solids or (back.grid == ahead.grid and ("water" in ahead.solids or "water" not in back.solids))
    fluids = set(back.liquid) <= set(ahead.liquid) and bool(back.gas) == bool(ahead.gas)
    return solids and fluids and back.phases <= ahead.phases and back.mass() < 5 * ahead.mass()


def _resizes(p, back, ahead):
    """Whether a unit on the way from one stream to the other changes sizes. If none does, a closed loop fills up."""
    way = {name for name in back.upstream if name == ahead.name or ahead.name in p.flows[name].upstream}
    return any(table["type"] in _RESIZING and way & set(_inlets(table).values()) for table in p.units.values())


def _recycle(p):
    """Lead an open stream, or a share of it, back to a stream that it comes from."""
    pairs = [
        (p.flows[name], p.flows[other])
        for name in p.open
        for other in sorted(p.flows[name].upstream)
        if _can_join(p.flows[name], p.flows[other])
    ]
    if not pairs:
        return
    back, ahead = p.pick(*pairs)
    rivals = [name for name in p.open if name != back.name and p.flows[name].phases >= back.phases]
    if not (back.returnable and rivals and p.chance(0.9 if _resizes(p, back, ahead) else 0.15)):
        share = p.pick(p.between(0.1, 0.6), p.between(0.1, 0.6), p.between(0.6, 0.97))
        parts = [back.share(x, x, x, returnable=False) for x in (share, 1 - share)]
        levers = [("fraction.1", "1:total_flow")]
        back = p.unit("splitter", back, parts, levers, fraction=[written(share)])["1"]
    taker = next(table for table in p.units.values() if ahead.name in _inlets(table).values())
    joined = p.unit("mixer", [ahead, back], mixed(ahead, back)).name
    p.open.remove(joined)
    role = next(role for role, name in _inlets(taker).items() if name == ahead.name)
    taker.get("inlets", taker)[role] = joined
    p.recycles += 1


def _inlets(table):
    """A unit's inlets, by their key or index."""
    inlets = table.get("inlets") or {"inlet": table["inlet"]}
    return dict(enumerate(inlets)) if isinstance(inlets, list) else inlets
