"""The elementary operations on floats, arrays and symbols, so that each formula is written once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import casadi as ca
import numpy as np

Value: TypeAlias = Any
"""A float, a numpy array or a CasADi expression."""


@dataclass(frozen=True, slots=True)
class Arithmetic:
    """The operations for one kind of value."""

    where: Callable[..., Value]
    minimum: Callable[..., Value]
    maximum: Callable[..., Value]
    floor: Callable[..., Value]
    log: Callable[..., Value]
    exp: Callable[..., Value]
    asinh: Callable[..., Value]
    sinh: Callable[..., Value]

    def clip(self, value: Value, low: Value, high: Value) -> Value:
        """The value held within its bounds. On a bound its derivative is whole, not CasADi's half."""
        if self is SYMBOLS:
            return ca.if_else(value < low, low, ca.if_else(value > high, high, value))
        return self.minimum(self.maximum(value, low), high)


def _choose(condition: bool, yes: float, no: float) -> float:
    return yes if condition else no


FLOATS = Arithmetic(_choose, min, max, math.floor, math.log, math.exp, math.asinh, math.sinh)
ARRAYS = Arithmetic(np.where, np.minimum, np.maximum, np.floor, np.log, np.exp, np.arcsinh, np.sinh)
SYMBOLS = Arithmetic(ca.if_else, ca.fmin, ca.fmax, ca.floor, ca.log, ca.exp, ca.asinh, ca.sinh)


def arithmetic_for(*values: Value) -> Arithmetic:
    """The operations that suit all of the values."""
    found = FLOATS
    for value in values:
        if isinstance(value, ca.SX):
            return SYMBOLS
        if isinstance(value, np.ndarray):
            found = ARRAYS
    return found


def bounded(value: Value) -> Value:
    """The value, cut off far beyond any physical size, so that no product or square of it overflows."""
    m = arithmetic_for(value)
    return m.minimum(m.maximum(value, -1e30), 1e30)


def copied(scalar: Value) -> ca.SX:
    """The same expression in a matrix of its own, several times as quickly as casadi.SX makes one."""
    return scalar.nonzeros()[0] if isinstance(scalar, ca.SX) and scalar.is_dense() else ca.densify(ca.SX(scalar))
