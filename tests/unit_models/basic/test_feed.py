"""Feeds and their size laws, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

import solidsheet
from harness import case, grid, normal, solved
from solidsheet.data.errors import InputError

_SIEVES = {"law": "sieve", "edges": ["3 mm", "2 mm", "1 mm"], "shares": [30, 70]}
_LOG_NORMAL = {"law": "log_normal", "median": "0.8 mm", "geometric_std": 1.3}


@pytest.mark.parametrize("sizes", [grid("6 mm", 240), grid("6 mm", 240, "0.02 mm", "geometric")], ids=str)
@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (normal("2 mm", "0.3 mm"), stats.norm(2, 0.3)),
        (_LOG_NORMAL, stats.lognorm(np.log(1.3), scale=0.8)),
        # Hatch and Choate: the mass median of a log-normal number distribution.
        (_LOG_NORMAL | {"basis": "number"}, stats.lognorm(np.log(1.3), scale=0.8 * np.exp(3 * np.log(1.3) ** 2))),
        ({"law": "rosin_rammler", "scale": "1.5 mm", "exponent": 2.5}, stats.weibull_min(2.5, scale=1.5)),
        ({"law": "rosin_rammler", "scale": "1 mm", "exponent": 2, "shift": "0.5 mm"}, stats.weibull_min(2, 0.5, 1)),
        (_SIEVES, stats.rv_histogram(([70, 30], [1, 2, 3]), density=False)),
    ],
)
def test_feed_sizes(sizes, law, expected):
    feeds = {"feed": {"solids": {"urea": "1 kg/s"}, "size": law}}
    quantities = {"middle": "streams.feed.fraction_between('1.1 mm', '1.9 mm')", "span": "1 * streams.feed.span"}
    result = solved(case(sizes, feeds, quantities=quantities))
    d10, d50, d90 = expected.ppf([0.1, 0.5, 0.9])
    for name, size in (("d10", d10), ("d50", d50), ("d90", d90), ("d43", expected.mean())):
        assert 1e3 * result[f"streams.feed.{name}"] == pytest.approx(size, rel=1e-3)
    assert result["quantities.span"] == pytest.approx((d90 - d10) / d50, rel=2e-3)
    assert result["quantities.middle"] == pytest.approx(expected.cdf(1.9) - expected.cdf(1.1), abs=1e-3)


def test_an_explicit_grid_keeps_a_sieve_analysis(tmp_path):
    (tmp_path / "lab.csv").write_text("lower_mm,upper_mm,mass_percent\n1,2,70\n2,3,30\n")
    sizes = {"edges": ["0.5 mm", "1 mm", "2 mm", "3 mm", "5 mm"]}
    for law in (_SIEVES, {"law": "sieve", "file": str(tmp_path / "lab.csv")}):
        document = case(sizes, {"feed": {"solids": {"urea": "1 kg/s"}, "size": law}})
        assert solved(document)["streams.feed.mass_fractions"] == pytest.approx([0, 0.7, 0.3, 0])
    assert solved(document, classes=8)["streams.feed.mass_fractions"] == pytest.approx(
        [0, 0, 0.35, 0.35, 0.15, 0.15, 0, 0]
    )


def sized(law):
    return case(grid("3 mm", 3), {"feed": {"solids": {"urea": "1 kg/s"}, "size": law}})


def test_shares_by_number_count_with_the_volume_at_the_middle_of_a_class():
    masses = np.array([0, 70 * 1.5**3, 30 * 2.5**3])
    assert solved(sized(_SIEVES | {"basis": "number"}))["streams.feed.mass_fractions"] == pytest.approx(
        masses / masses.sum()
    )


def test_what_lies_on_the_top_sieve_reaches_to_the_top_size(tmp_path):
    (tmp_path / "lab.csv").write_text("sieve_mm,retained_percent\n1,60\n0,40\n")
    law = {"law": "sieve", "file": {"path": str(tmp_path / "lab.csv"), "top_size": "2.5 mm"}}
    assert solved(sized(law))["streams.feed.mass_fractions"] == pytest.approx([0.4, 0.4, 0.2])


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (normal("2.9 mm", "0.1 mm"), "15.9% of the distribution lies outside"),
        (_SIEVES | {"shares": [1]}, "one share between each two"),
        (_SIEVES | {"shares": [1, -1]}, "cannot be negative"),
        ({"law": "sieve", "shares": [1]}, "either a file, or edges and shares"),
    ],
)
def test_bad_sizes(law, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(sized(law)).solve()
