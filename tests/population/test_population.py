"""What growth, breakage and the statistics of sizes keep on any grid."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from solidsheet.population import SizeGrid, breakage, distributions, growth, statistics


@st.composite
def populations(draw):
    """Any grid, with masses that may be zero, tiny or rough."""
    widths = draw(st.lists(st.floats(1e-6, 1e-3), min_size=2, max_size=30))
    sizes = SizeGrid(draw(st.sampled_from([0.0, 1e-5, 1e-3])) + np.cumsum([0, *widths]))
    amounts = st.one_of(st.just(0.0), st.floats(1e-12, 1.0))
    mass = np.array(draw(st.lists(amounts, min_size=len(sizes), max_size=len(sizes))))
    mass[draw(st.integers(0, len(sizes) - 1))] = 1.0
    return sizes, mass


@given(populations())
def test_growth_conserves_number_and_adds_only_the_deposit(population):
    sizes, mass = population
    mass[-2:] = 0  # the top class gains mass without changing size
    mass[0] += 0.1 * (len(sizes) > 2)
    rates = growth.passage_rates(sizes, mass / (mass.sum() or 1), 1e-6)
    carried, deposit = growth.growth_term(rates, mass), growth.deposit_rates(sizes, rates, mass)
    assert abs(carried.sum()) <= 1e-12 * np.abs(carried).sum()
    assert abs(((carried + deposit) / sizes.volumes).sum()) <= 1e-9 * (rates * mass / sizes.volumes).sum()
    assert (rates >= 0).all()
    assert ((carried + deposit)[mass == 0] >= 0).all()


@pytest.mark.parametrize("make", [SizeGrid.linear, SizeGrid.geometric])
def test_growth_fluxes_are_of_second_order_at_least(make):
    errors = []
    for classes in (100, 200, 400):
        sizes = make(1e-3, 5e-3, classes)
        number = np.diff(stats.norm.cdf(sizes.edges, 3e-3, 6e-4))
        mass = number * sizes.volumes
        flux = growth.passage_rates(sizes, mass / mass.sum(), 1.0) * number
        errors.append(np.abs(flux - stats.norm.pdf(sizes.edges[1:], 3e-3, 6e-4))[classes // 5 : -classes // 8].max())
    assert (np.log2(np.divide(errors[:-1], errors[1:])) > 2).all()


@given(populations(), st.floats(0, 1), st.floats(0.1, 8), st.floats(0.1, 8))
def test_breakage_conserves_mass_and_moves_it_down(population, phi, gamma, beta):
    sizes, _ = population
    for terms in (breakage.austin(sizes, phi, gamma, beta), breakage.vogel_peukert(sizes, gamma, beta * 1e-4)):
        matrix = breakage.matrix(terms)
        np.testing.assert_allclose(matrix.sum(axis=0), 1, rtol=1e-12)
        assert matrix.min() > -1e-14
        assert not np.tril(matrix, -1).any()


@given(populations(), st.floats(0.01, 0.99))
def test_a_quantile_inverts_a_monotone_cumulative_curve(population, share):
    sizes, mass = population
    below = [statistics.mass_below(sizes, mass, d, mass.sum()) for d in np.linspace(0, sizes.edges[-1], 50)]
    assert (np.diff(below) > -1e-12).all()
    at_edges = [statistics.mass_below(sizes, mass, d, mass.sum()) for d in sizes.edges[1:]]
    np.testing.assert_allclose(at_edges, np.cumsum(mass), atol=1e-9)
    size = statistics.quantile(sizes, mass, share)
    assert statistics.mass_below(sizes, mass, size, mass.sum()) == pytest.approx(share * mass.sum(), abs=1e-8)


@given(populations(), st.floats(0, 1))
def test_one_size_keeps_number_and_mass(population, position):
    sizes, _ = population
    size = sizes.diameters[0] + position * np.ptp(sizes.diameters)
    fractions = distributions.one_size(sizes, size)
    assert fractions.min() >= 0
    assert fractions.sum() == pytest.approx(1)
    assert (fractions / sizes.diameters**3).sum() == pytest.approx(size**-3, rel=1e-6)


@given(st.lists(st.floats(0, 1), min_size=3, max_size=30).filter(any))
def test_the_growth_matrix_is_the_growth_term(amounts):
    sizes, mass = SizeGrid.geometric(1e-4, 1e-2, len(amounts)), np.array(amounts)
    rates = growth.passage_rates(sizes, mass / mass.sum(), 1e-4)
    expected = growth.growth_term(rates, mass) + growth.deposit_rates(sizes, rates, mass)
    np.testing.assert_allclose(growth.growth_matrix(sizes, rates) @ mass, expected, atol=1e-10)
