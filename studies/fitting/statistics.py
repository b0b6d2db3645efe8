"""The uncertainty of least-squares estimates (Kafarov & Glebov 1991, chapter II).

With weights, divide the residuals and the rows of the Jacobian by each reading's standard deviation first.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, stats

from solidsheet.data.errors import InputError

__all__ = ["Uncertainty", "finite", "jackknife", "joint_region_limit", "linearised"]

_STRONG_CORRELATION = 0.99


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Estimates and their covariance.

    A parameter the data cannot determine has an infinite variance and NaN covariances. `undetermined` has
    the directions in which the parameters can move without changing the fit, as {name: change}.
    """

    names: tuple[str, ...]
    values: np.ndarray
    covariance: np.ndarray
    degrees_of_freedom: float  # infinite if the variance of the measurements is known
    undetermined: tuple[dict[str, float], ...] = ()

    @property
    def standard_errors(self) -> np.ndarray:
        return np.sqrt(np.diag(self.covariance))

    @property
    def correlation(self) -> np.ndarray:
        with np.errstate(invalid="ignore", divide="ignore"):
            return self.covariance / np.outer(self.standard_errors, self.standard_errors)

    def intervals(self, confidence: float = 0.95) -> np.ndarray:
        """Student's interval for each parameter, as rows of (low, high)."""
        _check_confidence(confidence)
        half = stats.t.ppf((1 + confidence) / 2, self.degrees_of_freedom) * self.standard_errors
        return np.column_stack([self.values - half, self.values + half])

    @property
    def warnings(self) -> list[str]:
        """Parameters that the data determine poorly or not at all."""
        found = [_describe(direction) for direction in self.undetermined]
        correlation = self.correlation
        for i, j in np.argwhere(np.triu(np.abs(correlation) > _STRONG_CORRELATION, 1)):
            found.append(
                f"the data hardly tell {self.names[i]} from {self.names[j]}: "
                f"their correlation is {correlation[i, j]:.4f}"
            )
        for name, value, error in zip(self.names, self.values, self.standard_errors, strict=True):
            if abs(value) < error < np.inf:
                found.append(f"the standard error of {name}, {error:.3g}, exceeds its value, {value:.3g}")
        return found


def linearised(
    values: ArrayLike,
    residuals: ArrayLike,
    jacobian: ArrayLike,
    names: Sequence[str] | None = None,
    *,
    known_variance: bool = False,
    scales: ArrayLike | None = None,
    tolerance: float = 1e-7,
) -> Uncertainty:
    """cov = s^2 (J'J)^-1 at the optimum, with s^2 = S/(n - rank J), or 1 with `known_variance`.

    The rank is that of J with columns of unit length, so the parameters' units do not matter. Singular
    values below `tolerance` times the largest count as zero. Given `scales`, a typical change of each
    parameter, a column that is negligible on those scales counts as zero too, instead of as a weak effect.
    """
    theta, errors = finite(values, "estimates").ravel(), finite(residuals, "residuals").ravel()
    matrix, labels = finite(jacobian, "derivatives"), _names(names, theta.size)
    if matrix.shape != (errors.size, theta.size):
        raise ValueError(f"the Jacobian has shape {matrix.shape}, not {(errors.size, theta.size)}")
    lengths = np.linalg.norm(matrix, axis=0)
    effects = lengths * np.abs(finite(scales, "scales")) if scales is not None else None
    idle = lengths == 0 if effects is None else effects <= tolerance * effects.max()
    lengths = np.where(idle, 1.0, lengths)
    padding = np.zeros((max(theta.size - errors.size, 0), theta.size))
    _, singular, directions = np.linalg.svd(np.vstack([matrix / lengths * ~idle, padding]), full_matrices=False)
    rank = int(np.sum(singular > tolerance * singular[0]))
    freedom = np.inf if known_variance else errors.size - rank
    if freedom < 1:
        raise InputError(
            f"{errors.size} measurements leave nothing to judge the error of {theta.size} parameters by; "
            "add measurements, give their standard deviations or fit fewer parameters"
        )
    root = directions[:rank].T / singular[:rank] / lengths[:, None]
    covariance = (1.0 if known_variance else errors @ errors / freedom) * root @ root.T
    null = _sparse_basis(directions[rank:], np.sqrt(tolerance))
    lost = np.flatnonzero(null.any(axis=0))
    covariance[lost, :] = covariance[:, lost] = np.nan
    covariance[lost, lost] = np.inf
    undetermined = []
    for change in null / lengths:
        moved = np.flatnonzero(change)
        undetermined.append({labels[i]: float(change[i] / change[moved[0]]) for i in moved})
    return Uncertainty(labels, theta, covariance, freedom, tuple(undetermined))


