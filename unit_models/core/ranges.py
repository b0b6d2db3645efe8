"""The ranges in which a correlation holds, as margins."""

from __future__ import annotations

import math
from dataclasses import dataclass

from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Margin
from solidsheet.unit_models.core.scope import Scope

__all__ = ["Range", "within"]


def within(x: Value, low: float, high: float) -> Value:
    """A margin for a range: 0 at both ends, 1 in the middle and negative outside."""
    return 4 * (x - low) * (high - x) / (high - low) ** 2


@dataclass(frozen=True)
class Range:
    """The input `key` belongs between `low` and `high` for the sake of `law`. An angle's are in degrees."""

    key: str
    low: float
    high: float
    law: str
    angle: bool = False

    @property
    def margin(self) -> Margin:
        """Its declaration, for a unit's RESULTS."""
        return Margin(f"{self.key}_margin", "", f"Positive from {self._ends}", breach=self._breach, code="model_limit")

    def report(self, v: Scope) -> None:
        """Give the margin its value, if the unit has the input."""
        if self.key in v.settings.inputs:
            v.result(self.margin.name, within(v[self.key] * self._factor, self.low, self.high))

    @property
    def _factor(self) -> float:
        return 180 / math.pi if self.angle else 1.0

    @property
    def _ends(self) -> str:
        return f"{self.low:g} to {self.high:g}{' deg' * self.angle}"

    def _breach(self, v: Numbers) -> str:
        found = f"{v[self.key] * self._factor:.3g}{' deg' * self.angle}"
        return f"its {self.key} of {found} is outside the range of {self.law}, {self._ends}"
