"""Hand calculations, with CoolProp alone, that turn duties and flows into hardware."""

import math
from dataclasses import dataclass
from typing import Any

from CoolProp.CoolProp import PropsSI

from generated.dice import Dice
from hxnet.components import CentrifugalPump, LouveredCoil, Pipe, PlateExchanger, TubeInTube

WATER, GLYCOL, OIL = "Water", "INCOMP::MEG-35%", "INCOMP::T66"
AIR_CP, AIR_DENSITY = 1010.0, 1.2
_COIL_PORT_AREA, _COIL_TUBE_PITCH = 12e-6, 0.0097  # of one tube with the default sizes


@dataclass(frozen=True)
class State:
    fluid: str
    p: float
    h: float
    T: float
    rho: float

    def after_machine(self, p: float, eta_s: float) -> "State":
        entropy = PropsSI("S", "P", self.p, "H", self.h, self.fluid)
        ideal = PropsSI("H", "P", p, "S", entropy, self.fluid) - self.h
        return state(self.fluid, P=p, H=self.h + (ideal / eta_s if ideal > 0 else ideal * eta_s))


def state(fluid: str, **two_properties: float) -> State:
    inputs = [item for pair in two_properties.items() for item in pair]
    return State(fluid, *(PropsSI(output, *inputs, fluid) for output in "PHTD"))


def specific_heat(fluid: str, T: float, p: float = 2e6) -> float:
    return PropsSI("C", "T", T, "P", p, fluid)


@dataclass(frozen=True)
class Stream:
    """What an exchanger's side has to carry."""

    m_flow: float
    mass_flux: float  # a customary one in a tube
    two_phase: bool = False

    @property
    def flow_area(self) -> float:
        return self.m_flow / self.mass_flux


def liquid_stream(fluid: str, T: float, duty: float, change: float) -> Stream:
    return Stream(duty / (specific_heat(fluid, T) * change), 1000)


def two_phase_stream(m_flow: float, vapour: State) -> Stream:
    return Stream(m_flow, min(300, 12 * vapour.rho), two_phase=True)


@dataclass(frozen=True)
class Cycle:
    """A vapour-compression cycle at its design point."""

    suction: State
    discharge: State
    liquid: State
    m_flow: float

    @property
    def cooling(self) -> float:
        return self.m_flow * (self.suction.h - self.liquid.h)

    @property
    def heating(self) -> float:
        return self.m_flow * (self.discharge.h - self.liquid.h)

    @property
    def Kv(self) -> float:
        return valve_Kv(self.m_flow, self.liquid.rho, self.liquid.p - self.suction.p)

    def displacement(self, speed: float) -> float:
        return self.m_flow / (0.85 * self.suction.rho * speed)


def vapour_compression(fluid: str, T_evaporating: float, T_condensing: float, cooling: float) -> Cycle:
    low, high = state(fluid, T=T_evaporating, Q=1).p, state(fluid, T=T_condensing, Q=0).p
    suction, liquid = state(fluid, P=low, T=T_evaporating + 6), state(fluid, P=high, T=T_condensing - 3)
    return Cycle(suction, suction.after_machine(high, 0.7), liquid, cooling / (suction.h - liquid.h))


def valve_Kv(m_flow: float, rho: float, dp: float) -> float:
    return 3600 * m_flow / math.sqrt(1000 * rho * dp / 1e5)


def valve_flow(Kv: float, rho: float, dp: float) -> float:
    return Kv / valve_Kv(1, rho, dp)


def stodola_constant(m_flow: float, inlet: State, p_out: float) -> float:
    return m_flow / math.sqrt(inlet.rho * inlet.p * (1 - (p_out / inlet.p) ** 2))


def log_mean(one: float, other: float) -> float:
    return one if math.isclose(one, other) else (one - other) / math.log(one / other)


def bore(area: float) -> float:
    return math.sqrt(4 * area / math.pi)


