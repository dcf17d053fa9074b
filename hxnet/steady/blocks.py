"""How the blocks of a problem hang together, and the sketch of each."""

from collections.abc import Container, Iterable
from functools import cached_property
from itertools import chain

import networkx as nx

from hxnet.assembly.numeric import Numeric
from hxnet.assembly.problem import Block
from hxnet.steady.demands import SUPPLY, demands_of, sought_among
from hxnet.steady.sketching.first_guess import FirstGuess
from hxnet.steady.sketching.sketch import Sketch


class Blocks:
    """What searches of one problem share."""

    def __init__(self, numeric: Numeric) -> None:
        self.numeric = numeric
        self.first_guess = FirstGuess(numeric.problem, numeric.domain)
        self._sketches: dict[tuple[int, ...], Sketch] = {}

    def sketch(self, block: Block) -> Sketch:
        key = tuple(block.columns)
        if key not in self._sketches:
            self._sketches[key] = Sketch(self.numeric, self.first_guess, block)
        return self._sketches[key]

    def has_sketch(self, block: Block) -> bool:
        return tuple(block.columns) in self._sketches

    def joined(self, indices: Iterable[int]) -> Sketch:
        """Of several blocks as one."""
        parts = zip(*(self.numeric.problem.blocks[index] for index in sorted(indices)), strict=True)
        return self.sketch(Block(*(list(chain.from_iterable(lists)) for lists in parts)))

    def behind(self, index: int, conditions: list[int]) -> set[int]:
        """The blocks that decide a block and its conditions, with itself."""
        problem = self.numeric.problem
        columns = {each for condition in conditions for each in problem.condition_columns[condition]}
        direct = {problem.block_of[each] for each in columns if each < problem.size} | {index}
        return direct.union(*(nx.ancestors(problem.block_graph, block) for block in direct))

    def deciding(self, condition: int) -> Block | None:
        """The block after which a warning can be judged."""
        return next((block for block in self.numeric.problem.blocks if condition in block.warnings), None)

    def demands_on(self, block: Block) -> list[int]:
        """What a block reads of the demands that were given in place of sizes, or of their consequences."""
        problem = self.numeric.problem
        used = {position for row in block.rows for position in problem.row_columns[row]}
        return sorted(used.difference(block.columns) & self.set_by_demands)

    @cached_property
    def set_by_demands(self) -> set[int]:
        """The demands and what follows from them; nothing unless that includes a size, or something was freed."""
        problem = self.numeric.problem
        if problem.flat.states:  # in time, the hardware is settled
            return set()
        demands = {position for position, firmness in demands_of(problem).items() if firmness < SUPPLY}
        moved = [position for index in self.moved_by(demands) for position in problem.blocks[index].columns]
        is_sizing = problem.specification.released or sought_among(problem, moved, self.first_guess.sizes)
        return demands.union(moved) if is_sizing else set()

    def moved_by(self, givens: Container[int]) -> set[int]:
        problem, moved = self.numeric.problem, set[int]()
        for index, block in enumerate(problem.blocks):
            used = (position for row in block.rows for position in problem.row_columns[row])
            if any(position in givens or problem.block_of.get(position) in moved for position in used):
                moved.add(index)
        return moved
