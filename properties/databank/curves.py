"""A property over temperature as `thermo` has it, and the polynomials and Antoine constants that miss it least."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval, polyvander
from scipy.optimize import linprog, minimize_scalar
from thermo.utils import TDependentProperty

__all__ = ["Curve", "Fit", "fit_antoine", "fit_heat_capacity", "fit_transport", "sampled"]

#: The methods of `thermo` that rest on measurements of the substance itself. The others are estimates.
_MEASURED = (
    *("IAPWS", "HEOS", "REFPROP", "COOLPROP", "WAGNER", "ANTOINE", "DIPPR_PERRY", "VDI", "LANDOLT", "TRCIG", "JANAF"),
    *("WEBBOOK", "POLING", "ZABRANSKY", "PERRY151", "CRC", "UNARY", "COMMON_CHEMISTRY", "Fit"),
)
_SINGLE_VALUES = ("CRCSTD", "POLING_CONST", "CRC_INORG_L_CONST", "COMMON_CHEMISTRY")
#: K. Where the tables of the VDI Heat Atlas end, since `thermo` sets its gases no limit.
_VDI_END = 773.0
#: K. A method that begins further above the lowest temperature asked for is passed over.
_LATEST_START = 60.0
#: A fit takes no more terms once it is this close.
_CLOSE = 0.005
#: K. Solvers look for a stream's temperature between these, so an enthalpy has to rise all the way.
_SEARCHED = np.linspace(100.0, 4000.0, 79)


@dataclass(frozen=True)
class Curve:
    """Values at temperatures in K, and the method that gave them."""

    temperatures: np.ndarray
    values: np.ndarray
    method: str

    @property
    def estimated(self) -> bool:
        return not self.method.startswith(_MEASURED)

    @property
    def single(self) -> bool:
        """Whether it is one value at 25 degC, and no curve."""
        return self.method in _SINGLE_VALUES

    def at(self, temperature: float) -> tuple[float, float]:
        """The nearest temperature that the curve covers, and the value there."""
        nearest = float(np.clip(temperature, self.temperatures[0], self.temperatures[-1]))
        return nearest, float(np.interp(nearest, self.temperatures, self.values))

    def where(self, kept: np.ndarray) -> Curve:
        """A part of the curve."""
        return Curve(self.temperatures[kept], self.values[kept], self.method)

    def miss(self, fitted: Callable[[np.ndarray], np.ndarray]) -> float:
        """The largest relative error of a function."""
        return float(np.abs(fitted(self.temperatures) / self.values - 1).max())


@dataclass(frozen=True)
class Fit:
    """Constants as they are printed, and their largest relative error."""

    constants: list[float]
    miss: float


def _curve(source: TDependentProperty, method: str, low: float, high: float, scale: float) -> Curve | None:
    start, end = source.T_limits.get(method, (0.0, np.inf))
    start, end = math.ceil(max(start, low)), math.floor(min(end, high, _VDI_END if method == "VDI_PPDS" else high))
    if start < end and start <= low + _LATEST_START:
        temperatures = np.geomspace(start, end, 200)
        with suppress(ValueError, ArithmeticError, TypeError):  # some of its tables cannot be evaluated
            values = np.array([source.calculate(t, method) for t in temperatures.tolist()], dtype=float)
            if (values > 0).all():
                return Curve(temperatures, values * scale, method)
    return None


def sampled(source: TDependentProperty, low: float, high: float, scale: float, estimates: bool) -> Curve | None:
    """From `low` to `high`, times `scale`, by the method that `thermo` ranks first among those that cover most.

    Measured curves come before single values, and those before estimates.
    """
    ranked = [method for method in (*source.ranked_methods, source.method) if method in source.all_methods]
    if {"PERRY151", "CRCSTD"} <= set(ranked):  # some of Perry's heat capacities are a century old
        old, new = (source.calculate(298.15, method) for method in ("PERRY151", "CRCSTD"))
        ranked = [method for method in ranked if method != "PERRY151" or abs(old / new - 1) < 0.03]
    ranked.sort(key="TRCIG".__eq__)  # JANAF's tables go first: in a flame they differ by up to 4 %
    measured = [method for method in ranked if method.startswith(_MEASURED)]
    for methods in ([m for m in measured if m not in _SINGLE_VALUES], measured, ranked if estimates else []):
        if curves := [curve for method in methods if (curve := _curve(source, method, low, high, scale))]:
            widths = np.array([np.log(curve.temperatures[-1] / curve.temperatures[0]) for curve in curves])
            return curves[np.argmax(widths >= 0.95 * widths.max())]
    return None


def _minimax(terms: np.ndarray, wanted: np.ndarray, limits: tuple[np.ndarray, np.ndarray] | None = None) -> Fit:
    """The x for which terms @ x is nowhere far from `wanted`, with limits[0] @ x <= limits[1]."""
    rows, bounds = limits or (terms[:0], wanted[:0])
    slack = np.concatenate([-np.ones(2 * len(terms)), np.zeros(len(rows))])
    matrix, cost = np.column_stack([np.vstack([terms, -terms, rows]), slack]), np.eye(terms.shape[1] + 1)[-1]
    found = linprog(cost, matrix, np.concatenate([wanted, -wanted, bounds]), bounds=(None, None))
    return Fit(found.x[:-1].tolist(), found.fun)


def _rounded(constants: np.ndarray | list[float]) -> list[float]:
    return [float(f"{constant:.7g}") for constant in constants]


def _fewest_terms(fit: Callable[[int], Fit], most: int) -> Fit:
    """The first fit that is close, or else the first that is nearly as good as any."""
    fits = [fit(degree) for degree in range(most)]
    return next(item for item in fits if item.miss <= max(_CLOSE, 1.2 * fits[-1].miss))


def fit_heat_capacity(curve: Curve, most_terms: int) -> Fit:
    """A polynomial in T/K. Outside the curve's range it stays above half the least value."""

    def fit(degree: int) -> Fit:
        terms = polyvander(curve.temperatures / 1e3, degree) / curve.values[:, None]
        floor = -polyvander(_SEARCHED / 1e3, degree) / curve.values.min(), np.full(len(_SEARCHED), -0.5)
        constants = _rounded(_minimax(terms, np.ones(len(terms)), floor).constants / 1e3 ** np.arange(degree + 1))
        return Fit(constants, curve.miss(lambda t: polyval(t, constants)))

    return _fewest_terms(fit, most_terms)


