"""The steady equations for one choice of given quantities, and the ways to solve them."""

from functools import cached_property

import numpy as np

from hxnet.assembly.assembled import Assembled
from hxnet.assembly.flat import GIVEN
from hxnet.assembly.problem import Problem
from hxnet.assembly.specification import Specification
from hxnet.assembly.structure import check_structure
from hxnet.results.result import Result
from hxnet.solvers.diagnosis import Diagnosis
from hxnet.solvers.evaluation import Shifted, Subsystem
from hxnet.solvers.newton import newton
from hxnet.solvers.rank import check_rank
from hxnet.solvers.reporting import Reporter
from hxnet.solvers.search import Failure, Search
from hxnet.solvers.series import Follower, Series
from hxnet.solvers.strides import in_strides
from hxnet.solvers.tracking import Chord, Tracker

_SHORTEST_STRIDE = 2e-3  # of the way from one set of given values to another
_MOST_STRIDES = 60


class SteadySolver:
    def __init__(self, specification: Specification, directed: bool) -> None:
        self.problem = Problem(specification, directed)
        check_structure(self.problem)
        self.search = Search(self.problem)
        with np.errstate(all="ignore"):
            check_rank(self.search, self.problem.point(specification))
        self.diagnosis = Diagnosis(self.search)
        self._chords: list[tuple[Result, Chord]] = []  # for the latest start and its answer
        self._follower: Follower | None = None  # the latest, as a sweep has just one

    @cached_property
    def reporter(self) -> Reporter:
        return Reporter(self.problem)

    def attempt(self, specification: Specification, start: Result | None) -> Result | Failure:
        """Solve from an earlier result if there is one and that works, and otherwise from nothing."""
        problem, guess = self.problem, None
        if start is not None:
            if isinstance(followed := self.follow(specification, start), Result):
                return followed
            guess = self.reporter.point_of(start)[: problem.size]
        z = problem.point(specification)
        if failure := self.search.run(z, None if guess is None or np.isnan(guess).any() else guess):
            return failure
        outcome = self._outcome(z)
        if start is None and isinstance(outcome, Result) and outcome.warnings and not problem.flat.has_derivatives:
            return self._outcome(self.search.avoid_warnings(z))
        return outcome

    def follow(self, specification: Specification, start: Result) -> Result | Failure | None:
        """Carry a result over to these given values, in strides if need be. None if no root is reached."""
        size, origin, z = self.problem.size, self.reporter.point_of(start), self.problem.point(specification)
        z[:size] = origin[:size]
        if start._layout is self.reporter.layout and (tracked := self._tracked(start, origin, z.copy())) is not None:
            return tracked
        if np.isnan(z).any():
            return None
        target = z[size:].copy()
        if not self._converges(z):
            z, wanted = np.where(np.isnan(origin), z, origin), np.concatenate([z[:size], target])
            offsets = self._offsets(z)
            if not self._converges(z, offsets):
                return None
            begun = z.copy()
            if not self._strides(z, target, offsets):
                z = self.reporter.point_of(self.reporter.result(z))  # the values reached, without the offsets
                return Failure(None, z, self.search.broken(self.problem.error_conditions, z), path=(begun, wanted))
        return self._outcome(z)

    def along(self, start: Result, specification: Specification, name: str, values: list[float]) -> Series | None:
        """The steady states as one given value rises on from `start`, until the first that is not easy to reach."""
        problem, layout = self.problem, self.reporter.layout
        column = next((position for position, symbol in enumerate(problem.symbols) if symbol.name == name), None)
        if start._layout is not layout or column is None or not problem.size:
            return None
        if self._follower is None or self._follower.column != column:
            self._follower = Follower(self.search, self.whole, column)
        z = problem.point(specification)
        z[: problem.size] = self.reporter.point_of(start)[: problem.size]
        warned = self.reporter.values_and_faults(z)[2]
        points, reported = self._follower.follow(z, values)
        return Series(layout, reported, [self.diagnosis.sentences(warned, each) if warned else () for each in points])

    def forget(self) -> None:
        self._chords = []

    def _tracked(self, start: Result, origin: np.ndarray, z: np.ndarray) -> Result | None:
        if not self._tracker.is_near(origin, z):
            return None
        kept = (chord for result, chord in self._chords if result is start)
        chord = next(kept, None) or self._tracker.chord_at(origin)
        if chord is None or not self._tracker.converge(z, chord) or not isinstance(found := self._outcome(z), Result):
            self._chords = []
            return None
        self._chords = [(start, chord), (found, chord)] if chord.is_fresh else []
        return found

    def _strides(self, z: np.ndarray, target: np.ndarray, offsets: np.ndarray) -> bool:
        size, origin = self.problem.size, z[self.problem.size :].copy()

        def reaches(share: float) -> bool:
            trial = np.concatenate([z[:size], target if share == 1 else origin + share * (target - origin)])
            if converges := self._converges(trial, (1 - share) * offsets):
                z[:] = trial
            return converges

        return in_strides(reaches, 0.25, _SHORTEST_STRIDE, _MOST_STRIDES) == 1

    def _offsets(self, z: np.ndarray) -> np.ndarray:
        """By how much a result misses the equations for its own values, as it does for a superheat of 0 in the dome."""
        return np.where([label.name == GIVEN for label in self.problem.labels], self.whole.values(z), 0.0)

    def _converges(self, z: np.ndarray, offsets: np.ndarray | None = None) -> bool:
        system = self.whole if offsets is None else Shifted(self.whole, offsets)
        return not self.problem.size or newton(system, z, self.search.domain, iterations=25)

    @cached_property
    def whole(self) -> Subsystem:
        return self.search.equations.subsystem(range(self.problem.size), range(self.problem.size))

    @cached_property
    def _tracker(self) -> Tracker:
        return Tracker(self.search, self.whole)

    def _outcome(self, z: np.ndarray) -> Result | Failure:
        values, errors, warnings = self.reporter.values_and_faults(z)
        if errors:
            return Failure(None, z, errors)
        return Result(self.reporter.layout, values, self.diagnosis.sentences(warnings, z) if warnings else ())


def steady_solver(built: Assembled, specification: Specification, directed: bool) -> SteadySolver:
    return built.built((specification.shape, directed), lambda: SteadySolver(specification, directed))


def first_solver(built: Assembled, specification: Specification) -> SteadySolver:
    """The solver that takes flows in their design direction, unless the connections or the given flows forbid it."""
    directed = built.network.has_design_directions and not specification.gives_reversed_flow()
    return steady_solver(built, specification, directed)
