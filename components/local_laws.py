"""Friction and heat transfer in each cell of a channel, continuous across all phases."""

import math
from functools import cached_property, partial
from typing import Any

import casadi as ca
import numpy as np

from hxnet.correlations import Correlation, Duct, SinglePhaseFlow, TwoPhaseFlow
from hxnet.fluids import Fluid
from hxnet.model import Equations, Require
from hxnet.model.smooth import smooth_step

_QUALITY_BAND = 0.05  # inside each end of the dome, over which the single-phase laws give way
_FADE_FROM, _FADE_TO = 0.95, 0.99  # reduced pressures over which the two-phase laws give way
_SMALL_HEAT_FLUX = 100.0  # W/m²; within it, boiling and condensation are blended


class LocalLaws:
    """`laws` holds a correlation for each kind. `G` is the mass flux's magnitude, and `q` is positive into the fluid."""

    def __init__(self, fluid: Fluid, duct: Duct, laws: dict[str, Correlation], p: Any, h: Any, G: Any, q: Any) -> None:
        self.fluid, self.duct, self.laws = fluid, duct, laws
        self.p, self.h, self.G, self.q = p, h, G, q
        self.is_two_phase = fluid.has_dome and "boiling" in laws
        self._used: list[tuple[Correlation, Any, Any]] = []

    @cached_property
    def liquid_to_two_phase(self) -> Any:
        return smooth_step(2 * self._x / _QUALITY_BAND - 1)

    @cached_property
    def two_phase_to_vapour(self) -> Any:
        return smooth_step(2 * (self._x - 1) / _QUALITY_BAND + 1)

    @cached_property
    def gradient(self) -> Any:
        """The frictional pressure gradient."""
        flow = SinglePhaseFlow(self.duct, G=self.G, rho=self._rho, mu=self._mu)
        gradient = self._part("single_phase_friction", flow, 1 - self._two_phase_share)
        if self.is_two_phase:
            gradient += self._part("friction", self._two_phase_flow, self._two_phase_share)
        return gradient

    @cached_property
    def single_phase_htc(self) -> Any:
        k, cp = self.fluid.k(self.p, self.h), self.fluid.cp(self.p, self.h)
        flow = SinglePhaseFlow(self.duct, G=self.G, rho=self._rho, mu=self._mu, k=k, cp=cp)
        return self._law("convection", flow, 1 - self._two_phase_share)

    @cached_property
    def two_phase_htc(self) -> Any:
        flow, heated = self._two_phase_flow, smooth_step(self.q / _SMALL_HEAT_FLUX)
        # Where hardly any heat passes, no law is held to its range.
        counts = self._two_phase_share * (ca.fabs(self.q) > _SMALL_HEAT_FLUX)
        boiling = self._law("boiling", flow, counts * heated)
        return heated * boiling + (1 - heated) * self._law("condensation", flow, counts * (1 - heated))

    def htc(self, liquid: Any = None, two_phase: Any = None, vapour: Any = None) -> Any:
        """The coefficient, from fixed values where there are any and otherwise from the correlations."""
        liquid = self.single_phase_htc if liquid is None else liquid
        if not self.fluid.has_dome:
            return liquid + 0 * self.p
        vapour = self.single_phase_htc if vapour is None else vapour
        single = liquid + (vapour - liquid) * smooth_step(4 * self._x - 2)
        if not self.is_two_phase:
            return single
        return single + self._two_phase_share * ((self.two_phase_htc if two_phase is None else two_phase) - single)

    def range_warnings(self) -> Equations:
        """A warning for each published limit that a law breaks in a cell where it counts."""
        for law, flow, share in self._used:
            for quantity, value, lower, upper in law.limits(flow):
                outside = (share > 0.5) * ca.logic_or(value < lower, value > upper)
                message = partial(_out_of_range, law, quantity, lower, upper)
                values = ca.SX(value) + 0 * self.p
                yield Require(ca.mmax(outside) < 0.5, message, warn=True, outside=outside + 0 * self.p, values=values)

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
    def _two_phase_flow(self) -> TwoPhaseFlow:
        return TwoPhaseFlow(self.fluid.saturation(self.p), self.duct, G=self.G, x=self._x, q=self.q)

    @cached_property
    def _two_phase_share(self) -> Any:
        if not self.is_two_phase:
            return 0
        subcritical = smooth_step(
            (_FADE_FROM + _FADE_TO - 2 * self.p / self.fluid.p_critical) / (_FADE_TO - _FADE_FROM)
        )
        return subcritical * self.liquid_to_two_phase * (1 - self.two_phase_to_vapour)

    def _law(self, kind: str, flow: Any, share: Any) -> Any:
        self._used.append((self.laws[kind], flow, share))
        return self.laws[kind](flow)

    def _part(self, kind: str, flow: Any, share: Any) -> Any:
        return share * self._law(kind, flow, share)


def _out_of_range(law: Correlation, quantity: str, lower: float, upper: float, outside: Any, values: Any) -> str:
    cells = np.flatnonzero(outside)
    seen = np.atleast_1d(values)[cells]
    span = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (seen.min(), seen.max())))
    allowed = f"up to {upper:.3g}" if lower <= 0 else f"from {lower:.3g}" + (f" to {upper:.3g}" * (upper < math.inf))
    where = f"cell {cells[0]}" if len(cells) == 1 else f"{len(cells)} cells from {cells[0]} to {cells[-1]}"
    return f"{law.name} ({law.kind}) is used outside its range in {where}: {quantity} is {span}, published {allowed}"
