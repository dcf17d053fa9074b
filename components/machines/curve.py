"""The data-sheet curve of a centrifugal pump or a fan."""

from typing import Any

import casadi as ca
import numpy as np

from hxnet import units
from hxnet.constants import GRAVITY
from hxnet.errors import SpecificationError
from hxnet.model import AirPort, Eq, Equations, Model, Option, Parameter, Require
from hxnet.model.smooth import clip
from hxnet.model.statements import IfCoupled

_MOST_OVERSPEED = 2.0
_STILL = 1e-3  # of the last flow on the curve; a stopped machine lets this much pass as the liquid cools


class _Heads(tuple[tuple[float, float], ...]):
    """A curve whose rises are metres of the fluid that is pumped."""


def _can_be(value: Any, unit: str) -> bool:
    try:
        units.read(value, unit, "curve rise")
    except SpecificationError:
        return False
    return True


def _read_curve(points: Any) -> tuple[tuple[float, float], ...]:
    if isinstance(points, _Heads):
        return points
    try:
        pairs = [(flow, rise) for flow, rise in points]
    except (TypeError, ValueError):
        raise SpecificationError("A curve is a list of pairs (volume flow, pressure rise or head).") from None
    in_heads = any(_can_be(rise, "m") and not _can_be(rise, "Pa") for _, rise in pairs)
    if in_heads and any(_can_be(rise, "Pa") and units.read(rise, "Pa", "curve rise") for _, rise in pairs):
        raise SpecificationError("A curve has both heads and pressure rises; a plain number is in Pa. Use one kind.")
    unit = "m" if in_heads else "Pa"
    curve = sorted((units.read(V, "m^3/s", "curve flow"), units.read(rise, unit, "curve rise")) for V, rise in pairs)
    flows, rises = np.array(curve).reshape(-1, 2).T
    if len(curve) < 3 or flows[0] < 0 or (np.diff(flows) == 0).any() or rises[-1] >= rises[0]:
        raise SpecificationError("A curve needs three or more different flows, none negative, and must fall.")
    return _Heads(curve) if in_heads else tuple(curve)


class Curved(Model):
    """Base of machines that follow a curve, scaled to other speeds and densities by the affinity laws."""

    curve = Option(
        parse=_read_curve, doc="pairs of volume flow and pressure rise, or a pump's head, at the rated speed"
    )
    speed = Parameter(unit="1/s", lower=0, nominal=25, doc="shaft speed")
    rated_speed = Parameter(unit="1/s", above=0, nominal=50, doc="speed at which the curve was measured")
    rated_density = Parameter(unit="kg/m^3", default=998.2, above=0, nominal=1e3, doc="density of that measurement")
    _may_be_shut_in = True

    def build(self) -> None:
        if self.curve is None:
            raise SpecificationError(f"A {type(self).__name__} needs curve=[(volume flow, pressure rise), ...].")
        if isinstance(self.curve, _Heads) and isinstance(self._parts.get("inlet"), AirPort):
            raise SpecificationError("A fan's curve takes pressure rises, such as '120 Pa' or '12 mmH2O', not heads.")
        self.speed = self.rated_speed

    def on_curve(self, volume_flow: Any, rho: Any, dp: Any, name: str) -> Equations:
        flows, rises = np.array(self.curve).T
        n, V = self.speed / self.rated_speed, volume_flow / flows[-1]
        # A parabola through the curve's ends covers standstill and backflow. Offsets from it fade with speed.
        flows = flows / flows[-1]
        drag = (rises[0] - rises[-1]) / (1 - flows[0] ** 2)
        at_shut_off = ca.pw_lin(clip(V / (n + 1e-9), flows[0], 1), flows, rises + drag * flows**2)
        rise = n**2 * at_shut_off - drag * V * ca.sqrt(V**2 + _STILL**2)
        yield Eq(-dp, self._as_pressure(rise, rho), name)
        yield Require(1.01 * n + _STILL >= V, "its flow lies beyond the end of its curve", warn=True)
        yield IfCoupled(n < _MOST_OVERSPEED, "it runs at {n:.3g} times its rated speed", warn=True, n=n)

    def typical(self) -> Equations:
        yield Eq(self.speed, self.rated_speed)

    def mid_curve(self, rho: Any) -> tuple[Any, Any]:
        """The mass flow and the pressure rise halfway along the curve."""
        flows, rises = np.array(self.curve).T
        n, flow = self.speed / self.rated_speed, (flows[0] + flows[-1]) / 2
        return rho * n * flow, self._as_pressure(n**2 * np.interp(flow, flows, rises), rho)

    def _as_pressure(self, rise: Any, rho: Any) -> Any:
        return rho * (rise * GRAVITY if isinstance(self.curve, _Heads) else rise / self.rated_density)
