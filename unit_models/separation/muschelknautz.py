"""The flow in a reverse-flow cyclone with a slot inlet, in SI units, on numbers and Pyomo expressions alike.

The page of the `reverse_flow_cyclone` has the equations and their symbols. Muschelknautz, VDI Heat Atlas, L3.4 (2019).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from solidsheet.solver.functions import Value, exp, log, polynomial, smooth_max, sqrt, tan
from solidsheet.unit_models.separation.rounding import at_most_one, step

__all__ = ["Body", "Vortex", "passing_share"]


def passing_share(relative_size: Value) -> Value:
    """Y at d over the cut size: half a sine wave in ln(d), from 1 at a third of the cut to 0 at three times it."""
    t = log(relative_size) / math.log(3)
    half_angle = tan(t / (1 + (t**2) ** 10) ** 0.05 * (math.pi / 4))
    return (1 - half_angle) ** 2 / (2 + 2 * half_angle**2)  # (1 - sin)/2, in a form that cannot be negative


def _cone_wall(upper: Value, lower: Value, height: Value) -> Value:
    return math.pi * (upper + lower) * sqrt((upper - lower) ** 2 + height**2)


@dataclass(frozen=True)
class Body:
    """A cyclone's lengths, and the walls that follow from them."""

    diameter: Value
    inlet_height: Value
    inlet_width: Value
    finder_diameter: Value
    finder_depth: Value
    cylinder_height: Value
    height: Value
    dust_outlet_diameter: Value

    @property
    def _end_diameter(self) -> Value:
        return smooth_max(self.dust_outlet_diameter, self.finder_diameter, 1e-3 * self.diameter)

    @property
    def vortex_end(self) -> Value:
        """The depth below the roof at which the cone is as narrow as the finder, or ends."""
        share = (self.diameter - self._end_diameter) / (self.diameter - self.dust_outlet_diameter)
        return self.cylinder_height + share * (self.height - self.cylinder_height)

    @property
    def friction_area(self) -> Value:
        """A."""
        cone = _cone_wall(self.diameter / 2, self._end_diameter / 2, self.vortex_end - self.cylinder_height)
        roof = math.pi / 4 * (self.diameter**2 - self.finder_diameter**2)
        return math.pi * (self.diameter * self.cylinder_height + self.finder_diameter * self.finder_depth) + cone + roof

    @property
    def cone_radius(self) -> Value:
        """r_2, half way down the cone."""
        return (self.diameter + self.dust_outlet_diameter) / 4

    @property
    def settling_area(self) -> Value:
        """A_s."""
        cone = _cone_wall(self.diameter / 2, self.cone_radius, (self.height - self.cylinder_height) / 2)
        return math.pi * self.diameter * self.cylinder_height + cone


class Vortex:
    """The volume `flow` of gas through a body, with a `loading` above zero. `stokes` is K = 18 mu/(rho_p - rho)."""

    def __init__(self, body: Body, flow: Value, loading: Value, clean_friction: Value) -> None:
        self.body, self.flow, self.loading = body, flow, loading
        self._radius, self._finder_radius = body.diameter / 2, body.finder_diameter / 2
        self.friction = clean_friction * (1 + (2 + step(loading, 1.5)) * sqrt(loading))
        beta = body.inlet_width / self._radius
        z = beta * (2 - beta)
        self.contraction = (1 - sqrt(1 - z * sqrt(1 - z * (1 - beta**2) / (1 + loading)))) / beta
        self.wall_velocity = flow * (1 - beta / 2) / (self.contraction * body.inlet_height * body.inlet_width)
        self.finder_velocity = self.velocity(self._finder_radius, body.friction_area, flow)
        n = log(self.finder_velocity / self.wall_velocity) / log(self._radius / self._finder_radius)
        self.short_circuit = at_most_one(polynomial((0.0497, 0.0684, 0.0949), n))

    def velocity(self, radius: Value, area: Value, flow: Value) -> Value:
        """The tangential velocity at a radius, of a flow that has rubbed on this area of wall."""
        ratio = self._radius / radius
        return self.wall_velocity * ratio / (1 + self.friction * area * self.wall_velocity * sqrt(ratio) / (2 * flow))

    def cut_size(self, stokes: Value) -> Value:
        """d_1."""
        length = self.body.vortex_end - self.body.finder_depth
        return sqrt(0.9 * stokes * self.flow / (2 * math.pi * length)) / self.finder_velocity

    def roof_cut_ratio(self) -> Value:
        """d_2/d_1."""
        return 1.5 * sqrt(self.short_circuit / 0.9 * (self.body.vortex_end / self.body.finder_depth - 1))

    def limit_loading(self, stokes: Value, median: Value) -> Value:
        """c_L."""
        body, main = self.body, 0.9 * self.flow
        jet_radius = self._radius - self.contraction * body.inlet_width / 2
        at_inlet = self.velocity(jet_radius, math.pi * self._radius * body.inlet_height, main)
        in_cone = self.velocity(body.cone_radius, body.settling_area, main)
        acceleration = at_inlet * in_cone / sqrt(jet_radius * body.cone_radius)
        wall_cut = sqrt(0.5 * stokes * main / (body.settling_area * acceleration))
        exponent = 0.15 + 0.66 * exp(-((self.loading / 0.015) ** 0.6))
        return 0.025 * wall_cut / median * exp(exponent * log(10 * self.loading))

    def pressure_drop(self, density: Value) -> Value:
        """The losses on the wall and in the finder."""
        rubbing = self.friction * self.body.friction_area * (self.wall_velocity * self.finder_velocity) ** 1.5
        axial = self.flow / (math.pi * self._finder_radius**2)
        swirl = self.finder_velocity / axial
        return density * (rubbing / (1.8 * self.flow) + (2 + 3 * swirl ** (4 / 3) + swirl**2) * axial**2 / 2)
