"""Settling and fluidization of spheres, on numbers, arrays and Pyomo expressions alike.

The arguments are always the diameter d (m), the densities of particle and fluid (kg/m3) and the fluid's
viscosity (Pa s). Velocities are superficial, in m/s, and Re = rho u d/mu.
"""

from __future__ import annotations

from solidsheet.solver.functions import Value, sqrt

__all__ = [
    "GRAVITY",
    "MINIMUM_FLUIDIZATION",
    "TERMINAL_VELOCITY",
    "archimedes",
    "haider_levenspiel",
    "reynolds",
    "rowe_exponent",
    "stokes",
    "todes_minimum",
    "todes_terminal",
    "wen_yu",
]

GRAVITY = 9.81  # m/s2


def archimedes(d: Value, particle_density: Value, density: Value, viscosity: Value) -> Value:
    """Ar = g d^3 rho (rho_p - rho)/mu^2."""
    return d**3 * (GRAVITY * density * (particle_density - density) / viscosity**2)


def reynolds(d: Value, velocity: Value, density: Value, viscosity: Value) -> Value:
    """Re = rho u d/mu."""
    return d * velocity * (density / viscosity)


def stokes(d: Value, particle_density: Value, density: Value, viscosity: Value) -> Value:
    """Terminal velocity for Re below about 0.3: Re = Ar/18."""
    return d**2 * (GRAVITY * (particle_density - density) / (18 * viscosity))


def _velocity(resistance: Value, d: Value, particle_density: Value, density: Value, viscosity: Value) -> Value:
    """The velocity at which Re = Ar/resistance."""
    return 18 * stokes(d, particle_density, density, viscosity) / resistance


def todes_minimum(d: Value, particle_density: Value, density: Value, viscosity: Value) -> Value:
    """Minimum fluidization at a voidage of 0.4: Re = Ar/(1400 + 5.22 sqrt(Ar)). Todes et al. (1973), ch. 7."""
    root = sqrt(archimedes(d, particle_density, density, viscosity))
    return _velocity(1400 + 5.22 * root, d, particle_density, density, viscosity)


def todes_terminal(d: Value, particle_density: Value, density: Value, viscosity: Value) -> Value:
    """Terminal velocity: Re = Ar/(18 + 0.61 sqrt(Ar)). Todes et al. (1973), ch. 7."""
    root = sqrt(archimedes(d, particle_density, density, viscosity))
    return _velocity(18 + 0.61 * root, d, particle_density, density, viscosity)


def wen_yu(d: Value, particle_density: Value, density: Value, viscosity: Value) -> Value:
    """Minimum fluidization: Re = sqrt(33.7^2 + 0.0408 Ar) - 33.7. Wen and Yu, AIChE J. 12 (1966) 610."""
    root = sqrt(33.7**2 + 0.0408 * archimedes(d, particle_density, density, viscosity))
    return _velocity((root + 33.7) / 0.0408, d, particle_density, density, viscosity)


def haider_levenspiel(d: Value, particle_density: Value, density: Value, viscosity: Value) -> Value:
    """Terminal velocity: Re = Ar/(18 + 0.591 sqrt(Ar)). Haider and Levenspiel, Powder Technol. 58 (1989) 63."""
    root = sqrt(archimedes(d, particle_density, density, viscosity))
    return _velocity(18 + 0.591 * root, d, particle_density, density, viscosity)


def rowe_exponent(terminal_reynolds: Value) -> Value:
    """m in u/u_t = voidage^m: (4.7 - m)/(m - 2.35) = 0.175 Re^0.75. Rowe, Chem. Eng. Sci. 42 (1987) 2795."""
    return 2.35 + 2.35 / (1 + 0.175 * terminal_reynolds**0.75)


#: The correlations by their names in case files.
MINIMUM_FLUIDIZATION = {"todes": todes_minimum, "wen_yu": wen_yu}
TERMINAL_VELOCITY = {"haider_levenspiel": haider_levenspiel, "todes": todes_terminal}
