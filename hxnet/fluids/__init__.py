"""CoolProp's fluid properties as tables that work on numbers, arrays and CasADi symbols."""

from hxnet.fluids.fluid import Fluid
from hxnet.fluids.humid_air import HumidAir
from hxnet.fluids.saturation import Saturation

__all__ = ["Fluid", "HumidAir", "Saturation"]
