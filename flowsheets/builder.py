"""A network as an IDAES flowsheet: `fs.feeds`, `fs.units` and the Arcs `fs.streams`."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from idaes.core import FlowsheetBlock
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import Component
from pyomo.environ import Block, ConcreteModel, TransformationFactory
from pyomo.environ import units as pyunits
from pyomo.network import Arc

from solidsheet.data.errors import InputError
from solidsheet.data.memory import free_memory, used_memory
from solidsheet.flowsheets.network import Network
from solidsheet.population.grid import NoGrid
from solidsheet.properties.package import ParticleProperties
from solidsheet.properties.stream import Stream
from solidsheet.unit_models.core.parameters import Context

__all__ = ["build_model"]

_MOST_FLOWS = 1_000_000
# Measured on a chain of heaters, the lightest of models: the bytes to solve it for each flow of a component in a
# class, and for each byte that building it took.
_PER_FLOW, _PER_BYTE = 5000, 3
_SMALLER = "use fewer size classes, or solve the plant in parts"


def _check_room(needed: float, free: float) -> None:
    if needed > free:
        cause = (
            f"solving this model needs over {needed / 1e9:.2g} GB of memory, and the limit here is {free / 1e9:.2g} GB"
        )
        raise InputError(f"{cause}; {_SMALLER}", "grid")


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
    free = free_memory()
    with suppress(MemoryError):
        return _built(network, context, times, free)
    raise InputError(f"building this model passes the limit of {free / 1e9:.2g} GB of memory; {_SMALLER}", "grid")


def _built(network: Network, context: Context, times: Iterable[float] | None, free: float) -> ConcreteModel:
    grids = dict.fromkeys([context.grid, *context.grids.values()])
    contents = network.find_contents([Stream(grid, context.materials) for grid in grids])
    for name in (name for name, kind in contents.items() if kind.solids and isinstance(kind.grid, NoGrid)):
        cure = 'give their sizes, as in grid = { min = "0 mm", max = "4 mm", classes = 40 }'
        raise InputError(f"is missing, but the stream '{name}' carries particles; {cure}", "grid")
    flows = sum(len(kind.grid) * len(kind.solids) for kind in contents.values())
    if flows > _MOST_FLOWS:
        cause = f"the streams have {flows:,} flows by size class and component, and the limit is {_MOST_FLOWS:,}"
        raise InputError(f"{cause}; {_SMALLER}", "grid")
    _check_room(_PER_FLOW * flows, free)
    before = used_memory()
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
        _check_room(_PER_BYTE * (used_memory() - before), free)
    for stream, (sink, inlet) in network.sink.items():
        source, outlet = network.source[stream]
        ends = [
            node.block.component(node.model.port_name(side, role))
            for node, side, role in ((source, "outlet", outlet), (sink, "inlet", inlet))
        ]
        _add(fs.streams, stream, Arc(source=ends[0], destination=ends[1]))
    for number, train in enumerate(network.trains, 1):
        train.couple(_add(fs, f"train_{number}", Block()), network.source)
    if times is None:
        TransformationFactory("network.expand_arcs").apply_to(model)
    return model
