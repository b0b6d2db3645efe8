"""Units joined by named streams, and the order in which to pass through them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice, product

import numpy as np

from solidsheet.data.errors import InputError, unknown
from solidsheet.flowsheets.nodes import Node
from solidsheet.flowsheets.trains import find_trains
from solidsheet.properties.physics import StreamPhysics
from solidsheet.properties.stream import Contents, Stream
from solidsheet.unit_models.core.numbers import Numbers

__all__ = ["Network", "Node"]

_MOST_CHOICES = 100


class Network:
    """Checks the connections, and tears the recycles. `outside` streams come from beyond the network."""

    def __init__(self, nodes: list[Node], outside: tuple[str, ...] = ()) -> None:
        self.nodes = nodes
        self.source: dict[str, tuple[Node, str]] = {}
        self.sink: dict[str, tuple[Node, str]] = {}
        for ends, side, verb in ((self.source, "outlets", "comes from"), (self.sink, "inlets", "goes to")):
            for node in nodes:
                for role, stream in getattr(node, side).items():
                    if stream in ends:
                        cure = "rename one" if side == "outlets" else "divide it with a splitter"
                        cause = f"the stream '{stream}' is used twice: it already {verb} {ends[stream][0].path}"
                        raise InputError(f"{cause}; {cure}", f"{node.path}.{side}")
                    ends[stream] = node, role
        for stream, (node, _) in self.sink.items():
            if stream not in self.source and stream not in outside:
                hint = unknown("stream", stream, set(self.source) - set(self.sink) or self.source).cause
                cause = f"the stream '{stream}' is unconnected: nothing makes it; {hint.partition('; ')[2]}"
                raise InputError(cause, f"{node.path}.inlets")
        self.order, self.tears = self._sequence(set(outside))
        self.trains = find_trains(nodes, self.sink)

    @cached_property
    def physics(self) -> StreamPhysics:
        """The checks of its streams."""
        context = self.nodes[0].settings.context
        return StreamPhysics(context.materials, context.folder)

    @property
    def products(self) -> list[str]:
        """The streams that leave."""
        return [s for s in self.source if s not in self.sink or not self.sink[s][0].outlets]

    @property
    def feeds(self) -> list[str]:
        """The streams that enter."""
        return [stream for stream, (node, _) in self.source.items() if not node.inlets]

    @property
    def torn_units(self) -> list[Node]:
        """The units that take a torn stream."""
        return [self.sink[name][0] for name in self.tears]

    def reached_from(self, nodes: Iterable[Node]) -> set[Node]:
        """These nodes, and all that are downstream of them."""
        return {other for node in nodes for other in (node, *self.downstream(node))}

    def downstream(self, node: Node) -> set[Node]:
        """The nodes that its outlets reach: itself too, if it is in a loop."""
        found, waiting = set(), [node]
        while waiting:
            for stream in waiting.pop().outlets.values():
                if stream in self.sink and self.sink[stream][0] not in found:
                    found.add(self.sink[stream][0])
                    waiting.append(self.sink[stream][0])
        return found

    def _sequence(self, known: set[str]) -> tuple[list[Node], list[str]]:
        """Follow the flow. Where a loop blocks it, tear the unit that fresh material reaches first."""
        order, tears, waiting = [], [], list(self.nodes)
        reach = {node: self.downstream(node) for node in self.nodes}
        while waiting:
            missing = {node: [s for s in node.inlets.values() if s not in known] for node in waiting}
            node = next((node for node in waiting if not missing[node]), None)
            if node is None:
                fed = [node for node in waiting if len(missing[node]) < len(node.inlets)]
                first = [n for n in fed if all(self.source[s][0] in reach[n] for s in missing[n])]
                if not fed:
                    raise InputError("is unconnected: no feed reaches it", waiting[0].path)
                node = min(first or fed, key=lambda n: len(missing[n]))
                tears += missing[node]
            known |= {*node.inlets.values(), *node.outlets.values()}
            order.append(node)
            waiting.remove(node)
        return order, tears

    def find_contents(self, empties: Sequence[Stream]) -> dict[str, Contents]:
        """What each stream can carry. `empties` has one stream on each grid; a loop is on the first that fits."""
        refusals = []
        for choice in islice(product(empties, repeat=len(self.tears)), _MOST_CHOICES):
            try:
                return self._contents(dict(zip(self.tears, choice, strict=True)))
            except InputError as error:
                refusals.append(error)
        raise refusals[0]

    def _contents(self, streams: dict[str, Stream]) -> dict[str, Contents]:
        """Run the equations, on any numbers and from these torn streams, until no new component appears."""
        for _ in range(4 * len(self.nodes)):
            before = [streams[name].contents for name in self.tears]
            for node in self.order:
                v = Numbers(node.settings, {role: streams[name] for role, name in node.inlets.items()})
                with node.located(), np.errstate(all="ignore"):
                    node.model.equations(v)
                    for stream in v.outlets.values():
                        stream.enthalpy()  # fails if a material lacks a phase
                streams |= {name: v.outlets[role] for role, name in node.outlets.items()}
            if before == [streams[name].contents for name in self.tears]:
                break
        for node in self.order:
            for role in node.model.NEEDS_SOLIDS:
                if role in node.inlets and not streams[node.inlets[role]].solids:
                    raise InputError(f"the stream '{node.inlets[role]}' carries no particles", node.path)
        return {name: stream.contents for name, stream in streams.items()}
