from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from hxnet.components.exchangers.profile import Profile, Stream, Transfer, between_fluids
from hxnet.components.exchangers.uptake import Uptake
from hxnet.components.exchangers.wet_surface import Course, along_surface
from hxnet.components.lumped.condensation import Draining, WetAir
from hxnet.components.two_port import PassiveTwoPort, moderate_loss
from hxnet.errors import SpecificationError
from hxnet.model import Eq, Equations, FluidOrAirPort, Model, Option, Output, Parameter, Require, homotopy, upwind
from hxnet.model.air_variants import in_air
from hxnet.model.declarations import Internal, ShadowableValue
from hxnet.model.tracing import SMALL_FLOW, active_trace
from hxnet.units import TEMPERATURE_DIFFERENCE

_TOUCHING = 1e-6  # K; profiles that cross by less than this only touch
_TOUCHING_IN_TIME = 0.1  # K; with a given UA they cannot truly cross, but an integrator's error may say so
_NO_HEAT = 1e-5  # W
_NO_UA = 1e-7  # W/K; makes UA = 0 and Q = 0 an ordinary root


class Side(PassiveTwoPort):
    """One stream of a heat exchanger."""

    inlet: Any = FluidOrAirPort("in")
    outlet: Any = FluidOrAirPort("out")

    def equations(self) -> Equations:
        yield moderate_loss(self)

    @property
    def _is_still(self) -> Any:
        return abs(self.m_flow) < SMALL_FLOW

    @property
    def T_entering(self) -> Any:
        return upwind(self.m_flow, self.inlet.T, self.outlet.T)

    def _h_leaving(self, T: Any) -> Any:
        return self.fluid.h_pT(self.outlet.p, T)


@in_air("inlet")
class _AirSide(Side):
    def equations(self) -> Equations:
        exchanger: Any = self._parent
        yield exchanger._courses[self._name].air.water_balance("water balance")

    def _h_leaving(self, T: Any) -> Any:
        p = self.outlet.p
        return self.fluid.h_pT(p, T, ca.fmin(self.inlet.W, self.fluid.W_saturated(p, T)))


