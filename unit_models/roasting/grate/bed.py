"""The balances of a column of the bed, on numbers and Pyomo expressions alike.

Arrays of grains have the axes (time, depth, size, node in the grain), and arrays of gas (column, depth). Any
further axes come first. The first depth is the top of a layer: it takes no heat from the gas, and is there
because its grains are heated hardest.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from solidsheet.properties import gas
from solidsheet.properties.materials import REFERENCE_TEMPERATURE
from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.numerics.collocation import weighted
from solidsheet.unit_models.roasting.grate.collocation import RADAU, GrainNodes, decayed, grain_nodes
from solidsheet.unit_models.roasting.grate.layers import Layer, layers_of
from solidsheet.unit_models.roasting.grate.reactions import Reaction, drying_of

__all__ = ["SHAPES", "Bed", "bed_of", "sensible_heat", "supply_of"]

#: The shape index s.
SHAPES = {"sphere": 2, "slab": 0}
_PRANDTL = 0.7
_TIME = -4


def sensible_heat(capacity: Iterable[Value], temperature: Value) -> Value:
    """The integral from 298.15 K of a heat capacity that is given by powers of T."""
    return total(c * ((temperature**n - REFERENCE_TEMPERATURE**n) / n) for n, c in enumerate(capacity, 1))


@dataclass(frozen=True)
class Bed:
    layers: Sequence[Layer]
    #: m, of each layer.
    heights: Sequence[Value]
    #: 1 kg/s of the gas that is drawn through.
    gas: Stream
    voidage: Value
    shape_index: int
    cells: int
    grain: GrainNodes
    #: W/(m2 K), if it is given.
    transfer_coefficient: Value
    #: How condensed water leaves again. None if none can condense.
    drying: Reaction | None

    @property
    def normal_density(self) -> Value:
        """kg/m3 of the gas at 0 degC and 1 atm."""
        return gas.molar_mass(self.gas) / gas.NORMAL_VOLUME

    @property
    def depth_shares(self) -> np.ndarray:
        """The share of a layer that each depth after the first stands for."""
        return RADAU.weights(np.full(self.cells, 1 / self.cells))

    @property
    def humidity(self) -> Value:
        """Mass fraction of water in the gas above the bed."""
        return self.gas.gas.get("water", 0.0)

    def cell_volume(self, number: int) -> Value:
        """m3 of grains in one of a layer's cells, per m2 of bed."""
        return (1 - self.voidage) * self.heights[number] / self.cells

    def depths(self, number: int) -> slice:
        """Where a layer is among the depths of the gas."""
        return slice(2 * self.cells * number, 2 * self.cells * (number + 1) + 1)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """The mean over a layer's depth and a grain's volume."""
        return weighted(np.moveaxis(values[..., 1:, :, :], -2, -3), np.outer(self.depth_shares, self.grain.shares))

    def surface_heat(self, layer: Layer, flux: np.ndarray, temperature: np.ndarray, grains: np.ndarray) -> np.ndarray:
        """W per m3 of grain, from gas with this mass flux and temperature: h (T_g - T) (s + 1)/X."""
        coefficient = self.transfer_coefficient
        if coefficient is None:  # Wakao and Kaguei (1982)
            here = self.gas.but(temperature=temperature[..., None])
            viscosity = gas.viscosity(here)
            nusselt = 2 + 1.1 * _PRANDTL ** (1 / 3) * (flux[..., None, None] * layer.diameters / viscosity) ** 0.6
            coefficient = nusselt * (viscosity * here.heat_capacity()) / (_PRANDTL * layer.diameters)
        return (temperature[..., None] - grains[..., -1]) * coefficient * (2 * (self.shape_index + 1) / layer.diameters)

    def heat_per_area(self, number: int, heat: np.ndarray) -> np.ndarray:
        """W/m2 if the whole layer took up `surface_heat` as each depth after the first does."""
        volumes = self.layers[number].volume_shares * stack((1 - self.voidage) * self.heights[number])
        return weighted(heat[..., 1:, :], volumes)

    def gas_balance(self, number: int, flux: np.ndarray, temperature: np.ndarray, heat: np.ndarray) -> np.ndarray:
        """G dh_g/dy + sum of h S (T_g - T), times the layer's height, in W/m2."""
        cooling = RADAU.slopes(self.gas.sensible_heat(temperature), -1) * (flux[..., None] * self.cells)
        return cooling + self.heat_per_area(number, heat)

    def react(
        self, layer: Layer, steps: np.ndarray, grains: np.ndarray, left: Sequence[np.ndarray]
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        """The share of each reactant left at each step's inner node and end, from that `left` at its start."""
        return [
            decayed(before, reaction.rate_constant(grains), steps[:, None, None, None], _TIME)
            for reaction, before in zip(layer.reactions, left, strict=True)
        ]

    def grain_balance(
        self,
        layer: Layer,
        steps: np.ndarray,
        grains: np.ndarray,
        left: Sequence[np.ndarray],
        regained: np.ndarray | None,
        heat: np.ndarray,
    ) -> np.ndarray:
        """Heat stored and used by reactions, less that conducted in, times the step, in J/m3."""
        later = (..., slice(1, None), slice(None), slice(None), slice(None))
        capacity = layer.heat_capacity([share[later] for share in left], None if regained is None else regained[later])
        used = total(RADAU.slopes(grains**n, _TIME) * (c / n) for n, c in enumerate(capacity, 1))
        for reaction, share in zip(layer.reactions, left, strict=True):
            used = (
                used - RADAU.slopes(share, _TIME) * (layer.contents[reaction.reactant] * stack(reaction.heat))[:, None]
            )
        if self.drying and regained is not None:
            used = used - RADAU.slopes(regained, _TIME) * stack(self.drying.heat)
        gained = (grains[later] @ self.grain.laplacian) * (4 * layer.conductivity / layer.diameters**2)[:, None]
        gained = np.concatenate([gained[..., :-1], gained[..., -1:] + heat[..., None] / self.grain.shares[-1]], -1)
        return used - gained * np.repeat(steps, 2)[:, None, None, None]


def supply_of(v: Scope) -> Stream:
    """The gas inlet; without one, 1 kg/s of the surrounding air."""
    if "gas" in v.inlets:
        return v.inlets["gas"]
    return Stream(v.inlets["solids"].grid, v.materials, gas={"air": np.float64(1.0)}, temperature=v.air_temperature)


def bed_of(v: Scope) -> Bed:
    """The bed of a unit. Each layer's share of its height is that of the volume fed."""
    layers, supply = layers_of(v), supply_of(v)
    heights, fractions = [v.bed_height], dict.fromkeys(supply.gas or ["air"], np.float64(1.0))
    if len(layers) > 1:
        whole = total(layer.volume_flow for layer in layers)
        heights = [
            v.define(
                f"{layer.role}_height", v.bed_height * layer.volume_flow / whole, "m", "Of the layer", nominal=0.01
            )
            for layer in layers
        ]
    if len(fractions) > 1:
        whole = supply.gas_flow + len(fractions) * TRACE
        fractions = {
            name: v.define(f"gas_share_{name}", (flow + TRACE) / whole, "", f"Mass fraction of {name}", nominal=1.0)
            for name, flow in supply.gas.items()
        }
    humid = "water" in supply.gas or any("water" in r.gas for layer in layers for r in layer.reactions)
    return Bed(
        layers,
        heights,
        supply.but(solids={}, liquid={}, gas=fractions),
        v.voidage,
        SHAPES[v.shape],
        v.cells,
        grain_nodes(v.grain_nodes, SHAPES[v.shape]),
        v.heat_transfer_coefficient if v.has("heat_transfer_coefficient") else None,
        drying_of(v) if humid and v.condensing else None,
    )
