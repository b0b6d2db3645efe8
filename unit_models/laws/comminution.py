"""Laws of size reduction, and the tables that choose among them. Sizes are diameters in m."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from solidsheet.population import breakage
from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value, exp, log, logistic, smooth_max, smooth_min, sqrt
from solidsheet.unit_models.core.numbers import Numbers
from solidsheet.unit_models.core.parameters import Declaration, Input, Option, When
from solidsheet.unit_models.core.scope import Scope

__all__ = [
    "austin_selection",
    "bond_energy",
    "breakage_law",
    "fragment_births",
    "fragments",
    "roll_selection",
    "running_sums",
    "selection",
    "selection_law",
    "vogel_peukert_selection",
    "whiten_king_selection",
]


def bond_energy(work_index: Value, feed_d80: Value, product_d80: Value) -> Value:
    """J/kg: W = 10 Wi (P80^-1/2 - F80^-1/2), with sizes in micrometres. Bond, Br. Chem. Eng. 6 (1961) 378."""
    return 10 * work_index * (1 / sqrt(1e6 * product_d80) - 1 / sqrt(1e6 * feed_d80))


def whiten_king_selection(d: Value, smallest: Value, largest: Value, exponent: Value) -> Value:
    """0 below d1, 1 above d2, and 1 - ((d2 - d)/(d2 - d1))^n between.

    King, Modeling and Simulation of Mineral Processing Systems (2001). The corners are rounded over 0.2 %
    of d2 - d1, so that the setting can be optimised.
    """
    remaining = smooth_max(smooth_min((largest - d) / (largest - smallest), 1.0, 2e-3), 0.0, 2e-3)
    return 1 - exp(log(remaining) * exponent)


def austin_selection(d: Value, level: Value, size: Value, exponent: Value, peak: Value, fall: Value) -> Value:
    """S0 (d/d_ref)^alpha/(1 + (d/d_m)^Lambda); with no d_m, the power law. Austin, Klimpel and Luckie (1984)."""
    rising = exp(log(d / size) * exponent) * level
    return rising if peak is None else rising / (1 + exp(log(d / peak) * fall))


def vogel_peukert_selection(d: Value, resistance: Value, impacts: Value, energy: Value, threshold: Value) -> Value:
    """1 - exp(-f_mat d z (E - E_min)), and 0 below the threshold. Vogel and Peukert, KONA 21 (2003) 109."""
    excess = smooth_max(energy - threshold, 0.0, 1e-4 * energy)
    return 1 - exp(d * (-resistance * impacts * excess))


def roll_selection(d: Value, size: Value) -> Value:
    """1/(1 + (size/d)^6.6). After Austin, Van Orden and Perez (1980); the form and its exponent are assumed."""
    return logistic(log(d / size) * 6.6)


_ROLL = When("selection.law", "roll")
_ROLLS = (
    Input("selection.gap", "m", "Gap between the rolls", above=0, when=_ROLL),
    Input("selection.gap_ratio", "", "Size of which half breaks, per gap", 1.2, above=0, illustrative=True, when=_ROLL),
)


def selection_law(when: When, rolls: bool = False) -> tuple[Declaration, ...]:
    """The parameters of the table `selection`. With `rolls` it has the law of a roll crusher too."""
    laws = ("whiten_king", "austin", "vogel_peukert")
    cone, austin, impact = (When("selection.law", law) for law in laws)
    return (
        Option("selection.law", (*laws, "roll") if rolls else laws, "Which sizes break", when=when),
        Input("selection.setting", "m", "Closed-side setting", above=0, when=cone),
        Input("selection.lower_ratio", "", "a1 = d1/setting; usually 0.5 to 0.95", above=0, when=cone),
        Input("selection.upper_ratio", "", "a2 = d2/setting; usually 1.7 to 3.5", above=0, when=cone),
        Input("selection.exponent", "", "n or alpha", when=When("selection.law", "whiten_king", "austin")),
        Input("selection.share", "", "S0, the selection at d_ref", 1.0, at_least=0, when=austin),
        Input("selection.reference_size", "m", "d_ref", 1e-3, above=0, when=austin),
        Input("selection.peak_size", "m", "d_m, above which breakage falls off", None, above=0, when=austin),
        Input("selection.fall", "", "Lambda, how steeply it falls off", at_least=0, when=When("selection.peak_size")),
        Input("selection.resistance", "kg/(J m)", "The material's f_mat", above=0, when=impact),
        Input("selection.impacts", "", "Number of impacts z", 1.0, above=0, when=impact),
        Input("selection.energy", "J/kg", "Specific energy E of an impact", above=0, when=impact),
        Input("selection.threshold", "J/kg", "E_min, below which nothing breaks", 0.0, at_least=0, when=impact),
        *(_ROLLS if rolls else ()),
    )


def selection(law: Mapping[str, Value], d: np.ndarray) -> Value:
    """The share of each size that is selected for breakage."""
    match law["law"]:
        case "whiten_king":
            sizes = law["lower_ratio"] * law["setting"], law["upper_ratio"] * law["setting"]
            return whiten_king_selection(d, *sizes, law["exponent"])
        case "austin":
            shape = law["exponent"], law.get("peak_size"), law.get("fall")
            return austin_selection(d, law["share"], law["reference_size"], *shape)
        case "roll":
            return roll_selection(d, law["gap_ratio"] * law["gap"])
        case _:
            return vogel_peukert_selection(d, law["resistance"], law["impacts"], law["energy"], law["threshold"])


def breakage_law(key: str, when: When) -> tuple[Declaration, ...]:
    """The parameters of a table of fragment sizes under `key`."""
    austin, impact = When(f"{key}.law", "austin"), When(f"{key}.law", "vogel_peukert")
    return (
        Option(f"{key}.law", ("austin", "binary", "vogel_peukert"), "Sizes of the fragments", when=when),
        Input(f"{key}.phi", "", "Weight of the fine term", at_least=0, at_most=1, when=austin),
        Input(f"{key}.gamma", "", "Exponent of the fine term", above=0, when=austin),
        Input(f"{key}.beta", "", "Exponent of the coarse term", above=0, when=austin),
        Input(f"{key}.exponent", "", "q, the exponent of the fragments' sizes", above=0, when=impact),
        Input(f"{key}.smallest", "m", "d', below which fragments fade out", above=0, when=impact),
    )


def fragments(law: Mapping[str, Value], grid: SizeGrid) -> list[breakage.Fragments]:
    """The breakage function of a table that `breakage_law` declares."""
    match law["law"]:
        case "austin":
            return breakage.austin(grid, law["phi"], law["gamma"], law["beta"])
        case "binary":
            return breakage.binary_uniform(grid)
        case _:
            return breakage.vogel_peukert(grid, law["exponent"], law["smallest"])


def fragment_births(v: Scope, name: str, terms: Sequence[breakage.Fragments], broken: Value) -> Value:
    """The fragments that each class receives, in kg/s, from the flow `broken` out of each class."""
    return breakage.births(terms, broken, running_sums(v, name, terms, broken))


def running_sums(v: Scope, name: str, terms: Sequence[breakage.Fragments], broken: Value) -> list[Value]:
    """For each term, variables for the fragments that pass below each inner edge, in kg/s."""
    sums = []
    for number, term in enumerate(terms, 1):
        key = f"{name}_passing_{number}"
        if isinstance(v, Numbers):
            v[key] = term.solve_passing(broken)
        passing = v.unknown(key, "kg/s", "Fragments that pass below each edge", [len(broken) - 1])
        v.equation(f"{key}_sum", passing, term.passing(broken, passing))
        sums.append(passing)
    return sums
