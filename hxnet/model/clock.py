"""The time, and values of the past, as equations read them."""

from typing import Any

import casadi as ca

from hxnet.model.expression import Operation
from hxnet.model.tracing import ACTIVE, Lag, active_trace


class _Time(Operation):
    @property
    def unit(self) -> str:
        return "s"

    def __repr__(self) -> str:
        return "hx.time()"


def time() -> Any:
    """Seconds on the plant's clock. It is 0 in a steady state, and goes on in a run that continues another."""
    trace = ACTIVE.get(None)
    if trace is None:
        return _Time(time)
    if not trace.dynamic:
        return ca.SX(0)
    if trace.clock is None:
        trace.clock = ca.SX.sym("time")
    return trace.clock


def delayed(value: Any, duration: Any) -> Any:
    """What a single value was `duration` earlier. Before a run begins, it is taken to have been constant."""
    trace = active_trace()
    if not trace.dynamic:
        return value
    trace.lags.append(Lag(ca.SX.sym("delayed"), ca.SX(value), ca.SX(duration)))
    return trace.lags[-1].symbol
