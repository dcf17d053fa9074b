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
from hxnet.solvers.strides import in_strides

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
        if start is None and not problem.flat.has_derivatives:
            z = self.search.avoid_warnings(z)
        return self._result(z)

    def follow(self, specification: Specification, start: Result) -> Result | Failure | None:
        """Carry a result over to these given values, in strides if need be. None if no root is reached."""
        size, origin, z = self.problem.size, self.reporter.point_of(start), self.problem.point(specification)
        target = z[size:].copy()
        z[:size] = origin[:size]
        if np.isnan(z).any():
            return None
        if not self._converges(z):
            z, wanted = np.where(np.isnan(origin), z, origin), np.concatenate([z[:size], target])
            offsets = self._offsets(z)
            if not self._converges(z, offsets):
                return None
            begun = z.copy()
            if not self._strides(z, target, offsets):
                z = self.reporter.point_of(self.reporter.result(z))  # the values reached, without the offsets
                return Failure(None, z, self.search.broken(self.problem.error_conditions, z), path=(begun, wanted))
        if broken := self.search.broken(self.problem.error_conditions, z):
            return Failure(None, z, broken)
        return self._result(z)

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

    def _result(self, z: np.ndarray) -> Result:
        return self.reporter.result(z, self.diagnosis.warnings(z))


def steady_solver(built: Assembled, specification: Specification, directed: bool) -> SteadySolver:
    return built.built((specification.shape, directed), lambda: SteadySolver(specification, directed))


def first_solver(built: Assembled, specification: Specification) -> SteadySolver:
    """The solver that takes flows in their design direction, unless the connections or the given flows forbid it."""
    directed = built.network.has_design_directions and not specification.gives_reversed_flow()
    return steady_solver(built, specification, directed)