class HeatExchanger(Model):
    """Passes heat from `hot` to `cold`. Give one of `UA`, `Q`, `pinch` and the end differences, or an outlet state.

    The temperatures are followed through the exchanger, so phase changes, glide and a varying specific heat all
    count. U is the same everywhere, and each pressure falls in step with the heat passed.
    """

    hot = Side()
    cold = Side()
    UA = Parameter(unit="W/K", lower=0, doc="overall conductance")
    Q = Parameter(unit="W", doc="heat flow from hot to cold")
    pinch = Parameter(unit=TEMPERATURE_DIFFERENCE, doc="least temperature difference anywhere inside")
    arrangement = Option("counterflow", choices=("counterflow", "parallel"), doc="how the streams run")
    sections = Option(24, upper=500, doc="equal steps of heat flow; each phase boundary adds one")
    dT_needed = Internal(unit=TEMPERATURE_DIFFERENCE)  # the mean difference, Q / UA

    @ShadowableValue(unit=TEMPERATURE_DIFFERENCE)
    def dT_hot_end(self) -> Any:
        """temperature difference between the streams where the hot one enters"""
        hot, cold = self._streams
        return hot.first.T - cold.first.T

    @ShadowableValue(unit=TEMPERATURE_DIFFERENCE)
    def dT_cold_end(self) -> Any:
        """temperature difference between the streams where the hot one leaves"""
        hot, cold = self._streams
        return hot.last.T - cold.last.T

    @Output(unit="W")
    def Q_profile(self) -> Any:
        """heat passed between the hot inlet and each point of the profiles"""
        return self.Q * self._transfer.shares

    @Output(unit="K")
    def T_hot(self) -> Any:
        """profile of the hot stream"""
        return self._transfer.T_hot

    @Output(unit="K")
    def T_cold(self) -> Any:
        """profile of the cold stream"""
        return self._transfer.T_cold

    @cached_property
    def _streams(self) -> tuple[Stream, Stream]:
        hot, cold = self.hot, self.cold
        cold_ends = (cold.inlet, cold.outlet) if self.arrangement == "parallel" else (cold.outlet, cold.inlet)
        return Stream(hot.inlet, hot.outlet), Stream(*cold_ends)

    @cached_property
    def _transfer(self) -> Transfer:
        return between_fluids(*self._streams, self.sections, self._way, self._offset, self._mean_needed)

    @cached_property
    def _uptakes(self) -> tuple[Uptake, Uptake]:
        given_UA = self.UA if self.given("UA") else None
        return Uptake(self.hot, self.cold, given_UA), Uptake(self.cold, self.hot, given_UA)

    @property
    def _offset(self) -> Any:
        giving, taking = self._uptakes
        return giving.below_wall(-self.Q) - taking.below_wall(self.Q)

    @cached_property
    def _apart(self) -> Any:
        return self.hot.T_entering - self.cold.T_entering

    @property
    def _given_differences(self) -> list[str]:
        return ["pinch"] * self.given("pinch") + list(filter(self._given_built_in, ("dT_hot_end", "dT_cold_end")))

    @cached_property
    def _way(self) -> Any:
        """1 if heat goes from hot to cold, else -1. A still cycle's trace of heat shows only in its own change."""
        if self._given_differences:
            return 1
        apart = self._apart
        for side, sign in ((self.hot, -1), (self.cold, 1)):
            if side.inlet._cycle is not None:
                apart = ca.if_else(side._is_still, sign * (side.outlet.h - side.inlet.h), apart)
        return ca.if_else(apart >= 0, 1, -1)

    @property
    def _heat(self) -> Any:
        return self._way * self.Q + _NO_UA * abs(self._apart)

    @cached_property
    def _mean_needed(self) -> Any:
        """In time, a UA that is not given vanishes with the flow, and must not be divided by."""
        return self.dT_needed if active_trace().dynamic and not self.given("UA") else self._heat / (self.UA + _NO_UA)

    def equations(self) -> Equations:
        in_time, (giving, taking) = active_trace().dynamic, self._uptakes
        yield from giving.balance(self._gain("hot", -self.Q), "hot energy balance")
        yield from taking.balance(self._gain("cold", self.Q), "cold energy balance")
        way, apart, transfer, least = self._way, self._apart, self._transfer, self._transfer.least
        yield Eq(self.pinch, way * least, "pinch")
        if self._mean_needed is self.dT_needed:
            yield Eq((self.UA + _NO_UA) * self.dT_needed, self._heat, "mean difference")
        else:
            yield Eq(self.dT_needed, self._mean_needed, "mean difference")
        excess = homotopy(transfer.excess, self._sketched_mean() - self._mean_needed)
        # With its sign, the equation keeps its slope as the streams' temperatures pass each other in time.
        yield Eq(way * excess if in_time else excess, 0, "heat transfer")

        profile = {"share": transfer.shares, "hot": self.T_hot, "cold": self.T_cold}
        touching = _TOUCHING_IN_TIME if in_time and self.given("UA") else _TOUCHING
        yield Require(least >= -touching, _crossing, way=way, **profile)
        yield Require(ca.logic_or(way > 0, self.Q < _NO_HEAT), _crossing, way=1, **profile)
        yield Require(
            ca.logic_or(way < 0, self.Q > -_NO_HEAT),
            "heat would have to flow from the colder stream to the hotter one (Q = {Q:.4g} W). "
            "The streams enter only {apart:.1f} K apart; a pinch or an end difference must be less than that",
            Q=self.Q,
            apart=apart,
        )
        is_idle = ca.logic_or(self.hot._is_still, self.cold._is_still)
        message = "its hot side is the colder one, so Q is negative"
        yield Require(ca.logic_or(self.Q >= -_NO_HEAT, is_idle), message, warn=True)
        for name in self._given_differences:
            yield Require(getattr(self, name) > 0, f"a given {name} must be above 0 K", error=SpecificationError)
        if self.given("pinch") and not in_time:  # this explains a failed search; any root meets it
            for end, hot, cold in zip(("inlet", "outlet"), *self._streams, strict=True):
                yield Require(
                    self.pinch - _TOUCHING <= hot.T - cold.T,
                    f"at the hot {end} the streams would be {{apart:.1f}} K apart, which is less than the pinch",
                    apart=hot.T - cold.T,
                )

    def _gain(self, side: str, heat: Any) -> Any:
        """What the stream keeps of the heat into a side."""
        return heat

    def _sketched_mean(self) -> Any:
        """The arithmetic one, since the logarithmic one hardly responds once the streams touch."""
        mean, way, hot, cold = self._transfer.mean, self._way, self.hot, self.cold
        if (hot.inlet._cycle is None) == (cold.inlet._cycle is None):
            return mean
        # A still cycle is known to touch the other stream where it leaves.
        return ca.if_else((hot if hot.inlet._cycle else cold)._is_still, way * (hot.outlet.T - cold.outlet.T), mean)

    def typical(self) -> Equations:
        hot, cold = self.hot, self.cold
        if hot.inlet._turned or cold.inlet._turned:  # a condenser has become an evaporator
            hot, cold = cold, hot
        if hot.fluid.has_dome:
            yield Eq(hot.outlet.T_bubble, cold.inlet.T + 15)
        if cold.fluid.has_dome:
            yield Eq(cold.outlet.T_dew, hot.inlet.T - 20)
        # In enthalpies, since a temperature gives no direction inside the dome.
        yield Eq(hot.outlet.h, hot._h_leaving(cold.inlet.T + 10))
        yield Eq(cold.outlet.h, cold._h_leaving(hot.inlet.T - 10))
        yield Eq(cold.inlet.T, hot.outlet.T - 10)
        yield Eq(hot.inlet.T, cold.outlet.T + 20)


