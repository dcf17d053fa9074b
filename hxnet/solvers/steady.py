"""The steady state of a system."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from hxnet.assembly.assembled import Assembled, assembled
from hxnet.assembly.specification import Specification
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.solvers.causes import check_circulation, with_charge_explained
from hxnet.solvers.coarse import coarser
from hxnet.solvers.search import Failure
from hxnet.solvers.settling import settling
from hxnet.solvers.steady_solver import SteadySolver, first_solver, steady_solver

Attempt = tuple[SteadySolver, Result | Failure]
_MOST_DEAD_ENDS = 3


def solve(
    system: Model,
    *,
    fix: Mapping[str, Any] | None = None,
    free: Iterable[str] | str | None = None,
    start: Result | Trajectory | None = None,
) -> Result:
    """Find the steady state. `fix` and `free` hold for this call alone; `start` is an earlier result to begin from."""
    if not isinstance(start, Result | Trajectory | None):
        raise SpecificationError(f"start takes an earlier result, not {start!r}.")
    built = assembled(system)
    specification = built.specification.changed(fix, free)
    with built.lock, np.errstate(all="ignore"):
        return steady_state(built, specification, start.at() if isinstance(start, Trajectory) else start)


def steady_state(built: Assembled, specification: Specification, start: Result | None = None) -> Result:
    solver, outcome = _attempts(built, specification, start)
    if isinstance(outcome, Result):
        return outcome
    error, remarks = solver.diagnosis.error(outcome), []
    is_coupled = outcome.block is not None and len(outcome.block.rows) > 1
    if is_coupled and (origin := start or _as_built(built, specification)) is not None:
        followed = solver.follow(specification, origin)
        if isinstance(followed, Result):
            return followed
        remarks += [solver.diagnosis.way(followed)] if followed and followed.path else []
    raise with_charge_explained(built, specification, type(error)("\n  ".join([str(error), *remarks])))


def _attempts(built: Assembled, specification: Specification, start: Result | None) -> Attempt:
    solver = first_solver(built, specification)
    if start is None and (refined := _attempt_from_coarser(built, specification)):
        return refined
    outcome = solver.attempt(specification, start)
    if isinstance(outcome, Failure) and solver.problem.directed and solver.search.reverses(outcome.broken):
        guess = solver.reporter.result(solver.search.carry_on(outcome))
        solver, outcome = _better((solver, outcome), _attempt_both_ways(built, specification, guess))
    if isinstance(outcome, Failure) and solver.problem.flat.has_derivatives and outcome.block is not None:
        solver, outcome = _better((solver, outcome), _attempt_by_settling(built, specification, solver, outcome))
    return solver, outcome


def _as_built(built: Assembled, specification: Specification) -> Result | None:
    """The steady state without this call's `fix` and `free`, if it has any and there is one."""

    def solved() -> Result | None:
        with suppress(HxnetError):
            outcome = _attempts(built, built.specification, None)[1]
            return outcome if isinstance(outcome, Result) else None
        return None

    return None if specification is built.specification else built.built((built.specification, "solved"), solved)


def _better(first: Attempt, second: Attempt | None) -> Attempt:
    """The later attempt, if it found a root at all."""
    return second if second and (isinstance(second[1], Result) or second[1].broken or second[1].path) else first


def _attempt_from_coarser(built: Assembled, specification: Specification) -> Attempt | None:
    """Solve on fewer cells, and go on from there. What fails that way is left to the other attempts."""
    with suppress(HxnetError):
        if coarse := coarser(built, specification):
            rough_solver, rough = _attempts(*coarse, None)
            if isinstance(rough, Result):
                solver = steady_solver(built, specification, rough_solver.problem.directed)
                if isinstance(outcome := solver.follow(specification, rough), Result):
                    return solver, outcome
    return None


def _attempt_both_ways(built: Assembled, specification: Specification, guess: Result) -> Attempt | None:
    """Solve the equations for both flow directions, from an answer that broke the assumed ones."""
    try:
        solver = steady_solver(built, specification, directed=False)
    except HxnetError:
        return None
    return solver, solver.attempt(specification, guess)


def _attempt_by_settling(
    built: Assembled, specification: Specification, solver: SteadySolver, failure: Failure
) -> Attempt | None:
    """Simulate from rest with the hardware as given, and go on from there to the specifications asked for."""
    found, dead_ends = None, 0
    for settled in settling(built, specification, lambda: solver.reporter.result(solver.search.carry_on(failure))):
        follower, point = solver, solver.reporter.point_of(settled)
        if solver.search.reverses(solver.search.broken(solver.problem.error_conditions, point)):
            follower = steady_solver(built, specification, directed=False)
        if outcome := follower.follow(specification, settled):
            found = follower, outcome
            # Later states of the run lead to the same root, and so to the same end of the way.
            dead_ends += isinstance(outcome, Failure)
            if isinstance(outcome, Result) or dead_ends == _MOST_DEAD_ENDS:
                break
        elif "charge" in specification.values and not specification.released:  # the run is what was asked for
            check_circulation(built.network, settled)
    return found
