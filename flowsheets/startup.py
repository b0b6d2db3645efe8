"""A starting point without guesses: tear the recycles, and pass through the units in NumPy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy

import numpy as np

from solidsheet.flowsheets.network import Network, Node
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.population.transfer import transferred
from solidsheet.properties.stream import ATMOSPHERE, TRACE, Stream
from solidsheet.solver.deadline import check_time
from solidsheet.solver.square import SquareSystem
from solidsheet.unit_models.core.numbers import Numbers

__all__ = ["Startup"]

_SETTLED = 1e-4
_MEMORY = 4
_EMPTY = 1e6 * TRACE  # kg/s


def _flat(stream: Stream) -> np.ndarray:
    return np.concatenate([*stream.solids.values(), list(stream.liquid.values()), list(stream.gas.values())])


def _with_flows(stream: Stream, flows: np.ndarray) -> Stream:
    classes = len(stream.grid)
    rest = iter(flows[classes * len(stream.solids) :])
    return stream.but(
        solids={name: flows[k * classes : (k + 1) * classes] for k, name in enumerate(stream.solids)},
        liquid={name: next(rest) for name in stream.liquid},
        gas={name: next(rest) for name in stream.gas},
    )


def _state(streams: Iterable[Stream]) -> np.ndarray:
    """The temperatures and pressures, but for those of empty streams, which mean nothing."""
    return np.array([(s.temperature, s.pressure) if s.total_flow > _EMPTY else (0.0, 0.0) for s in streams])


def _proof(node: Node, start: Numbers) -> NoSolution | None:
    v = copy(start)
    v.values, v.rejection = dict(start.values), None
    with np.errstate(all="ignore"):
        node.model.prove(v)
    return NoSolution(*v.rejection, node.path) if v.rejection else None


class Startup:
    """Sequential passes, from empty recycles. `outside` gives any stream that no unit of the network makes."""

    def __init__(self, network: Network, time: float = 0.0, outside: Mapping[str, Stream] | None = None) -> None:
        self.network, self.time = network, time
        self.scopes = {node: node.block.numbers(time, {}) for node in network.order}
        self.streams, self._outside = dict(outside or {}), list(outside or {})
        self._contents = {}
        for name, (node, role) in network.source.items():
            package = node.block.outlet_states[role][time].params
            self._contents[name] = package.contents
            self.streams[name] = Stream(package.contents.grid, package.materials).padded(package.contents)
        self._started: set[Node] = set()
        self._next_pressures = {node: ATMOSPHERE for train in network.trains for node in train.effects[:-1]}
        self.passes = 0
        self.settled = False

    def restarted(self, changed: Iterable[Node] = ()) -> Startup:
        """Another, from empty recycles and with the inputs that the `changed` units have now."""
        network = self.network
        other = Startup(network, self.time, {name: self.streams[name] for name in self._outside})
        other._started = self._started - network.reached_from([*changed, *network.torn_units, *self._next_pressures])
        for node in other._started:
            other.scopes[node] = self.scopes[node]
            other.streams |= {name: self.streams[name] for name in node.outlets.values()}
        return other

    def seed(self, streams: Mapping[str, Stream]) -> None:
        """Fill the recycles from another solution, which may be on another grid or have other components."""
        for name in set(self.network.tears) & set(streams):
            own, other = self.streams[name], streams[name]
            solids = {k: transferred(flows, other.grid, own.grid, False) for k, flows in other.solids.items()}
            self.streams[name] = own.but(
                solids={k: solids.get(k, f) for k, f in own.solids.items()},
                liquid={k: np.float64(other.liquid.get(k, f)) for k, f in own.liquid.items()},
                gas={k: np.float64(other.gas.get(k, f)) for k, f in own.gas.items()},
                temperature=np.float64(other.temperature),
            )

    def run(self, passes: int, relaxation: float = 1.0, accelerate: bool = False) -> None:
        """Make passes, stopping early if the recycles settle. `accelerate` uses Anderson's mixing."""
        tears = self.network.tears
        trail: list[tuple[np.ndarray, np.ndarray]] = []
        for _ in range(passes):
            check_time()
            before = [_flat(self.streams[name]) for name in tears]
            state = _state(self.streams[name] for name in tears)
            self._pass()
            self.settled = self._balance_trains()
            if not tears:
                if self.settled:
                    return
                continue
            after = [_flat(self.streams[name]) for name in tears]
            weights = np.concatenate([np.full(len(f), 1 / (np.abs(f).sum() + _EMPTY)) for f in after])
            x, change = np.concatenate(before), np.concatenate(after) - np.concatenate(before)
            self.settled &= np.abs(change * weights).sum() < _SETTLED
            self.settled &= abs(change.sum()) <= _SETTLED * (self.fed + _EMPTY)
            self.settled &= np.allclose(state, _state(self.streams[name] for name in tears), rtol=_SETTLED / 10)
            if self.settled:
                return
            trail = [*trail[-_MEMORY:], (x, change)]
            x = x + relaxation * change
            if accelerate and len(trail) > 1:
                moves, changes = (np.diff(part, axis=0).T for part in zip(*trail, strict=True))
                mix = np.linalg.lstsq(changes * weights[:, None], change * weights, rcond=1e-8)[0]
                x = np.clip(x - (moves + relaxation * changes) @ mix, 0.2 * x, 5 * x)
            for name, flows in zip(tears, np.split(x, np.cumsum([len(f) for f in after])[:-1]), strict=True):
                self.streams[name] = _with_flows(self.streams[name], flows)

    @property
    def fed(self) -> float:
        """All that enters the network, in kg/s."""
        return sum(self.streams[name].total_flow for name in (*self.network.feeds, *self._outside))

    def _balance_trains(self) -> bool:
        """Choose the effects' pressures for the next pass. Returns whether they have settled."""
        settled = True
        for train in self.network.trains:
            with np.errstate(all="ignore"):
                pressures, still = train.pressures(self.scopes, self.passes == 1, self.network.tears)
            self._next_pressures, settled = self._next_pressures | pressures, settled and still
        return settled

    def _pass(self) -> None:
        self.passes += 1
        for node, pressure in self._next_pressures.items():
            self.scopes[node].values["pressure"] = np.float64(pressure)
            self._started.discard(node)
        for node, v in self.scopes.items():
            inlets = {role: self.streams[name] for role, name in node.inlets.items()}
            if self.passes == 1 and self.network.tears:
                returning = {name for other in self.network.downstream(node) for name in other.outlets.values()}
                inlets |= {role: node.model.primed(role, inlets) for role in inlets if node.inlets[role] in returning}
            if node in self._started and all(v.inlets[role] is stream for role, stream in inlets.items()):
                continue
            self._started.add(node)
            v.inlets = inlets
            with node.located():
                node.model.start(v)
                for role, name in node.outlets.items():
                    stream = v.outlets[role].padded(self._contents[name])
                    flows = np.clip(np.nan_to_num(_flat(stream), posinf=0.0), 0.0, 1e30)
                    self.streams[name] = _with_flows(stream, flows)

    def validate(self) -> None:
        """Let each unit check its inputs. Needs one pass made."""
        for node, v in self.scopes.items():
            with node.located(), np.errstate(all="ignore"):
                node.model.validate(v)

    def load(self) -> None:
        """Start and scale the model from the last pass."""
        for node, v in self.scopes.items():
            node.block.load(v, self.time)

    def start(self, system: SquareSystem) -> np.ndarray:
        """`load` the last pass into a system's model. Returns its variables."""
        self.load()
        system.rescale()
        return system.model.read_x()

    def hint(self) -> NoSolution | None:
        """Why there may be no solution, as the first unit that objects to its start sees it."""
        for train in self.network.trains:
            if reason := train.exhausted(self.scopes):
                return NoSolution("infeasible", reason, train.effects[0].path)
        for node, v in self.scopes.items():
            if v.rejection and v.rejection[0] != "failed":
                return NoSolution(*v.rejection, node.path)
        return None

    def proof(self, in_loops: bool = False) -> NoSolution | None:
        """Why there is no solution, if a unit can prove that for inlets which no recycle and no freed input reaches.

        With `in_loops`, recycles and trains count as known once settled, with each unit as near to its duty as it gets.
        """
        network = self.network
        for train in network.trains:
            if not any(map(self._is_freed, train.effects)) and (reason := train.exhausted(self.scopes, True)):
                return NoSolution("infeasible", reason, train.effects[0].path)
        uncertain = network.reached_from(filter(self._is_freed, network.nodes))
        if not (in_loops and self.settled):
            uncertain |= network.reached_from([*network.torn_units, *self._next_pressures])
        proofs = {node: _proof(node, v) for node, v in self.scopes.items() if node not in uncertain}
        for node in (node for node, proof in proofs.items() if self.scopes[node].rejection and not proof):
            uncertain |= network.downstream(node)
        return next((proof for node, proof in proofs.items() if proof and node not in uncertain), None)

    def _is_freed(self, node: Node) -> bool:
        floating = ["pressure"] * (node in self._next_pressures)
        given = (name for name in node.settings.inputs if self.scopes[node].given(name) and name not in floating)
        return not all(node.block.symbols[self.time].entries[name].variables[0].fixed for name in given)
