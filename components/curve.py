"""The data-sheet curve of a centrifugal pump or a fan."""

from typing import Any

import casadi as ca
import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.model import Eq, Equations, Model, Option, Parameter, Require
from hxnet.model.smooth import clip


def _read_curve(points: Any) -> tuple[tuple[float, float], ...]:
    try:
        pairs = [(flow, rise) for flow, rise in points]
    except (TypeError, ValueError):
        raise SpecificationError("A curve is a list of pairs (volume flow, pressure rise).") from None
    curve = sorted((units.read(V, "m^3/s", "curve flow"), units.read(rise, "Pa", "curve rise")) for V, rise in pairs)
    flows, rises = np.array(curve).reshape(-1, 2).T
    if len(curve) < 3 or flows[0] < 0 or (np.diff(flows) == 0).any() or rises[-1] >= rises[0]:
        raise SpecificationError("A curve needs three or more different flows, none negative, and must fall.")
    return tuple(curve)


class Curved(Model):
    """Base of machines that follow a curve, scaled to other speeds and densities by the affinity laws."""

    curve = Option(parse=_read_curve, doc="pairs of volume flow and pressure rise at the rated speed")
    speed = Parameter(unit="1/s", lower=0, nominal=25, doc="shaft speed")
    rated_speed = Parameter(unit="1/s", above=0, nominal=50, doc="speed at which the curve was measured")
    rated_density = Parameter(unit="kg/m^3", default=998.2, above=0, nominal=1e3, doc="density of that measurement")

    def build(self) -> None:
        if self.curve is None:
            raise SpecificationError(f"A {type(self).__name__} needs curve=[(volume flow, pressure rise), ...].")
        self.speed = self.rated_speed

    def on_curve(self, volume_flow: Any, rho: Any, dp: Any, name: str) -> Equations:
        flows, rises = np.array(self.curve).T
        n, V = self.speed / self.rated_speed, volume_flow / flows[-1]
        # A parabola through the curve's ends covers standstill and backflow. Offsets from it fade with speed.
        flows = flows / flows[-1]
        drag = (rises[0] - rises[-1]) / (1 - flows[0] ** 2)
        at_shut_off = ca.pw_lin(clip(V / (n + 1e-9), flows[0], 1), flows, rises + drag * flows**2)
        rise = n**2 * at_shut_off - drag * V * ca.sqrt(V**2 + 1e-6)
        yield Eq(-dp, rise * rho / self.rated_density, name)
        yield Require(1.01 * n >= V, "its flow lies beyond the end of its curve", warn=True)
