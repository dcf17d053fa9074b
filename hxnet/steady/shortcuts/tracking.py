"""Following a steady state through small changes of the given values, with the Jacobian of an earlier one.

Near a known root this takes a few evaluations of the equations and nothing else. It gives up at the first doubt, and
leaves the case to Newton's iteration.
"""

import math
from collections.abc import Callable
from itertools import chain, groupby
from typing import Any

import numpy as np

from hxnet.assembly.domain import Domain
from hxnet.assembly.problem import Block
from hxnet.numerics.evaluation.rows import Subsystem
from hxnet.numerics.linear import Solve, factorise
from hxnet.steady.blocks import Blocks
from hxnet.steady.sketching.sketch import SMALL_BLOCK
from hxnet.steady.sketching.tearing import Torn

_TOLERANCE = 1e-10  # on the error that is left, relative to each unknown
FARTHEST = 0.5  # relative change of any value
_SLOWEST = 0.3  # rate of convergence
_MOST_ITERATIONS = 12
_STALE = 0.1  # at a slower rate, the Jacobian is not handed on
_TRUE = np.ones(1)  # the realism


class Chord:
    """Corrections from one Jacobian, relative to the `scale` of the unknowns where it was taken."""

    def __init__(self, solve: Solve, scale: np.ndarray, is_small: bool) -> None:
        self.scale = scale
        self.solve = np.column_stack([solve(unit) for unit in np.eye(len(scale))]).dot if is_small else solve
        self.rate = 0.0  # the slowest convergence seen with it
        self.has_moved = False  # whether the latest iteration took a step

    @property
    def is_fresh(self) -> bool:
        return self.rate < _STALE

    def converge(self, unknowns: np.ndarray, residuals: Callable[[], np.ndarray]) -> bool:
        """Broyden's iteration on `unknowns`, in place. `residuals` evaluates the equations for their present values."""
        steps: list[np.ndarray] = []
        norms: list[float] = []
        for _ in range(_MOST_ITERATIONS):
            step = self.solve(residuals())
            for earlier, later, norm in zip(steps, steps[1:], norms, strict=False):
                step += later * (earlier.dot(step) / norm)
            if steps:
                step /= 1 - steps[-1].dot(step) / norms[-1]
            norm = step.dot(step)
            rate = math.sqrt(norm / norms[-1]) if steps else 1.0
            if not norm < FARTHEST**2 or (len(steps) > 1 and rate > _SLOWEST and norm > _TOLERANCE**2):
                self.has_moved = bool(steps)
                return False
            unknowns -= step * self.scale
            if len(steps) == 1:
                self.rate = max(self.rate, rate * (norm > _TOLERANCE**2))
            if norm * min(3 * rate, 1) ** 2 < _TOLERANCE**2:
                return True
            steps.append(step)
            norms.append(norm)
        return False


def chord_of(jacobian: Any, scale: np.ndarray) -> Chord | None:
    """None if the Jacobian is singular or empty."""
    solve = factorise(jacobian, scale) if len(scale) else None
    return None if solve is None else Chord(solve, scale, isinstance(jacobian, np.ndarray))


class _Stage:
    """Equations that are tracked together. Their points are `w`: the problem's `z`, and a realism of 1."""

    def __init__(self, domain: Domain, system: Subsystem, is_exact: bool, torn: Torn | None = None) -> None:
        self._domain, self._system, self._is_exact, self._torn = domain, system, is_exact, torn
        is_first = np.array_equal(system.unknowns, np.arange(len(system.unknowns)))
        self._columns = slice(len(system.unknowns)) if is_first else system.unknowns  # a slice copies nothing

    def chord_at(self, w: np.ndarray) -> Chord | None:
        system, scale = self._system, self._domain.scale(w, self._system.unknowns)
        return chord_of(system.linearise(w)[1] if self._is_exact else system.estimate(w, scale), scale)

    def converge(self, w: np.ndarray, chord: Chord) -> bool:
        values, columns = self._system.values, self._columns
        unknowns = w[columns]

        def residuals() -> np.ndarray:
            w[columns] = unknowns
            return values(w)

        if not chord.converge(unknowns, residuals):  # often for a kink on the way, beyond which a new Jacobian serves
            chord.rate, w[columns] = 1.0, unknowns
            if not chord.has_moved or (later := self.chord_at(w)) is None or not later.converge(unknowns, residuals):
                return False
        w[columns] = unknowns
        if self._torn is not None:
            w[:] = self._torn.completed(w)
        return True


class Tracker:
    """Deriving the Jacobian of the problem `as_a_whole` takes as long as a hundred answers.

    Otherwise each large block has the Jacobian of its sketch, and differences serve for the rest.
    """

    def __init__(self, blocks: Blocks, as_a_whole: bool) -> None:
        numeric = blocks.numeric
        self._size, self._stages = numeric.problem.size, list[_Stage]()

        def is_large(block: Block) -> bool:
            return len(block.rows) > SMALL_BLOCK and blocks.has_sketch(block)

        if as_a_whole:
            self._stages.append(_Stage(numeric.domain, numeric.whole, True))
            return
        for are_large, group in groupby(numeric.problem.blocks, is_large):
            if are_large:
                sketches = map(blocks.sketch, group)
                self._stages += [_Stage(numeric.domain, each.system, True, each.torn) for each in sketches]
            else:
                rows, columns, *_ = (sorted(chain(*lists)) for lists in zip(*group, strict=True))
                self._stages.append(_Stage(numeric.domain, numeric.equations.subsystem(rows, columns), False))

    def chords_at(self, z: np.ndarray) -> list[Chord]:
        """One for each stage; none if any is singular."""
        w = np.append(z, 1.0)
        chords = [chord for stage in self._stages if (chord := stage.chord_at(w))]
        return chords if len(chords) == len(self._stages) else []

    def is_near(self, origin: np.ndarray, z: np.ndarray) -> bool:
        given = origin[self._size :]
        return np.count_nonzero(abs(z[self._size :] - given) <= FARTHEST * abs(given)) == len(given)

    def converged(self, z: np.ndarray, chords: list[Chord]) -> np.ndarray | None:
        w = np.concatenate([z, _TRUE])
        for stage, chord in zip(self._stages, chords, strict=True):
            if not stage.converge(w, chord):
                return None
        return w[:-1]
