"""Where a transient starts, if not at rest: a given bed, or the steady one disturbed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located, unknown
from solidsheet.studies.core.keys import Key, StudyContext, StudyTable, as_written
from solidsheet.studies.dynamics.inventories import Inventory
from solidsheet.studies.dynamics.storage import is_storage, is_unfed
from solidsheet.unit_models.core.parameters import Input, Settings, read_settings
from solidsheet.unit_models.laws.size_laws import check_inside, mass_fractions, size_law

__all__ = ["START", "disturbed", "given_start"]

_OF_A_BED = ("size", "holdup", "composition")
START = StudyTable(
    "[transient.start.UNIT]",
    Key("size", as_written("a size law, as a feed's"), "Of the particles", None),
    Input("holdup", "kg", "Mass of the particles; in a bunker or a delay, of all that it holds", None, at_least=0),
    Key("composition", as_written("shares by component"), "Of the particles", None),
    Input("temperature", "K", "Of a vessel in which heat accumulates", None, at_least=100, at_most=4000),
    others=Key("liquor", as_written("kg by component"), "The liquid in a crystallizer, agglomerator or bunker", None),
)
_NO_MASS = 1e-9  # kg
_AMOUNT = Input("amount", "kg", "Mass of a component of the liquor", at_least=0)
_SHARE = Input("composition", "", "Share of a component in the particles", at_least=0)


def disturbed(inventories: Sequence[Inventory], states: np.ndarray, amount: float) -> np.ndarray:
    """Each size distribution tilted towards the coarse, at the same mass; every other inventory raised a little.

    A class one standard deviation above the mean size gains about `amount` of its mass. Temperatures and
    liquors rise by a twentieth of `amount`.
    """
    states = states.copy()
    for inventory in inventories:
        if inventory.grid is None:
            states[inventory.place] *= 1 + amount / 20
            continue
        mass, sizes = inventory.by_class(states), inventory.grid.diameters
        weights = np.maximum(mass.sum(axis=1), 1e-300)
        offset = sizes - np.average(sizes, weights=weights)
        spread = np.sqrt(np.average(offset**2 + inventory.grid.widths**2 / 12, weights=weights))
        tilt = np.exp(amount * np.clip(offset / spread, -3, 3))
        mass *= (tilt / np.average(tilt, weights=weights))[:, None]
    return states


def _is_bed(inventory: Inventory) -> bool:
    return inventory.grid is not None and inventory.name.startswith("mass")


def _size_fractions(bed: Inventory, raw: object) -> np.ndarray:
    assert bed.grid is not None
    settings = read_settings(size_law("size", "Sizes"), {"size": raw}, Settings(bed.node.settings.context, (), ()))
    law = {key.removeprefix("size."): item for key, item in (settings.options | settings.values).items()}
    check_inside(law, bed.grid, "size")
    return mass_fractions(law, bed.grid)


def _by_component(raw: object, names: Sequence[str], declared: Input, bare: bool) -> np.ndarray:
    values = np.zeros(len(names))
    for name, item in checked_table(raw).items():
        if name not in names:
            raise unknown("component", name, names)
        with located(name):
            values[names.index(name)] = declared.convert(item, bare)
    return values


def _shares(raw: object, names: list[str], present: np.ndarray) -> np.ndarray:
    """A component that is named more than once lies in compartments, which keep their `present` proportions."""
    components = list(dict.fromkeys(names))
    shares, owners = _by_component(raw, components, _SHARE, False), [components.index(name) for name in names]
    if abs(shares.sum() - 1) > 1e-3:
        raise InputError(f"the shares add up to {shares.sum():g}, not 1")
    return (shares / shares.sum())[owners] * (present / np.bincount(owners, present)[owners])


def _fill(beds: list[Inventory], states: np.ndarray, table: dict[str, Any]) -> None:
    """Set a unit's particles. What the table leaves out stays as it is."""
    mass = np.maximum(np.hstack([bed.by_class(states) for bed in beds]), 1e-300)
    holdup, by_class, shares = mass.sum(), mass.sum(axis=1) / mass.sum(), mass.sum(axis=0) / mass.sum()
    if "size" in table:
        by_class = _size_fractions(beds[0], table["size"])
    if "composition" in table:
        with located("composition"):
            shares = _shares(table["composition"], [name for bed in beds for name in bed.components], shares)
    if "holdup" in table:
        holdup = table["holdup"] / beds[0].wet_ratio
    mass = holdup * (np.outer(by_class, shares) if {"size", "composition"} & set(table) else mass / mass.sum())
    for bed, part in zip(beds, np.hsplit(mass, np.cumsum([len(bed.components) for bed in beds])), strict=False):
        bed.by_class(states)[:] = part


