"""A flowsheet as it stands, in plain data: to build it again elsewhere, and to know it again later."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass
from textwrap import shorten

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.flowsheets.case import Case
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.result import plain

__all__ = ["Snapshot"]


def _probe(flowsheet: Flowsheet) -> np.ndarray:
    """The residuals at an arbitrary point. They change with any equation, material constant or data file."""
    model = flowsheet.compiled()[0].model
    return np.sort(model.residual(np.full(len(model.variables), 0.7), np.full(len(model.parameters), 0.6)))


@dataclass(frozen=True)
class Snapshot:
    case: Case
    inputs: dict[str, float]
    freed: dict[str, float]  # each with its start
    targets: dict[str, float]
    paths: list[str]  # a path that has been resolved may have added an equation
    watched: list[str]
    probe: np.ndarray
    amendments: list[str]

    @classmethod
    def of(cls, flowsheet: Flowsheet) -> Snapshot:
        specification = flowsheet.specification
        inputs = {path: flowsheet.get(path) for path in flowsheet.inputs()}
        targets = {path: inputs.pop(path) for path in specification.targets}
        watched = [path for path in flowsheet.compiled()[1].rows if path not in flowsheet.paths.labels]
        starts = dict(specification.starts)
        changed = flowsheet.changes().describe()
        return cls(flowsheet.case, inputs, starts, targets, list(flowsheet.paths), watched, _probe(flowsheet), changed)

    def build(self) -> Flowsheet:
        """The same flowsheet again. Raises InputError if its equations come out otherwise."""
        if self.amendments:
            changed = shorten("; ".join(self.amendments), 200)
            raise InputError(f"the Pyomo model was changed by hand ({changed}); run the study without workers")
        flowsheet = Flowsheet(self.case)
        flowsheet.specify()
        for path, number in (self.inputs | self.freed).items():
            flowsheet.input_variable(path).set_value(number)
        flowsheet.specify(list(self.freed), self.targets)
        for path in self.paths:
            flowsheet.paths[path]
        flowsheet.watch(self.watched)
        probe = _probe(flowsheet)
        if probe.shape != self.probe.shape or not np.allclose(probe, self.probe, 1e-9, 1e-12, equal_nan=True):
            raise InputError(
                "a worker builds other equations from this case: it has other data files or another version; "
                "run the study without workers"
            )
        return flowsheet

    def fingerprint(self, *more: object) -> str:
        """A short name that changes with the case, its inputs, its equations and `more`."""
        state = [self.case.document, self.inputs, self.freed, self.targets, [f"{x:.9g}" for x in self.probe], more]
        state += self.amendments
        return hashlib.sha256(json.dumps(plain(state), sort_keys=True).encode()).hexdigest()[:12]
