"""Finding a physical solution with no start values, block by block."""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import casadi as ca
import networkx as nx
import numpy as np

from hxnet.assembly.flat import FlowDirection
from hxnet.assembly.problem import Block, Problem
from hxnet.errors import FluidError
from hxnet.model.statements import NotTrivial, Require
from hxnet.solvers.domain import Domain
from hxnet.solvers.evaluation import Rows
from hxnet.solvers.newton import descend, newton, relative_residuals
from hxnet.solvers.scalar import roots
from hxnet.solvers.start import Starter

_ATTEMPTS = 100  # start points for one block
_ATTEMPTS_WHEN_BACKTRACKING = 80  # for all blocks together, once one has failed
_ATTEMPTS_FOR_A_BETTER_ROOT = 10
_WORK_TO_AVOID_A_WARNING = 300_000  # start points times the operations in a block's equations
_LEAST_ATTEMPTS_TO_AVOID_A_WARNING = 16
_LARGEST_RANDOM_SEARCH = 30
_SAME_ANSWER_ENOUGH = 30


@dataclass
class Failure:
    """The most telling point that the search reached: a root that breaks conditions, or the nearest miss."""

    block: Block | None
    z: np.ndarray
    broken: list[int]
    misfit: float = 0.0
    path: tuple[np.ndarray, np.ndarray] | None = None  # if `z` is as far as a solution could be followed: from, towards