def _make_up(own: list[Inventory], states: np.ndarray, table: dict[str, Any]) -> None:
    """Scale all that a bunker or a delay holds to the table's holdup, but for a liquor that the table gives."""
    free = [item for item in own if item.is_mass and item.name not in table]
    wanted = table["holdup"] - sum(item.mass(states) for item in own if item not in free and item.is_mass)
    held = sum(item.mass(states) for item in free)
    if wanted < -1e-9 * table["holdup"] or (wanted > 1e-9 * table["holdup"] and not held > 0):
        raise InputError(
            "is all that the unit holds, and cannot be made up with its feed and the liquor given", "holdup"
        )
    for item in free:
        states[item.place] *= max(wanted, 0.0) / (held or 1.0)


def _require_contents(own: list[Inventory], table: Mapping[str, Any], states: np.ndarray, steady: bool) -> None:
    """Raise InputError for contents of a unit that neither its table nor a steady state gives."""
    held, node = [item for item in own if item.mass(states) > 0], own[0].node
    if not steady and any(map(_is_bed, held if "holdup" in table else own)) and not {"size", "holdup"} <= set(table):
        raise InputError("needs a size and a holdup, since there is no steady state to take them from", node.name)
    for item in held if is_storage(node) and is_unfed(node) else ():
        mixed = len(item.components) > 1
        keys = ["size", *["composition"] * mixed] if _is_bed(item) else ["liquor"] * (mixed and item.name == "liquor")
        if item.mass(states) > _NO_MASS and not set(keys) <= set(table):
            cause = f"needs a {' and a '.join(keys)}, or a holdup of 0 kg, since no feed says what it holds"
            raise InputError(cause, node.name)


def given_start(
    inventories: Sequence[Inventory], states: np.ndarray, tables: Mapping[str, Any], context: StudyContext, steady: bool
) -> np.ndarray:
    """The states with the tables [transient.start.UNIT] put in. Without a `steady` state, no bed may be left out."""
    states, names = states.copy(), dict.fromkeys(inventory.node.name for inventory in inventories)
    for name, raw in tables.items():
        if name not in names:
            raise unknown("unit with a holdup", name, names)
        own = [inventory for inventory in inventories if inventory.node.name == name]
        beds = [inventory for inventory in own if _is_bed(inventory)]
        liquors = {item.name: item for item in own if item.is_mass and item.grid is None}
        liquors = {key: item for key, item in liquors.items() if not key[-1].isdigit()}  # not of a delay's cells
        stores = is_storage(own[0].node)
        with located(name):
            table = checked_table(raw, ("temperature", *liquors, *(_OF_A_BED if beds else ["holdup"] * stores)))
            table |= {key: item for key, item in START.read(table, context).items() if item is not None}
            if table.get("holdup") == 0 and not stores:
                raise InputError("must be above 0 kg: only a bunker or a delay can start empty", "holdup")
            if beds:
                _fill(beds, states, {key: item for key, item in table.items() if not (stores and key == "holdup")})
            for key in liquors.keys() & table.keys():
                with located(key):
                    states[liquors[key].place] = _by_component(
                        table[key], liquors[key].components, _AMOUNT, context.bare
                    )
            if stores and "holdup" in table:
                _make_up(own, states, table)
            if "temperature" in table:
                with located("temperature"):
                    places = [inventory.place for inventory in own if "temperature" in inventory.name]
                    if not places:
                        raise InputError("this unit's temperature is set or follows its inlet, so it has no start")
                    for place in places:
                        states[place] = table["temperature"]
    for name in names:
        own = [inventory for inventory in inventories if inventory.node.name == name]
        _require_contents(own, tables.get(name, {}), states, steady)
    return states
