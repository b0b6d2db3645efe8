"""What enters a dryer, seen as dry solid and the moisture that it holds."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solidsheet.properties.stream import TRACE, Stream
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.scope import Scope

__all__ = ["WetSolid", "split_liquid"]


def split_liquid(stream: Stream) -> tuple[dict[str, Value], dict[str, Value]]:
    """The liquid's components that can be part of a particle (water and solutes), and the rest."""
    held = {name: flow for name, flow in stream.liquid.items() if "solid" in stream.materials[name].phases}
    return held, {name: flow for name, flow in stream.liquid.items() if name not in held}


class WetSolid:
    """The composition of a feed with these flows by component, and its properties per kg of dry solid."""

    def __init__(self, v: Scope, flows: Mapping[str, Value]) -> None:
        dry = {name: flow for name, flow in flows.items() if name != "water"}
        self.flow = v.define("dry_feed", total(dry.values()) + TRACE, "kg/s", "Dry solid fed")
        self.moisture = v.define("feed_moisture", flows.get("water", 0.0) / self.flow, nominal=1e-3)
        self.shares: dict[str, Value] = dict.fromkeys(dry, 1.0)
        if len(dry) > 1:
            for name, flow in dry.items():
                share = (flow + TRACE / len(dry)) / self.flow
                self.shares[name] = v.define(f"share_of_{name}", share, doc="Share of the dry solid", nominal=1.0)
        self._materials, self._water = v.materials, v.materials["water"].phase("solid")

    def _mean(self, of: str, temperature: Value) -> Value:
        parts = (getattr(self._materials[name].phase("solid"), of)(temperature) * s for name, s in self.shares.items())
        return sum(parts, np.float64(0.0))

    def enthalpy(self, moisture: Value, temperature: Value) -> Value:
        """J/kg."""
        return self._water.enthalpy(temperature) * moisture + self._mean("enthalpy", temperature)

    def heat_capacity(self, moisture: Value, temperature: Value) -> Value:
        """J/(kg K)."""
        return moisture * self._water.heat_capacity(temperature) + self._mean("heat_capacity", temperature)

    def latent_heat(self, temperature: Value) -> Value:
        """J per kg of moisture."""
        return self._materials["water"].phase("gas").enthalpy(temperature) - self._water.enthalpy(temperature)

    def volume(self, moisture: Value = 0.0) -> Value:
        """m3/kg, without any pores other than those which the moisture fills."""
        dry = total(share / self._materials[name].density() for name, share in self.shares.items())
        return moisture / self._materials["water"].density() + dry
