"""Stability with a delay in a loop.

The references are the roots of a recycle's characteristic equation, and the plant without the delay: its transfer
function from the recycle's inlet to its outlet, closed by that of the cells or of a true delay.
"""

import numpy as np
import pytest
from scipy.optimize import newton
from vessels import in_a_loop

import solidsheet
from solidsheet.studies.dynamics.delays import true_mode
from solidsheet.studies.dynamics.spectrum import LinearSystem


def leading(result):
    return complex(*result.stability.eigenvalues[0])


def with_a_belt(seconds, cells):
    belt = {"type": "delay", "inlet": "joined", "outlet": "recycle", "residence_time": f"{seconds} s", "cells": cells}
    return solidsheet.load("oscillating_loop", {"units.join.outlet": "joined", "units.belt": belt}, 42)


@pytest.mark.parametrize("cells", [2, 20])
def test_a_plain_recycle(compare, cells):
    """Half returns, so (1 + s theta/N)^N = 1/2, and with a true delay exp(s theta) = 1/2."""
    plant = solidsheet.load(in_a_loop({"type": "delay", "residence_time": "100 s", "cells": cells}, 1))
    result, exact = plant.stability(), cells * (0.5 ** (1 / cells) - 1)
    compare(f"half returns, {cells} cells", "leading eigenvalue s theta", 100 * leading(result).real, exact, rel=1e-8)
    assert true_mode(LinearSystem(plant), leading(result)) == pytest.approx(np.log(0.5) / 100, rel=1e-6)
    assert [(w.code, w.place) for w in result.warnings] == [("coarse_grid", "units.unit")] * (cells == 2)


def test_the_oscillating_loop(compare):
    """A belt of one cell and 1 s only lays the loop open: its rows and columns are the bed's outlet and inlet."""
    opened = with_a_belt(1, 1)
    opened.solve()
    system = LinearSystem(opened)
    matrix, belt = system.times(np.eye(system.size)), system.cell_times > 0

    def root(transfer, start):
        """Of det(s - A), with the belt's 1/(1 + s) replaced by `transfer`."""

        def nearest_to_zero(s):
            values = np.linalg.eigvals(matrix - np.diag(np.where(belt, 1 / transfer(s) - 1, s)))
            return values[np.abs(values).argmin()]

        return newton(nearest_to_zero, start, x1=1.01 * start, tol=1e-12)

    plant = with_a_belt(600, 5)
    plant.solve()
    ours = LinearSystem(plant).modes()[0]
    cells = root(lambda s: (1 + s * 120) ** -5, ours * 1.05)
    compare("oscillating loop, belt of 10 min", "real part on 5 cells, 1/s", ours.real, cells.real, rel=1e-5)
    compare("oscillating loop, belt of 10 min", "imaginary part on 5 cells, 1/s", ours.imag, cells.imag, rel=1e-5)
    assert true_mode(LinearSystem(plant), ours) == pytest.approx(root(lambda s: np.exp(-600 * s), ours), rel=1e-5)


def test_a_transient_swings_as_the_eigenvalue_says():
    plant = with_a_belt(600, 5)
    found = plant.transient(disturbance=1e-3, until="14 h", points=101, tolerance=1e-7).transient
    mode, late = LinearSystem(plant).modes()[0], found.time > 6 * 3600
    flows = found.series["streams.product.solids_flow"]
    swing = (flows - plant.solve()["streams.product.solids_flow"])[late]
    wave = np.exp(mode * found.time[late])
    misfit = np.linalg.lstsq(np.column_stack([wave.real, wave.imag]), swing)[1][0]
    assert misfit < 1e-3 * (swing @ swing)


def test_too_few_cells_do_not_hide_an_oscillation():
    plant = with_a_belt(900, 1)
    assert plant.run().stable
    result = plant.stability()
    assert not result.stable and any("cells = 1 is too few: the plant looks stable" in w for w in result.warnings)
