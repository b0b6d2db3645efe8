"""Weighted least squares over experiments, with exact derivatives through each experiment's flowsheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.progress import report
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.solver.deadline import OutOfTime, check_time, stoppable
from solidsheet.studies.core.derivatives import Linearization
from solidsheet.studies.core.problem import Decision
from solidsheet.studies.fitting.experiments import Experiment

__all__ = ["Estimate", "Estimator"]

_DEFAULT_STD = 0.02  # of a mass fraction, or of the largest reading of any other series
_EVALUATIONS = 200


@dataclass(frozen=True)
class Estimate:
    """`residuals` and `jacobian` are of (model - measured)/std."""

    values: np.ndarray
    residuals: np.ndarray
    jacobian: np.ndarray
    evaluations: int
    #: Why these are only the best values so far; empty if the search has settled.
    unsettled: str = ""
    #: Whether that was Ctrl-C or the time limit.
    stopped: bool = False


class Estimator:
    """Moves `parameters`, which are inputs of `flowsheet`, to fit the experiments."""

    def __init__(self, flowsheet: Flowsheet, parameters: Sequence[Decision], experiments: Sequence[Experiment]) -> None:
        self.paths = [parameter.quantity.path for parameter in parameters]
        self.lower, self.upper = (np.array([getattr(p, end) for p in parameters]) for end in ("lower", "upper"))
        self.start = np.clip([flowsheet.get(path) for path in self.paths], self.lower, self.upper)
        span = np.where(np.isfinite(self.upper - self.lower), self.upper - self.lower, 1.0)
        #: A typical change of each parameter.
        self.scales = np.where(self.start != 0, np.abs(self.start), span)
        self.experiments = experiments
        self.readings = [reading for experiment in experiments for reading in experiment.readings]
        self.measured = np.array([reading.value for reading in self.readings])
        largest: dict[str, float] = {}
        for reading in self.readings:
            largest[reading.series] = max(
                largest.get(reading.series, 0.0), 1.0 if reading.is_fraction else abs(reading.value)
            )
        self.stds = np.array([r.std or _DEFAULT_STD * (largest[r.series] or 1.0) for r in self.readings])
        self._inputs = {path: flowsheet.get(path) for path in flowsheet.inputs()}
        for experiment in experiments:
            experiment.flowsheet.watch(reading.quantity.path for reading in experiment.readings)

    def evaluate(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weighted residuals and their derivatives. Raises NoSolution, naming the experiment."""
        predictions, slopes = [], []
        for experiment in self.experiments:
            flowsheet, of = experiment.flowsheet, [reading.quantity.path for reading in experiment.readings]
            known = set(flowsheet.inputs())
            for path, number in (
                self._inputs | dict(zip(self.paths, values, strict=True)) | experiment.settings
            ).items():
                if path in known:
                    flowsheet.input_variable(path).set_value(float(number))
            result = flowsheet.attempt(experiment.root)
            if not result.ok:
                raise NoSolution(result.status, f"{experiment.name}: {result.message}")
            experiment.root = flowsheet.root
            moved = [k for k, path in enumerate(self.paths) if path in known and path not in experiment.settings]
            block = np.zeros((len(of), len(values)))
            block[:, moved] = Linearization(flowsheet, of).first([self.paths[k] for k in moved])
            predictions += [result[path] for path in of]
            slopes.append(block)
        residuals, jacobian = (predictions - self.measured) / self.stds, np.vstack(slopes) / self.stds[:, None]
        if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all()):
            raise NoSolution("failed", "a measured quantity, or its slope, has no finite value in the model")
        return residuals, jacobian

    def fit(self, start: np.ndarray, keep: np.ndarray | None = None) -> Estimate:
        """Minimise the sum of squares of the readings in `keep`, by a trust region that stays within the ranges.

        A search that runs out of trials or time, or is interrupted, gives its best trial.
        """
        rows = slice(None) if keep is None else keep
        known = {start.tobytes(): self.evaluate(start)}

        def at(scaled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            values = np.clip(scaled * self.scales, self.lower, self.upper)
            if values.tobytes() not in known:
                check_time()
                try:
                    found = known[values.tobytes()] = self.evaluate(values)
                    report(f"fitting, trial {len(known)}: sum of squares {found[0] @ found[0]:.5g}")
                except NoSolution:  # the trust region shrinks, and stays where there are solutions
                    known[values.tobytes()] = np.full(len(self.readings), np.inf), np.zeros(0)
            return known[values.tobytes()]

        def best(reason: str, stopped: bool) -> Estimate:
            key = min(known, key=lambda key: np.linalg.norm(known[key][0][rows]))
            return Estimate(np.frombuffer(key).copy(), *known[key], len(known), reason, stopped)

        try:
            with stoppable():
                end = least_squares(
                    lambda scaled: at(scaled)[0][rows],
                    start / self.scales,
                    lambda scaled: at(scaled)[1][rows] * self.scales,
                    (self.lower / self.scales, self.upper / self.scales),
                    ftol=1e-10,
                    xtol=1e-9,
                    gtol=1e-10,
                    max_nfev=_EVALUATIONS,
                )
        except OutOfTime as stop:
            return best(str(stop), stopped=True)
        if not end.success:
            return best(f"the fit has not settled after {end.nfev} trials", stopped=False)
        return Estimate(np.clip(end.x * self.scales, self.lower, self.upper), *at(end.x), end.nfev)

    def restore(self, flowsheet: Flowsheet, values: np.ndarray | None) -> None:
        """Put back the inputs that the flowsheet had, with the parameters at `values` if those are given."""
        fitted = {} if values is None else dict(zip(self.paths, values.tolist(), strict=True))
        for path, number in (self._inputs | fitted).items():
            flowsheet.input_variable(path).set_value(number)
