"""The moments of a tracer curve, and the mixing models that match them (Kafarov & Glebov 1991, ch. III)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, optimize

from solidsheet.data.errors import InputError
from solidsheet.studies.fitting.statistics import finite

__all__ = ["ResidenceTime", "closed_peclet", "closed_variance", "pulse_moments", "step_moments"]

_TAIL = 0.02  # the share of the full signal that may be left at the last reading without a warning


@dataclass(frozen=True)
class ResidenceTime:
    """The mean and variance of the residence time, in the time unit of the curve."""

    mean: float
    variance: float
    warnings: tuple[str, ...] = ()

    @property
    def dimensionless_variance(self) -> float:
        return self.variance / self.mean**2

    @property
    def cells(self) -> float:
        """The number of equal mixed cells in series with this variance (eq. 3.342)."""
        return 1 / self.dimensionless_variance

    @property
    def peclet(self) -> float | None:
        """Pe of axial dispersion with closed ends; None if the curve is wider than ideal mixing."""
        return closed_peclet(self.dimensionless_variance) if self.dimensionless_variance <= 1 else None


def pulse_moments(time: ArrayLike, concentration: ArrayLike) -> ResidenceTime:
    """From the response to a pulse at time zero, less its baseline (eqs. 3.10, 3.14, 3.41).

    Integrals are trapezoidal, which on an even grid with zero ends equals the book's plain sums.
    """
    t, c = _curve(time, concentration)
    area = integrate.trapezoid(c, t)
    if area <= 0:
        raise InputError("the tracer curve encloses no area")
    mean = integrate.trapezoid(t * c, t) / area
    warnings = []
    if t[0] > 0 and c[0] > _TAIL * c.max():
        warnings.append("tracer is present at the first reading; what left before it is not counted")
    if c.min() < -_TAIL * c.max():
        warnings.append("some concentrations are negative; check the baseline")
    return _result(mean, integrate.trapezoid((t - mean) ** 2 * c, t) / area, c[-1] / c.max(), warnings)


def step_moments(time: ArrayLike, response: ArrayLike) -> ResidenceTime:
    """From the response F(t), rising from 0 to 1, to a step at time zero (eqs. 3.20, 3.254).

    F is taken as linear between readings and integrated exactly.
    """
    t, f = _curve(time, response)
    if not 0.5 < f[-1] < 1.1 or f[0] >= f[-1]:
        raise InputError("a step response must rise from 0 to 1; divide it by the inlet concentration")
    if t[0] > 0:
        t, f = np.append(0.0, t), np.append(0.0, f)
    mean = integrate.trapezoid(1 - f, t)
    second = 2 * integrate.trapezoid(t * (1 - f), t) + np.diff(t) ** 2 @ np.diff(f) / 3
    return _result(mean, second - mean**2, 1 - f[-1], [])


def closed_variance(peclet: float) -> float:
    """v = 2 (Pe - 1 + exp(-Pe))/Pe^2, the variance of dispersion with closed ends (eq. 3.204)."""
    if peclet < 1e-4:
        return 1 - peclet / 3 + peclet**2 / 12
    return 2 * (peclet + math.expm1(-peclet)) / peclet**2


def closed_peclet(variance: float) -> float:
    """The inverse of `closed_variance`."""
    if not 0 < variance <= 1:
        raise InputError(f"axial dispersion gives a dimensionless variance between 0 and 1, not {variance:g}")
    return float(optimize.brentq(lambda peclet: closed_variance(peclet) - variance, 0, 3 / variance))


def _curve(time: ArrayLike, signal: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    t, values = finite(time, "times"), finite(signal, "tracer readings")
    if t.ndim != 1 or t.shape != values.shape or t.size < 3:
        raise InputError("a tracer curve needs at least three times, with one reading each")
    order = np.argsort(t)
    t, values = t[order], values[order]
    if t[0] < 0 or (np.diff(t) == 0).any():
        raise InputError("times count from the injection, so none may be negative or repeated")
    return t, values


def _result(mean: float, variance: float, left: float, warnings: list[str]) -> ResidenceTime:
    if mean <= 0 or variance <= 0:
        raise InputError("the tracer curve has no positive mean and variance; check the baseline or sample faster")
    if left > _TAIL:
        warnings.append(f"the curve ends with {100 * left:.2g} % of the signal left; mean and variance are too low")
    if variance > mean**2:
        warnings.append("the curve is wider than ideal mixing, which points to a bypass or stagnant zones")
    return ResidenceTime(float(mean), float(variance), tuple(warnings))
