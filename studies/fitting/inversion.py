"""The growth rate of each size, from sieve analyses of a steady, ideally mixed bed and of its seeds.

    G(d) = (K/f(d)) (Phi(d) - F(d))

f is the bed's number density, F and Phi are the cumulative number distributions of the bed and the seeds, and
1/K is the residence time (Todes et al. 1973, eqs. (117) and (118)). It holds for an unclassified discharge,
with no particle made or lost in the bed.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from solidsheet.data.cautions import Caution
from solidsheet.data.errors import InputError
from solidsheet.studies.core.keys import Key, Kind, StudyContext, StudyTable
from solidsheet.studies.fitting.experiments import ANALYSIS, sieve_analysis
from solidsheet.unit_models.core.parameters import Input

__all__ = ["GROWTH", "growth_by_inversion", "read_inversion"]

_SIEVED = Kind("a sieve analysis", lambda raw, context: sieve_analysis(ANALYSIS.read(raw, context)))
GROWTH = StudyTable(
    "[fit.growth]",
    Key("bed", _SIEVED, "The steady, mixed bed"),
    Key("seeds", _SIEVED, "The particles that enter it"),
    Input("residence_time", "s", "Mass of the bed per discharge", above=0),
)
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


def read_inversion(raw: object, context: StudyContext) -> tuple[pd.DataFrame, list[str]]:
    """The table of [fit.growth], and its warnings."""
    bed, seeds, residence_time = GROWTH.read(raw, context).values()
    rates, warnings = growth_by_inversion(bed[:2], seeds[:2], residence_time), bed[2] + seeds[2]
    if rates.empty:
        raise InputError("has no sieve with particles on both sides of it", "bed")
    if (rates.iloc[:, 1] < 0).any():
        text = "some growth rates are negative: the bed is finer than its seeds, so particles break in it"
        warnings.append(Caution("poor_fit", text))
    return rates, warnings
