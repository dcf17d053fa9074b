"""A model's events in terms of the flat system's symbols."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import casadi as ca

from hxnet import units
from hxnet.assembly.binding import BoundSystem
from hxnet.assembly.flat import (
    CARRIED,
    CLOCK,
    CONDITIONS,
    DELAYED,
    LAG_SOURCE,
    Change,
    Flat,
    FlatEvent,
    Reported,
    Symbol,
)
from hxnet.errors import SpecificationError
from hxnet.model.element import join
from hxnet.model.events import At, Call, Event, Every, When
from hxnet.model.expression import Reference
from hxnet.model.statements import OutOfRange
from hxnet.numerics.symbolic import column

Symbolic = Callable[[Any], ca.SX]


def flat_event(path: str, event: Event, bound: BoundSystem, symbolic: Symbolic) -> FlatEvent:
    name = event.name

    def single(value: Any, what: str) -> ca.SX:
        found = symbolic(units.read(value, "s", f"the {what} of {name!r}") if isinstance(value, str) else value)
        if found.numel() != 1:
            raise SpecificationError(f"the {what} of {name!r} has {found.numel()} elements. Yield one event for each.")
        return ca.densify(found)

    changes = [_change(path, target, value, bound, symbolic) for target, value in event.changes]
    flat = FlatEvent(path, join(path, name), changes)
    if isinstance(event, When):
        if isinstance(event.condition, str):
            raise SpecificationError(f"the condition of {name!r} is text. Write a comparison, as in self.u > self.on.")
        return flat._replace(condition=single(event.condition, "condition"))
    if isinstance(event, At):
        return flat._replace(first=single(event.time, "time"))
    assert isinstance(event, Every)
    return flat._replace(first=single(event.start, "start"), period=single(event.period, "period"))


def would_happen(event: FlatEvent) -> OutOfRange:
    """The warning for a steady state in which the event's condition holds, and that the event would change."""
    differs = [
        ca.SX(1) if isinstance(value, Call) else ca.mmax(ca.fabs(target - value) > 1e-9 * ca.fabs(target))
        for target, value in event.changes
    ]
    matters = ca.logic_and(event.condition, ca.mmax(ca.vcat(differs)) if differs else 1)
    message = (
        f"the condition of the event {event.name!r} holds here, so the plant would not stay in this state. A steady "
        "state keeps discrete variables as they are given; hx.simulate lets them switch"
    )
    return OutOfRange(matters == 0, lambda: message, warn=True)


def add_timing(flat: Flat, clock: ca.SX) -> None:
    """The clock and the delayed values are known at any instant, like given values."""
    flat.clock = clock
    flat.givens.append(Symbol(CLOCK, CLOCK, CARRIED))
    flat.reported[CLOCK] = Reported(clock, CARRIED, False)
    arrays: dict[str, list[ca.SX]] = defaultdict(list)
    for path, lag in flat.lags:
        name = join(path, DELAYED)
        flat.givens.append(Symbol(f"{name}[{len(arrays[name])}]", name, CARRIED))
        arrays[name].append(lag.symbol)
        arrays[join(path, LAG_SOURCE)].append(lag.definition)
    flat.p = column([flat.p, clock, *(lag.symbol for _, lag in flat.lags)])
    for event in flat.events:
        if event.condition is not None:
            arrays[join(event.path, CONDITIONS)].append(event.condition)
    flat.reported |= {name: Reported(column(elements), CARRIED, True) for name, elements in arrays.items()}


def _change(path: str, target: Any, value: Any, bound: BoundSystem, symbolic: Symbolic) -> Change:
    if isinstance(target, str | Reference):
        name = join(path, target) if isinstance(target, str) else bound.network.name_of(target)
        value = bound.specification.target(name)[1].read(value, name) if isinstance(value, str) else value
        target = bound.value(name)
    target = symbolic(target)
    if isinstance(value, Call):
        return Change(target, Call(value.function, tuple(ca.densify(symbolic(each)) for each in value.arguments)))
    value = symbolic(value)
    if value.numel() not in (1, target.numel()):
        raise SpecificationError(f"an event gives {value.numel()} values to a quantity of {target.numel()}.")
    return Change(target, ca.densify(value + ca.SX.zeros(target.numel())))
