"""Measures solidsheet beside Dyssol and Pyomo's own cyipopt interface, and writes docs/performance.md.

Run it on an otherwise idle machine. With --slow, Dyssol runs on 1000 classes too, which takes some minutes.
"""

from __future__ import annotations

import argparse
import os
import platform
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import dyssol
import processes
import stock
import studies
import transient

Row = tuple[str, str, str]
ABSENT = "not measured: not installed"
CUTS = np.linspace(2.505e-3, 2.6e-3, 20)
METHOD = """# Performance

`python benchmarks/run.py{flag}` measures all of this in one run and writes this page; `make benchmarks` leaves
out Dyssol on 1000 classes. The comparisons need the Debian packages dyssol, dyssol-data and libamplsolver-dev, and a
C++ compiler. Measured on {machine}.

Times are wall times. A whole process includes starting Python and importing IDAES, and `run` includes its stability
check. Dyssol reaches the steady state by simulating 3,500 s, at its default settings. A design point changes the upper
cut by 0.2 %, solves again and reads every stream. Those of the urea loop and of wet grinding are
the best of three."""


def design_points() -> tuple[float, list[float]]:
    """The median time to change an input, solve again and read all streams; and the recycle at each point."""
    import solidsheet

    loop = solidsheet.load("urea_loop")
    loop.solve()
    seconds, flows = [], []
    for cut in CUTS:
        began = time.perf_counter()
        loop.set(stock.INPUT, cut)
        flows.append(loop.solve()[stock.RECYCLE])
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), flows


def beside(theirs: float | None, ours: float, name: str, scale: float = 1.0, units: str = "s") -> str:
    own = f"{scale * ours:.3g} {units}"
    return (
        f"{own}; {name} {ABSENT}" if theirs is None else f"{own}; {name} {theirs:.3g} s: **{theirs / ours:.3g} times**"
    )


def urea_loop(slow: bool) -> list[Row]:
    small, large = (processes.best_of(3, "run", "urea_loop", "--json", "--classes", n) for n in ("100", "1000"))
    theirs, their_recycle = min(dyssol.run(100) for _ in range(3)) if dyssol.available() else (None, None)
    theirs_large = dyssol.run(1000)[0] if dyssol.available() and slow else None
    point, flows = design_points()
    with tempfile.TemporaryDirectory() as folder:
        stock_point, stock_flows = stock.design_points(CUTS) if stock.build_library(Path(folder)) else (None, None)
    agreement = ABSENT if stock_flows is None else f"{np.abs(np.divide(flows, stock_flows) - 1).max():.0e}"
    errors = [
        f"{name} {100 * (flow / 0.02845 - 1):+.2f} %"
        for name, flow in (("ours", small.result["streams"]["recycle"]["solids_flow"]), ("Dyssol", their_recycle))
        if flow
    ]
    large_row = beside(theirs_large, large.seconds, "Dyssol") if slow else f"{large.seconds:.3g} s; Dyssol needs --slow"
    growth = f"{large.seconds / small.seconds:.1f} times; imports aside, {large.work / small.work:.1f}"
    return [
        ("Whole process, 100 classes", beside(theirs, small.seconds, "Dyssol"), "faster"),
        ("Whole process, 1000 classes", large_row, "40 times"),
        ("Error of the recycle on 100 classes", "; ".join(errors), "0.5 %"),
        ("Build to solution, imports aside, 100 classes", f"{small.work:.2f} s", "1 s"),
        ("Build to solution, imports aside, 1000 classes", f"{large.work:.2f} s", "10 s"),
        ("One more design point", beside(theirs, point, "a Dyssol run", 1e3, "ms"), "500 times"),
        ("One more design point", beside(stock_point, point, "Pyomo's cyipopt interface", 1e3, "ms"), "5 times"),
        ("Largest relative difference from that interface's answers", agreement, "none"),
        ("Time, 100 to 1000 classes", growth, "at most 12"),
        ("Peak memory, 100 and 1000 classes", f"{small.megabytes:.0f} and {large.megabytes:.0f} MB", "12 times; 1 GB"),
        ("`solidsheet --help`", f"{processes.best_of(5, '--help').seconds:.2f} s", "0.3 s"),
    ]


def wet_grinding() -> list[Row]:
    runs = {n: processes.best_of(3, "run", "wet_grinding", "--json", "--classes", n) for n in ("120", "1000")}
    return [
        (f"Build to solution, imports aside, {classes} classes", f"{run.work:.2f} s", target)
        for (classes, run), target in zip(runs.items(), ("1.5 s", "10 s"), strict=True)
    ]


def shipped_cases() -> list[str]:
    from solidsheet import examples

    lines = ["| Case | `run`, s | MB | `optimize`, s | MB |", "|---|--:|--:|--:|--:|"]
    for case in examples():
        runs = [processes.solidsheet("run", case, "--json")]
        if "[optimize" in processes.solidsheet("examples", case).output:
            runs.append(processes.solidsheet("optimize", case, "--json"))
        cells = [cell for run in runs for cell in (f"{run.seconds:.1f}", f"{run.megabytes:.0f}")]
        lines.append(f"| `{case}` | {' | '.join([*cells, '', ''][:4])} |")
        print(lines[-1], flush=True)
    return lines


def machine() -> str:
    cpus = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpus.read_text()) if cpus.exists() else None
    version = (
        subprocess.run(["DyssolC", "--version"], capture_output=True, text=True).stdout if dyssol.available() else ""
    )
    number = re.search(r"\d+\.\d+\.\d+", version)
    other = f", Dyssol {number[0]}" if number else ""
    processor = found[1] if found else platform.machine()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}{other}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slow", action="store_true", help="run Dyssol on 1000 classes too")
    slow = parser.parse_args().slow
    lines = [METHOD.format(flag=" --slow" * slow, machine=machine())]
    parts = {
        "The urea loop": lambda: urea_loop(slow),
        "Wet grinding": wet_grinding,
        "Studies": studies.measure,
        "Transients": transient.measure,
    }
    for title, measure in parts.items():
        rows = [f"| {' | '.join(row)} |" for row in measure()]
        print(title, *rows, sep="\n", flush=True)
        lines += [f"\n## {title}\n", "| What | Measured | Target |", "|---|---|---|", *rows]
    targets = "The targets are 20 and 90 s for `phosphorite_grate`, 30 and 120 s for `zinc_sulphate_plant`, and 2 GB."
    lines += ["\n## The shipped cases\n", f"Whole processes, with their peak memory. {targets}\n", *shipped_cases()]
    (Path(__file__).parents[1] / "docs" / "performance.md").write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main()
