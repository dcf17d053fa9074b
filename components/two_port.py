from typing import Any

from hxnet.model import Eq, Equations, FluidPort, Model, Parameter, Variable
from hxnet.model.ports import pass_through

_TRACE_OF_FLOW = 1e-12  # kg/s


class TwoPort(Model):
    """Base of components with one inlet and one outlet that store no fluid.

    A subclass adds an energy balance between `inlet.h` and `outlet.h`, which then holds for both flow directions.
    """

    inlet = FluidPort("in")
    outlet = FluidPort("out")
    m_flow = Variable(unit="kg/s", doc="mass flow from inlet to outlet")
    dp = Parameter(unit="Pa", doc="inlet minus outlet pressure")

    @property
    def energy_gain(self) -> Any:
        """m_flow (outlet.h - inlet.h), in a form that still settles the outlet when nothing flows."""
        return (self.m_flow + _TRACE_OF_FLOW) * (self.outlet.h - self.inlet.h)

    def equations(self) -> Equations:
        yield Eq(self.m_flow, self.inlet.m_flow, "mass flow")
        yield Eq(self.inlet.m_flow + self.outlet.m_flow, 0, "mass balance")
        yield Eq(self.dp, self.inlet.p - self.outlet.p, "pressure difference")
        yield from pass_through(self.inlet, self.outlet)
