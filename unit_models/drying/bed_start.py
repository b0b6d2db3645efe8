"""The start of a fluidized bed dryer, on numbers."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solidsheet.properties.stream import Stream, added
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.drying.air import steady_air
from solidsheet.unit_models.drying.bed_feed import LONGEST_STAY, BedFeed
from solidsheet.unit_models.residence.mixing import mixing_of

__all__ = ["BedStart"]


class BedStart:
    """The hydrates' losses of one pass set the heat of binding and the flow of product for the next."""

    def __init__(self, v: Numbers, feed: BedFeed) -> None:
        self._v, self._feed = v, feed
        self._losses = [np.zeros(len(feed.grid)) for _ in feed.dehydration.steps]
        v["bed_temperature"] = feed.particles.temperature
        feed.dehydration.start(v, self._losses)

    @property
    def released(self) -> float:
        """kg/s of water of crystallization."""
        return self._feed.dehydration.water(self._losses)

    def set_size(self) -> None:
        """The holdup from the residence time, or the other way round."""
        v, product = self._v, self._feed.solid.fed - self.released
        v["residence_time"] = min(v.holdup / product, LONGEST_STAY)
        v["holdup"] = v.residence_time * product

    def air(
        self,
        moisture_left: Callable[[Stream, float], float],
        contact: tuple[float, float] = (1.0, 1.0),
        approach: Callable[[float], float] = lambda _: 0.0,
    ) -> tuple[Stream, float]:
        """One pass of `steady_air`."""
        v, feed, hydrates = self._v, self._feed, self._feed.dehydration

        def losses(around: Stream) -> list[np.ndarray]:
            return hydrates.steady_losses(feed.particles, around, mixing_of(v)) if hydrates.steps else []

        def kept(around: Stream, equilibrium: float) -> float:
            return moisture_left(around, equilibrium) - hydrates.water(losses(around))

        heat = feed.other_heat(v, self._losses) - hydrates.freed(self._losses, feed.air).enthalpy(v.bed_temperature)
        state = steady_air(v.table("isotherm"), feed.solvent, feed.particles, feed.air, heat, kept, contact, approach)
        self._losses = losses(state[0])
        hydrates.start(v, self._losses)
        return state

    def fill(self, moisture: np.ndarray) -> None:
        """Set the bed's contents and its evaporation, from the kg/s of moisture that each class keeps."""
        v, feed = self._v, self._feed
        kept = {name: moisture * share for name, share in feed.solvent.shares.items()}
        solids = added([feed.particles.solids, feed.dehydration.changes(self._losses)]) | kept
        v["class_evaporation"] = np.transpose([feed.particles.solids[name] - kept[name] for name in kept])
        v["mass"] = v.residence_time * np.transpose(list(solids.values()))
