"""Fluid states straight from CoolProp's equations of state."""

from functools import cache, lru_cache
from typing import NamedTuple

import CoolProp.CoolProp as CP
from scipy.optimize import brentq


class Infeasible(ValueError):
    """The cycle cannot run like this. CoolProp's own refusals are ValueErrors too."""


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Infeasible(otherwise)


class State(NamedTuple):
    p: float
    h: float
    T: float
    s: float
    rho: float


class Fluid:
    """A pure or pseudo-pure fluid."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._eos = CP.AbstractState("HEOS", name)
        self.T_min, self.T_max, self.p_max = self._eos.Tmin(), self._eos.Tmax(), self._eos.pmax()
        self.T_critical, self.p_critical = self._critical_point()
        # Finite differences ask for the same states again and again.
        self.at_ph = lru_cache(4096)(self._at_ph)
        self.at_ps = lru_cache(256)(self._at_ps)
        self.dome = lru_cache(4096)(self._dome)

    def p_saturation(self, T: float, quality: float) -> float:
        self._eos.update(CP.QT_INPUTS, quality, T)
        return self._eos.p()

    def superheated(self, p: float, by: float) -> State:
        dew = self.dome(p)[1]
        return self.at_pT(p, dew.T + by) if by else dew

    def subcooled(self, p: float, by: float) -> State:
        bubble = self.dome(p)[0]
        return self.at_pT(p, bubble.T - by) if by else bubble

    def at_pT(self, p: float, T: float) -> State:
        if p >= self.p_critical:
            return self._flash(p, CP.PT_INPUTS, p, T)
        bubble, dew = self.dome(p)
        if bubble.T <= T <= dew.T:
            return self._two_phase(p, "T", T)
        return self._flash(p, CP.PT_INPUTS, p, T, CP.iphase_liquid if bubble.T > T else CP.iphase_gas)

    def _critical_point(self) -> tuple[float, float]:
        return self._eos.T_critical(), self._eos.p_critical()

    def _dome(self, p: float) -> tuple[State, State]:
        bubble, dew = (self._flash(p, CP.PQ_INPUTS, p, quality) for quality in (0, 1))
        require(bubble.rho > 1.01 * dew.rho and dew.T > bubble.T - 1e-6, f"CoolProp finds no dome at {p:.6g} Pa")
        return bubble, dew

    def _at_ph(self, p: float, h: float) -> State:
        return self._at(p, "h", h)._replace(h=h)

    def _at_ps(self, p: float, s: float) -> State:
        return self._at(p, "s", s)

    def _at(self, p: float, name: str, value: float) -> State:
        require(0 < p <= self.p_max, f"{p:.6g} Pa is out of the range of {self.name}")
        if p < self.p_critical:
            bubble, dew = self.dome(p)
            if getattr(bubble, name) <= value <= getattr(dew, name):
                return self._two_phase(p, name, value)
        state = self._single_phase(p, name, value)
        # A last linear step removes the flash's tolerance, which finite differences would magnify.
        dh = value - state.h if name == "h" else state.T * (value - state.s)
        return State(p, state.h + dh, state.T + dh / self._cp, state.s + dh / state.T, state.rho)

    def _single_phase(self, p: float, name: str, value: float) -> State:
        if name == "h":
            return self._flash(p, CP.HmassP_INPUTS, value, p)
        return self._flash(p, CP.PSmass_INPUTS, p, value)

    def _two_phase(self, p: float, name: str, value: float) -> State:
        bubble, dew = self.dome(p)
        span = getattr(dew, name) - getattr(bubble, name)
        require(span > 0, "the state is ambiguous")
        x = (value - getattr(bubble, name)) / span
        h, T, s = (liquid + x * (vapour - liquid) for liquid, vapour in zip(bubble[1:4], dew[1:4], strict=True))
        return State(p, h, T, s, 1 / ((1 - x) / bubble.rho + x / dew.rho))

    def _flash(self, p: float, pair: int, first: float, second: float, phase: int | None = None) -> State:
        eos = self._eos
        try:
            if phase is not None:
                eos.specify_phase(phase)
            eos.update(pair, first, second)
            if pair != CP.PQ_INPUTS:
                self._cp = eos.cpmass()
            return State(p, eos.hmass(), eos.T(), eos.smass(), eos.rhomass())
        finally:
            eos.unspecify_phase()


class Blend(Fluid):
    """A true mixture below its critical point. CoolProp's (p, h) flash is slow, so this iterates on T or quality."""

    def _critical_point(self) -> tuple[float, float]:
        return self._eos.T_reducing(), float("inf")

    def _single_phase(self, p: float, name: str, value: float) -> State:
        bubble, dew = self.dome(p)
        T, phase = (bubble.T, CP.iphase_liquid) if value < getattr(bubble, name) else (dew.T, CP.iphase_gas)
        for _ in range(30):
            state = self._flash(p, CP.PT_INPUTS, p, T, phase)
            step = (value - getattr(state, name)) / self._cp * (1 if name == "h" else T)
            if abs(step) < 1e-4:
                return state
            T += step
        raise Infeasible(f"no state of {self.name} has {name} = {value:.6g} at {p:.6g} Pa")

    def _two_phase(self, p: float, name: str, value: float) -> State:
        states = dict(enumerate(self.dome(p)))

        def misfit(quality: float) -> float:
            if quality not in states:
                states[quality] = self._flash(p, CP.PQ_INPUTS, p, quality)
            return getattr(states[quality], name) - value

        return states[brentq(misfit, 0, 1, xtol=1e-8)]


@cache
def fluid_named(name: str) -> Fluid:
    return Blend(name) if name.endswith(".mix") else Fluid(name)
