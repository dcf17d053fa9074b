"""A characteristic line: a monotone cubic through given points.

The slopes are the weighted harmonic means of Fritsch and Butland (1984), which keep each piece between its two points.
"""

from collections.abc import Iterable
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from hxnet.errors import SpecificationError
from hxnet.model.expression import Expression, Operation
from hxnet.model.smooth import clip

_LEVELLING = 0.05  # the share of the first and of the last interval in which the curve levels off


class _Knot(NamedTuple):
    x: float
    y: float
    slope: float


class Curve:
    """A smooth function through points (x, y), which does not overshoot them and is level beyond the ends.

    Call it with a number, an array, a quantity's name, or a symbol inside `equations`.
    """

    def __init__(self, points: Iterable[Any]) -> None:
        self.points = _read_points(points)
        x, y = np.array(self.points).T
        knots = [_Knot(*map(float, each)) for each in zip(x, y, _slopes(x, y), strict=True)]
        first, *inner, last = knots
        near_first, near_last = _between(first, knots[1], _LEVELLING), _between(knots[-2], last, 1 - _LEVELLING)
        self._knots = [first._replace(slope=0.0), near_first, *inner, near_last, last._replace(slope=0.0)]

    def __call__(self, x: Any) -> Any:
        if isinstance(x, Expression):
            return Operation(self._of_symbol, x)
        if isinstance(x, ca.SX | ca.MX | ca.DM):
            return self._of_symbol(x)
        if hasattr(x, "units") or np.asarray(x).dtype.kind not in "fiu":
            raise SpecificationError(f"A Curve takes plain numbers in SI, or a quantity such as s.pump.dp, not {x!r}.")
        y = self._sum_of_pieces(np.asarray(x, dtype=float), np.clip)
        return y if np.ndim(y) else float(y)

    def __repr__(self) -> str:
        return f"Curve({list(self.points)})"

    def _of_symbol(self, x: Any) -> Any:
        return self._sum_of_pieces(x, clip)

    def _sum_of_pieces(self, x: Any, limited: Any) -> Any:
        y = self._knots[0].y
        for start, end in pairwise(self._knots):
            share = (limited(x, start.x, end.x) - start.x) / (end.x - start.x)
            linear, square, cube = _coefficients(start, end)
            y = y + share * (linear + share * (square + share * cube))
        return y


def _read_points(points: Any) -> tuple[tuple[float, float], ...]:
    try:
        pairs = [(x, y) for x, y in points]
    except (TypeError, ValueError):
        raise SpecificationError(
            f"A Curve takes a list of pairs (x, y), not {points!r}. For two lists, write Curve(zip(xs, ys))."
        ) from None
    for pair in pairs:
        if not all(isinstance(value, Real) and np.isfinite(float(value)) for value in pair):
            raise SpecificationError(f"A Curve's points are finite, plain numbers in SI, but one is {pair!r}.")
    if len(pairs) < 2:
        raise SpecificationError(f"A Curve needs at least two points, but has {len(pairs)}.")
    ordered = sorted((float(x), float(y)) for x, y in pairs)
    for (x, _), (next_x, _) in pairwise(ordered):
        if x == next_x:
            raise SpecificationError(f"A Curve has two points at x = {x:g}. Give each x once.")
    return tuple(ordered)


def _slopes(x: np.ndarray, y: np.ndarray) -> list[float]:
    widths = np.diff(x)
    chords = np.diff(y) / widths
    if len(chords) == 1:
        return [chords[0], chords[0]]
    inner = []
    for (left, right), (before, after) in zip(pairwise(widths), pairwise(chords), strict=True):
        weight = (left + 2 * right) / (3 * (left + right))
        inner.append(before * after / (weight * after + (1 - weight) * before) if before * after > 0 else 0.0)
    return [_end_slope(widths, chords), *inner, _end_slope(widths[::-1], chords[::-1])]


def _end_slope(widths: np.ndarray, chords: np.ndarray) -> float:
    """That of the parabola through the first three points, as far as the first piece stays monotone."""
    slope = chords[0] + (chords[0] - chords[1]) * widths[0] / (widths[0] + widths[1])
    return float(np.clip(slope, min(0, 3 * chords[0]), max(0, 3 * chords[0])))


def _coefficients(start: _Knot, end: _Knot) -> tuple[float, float, float]:
    """Of the cubic between two knots, in powers of the share of the way."""
    width, rise = end.x - start.x, end.y - start.y
    first, last = start.slope * width, end.slope * width
    return first, 3 * rise - 2 * first - last, first + last - 2 * rise


def _between(start: _Knot, end: _Knot, share: float) -> _Knot:
    linear, square, cube = _coefficients(start, end)
    width = end.x - start.x
    y = start.y + share * (linear + share * (square + share * cube))
    return _Knot(start.x + share * width, y, (linear + share * (2 * square + 3 * share * cube)) / width)
