"""Growers for the units of `unit_models/basic`."""

from random_plants import feeds
from random_plants.sketch import mixed, written
from random_plants.units.common import grower, take_any


@grower
def feed(p):
    """A second feed joins a stream."""
    s = take_any(p)
    other = s.share(*[p.spread(0.1, 2)] * 3, temperature=p.between(10, 90))
    if not s.gas and p.chance(0.4):
        other = feeds.water(p, s.mass() * p.spread(0.5, 8))
    other = p.feed(other, shut=0.3)
    p.unit("mixer", [s, other], mixed(s, other))


@grower
def product(p):
    p.unit("product", take_any(p), {})


@grower
def mixer(p):
    s = take_any(p)

    def fits(other):
        return bool(other.gas) == bool(s.gas) and (not (s.solids and other.solids) or other.grid == s.grid)

    other = p.take(fits, lambda: p.feed(s.share(*[p.spread(0.2, 2)] * 3, temperature=p.between(10, 90))))
    p.unit("mixer", [s, other], mixed(s, other))


@grower
def splitter(p):
    s, count = take_any(p), p.pick(2, 2, 3)
    shares = [p.between(0.1, 0.9) / (count - 1) for _ in range(count - 1)]
    outlets = [s.share(x, x, x, returnable=True) for x in (*shares, 1 - sum(shares))]
    if p.chance(0.2):
        shares = [p.pick(0, 1), 0][: count - 1]
    keys = p.pick(*[{"fraction": [written(x) for x in shares]}] * 3, {"flow": [p.rate(x * s.mass()) for x in shares]})
    p.unit("splitter", s, outlets, [("fraction.1", "1:total_flow")], **keys)


@grower
def regrid(p):
    s = p.take(lambda s: s.solids, lambda: p.feed(feeds.powder(p)))
    grid = p.new_grid(p.ranges[s.grid][1] * p.between(0.8, 1.4))
    p.unit("regrid", s, s.but(grid=grid), grid=grid, keep_number=p.chance(0.6))


@grower
def bunker(p):
    s, seconds = take_any(p), p.spread(60, 30000)
    flow = s.mass("solids", "liquid") or s.mass() or p.scale
    keys = p.maybe(0.4, discharge=p.rate(flow * p.spread(0.8, 4)))
    keys |= p.maybe(0.5, capacity=written(flow * seconds * p.spread(0.8, 3), "kg"))
    levers = [("discharge", "stored_mass")] if "discharge" in keys else [("holdup", "residence_time")]
    p.unit("bunker", s, s.but(), levers, holdup=written(flow * seconds, "kg"), **keys)


@grower
def delay(p):
    s, keys = take_any(p), {"residence_time": written(p.spread(2, 3600), "s"), "cells": p.pick(1, 2, 5, 10)}
    p.unit("delay", s, s.but(), [("residence_time", "holdup")], **keys)
