"""Records the quantities of components by their dotted names, and refuses components that cannot work."""

import math
from typing import NamedTuple

from campaign.exchanger import pinch_and_mean_difference, temperature_profile
from campaign.properties import Fluid, State, require

Quantities = dict[str, float]

QUALITY_SLACK = 1e-3  # a state meant to be saturated is so only to within the property error
CP_IN_DOME = 2000.0  # J/(kg K)


class Passage(NamedTuple):
    fluid: Fluid
    m_flow: float
    inlet: State
    outlet: State

    @property
    def gain(self) -> float:
        return self.m_flow * (self.outlet.h - self.inlet.h)


def compressed(fluid: Fluid, inlet: State, p: float, eta_s: float) -> State:
    return fluid.at_ph(p, inlet.h + (fluid.at_ps(p, inlet.s).h - inlet.h) / eta_s)


def expanded(fluid: Fluid, inlet: State, p: float, eta_s: float) -> State:
    return fluid.at_ph(p, inlet.h + (fluid.at_ps(p, inlet.s).h - inlet.h) * eta_s)


def quality(fluid: Fluid, state: State) -> float:
    bubble, dew = fluid.dome(state.p)
    return (state.h - bubble.h) / (dew.h - bubble.h)


class Ledger:
    def __init__(self, design: Quantities) -> None:
        self.design = design
        self.quantities: Quantities = {}

    def record(self, owner: str, **values: float) -> None:
        self.quantities.update({f"{owner}.{name}": value for name, value in values.items()})

    def port(self, name: str, fluid: Fluid, state: State) -> None:
        require(fluid.T_min <= state.T <= fluid.T_max, f"{name} is at {state.T:.1f} K, out of CoolProp's range")
        self.record(name, p=state.p, h=state.h, T=state.T)
        if state.p >= fluid.p_critical:
            return
        bubble, dew = fluid.dome(state.p)
        self.record(name, x=quality(fluid, state), T_dew=dew.T, T_bubble=bubble.T)
        # Negative beyond the saturation line, so that zero means saturated and not anywhere in the dome.
        self.record(
            name,
            superheat=state.T - dew.T if state.h > dew.h else (state.h - dew.h) / CP_IN_DOME,
            subcooling=bubble.T - state.T if state.h < bubble.h else (bubble.h - state.h) / CP_IN_DOME,
        )

    def source(self, name: str, passage: Passage) -> None:
        self.record(name, m_flow=passage.m_flow, p=passage.inlet.p, h=passage.inlet.h, T=passage.inlet.T)

    def heater(self, name: str, passage: Passage) -> None:
        self._duct(name, passage)
        self.record(name, Q=passage.gain)

    def valve(self, name: str, passage: Passage) -> None:
        self._two_port(name, passage)
        drop = passage.inlet.p - passage.outlet.p
        require(drop > 0, f"the pressure rises through {name}")
        self.record(name, Kv=3600 * passage.m_flow / math.sqrt(1000 * passage.inlet.rho * drop / 1e5))

    def compressor(self, name: str, passage: Passage) -> None:
        self._machine(name, passage, passage.outlet.p / passage.inlet.p)
        x = self.quantities.get(f"{name}.inlet.x", 1)
        require(x >= 1 - QUALITY_SLACK, f"{name} draws in wet vapour, of quality {x:.3f}")

    def pump(self, name: str, passage: Passage) -> None:
        self._machine(name, passage, passage.outlet.p / passage.inlet.p)
        require(self.quantities.get(f"{name}.inlet.x", 0) <= QUALITY_SLACK, f"{name} draws in vapour")

    def expander(self, name: str, passage: Passage) -> None:
        self._machine(name, passage, passage.inlet.p / passage.outlet.p)

    def exchanger(self, name: str, hot: Passage, cold: Passage) -> None:
        self._duct(f"{name}.hot", hot)
        self._duct(f"{name}.cold", cold)
        require(cold.gain > 0, f"heat flows backwards in {name}")
        pinch, mean_difference = pinch_and_mean_difference(
            temperature_profile(hot.fluid, hot.inlet, hot.outlet),
            temperature_profile(cold.fluid, cold.outlet, cold.inlet),
        )
        self.record(name, Q=cold.gain, pinch=pinch, UA=cold.gain / mean_difference)

    def _two_port(self, name: str, passage: Passage) -> None:
        require(passage.m_flow > 0, f"the flow through {name} is reversed")
        self.record(name, m_flow=passage.m_flow)
        self.port(f"{name}.inlet", passage.fluid, passage.inlet)
        self.port(f"{name}.outlet", passage.fluid, passage.outlet)

    def _duct(self, name: str, passage: Passage) -> None:
        self._two_port(name, passage)
        dp = self.design[f"{name}.dp"]
        require(dp > -1e-3 * passage.inlet.p, f"the pressure rises through {name}")
        self.record(name, dp=dp)

    def _machine(self, name: str, passage: Passage, pressure_ratio: float) -> None:
        self._two_port(name, passage)
        eta_s = self.design[f"{name}.eta_s"]
        require(pressure_ratio > 1, f"the pressure changes the wrong way in {name}")
        require(0 < eta_s <= 1, f"{name} has an efficiency of {eta_s:.3f}")
        self.record(name, P=passage.gain, eta_s=eta_s, pressure_ratio=pressure_ratio)
