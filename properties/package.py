"""The IDAES property package for streams of particles, liquid and gas."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from idaes.core import (
    Component,
    LiquidPhase,
    PhysicalParameterBlock,
    SolidPhase,
    VaporPhase,
    declare_process_block_class,
)
from idaes.core.base.property_meta import PropertyClassMetadata
from pyomo.common.config import ConfigValue, ListOf
from pyomo.environ import Set
from pyomo.environ import units as pyunits

from solidsheet.properties.materials import Materials
from solidsheet.properties.state import ON_DEMAND, ParticleState
from solidsheet.properties.stream import Contents

__all__ = ["ParticleProperties"]

if TYPE_CHECKING:
    ParticleProperties: type[ParticlePropertiesData]


def _materials(given: Mapping[str, object]) -> Materials:
    return given if isinstance(given, Materials) else Materials(given)


@declare_process_block_class("ParticleProperties")
class ParticlePropertiesData(PhysicalParameterBlock):
    """Solids by size class and component, with a liquid and a gas at the same temperature and pressure."""

    CONFIG = PhysicalParameterBlock.CONFIG()
    CONFIG.declare("grid", ConfigValue(description="The size classes, a SizeGrid"))
    CONFIG.declare("solids", ConfigValue([], ListOf(str), "Components of the particles"))
    CONFIG.declare("liquid", ConfigValue([], ListOf(str), "Components of the liquid"))
    CONFIG.declare("gas", ConfigValue([], ListOf(str), "Components of the gas"))
    CONFIG.declare("materials", ConfigValue({}, _materials, "Materials, or tables as in a case file"))

    def build(self) -> None:
        super().build()
        config = self.config
        if config.grid is None:
            raise ValueError(f"{self.name} needs a grid, such as SizeGrid.linear(0, 4e-3, 100)")
        self._state_block_class = ParticleState
        self.materials = config.materials
        names = {"solid": config.solids, "liquid": config.liquid, "gas": config.gas}
        self.contents = Contents(config.grid, *(tuple(sorted(set(part))) for part in names.values()))
        self.size_classes = Set(initialize=range(len(config.grid)), doc="Size classes, finest first")
        for name in sorted({name for part in names.values() for name in part}):
            self.add_component(name, Component())
        for phase, kind in (("solid", SolidPhase), ("liquid", LiquidPhase), ("gas", VaporPhase)):
            for name in names[phase]:
                self.materials[name].phase(phase)
            self.add_component(f"{phase}_components", Set(initialize=sorted(set(names[phase]))))
            if names[phase]:
                self.add_component(phase, kind(component_list=sorted(set(names[phase]))))

        if not any(names.values()):  # a port that nothing reaches
            self.phase_list, self.component_list = Set(initialize=[]), Set(initialize=[])

    @cached_property
    def class_components(self) -> dict[str, tuple[int, str]]:
        """The size class and component that a name such as "urea[3]" stands for."""
        return {f"{name}[{k}]": (k, name) for name in self.contents.solids for k in self.size_classes}

    def get_balanced_set(self) -> Set:
        """The phases and components that IDAES writes a balance for. Each size class of a solid counts as one."""
        if self.component("_balanced_set") is None:
            fluids = [pair for pair in self.get_phase_component_set() if pair[0] != "solid"]
            self._balanced_set = Set(initialize=[*(("solid", j) for j in self.class_components), *fluids], dimen=2)
        return self._balanced_set

    @classmethod
    def define_metadata(cls, metadata: PropertyClassMetadata) -> None:
        metadata.add_default_units(
            {
                "time": pyunits.s,
                "length": pyunits.m,
                "mass": pyunits.kg,
                "amount": pyunits.mol,
                "temperature": pyunits.K,
            }
        )
        metadata.add_properties({"temperature": {"method": None}, "pressure": {"method": None}})
        metadata.define_custom_properties({name: {"method": f"_build_{name}"} for name in ON_DEMAND})
