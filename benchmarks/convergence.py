"""Solves random plants, and the shipped cases at random points, from cold. Without arguments it writes
docs/convergence.md."""

from __future__ import annotations

import argparse
import re
import statistics
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

import tomli_w

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests" / "support"))

import random_points  # noqa: E402
import solidsheet  # noqa: E402
from random_plants import GROWERS, random_plant  # noqa: E402
from second_opinion import MISSES, VERDICTS, Outcome, judge  # noqa: E402

Job = TypeVar("Job")
Found = TypeVar("Found")

PLANTS, POINTS, SECONDS = 1000, 20, 30
POINT_VERDICTS = ("solved", "diagnosed", "failed", "wrong diagnosis", "wrong solution")
PLANT_METHOD = f"""# Convergence

`make convergence` solves {PLANTS:,} random plants, and each shipped case at {POINTS} random points, all from a cold
start, and writes this page. The tests run the first few of each.

## Random plants

**The plants.** Each is grown from its number, unit by unit, on the streams that are still open, from all
{len(GROWERS)} unit types. Inputs are drawn around a rough sizing, so some plants have no solution. Feeds are about
0.1 g/s to 100 kg/s, and some are empty. Grids are linear, geometric or explicit, with 4 to 30 classes. Many materials
are the case's own, and up to three recycles are closed at random. A specification's target is either what the plant
gives with other inputs, so that it can be met, or that value times 1/4 to 4.

| Outcome | Meaning |
|---|---|
| Solved | Checks written apart from the audit find nothing that the result does not warn of. They cover \
the mass, elements and energy of each unit and of the plant, signs, specifications, saturation, boiling, freezing, \
melting, solubility, the direction of heat, and what a unit may do to sizes. They share the materials' data with the \
models, and do not test rate laws |
| Diagnosed | It ends as `no_steady_state` or `infeasible`, and a second method finds no solution either: \
damped passes with Newton's method, and continuation from solved neighbours; for a specification, the inputs \
that it was built from, and a scan of the freed input. This is a second opinion and no proof |
| Failed | It ends as `failed`, or takes over {SECONDS} s of CPU time |
| Wrong answer, wrong verdict | Those checks find a fault, or that second method finds a solution |
| Refused, traceback | It raises an `InputError`, or any other exception |

`python benchmarks/convergence.py 7 40-49` runs those plants alone, and `--toml 7` prints a plant's case file.
"""
POINT_METHOD = """## Shipped cases at random points

**The points.** Each feed's flow, and each holdup, volume and area, is multiplied by a factor of its own between 1/3
and 3. Each decision of the case's optimisation is drawn from its whole range. At a fifth of the points the whole plant
(flows, holdups, volumes, areas, duties) is then scaled by 1e-3, and at another fifth by 1e3.

**The verdicts.** A point is *solved* if its balances close to 1e-6 and Pyomo's own evaluation of a sample of about 100
equations agrees; otherwise it is a *wrong solution*. It is *diagnosed* if it ends as `no_steady_state` or `infeasible`
with a reason, and continuation from the shipped operating point finds no valid solution either; if that does find one,
it is a *wrong diagnosis*. A solved point may carry warnings.
"""


def plant_trial(number: int) -> tuple[str, Outcome]:
    """A plant's kind and outcome."""
    plant = random_plant(number, SECONDS)
    kind = f"{'Recycles' if plant.recycles else 'No recycle'}{', specified' * ('specify' in plant.case)}"
    return kind, judge(plant.case, plant.witness, SECONDS)


def point_trials(case: str) -> list[random_points.Outcome]:
    trials = random_points.Trials(case)
    return [trials.run(number) for number in range(POINTS)]


def each(function: Callable[[Job], Found], jobs: Sequence[Job], processes: int) -> Iterator[tuple[Job, Found]]:
    with ProcessPoolExecutor(processes) as pool:
        yield from zip(jobs, pool.map(function, jobs), strict=True)


def run_plants(numbers: Sequence[int], processes: int, shown: Sequence[str]) -> dict[int, tuple[str, Outcome]]:
    """Try these plants, with a line for each whose verdict is among those `shown`."""
    found = {}
    for number, (kind, outcome) in each(plant_trial, numbers, processes):
        found[number] = kind, outcome
        if outcome.verdict in shown:
            print(f"{number} {outcome.verdict} ({outcome.seconds:.1f} s): {outcome.message}", flush=True)
    print(dict(Counter(outcome.verdict for _, outcome in found.values())))
    return found


def table(
    heading: str, groups: Mapping[str, Sequence[Outcome | random_points.Outcome]], verdicts: Sequence[str]
) -> list[str]:
    titles = [heading, *(verdict.capitalize() for verdict in verdicts), "Median CPU s", "Longest"]
    lines = [f"| {' | '.join(titles)} |", "|---" + "|--:" * (len(titles) - 1) + "|"]
    everything = [outcome for outcomes in groups.values() for outcome in outcomes]
    for name, outcomes in {**groups, "All": everything}.items():
        counts, seconds = Counter(o.verdict for o in outcomes), [o.seconds for o in outcomes]
        cells = [name, *(str(counts[v]) for v in verdicts), f"{statistics.median(seconds):.2f}", f"{max(seconds):.1f}"]
        lines.append(f"| {' | '.join(cells)} |")
    return lines


def miss_list(outcomes: Mapping[str, Outcome | random_points.Outcome]) -> list[str]:
    lines = [
        f"- {name}, {o.verdict}: `{re.sub('[`|]', '', o.message)[:160]}`"
        for name, o in outcomes.items()
        if o.verdict not in ("solved", "diagnosed")
    ]
    return ["", "The misses:", "", *lines] if lines else []


def page(plants: Mapping[int, tuple[str, Outcome]], points: Mapping[str, Sequence[random_points.Outcome]]) -> str:
    kinds = sorted({kind for kind, _ in plants.values()})
    lines = [
        PLANT_METHOD,
        *table("Plants", {k: [o for own, o in plants.values() if own == k] for k in kinds}, VERDICTS),
    ]
    if cut_short := sum(outcome.cut_short for _, outcome in plants.values()):
        lines += ["", f"For {cut_short} of the diagnosed plants, the second method was stopped after {SECONDS} s."]
    lines += miss_list({f"Plant {number}": outcome for number, (_, outcome) in plants.items()})
    lines += ["", POINT_METHOD, *table("Case", {f"`{case}`": points[case] for case in sorted(points)}, POINT_VERDICTS)]
    lines += miss_list({f"`{case}`, point {k}": o for case in sorted(points) for k, o in enumerate(points[case])})
    return "\n".join(lines) + "\n"


def plant_numbers(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", type=plant_numbers, help="run only these, such as 7 40-49")
    parser.add_argument("--toml", type=int, metavar="PLANT", help="print this plant's case file")
    parser.add_argument("--all", action="store_true", help="print a line for every plant, and not only for misses")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    if options.toml is not None:
        print(tomli_w.dumps(random_plant(options.toml, SECONDS).case), end="")
        return
    numbers = [number for numbers in options.plants for number in numbers]
    plants = run_plants(numbers or range(PLANTS), options.processes, VERDICTS if options.all else MISSES)
    if not options.plants:
        cases = sorted(solidsheet.examples(), key=lambda case: "plant" not in case)  # the slowest first
        points = dict(each(point_trials, cases, options.processes))
        (ROOT / "docs" / "convergence.md").write_text(page(plants, points), "utf-8")


if __name__ == "__main__":
    main()
