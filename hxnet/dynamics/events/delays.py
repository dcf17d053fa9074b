"""The past of the values that a model reads with a delay."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable

import numpy as np

from hxnet.assembly.flat import DELAYED, LAG_SOURCE
from hxnet.dynamics.dae import Dae
from hxnet.dynamics.inputs import Course
from hxnet.errors import SpecificationError
from hxnet.model.element import join
from hxnet.numerics.stepping.bdf import polynomial
from hxnet.numerics.symbolic import column
from hxnet.results.trajectory import Trajectory

_NODES = [0.0, 0.25, 0.75, 1.0]  # of a cubic through each step
_NO_JUMP = 1e-9  # relative
_NOTICEABLE = 0.02  # of the span of the values so far
_FORGOTTEN_AT_ONCE = 1000


class Past:
    """One value's history, in cubic pieces. Times are those at which it is read, a `duration` after it was made."""

    def __init__(self, duration: float, constant: float) -> None:
        self.duration = duration
        self._ends, self._pieces = [-math.inf], [[constant] * len(_NODES)]
        self.course = Course(self._value, [])
        self._lowest = self._highest = self._at_corner = constant

    def add(self, since: float, until: float, values: list[float]) -> None:
        if len(self._ends) == 1:
            self._ends[0] = since + self.duration
        values = [self._pieces[-1][-1], *values[1:]] if until > since else values
        self._mark_motion(until + self.duration, values)
        self._ends.append(until + self.duration)
        self._pieces.append(values)
        if len(self._ends) > _FORGOTTEN_AT_ONCE and self._ends[_FORGOTTEN_AT_ONCE] < since - self.duration:
            del self._ends[:_FORGOTTEN_AT_ONCE], self._pieces[:_FORGOTTEN_AT_ONCE]

    def note_jump(self, t: float, value: float) -> None:
        """It has this value just after `t`. If it has jumped, it will do so again when it is read."""
        if not math.isclose(value, self._pieces[-1][-1], rel_tol=_NO_JUMP):
            if len(self._ends) > 1:
                self._ends[-1] = t + self.duration
            self.add(t, t, [value] * len(_NODES))
            self.course.breakpoints.append(t + self.duration)

    def _mark_motion(self, end: float, values: list[float]) -> None:
        """Have steps end around a piece in which the value has moved noticeably, or they might pass over a pulse."""
        self._lowest, self._highest = min(self._lowest, *values), max(self._highest, *values)
        noticeable = _NOTICEABLE * (self._highest - self._lowest) + _NO_JUMP * abs(self._at_corner)
        if max(abs(value - self._at_corner) for value in values) > noticeable:
            corners, self._at_corner = self.course.breakpoints, values[-1]
            corners += [each for each in sorted({self._ends[-1], end}) if not corners or each > corners[-1]]

    def _value(self, t: float, after: bool) -> float:
        index = (bisect_right if after else bisect_left)(self._ends, t)
        if index in (0, len(self._ends)):
            return self._pieces[-1][-1] if index else self._pieces[0][-1]
        if t == self._ends[index - 1]:
            return self._pieces[index][0]
        share = (t - self._ends[index - 1]) / (self._ends[index] - self._ends[index - 1])
        return float(polynomial(_NODES, [np.array(each) for each in self._pieces[index]], len(_NODES), share))


class Delays:
    """All of a system's delayed values. A `point` is the integrator's `y` followed by the given values."""

    def __init__(self, dae: Dae) -> None:
        lags, seen = dae.problem.flat.lags, Counter[str]()
        self._places = []
        for path, _ in lags:
            self._places.append((path, seen[path]))
            seen[path] += 1
        self.names = [f"{join(path, DELAYED)}[{index}]" for path, index in self._places]
        sides = [column([lag.definition for _, lag in lags]), column([lag.duration for _, lag in lags])]
        self._evaluate = dae.evaluator(sides)

    def sources(self, point: np.ndarray) -> list[float]:
        return self._evaluate(point)[0].tolist()

    def begin(self, point: np.ndarray, earlier: Trajectory | None) -> list[Past]:
        """Each has been as it is at this point, unless an earlier run tells more."""
        pasts = []
        for (path, index), now, duration in zip(self._places, *self._evaluate(point), strict=True):
            if not duration > 0:
                raise SpecificationError(f"{path or 'the system'}: a delay must be above 0 s, not {duration:g} s.")
            entry = None if earlier is None else earlier._layout.entries.get(join(path, LAG_SOURCE))
            if earlier is None or entry is None or index >= (entry.length or 0):
                pasts.append(Past(float(duration), float(now)))
                continue
            first = max(int(np.searchsorted(earlier.t, earlier.t[-1] - duration)) - 1, 0)
            times, values = earlier.t[first:] - earlier.t[-1], earlier._values[first:, entry.start + index]
            pasts.append(past := Past(float(duration), float(values[0])))
            for row in range(1, len(times)):
                past.add(times[row - 1], times[row], np.interp(_NODES, [0, 1], values[row - 1 : row + 1]).tolist())
        return pasts

    def forgotten(self, pasts: list[Past], clock: float, earlier: Trajectory | None) -> list[str]:
        """Warnings about the delays that reach further back than the start does, if a run came before that."""
        known = 0.0 if earlier is None else float(earlier.t[-1] - earlier.t[0])
        return [
            f"{path or 'the system'}: the start has only {known:g} s of the past for a delay of {past.duration:g} s. "
            "Before that, its input is taken to have been constant."
            for (path, _), past in zip(self._places, pasts, strict=True)
            if known < (1 - _NO_JUMP) * min(past.duration, clock)
        ]

    def record(self, pasts: list[Past], since: float, until: float, point_at: Callable[[float], np.ndarray]) -> None:
        values = [self.sources(point_at(until - (1 - share) * (until - since))) for share in _NODES]
        durations = self._evaluate(point_at(until))[1]
        for past, piece, duration, (path, _) in zip(
            pasts, zip(*values, strict=True), durations, self._places, strict=True
        ):
            if duration != past.duration:
                raise SpecificationError(f"{path or 'the system'}: the length of a delay cannot change during a run.")
            past.add(since, until, list(piece))
