"""The temperatures and conversions throughout a grate's bed: their variables, equations and means."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.numerics.collocation import weighted
from solidsheet.unit_models.roasting.grate import vapour
from solidsheet.unit_models.roasting.grate.bed import Bed, bed_of
from solidsheet.unit_models.roasting.grate.layers import Layer
from solidsheet.unit_models.roasting.grate.regime import Regime, regime_of, tracked_velocity

__all__ = ["COLDEST", "Fields", "Grains", "at_time_nodes", "regained_at_time_nodes", "solve_fields", "with_start"]

#: K. No temperature in the bed is sought below this.
COLDEST = 50.0


def with_start(start: Value, later: np.ndarray, axis: int = -4) -> np.ndarray:
    """`later`, with `start` put before it along an axis."""
    shape = list(later.shape)
    shape[axis] = 1
    return np.concatenate([np.broadcast_to(start if np.ndim(start) else stack(start), shape), later], axis)


def at_time_nodes(start: Value, inner: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Grain values at all time nodes, from those at the first and at each step's inner node and end."""
    both = np.stack([inner, end], -4)
    return with_start(start, both.reshape(*end.shape[:-4], -1, *end.shape[-3:]))


def regained_at_time_nodes(before: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Regained water changes evenly from each step's start to its end."""
    return at_time_nodes(before[..., :1, :, :, :], (2 * before + end) / 3, end)


@dataclass(frozen=True)
class Grains:
    """One layer, at all time nodes."""

    layer: Layer
    temperature: np.ndarray
    #: The share of each reactant that is left.
    left: Sequence[np.ndarray]
    #: kg/m3 of water taken from the gas, even across a grain. None if none can condense.
    regained: np.ndarray | None
    #: W/m2 through the grains' surfaces, at each time node after the first.
    heat: np.ndarray


@dataclass(frozen=True)
class Fields:
    bed: Bed
    regime: Regime
    #: m/s in each column.
    velocity: np.ndarray
    #: K, by column and depth.
    gas_temperature: np.ndarray
    grains: Sequence[Grains]

    @property
    def reactants(self) -> list[str]:
        return list(dict.fromkeys(r.reactant for layer in self.bed.layers for r in layer.reactions))

    def conversion(self, reactant: str, nodes: slice = slice(None)) -> np.ndarray:
        """The share of all that was fed of a reactant that has reacted, at some time nodes. Water is net."""
        fed, left, regained = [], [], []
        for grains in self.grains:
            for reaction, share in zip(grains.layer.reactions, grains.left, strict=True):
                if reaction.reactant == reactant:
                    flows = grains.layer.contents[reactant] * grains.layer.volume_flows
                    fed.append(total(flows))
                    left.append(weighted(self.bed.mean(share[nodes]), flows))
            if reactant == "water" and grains.regained is not None:
                regained.append(weighted(self.bed.mean(grains.regained[nodes]), grains.layer.volume_flows))
        trace = 1e-6 * total(layer.volume_flow for layer in self.bed.layers)  # 1 mg/m3, for a feed without water
        return 1 - total(left) / stack(total(fed)) - total(regained) / stack(total(fed) + trace)

    def released(self) -> np.ndarray:
        """kg/m2 of vapour that the gas gains in each step and cell. It is negative where water condenses."""
        held = [self.water_held(number) for number in range(len(self.grains))]
        return -np.diff(np.hstack([vapour.water_by_cell(self.bed, *item) for item in enumerate(held)]), axis=0)

    def water_held(self, number: int) -> np.ndarray:
        """kg per m3 of a layer's grains that can still become vapour, by depth, at the start and after each step."""
        grains = self.grains[number]
        regained = np.zeros((*grains.temperature.shape[:-1], 1)) if grains.regained is None else grains.regained
        return vapour.water_held(self.bed, grains.layer, [share[::2] for share in grains.left], regained[::2])

    def gas_per_step(self) -> np.ndarray:
        """kg/m2, as a column."""
        steps = self.regime.steps
        return vapour.gas_per_step(steps, self.velocity[: 2 * len(steps)] * self.bed.normal_density)[:, None]

    @property
    def leaving_cells(self) -> np.ndarray:
        """K, of the gas that leaves each cell at each step's end."""
        return self.gas_temperature[1 : 2 * len(self.regime.steps) : 2, 2::2]

    def volume_mean(self, by_size: Sequence[np.ndarray]) -> Value:
        """The mean over all grains of something given for each layer, with the sizes as its last axis."""
        layers = self.bed.layers
        parts = (weighted(x, layer.volume_flows) for x, layer in zip(by_size, layers, strict=True))
        return total(parts) / total(layer.volume_flow for layer in layers)


def solve_fields(v: Scope) -> Fields:
    """Declare the bed's variables and equations. On a solution's numbers, this only gathers them."""
    bed, regime = bed_of(v), regime_of(v)
    steps, stages, depths = regime.steps, 2 * len(regime.steps), 2 * bed.cells
    doc = "Gas temperature, by column and depth"
    shape = [len(regime.nodes), depths * len(bed.layers)]
    below = v.unknown("bed_gas_temperature", "K", doc, shape, start=300.0, lower=COLDEST)
    gas = np.concatenate([regime.inlet_temperatures[:, None], below], axis=1)
    velocity = regime.velocities
    if v.has("tracking.grate_temperature"):
        found = v.unknown("tracked_velocity", "m/s", "Gas velocity at each time node", [stages], lower=1e-6)
        rule = tracked_velocity(v, regime.times[1:], found, gas[:stages, -1], velocity[:stages])
        v.equation("tracking_rule", found, rule)
        velocity = found[np.maximum(regime.nodes - 1, 0)]
    flux, everything = velocity * bed.normal_density, []
    if bed.drying:
        shape, doc = [len(steps), bed.cells * len(bed.layers)], "per gas drawn, by step and cell"
        humidity = v.unknown("bed_humidity", "", f"Vapour {doc}", shape, start=0.0, nominal=0.1)
        uptake = v.unknown("bed_uptake", "", f"Vapour that the grains take, {doc}", shape, start=0.0, nominal=0.1)
        taken_up = np.hsplit(uptake * vapour.gas_per_step(steps, flux[:stages])[:, None], len(bed.layers))
    for number, layer in enumerate(bed.layers):
        role, here = layer.role, gas[:, bed.depths(number)]
        grain = [depths + 1, len(layer.diameters), len(bed.grain.shares)]
        doc = "by time, depth, size and node in the grain"
        later = v.unknown(f"{role}_grains", "K", f"Temperature, {doc}", [stages, *grain], start=300.0, lower=COLDEST)
        temperature = with_start(layer.feed.temperature, later)
        names = [f"{role}_left_{reaction.reactant}" for reaction in layer.reactions]
        ends = [v.unknown(name, "", f"Share left, {doc}", [len(steps), *grain], nominal=1.0) for name in names]
        reacted, left = bed.react(layer, steps, temperature, [with_start(1.0, end[:-1]) for end in ends]), []
        for name, end, (inner, expected) in zip(names, ends, reacted, strict=True):
            v.equation(f"{name}_kinetics", end, expected)
            left.append(at_time_nodes(1.0, inner, end))
        regained = None
        if bed.drying:
            shape, doc = [len(steps), *grain[:2], 1], "Water taken from the gas, by step, depth and size"
            end = v.unknown(f"{role}_regained", "kg/m3", doc, shape, start=0.0, nominal=100.0)
            before = with_start(0.0, end[:-1])
            expected = vapour.regained_after(bed, number, steps, temperature, before, taken_up[number])
            v.equation(f"{role}_regained_balance", end, expected)
            regained = regained_at_time_nodes(before, end)
        heat = bed.surface_heat(layer, flux, here, temperature[regime.nodes])
        v.equation(f"{role}_gas_balance", bed.gas_balance(number, flux, here, heat))
        v.equation(f"{role}_grain_balance", bed.grain_balance(layer, steps, temperature, left, regained, heat[:stages]))
        taken = weighted(bed.heat_per_area(number, heat[:stages]), bed.depth_shares)
        everything.append(Grains(layer, temperature, left, regained, taken))
    fields = Fields(bed, regime, velocity, gas, everything)
    if bed.drying:
        rise = np.diff(with_start(bed.humidity, humidity, -1))
        v.equation("vapour_balance", rise * fields.gas_per_step(), fields.released())
        superheat = vapour.superheat(bed, humidity, fields.leaving_cells)
        superheat = v.define("superheat", superheat, "K", "Above the dew point, by step and cell", nominal=100.0)
        v.equation("saturation", vapour.saturation_residual(uptake, superheat))
    return fields
