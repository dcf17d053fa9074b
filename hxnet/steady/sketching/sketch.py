"""Solving coupled equations with no start values: first their sketch, and from there the true equations.

The sketch has each component's simple laws (`homotopy`), and is solved as near to `typical` operation as those allow.
Continuation then turns the simple laws into the true ones.

Points here are `w`: a problem's `z`, followed by the realism, which is 0 in the sketch and 1 in the true equations.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from hxnet.assembly.domain import Kind
from hxnet.assembly.numeric import Numeric
from hxnet.assembly.problem import Block
from hxnet.model.declarations import is_hardware
from hxnet.numerics.chart import POSITIVE, Chart
from hxnet.numerics.continuation import Continuation, Point
from hxnet.numerics.evaluation.rows import Subsystem
from hxnet.numerics.least_squares import LeastSquares
from hxnet.numerics.linear import joined
from hxnet.numerics.newton import newton
from hxnet.numerics.widened import Widened
from hxnet.steady.sketching.coordinates import chart_of, chart_of_givens
from hxnet.steady.sketching.first_guess import FirstGuess
from hxnet.steady.sketching.homotopy import Homotopy
from hxnet.steady.sketching.tearing import Torn

SMALL_BLOCK = 30  # unknowns
_ROUGHLY = 0.02  # a weight; a sketch that is solved more closely than this may go to extremes to meet a demand
_JACOBIANS, _JACOBIANS_IF_WILD = 120, 30  # for one path
_PULL_OF_A_START, _PULL_OF_A_SIZE = 1.0, 0.1
_CLOSE = 0.03  # of a step in the chart
_INERTIA, _INERTIA_OF_A_STATE = 0.1, 0.3
LIGHT = 0.03  # a weight of typical operation that only settles what the equations leave open


class Sketch:
    """Of one block of equations."""

    def __init__(self, numeric: Numeric, first_guess: FirstGuess, block: Block) -> None:
        self._domain, self.first_guess, self.block = numeric.domain, first_guess, block
        self._size = numeric.problem.size
        kept = {each for each in block.columns if self._domain.kinds[each] != Kind.OTHER or each in first_guess.sizes}
        self.torn = Torn(numeric.problem, block, kept or block.columns[:1])
        # Such as the gap that is left between two tubes.
        self._dimensions = [
            each
            for each in set(block.columns) - set(self.torn.columns)
            if is_hardware(self._domain.symbols[each].quantity) and self._domain.lower[each] > 0
        ]
        self.system, self.columns = self.torn.system, self.torn.system.unknowns

    def solve(self, z: np.ndarray, start: np.ndarray | None = None, rng: np.random.Generator | None = None) -> bool:
        """Put a root into `z`, or else the nearest miss. `start` is a `z` in which any value may be NaN."""
        w, is_known = self.begin(z, start)
        is_wild = rng is not None and len(self.columns) <= SMALL_BLOCK
        weight = 1.0 if rng is None else self._shake(w, rng, is_wild)
        if is_known.all():
            w[-1] = 1.0
        else:
            w[self._stopped_flows(w)] = 0.0
            self.fit(w, weight, _PULL_OF_A_START * is_known, until=0.0 if is_wild else _ROUGHLY)
        root = self.made_true(w, self.system, self.chart(w), _JACOBIANS_IF_WILD if is_wild else _JACOBIANS)
        w = np.append(w[:-1], 1.0) if root is None else root
        # Unlike a path, least squares need no regular Jacobian on the way.
        is_solved = root is not None or ((is_wild or self.fit(w, LIGHT, 0.0)) and self.polish(w))
        z[self.block.columns] = self.torn.completed(w)[self.block.columns]
        return is_solved

    def made_true(
        self, w: np.ndarray, system: Subsystem | Widened, chart: Chart, budget: int = _JACOBIANS
    ) -> np.ndarray | None:
        """The root of the true equations that a point of the sketch leads to, by way of this system's unknowns."""
        return self._end_of(Homotopy(system, w, np.append(w[:-1], 1.0)), Point(w[system.unknowns], 0.0), chart, budget)

    def reached(self, w: np.ndarray, target: np.ndarray) -> np.ndarray | None:
        """The root that `w` leads to, as all but the unknowns go to their values in `target`."""
        target = target.copy()
        target[self.columns] = w[self.columns]
        homotopy = Homotopy(self.system, w, target)
        return self._end_of(homotopy, Point(w[self.columns], 0.0), self.chart(w, keeps_signs=True), _JACOBIANS // 2)

    def _stopped_flows(self, w: np.ndarray) -> np.ndarray:
        """Those that an equation sets to zero whatever the rest is. The fit, in logarithms, would never get there."""
        values, jacobian = self.system.linearise(w)
        is_read = jacobian != 0
        is_zeroing = (is_read.sum(axis=1) == 1) & (values == jacobian @ w[self.columns])
        return self.columns[(is_read.T @ is_zeroing) & (self._domain.kinds[self.columns] == Kind.FLOW)]

    def _end_of(self, homotopy: Homotopy, first: Point, chart: Chart, budget: int) -> np.ndarray | None:
        last = [first, *Continuation(homotopy, chart, budget).points(first)][-1]
        root = homotopy.at(*last)
        return root if last.t == 1 and self.polish(root) else None

    def begin(self, z: np.ndarray, start: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        """The first point, and which of the unknowns have their value from the start."""
        w = np.append(z, 0.0)
        w[self.block.columns] = np.nan
        if start is not None:
            w[self.columns] = start[self.columns]
        is_known = ~np.isnan(w[self.columns])
        blank = set(self.columns[~is_known])
        self.first_guess.fill(self.torn.columns, self.torn.equations.columns, w)
        w[: self._size] = np.where(np.isnan(w[: self._size]), self._domain.typical, w[: self._size])
        for position, value in self.torn.typical_values(w).items():
            if position in self.first_guess.sizes and position in blank and not self.first_guess.earlier(position):
                w[position] = value
        return w, is_known

    def chart(self, w: np.ndarray, keeps_signs: bool = False) -> Chart:
        return chart_of(self._domain, self.columns, w[self.columns], keeps_signs)

    def polish(self, w: np.ndarray) -> bool:
        """Make `w` a root to the last digits, if there is one close by."""
        root = w.copy()
        if is_solved := newton(self.system, root, self._domain, bounded=False, iterations=10):
            w[:] = root
        return is_solved

    def fit(
        self,
        w: np.ndarray,
        weight: float,
        pull: Any,
        yielding: dict[int, tuple[float, float]] | None = None,
        until: float = 0.0,
    ) -> bool:
        """Move `w` to where the equations hold, or as nearly as they can. True if a root is close.

        The given values in `yielding` move too. Each comes with the value that it is drawn to, and how strongly.
        """
        domain, columns, torn = self._domain, self.columns, self.torn
        givens = np.array(list(yielding or ()), dtype=np.intp)
        wanted, insistence = np.array(list((yielding or {}).values())).reshape(-1, 2).T
        moving, kinds = np.concatenate([columns, givens]), domain.kinds[columns]

        def at(x: np.ndarray) -> np.ndarray:
            w[moving] = x
            return w

        def preferences(x: np.ndarray) -> tuple[np.ndarray, Any]:
            values, jacobian = torn.untypical(at(x))
            return values, joined([jacobian, np.zeros((len(values), len(givens)))], axis=1) if yielding else jacobian

        def can_be_built(x: np.ndarray) -> bool:
            return not self._dimensions or not (torn.completed(at(x))[self._dimensions] <= 0).any()

        lowest, highest = domain.limits(moving)
        w[moving] = np.clip(w[moving], lowest, highest)
        chart = chart_of(domain, columns, w[columns], keeps_signs=True).joined(chart_of_givens(domain, givens, wanted))
        system = Widened(self.system, givens, chart.scale(w[moving])[len(columns) :])
        is_size = np.isin(columns, list(self.first_guess.sizes))
        fit = LeastSquares(
            lambda x: system.linearise(at(x)),
            preferences,
            chart,
            (lowest, highest),
            can_be_built,
            anchor=np.append(w[columns], wanted),
            pull=np.append(np.maximum(pull, _PULL_OF_A_SIZE * is_size), insistence),
            inertia=np.append(
                np.where(kinds == Kind.OTHER, _INERTIA, _INERTIA_OF_A_STATE), np.full(len(givens), _INERTIA)
            ),
            factors=(domain.kinds[moving] == Kind.FLOW) & (chart.linear_below == POSITIVE),
        ).fit(w[moving], weight, until)
        w[moving] = fit.x
        return fit.misfit < _CLOSE

    def _shake(self, w: np.ndarray, rng: np.random.Generator, is_wild: bool) -> float:
        """Random values for all unknowns, or else only for the sizes and each circuit's flows. Also a first weight."""
        domain = self._domain
        if is_wild:
            w[self.columns] = [domain.sample(position, w[position], rng) for position in self.columns]
            w[-1] = rng.random() < 0.5  # the simple laws may be what misleads
            return rng.choice([0.3, 0.03, 0.003])
        factors: dict[Any, float] = defaultdict(lambda: rng.lognormal(0, 1.0))
        for position in self.columns:
            if domain.kinds[position] == Kind.FLOW:
                w[position] *= factors[domain.symbols[position].circuit]
            elif position in self.first_guess.sizes:
                w[position] *= rng.lognormal(0, 1.0)
        return 10 ** rng.uniform(-0.5, 1)