def jackknife(
    values: ArrayLike,
    refit: Callable[[np.ndarray], ArrayLike],
    groups: int | Sequence[Hashable],
    names: Sequence[str] | None = None,
) -> Uncertainty:
    """The mean and covariance of the pseudo-values g theta - (g - 1) theta_(-i) (eqs. 2.80-2.86).

    `groups` is the number of measurements, left out singly, or a group label for each. `refit` gets a boolean
    mask of the measurements to keep and returns the estimates; it should raise if it does not converge.
    """
    theta = finite(values, "estimates").ravel()
    labels = list(range(groups) if isinstance(groups, int | np.integer) else groups)
    distinct = list(dict.fromkeys(labels))
    count = len(distinct)
    if count < 2:
        raise InputError("the jackknife needs at least two groups of measurements")
    refits = [
        finite(refit(np.array([label != out for label in labels])), f"estimates without group {out}").ravel()
        for out in distinct
    ]
    pseudo = count * theta - (count - 1) * np.array(refits)
    covariance = np.atleast_2d(np.cov(pseudo, rowvar=False)) / count
    return Uncertainty(_names(names, theta.size), pseudo.mean(axis=0), covariance, count - 1)


def joint_region_limit(residuals: ArrayLike, parameters: int, confidence: float = 0.95) -> float:
    """The sum of squares that bounds the joint confidence region (eq. 2.77), exact for a linear model."""
    _check_confidence(confidence)
    errors = finite(residuals, "residuals").ravel()
    freedom = errors.size - parameters
    if freedom < 1:
        raise InputError(f"a joint region of {parameters} parameters needs more than {errors.size} measurements")
    return float(errors @ errors * (1 + parameters * stats.f.ppf(confidence, parameters, freedom) / freedom))


def _sparse_basis(null: np.ndarray, negligible: float) -> np.ndarray:
    """The same null space in echelon form, so that unrelated groups of parameters come apart."""
    if not len(null):
        return null
    pivots = linalg.qr(null, mode="r", pivoting=True)[1][: len(null)]
    basis = np.linalg.solve(null[:, np.sort(pivots)], null)
    return np.where(np.abs(basis) > negligible, basis, 0.0)


def _describe(direction: dict[str, float]) -> str:
    if len(direction) == 1:
        return f"the data cannot determine {next(iter(direction))}: it has no effect on what was measured"
    ratio = " : ".join(f"{change:.3g}" for change in direction.values())
    return (
        f"the data cannot determine {' and '.join(direction)} separately: changing them in the ratio {ratio} "
        "leaves the fit as it is; fix one of them or measure something else"
    )


def _names(names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    labels = tuple(f"parameter {i + 1}" for i in range(count)) if names is None else tuple(names)
    if len(labels) != count:
        raise ValueError(f"{len(labels)} names for {count} parameters")
    return labels


def finite(values: ArrayLike, what: str) -> np.ndarray:
    """`values` as an array of floats; InputError if there are none, or a NaN or infinity among them."""
    array = np.array(values, dtype=float)
    if not array.size or not np.isfinite(array).all():
        raise InputError(f"the {what} are missing or not finite")
    return array


def _check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise InputError(f"must lie between 0 and 1, not {confidence:g}", "confidence")
