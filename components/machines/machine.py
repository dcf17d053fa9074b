from typing import Any

import casadi as ca

from hxnet.components.two_port import TwoPort
from hxnet.model import Eq, Equations, Output, Parameter, Require
from hxnet.model.smooth import TRACE_OF_FLOW


class Machine(TwoPort):
    """What pumps, compressors and expanders share. The system sets the flow, unless a subclass adds a flow law."""

    eta_s = Parameter(above=0, upper=1, nominal=0.7, doc="isentropic efficiency")
    P = Parameter(unit="W", doc="shaft power into the fluid")

    @Output(above=0)
    def pressure_ratio(self) -> Any:
        """the higher pressure over the lower, by design"""
        return self.outlet.p / self.inlet.p

    def equations(self) -> Equations:
        yield Eq(self.P, self.energy_gain, "energy balance")
        yield from self.limits()

    def limits(self) -> Equations:
        """Where the model holds. A subclass whose flow law covers standstill and backflow lifts these."""
        yield Require(self.m_flow >= 0, "it would run backwards, at {m_flow:.4g} kg/s", m_flow=self.m_flow)
        yield Require(
            ca.logic_or(self.pressure_ratio >= 1, abs(self.m_flow) < TRACE_OF_FLOW),
            "the pressure would change the wrong way, from {inlet:.5g} to {outlet:.5g} bar",
            inlet=self.inlet.p / 1e5,
            outlet=self.outlet.p / 1e5,
        )
