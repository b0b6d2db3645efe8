"""Start-up for a flowsheet that was put together in Python from unit blocks and Arcs."""

from __future__ import annotations

from typing import cast

from idaes.core import FlowsheetBlockData, StateBlock, UnitModelBlockData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.environ import Block
from pyomo.network import Arc
from pyomo.util.subsystems import TemporarySubsystemManager

from solidsheet.flowsheets.convergence import converge
from solidsheet.flowsheets.network import Network, Node
from solidsheet.flowsheets.startup import Startup
from solidsheet.flowsheets.stock import StockModel, StockUnit, particle_ports
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.square import SquareSystem
from solidsheet.unit_models.core.base import ParticleUnit

__all__ = ["initialize"]

_SMOOTHING = 1e-6  # of a pressure: more than IDAES's smooth minimum takes off it


def _network(flowsheet: FlowsheetBlockData) -> tuple[Network, dict[str, StateBlock]]:
    """The flowsheet's units as a network, and the state block of each inlet that none of them feeds."""
    upstream = {id(arc.destination): arc.source.name for arc in flowsheet.component_data_objects(Arc)}
    nodes, states = [], {}
    unit: ParticleUnit | StockUnit
    for block in flowsheet.component_data_objects(Block):
        if isinstance(block, ParticleUnit):
            unit, model = block, type(block)
        elif isinstance(block, UnitModelBlockData) and (ports := particle_ports(block)):
            unit, model = StockUnit(block, ports), StockModel
        else:
            continue
        inlets = {}
        for role, state in unit.inlet_states.items():
            port = block.component(unit.port_name("inlet", role))
            inlets[role] = upstream.get(id(port), port.name)
            states[inlets[role]] = state
        outlets = {role: block.component(unit.port_name("outlet", role)).name for role in unit.outlet_states}
        nodes.append(Node(block.name, model, unit.settings, inlets, outlets))
        nodes[-1].block = cast(ParticleUnit, unit)
    made = {stream for node in nodes for stream in node.outlets.values()}
    outside = {name: state for name, state in states.items() if name not in made}
    return Network(nodes, tuple(outside)), outside


def initialize(flowsheet: FlowsheetBlockData) -> None:
    """Start and scale every unit on ParticleProperties, IDAES's own and recycles included. Expand its Arcs first.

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
    if len(flowsheet.time) > 1:
        return
    model = CompiledModel(flowsheet)
    if len(model.variables) != len(model.constraints) or not all(row.equality for row in model.constraints):
        return
    system = SquareSystem(model)
    if floating := _floating_pressures(network):
        pressures, equations = map(list, zip(*floating, strict=True))
        with TemporarySubsystemManager(to_fix=pressures, to_deactivate=equations):
            held = CompiledModel(flowsheet)
            held.write_x(converge(startup, SquareSystem(held)).x)
        if system.errors(model.read_x(), model.read_p()).max() < _SMOOTHING:
            return
    model.write_x(converge(startup, system).x)


def _floating_pressures(network: Network) -> list[tuple[VarData, ConstraintData]]:
    """The pressures of loops that nothing sets. They are held where the start has them, at their feeds' pressure."""
    found = [
        node.block.floating_pressure(role for role, stream in node.inlets.items() if stream in network.tears)
        for node in network.nodes
        if isinstance(node.block, StockUnit)
    ]
    return [pair for pair in found if pair is not None]
