"""A gravity air classifier: rising gas carries off the particles that fall more slowly than it rises.

Give one of the `cut_size`, the `gas_velocity` and the `area`; the other two follow from the flow of gas.

    u A = Q,     u_t(d_c) = u,     coarse_i = T(d_i) feed_i
    rho u_t d/mu = Ar/(18 + k sqrt(Ar)),     Ar = g d^3 rho (rho_p - rho)/mu^2

| Symbol | Meaning | Key or result |
|---|---|---|
| u | Velocity of the rising gas | `gas_velocity` |
| A | Cross-section of the channel | `area` |
| Q, rho, mu | Volume flow, density and viscosity of the gas | of the inlets, mixed |
| d_c | Cut size | `cut_size` |
| u_t, Ar | Terminal velocity and Archimedes number of a sphere of diameter d | defined above |
| k | 0.591 (haider_levenspiel) or 0.61 (todes) | `terminal_velocity` |
| rho_p | Density of the particles | `particle_density`, or the materials' |
| g | Gravity | 9.81 m/s2 |
| feed_i, coarse_i, d_i | Mass flows and diameter of size class i | of the inlets and the coarse outlet |
| T | Any partition curve of the [screen](screen.md), with its keys | `curve` |

A given `cut_size` holds for all components. Otherwise it is that for the feed's mean density, and each component is
cut where its own terminal velocity is u; give `particle_density` if they are locked in the same particles.

Solids and gas reach one temperature, at which the gas's properties are taken. All gas and liquid leave with the
fines. The curve does not depend on the load, so keep an eye on `loading`. For fine powders, see the
[rotor_separator](rotor_separator.md).

Sources: Molerus and Hoffmann, Chem. Ing. Tech. 41 (1969) 340; Haider and Levenspiel, Powder Technol. 58
(1989) 63; Todes et al., Dehydration of solutions in a fluidized bed (1973), chapter 7.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.data.quantities import show
from solidsheet.properties import gas
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, log
from solidsheet.unit_models.core.base import Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, OneOf, Option, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY, particle_density
from solidsheet.unit_models.laws.fluidization import TERMINAL_VELOCITY
from solidsheet.unit_models.laws.mixture import mixed
from solidsheet.unit_models.laws.partition import partition, partition_curve
from solidsheet.unit_models.separation.carrier_gas import check_gas
from solidsheet.unit_models.separation.components import by_component
from solidsheet.unit_models.separation.separator import Separator

_CURVE, _CUT_SIZE, *_SHAPE = partition_curve()


def _terminal_velocity(v: Scope, feed: Stream, density: Value) -> Callable[[Value], Value]:
    """The terminal velocity of particles of this density, as a function of size."""
    medium = density, gas.density(feed), gas.viscosity(feed)
    return lambda size: TERMINAL_VELOCITY[v.terminal_velocity](size, *medium)


@declare_process_block_class("AirClassifier")
class AirClassifierData(Separator):
    INLETS = Ports(("solids", "gas"))
    OUTLETS = Ports(("coarse", "fine"))
    PARAMETERS = (
        replace(_CURVE, default="molerus_hoffmann"),
        OneOf(
            _CUT_SIZE,
            Input("gas_velocity", "m/s", "Velocity of the rising gas", above=0),
            Input("area", "m2", "Cross-section of the channel", above=0),
        ),
        *_SHAPE,
        Option("terminal_velocity", tuple(TERMINAL_VELOCITY), "Correlation for u_t", "haider_levenspiel"),
        PARTICLE_DENSITY,
    )
    RESULTS = (
        Result("efficiency", "", "Share of the solids that leaves as coarse"),
        Result("loading", "", "Mass of solids per mass of gas"),
    )
    NEEDS_SOLIDS = ("solids",)

    @classmethod
    def feed(cls, v: Scope) -> Stream:
        return mixed(v, list(v.inlets.values()))

    @classmethod
    def grade_efficiency(cls, v: Scope, feed: Stream) -> np.ndarray:
        falls_at = _terminal_velocity(v, feed, particle_density(v, feed))

        def shift(name: str, density: Value) -> Value:
            def excess(x: Value) -> Value:
                return log(_terminal_velocity(v, feed, density)(x * v.cut_size) / falls_at(v.cut_size))

            return v.solve(f"shift_of_{name}", excess, 1e-4, 1e4, "", f"Cut size of {name} over cut_size")

        def curve(cut_size: Value) -> np.ndarray:
            return partition(v.table() | {"cut_size": cut_size}, feed.grid)

        v.equation("continuity", v.gas_velocity * v.area, gas.volume_flow(feed))
        v.equation("cut", falls_at(v.cut_size), v.gas_velocity)
        v.result("loading", v.solids_fed / (feed.gas_flow + TRACE))
        if v.settings.values["cut_size"] is not None:
            return curve(v.cut_size)
        return by_component(v, feed, v.cut_size, curve, shift)

    @classmethod
    def guess(cls, v: Numbers) -> None:
        feed = cls.feed(v)
        terminal_velocity, flow = _terminal_velocity(v, feed, particle_density(v, feed)), gas.volume_flow(feed)
        v["gas_velocity"] = terminal_velocity(v.cut_size) if v.given("cut_size") else flow / v.area
        v["area"] = flow / v.gas_velocity
        v["cut_size"] = np.exp(root_between(lambda x: np.log(terminal_velocity(np.exp(x)) / v.gas_velocity), -35, 5))

    @classmethod
    def validate(cls, v: Numbers) -> None:
        check_gas(v, "gas")

    @classmethod
    def check(cls, v: Numbers) -> None:
        grid = v.inlets["solids"].grid
        if not grid.edges[0] < v.cut_size < grid.edges[-1]:
            v.warn(f"the cut size, {show(v.cut_size, 'm')}, is outside the grid ({grid})", "grid_edge")
