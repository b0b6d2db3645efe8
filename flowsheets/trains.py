"""Trains of effects. An effect without a pressure of its own takes that of the steam chest which its vapour heats.

Each unit is square by itself, since a chest works out the pressure at which it condenses all its steam. The flowsheet
frees the effect's pressure, and adds the equation that the two agree.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from pyomo.core.base.block import BlockData
from pyomo.environ import Constraint

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import show
from solidsheet.flowsheets.nodes import Node
from solidsheet.properties.activity import Liquor
from solidsheet.properties.stream import ATMOSPHERE
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.laws.steam_chest import (
    FLOATING,
    HOLDING,
    Effect,
    has_chest,
    supply_temperature,
    validate_ports,
)
from solidsheet.unit_models.laws.vapour_liquid import vapours

__all__ = ["Train", "find_trains"]

#: A stream's unit, with the role that it has there.
Ends = Mapping[str, tuple[Node, str]]

_SETTLED = 0.01  # K
_RELAXATION = 0.7
#: K. The least difference that a chest starts with, and the most.
_NARROW, _WIDE = 0.1, 80.0


def _chests_heated(effect: Node, sink: Ends) -> Iterator[Node]:
    """The effects whose chests its vapour reaches, the nearest first."""
    streams = [effect.outlets["vapour"]]
    for stream in streams:
        if stream not in sink:
            continue
        node, role = sink[stream]
        if not issubclass(node.model, Effect):
            onward = [node.outlets[role]] if role in node.outlets else node.outlets.values()
            streams += [name for name in onward if name not in streams]
        elif role == "steam" and "conductance" in node.settings.inputs:
            yield node


def find_trains(nodes: list[Node], sink: Ends) -> list[Train]:
    """Check the effects' ports, pair each that has no pressure with a chest, and tell that chest so."""
    for node in (node for node in nodes if issubclass(node.model, Effect)):
        with node.located():
            validate_ports(node.settings)
    heats: dict[Node, Node] = {}
    for effect in (node for node in nodes if FLOATING in node.settings.options):
        chest = next((node for node in _chests_heated(effect, sink) if node not in heats.values()), None)
        if chest is None:
            cure = "or lead its vapour to the inlet `steam` of an effect with a conductance"
            raise InputError(f"too few specifications: give one of temperature, pressure; {cure}", effect.path)
        heats[effect], chest.settings.options[HOLDING] = chest, True
    trains = []
    for first in [effect for effect in heats if effect not in heats.values()]:
        effects = [first]
        while effects[-1] in heats:
            effects.append(heats.pop(effects[-1]))
        trains.append(Train(tuple(effects)))
    for effect in heats:
        raise InputError("too few specifications: its vapour comes back to heat it; give a pressure", effect.path)
    return trains


def _dew_pressure(v: Numbers, temperature: float) -> float:
    """The pressure at which an effect's vapour condenses at this temperature."""
    flows = {name: abs(flow) for name, flow in vapours(v.outlets["vapour"]).items()}
    return Liquor(v.materials, flows).vapour_pressure(flows, temperature)


@dataclass(frozen=True)
class Train:
    """Effects in the order of the vapour. Only the last has a given pressure or temperature."""

    effects: tuple[Node, ...]

    def couple(self, block: BlockData, source: Ends) -> None:
        """Add its equations to a block of the flowsheet."""
        times = list(self.effects[0].block.symbols)
        for effect in self.effects[:-1]:
            for time in times:
                effect.block.pressure[time].set_value(ATMOSPHERE)

        def agree(_: BlockData, time: float, k: int) -> object:
            chest = self.effects[k]
            node, role = source[chest.inlets["steam"]]  # which holds when a recycle is opened at the chest
            return node.block.outlet_states[role][time].pressure == chest.block.steam_pressure[time]

        time_set = self.effects[0].block.flowsheet().time
        block.chest_pressure = Constraint(time_set, range(1, len(self.effects)), rule=agree)

    def pressures(
        self, scopes: Mapping[Node, Numbers], first: bool, tears: Container[str]
    ) -> tuple[dict[Node, float], bool]:
        """Better pressures from a pass, and whether they have settled.

        The differences in temperature are in proportion to duty over conductance, at `first` with equal duties.
        """
        units = [scopes[node] for node in self.effects]
        head, last, rises = units[0], units[-1], np.array([v.boiling_point_rise for v in units[:-1]])
        duties = np.array([v.heat_duty for v in units])
        if first or not duties.min() > 0:
            duties = np.full(len(units), np.abs(duties).max() + 1)
        differences = duties[1:] / [v.conductance for v in units[1:]]
        if has_chest(head) and head.given("conductance"):
            available = supply_temperature(head) - last.temperature - rises.sum()
            needed = differences.sum() + duties[0] / head.conductance
            limited = "steam" in head.inlets and head.values["uncondensed"] < 1e-6  # by its supply of steam
            differences *= min(available / needed, 1.0) if limited else available / needed
        # Where steam is torn, as in backward feed, a change takes a pass to reach each chest, and haste overshoots.
        relaxation = _RELAXATION / (1 + sum(node.inlets["steam"] in tears for node in self.effects[1:]))
        condensing, pressures, settled = last.temperature, {}, True
        for node, rise, difference in zip(self.effects[-2::-1], rises[::-1], differences[::-1], strict=True):
            condensing += np.clip(np.nan_to_num(difference), _NARROW, _WIDE)
            before = scopes[node].temperature - rise
            goal = condensing if first else before + relaxation * (condensing - before)
            pressures[node], settled = _dew_pressure(scopes[node], goal), settled and abs(goal - before) < _SETTLED
            condensing += rise
        return pressures, settled

    def exhausted(self, units: Mapping[Node, Numbers], given_only: bool = False) -> str | None:
        """In words, that the boiling point rises take up all of the driving force, if so.

        With `given_only`, a rise that is not an input counts as zero, which holds whatever the liquors are.
        """
        effects = [units[node] for node in self.effects]
        head, last = effects[0], effects[-1]
        if not has_chest(head) or (given_only and "steam" in head.inlets):
            return None
        rises = [v.boiling_point_rise if v.given("boiling_point_rise") or not given_only else 0.0 for v in effects]
        top, bottom = supply_temperature(head), last.temperature - last.boiling_point_rise
        if given_only and last.given("temperature"):
            bottom = last.temperature - rises[-1]
        if not top - bottom <= sum(rises):
            return None
        ends = (
            f"its steam condenses at {show(top, 'K')} and the vapour of {self.effects[-1].path} at {show(bottom, 'K')}"
        )
        lost = f", but the boiling point rises of the {len(rises)} effects take {show(sum(rises), 'K', True)}"
        cure = "raise the steam's pressure, lower the last effect's, or use fewer effects"
        return f"no driving force is left: {ends}{lost if top > bottom else ''}; {cure}"
