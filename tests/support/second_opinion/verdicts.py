"""Looks for a solution of a plant that was said to have none, by other ways than a cold solve takes."""

from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

import solidsheet
from second_opinion.answers import faults, measured
from solidsheet.flowsheets.startup import Startup
from solidsheet.flowsheets.verdicts import NoSolution

_NEIGHBOURS = 8
_SCAN_STEPS, _SCAN_FAILURES = 14, 3


def refutation(case, targets, witness=None):
    """How a valid solution was found after all, or None. `targets` are the specified results, in SI units."""
    plant = solidsheet.load({key: table for key, table in case.items() if key != "specify"})
    if not targets:
        return _by_passes(plant) or _from_neighbours(plant)
    if witness and _valid(_solved(plant, witness), targets):
        return f"it was built to be met at {witness}"
    return _by_scan(plant, *case["specify"]["free"], targets) if len(targets) == 1 else None


def _valid(result, targets=None):
    return result is not None and result.ok and not faults(result, targets)


def _solved(plant, inputs):
    with suppress(solidsheet.InputError):
        for path, number in inputs.items():
            plant.set(path, number)
        if (result := plant.solve()).ok:
            return result
    return None


def _holds(plant, root):
    with suppress(NoSolution, solidsheet.InputError):
        return root.converged and _valid(plant.examine(root))
    return False


def _by_passes(plant):
    """Heavily damped passes, which fill the loops much as a start-up would, and Newton's method from along them."""
    system, startup = plant.compiled()[0], Startup(plant.network)
    for passes in (10, 50, 240):
        startup.run(passes, 0.4)
        startup.load()
        system.rescale()
        if _holds(plant, system.newton(system.model.read_x(), system.model.read_p())):
            return "damped passes and Newton's method solve it"
        if startup.settled:
            break
    return None


def _from_neighbours(plant):
    """Move the inputs ever further at random, with less recycled, until the plant solves. Then walk back."""
    random, inputs = np.random.default_rng(0), {}
    for path in plant.inputs():
        with suppress(solidsheet.InputError):  # an input that cannot be set stays as it is
            inputs[path] = plant.get(path)
    system = plant.compiled()[0]
    goal, walks = system.model.read_p(), 0
    for distance in np.geomspace(0.1, 1.5, _NEIGHBOURS):
        nudged = {}
        for path, number in inputs.items():
            quantity, step = plant.paths[path], distance * random.uniform(-1, 1)
            if ".fraction" in path:
                step = -2 * distance
            elif quantity.units == "K" or ".size." in path or "order" in path:
                step /= 15
            moved = number * np.exp(step)
            nudged[path] = moved if quantity.bounds[0] < moved < quantity.bounds[1] else number
        plant.root = None
        if _solved(plant, nudged):
            if _holds(plant, plant.compiled()[0].follow(plant.root, goal)):
                return "continuation from a solved neighbour reaches it"
            if (walks := walks + 1) == 2:
                break
    return None


def _by_scan(plant, free, targets):
    """Step the freed input up and down from its start, and close in on any crossing of the target."""
    ((fixed, target),), start, quantity = targets.items(), plant.get(free), plant.paths[free]

    def miss(number):
        result = _solved(plant, {free: number})
        value = measured(result, fixed) if result else None
        return np.nan if value is None else value - target

    step = 1.05 if quantity.units == "K" else 1.5
    for factor in (step, 1 / step):
        for (a, at_a), (b, at_b) in pairwise(_scan(miss, start, factor, *quantity.bounds)):
            if at_a * at_b <= 0:
                with suppress(ValueError):  # a point between has no solution
                    number = brentq(miss, a, b, xtol=1e-10 * abs(a), maxiter=25, disp=False)
                    if _valid(_solved(plant, {free: number}), targets):
                        return f"a scan meets it at {free} = {number:.6g}"
    return None


def _scan(function, x, factor, low, high):
    """Points and their values. A step goes at most half way to a bound, and is halved where there is no value."""
    yield x, function(x)
    failures = 0
    for _ in range(_SCAN_STEPS):
        ahead = float(np.clip(x * factor, (x + low) / 2, (x + high) / 2))
        if np.isfinite(value := function(ahead)):
            x = ahead
            yield x, value
        elif (failures := failures + 1) == _SCAN_FAILURES:
            return
        else:
            factor = np.sqrt(ahead / x)
