"""Where each unknown is to be looked for, and how large it is, judged from its unit, bounds and fluid."""

import math
from collections.abc import Hashable
from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np

from hxnet.assembly.flat import Symbol
from hxnet.assembly.problem import Problem
from hxnet.constants import AMBIENT_T
from hxnet.fluids import Fluid, HumidAir

_AMBIENT_P = 1e5
_MOST_LATENT_HEAT = 2e6  # J per kg of dry air
_LEAST_ENTHALPY_STEP = 2e4  # J/kg
_LARGEST_PRESSURE_RATIO = 4.0  # in one step
# By unit: a typical size, and the size below which a value counts as zero.
_SIZES = {
    "Pa": (1e5, 1e2),
    "J/kg": (1e5, 1e4),
    "K": (AMBIENT_T, 1.0),
    "delta_K": (5.0, 1.0),
    "kg/s": (0.1, 1e-6),
    "W": (1e3, 1.0),
    "W/K": (1e3, 1e-3),
    "W/m^2": (1e4, 1.0),
}


class Kind(IntEnum):
    PRESSURE = 0
    ENTHALPY = 1
    TEMPERATURE = 2
    FLOW = 3
    OTHER = 4


class FluidSpan(NamedTuple):
    p_typical: float
    p_low: float
    p_high: float
    h_typical: float
    h_low: float
    h_high: float
    h_step: float  # a moderate change


