"""Humid air as a mixture of ideal gases, with Buck's (1981, 1996) saturation pressures."""

from typing import Any

import numpy as np

from hxnet.errors import FluidError
from hxnet.fluids.arithmetic import Value, arithmetic_for
from hxnet.fluids.broadcasting import apply, is_symbolic
from hxnet.fluids.tracing import traced

FREEZING = 273.15  # K; enthalpies count from dry air and liquid water at this temperature
CP_AIR, CP_VAPOUR, CP_WATER, _CP_ICE = 1006.0, 1860.0, 4186.0, 2100.0
_EVAPORATION, _FUSION = 2501e3, 333.4e3
H_FROST = -_FUSION  # J/kg, at any temperature
_R_AIR, _MASS_RATIO = 287.042, 0.621945  # the latter is water's molar mass over air's
_OVER_WATER, _OVER_ICE = (611.21, 18.678, 234.5, 257.14), (611.15, 23.036, 333.7, 279.82)
_COLDEST, _HOTTEST = 120.0, 520.0  # K; formulas stop changing beyond these, which only a solver's iterates reach
_WETTEST = 1.0  # kg/kg


class HumidAir:
    """Air and water vapour, in SI units. `W` is the humidity ratio; `h`, `s`, `cp` and `v` are per kg of dry air.

    Each method takes floats, numpy arrays or `casadi.SX`. Numbers outside the range raise `FluidError`. Below 0 °C,
    saturation is over ice.
    """

    name = label = "humid air"
    has_dome = has_glide = False
    p_min, p_max, T_min, T_max = 2e4, 5e5, 203.15, 423.15

    def __init__(self) -> None:
        self.unchecked: HumidAir = _Unchecked()

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, HumidAir)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return "HumidAir()"

    def __reduce__(self) -> tuple[Any, ...]:
        return HumidAir, ()

    def h_pT(self, p: Value, T: Value, W: Value = 0.0) -> Value:
        """Enthalpy at a temperature."""
        self._check(p, T, W)
        return CP_AIR * (T - FREEZING) + W * _h_vapour(T)

    def W_saturated(self, p: Value, T: Value) -> Value:
        """The humidity ratio whose dew point is T."""
        return self.W_from_RH(p, T, 1.0)

    def W_from_RH(self, p: Value, T: Value, RH: Value) -> Value:
        """The humidity ratio at a relative humidity from 0 to 1."""
        if not is_symbolic(RH) and not np.all(np.abs(np.asarray(RH) - 0.5) <= 0.5):
            raise FluidError(f"A relative humidity runs from 0 to 1, so it cannot be {RH}.")
        vapour = RH * _saturation_pressure(p, T)
        W = _MASS_RATIO * vapour / arithmetic_for(vapour).maximum(p - vapour, 1e-3 * _pressure(p))
        self._check(p, T, W)
        return W

    def W_from_wet_bulb(self, p: Value, T: Value, T_wet_bulb: Value) -> Value:
        """The humidity ratio at a thermodynamic wet-bulb temperature."""
        water = _h_condensed(T_wet_bulb, T_wet_bulb < FREEZING)
        evaporated = self.W_saturated(p, T_wet_bulb) * (_h_vapour(T_wet_bulb) - water)
        W = (evaporated - CP_AIR * (T - T_wet_bulb)) / (_h_vapour(T) - water)
        self._check(p, T, W)
        return W

    def T(self, p: Value, h: Value, W: Value = 0.0) -> Value:
        """Temperature."""
        T = FREEZING + (h - W * _EVAPORATION) / (CP_AIR + CP_VAPOUR * _humidity(W))
        self._check(p, T, W)
        return T

    def cp(self, p: Value, h: Value, W: Value = 0.0) -> Value:
        """Isobaric heat capacity."""
        return CP_AIR + CP_VAPOUR * _humidity(W) + 0 * self.T(p, h, W)

    def v(self, p: Value, h: Value, W: Value = 0.0) -> Value:
        """The volume that holds 1 kg of dry air."""
        return _R_AIR * _temperature(self.T(p, h, W)) * (1 + _humidity(W) / _MASS_RATIO) / _pressure(p)

    def rho(self, p: Value, h: Value, W: Value = 0.0) -> Value:
        """Density of air and vapour together."""
        return (1 + _humidity(W)) / self.v(p, h, W)

    def s(self, p: Value, h: Value, W: Value = 0.0) -> Value:
        """Entropy, from dry air at 1 atm and liquid water, both at 0 °C."""
        m, vapour = arithmetic_for(p, h, W), _vapour_pressure(p, W)
        warming = m.log(_temperature(self.T(p, h, W)) / FREEZING)
        of_air = CP_AIR * warming - _R_AIR * m.log((_pressure(p) - vapour) / 101325)
        expansion = _R_AIR / _MASS_RATIO * m.log((vapour + 1e-30) / _OVER_WATER[0])
        return of_air + W * (_EVAPORATION / FREEZING + CP_VAPOUR * warming - expansion)

    def mu(self, p: Value, h: Value, W: Value = 0.0) -> Value:
        """Dynamic viscosity: Sutherland's law for the air, less a little for the vapour."""
        return _sutherland(self.T(p, h, W), 1.722e-5, 117.0) * (1 - 0.35 * _vapour_pressure(p, W) / _pressure(p))

    def k(self, p: Value, h: Value, W: Value = 0.0) -> Value:
        """Thermal conductivity, likewise."""
        return _sutherland(self.T(p, h, W), 0.02436, 160.0) * (1 - 0.12 * _vapour_pressure(p, W) / _pressure(p))

    def RH(self, p: Value, h: Value, W: Value) -> Value:
        """Relative humidity, from 0 to 1."""
        return _vapour_pressure(p, W) / _saturation_pressure(p, self.T(p, h, W))

    def T_dew(self, p: Value, h: Value, W: Value) -> Value:
        """Dew point; below 0 °C the frost point. For air without any water it stops near -120 °C."""
        m = arithmetic_for(p, h, W)
        vapour = m.maximum(_vapour_pressure(p, W) / _enhancement(p), 1e-5)
        return m.maximum(_buck_inverse(vapour, *_OVER_WATER), _buck_inverse(vapour, *_OVER_ICE)) + 0 * self.T(p, h, W)

    def T_wet_bulb(self, p: Value, h: Value, W: Value) -> Value:
        """Thermodynamic wet-bulb temperature."""
        return apply(self.unchecked._wet_bulb, p, self.T(p, h, W), W)

    def h_min(self, p: Value) -> Value:
        """The lowest valid enthalpy."""
        return CP_AIR * (self.T_min - FREEZING) + 0 * p

    def h_max(self, p: Value) -> Value:
        """The highest enthalpy of dry air."""
        return CP_AIR * (self.T_max - FREEZING) + 0 * p

    def inside(self, p: Value, T: Value, W: Value) -> Value:
        """1 where the state is within the range, and 0 where it is not."""
        pressure, temperature = (p >= self.p_min) * (p <= self.p_max), (self.T_min <= T) * (self.T_max >= T)
        return pressure * temperature * (W >= -1e-9) * (W <= _WETTEST)

    def fault(self, p: float, T: float, W: float) -> str:
        """A clause that says which limit a state breaks."""
        if not self.p_min <= p <= self.p_max:
            return f"{p / 1e5:.4g} bar is outside the range of humid air, {self.p_min / 1e5} to {self.p_max / 1e5} bar"
        if not self.T_min <= T <= self.T_max:
            coldest, hottest = self.T_min - FREEZING, self.T_max - FREEZING
            return f"{T - FREEZING:.4g} °C is outside the range of humid air, {coldest:.0f} to {hottest:.0f} °C"
        return f"the humidity ratio would be {W:.4g}, outside the range of humid air, 0 to {_WETTEST:g} kg/kg"

    def _check(self, p: Value, T: Value, W: Value) -> None:
        if not is_symbolic(p, T, W) and not np.all(inside := self.inside(p, T, W)):
            first = (float(each.flat[np.argmin(inside)]) for each in np.broadcast_arrays(p, T, W))
            clause = self.fault(*first)
            raise FluidError(f"{clause[0].upper()}{clause[1:]}.")

    @traced
    def _wet_bulb(self, p: Value, T: Value, W: Value) -> Value:
        m = arithmetic_for(p, T, W)

        def excess(bulb: Value, frozen: bool) -> Value:
            """Saturation pressure less that of the vapour which cooling the air to the bulb would evaporate."""
            water = _h_condensed(bulb, frozen)
            reached = (CP_AIR * (T - bulb) + W * (_h_vapour(T) - water)) / (_h_vapour(bulb) - water)
            return _saturation_pressure(p, bulb) - p * reached / (_MASS_RATIO + m.maximum(reached, 0.0))

        def root(frozen: bool) -> Value:
            bulb = m.minimum(_temperature(T), FREEZING if frozen else 373.15)
            for _ in range(4 if frozen else 8):  # Newton's iteration on a convex curve, from its steep side
                value = excess(bulb, frozen)
                bulb = _temperature(bulb - 1e-4 * value / m.maximum(value - excess(bulb - 1e-4, frozen), 1e-12))
            return bulb

        liquid = root(frozen=False)
        return m.where(liquid >= FREEZING, liquid, root(frozen=True))


