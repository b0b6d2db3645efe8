"""Tests of whether a fitted model describes its data (Kafarov & Glebov 1991, eqs. 2.93-2.109).

`parameters` is the number that were fitted, and `alpha` the significance level. A test that the data cannot
support raises InputError and says what is missing.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from solidsheet.data.errors import InputError
from solidsheet.studies.fitting.statistics import finite

__all__ = ["Verdict", "against_replicates", "extra_terms", "grouped_chi_square", "lack_of_fit", "usefulness"]


@dataclass(frozen=True)
class Verdict:
    """A statistic beside its upper `alpha` quantile, `limit`. `passed` speaks for the model."""

    test: str
    statistic: float
    limit: float
    degrees_of_freedom: tuple[int, ...]
    alpha: float
    p_value: float
    passed: bool
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        side = "above" if self.statistic > self.limit else "below"
        return (
            f"{self.test}: {self.statistic:.4g} is {side} the limit {self.limit:.4g} "
            f"at {100 * self.alpha:g} %: {'passed' if self.passed else 'failed'}"
        )


def against_replicates(residuals: ArrayLike, parameters: int, replicates: ArrayLike, alpha: float = 0.05) -> Verdict:
    """F = (S/(n - p))/s_rep^2, with a separate series of replicates. Adequate below the limit."""
    errors, series = finite(residuals, "residuals").ravel(), finite(replicates, "replicates").ravel()
    if np.ptp(series) == 0:
        raise InputError("the test against replicates needs at least two that differ")
    residual = (errors @ errors, errors.size - parameters)
    return _f_test("adequacy against replicates", residual, (_scatter(series), series.size - 1), alpha)


def lack_of_fit(residuals: ArrayLike, parameters: int, settings: Sequence[Hashable], alpha: float = 0.05) -> Verdict:
    """F = ((S - S_pe)/(q - p))/(S_pe/(n - q)). Adequate below the limit.

    `settings` labels each residual. Replicates share a label, and so a prediction and a weight.
    """
    errors = finite(residuals, "residuals").ravel()
    groups: dict[Hashable, list[float]] = {}
    for setting, error in zip(settings, errors, strict=True):
        groups.setdefault(setting, []).append(error)
    if all(np.ptp(group) == 0 for group in groups.values()):
        raise InputError("the lack-of-fit test needs repeated measurements that differ")
    pure = sum(_scatter(np.array(group)) for group in groups.values())
    lack = sum(len(group) * float(np.mean(group)) ** 2 for group in groups.values())
    return _f_test("lack of fit", (lack, len(groups) - parameters), (pure, errors.size - len(groups)), alpha)


def usefulness(measured: ArrayLike, residuals: ArrayLike, parameters: int, alpha: float = 0.05) -> Verdict:
    """F = var(y)/(S/(n - p)). The model beats a constant above the limit. A weak test."""
    values, errors = finite(measured, "measurements").ravel(), finite(residuals, "residuals").ravel()
    if values.size != errors.size:
        raise ValueError(f"{errors.size} residuals for {values.size} measurements")
    residual = (errors @ errors, errors.size - parameters)
    return _f_test("usefulness", (_scatter(values), values.size - 1), residual, alpha, above=True)


def extra_terms(
    residuals: ArrayLike, parameters: int, residuals_without: ArrayLike, terms: int = 1, alpha: float = 0.05
) -> Verdict:
    """The rise in S on refitting without `terms` parameters, over the residual mean square. Needed above."""
    full, reduced = finite(residuals, "residuals").ravel(), finite(residuals_without, "residuals").ravel()
    if full.size != reduced.size:
        raise ValueError(f"the two fits have {full.size} and {reduced.size} residuals")
    rise = max(reduced @ reduced - full @ full, 0.0)
    return _f_test("extra terms", (rise, terms), (full @ full, full.size - parameters), alpha, above=True)


def grouped_chi_square(counts: ArrayLike, probabilities: ArrayLike, parameters: int, alpha: float = 0.05) -> Verdict:
    """chi2 = sum (n_i - n p_i)^2/(n p_i) with k - p - 1 degrees of freedom. Adequate below the limit.

    It needs counted particles: mass fractions from sieving are not counts. Probabilities are not rescaled.
    """
    observed, shares = finite(counts, "counts").ravel(), finite(probabilities, "probabilities").ravel()
    if (observed < 0).any() or (observed % 1).any() or not observed.any():
        raise InputError("the chi-square test needs counts; masses and fractions are not counts")
    if shares.size != observed.size or (shares <= 0).any() or shares.sum() > 1.01:
        raise InputError("each class needs a positive probability, and they may add up to 1 at most")
    freedom = observed.size - parameters - 1
    _check("chi-square", alpha, freedom)
    expected = observed.sum() * shares
    value = float(np.sum((observed - expected) ** 2 / expected))
    warnings = []
    if observed.sum() < 50 or expected.min() < 5:
        warnings.append("the chi-square test is rough with under 50 counts, or under 5 expected in a class")
    if shares.sum() < 0.99:
        warnings.append(f"the probabilities add up to {shares.sum():.3g}, not 1")
    limit, p_value = float(stats.chi2.isf(alpha, freedom)), float(stats.chi2.sf(value, freedom))
    return Verdict("chi-square", value, limit, (freedom,), alpha, p_value, value <= limit, tuple(warnings))


def _f_test(
    test: str, top: tuple[float, int], bottom: tuple[float, int], alpha: float, *, above: bool = False
) -> Verdict:
    """The ratio of two mean squares, each given as a sum of squares and its degrees of freedom."""
    freedom = (top[1], bottom[1])
    _check(test, alpha, min(freedom))
    perfect_fit = np.inf if top[0] else 0.0
    value = float(top[0] / top[1] / (bottom[0] / bottom[1])) if bottom[0] else perfect_fit
    limit, p_value = float(stats.f.isf(alpha, *freedom)), float(stats.f.sf(value, *freedom))
    return Verdict(test, value, limit, freedom, alpha, p_value, (value > limit) == above)


def _scatter(values: np.ndarray) -> float:
    return float(np.sum((values - values.mean()) ** 2))


def _check(test: str, alpha: float, freedom: int) -> None:
    if not 0 < alpha < 1:
        raise InputError(f"must lie between 0 and 1, not {alpha:g}", "alpha")
    if freedom < 1:
        raise InputError(f"no degrees of freedom are left for the {test} test; it needs more distinct measurements")
