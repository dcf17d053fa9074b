"""The steady state of a system."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from hxnet.assembly.assembled import Assembled, assembled
from hxnet.assembly.problem import Problem
from hxnet.assembly.specification import Specification
from hxnet.assembly.structure import check_structure
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.results.result import Result
from hxnet.solvers.diagnosis import Diagnosis
from hxnet.solvers.newton import newton
from hxnet.solvers.rank import check_rank
from hxnet.solvers.reporting import Reporter
from hxnet.solvers.search import Failure, Search


def solve(
    system: Model,
    *,
    fix: Mapping[str, Any] | None = None,
    free: Iterable[str] | str | None = None,
    start: Result | None = None,
) -> Result:
    """Find the steady state. `fix` and `free` hold for this call alone; `start` is an earlier result to begin from."""
    if start is not None and not isinstance(start, Result):
        raise SpecificationError(f"start takes an earlier result, not {start!r}.")
    built = assembled(system)
    specification = built.specification.changed(fix, free)
    with built.lock, np.errstate(all="ignore"):
        solver = first_solver(built, specification)
        outcome = solver.attempt(specification, start)
        if isinstance(outcome, Result):
            return outcome
        if solver.problem.directed and solver.search.reverses(outcome.broken):
            reversed_flow = _with_reversed_flow(built, specification, solver, outcome)
            if reversed_flow is not None:
                return reversed_flow
        raise solver.diagnosis.error(outcome)


class SteadySolver:
    """Everything that is built once for one choice of given quantities."""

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
        problem = self.problem
        z = problem.point(specification)
        guess = None if start is None else self.reporter.start_values(start)
        if guess is None or not self._converges_from(guess, z):
            failure = self.search.run(z, None if guess is None or np.isnan(guess).any() else guess)
            if failure is not None:
                return failure
        return self.reporter.result(z, self.diagnosis.warnings(z))

    def _converges_from(self, guess: np.ndarray, z: np.ndarray) -> bool:
        problem, search = self.problem, self.search
        z[: problem.size] = guess
        whole = search.equations.subsystem(range(problem.size), range(problem.size))
        converged = problem.size == 0 or newton(whole, z, search.domain, iterations=15)
        return converged and not search.broken(problem.error_conditions, z)


def first_solver(built: Assembled, specification: Specification) -> SteadySolver:
    """The solver that takes flows in their design direction, unless the connections or the given flows forbid it."""
    directed = built.network.has_design_directions and not specification.gives_reversed_flow()
    return _solver(built, specification, directed)


def _solver(built: Assembled, specification: Specification, directed: bool) -> SteadySolver:
    return built.built((specification.shape, directed), lambda: SteadySolver(specification, directed))


def _with_reversed_flow(
    built: Assembled, specification: Specification, directed: SteadySolver, failure: Failure
) -> Result | None:
    """Solve the equations for both directions, from the answer that broke the assumed ones."""
    try:
        solver = _solver(built, specification, directed=False)
    except HxnetError:
        return None
    outcome = solver.attempt(specification, directed.reporter.result(directed.search.carry_on(failure), ()))
    if isinstance(outcome, Result):
        return outcome
    if outcome.broken:
        raise solver.diagnosis.error(outcome)
    return None
