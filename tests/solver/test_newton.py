"""Damped Newton steps and continuation, on equations with known roots."""

import numpy as np
import pytest
from scipy import sparse

from solidsheet.solver.continuation import continuation
from solidsheet.solver.linear import Factorization, Singular
from solidsheet.solver.newton import damped_newton


def root(function, slope, start, **rest):
    def factorize(x):
        return Factorization(sparse.csc_matrix(np.diag(slope(x)))).solve

    return damped_newton(function, factorize, np.array(start), np.ones_like, iterations=40, tolerance=1e-12, **rest)


def test_damping_reaches_a_root_that_full_steps_overshoot():
    converged, x = root(np.arctan, lambda x: 1 / (1 + x**2), [10.0, -3.0])  # full steps diverge beyond 1.39
    assert converged
    assert x == pytest.approx(0, abs=1e-12)


def test_no_step_is_longer_than_allowed():
    steps = []
    converged, x = root(lambda x: x - 7, np.ones_like, [0.0], longest=2, move=lambda x, s: steps.append(s[0]) or x + s)
    assert converged and x == pytest.approx(7)
    assert max(steps) == pytest.approx(2)


@pytest.mark.parametrize("start", [0.0, 0.7])
def test_an_equation_without_a_root_does_not_converge(start):
    assert not root(lambda x: x**2 + 1, lambda x: 2 * x, [start])[0]


def test_a_singular_matrix_says_so():
    with pytest.raises(Singular):
        Factorization(sparse.csc_matrix(np.ones((2, 2))))


def test_continuation_shortens_its_steps_until_they_succeed():
    end = continuation(lambda state, t, goal: [*state, goal] if goal - t < 0.3 else None, [])
    assert end.arrived and end.state[-1] == 1
    assert max(np.diff([0, *end.state])) < 0.3


def test_continuation_ends_at_a_fold():
    end = continuation(lambda x, t, goal: np.sqrt(0.6 - goal) if goal < 0.6 else None, np.sqrt(0.6), shortest=1e-6)
    assert not end.arrived
    assert end.reached == pytest.approx(0.6, abs=1e-5)
