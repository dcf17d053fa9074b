"""Blocks whose output `y` changes only at events."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import casadi as ca

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.model import Discrete, Equations, Every, Input, Model, Option, Parameter, Require, When, time
from hxnet.model.declarations import Function, InternalDiscrete
from hxnet.model.events import Call

_LONG_AGO = -1e30  # s


class OnOff(Model):
    """A switch with hysteresis: y is 1 once u has passed `on`, and 0 once it has passed `off`.

    For heating `on` is below `off`, and for cooling above it. A run begins with y = 0, unless y is given.
    """

    unit = Option(doc="SI unit of the measurement and of both thresholds")
    min_on = Parameter(unit="s", default=0, lower=0, doc="least time for which it stays on")
    min_off = Parameter(unit="s", default=0, lower=0, doc="least time for which it stays off")
    y = Discrete(default=0, lower=0, upper=1, doc="1 while it is on, and 0 while it is off")
    switched_at = InternalDiscrete(unit="s", default=_LONG_AGO)

    def build(self) -> None:
        self.u: Any = Input(unit=self.unit, doc="measurement")
        self.on: Any = Parameter(unit=self.unit, doc="threshold at which it switches on")
        self.off: Any = Parameter(unit=self.unit, doc="threshold at which it switches off")

    def equations(self) -> Equations:
        towards_on, since = ca.sign(self.on - self.off), time() - self.switched_at
        may_start = ca.logic_and(self.y < 1, since >= self.min_off)
        may_stop = ca.logic_and(self.y > 0, since >= self.min_on)
        starts, stops = towards_on * (self.u - self.on) >= 0, towards_on * (self.u - self.off) <= 0
        yield When(ca.logic_and(may_start, starts), {self.y: 1, self.switched_at: time()}, "on")
        yield When(ca.logic_and(may_stop, stops), {self.y: 0, self.switched_at: time()}, "off")
        yield Require(self.on != self.off, "on and off are equal, so it would chatter", error=SpecificationError)


def _function(value: Any) -> Callable[..., Any]:
    if not callable(value):
        raise SpecificationError(f"A SampledController takes a function of the time and u, not {value!r}.")
    return value


class SampledController(Model):
    """Calls `function(t, u)` once in each period, and holds what it returns as y. Both are in SI.

    The function is plain Python, and may keep a state of its own. `u` may be a list of quantities, which the function
    gets as an array. With several `outputs` it returns as many numbers. A steady state keeps the given y.
    """

    function = Function(parse=_function, doc="the control law: it takes the time and u, and returns y")
    unit = Option(doc="SI unit of the measurement")
    output_unit = Option(doc="SI unit of the output")
    inputs = Option(1, doc="number of measurements; a list for u sets it")
    outputs = Option(1, doc="number of values that the function returns")
    period = Parameter(unit="s", above=0, doc="time between two calls")

    def __init__(self, function: Callable[..., Any] | None = None, **modifiers: Any) -> None:
        if isinstance(modifiers.get("u"), list | tuple) and len(listed := modifiers.pop("u")) > 0:
            each = {f"u[{index}]": value for index, value in enumerate(listed)} if len(listed) > 1 else {"u": listed[0]}
            modifiers = {"inputs": len(listed)} | modifiers | each
        super().__init__(function=_function(function), **modifiers)

    def build(self) -> None:
        self.u: Any = Input(unit=self.unit, size=self.inputs if self.inputs > 1 else None, doc="measurement")
        self.y: Any = Discrete(unit=self.output_unit, size=self.outputs if self.outputs > 1 else None, doc="output")

    def equations(self) -> Equations:
        yield Every(self.period, {"y": Call(self.function, (time(), self.u))}, "sample")


def _points(points: Iterable[tuple[Any, Any]]) -> Sequence[tuple[float, Any]]:
    try:
        pairs = [(moment, value) for moment, value in points]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise SpecificationError(f"A Schedule takes a list of pairs (time, value), not {points!r}.")
    times = [float(units.read(moment, "s", "A time of a Schedule")) for moment, _ in pairs]
    if times[0] < 0 or times != sorted(set(times)):
        raise SpecificationError(f"A Schedule's times must rise, from 0 s or later, but are {times} s.")
    return tuple(zip(times, (value for _, value in pairs), strict=True))


class Schedule(Model):
    """A timer that repeats: y takes each point's value at its time, and keeps it until the next.

    Before the first time it has the last value. A steady state has that of the time 0.
    """

    points = Option(parse=_points, doc="pairs of time and value, within one period")
    unit = Option(doc="SI unit of the values")
    period = Parameter(unit="s", above=0, doc="time after which it begins again")

    def __init__(self, points: Iterable[tuple[Any, Any]] = (), **modifiers: Any) -> None:
        super().__init__(points=points, **modifiers)

    def build(self) -> None:
        self._values = [units.read(value, self.unit, f"The Schedule's value at {at:g} s") for at, value in self.points]
        self.y: Any = Discrete(
            unit=self.unit, default=self._values[-1 if self.points[0][0] else 0], doc="present value"
        )

    def equations(self) -> Equations:
        for (start, _), value in zip(self.points, self._values, strict=True):
            yield Every(self.period, {self.y: value}, "step", start=start)
        # A run may go on from one with another schedule.
        near = 1e-9 * (self.period + time())
        before, after = self._value_at(time() - near), self._value_at(time() + near)
        yield When(ca.logic_and(self.y != before, self.y != after), {self.y: after}, "step")
        last = self.points[-1][0]
        yield Require(
            last < self.period, f"its last time, {last:g} s, is not within its period", error=SpecificationError
        )

    def _value_at(self, moment: Any) -> Any:
        within, found = ca.fmod(moment + self.period, self.period), self._values[-1]
        for (start, _), value in zip(self.points, self._values, strict=True):
            found = ca.if_else(within >= start, value, found)
        return found
