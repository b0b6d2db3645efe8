"""Products that meet the P80 of Bond's law and keep a trace of their feed: the short-cut, and the bimodal product."""

from __future__ import annotations

import math

import numpy as np

from solidsheet.data.quantities import show
from solidsheet.population import statistics
from solidsheet.population.grid import SizeGrid
from solidsheet.population.transfer import transferred
from solidsheet.properties.stream import TRACE
from solidsheet.solver.functions import Value, clip, exp, log, smooth_max, stack, total, where_less
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Margin
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.comminution import bond_energy

__all__ = ["REDUCTION_MARGIN", "bimodal", "fine_grinding_factor", "most_passes", "reduction", "short_cut"]

_HALVING = 2 ** (1 / 3)  # of the diameter
_ROUNDING = 0.01  # of a pass


def _coarser_d80(v: Numbers) -> str:
    sizes = f"its P80 is {show(v.product_d80, 'm')}, and the feed's F80 only {show(v.feed_d80, 'm')}"
    return f"the product asked for is coarser than the feed: {sizes}; lower product_d80"


REDUCTION_MARGIN = Margin("reduction_margin", "", "1 - P80/F80 (bond, with product_d80)", breach=_coarser_d80)


def reduction(v: Scope, size_ratio: Value) -> Value:
    """1 - product's size/feed's size. Without a feed it is 1, since any product will do."""
    return 1 - size_ratio * v.throughput / (v.throughput + 1e6 * TRACE)


def fine_grinding_factor(product_d80: Value) -> Value:
    """What Bond multiplies the work index by: (P80 + 10.3)/(1.145 P80) in micrometres, but at least 1."""
    return smooth_max((product_d80 + 10.3e-6) / (1.145 * product_d80), 1.0, 1e-4)


def short_cut(v: Scope, loaded: Value) -> dict[str, Value]:
    """A mill's product. `loaded` is 1, and falls to 0 for a mill without solids, which does no work."""
    grid, flow = v.inlet.grid, v.throughput + TRACE
    feed_d80 = v.quantile("feed_d80", grid, v.inlet.by_class, v.throughput, 0.8)

    def energy(size: Value) -> Value:
        return bond_energy(v.work_index * fine_grinding_factor(size), feed_d80, size)

    if "product_d80" in v.settings.inputs:
        v.define("power", energy(v.product_d80) * flow)
        v.result("reduction_margin", reduction(v, v.product_d80 / feed_d80))
    else:
        given = v.power * loaded / flow
        root = v.solve("root_ratio", lambda x: energy(feed_d80 / x**2) - given, 0.5, 1e4, "", "sqrt(F80/P80)")
        v.define("product_d80", feed_d80 / root**2)
    passing = statistics.mass_below(grid, statistics.with_trace(grid, v.inlet.by_class), v.product_d80, flow)
    passing = v.define("feed_passing", passing / flow, "", "Share of the feed that passes P80")
    # No k is negative in a solution, but on the way to one the feed may all be finer than P80.
    k = v.define("decay", log(5 * where_less(passing, 0.99, 1 - passing, 0.01)), "", "k", nominal=1.0)
    survival = stack(1.0, exp(clip(exp(log(grid.edges[1:-1] / v.product_d80) * v.product_exponent) * -k, -700.0, 5.0)))
    product = {}
    for name, fed in v.inlet.solids.items():
        key = f"oversize_{name}"
        if isinstance(v, Numbers):
            v[key] = np.cumsum(fed[::-1])[::-1]
        oversize = v.unknown(key, "kg/s", f"Feed of {name} above the lower edge of each class", [len(grid)])
        v.equation(f"{key}_sum", oversize, fed + stack(oversize[1:], 0.0))
        left = oversize * survival
        product[name] = left - stack(left[1:], 0.0)
    return product


def most_passes(grid: SizeGrid) -> int:
    """The halvings that take the largest size into the first class, or that divide it by 1000."""
    return min(max(math.ceil(math.log(grid.edges[-1] / grid.edges[1], _HALVING)), 1), 30)


def _pass_shares(passes: Value, most: int) -> np.ndarray:
    """The shares that are halved 0, 1, ... `most` times. Their corners at a whole number of passes are rounded."""
    beyond = -np.arange(1.0, most + 1) + passes
    rounded = clip(beyond + _ROUNDING, 0.0, 2 * _ROUNDING) ** 2 / (4 * _ROUNDING)
    ramps = stack(
        where_less(passes, 0.0, 0.0, passes), rounded + where_less(beyond, _ROUNDING, 0.0, beyond - _ROUNDING)
    )
    reached = stack(1.0, ramps[:-1] - ramps[1:], 0.0)
    return reached[:-1] - reached[1:]


def bimodal(v: Scope) -> dict[str, Value]:
    """A crusher's product, after as many halvings of each particle's volume as give its P80."""
    grid, most, flow = v.inlet.grid, most_passes(v.inlet.grid), v.throughput + TRACE
    shrunk = [SizeGrid(grid.edges / _HALVING**count) for count in range(most + 1)]
    halved = {
        name: [transferred(fed, source, grid, False) for source in shrunk] for name, fed in v.inlet.solids.items()
    }

    def blend(shares: np.ndarray) -> dict[str, Value]:
        return {name: stack(*map(total, np.transpose(rows) * shares)) for name, rows in halved.items()}

    def excess(passes: Value, product: dict[str, Value]) -> Value:
        """What passes P80 beyond 80 %. Outside the range of the passes it goes on, so that it always has a root."""
        by_class = sum(product.values(), np.zeros(len(grid)))
        below, wanted = statistics.quantile_equation(grid, by_class, v.product_d80, flow, 0.8)
        return below - wanted + (passes - clip(passes, 0.0, most)) * flow

    if isinstance(v, Numbers):
        v["passes"] = root_between(lambda x: excess(x, blend(_pass_shares(x, most))) / flow, -1, most + 1, 13)
    passes = v.unknown("passes", nominal=1.0)
    shares = v.define("pass_shares", _pass_shares(passes, most), "", "Shares by the number of halvings")
    product = {n: v.define(f"product_{n}", f, "kg/s", f"Product of {n}") for n, f in blend(shares).items()}
    v.equation("product_passing", excess(passes, product))
    return product
