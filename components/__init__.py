"""The components that come with hxnet."""

from hxnet.components.air_boundaries import AirSink, AirSource
from hxnet.components.bath import Bath
from hxnet.components.boundaries import Sink, Source
from hxnet.components.channel import Channel
from hxnet.components.check_valve import CheckValve
from hxnet.components.compressor import Compressor
from hxnet.components.control import PIController, Sensor
from hxnet.components.driven_pumps import CentrifugalPump, GearPump
from hxnet.components.expander import Expander
from hxnet.components.fan import Fan
from hxnet.components.flash_tank import FlashTank
from hxnet.components.heat_exchanger import HeatExchanger
from hxnet.components.heated_tubes import JouleHeatedTube, Preheater
from hxnet.components.heater import Heater
from hxnet.components.louvered_coil import LouveredCoil
from hxnet.components.minichannel_exchanger import MinichannelExchanger
from hxnet.components.pipe import AnnularPipe, Pipe, RectangularPipe
from hxnet.components.plate_exchanger import PlateExchanger
from hxnet.components.plate_fin_exchanger import PlateFinExchanger
from hxnet.components.pump import Pump
from hxnet.components.receiver import Receiver
from hxnet.components.thermal import Conductor, HeatSource, ThermalMass
from hxnet.components.tube_in_tube import TubeInTube
from hxnet.components.two_port import TwoPort
from hxnet.components.valve import Valve
from hxnet.components.wall import Wall

__all__ = [
    "AirSink",
    "AirSource",
    "AnnularPipe",
    "Bath",
    "CentrifugalPump",
    "Channel",
    "CheckValve",
    "Compressor",
    "Conductor",
    "Expander",
    "Fan",
    "FlashTank",
    "GearPump",
    "HeatExchanger",
    "HeatSource",
    "Heater",
    "JouleHeatedTube",
    "LouveredCoil",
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
    "TubeInTube",
    "TwoPort",
    "Valve",
    "Wall",
]
