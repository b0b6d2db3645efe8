"""Layering beds and their loops by a second method, which shares no code with the package.

A particle that enters a mixed bed grows by an exponentially distributed length. So the number density of the
discharge is that of the feed, convolved with an exponential whose mean closes the mass balance.
"""

from itertools import product

import numpy as np
from scipy.optimize import brentq, newton, root
from scipy.signal import lfilter

STEP = 2e-3
#: Diameters in mm. A stream is its mass flow at each of them.
D = np.arange(STEP / 2, 40, STEP)


def normal(mean, std):
    shares = np.exp(-0.5 * ((D - mean) / std) ** 2) * (abs(D - mean) < 5 * std)
    return shares / shares.sum()


def quantile(flows, share):
    return np.interp(share, np.cumsum(flows) / flows.sum(), D + STEP / 2)


def layered(feed, solute):
    """The discharge of a bed, and the mean growth of a diameter in it."""

    def discharge(length):
        stay = np.exp(-STEP / length)
        return lfilter([(1 - stay) / 2] * 2, [1, -stay], feed / D**3) * D**3

    length = brentq(lambda length: discharge(length).sum() - feed.sum() - solute, 1e-3, 2.5)
    return discharge(length), length


def plitt(cut, sharpness=4):
    return 1 - np.exp(-0.693 * (D / cut) ** sharpness)


def _march(source, decay):
    """n from dn/dD = source - decay n. The source is the amount that enters at each diameter."""
    depth = (np.cumsum(decay) - decay / 2) * STEP
    last = np.searchsorted(depth.real, 600)  # nothing is left beyond, and exp would overflow
    weighted, n = source[:last] * np.exp(depth[:last]), np.zeros(len(D), depth.dtype)
    n[:last] = (np.cumsum(weighted) - weighted / 2) * np.exp(-depth[:last])
    return n


def _screened(feed, length, upper, lower):
    """The discharge of a bed to which the fines of the two screens return."""
    return _march(feed * STEP / D**3 / length, (1 - (1 - upper) * (1 - lower)) / length) * D**3


def urea_loop(seeds, solute, upper, lower, power):
    """The recycle and the product. `upper` and `lower` are partition curves, and `power` is in kW."""

    def discharge(logarithms):
        length, milled, mean = np.exp(logarithms)
        return _screened(seeds + milled * normal(mean, 0.1), length, upper, lower)

    def misses(logarithms):
        _, milled, mean = np.exp(logarithms)
        out = discharge(logarithms)
        energy = power / (3.6 * milled)  # kWh/t
        p80 = 1e-3 * (energy / (10 * 237.17) + (1e3 * quantile(out * upper, 0.8)) ** -0.5) ** -2
        return np.log(
            [out @ ((1 - upper) * lower) / (seeds.sum() + solute), out @ upper / milled, p80 / (mean + 0.083)]
        )

    with np.errstate(all="ignore"):
        tries = (root(misses, np.log(start)) for start in product((0.2, 0.1, 0.4), (0.03, 0.01, 0.2), (1.5, 0.7, 2.3)))
        found = next(found for found in tries if found.success)
    out = discharge(found.x)
    sold = out * (1 - upper) * lower
    return out - sold, sold


def leading_eigenvalue(nuclei, upper, lower, turnover):
    """Of a loop without seeds whose oversize is crushed to `nuclei`, in the unit of `turnover` = solute/holdup.

    A disturbance exp(s t) of the growth rate, the withdrawal rate and the crushed flow has to keep the deposit,
    the holdup and the crusher's balance: s is a root of a 3 by 3 determinant.
    """
    leaving, sold = 1 - (1 - upper) * (1 - lower), (1 - upper) * lower
    length = brentq(lambda length: _screened(nuclei, length, upper, lower) @ upper - 1, 0.02, 2.5)
    bed = _screened(nuclei, length, upper, lower)
    n, born = bed / D**3, nuclei * STEP / D**3 / length
    lost = leaving * n * STEP / length
    sums = np.array([D**2 / (n @ D**2), D**3 * sold / (bed @ sold), D**3 * upper / (bed @ upper)])

    def determinant(s):
        """Time is in units of 1/K."""
        changes = np.array([_march(source, (leaving + s) / length) for source in (lost - born, -lost, born)])
        return np.linalg.det(sums @ changes.T + [[1, 0, 0], [0, 1, 0], [0, 1, -1]]) / s

    roots = [newton(determinant, 1j * frequency * length, disp=False) for frequency in np.arange(2, 14.0)]
    roots = [s for s in roots if abs(s) < 20 * length and abs(determinant(s)) < 1e-6]
    s = max(roots, key=lambda s: s.real) * turnover * bed.sum() / (bed @ sold)
    return complex(s.real, abs(s.imag))
