"""What all crystallizers know of their feed: the crystal, its liquor, and the volume that they take up."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.solubility import Solubility, solubility
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Context, Input, Option, named_grid
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.laws.slurry import liquid_volume, solids_volume

__all__ = [
    "CRYSTAL",
    "FEED_DENSITY",
    "GRID",
    "check_liquor",
    "check_upper_edge",
    "concentration",
    "crystal_yield",
    "liquor_after",
    "require_solute",
    "suspension",
    "volume_flow",
]


def _curve(raw: object, context: Context) -> Solubility:
    if not isinstance(raw, str):
        raise InputError(f"expected the name of a material, not {raw!r}")
    context.materials[raw].density()
    return solubility(context.materials, raw, context.folder)


CRYSTAL = Option("crystal", _curve, "The material that crystallizes, such as KNO3 or ZnSO4_7H2O")
GRID = Option("grid", named_grid, "The grid that the crystals are on, if not the inlet's", None)
FEED_DENSITY = Input("feed_density", "kg/m3", "Of the feed with its solids; else from its materials", None, above=0)


def suspension(v: Scope, stream: Stream) -> Stream:
    """A stream with its particles' moisture in the liquor, and with crystals, solute and water even if none flow."""
    curve, grid = v.crystal, v.grid if v.has("grid") else stream.grid
    if stream.solids and grid != stream.grid:
        raise InputError(f"the solids that enter are on {stream.grid}; put a regrid before this unit", "grid")
    dry = {name: flows for name, flows in stream.solids.items() if name != "water"}
    zero = np.float64(0.0)
    liquid = added([stream.liquid, {curve.solute: zero, "water": stream.solid_totals.get("water", zero)}])
    return stream.but(grid=grid, solids={curve.crystal: np.zeros(len(grid))} | dry, liquid=liquid)


def liquor_after(
    curve: Solubility, liquor: Mapping[str, Value], formed: Value, evaporated: Value = 0.0
) -> dict[str, Value]:
    """What is left of a liquor when the mass `formed` has crystallized, with its water of crystallization."""
    water = formed * (1 - curve.salt_share) + evaporated
    return {**liquor, curve.solute: liquor[curve.solute] - formed * curve.salt_share, "water": liquor["water"] - water}


def concentration(curve: Solubility, liquor: Mapping[str, Value]) -> Value:
    """The mass fraction of anhydrous salt."""
    return liquor[curve.solute] / (sum(liquor.values()) + TRACE)


def crystal_yield(curve: Solubility, feed: Stream, crystals: Value) -> Value:
    """The share of the dissolved salt fed that has crystallized, given the flow of crystals that leaves."""
    return (crystals - feed.solid_totals[curve.crystal]) * curve.salt_share / (feed.liquid[curve.solute] + TRACE)


def volume_flow(v: Scope, feed: Stream) -> Value:
    """m3/s of liquor and solids."""
    if v.has("feed_density"):
        return (feed.liquid_flow + feed.solids_flow) / v.feed_density
    return solids_volume(feed) + liquid_volume(feed)


def require_solute(v: Numbers, stream: Stream) -> None:
    """Raise InputError if nothing that could crystallize can enter."""
    curve = v.crystal
    if curve.solute not in stream.liquid and curve.crystal not in stream.solids:
        carried = ", ".join(stream.liquid) or "no liquid"
        raise InputError(f"the inlet has no dissolved {curve.solute}; it carries {carried}", "crystal")


def check_liquor(v: Numbers, liquor: Mapping[str, float], *temperatures: float) -> None:
    """Reject a liquor that has run dry, and warn where the solubility curve does not hold."""
    if min(liquor["water"], liquor[v.crystal.solute]) < -1e-9 * sum(map(abs, liquor.values())) - TRACE:
        v.reject("no mother liquor is left: the vapour and the crystals take more water than enters")
    for text in v.crystal.warnings(*temperatures, crystallizing=True):
        v.warn(text)


def check_upper_edge(v: Numbers, grid: SizeGrid, mass: np.ndarray) -> None:
    """Warn of crystals at the grid's upper edge, and reject a distribution that has piled up there."""
    share = mass[grid.edges[1:] > 0.99 * grid.edges[-1]].sum() / mass.sum()
    if share > 0.1:
        v.reject(f"the crystals outgrow the grid ({share:.0%} are at its upper edge); raise the grid's max")
    elif share > 1e-3:
        v.warn(f"{share:.1%} of the crystals are at the grid's upper edge; raise the grid's max")
