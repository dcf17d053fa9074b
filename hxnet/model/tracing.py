"""The operators whose meaning depends on how the system is being assembled."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import casadi as ca

from hxnet.errors import SpecificationError
from hxnet.model.smooth import smooth_step
from hxnet.model.statements import Equations

SMALL_FLOW = 1e-7  # kg/s; below it the two flow directions are blended


@dataclass
class Trace:
    """What one pass over the models' equations assumes and collects.

    A `directed` pass takes every flow in its design direction, which gives the sparsest equations and the clearest
    diagnoses. Its answer is that of the full equations if all the `forward_flows` turn out not to be negative.
    """

    directed: bool
    forward_flows: list[ca.SX] = field(default_factory=list)
    restatements: dict[int, tuple[ca.SX, Callable[[Any], Equations]]] = field(default_factory=dict)


ACTIVE: ContextVar[Trace] = ContextVar("trace")


def active_trace() -> Trace:
    trace = ACTIVE.get(None)
    if trace is None:
        raise SpecificationError("der() and upwind() work only inside a model's equations method.")
    return trace


def der(value: Any) -> ca.SX:
    """The time derivative of a variable or an expression. In a steady state it is zero."""
    active_trace()
    return ca.SX.zeros(ca.SX(value).shape)


def upwind(m_flow: Any, forward: Any, backward: Any) -> Any:
    """`forward` where the mass flow is positive, `backward` where it is negative, and their mean at zero flow."""
    trace = active_trace()
    if trace.directed:
        trace.forward_flows.append(m_flow)
        return forward
    share = smooth_step(m_flow / SMALL_FLOW)
    return share * forward + (1 - share) * backward


def when_given(value: ca.SX, restate: Callable[[Any], Equations]) -> ca.SX:
    """Have an equation that sets `value` to a known number replaced by what `restate` yields for that number."""
    active_trace().restatements[value.element_hash()] = (value, restate)
    return value