class Search:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.domain = Domain(problem)
        self.equations = Rows(problem.z, problem.residuals, problem.row_columns, (problem.linearised, problem.size))
        self.conditions = Rows(problem.z, problem.holds, problem.condition_columns)
        self.starter = Starter(problem, self.equations, self.domain)
        self._attempts_left = 0
        self._budget = 0.0
        self._heeds_warnings = False
        self._failure: Failure | None = None

    def broken(self, conditions: list[int], z: np.ndarray) -> list[int]:
        if not conditions:
            return []
        holds = self.conditions.subsystem(conditions).values(z)
        return [] if holds.all() else [conditions[index] for index in np.flatnonzero(holds == 0)]

    def reverses(self, broken: list[int]) -> bool:
        """Whether these broken conditions call for the equations of both flow directions.

        Not if a component forbids each of the reversals, as a pump does. A system that stores fluid may pass through
        such states on its way to another.
        """
        problem = self.problem

        def tells_flows_apart(column: int) -> bool:
            return column < problem.size or problem.symbols[column].quantity.unit == "kg/s"

        reversals, forbidden = set(), set()
        for index in broken:
            path, require, *_ = problem.flat.conditions[index]
            columns = frozenset(filter(tells_flows_apart, problem.condition_columns[index]))
            if isinstance(require, FlowDirection):
                reversals.add(columns)
            elif type(require) is Require and require.error is not FluidError and path in problem.network.models:
                forbidden.add(columns)
        return bool(reversals if problem.flat.has_derivatives else reversals - forbidden)

    def run(self, z: np.ndarray, guess: np.ndarray | None = None) -> Failure | None:
        """Fill in the unknowns of `z`. If a block has no physical root, go back to other roots of those before it."""
        problem = self.problem
        z[: problem.size] = np.nan
        if broken := self.broken(problem.conditions_on_givens, z):
            return Failure(None, z.copy(), broken)
        self._budget = np.inf
        first_failure = None
        suspects: set[int] = set()
        stack: list[Iterator[None]] = []
        while len(stack) < len(problem.blocks):
            stack.append(self._physical_roots(problem.blocks[len(stack)], z, guess))
            while next(stack[-1], False) is False:
                if first_failure is None:
                    first_failure, self._budget = self._failure, _ATTEMPTS_WHEN_BACKTRACKING
                suspects |= self._blocks_behind(len(stack) - 1)
                suspects = {index for index in suspects if index < len(stack) - 1}
                if not suspects or self._budget <= 0:
                    return first_failure
                for block in problem.blocks[max(suspects) + 1 : len(stack)]:
                    z[block.columns] = np.nan
                del stack[max(suspects) + 1 :]
        return None

    def avoid_warnings(self, z: np.ndarray) -> np.ndarray:
        """Another solution that raises no warning, if this one does and there is such; otherwise this one."""
        if not self.broken([index for block in self.problem.blocks for index in block.warnings], z):
            return z
        other, self._heeds_warnings = z.copy(), True
        try:
            return other if self.run(other) is None else z
        finally:
            self._heeds_warnings = False

    def _conditions_of(self, block: Block) -> list[int]:
        return block.conditions + block.warnings if self._heeds_warnings else block.conditions

    def carry_on(self, failure: Failure) -> np.ndarray:
        """Values for all the unknowns that a failure left open, conditions or no."""
        z = failure.z.copy()
        for block in self.problem.blocks:
            if np.isnan(z[block.columns]).any():
                self._budget = 5
                if next(self._roots(block, z, None), None) is None:
                    self.starter.fill(block, z, None)
        return z

    def _blocks_behind(self, index: int) -> set[int]:
        problem = self.problem
        conditions = self._conditions_of(problem.blocks[index])
        columns = {each for condition in conditions for each in problem.condition_columns[condition]}
        direct = {problem.block_of[each] for each in columns if each < problem.size} | {index}
        return direct.union(*(nx.ancestors(problem.block_graph, block) for block in direct))

    def _physical_roots(self, block: Block, z: np.ndarray, guess: np.ndarray | None) -> Iterator[None]:
        self._failure = None
        held: list[np.ndarray] = []
        for by_chance in self._roots(block, z, guess):
            if broken := self.broken(self._conditions_of(block), z):
                self._note(Failure(block, z.copy(), broken))
                if self.problem.flat.has_derivatives and not by_chance and self.reverses(broken):
                    break  # hardware with a flow law has chosen its direction, and chance will not turn it round
            elif by_chance:
                held.append(z[block.columns])
                self._attempts_left = min(self._attempts_left, _ATTEMPTS_FOR_A_BETTER_ROOT)
            else:
                yield None
        # What random start points lead to may be far from any usual operation, so the most ordinary goes first.
        for root in sorted(held, key=lambda root: self.domain.oddness(block.columns, root)):
            z[block.columns] = root
            yield None

    def _roots(self, block: Block, z: np.ndarray, guess: np.ndarray | None) -> Iterator[bool]:
        """Put one root after another into `z`, and say of each whether a random start point led to it."""
        if len(block.columns) == 1:
            return self._scalar_roots(block, z, guess)
        return self._coupled_roots(block, z, guess)

    def _scalar_roots(self, block: Block, z: np.ndarray, guess: np.ndarray | None) -> Iterator[bool]:
        equation, (position,) = self.equations.subsystem(block.rows, block.columns), block.columns
        start = self.starter.guess(position, z) if guess is None else guess[position]
        self._budget -= 0.2
        found: list[float] = []
        for bounded in (True, False):
            for root in roots(equation, z, self.domain, start, bounded):
                if all(abs(root - other) > 1e-6 * (abs(other) + self.domain.floor[position]) for other in found):
                    found.append(root)
                    z[position] = root
                    yield False
        z[position] = start
        descend(equation, z, self.domain)
        self._note_miss(block, z)

    def _coupled_roots(self, block: Block, z: np.ndarray, guess: np.ndarray | None) -> Iterator[bool]:
        system, columns = self.equations.subsystem(block.rows, block.columns), block.columns
        # Chance does little among many unknowns. Such systems have dynamics that lead to their steady state.
        is_distributed = self.problem.flat.has_derivatives and len(columns) > _LARGEST_RANDOM_SEARCH
        most = 1 if is_distributed else self._most_attempts(block)
        rng = np.random.default_rng(0)
        found: list[np.ndarray] = []
        repeats: Counter[int] = Counter()
        for attempt in itertools.count(0 if guess is None else -1):
            if attempt <= 1:  # other blocks may have been searched since the last root
                self._attempts_left = most - attempt
            if min(self._budget, self._attempts_left) <= 0 or max(repeats.values(), default=0) >= _SAME_ANSWER_ENOUGH:
                return
            self._budget -= 1
            self._attempts_left -= 1
            if guess is not None and attempt < 0:
                z[columns] = guess[columns]
            else:
                self.starter.fill(block, z, rng if attempt else None)
            converged = newton(system, z, self.domain) if is_distributed else self._converge(block, z, attempt % 3 == 0)
            if not converged:
                self._note_miss(block, z)
                continue
            tolerance = 1e-6 * self.domain.scale(z, system.unknowns)
            same = [index for index, root in enumerate(found) if (np.abs(root - z[columns]) <= tolerance).all()]
            repeats.update(same)
            if not same:
                found.append(z[columns])
                yield attempt > 0

    def _most_attempts(self, block: Block) -> int:
        """A search for a root without warnings has an answer already, and mostly finds no other. It must be cheap."""
        if not self._heeds_warnings:
            return _ATTEMPTS
        affordable = _WORK_TO_AVOID_A_WARNING // ca.n_nodes(self.problem.residuals[block.rows, 0])
        return min(max(affordable, _LEAST_ATTEMPTS_TO_AVOID_A_WARNING), _ATTEMPTS)

    def _converge(self, block: Block, z: np.ndarray, may_leave_bounds: bool) -> bool:
        system = self.equations.subsystem(block.rows, block.columns)
        start = z[block.columns]
        if newton(system, z, self.domain):
            return True
        z[block.columns] = start
        descend(system, z, self.domain)
        nearest = z[block.columns]
        for bounded in (True, False) if may_leave_bounds else (True,):
            if newton(system, z, self.domain, bounded):
                return True
            z[block.columns] = nearest
        return False

    def _note_miss(self, block: Block, z: np.ndarray) -> None:
        misfit = relative_residuals(self.equations.subsystem(block.rows, block.columns), z, self.domain).max()
        self._note(Failure(block, z.copy(), [], misfit))

    def _note(self, failure: Failure) -> None:
        def rank(each: Failure) -> tuple[bool, bool, float]:
            if not each.broken or each.block is None:
                return True, True, each.misfit
            is_trivial = any(isinstance(self.problem.flat.conditions[i].require, NotTrivial) for i in each.broken)
            return False, is_trivial, self.domain.oddness(each.block.columns, each.z[each.block.columns])

        if self._failure is None or rank(failure) < rank(self._failure):
            self._failure = failure
