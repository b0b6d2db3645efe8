"""A unit or feed of a flowsheet, with the names of its streams."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from solidsheet.data.errors import located
from solidsheet.unit_models.core.base import ParticleUnit
from solidsheet.unit_models.core.parameters import Margin, Settings
from solidsheet.unit_models.core.registry import UnitBlock

__all__ = ["Node"]


@dataclass(eq=False)
class Node:
    """A unit or feed. `inlets` and `outlets` give the stream of each role."""

    path: str
    #: The class that holds the equations.
    model: type[ParticleUnit]
    settings: Settings
    inlets: dict[str, str]
    outlets: dict[str, str]
    #: What builds the block, unless it is built already.
    block_class: UnitBlock | None = None
    #: The IDAES block, once built.
    block: ParticleUnit = field(init=False)

    @property
    def name(self) -> str:
        return self.path.partition(".")[2]

    def hard_margins(self) -> list[str]:
        """The paths of the limits beyond which its model has no solution."""
        hard = [result.name for result in self.model.RESULTS if isinstance(result, Margin) and result.hard]
        return [f"{self.path}.{name}" for name in hard if name in self.block.symbols[0].values]

    @contextmanager
    def located(self) -> Iterator[None]:
        """Name this unit in input errors."""
        with located(self.path):
            yield
