"""What the studies in time have to know of bunkers and delays, which hold material and do nothing to it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.network import Node
from solidsheet.flowsheets.result import Result
from solidsheet.properties.stream import TRACE
from solidsheet.unit_models.basic.bunker import BunkerData
from solidsheet.unit_models.basic.delay import DelayData
from solidsheet.unit_models.granulation.agglomerator import AgglomeratorData

__all__ = [
    "cell_times",
    "dead_time",
    "drifting_bunkers",
    "filled",
    "idle_vessels",
    "is_storage",
    "is_unfed",
    "open_delays",
    "passing_all",
    "set_bunkers",
    "surpluses",
    "turnover_times",
]

_AMPLE = 1e6  # kg/s
_IDLE = 1e-12  # 1/s


def _variable(node: Node, name: str) -> VarData:
    return node.block.symbols[0].entries[name].variables[0]


def _nodes(flowsheet: Flowsheet, *models: type) -> list[Node]:
    return [node for node in flowsheet.network.nodes if issubclass(node.model, models)]


def is_storage(node: Node) -> bool:
    """Whether it is a bunker or a delay."""
    return issubclass(node.model, BunkerData | DelayData)


def is_unfed(node: Node) -> bool:
    """Whether neither solids nor liquid enter a unit with one inlet, at the model's present values."""
    feed = node.block.inlet_states["inlet"][0].numbers()
    return not feed.solids_flow + feed.liquid_flow > 1e4 * TRACE


def idle_vessels(flowsheet: Flowsheet) -> list[Node]:
    """Those whose outflow follows a feed that is shut. Nothing happens in them, which is no instability."""
    vessels = _nodes(flowsheet, BunkerData, AgglomeratorData)
    return [node for node in vessels if _variable(node, "withdrawal_rate").value < _IDLE]


def cell_times(flowsheet: Flowsheet) -> dict[Node, float]:
    """The time in one cell of each delay, in s."""
    delays = _nodes(flowsheet, DelayData)
    return {node: _variable(node, "residence_time").value / node.settings.options["cells"] for node in delays}


def dead_time(flowsheet: Flowsheet) -> float:
    """What all delays add to the time of their slowest mode, in s."""
    return sum(time * (node.settings.options["cells"] - 1) for node, time in cell_times(flowsheet).items())


def open_delays(flowsheet: Flowsheet) -> list[Node]:
    """The delays that lie in no loop. An equation that the user has added might close one."""
    delays = [] if flowsheet.amendments.changes.equalities else _nodes(flowsheet, DelayData)
    return [node for node in delays if node not in flowsheet.network.downstream(node)]


def set_bunkers(flowsheet: Flowsheet) -> list[Node]:
    """The bunkers with a set discharge."""
    return [node for node in _nodes(flowsheet, BunkerData) if "discharge" in node.settings.inputs]


def drifting_bunkers(flowsheet: Flowsheet) -> dict[Node, float]:
    """Those whose discharge equals their feed, each with the share of its contents that leaves per second."""
    found = {}
    for node in set_bunkers(flowsheet):
        rate, mass, discharge = (_variable(node, key).value for key in ("withdrawal_rate", "stored_mass", "discharge"))
        if rate * mass > (1 - 1e-5) * discharge > 0:
            found[node] = rate
    return found


def turnover_times(flowsheet: Flowsheet) -> list[float]:
    """The time that each set discharge takes to draw off its bunker's holdup, in s."""
    pairs = [[_variable(node, key).value for key in ("holdup", "discharge")] for node in set_bunkers(flowsheet)]
    return [holdup / discharge for holdup, discharge in pairs if discharge > 0]


def surpluses(flowsheet: Flowsheet) -> list[tuple[VarData, ConstraintData]]:
    """The variable and the equation by which each set discharge singles out a steady level. Neither holds in time."""
    return [(_variable(n, "surplus"), n.block.balances[0].surplus_definition) for n in set_bunkers(flowsheet)]


@contextmanager
def _changed(values: list[tuple[VarData, float]]) -> Iterator[None]:
    before = [(variable, variable.value) for variable, _ in values]
    try:
        for variable, number in values:
            variable.set_value(number, skip_validation=True)
        yield
    finally:
        for variable, number in before:
            variable.set_value(number, skip_validation=True)


def passing_all(flowsheet: Flowsheet) -> Result | None:
    """The steady state if every set discharge kept up with its feed; None if there is none even then."""
    discharges = [variable for node in set_bunkers(flowsheet) if (variable := _variable(node, "discharge")).fixed]
    if not discharges:
        return None
    with _changed([(variable, _AMPLE) for variable in discharges]):
        result = flowsheet.solve(cold=True)
    return result if result.ok else None


@contextmanager
def filled(flowsheet: Flowsheet) -> Iterator[None]:
    """Inside, each bunker with a set discharge has its holdup, unless that discharge is solved for."""
    values: list[tuple[VarData, float]] = []
    for node in set_bunkers(flowsheet):
        if _variable(node, "discharge").fixed:
            v = node.block.numbers(0)
            BunkerData.fill(v, v.holdup)
            node.model.equations(v)
            for name, entry in node.block.symbols[0].entries.items():
                values += zip(entry.variables, np.ravel(v.values[name]).tolist(), strict=True)
    with _changed(values):
        yield