class _Unchecked(HumidAir):
    def __init__(self) -> None:
        self.unchecked = self

    def _check(self, p: Value, T: Value, W: Value) -> None:
        pass


def latent_heat(T: Value) -> Value:
    """Of water that condenses at T."""
    return _h_vapour(T) - h_water(T)


def heat_of_frosting(T: Value) -> Value:
    """Of vapour that turns into frost at T."""
    return _h_vapour(T) - H_FROST


def h_water(T: Value) -> Value:
    """The enthalpy of liquid water, on the scale of humid air's."""
    return CP_WATER * (T - FREEZING)


def _h_vapour(T: Value) -> Value:
    return _EVAPORATION + CP_VAPOUR * (T - FREEZING)


def _h_condensed(T: Value, frozen: Value) -> Value:
    return h_water(T) + frozen * ((_CP_ICE - CP_WATER) * (T - FREEZING) - _FUSION)


def _saturation_pressure(p: Value, T: Value) -> Value:
    m, t = arithmetic_for(T), _temperature(T) - FREEZING
    water, ice = (a * m.exp((b - t / c) * t / (d + t)) for a, b, c, d in (_OVER_WATER, _OVER_ICE))
    return _enhancement(p) * m.minimum(water, ice)


def _buck_inverse(pressure: Value, a: float, b: float, c: float, d: float) -> Value:
    m = arithmetic_for(pressure)
    exponent = m.minimum(m.log(pressure / a), 8.0)
    half = c * (b - exponent) / 2
    return FREEZING + half - (half**2 - c * d * exponent) ** 0.5


def _enhancement(p: Value) -> Value:
    """Saturated air holds a little more vapour than a vacuum does."""
    return 1.0007 + 3.46e-8 * _pressure(p)


def _vapour_pressure(p: Value, W: Value) -> Value:
    return _pressure(p) * _humidity(W) / (_MASS_RATIO + _humidity(W))


def _sutherland(T: Value, at_freezing: float, constant: float) -> Value:
    T = _temperature(T)
    return at_freezing * (T / FREEZING) ** 1.5 * (FREEZING + constant) / (T + constant)


def _temperature(T: Value) -> Value:
    return arithmetic_for(T).clip(T, _COLDEST, _HOTTEST)


def _pressure(p: Value) -> Value:
    return arithmetic_for(p).maximum(p, 1e3)


def _humidity(W: Value) -> Value:
    return arithmetic_for(W).clip(W, 0.0, 1e3)
