"""Application of a formula of scalars to floats, arrays or vectors of symbols."""

import math
from collections.abc import Callable

import casadi as ca
import numpy as np

from hxnet.fluids.arithmetic import Value, copied

_CHUNK = 4096  # Intermediate arrays of this length stay in the processor's cache.


def is_symbolic(*arguments: Value) -> bool:
    """Whether any argument is a CasADi expression."""
    return any(isinstance(argument, ca.SX | ca.MX) for argument in arguments)


def apply(formula: Callable[..., Value], *arguments: Value) -> Value:
    """The formula's value, or tuple of values, for each element of the arguments."""
    if all(isinstance(argument, float | int) for argument in arguments) and all(map(math.isfinite, arguments)):
        return formula(*map(float, arguments))
    return _to_symbols(formula, arguments) if is_symbolic(*arguments) else _to_arrays(formula, arguments)


def _to_arrays(formula: Callable[..., Value], arguments: tuple[Value, ...]) -> Value:
    arrays = np.broadcast_arrays(*(np.asarray(argument, dtype=float) for argument in arguments))
    shape, flat = arrays[0].shape, [array.ravel() for array in arrays]
    with np.errstate(invalid="ignore"):  # NaN passes through in silence.
        parts = [formula(*(array[i : i + _CHUNK] for array in flat)) for i in range(0, flat[0].size or 1, _CHUNK)]

    def join(pieces: Value) -> Value:
        whole = np.concatenate(pieces).reshape(shape)
        return whole if shape else whole.item()

    return tuple(map(join, zip(*parts, strict=True))) if isinstance(parts[0], tuple) else join(parts)


def _to_symbols(formula: Callable[..., Value], arguments: tuple[Value, ...]) -> Value:
    if any(isinstance(argument, ca.MX) for argument in arguments):
        raise TypeError("Fluid properties take casadi.SX, not MX. Wrap the SX expression in a casadi.Function.")
    if all(isinstance(each, ca.SX) and each.is_scalar(True) and not each.is_constant() for each in arguments):
        result = formula(*arguments)
        return tuple(map(copied, result)) if isinstance(result, tuple) else copied(result)
    matrices = [ca.densify(ca.SX(argument)) for argument in arguments]
    shapes = {matrix.shape for matrix in matrices} - {(1, 1)}
    if len(shapes) > 1:
        raise ValueError(f"Arguments of shapes {' and '.join(map(str, sorted(shapes)))} do not broadcast.")
    shape = shapes.pop() if shapes else (1, 1)
    count = shape[0] * shape[1]
    # Constants go in as floats, so that what depends on them alone is worked out now.
    columns = [[float(e) if e.is_constant() else e for e in matrix.nonzeros()] for matrix in matrices]
    results = [formula(*row) for row in zip(*(c * count if len(c) == 1 else c for c in columns), strict=True)]

    def join(elements: Value) -> ca.SX:
        return ca.reshape(ca.SX(ca.vertcat(*elements)), *shape)

    return tuple(map(join, zip(*results, strict=True))) if results and isinstance(results[0], tuple) else join(results)
