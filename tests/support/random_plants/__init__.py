"""Seeded random flowsheets of all unit types. A new unit type needs one function in a module of `units`."""

from random_plants.growth import grow
from random_plants.specifications import RandomPlant, random_plant
from random_plants.units import GROWERS

__all__ = ["GROWERS", "RandomPlant", "grow", "random_plant"]
