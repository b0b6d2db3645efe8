"""The best steady state that is stable by a margin, set beside the best of all.

Eigenvalues are not among the model's equations, so this search is in the decisions alone: sequential quadratic
programming, with the flowsheet solved at each point. Each of the leading modes is a constraint of its own, since
an optimum often lies where two of them decay equally fast.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize, nnls

from solidsheet.data.errors import located
from solidsheet.flowsheets.findings import Optimum, Stability, Unconstrained
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.paths import Quantity
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.result import Result
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.studies.core.keys import StudyContext, with_arguments
from solidsheet.studies.core.problem import OPTIMIZE, Limit, read_problem
from solidsheet.studies.dynamics.spectrum import LinearSystem
from solidsheet.studies.dynamics.stability import add_verdict, warn_if_unstable
from solidsheet.studies.optimization.optimize import Optimizer
from solidsheet.studies.optimization.optimum import describe_optimum
from solidsheet.studies.optimization.program import MET

__all__ = ["stable_optimum"]

_MODES = 3
_STEP = 1e-5  # of a decision's range, for differences
_BACK_OFF = 1e-4  # of the leading eigenvalue's size; keeps the answer on the safe side of the margin
_SAMPLES = 12
_DECAY_RATE = Quantity("stability.decay_rate", "1/s", None)


def stable_optimum(flowsheet: Flowsheet, margin: object = None, **changes: object) -> Result:
    """Optimise so that every disturbance decays at least at the rate `margin`, by default the case's.

    With False, there is no margin.
    """
    table, given = with_arguments(flowsheet, "optimize", {"stability_margin": margin})
    with located("optimize", flowsheet.case.file):
        (rate,) = OPTIMIZE.read(table, StudyContext(flowsheet), given, only=["stability_margin"]).values()
    optimizer = Optimizer(flowsheet, read_problem(flowsheet, changes))
    before, free = optimizer.point(), optimizer.run()
    if rate is None or free.optimum is None:
        return warn_if_unstable(flowsheet, free)
    try:
        return _Search(optimizer, rate, free, free.optimum).run(before)
    except NoSolution as failure:
        optimizer.move(before)
        return Result(failure.status, failure.message, flowsheet.case, seconds=free.seconds)


@dataclass(frozen=True)
class _Trial:
    """The flowsheet at one point. The values are the objective to minimise and then each limit's margin, scaled."""

    at: np.ndarray
    values: np.ndarray
    modes: np.ndarray


