"""The components that come with hxnet."""

from hxnet.components.boundaries import Sink, Source
from hxnet.components.compressor import Compressor
from hxnet.components.expander import Expander
from hxnet.components.flash_tank import FlashTank
from hxnet.components.heat_exchanger import HeatExchanger
from hxnet.components.heater import Heater
from hxnet.components.pump import Pump
from hxnet.components.two_port import TwoPort
from hxnet.components.valve import Valve

__all__ = [
    "Compressor",
    "Expander",
    "FlashTank",
    "HeatExchanger",
    "Heater",
    "Pump",
    "Sink",
    "Source",
    "TwoPort",
    "Valve",
]
