"""Tables of a solved grate."""

from __future__ import annotations

import numpy as np

from solidsheet.unit_models.numerics.collocation import weighted
from solidsheet.unit_models.roasting.grate.collocation import RADAU
from solidsheet.unit_models.roasting.grate.fields import Fields
from solidsheet.unit_models.roasting.grate.vapour import dew_point

__all__ = ["along_grate", "humidities", "moistures", "through_bed", "water_along_grate"]


def along_grate(fields: Fields) -> dict[str, np.ndarray]:
    """The gas and the bed's means after each time step, and again where a zone opens."""
    bed, regime, stages = fields.bed, fields.regime, 2 * len(fields.regime.steps)
    columns = np.concatenate([np.arange(1, stages, 2), np.arange(stages, len(regime.nodes))])
    columns = columns[np.argsort(regime.nodes[columns], kind="stable")]
    nodes, gas = regime.nodes[columns], fields.gas_temperature
    heat = np.cumsum(np.append(0.0, RADAU.weights(regime.steps) * sum(grains.heat for grains in fields.grains)))
    return {
        "time [s]": regime.times[nodes],
        "gas inlet [K]": gas[columns, 0],
        "gas outlet [K]": gas[columns, -1],
        "grains [K]": fields.volume_mean([bed.mean(grains.temperature[nodes]) for grains in fields.grains]),
        "gas velocity [m/s]": fields.velocity[columns],
        **{f"conversion of {name} []": fields.conversion(name)[nodes] for name in fields.reactants},
        "heat absorbed [J/m2]": heat[nodes],
    }


def through_bed(fields: Fields) -> dict[str, np.ndarray]:
    """The bed at the discharge. A layer without a reactant has no conversion of it."""
    bed, parts, top, moisture = fields.bed, [], 0.0, moistures(fields)
    for number, grains in enumerate(fields.grains):
        layer, depths = grains.layer, top + RADAU.positions(np.full(bed.cells, bed.heights[number] / bed.cells))
        part = {
            "depth [m]": depths,
            "gas [K]": fields.gas_temperature[2 * len(fields.regime.steps) - 1, bed.depths(number)],
            "grains [K]": weighted(grains.temperature[-1], np.outer(layer.volume_shares, bed.grain.shares)),
        }
        part |= {f"conversion of {name} []": np.full(len(depths), np.nan) for name in fields.reactants}
        for reaction, left in zip(layer.reactions, grains.left, strict=True):
            fed = layer.contents[reaction.reactant] * layer.volume_flows
            conversion = 1 - weighted(left[-1], np.outer(fed / fed.sum(), bed.grain.shares))
            part[f"conversion of {reaction.reactant} []"] = conversion
        part["moisture []"] = moisture[number][-1]
        if "water" in fields.reactants and moisture[number][0, 0] > 1e-9:
            part["conversion of water []"] = 1 - moisture[number][-1] / moisture[number][0]
        parts.append(part)
        top = depths[-1]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def moistures(fields: Fields) -> list[np.ndarray]:
    """Each layer's water per dry feed, at the start and after each step, by depth."""
    found = []
    for grains in fields.grains:
        layer, water = grains.layer, np.zeros(grains.temperature.shape)
        if grains.regained is not None:
            water = water + grains.regained
        for reaction, left in zip(layer.reactions, grains.left, strict=True):
            if reaction.reactant == "water":
                water = water + left * layer.contents["water"][:, None]
        dry = sum(content for name, content in layer.contents.items() if name != "water")
        found.append(weighted(water[::2], np.outer(layer.volume_shares / (dry + 1e-12), fields.bed.grain.shares)))
    return found


def humidities(fields: Fields) -> np.ndarray:
    """The vapour per gas drawn that leaves each cell, as a mean over each step."""
    return fields.bed.humidity + np.cumsum(fields.released(), axis=1) / fields.gas_per_step()


def water_along_grate(fields: Fields) -> dict[str, np.ndarray]:
    """After each time step: the gas under the bed, what has condensed so far, and the wettest place."""
    bed, humidity = fields.bed, humidities(fields)
    lengths = np.repeat(np.divide(bed.heights, bed.cells), bed.cells)
    depths, moisture = RADAU.positions(lengths)[1:], np.hstack([layer[1:, 1:] for layer in moistures(fields)])
    return {
        "time [s]": fields.regime.times[2::2],
        "outlet humidity []": humidity[:, -1],
        "outlet dew point [K]": dew_point(bed, humidity[:, -1]),
        "condensed [kg/m2]": np.cumsum(np.maximum(-fields.released(), 0.0).sum(axis=1)),
        "highest moisture []": moisture.max(axis=1),
        "its depth [m]": depths[moisture.argmax(axis=1)],
    }
