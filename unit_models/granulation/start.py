"""A start for the granulator's bed, and hints why there may be none.

With the limiter, the partners of agglomeration and the gas velocity held, the balance is linear in the masses.
What leaves then rises with the growth rate G, without limit as G nears the bed's eigenvalue; beyond that, masses
change sign. So a search in G alone finds the one positive bed that takes up the spray. Sweeps update what was held.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv

from solidsheet.data.quantities import show
from solidsheet.population import distributions, growth
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.stream import TRACE
from solidsheet.unit_models.core.numbers import OFF_GRID, Numbers, root_between
from solidsheet.unit_models.granulation import hydrodynamics, mechanisms
from solidsheet.unit_models.granulation.balance import Supply, off_gas
from solidsheet.unit_models.granulation.bounds import BATCH, NO_NUCLEI
from solidsheet.unit_models.granulation.breakage import breakage
from solidsheet.unit_models.laws.agglomeration import agglomeration_matrix

__all__ = ["check_top", "start_bed"]

_SWEEPS = 60
_TOLERANCE = 2e-3
_OUTGROWN = 0.1  # of the bed, in the top class
#: Each sweep is an implicit time step of this many residence times, which keeps its matrix regular.
_TIME_STEP = 10.0
#: 1/s. A batch has no steady state, so it takes the scales of its variables from a bed with this withdrawal rate.
_BATCH_RATE = 1 / 3600


@dataclass
class _Bed:
    """All components together. Flows are in kg/s."""

    v: Numbers
    grid: SizeGrid
    source: np.ndarray
    sprayed: float
    mass: np.ndarray
    growth_rate: float
    #: Breakage as a matrix on the masses, in 1/s.
    breakage_matrix: np.ndarray | None
    #: The deposit that the last sweep asked for, which is more than is sprayed if undersize piles up.
    deposit_needed: float = 0.0

    @property
    def throughput(self) -> float:
        return self.source.sum() + self.sprayed

    def _find_growth_rate(self, surplus: Callable[[float], float]) -> None:
        """Set the G at which `surplus` falls to zero."""
        rate = self.throughput / self.mass.sum()
        low, high = np.log(1e-6 * self.grid.widths.min() * rate), np.log(100 * self.grid.edges[-1] * rate)
        near = np.log(self.growth_rate + 1e-300) + np.array([-0.3, 0.3])
        if low < near[0] and near[1] < high and surplus(np.exp(near[0])) > 0 > surplus(np.exp(near[1])):
            low, high = near
        self.growth_rate = float(np.exp(root_between(lambda x: surplus(np.exp(x)), low, high, digits=6)))

    def solve_layering(self, loss: np.ndarray, withdrawal: float) -> None:
        """Growth and loss alone, which is a banded system."""
        shape = mechanisms.growth_shape(self.v, self.grid)

        def bed(growth_rate: float) -> np.ndarray:
            short = mechanisms.short_of_middle(self.v, self.grid, shape * growth_rate, withdrawal)
            return growth.steady_growth(self.grid, self.source, loss, shape * growth_rate, short=short)[0]

        self._find_growth_rate(lambda growth_rate: np.log(self.throughput / (loss @ bed(growth_rate))))
        mass = bed(self.growth_rate)
        self.deposit_needed = loss @ mass - self.source.sum()
        self.mass = mass * (self.throughput / (loss @ mass))

    def time_step(self, discharged_share: np.ndarray, elutriation: np.ndarray, rate: float, hold_mass: bool) -> float:
        """One long time step with all mechanisms. With `hold_mass`, the withdrawal rate keeps the bed's mass."""
        v, grid, inverse_step = self.v, self.grid, self.throughput / self.mass.sum() / _TIME_STEP
        rates = growth.passage_rates(grid, self.mass / self.mass.sum(), mechanisms.growth_shape(v, grid))
        growth_matrix = growth.growth_matrix(grid, rates)
        transfer = np.zeros_like(growth_matrix) if self.breakage_matrix is None else self.breakage_matrix.copy()
        if v.has("agglomeration.kernel"):
            count = self.mass @ (1 / grid.volumes)
            transfer += agglomeration_matrix(v.table("agglomeration"), grid, self.mass, 1.0, count)
        source = self.source + inverse_step * self.mass

        def mass_after_step(withdrawal: float) -> np.ndarray:
            loss = withdrawal * discharged_share + elutriation + inverse_step
            matrix = np.diag(loss) - transfer

            def bed(growth_rate: float) -> np.ndarray:
                return dgesv(matrix - growth_rate * growth_matrix, source)[2]

            def surplus(growth_rate: float) -> float:
                mass = bed(growth_rate)
                positive = mass.min() >= -1e-9 * mass.max()
                return (source.sum() + self.sprayed) / (loss @ mass) - 1 if positive else -1.0

            self._find_growth_rate(surplus)
            return np.abs(bed(self.growth_rate))

        if hold_mass:
            before = self.mass.sum()
            rate *= np.exp(root_between(lambda x: np.log(mass_after_step(rate * np.exp(x)).sum() / before), -2, 2, 4))
        mass = mass_after_step(rate)
        # Held partners overshoot: too many in one sweep leave too few for the next.
        self.mass = 0.7 * mass + 0.3 * self.mass if v.has("agglomeration.kernel") else mass
        return rate


