"""Partition curves: the share T of particles of diameter d that leaves as coarse. r = d/cut_size."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from solidsheet.population.grid import SizeGrid
from solidsheet.solver.functions import Value, clip, exp, log, logistic, normal_cdf, where_less
from solidsheet.unit_models.core.parameters import REQUIRED, Input, Option, When

__all__ = [
    "CURVES",
    "molerus_hoffmann",
    "partition",
    "partition_curve",
    "plitt",
    "probability",
    "teipel_hennig",
    "whiten",
]

_WITH_SHARPNESS = ("plitt", "molerus_hoffmann", "teipel_hennig", "whiten")
CURVES = (*_WITH_SHARPNESS, "probability", "ideal")


def _capped_exp(x: Value) -> Value:
    """exp(x), held at exp(80), where every curve here has long been flat."""
    return exp(where_less(x, 80.0, x, 80.0))


def plitt(r: Value, sharpness: Value) -> Value:
    """T = 1 - exp(-0.693 r^a). Plitt, CIM Bull. 64 (1971) 42."""
    return 1 - exp(-0.693 * _capped_exp(log(r) * sharpness))


def molerus_hoffmann(r: Value, sharpness: Value) -> Value:
    """T = 1/(1 + r^-2 exp(a (1 - r^2))). Molerus and Hoffmann, Chem. Ing. Tech. 41 (1969) 340."""
    return logistic(2 * log(r) + (r**2 - 1) * sharpness)


def teipel_hennig(r: Value, sharpness: Value, second_sharpness: Value) -> Value:
    """T = 1 - (1 + 3 r^((r + a) b))^(-1/2). Hennig and Teipel, Chem. Ing. Tech. 88 (2016) 911."""
    return 1 - (1 + 3 * _capped_exp(log(r) * (r + sharpness) * second_sharpness)) ** -0.5


def probability(d: Value, cut_size: Value, std: Value) -> Value:
    """T = Phi((d - cut_size)/std). Radichkov et al., Chem. Eng. Process. 45 (2006) 826."""
    return normal_cdf((d - cut_size) / std)


def whiten(r: Value, sharpness: Value) -> Value:
    """T = (exp(a r) - 1)/(exp(a r) + exp(a) - 2). Napier-Munn et al., Mineral Comminution Circuits (1996)."""
    odds = _capped_exp((r - 1) * sharpness) * (1 - exp(-r * sharpness)) / (1 - exp(-sharpness))
    return odds / (1 + odds)


def partition_curve(prefix: str = "", required: bool = True) -> tuple[Option, Input, *tuple[Input, ...]]:
    """A curve's name, its cut size and its other parameters. With a prefix such as "classifier." they form a table."""

    def curve(*names: str) -> When:
        return When(f"{prefix}curve", *names)

    return (
        Option(f"{prefix}curve", CURVES, "The partition curve", REQUIRED if required else None),
        Input(f"{prefix}cut_size", "m", "Size of which half goes either way, bypass aside", above=0, when=curve()),
        Input(f"{prefix}sharpness", "", "The curve's a", above=0, when=curve(*_WITH_SHARPNESS)),
        Input(f"{prefix}second_sharpness", "", "The curve's b", above=0, when=curve("teipel_hennig")),
        Input(f"{prefix}std", "m", "Spread of the cut", above=0, when=curve("probability")),
        Input(
            f"{prefix}bypass", "", "Share of all sizes that goes to coarse", 0.0, at_least=0, at_most=1, when=curve()
        ),
    )


def partition(given: Mapping[str, Value], grid: SizeGrid) -> np.ndarray:
    """T for each class, with bypass c as c + (1 - c) T. An ideal cut divides the class that it falls in."""
    d, cut = grid.diameters, given["cut_size"]
    match given["curve"]:
        case "plitt":
            coarse = plitt(d / cut, given["sharpness"])
        case "molerus_hoffmann":
            coarse = molerus_hoffmann(d / cut, given["sharpness"])
        case "teipel_hennig":
            coarse = teipel_hennig(d / cut, given["sharpness"], given["second_sharpness"])
        case "whiten":
            coarse = whiten(d / cut, given["sharpness"])
        case "probability":
            coarse = probability(d, cut, given["std"])
        case _:
            coarse = clip((grid.edges[1:] - cut) / grid.widths, 0.0, 1.0)
    return coarse * (1 - given["bypass"]) + given["bypass"]
