"""From a cold start to a root of the whole flowsheet, or to the evidence that there is none."""

from __future__ import annotations

import time
from collections.abc import Sequence

from solidsheet.flowsheets.loops import close_loops
from solidsheet.flowsheets.neighbours import approach
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.startup import Startup
from solidsheet.flowsheets.verdicts import Judge, NoSolution, Trial, explain, owner
from solidsheet.solver.square import Root, SquareSystem

__all__ = ["converge"]

#: Passes, their relaxation, and whether they are accelerated. Newton's method is tried after each round.
_Round = tuple[int, float, bool]
_FIRST_ROUNDS: Sequence[_Round] = ((4, 1.0, False), (12, 0.7, False), (25, 0.5, True))
_GENTLE_ROUNDS: Sequence[_Round] = ((10, 0.4, False), (50, 0.4, False))
_LAST_ROUNDS: Sequence[_Round] = ((80, 0.7, False), (200, 1.0, False))


def converge(
    startup: Startup,
    system: SquareSystem,
    judge: Judge = lambda root: None,
    seconds: dict[str, float] | None = None,
    thorough: bool = True,
) -> Root:
    """A root that `judge` accepts, or NoSolution. Unless it is `thorough`, it gives up early, and as `failed`.

    A verdict takes a unit's proof, a root beyond a hard margin, or a branch of steady states that ends short.
    """
    model, network, trial, tried = system.model, startup.network, Trial(judge), ["Newton's method"]
    p = model.read_p()

    def after_passes(rounds: Sequence[_Round]) -> Root | None:
        beyond_fold = None  # more passes may lead to the root that the plant itself would reach
        for passes, relaxation, accelerate in rounds:
            first = not startup.passes
            report("starting the units" if first else f"starting the recycles, after {startup.passes} passes")
            began = time.perf_counter()
            startup.run(passes, relaxation, accelerate)
            if first:
                startup.validate()
            x = startup.start(system)
            if seconds is not None:
                seconds["initialize"] += time.perf_counter() - began
            report("solving")
            if trial.accepts(root := system.newton(x, p)):
                if startup.settled or not system.changes_branch(Root(False, x, p), root):
                    return root
                beyond_fold = root
            elif first and (proof := startup.proof()):
                raise proof
            if startup.settled:
                break
        return beyond_fold

    if root := after_passes(_FIRST_ROUNDS):
        return root
    if thorough and network.tears and not (trial.verdict and startup.settled):
        tried.append("closing the recycles by degrees")
        if root := close_loops(startup, system, trial) or (None if startup.settled else after_passes(_LAST_ROUNDS)):
            return root
    if thorough and network.tears and trial.verdict:  # a loop that fills gently may settle elsewhere
        startup = startup.restarted()
        if root := after_passes(_GENTLE_ROUNDS):
            return root
    if trial.verdict:
        raise trial.verdict
    report("solving with IPOPT")
    tried.append("IPOPT")
    hint = startup.hint()
    last = system.ipopt(startup.start(system), p, 200 if thorough and not hint else 30)
    if trial.accepts(last):
        return last
    if trial.verdict:
        raise trial.verdict
    if thorough and (proof := startup.proof(in_loops=True)):
        raise NoSolution(proof.status, f"with the recycles settled, {proof.reason}", proof.place)
    where = str(trial.rejection) if trial.rejection else explain(network, system, last)
    if thorough:
        tried.append("continuation from other inputs")
        worst = owner(network, model.constraints[int(system.errors(last.x, p).argmax())])
        blamed = [n for n, v in startup.scopes.items() if v.rejection] + [n for n in network.nodes if n.path == worst]
        if blamed and (root := approach(startup, blamed[0], system, trial)):
            return root
    cause = f" Its start suggests a cause: {hint}." if hint else ""
    cure = "Check that unit's inputs, or solve a nearby case and move to this one in steps"
    raise NoSolution("failed", f"no convergence by {', '.join(tried[:-1])} or {tried[-1]}: {where}.{cause} {cure}")
