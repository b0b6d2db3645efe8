"""The growth rate of each size, from sieve analyses of a steady, ideally mixed bed and of its seeds.

    G(d) = (K/f(d)) (Phi(d) - F(d))

f is the bed's number density, F and Phi are the cumulative number distributions of the bed and the seeds, and
1/K is the residence time (Todes et al. 1973, eqs. (117) and (118)). It holds for an unclassified discharge,
with no particle made or lost in the bed.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from solidsheet.data.documents import checked_table
from solidsheet.data.errors import InputError, located
from solidsheet.data.quantities import to_si
from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.studies.fitting.experiments import sieve_analysis

__all__ = ["growth_by_inversion", "read_inversion"]

_TAIL = 1e-3  # of the particles. Beyond it, the rate is a ratio of two numbers too small to measure


def _cumulative_number(edges: np.ndarray, fractions: np.ndarray) -> np.ndarray:
    number = fractions / ((edges[1:] + edges[:-1]) / 2) ** 3
    return np.append(0.0, np.cumsum(number)) / number.sum()


def growth_by_inversion(
    bed: tuple[np.ndarray, np.ndarray], seeds: tuple[np.ndarray, np.ndarray], residence_time: float
) -> pd.DataFrame:
    """dd/dt at the bed's inner sieves. Each analysis is its ascending edges, in m, and its mass fractions."""
    sizes, below = bed[0][1:-1], _cumulative_number(*bed)
    density = PchipInterpolator(bed[0], below)(sizes, 1)
    fed = PchipInterpolator(seeds[0], _cumulative_number(*seeds))(np.clip(sizes, seeds[0][0], seeds[0][-1]))
    known = (density > 0) & (below[1:-1] > _TAIL) & (below[1:-1] < 1 - _TAIL)
    rates = (fed - below[1:-1])[known] / density[known] / residence_time
    return pd.DataFrame({"diameter [m]": sizes[known], "growth_rate [m/s]": rates})


def read_inversion(flowsheet: Flowsheet, raw: object) -> tuple[pd.DataFrame, list[str]]:
    """The table of [fit.growth], and its warnings."""
    table: Mapping[str, Any] = checked_table(raw, (), required=("bed", "seeds", "residence_time"))
    analyses, warnings = [], []
    for key in ("bed", "seeds"):
        with located(key):
            edges, fractions, notes = sieve_analysis(flowsheet, checked_table(table[key], ("file", "edges", "shares")))
        analyses.append((edges, fractions))
        warnings += notes
    with located("residence_time"):
        residence_time = to_si(table["residence_time"], "s")
        if residence_time <= 0:
            raise InputError("must be above zero")
    rates = growth_by_inversion(analyses[0], analyses[1], residence_time)
    if rates.empty:
        raise InputError("has no sieve with particles on both sides of it", "bed")
    if (rates.iloc[:, 1] < 0).any():
        warnings.append("some growth rates are negative: the bed is finer than its seeds, so particles break in it")
    return rates, warnings
