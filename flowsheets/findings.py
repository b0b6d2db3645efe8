"""What each study adds to a result. These are the objects of its JSON, and all numbers are in SI units.

A field `units` names those units, with "delta K" for a difference of temperatures. As a table, it is by path.
"""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from solidsheet.data.records import Record

Sense = Literal["minimize", "maximize"]
Side = Literal["min", "max"]
#: A row of a study's table, by column.
Row = dict[str, Any]


class OptimalDecision(Record):
    """`at` is the end of its range that holds it, if any, and `marginal` is d(objective)/d(that end)."""

    path: str
    units: str
    value: float
    min: float
    max: float
    at: Side | None
    marginal: float
    #: Neither the objective nor an active limit depends on it, so its value was not chosen.
    no_effect: bool = False


class OptimalLimit(Record):
    """`marginal` is d(objective)/d(bound), and 0 unless the limit is active."""

    path: str
    units: str
    value: float
    side: Side
    bound: float
    active: bool
    marginal: float


class Optimum(Record):
    """The objective, and what holds it where it is."""

    path: str
    units: str
    value: float
    sense: Sense
    iterations: int
    decisions: list[OptimalDecision]
    limits: list[OptimalLimit]


class Unconstrained(Record):
    """The optimum without the stability margin. `leading` is its leading eigenvalue."""

    objective: float
    decisions: dict[str, float]
    stable: bool
    leading: list[float]


class Multistart(Record):
    """Where each start led, and the distinct optima, best first."""

    starts: list[Row]
    optima: list[Row]
    units: dict[str, str]


class Sweep(Record):
    """The paths varied and reported. `shape` is that of the grid, if the points make one."""

    vary: list[str]
    shape: list[int] | None
    outputs: list[str]
    units: dict[str, str]


class Objective(Record):
    path: str
    sense: Sense


class Pareto(Record):
    """The front runs from the best of the first objective to the best of the second."""

    objectives: list[Objective]
    units: dict[str, str]
    front: list[Row]


class SharedDecision(Record):
    path: str
    units: str
    value: float
    min: float
    max: float


class Design(Record):
    """One design for several scenarios, with the best mean or worst objective."""

    path: str
    sense: Sense
    over: Literal["mean", "worst"]
    decisions: list[SharedDecision]
    units: dict[str, str]


class MorrisIndices(Record):
    """The change of a result across one input's range: its mean size, mean and standard deviation."""

    mu_star: float
    mu_star_conf: float
    mu: float
    sigma: float


class SobolIndices(Record):
    """One input's share of a result's variance, with its interactions and alone."""

    total: float
    total_conf: float
    first: float
    first_conf: float


class Spread(Record):
    """The statistics of one result, over the samples in which it has a value."""

    units: str
    samples: int
    mean: float
    std: float
    mean_error: float
    p5: float
    p50: float
    p95: float


class MonteCarlo(Record):
    """`solved` and each of `compliance`, which is by limit, are shares of the samples."""

    seed: int
    solved: float
    statistics: dict[str, Spread]
    compliance: dict[str, float]


class FigureError(Record):
    """`error` is the value less its estimated limit on an endless grid."""

    value: float
    error: float
    relative_error: float
    units: str


class GridCheck(Record):
    """The grids and meshes that were solved, and the error of each figure by path."""

    classes: list[int]
    meshes: dict[str, int]
    tolerance: float
    suggested_classes: int
    figures: dict[str, FigureError]


class FittedInput(Record):
    """`low` and `high` are the ends of its confidence interval."""

    units: str
    start: float
    value: float
    standard_error: float
    low: float
    high: float
    jackknife_value: float | None = None
    jackknife_error: float | None = None


class AdequacyTest(Record):
    """A statistic beside its upper `alpha` quantile, `limit`. `passed` speaks for the model."""

    test: str
    statistic: float
    limit: float
    degrees_of_freedom: list[int]
    alpha: float
    p_value: float
    passed: bool
    warnings: list[str]


class Residual(Record):
    """One reading. `at` is its place in its series, and `residual` is measured less model."""

    experiment: str
    series: str
    at: float
    at_units: str
    units: str
    measured: float
    model: float
    residual: float
    std: float


class Fit(Record):
    """The estimates by path, and how well the model then meets the data. `worst_miss` is by series."""

    confidence: float
    sum_of_squares: float
    parameters: dict[str, FittedInput]
    correlation: dict[str, dict[str, float]]
    tests: list[AdequacyTest]
    worst_miss: dict[str, float]
    residuals: list[Residual]


class Growth(Record):
    """Growth rates found by inversion of sieve analyses."""

    diameter: list[float]
    growth_rate: list[float]


class Holdup(Record):
    """The particles in a vessel: `mass` has a row for each time and a column for each class."""

    size_edges: np.ndarray
    mass: np.ndarray


class Transient(Record):
    """Time series by path, and holdups by unit. A step gives two rows of one time."""

    time: np.ndarray
    series: dict[str, np.ndarray]
    units: dict[str, str]
    holdups: dict[str, Holdup]


class LeadingMode(Record):
    classes: int
    leading: list[float]


class StabilityMap(Record):
    """Each point has its inputs by path, and `status`, `stable`, `real` and `imaginary`."""

    axes: dict[str, np.ndarray]
    units: dict[str, str]
    points: list[Row]


class Stability(Record):
    """An eigenvalue is [real, imaginary] in 1/s. They are those on `classes`, largest real part first."""

    stable: bool
    eigenvalues: list[list[float]]
    settling_time: float | None
    period: float | None
    classes: int
    grids: list[LeadingMode]
    verdict: str
    map: StabilityMap | None = None


class Transition(Record):
    """Each of `inputs` has its value before the change, and from each of the `switches` on."""

    time: float
    step_time: float
    switches: np.ndarray
    inputs: dict[str, np.ndarray]
    units: dict[str, str]
