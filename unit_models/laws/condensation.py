"""The vapour-liquid step for a unit in which vapour condenses and nothing evaporates."""

from __future__ import annotations

from solidsheet.data.errors import InputError
from solidsheet.properties.materials import REFERENCE_TEMPERATURE
from solidsheet.properties.stream import Stream
from solidsheet.unit_models.core.parameters import Context, Option, When
from solidsheet.unit_models.laws.vapour_liquid import VapourLiquid, vapours

__all__ = ["condensing", "vapour_option", "volatile_material"]


def volatile_material(raw: object, context: Context) -> str:
    """The name of a material that can evaporate and condense, as an Option reads it."""
    if not isinstance(raw, str) or not context.materials[raw].volatile:
        raise InputError(f"expected a material with liquid and gas data and a vapour pressure, not {raw!r}")
    context.materials[raw].vapour_pressure(REFERENCE_TEMPERATURE)
    return raw


def vapour_option(when: When | None = None) -> Option:
    """The key that names what condenses."""
    return Option("vapour", volatile_material, "The one component that condenses; by default all can", None, when=when)


def condensing(stream: Stream, name: str | None = None) -> VapourLiquid:
    """The step for the vapour of this name, or for all. Its share is that of the vapour which is left."""
    return VapourLiquid(stream, condensing=vapours(stream) if name is None else [name])
