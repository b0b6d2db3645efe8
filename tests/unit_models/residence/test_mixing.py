"""Residence time distributions.

The references are the closed forms of Kafarov & Glebov (1991), chapter III.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.environ import ConcreteModel, Var, value
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.stats import gamma

from solidsheet.unit_models.residence.mixing import Backflow, Cells, Dispersion, Mixed, PlugFlow, distribution


@pytest.mark.parametrize(
    ("name", "mixing", "left"),
    [
        ("plug flow", PlugFlow(), 0.135335),
        ("Pe = 5", Dispersion(5.0), 0.204408),
        ("3 cells", Cells(3.0), 0.216),
        ("ideal mixing", Mixed(), 1 / 3),
    ],
)
def test_first_order_process(compare, name, mixing, left):
    compare("First-order process", f"outlet/inlet at k tau = 2, {name}", mixing.transfer(2.0), left, abs=1e-5)
    assert mixing.average(lambda age: np.exp(-2 * age)) == pytest.approx(left, abs=1e-5)


@pytest.mark.parametrize(
    ("case", "mixing", "variance", "third"),
    [
        ("Ideal mixing", Mixed(), 1, 6),
        ("4 cells", Cells(4.0), 0.25, 1.875),
        ("Dispersion, Pe = 5", Dispersion(5.0), 0.320539, None),
        ("5 cells with backflow", Backflow(5, 0.5), 0.340247, 2.318815),
        ("5 cells with backflow and stagnant zones", Backflow(5, 0.5, 0.2, 0.1), 0.500247, 3.154133),
    ],
)
def test_moments(compare, case, mixing, variance, third):
    ages, weights = mixing.quadrature()
    compare(case, "mean age, from the density", weights @ ages, 1, rel=1e-5)
    compare(case, "variance", mixing.variance, variance, rel=1e-5)
    assert weights @ (ages - 1) ** 2 == pytest.approx(variance, rel=1e-5)
    assert weights @ ages**3 == pytest.approx(mixing.third_moment, rel=1e-5)
    if third:
        compare(case, "third moment", mixing.third_moment, third, rel=1e-5)


def cell_response(n, f, ages, stagnant=0.0, b=0.0):
    """The pulse response of the cells' own differential equations."""
    flow = np.diag([1 + f] * (n - 1), -1) + np.diag([f] * (n - 1), 1) - (1 + 2 * f) * np.eye(n)
    flow[0, 0] += f
    flow[-1, -1] += f
    if stagnant:
        swap = b * np.eye(n)
        flow = np.block([[flow - swap, swap], [swap * (1 - stagnant) / stagnant, -swap * (1 - stagnant) / stagnant]])
    rate = n / (1 - stagnant)
    return np.array([rate * expm(rate * flow * age)[n - 1, 0] for age in ages])


AGES = np.array([0.05, 0.3, 0.7, 1.0, 1.5, 3.0])


@given(st.integers(1, 12), st.floats(0, 20), st.floats(0.02, 0.6), st.floats(0.02, 5))
def test_backflow_density_solves_the_cell_equations(n, f, stagnant, b):
    np.testing.assert_allclose(Backflow(n, f).density(AGES), cell_response(n, f, AGES), atol=1e-6)
    with_zones = Backflow(n, f, stagnant, b).density(AGES)
    np.testing.assert_allclose(with_zones, cell_response(n, f, AGES, stagnant, b), atol=1e-4)


@pytest.mark.parametrize("zones", [{}, {"stagnant": 0.3, "exchange": 0.4}])
def test_backflow_transfer_is_the_transform_of_the_pulse_response(zones):
    mixing = distribution({"model": "backflow", "cells": 4, "backflow": 0.7} | zones)
    expected = quad(lambda age: np.exp(-2 * age) * cell_response(4, 0.7, [age], *zones.values())[0], 0, 20)[0]
    assert mixing.transfer(2.0) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("peclet", [0.5, 5.0, 20.0])
def test_dispersion_is_the_limit_of_many_cells(peclet):
    cells = cell_response(200, 200 / peclet - 0.5, AGES)
    np.testing.assert_allclose(Dispersion(peclet).density(AGES), cells, atol=1e-3)


def test_cells_need_not_be_whole():
    np.testing.assert_allclose(Cells(2.6).density(AGES), gamma.pdf(AGES, 2.6, scale=1 / 2.6), rtol=1e-7)


@given(st.sampled_from([Cells, Dispersion]), st.floats(1, 500), st.floats(0.01, 30))
def test_averages_agree_with_the_transfer_function(kind, parameter, q):
    mixing = kind(parameter)
    ages, weights = mixing.quadrature()
    assert weights.min() >= 0
    assert weights @ np.exp(-q * ages) == pytest.approx(mixing.transfer(q), abs=1e-5)
    edges, heights = mixing.histogram()
    assert heights @ np.diff(-np.exp(-q * edges)) / q == pytest.approx(mixing.transfer(q), abs=1e-3)


@pytest.mark.parametrize("kind", [Cells, Dispersion, lambda x: Backflow(3, x, x / 10, x / 5)])
def test_expressions_agree_with_numbers(kind):
    model = ConcreteModel()
    model.x = Var(initialize=5.0)
    symbolic, numeric = kind(model.x), kind(5.0)
    for name in ("density", "transfer"):
        np.testing.assert_allclose([value(e) for e in getattr(symbolic, name)(AGES)], getattr(numeric, name)(AGES))
