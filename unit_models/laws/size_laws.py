"""A size distribution as a table of a unit: a feed's `size`, a crusher's `product`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from solidsheet.data.cautions import Caution, coded
from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import show, to_si
from solidsheet.population import distributions
from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value
from solidsheet.unit_models.core.parameters import REQUIRED, Context, Declaration, Input, Option, When

if TYPE_CHECKING:
    from solidsheet.data.sieve import SieveAnalysis

__all__ = ["amounts", "check_inside", "mass_fractions", "outside_share", "sieve_keys", "sieves", "size_law"]

_LAWS = ("normal", "log_normal", "rosin_rammler", "one_size", "sieve")
#: The shares outside the grid that give a warning and a refusal, and that below zero which is grave.
_NOTED, _REFUSED, _NEGATIVE = 1e-3, 0.02, 0.01


def amounts(units: str) -> Callable[[object, Context], np.ndarray]:
    """Reads an option that is a list of quantities, none negative."""

    def read(raw: object, context: Context) -> np.ndarray:
        if not isinstance(raw, list | tuple | np.ndarray) or not len(raw):
            raise InputError(f"expected a list, not {raw!r}")
        numbers = np.array([to_si(item, units, bare=context.python) for item in raw])
        if (numbers < 0).any():
            raise InputError("cannot be negative")
        return numbers

    return read


def _sieve_file(raw: object, context: Context) -> SieveAnalysis:
    from solidsheet.data.sieve import read_sieve

    given = {"path": raw} if isinstance(raw, str | Path) else raw
    table = checked_table(given, ("sample", "sheet", "size_unit", "basis", "top_size", "decimal"), required=("path",))
    if "top_size" in table:
        with located("top_size"):
            table["top_size"] = to_si(table["top_size"], "m", bare=context.python)
    table = {key: item if key == "top_size" else str(item) for key, item in table.items()}
    return read_sieve(context.folder / table.pop("path"), **table)


def size_law(key: str, doc: str, required: bool = True, when: When | None = None) -> tuple[Declaration, ...]:
    """The parameters of a distribution under `key`."""

    def law(*names: str) -> When:
        return When(f"{key}.law", *names)

    return (
        Option(f"{key}.law", _LAWS, doc, REQUIRED if required else None, when=when),
        Option(f"{key}.basis", ("mass", "number"), "What the law's shares count", "mass", when=law()),
        Input(f"{key}.mean", "m", "Mean diameter", above=0, when=law("normal")),
        Input(f"{key}.std", "m", "Standard deviation", above=0, when=law("normal")),
        Input(f"{key}.median", "m", "Median diameter", above=0, when=law("log_normal")),
        Input(f"{key}.geometric_std", "", "Ratio of d84 to the median", above=1, when=law("log_normal")),
        Input(f"{key}.scale", "m", "Size above the shift that 63.2 % pass", above=0, when=law("rosin_rammler")),
        Input(f"{key}.exponent", "", "Uniformity exponent", above=0, when=law("rosin_rammler")),
        Input(f"{key}.shift", "m", "Smallest diameter", 0.0, at_least=0, when=law("rosin_rammler")),
        Input(f"{key}.diameter", "m", "The one diameter", above=0, when=law("one_size")),
        *sieve_keys(f"{key}.", law("sieve")),
    )


def sieve_keys(prefix: str = "", when: When | None = None) -> tuple[Option, ...]:
    """The parameters of a sieve analysis."""
    return (
        Option(f"{prefix}edges", amounts("m"), "Sieve sizes, one more than shares", None, when=when),
        Option(f"{prefix}shares", amounts(""), "Amount between each two sieves, on any scale", None, when=when),
        Option(f"{prefix}file", _sieve_file, "A sieve analysis, in place of edges and shares", None, when=when),
    )


def sieves(law: Mapping[str, Value]) -> tuple[np.ndarray, np.ndarray]:
    """The ascending edges and the shares of a sieve analysis."""
    edges, shares = law["edges"], law["shares"]
    if law["file"] is not None and edges is None and shares is None:
        return np.asarray(law["file"].edges), np.asarray(law["file"].fractions)
    if law["file"] is not None or edges is None or shares is None:
        raise InputError("a sieve analysis needs either a file, or edges and shares")
    if edges[0] > edges[-1]:
        edges, shares = edges[::-1], shares[::-1]
    if len(edges) != len(shares) + 1 or (np.diff(edges) <= 0).any() or not shares.sum():
        raise InputError("a sieve analysis needs sizes in order, and one share between each two, not all zero")
    return edges, shares


def _share_below(law: Mapping[str, Value], d: np.ndarray) -> Value:
    match law["law"]:
        case "normal":
            return distributions.normal(d, law["mean"], law["std"])
        case "log_normal":
            return distributions.log_normal(d, law["median"], law["geometric_std"])
        case "rosin_rammler":
            return distributions.rosin_rammler(d, law["scale"], law["exponent"], law["shift"])
        case "one_size":
            return (d >= law["diameter"]).astype(float)
        case _:
            return distributions.sieve_table(d, *sieves(law))


def mass_fractions(law: Mapping[str, Value], grid: SizeGrid) -> Value:
    """The mass fractions of the distribution ``v.table(key)``."""
    if law["law"] == "one_size":
        return distributions.one_size(grid, law["diameter"])
    return distributions.fractions(grid, _share_below(law, grid.edges[1:-1]), law["basis"] == "number")


def outside_share(law: Mapping[str, Value], grid: SizeGrid) -> float:
    """How much of a distribution lies beyond the grid's ends, and so is put into its end classes."""
    low, high = _share_below(law, grid.edges[[0, -1]] * [1 - 1e-12, 1 + 1e-12])
    return float(low + 1 - high)


def check_inside(
    law: Mapping[str, Value], grid: SizeGrid, key: str, warn: Callable[[Caution], None] | None = None, cure: str = ""
) -> None:
    """Raise InputError if more than 2 % lies outside the grid. Given `warn`, only warn, and of less.

    `cure` is the remedy for sizes below zero, if the table's own keys are not.
    """
    with located(key):
        outside = outside_share(law, grid)
    negative = float(_share_below(law, np.zeros(1))[0]) if law["law"] == "normal" else 0.0
    ends = f"{show(grid.edges[0], 'm')} to {show(grid.edges[-1], 'm')}"
    text = f"{outside:.1%} of the distribution lies outside the grid, {ends}"
    cause = ""
    if negative > _NOTED:
        cause = f"the normal law puts {negative:.1%} at negative sizes, which no grid can hold; "
        cause += cure or "lower its std, or use log_normal or rosin_rammler"
    if warn is None:
        if outside > _REFUSED:
            raise InputError(f"{text}; {cause if negative > outside / 2 else 'widen the grid'}", key)
        return
    for note in coded(getattr(law.get("file"), "warnings", ()), "assumed"):
        warn(Caution(note.code, f"{key}: {note}"))
    if law["law"] not in ("one_size", "sieve") and (most := mass_fractions(law, grid).max()) > 0.7:
        unresolved = f"{most:.0%} falls in one class, so the grid does not resolve it; use more classes"
        warn(Caution("coarse_grid", f"{key}: {unresolved}"))
    if outside > _NOTED:
        text = f"{key}: {text}, and is counted in the class at the grid's edge" + (cause and f"; {cause}")
        warn(Caution("negative_sizes" if negative > _NEGATIVE else "grid_edge", text))
