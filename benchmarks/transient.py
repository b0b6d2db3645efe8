"""The urea loop's 3,500 s from a bed of N(2, 0.1) mm, beside Dyssol's run of the same."""

from __future__ import annotations

import statistics
import time

import dyssol
import solidsheet
from solidsheet.studies.dynamics.stability import warn_if_unstable
from solidsheet.studies.dynamics.transient import Simulation

RUN = {"until": "3500 s", "start": {"bed": {"size": {"law": "normal", "mean": "2 mm", "std": "0.1 mm"}}}}


def transient_cost(classes: int = 100) -> tuple[float, float, float]:
    """Wall seconds to compile and run once; to run again, with all checks and tables; and the last recycle."""
    plant = solidsheet.load("urea_loop", classes=classes)
    plant.solve()
    began = time.perf_counter()
    simulation = Simulation(plant, RUN)
    simulation.prepare()
    simulation.run()
    first, later = time.perf_counter() - began, []
    for _ in range(5):
        began = time.perf_counter()
        result = simulation.run()
        later.append(time.perf_counter() - began)
    return first, statistics.median(later), result["streams.recycle.solids_flow"]


def warning_cost(classes: int) -> float:
    """CPU seconds that the check of stability adds to a run."""
    plant = solidsheet.load("urea_loop", classes=classes)
    result, began = plant.solve(), time.process_time()
    warn_if_unstable(plant, result)
    return time.process_time() - began


def measure() -> list[tuple[str, str, str]]:
    """Rows of what, measured and target."""
    first, again, recycle = transient_cost()
    rows = [
        ("Transient, 3,500 s on 100 classes", f"{again:.2f} s, ending at a recycle of {recycle:.5f} kg/s", ""),
        ("The same, with compiling", f"{first:.2f} s", ""),
    ]
    if dyssol.available():
        seconds, theirs = sorted(dyssol.run(100) for _ in range(3))[1]
        rows.append(("The same in Dyssol", f"{seconds:.2f} s, ending at {theirs:.5f} kg/s", ""))
        rows.append(("Transient, times faster than Dyssol", f"{seconds / again:.0f}", "at least 5"))
    for classes, target in ((100, "under 0.1 s"), (1000, "about 1 s")):
        rows.append((f"Check of stability in `run`, {classes} classes", f"{warning_cost(classes):.2f} s", target))
    return rows


if __name__ == "__main__":
    for row in measure():
        print(" | ".join(row))
