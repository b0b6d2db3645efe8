"""Start-up for a flowsheet that was put together in Python from unit blocks and Arcs."""

from __future__ import annotations

from idaes.core import FlowsheetBlockData, StateBlock
from pyomo.environ import Block
from pyomo.network import Arc

from solidsheet.flowsheets.convergence import converge
from solidsheet.flowsheets.network import Network, Node
from solidsheet.flowsheets.startup import Startup
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.square import SquareSystem
from solidsheet.unit_models.core.base import ParticleUnit

__all__ = ["initialize"]


def _network(flowsheet: FlowsheetBlockData) -> tuple[Network, dict[str, StateBlock]]:
    """The flowsheet's units as a network, and the state block of each inlet that none of them feeds."""
    units = [block for block in flowsheet.component_data_objects(Block) if isinstance(block, ParticleUnit)]
    upstream = {id(arc.destination): arc.source.name for arc in flowsheet.component_data_objects(Arc)}
    nodes, states = [], {}
    for unit in units:
        inlets = {}
        for role, state in unit.inlet_states.items():
            port = unit.component(unit.port_name("inlet", role))
            inlets[role] = upstream.get(id(port), port.name)
            states[inlets[role]] = state
        outlets = {role: unit.component(unit.port_name("outlet", role)).name for role in unit.outlet_states}
        nodes.append(Node(unit.name, type(unit), unit.settings, inlets, outlets))
        nodes[-1].block = unit
    made = {stream for node in nodes for stream in node.outlets.values()}
    outside = {name: state for name, state in states.items() if name not in made}
    return Network(nodes, tuple(outside)), outside


def initialize(flowsheet: FlowsheetBlockData) -> None:
    """Start and scale every unit of a FlowsheetBlock, recycles included. Expand its Arcs first.

    A steady flowsheet with no degrees of freedom is left solved. Any other is left at its start, which at
    each time is near the steady state for that time's inputs.
    """
    network, outside = _network(flowsheet)
    if any(arc.expanded_block is None for arc in flowsheet.component_data_objects(Arc)):
        raise ValueError('expand the Arcs first, with TransformationFactory("network.expand_arcs")')
    for time in flowsheet.time:
        startup = Startup(network, time, {name: state[time].numbers() for name, state in outside.items()})
        startup.run(30, 0.7)
        startup.validate()
        startup.load()
    if len(flowsheet.time) == 1:
        model = CompiledModel(flowsheet)
        if len(model.variables) == len(model.constraints) and all(row.equality for row in model.constraints):
            model.write_x(converge(startup, SquareSystem(model)).x)
