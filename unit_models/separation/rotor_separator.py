"""A rotor separator, such as closes a cement mill: gas draws the fines through a turning cage, which rejects the rest.

Give the cage, and its `speed` (rating) or the `cut_size` (design). At the rim, the drag on a particle of the size d_0
balances its centrifugal force. The more solids the gas carries, the more of them bypass to the coarse outlet:

    omega^2 (D/2) (rho_p - rho) d_0^2 = 18 mu u (1 + 0.15 (rho u d_0/mu)^0.687),     u = Q/(pi D H)
    d_c = k d_0,     b = 1 - exp(-(L/L0)^1.42),     L = F/Q
    T = b + (1 - b) (exp(a r) - 1)/(exp(a r) + exp(a) - 2),     r = d/d_c

| Symbol | Meaning | Key or result |
|---|---|---|
| D, H | Diameter and height of the cage | `diameter`, `height` |
| omega | Its angular velocity, in rpm or rad/s | `speed` |
| Q | Volume flow of the gas | of the inlets, mixed |
| rho, mu | Its density and viscosity | `gas.density`, `gas.viscosity`, or the stream's |
| u | Its velocity through the cage | `gas_velocity` |
| rho_p | Density of the particles | `particle_density`, or the materials' |
| d_c | Size of which half is classified either way | `cut_size` |
| d_0, k | Size that is in balance, and d_c over it | `cut_factor` |
| F, L | Mass flow of solids, and the same per volume of gas | `feed_load` |
| b, L0 | Share of all sizes that goes to coarse, and the load at which that is 63 % | `bypass`, `bypass_load` |
| a | Sharpness of Whiten's curve, usually 1.5 to 4 | `sharpness` |
| T, r | Share of the size d that leaves as coarse, and d over d_c | over all sizes, `efficiency` |

Fit k, a and L0 to a survey. `cut_size` is that for the feed's mean density, and each component is cut by its own. Give
`particle_density` if the components are locked in the same particles. Moisture follows the solids that hold it.

Solids and gas reach one temperature, at which the gas's properties are taken. All gas and liquid leave with the fines.
Over 2.5 kg of feed or 1 kg of fines in each m3 of gas gives a warning. The fish-hook of real curves at the finest
sizes, the drive's power and the loss of pressure are not modelled.

Sources: the drag is Schiller and Naumann's, and the curve is in Napier-Munn et al., Mineral Comminution Circuits
(1996). L0 and the exponent 1.42 are assumed, after Altun and Benzer, Powder Technol. 264 (2014) 1. The usual loads are
from The Cement Grinding Office.
"""

from __future__ import annotations

import math

import numpy as np
from idaes.core import declare_process_block_class

from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value, exp, log, sqrt
from solidsheet.unit_models.core.base import Ports
from solidsheet.unit_models.core.numbers import Numbers, root_between
from solidsheet.unit_models.core.parameters import Input, Margin, OneOf, Result
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import PARTICLE_DENSITY, particle_density
from solidsheet.unit_models.laws.fluidization import reynolds
from solidsheet.unit_models.laws.mixture import mixed
from solidsheet.unit_models.laws.partition import partition
from solidsheet.unit_models.separation.carrier_gas import GAS_PROPERTIES, carrier_gas, check_gas
from solidsheet.unit_models.separation.components import by_component
from solidsheet.unit_models.separation.rounding import off_zero
from solidsheet.unit_models.separation.separator import Separator, check_finest_class

_MOST_FEED, _MOST_FINES = 2.5, 1.0  # kg/m3


def _load_margin(name: str, most: float) -> Margin:
    def breach(v: Numbers) -> str:
        found = f"the gas carries {v[f'{name}_load']:.3g} kg/m3 of {name}"
        return f"{found}, and separators run at up to {most:g}; give it more gas"

    doc = f"Share by which the load of {name} is below {most:g} kg/m3"
    return Margin(f"{name}_load_margin", "", doc, breach=breach, code="operating_limit")


