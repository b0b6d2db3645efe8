"""What is in a batch, per m3 of the full vessel, and how fast it changes.

Every crystal has a label that it keeps, and its size follows from that and from two states of the batch. Under the
factor 1 + gamma d, dd/dt = G (1 + gamma d) - D is linear, so d = stretch (label + advance). Under a curved size law the
sum is in the coordinate that straightens it. Otherwise the stretch is 1, and the advance is the growth so far.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties.stream import TRACE, Stream, combined
from solidsheet.solver.functions import Value, stack, total, where_less
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization import liquor as liquors
from solidsheet.unit_models.crystallization.basis import LiquorState
from solidsheet.unit_models.crystallization.batch.schedule import Schedule, along, slope
from solidsheet.unit_models.crystallization.kinetics import Kinetics
from solidsheet.unit_models.numerics.corners import at_least

__all__ = ["Batch", "Rates"]

#: kg/m3. With less liquor than this, a vessel counts as dry.
_DRY = 1e-6


class Rates(NamedTuple):
    """Changes per progress, before any factor for size."""

    growth: Value
    shrinking: Value
    births: Value


class _Portion:
    """The charge or the feed, per m3 of both."""

    def __init__(self, batch: Batch, role: str, stream: Stream) -> None:
        v, crystals = batch.v, stream.solids[batch.curve.crystal]
        self.seeded = batch.curve.crystal in v.inlets[role].solids
        self.volume = liquors.volume_flow(v, stream) / batch.flow
        self.liquor = {name: stream.liquid.get(name, 0.0) / batch.flow for name in batch.whole.liquid}
        if len(v.inlets) > 1:
            self.volume = batch.define(f"{role}_share", self.volume, "", f"The {role}'s share of the volume")
        self.mass = batch.define(f"{role}_seeds", total(crystals) / batch.flow, "kg/m3", f"Seeds of the {role}")
        self._flow, self._diameters = batch.flow, batch.grid.diameters
        self._number_flows = crystals / (batch.mass_per_cube * self._diameters**3)

    @property
    def numbers(self) -> np.ndarray:
        return self._number_flows / stack(self._flow)

    def moment(self, order: int) -> Value:
        return total(self._number_flows * self._diameters**order) / self._flow


class Batch:
    """A batch's inlets, laws and schedule. It can be made again from a scope whose equations are written."""

    def __init__(self, v: Scope) -> None:
        self.v, self.curve, self.kinetics = v, v.crystal, Kinetics(v)
        self.whole = liquors.suspension(v, combined(list(v.inlets.values())))
        self.grid, self.schedule = self.whole.grid, Schedule(v, quick_start=self.kinetics.dissolves)
        self.mesh = self.schedule.mesh
        curved = self.kinetics.size_law in ("power", "asl")
        if curved and self.kinetics.dissolves:
            cause = 'must be "linear" or left out, in a batch that dissolves crystals or is reheated'
            raise InputError(cause, "growth.size_law")
        #: Whether the moments obey equations of their own, or else are sums over the cohorts.
        self.closed = not (curved or self.kinetics.dissolves)
        #: A crystal's mass per cube of its diameter.
        self.mass_per_cube = np.pi / 6 * self.kinetics.density
        self.flow = self.define("volume_flow", liquors.volume_flow(v, self.whole) + TRACE, "m3/s", "Mean flow")
        portions = {
            role: _Portion(self, role, liquors.suspension(v, stream if stream.solids else stream.but(grid=self.grid)))
            for role, stream in v.inlets.items()
        }
        self.charge, self.feed = portions["inlet"], portions.get("feed")
        #: The feed, if it can carry seeds.
        self.seeding = self.feed if self.feed and self.feed.seeded else None
        self._solvent = liquors.solvent(v, self.whole)

    def define(self, name: str, expression: Value, units: str, doc: str, nominal: float = 0.0) -> Value:
        """`Scope.define`, unless the model has that variable already."""
        if self.v.has(name) and not isinstance(self.v, Numbers):
            return self.v[name]
        return self.v.define(name, expression, units, doc, nominal=nominal)

    def liquor(self, progress: Value, crystals: Value) -> tuple[LiquorState, Value]:
        """The liquor beside this mass of crystals, and 1 or 0 for whether there is any."""
        entered, seeds, volume = self.charge.liquor, self.charge.mass, 1.0
        if self.feed:
            fed = along(self.schedule.fed, progress)
            entered = {name: fed * self.feed.liquor[name] + amount for name, amount in entered.items()}
            seeds, volume = fed * self.feed.mass + seeds, fed * self.feed.volume + self.charge.volume
        wet = where_less(sum(entered.values()), _DRY, 0.0, 1.0)
        # A dry vessel is given some pure solvent, so that its concentration exists.
        amounts = liquors.liquor_after(self.curve, entered, crystals - seeds)
        amounts[self._solvent] = amounts[self._solvent] + (1 - wet) * 1000
        temperature = along(self.schedule.temperatures, progress)
        return self.kinetics.basis.liquor(amounts, volume + (1 - wet) if self.feed else volume, temperature), wet

    def rates(self, progress: Value, liquor: LiquorState, wet: Value, crystals: Value, number: Value) -> Rates:
        """With this mass and number of crystals."""
        kinetics, pace = self.kinetics, slope(self.schedule.times, progress) * wet
        growth, shrinking, births = kinetics.growth(liquor) * pace, 0.0, 0 * pace
        if kinetics.dissolves:
            growth, shrinking = where_less(liquor.excess, 0.0, 0.0, growth), kinetics.dissolution(liquor) * pace
        if kinetics.nucleates:
            births = kinetics.nucleation(liquor, crystals, number) * pace
        return Rates(growth, shrinking, births)

    def labels(self, sizes: Value, advance: Value, stretch: Value) -> Value:
        """Of crystals that have these diameters now."""
        return stack(self.kinetics.straightened(sizes)) / stack(stretch) - stack(advance)

    def sizes(self, labels: Value, advance: Value, stretch: Value) -> Value:
        """The diameters of crystals with these labels. Those that have dissolved are below zero."""
        return stack(self.kinetics.unstraightened(labels + stack(advance))) * stack(stretch)

    def seed_growth(self, advance: Value, stretch: Value) -> np.ndarray:
        """The gain in length of a seed of the charge's mean size by mass. It cannot lose more than it has."""
        if self.closed and not self.kinetics.size_law:
            return stack(advance / self.kinetics.diameter_ratio)
        seed = stack(self.charge.moment(4) / (self.charge.moment(3) + TRACE) + TRACE)
        size = self.sizes(self.labels(seed, 0.0, 1.0), advance, stretch)
        return (at_least(size, 0.0) - seed) / stack(self.kinetics.diameter_ratio)
