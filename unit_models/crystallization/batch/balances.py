"""The equations of a batch in time, and its state at any time in the terms of its laws."""

from __future__ import annotations

import numpy as np

from solidsheet.solver.functions import Value, stack
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization.batch.cohorts import Cohorts
from solidsheet.unit_models.crystallization.batch.contents import Batch, Rates
from solidsheet.unit_models.crystallization.batch.schedule import slope

__all__ = ["History", "declare_states", "series"]

_MOMENT_UNITS = ("1/m3", "m/m3", "m2/m3", "m3/m3")


def declare_states(batch: Batch) -> None:
    """Make the unknowns over time."""
    v, shape = batch.v, [len(batch.mesh)]
    for k in range(4) if batch.closed else (0, 3):
        v.unknown(f"moment_{k}", _MOMENT_UNITS[k], f"mu_{k} of the diameters over time", shape)
    v.unknown("grown", "m", "The advance: growth since the start, if it is alike for all sizes", shape, nominal=1e-6)
    if batch.kinetics.size_law == "linear":
        v.unknown("stretch", "", "How many times wider any band of sizes has become", shape)


class History:
    """A batch at the points of its mesh, in terms of its states."""

    def __init__(self, batch: Batch) -> None:
        v, points = batch.v, batch.mesh.points
        self.batch, self.advance = batch, v.grown
        self.stretch = v.stretch if batch.kinetics.size_law == "linear" else np.ones(len(points))
        self.crystals = batch.mass_per_cube * v.moment_3
        liquor, self.wet = batch.liquor(points, self.crystals)
        self.liquor = batch.kinetics.basis.defined(liquor, batch.define, "excess", "w - w* over time")
        rates = batch.rates(points, self.liquor, self.wet, self.crystals, v.moment_0)
        if batch.kinetics.nucleates and not batch.closed:
            growth = batch.define("growing", rates.growth, "m", "Growth per progress", 1e-6)
            rates = Rates(
                growth, rates.shrinking, batch.define("births", rates.births, "1/m3", "Nuclei per progress", 1.0)
            )
        self.rates, self._fed = Rates(*map(stack, rates)), slope(batch.schedule.fed, points)
        self.cohorts = Cohorts(batch, self.advance, self.stretch, self.rates, self._fed)

    def write_equations(self) -> None:
        """Those that fix the states."""
        batch, (growth, shrinking, births) = self.batch, self.rates
        v, mesh, gamma = batch.v, batch.mesh, batch.kinetics.size_coefficient
        mesh.integrate(v, "growth_balance", self.advance, (growth - shrinking) / self.stretch, 0.0, 1)
        if batch.kinetics.size_law == "linear":
            mesh.integrate(v, "stretch_balance", self.stretch, growth * self.stretch * gamma, 1.0, 1)
        if not batch.closed:
            for k, sums in zip((0, 3), self.cohorts.moments((0, 3)), strict=True):
                v.equation(f"moment_sum_{k}", v[f"moment_{k}"], sums)
            return
        moments = self.moments()
        for k, moment in enumerate(moments):
            gain = k * growth * (moments[k - 1] + moment * gamma) if k else births
            if batch.seeding:
                gain = gain + self._fed * batch.define(
                    f"fed_{k}", batch.seeding.moment(k), _MOMENT_UNITS[k], "Seeds fed"
                )
            mesh.integrate(v, f"moment_balance_{k}", moment, gain, batch.charge.moment(k), 1)

    def moments(self) -> list[np.ndarray]:
        """mu_0 to mu_3 of the diameters, per m3 of the full vessel."""
        v = self.batch.v
        between = (v.moment_1, v.moment_2) if self.batch.closed else self.cohorts.moments((1, 2))
        return [v.moment_0, *between, v.moment_3]

    def as_measured(self, progress: np.ndarray) -> dict[str, np.ndarray]:
        """The concentration, and the moments of the length L, each on its basis and in SI units."""
        batch, basis = self.batch, self.batch.kinetics.basis
        moments = [batch.mesh.interpolated(moment, progress) for moment in self.moments()]
        liquor, wet = batch.liquor(progress, batch.mass_per_cube * moments[3])
        amount = basis.amount(basis.rate_basis, liquor.amounts, liquor.volume)
        found = {"concentration": basis.concentration(liquor) * basis.unit * wet}
        return found | {
            f"mu{k}": moment / amount / batch.kinetics.diameter_ratio**k for k, moment in enumerate(moments)
        }


def series(v: Scope, times: np.ndarray) -> dict[str, Value]:
    """`History.as_measured` at these times in s, for a batch whose equations are written. It adds no variable.

    On a block's `symbols` these are Pyomo expressions, which hold while `times` and `batch_time` keep their values.
    """
    batch = Batch(v)
    return History(batch).as_measured(batch.schedule.progress(np.asarray(times, dtype=float)))