def _first_bed(v: Numbers, fed: Supply) -> _Bed:
    """The bed of the last pass through a loop, or else a fine one.

    A coarse bed can run away where a fine one does not: it agglomerates faster, and its gas blows out the nuclei.
    """
    grid, breakage_matrix = fed.grid, None
    source = np.maximum(sum(mechanisms.new_particles(v, fed).values(), np.zeros(len(grid))), 0.0)
    sprayed = max(float(sum(mechanisms.coating(v, fed).values())), 0.0)
    if v.has("breakage.form"):
        change, name = breakage(v, grid), next(iter(fed.totals))
        breakage_matrix = np.array([change(name, parents) for parents in np.eye(len(grid))]).T
    if source.sum() <= 1e-12 * sprayed + TRACE and (breakage_matrix is None or sprayed <= TRACE):
        v.reject(NO_NUCLEI)
        source = (0.1 * sprayed + TRACE) * distributions.one_size(grid, grid.diameters[len(grid) // 4])
    mass = v.mass.sum(axis=1) if v.has("mass") else np.zeros(len(grid))
    if not 0 < mass.sum() < np.inf or mass[-1] > _OUTGROWN * mass.sum():
        mass = source if source.any() else sprayed * np.exp(-10 * grid.diameters / grid.edges[-1]) * grid.widths
    return _Bed(v, grid, source, sprayed, mass, v.values.get("growth_rate", 0.0), breakage_matrix)


def _wanted_mass(v: Numbers, fed: Supply, mass: np.ndarray, composition: dict[str, float]) -> float:
    """The sum of `mass` that the inputs ask of a bed of this shape. It brings the gas side up to date."""
    v["holdup"] = v["bed_mass"] = mass.sum() * fed.wet_ratio
    if "gas" in v.inlets:
        solids = fed.wetted({name: share * mass for name, share in composition.items()})
        hydrodynamics.sizes(v, fed.grid, solids, mass, mass.sum())
        hydrodynamics.equations(v, off_gas(v, fed, v.temperature))
    v["bed_mass"] = v.holdup
    return v.holdup / fed.wet_ratio


def start_bed(v: Numbers, fed: Supply) -> None:
    """Set the bed's masses, its growth and withdrawal rates, and its size."""
    if not v.given("withdrawal_rate"):
        _start(v, fed, None)
    elif v.withdrawal_rate > 0:
        _start(v, fed, v.withdrawal_rate)
    else:
        if not v.rejection:  # all may leave with the gas
            _start(v, fed, 1e-30)
            if not v.mass.sum() * _BATCH_RATE < 1e4 * sum(fed.totals.values()):
                v.reject(BATCH)
        if v.rejection:
            _start(v, fed, _BATCH_RATE)


def _start(v: Numbers, fed: Supply, withdrawal_rate: float | None) -> None:
    grid, totals, bed = fed.grid, fed.totals, _first_bed(v, fed)
    shares = np.maximum(list(totals.values()), 0.0) + TRACE
    composition = dict(zip(totals, shares / shares.sum(), strict=True))
    discharged_share, elutriation = np.maximum(mechanisms.discharged_share(v, grid), 1e-30), np.zeros(len(grid))
    banded = bed.breakage_matrix is None and not v.has("agglomeration.kernel")
    # With growth and discharge alone the bed's shape depends on G/K only, so one sweep and a scaling are exact.
    exact = banded and not v.has("elutriation.law")
    rate_given = withdrawal_rate is not None
    hold_mass = v.has("classifier.curve") and not rate_given
    rate = withdrawal_rate or bed.throughput / _wanted_mass(v, fed, bed.mass, composition)
    bed.mass = bed.mass * (bed.throughput / rate / bed.mass.sum())
    first_rate, damping, last_step = rate, 1.0, 0.0
    for _ in range(1 if exact else _SWEEPS):
        before = bed.mass
        if v.has("elutriation.law"):
            _wanted_mass(v, fed, bed.mass, composition)
            elutriation = mechanisms.elutriation_rates(v, grid)
        if banded:
            bed.solve_layering(rate * discharged_share + elutriation, rate)
        else:
            rate = bed.time_step(discharged_share, elutriation, rate, hold_mass)
        excess = bed.mass.sum() / _wanted_mass(v, fed, bed.mass, composition)
        bed.mass, bed.growth_rate = bed.mass / excess, bed.growth_rate * excess
        ratio = 1.0 if rate_given else (bed.throughput - elutriation @ bed.mass) / (rate * discharged_share @ bed.mass)
        step = np.log(ratio if exact else np.clip(ratio, 0.2, 5.0))
        damping = damping / 2 if step * last_step < 0 else min(1.0, 1.3 * damping)
        rate, last_step = rate * np.exp(damping * step), step
        if not abs(step) + np.abs(bed.mass - before).sum() / bed.mass.sum() > _TOLERANCE:
            break
    v["withdrawal_rate"], v["growth_rate"] = rate, bed.growth_rate
    v["mass"] = np.outer(bed.mass, list(composition.values()))
    _diagnose(v, bed, elutriation @ bed.mass, rate / first_rate)


def _diagnose(v: Numbers, bed: _Bed, elutriated: float, rate_rise: float) -> None:
    cure = "so undersize piles up; feed fewer particles or lower the cut"
    if elutriated > 1.001 * bed.throughput:
        v.reject(
            f"the gas blows {show(elutriated, 'kg/s')} out of a bed of this size, but only "
            f"{show(bed.throughput, 'kg/s')} joins it, so the bed empties; slow the gas or widen the freeboard"
        )
    if bed.deposit_needed > bed.sprayed + 1e-3 * bed.throughput:
        needed, sprayed = show(bed.deposit_needed, "kg/s"), show(bed.sprayed, "kg/s")
        v.reject(
            f"bringing every particle fed up to the classifier's cut takes {needed} of solid, but the spray "
            f"brings {sprayed}, {cure}"
        )
    if rate_rise > 1e6:
        v.reject(f"the spray cannot bring all new particles up to the classifier's cut, {cure}")
    check_top(v, bed.mass / bed.mass.sum())


def check_top(v: Numbers, fractions: np.ndarray) -> None:
    """Reject a bed that only the top of its grid holds together. On a longer grid there may be a steady state."""
    if fractions[-1] > _OUTGROWN:
        cause = "too few fine particles enter; crush harder or add seeds"
        if mechanisms.is_batch(v):
            cause = "none of it is discharged; stop the batch sooner"
        elif v.has("breakage.form"):
            cause = "breakage makes too few nuclei; hold the granules longer, break them faster or add seeds"
        elif v.has("agglomeration.kernel"):
            cause = "too few fine particles enter for so much agglomeration; add seeds or hold less"
        v.reject(
            f"the bed outgrows the grid ({fractions[-1]:.0%} is at its upper edge), since {cause}, or raise the "
            "grid's max if such sizes are meant",
            OFF_GRID,
        )
