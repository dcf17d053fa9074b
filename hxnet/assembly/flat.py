"""A system as plain lists of symbols, equations and conditions."""

from dataclasses import dataclass, field
from typing import NamedTuple

import casadi as ca

from hxnet.model.declarations import Internal, Quantity
from hxnet.model.events import Call
from hxnet.model.network import Circuit
from hxnet.model.statements import Require
from hxnet.model.tracing import Lag, State
from hxnet.numerics.symbolic import column

GIVEN = "given value"  # the name of the equation for a fixed output or a binding
STORED = "stored quantity"  # the name of the equation that defines a state
# Hidden results, from which a run is continued: the time, and what each event's condition and each lag's source are.
CLOCK, CONDITIONS, LAG_SOURCE = "(time)", "(conditions)", "(to be delayed)"
DELAYED = "(delayed)"
CARRIED = Internal(unit=None)  # declares these, and the states
_SLACK = 1e-9  # round-off allowed in a condition, relative and absolute


class Symbol(NamedTuple):
    """One scalar, unknown or given. `array` is its name without an index."""

    name: str
    array: str
    quantity: Quantity
    circuit: Circuit | None = None
    at_port: bool = False
    design_sign: int = 0


class Label(NamedTuple):
    """The name of one scalar equation, and the path of the element that wrote it."""

    path: str
    name: str

    def __str__(self) -> str:
        return f"{self.path or 'the system'}: {self.name}"


class Condition(NamedTuple):
    """One element of a `Require`. A precondition knows the equation that it guards."""

    path: str
    require: Require
    position: int = 0
    guarded_row: int | None = None


class FlowDirection(Require):
    """The assumption that a flow runs as designed."""


class Change(NamedTuple):
    target: ca.SX
    value: ca.SX | Call


class FlatEvent(NamedTuple):
    """It has a `condition`; or a `first` time, and perhaps a `period`."""

    path: str
    name: str  # with the path
    changes: list[Change]
    condition: ca.SX | None = None
    first: ca.SX | None = None
    period: ca.SX | None = None


class Reported(NamedTuple):
    """A quantity as results show it."""

    value: ca.SX
    quantity: Quantity
    is_array: bool


@dataclass
class Flat:
    x: ca.SX
    unknowns: list[Symbol]
    p: ca.SX
    givens: list[Symbol]
    residuals: ca.SX = field(default_factory=ca.SX)
    labels: list[Label] = field(default_factory=list)
    holds: ca.SX = field(default_factory=ca.SX)
    conditions: list[Condition] = field(default_factory=list)
    typical_left: ca.SX = field(default_factory=ca.SX)
    typical_right: ca.SX = field(default_factory=ca.SX)
    reported: dict[str, Reported] = field(default_factory=dict)
    has_derivatives: bool = False
    states: list[State] = field(default_factory=list)  # they are the last givens, and their rates the last unknowns
    events: list[FlatEvent] = field(default_factory=list)
    clock: ca.SX | None = None  # it and then the lags are the givens just before the states
    lags: list[tuple[str, Lag]] = field(default_factory=list)  # with the paths of their owners
    linearised: ca.SX | None = None  # chooses the form of the cells' calls, if there are any
    realism: ca.SX | None = None  # from 0 in the sketch to 1 in the true equations, if they differ

    def substituted(self, expressions: list[ca.SX], x: ca.SX | None = None, linearised: bool = False) -> list[ca.SX]:
        """The expressions as they can be evaluated, with `x` for the unknowns."""
        pairs = [(self.x, x), (self.linearised, ca.SX(linearised)), (self.realism, ca.SX(1))]
        pairs = [(old, new) for old, new in pairs if old is not None and new is not None]
        return ca.substitute(expressions, *map(list, zip(*pairs, strict=True))) if pairs else expressions


def with_slack(holds: ca.SX) -> ca.SX:
    """Let round-off pass in each `<=` and `>=`."""
    elements = holds.nonzeros()
    positions = [position for position, element in enumerate(elements) if element.is_op(ca.OP_LE)]
    if positions:
        small, large = (column([elements[position].dep(side) for position in positions]) for side in (0, 1))
        holds[positions] = small - large <= _SLACK * (1 + ca.fabs(small) + ca.fabs(large))
    return holds
