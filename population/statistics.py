"""Quantiles and means of a mass distribution, in forms that can be differentiated.

The cumulative mass is exact at class edges. Between them it is a monotone cubic with a continuous slope,
which is third-order accurate and keeps the mass of a class inside that class.
"""

from __future__ import annotations

import numpy as np

from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value, clip, stack, total

__all__ = ["inverse_sizes", "mass_below", "mean_size", "quantile", "quantile_equation", "quantiles", "with_trace"]

_TRACE = 1e-18  # kg or kg/s


def with_trace(grid: SizeGrid, mass: Value) -> Value:
    """`mass` plus a negligible even spread, so that an empty stream still has sizes to solve for."""
    return mass + _TRACE * grid.widths / grid.widths.sum()


def _edge_densities(grid: SizeGrid, mass: Value, whole: Value) -> Value:
    """Mass per length at each edge: van Albada's mean of its two classes, which is 0 if either is."""
    density = mass / grid.widths
    below, above = density[:-1], density[1:]
    floor = (whole * (1e-6 / grid.edges[-1])) ** 2 + 1e-100
    return stack(density[0], below * above * (below + above) / (below**2 + above**2 + floor), density[-1])


def _cubic(t: Value, mass: Value, slope_0: Value, slope_1: Value) -> Value:
    """Hermite's cubic from 0 at t = 0 to `mass` at t = 1."""
    rest = 1 - t
    return t * (t * (3 - 2 * t) * mass + rest * (rest * slope_0 - t * slope_1))


def mass_below(grid: SizeGrid, mass: Value, size: Value, whole: Value) -> Value:
    """The mass in particles smaller than `size`. `whole` is the sum of `mass`, best given as a variable."""
    density = _edge_densities(grid, mass, whole)
    # A size on an edge has to count as inside one class, or the slope there would be lost.
    t = clip((size - grid.edges[:-1] * (1 + 1e-15)) / grid.widths, 0.0, 1.0)
    return total(_cubic(t, mass, density[:-1] * grid.widths, density[1:] * grid.widths))


def quantile_equation(grid: SizeGrid, mass: Value, size: Value, whole: Value, share: float) -> tuple[Value, Value]:
    """The two sides that are equal if `share` of `mass` lies below `size`. `whole` is its sum, with the trace."""
    return mass_below(grid, with_trace(grid, mass), size, whole), share * whole


def quantiles(grid: SizeGrid, mass: np.ndarray, shares: tuple[float, ...]) -> list[float]:
    """The sizes at which `mass_below` reaches each share of the whole."""
    mass = np.maximum(with_trace(grid, mass), 1e-300)
    cumulative = np.cumsum(mass)
    density = _edge_densities(grid, mass, cumulative[-1])
    sizes = []
    for share in shares:
        i = min(int(np.searchsorted(cumulative, share * cumulative[-1])), len(grid) - 1)
        own, width = float(mass[i]), float(grid.widths[i])
        wanted = float(share * cumulative[-1] - cumulative[i]) / own + 1
        slope_0, slope_1 = float(density[i]) * width / own, float(density[i + 1]) * width / own
        t = 0.5
        for halving in range(2, 46):
            t += (1 if _cubic(t, 1.0, slope_0, slope_1) < wanted else -1) * 0.5**halving
        sizes.append(float(grid.edges[i]) + t * width)
    return sizes


def quantile(grid: SizeGrid, mass: np.ndarray, share: float) -> float:
    """The size below which `share` of the mass lies."""
    return quantiles(grid, mass, (share,))[0]


def inverse_sizes(grid: SizeGrid, least: float) -> np.ndarray:
    """The mean of 1/max(x, `least`) over each class, with its mass spread evenly in the size x."""
    below, above = np.minimum(grid.edges, least), np.maximum(grid.edges, least)
    return (np.diff(below) / least + np.diff(np.log(above))) / grid.widths


def mean_size(grid: SizeGrid, mass: Value, order: int) -> tuple[Value, Value]:
    """Numerator and denominator of the mean d[order, order - 1]: 1 by number, 3 Sauter's, 4 by mass."""
    mass = with_trace(grid, mass)
    return total(mass * grid.diameters ** (order - 3)), total(mass * grid.diameters ** (order - 4))
