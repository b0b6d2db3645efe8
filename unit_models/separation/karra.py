"""Karra's capacity of a vibrating screen, in SI units, on numbers and Pyomo expressions alike.

The page of the `screen` has the equations and their symbols. Karra, CIM Bull. 72 (1979) 167, after King, Modeling and
Simulation of Mineral Processing Systems (2001), equations 4.30 to 4.48.
"""

from __future__ import annotations

from solidsheet.solver.functions import Value, polynomial, sqrt, tan
from solidsheet.unit_models.separation.rounding import lesser, off_zero, step

__all__ = ["DEEPEST", "FINEST", "SHARPNESS", "cut_size", "rated_flux", "throughfall"]

#: Of Plitt's curve.
SHARPNESS = 5.846
#: m. The throughfall aperture at which the basic capacity vanishes.
FINEST = 1e-3 * (10.3 / 12.13) ** (1 / 0.32)
#: The last deck from the top that has any capacity.
DEEPEST = 10


def throughfall(aperture: Value, wire: Value, slope: Value) -> Value:
    """t, the opening of a sloping mesh as seen from above."""
    return (aperture + wire) / sqrt(1 + tan(slope) ** 2) - wire


def rated_flux(opening: Value, undersize: Value, half_size: Value, deck: int, bulk_density: Value) -> Value:
    """kg/(m2 s) of undersize that a dry deck is rated for. The shares of its feed are those below t and t/2."""
    t = 1e3 * opening
    coarse = step(t, 51.0)
    basic = (1 - coarse) * (12.13 * t**0.32 - 10.3) + coarse * (0.34 * t + 14.41)  # t/(m2 h)
    oversize = 1 - undersize
    for_oversize = lesser(1.6 - 1.2 * oversize, 4.275 - 4.25 * oversize)
    for_fines = polynomial((0.7, 1.2, -0.9, 2.6), half_size)
    return basic / 3.6 * for_oversize * for_fines * (1.1 - 0.1 * deck) * bulk_density / 1600


def cut_size(opening: Value, aperture: Value, load_ratio: Value, near_size: Value) -> Value:
    """d_c, for the load K and the share of the feed within a quarter of t."""
    crowding = 0.975 * off_zero(1 - near_size, 1e-3) ** 0.511
    return lesser(opening * crowding * off_zero(load_ratio, 1e-9) ** -0.148, aperture)
