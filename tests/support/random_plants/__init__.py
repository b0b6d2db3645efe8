"""Seeded random flowsheets of all unit types. To add a unit type, write one function in its family's module of `units`."""

from random_plants.growth import grow
from random_plants.specifications import RandomPlant, random_plant
from random_plants.units import GROWERS

__all__ = ["GROWERS", "RandomPlant", "grow", "random_plant"]
