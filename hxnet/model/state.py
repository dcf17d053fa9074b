"""Properties of a fluid state, each with the form that its equation takes when the user gives it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import casadi as ca

from hxnet.errors import FluidError, SpecificationError
from hxnet.fluids import Fluid
from hxnet.fluids.broadcasting import apply
from hxnet.fluids.estimates import estimated_tension
from hxnet.fluids.ranges import phase_fault, saturation_fault
from hxnet.model.cellwise import Cellwise
from hxnet.model.declarations import Output
from hxnet.model.statements import Eq, Equations, OutOfRange, Precondition, Require
from hxnet.model.tracing import active_trace, homotopy, when_given
from hxnet.units import show

_SKETCHED_GLIDE = 4.0  # K
_AMBIGUOUS_WITHIN = 0.05  # K from the saturation temperature
_ON_THE_LINE = 0.05  # K, so that a stream that is given as just saturated has no warning
_TYPICAL_CP = 2000.0  # J/(kg K); sets a slope away from the answer, never the answer


class SaturationOutput(Output):
    """An output that is not a number at or above the critical pressure. Its owner has `p` and `fluid`."""

    def reported(self, owner: Any, value: Any) -> Any:
        if owner.fluid.is_gas:  # it has only a dew point
            return ca.if_else(value > 0, value, math.nan)
        return ca.if_else(owner.p < owner.fluid.p_critical, value, math.nan)


def temperature(fluid: Fluid, p: Any, h: Any) -> Any:
    T = fluid.T(p, h)
    if fluid.has_dome:  # in the sketch, a temperature gives a direction inside the dome too
        T = homotopy(T, T + _SKETCHED_GLIDE * (ca.fmin(ca.fmax(fluid.x(p, h), 0), 1) - 0.5))

    def restate(given: Any) -> Equations:
        yield Eq(T, given)
        if fluid.has_dome:
            T_bubble, T_dew = fluid.T_bubble(p), fluid.T_dew(p)
            off_the_line = ca.fmax(ca.fabs(given - T_bubble), ca.fabs(given - T_dew)) > _AMBIGUOUS_WITHIN
            yield Precondition(
                ca.logic_or(off_the_line, p >= fluid.p_critical),
                lambda p, T: (
                    f"the state is ambiguous: at {show(p, 'Pa')}, {show(T, 'K')} is the saturation temperature of "
                    f"{fluid.label}, so it may be liquid, vapour or a mix. Give x or h in place of T"
                ),
                error=SpecificationError,
                p=p,
                T=given,
            )

    return when_given(T, restate)


def quality(fluid: Fluid, p: Any, h: Any) -> Any:
    x = fluid.x(p, h)

    def restate(given: Any) -> Equations:
        yield Eq(h, fluid.h_px(p, given))
        yield _subcritical(fluid, p < fluid.p_critical)

    return when_given(x, restate)


def saturation_temperature(fluid: Fluid, p: Any, line: Callable[[Any], Any]) -> Any:
    """`line` is the fluid's `T_dew` or `T_bubble`."""
    T = line(p)

    def restate(given: Any) -> Equations:
        yield Eq(T, given)
        if fluid.is_gas:
            return
        lowest, highest = line(fluid.p_min), line(min(fluid.p_critical, fluid.p_max))
        message = partial(saturation_fault, fluid._medium, lowest=lowest, highest=highest, name=fluid.label)
        yield Require(given >= lowest, message, error=FluidError, T=given)
        if fluid.p_critical <= fluid.p_max:
            yield _subcritical(fluid, given < highest)

    return when_given(T, restate)


def distance_from_saturation(fluid: Fluid, p: Any, by_temperature: Any, by_enthalpy: Any) -> Any:
    """Superheat or subcooling. It is zero all through the dome, so when given it is continued there by enthalpy."""
    continued = ca.if_else(by_enthalpy > 0, by_temperature, by_enthalpy / _TYPICAL_CP)

    def restate(given: Any) -> Equations:
        yield Eq(continued, given)
        yield Require(
            given >= 0, "a given superheat or subcooling cannot be negative; give x or T", error=SpecificationError
        )
        yield _subcritical(fluid, p < fluid.p_critical)

    return when_given(homotopy(by_temperature, continued), restate)


