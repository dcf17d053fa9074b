"""The temperatures of two streams along the heat that passes between them."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from hxnet.fluids import Fluid
from hxnet.fluids.opaque import WHOLE, opaque
from hxnet.model.cellwise import called, elementwise
from hxnet.model.smooth import clip

_SMALLEST_DIFFERENCE = 1e-10  # K
_NO_CHANGE = 1e-3  # J/kg
_ITERATIONS = 8


class Stream(NamedTuple):
    """A stream's ports at the two ends of the profile."""

    first: Any
    last: Any

    def states(self, shares: ca.SX) -> list[Any]:
        """The pressures and the enthalpies, and for air the humidity ratios, each along a straight line."""
        ends = ([getattr(port, name) for port in self] for name in ("p", *self.first.streams))
        return [first + shares * (last - first) for first, last in ends]

    def temperatures(self, shares: ca.SX) -> Any:
        return elementwise(self.first.fluid.T, *self.states(shares))

    def phase_boundaries(self) -> list[ca.SX]:
        """The shares of the duty at which the stream is saturated; they may lie outside 0 to 1."""
        fluid, shares = self.first.fluid, []
        for h_saturated in (fluid.h_bubble, fluid.h_dew) if fluid.has_dome else ():
            at_first, at_last = (port.h - h_saturated(port.p) for port in self)
            change = at_first - at_last
            shares.append(at_first / ca.if_else(ca.fabs(change) > _NO_CHANGE, change, _NO_CHANGE))
        return shares


class Transfer(NamedTuple):
    """The differences count in the direction of the heat. With the `excess` at 0, the UA suits the heat."""

    least: ca.SX
    mean: ca.SX  # arithmetic, of what drives the heat
    excess: ca.SX
    shares: ca.SX
    T_hot: ca.SX
    T_cold: ca.SX


class Profile:
    """Sections that end at equal steps of the duty and at every phase boundary, each with a point in its middle."""

    def __init__(self, hot: Stream, cold: Stream, sections: int) -> None:
        ends = ca.SX(np.linspace(0, 1, sections + 1))
        for boundary in hot.phase_boundaries() + cold.phase_boundaries():
            ends = ca.vertcat(0, clip(boundary, ends[:-1], ends[1:]), 1)  # inserts it in order
        self.shares = _interleave(ends, (ends[:-1] + ends[1:]) / 2)
        self.T_hot, self.T_cold = hot.temperatures(self.shares), cold.temperatures(self.shares)

    def transfer(self, differences: ca.SX, driving: ca.SX, mean_needed: ca.SX) -> Transfer:
        """`driving` is the heat flux over U at each point, and `mean_needed` is Q / UA."""
        least = self._least(differences)
        least_driving = least if driving is differences else self._least(driving)
        excess = least_driving - self._least_for_mean(driving - least_driving, mean_needed)
        return Transfer(least, self._mean(driving), excess, self.shares, self.T_hot, self.T_cold)

    def _mean(self, differences: ca.SX) -> ca.SX:
        """The arithmetic mean over the duty."""
        return ca.dot(ca.diff(self.shares), differences[:-1] + differences[1:]) / 2

    def _least(self, differences: ca.SX) -> ca.SX:
        """The least difference anywhere, from a parabola through each section."""
        start, middle, end = differences[::2][:-1], differences[1::2], differences[2::2]
        bend = 2 * (start + end - 2 * middle)
        slope = end - start - bend
        vertex = clip(-slope / (2 * ca.fmax(bend, 1e-9)), 0, 1)
        return ca.mmin(ca.fmin(start + vertex * (slope + vertex * bend), ca.fmin(start, end)))

    def _least_for_mean(self, shape: ca.SX, mean: ca.SX) -> ca.SX:
        """The least difference at which a profile of this shape has the given mean difference, Q / UA.

        Stated this way round, the law of heat transfer stays finite and nearly linear where temperatures touch or
        cross, and for any UA. `shape` is the differences less their least.
        """
        chord = (shape[::2][:-1] + shape[2::2]) / 2
        # Straight lines through these middles enclose the same area as the parabolas.
        shape = ca.fmax(_interleave(shape[::2], chord + 4 / 3 * (shape[1::2] - chord)), 0)
        widths, log_mean = ca.diff(self.shares), ca.log(ca.fmax(mean, _SMALLEST_DIFFERENCE))
        found = _inner_solver(shape.numel())(shape, widths, log_mean)
        log_least, slope = (ca.floor(value * WHOLE) / WHOLE for value in found)
        # One more Newton step, outside the solver, carries the derivatives of the implicit function.
        step = (_log_conductance(shape, widths, log_least) + log_mean) / slope
        log_least -= ca.if_else(log_least > np.log(2 * _SMALLEST_DIFFERENCE), step, 0)
        return ca.exp(ca.fmin(log_least, log_mean + 1)) + ca.fmin(mean - _SMALLEST_DIFFERENCE, 0)