class _Search:
    """Decisions are measured from 0 to 1 across their ranges."""

    def __init__(self, optimizer: Optimizer, margin: float, free: Result, optimum: Optimum) -> None:
        self.optimizer, self.margin, self.free, self.free_optimum = optimizer, margin, free, optimum
        self.flowsheet, self.problem = optimizer.flowsheet, optimizer.problem
        self.span = np.where(optimizer.upper > optimizer.lower, optimizer.upper - optimizer.lower, 1.0)
        self.top = (optimizer.upper - optimizer.lower) / self.span
        self.paths = [self.problem.objective.path, *(limit.quantity.path for limit in self.problem.limits)]
        self.origin = np.append(0.0, optimizer.bounds)
        scales = np.append(abs(free[self.paths[0]]), optimizer.scales)
        signs = [1 if self.problem.sense == "minimize" else -1, *(limit.sign for limit in self.problem.limits)]
        self.factors = signs / np.where(scales > 1e-12, scales, 1.0)
        self.iterations, self.seconds = optimum.iterations, dict(free.seconds)
        self._trials: dict[bytes, _Trial | None] = {}
        #: What eigenvalues are measured against, and the decay rate asked of the case's own grid.
        self.rate_scale, self.required = 1.0, margin

    def run(self, written: np.ndarray) -> Result:
        best, free = self._scaled(self.optimizer.point()), self.free
        without = add_verdict(self.flowsheet, free)[0]
        self.seconds = dict(free.seconds)
        real, imaginary = next(iter(without.eigenvalues), (-np.inf, 0.0))
        if without.stable and -real >= self.margin:
            free.message += "; it meets the stability margin as it is"
            return free
        self.rate_scale = max(abs(complex(real, imaginary)), self.margin, 1e-9)
        self.required = self.margin + _BACK_OFF * self.rate_scale
        trial = self._best_of(self._starts(best, self._scaled(written)))
        for _ in range(4):
            result = self._move(trial.at)
            result.seconds = self.seconds
            decay = -add_verdict(self.flowsheet, result)[0].eigenvalues[0][0]
            if decay > self.margin:
                return self._described(result, trial, decay, without)
            # The case's grid damps more than the finer one does, so ask that much more of it.
            self.required = self.margin + 2 * _BACK_OFF * self.rate_scale - trial.modes[0].real - decay
            trial = self._best_of(iter([trial.at]))
        raise NoSolution("failed", "the margin holds on the case's grid but not on a finer one; use more classes")

    def _scaled(self, point: np.ndarray) -> np.ndarray:
        return np.clip((point - self.optimizer.lower) / self.span, 0, self.top)

    def _move(self, at: np.ndarray) -> Result:
        result = self.optimizer.move(self.optimizer.lower + at * self.span)
        self.seconds = {stage: time + result.seconds.get(stage, 0.0) for stage, time in self.seconds.items()}
        return result

    def _trial(self, at: np.ndarray) -> _Trial | None:
        """None where there is no steady state."""
        at = np.clip(at, 0, self.top)
        if at.tobytes() not in self._trials:
            result, found = self._move(at), None
            if result.ok:
                with self.flowsheet.timed("solve"):
                    modes = LinearSystem(self.flowsheet).modes(dense_up_to=250)
                values = (np.array([result[path] for path in self.paths]) - self.origin) * self.factors
                found = _Trial(at, values, modes[modes.imag >= 0])
            self._trials[at.tobytes()] = found
        return self._trials[at.tobytes()]

    def _rows(self, trial: _Trial | None) -> np.ndarray:
        """The objective, then all that must not be negative."""
        if trial is None:
            return np.append(1e6, np.full(len(self.paths) - 1 + _MODES, -1e3))
        return np.append(trial.values, (-self.required - np.resize(trial.modes, _MODES).real) / self.rate_scale)

    def _miss(self, trial: _Trial | None) -> float:
        return float(np.maximum(-self._rows(trial)[1:], 0).sum())

    def _slopes(self, at: np.ndarray) -> np.ndarray:
        here, slopes = self._trial(at), np.zeros((len(self.paths) + _MODES, len(at)))
        for k in np.flatnonzero(self.top) if here else ():
            assert here is not None
            for step in (_STEP, -_STEP):
                moved = here.at + step * np.eye(len(at))[k]
                if 0 <= moved[k] <= 1 and (there := self._trial(moved)):
                    nearest = np.abs(there.modes[:, None] - np.resize(here.modes, _MODES)).argmin(axis=0)
                    slopes[:, k] = (self._rows(replace(there, modes=there.modes[nearest])) - self._rows(here)) / step
                    break
        # Well damped modes can be too ill-conditioned to difference, and are far from binding.
        slopes[len(self.paths) + 1 :][self._rows(here)[len(self.paths) + 1 :] > 0.5] = 0.0
        return slopes

    def _starts(self, unconstrained: np.ndarray, written: np.ndarray) -> Iterator[np.ndarray]:
        """The stable region may lie apart from the unconstrained optimum, so the best samples are starts too."""
        yield unconstrained
        report("looking for stable points")
        rng = np.random.default_rng(0)
        strata = np.column_stack([rng.permutation(_SAMPLES) + 0.5 for _ in written]) / _SAMPLES
        trials = [trial for at in (written, *strata) if (trial := self._trial(at))]
        yield from (trial.at for trial in sorted(trials, key=lambda t: (self._miss(t), t.values[0]))[:2])

    def _best_of(self, starts: Iterator[np.ndarray]) -> _Trial:
        ends = [end for start in starts if (end := self._descend(start))]
        if ends:
            return min(ends, key=lambda trial: trial.values[0])
        trials = [trial for trial in self._trials.values() if trial]
        if any(self._miss(trial) <= MET for trial in trials):
            raise NoSolution("failed", "stable points exist, but the search for the best of them did not converge")
        within = [trial for trial in trials if trial.values[1:].min(initial=0.0) >= -1e-4] or trials
        nearest = min(within, key=lambda trial: trial.modes[0].real)
        point = self.optimizer.lower + nearest.at * self.span
        where = ", ".join(
            f"{q.path} = {q.show(x)}"
            for q, x in zip((decision.quantity for decision in self.problem.decisions), point, strict=True)
        )
        raise NoSolution(
            "infeasible",
            f"no point found within the ranges and limits has a stability margin of {3600 * self.margin:.4g} 1/h; "
            f"the most is {-3600 * nearest.modes[0].real:.4g} 1/h, at {where}",
        )

    def _descend(self, start: np.ndarray) -> _Trial | None:
        weight = 0.3 / max(float(np.linalg.norm(self._slopes(start)[0])), 1e-9)  # keeps the first step short

        def count(_: np.ndarray) -> None:
            self.iterations += 1
            report(f"optimising with the stability margin, iteration {self.iterations}")

        end = minimize(
            lambda at: weight * self._rows(self._trial(at))[0],
            start,
            jac=lambda at: weight * self._slopes(at)[0],
            bounds=[(0.0, top) for top in self.top],
            constraints={
                "type": "ineq",
                "fun": lambda at: self._rows(self._trial(at))[1:],
                "jac": lambda at: self._slopes(at)[1:],
            },
            method="SLSQP",
            callback=count,
            options={"maxiter": 30, "ftol": 1e-7},
        )
        trial = self._trial(end.x)
        return trial if trial and self._miss(trial) <= MET and self._multipliers(trial)[1] < 0.02 else None

    def _multipliers(self, trial: _Trial) -> tuple[np.ndarray, float]:
        """Of the rows and then of the lower and upper ends; and the share of the objective's slope that they leave."""
        slopes, unit = self._slopes(trial.at), np.eye(len(trial.at))
        normals = np.vstack([slopes[1:], unit, -unit])
        active = np.concatenate([self._rows(trial)[1:], trial.at, self.top - trial.at]) < 10 * MET
        multipliers, left = np.zeros(len(normals)), float(np.linalg.norm(slopes[0]))
        if active.any():
            multipliers[active], left = nnls(normals[active].T, slopes[0])
        return multipliers, left / max(float(np.linalg.norm(slopes[0])), 0.1)

    def _described(self, result: Result, trial: _Trial, decay: float, without: Stability) -> Result:
        assert result.solution is not None
        problem, count = self.problem, len(self.problem.limits)
        limits, modes, lower, upper = np.split(
            self._multipliers(trial)[0] / self.factors[0], np.cumsum([count, _MODES, len(trial.at)])
        )
        result.solution.quantities[_DECAY_RATE.path] = decay
        result.solution.quantity_units[_DECAY_RATE.path] = _DECAY_RATE.units
        describe_optimum(
            result,
            replace(problem, limits=(*problem.limits, Limit(_DECAY_RATE, "min", self.margin))),
            np.append(self.optimizer.bounds, decay if modes.any() else self.margin),
            np.append(limits * self.factors[1:], modes.sum() / self.rate_scale),
            (lower - upper) / self.span,
            self.iterations,
        )
        assert result.optimum is not None
        result.optimum.limits[-1].bound = result.study_tables["limits"].loc[len(result.optimum.limits) - 1, "bound"] = (
            self.margin
        )
        result.unconstrained = Unconstrained(
            objective=self.free_optimum.value,
            decisions={row.path: row.value for row in self.free_optimum.decisions},
            stable=without.stable,
            leading=without.eigenvalues[0],
        )
        return result
