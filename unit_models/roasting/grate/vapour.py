"""The water vapour in a grate's gas, and what the grains take back so that it stays at or below saturation.

The balance is over one time step and one cell, and the gas is tested where it leaves the cell at the step's end. That
is of first order, but cannot oscillate at a front. A `humidity` is vapour per mass of gas drawn, and an `uptake` is
the part of it that a cell's grains take. Both have the axes (step, cell).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solidsheet.properties import gas
from solidsheet.properties.activity import boiling_point
from solidsheet.solver.functions import Value, clip, log, sqrt, stack, total, where_less
from solidsheet.unit_models.numerics.collocation import weighted
from solidsheet.unit_models.roasting.grate.bed import Bed
from solidsheet.unit_models.roasting.grate.collocation import RADAU, decayed
from solidsheet.unit_models.roasting.grate.layers import Layer

__all__ = [
    "KELVINS",
    "dew_point",
    "gas_per_step",
    "regained_after",
    "saturation_residual",
    "superheat",
    "water_by_cell",
    "water_held",
]

#: K per unit of humidity: about the slope of the dew point. It only scales equations.
KELVINS = 500.0
#: K. Grains begin to take up water when the gas is this near to its dew point. A sharper onset slows IPOPT.
_ONSET = 2.5
#: K over which the vapour pressure grows e-fold, and Pa below which `superheat` is linear in it. Neither moves a root.
_E_FOLD, _LOW_PRESSURE = 18.0, 500.0


def gas_per_step(steps: np.ndarray, flux: np.ndarray) -> np.ndarray:
    """kg/m2, from the mass flux at the two nodes of each step."""
    return weighted(flux.reshape(*flux.shape[:-1], -1, 2), RADAU.integrals[-1]) * steps


def _vapour_pressure(bed: Bed, humidity: np.ndarray) -> np.ndarray:
    """Pa. Pure steam is given a trace of other gas, so that no more condenses than there is."""
    water = bed.gas.materials["water"]
    others = total(flow for name, flow in gas.molar_flows(bed.gas).items() if name != "water") / water.moles(1.0)
    return humidity / (sqrt(humidity**2 + 1e-8) + stack(others)) * stack(bed.gas.pressure)


def dew_point(bed: Bed, humidity: np.ndarray) -> np.ndarray:
    """K, on numbers. Dry gas is given that of 1 mPa."""
    return boiling_point(bed.gas.materials["water"], np.maximum(_vapour_pressure(bed, humidity), 1e-3))


def superheat(bed: Bed, humidity: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """K: zero at the dew point, and about the distance from it nearby. Unlike that, it is smooth in dry gas."""

    def level(pressure: np.ndarray) -> np.ndarray:
        ratio = pressure / _LOW_PRESSURE
        return log(ratio + sqrt(ratio**2 + 1))

    saturated = bed.gas.materials["water"].vapour_pressure(temperature)
    return _E_FOLD * (level(saturated) - level(_vapour_pressure(bed, humidity)))


def _ramp(x: Value) -> Value:
    """max(x, 0), with two continuous derivatives. It is exact outside -1 < x < 1."""
    s = clip(x, -1.0, 1.0)
    return where_less(x, 1.0, (1 + s) ** 3 * (3 - s) / 16, x)


def saturation_residual(uptake: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """K. Zero if nothing is taken from gas above its dew point, or if its `superheat`, the `distance`, is zero."""
    return KELVINS * uptake - _ONSET * _ramp((KELVINS * uptake - distance) / _ONSET)


def regained_after(
    bed: Bed, number: int, steps: np.ndarray, grains: np.ndarray, before: np.ndarray, taken: np.ndarray
) -> np.ndarray:
    """kg/m3 of regained water at each step's end: what has not dried again, and the kg/m2 `taken` in each cell."""
    assert bed.drying is not None
    rate = bed.drying.rate_constant(weighted(grains, bed.grain.shares)[..., None])
    gained = np.repeat(taken / stack(bed.cell_volume(number)), 2, axis=-1)
    top = gained[..., :1] * (1.0 if number else 0.0)
    return decayed(before, rate, steps[:, None, None, None], -4)[1] + np.concatenate([top, gained], -1)[..., None, None]


def water_held(bed: Bed, layer: Layer, left: Sequence[np.ndarray], regained: np.ndarray | None) -> np.ndarray:
    """kg per m3 of grain that can still become vapour, by time and depth."""
    parts = [] if regained is None else [regained[..., 0]]
    for reaction, share in zip(layer.reactions, left, strict=True):
        if "water" in reaction.gas:
            content = layer.contents[reaction.reactant] * reaction.gas["water"]
            parts.append(weighted(share, bed.grain.shares) * content)
    return weighted(sum(parts[1:], parts[0]), layer.volume_shares)


def water_by_cell(bed: Bed, number: int, held: np.ndarray) -> np.ndarray:
    """kg/m2 in each cell, from the kg/m3 at each depth."""
    pairs = held[..., 1:].reshape(*held.shape[:-1], bed.cells, 2)
    return weighted(pairs, RADAU.integrals[-1]) * stack(bed.cell_volume(number))
