"""The recycles opened, and then closed by degrees: a torn stream is t times what comes back and 1 - t times a guess.

This is the fixed-point homotopy. Its branch is followed through folds and up to a very large recycle, so it finds
steady states that passes crawl towards, and shows a loop to be overloaded where there is none.
"""

from __future__ import annotations

from collections.abc import Mapping
from weakref import WeakKeyDictionary

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.environ import Block, Constraint, Param
from pyomo.network import Arc

from solidsheet.data.quantities import show
from solidsheet.flowsheets.audit import loop_load
from solidsheet.flowsheets.network import Network
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.startup import Startup
from solidsheet.flowsheets.verdicts import NoSolution, Trial, describe_end, ending
from solidsheet.properties.stream import Stream
from solidsheet.properties.variables import in_si
from solidsheet.solver.branch import Branch
from solidsheet.solver.compiled import CompiledModel
from solidsheet.solver.square import Root, SquareSystem

__all__ = ["close_loops"]

#: The load, in times the feeds, up to which a loop is followed.
_OVERLOADED = 1e3
_ALL_BUT, _CLOSED = 1e-4, 1e-6


class _Opened:
    """A system's equations with the torn Arcs replaced."""

    def __init__(self, network: Network, closed: CompiledModel, time: float) -> None:
        sinks = {name: network.sink[name] for name in network.tears}
        self.states = {name: node.block.inlet_states[role][time] for name, (node, role) in sinks.items()}
        sources = [node.block.outlet_states[role][time] for node, role in map(network.source.__getitem__, sinks)]
        self.torn, returning = (
            [v for s in side for g in s.groups() for v in g] for side in (self.states.values(), sources)
        )
        ports = {id(node.block.component(node.block.port_name("inlet", role))) for node, role in sinks.values()}
        arcs = [a.expanded_block for a in closed.block.component_data_objects(Arc) if id(a.destination) in ports]
        block = self._block = Block(concrete=True)
        closed.block.add_component("opened_loops", block)
        block.closure = Param(mutable=True, initialize=0.0)
        block.guess = Param(range(len(self.torn)), mutable=True, initialize=0.0)

        def blend(_: Block, k: int) -> object:
            torn, back = (in_si([variable])[0] for variable in (self.torn[k], returning[k]))
            return torn == block.closure * back + (1 - block.closure) * block.guess[k]

        block.blend = Constraint(range(len(self.torn)), rule=blend)
        try:
            for arc in arcs:
                arc.deactivate()
            with PauseGC():
                self.system = SquareSystem(CompiledModel(closed.block))
        finally:
            closed.block.del_component(block)
            for arc in arcs:
                arc.activate()
        self.columns = [self.system.model.column(variable) for variable in self.torn]

    def parameters(self, closure: float) -> np.ndarray:
        """With the torn streams' present values as the guess."""
        self._block.closure.set_value(closure)
        self._block.guess.store_values(dict(enumerate(variable.value for variable in self.torn)))
        return self.system.model.read_p()

    def streams(self, x: np.ndarray) -> dict[str, Stream]:
        """The torn streams."""
        values = iter(x[self.columns])
        return {
            name: state.stream_from([np.fromiter(values, float, len(group)) for group in state.groups()])
            for name, state in self.states.items()
        }


_opened: WeakKeyDictionary[CompiledModel, _Opened] = WeakKeyDictionary()


def _accumulating(opened: Mapping[str, Stream], closed: Mapping[str, Stream]) -> str | None:
    """The component that cannot leave a loop, if it is too small a part of the feeds to overload it yet."""
    rises = [
        (flow / first, flow, component, name)
        for name in opened
        for (_, component, first), (_, _, flow) in zip(opened[name].parts(), closed[name].parts(), strict=True)
        if first > 1e-9 * opened[name].total_flow and flow > _OVERLOADED * first
    ]
    if not rises:
        return None
    rise, flow, component, name = max(rises, key=lambda item: item[1])
    followed = f"at every recycle of it up to {show(flow, 'kg/s')}, or {rise:.3g} times that of a single pass"
    return f"the stream '{name}' grows without limit: more {component} enters its loop than leaves it, {followed}"


def close_loops(startup: Startup, closed: SquareSystem, trial: Trial) -> Root | None:
    """An accepted root, or None if the homotopy shows nothing. Raises NoSolution if it shows that there is none."""
    report("closing the recycles by degrees")
    startup = startup.restarted()
    if closed.model not in _opened:
        _opened[closed.model] = _Opened(startup.network, closed.model, startup.time)
    opened = _opened[closed.model]
    system = opened.system
    for passes in (2, 2, 12):
        startup.run(passes, 0.7)
        start = system.solve(startup.start(system), opened.parameters(0.0))
        if start.converged:
            break
    else:
        return None

    def as_closed(root: Root) -> Root:
        system.model.write_x(root.x)
        return Root(True, closed.model.read_x(), closed.model.read_p())

    branch = Branch(system, start, opened.parameters(1.0), opened.columns, far=np.inf)  # the feeds are the measure
    closure, last, furthest, fed = 0.0, start, 0.0, startup.fed
    for closure, last in branch:
        furthest = max(furthest, closure)
        if closure == 1:
            root = as_closed(last)
            closed.rescale()
            if trial.accepts(root := closed.newton(root.x, root.p)):
                return root
        name, stream = max(opened.streams(last.x).items(), key=lambda item: loop_load(item[1]))
        if loop_load(stream) > _OVERLOADED * fed > 0:
            if furthest >= 1 and not trial.verdict:
                return None
            flow = f"{show(stream.total_flow, 'kg/s')}, or {stream.total_flow / fed:.3g} times all the feeds"
            cause = f"more enters its loop than leaves it, at every recycle up to {flow}"
            raise trial.verdict or NoSolution("no_steady_state", f"the stream '{name}' grows without limit: {cause}")
        if closure < -0.05 or closure > 3:
            break
    if trial.verdict:
        return None
    if 1 - _ALL_BUT < furthest < 1 and (text := _accumulating(opened.streams(start.x), opened.streams(last.x))):
        raise NoSolution("no_steady_state", text)
    if abs(1 - closure) < _CLOSED:
        # Classes that can never leave make the closed loop singular, though next to nothing enters them.
        root = as_closed(last)
        if closed.errors(root.x, root.p).max() < _CLOSED and trial.accepts(root):
            return root
    if furthest < 1 and branch.end != "stalled":
        end = describe_end(startup.network, system, branch)
        raise ending(branch, f"the recycles can be closed to {furthest:.1%}, and then {end}", startup.hint())
    return None
