"""Global sensitivity and Monte Carlo, on functions with closed forms.

Sobol's g function is the product of (|4 x - 2| + a)/(1 + a) over independent uniform x. Each factor has the
variance V = 1/(3 (1 + a)^2), and the whole has the product of (1 + V), less one.
"""

import numpy as np
import pytest
from scipy import stats

from algebra import algebraic, q
from solidsheet import InputError
from solidsheet.commands import sensitivity as command
from solidsheet.output.export import write_report
from solidsheet.studies.analysis.global_sensitivity import morris, sobol
from solidsheet.studies.analysis.monte_carlo import monte_carlo
from solidsheet.studies.analysis.uncertainty import read_uncertainty

Y = "quantities.y"


def test_sobol_indices_of_the_g_function(compare, tmp_path):
    a = np.array([0.0, 1.0, 4.5])
    factors = [f"(sqrt((4 * x{k} - 2)**2) + {a[k]}) / {1 + a[k]}" for k in range(3)]
    plant = algebraic({"x0": 0.3, "x1": 0.3, "x2": 0.3, "y": " * ".join(factors)})
    result = sobol(plant, Y, q(x0=(0, 1), x1=(0, 1), x2=(0, 1)), samples=1024)
    parts = 1 / (3 * (1 + a) ** 2)
    variance = np.prod(1 + parts) - 1
    for k, found in enumerate(result.to_dict()["sobol"][Y].values()):
        total = parts[k] * np.prod(np.delete(1 + parts, k)) / variance
        compare("g function", f"first-order index, a = {a[k]}", found["first"], parts[k] / variance, abs=0.01)
        compare("g function", f"total index, a = {a[k]}", found["total"], total, abs=0.01)
    write_report(result, tmp_path, command)
    assert {"sobol.csv", "samples.csv", f"sobol_{Y}.png"} <= {file.name for file in tmp_path.iterdir()}


def test_morris_effects_of_a_linear_function(compare):
    plant = algebraic({"a": 1, "b": 1, "c": 1, "d": 1, "y": "3 * a - 0.5 * b + c**2"})
    result = morris(plant, Y, q(a=(0, 2), b=(0, 1), c=(-1, 1), d=(0, 1)))
    a, b, c, d = result.extra["morris"][Y].values()
    compare("Morris", "effect of 3 a, for a from 0 to 2", a["mu"], 6, rel=1e-9)
    compare("Morris", "effect of -b/2, for b from 0 to 1", b["mu"], -0.5, rel=1e-9)
    assert b["mu_star"] == pytest.approx(0.5) and d["mu_star"] == 0
    assert a["sigma"] < 1e-9 and c["sigma"] > 1
    assert len(command.figures(result)) == len(command.tables(result)) == 1


def test_monte_carlo_of_a_sum_of_normal_inputs(compare):
    plant = algebraic(
        {"a": 10, "b": 5, "y": "a + 2 * b"},
        uncertainty=q(a={"law": "normal", "std": 3}, b={"law": "normal", "relative_std": "40 %"}),
        optimize={"minimize": Y, "vary": q(a=[0, 1]), "limits": {Y: {"max": 25}}},
    )
    result = monte_carlo(plant, samples=2000, of=Y)
    found = result.extra["monte_carlo"]
    compare("Monte Carlo", "mean of a + 2 b", found["statistics"][Y]["mean"], 20, rel=0.002)
    compare("Monte Carlo", "its standard deviation", found["statistics"][Y]["std"], 5, rel=0.03)
    compare("Monte Carlo", "its 95th percentile", found["statistics"][Y]["p95"], stats.norm.ppf(0.95, 20, 5), rel=0.02)
    compare("Monte Carlo", "share below 25", *found["compliance"].values(), stats.norm.cdf(1), abs=0.02)
    assert len(command.figures(result)) == 1 and len(command.tables(result)) == 2
    assert plant.get("quantities.a") == 10


@pytest.mark.parametrize("study", [morris, sobol, monte_carlo])
def test_the_seed_fixes_the_result(study):
    plant, vary = algebraic({"a": 1, "b": 1, "y": "a * b**2"}), q(a=(0, 1), b=(1, 2))
    first, again, other = (study(plant, Y, vary, 8, seed=seed).extra for seed in (0, 0, 1))
    assert first == again != other


def test_laws():
    laws = q(a={"law": "triangular", "min": 0, "mode": 1, "max": 4}, b={"law": "lognormal", "geometric_std": 2})
    laws["feeds.feed.solids.urea"] = {"law": "normal", "mean": "0 kg/s", "std": "3600 kg/h"}
    triangle, lognormal, cut = read_uncertainty(algebraic({"a": 1, "b": 5}, uncertainty=laws))
    assert triangle.quantile(np.array([0, 0.25, 1])) == pytest.approx([0, 1, 4])
    assert lognormal.quantile(stats.norm.cdf([-1, 0, 1])) == pytest.approx([2.5, 5, 10])
    assert cut.quantile(np.array([0, 0.5])) == pytest.approx([0, stats.halfnorm.median()], abs=1e-8)


def test_indices_are_not_made_up_where_runs_have_no_value():
    plant = algebraic({"a": 1, "b": 1, "y": "sqrt(a) + b", "flat": "0 * a + 1"})
    result = sobol(plant, [Y, "quantities.flat"], q(a=(-1, 1), b=(0, 1)), samples=16)
    assert "sobol" not in result.extra and result.status == "failed"
    assert "too many for indices" in result.warnings[-2] and "does not change" in result.warnings[-1]
    result = sobol(plant, Y, q(a=(-0.02, 1), b=(0, 1)), samples=64)
    assert result.ok and Y in result.extra["sobol"] and "biases" in result.warnings[-1]


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ([2, 1], "below the highest"),
        ({"law": "gauss"}, "unknown law"),
        ({"law": "normal"}, "needs either std"),
        ({"law": "normal", "std": -1}, "std: cannot be negative"),
        ({"law": "lognormal", "geometric_std": 0.2}, "must be above 1"),
        ({"law": "triangular", "min": 2, "max": 3}, "outside its min and max"),
        ({"law": "uniform", "min": 2}, "max: is missing"),
    ],
)
def test_bad_laws(law, words):
    with pytest.raises(InputError, match=f"uncertainty.quantities.a.*{words}"):
        monte_carlo(algebraic({"a": 1, "y": "2 * a"}, uncertainty=q(a=law)))