def fluid_range(fluid: Fluid, p: Any, h: Any) -> Equations:
    """The checks of the states inside a component: that they are tabulated, and truly in the tabulated phase."""
    yield from tabulated(fluid, p, h)
    yield from phase_warning(fluid, p, h)
    yield from _tension_warning(fluid, p, h)


def tabulated(fluid: Fluid, p: Any, h: Any) -> Equations:
    """The checks that a state lies where the fluid's properties are known."""
    # The pressure is checked by itself, so that the error names only what decides it.
    message = "the pressure would be {p:.4g} bar. The flow asked for loses more pressure than there is"
    yield Require(p > 0, message, p=p / 1e5)
    for inside in (p >= fluid.p_min, p <= fluid.p_max):
        yield Require(inside, lambda p: fluid.out_of_range(p, 0.0), error=FluidError, p=p)
    h_min, h_max = _in_each_cell(lambda p: (fluid.h_min(p), fluid.h_max(p)), p)
    for inside in (h >= h_min, h <= h_max):
        yield Require(inside, fluid.out_of_range, error=FluidError, p=p, h=h)


def extrapolation_warning(fluid: Fluid, T: Any) -> Equations:
    if fluid._T_stated < fluid.T_max:
        message = f"above {show(fluid._T_stated, 'K')}, CoolProp's equation of state for {fluid.label} is extrapolated"
        yield Require(fluid._T_stated >= T, message, warn=True)


def phase_warning(fluid: Fluid, p: Any, h: Any) -> Equations:
    """A warning where a liquid would boil, or a gas would condense, and the tables do not follow it."""
    medium = fluid._medium
    line, cut_off = medium.phase_line, getattr(medium, "cut_off", None)
    if line is None or (fluid.has_dome and cut_off is None):
        return
    T, T_line = _in_each_cell(lambda p, h: (fluid.unchecked.T(p, h), apply(line.T, p)), p, h)
    holds = (T - T_line if fluid.is_gas or fluid.has_dome else T_line - T) > -_ON_THE_LINE
    if cut_off is not None:
        holds = ca.logic_or(holds, ca.logic_or(p < cut_off[0], h < cut_off[1]))
    yield OutOfRange(holds, partial(phase_fault, medium, name=fluid.label), warn=True, p=p, T=T, line=T_line)


def _tension_warning(fluid: Fluid, p: Any, h: Any) -> Equations:
    """Channels read the surface tension of whatever has a dome. Of natural gas or air, warn only where it counts."""
    message = estimated_tension(fluid.label)
    if getattr(fluid._medium, "is_usually_gas", False) and message in active_trace().estimates:
        active_trace().estimates.remove(message)
        (x,) = _in_each_cell(lambda p, h: (fluid.x(p, h),), p, h)
        yield OutOfRange(ca.logic_or(x > 1, p >= fluid.p_critical), message, warn=True)


def _in_each_cell(formulas: Callable[..., tuple[Any, ...]], *arguments: Any) -> tuple[Any, ...]:
    """The formulas' values. Vectors get one call for each element, which keeps the graph small."""
    if not all(isinstance(each, ca.SX) and not each.is_scalar() for each in arguments):
        return formulas(*arguments)
    cells = Cellwise(*arguments)
    return tuple(cells(dict(enumerate(formulas(*cells.symbols))), in_equations=False).values())


def _subcritical(fluid: Fluid, holds: Any) -> Require:
    return Require(
        holds,
        f"{fluid.label} would be beyond its critical point, {show(fluid.p_critical, 'Pa')} and "
        f"{show(fluid.T_critical, 'K')}, where it has no dew point, bubble point or quality. Give p and T instead",
        error=FluidError,
    )
