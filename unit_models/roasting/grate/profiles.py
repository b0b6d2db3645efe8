"""Tables of a solved grate."""

from __future__ import annotations

import numpy as np

from solidsheet.unit_models.numerics.collocation import weighted
from solidsheet.unit_models.roasting.grate.collocation import RADAU
from solidsheet.unit_models.roasting.grate.fields import Fields

__all__ = ["along_grate", "through_bed"]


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
    bed, parts, top = fields.bed, [], 0.0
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
        parts.append(part)
        top = depths[-1]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
