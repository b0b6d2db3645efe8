"""Seeded random operating points of a case, each solved cold, with a second opinion on every verdict."""

import time
from dataclasses import dataclass

import numpy as np
from pyomo.environ import value

import solidsheet
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.studies.core.keys import by_path

#: The SI units of inputs that grow with the plant. So does a `count` of alike machines.
EXTENSIVE = ("kg/s", "kg", "m3", "m2", "W", "W/K", "m3/s")
#: The whole plant's scale at points 1, 2, 3 and so on, in turn.
SCALES = (1.0, 1e-3, 1.0, 1e3, 1.0)


@dataclass
class Outcome:
    """`verdict` is solved, diagnosed, failed, wrong diagnosis or wrong solution."""

    verdict: str
    message: str
    inputs: dict
    seconds: float


class Trials:
    def __init__(self, case):
        self.plant = solidsheet.load(case)
        self.starts = dict(self.plant.specification.starts)
        self.nominal = {path: self.plant.get(path) for path in self.plant.inputs()}
        self.ranges = {
            path: [self.plant.paths[path].convert(end) for end in ends]
            for key, ends in by_path(self.plant.case.section("optimize").get("vary", {})).items()
            for path in self.plant.paths.expand(key)
        }
        self._anchors = {}

    def _scaled(self, inputs, scale):
        grows = {path for path in inputs if self.plant.paths[path].units in EXTENSIVE or path.endswith(".count")}
        return {path: x * scale if path in grows else x for path, x in inputs.items()}

    def draw(self, number):
        """Each feed's flow and each holdup, volume and area from a third to three times; decisions over their range."""
        random, inputs, feeds = np.random.default_rng([2, number]), self.nominal | self.starts, {}
        for path in inputs:
            factor, units = 3 ** random.uniform(-1, 1), self.plant.paths[path].units
            if path.startswith("feeds.") and units == "kg/s":
                inputs[path] *= feeds.setdefault(path.split(".")[1], factor)
            elif path in self.ranges:
                inputs[path] = random.uniform(*self.ranges[path])
            elif units in ("kg", "m3", "m2"):
                inputs[path] *= factor
        return self._scaled(inputs, SCALES[number % len(SCALES)])

    def solve(self, inputs):
        for path, number in inputs.items():
            if path in self.starts:
                self.plant.specification.starts[path] = number
            else:
                self.plant.set(path, number)
        self.plant.root = None
        return self.plant.attempt()

    def run(self, number):
        scale, inputs = SCALES[number % len(SCALES)], self.draw(number)
        if scale not in self._anchors:
            self._anchors[scale] = self.solve(self._scaled(self.nominal | self.starts, scale)).ok and self.plant.root
        began = time.process_time()
        result = self.solve(inputs)
        seconds = time.process_time() - began
        if result.ok:
            verdict = "solved" if self._holds(result) else "wrong solution"
        elif result.status == "failed":
            verdict = "failed"
        else:
            verdict = "wrong diagnosis" if self._reachable(self._anchors[scale]) else "diagnosed"
        return Outcome(verdict, f"{result.status}: {result.message}", inputs, seconds)

    def _holds(self, result):
        """Pyomo itself evaluates a sample of the equations, and the plant's balances close."""
        system, root = self.plant.compiled()[0], self.plant.root
        terms = abs(system.model.jacobian.matrix(root.x, root.p)) @ system.scales(root.x)
        rows = slice(None, None, max(1, len(terms) // 100))
        residuals = [value(row.body) - value(row.upper) for row in system.model.constraints[rows]]
        return (np.abs(residuals) <= 1e-7 * terms[rows]).all() and max(result.balances.values()) < 1e-6

    def _reachable(self, anchor):
        """Whether continuation from the shipped operating point finds a valid solution after all."""
        system = self.plant.compiled()[0]
        if anchor:
            system.model.write_x(anchor.x)
            root = system.follow(anchor, system.model.read_p())
            try:
                return root.converged and self.plant.examine(root).ok
            except (NoSolution, solidsheet.InputError):
                pass
        return False
