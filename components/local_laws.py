"""Friction and heat transfer in each cell of a channel, continuous across all phases."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import casadi as ca

from hxnet.components.law_ranges import range_warning
from hxnet.correlations import Correlation, Duct, SinglePhaseFlow, TwoPhaseFlow
from hxnet.correlations.smoothing import blend
from hxnet.errors import FluidError
from hxnet.fluids import Fluid
from hxnet.model import Equations
from hxnet.model.smooth import clip, smooth_step

_QUALITY_BAND = 0.05  # inside each end of the dome, over which the two-phase laws give way
_FADE_FROM, _FADE_TO = 0.95, 0.99  # reduced pressures over which they do so
_SMALL_HEAT_FLUX = 100.0  # W/m²; within it, boiling and condensation are blended


class LocalLaws:
    """`laws` holds a correlation for each kind. `G` is a magnitude, and `q` is positive into the fluid."""

    def __init__(self, fluid: Fluid, duct: Duct, laws: dict[str, Correlation], p: Any, h: Any, G: Any, q: Any) -> None:
        self.fluid, self.duct, self.laws = fluid, duct, laws
        self.p, self.h, self.G, self.q = p, h, G, q
        self.is_two_phase = fluid.has_dome and "boiling" in laws
        self._used: list[tuple[Correlation, Any, Any]] = []

    @cached_property
    def gradient(self) -> Any:
        """The frictional pressure gradient."""
        flow, share = SinglePhaseFlow(self.duct, G=self.G, rho=self._rho, mu=self._mu), self._two_phase_share
        single = self._law("single_phase_friction", flow, 1 - share)
        return blend(single, self._law("friction", self._two_phase_flow, share), share) if self.is_two_phase else single

    def htc(
        self,
        T_bulk: Any,
        h_reached: Callable[[Any], Any],
        liquid: Any = None,
        two_phase: Any = None,
        vapour: Any = None,
    ) -> Any:
        """The coefficient, from fixed values where there are any and otherwise from the correlations.

        `h_reached` gives the enthalpy that the entering fluid would reach in each cell under some coefficient.
        """
        single = self._single_phase_htc if liquid is None else liquid + 0 * self.p
        if self.fluid.has_dome and (liquid is not None or vapour is not None):
            single = blend(single, self._single_phase_htc if vapour is None else vapour, smooth_step(4 * self._x - 2))
        if not self.is_two_phase:
            return single
        if two_phase is not None:
            # A cell must not owe its phase to the higher coefficient of that phase, or it would have two steady states.
            x = self.fluid.x(self.p, h_reached(single))
            in_dome = _inside(ca.fmin(x, self._x)) * _inside(1 - ca.fmax(x, self._x))
            return blend(single, two_phase, self._subcritical * in_dome)
        heated = smooth_step(self.q / _SMALL_HEAT_FLUX)
        counts = self._two_phase_share * (ca.fabs(self.q) > _SMALL_HEAT_FLUX)  # where a law is held to its range
        boiling = self._law("boiling", self._two_phase_flow, counts * heated)
        boiling = self._from_the_wall(boiling, single, self.fluid.T_bubble(self.p) - T_bulk, self._past_liquid)
        condensing = self._law("condensation", self._two_phase_flow, counts * (1 - heated))
        condensing = self._from_the_wall(condensing, single, T_bulk - self.fluid.T_dew(self.p), self._short_of_vapour)
        when_heated = blend(single, boiling, self._short_of_vapour)
        when_cooled = blend(single, condensing, self._past_liquid)
        return blend(single, blend(when_cooled, when_heated, heated), self._subcritical)

    def _from_the_wall(self, two_phase: Any, single: Any, short_of_saturation: Any, in_dome: Any) -> Any:
        """Boiling and condensation begin when the wall passes saturation, although the bulk has not.

        The two-phase law then acts on the wall's difference to saturation. Were it to set in only with the bulk, the
        wall would store heat, shed it at once and so make the cell oscillate.
        """
        q = ca.fabs(self.q) + 1.0
        held_back = ca.fmax(two_phase - single, 0) * ca.fmax(short_of_saturation, 0)
        return ca.fmax(two_phase * q / (q + held_back), single * (1 - in_dome))

    def range_warnings(self, flowing: Any) -> Equations:
        """A warning for each law that is used beyond a published limit, in a flowing cell where it counts."""
        for law, flow, share in self._used:
            yield from range_warning(law, flow, flowing * (share > 0.5))

    @cached_property
    def _x(self) -> Any:
        return self.fluid.x(self.p, self.h)

    @cached_property
    def _rho(self) -> Any:
        return self.fluid.rho(self.p, self.h)

    @cached_property
    def _mu(self) -> Any:
        return self.fluid.mu(self.p, self.h)

    @cached_property
    def _single_phase_htc(self) -> Any:
        k, cp = self.fluid.k(self.p, self.h), self.fluid.cp(self.p, self.h)
        flow = SinglePhaseFlow(self.duct, G=self.G, rho=self._rho, mu=self._mu, k=k, cp=cp)
        return self._law("convection", flow, 1 - self._two_phase_share)

    @cached_property
    def _two_phase_flow(self) -> TwoPhaseFlow:
        x = clip(self._x, _QUALITY_BAND, 1 - _QUALITY_BAND)
        return TwoPhaseFlow(self.fluid.saturation(self.p), self.duct, G=self.G, x=x, q=self.q)

    @cached_property
    def _past_liquid(self) -> Any:
        return _inside(self._x)

    @cached_property
    def _short_of_vapour(self) -> Any:
        return _inside(1 - self._x)

    @cached_property
    def _subcritical(self) -> Any:
        return smooth_step((_FADE_FROM + _FADE_TO - 2 * self.p / self.fluid.p_critical) / (_FADE_TO - _FADE_FROM))

    @cached_property
    def _two_phase_share(self) -> Any:
        return self._subcritical * self._past_liquid * self._short_of_vapour if self.is_two_phase else 0

    def _law(self, kind: str, flow: Any, share: Any) -> Any:
        self._used.append((self.laws[kind], flow, share))
        try:
            return self.laws[kind](flow)
        except FluidError as error:
            if isinstance(flow, SinglePhaseFlow):
                raise
            raise FluidError(f"{error} If it neither boils nor condenses here, pass two_phase=False.") from error


def _inside(distance: Any) -> Any:
    """From 0 at an edge of the dome to 1 at some distance in quality from it."""
    return smooth_step(2 * distance / _QUALITY_BAND - 1)
