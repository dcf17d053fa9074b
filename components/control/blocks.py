"""Blocks for signals. Each reads `u` and drives `y`."""

from typing import Any

import casadi as ca

from hxnet.errors import SpecificationError
from hxnet.model import Eq, Equations, Input, Model, Option, Parameter, Require, Variable, When, der, homotopy
from hxnet.model.clock import delayed, time
from hxnet.model.declarations import InternalDiscrete
from hxnet.model.smooth import clip
from hxnet.model.tracing import active_trace


class Sensor(Model):
    """A reading that follows a quantity with a first-order lag."""

    unit = Option(doc="SI unit of the quantity, so that values can be given and read with units")
    time_constant = Parameter(unit="s", above=0, doc="lag")

    def build(self) -> None:
        self.u: Any = Input(unit=self.unit, doc="the quantity measured")
        self.y: Any = Variable(unit=self.unit, doc="reading")

    def equations(self) -> Equations:
        yield Eq(self.time_constant * der(self.y), self.u - self.y, "lag")


class Delay(Model):
    """Passes on what its input was a fixed time ago. Before a run begins, the input is taken to have been constant."""

    unit = Option(doc="SI unit of the quantity, so that values can be given and read with units")
    duration = Parameter(unit="s", above=0, doc="dead time")

    def build(self) -> None:
        self.u: Any = Input(unit=self.unit, doc="the quantity now")
        self.y: Any = Variable(unit=self.unit, doc="the quantity as it was")

    def equations(self) -> Equations:
        yield Eq(self.y, delayed(self.u, self.duration), "delay")


class PIController(Model):
    """y = gain (e + integral of e / integral_time) with e = setpoint - u, within limits and without windup.

    While it is not `enabled`, its output stays where it was, or at `y_off`. It goes on from there without a bump.
    """

    unit = Option(doc="SI unit of the measurement and the set point")
    output_unit = Option(doc="SI unit of the output and its limits")
    gain = Parameter(unit=None, doc="output per error, in SI; negative if a higher output lowers the measurement")
    integral_time = Parameter(unit="s", above=0, doc="integral time")
    enabled = Parameter(default=1, lower=0, upper=1, doc="1 while it controls, and 0 while it is off")
    is_on = InternalDiscrete(default=1, when_steady="enabled")
    y_held = InternalDiscrete(unit=None)

    def build(self) -> None:
        self.u: Any = Input(unit=self.unit, doc="measurement")
        self.setpoint: Any = Parameter(unit=self.unit, doc="set point")
        self.y_min: Any = Parameter(unit=self.output_unit, default=0, doc="lower limit of the output")
        self.y_max: Any = Parameter(unit=self.output_unit, default=1e30, doc="upper limit of the output")
        self.y_off: Any = Parameter(unit=self.output_unit, default=0, optional=True, doc="output while it is off")
        self.y: Any = Variable(unit=self.output_unit, doc="output")
        self.integral: Any = Variable(unit=self.output_unit, at_rest=0, doc="integral part of the output")

    def equations(self) -> Equations:
        proportional = self.gain * (self.setpoint - self.u)
        unlimited = proportional + self.integral
        controlling = homotopy(clip(unlimited, self.y_min, self.y_max), unlimited)
        # In time an event does the switching, so that it can still read the output as it was.
        is_on = (self.is_on if active_trace().dynamic else self.enabled) >= 0.5
        idle = self.y_off if self.given("y_off") else self.y_held
        yield Eq(self.y, ca.if_else(is_on, controlling, idle), "control law")
        # Following the limited output integrates the error between the limits, and cannot wind up beyond them.
        yield Eq(self.integral_time * der(self.integral), self.y - self.integral, "integral")
        if active_trace().dynamic:
            last = ca.if_else(time() > 0, self.y, self.integral)  # before a run, the output has been the integral
            yield When(is_on > (self.enabled >= 0.5), {self.is_on: 0, self.y_held: last}, "off")
            yield When(is_on < (self.enabled >= 0.5), {self.is_on: 1, self.integral: self.y - proportional}, "on")
        yield Require(self.y_min < self.y_max, "y_min must be below y_max", error=SpecificationError)