def between_fluids(hot: Stream, cold: Stream, sections: int, way: Any, offset: Any, mean_needed: Any) -> Transfer:
    """The differences are `way` times those of the streams plus `offset`. Alike exchangers share one function."""
    states = [value for port in (*hot, *cold) for value in (port.p, port.h)]
    results = called(_Law(hot.first.fluid, cold.first.fluid, sections), [way, offset, mean_needed, *states], 3)
    return Transfer(*results[:3].nonzeros(), *ca.vertsplit_n(results[3:], 3))


class _State(NamedTuple):
    fluid: Fluid
    p: ca.SX
    h: ca.SX
    streams: tuple[str, ...] = ("h",)


@dataclass(frozen=True)
class _Law:
    hot: Fluid
    cold: Fluid
    sections: int

    def __call__(self, way: ca.SX, offset: ca.SX, mean_needed: ca.SX, *states: ca.SX) -> ca.SX:
        ends = list(map(_State, (self.hot, self.hot, self.cold, self.cold), states[::2], states[1::2]))
        profile = Profile(Stream(*ends[:2]), Stream(*ends[2:]), self.sections)
        differences = way * (profile.T_hot - profile.T_cold + offset)
        return ca.vertcat(*profile.transfer(differences, differences, mean_needed))


def _interleave(ends: ca.SX, middles: ca.SX) -> ca.SX:
    return ca.vertcat(ca.vec(ca.horzcat(ends[:-1], middles).T), ends[-1])


def _log_conductance(shape: ca.SX, widths: ca.SX, log_least: ca.SX) -> ca.SX:
    """ln(UA / Q), summed over the steps with the logarithmic mean difference of each."""
    differences = shape + ca.exp(log_least)
    before, after = differences[:-1], differences[1:]
    spread = (before - after) / (before + after)
    nearly_equal = ca.fabs(spread) < 1e-3
    exact = -ca.diff(ca.log(differences)) / ca.if_else(nearly_equal, 1, before - after)
    return ca.log(ca.dot(widths, ca.if_else(nearly_equal, (2 + spread**2 * 2 / 3) / (before + after), exact)))


@cache
def _inner_solver(points: int) -> ca.Function:
    shape, widths = ca.SX.sym("shape", points), ca.SX.sym("widths", points - 1)
    log_mean, log_least = ca.SX.sym("log_mean"), ca.SX.sym("log_least")
    misfit = _log_conductance(shape, widths, log_least) + log_mean
    slope = ca.fmin(ca.jtimes(misfit, log_least, 1), -1e-12)
    improved = clip(log_least - misfit / slope, np.log(_SMALLEST_DIFFERENCE), log_mean)
    step = ca.Function("step", [shape, widths, log_mean, log_least], [improved, slope], {"never_inline": True})
    outputs = (log_mean, None)
    for _ in range(_ITERATIONS):
        outputs = step(shape, widths, log_mean, outputs[0])
    options = opaque("least_difference", [points, points - 1, 1], [1, 1])
    return ca.Function("least_difference", [shape, widths, log_mean], outputs, options)
