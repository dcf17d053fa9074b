"""numpy's functions that are not ufuncs, written for symbols.

Each entry of `FOR_SYMBOLS` takes numpy's arguments, and gives a function of symbols followed by its operands.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import casadi as ca
import numpy as np

from hxnet.errors import SpecificationError
from hxnet.model.smooth import clip


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None) -> tuple[Any, ...]:
    if period is not None:
        raise SpecificationError("np.interp of a quantity takes no period.")
    try:
        knots, values = [float(each) for each in xp], _listed(fp)
    except (TypeError, ValueError):
        raise SpecificationError("np.interp takes the table as two lists of plain numbers in SI.") from None
    if not knots or len(knots) != len(values):
        raise SpecificationError(f"np.interp has a table of {len(knots)} x and {len(values)} y. Give one y for each x.")
    if not (np.isfinite(knots).all() and (np.diff(knots) > 0).all()):
        raise SpecificationError(f"np.interp needs x that rise from each point to the next, but has {knots}.")
    return interp, knots, x, left, right, *values


def interp(knots: list[float], x: Any, left: Any, right: Any, *values: Any) -> Any:
    y = values[0]
    for (start, end), (before, after) in zip(pairwise(knots), pairwise(values), strict=True):
        y = y + (after - before) * (clip(x, start, end) - start) / (end - start)
    y = y if left is None else ca.if_else(x < knots[0], left, y)
    return y if right is None else ca.if_else(x > knots[-1], right, y)


def _polyval(p: Any, x: Any) -> tuple[Any, ...]:
    try:
        return polyval, x, *_listed(p)
    except (TypeError, ValueError):
        raise SpecificationError("np.polyval takes a list of coefficients first, and then the quantity.") from None


def polyval(x: Any, *coefficients: Any) -> Any:
    y = 0
    for coefficient in coefficients:
        y = y * x + coefficient
    return y


def _clip(a: Any, a_min: Any = None, a_max: Any = None, **named: Any) -> tuple[Any, ...]:
    lower, upper = named.get("min", a_min), named.get("max", a_max)
    return clip, a, -np.inf if lower is None else lower, np.inf if upper is None else upper


def _reduction(function: Callable[[Any], Any]) -> Callable[..., tuple[Any, ...]]:
    def of_whole_array(a: Any, *others: Any, **options: Any) -> tuple[Any, ...]:
        if others or options:
            raise SpecificationError(
                "numpy's sum, mean, min and max take a quantity alone, without an axis or options."
            )
        return function, a

    return of_whole_array


def mean(array: Any) -> Any:
    return ca.sum1(array) / ca.SX(array).numel()


def _listed(values: Any) -> list[Any]:
    """Plain numbers; names and symbols stay as they are."""
    if isinstance(values, ca.SX):
        return ca.vertsplit(values)
    if not hasattr(values, "__len__"):
        raise TypeError
    listed = [float(each) if isinstance(each, str | int | float | np.number) else each for each in values]
    if not all(np.isfinite(each) for each in listed if isinstance(each, float)):
        raise ValueError
    return listed


FOR_SYMBOLS: dict[Any, Callable[..., tuple[Any, ...]]] = {
    np.interp: _interp,
    np.polyval: _polyval,
    np.clip: _clip,
    np.sum: _reduction(ca.sum1),
    np.mean: _reduction(mean),
    np.min: _reduction(ca.mmin),
    np.max: _reduction(ca.mmax),
}
