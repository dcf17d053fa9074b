"""Finding a physical root block by block, going back to other roots of earlier blocks where a later one has none."""

import math
from collections.abc import Callable, Container, Iterator
from enum import Enum
from functools import cached_property

import numpy as np

from hxnet.assembly.numeric import Failure
from hxnet.assembly.problem import Block
from hxnet.model.statements import NotTrivial
from hxnet.numerics.newton import relative_residuals
from hxnet.numerics.scalar import nearest_miss, roots
from hxnet.steady.blocks import Blocks
from hxnet.steady.sketching.sketch import SMALL_BLOCK, Sketch
from hxnet.steady.twins import LARGER, SMALLER, Twin, twin

# A random start takes one chance in a usual block. Larger ones are slower, and smaller ones have few roots to find.
_USUAL_BLOCK, _COST_OF_A_LARGE_BLOCK = 6, 20
_MOST_BACKTRACKS = 12
_CLEARLY_SMALLER = 0.8


class Origin(Enum):
    """What led to a root."""

    SCAN = "scan"
    START = "start"
    SKETCH = "sketch"
    CHANCE = "chance"


class Search:
    """`start` is a `z` in which any value may be NaN. `chances` is the number of random starts for a usual block.

    A `hopeless` block is known not to be solved from its sketch. The `heeded` warnings count as conditions.
    The `skipped` blocks are left open; no other may read their unknowns.
    """

    def __init__(
        self,
        blocks: Blocks,
        start: np.ndarray | None = None,
        chances: int = 0,
        heeded: Container[int] = (),
        hopeless: Block | None = None,
        skipped: Container[int] = (),
    ) -> None:
        self._blocks, self._numeric, self._problem = blocks, blocks.numeric, blocks.numeric.problem
        self._start, self._chances, self._heeded = start, chances, heeded
        self._hopeless, self._skipped = hopeless, skipped
        self._failure: Failure | None = None
        self.origins: list[Origin] = []  # of each block's root
        self.passed_over: dict[int, Twin] = {}  # the larger root of a block, by its first column

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def run(self, z: np.ndarray) -> Failure | None:
        """Fill in the unknowns of `z`."""
        problem, first_failure, backtracks, is_coupled = self._problem, None, 0, False
        z[: problem.size] = np.nan
        if broken := self._numeric.broken(problem.conditions_on_givens, z):
            return Failure(None, z.copy(), broken)
        suspects: set[int] = set()
        stack: list[Iterator[Origin]] = []
        while len(stack) < len(problem.blocks):
            is_skipped = len(stack) in self._skipped
            stack.append(iter([Origin.SCAN]) if is_skipped else self._physical_roots(problem.blocks[len(stack)], z))
            while (origin := next(stack[-1], None)) is None:
                first_failure, current = first_failure or self._failure, len(stack) - 1
                behind = self._blocks.behind(current, self._conditions_of(problem.blocks[current]))
                suspects = {index for index in suspects | behind if index < current}
                backtracks += len(problem.blocks[current].columns) > 1 and self._failure is not None
                is_coupled = is_coupled or any(len(problem.blocks[each].rows) > 1 for each in {current, *suspects})
                if not suspects or backtracks > _MOST_BACKTRACKS:
                    assert first_failure is not None
                    first_failure.is_coupled = is_coupled
                    return first_failure
                for block in problem.blocks[max(suspects) + 1 : len(stack)]:
                    z[block.columns] = np.nan
                del stack[max(suspects) + 1 :]
            self.origins[len(stack) - 1 :] = [origin]
        return None

    def carry_on(self, failure: Failure) -> np.ndarray:
        """Values for all the unknowns that a failure left open, conditions or no."""
        z = failure.z.copy()
        for block in self._problem.blocks:
            if np.isnan(z[block.columns]).any():
                next(self._roots(block, z), None)
        return z

    def _conditions_of(self, block: Block) -> list[int]:
        return block.conditions + [each for each in block.warnings if each in self._heeded]

    def _physical_roots(self, block: Block, z: np.ndarray) -> Iterator[Origin]:
        self._failure = None
        for origin in self._roots(block, z):
            if broken := self._numeric.broken(self._conditions_of(block), z):
                self._note(Failure(block, z.copy(), broken))
            else:
                yield origin

    def _roots(self, block: Block, z: np.ndarray) -> Iterator[Origin]:
        """Put one root after another into `z`."""
        found: list[np.ndarray] = []

        def is_known() -> bool:
            tolerance = 1e-6 * self._numeric.domain.scale(z, np.array(block.columns))
            return any((np.abs(root - z[block.columns]) <= tolerance).all() for root in found)

        is_single = len(block.columns) == 1
        for origin in self._scalar_roots(block, z) if is_single else self._coupled_roots(block, z, is_known):
            if not is_known():
                found.append(z[block.columns])
                yield origin

    def _scalar_roots(self, block: Block, z: np.ndarray) -> Iterator[Origin]:
        domain, (position,) = self._numeric.domain, block.columns
        equation = self._numeric.equations.subsystem(block.rows, block.columns)
        guess = np.nan if self._start is None else self._start[position]
        guess = self._blocks.first_guess.single(position, z) if np.isnan(guess) else guess
        for bounded in (True, False):
            for root in roots(equation, z, domain, guess, bounded):
                z[position] = root
                yield Origin.SCAN
        z[position] = nearest_miss(equation, z, domain, guess)
        self._note(Failure(block, z.copy(), [], relative_residuals(equation, z, domain).max()))

    def _coupled_roots(self, block: Block, z: np.ndarray, is_known: Callable[[], bool]) -> Iterator[Origin]:
        sketch = self._blocks.sketch(block)
        self.passed_over.pop(block.columns[0], None)
        has_start = self._start is not None and not np.isnan(self._start[sketch.columns]).all()
        if has_start and sketch.solve(z, self._start):
            yield Origin.START
        if block is self._hopeless:
            self._note(Failure(block, z.copy(), [], np.inf))
        elif sketch.solve(z):
            yield from self._with_twins(sketch, z, Origin.SKETCH)
        else:
            misfits = relative_residuals(sketch.system, np.append(z, 1.0), self._numeric.domain)
            self._note(Failure(block, z.copy(), [], misfits.max()))
        # Some chances are left for the blocks before this one, whose roots may be the cause.
        size, repeats = len(sketch.columns), 0
        cost = max(size // _USUAL_BLOCK, _USUAL_BLOCK // size) if size <= SMALL_BLOCK else _COST_OF_A_LARGE_BLOCK
        for _ in range(math.ceil(self._chances * 2 / 3) // cost):
            if self._chances <= 0:
                return
            self._chances -= cost
            if not sketch.solve(z, rng=self._rng):
                continue
            repeats = repeats + 1 if is_known() else 0
            if repeats > size:  # further chances are better spent on the blocks before it
                return
            if not repeats:
                yield from self._with_twins(sketch, z, Origin.CHANCE)

    def _with_twins(self, sketch: Sketch, z: np.ndarray, origin: Origin) -> Iterator[Origin]:
        """The root in `z` and its twins. One that is clearly smaller goes first, unless it has more warnings."""
        numeric, block, found = self._numeric, sketch.block, z.copy()
        demands = self._blocks.demands_on(block)
        smaller = twin(numeric.domain, sketch, found, demands, SMALLER)

        def offered(root: np.ndarray) -> Origin:
            z[block.columns] = root[block.columns]
            return origin

        is_clearly_smaller = smaller and smaller.z[smaller.driver] / found[smaller.driver] < _CLEARLY_SMALLER
        if smaller and is_clearly_smaller and self._warnings(block, smaller.z) <= self._warnings(block, found):
            self.passed_over[block.columns[0]] = Twin(found, smaller.driver)
            yield offered(smaller.z)
            del self.passed_over[block.columns[0]]
        yield offered(found)
        if smaller:
            yield offered(smaller.z)
        if larger := twin(numeric.domain, sketch, found, demands, LARGER):
            yield offered(larger.z)

    def _warnings(self, block: Block, z: np.ndarray) -> int:
        return len(self._numeric.broken(block.warnings, z))

    def _note(self, failure: Failure) -> None:
        """Keep the first root that is not a trivial one; or else any; or else the nearest miss."""

        def rank(each: Failure) -> tuple[bool, bool, float]:
            conditions = self._problem.flat.conditions
            return not each.broken, any(isinstance(conditions[i].require, NotTrivial) for i in each.broken), each.misfit

        if self._failure is None or rank(failure) < rank(self._failure):
            self._failure = failure
