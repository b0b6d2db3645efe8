"""A network as an IDAES flowsheet: `fs.feeds`, `fs.units` and the Arcs `fs.streams`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from idaes.core import FlowsheetBlock
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import Component
from pyomo.environ import Block, ConcreteModel, TransformationFactory
from pyomo.environ import units as pyunits
from pyomo.network import Arc

from solidsheet.flowsheets.network import Network
from solidsheet.properties.package import ParticleProperties
from solidsheet.properties.stream import Stream
from solidsheet.unit_models.core.parameters import Context

__all__ = ["build_model"]


def _add(parent: BlockData, name: str, component: Component) -> Component:
    """Add a component under a user's name, which may be one that blocks keep for themselves."""
    while hasattr(parent, name):
        name += "_"
    parent.add_component(name, component)
    return component


def build_model(network: Network, context: Context, times: Iterable[float] | None = None) -> ConcreteModel:
    """Build the model and give each node its block. With `times`, a dynamic one, its Arcs not yet expanded.

    Each stream has a property package with only what can reach it, so no variable is zero by structure.
    """
    grids = dict.fromkeys([context.grid, *context.grids.values()])
    contents = network.find_contents([Stream(grid, context.materials) for grid in grids])
    model = ConcreteModel("solidsheet")
    timing: dict[str, Any] = (
        {"dynamic": False} if times is None else {"dynamic": True, "time_set": list(times), "time_units": pyunits.s}
    )
    fs = model.fs = FlowsheetBlock(**timing)
    fs.packages, fs.feeds, fs.units, fs.streams = Block(), Block(), Block(), Block()
    packages = {}
    for number, kind in enumerate(dict.fromkeys(contents.values()), 1):
        package = ParticleProperties(**vars(kind), materials=context.materials)
        packages[kind] = _add(fs.packages, f"package_{number}", package)
    for node in network.order:
        ports = {
            node.model.port_name(side, role): packages[contents[stream]]
            for side, streams in (("inlet", node.inlets), ("outlet", node.outlets))
            for role, stream in streams.items()
        }
        assert node.block_class is not None
        block = node.block_class(settings=node.settings, port_packages=ports)
        node.block = _add(fs.component(node.path.partition(".")[0]), node.name, block)
    for stream, (sink, inlet) in network.sink.items():
        source, outlet = network.source[stream]
        ends = [
            node.block.component(node.model.port_name(side, role))
            for node, side, role in ((source, "outlet", outlet), (sink, "inlet", inlet))
        ]
        _add(fs.streams, stream, Arc(source=ends[0], destination=ends[1]))
    if times is None:
        TransformationFactory("network.expand_arcs").apply_to(model)
    return model
