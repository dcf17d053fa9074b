"""All the roots of one equation in one unknown."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cache
from typing import Protocol

import numpy as np

from hxnet.numerics.evaluation.rows import Subsystem

Function = Callable[[float], float]


class Domain(Protocol):
    floor: np.ndarray  # for each unknown, the size below which it counts as zero

    def grid(self, position: int, bounded: bool) -> list[float]:
        """Ascending values that cover where an unknown can be."""


def roots(equation: Subsystem, z: np.ndarray, domain: Domain, guess: float, bounded: bool = True) -> Iterator[float]:
    """Isolated roots, roughly by their distance from the guess. Leaves the unknown's entry in `z` undefined."""
    position = int(equation.unknowns[0])
    floor = float(domain.floor[position])
    residual = equation.along(z)
    grid = domain.grid(position, bounded)
    found: list[float] = []
    for x in _candidates(residual, float(guess), grid, floor):
        is_new = all(abs(x - other) > 1e-6 * max(abs(x), floor) for other in found)
        if is_new and _is_isolated_root(residual, x, max(abs(x), floor)):
            found.append(x)
            yield x


def nearest_miss(equation: Subsystem, z: np.ndarray, domain: Domain, guess: float) -> float:
    """Of the guess and the values on the grid, the one with the least residual."""
    residual, points = equation.along(z), [guess, *domain.grid(int(equation.unknowns[0]), True)]
    return points[int(np.argmin(np.nan_to_num([abs(residual(x)) for x in points], nan=np.inf)))]


def _candidates(residual: Function, guess: float, grid: list[float], floor: float) -> Iterator[float]:
    quick = secant(residual, guess, grid[0], grid[-1], floor)
    if quick is not None:
        yield quick
    points = sorted({*grid, min(max(guess, grid[0]), grid[-1])})
    value = cache(lambda index: residual(points[index]))
    centre = bisect_left(points, guess)
    order = sorted(range(len(points)), key=lambda index: abs(index + 0.5 - centre))
    for index in order:
        if value(index) == 0:
            yield points[index]
        elif index + 1 < len(points) and value(index) * value(index + 1) < 0:
            yield between(residual, points[index], points[index + 1], floor)
    values = [value(index) for index in range(len(points))]
    yield from (points[0], points[-1])  # a root on a bound has no change of sign around it
    for index in order:  # a dip towards zero may hide a pair of roots
        left, middle, right = values[index - 1 : index + 2] if 0 < index < len(points) - 1 else (0, 0, 0)
        if left * middle > middle * middle < right * middle:
            beyond = _sign_change_in_dip(residual, points[index - 1], points[index + 1], middle)
            if beyond is not None:
                yield between(residual, points[index - 1], beyond, floor)
                yield between(residual, beyond, points[index + 1], floor)


def secant(residual: Function, guess: float, lower: float, upper: float, floor: float) -> float | None:
    before, x = guess, guess + 1e-3 * max(abs(guess), floor)
    value_before = residual(before)
    for _ in range(10):
        value = residual(x)
        if value == value_before:
            return None
        before, value_before, x = x, value, x - value * (x - before) / (value - value_before)
        if not lower <= x <= upper:
            return None
        if abs(x - before) <= 1e-13 * max(abs(x), floor):
            return x
    return None


def between(residual: Function, a: float, b: float, floor: float) -> float:
    """False position (Anderson and Björck 1973), with a bisection after a step that gains little, as on a plateau."""
    value_a, value_b, has_gained = residual(a), residual(b), True
    for _ in range(200):
        x = b - value_b * (b - a) / (value_b - value_a) if has_gained else (a + b) / 2
        tolerance = 1e-14 * max(abs(x), 1e-6 * floor)
        if abs(x - b) < tolerance / 2 < abs(b - a):  # a step of this length closes the bracket (Brent 1973)
            x = b + math.copysign(tolerance / 2, a - b)
        value = residual(x)
        if value == 0 or not math.isfinite(value) or abs(b - a) <= tolerance:
            break
        has_gained = abs(value) < abs(value_b) / 2 or not has_gained
        if value * value_b < 0:
            a, value_a = b, value_b
        else:
            value_a *= 1 - value / value_b if abs(value) < abs(value_b) else 0.5
        b, value_b = x, value
    return x


def _sign_change_in_dip(residual: Function, a: float, b: float, sign: float) -> float | None:
    for _ in range(20):
        left, right = (2 * a + b) / 3, (a + 2 * b) / 3
        lowest, x = min((sign * residual(left), left), (sign * residual(right), right))
        if lowest < 0:
            return x
        a, b = (a, right) if x == left else (left, b)
    return None


def _is_isolated_root(residual: Function, x: float, scale: float) -> bool:
    """The residual must grow on both sides, which it does not at a jump, at a pole or along a flat stretch."""
    at_root = abs(residual(x))
    return all(
        abs(residual(x + side * 1e-5 * scale)) > 3 * abs(residual(x + side * 1e-7 * scale)) > 9 * at_root
        for side in (-1, 1)
    )
