"""A unit's equations run on numbers: its starting point, and the view of a solution that its checks get."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
from scipy.optimize import brentq

from solidsheet.data.cautions import Caution, Code, coded
from solidsheet.population import statistics
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.stream import Stream
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.parameters import Settings
from solidsheet.unit_models.core.scope import Scope, Shape, dimensions

__all__ = ["OFF_GRID", "Numbers", "root_between"]

#: Particles pile up at an end of the grid. It becomes `failed` if a wider grid cures that, or else `no_steady_state`.
OFF_GRID = "off_grid"


def root_between(function: Callable[[float], float], low: float, high: float, digits: int = 10) -> float:
    """A root of `function`; if it has one sign at both ends, the end where it is nearer to zero."""
    at_low, at_high = function(low), function(high)
    if not at_low * at_high < 0:
        return high if abs(at_high) < abs(at_low) or np.isnan(at_low) else low

    def finite(x: float) -> float:
        return at_low if x == low else at_high if x == high else float(np.nan_to_num(function(x)))

    return brentq(finite, low, high, xtol=(high - low) * 10.0**-digits, disp=False)


class Numbers(Scope):
    """Holds a value for each variable. A unit's `guess` sets unknowns with ``v["name"] = ...``."""

    def __init__(
        self, settings: Settings, inlets: Mapping[str, Stream], inputs: Mapping[str, float | None] | None = None
    ) -> None:
        super().__init__(settings, inlets)
        inputs = settings.values if inputs is None else inputs
        self._given = {name for name, number in inputs.items() if number is not None}
        self.values = {name: np.float64(1.0 if number is None else number) for name, number in inputs.items()}
        #: left - right of each equation, from the last run.
        self.residuals: dict[str, Value] = {}
        self.warnings: list[Caution] = []
        #: A status and its reason, if there is no meaningful solution.
        self.rejection: tuple[str, str] | None = None

    @property
    def objection(self) -> tuple[str, str] | None:
        """Another name for `rejection`."""
        return self.rejection

    @objection.setter
    def objection(self, rejection: tuple[str, str] | None) -> None:
        self.rejection = rejection

    def __setitem__(self, name: str, number: Value) -> None:
        if name not in self._given:
            self.values[name] = np.asarray(number, dtype=float)[()]

    def given(self, name: str) -> bool:
        """Whether an input is specified, as opposed to solved for."""
        return name in self._given

    def warn(self, text: str, code: Code = "model_limit") -> None:
        """Attach a warning to the result. One that has a code already keeps it."""
        self.warnings += coded([text], code)

    def reject(self, text: str, status: str = "no_steady_state") -> None:
        """In `check` and `prove`: there is no solution. In `guess`: the likely reason, should none be found.

        `status` is a result's, or OFF_GRID.
        """
        self.rejection = self.rejection or (status, text)

    def unknown(
        self, name: str, units: str = "", doc: str = "", shape: Shape = (), *, start: Value = 1.0, **_: object
    ) -> Value:
        if name not in self.values:
            self[name] = np.broadcast_to(start, dimensions(shape)).copy()
        return self.values[name]

    def equation(self, name: str, left: Value, right: Value = 0.0) -> None:
        self.residuals[name] = left - right

    def define(
        self, name: str, expression: Value, units: str = "", doc: str = "", size: float = 0.0, *, nominal: float = 0.0
    ) -> Value:
        self[name] = expression
        return self.values[name]

    def solve(
        self, name: str, residual: Callable[[Value], Value], low: float, high: float, units: str = "", doc: str = ""
    ) -> Value:
        if not self.given(name):
            self[name] = root_between(lambda x: residual(np.float64(x)), low, high, digits=13)
        return self.values[name]

    def estimate(self, name: str, expression: Callable[[], Value]) -> None:
        if not self.given(name):
            self[name] = expression()

    def quantile(self, name: str, grid: SizeGrid, mass: Value, whole: Value, share: float) -> Value:
        return self.define(name, statistics.quantile(grid, np.nan_to_num(mass), share))

    def inventory(
        self, name: str, units: str = "", doc: str = "", shape: Shape = (), *, start: Value = 1.0
    ) -> tuple[Value, Value]:
        amount = self.unknown(name, units, doc, shape, start=start)
        return amount, np.zeros_like(amount)[()]

    def outlet(self, role: str, stream: Stream) -> Stream:
        self.outlets[role] = stream
        return stream

    def result(self, name: str, expression: Value) -> None:
        self[name] = expression
