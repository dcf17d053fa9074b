"""The fluid that users and components see."""

from functools import cache

from hxnet.fluids.broadcasting import apply
from hxnet.fluids.medium import BoilingMedium
from hxnet.fluids.names import canonical

_medium = cache(BoilingMedium)


class Fluid:
    """A working fluid."""

    def __init__(self, name, *, viscosity=None, conductivity=None, surface_tension=None):
        self.name = canonical(name)
        self._m = m = _medium(self.name)
        self.has_dome, self.unchecked = True, self
        for a in ["has_glide", "p_min", "p_max", "T_min", "T_max", "p_critical", "T_critical", "molar_mass"]:
            setattr(self, a, getattr(m, a))

    def __eq__(self, other): return isinstance(other, Fluid) and other.name == self.name
    def __hash__(self): return hash(self.name)
    def __reduce__(self): return Fluid, (self.name,)
    def T(self, p, h): return apply(self._m.T, p, h)
    def s(self, p, h): return apply(self._m.s, p, h)
    def rho(self, p, h): return 1 / apply(self._m.v, p, h)
    def x(self, p, h): return (h - self.h_bubble(p)) / apply(self._m.latent_heat, p)
    def h_pT(self, p, T): return apply(self._m.T.enthalpy, p, T)
    def h_ps(self, p, s): return apply(self._m.s.enthalpy, p, s)
    def h_px(self, p, x): return (1 - x) * self.h_bubble(p) + x * self.h_dew(p)
    def T_bubble(self, p): return apply(self._m.T.saturated, p)[0]
    def T_dew(self, p): return apply(self._m.T.saturated, p)[1]
    def h_bubble(self, p): return apply(self._m.h_saturated, p)[0]
    def h_dew(self, p): return apply(self._m.h_saturated, p)[1]
    def rho_bubble(self, p): return 1 / apply(self._m.v.saturated, p)[0]
    def rho_dew(self, p): return 1 / apply(self._m.v.saturated, p)[1]
    def p_bubble(self, T): return apply(self._m.bubble_line.pressure, T)
    def p_dew(self, T): return apply(self._m.dew_line.pressure, T)
    def h_min(self, p): return apply(self._m.h_limits, p)[0]
    def h_max(self, p): return apply(self._m.h_limits, p)[1]

    def out_of_range(self, p, h):
        valid = self.p_min <= p <= self.p_max and self.h_min(p) <= h <= self.h_max(p)
        return None if valid else f"the state is outside the range of {self.name}"
