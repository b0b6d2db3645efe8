"""A drying droplet at one temperature, on numbers and Pyomo expressions alike.

Source: Akulich and Slizhuk, Theor. Found. Chem. Technol. 57 (2023) 389, eqs. (9)-(13). The printed eq. (10)
lacks the diffusivity.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from solidsheet.solver.functions import Value, smooth_max

__all__ = ["Surroundings", "shrinkage"]


@dataclass(frozen=True)
class Surroundings:
    """The gas around a droplet of diameter d, in SI units."""

    temperature: Value
    vapour_density: Value
    density: Value
    viscosity: Value
    conductivity: Value
    diffusivity: Value
    prandtl: Value

    def root_reynolds(self, d: Value, slip: Value) -> Value:
        """sqrt(Re), rounded at zero slip."""
        return ((d * slip * (self.density / self.viscosity)) ** 2 + 1e-12) ** 0.25

    def evaporation(self, d: Value, root_re: Value, surface_vapour_density: Value) -> Value:
        """kg/s: pi d D Sh (rho_surface - rho_vapour), with Sh = 2 + 0.55 Re^0.5 Sc^0.33. A dilute law."""
        sherwood = 2 + root_re * (0.55 * (self.viscosity / (self.density * self.diffusivity)) ** 0.33)
        return d * (math.pi * self.diffusivity) * sherwood * (surface_vapour_density - self.vapour_density)

    def heating(self, d: Value, root_re: Value, temperature: Value, radiant_flux: Value = 0.0) -> Value:
        """W: pi d lambda Nu (T - T_d), with Nu = 2 + 0.55 Re^0.5 Pr^0.33, and what a black sphere absorbs."""
        nusselt = 2 + root_re * (0.55 * self.prandtl**0.33)
        return math.pi * d * (self.conductivity * nusselt * (self.temperature - temperature) + d * (radiant_flux / 4))

    def drag(self, d: Value, root_re: Value, slip: Value) -> Value:
        """N, in the direction of the gas's `slip` past the droplet, for a coefficient 24/Re + 4/sqrt(Re) + 0.4."""
        return d * (math.pi / 8 * self.viscosity) * (24 + root_re * (4 + 0.4 * root_re)) * slip


def shrinkage(volume_lost: Value, least_volume: Value) -> Value:
    """d/d_0 of a droplet that shrinks by the water it loses until a crust forms. Volumes are per initial volume."""
    return smooth_max(1 - volume_lost, least_volume, 0.05 * least_volume) ** (1 / 3)
