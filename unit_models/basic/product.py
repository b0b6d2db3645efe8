"""The end of a stream that leaves the flowsheet. Case files need none: any outlet that no unit takes leaves."""

from __future__ import annotations

from idaes.core import declare_process_block_class

from solidsheet.unit_models.core.base import ParticleUnit, Ports
from solidsheet.unit_models.core.scope import Scope


@declare_process_block_class("Product")
class ProductData(ParticleUnit):
    OUTLETS = Ports()

    @classmethod
    def equations(cls, v: Scope) -> None:
        """It only receives."""
