"""One function for each unit type. It takes open streams of the sketch `p` that suit it, or else fresh feeds, sizes
the unit roughly for them, and estimates its outlets."""

from random_plants.units import (
    basic,
    crystallization,
    drying,
    granulation,
    heat,
    roasting,
    rotary_dryer,
    scrubbing,
    separation,
    size_reduction,
)
from random_plants.units.common import GROWERS

__all__ = [
    "GROWERS",
    "basic",
    "crystallization",
    "drying",
    "granulation",
    "heat",
    "roasting",
    "rotary_dryer",
    "scrubbing",
    "separation",
    "size_reduction",
]
