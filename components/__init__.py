"""The components that come with hxnet."""

from hxnet.components.air_boundaries import AirSink, AirSource
from hxnet.components.bath import Bath
from hxnet.components.boundaries import Sink, Source
from hxnet.components.capillary_tube import CapillaryTube
from hxnet.components.channel import Channel
from hxnet.components.check_valve import CheckValve
from hxnet.components.compressor import Compressor
from hxnet.components.control import PIController, Sensor
from hxnet.components.driven_compressors import DisplacementCompressor
from hxnet.components.driven_expanders import Turbine, VolumetricExpander
from hxnet.components.driven_pumps import CentrifugalPump, GearPump
from hxnet.components.expander import Expander
from hxnet.components.expansion_valves import ElectronicValve, ThermostaticValve
from hxnet.components.fan import Fan
from hxnet.components.flash_tank import FlashTank
from hxnet.components.heat_exchanger import HeatExchanger
from hxnet.components.heated_tubes import JouleHeatedTube, Preheater
from hxnet.components.heater import Heater
from hxnet.components.link import Link
from hxnet.components.louvered_coil import LouveredCoil
from hxnet.components.map_compressor import MapCompressor
from hxnet.components.minichannel_exchanger import MinichannelExchanger
from hxnet.components.pipe import AnnularPipe, Pipe, RectangularPipe
from hxnet.components.plate_exchanger import PlateExchanger
from hxnet.components.plate_fin_exchanger import PlateFinExchanger
from hxnet.components.pump import Pump
from hxnet.components.thermal import Conductor, HeatSource, ThermalMass
from hxnet.components.three_way_valve import ThreeWayValve
from hxnet.components.tube_in_tube import TubeInTube
from hxnet.components.two_port import TwoPort
from hxnet.components.valve import Valve
from hxnet.components.vessels import Accumulator, Receiver
from hxnet.components.wall import Wall

__all__ = [
    "Accumulator",
    "AirSink",
    "AirSource",
    "AnnularPipe",
    "Bath",
    "CapillaryTube",
    "CentrifugalPump",
    "Channel",
    "CheckValve",
    "Compressor",
    "Conductor",
    "DisplacementCompressor",
    "ElectronicValve",
    "Expander",
    "Fan",
    "FlashTank",
    "GearPump",
    "HeatExchanger",
    "HeatSource",
    "Heater",
    "JouleHeatedTube",
    "Link",
    "LouveredCoil",
    "MapCompressor",
    "MinichannelExchanger",
    "PIController",
    "Pipe",
    "PlateExchanger",
    "PlateFinExchanger",
    "Preheater",
    "Pump",
    "Receiver",
    "RectangularPipe",
    "Sensor",
    "Sink",
    "Source",
    "ThermalMass",
    "ThermostaticValve",
    "ThreeWayValve",
    "TubeInTube",
    "Turbine",
    "TwoPort",
    "Valve",
    "VolumetricExpander",
    "Wall",
]