@declare_process_block_class("RotorSeparator")
class RotorSeparatorData(Separator):
    INLETS = Ports(("solids", "gas"))
    OUTLETS = Ports(("coarse", "fine"))
    PARAMETERS = (
        Input("diameter", "m", "Diameter of the cage", above=0),
        Input("height", "m", "Height of the cage", above=0),
        OneOf(
            Input("speed", "rad/s", "Angular velocity of the cage", above=0),
            Input("cut_size", "m", "Size of which half goes either way, bypass aside", above=0),
        ),
        Input("sharpness", "", "The curve's a", 2.0, above=0, illustrative=True),
        Input("cut_factor", "", "Multiplies the cut size", 1.0, above=0),
        Input("bypass_load", "kg/m3", "Feed per volume of gas at which 63 % bypasses", 4.9, above=0, illustrative=True),
        *GAS_PROPERTIES,
        PARTICLE_DENSITY,
    )
    RESULTS = (
        Result("efficiency", "", "Share of the solids that leaves as coarse"),
        Result("bypass", "", "Share of all sizes that goes to coarse unclassified"),
        Result("gas_velocity", "m/s", "Radial velocity of the gas at the rim"),
        Result("tip_speed", "m/s", "Velocity of the rim"),
        Result("feed_load", "kg/m3", "Solids fed per volume of gas"),
        Result("fines_load", "kg/m3", "Fines per volume of gas"),
        _load_margin("feed", _MOST_FEED),
        _load_margin("fines", _MOST_FINES),
    )
    NEEDS_SOLIDS = ("solids",)

    @classmethod
    def feed(cls, v: Scope) -> Stream:
        return mixed(v, list(v.inlets.values()))

    @classmethod
    def grade_efficiency(cls, v: Scope, feed: Stream) -> np.ndarray:
        gas, solid_density, rim = carrier_gas(v, feed), particle_density(v, feed), math.pi * v.diameter * v.height
        flow = v.define("volume_flow", off_zero(gas.volume_flow, 1e-6 * rim), "m3/s", "Volume flow of the gas")
        velocity = flow / rim

        def speed_for(cut_size: Value, density: Value) -> Value:
            d = cut_size / v.cut_factor
            drag = (
                18 * gas.viscosity * velocity * (1 + 0.15 * reynolds(d, velocity, gas.density, gas.viscosity) ** 0.687)
            )
            return sqrt(2 * drag / (v.diameter * (density - gas.density))) / d

        def imbalance(cut_size: Value, density: Value) -> Value:
            return log(speed_for(cut_size, density) / v.speed)

        def shift(name: str, density: Value) -> Value:
            doc = f"Cut size of {name} over cut_size"
            return v.solve(f"shift_of_{name}", lambda x: imbalance(x * v.cut_size, density), 1e-3, 1e3, "", doc)

        v.estimate("cut_size", lambda: np.exp(root_between(lambda x: imbalance(np.exp(x), solid_density), -35, 15)))
        v.estimate("speed", lambda: speed_for(v.cut_size, solid_density))
        v.equation("cut", v.speed, speed_for(v.cut_size, solid_density))
        v.result("gas_velocity", velocity)
        v.result("tip_speed", v.speed * v.diameter / 2)
        v.result("feed_load", v.solids_fed / flow)
        v.define("bypass", 1 - exp(-(off_zero(v.feed_load / v.bypass_load, 1e-9) ** 1.42)), nominal=1.0)
        shape = {"curve": "whiten", "sharpness": v.sharpness, "bypass": v.bypass}
        return by_component(v, feed, v.cut_size, lambda cut: partition(shape | {"cut_size": cut}, feed.grid), shift)

    @classmethod
    def equations(cls, v: Scope) -> None:
        super().equations(v)
        v.result("fines_load", v.outlets["fine"].solids_flow / v.volume_flow)
        v.result("feed_load_margin", 1 - v.feed_load / _MOST_FEED)
        v.result("fines_load_margin", 1 - v.fines_load / _MOST_FINES)

    @classmethod
    def validate(cls, v: Numbers) -> None:
        check_gas(v, "gas")

    @classmethod
    def check(cls, v: Numbers) -> None:
        check_finest_class(v, "cut_size")
