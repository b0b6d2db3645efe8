"""Hindered settling and settling in a centrifugal field, on numbers and Pyomo expressions alike.

A hindered settling law gives w/w_0, the velocity of a suspension over that of a lone particle, at the volume
fraction of solids phi. The voidage is 1 - phi.

Sources: Kafarov and Glebov, Mathematical modelling of the main processes of chemical production (1991),
chapter 4; Trushin et al., Theor. Found. Chem. Technol. 57(4) (2023), doi:10.31857/S0040357123040140; Ibyatov
and Akhmadiev, the same issue, doi:10.31857/S0040357123040036.
"""

from __future__ import annotations

import math

from solidsheet.solver.functions import Value, log, sqrt

__all__ = [
    "cell_model",
    "dilute",
    "disc_stack_sigma",
    "local_voidage",
    "local_voidage_fraction",
    "porous_medium",
    "power_law",
    "shape_exponent",
    "tubular_sigma",
]


def dilute(phi: Value) -> Value:
    """1/(1 + 1.3 phi^(1/3)), for a random, dilute suspension in creeping flow. Kafarov and Glebov, eq. 4.63."""
    return 1 / (1 + 1.3 * phi ** (1 / 3))


def cell_model(phi: Value) -> Value:
    """Happel's free-surface cell, in creeping flow. Kafarov and Glebov, eq. 4.64."""
    root = phi ** (1 / 3)
    return (3 - 4.5 * root + 4.5 * root**5 - 3 * phi**2) / (3 + 2 * root**5)


def porous_medium(phi: Value) -> Value:
    """Brinkman's porous medium, in creeping flow and for phi < 2/3. Kafarov and Glebov, eq. 4.66."""
    return (2 - 3 * phi) ** 2 / (4 + 3 * phi + 3 * sqrt(8 * phi - 3 * phi**2))


def power_law(phi: Value, exponent: Value) -> Value:
    """(1 - phi)^m, after Richardson and Zaki. m falls from 4.7 in creeping flow to 2.4 above Re = 500."""
    return (1 - phi) ** exponent


def shape_exponent(surface_diameter: Value, projected_diameter: Value) -> Value:
    """m = 2.7 ((pi/6) (d_s/d_p)^3)^0.16, for Re > 500. Trushin et al., eq. 15.

    d_s is the diameter of the sphere of equal surface, and d_p that of the circle of equal projected area.
    """
    return 2.7 * (math.pi / 6 * (surface_diameter / projected_diameter) ** 3) ** 0.16


def local_voidage(phi: Value, clustering: Value = 1.14) -> Value:
    """(1 - B phi)^2, for Re > 500 and phi up to 0.56. B is 1.14, or 1.16 for cubes. Trushin et al., eq. 13."""
    return (1 - clustering * phi) ** 2


def local_voidage_fraction(ratio: Value, clustering: Value = 1.14) -> Value:
    """phi of a bed fluidized by a liquid at `ratio` times the terminal velocity: `local_voidage` inverted."""
    return (1 - sqrt(ratio)) / clustering


def disc_stack_sigma(gaps: Value, inner: Value, outer: Value, height: Value, exponent: Value = 1.0) -> Value:
    """2 pi N times the integral of r^2 f'(r) dr, in m3, for N gaps between discs z = f(r) = height (r/outer)^n.

    Times omega^2/g it is the area of the gravity settler that does the same, Ambler's sigma.
    """
    moment = height * outer**2 * exponent / (exponent + 2) * (1 - (inner / outer) ** (exponent + 2))
    return 2 * math.pi * gaps * moment


def tubular_sigma(length: Value, inner: Value, outer: Value) -> Value:
    """The same for a ring of liquid that a particle must cross: its volume over ln(outer/inner).

    Kafarov and Glebov, eqs. 4.91 and 4.92; the second prints 16 for 18.
    """
    return math.pi * (outer**2 - inner**2) * length / log(outer / inner)
