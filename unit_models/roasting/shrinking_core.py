"""The shrinking core of a sphere of unchanging size, on numbers and Pyomo expressions alike.

A gas A reacts with b mol of the solid B. With z the core's radius over the sphere's radius r, it takes

    t(z) = tau_film (1 - z^3) + tau_ash (1 - 3 z^2 + 2 z^3) + tau_reaction (1 - z)

to leave the share z^3 of the solid. Source: Levenspiel, Chemical Reaction Engineering (1999), chapters 25 and 26.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solidsheet.solver.functions import Value, clip, tanh, where_less

__all__ = ["Burnout", "burnout_times", "depth_after", "depth_residual", "left_at_depth", "left_in_mixed_flow"]

# Gauss-Legendre in the square root of the depth 1 - z, which crowds the nodes where slow particles stop.
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_DEPTHS = ((_ROOTS + 1) / 2) ** 2
_SHELLS = _WEIGHTS * (_ROOTS + 1) * (1 - _DEPTHS) ** 2
_SHELLS /= _SHELLS.sum()


class Burnout(NamedTuple):
    """The time to full conversion under each resistance alone, one for each size. They may be per any time."""

    film: np.ndarray
    ash: np.ndarray
    reaction: np.ndarray

    @property
    def whole(self) -> np.ndarray:
        return self.film + self.ash + self.reaction

    def per(self, time: Value) -> Burnout:
        return Burnout(*(tau / time for tau in self))

    def time_to(self, depth: np.ndarray) -> np.ndarray:
        """t(z), by size and `depth` 1 - z."""
        shapes = (depth * (3 - depth * (3 - depth)), depth**2 * (3 - 2 * depth), depth)
        film, ash, reaction = (tau[:, None] * shape for tau, shape in zip(self, shapes, strict=True))
        return film + ash + reaction


def burnout_times(
    radius: np.ndarray,
    molar_density: Value,
    supply: Value,
    film_coefficient: Value = None,
    ash_diffusivity: Value = None,
    rate_constant: Value = None,
) -> Burnout:
    """tau_film = rho_B r/(3 b k_g C), tau_ash = rho_B r^2/(6 b D_e C), tau_reaction = rho_B r/(b k_s C), in s.

    `supply` is b C, in mol/m3 like rho_B. k_g and k_s are in m/s and D_e in m2/s; None means no resistance.
    """
    terms = ((radius / 3, film_coefficient), (radius**2 / 6, ash_diffusivity), (radius, rate_constant))
    return Burnout(
        *(np.zeros(len(radius)) if k is None else length * (molar_density / (supply * k)) for length, k in terms)
    )


def left_in_mixed_flow(q: Burnout) -> np.ndarray:
    """The unconverted share, the integral of 3 z^2 (1 - exp(-t(z))) dz, with times per mean residence time.

    It is right to 1e-6 for burnout times up to 100, and to 4e-4 beyond.
    """
    half = tanh(q.time_to(_DEPTHS) / 2)  # gives 1 - exp(-t) without losing digits at small t
    return (half / (1 + half) * (2 * _SHELLS)).sum(axis=1)


def depth_residual(q: Burnout, ages: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Zero at the depth reached, by size and age. Depths from 1 to 2 stand for a particle that has burnt out."""
    reached = where_less(depth, 1.0, q.per(q.whole).time_to(depth), depth)
    return reached - clip(ages[None, :] / q.whole[:, None], 0.0, 2.0)


def depth_after(q: Burnout, ages: np.ndarray) -> np.ndarray:
    """The root of `depth_residual`, in numbers. Bisecting its logarithm keeps a trace of reaction a trace."""
    depth = np.full((len(q.whole), len(ages)), 2 * np.exp(-32))
    for step in 32 * 0.5 ** np.arange(1, 28):
        depth *= np.exp(-step * np.sign(depth_residual(q, ages, depth)))
    return depth


def left_at_depth(depth: np.ndarray) -> np.ndarray:
    """The unconverted share, z^3."""
    return where_less(depth, 1.0, (1 - depth) ** 3, 0.0)
