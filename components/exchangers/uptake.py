"""How one stream of an exchanger that stores nothing takes up heat, down to standstill.

A still stream whose circuit stores nothing is the limit of a slow one: a trace of it flows, and leaves at the other's
temperature. So a *cycle*, a closed circuit that stores nothing, still has its pressures set by its exchangers. A still
stream keeps its temperature instead if it faces a cycle, or if its circuit stores fluid and so breathes both ways.
"""

from typing import Any

import casadi as ca

from hxnet.components.two_port import TwoPort
from hxnet.constants import AMBIENT_T
from hxnet.model import Eq, Equations, Require
from hxnet.model.smooth import smooth_step
from hxnet.model.tracing import SMALL_FLOW, active_trace

_CP = 4e3  # J/(kg K); it only sets the scale of flows that are next to nothing
_LEAK = 1e-7  # W/K, from the wall to a still stream
_TRACE_LEAK = 1e-3  # W/K; enough for a trace of flow to reach the wall's temperature
_SLOPE = 1e-8  # K per J/kg
_TO_AMBIENT = 1e-6  # W/K
# A stream trickles below both this flow, in kg/s, and that at which it has so many transfer units.
_TRICKLE, _MOST_TRANSFER_UNITS = 2e-3, 100
_IDLE = 0.5  # K of mean difference


class Uptake:
    """Of the stream `own`. `UA` is None unless it is given."""

    def __init__(self, own: TwoPort, other: TwoPort, UA: Any) -> None:
        self._own, self._other, self._UA = own, other, 0.0 if UA is None else UA
        trace, cycle = active_trace(), other.inlet._cycle
        self._is_forward = own.inlet._storeless or (trace.directed and not trace.dynamic)
        self._faces_cycle = cycle is not None and own.inlet._cycle is None
        self._is_upper_stage = cycle not in (None, own.inlet._cycle) and own._name == "cold" and not self._faces_cycle
        self._drives_cycle = self._faces_cycle and trace.dynamic

    def balance(self, heat: Any, name: str) -> Equations:
        own = self._own
        rise = own.outlet.h - own.inlet.h
        if self._drives_cycle:
            yield from self._against_cycle(heat, name)
        elif not self._is_forward:
            yield Eq(ca.fmax(abs(own.m_flow), SMALL_FLOW) * rise, ca.sign(own.m_flow) * _moving(own) * heat, name)
        elif self._faces_cycle:  # the cycle's trace of heat must not change a stream that is still too
            yield Eq(own.energy_gain + (1 - _moving(self._other)) * SMALL_FLOW * rise, heat, name)
        elif self._is_upper_stage:  # between two still cycles, nothing else would settle the temperature
            still = (1 - _moving(own)) * (1 - _moving(self._other))
            yield Eq(own.energy_gain, heat + still * _TO_AMBIENT * (AMBIENT_T - own.outlet.T), name)
        else:
            yield Eq(own.energy_gain, heat, name)

    def below_wall(self, heat: Any) -> Any:
        """By how many K the stream stays below the temperature at which it takes up the heat; 0 unless it is still."""
        own = self._own
        if own.inlet._cycle is not None:  # inside the dome, its temperature alone would leave its state open
            return (1 - _moving(own)) * _SLOPE * (own.outlet.h - own.inlet.h)
        if self._drives_cycle or (self._is_forward and not active_trace().dynamic):
            return 0
        # A resistance stops what the stream could not carry off, but not the trace of heat of a still cycle.
        moving, passes_trace = _moving(own), 1 - _moving(self._other) if self._faces_cycle else 0
        leak = _TRACE_LEAK if self._is_forward else _LEAK
        return heat * (1 - moving) / (leak + (moving + passes_trace) * _CP * SMALL_FLOW)

    def _against_cycle(self, heat: Any, name: str) -> Equations:
        """A pump that slows down with the cycle may stop just before it. What its trickle cannot carry is dropped."""
        own, UA, cycle_flow = self._own, self._UA, abs(self._other.m_flow)
        trickle = ca.fmin(UA / (_MOST_TRANSFER_UNITS * _CP), _TRICKLE) + SMALL_FLOW
        yield Eq(own.outlet.h - own.inlet.h, heat * own.m_flow / ca.fmax(own.m_flow**2, trickle**2), name)
        is_idle = ca.logic_or(cycle_flow < SMALL_FLOW, ca.logic_and(cycle_flow < _TRICKLE, abs(heat) < _IDLE * UA))
        yield Require(
            ca.logic_or(abs(own.m_flow) >= trickle, is_idle),
            f"nothing flows through its {own._name} side, while the cycle on its other side runs. A HeatExchanger "
            "stores nothing, so the cycle must stop with that flow. Use a TubeInTube or a PlateExchanger to see what "
            "happens if it does not",
        )


def _moving(stream: TwoPort) -> Any:
    """0 where the two directions of flow are blended, and 1 from twice that flow."""
    return smooth_step(2 * abs(stream.m_flow) / SMALL_FLOW - 3)
