"""Breakage of granules in a bed, as a first-order process. Every form conserves mass on any grid.

Source: Todes et al., Dehydration of solutions in a fluidized bed (1973), eqs. (163) to (233).
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from solidsheet.data.errors import InputError
from solidsheet.data.quantities import to_si
from solidsheet.population.breakage import binary_uniform
from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value, clip, exp, log, logistic, stack, total
from solidsheet.unit_models.core.numbers import OFF_GRID, Numbers
from solidsheet.unit_models.core.parameters import Context, Input, Option, Records, When
from solidsheet.unit_models.core.scope import Scope
from solidsheet.unit_models.granulation.thermal_stress import stress_factor_interpolated
from solidsheet.unit_models.laws.comminution import fragment_births
from solidsheet.unit_models.laws.size_laws import check_inside, mass_fractions, size_law

__all__ = ["PARAMETERS", "Breakage", "breakage", "check", "prove", "validate"]

#: From a component's name and its mass in each class to the change of that mass, in kg/s.
Breakage = Callable[[str, np.ndarray], np.ndarray]


def _sieves(raw: object, context: Context) -> np.ndarray:
    if not isinstance(raw, list | tuple) or len(raw) < 2:
        raise InputError(f"expected a list of two or more sizes, not {raw!r}")
    sizes = np.array([to_si(item, "m", bare=context.python) for item in raw])
    if (np.diff(sizes) >= 0).any() or sizes[-1] < 0:
        raise InputError("sizes must fall from coarse to fine, and cannot be negative")
    return sizes


_BY_LAW, _BY_SIEVE = When("breakage.form", "binary", "chipping"), When("breakage.form", "sieve_classes")
_SELECTIONS = ("sigmoid", "power", "thermal_stress", "threshold")
_SIEVE_CLASS = (
    Input("rate", "1/s", "Share of the class that breaks per time", at_least=0),
    Input("shares", "", "Fragment mass for each finer class, on any scale", at_least=0, vector=True),
)
PARAMETERS = (
    Option("breakage.form", ("binary", "chipping", "sieve_classes"), "How granules break", None),
    Option("breakage.selection", _SELECTIONS, "How the rate depends on size", "sigmoid", when=_BY_LAW),
    Input("breakage.rate", "1/s", "Breakages per granule and time, S0", at_least=0, when=_BY_LAW),
    Input("breakage.size", "m", "The selection's d0", above=0, when=_BY_LAW),
    Input(
        "breakage.exponent",
        "",
        "The selection's n",
        at_least=0,
        at_most=100,
        when=When("breakage.selection", *_SELECTIONS[:3]),
    ),
    *size_law("breakage.chips", "Size distribution of the chips", when=When("breakage.form", "chipping")),
    Option("breakage.sieves", _sieves, "Lower size of each sieve class, coarsest first", when=_BY_SIEVE),
    Records("breakage.classes", _SIEVE_CLASS, "The classes that break, coarsest first", 1, when=_BY_SIEVE),
    Input(
        "breakage.doubling",
        "K",
        "Rise of the bed's temperature that doubles the rates",
        None,
        above=0,
        difference=True,
        when=When("breakage.form"),
    ),
    Input("breakage.temperature", "K", "At which the rates are as given", above=0, when=When("breakage.doubling")),
)


def breakage(v: Scope, grid: SizeGrid) -> Breakage:
    """The term of the table `breakage` in the population balance."""
    law = v.table("breakage")
    temperature_factor = _temperature_factor(v)
    if law["form"] == "sieve_classes":
        return _by_sieve_class(v, grid, temperature_factor)
    rates = _selection(law, grid) * v.define(
        "breakage_level", law["rate"] * temperature_factor, "1/s", "S0 at the bed's temperature"
    )
    return _chipping(v, grid, rates) if law["form"] == "chipping" else _binary(v, grid, rates)


def _temperature_factor(v: Scope) -> Value:
    law = v.table("breakage")
    return exp(np.log(2) * (v.temperature - law["temperature"]) / law["doubling"]) if "doubling" in law else 1.0


def _selection(law: Mapping[str, Value], grid: SizeGrid) -> np.ndarray:
    ratio = grid.diameters / law["size"]
    match law["selection"]:
        case "sigmoid":
            return logistic(log(ratio) * law["exponent"])
        case "power":
            return exp(log(ratio) * law["exponent"])
        case "thermal_stress":
            return exp(log(stress_factor_interpolated((ratio / 2) ** 2)) * law["exponent"])
        case _:
            return clip((grid.edges[1:] - law["size"]) / grid.widths, 0.0, 1.0)


def _binary(v: Scope, grid: SizeGrid, rates: np.ndarray) -> Breakage:
    terms = binary_uniform(grid)

    def change(name: str, mass: np.ndarray) -> np.ndarray:
        broken = rates * mass
        return fragment_births(v, name, terms, broken) - broken

    return change


def _chipping(v: Scope, grid: SizeGrid, rates: np.ndarray) -> Breakage:
    """Parents move down one class as often as their chips add up to its step, so numbers are right too."""
    volumes, chips = grid.volumes, mass_fractions(v.table("breakage.chips"), grid)
    chip = v.define("chip_volume", 1 / total(chips / volumes), "m3", "Mean volume of a chip")
    # A granule of less than two chips cannot lose one.
    can_chip = stack(0.0, logistic(4 * log(volumes[1:] / (2 * chip))))
    wear = rates * can_chip * (chip / volumes)
    shrunk_per_worn = np.append(0.0, volumes[:-1] / np.diff(volumes))

    def change(name: str, mass: np.ndarray) -> np.ndarray:
        worn = wear * mass
        chipped = v.define(f"chipped_{name}", total(worn), "kg/s", f"Flow of {name} into chips")
        shrunk = worn * shrunk_per_worn
        return chips * chipped + stack(shrunk[1:], 0.0) - shrunk - worn

    return change


def _overlaps(sieves: np.ndarray, grid: SizeGrid) -> np.ndarray:
    """The length of each grid class, by column, that lies in each sieve class. The coarsest is open upward."""
    upper, lower = np.append(np.inf, sieves[:-1])[:, None], sieves[:, None]
    return np.maximum(np.minimum(upper, grid.edges[1:]) - np.maximum(lower, grid.edges[:-1]), 0.0)


def _by_sieve_class(v: Scope, grid: SizeGrid, temperature_factor: Value) -> Breakage:
    overlaps, rows = _overlaps(v["breakage.sieves"], grid), []
    if not overlaps.any(axis=1).all():
        raise InputError(f"a sieve class lies outside the grid, {grid}", "breakage.sieves")
    for k, given in enumerate(v.records("breakage.classes"), 1):
        shares, finer = v.vector(f"breakage.classes.{k}.shares"), overlaps[k:]
        if len(shares) != len(finer):
            raise InputError(f"needs {len(finer)} shares, one for each finer class", f"breakage.classes.{k}.shares")
        spread = (finer / finer.sum(axis=1, keepdims=True)).T @ shares / total(shares)
        rows.append((overlaps[k - 1] / grid.widths * (given["rate"] * temperature_factor), spread))

    def change(name: str, mass: np.ndarray) -> np.ndarray:
        flows = stack(*(total(rates * mass) for rates, _ in rows))
        broken = v.define(f"broken_{name}", flows, "kg/s", f"Flow of {name} that breaks, by sieve class")
        return np.sum([spread * out - rates * mass for (rates, spread), out in zip(rows, broken, strict=True)], axis=0)

    return change


def validate(v: Numbers, grid: SizeGrid) -> None:
    """Raise InputError if fragments would have nowhere to go."""
    if v["breakage.form"] == "chipping":
        check_inside(v.table("breakage.chips"), grid, "breakage.chips")
    if v["breakage.form"] == "sieve_classes":
        for k in range(1, v["breakage.classes"] + 1):
            if not v.vector(f"breakage.classes.{k}.shares").any():
                raise InputError("cannot all be zero", f"breakage.classes.{k}.shares")


def check(v: Numbers, grid: SizeGrid, fractions: np.ndarray) -> None:
    """Reject a bed that is steady only because breakage in the finest class makes no new particles."""
    if v["breakage.form"] == "binary" and v["breakage.rate"] > 0 and not v.has("elutriation.law"):
        breakages = _selection(v.table("breakage"), grid) * fractions / grid.volumes
        if breakages[0] > 0.25 * breakages.sum():
            v.reject(
                f"the bed breaks down to dust ({breakages[0] / breakages.sum():.0%} of all breakages are at the grid's "
                "lower edge); let fines break more slowly, or refine the grid if such sizes are meant",
                OFF_GRID,
            )
    if fractions[0] > 0.02 and v.has("classifier.curve"):  # or else the discharge shows it
        v.warn(
            f"{fractions[0]:.1%} of the bed is at the grid's lower edge; extend or refine the grid there", "grid_edge"
        )


def prove(v: Numbers, withdrawal: float, seeded: bool) -> None:
    """The number balance of a bed that loses the share `withdrawal` of every size: each breakage adds one granule."""
    law = v.table("breakage")
    if law["form"] == "sieve_classes" or (law["selection"] == "thermal_stress"):
        return
    level, alike = law["rate"] * _temperature_factor(v), law.get("exponent") == 0
    if alike and law["selection"] == "sigmoid":
        level = level / 2
    rates = f"{level:.3g} times a second, and {withdrawal:.3g} of them leave in that time"
    if not seeded and level < withdrawal and (alike or law["selection"] != "power"):
        cure = "hold the granules longer, break them faster or add seeds"
        v.reject(f"breakage makes too few nuclei: granules break at most {rates}; {cure}")
    if alike and level > withdrawal and law["form"] == "binary" and not v.has("agglomeration.kernel"):
        v.reject(f"the bed breaks down to dust: granules of any size break {rates}; let fines break more slowly")
