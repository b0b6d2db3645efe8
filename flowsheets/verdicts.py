"""A status other than solved, and the words for what was found on the way to it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from pyomo.core.base.component import ComponentData

from solidsheet.data.errors import InputError
from solidsheet.flowsheets.network import Network
from solidsheet.solver.branch import Branch
from solidsheet.solver.square import Root, SquareSystem

__all__ = ["Judge", "NoSolution", "Trial", "describe_end", "ending", "explain", "owner"]


class NoSolution(Exception):
    """A status other than solved, with its reason in the user's terms. `place` is the path of the unit at fault."""

    def __init__(self, status: str, message: str, place: str = "") -> None:
        super().__init__(status, message, place)
        self.status, self.reason, self.place = status, message, place
        self.message = f"{place}: {message}" if place else message

    def __str__(self) -> str:
        return self.message


#: Raises NoSolution for a root that means nothing.
Judge = Callable[[Root], object]


class Trial:
    """Puts roots before a judge, and keeps the first rejection that is a verdict."""

    def __init__(self, judge: Judge, freed: Sequence[str] = ()) -> None:
        """`freed` are the units with inputs that are solved for. If those are invalid, it is the root's fault."""
        self._judge, self._freed = judge, freed
        self.rejection: NoSolution | None = None

    def fault(self, root: Root, on_the_way: bool = True) -> NoSolution | None:
        """What is wrong with a root. The inputs of one on the way may not even agree with each other."""
        try:
            self._judge(root)
        except NoSolution as rejection:
            return rejection
        except InputError as error:
            if any(f"{error.key}.".startswith(f"{path}.") for path in self._freed):
                return NoSolution("infeasible", error.cause, error.key)
            if not on_the_way:
                raise
            return NoSolution("failed", error.cause, error.key)
        return None

    def accepts(self, root: Root) -> bool:
        """Whether a root of the equations sought is an answer."""
        if root.converged and (rejection := self.fault(root, on_the_way=False)):
            self.rejection = self.verdict or rejection
            return False
        return root.converged

    @property
    def verdict(self) -> NoSolution | None:
        """The rejection, if it is the plant's own fault and not that of the root found."""
        return self.rejection if self.rejection and self.rejection.status != "failed" else None


def owner(network: Network, component: ComponentData) -> str:
    """The path of the unit that a Pyomo component belongs to, or else the name of its block."""
    paths = {id(node.block): node.path for node in network.nodes}
    block = parent = component.parent_block()
    while block is not None and id(block) not in paths:
        block = block.parent_block()
    return parent.name if block is None else paths[id(block)]


def _named(network: Network, system: SquareSystem, column: int) -> str:
    variable = system.model.variables[column]
    return f"{variable.parent_component().local_name} of {owner(network, variable)}"


def describe_end(network: Network, system: SquareSystem, branch: Branch) -> str:
    """What stops a branch of steady states."""
    if branch.column is None:
        return "no further steady state was found" if branch.end == "stalled" else "the steady states turn back"
    fate = "reaches its bound" if branch.end == "bound" else "grows without limit"
    return f"{_named(network, system, branch.column)} {fate}"


def ending(branch: Branch, way: str, cause: NoSolution | None) -> NoSolution:
    """The verdict where a branch ends short, in the words of the unit that knows the `cause`, if one does."""
    if cause:
        return NoSolution(cause.status, f"{cause.reason}; {way}", cause.place)
    return NoSolution("infeasible" if branch.end == "bound" else "no_steady_state", way)


def explain(network: Network, system: SquareSystem, root: Root) -> str:
    """Name the equation furthest from holding, and any variable held by a bound."""
    model, errors = system.model, system.errors(root.x, root.p)
    worst = model.constraints[int(errors.argmax())]
    miss = f"is off by {errors.max():.1e} of its scale" if np.isfinite(errors.max()) else "cannot be evaluated"
    text = f"in {owner(network, worst)}, the equation {worst.local_name} {miss}"
    margin = 1e-6 * system.scales(root.x)
    for side, bounds in (("lower", system.lower), ("upper", system.upper)):
        for column in np.flatnonzero(np.abs(root.x - bounds) < margin)[:2]:
            text += f"; {_named(network, system, column)} is at its {side} bound, {bounds[column]:g}"
    return text
