"""Growth along the size axis: at least second order, non-negative, and conserving number and mass on any grid.

Particles pass from class i to i + 1 at the number flow G n_edge. The parabola through the number densities
of classes i - 1, i and i + 1 puts the edge's density at n_i + s, which is limited to

    n_edge = n_i (1 + s/sqrt(n_i^2 + s^2) + 0.4 r^16),     r = (n_i^2 - n_(i-1)^2)/(n_i^2 + n_(i-1)^2)

Where n is smooth, this differs from n_i + s in third order only. The bracket is smooth and positive, so a
class empties in proportion to what it holds and cannot go negative. The last term acts only at a step, as
behind a feed of one size. There the limiter alone would shift the step by a quarter of a class; 0.4 puts it
back to within 3 % of a class.

A particle that moves up gains the mass between the two classes' sizes. The sum of those gains is the
deposit, so mass closes exactly. The particles in one vessel have one density.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dtbtrs

from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value, sqrt, stack

__all__ = ["deposit_rates", "growth_matrix", "growth_term", "passage_rates", "steady_growth"]

_FLOOR = 1e-4  # keeps 0/0 away. Where mass is this much thinner than an even spread, order falls to one
_STEP = 0.4


def _density_factors(grid: SizeGrid) -> np.ndarray:
    """From mass fraction to a dimensionless number density."""
    return grid.volumes[-1] / grid.volumes * grid.edges[-1] / grid.widths


def passage_rates(grid: SizeGrid, fractions: Value, growth_rate: Value, at_bottom: Value = None) -> Value:
    """The share of each class that grows into the next, 1/s.

    `fractions` are the vessel's mass fractions; `growth_rate` is dd/dt, one value or one for each class's
    upper edge. With nucleation, `at_bottom` is the number density B/G at the grid's lowest edge, given as
    the mass fraction that the first class would have at that density.
    """
    factors, width = _density_factors(grid), grid.widths
    density = fractions * factors
    below = stack(0.0 if at_bottom is None else at_bottom * factors[0], density[:-1])
    width_below = np.append(width[0] if at_bottom is None else 0.0, width[:-1])
    width_above = np.append(width[1:], width[-1])
    share = width / (width_below + width + width_above)
    upward = share * (width_below + width) / (width + width_above)
    backward = share * width_above / (width_below + width)
    slope = stack(density[1:] - density[:-1], 0.0) * upward + (density - below) * backward
    own, other = density**2 + _FLOOR**2, below**2 + _FLOOR**2
    limited = 1 + slope / sqrt(own + slope**2) + _STEP * ((own - other) / (own + other)) ** 16
    return limited * (growth_rate / width)


def _gains(grid: SizeGrid, short: Value = None) -> np.ndarray:
    """Mass gained on moving up, per mass moved. The top class gains as if there were one more like it."""
    following = np.append(grid.diameters[1:], grid.diameters[-1] + grid.widths[-1])
    if short is not None:
        following = following - stack(short[1:], 0.0)
    return (following / grid.diameters) ** 3 - 1


def _moved_up(amounts: Value) -> Value:
    """What arrives in each class when `amounts` move up by one. The top class keeps its own."""
    return stack(0.0, amounts[:-2], amounts[-2] + amounts[-1])


def growth_term(rates: Value, mass: Value) -> Value:
    """The change of one component's mass in each class as particles carry it upward, without the deposit."""
    leaving = rates * mass
    return _moved_up(leaving) - leaving


def deposit_rates(grid: SizeGrid, rates: Value, mass: Value, short: Value = None) -> Value:
    """The new mass that growth adds to each class, where `mass` is that of all components.

    Particles that arrive in a class grow to its middle, less its entry in `short` if they leave it before that.
    """
    return _moved_up(rates * mass * _gains(grid, short))


def growth_matrix(grid: SizeGrid, rates: np.ndarray) -> np.ndarray:
    """For starts: the matrix that gives `growth_term` plus `deposit_rates` when it multiplies the masses."""
    arriving = rates * (1 + _gains(grid))
    matrix = np.diag(arriving[:-1], -1) - np.diag(rates)
    matrix[-1, -1] += arriving[-1]
    return matrix


def steady_growth(
    grid: SizeGrid, source: np.ndarray, loss: Value, growth_rate: Value, sweeps: int = 3, short: Value = None
) -> tuple[np.ndarray, np.ndarray]:
    """A start for `source - loss mass + growth = 0` on all components together: the masses, and their rates.

    `loss` is in 1/s. Each sweep solves the balance exactly for the extrapolation of the sweep before.
    The top class is taken not to grow, so that a start exists even when the bed outgrows the grid.
    """
    carried = 1 + _gains(grid, short)
    rates = np.broadcast_to(growth_rate / grid.widths, len(grid))
    for _ in range(sweeps):
        leaving = np.append(rates[:-1], 0.0)
        bands = np.array([np.maximum(loss + leaving, 1e-300), -leaving * carried], order="F")
        mass = dtbtrs(bands, source, uplo="L")[0]
        rates = passage_rates(grid, mass / max(mass.sum(), 1e-300), growth_rate)
    return mass, rates
