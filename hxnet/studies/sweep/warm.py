"""The steady states of a stretch: started from each other where that works, and checked against those found alone."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from hxnet.assembly.assembled import Assembled
from hxnet.assembly.specification import Specification
from hxnet.errors import HxnetError
from hxnet.results.result import Result
from hxnet.steady.shortcuts.series import Series
from hxnet.steady.solve import steady_state
from hxnet.steady.solver import first_solver
from hxnet.studies.sweep.order import Stretch

_SAME_ROOT = 1e-6  # relative to each unknown

Outcome = Result | Series | HxnetError


class Walk:
    """Goes through a stretch. `base` is what its cases share, and `start` serves those that are solved alone."""

    def __init__(self, built: Assembled, base: Specification, start: Result | None, stretch: Stretch) -> None:
        self._built, self._base, self._start, self._stretch = built, base, start, stretch

    def outcomes(self) -> Iterator[Outcome]:
        """Of the cases in their order. A series stands for as many as it is long."""
        position = 0
        while position < len(self._stretch.rows):
            first = self._alone(position)
            yield first
            position += 1
            if isinstance(first, Result):
                followed = list(self._followed(position, first))
                yield from self._confirmed(position, followed)
                position += sum(map(len, followed))

    def _followed(self, position: int, last: Result) -> Iterator[Series]:
        """The cases from this one on, each started from the one before, until that fails."""
        while position < len(self._stretch.rows):
            series = self._easily(position, last) or self._in_strides(position, last)
            if not series:
                return
            yield series
            position, last = position + len(series), series.result(-1)

    def _easily(self, position: int, last: Result) -> Series | None:
        if self._stretch.moving is None:
            return None
        specification, numbers = self._given(position - 1), self._stretch.numbers[position:]
        name, quantity, _ = specification.target(self._stretch.moving)
        # The numbers rise from one that is allowed, so any beyond a limit come last.
        allowed = numbers[: bisect_left(numbers, True, key=lambda number: bool(quantity.broken_limit(number)))]
        with self._built.in_use():
            return first_solver(self._built, specification).along(last, specification, name, allowed)

    def _in_strides(self, position: int, last: Result) -> Series | None:
        try:
            specification = self._given(position)
            with self._built.in_use():
                solver = first_solver(self._built, specification)
                solver.forget()  # what this process solved before must not touch even the last digit
                outcome = solver.follow(specification, last)
        except HxnetError:
            return None
        # Alone, the search would look for another root rather than accept a new warning.
        if isinstance(outcome, Result) and len(outcome.warnings) <= len(last.warnings):
            return Series.of(outcome)
        return None

    def _confirmed(self, first: int, followed: list[Series]) -> Iterator[Outcome]:
        """Warm starts stand only if the middle and the last are what they are alone. Otherwise all are solved alone."""
        begins = np.cumsum([first, *map(len, followed)]).tolist()
        samples = sorted({(first + begins[-1] - 1) // 2, begins[-1] - 1}) if followed else []
        alone = {position: self._alone(position) for position in samples}
        parts = list(zip(begins, followed, strict=False))
        trusted = all(
            self._same_root(position, series.result(position - begin), alone[position])
            for begin, series in parts
            for position in samples
            if 0 <= position - begin < len(series)
        )
        for begin, series in parts:
            done = 0
            for position in samples if trusted else range(begin, begin + len(series)):
                if 0 <= (index := position - begin) < len(series):
                    if done < index:
                        yield series.part(done, index)
                    outcome = alone[position] if position in alone else self._alone(position)
                    yield outcome if isinstance(outcome, Result) else series.result(index)
                    done = index + 1
            if done < len(series):
                yield series.part(done, len(series))

    def _alone(self, position: int) -> Result | HxnetError:
        try:
            specification = self._given(position)
            with self._built.in_use():
                first_solver(self._built, specification).forget()
                return steady_state(self._built, specification, self._start)
        except HxnetError as error:
            return error

    def _same_root(self, position: int, followed: Result, alone: Result | HxnetError) -> bool:
        if not isinstance(alone, Result):
            return False
        with self._built.in_use():
            solver = first_solver(self._built, self._given(position))
            unknowns = np.arange(solver.problem.size)
            z, other = solver.reporter.point_of(followed), solver.reporter.point_of(alone)
            return bool((np.abs(z - other)[unknowns] <= _SAME_ROOT * solver.numeric.domain.scale(z, unknowns)).all())

    def _given(self, position: int) -> Specification:
        return self._base.changed(self._stretch.case(position), None)
