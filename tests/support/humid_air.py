"""The shipped data of air and water for calculations by hand, with t in degC. test_shipped_materials.py checks them."""

import numpy as np
from numpy.polynomial import Polynomial

from solidsheet.properties import Materials

_MATERIALS = Materials()


def capacity(name, t):
    """J/(kg K) of a gas."""
    return Polynomial(_MATERIALS[name].phase("gas").heat_capacities)(t + 273.15)


def warming(name, start, end):
    """J/kg to take a gas from one temperature to another."""
    heat = Polynomial(_MATERIALS[name].phase("gas").heat_capacities).integ()
    return heat(end + 273.15) - heat(start + 273.15)


def steam(t):
    """J/kg of vapour, above liquid water at 0 degC."""
    return 2501e3 + warming("water", 0, t)


def vapour_pressure(t):
    a, b, c = _MATERIALS["water"].antoine
    return np.exp(a - b / (t + 273.15 + c))


def transport(name, key, t):
    """A gas's `viscosity` or `conductivity`."""
    return np.exp(Polynomial(_MATERIALS[name].phase("gas").transport[key])(np.log((t + 273.15) / 1000)))
