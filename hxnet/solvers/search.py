"""Finding a physical solution with no start values, block by block."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np

from hxnet.assembly.flat import FlowDirection
from hxnet.assembly.problem import Block, Problem
from hxnet.solvers.domain import Domain
from hxnet.solvers.evaluation import Rows
from hxnet.solvers.newton import descend, newton, relative_residuals
from hxnet.solvers.scalar import roots
from hxnet.solvers.start import Starter

_ATTEMPTS = 60  # start points for one block
_ATTEMPTS_WHEN_BACKTRACKING = 150  # for all blocks together, once one has failed
_SAME_ANSWER_ENOUGH = 16


@dataclass
class Failure:
    """The most telling point that the search reached: a root that breaks conditions, or the nearest miss."""

    block: Block | None
    z: np.ndarray
    broken: list[int]
    misfit: float = 0.0


class Search:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.domain = Domain(problem)
        self.equations = Rows(problem.z, problem.residuals, problem.row_columns)
        self.conditions = Rows(problem.z, problem.holds, problem.condition_columns)
        self.starter = Starter(problem, self.equations, self.domain)
        self._budget = 0.0
        self._failure: Failure | None = None

    def broken(self, conditions: list[int], z: np.ndarray) -> list[int]:
        if not conditions:
            return []
        holds = self.conditions.subsystem(conditions).values(z)
        return [] if holds.all() else [conditions[index] for index in np.flatnonzero(holds == 0)]

    def reverses(self, broken: list[int]) -> bool:
        return any(isinstance(self.problem.flat.conditions[index].require, FlowDirection) for index in broken)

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

    def carry_on(self, failure: Failure) -> np.ndarray:
        """Values for all the unknowns that a failure left open, conditions or no."""
        z = failure.z.copy()
        for block in self.problem.blocks:
            if np.isnan(z[block.columns]).any():
                self._budget = 5
                if next(self._roots(block, z, None), False) is False:
                    self.starter.fill(block, z, None)
        return z

    def _blocks_behind(self, index: int) -> set[int]:
        problem = self.problem
        columns = {
            each for condition in problem.blocks[index].conditions for each in problem.condition_columns[condition]
        }
        direct = {problem.block_of[each] for each in columns if each < problem.size} | {index}
        return direct.union(*(nx.ancestors(problem.block_graph, block) for block in direct))

    def _physical_roots(self, block: Block, z: np.ndarray, guess: np.ndarray | None) -> Iterator[None]:
        self._failure = None
        for _ in self._roots(block, z, guess):
            if broken := self.broken(block.conditions, z):
                self._note(Failure(block, z.copy(), broken))
            else:
                yield None

    def _roots(self, block: Block, z: np.ndarray, guess: np.ndarray | None) -> Iterator[None]:
        """Put one root after another into `z`."""
        if len(block.columns) == 1:
            return self._scalar_roots(block, z, guess)
        return self._coupled_roots(block, z, guess)

    def _scalar_roots(self, block: Block, z: np.ndarray, guess: np.ndarray | None) -> Iterator[None]:
        equation, (position,) = self.equations.subsystem(block.rows, block.columns), block.columns
        start = self.starter.guess(position, z) if guess is None else guess[position]
        self._budget -= 0.2
        found: list[float] = []
        for bounded in (True, False):
            for root in roots(equation, z, self.domain, start, bounded):
                if not np.isclose(root, found, rtol=1e-6, atol=1e-6 * self.domain.floor[position]).any():
                    found.append(root)
                    z[position] = root
                    yield None
        z[position] = start
        descend(equation, z, self.domain)
        self._note_miss(block, z)

    def _coupled_roots(self, block: Block, z: np.ndarray, guess: np.ndarray | None) -> Iterator[None]:
        system, columns = self.equations.subsystem(block.rows, block.columns), block.columns
        rng = np.random.default_rng(0)
        found: list[np.ndarray] = []
        repeats: Counter[int] = Counter()
        for attempt in range(0 if guess is None else -1, _ATTEMPTS):
            if self._budget <= 0 or max(repeats.values(), default=0) >= _SAME_ANSWER_ENOUGH:
                return
            self._budget -= 1
            if guess is not None and attempt < 0:
                z[columns] = guess[columns]
            else:
                self.starter.fill(block, z, rng if attempt else None)
            if not self._converge(block, z, may_leave_bounds=attempt % 3 == 0):
                self._note_miss(block, z)
                continue
            tolerance = 1e-6 * self.domain.scale(z, system.unknowns)
            same = [index for index, root in enumerate(found) if (np.abs(root - z[columns]) <= tolerance).all()]
            repeats.update(same)
            if not same:
                found.append(z[columns])
                yield None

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
        def rank(each: Failure) -> tuple[bool, float]:
            return not each.broken, len(each.broken) or each.misfit

        if self._failure is None or rank(failure) < rank(self._failure):
            self._failure = failure