class Domain:
    """Bounds here are soft: the search keeps to them first, and leaves them only to explain a failure."""

    def __init__(self, problem: Problem) -> None:
        self.symbols = problem.symbols
        self.kinds = np.array([kind_of(symbol) for symbol in self.symbols], dtype=int)
        self.lower, self.upper = np.full(problem.size, -np.inf), np.full(problem.size, np.inf)
        self.typical, self.floor = np.zeros(problem.size), np.zeros(problem.size)
        self._grids: dict[Hashable, list[float]] = {}
        self.widest_step = np.full(problem.size, np.inf)
        self.enthalpy_step = np.zeros(problem.size)
        for position, aliases in enumerate(problem.aliases):
            self._bound(position, aliases, problem.directed)
            self._size(position, aliases)

    def scale(self, z: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return np.maximum(np.abs(z[columns]), self.floor[columns])

    def reach(self, z: np.ndarray, columns: np.ndarray, bounded: bool) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest values that one step may lead to."""
        x, pressure = z[columns], self.kinds[columns] == Kind.PRESSURE
        low = np.where(pressure, x / _LARGEST_PRESSURE_RATIO, x - self.widest_step[columns])
        high = np.where(pressure, np.abs(x) * _LARGEST_PRESSURE_RATIO, x + self.widest_step[columns])
        if bounded:
            # Approach a bound by stages, but let a step end on it from close by.
            margin = 1e-3 * self.floor[columns]
            low = np.maximum(low, 0.1 * x + 0.9 * self.lower[columns] - margin)
            high = np.minimum(high, 0.1 * x + 0.9 * self.upper[columns] + margin)
        return np.minimum(low, x), np.maximum(high, x)

    def grid(self, position: int, bounded: bool) -> list[float]:
        """Ascending values that cover where the unknown can be, or if not `bounded`, far beyond."""
        symbol = self.symbols[position]
        alike = symbol.circuit, self.kinds[position], self.typical[position], self.lower[position], self.upper[position]
        if (alike, bounded) not in self._grids:
            self._grids[alike, bounded] = self._grid(position, bounded).tolist()
        return self._grids[alike, bounded]

    def _grid(self, position: int, bounded: bool) -> np.ndarray:
        kind, span = self.kinds[position], self._span(position)
        if kind == Kind.PRESSURE and bounded:
            points = np.geomspace(span.p_low, span.p_high, 48)
        elif kind == Kind.ENTHALPY:
            beyond = (span.h_high - span.h_low) * np.geomspace(0.1, 1e12, 14)
            points = np.linspace(span.h_low, span.h_high, 32)
            points = points if bounded else np.concatenate([span.h_low - beyond[::-1], points, span.h_high + beyond])
        elif kind == Kind.TEMPERATURE and bounded:
            points = np.geomspace(20, 2000, 48)
        else:
            sizes = abs(self.typical[position]) * np.geomspace(1e-9, 1e9, 37)
            points = np.concatenate([-sizes[::-1], [0], sizes])
        return np.unique(np.clip(points, self.lower[position], self.upper[position])) if bounded else points

    def limits(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest values that unknowns or given quantities can have, fluids' ranges included."""
        ends = []
        for position in columns:
            kind, span, quantity = self.kinds[position], self._span(position), self.symbols[position].quantity
            if kind <= Kind.ENTHALPY:
                ends.append((span.p_low, span.p_high) if kind == Kind.PRESSURE else (span.h_low, span.h_high))
            elif position < len(self.lower):
                ends.append((self.lower[position], self.upper[position]))
            else:
                ends.append((quantity.lower, quantity.upper))
        lowest, highest = np.array(ends).T
        return lowest, highest

    def sample(self, position: int, near: float, rng: np.random.Generator) -> float:
        """A random value, more often than not close to `near`."""
        kind, span = self.kinds[position], self._span(position)
        widely = rng.random() < 0.4
        if kind == Kind.PRESSURE:
            anywhere = math.exp(rng.uniform(math.log(max(span.p_low, 1e-4 * span.p_high)), math.log(span.p_high)))
            return anywhere if widely else float(np.clip(near * rng.lognormal(0, 0.7), span.p_low, span.p_high))
        if kind == Kind.ENTHALPY:
            close = near + rng.normal(0, 0.05) * (span.h_high - span.h_low)
            return rng.uniform(span.h_low, span.h_high) if widely else float(np.clip(close, span.h_low, span.h_high))
        if kind == Kind.TEMPERATURE:
            return near * rng.lognormal(0, 0.3 if widely else 0.05)
        lower, upper = self.lower[position], self.upper[position]
        if math.isfinite(upper - lower):
            return rng.uniform(lower, upper)
        sign = -1 if math.isinf(lower) and math.isinf(upper) and rng.random() < 0.25 else 1
        value = sign * (near or self.typical[position]) * rng.lognormal(0, 3.0 if widely else 1.0)
        return float(np.clip(value, lower, upper))

    def _span(self, position: int) -> FluidSpan:
        circuit = self.symbols[position].circuit
        return _fluid_span(circuit.fluid if circuit else None)

    def _bound(self, position: int, aliases: list[tuple[Symbol, float]], directed: bool) -> None:
        for symbol, sign in aliases:
            ends = [symbol.quantity.lower, symbol.quantity.upper]
            if symbol.quantity.lower_is_excluded:
                ends[0] += 2e-6 * abs(symbol.quantity.nominal or 1.0)  # beyond what a step may overshoot a bound by
            if directed and symbol.design_sign:
                ends = [0.0, symbol.design_sign * math.inf]
            lower, upper = sorted(sign * end for end in ends)
            self.lower[position] = max(self.lower[position], lower)
            self.upper[position] = min(self.upper[position], upper)

    def _size(self, position: int, aliases: list[tuple[Symbol, float]]) -> None:
        symbol, kind, span = self.symbols[position], self.kinds[position], self._span(position)
        typical, floor = _SIZES.get(symbol.quantity.unit or "", (1.0, 1e-3))
        typical *= symbol.design_sign or 1
        if kind == Kind.PRESSURE:
            typical = span.p_typical
        elif kind == Kind.ENTHALPY:
            typical = span.h_typical
            self.enthalpy_step[position] = span.h_step
            self.widest_step[position] = (span.h_high - span.h_low) / 2
        for alias, sign in aliases:
            if alias.quantity.nominal is not None:
                typical, floor = sign * alias.quantity.nominal, 1e-3 * abs(alias.quantity.nominal)
        lower, upper = self.lower[position], self.upper[position]
        if not lower < typical < upper:
            inside = lower + abs(typical) if math.isfinite(lower) else upper - abs(typical)
            typical = (lower + upper) / 2 if math.isfinite(upper - lower) else inside
        self.typical[position], self.floor[position] = typical or floor, floor


def kind_of(symbol: Symbol) -> Kind:
    unit = symbol.quantity.unit
    if unit == "Pa" and symbol.circuit and symbol.quantity.lower_is_excluded:
        return Kind.PRESSURE
    if unit == "J/kg" and symbol.circuit and symbol.quantity.nominal is None:
        return Kind.ENTHALPY
    return {"K": Kind.TEMPERATURE, "kg/s": Kind.FLOW}.get(unit or "", Kind.OTHER)


@cache
def _fluid_span(fluid: Fluid | None) -> FluidSpan:
    if fluid is None:
        return FluidSpan(_AMBIENT_P, 1e2, 1e8, 0.0, -1e6, 1e6, _LEAST_ENTHALPY_STEP)
    table = fluid.unchecked
    p_low, p_high = max(fluid.p_min, 1.0), fluid.p_max
    p = _AMBIENT_P
    if fluid.has_dome and fluid.T_critical > 0.9 * AMBIENT_T:
        p = float(np.clip(table.p_dew(min(AMBIENT_T, 0.9 * fluid.T_critical)), p, 0.5 * fluid.p_critical))
    p = min(max(p, 1.2 * p_low), p_high)
    h_low, h_high = (
        float(pick(limit(np.array([1.01 * p_low, p, p_high]))))
        for pick, limit in ((min, table.h_min), (max, table.h_max))
    )
    if isinstance(fluid, HumidAir):  # its limit is that of dry air
        h_high += _MOST_LATENT_HEAT
    h = float(np.clip(table.h_pT(p, AMBIENT_T), table.h_min(p), table.h_max(p)))
    latent = float(table.h_dew(p) - table.h_bubble(p)) if fluid.has_dome and p < fluid.p_critical else 0.0
    return FluidSpan(p, p_low, p_high, h, h_low, h_high, max(_LEAST_ENTHALPY_STEP, latent / 10))
