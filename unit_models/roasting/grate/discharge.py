"""What leaves a grate's bed, and the heat that its grains have taken."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solidsheet.properties.stream import Stream, combined
from solidsheet.solver.functions import Value, stack, total
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.numerics.collocation import weighted
from solidsheet.unit_models.roasting.grate.bed import sensible_heat
from solidsheet.unit_models.roasting.grate.collocation import RADAU
from solidsheet.unit_models.roasting.grate.fields import Fields

__all__ = ["Discharge", "discharge_of", "heat_released"]


@dataclass(frozen=True)
class Discharge:
    #: The solids of all layers, mixed, with the gas that they have released.
    products: Stream
    #: W: the rise of the solids' sensible heat, and the reactions' heats Q.
    heat_taken: Value
    #: W, by which the reactions take more heat according to the materials than according to Q.
    mismatch: Value


def discharge_of(v: Scope, fields: Fields) -> Discharge:
    bed, streams, stored, capacities, taken, mismatch = fields.bed, [], [], [], [], []
    for grains in fields.grains:
        layer, left = grains.layer, [share[-1] for share in grains.left]
        conversions = [
            v.define(f"{layer.role}_conversion_{r.reactant}", 1 - bed.mean(share), "", "By size", nominal=1.0)
            for r, share in zip(layer.reactions, left, strict=True)
        ]
        water, regained = None if grains.regained is None else grains.regained[-1], None
        if bed.drying and water is not None:
            regained = v.define(f"{layer.role}_water_regained", bed.mean(water), "kg/m3", "By size", nominal=100.0)
            condensed = weighted(regained, layer.volume_flows)
            taken.append(-condensed * bed.drying.heat)
            mismatch.append(-condensed * (bed.drying.standard_heat - bed.drying.heat))
        streams.append(layer.products(conversions, regained))
        heat = bed.mean(sensible_heat(layer.heat_capacity(left, water), grains.temperature[-1]))
        stored.append(v.define(f"{layer.role}_heat", heat, "J/m3", "Sensible heat discharged, by size", nominal=1e8))
        means = [1 - conversion[:, None] for conversion in conversions]
        capacities.append(layer.heat_capacity(means, None if regained is None else regained[:, None]))
        taken.append(weighted(stored[-1], layer.volume_flows) - layer.feed.share(solids=1.0).sensible_heat())
        for reaction, conversion in zip(layer.reactions, conversions, strict=True):
            reacted = weighted(layer.contents[reaction.reactant] * conversion, layer.volume_flows)
            taken.append(reacted * reaction.heat)
            mismatch.append(reacted * (reaction.standard_heat - reaction.heat))

    def balance(temperature: Value) -> Value:
        held = [sensible_heat(capacity, stack(temperature))[:, 0] for capacity in capacities]
        return fields.volume_mean([a - b for a, b in zip(held, stored, strict=True)])

    temperature = v.solve("discharge_temperature", balance, 100, 4000, "K", "Of the grains, mixed")
    return Discharge(combined(streams).but(temperature=temperature), total(taken), total(mismatch))


def heat_released(fields: Fields) -> Value:
    """W of sensible heat that the grains lose with the gas they release, summed over their history."""
    shares, parts = RADAU.weights(np.ones(len(fields.regime.steps))), []
    for grains in fields.grains:
        layer = grains.layer
        for reaction, left in zip(layer.reactions, grains.left, strict=True):
            lost = sensible_heat(layer.capacity_lost(reaction), grains.temperature[1:]) * RADAU.slopes(left, 0)
            fed = layer.contents[reaction.reactant] * layer.volume_flows
            parts.append(weighted(fields.bed.mean(lost), -shares[:, None] * fed))
        if fields.bed.drying and grains.regained is not None:
            heat = sensible_heat(layer.capacity_lost(fields.bed.drying), grains.temperature[1:])
            lost = fields.bed.mean(heat * RADAU.slopes(grains.regained, 0))
            parts.append(weighted(lost, -shares[:, None] * layer.volume_flows))
    return total(parts)
