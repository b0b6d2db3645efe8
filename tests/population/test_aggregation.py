"""Aggregation, against the moment equations of Smoluchowski's equation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.environ import ConcreteModel, Var, value
from scipy.integrate import solve_ivp

from solidsheet.population.aggregation import KERNELS, aggregation_terms, transfer_matrix
from solidsheet.population.grid import SizeGrid

BY_HAND = {
    "constant": lambda x, y: 1 + 0 * x * y,
    "sum": lambda x, y: (x**3 + y**3) / 2,
    "product": lambda x, y: (x * y) ** 3,
    "shear": lambda x, y: (x + y) ** 3 / 8,
    "brownian": lambda x, y: (x + y) * (1 / x + 1 / y) / 4,
    "kinetic_energy": lambda x, y: (x + y) ** 2 * np.sqrt(1 / x**3 + 1 / y**3) / np.sqrt(32),
}


@st.composite
def beds(draw):
    widths = draw(st.lists(st.floats(0.02, 1), min_size=2, max_size=25))
    grid = SizeGrid(np.cumsum([draw(st.sampled_from([0, 0.3])), *widths]))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    masses = rng.random((draw(st.integers(1, 3)), len(grid))) * (rng.random(len(grid)) < 0.7)
    return grid, draw(st.sampled_from(list(KERNELS))), masses


@pytest.mark.parametrize(("name", "at_1_and_2"), [("brownian", 1.125), ("kinetic_energy", 1.6875)])
def test_the_singular_kernels(name, at_1_and_2):
    kernel = KERNELS[name]
    assert kernel.function(np.array([1.0, 1.0]), np.array([1.0, 2.0])) == pytest.approx([1, at_1_and_2])
    assert kernel.function(3.0, 6.0) == pytest.approx(at_1_and_2 * 3**kernel.degree) and kernel.singular


@given(beds())
def test_mass_is_conserved_and_empty_classes_lose_nothing(bed):
    grid, kernel, masses = bed
    matrix = transfer_matrix(grid, kernel, masses.sum(axis=0))
    noise = 1e-12 * (1 + (grid.diameters[-1] / grid.diameters) ** 3 @ masses.sum(axis=0))
    for own, change in zip(masses, aggregation_terms(grid, kernel, list(masses)), strict=True):
        assert abs(change.sum()) <= noise
        assert (change[own == 0] >= 0).all()
        np.testing.assert_allclose(matrix @ own, change, atol=noise)


@given(beds())
def test_each_event_takes_away_one_particle(bed):
    grid, kernel, masses = bed
    x = grid.diameters / grid.diameters[-1]
    masses[:, 2 * x**3 > 1] = 0
    numbers = masses.sum(axis=0) / x**3
    events = numbers @ BY_HAND[kernel](x[:, None], x) @ numbers / 2
    assert (sum(aggregation_terms(grid, kernel, list(masses))) / x**3).sum() == pytest.approx(-events, rel=1e-8)


@pytest.mark.parametrize("kernel", ["shear", "kinetic_energy"])
@pytest.mark.parametrize("components", [1, 2])
def test_expressions_give_what_numbers_give(components, kernel):
    grid, masses = SizeGrid.linear(0, 1, 9), np.random.default_rng(1).random((components, 9))
    model = ConcreteModel()
    model.mass = Var(range(components), range(9), initialize=lambda _, c, i: masses[c, i])
    symbols = np.array(list(model.mass.values()), dtype=object).reshape(masses.shape)
    found = [[value(term) for term in row] for row in aggregation_terms(grid, kernel, list(symbols))]
    np.testing.assert_allclose(found, aggregation_terms(grid, kernel, list(masses)), rtol=1e-9)


def _growth_of_second_moment(kernel, classes):
    grid = SizeGrid.geometric(0.05, 8, classes)
    volume = (grid.diameters / grid.diameters[-1]) ** 3
    start = -np.diff(np.exp(-(grid.edges**3))) * volume
    rate = 1.0 if kernel == "constant" else 1 / start.sum()
    run = solve_ivp(lambda _, m: rate * aggregation_terms(grid, kernel, [m])[0], (0, 1), start, rtol=1e-7, atol=1e-16)
    return run.y[:, -1] @ volume / (start @ volume)


@pytest.mark.parametrize(("kernel", "growth"), [("constant", 1 + 1 / 2), ("sum", np.e)])
def test_second_moment_converges_in_second_order(compare, kernel, growth):
    """From an exponential distribution with beta N t = 1: dM2/dt is beta M1^2, or beta M1 M2."""
    coarse, fine = (_growth_of_second_moment(kernel, classes) for classes in (100, 200))
    compare(f"{kernel} kernel", "growth of M2, 200 classes", fine, growth, rel=0.01)
    assert abs(fine - growth) < abs(coarse - growth) / 3