@dataclass(frozen=True)
class Sized:
    """A part, with what the rest of the calculation needs to know of it."""

    part: Any
    volume: float  # of the working fluid's side
    size: str  # the parameter by which a user would size it


def pipe(dice: Dice, volume_flow: float, velocity: float, length: float, **options: Any) -> Sized:
    area, length = volume_flow / velocity * dice.scatter(), length * dice.scatter()
    part = Pipe(length=length, diameter=bore(area), cells=dice.pick((1, 2, 3)), **options)
    return Sized(part, area * length, "diameter")


def plate_exchanger(dice: Dice, area: float, hot: Stream, cold: Stream) -> Sized:
    length = 0.33 * area**0.22
    width = length / dice.between(2.8, 4.5)
    plates = max(5, round(area * dice.scatter() / (1.17 * length * width)) + 2)
    part = PlateExchanger(length=length, width=width, plates=plates, **_channel_options(dice, hot, cold))
    return Sized(part, (plates - 1) / 2 * 0.002 * length * width, dice.pick(("plates", "plates", "length")))


def tube_in_tube(dice: Dice, area: float, hot: Stream, cold: Stream, inside: str) -> Sized:
    inner, outer = (hot, cold) if inside == "hot" else (cold, hot)
    diameter = bore(inner.flow_area * dice.narrow_scatter())
    shell = max(math.hypot(diameter + 0.002, bore(outer.flow_area)), diameter + 0.005)
    length = area * dice.scatter() / (math.pi * diameter)
    options = _channel_options(dice, hot, cold)
    part = TubeInTube(length=length, diameter=diameter, shell_diameter=shell, inside=inside, **options)
    return Sized(part, math.pi / 4 * diameter**2 * length, "length")


def exchanger(dice: Dice, kind: str, area: float, hot: Stream, cold: Stream, inside: str) -> Sized:
    return plate_exchanger(dice, area, hot, cold) if kind == "plate" else tube_in_tube(dice, area, hot, cold, inside)


def louvered_coil(dice: Dice, air_flow: float, stream: Stream) -> Sized:
    slabs, passes, segments = dice.pick(((2, 1, 2), (2, 1, 3), (2, 2, 2), (3, 1, 2), (1, 2, 3), (1, 3, 2)))
    face_area = air_flow / (AIR_DENSITY * 0.9 * slabs) * dice.scatter()
    tubes = passes * max(2, round(1.5 * stream.flow_area / _COIL_PORT_AREA))
    length = face_area / (tubes * _COIL_TUBE_PITCH)
    layout = {"slabs": slabs, "passes": passes, "segments": segments}
    part = LouveredCoil(length=length, tubes=tubes, two_phase=stream.two_phase, **layout)
    return Sized(part, slabs * tubes * length * _COIL_PORT_AREA, "length")


@dataclass(frozen=True)
class SizedPump:
    part: CentrifugalPump
    shut_off: float  # Pa, with water
    run_out: float  # m³/s, at which the rise is gone


def centrifugal_pump(dice: Dice, volume_flow: float, rise: float) -> SizedPump:
    """A parabola through about the duty point, run somewhat off its rated speed."""
    shut_off, run_out = 1.33 * rise * dice.narrow_scatter(), 2 * volume_flow * dice.narrow_scatter()
    curve = [(share * run_out, (1 - share**2) * shut_off) for share in (0, 0.3, 0.6, 0.9)]
    ratio = dice.between(0.8, 1.1)
    part = CentrifugalPump(curve=curve, rated_speed=48, speed=48 * ratio, eta_s=dice.between(0.5, 0.75))
    return SizedPump(part, shut_off * ratio**2, run_out * ratio)


def _channel_options(dice: Dice, hot: Stream, cold: Stream) -> dict[str, Any]:
    sides = {"hot": {"two_phase": hot.two_phase}, "cold": {"two_phase": cold.two_phase}}
    return {"cells": dice.pick((3, 4, 4, 5, 6, 8)), **sides}
