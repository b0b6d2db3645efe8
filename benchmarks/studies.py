"""Speed and memory of sensitivities and sweeps. Needs a POSIX system, for the use of each child process."""

from __future__ import annotations

import statistics
import time

import processes

CUT = "units.upper.cut_size"
RECYCLE = "streams.recycle.solids_flow"


def derivative_cost() -> tuple[int, float, float, float]:
    """The number of inputs, and CPU seconds: the first derivatives, which compile; later ones; one re-solve."""
    import solidsheet
    from solidsheet.studies.core.derivatives import derivatives

    plant = solidsheet.load("urea_loop")
    plant.watch([RECYCLE])
    plant.solve()
    inputs, solves, slopes = plant.inputs(), [], []
    for step in range(101):
        plant.set(CUT, 2.5e-3 * (1.01 if step % 2 else 1.0))
        began = time.process_time()
        plant.solve()
        solved = time.process_time()
        derivatives(plant, [RECYCLE], inputs)
        solves.append(solved - began)
        slopes.append(time.process_time() - solved)
    return len(inputs), slopes[0], statistics.median(slopes[1:]), statistics.median(solves[1:])


def sweep_cost(points: int) -> processes.Run:
    """The whole command, printing all its JSON."""
    run = processes.solidsheet("sweep", "urea_loop", "--vary", f"{CUT}=2.25 mm:3 mm:{points}", "--json")
    if run.result["message"] != f"{points} points: {points} solved":
        raise RuntimeError(run.result["message"])
    return run


def measure() -> list[tuple[str, str, str]]:
    """What was measured, the figure, and its target."""
    small, large = sweep_cost(200), sweep_cost(2000)
    count, first, slopes, solve = derivative_cost()
    return [
        (
            f"`urea_loop`: derivatives of the recycle for all {count} inputs",
            f"{1e3 * slopes:.1f} ms, {slopes / solve:.1f} re-solves; {1e3 * first:.0f} ms the first time, to compile",
            "under 2 re-solves",
        ),
        ("`urea_loop`: sweep of 200 points, whole process", f"{small.seconds:.1f} s", "under 15 s"),
        (
            "`urea_loop`: peak memory of a sweep, 200 and 2,000 points",
            f"{small.megabytes:.0f} and {large.megabytes:.0f} MB",
            "flat",
        ),
    ]


if __name__ == "__main__":
    for row in measure():
        print(*row, sep=" | ")
