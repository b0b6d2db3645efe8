"""What leaves a spray dryer: its droplets as a powder on the unit's grid, and the exhaust with any fines."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solidsheet.population.grid import SizeGrid
from solidsheet.properties.stream import TRACE, TRACE_CAPACITY, Stream, combined
from solidsheet.solver.functions import Value, log, logistic, total
from solidsheet.unit_models.core.parameters import When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.drying.solvent import Solvent
from solidsheet.unit_models.drying.spray_chamber import Spray
from solidsheet.unit_models.laws.partition import partition, partition_curve

__all__ = ["FINES", "Droplets", "discharge"]

_CURVE, _CUT_SIZE, *_SHAPE = partition_curve("fines.")
FINES = (
    replace(_CUT_SIZE, doc="If given, the size of which the gas carries off half", default=None, when=None),
    replace(_CURVE, default="molerus_hoffmann", when=When("fines.cut_size")),
    *_SHAPE,
)
#: A moisture far above any that a solid binds, and far below that of a droplet with the least solids.
_FREE = 30.0


class Droplets(NamedTuple):
    """Each class at the bottom of the chamber, and what their moisture is made of."""

    moisture: np.ndarray
    temperature: np.ndarray
    solvent: Solvent


def _mapped(grid: SizeGrid, spray: Spray, moisture: np.ndarray) -> np.ndarray:
    """The share of the dry solid by class of droplets and of powder. Each part keeps about its own width."""
    parts = spray.fine_grid
    sizes, widths = (x.reshape(len(moisture), -1, 1) for x in (parts.diameters, parts.widths / parts.diameters))
    distance = np.log(grid.edges[1:-1] / sizes) - log(spray.shrinkage(moisture))[:, None, None]
    below = np.asarray(logistic(distance / (0.25 * widths)) * spray.fine_shares[:, :, None]).sum(axis=1)
    whole = spray.fine_shares.sum(axis=1)
    return np.diff(np.column_stack([np.zeros(len(whole)), below, whole]), axis=1)


def discharge(v: Scope, spray: Spray, droplets: Droplets) -> None:
    """Set both outlets."""
    solid, (moisture, _, solvent) = spray.solid, droplets
    shares = v.define("powder_shares", _mapped(v.grid, spray, moisture), doc="By class of droplets", nominal=0.1)
    # The solids that an all but clear spray only counts as having can hold free liquid, but bind none.
    free = moisture**4 / (moisture**4 + _FREE**4)
    held = v.define(
        "liquid_held", moisture * (free * (solid.flow - solid.fed) + solid.fed), "kg/s", "If all were in one class"
    )
    kept = v.define("moisture_flow", total(held * spray.fine_shares.sum(axis=1)), "kg/s", "Solvent in the powder")
    v.result("evaporation", solid.flow * solid.moisture - kept)
    dry, wet = shares.sum(axis=0), np.asarray(shares * held[:, None]).sum(axis=0)
    solids = {name: dry * flow for name, flow in spray.solids.items()}
    solids |= {name: wet * share for name, share in solvent.shares.items()}
    powder = Stream(v.grid, v.materials, solids, {}, {}, v.powder_temperature, spray.carrier.pressure)
    exhaust = spray.exhaust(solvent, kept, v.exhaust_temperature)
    if v.has("fines.cut_size"):
        powder, exhaust = _with_fines(v, spray, powder, exhaust, droplets)

    powder = v.outlet("solids", powder)
    rest = spray.enthalpy + v["energy_input"] - powder.enthalpy()

    def surplus(t: Value) -> Value:
        return exhaust.enthalpy(t) + TRACE_CAPACITY * (t - v.exhaust_temperature) - rest

    leaving = v.solve("gas_outlet_temperature", surplus, 150, 2500, "K", "Of the exhaust, with its fines")
    v.outlet("gas", exhaust.but(temperature=leaving))


def _with_fines(v: Scope, spray: Spray, powder: Stream, exhaust: Stream, droplets: Droplets) -> tuple[Stream, Stream]:
    """The powder and the gas's own dust, divided by the partition curve."""
    whole, (moisture, temperature, _) = combined([exhaust, powder]), droplets
    coarse = v.define("settling_share", partition(v.table("fines"), v.grid), doc="By class of powder", nominal=1.0)
    settling = np.asarray(v.powder_shares * coarse).sum(axis=1) * spray.solid.flow
    dust = exhaust.share(solids=coarse)

    def surplus(t: Value) -> Value:
        warming = total(settling * (spray.solid.enthalpy(moisture, t) - spray.solid.enthalpy(moisture, temperature)))
        return warming + dust.sensible_heat(t) - dust.sensible_heat() + TRACE_CAPACITY * (t - v.powder_temperature)

    leaving = v.solve("solids_outlet_temperature", surplus, 150, 2500, "K", "Of the powder that settles")
    carried = whole.share(1 - coarse, 1.0, 1.0)
    v.result("carryover", carried.solids_flow / (whole.solids_flow + TRACE))
    return whole.share(solids=coarse).but(temperature=leaving), carried