@in_air("hot.inlet")
@in_air("cold.inlet")
class _AirExchanger(HeatExchanger, Draining):
    """`UA` is that of the dry surface. Air may condense on either side, since `hot` may be the colder one."""

    air_share = Parameter(default=0.75, above=0, upper=1, nominal=0.75, doc="share of 1 / UA on the side of the air")

    @cached_property
    def _profile(self) -> Profile:
        return Profile(*self._streams, self.sections)

    @cached_property
    def _transfer(self) -> Transfer:
        profile, courses, way = self._profile, self._courses, self._way
        T_hot = courses["hot"].T if "hot" in courses else profile.T_hot
        T_cold = courses["cold"].T if "cold" in courses else profile.T_cold
        differences, signs = way * (T_hot - T_cold + self._offset), {"hot": way, "cold": -way}
        driving = differences + sum(signs[side] * course.latent_drive for side, course in courses.items())
        return profile.transfer(differences, driving, self._mean_needed)._replace(T_hot=T_hot, T_cold=T_cold)

    @cached_property
    def _courses(self) -> dict[str, Course]:
        profile, (hot, cold) = self._profile, self._streams
        courses = {}
        if self.hot.inlet.carries_air:
            courses["hot"] = along_surface(self.hot, hot, profile.shares, profile.T_cold, self.air_share)
        if self.cold.inlet.carries_air:
            share = 1 - self.air_share if courses else self.air_share
            courses["cold"] = along_surface(self.cold, cold, profile.shares, profile.T_hot, share)
        return courses

    @property
    def _wet_air(self) -> list[WetAir]:
        return [course.air for course in self._courses.values()]

    @property
    def _heat_from_air(self) -> Any:
        if len(self._courses) == 2:
            return abs(self.Q)
        return self.Q if "hot" in self._courses else -self.Q

    def _gain(self, side: str, heat: Any) -> Any:
        return heat - self._courses[side].air.drained_energy if side in self._courses else heat


@in_air("hot.inlet", "cold.inlet")
class _AirToAirExchanger(_AirExchanger):
    air_share = Parameter(default=0.5, above=0, upper=1, nominal=0.5, doc="share of 1 / UA on the hot side")


def _crossing(way: float, share: np.ndarray, hot: np.ndarray, cold: np.ndarray) -> str:
    worst = int(np.argmin(way * (hot - cold)))
    where = {0: "at the hot inlet", 1: "at the hot outlet"}.get(
        share[worst], f"at {share[worst]:.0%} of the duty from the hot inlet"
    )
    return (
        f"the temperatures cross by {abs(hot[worst] - cold[worst]):.1f} K {where}, where the hot side is at "
        f"{hot[worst] - 273.15:.1f} °C and the cold side at {cold[worst] - 273.15:.1f} °C. "
        "Ask for less heat or a smaller temperature change, or free a pressure or a flow"
    )
