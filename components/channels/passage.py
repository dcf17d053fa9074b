"""The balances of the finite-volume channel from which every pipe and exchanger is made."""

from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from hxnet.components.channels.law_choice import LawChoice
from hxnet.components.channels.traced_cells import TracedCells
from hxnet.constants import GRAVITY
from hxnet.model import Eq, Equations, Output, Require, Variable, der, homotopy
from hxnet.model.cellwise import Cellwise
from hxnet.model.declarations import Internal, Overridable, Shadowable
from hxnet.model.smooth import TRACE_OF_FLOW, smooth_abs, smooth_step
from hxnet.model.state import SaturationOutput, fluid_range
from hxnet.model.tracing import SMALL_FLOW, active_trace

_STILL = 0.5  # kg/(m² s); below this mass flux, friction is linear and neighbouring cells mix a little
_MOST_RECOVERED = 0.45  # of the friction across a face
_BLURRED = 10.0  # so the mean temperature takes both two-phase laws into account below 1 kW/m²
_LAG = 0.2  # s, with which the heat flux and mass flux in the boiling and void laws follow the actual ones
# For the sketch: W/(m² K); kg/(m² s); and m³/kg, a friction factor of 0.04 over twice the density of water.
_TYPICAL_HTC, _TYPICAL_G, _TYPICAL_FRICTION, _TYPICAL_CP = 2000.0, 200.0, 2e-5, 5e3


