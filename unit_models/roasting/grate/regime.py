"""The gas that a column of the bed meets on its way: wind-box zones, the inlet schedule and the tracking rule."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solidsheet.solver.functions import Value, exp, log, smooth_max, smooth_min, stack, total
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.roasting.grate.collocation import RADAU
from solidsheet.unit_models.roasting.grate.layers import one_each

__all__ = ["Regime", "regime_of", "tracked_velocity", "tracking_time"]

#: K. How much the corners of the inlet schedule are rounded.
_CORNER = 10.0
#: m/s per K. It only scales the tracking rule's equation.
_GAIN = 2e-3


@dataclass(frozen=True)
class Regime:
    """The gas is worked out in columns: one at each time node after the first, then one where each zone opens.

    The latter are there because the gas leaving the bed jumps with the velocity.
    """

    #: s, of each time step.
    steps: np.ndarray
    #: s, at each time node.
    times: np.ndarray
    #: The time node of each column.
    nodes: np.ndarray
    #: K and m/s, in each column.
    inlet_temperatures: np.ndarray
    velocities: np.ndarray
    #: When the drying zone ends, and its gas temperature.
    drying_time: Value
    drying_temperature: Value


def regime_of(v: Scope) -> Regime:
    names = [name for name in ("gas_velocity", "gas_temperature", "zone_lengths") if v.has(name)]
    zones = max(len(v.vector(name)) for name in names)
    velocities, temperatures, *lengths = (one_each(v, name, zones, "zone") for name in names)
    shares = lengths[0] / stack(total(lengths[0])) if lengths else np.full(zones, 1 / zones)
    each = -(-v.steps // zones)
    steps = np.repeat(shares / each * stack(v.duration), each)
    times = (
        RADAU.positions(steps) if lengths else RADAU.positions(np.full(len(steps), 1 / len(steps))) * stack(v.duration)
    )
    nodes = np.concatenate([np.arange(1, len(times)), 2 * each * np.arange(zones)])
    zone = np.concatenate([np.repeat(np.arange(zones), 2 * each), np.arange(zones)])
    inlet, drying = temperatures[zone], (times[2 * each], temperatures[0])
    if v.has("schedule.heating_rate"):
        schedule = v.table("schedule")
        rise = smooth_max((times[nodes] - schedule["drying_time"]) * schedule["heating_rate"], 0.0, _CORNER)
        inlet = smooth_min(inlet, rise + schedule["drying_temperature"], _CORNER)
        drying = schedule["drying_time"], schedule["drying_temperature"]
    return Regime(steps, times, nodes, inlet, velocities[zone], *drying)


def tracking_time(duration: Value, rise: Value, margin: Value) -> Value:
    """Theta, the time constant with which all but `margin` of a `rise` is made within `duration`."""
    return duration / log(rise / margin)


def tracked_velocity(v: Scope, times: Value, velocity: Value, outlet_temperature: Value, highest: Value) -> Value:
    """Equals `velocity` if the gas leaves at the rule's temperature, or if `velocity` is at the nearest bound.

    The rule is T_out = T_grate - (T_grate - T_0) exp(-t/Theta): Meshalkin et al. (2023), eqs. (8) and (9).
    """
    rule = v.table("tracking")
    rise = rule["grate_temperature"] - v.inlets["solids"].temperature
    target = rule["grate_temperature"] - exp(-times / tracking_time(v.duration, rise, rule["margin"])) * rise
    wanted = velocity + _GAIN * (target - outlet_temperature)
    return smooth_max(smooth_min(wanted, highest, _GAIN), rule["least_velocity"], _GAIN)
