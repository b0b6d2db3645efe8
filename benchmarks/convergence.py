"""Solves every shipped case cold at 100 random points, and writes docs/convergence.md."""

from __future__ import annotations

import re
import statistics
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests" / "support"))

import solidsheet  # noqa: E402
from random_points import Outcome, Trials  # noqa: E402

POINTS = 100
VERDICTS = ("solved", "diagnosed", "failed", "wrong diagnosis", "wrong solution")
METHOD = f"""# Convergence

`make convergence` solves each shipped case at {POINTS} seeded random operating points, each from a cold start, and
writes this page. The tests run the first few points of each case.

**The points.** Each feed's flow, and each holdup, volume and area, is multiplied by a factor of its own between 1/3
and 3. Each decision of the case's optimisation is drawn from its whole range. At a fifth of the points the whole plant
(flows, holdups, volumes, areas, duties) is then scaled by 1e-3, and at another fifth by 1e3. Many such plants have no
steady state, or cannot meet their specification.

**The verdicts.** A point is *solved* if its balances close to 1e-6 and Pyomo's own evaluation of a sample of about 100
equations agrees; otherwise it is a *wrong solution*. It is *diagnosed* if it ends as `no_steady_state` or `infeasible`
with a reason, and continuation from the shipped operating point finds no valid solution either; if that does find one,
it is a *wrong diagnosis*. This is a second opinion and no proof that there is no solution.

A solved point may carry warnings. The batch crystallizer's random cooling profiles, for one, all reheat somewhere, and
are warned that dissolving is neglected.
"""


def trials(case: str) -> list[Outcome]:
    runner = Trials(case)
    outcomes = [runner.run(number) for number in range(POINTS)]
    print(case, dict(Counter(outcome.verdict for outcome in outcomes)), flush=True)
    return outcomes


def main() -> None:
    with ProcessPoolExecutor(2) as pool:
        cases = sorted(solidsheet.examples(), key=lambda case: "plant" not in case)  # the slowest first
        found = dict(sorted(zip(cases, pool.map(trials, cases), strict=True)))
    lines = [
        METHOD,
        f"| Case | {' | '.join(v.capitalize() for v in VERDICTS)} | Median CPU s | Longest |",
        "|---" + "|--:" * 7 + "|",
    ]
    everything = [outcome for outcomes in found.values() for outcome in outcomes]
    for case, outcomes in {**{f"`{case}`": outcomes for case, outcomes in found.items()}, "All": everything}.items():
        counts, seconds = Counter(o.verdict for o in outcomes), [o.seconds for o in outcomes]
        cells = [case, *(str(counts[v]) for v in VERDICTS), f"{statistics.median(seconds):.2f}", f"{max(seconds):.1f}"]
        lines.append(f"| {' | '.join(cells)} |")
    misses = [
        f"- `{case}`, point {number}, {o.verdict}: `{re.sub('[`|]', '', o.message)[:160]}`"
        for case, outcomes in found.items()
        for number, o in enumerate(outcomes)
        if o.verdict not in VERDICTS[:2]
    ]
    lines += ["", "## The misses", "", *misses] if misses else []
    (ROOT / "docs" / "convergence.md").write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main()