class Passage(LawChoice):
    """Fluid in cells of equal length, with a pressure in each cell and a flow through each face.

    A subclass says what lies behind the surface: it supplies `T_behind` and takes up `heat_flows`. It may also
    override the public methods of `Geometry`, and `default_laws`.
    """

    m_flow = Variable(unit="kg/s", doc="mass flow at the inlet")
    dp = Variable(unit="Pa", doc="inlet minus outlet pressure")
    p = Variable(unit="Pa", above=0, size="cells", doc="pressure")
    h = Variable(unit="J/kg", size="cells", doc="specific enthalpy of the fluid that leaves each cell")
    face_flow = Internal(unit="kg/s", size=lambda self: self.cells + 1)
    q_lagged = Internal(unit="W/m^2", size="cells", at_rest=0)
    G_lagged = Internal(unit="kg/(m^2 s)", nominal=100, at_rest=0)

    T_behind: Any

    @Output(unit="m", size="cells")
    def position(self) -> Any:
        """distance of each cell's centre from the inlet"""
        return self.path_length * ca.SX((np.arange(self.cells) + 0.5) / self.cells)

    @Output(unit="m")
    def rise(self) -> Any:
        """height of the outlet above the inlet"""
        return self.length * ca.sin(self.inclination)

    @Shadowable(above=0)
    def pressure_ratio(self) -> Any:
        """outlet over inlet pressure, in place of dp"""
        return self.outlet.p / self.inlet.p

    @Output(unit="K", size="cells")
    def T(self) -> Any:
        """temperature"""
        return self._traced["T"]

    @SaturationOutput(size="cells")
    def x(self) -> Any:
        """vapour quality by enthalpy"""
        return self._traced["x"] if self.fluid.has_dome else self.fluid.x(self.p, self.h)

    @SaturationOutput(size="cells")
    def void_fraction(self) -> Any:
        """share of the volume that vapour fills"""
        return self._traced.held.void_fraction

    @Overridable(unit="W/(m^2 K)", lower=0, size="cells")
    def htc(self) -> Any:
        """heat transfer coefficient; giving it replaces the correlations"""
        return self._htc_by_laws(blurred=1)

    @Output(unit="W/m^2", size="cells")
    def q(self) -> Any:
        """heat flux into the fluid"""
        return self.heat_flows / self._cell_surface

    @Output(unit="K", size="cells")
    def T_wall(self) -> Any:
        """temperature of the wetted surface"""
        return self.T_behind - self.heat_flows * self._cell_resistance

    @Output(unit="Pa/m", size="cells")
    def dpdz(self) -> Any:
        """frictional pressure gradient"""
        return (
            self._traced["gradient"] / self._G_cells * (self.face_flow[:-1] + self.face_flow[1:]) / (2 * self._section)
        )

    @Output(unit="kg/(m^2 s)")
    def G(self) -> Any:
        """mass flux at the inlet"""
        return self.face_flow[0] / self._section[0]

    @Output(unit="W")
    def Q(self) -> Any:
        """heat flow into the fluid"""
        return ca.sum1(self.heat_flows)

    @cached_property
    def heat_flows(self) -> Any:
        """The heat flow into each cell's fluid."""
        conductance = self._conductance(self.htc)
        # If the mean followed the steep rise from condensation to boiling, an adiabatic two-phase line would oscillate.
        calm = self._conductance(self._htc_by_laws(_BLURRED)) if self._follows_laws else conductance
        actual = conductance * (self.T_behind - self._mean_temperature(calm))
        # With far more than its flow can carry off, a cell's balance would hardly tell the flow.
        most = _TYPICAL_CP * (self._inflows + self._still_flow)
        return homotopy(actual, conductance * most / (conductance + most) * (self.T_behind - self.T))

    def equations(self) -> Equations:
        inlet, outlet, m, h = self.inlet, self.outlet, self.face_flow, self.h
        yield Eq([self.m_flow, inlet.m_flow, -outlet.m_flow], [m[0], m[0], m[-1]], "flow at the ports")
        yield Eq([inlet.h_outflow, outlet.h_outflow], [h[0], h[-1]], "enthalpy at the ports")
        yield Eq(self.dp, inlet.p - outlet.p, "pressure difference")
        yield Eq(-ca.diff(ca.vertcat(inlet.p, self.p, outlet.p)), self._pressure_losses(), "momentum balance")

        between = (self._forward[1:-1, 0] * h[:-1, 0]) - (self._backward[1:-1, 0] * h[1:, 0])
        entering = self._carrying[0] * inlet.h + TRACE_OF_FLOW * (inlet.h - h[0])
        leaving = self._carrying[-1] * outlet.h - TRACE_OF_FLOW * (outlet.h - h[-1])
        energy_gain = self.heat_flows - ca.diff(ca.vertcat(entering, between, leaving))
        yield from self.balances(self._cell_volume, m[:-1] - m[1:], energy_gain)

        # Lagging these two keeps the laws explicit. Each is left out where no law reads it.
        reads_q = ca.depends_on(ca.vertcat(self.htc, self._traced["gradient"]), self.q_lagged)
        reads_G = ca.depends_on(self._contents[0], self.G_lagged)
        yield _following(self.q_lagged, homotopy(self.q, 0), 1e6, "lagged heat flux", reads_q)
        yield _following(self.G_lagged, ca.sum1(self._G_cells) / self.cells, 1e3, "lagged mass flux", reads_G)

        yield from fluid_range(self.fluid, self.p, h)
        yield from self._traced.range_warnings(self._G_cells > 2 * _STILL)
        if self.fluid.has_dome and not self.two_phase:
            yield Require(self._stays_single(), "the fluid boils or condenses here, but two_phase is False")

    def typical(self) -> Equations:
        yield Eq(self.inlet.m_flow / self._section[0], _TYPICAL_G, "mass flux")
        yield Eq(self.outlet.p, 0.98 * self.inlet.p)

    def _stays_single(self) -> Any:
        """For each cell: outside the dome, and on the same side of it as the fluid that enters."""
        is_vapour = ca.vertcat(self.inlet.x, self.x, self.outlet.x) > 0.5
        forward, backward = self.face_flow[:-1] > SMALL_FLOW, self.face_flow[1:] < -SMALL_FLOW
        crosses = forward * (is_vapour[:-2] != is_vapour[1:-1]) + backward * (is_vapour[2:] != is_vapour[1:-1])
        near_critical = self.p >= 0.99 * self.fluid.p_critical
        outside = ca.logic_and(ca.fabs(self.x - 0.5) >= 0.5, ca.logic_or(crosses == 0, near_critical))
        return ca.logic_or(outside, self.p >= self.fluid.p_critical)

    @property
    def _follows_laws(self) -> bool:
        return not self.given("htc") and type(self).htc is Passage.htc

    def _htc_by_laws(self, blurred: float) -> Any:
        return homotopy(self._traced.htc(self._T_bulk, self._h_gained, blurred), _TYPICAL_HTC)

    @cached_property
    def _T_bulk(self) -> Any:
        return self._mean_temperature(self._still_flow * self._traced["cp"])

    def _conductance(self, htc: Any) -> Any:
        film = htc * self._cell_surface
        return film / (1 + film * self._cell_resistance)

    def _h_gained(self, htc: Any) -> Any:
        gain = self._carried_in("h") + self._conductance(htc) * (self.T_behind - self.T)
        return gain / (self._inflows + self._still_flow)

    def _mean_temperature(self, conductance: Any) -> Any:
        """Halfway to that upstream in a fast flow, and the cell's own in a slow one.

        This makes steady heat transfer second-order accurate without overshoots.
        """
        return self.T + self._carried_in("T") / ca.sqrt(
            4 * self._inflows**2 + (conductance / self._traced["cp"]) ** 2 + 1e-26
        )

    def _carried_in(self, name: str) -> Any:
        """The flows into each cell, each times the excess of a property where it comes from."""
        own = getattr(self, name)
        along = ca.vertcat(getattr(self.inlet, name), own, getattr(self.outlet, name))
        # A port's state flips with the flow, so a trickle through it must count for nothing, or it would be a jump.
        m, still = ca.vertcat(self._carrying[0], -self._carrying[-1]), self._still_flow
        entering = m * smooth_step(m / still - 1)
        forward, backward = (
            ca.vertcat(entering[0], self._forward[1:-1, 0]),
            ca.vertcat(self._backward[1:-1, 0], entering[1]),
        )
        return forward * (along[:-2] - own) + backward * (along[2:] - own)

    def _pressure_losses(self) -> Any:
        """Friction, gravity and acceleration across each face, without the inertia of the flow."""
        step, m, held = self.path_length / self.cells, self.face_flow, self._traced.held
        ends = Cellwise(self.p[[0, -1], 0], ca.vertcat(self.inlet.h, self.outlet.h))
        waiting = ends({"v": self._mixture(*ends.symbols).v_momentum})["v"]
        v = ca.vertcat(waiting[0], held.v_momentum, waiting[1])
        resistance = _over_faces(step * self._traced["gradient"] / (self._G_cells * self._section))
        weight = _over_faces(GRAVITY * self.rise / self.cells / held.v)
        section = self._section if self._section.is_scalar() else ca.vertcat(self._section[0], self._section)
        # The loss must rise with the flow, also at a condensation front, so deceleration recovers only so much.
        acceleration = ca.fmax(m * ca.diff(v) / section**2, -_MOST_RECOVERED * resistance)
        simple = _over_faces(step * _TYPICAL_FRICTION * self._G_cells / (self.diameter * self._section))
        return homotopy(resistance + acceleration, simple) * m + weight

    @property
    def _still_flow(self) -> Any:
        return _STILL * self.channels * self.area

    @cached_property
    def _inflows(self) -> Any:
        return self._forward[:-1] + self._backward[1:]

    @cached_property
    def _G_cells(self) -> Any:
        squares = self.face_flow**2
        return ca.sqrt((squares[:-1] + squares[1:]) / (2 * self._section**2) + _STILL**2)

    @cached_property
    def _carrying(self) -> Any:
        """The flows that carry enthalpy. Where the design direction is assumed and wrong, the states stay sensible."""
        if not active_trace().directed:
            return self.face_flow
        return -ca.fabs(self.face_flow) if self.inlet._turned else ca.fabs(self.face_flow)

    @cached_property
    def _forward(self) -> Any:
        """The flow through each face towards the outlet."""
        return (smooth_abs(self._carrying, self._still_flow) + self._carrying) / 2

    @cached_property
    def _backward(self) -> Any:
        return self._forward - self._carrying

    @cached_property
    def _traced(self) -> TracedCells:
        return TracedCells(self, reads_htc=self._follows_laws)

    @cached_property
    def _contents(self) -> tuple[Any, Any]:
        held = self._traced.held  # a law may follow the mass, and what is integrated must be made only once
        return vars(self).get("_contents") or self.contents(self._cell_volume, self.p, held)


def _over_faces(per_cell: Any) -> Any:
    """Half of each cell's amount to each of its faces."""
    return (ca.vertcat(0, per_cell) + ca.vertcat(per_cell, 0)) / 2


def _following(lagged: Any, actual: Any, nominal: float, name: str, needed: bool) -> Eq:
    return Eq(_LAG * der(lagged, nominal), actual - lagged, name) if needed else Eq(lagged, 0, name)
