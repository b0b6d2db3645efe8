"""The humidity below which a hydrate loses water, and what it then becomes.

a_eq = a_25 exp(B (1/298.15 K - 1/T)). By van 't Hoff's law, R B is the heat that frees a mole of its water as liquid.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from solidsheet.data.errors import InputError, located
from solidsheet.properties.gas import GAS_CONSTANT
from solidsheet.properties.materials import REFERENCE_TEMPERATURE, Material, Materials
from solidsheet.solver.functions import Value, exp

__all__ = ["WATER", "Step", "least_humidity", "step_of"]

#: The material that a hydrate gives off.
WATER = "water"
#: J/mol. No hydrate binds its water with a heat outside these limits.
_BINDING = (-1e4, 1.5e5)


@dataclass(frozen=True)
class Step:
    """A hydrate's change into `product`, which frees the share `water` of its mass. `humidity` is a_25, `slope` B."""

    hydrate: str
    product: str
    water: float
    humidity: float
    slope: float

    def least_humidity(self, temperature: Value) -> Value:
        return _at(self.humidity, self.slope, temperature)


def _at(humidity: float, slope: float, temperature: Value) -> Value:
    return humidity * exp(slope * (1 / REFERENCE_TEMPERATURE - 1 / temperature))


def least_humidity(materials: Materials, name: str, temperature: float) -> float:
    """a_eq of a material; zero if it has no `least_humidity`."""
    material = materials[name]
    if material.least_humidity and material.lower_hydrate and material.humidity_slope is None:
        return _first_step(materials, material).least_humidity(temperature)
    return _at(material.least_humidity or 0.0, material.humidity_slope or 0.0, temperature)


def step_of(materials: Materials, name: str, product: str | None = None) -> Step:
    """From a hydrate to its `lower_hydrate`, or to one further down, with ln a_eq as the mean over the water lost."""
    steps = [_first_step(materials, materials[name])]
    while product not in (None, steps[-1].product):
        if not materials[steps[-1].product].lower_hydrate:
            raise InputError(f"'{name}' does not become '{product}', but {' and then '.join(s.product for s in steps)}")
        steps.append(_first_step(materials, materials[steps[-1].product]))
    lost = [step.water * math.prod(1 - other.water for other in steps[:k]) for k, step in enumerate(steps)]
    weighted = [(step, part / sum(lost)) for step, part in zip(steps, lost, strict=True)]
    humidity = math.prod(step.humidity**weight for step, weight in weighted)
    return Step(name, steps[-1].product, sum(lost), humidity, sum(step.slope * weight for step, weight in weighted))


def _first_step(materials: Materials, hydrate: Material) -> Step:
    table = f"[materials.{hydrate.name}]"
    if not hydrate.lower_hydrate or not hydrate.least_humidity:
        key = "least_humidity" if hydrate.lower_hydrate else "lower_hydrate"
        raise InputError(f"'{hydrate.name}' has no {key}; add it to {table}")
    with located("lower_hydrate"):
        product, water = materials[hydrate.lower_hydrate], materials[WATER]
    share = 1 - hydrate.moles(1.0) / product.moles(1.0)
    extra = {atom: hydrate.atoms.get(atom, 0) - product.atoms.get(atom, 0) for atom in {*hydrate.atoms, *product.atoms}}
    only_water = math.isclose(extra.pop("H", 0), 2 * extra.pop("O", 0)) and not any(extra.values())
    if share <= 0 or (hydrate.atoms and product.atoms and not only_water):
        raise InputError(f"'{hydrate.name}' is not its lower_hydrate, '{product.name}', with more water; see {table}")
    before, after, freed = (material.phase("solid").formation_enthalpy for material in (hydrate, product, water))
    binding = ((1 - share) * after + share * freed - before) / water.moles(share)
    if not _BINDING[0] < binding < _BINDING[1]:
        found = f"'{hydrate.name}' would bind its water with {binding / 1e3:.3g} kJ/mol"
        raise InputError(f"{found}; check solid.formation_enthalpy in {table} and in [materials.{product.name}]")
    slope = binding / GAS_CONSTANT if hydrate.humidity_slope is None else hydrate.humidity_slope
    return Step(hydrate.name, product.name, share, hydrate.least_humidity, slope)
