"""From a case file's `type` to a unit model."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, TypeAlias

from solidsheet.data.errors import unknown

if TYPE_CHECKING:
    from solidsheet.unit_models.core.base import ParticleUnit

__all__ = ["FAMILIES", "UNIT_MODULES", "UNIT_TYPES", "UnitBlock", "find_unit", "model_of", "register_unit"]

#: What `declare_process_block_class` makes of a unit's class. To IDAES it is the component to add to a flowsheet.
UnitBlock: TypeAlias = "type[ParticleUnit]"

#: The shipped units by folder. The type `air_classifier` is the block AirClassifier in the module of its name.
FAMILIES = {
    "basic": ("feed", "product", "mixer", "splitter", "regrid", "bunker", "delay"),
    "heat": ("heater", "heat_exchanger", "condenser", "furnace", "flash", "evaporator"),
    "granulation": ("granulator", "agglomerator", "breakage_test"),
    "separation": (
        "screen",
        "multi_deck_screen",
        "air_classifier",
        "rotor_separator",
        "cyclone",
        "reverse_flow_cyclone",
        "filter",
        "venturi_scrubber",
        "hydrocyclone",
        "settler",
        "centrifuge",
        "cake_separator",
    ),
    "size_reduction": ("crusher", "ball_mill"),
    "roasting": ("fluid_bed_roaster",),
    "roasting.grate": ("grate_roaster",),
    "drying": ("fluid_bed_dryer", "spray_dryer", "rotary_dryer"),
    "crystallization": ("crystallizer", "batch_crystallizer", "oslo_crystallizer", "dissolver"),
}
UNIT_MODULES = {name: f"solidsheet.unit_models.{folder}.{name}" for folder, names in FAMILIES.items() for name in names}
UNIT_TYPES = {name: name.title().replace("_", "") for name in sorted(UNIT_MODULES)}

_registered: dict[str, UnitBlock] = {}


def register_unit(type_name: str, block: UnitBlock) -> None:
    """Make a block of your own, built on ParticleUnit, available to case files as `type_name`."""
    from solidsheet.unit_models.core.base import ParticleUnit

    if not issubclass(getattr(block, "_ComponentDataClass", object), ParticleUnit):
        raise TypeError("expected the block that declare_process_block_class makes from a ParticleUnit")
    if type_name in UNIT_TYPES:
        raise ValueError(f"the unit type '{type_name}' is taken")
    _registered[type_name] = block


def find_unit(type_name: object) -> UnitBlock:
    """The block class of a type. Its module loads now, so a flowsheet pays only for its own units."""
    if not isinstance(type_name, str) or type_name not in UNIT_TYPES | _registered:
        raise unknown("unit type", type_name, {*UNIT_TYPES, *_registered} - {"feed"})
    return _registered.get(type_name) or getattr(import_module(UNIT_MODULES[type_name]), UNIT_TYPES[type_name])


def model_of(block: UnitBlock) -> type[ParticleUnit]:
    """The class that holds a block's declarations and equations."""
    return block._ComponentDataClass
