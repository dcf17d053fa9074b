"""The steady equations for one choice of given quantities, and the ways to solve them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from hxnet.assembly.assembled import Assembled
from hxnet.assembly.connecting.turning import turned_ports
from hxnet.assembly.numeric import Failure, Numeric
from hxnet.assembly.problem import Problem
from hxnet.assembly.reporting import Reporter
from hxnet.assembly.specification import Specification
from hxnet.assembly.structure import check_structure
from hxnet.diagnosis.messages import Diagnosis
from hxnet.diagnosis.rank import check_rank
from hxnet.errors import HxnetError
from hxnet.model.statements import OutOfRange
from hxnet.numerics.newton import newton
from hxnet.results.result import Result
from hxnet.steady.approach import approached
from hxnet.steady.blocks import Blocks
from hxnet.steady.limits import carried_over
from hxnet.steady.search import Origin, Search
from hxnet.steady.shortcuts.series import Follower, Series
from hxnet.steady.shortcuts.tracking import Chord, Tracker
from hxnet.units import show

Outcome = Result | Failure

_BY_CHANCE = (
    "This steady state was found only by chance, from random start values. There may be others: check that it is the "
    "one you mean, or pass a nearby result as start=."
)
_HAS_A_TWIN = (
    "These demands can be met in more than one way. This is the smaller plant, with {name} = {here}; the equations "
    "also hold at {there}. To have that one, pass a result near it as start=."
)


class SteadySolver:
    def __init__(self, specification: Specification, directed: bool) -> None:
        self.problem = Problem(specification, directed)
        check_structure(self.problem)
        self.numeric = Numeric(self.problem)
        with np.errstate(all="ignore"):
            check_rank(self.numeric, self.problem.point(specification))
        self.diagnosis = Diagnosis(self.numeric)
        self.has_used_start = False  # in the latest search
        self._blocks = Blocks(self.numeric)
        self._chords: list[tuple[Result, list[Chord]]] = []  # for the latest start and its answer
        self._tracker: Tracker | None = None
        self._follower: Follower | None = None  # the latest, as a sweep has just one

    @cached_property
    def reporter(self) -> Reporter:
        return Reporter(self.problem)

    def search(self, specification: Specification, start: Result | None = None) -> Outcome:
        """Solve block by block, with whatever values `start` has for the unknowns."""
        z, known = self.problem.point(specification), None if start is None else self.reporter.point_of(start)
        search = Search(self._blocks, known)
        if failure := search.run(z):
            return failure
        coupled = set(search.origins) - {Origin.SCAN}
        shares_names = known is not None and not np.isnan(known[: self.problem.size]).all()
        self.has_used_start = Origin.START in coupled if coupled else shares_names or not self.problem.size
        return self._outcome(z, self._remarks(search, z))

    def follow(self, specification: Specification, start: Result) -> Outcome | None:
        """Carry a result over to these given values. None if it lacks an unknown, or leads nowhere."""
        size, origin, z = self.problem.size, self.reporter.point_of(start), self.problem.point(specification)
        z[:size] = origin[:size]
        if start._layout is self.reporter.layout and (tracked := self._tracked(start, origin, z)) is not None:
            return tracked
        if np.isnan(z).any():
            return None
        root, reversed_flows = z.copy(), None
        if not size or newton(self.numeric.whole, root, self.numeric.domain, iterations=25):
            outcome = self._outcome(root)
            if isinstance(outcome, Result) or not size:
                return outcome
            reversed_flows = outcome if self.numeric.reverses(outcome.broken) else None
        for position in size + np.flatnonzero(np.isnan(origin[size:])):
            with suppress(HxnetError, KeyError):  # such as a superheat, which a result works out when it is asked
                origin[position] = start[self.problem.symbols[position].name]
        whole = self._blocks.joined(range(len(self.problem.blocks)))
        end = carried_over(self.numeric, whole, np.where(np.isnan(origin), z, origin), z)
        if isinstance(end, np.ndarray):
            return self._outcome(end)
        # A path from a state that lacks a given value does not show how far that value can go.
        return reversed_flows if end is None or np.isnan(origin[size:]).any() else end

    def approach(self, specification: Specification, failure: Failure) -> Outcome | None:
        """From a steady state that is not held to the demands behind a failure, towards them."""
        z = self.problem.point(specification)
        if isinstance(end := approached(self._blocks, failure, z), np.ndarray):
            return Search(self._blocks, end).run(z) or self._outcome(z)
        return end

    def by_chance(self, specification: Specification, failure: Failure, chances: int) -> Outcome:
        z = self.problem.point(specification)
        search = Search(self._blocks, chances=chances, hopeless=failure.block)
        return search.run(z) or self._outcome(z, self._remarks(search, z))

    def without_warnings(self, specification: Specification, found: Result, chances: int) -> Outcome | None:
        """A root on which the warnings that cast doubt on this one do not apply."""
        problem, z = self.problem, self.problem.point(specification)
        heeded = self._doubts if problem.flat.has_derivatives else set(problem.warning_conditions)
        z[: problem.size] = self.reporter.point_of(found)[: problem.size]
        if not (broken := self.numeric.broken(sorted(heeded), z)):
            return None
        if problem.flat.has_derivatives and (block := self._blocks.deciding(broken[0])):
            other = self.approach(specification, Failure(block, z.copy(), broken))
            if isinstance(other, Result) and not self.numeric.broken(sorted(heeded), self.reporter.point_of(other)):
                return other
        search = Search(self._blocks, chances=chances, heeded=heeded)
        return search.run(z) or self._outcome(z, self._remarks(search, z))

    def nearest(self, failure: Failure) -> Result:
        """Values for everything, although the equations or their conditions do not hold."""
        return self.reporter.result(Search(self._blocks).carry_on(failure))

    @property
    def sizes(self) -> list[str]:
        """The hardware that is asked for, and that follows from coupled equations."""
        problem, blocks = self.problem, self._blocks
        return [
            name
            for position, name in blocks.first_guess.sizes.items()
            if any(len(problem.blocks[each].rows) > 1 for each in blocks.behind(problem.block_of[position], []))
        ]

    def along(self, start: Result, specification: Specification, name: str, values: list[float]) -> Series | None:
        """The steady states as one given value rises on from `start`, until the first that is not easy to reach."""
        problem, layout = self.problem, self.reporter.layout
        column = next((position for position, symbol in enumerate(problem.symbols) if symbol.name == name), None)
        if start._layout is not layout or column is None or not problem.size:
            return None
        if self._follower is None or self._follower.column != column:
            self._follower = Follower(self.numeric, column)
        z = problem.point(specification)
        z[: problem.size] = self.reporter.point_of(start)[: problem.size]
        warned = self.reporter.values_and_faults(z)[2]
        points, reported = self._follower.follow(z, values)
        return Series(layout, reported, [self.diagnosis.sentences(warned, each) if warned else () for each in points])

    def forget(self) -> None:
        """From now on, not even the last digit of an answer depends on what was solved before."""
        self._chords, self._tracker = [], Tracker(self._blocks, as_a_whole=True)

    def _tracked(self, start: Result, origin: np.ndarray, z: np.ndarray) -> Result | None:
        if self._tracker is None:
            self._tracker = Tracker(self._blocks, as_a_whole=self.numeric.whole.is_derived)
        if not self._tracker.is_near(origin, z):
            return None
        kept = (chords for result, chords in self._chords if result is start)
        chords, self._chords = next(kept, None) or self._tracker.chords_at(origin), []
        root = self._tracker.converged(z, chords) if chords else None
        if root is None or not isinstance(found := self._outcome(root), Result):
            return None
        if all(chord.is_fresh for chord in chords):
            self._chords = [(start, chords), (found, chords)]
        return found

    def _remarks(self, search: Search, z: np.ndarray) -> Iterator[str]:
        if Origin.CHANCE in search.origins:
            yield _BY_CHANCE
        for larger in search.passed_over.values():
            unit = self.problem.symbols[larger.driver].quantity.unit
            there, here = (show(abs(each[larger.driver]), unit) for each in (larger.z, z))
            yield _HAS_A_TWIN.format(name=self.diagnosis.name_of(larger.driver), there=there, here=here)

    @cached_property
    def _doubts(self) -> set[int]:
        """Where hardware is asked for, the warnings that may mean a far root. A law's range does not."""
        conditions = self.problem.flat.conditions
        blocks = self.problem.blocks if self._blocks.set_by_demands else ()
        return {
            each for block in blocks for each in block.warnings if not isinstance(conditions[each].require, OutOfRange)
        }

    def _outcome(self, z: np.ndarray, remarks: Iterable[str] = ()) -> Outcome:
        values, errors, warnings = self.reporter.values_and_faults(z)
        if errors:
            return Failure(None, z, errors, is_coupled=True)
        sentences = self.diagnosis.sentences(warnings, z) if warnings else ()
        return Result(self.reporter.layout, values, (*sentences, *remarks))


def steady_solver(built: Assembled, specification: Specification, directed: bool) -> SteadySolver:
    turned = turned_ports(specification) if directed else None
    return built.built((specification.shape, turned), lambda: SteadySolver(specification, directed))


def first_solver(built: Assembled, specification: Specification) -> SteadySolver:
    """The solver that takes flows in their design direction, unless the connections or the given flows forbid it."""
    is_reversed = specification.gives_reversed_flow(turned_ports(specification))
    return steady_solver(built, specification, directed=built.network.has_design_directions and not is_reversed)
