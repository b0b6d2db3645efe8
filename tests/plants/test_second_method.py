"""Shipped loops with other inputs than their own.

The references solve the number balance along the size axis in steps of 2 µm, and take eigenvalues from its
characteristic equation. They share no code with the package.
"""

import numpy as np
import pytest
from scipy.special import ndtr

import loop_by_hand as hand
import solidsheet
from harness import case, grid, normal, solved
from loop_by_hand import D

UREA = {
    "seeds": 0.1 * hand.normal(1.5, 0.1),
    "solute": 0.05,
    "upper": hand.plitt(2.5),
    "lower": hand.plitt(1),
    "power": 0.8,
}
R = D / 2.5
CHANGED = {
    "upper cut 2 mm, 1.5 kW": (
        {"units.upper.cut_size": "2 mm", "units.mill.power": "1.5 kW"},
        {"upper": hand.plitt(2), "power": 1.5},
    ),
    "lower cut 1.45 mm": ({"units.lower.cut_size": "1.45 mm"}, {"lower": hand.plitt(1.45)}),
    "seeds 0.07 kg/s": ({"feeds.seeds.solids.urea": "0.07 kg/s"}, {"seeds": 0.07 * hand.normal(1.5, 0.1)}),
    "Molerus-Hoffmann screen": (
        {"units.upper.curve": "molerus_hoffmann"},
        {"upper": 1 / (1 + np.exp(4 * (1 - R**2)) / R**2)},
    ),
    "Whiten screen with bypass": (
        {"units.upper.curve": "whiten", "units.upper.bypass": 0.1},
        {"upper": 0.1 + 0.9 * (np.exp(4 * R) - 1) / (np.exp(4 * R) + np.exp(4) - 2)},
    ),
    "geometric grid": ({"grid.spacing": "geometric", "grid.min": "0.1 mm", "grid.max": "6 mm"}, {}),
}


def assert_sizes(result, stream, flows):
    for share in (10, 50, 90):
        assert 1e3 * result[f"streams.{stream}.d{share}"] == pytest.approx(hand.quantile(flows, share / 100), rel=2e-3)


@pytest.mark.parametrize("name", CHANGED)
def test_urea_loop(compare, name):
    changes, inputs = CHANGED[name]
    result, (recycle, product) = solved("urea_loop", changes), hand.urea_loop(**UREA | inputs)
    compare(f"urea_loop, {name}", "recycle, kg/s", result["streams.recycle.solids_flow"], recycle.sum(), rel=5e-3)
    assert_sizes(result, "product", product)


@pytest.mark.parametrize(("dust", "returned", "head"), [(0.3, 0.25, 320), (0.0, 0.08, 600)])
def test_mgcl2_granulator(dust, returned, head):
    changes = {"bed.dust.share": dust, "split.fraction": returned, "bed.bed_pressure_drop": f"{head} mmH2O"}
    result = solved("mgcl2_granulator", {f"units.{key}": value for key, value in changes.items()})
    made = 87.9 / 3600 * 1.4 * (1 - dust)
    retained = np.exp(-((np.maximum(np.append(D - hand.STEP / 2, np.inf) - 0.5, 0) / 1.3232) ** 1.43))
    discharge, length = hand.layered(-np.diff(retained) * made * returned / (1 - returned), made)
    assert result["streams.product.solids_flow"] == pytest.approx(made)
    assert_sizes(result, "product", discharge)
    residence_time = head * result["units.bed.grid_area"] / discharge.sum()
    assert result["units.bed.growth_rate"] == pytest.approx(1e-3 * length / residence_time, rel=2e-3)


@pytest.mark.parametrize(("nucleus", "cut"), [(1.6, 2.8), (1.0, 3.1), (1.8, 2.8)])
def test_oscillating_loop(compare, nucleus, cut):
    changes = {"units.mill.product.mean": f"{nucleus} mm", "units.upper.cut_size": f"{cut} mm"}
    found = solidsheet.load("oscillating_loop", changes).stability().extra["stability"]
    screens = ndtr((D - cut) / 0.08), ndtr((D - 2) / 0.08)
    expected = hand.leading_eigenvalue(hand.normal(nucleus, 0.1), *screens, turnover=570 / 660)
    assert found["stable"] == (expected.real < 0)
    label, (rate, frequency) = f"oscillating_loop, nuclei {nucleus} mm, cut {cut} mm", found["eigenvalues"][0]
    compare(label, "leading eigenvalue, real part, 1/h", 3600 * rate, expected.real, rel=0.02)
    compare(label, "leading eigenvalue, imaginary part, 1/h", 3600 * frequency, expected.imag, rel=0.02)


def test_two_interlocked_loops_with_awkward_names():
    """Each bed gets a recycle that has passed through the other. No name means what it seems to."""

    def mixer(inlets, outlet):
        return {"type": "mixer", "inlets": inlets, "outlet": outlet}

    def bed(solids, spray, out):
        ports = {"inlets": {"solids": solids, "spray": spray}, "outlets": {"solids": out, "gas": f"{out} gas"}}
        return {"type": "granulator", **ports, "holdup": "50 kg", "temperature": "300 K"}

    def screen(inlet, coarse, fine, cut):
        ports = {"inlet": inlet, "outlets": {"coarse": coarse, "fine": fine}}
        return {"type": "screen", **ports, "curve": "plitt", "cut_size": cut, "sharpness": 4}

    feeds = {
        "product": {"solids": {"urea": "0.1 kg/s"}, "size": normal("1.5 mm", "0.1 mm")},
        "1st": {"liquid": {"urea": "0.05 kg/s"}},
        "2nd": {"liquid": {"urea": "0.08 kg/s"}},
    }
    units = {
        "class": screen("d50", "feed", "Rücklauf", "1.7 mm"),
        "2": bed("values", "2nd", "d50"),
        "my mixer": mixer(["product", "re-cycle"], "index"),
        "index": bed("index", "1st", "units"),
        "Сито": screen("a+b", "values", "re-cycle", "1.4 mm"),
        "_": mixer(["units", "Rücklauf"], "a+b"),
    }
    result = solved(case(grid("8 mm", 200), feeds, units))
    first = second = np.zeros_like(D)
    for _ in range(60):
        between = hand.layered(UREA["seeds"] + first, 0.05)[0] + second
        last = hand.layered(between * hand.plitt(1.4), 0.08)[0]
        first, second = between * (1 - hand.plitt(1.4)), last * (1 - hand.plitt(1.7))
    assert result["streams.re-cycle.solids_flow"] == pytest.approx(first.sum(), rel=5e-3)
    assert result["streams.Rücklauf.solids_flow"] == pytest.approx(second.sum(), rel=5e-3)
    assert_sizes(result, "feed", last * hand.plitt(1.7))
