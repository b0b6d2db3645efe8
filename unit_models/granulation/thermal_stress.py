"""Stress in a granule that circulates between a hot grid and a cold spray.

Its surface temperature is taken as T0 cos(omega t). The hoop stress at the surface of an elastic sphere then has
the amplitude |F| E alpha T0/(1 - nu), where F depends only on Omega = omega r^2/a, with a the thermal diffusivity.
No formula leads from stress to a breakage rate. It gives the shape: no breakage of fines, a rise, then a plateau.

Source: Todes et al., Dehydration of solutions in a fluidized bed (1973), eqs. (130) to (158).
"""

from __future__ import annotations

import numpy as np

from solidsheet.solver.functions import Value, sqrt

__all__ = ["largest_radius", "penetration_depth", "stress_amplitude", "stress_factor", "stress_factor_interpolated"]


def penetration_depth(frequency: Value, diffusivity: Value) -> Value:
    """l0 = sqrt(a/omega), in m, with omega in rad/s. It is about the size of the chips."""
    return sqrt(diffusivity / frequency)


def largest_radius(frequency: Value, diffusivity: Value) -> Value:
    """The radius above which granules do not last, about 5 l0."""
    return 5 * penetration_depth(frequency, diffusivity)


def stress_factor(omega: float | np.ndarray) -> np.ndarray:
    """|F| for Omega = (r/l0)^2, with F = 3 coth(z)/z - 3/z^2 - 1 and z = sqrt(i Omega). For numbers only."""
    square = 1j * np.asarray(omega, dtype=float)
    small = np.abs(square) < 1e-2  # where the closed form cancels
    z = np.sqrt(np.where(small, 1j, square))
    series = square * (-1 / 15 + square * (2 / 315 - square / 1575))
    return np.abs(np.where(small, series, 3 / (z * np.tanh(z)) - 3 / z**2 - 1))[()]


def stress_factor_interpolated(omega: Value) -> Value:
    """Omega/(15 + Omega), eq. (158): from 17 % below |F| to 8 % above."""
    return omega / (15 + omega)


def stress_amplitude(
    omega: float | np.ndarray, swing: float, modulus: float, expansion: float, poisson_ratio: float
) -> np.ndarray:
    """Pa. `swing` is T0, half the difference between the zones, in K; `expansion` is linear, in 1/K."""
    return stress_factor(omega) * modulus * expansion * swing / (1 - poisson_ratio)
