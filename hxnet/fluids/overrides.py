"""Properties that the user supplies."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import TypeAlias

import casadi as ca
import numpy as np

from hxnet.errors import FluidError
from hxnet.fluids.arithmetic import ARRAYS, SYMBOLS, Value, arithmetic_for

Supplied: TypeAlias = float | Callable[..., Value] | None

_ARGUMENTS = {"viscosity": ("T", "rho"), "conductivity": ("T", "rho"), "surface_tension": ("T",)}
_UNITS = {"viscosity": "Pa s", "conductivity": "W/(m K)", "surface_tension": "N/m"}


@dataclass(frozen=True)
class Override:
    """A supplied property, traced into a CasADi function, so that even a lambda compares by its formula and pickles."""

    function: ca.Function = field(compare=False)
    formula: str

    def __call__(self, *arguments: Value) -> Value:
        m = arithmetic_for(*arguments)
        if m is SYMBOLS:
            return self.function(*arguments)
        if m is not ARRAYS:
            return float(self.function(*arguments))
        rows = [row[None] for row in np.broadcast_arrays(*arguments)]
        return self.function(*rows).full().ravel() if rows[0].size else np.empty(0)


def make_override(quantity: str, supplied: Supplied, T: float, rho: float) -> Override:
    """The override for a number or a function, which is tried out at an ordinary state of the fluid."""
    symbols = [ca.SX.sym(name) for name in _ARGUMENTS[quantity]]
    advice = (
        f"{quantity} must be a positive number in {_UNITS[quantity]}, or a function of "
        f"{' and '.join(_ARGUMENTS[quantity])} that works on CasADi symbols (use casadi.exp, not math.exp, and no if)"
    )
    if not callable(supplied) and not isinstance(supplied, Real):
        raise FluidError(f"{advice}; got {supplied!r}.")
    try:
        result = ca.SX(supplied(*symbols) if callable(supplied) else float(supplied))
        function = ca.Function(quantity, symbols, [ca.densify(result)])
        trial = float(function(*(T, rho)[: len(symbols)]))
    except Exception as error:  # The user's function may raise anything.
        raise FluidError(f"{advice}. It raised {type(error).__name__}: {error}") from error
    if not 0 < trial < math.inf:
        raise FluidError(f"{advice}. At {T:.1f} K it is {trial:g}.")
    return Override(function, function.serialize())


def lacking(fluid: str, quantity: str) -> str:
    """The message for a property that neither CoolProp nor the user has supplied."""
    return (
        f"CoolProp has no {quantity.replace('_', ' ')} for {fluid}. Supply it in {_UNITS[quantity]}, as a number or a "
        f"function: Fluid({fluid!r}, {quantity}=lambda {', '.join(_ARGUMENTS[quantity])}: ...)."
    )
