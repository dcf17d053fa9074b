"""The given values of a run, as they change with time."""

import math
from bisect import bisect_right
from typing import Any

import numpy as np

from hxnet.assembly.flat import CLOCK
from hxnet.assembly.problem import Problem
from hxnet.dynamics.inputs import Course


class Givens:
    """Called with a time. A jump has not happened until `go_past` is called for its time."""

    def __init__(self, problem: Problem, z: np.ndarray, clock: float, clock_runs: bool) -> None:
        """`clock` is what the plant's clock shows at t = 0."""
        count = len(problem.flat.givens) - len(problem.flat.states)
        self._symbols = problem.flat.givens[:count]
        self._values = z[problem.size : problem.size + count].copy()
        self._courses: dict[str, tuple[list[int], Course]] = {}
        self._positions: dict[str, list[int]] = {}
        self._evaluated: float | None = None
        self._shortfall: np.ndarray | None = None
        self.passed = -math.inf
        self.follow(CLOCK, Course(lambda t, _: clock + clock_runs * t, []))

    def __call__(self, t: float) -> np.ndarray:
        if t != self._evaluated:
            for positions, course in self._courses.values():
                self._values[positions] = course.value(t, t <= self.passed)
            self._evaluated = t
        return self._values if self._shortfall is None else self._values + self._shortfall

    def positions(self, name: str) -> list[int]:
        """Of an array, a scalar or one element; none if that is not given."""
        if name not in self._positions:
            self._positions[name] = [i for i, each in enumerate(self._symbols) if name in (each.name, each.array)]
        return self._positions[name]

    def follow(self, name: str, course: Course) -> None:
        if self.positions(name):
            self._courses[name], self._evaluated = (self.positions(name), course), None

    def hold(self, name: str, value: Any) -> None:
        self._courses.pop(name, None)
        self.put(self.positions(name), value)

    def put(self, positions: Any, values: Any) -> None:
        self._values[positions], self._evaluated = values, None

    def holds(self, name: str, value: Any) -> bool:
        return name not in self._courses and bool((self._values[self.positions(name)] == value).all())

    def next_corner(self) -> float:
        ahead = ((each.breakpoints, bisect_right(each.breakpoints, self.passed)) for _, each in self._courses.values())
        return min((corners[index] for corners, index in ahead if index < len(corners)), default=math.inf)

    def jump_at(self, t: float) -> bool:
        return any(course.value(t, False) != course.value(t, True) for _, course in self._courses.values())

    @property
    def longest_step(self) -> float:
        return min((course.longest_step for _, course in self._courses.values()), default=math.inf)

    def go_past(self, t: float) -> None:
        self.passed, self._evaluated = t, None

    def fall_short(self, by: np.ndarray | None) -> None:
        """Add this to all values, for as long as a jump is only partly made."""
        self._shortfall = by
