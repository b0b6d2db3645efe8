"""The inlets of a fluidized bed or rotary dryer, sorted into particles, gas and other liquids."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.properties.stream import TRACE, added, combined
from solidsheet.solver.functions import Value, total
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.dehydration import Dehydration
from solidsheet.unit_models.drying.wet_feed import WetSolid, split_liquid

__all__ = ["LONGEST_STAY", "BedFeed"]

#: s. The residence time of a bed that is given a holdup and no feed.
LONGEST_STAY = 1e9


class BedFeed:
    """`dry` and `wet` are the kg/s of dry solid and of moisture in each class of the `particles`.

    A feed that stops has no moisture or `sizes` of its own. They change smoothly to those of a dry, even `trickle`, in
    kg/s. By default that is the flow which keeps the unit's holdup for the longest stay.
    """

    def __init__(self, v: Scope, trickle: Value = None) -> None:
        inlets = v.inlets["gas"], v.inlets["solids"]
        whole = combined(inlets)
        held, self.liquid = split_liquid(whole)
        flows = added([whole.solid_totals, held])
        self.dehydration = Dehydration(v, flows)
        flows = added([flows, dict.fromkeys(self.dehydration.made, np.float64(0.0))])
        self.solid = WetSolid(v, flows, whole, lambda _: v.holdup / LONGEST_STAY if trickle is None else trickle)
        self.solvent = self.solid.solvent
        self.air = self.solvent.carrier(whole.but(solids={}, liquid={}))
        self.grid, nothing = whole.grid, np.zeros(len(whole.grid))
        cores = self.dry_part(whole.solids) + TRACE / len(nothing)
        shares = cores / v.define("core_feed", total(cores), "kg/s", "Dry particles fed")
        absent = dict.fromkeys([*self.solvent.shares, *self.dehydration.made], nothing)
        solids = added([whole.solids, {name: shares * flow for name, flow in held.items()}, absent])
        self.particles = whole.but(solids=solids, liquid={}, gas={}, temperature=inlets[1].temperature)
        self.dry, self.wet = shares * self.solid.fed, self.wet_part(solids)
        self.enthalpy = total(stream.enthalpy() for stream in inlets)
        self._trickle = self.solid.flow - self.solid.fed
        self.sizes = self.dry + self._trickle / len(nothing)
        v.define("sauter_diameter", self.solid.flow / total(self.sizes / self.grid.diameters))

    def require_dry_gas(self, v: Scope) -> None:
        """Raise InputError if the gas inlet carries nothing but the solvent."""
        if not self.solvent.dry(v.inlets["gas"]).gas:
            cause = "carries no air or other dry gas; drying in pure steam or other vapour is not modelled"
            raise InputError(cause, "inlets.gas")

    def carriers(self) -> np.ndarray:
        """kg/s of dry solid by class. The trickle counts as far as there is liquid that has nothing else to be on."""
        wetness = self.solid.moisture**2 / (1 + self.solid.moisture**2)
        return self.dry + self._trickle * wetness / len(self.dry)

    def dry_part(self, solids: Mapping[str, np.ndarray]) -> np.ndarray:
        """All but the moisture, by class."""
        return sum((x for name, x in solids.items() if name not in self.solvent.shares), np.zeros(len(self.grid)))

    def wet_part(self, solids: Mapping[str, np.ndarray]) -> np.ndarray:
        """The moisture, by class."""
        return sum((solids[name] for name in self.solvent.shares), np.zeros(len(self.grid)))

    def moisture(self) -> np.ndarray:
        """Of each class. One that holds under a millionth of the solids is given the mean."""
        mean, dry = self.solid.moisture, self.dry
        return (self.wet - dry * mean) * dry / (dry**2 + (1e-6 * self.solid.flow + self._trickle) ** 2) + mean

    def other_heat(self, v: Scope, losses: Sequence[np.ndarray]) -> Value:
        """What the bed gains besides the enthalpies of `particles` and `air`.

        That of the other liquids is taken off, and the change in that of the hydrates which lose water.
        """
        changes, temperature = self.dehydration.changes(losses), v.bed_temperature
        others = self.air.but(solids=changes, gas={}, liquid=self.liquid, temperature=temperature)
        sorted_out = self.particles.enthalpy() + self.air.enthalpy() + others.enthalpy()
        return self.enthalpy - sorted_out + v.heat_input - v.heat_loss
