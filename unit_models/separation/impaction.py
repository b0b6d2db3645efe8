"""Dust that strikes the drops in a venturi's throat, on numbers and Pyomo expressions alike, in SI units.

w is the gas's velocity in the throat, and r the volume flow of liquid per volume flow of gas. The correlations are
taken as the program pychemqt quotes them, and were not checked against their originals.
"""

from __future__ import annotations

from solidsheet.solver.functions import Value, exp, log, polynomial, sqrt, where_less

__all__ = ["calvert", "cunningham", "nukiyama_tanasawa", "throat_loss"]

#: Of 1 - 2 ln(1 + u)/u + 1/(1 + u), whose terms cancel at small u.
_SERIES = (0.0, 0.0, *((-1) ** n * (n - 1) / (n + 1) for n in range(2, 9)))


def nukiyama_tanasawa(velocity: Value, ratio: Value, density: Value, surface_tension: Value, viscosity: Value) -> Value:
    """The drops' Sauter diameter, 0.585 sqrt(sigma/rho)/w + 53.21 (mu/sqrt(sigma rho))^0.45 r^1.5, for a liquid.

    Nukiyama and Tanasawa, Trans. Soc. Mech. Eng. Japan 4 (1938) 86, converted from CGS units.
    """
    crowding = (viscosity / sqrt(surface_tension * density)) ** 0.45 * (ratio**2 + 1e-20) ** 0.75
    return 0.585 * sqrt(surface_tension / density) / velocity + 53.21 * crowding


def cunningham(d: Value, mean_free_path: Value) -> Value:
    """The slip correction, C = 1 + Kn (1.257 + 0.4 exp(-1.1/Kn)), with Kn = 2 lambda/d."""
    knudsen = (2 / d) * mean_free_path
    return 1 + knudsen * (1.257 + 0.4 * exp(-1.1 / knudsen))


def calvert(impaction: Value, sweep: Value, wetting_factor: Value) -> Value:
    """The share that escapes: ln Pt = (A/K) (-0.7 - K f + 1.4 ln(1 + K f/0.7) + 0.49/(0.7 + K f)).

    K is the `impaction` parameter and A the `sweep`. Calvert, Lundgren and Mehta, J. Air Pollut. Control Assoc. 22
    (1972) 529.
    """
    u = impaction * (wetting_factor / 0.7)
    struck = where_less(u, 0.01, polynomial(_SERIES, u), 1 - 2 * log(1 + u) / u + 1 / (1 + u))
    return exp(struck * (-sweep * wetting_factor))


def throat_loss(velocity: Value, ratio: Value, density: Value) -> Value:
    """dp = 0.85 rho w^2 r: what it takes to bring a liquid of this density to most of the gas's velocity."""
    return 0.85 * density * velocity**2 * ratio
