"""Pumps whose speed sets the flow. They may stand still, run dry and be flowed through backwards."""

from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from hxnet import units
from hxnet.components.pump import Pump
from hxnet.errors import SpecificationError
from hxnet.model import Eq, Equations, Option, Parameter, Require, upwind
from hxnet.model.smooth import clip


class _DrivenPump(Pump):
    eta_s = 0.6
    speed = Parameter(unit="1/s", lower=0, nominal=25, doc="shaft speed")

    @cached_property
    def rho_suction(self) -> Any:
        return self.fluid.rho(self.inlet.p, self.inlet.h_inflow)

    def equations(self) -> Equations:
        # Work is done only on fluid that goes forwards and uphill; any other flow is throttled.
        work = upwind(self.m_flow, ca.fmax(self.isentropic_work(), 0), 0)
        yield Eq(self.eta_s * (self.outlet.h - self.inlet.h), work, "isentropic efficiency")

    def limits(self) -> Equations:
        if self.fluid.has_dome:
            liquid_or_idle = ca.logic_or(self.draws_liquid(), self.speed <= 0)
            yield Require(liquid_or_idle, "it draws in vapour, of quality {x:.3g}", x=self.inlet.x, warn=True)


class GearPump(_DrivenPump):
    """A displacement pump with laminar leakage."""

    displacement = Parameter(unit="m^3", above=0, nominal=1e-6, doc="volume per revolution")
    slip = Parameter(
        unit="1/(s Pa)", default=5e-6, above=0, nominal=5e-6, doc="speed that leakage takes, per Pa of rise"
    )

    def equations(self) -> Equations:
        yield Eq(self.m_flow, self.rho_suction * self.displacement * (self.speed + self.slip * self.dp), "flow law")


def _read_curve(points: Any) -> tuple[tuple[float, float], ...]:
    try:
        pairs = [(flow, rise) for flow, rise in points]
    except (TypeError, ValueError):
        raise SpecificationError("A pump's curve is a list of pairs (volume flow, pressure rise).") from None
    curve = sorted((units.read(V, "m^3/s", "curve flow"), units.read(rise, "Pa", "curve rise")) for V, rise in pairs)
    flows, rises = np.array(curve).reshape(-1, 2).T
    if len(curve) < 3 or flows[0] < 0 or (np.diff(flows) == 0).any() or rises[-1] >= rises[0]:
        raise SpecificationError("A pump's curve needs three or more different flows, none negative, and must fall.")
    return tuple(curve)


class CentrifugalPump(_DrivenPump):
    """A pump that follows its data-sheet curve, scaled to other speeds and densities by the affinity laws."""

    curve = Option(parse=_read_curve, doc="pairs of volume flow and pressure rise at the rated speed")
    rated_speed = Parameter(unit="1/s", above=0, nominal=50, doc="speed at which the curve was measured")
    rated_density = Parameter(unit="kg/m^3", default=998.2, above=0, nominal=1e3, doc="density of that measurement")

    def build(self) -> None:
        if self.curve is None:
            raise SpecificationError("A CentrifugalPump needs curve=[(volume flow, pressure rise), ...].")
        self.speed = self.rated_speed

    def equations(self) -> Equations:
        flows, rises = np.array(self.curve).T
        n, V = self.speed / self.rated_speed, self.m_flow / (self.rho_suction * flows[-1])
        # A parabola through the curve's ends covers standstill and backflow. Offsets from it fade with speed.
        flows = flows / flows[-1]
        drag = (rises[0] - rises[-1]) / (1 - flows[0] ** 2)
        at_shut_off = ca.pw_lin(clip(V / (n + 1e-9), flows[0], 1), flows, rises + drag * flows**2)
        rise = n**2 * at_shut_off - drag * V * ca.sqrt(V**2 + 1e-6)
        yield Eq(-self.dp, rise * self.rho_suction / self.rated_density, "pump curve")
        yield Require(1.01 * n >= V, "its flow lies beyond the end of its curve", warn=True)
