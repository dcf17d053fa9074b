"""Following a steady state through small changes of the given values, with the Jacobian of an earlier one.

Near a known root this takes a few evaluations of the equations and nothing else. It gives up at the first doubt, and
leaves the case to Newton's iteration.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import casadi as ca
import numpy as np

from hxnet.solvers.evaluation import Evaluator, Subsystem
from hxnet.solvers.newton import Solve, factorise
from hxnet.solvers.search import Search

_TOLERANCE = 1e-10  # on the error that is left, relative to each unknown
_CLOSE = 1e-9  # a predicted point that needs no greater correction stands as it is
_FARTHEST = 0.5  # relative change of any value
_SLOWEST = 0.3  # rate of convergence
_MOST_ITERATIONS = 12
_STALE = 0.1  # at a slower rate, the Jacobian is not handed on
_PREDICTOR_POINTS = 4


class Chord:
    """Corrections from one Jacobian, relative to the `scale` of the unknowns where it was taken."""

    def __init__(self, solve: Solve, scale: np.ndarray, is_small: bool) -> None:
        self.scale = scale
        self.solve = np.column_stack([solve(unit) for unit in np.eye(len(scale))]).dot if is_small else solve
        self.rate = 0.0  # the slowest convergence seen with it

    @property
    def is_fresh(self) -> bool:
        return self.rate < _STALE


class Tracker:
    def __init__(self, search: Search, whole: Subsystem) -> None:
        self._problem, self._domain, self._whole = search.problem, search.domain, whole
        self._size = search.problem.size
        self._everything = np.arange(self._size)

    def chord_at(self, z: np.ndarray) -> Chord | None:
        scale, jacobian = self._domain.scale(z, self._everything), self._whole.linearise(z)[1]
        solve = factorise(jacobian, scale) if self._size else None
        return None if solve is None else Chord(solve, scale, isinstance(jacobian, np.ndarray))

    def is_near(self, origin: np.ndarray, z: np.ndarray) -> bool:
        given = origin[self._size :]
        return bool((np.abs(z[self._size :] - given) <= _FARTHEST * np.abs(given)).all())

    def converge(self, z: np.ndarray, chord: Chord) -> bool:
        """Broyden's iteration on `z`, in place."""
        unknowns = z[: self._size]
        steps: list[np.ndarray] = []
        norms: list[float] = []
        for _ in range(_MOST_ITERATIONS):
            step = chord.solve(self._whole.values(z))
            for earlier, later, norm in zip(steps, steps[1:], norms, strict=False):
                step += later * (earlier.dot(step) / norm)
            if steps:
                step /= 1 - steps[-1].dot(step) / norms[-1]
            norm = step.dot(step)
            rate = math.sqrt(norm / norms[-1]) if steps else 1.0
            if not norm < _FARTHEST**2 or (len(steps) > 1 and rate > _SLOWEST and norm > _TOLERANCE**2):
                return False
            unknowns -= step * chord.scale
            if len(steps) == 1:
                chord.rate = max(chord.rate, rate * (norm > _TOLERANCE**2))
            if norm * min(3 * rate, 1) ** 2 < _TOLERANCE**2:
                return True
            steps.append(step)
            norms.append(norm)
        return False

    def along(self, origin: np.ndarray, column: int, values: list[float]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The point and the reported values as one given value takes each of these, until a condition changes.

        Each point is predicted from the last ones. In a fine series one evaluation then confirms it and reports it.
        """
        size, z, evaluate = self._size, origin.copy(), self._all_at_once
        held, chord = evaluate(z)[1].tobytes(), self.chord_at(z)
        nodes, roots = [float(z[column])], np.tile(z[:size], (_PREDICTOR_POINTS, 1))
        for count, value in enumerate(values, 1):
            if chord is not None and not chord.is_fresh:
                chord = self.chord_at(z)
            if chord is None or value in nodes or not abs(value - nodes[-1]) <= _FARTHEST * abs(nodes[-1]):
                return
            z[column], z[:size] = value, _lagrange(nodes, value, count) @ roots
            residuals, holds, reported = evaluate(z)
            step = chord.solve(residuals)
            z[:size] -= step * chord.scale
            if not (count > _PREDICTOR_POINTS and step.dot(step) < _CLOSE**2):
                if not (step.dot(step) < _FARTHEST**2 and self.converge(z, chord)):
                    return
                _, holds, reported = evaluate(z)
            if holds.tobytes() != held:
                return
            nodes, roots[count % _PREDICTOR_POINTS] = [*nodes[1 - _PREDICTOR_POINTS :], value], z[:size]
            yield z, reported.copy()

    @cached_property
    def _all_at_once(self) -> Evaluator:
        problem = self._problem
        return Evaluator(problem.z, None, [problem.residuals, problem.holds, ca.densify(problem.reported)])


def _lagrange(nodes: list[float], value: float, count: int) -> np.ndarray:
    """The weights of the polynomial through the last roots, in the order of the ring that holds them."""
    weights = [0.0] * _PREDICTOR_POINTS
    for place, node in enumerate(nodes, count - len(nodes)):
        weight = 1.0
        for other in nodes:
            if other != node:
                weight *= (value - other) / (node - other)
        weights[place % _PREDICTOR_POINTS] = weight
    return np.array(weights)
