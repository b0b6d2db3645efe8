"""What all crystallizers know of their feed: the crystal, its liquor, and the volume that they take up."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.population.grid import SizeGrid
from solidsheet.properties.solubility import Solubility, solubility
from solidsheet.properties.stream import TRACE, Stream, added
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.numbers import OFF_GRID, Numbers
from solidsheet.unit_models.core.parameters import Context, Input, Option, named_grid
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.crystallization.boiling import MotherLiquor
from solidsheet.unit_models.laws.dissolution import check_solvent

__all__ = [
    "CRYSTAL",
    "FEED_DENSITY",
    "GRID",
    "boiling_liquor",
    "check_left",
    "check_liquor",
    "check_upper_edge",
    "concentration",
    "crystal_yield",
    "liquor_after",
    "require_solute",
    "solvent",
    "solvents",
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


def solvents(v: Scope, stream: Stream) -> list[str]:
    """The volatile components of a stream's liquor and moisture."""
    names = dict.fromkeys((*stream.liquid, *stream.solids))
    return [name for name in names if v.materials[name].volatile and name != v.crystal.solute]


def solvent(v: Scope, stream: Stream) -> str:
    """What boils off: the one named, or else the stream's only solvent, or else water."""
    if v.has("solvent"):
        return v.solvent
    names = solvents(v, stream)
    return names[0] if len(names) == 1 else "water"


def boiling_liquor(v: Scope, feed: Stream) -> MotherLiquor:
    """The laws by which a suspension's `solvent` boils. Other solvents have no effect on it."""
    solutes = [name for name in feed.liquid if not v.materials[name].volatile]
    return MotherLiquor(v, solvent(v, feed), solutes)


def suspension(v: Scope, stream: Stream) -> Stream:
    """A stream with its particles' moisture in the liquor, and with crystals, solute and solvent even if none flow."""
    curve, grid = v.crystal, v.grid if v.has("grid") else stream.grid
    if stream.solids and grid != stream.grid:
        raise InputError(f"the solids that enter are on {stream.grid}; put a regrid before this unit", "grid")
    moist = {name: stream.solid_totals[name] for name in solvents(v, stream) if name in stream.solids}
    dry = {name: flows for name, flows in stream.solids.items() if name not in moist}
    always = (curve.solute, solvent(v, stream), *(["water"] if curve.salt_share < 1 else []))
    liquid = added([stream.liquid, dict.fromkeys(always, np.float64(0.0)), moist])
    return stream.but(grid=grid, solids={curve.crystal: np.zeros(len(grid))} | dry, liquid=liquid)


def liquor_after(
    curve: Solubility, liquor: Mapping[str, Value], formed: Value, vapour: Mapping[str, Value] | None = None
) -> dict[str, Value]:
    """What is left of a liquor when the mass `formed` has crystallized, with its water of crystallization."""
    left = {**liquor, curve.solute: liquor[curve.solute] - formed * curve.salt_share}
    if curve.salt_share < 1:
        left["water"] = left["water"] - formed * (1 - curve.salt_share)
    return left | {name: left[name] - flow for name, flow in (vapour or {}).items()}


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
    return feed.volume_flow("solid") + feed.volume_flow("liquid")


def require_solute(v: Numbers, stream: Stream) -> None:
    """Raise InputError if nothing that could crystallize can enter."""
    curve = v.crystal
    if curve.solute not in stream.liquid and curve.crystal not in stream.solids:
        carried = ", ".join(stream.liquid) or "no liquid"
        raise InputError(f"the inlet has no dissolved {curve.solute}; it carries {carried}", "crystal")


def check_left(v: Numbers, liquor: Mapping[str, float]) -> None:
    """Reject a liquor that has run out of something."""
    scarce = min(liquor, key=lambda name: liquor[name])
    if liquor[scarce] < -1e-5 * sum(map(abs, liquor.values())) - TRACE:
        v.reject(f"no mother liquor is left: the crystals take more {scarce} than enters", "infeasible")


def check_liquor(v: Numbers, liquor: Mapping[str, float], *temperatures: float) -> None:
    """`check_left`, and warn where the material's solubility curve does not hold."""
    check_left(v, liquor)
    v.warnings += v.crystal.warnings(*temperatures, crystallizing=True)
    check_solvent(v, v.crystal, liquor)


def check_upper_edge(v: Numbers, grid: SizeGrid, mass: np.ndarray) -> None:
    """Fail if crystals have piled up at the grid's upper edge. A wide last class may hold them by right."""
    share = mass[grid.edges[1:] > 0.99 * grid.edges[-1]].sum() / mass.sum()
    if share > (0.1 if grid.widths[-1] < 0.25 * grid.edges[-1] else 0.9):
        cure = "raise the grid's max, or add classes"
        v.reject(f"the crystals outgrow the grid ({share:.0%} are at its upper edge); {cure}", OFF_GRID)
