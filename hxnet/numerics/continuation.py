"""Following a root of H(x, t) = 0 from t = 0 to t = 1.

Each step is predicted along the tangent, and corrected by Newton's iteration with one coordinate held: t where the path
advances, and otherwise the unknown that changes fastest. That local parametrisation (Rheinboldt and Burkardt 1983)
passes turning points, also those at a kink.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from hxnet.numerics.chart import Chart, length
from hxnet.numerics.linear import Solve, factorise, joined

_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 2.0, 3.0, 2e-3
_LEAST_ADVANCE = 0.05  # in t, for a step of 1 in the chart; below it, an unknown is held in its place
_FARTHEST = 12.0  # a path that leads an unknown further than this without coming nearer to t = 1 has run away
_BEFORE_THE_START = -0.2  # in t; a path that turns back so far leads to another root of the first equations
_ON_THE_PATH, _AT_THE_END = 1e-3, 1e-6
_CORRECTIONS = 8
_DIFFERENCE = 1e-6


class Homotopy(Protocol):
    def values(self, x: np.ndarray, t: float) -> np.ndarray: ...

    def linearise(self, x: np.ndarray, t: float) -> tuple[np.ndarray, Any]:
        """The values, and their Jacobian by `x`."""


class Point(NamedTuple):
    x: np.ndarray
    t: float


class Continuation:
    """It takes at most `budget` Jacobians, and no step to a point that is not `allowed`.

    Steps and tangents have an entry for each unknown, and a last one for t.
    """

    def __init__(
        self, homotopy: Homotopy, chart: Chart, budget: int, allowed: Callable[[Point], bool] = lambda _: True
    ) -> None:
        self._homotopy, self._chart, self._budget, self._allowed = homotopy, chart, budget, allowed
        self._t = len(chart.width)

    def points(self, point: Point) -> Iterator[Point]:
        """The points beyond this one, in order. The last has t = 1, unless the path ends or is lost before."""
        held, way, stride, last_advance = self._t, 1.0, _FIRST_STEP, point
        while _BEFORE_THE_START < point.t < 1 and length(self._chart.distance(last_advance.x, point.x)) < _FARTHEST:
            solve = self._linearised(point, held, with_slope=True)[1]
            if solve is None:
                return
            tangent = way * solve(np.eye(1, self._t + 1, self._t)[0])
            tangent /= length(tangent)
            for failures in range(100):
                budget = self._budget
                if stride < _SHORTEST_STEP or budget <= 0:
                    return
                if ends := point.t + stride * tangent[-1] >= 1:
                    stride = (1 - point.t) / tangent[-1]
                held = self._t if ends else self._to_hold(tangent, failures)
                predicted = self._moved(point, stride * tangent)
                reached = self._corrected(predicted._replace(t=1.0) if ends else predicted, held)
                if reached is not None and reached.t <= 1 and self._allowed(reached):
                    break
                stride /= 3
            assert reached is not None
            point, way = reached, float(np.sign(tangent[held]))
            if 1 - point.t < 0.98 * (1 - last_advance.t):
                last_advance = point
            stride = min(stride * (2.5 if budget - self._budget <= 3 else 1.3), _LONGEST_STEP)
            yield point

    def _to_hold(self, tangent: np.ndarray, failures: int) -> int:
        fastest = int(np.argmax(np.abs(tangent[:-1])))
        advances = tangent[-1] > _LEAST_ADVANCE and failures < 2
        return self._t if advances or abs(tangent[fastest]) < 1e-3 else fastest

    def _moved(self, point: Point, step: np.ndarray) -> Point:
        return Point(self._chart.moved(point.x, step[:-1]), point.t + float(step[-1]))

    def _corrected(self, point: Point, held: int) -> Point | None:
        """Progress is judged by the size of the next correction (Deuflhard 2004)."""
        tolerance, forced = _AT_THE_END if point.t == 1 else _ON_THE_PATH, 0
        for _ in range(_CORRECTIONS + 4 * (point.t == 1)):
            values, solve = self._linearised(point, held, with_slope=held != self._t)
            if solve is None or not length(step := solve(-np.append(values, 0))) < 3 * _LONGEST_STEP:
                return None
            size, fraction = np.linalg.norm(step), _FIRST_STEP / max(length(step), _FIRST_STEP)
            for _ in range(3):
                trial = self._moved(point, fraction * step)
                remaining = np.linalg.norm(solve(-np.append(self._homotopy.values(*trial), 0)))
                if remaining <= (1 - fraction / 4) * size or size < tolerance:
                    break
                fraction /= 2.5
            else:
                forced += 1  # a kink close ahead: step across it
            if forced > 2 or not np.isfinite(remaining):
                return None
            point = trial
            if remaining < tolerance:
                return point
        return None

    def _linearised(self, point: Point, held: int, with_slope: bool) -> tuple[np.ndarray, Solve | None]:
        """The values, and a solver for the linear equations with one more that sets the step in `held`."""
        self._budget -= 1
        values, jacobian = self._homotopy.linearise(*point)
        scale, slope = self._chart.scale(point.x), np.zeros(len(values))
        if with_slope:
            slope = (self._homotopy.values(point.x, point.t + _DIFFERENCE) - values) / _DIFFERENCE
        if held != self._t:
            bordered = joined(
                [joined([jacobian, slope[:, None]], axis=1), np.eye(1, self._t + 1, held) / scale[held]], 0
            )
            return values, factorise(bordered, np.append(scale, 1.0))
        if (solve := factorise(jacobian, scale)) is None:
            return values, None
        return values, lambda right: np.append(solve(right[:-1] - slope * right[-1]), right[-1])
