"""Batch breakage of granules.

The references are the first-order decay of the coarsest class, and the count of the chips.
"""

import numpy as np
import pytest

import solidsheet
from harness import case, grid, solved
from solidsheet.data.errors import InputError

#: At the test's 330 K, it multiplies the rates by the square root of two.
WARMER = {"doubling": "20 K", "temperature": "320 K"}


def batch(breakage, edges=("3 mm", "4 mm"), classes=4, duration="1 h"):
    feeds = {"charge": {"solids": {"urea": "1 kg/s"}, "size": {"law": "sieve", "edges": list(edges), "shares": [1]}}}
    unit = {"type": "breakage_test", "inlet": "charge", "outlet": "sample", "duration": duration}
    return case(grid("4 mm", classes), feeds, {"unit": unit | {"temperature": "330 K", "breakage": breakage}})


@pytest.mark.parametrize(
    ("law", "selected"),
    [
        ({"selection": "sigmoid", "size": "3 mm", "exponent": 4}, 1 / (1 + (3 / 3.5) ** 4)),
        ({"selection": "power", "size": "3 mm", "exponent": 1.5}, (3.5 / 3) ** 1.5),
        ({"selection": "thermal_stress", "size": "0.35 mm", "exponent": 2}, (25 / 40) ** 2),
        ({"selection": "threshold", "size": "3.3 mm"}, 0.7),
    ],
    ids=["sigmoid", "power", "thermal_stress", "threshold"],
)
def test_the_coarsest_class_decays_as_its_selection(compare, law, selected):
    """Of the fragments of a granule of 3.5 mm, the share (3/3.5)^6 leaves its class."""
    left = solved(batch({"form": "binary", "rate": "2 1/h", **law, **WARMER})).states["sample"].by_class[-1]
    expected = np.exp(-2 * 2**0.5 * selected * (3 / 3.5) ** 6)
    compare(f"{law['selection'].replace('_', ' ')} selection", "share left after 1 h", left, expected, rel=1e-6)


def test_sieve_classes_break_faster_when_warmer_and_spread_by_width():
    law = {
        "form": "sieve_classes",
        "sieves": ["3 mm", "1 mm", "0 mm"],
        "classes": [{"rate": "1 1/h", "shares": [4, 1]}],
    }
    broken = 1 - np.exp(-(2**0.5))
    expected = [0.2 * broken, 0.4 * broken, 0.4 * broken, 1 - broken]
    assert solved(batch(law | WARMER)).states["sample"].by_class == pytest.approx(expected)


@pytest.mark.parametrize(("smallest", "largest"), [(3.75, 4), (0.75, 1)])
def test_each_breakage_adds_a_chip_if_the_granule_holds_two(smallest, largest):
    law = {"form": "chipping", "selection": "threshold", "size": "0.75 mm", "rate": "2 1/h"}
    law["chips"] = {"law": "one_size", "diameter": "0.625 mm"}
    streams = solved(batch(law, (f"{smallest} mm", f"{largest} mm"), 16, "1.8 s")).states
    before, after = ((streams[name].by_class / streams[name].grid.volumes).sum() for name in ("charge", "sample"))
    fading = 1 / (1 + (2 * (1.25 / (smallest + largest)) ** 3) ** 4)
    assert after / before - 1 == pytest.approx(1e-3 * fading, rel=2e-3)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ({}, "breakage.form"),
        ({"form": "sieve_classes", "sieves": ["3 mm"], "classes": []}, "two or more sizes"),
        ({"form": "sieve_classes", "sieves": ["3 mm", "1 mm"], "classes": [{"rate": "1 1/h", "shares": [0]}]}, "zero"),
    ],
)
def test_bad_input(law, words):
    with pytest.raises(InputError, match=words):
        solidsheet.load(batch(law)).solve()
