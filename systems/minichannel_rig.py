"""The minichannel evaporator of Wajs et al. (2016) on its bench."""

from typing import Any

from hxnet import Eq, Equations, FluidError, Option, Output, Parameter, Require, upwind
from hxnet.components import Bath, MinichannelExchanger, TwoPort
from hxnet.correlations.log_mean import log_mean, overall_coefficient
from hxnet.systems.plant import Plant

# From the paper. The number of channels follows from its areas.
_CHANNELS, _WIDTH, _DEPTH, _LENGTH = 51, 1e-3, 0.7e-3, 0.04  # m
_AREA = 0.00896  # m², with the collectors

# The paper gives no wall. This is the stainless steel that its overall and film coefficients leave room for.
_WALL = 16 * (1 / 4200 - 1 / 12000 - 1 / 7500)  # m

# Assumed.
_WATER_PRESSURE = 3e5  # Pa
_UNDERCOOLING = 5.0  # K, of the cooler below the thermostat


class _Cooler(TwoPort):
    """Brings what flows forwards to `T`. Backflow, as when vapour collapses upstream, passes unchanged."""

    dp = 0
    T = Parameter(unit="K", doc="outlet temperature")

    @Output(unit="W")
    def Q(self) -> Any:
        """heat flow into the fluid"""
        return self.energy_gain

    def equations(self) -> Equations:
        yield Eq(self.outlet.h, upwind(self.m_flow, self.fluid.h_pT(self.outlet.p, self.T), self.inlet.h), "control")


class MinichannelRig(Plant):
    """Hot water boils ethanol in a minichannel plate exchanger (Wajs et al. 2016), set to their highest duty."""

    fluid = Option("Ethanol", doc="working fluid")
    cells = Option(20, upper=2000, doc="cells on each side of the evaporator")

    G = Parameter(unit="kg/(m^2 s)", default=47, lower=0, nominal=100, doc="mass flux of the working fluid")
    G_water = Parameter(unit="kg/(m^2 s)", default=1360, lower=0, nominal=1e3, doc="mass flux of the water")
    T_water = Parameter(unit="K", default="100.5 degC", doc="set point of the water heater")
    T_sat = Parameter(unit="K", default="79.6 degC", doc="saturation temperature at the evaporator's outlet")
    subcooling = Parameter(unit="delta_K", default=3, above=0, nominal=3, doc="of the thermostat below T_sat")

    def build(self) -> None:
        self.evaporator = evaporator = MinichannelExchanger(
            length=_LENGTH,
            channel_width=_WIDTH,
            channel_depth=_DEPTH,
            channels=_CHANNELS,
            collector_area=_AREA - _CHANNELS * 2 * (_WIDTH + _DEPTH) * _LENGTH,
            wall_thickness=_WALL,
            cells=self.cells,
            hot={"convection": "hausen_wajs", "two_phase": False},
            cold={"boiling": "mikielewicz"},
        )
        section = evaporator.plates * evaporator.channels * evaporator.channel_width * evaporator.channel_depth
        self.heater = Bath(T=self.T_water, m_flow=self.G_water * section, p=_WATER_PRESSURE)
        self.chain(self.heater, evaporator.hot, closed=True, fluid="Water")

        self.thermostat = Bath(T=self.T_sat - self.subcooling, m_flow=self.G * section, p=None)
        self.cooler = _Cooler(T=self.thermostat.T_tank - _UNDERCOOLING)
        fluid = self.working_fluid
        self.chain(self.thermostat, evaporator.cold, self.cooler, closed=True, fluid=fluid)

        self.Q = Output(evaporator.Q, doc="duty")
        self.q = Output(evaporator.heat_flux, doc="heat flux")
        self.htc = Output(evaporator.htc_cold, doc="mean film coefficient of the working fluid")
        self.htc_water = Output(evaporator.htc_hot, doc="mean film coefficient of the water")
        self.x_out = Output(evaporator.cold.outlet.x, doc="quality at the outlet")
        self.dp = Output(evaporator.cold.dp, doc="pressure drop of the working fluid")
        self.dp_water = Output(evaporator.hot.dp, doc="pressure drop of the water")

    @Output(unit="delta_K")
    def LMTD(self) -> Any:
        """logarithmic mean of the water's excess over T_sat"""
        water = self.evaporator.hot
        return log_mean(water.inlet.T - self.T_sat, water.outlet.T - self.T_sat)

    @Output(unit="W/(m^2 K)")
    def U(self) -> Any:
        """overall coefficient: heat flux over LMTD"""
        return overall_coefficient(self.q, self.LMTD)

    def equations(self) -> Equations:
        fluid = self.thermostat.fluid
        yield Eq(self.thermostat.p, fluid.p_bubble(self.T_sat), "saturation pressure")
        yield Require(
            self.T_sat < fluid.T_critical,
            f"T_sat must be below the critical temperature of {fluid.label}, {fluid.T_critical - 273.15:.1f} °C",
            error=FluidError,
        )
        Q = self.heater.Q
        yield Require(Q > -1e-3, "the electric heater would have to cool, by {Q:.4g} W", Q=-Q, warn=True)