def fit_transport(curve: Curve) -> Fit:
    """The logarithm as a polynomial in ln(T/1000 K). Outside the curve's range it goes on rising, at most as T^3."""

    def fit(degree: int) -> Fit:
        powers, searched = np.arange(degree + 1), np.log(_SEARCHED[2:, None] / 1e3)
        slopes = powers * searched ** np.maximum(powers - 1, 0)
        limits = np.vstack([-slopes, slopes]), np.repeat([0.0, 3.0], len(slopes))
        terms = polyvander(np.log(curve.temperatures / 1e3), degree)
        constants = _rounded(_minimax(terms, np.log(curve.values), limits).constants)
        return Fit(constants, curve.miss(lambda t: np.exp(polyval(np.log(t / 1e3), constants))))

    return _fewest_terms(fit, 5)


def fit_antoine(curve: Curve) -> Fit:
    """A, B and C of ln(p/Pa) = A - B/(T/K + C)."""

    def fit(c: float) -> Fit:
        terms = np.column_stack([np.ones(len(curve.values)), -1e3 / (curve.temperatures + c)])
        return _minimax(terms, np.log(curve.values))

    c = round(minimize_scalar(lambda c: fit(c).miss, bounds=(-99.0, 0.0), options={"xatol": 0.01}).x, 2)
    a, b = _rounded(np.multiply(fit(c).constants, [1.0, 1e3]))
    return Fit([a, b, float(c)], curve.miss(lambda t: np.exp(a - b / (t + c))))
