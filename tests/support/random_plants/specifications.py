"""A random plant's case, some with a design specification. The targets come from a solve with the inputs as drawn."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from cpu_time import cpu_limit

import solidsheet
from random_plants.growth import grow

_SPECIFIED = 0.4  # of the plants
_NUDGE = 1e-3
_LEAST_ELASTICITY = 1e-2


@dataclass
class RandomPlant:
    """`witness` holds values of the freed inputs that meet the specification, if it is reachable by construction."""

    case: dict
    recycles: int
    witness: dict | None = None


def random_plant(number, seconds=None):
    """The plant of this number. It has no specification if it does not solve without one in this time."""
    p = grow(number)
    case = p.case() | {"title": f"Random plant {number}"}
    if p.levers and p.chance(_SPECIFIED):
        # Whatever the solve raises, it raises again when the plain case is tried.
        with suppress(Exception), cpu_limit(seconds):
            return _specified(p, case)
    return RandomPlant(case, p.recycles)


def _levers(p, plant):
    """One or two inputs, each with a result: the unit's own, or a measure of a stream that leaves the plant."""
    levers, inputs = {}, plant.inputs()
    for _ in range(p.pick(1, 1, 2)):
        free, fixed = p.pick(*p.levers)
        if p.open and p.chance(0.25):
            leaving = p.flows[p.pick(*p.open)]
            fixed = f"streams.{leaving.name}.{p.pick('total_flow', 'temperature', *['d43'] * bool(leaving.solids))}"
        if free in inputs and fixed not in (*inputs, *levers.values()):
            levers[free] = fixed
    return levers


def _moved(quantity, number, factor):
    """A value times a factor, inside its bounds. A temperature is moved on the Celsius scale."""
    zero = 273.15 if quantity.units == "K" and not quantity.difference else 0.0
    low, high = quantity.bounds
    return float(
        np.clip(zero + (number - zero) * factor, number + 0.9 * (low - number), number + 0.9 * (high - number))
    )


def _determine(plant, drawn, reached):
    """Whether the inputs move the results, each in its own way. If not, the specification would be ill posed."""
    columns = []
    for path, number in drawn.items():
        plant.set(path, number * (1 - _NUDGE))
        result = plant.solve()
        plant.set(path, number)
        if not result.ok:
            return False
        columns.append([(result[fixed] / value - 1) / _NUDGE for fixed, value in reached.items()])
    return np.linalg.svd(columns, compute_uv=False).min() > _LEAST_ELASTICITY


def _specified(p, case):
    plant = solidsheet.load(case)
    levers, result = _levers(p, plant), plant.solve()
    if not (levers and result.ok):
        return RandomPlant(case, p.recycles)
    drawn, reached = {path: plant.get(path) for path in levers}, {path: result[path] for path in levers.values()}
    if not all(x and abs(x) > 1e-9 * p.scale for x in reached.values()) or not _determine(plant, drawn, reached):
        return RandomPlant(case, p.recycles)
    starts, witness = drawn, None
    if len(levers) == 1 and p.chance(0.4):
        reached = {path: _moved(plant.paths[path], x, p.spread(0.25, 4)) for path, x in reached.items()}
    else:
        starts, witness = {path: _moved(plant.paths[path], x, p.spread(0.3, 3)) for path, x in drawn.items()}, drawn
    changes = {path: plant.paths[path].written(x) for path, x in starts.items()}
    fix = {path: plant.paths[path].written(x) for path, x in reached.items()}
    document = dict(plant.case.changed(changes).document)
    return RandomPlant(document | {"specify": {"free": list(levers), "fix": fix}}, p.recycles, witness)
