"""One cold solve of a case, and the judgement on it."""

import time
import traceback
from dataclasses import dataclass
from pathlib import Path

from cpu_time import cpu_limit

import solidsheet
from second_opinion.answers import faults
from second_opinion.verdicts import refutation
from solidsheet.solver.deadline import OutOfTime

MISSES = ("short grid", "failed", "wrong answer", "wrong verdict", "refused", "traceback")
VERDICTS = ("solved", "diagnosed", *MISSES)


@dataclass
class Outcome:
    """`verdict` is one of VERDICTS, and `seconds` the CPU time to build and solve."""

    verdict: str
    message: str
    seconds: float
    #: The search for a solution, after a verdict that there is none, ran out of time.
    cut_short: bool = False


def judge(case, witness=None, seconds=None, patience=None):
    """Solve a case cold and check what comes of it.

    The solve may take `seconds`, and the second opinion as many again, or else `patience`.
    """
    began, result = time.process_time(), None
    try:
        with cpu_limit(seconds):
            plant = solidsheet.load(case)
            targets = {path: plant.get(path) for path in case.get("specify", {}).get("fix", {})}
            result = plant.solve()
        spent, said = time.process_time() - began, f"{result.status}: {result.message}"
        if result.ok:
            result.to_dict()
            found = faults(result, targets)
            return Outcome("wrong answer" if found else "solved", "; ".join(found) or result.verdict, spent)
        if "twice as wide" in result.message:
            wider = judge(dict(plant.case.widened().document), witness, seconds)
            return Outcome("short grid", said, spent) if wider.verdict == "solved" else wider
        if result.status == "failed":
            return Outcome("failed", result.message, spent)
        with cpu_limit(patience or seconds):
            found = refutation(case, targets, witness)
        return (
            Outcome("wrong verdict", f"{found}, but it was {said}", spent)
            if found
            else Outcome("diagnosed", said, spent)
        )
    except OutOfTime as error:
        if result is not None:
            return Outcome("diagnosed", said, spent, cut_short=True)
        verdict, message = "failed", str(error)
    except solidsheet.InputError as error:
        verdict, message = "refused", str(error)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        verdict, message = "traceback", f"{error!r} in {Path(frame.filename).name}, line {frame.lineno}"
    return Outcome(verdict, message, time.process_time() - began)
