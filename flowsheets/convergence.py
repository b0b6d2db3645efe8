"""From a cold start to a root of the whole flowsheet, or to the reason that there is none."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
from pyomo.core.base.component import ComponentData

from solidsheet.flowsheets.network import Network
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.startup import Startup
from solidsheet.solver.square import Root, SquareSystem

__all__ = ["NoSolution", "converge", "explain", "owner"]

#: Passes, their relaxation, and whether they are accelerated. Newton's method is tried after each round.
_ROUNDS = ((4, 1.0, False), (12, 0.7, False), (25, 0.5, True), (80, 0.7, False), (200, 1.0, False))


class NoSolution(Exception):
    """A status other than solved, with its reason in the user's terms."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(status, message)
        self.status, self.message = status, message

    def __str__(self) -> str:
        return self.message


def converge(
    startup: Startup,
    system: SquareSystem,
    judge: Callable[[Root], object] = lambda root: None,
    seconds: dict[str, float] | None = None,
) -> Root:
    """Alternate passes and simultaneous solves. `judge` raises NoSolution for a root that means nothing."""
    model, verdict = system.model, None
    p = model.read_p()

    def accepted(root: Root) -> bool:
        nonlocal verdict
        try:
            if root.converged:
                judge(root)
        except NoSolution as rejection:
            verdict = rejection
            return False
        return root.converged

    for number, (passes, relaxation, accelerate) in enumerate(_ROUNDS):
        report("starting the units" if number == 0 else f"starting the recycles, round {number + 1}")
        began = time.perf_counter()
        startup.run(passes, relaxation, accelerate)
        if number == 0:
            startup.validate()
        startup.load()
        system.rescale()
        if seconds is not None:
            seconds["initialize"] += time.perf_counter() - began
        report("solving")
        start = model.read_x()
        root = system.newton(start, p)
        if accepted(root):
            return root
        if startup.settled or (number > 2 and (verdict or startup.diagnosis())):
            break
    diagnosis = startup.diagnosis()
    if verdict is None:
        report("solving with IPOPT")
        root = system.ipopt(start, p, 30 if diagnosis else 200)
        if accepted(root):
            return root
    if diagnosis and (verdict is None or verdict.status == "failed"):
        raise NoSolution(*diagnosis)
    raise verdict or NoSolution("failed", explain(startup.network, system, root))


def owner(network: Network, component: ComponentData) -> str:
    """The path of the unit that a Pyomo component belongs to, or else the name of its block."""
    paths = {id(node.block): node.path for node in network.nodes}
    block = parent = component.parent_block()
    while block is not None and id(block) not in paths:
        block = block.parent_block()
    return parent.name if block is None else paths[id(block)]


def explain(network: Network, system: SquareSystem, root: Root) -> str:
    """Name the equation furthest from holding and any variable held by a bound, and say what to try."""
    model, errors = system.model, system.errors(root.x, root.p)
    worst = model.constraints[int(errors.argmax())]
    miss = f"is off by {errors.max():.1e} of its size" if np.isfinite(errors.max()) else "cannot be evaluated"
    text = f"no convergence: in {owner(network, worst)}, the equation {worst.local_name} {miss}"
    margin = 1e-6 * system.scales(root.x)
    for side, bounds in (("lower", system.lower), ("upper", system.upper)):
        for column in np.flatnonzero(np.abs(root.x - bounds) < margin)[:2]:
            variable = model.variables[column]
            name = variable.parent_component().local_name
            text += f"; {name} of {owner(network, variable)} is at its {side} bound, {bounds[column]:g}"
    return f"{text}. Check that unit's inputs, or solve a nearby case and move to this one in steps"
