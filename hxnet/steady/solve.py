"""The steady state of a system. `_Way.outcomes` is the whole path to it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from hxnet.assembly.assembled import Assembled, assembled
from hxnet.assembly.numeric import Failure, Limit, Waypoint
from hxnet.assembly.specification import Specification
from hxnet.diagnosis.refusal import refusal
from hxnet.dynamics.stability import instability
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.steady.causes import check_circulation, is_overfull, with_charge_explained
from hxnet.steady.settling import settling
from hxnet.steady.shortcuts.coarse import coarser
from hxnet.steady.solver import Outcome, SteadySolver, first_solver, steady_solver

# Random starts: if nothing says why there is no root; if a limit does; and if that limit seems to be final.
_MANY_CHANCES, _CHANCES, _FEW_CHANCES = 240, 60, 24
_CHANCES_AGAINST_WARNINGS = 6
_CHEAP_TO_LINEARISE = 80  # unknowns
_START_NOT_USED = (
    "start= did not lead to a steady state, or has none of this system's unknowns. This one was found without it, and "
    "need not be the one nearest to it."
)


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
    with built.in_use():
        way = _Way(built, specification, start.at() if isinstance(start, Trajectory) else start)
        result, problem = way.result(), way.solver.problem
        remarks = [_START_NOT_USED] if start is not None and not way.has_used_start else []
        if problem.flat.has_derivatives and problem.size <= _CHEAP_TO_LINEARISE:
            remarks += instability(built, specification, result)
        return Result(result._layout, result._values, (*result.warnings, *remarks)) if remarks else result


def steady_state(built: Assembled, specification: Specification, start: Result | None = None) -> Result:
    """For studies, which choose their own starts and so have no use for remarks on them."""
    with np.errstate(all="ignore"):
        return _Way(built, specification, start).result()


class _Way:
    """From a question to its answer, or to the reason why it has none."""

    def __init__(self, built: Assembled, specification: Specification, start: Result | None) -> None:
        self._built, self._specification = built, specification
        self._start = built.network.root._design if start is None else start
        self.solver = first_solver(built, specification)
        self.has_used_start = True
        self._failures: list[tuple[SteadySolver, Failure]] = []

    def result(self) -> Result:
        if (found := self._first_result()) is not None:
            return found
        error = refusal([(solver.diagnosis, failure) for solver, failure in self._failures])
        limits = [
            (solver.problem, each) for solver, each in self._failures if isinstance(each, Limit) and each.has_cause
        ]
        if limits and all(problem.symbols[limit.unmet[0]].name != "charge" for problem, limit in limits):
            raise error
        raise with_charge_explained(self._built, self._specification, error)

    def outcomes(self) -> Iterator[Outcome | None]:
        """Each step is taken only if those before it found no steady state."""
        solver, specification = self.solver, self._specification

        # Carry a known state over: the user's, the design, or that on a coarser grid.
        start = self._on_coarser_grid() if self._start is None else self._start
        if start is not None:
            yield solver.follow(specification, start)

        # Solve the sketch, with what the start has, and continue from it to the true equations.
        searched = solver.search(specification, start)
        self.has_used_start = solver.has_used_start
        yield self._with_fewest_warnings(searched) if isinstance(searched, Result) else searched
        assert isinstance(searched, Failure)
        if searched.block is None and not searched.is_coupled:  # the given values alone break a condition
            return

        # Let the demands go, and continue towards them from the state that leaves. That finds how far they can be met.
        self.has_used_start = False
        if not self._is_out_of_reach():
            yield solver.approach(specification, searched)

        # Let a system that stores something run from rest.
        if solver.problem.flat.has_derivatives and searched.is_coupled and not self._final_limits():
            for settled in settling(self._built, specification, solver.sizes, solver.nearest(searched)):
                yield self._solver_at(settled).follow(specification, settled)
                if self._final_limits():
                    break
                if "charge" in specification.values and not specification.released:  # the run is what was asked for
                    check_circulation(self._built.network, settled)

        # Try random starts. A condition that was met on the way may lie on one branch only.
        if searched.is_coupled and not self._is_out_of_reach():
            yield solver.by_chance(specification, searched, self._chances())

    def _first_result(self) -> Result | None:
        for outcome in self.outcomes():
            if isinstance(outcome, Failure):
                if not isinstance(outcome, Waypoint):
                    self._failures.append((self.solver, outcome))
                outcome = self._with_backflow(outcome)
            if isinstance(outcome, Result):
                return outcome
        return None

    def _with_backflow(self, failure: Failure) -> Outcome | None:
        """Flows are first taken in their design direction. Where one turns, the equations for both go on from there."""
        if not (self.solver.problem.directed and self.solver.numeric.reverses(failure.broken)):
            return None
        try:
            solver = steady_solver(self._built, self._specification, directed=False)
        except HxnetError:
            return None
        go_on = solver.follow if isinstance(failure, Limit | Waypoint) else solver.search
        if isinstance(outcome := go_on(self._specification, self.solver.nearest(failure)), Failure):
            self._failures.append((solver, outcome))
        return outcome

    def _solver_at(self, state: Result) -> SteadySolver:
        """Later steps take both flow directions if this state has backflow."""
        numeric, z = self.solver.numeric, self.solver.reporter.point_of(state)
        if numeric.reverses(numeric.broken(numeric.problem.error_conditions, z)):
            self.solver = steady_solver(self._built, self._specification, directed=False)
        return self.solver

    def _with_fewest_warnings(self, found: Result) -> Result:
        if not found.warnings or self._start is not None:
            return found
        chances = _CHANCES if self.solver.problem.flat.has_derivatives else _CHANCES_AGAINST_WARNINGS
        other = self.solver.without_warnings(self._specification, found, chances)
        return other if isinstance(other, Result) else found

    def _chances(self) -> int:
        if self._final_limits() or is_overfull(self._built, self._specification):
            return _FEW_CHANCES
        has_cause = any(isinstance(each, Limit) and each.has_cause for _, each in self._failures)
        return _CHANCES if has_cause else _MANY_CHANCES

    def _final_limits(self) -> list[Limit]:
        return [each for _, each in self._failures if isinstance(each, Limit) and each.is_final]

    def _is_out_of_reach(self) -> bool:
        return any(limit.is_asymptote for limit in self._final_limits())

    def _on_coarser_grid(self) -> Result | None:
        with suppress(HxnetError):
            if coarse := coarser(self._built, self._specification):
                return _Way(*coarse, None)._first_result()
        return None
