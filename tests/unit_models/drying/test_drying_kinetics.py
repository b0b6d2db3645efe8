"""Drying curves with a surface resistance.

The references are the series of Crank (1975), summed here over 3000 roots, and the drying of passion fruit seeds
measured by Nobrega Andre et al. (CONTECC, 2018), to which the constants are fitted.
"""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from measurements import measured
from scipy.integrate import quad
from scipy.optimize import brentq, least_squares

from solidsheet.data.errors import InputError
from solidsheet.unit_models.drying.diffusion import mean_sphere, slowest_decay, sphere
from solidsheet.unit_models.drying.kinetics import diffusion_left, diffusivity_at, first_order_rate, periods
from solidsheet.unit_models.residence.mixing import Backflow, Cells, Dispersion, Mixed, PlugFlow

MIXINGS = [Mixed(), PlugFlow(), Cells(2.5), Dispersion(4.0), Backflow(3, 0.5, 0.2, 1.0)]


@cache
def series(biot):
    """The squared roots, and their weights."""
    ends = [(n * np.pi + 1e-6, (n + 1) * np.pi - 1e-9) for n in range(3000)]
    squares = np.square([brentq(lambda b: b / np.tan(b) + biot - 1, *pair) for pair in ends])
    return squares, 6 * biot**2 / (squares * (squares + biot * (biot - 1)))


def test_a_biot_number_of_5(compare):
    for name, mixing, left in (("plug", PlugFlow(), 0.4468), ("mixed", Mixed(), 0.5455)):
        ours = mean_sphere(mixing, np.array([0.1]), 5.0)[0]
        compare("Surface resistance", f"share left at Bi = 5 and Fo = 0.1, {name}", ours, left, rel=1e-3)


@pytest.mark.parametrize("biot", [0.01, 1.0, 7.0, 300.0])
def test_against_the_full_series(biot):
    (squares, weights), fourier = series(biot), np.geomspace(1e-4, 30, 25)
    assert slowest_decay(biot) == pytest.approx(squares[0], rel=1e-7)
    for mixing in MIXINGS:
        exact, ours = mixing.transfer(np.outer(fourier, squares)) @ weights, mean_sphere(mixing, fourier, biot)
        np.testing.assert_allclose(ours, exact, atol=1e-4)
        np.testing.assert_allclose(1 - ours, 1 - exact, rtol=1e-3)


@pytest.mark.parametrize("mixing", MIXINGS)
def test_the_limits_of_the_biot_number(mixing):
    fourier = np.geomspace(1e-3, 3, 9)
    np.testing.assert_allclose(mean_sphere(mixing, fourier, 1e9), mean_sphere(mixing, fourier), atol=2e-4)
    np.testing.assert_allclose(mean_sphere(mixing, 1e5 * fourier, 1e-5), mixing.transfer(3 * fourier), atol=1e-5)


@given(st.floats(-3, 6), st.floats(-8, 2))
def test_a_resistance_slows_drying_and_time_furthers_it(log_biot, log_fourier):
    biot, fourier = 10**log_biot, 10**log_fourier
    assert -1e-12 <= sphere(2 * fourier, biot) <= sphere(fourier, biot) <= sphere(fourier, biot / 2) + 1e-9 <= 1 + 2e-9


def test_the_first_order_rate_has_the_mean_time_of_the_curve():
    table = {"surface_coefficient": 1e-6}
    mean_time = quad(lambda t: diffusion_left(table, t, 2e-3, 2e-10), 0, 3e4, points=(1, 30, 1e3))[0]
    assert first_order_rate(table, 2e-3, 2e-10) == pytest.approx(1 / mean_time, rel=1e-4)
    assert first_order_rate({"biot": 5}, 2e-3, 2e-10) == pytest.approx(2e-4 / (2 / 15))
    assert first_order_rate({}, 2e-3, 2e-10) == pytest.approx(15 * 2e-4)
    with pytest.raises(InputError, match="too many specifications"):
        first_order_rate(table | {"biot": 5}, 2e-3, 2e-10)


def test_the_periods_in_time():
    """At Bi = 1 the first root is pi/2."""
    table = {"beta": 0.01, "critical_moisture": 0.1, "biot": 1.0}
    table |= {"diffusivity": 1e-10, "activation_energy": 0.0, "temperature": 300.0}
    found = [
        periods(table, time, np.array([2e-3]), np.array([0.2]), 0.02, 320.0, 0.02).mean(PlugFlow())[0]
        for time in (250.0, 1500.0)
    ]
    assert found == pytest.approx([0.15, 0.02 + 0.08 * np.exp(-(np.pi**2) / 4 * 0.1)])


def test_seeds(compare):
    """Their size is not known, so the radius is taken as 1 m, and D stands for D/R^2."""
    celsius, minutes, ratios = measured("seed_drying").to_numpy().T

    def table(x):
        return {"biot": x[0], "diffusivity": 1e-6 * x[1], "activation_energy": 1e4 * x[2], "temperature": 323.15}

    def misses(x):
        return diffusion_left(table(x), 60 * minutes, 2.0, diffusivity_at(table(x), celsius + 273.15)) - ratios

    fit = least_squares(misses, [3, 3, 3], bounds=(0, np.inf))
    compare("Seeds", "fitted Biot number", fit.x[0], 6.77, rel=0.01)
    for degrees, rate in ((50, 5.98e-6), (70, 9.20e-6)):
        ours, rms = diffusivity_at(table(fit.x), degrees + 273.15), np.sqrt(np.mean(fit.fun[celsius == degrees] ** 2))
        compare("Seeds", f"fitted D/R^2 at {degrees} degC, 1/s", ours, rate, rel=0.01)
        compare("Seeds", f"rms miss of the fit at {degrees} degC", rms, between=(None, 0.035), origin="measured")
