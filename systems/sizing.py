"""Rough sizes of hardware for a nominal cycle, so that a plant suits whichever fluid it is given."""

import math
from typing import Any, NamedTuple

from hxnet import Fluid, FluidError, Model, given_value
from hxnet.components import DisplacementCompressor, Pipe

COPPER = {"wall_conductivity": 390, "wall_density": 8900, "wall_cp": 385}
_CRITICAL_MARGIN = 8.0  # K
_THINNEST = 15e3  # Pa
_SPEED, _VOLUMETRIC_EFFICIENCY = 50.0, 0.82  # of a compressor; 1/s


class Nominal(NamedTuple):
    """A cycle between two saturation temperatures, with its densities at both pressures."""

    m_flow: float
    p_low: float
    p_high: float
    rho_liquid: float
    rho_low: float
    rho_high: float

    def Kv(self) -> float:
        """Of a valve that passes the liquid from the high pressure to the low."""
        return 3600 * self.m_flow * math.sqrt(1e5 / ((self.p_high - self.p_low) * self.rho_liquid * 1000))

    def suction_Kv(self) -> float:
        """Of a valve in which the vapour loses a hundredth of the low pressure."""
        return 3600 * self.m_flow * math.sqrt(1e5 / (0.01 * self.p_low * self.rho_low * 1000))

    def compressor(self) -> DisplacementCompressor:
        displacement = self.m_flow / (_VOLUMETRIC_EFFICIENCY * self.rho_low * _SPEED)
        return DisplacementCompressor(displacement=displacement, speed=_SPEED, clearance=0.02, heat_loss=0.05)

    def charge(self, plant: Model, condenser: tuple[Any, float], evaporator: tuple[Any, float]) -> float:
        """Of a plant's three lines and two exchangers, each of these as its channel and the share that liquid fills."""
        mass = self.rho_liquid * plant.liquid_line.volume
        mass += self.rho_high * plant.discharge_line.volume + self.rho_low * plant.suction_line.volume
        for (channel, liquid), rho_vapour in ((condenser, self.rho_high), (evaporator, self.rho_low)):
            mass += channel.volume * (liquid * self.rho_liquid + (1 - liquid) * rho_vapour)
        return given_value(mass)

    def line(self, length: float, rho: float, velocity: float, cells: int, **modifiers: object) -> Pipe:
        """A copper line, in whole millimetres, in which fluid of this density has about this velocity."""
        diameter = max(round(1e3 * math.sqrt(4 * self.m_flow / (math.pi * rho * velocity))), 4) / 1e3
        return Pipe(length=length, diameter=diameter, cells=math.ceil(cells / 10), **COPPER, **modifiers)


def nominal(fluid: Fluid, T_low: float, T_high: float, duty: float, T_heated: float) -> Nominal:
    """`duty` turns the condensate into vapour at `T_heated`, which is one of the two temperatures."""
    if not fluid.has_dome or T_high > fluid.T_critical - _CRITICAL_MARGIN:
        raise FluidError(
            f"This plant needs a fluid that condenses at {T_high - 273.15:.0f} °C; {fluid.label} does not."
        )
    p_low, p_high = fluid.p_dew(T_low), fluid.p_bubble(T_high)
    if p_low < _THINNEST:
        raise FluidError(
            f"{fluid.label} has only {p_low / 1e5:.2g} bar at {T_low - 273.15:.0f} °C. This plant's exchangers "
            "cannot pass so thin a vapour; choose a more volatile fluid."
        )
    p_heated, p_condensing = (p_low, p_high) if T_heated == T_low else (p_high, p_low)
    m_flow = duty / (fluid.h_dew(p_heated) - fluid.h_bubble(p_condensing))
    return Nominal(m_flow, p_low, p_high, fluid.rho_bubble(p_condensing), fluid.rho_dew(p_low), fluid.rho_dew(p_high))
