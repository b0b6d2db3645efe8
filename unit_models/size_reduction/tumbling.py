"""What the size of a tumbling mill and of its charge say about its power and its holdup."""

from __future__ import annotations

import math

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.solver.functions import Value, sqrt, tan
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.density import particle_density

__all__ = ["FULLEST", "critical_speed", "geometry", "net_power", "powder_holdup", "require_room"]

#: The filling at which `net_power` falls to zero.
FULLEST = 1 / 1.065
_BALL_VOIDS, _POWDER_PACKING = 0.4, 0.6


def critical_speed(diameter: Value) -> Value:
    """Turns a second at which the charge clings to the shell: 42.3/sqrt(D) rpm."""
    return 42.3 / 60 / sqrt(diameter)


def net_power(diameter: Value, length: Value, filling: Value, speed_share: Value, density: Value, lift: Value) -> Value:
    """W: 15.22 rho_c D^2.5 L v J (1 - 1.065 J) sin(lift), in SI units. Hogg and Fuerstenau's."""
    sine = tan(lift) / sqrt(1 + tan(lift) ** 2)
    return 15.22 * density * diameter**2.5 * length * speed_share * filling * (1 - filling / FULLEST) * sine


def _volume(diameter: Value, length: Value) -> Value:
    return math.pi / 4 * diameter**2 * length


def powder_holdup(diameter: Value, length: Value, filling: Value, powder_filling: Value, density: Value) -> Value:
    """kg: 0.24 U J rho_p pi D^2 L/4. The balls' voids are assumed to be 0.4 of their bulk, and the powder's too."""
    return _BALL_VOIDS * _POWDER_PACKING * powder_filling * filling * density * _volume(diameter, length)


def geometry(v: Scope) -> None:
    """Find the power and the holdup, where a mill's table gives them by its size."""
    if v.has("speed_share"):
        charge = v.ball_filling, v.speed_share, v.charge_density, v.lift_angle
        v.define("power", net_power(v.diameter, v.length, *charge))
        v.result("speed", v.speed_share * critical_speed(v.diameter))
    if v.has("powder_filling"):
        density = particle_density(v, v.inlet)
        v.define("holdup", powder_holdup(v.diameter, v.length, v.ball_filling, v.powder_filling, density))


def require_room(v: Numbers) -> None:
    """Raise InputError if the powder that is specified cannot lie in the mill beside the balls."""
    if not v.has("diameter"):
        return
    free = 1 - (1 - _BALL_VOIDS) * v.ball_filling
    if v.has("powder_filling"):
        key, taken = "powder_filling", _BALL_VOIDS * v.powder_filling * v.ball_filling
    elif v.given("holdup") and v.inlet.solids_flow > 0:
        bulk = v.holdup * v.inlet.volume_flow("solid") / v.inlet.solids_flow / _POWDER_PACKING
        key, taken = "holdup", bulk / _volume(v.diameter, v.length)
    else:
        return
    if taken > free:
        whole = show(_volume(v.diameter, v.length), "m3")
        raise InputError(f"the powder would fill {taken:.0%} of the mill's {whole}; the balls leave {free:.0%}", key)
