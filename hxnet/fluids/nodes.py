"""Formulas that enter a CasADi graph as a single call."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import casadi as ca

from hxnet.fluids.arithmetic import Value


def node(formula: Callable[..., Value]) -> Callable[..., Value]:
    """Make a method of scalars one call node when it is given symbols. It may return a value or a tuple."""
    attribute = f"_{formula.__name__}_function"

    @wraps(formula)
    def call(owner: Any, *arguments: Value) -> Value:
        if ca.SX not in map(type, arguments):
            return formula(owner, *arguments)
        if attribute not in vars(owner):
            inputs = ca.SX.sym("argument", len(arguments))
            result = formula(owner, *ca.vertsplit(inputs))
            outputs = ca.vertcat(*result) if isinstance(result, tuple) else result
            vars(owner)[attribute] = _opaque_function(formula.__name__.strip("_"), inputs, ca.densify(outputs))
        values = vars(owner)[attribute](ca.vertcat(*arguments))
        return values if values.is_scalar() else tuple(ca.vertsplit(values))

    return call


def _opaque_function(name: str, inputs: ca.SX, outputs: ca.SX) -> ca.Function:
    """A function that is never inlined, and whose directional derivatives all share one call for its Jacobian.

    Left to itself, CasADi repeats the whole evaluation for each direction, in calls that cannot be merged.
    """
    options = {"never_inline": True, "cse": True}
    jacobian = ca.Function(f"{name}_slopes", [inputs], [ca.jacobian(outputs, inputs)], options)(inputs)
    unused = ca.SX(outputs.numel(), 1)
    tangent = ca.SX.sym("tangent", inputs.numel())
    adjoint = ca.SX.sym("adjoint", outputs.numel())
    derivatives = [
        ca.Function(f"fwd1_{name}", [inputs, unused, tangent], [jacobian @ tangent], {"always_inline": True}),
        ca.Function(f"adj1_{name}", [inputs, unused, adjoint], [jacobian.T @ adjoint], {"always_inline": True}),
    ]
    # CasADi's cache holds weak references, so a function that owns the derivatives has to outlive it.
    function = ca.Function(name, [inputs], [outputs], options | {"cache": {f.name(): f for f in derivatives}})
    _KEPT_ALIVE.extend(derivatives)
    return function


_KEPT_ALIVE: list[ca.Function] = []
