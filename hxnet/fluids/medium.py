"""What each kind of tabulated fluid provides. Its formulas take scalars or flat arrays, and check nothing."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from hxnet.fluids.arithmetic import Value, arithmetic_for, bounded
from hxnet.fluids.axes import LIQUID, VAPOUR
from hxnet.fluids.boiling import Grid, PositiveProperty, RisingProperty, SaturationPressure
from hxnet.fluids.cache import Arrays, cached
from hxnet.fluids.tracing import traced
from hxnet.fluids.piecewise import Curves

_GAS_CONSTANT = 8.314462618


class BoilingMedium:
    """A pure fluid or a blend, in all its phases."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._tables = tables = cached(name, self._sample)
        self.p_min, self.p_max, self.T_min, self.T_max = tables["limits"].tolist()
        self.p_critical, self.T_critical, self.molar_mass = tables["constants"].tolist()
        self.has_glide = bool(tables["has_glide"])
        self.grid = Grid(tables)
        self.T = RisingProperty(self.grid, tables["T"], rises_in_dome=self.has_glide)
        self.s = RisingProperty(self.grid, tables["s"], rises_in_dome=True)
        self.v = PositiveProperty(self.grid, tables["v"])
        self.bubble_line = SaturationPressure(self.grid, tables["T"], LIQUID)
        self.dew_line = SaturationPressure(self.grid, tables["T"], VAPOUR)
        self._h_limits = Curves(tables["h_limits"])

    @traced
    def h_limits(self, p: Value) -> tuple[Value, ...]:
        """The lowest and the highest valid enthalpy."""
        return self._h_limits(self.grid.axis.coordinate(p))

    def h_saturated(self, p: Value) -> tuple[Value, Value]:
        """The enthalpies at the bubble point and the dew point."""
        return self.grid.isobar(p)[1:3]

    def latent_heat(self, p: Value) -> Value:
        """The width of the dome, kept slightly positive where it has closed."""
        h_bubble, h_dew = self.h_saturated(p)
        least = 1e-3 * _GAS_CONSTANT * self.T_critical / self.molar_mass
        return arithmetic_for(p).maximum(h_dew - h_bubble, least)

    def _sample(self) -> Arrays:
        from hxnet.fluids.sampling import sample

        return sample(self.name)
