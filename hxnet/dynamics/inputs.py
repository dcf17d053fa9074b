"""Values that change with time."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.model.declarations import Quantity


class Course(NamedTuple):
    """An input in SI. At a step, `value(t, after)` gives the value before or after it."""

    value: Callable[[float, bool], float]
    breakpoints: list[float]
    longest_step: float = math.inf


class Signal:
    def course(self, quantity: Quantity, name: str) -> Course:
        raise NotImplementedError


class Table(Signal):
    """Pairs of time and value, joined by straight lines. A repeated time is a step, and the end values hold beyond."""

    def __init__(self, points: Iterable[tuple[Any, Any]]) -> None:
        try:
            pairs = [(time, value) for time, value in points]
        except (TypeError, ValueError):
            raise SpecificationError("A Table takes a list of pairs (time, value).") from None
        if not pairs:
            raise SpecificationError("A Table needs at least one pair (time, value).")
        self._times = [
            _seconds(time, f"The time of point {index + 1} of a Table") for index, (time, _) in enumerate(pairs)
        ]
        self._values = [value for _, value in pairs]
        for index in range(1, len(pairs)):
            if self._times[index] < self._times[index - 1]:
                raise SpecificationError(
                    f"A Table's times must not fall, but {self._times[index]:g} s follows {self._times[index - 1]:g} s."
                )

    def course(self, quantity: Quantity, name: str) -> Course:
        times = self._times
        values = [
            _scalar(quantity, value, f"{name} at {time:g} s") for time, value in zip(times, self._values, strict=True)
        ]

        def value(t: float, after: bool) -> float:
            index = (bisect_right if after else bisect_left)(times, t)
            if index in (0, len(times)):
                return values[-1 if index else 0]
            share = (t - times[index - 1]) / (times[index] - times[index - 1])
            return values[index - 1] + share * (values[index] - values[index - 1])

        return Course(value, times)

    def __repr__(self) -> str:
        return f"Table({list(zip(self._times, self._values, strict=True))})"


class Step(Table):
    """`before` until the time `at`, and `after` from then on."""

    def __init__(self, before: Any, after: Any, at: Any) -> None:
        super().__init__([(at, before), (at, after)])


class Ramp(Table):
    """From `before` to `after` in a straight line, between the times `start` and `end`."""

    def __init__(self, before: Any, after: Any, start: Any, end: Any) -> None:
        super().__init__([(start, before), (end, after)])


@dataclass(frozen=True)
class Sine(Signal):
    """`mean` until the time `start`, and then mean + amplitude sin(2 pi (t - start) / period)."""

    mean: Any
    amplitude: Any
    period: Any
    start: Any = 0

    def course(self, quantity: Quantity, name: str) -> Course:
        mean = _scalar(quantity, self.mean, f"The mean of {name}")
        unit = units.TEMPERATURE_DIFFERENCE if quantity.unit == "K" else quantity.unit
        amplitude = units.read(self.amplitude, unit, f"The amplitude of {name}")
        for extreme in (mean - amplitude, mean + amplitude):
            _scalar(quantity, extreme, f"A peak of {name}")
        period, start = _seconds(self.period, f"The period of {name}"), _seconds(self.start, f"The start of {name}")
        if period <= 0:
            raise SpecificationError(f"The period of {name} must be above 0 s.")
        return Course(
            lambda t, _: mean + amplitude * math.sin(math.tau * max(t - start, 0) / period), [start], period / 10
        )


def course_of(given: Any, quantity: Quantity, name: str) -> Course:
    """The course of a signal, or of a constant."""
    if callable(given) or isinstance(given, list | tuple):
        raise SpecificationError(
            f"The input for {name} must be a Table, Step, Ramp, Sine or a constant, not {given!r}."
        )
    return (given if isinstance(given, Signal) else Table([(0, given)])).course(quantity, name)


def _seconds(value: Any, name: str) -> float:
    return _scalar(Quantity(unit="s"), value, name)


def _scalar(quantity: Quantity, value: Any, name: str) -> float:
    number = quantity.read(value, name)
    if np.ndim(number):
        raise SpecificationError(f"{name} takes a single number.")
    return number
