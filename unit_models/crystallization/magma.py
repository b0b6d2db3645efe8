"""The population balance of a stirred crystallizer: its terms, and its steady state in numbers."""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dgesv, dgtsv

from solidsheet.population import breakage, growth
from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization import kinetics
from solidsheet.unit_models.crystallization.basis import LiquorState
from solidsheet.unit_models.laws import comminution
from solidsheet.unit_models.laws.agglomeration import agglomeration_matrix, agglomeration_terms
from solidsheet.unit_models.laws.partition import partition

__all__ = ["Magma"]


class Magma:
    """The crystals in a vessel, as masses by class in kg."""

    def __init__(self, v: Scope, grid: SizeGrid) -> None:
        self.v, self.grid, self.kinetics = v, grid, kinetics.Kinetics(v)
        self.density = self.kinetics.density
        #: kg of one crystal of each class.
        self.crystal_mass = self.density * grid.volumes
        #: How many times faster than the liquor each class leaves as product, and is drawn off and dissolved.
        self.withdrawn, self.destroyed = np.ones(len(grid)), np.zeros(len(grid))
        if v.has("classifier.curve"):
            self.withdrawn = 1 + partition(v.table("classifier"), grid) * (v["classifier.ratio"] - 1)
        if v.has("fines.curve"):
            self.destroyed = (1 - partition(v.table("fines"), grid)) * (v["fines.ratio"] - 1)
        if v.has("breakage_rate"):
            self.breaking = comminution.selection(v.table("selection"), grid.diameters) * v.breakage_rate
            self.fragments = comminution.fragments(v.table("breakage"), grid)
        self._last: np.ndarray | None = None
        self._breakage: np.ndarray | float = 0.0

    def growth_rates(self, liquor: LiquorState, liquor_density: Value) -> np.ndarray:
        """dd/dt at every edge. A law may be singular at size zero, so the lowest is taken a little above it."""
        v, grid, film = self.v, self.grid, None
        sizes = np.maximum(grid.edges, 0.1 * grid.widths[0])
        if v["growth.law"] == "film_surface":
            viscosity = v.viscosity / liquor_density
            film = kinetics.stirred_film_coefficient(sizes, v.specific_power, v["growth.diffusivity"], viscosity)
        return stack(self.kinetics.growth(liquor, sizes, film, liquor_density)) * np.ones(len(sizes))

    def _passage(self, mass: Value, magma: Value, speeds: np.ndarray, nucleation: Value) -> Value:
        """Nuclei enter by the lowest edge, where the number density is B/G."""
        whole = kinetics.above_zero(magma)
        at_bottom = nucleation / speeds[0] * (self.crystal_mass[0] * self.grid.widths[0]) / whole
        return growth.passage_rates(self.grid, mass / (whole * self.v.volume), speeds[1:], at_bottom)

    def _shrinkage(self, liquor: LiquorState) -> tuple[Value, np.ndarray]:
        """The share of each class that dissolves down to the next, 1/s, and the share of its mass that arrives."""
        speed = self.kinetics.dissolution(liquor)
        return 1 / np.diff(self.grid.diameters, prepend=0.0) * speed, self.crystal_mass[:-1] / self.crystal_mass[1:]

    def changes(
        self, mass: Value, magma: Value, liquor: LiquorState, speeds: np.ndarray, nucleation: Value, dilution: Value
    ) -> tuple[Value, Value]:
        """kg/s that each class gains, feed and product aside, and the net rate at which crystals form."""
        v, grid = self.v, self.grid
        rates = self._passage(mass, magma, speeds, nucleation)
        dissolving, mass_ratio = self._shrinkage(liquor)
        shrunk = dissolving * mass
        formed = growth.deposit_rates(grid, rates, mass) - shrunk * (1 - np.append(0.0, mass_ratio))
        formed[0] += nucleation * self.crystal_mass[0] * v.volume
        if v.has("fines.curve"):
            destroyed = self.destroyed * mass * dilution
            v.result("fines_dissolved", total(destroyed))
            formed = formed - destroyed
        moved = stack(0.0, shrunk[1:] * mass_ratio, 0.0)
        change = formed + growth.growth_term(rates, mass) + moved[1:] - moved[:-1]
        if v.has("agglomeration.kernel"):
            change = change + agglomeration_terms(v.table("agglomeration"), grid, [mass], self.density, v.volume)[0]
        if v.has("breakage_rate"):
            broken = self.breaking * mass
            change = change + comminution.fragment_births(v, "breakage", self.fragments, broken) - broken
        return change, total(formed)

    def steady(
        self, seeds: np.ndarray, product: float, liquor: LiquorState, speeds: np.ndarray, dilution: float
    ) -> tuple[np.ndarray, float]:
        """For starts: the contents that would give the flow `product`, and the flow that their kinetics do give.

        The balance is linear but for the limiter and agglomeration, which lag by a sweep. Each sweep adds to
        what the seeds become as many nuclei as the product needs.
        """
        v, grid = self.v, self.grid
        dissolving, mass_ratio = self._shrinkage(liquor)
        leaving = self.withdrawn * dilution
        sources = np.zeros((len(grid), 2))
        sources[:, 0], sources[0, 1] = seeds, self.crystal_mass[0] * v.volume
        loss, mass, rates = leaving + self.destroyed * dilution + dissolving, self._last, speeds[1:] / grid.widths
        for sweep in range(60):
            upward = np.append(rates[:-1], 0.0)
            bands = -upward[:-1] / mass_ratio, loss + upward, -dissolving[1:] * mass_ratio
            seeded, nucleated = self._solve(bands, sources, mass).T
            from_seeds, per_nucleus = leaving @ seeded, leaving @ nucleated
            if not (
                0 <= from_seeds < np.inf and 0 < per_nucleus < np.inf and nucleated.min() >= -1e-9 * nucleated.max()
            ):
                return seeds * 0 if mass is None else mass, np.inf  # fragments multiply faster than they leave
            nucleation = max(product - from_seeds, 0.0) / per_nucleus
            new = (seeded + nucleation * nucleated) * product / max(product, from_seeds, 1e-300)
            settled = sweep and np.abs(new - mass).sum() <= 1e-6 * new.sum()
            mass = np.sqrt(np.abs(new * mass)) if sweep and v.has("agglomeration.kernel") else new
            if settled:
                break
            rates = self._passage(mass, mass.sum() / v.volume, speeds, nucleation)
        self._last = new
        nucleation = self.kinetics.nucleation(liquor, new.sum(), (new / self.crystal_mass).sum()) / v.volume
        return new, from_seeds + nucleation * per_nucleus

    def _solve(self, bands: tuple[np.ndarray, ...], sources: np.ndarray, mass: np.ndarray | None) -> np.ndarray:
        v = self.v
        if not (v.has("agglomeration.kernel") or v.has("breakage_rate")):
            return dgtsv(*bands, sources)[3]
        if v.has("breakage_rate") and np.ndim(self._breakage) == 0:
            self._breakage = (breakage.matrix(self.fragments) - np.eye(len(self.grid))) * self.breaking
        matrix = np.diag(bands[0], -1) + np.diag(bands[1]) + np.diag(bands[2], 1) - self._breakage
        if v.has("agglomeration.kernel") and mass is not None:
            matrix -= agglomeration_matrix(v.table("agglomeration"), self.grid, mass, self.density, v.volume)
        return dgesv(matrix, sources)[2]
