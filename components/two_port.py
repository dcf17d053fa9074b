from typing import Any

import casadi as ca

from hxnet.constants import NO_FLOW
from hxnet.model import Eq, Equations, FluidPort, Model, Parameter, Require, Variable
from hxnet.model.ports import pass_through
from hxnet.model.smooth import TRACE_OF_FLOW
from hxnet.model.statements import NotTrivial
from hxnet.model.tracing import SMALL_FLOW

_ROUND_OFF = 1e-3  # Pa kg/s


class TwoPort(Model):
    """Base of components with one inlet and one outlet that store no fluid.

    A subclass adds an energy balance between `inlet.h` and `outlet.h`, which then holds for both flow directions.
    """

    inlet: Any = FluidPort("in")
    outlet: Any = FluidPort("out")
    m_flow = Variable(unit="kg/s", doc="mass flow from inlet to outlet")
    dp = Parameter(unit="Pa", doc="inlet minus outlet pressure")

    @property
    def energy_gain(self) -> Any:
        """m_flow (outlet.h - inlet.h), in a form that still settles the outlet when nothing flows."""
        return (self.m_flow + TRACE_OF_FLOW) * (self.outlet.h - self.inlet.h)

    def equations(self) -> Equations:
        yield Eq(self.m_flow, self.inlet.m_flow, "mass flow")
        yield Eq(self.inlet.m_flow + self.outlet.m_flow, 0, "mass balance")
        yield Eq(self.dp, self.inlet.p - self.outlet.p, "pressure difference")
        yield from pass_through(self.inlet, self.outlet)
        # Every balance holds when nothing flows, so coupled equations have such roots whatever was asked for.
        flows = ca.logic_or(self.m_flow > NO_FLOW, self.m_flow < -SMALL_FLOW)
        is_real = ca.logic_or(flows, abs(self.m_flow) < TRACE_OF_FLOW / 50)
        yield NotTrivial(
            ca.logic_or(is_real, abs(self.outlet.h - self.inlet.h) < 1),
            "nothing would flow. Either the specifications are impossible together, or none of them sets the size of "
            "the plant, as a duty, a power or a flow does",
            flow=self.m_flow,
        )


class PassiveTwoPort(TwoPort):
    """A two-port that does no work, and by default loses no pressure."""

    dp = Parameter(unit="Pa", default=0, doc="inlet minus outlet pressure")

    def equations(self) -> Equations:
        if not self.given("dp"):
            message = "the pressure would have to rise by {rise:.4g} bar in the direction of flow"
            yield Require(self.m_flow * self.dp >= -_ROUND_OFF, message, rise=abs(self.dp) / 1e5)
