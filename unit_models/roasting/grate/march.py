"""The grate's starting point: the same balances, solved one time step after another in NumPy."""

from __future__ import annotations

import numpy as np

from solidsheet.solver.deadline import check_time
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.numerics.step_roots import Residual, SparseNewton
from solidsheet.unit_models.roasting.grate import vapour
from solidsheet.unit_models.roasting.grate.bed import bed_of
from solidsheet.unit_models.roasting.grate.fields import COLDEST, at_time_nodes, regained_at_time_nodes, with_start
from solidsheet.unit_models.roasting.grate.regime import regime_of, tracked_velocity

__all__ = ["march"]

# All unknowns and residuals are brought to the scale of kelvins.
_GRAIN_CAPACITY, _GAS_CAPACITY, _PER_VELOCITY = 2e6, 1e3, 500.0


class _Column:
    """A column of the bed, as far as it has got."""

    def __init__(self, v: Numbers) -> None:
        self.v, self.bed, self.regime = v, bed_of(v), regime_of(v)
        layers, self.tracking = self.bed.layers, v.has("tracking.grate_temperature")
        self.shape = (2 * v.cells + 1, v.sizes, v.grain_nodes)
        self.grains = [[np.full(self.shape, layer.feed.temperature)] for layer in layers]
        self.left = [[[np.ones(self.shape)] for _ in layer.reactions] for layer in layers]
        self.gas = np.full((len(self.regime.nodes), 2 * v.cells * len(layers)), layers[0].feed.temperature)
        self.velocity = np.array(self.regime.velocities)
        self.regained = [[np.zeros((1, *self.shape[:2], 1))] for _ in layers]
        #: The humidity and the uptake, by step and cell. They are the last unknowns of a step's two nodes.
        self.vapour = np.zeros((2, len(self.regime.steps), v.cells * len(layers) if self.bed.drying else 0))

    def _split(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[np.ndarray], np.ndarray]:
        """The velocity, gas and grains at the two nodes of a step, and its humidity and uptake."""
        x = x.reshape(len(x), 2, -1)
        ends = [self.gas.shape[1], x.shape[-1] - 1 - self.vapour.shape[-1]]
        gas, grains, water = np.split(x[..., 1:], ends, axis=-1)
        by_layer = grains.reshape(len(x), 2, -1, *self.shape)
        return x[..., 0] / _PER_VELOCITY, gas, list(np.moveaxis(by_layer, 2, 0)), water / vapour.KELVINS

    def _gas(
        self, columns: slice, velocity: np.ndarray, below: np.ndarray, grains: list[np.ndarray]
    ) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """Each layer's gas residuals, and the heat through its grains' surfaces."""
        bed, flux, residuals, heats = self.bed, velocity * self.bed.normal_density, [], []
        gas = with_start(self.regime.inlet_temperatures[columns, None], below, -1)
        for number, layer in enumerate(bed.layers):
            here = gas[..., bed.depths(number)]
            heats.append(bed.surface_heat(layer, flux, here, grains[number]))
            residuals.append(bed.gas_balance(number, flux, here, heats[-1]) / (_GAS_CAPACITY * flux[..., None]))
        return residuals, heats

    def _state(
        self, number: int, step: int, later: np.ndarray, taken: np.ndarray
    ) -> tuple[np.ndarray, list[np.ndarray], np.ndarray | None]:
        """A layer's temperatures, reactants and regained water at a step's nodes, with the kg/m2 `taken` by cell."""
        bed, steps = self.bed, self.regime.steps[step : step + 1]
        temperature, before = with_start(self.grains[number][-1], later), [left[-1] for left in self.left[number]]
        after = bed.react(bed.layers[number], steps, temperature, before)
        left = [at_time_nodes(start, *pair) for start, pair in zip(before, after, strict=True)]
        if not bed.drying:
            return temperature, left, None
        water, own = self.regained[number][-1], np.split(taken, len(bed.layers), -1)[number]
        end = vapour.regained_after(bed, number, steps, temperature, water, own[:, None])
        return temperature, left, regained_at_time_nodes(water, end)

    def _passed(self, step: int, velocity: np.ndarray) -> np.ndarray:
        return vapour.gas_per_step(self.regime.steps[step], velocity * self.bed.normal_density)

    def step_residual(self, step: int) -> Residual:
        bed, regime, columns = self.bed, self.regime, slice(2 * step, 2 * step + 2)

        def residual(x: np.ndarray) -> np.ndarray:
            velocity, gas, grains, water = self._split(x)
            humidity, uptake, passed, held = water[:, 0], water[:, 1], self._passed(step, velocity), []
            wanted = regime.velocities[columns]
            if self.tracking:
                wanted = tracked_velocity(self.v, regime.times[1:][columns], velocity, gas[..., -1], wanted)
            parts, heats = self._gas(columns, velocity, gas, grains)
            for number, layer in enumerate(bed.layers):
                state = self._state(number, step, grains[number], uptake * passed)
                balance = bed.grain_balance(layer, regime.steps[step : step + 1], *state, heats[number])
                parts.append(balance.reshape(len(x), 2, -1) / _GRAIN_CAPACITY)
                if bed.drying:
                    held.append(vapour.water_by_cell(bed, number, vapour.water_held(bed, layer, *state[1:])))
            if bed.drying:
                first, _, end = np.moveaxis(np.concatenate(held, -1), 1, 0)
                balance = np.diff(with_start(bed.humidity, humidity, -1)) - (first - end) / passed
                saturation = vapour.saturation_residual(uptake, vapour.superheat(bed, humidity, gas[:, 1, 1::2]))
                parts.append(np.stack([balance * vapour.KELVINS, saturation], 1))
            return np.concatenate([(velocity - wanted)[..., None] * _PER_VELOCITY, *parts], -1).reshape(x.shape)

        return residual

    def opening_residual(self, column: int) -> Residual:
        columns, grains = slice(column, column + 1), [grains[self.regime.nodes[column]] for grains in self.grains]
        return lambda x: np.concatenate(self._gas(columns, self.velocity[columns], x[:, None], grains)[0], -1)[:, 0]

    def advance(self, step: int, x: np.ndarray) -> None:
        velocity, gas, grains, water = self._split(x[None])
        self.vapour[:, step] = water[0]
        self.velocity[2 * step : 2 * step + 2], self.gas[2 * step : 2 * step + 2] = velocity[0], gas[0]
        for number, later in enumerate(grains):
            _, shares, regained = self._state(number, step, later, water[:, 1] * self._passed(step, velocity))
            for history, left in zip(self.left[number], shares, strict=True):
                history.append(left[0, -1])
            if regained is not None:
                self.regained[number].append(regained[0, -1:])
            self.grains[number].extend(later[0])


