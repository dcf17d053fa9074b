"""The fluid that users and components see."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hxnet.errors import FluidError
from hxnet.fluids.arithmetic import Value, arithmetic_for
from hxnet.fluids.broadcasting import apply, is_symbolic
from hxnet.fluids.names import canonical, label_for
from hxnet.fluids.overrides import Override, Supplied, make_override
from hxnet.fluids.properties import Properties
from hxnet.fluids.ranges import pressure_fault, saturation_fault, state_fault
from hxnet.fluids.tables.boiling_medium import BoilingMedium
from hxnet.fluids.tables.compressible import GasMedium
from hxnet.fluids.tables.medium import Medium, load_medium

_SATURATION_SLACK = 1e-3  # K, so that a limit as CoolProp gives it is inside whatever the tables' error.


class Fluid(Properties):
    """A pure fluid, a blend, a gas mixture or an incompressible liquid of CoolProp's, in SI units.

    Each method takes floats, numpy arrays or `casadi.SX`, and returns the same kind. Numbers outside the fluid's range
    raise `FluidError`; expressions stay finite there. `name` is the same for every spelling of a fluid, and `label` is
    the spelling that was given, which results and messages use.

    `viscosity(T, rho)`, `conductivity(T, rho)` and `surface_tension(T)` supply or replace a property. Each is a number,
    or a function that works on CasADi symbols. A missing surface tension is estimated, with a warning.
    """

    def __init__(
        self, name: str, *, viscosity: Supplied = None, conductivity: Supplied = None, surface_tension: Supplied = None
    ) -> None:
        if not isinstance(name, str):
            raise FluidError(f"A fluid is named by a string such as 'R290', not by {name!r}.")
        medium = load_medium(canonical(name))
        supplied = {"viscosity": viscosity, "conductivity": conductivity, "surface_tension": surface_tension}
        overrides = {
            quantity: make_override(quantity, given, *_ordinary_state(medium))
            for quantity, given in supplied.items()
            if given is not None
        }
        self.__setstate__((medium.name, overrides, label_for(name, medium.name)))

    def __getstate__(self) -> tuple[str, dict[str, Override], str]:
        return self.name, dict(self._overrides), self.label

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.name, overrides = state[:2]
        label = state[2] if len(state) > 2 else self.name  # earlier pickles have none
        medium = load_medium(self.name)
        super().__init__(medium, overrides, label)
        self.unchecked = Properties(medium, overrides, label)
        self.has_dome, self.has_glide = isinstance(medium, BoilingMedium), medium.has_glide
        self.is_gas = isinstance(medium, GasMedium)
        self.p_min, self.p_max, self.T_min, self.T_max = medium.p_min, medium.p_max, medium.T_min, medium.T_max
        self._T_stated = getattr(medium, "T_stated", medium.T_max)  # CoolProp's own limit
        self.p_critical, self.T_critical, self.molar_mass = medium.p_critical, medium.T_critical, medium.molar_mass

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Fluid) and (self.name, self._overrides) == (other.name, other._overrides)

    def __hash__(self) -> int:
        return hash((self.name, *self._overrides.items()))

    def __repr__(self) -> str:
        return f"Fluid({', '.join([repr(self.name), *(f'{quantity}=...' for quantity in self._overrides)])})"

    def out_of_range(self, p: float, h: float) -> str | None:
        """None for a valid state; otherwise a clause that gives the limit it breaks, and what that limit means."""
        return state_fault(self._medium, self.label, float(p), float(h))

    def _at_state(self, formula: Callable[..., Value], p: Value, h: Value) -> Value:
        if not is_symbolic(p, h):
            self._require(apply(self._is_inside, p, h), self.out_of_range, p, h)
        return apply(formula, p, h)

    def _to_state(self, formula: Callable[..., Value], p: Value, given: Value) -> Value:
        h = apply(formula, p, given)
        if not is_symbolic(h):
            self._require(apply(self._is_inside, p, h), self.out_of_range, p, h)
        return h

    def _at_pressure(self, formula: Callable[..., Value], p: Value) -> Value:
        if not is_symbolic(p):
            inside = apply(lambda p: (p >= self.p_min) & (p <= self.p_max), p)
            self._require(inside, lambda p: pressure_fault(self._medium, self.label, p), p)
        return apply(formula, p)

    def _to_pressure(self, formula: Callable[..., Value], inverse: Callable[..., Value], T: Value) -> Value:
        if is_symbolic(T):
            return apply(formula, T)
        lowest, highest = inverse(self.p_min), inverse(self.p_max)
        inside = apply(lambda T: (lowest - _SATURATION_SLACK <= T) & (highest + _SATURATION_SLACK >= T), T)
        self._require(inside, lambda T: saturation_fault(self._medium, T, lowest, highest, self.label), T)
        return apply(lambda T: arithmetic_for(T).clip(formula(T), self.p_min, self.p_max), T)

    def _is_inside(self, p: Value, h: Value) -> Value:
        h_min, h_max = self._medium.h_limits(p)
        return (p >= self.p_min) & (p <= self.p_max) & (h >= h_min) & (h <= h_max)

    @staticmethod
    def _require(inside: Value, fault: Callable[..., str | None], *arguments: Value) -> None:
        """Raise the fault of the first element that is not inside."""
        if inside is True or np.all(inside):
            return
        for index in np.flatnonzero(np.logical_not(inside)):
            # Right on a limit, arrays and floats can differ in the last digit; the floats decide.
            if clause := fault(*(float(array.flat[index]) for array in np.broadcast_arrays(*arguments))):
                raise FluidError(f"{clause[0].upper()}{clause[1:]}.")


def as_fluid(fluid: str | Fluid) -> Fluid:
    return fluid if isinstance(fluid, Fluid) else Fluid(fluid)


def _ordinary_state(medium: Medium) -> tuple[float, float]:
    """The temperature and density of a state well inside the range: a liquid one, if there are any."""
    if isinstance(medium, BoilingMedium):
        p = max(0.1 * medium.p_critical, medium.p_min)
        h = medium.h_saturated(p)[0]
    else:
        p = 1e5
        h = sum(medium.h_limits(p)) / 2
    return medium.T(p, h), medium.rho(p, h)
