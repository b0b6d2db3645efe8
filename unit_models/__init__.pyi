# Written by `make docs`.
# isort: skip_file
from solidsheet.unit_models.basic.bunker import BunkerData as Bunker
from solidsheet.unit_models.basic.delay import DelayData as Delay
from solidsheet.unit_models.basic.feed import FeedData as Feed
from solidsheet.unit_models.basic.mixer import MixerData as Mixer
from solidsheet.unit_models.basic.product import ProductData as Product
from solidsheet.unit_models.basic.regrid import RegridData as Regrid
from solidsheet.unit_models.basic.splitter import SplitterData as Splitter
from solidsheet.unit_models.core.base import ParticleUnit as ParticleUnit
from solidsheet.unit_models.core.base import Ports as Ports
from solidsheet.unit_models.core.numbers import Numbers as Numbers
from solidsheet.unit_models.core.parameters import Input as Input
from solidsheet.unit_models.core.parameters import Margin as Margin
from solidsheet.unit_models.core.parameters import OneOf as OneOf
from solidsheet.unit_models.core.parameters import Option as Option
from solidsheet.unit_models.core.parameters import Result as Result
from solidsheet.unit_models.core.parameters import When as When
from solidsheet.unit_models.core.registry import UNIT_TYPES as UNIT_TYPES
from solidsheet.unit_models.core.registry import register_unit as register_unit
from solidsheet.unit_models.core.scope import Scope as Scope
from solidsheet.unit_models.crystallization.batch_crystallizer import BatchCrystallizerData as BatchCrystallizer
from solidsheet.unit_models.crystallization.crystallizer import CrystallizerData as Crystallizer
from solidsheet.unit_models.crystallization.dissolver import DissolverData as Dissolver
from solidsheet.unit_models.crystallization.oslo_crystallizer import OsloCrystallizerData as OsloCrystallizer
from solidsheet.unit_models.drying.fluid_bed_dryer import FluidBedDryerData as FluidBedDryer
from solidsheet.unit_models.drying.rotary_dryer import RotaryDryerData as RotaryDryer
from solidsheet.unit_models.drying.spray_dryer import SprayDryerData as SprayDryer
from solidsheet.unit_models.granulation.agglomerator import AgglomeratorData as Agglomerator
from solidsheet.unit_models.granulation.breakage_test import BreakageTestData as BreakageTest
from solidsheet.unit_models.granulation.granulator import GranulatorData as Granulator
from solidsheet.unit_models.heat.condenser import CondenserData as Condenser
from solidsheet.unit_models.heat.evaporator import EvaporatorData as Evaporator
from solidsheet.unit_models.heat.flash import FlashData as Flash
from solidsheet.unit_models.heat.furnace import FurnaceData as Furnace
from solidsheet.unit_models.heat.heat_exchanger import HeatExchangerData as HeatExchanger
from solidsheet.unit_models.heat.heater import HeaterData as Heater
from solidsheet.unit_models.roasting.fluid_bed_roaster import FluidBedRoasterData as FluidBedRoaster
from solidsheet.unit_models.roasting.grate.grate_roaster import GrateRoasterData as GrateRoaster
from solidsheet.unit_models.separation.air_classifier import AirClassifierData as AirClassifier
from solidsheet.unit_models.separation.cake_separator import CakeSeparatorData as CakeSeparator
from solidsheet.unit_models.separation.centrifuge import CentrifugeData as Centrifuge
from solidsheet.unit_models.separation.cyclone import CycloneData as Cyclone
from solidsheet.unit_models.separation.filter import FilterData as Filter
from solidsheet.unit_models.separation.hydrocyclone import HydrocycloneData as Hydrocyclone
from solidsheet.unit_models.separation.multi_deck_screen import MultiDeckScreenData as MultiDeckScreen
from solidsheet.unit_models.separation.reverse_flow_cyclone import ReverseFlowCycloneData as ReverseFlowCyclone
from solidsheet.unit_models.separation.rotor_separator import RotorSeparatorData as RotorSeparator
from solidsheet.unit_models.separation.screen import ScreenData as Screen
from solidsheet.unit_models.separation.settler import SettlerData as Settler
from solidsheet.unit_models.separation.venturi_scrubber import VenturiScrubberData as VenturiScrubber
from solidsheet.unit_models.size_reduction.ball_mill import BallMillData as BallMill
from solidsheet.unit_models.size_reduction.crusher import CrusherData as Crusher

__all__ = [
    "Agglomerator",
    "AirClassifier",
    "BallMill",
    "BatchCrystallizer",
    "BreakageTest",
    "Bunker",
    "CakeSeparator",
    "Centrifuge",
    "Condenser",
    "Crusher",
    "Crystallizer",
    "Cyclone",
    "Delay",
    "Dissolver",
    "Evaporator",
    "Feed",
    "Filter",
    "Flash",
    "FluidBedDryer",
    "FluidBedRoaster",
    "Furnace",
    "Granulator",
    "GrateRoaster",
    "HeatExchanger",
    "Heater",
    "Hydrocyclone",
    "Input",
    "Margin",
    "Mixer",
    "MultiDeckScreen",
    "Numbers",
    "OneOf",
    "Option",
    "OsloCrystallizer",
    "ParticleUnit",
    "Ports",
    "Product",
    "Regrid",
    "Result",
    "ReverseFlowCyclone",
    "RotaryDryer",
    "RotorSeparator",
    "Scope",
    "Screen",
    "Settler",
    "Splitter",
    "SprayDryer",
    "VenturiScrubber",
    "When",
    "register_unit",
]