def march(v: Numbers) -> None:
    """Set the variables of `fields.solve_fields`."""
    column = _Column(v)
    regime, stages = column.regime, 2 * len(column.regime.steps)
    last = np.concatenate([[0.0], column.gas[0], *(grains[0].ravel() for grains in column.grains)])
    lowest = np.concatenate([[0.0], np.full(len(last) - 1, COLDEST), np.full(column.vapour.shape[-1], -np.inf)])
    lowest, newton = np.tile(lowest, 2), None
    for step in range(len(regime.steps)):
        check_time()
        if step == 0 or not column.tracking:
            last[0] = regime.velocities[2 * step] * _PER_VELOCITY
        water = column.vapour[:, max(step - 1, 0)] * vapour.KELVINS
        residual, x = column.step_residual(step), np.hstack([np.tile(last, (2, 1)), water]).ravel()
        newton = newton or SparseNewton(residual, x)
        x = newton.solve(residual, x, lowest)
        column.advance(step, x)
        last = x.reshape(2, -1)[1, : len(last)]
    newton = None
    for opening in range(stages, len(regime.nodes)):
        node = regime.nodes[opening]
        if column.tracking:
            column.velocity[opening] = column.velocity[max(node - 1, 0)]
        residual, x = column.opening_residual(opening), column.gas[node]
        newton = newton or SparseNewton(residual, x)
        column.gas[opening] = newton.solve(residual, x, np.full(len(x), COLDEST))
    v["bed_gas_temperature"] = column.gas
    if column.tracking:
        v["tracked_velocity"] = column.velocity[:stages]
    if column.bed.drying:
        v["bed_humidity"], v["bed_uptake"] = column.vapour
        for layer, regained in zip(column.bed.layers, column.regained, strict=True):
            v[f"{layer.role}_regained"] = np.concatenate(regained[1:])
    for layer, grains, left in zip(column.bed.layers, column.grains, column.left, strict=True):
        v[f"{layer.role}_grains"] = grains[1:]
        for reaction, history in zip(layer.reactions, left, strict=True):
            v[f"{layer.role}_left_{reaction.reactant}"] = history[1:]
