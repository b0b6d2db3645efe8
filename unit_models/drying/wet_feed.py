"""What enters a dryer, seen as dry solid and the moisture that it holds."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.solvent import evaporates, solvent_of

__all__ = ["WetSolid", "split_liquid"]


def split_liquid(stream: Stream) -> tuple[dict[str, Value], dict[str, Value]]:
    """The liquid's components that can be part of a particle (solvents and solutes), and the rest."""

    def stays(name: str) -> bool:
        material = stream.materials[name]
        return evaporates(material) if material.volatile else "solid" in material.phases

    held = {name: flow for name, flow in stream.liquid.items() if stays(name)}
    return held, {name: flow for name, flow in stream.liquid.items() if name not in held}


class WetSolid:
    """The composition of a feed with these flows by component, and its properties per kg of dry solid.

    `air` is the gas that it meets. `fed` is its flow of dry solid, and `flow` that which it counts as having: no less
    than `least` makes of its flow of moisture.
    """

    def __init__(
        self, v: Scope, flows: Mapping[str, Value], air: Stream, least: Callable[[Value], Value] | None = None
    ) -> None:
        self.solvent = solvent_of(v, flows, air)
        dry = {name: flow for name, flow in flows.items() if name not in self.solvent.shares}
        wet = total(flow for name, flow in flows.items() if name not in dry)
        self.fed = self.flow = v.define("dry_feed", total(dry.values()) + TRACE, "kg/s", "Dry solid fed")
        if least is not None:
            counted = (self.fed**4 + least(wet) ** 4 + (0.01 * TRACE) ** 4) ** 0.25
            self.flow = v.define("counted_feed", counted, "kg/s", "Dry solid that the feed counts as having")
        self.moisture = v.define("feed_moisture", wet / self.flow, nominal=1e-3)
        self.shares: dict[str, Value] = dict.fromkeys(dry, 1.0)
        if len(dry) > 1:
            for name, flow in dry.items():
                share = (flow + (self.flow - self.fed + TRACE) / len(dry)) / self.flow
                self.shares[name] = v.define(f"share_of_{name}", share, doc="Share of the dry solid", nominal=1.0)
        self._materials = v.materials

    def _mean(self, of: str, temperature: Value) -> Value:
        parts = (getattr(self._materials[name].phase("solid"), of)(temperature) * s for name, s in self.shares.items())
        return sum(parts, np.float64(0.0))

    def enthalpy(self, moisture: Value, temperature: Value) -> Value:
        """J/kg."""
        return self.solvent.enthalpy("solid", temperature) * moisture + self._mean("enthalpy", temperature)

    def heat_capacity(self, moisture: Value, temperature: Value) -> Value:
        """J/(kg K)."""
        return moisture * self.solvent.heat_capacity("solid", temperature) + self._mean("heat_capacity", temperature)

    def latent_heat(self, temperature: Value) -> Value:
        """J per kg of moisture."""
        return self.solvent.latent_heat(temperature)

    def volume(self, moisture: Value = 0.0) -> Value:
        """m3/kg, without any pores other than those which the moisture fills."""
        dry = total(share / self._materials[name].density() for name, share in self.shares.items())
        return moisture * self.solvent.volume() + dry
