"""A circuit that stores nothing has no state: at each instant it is in the steady state that the rest allows.

So the steady solver's search finds it without start values, with the stored states among the given values.
"""

from functools import cached_property

import numpy as np

from hxnet.assembly.assembled import Assembled
from hxnet.assembly.domain import Kind, kind_of
from hxnet.assembly.flat import FlowDirection
from hxnet.assembly.numeric import Numeric
from hxnet.assembly.problem import Problem
from hxnet.dynamics.solver import TimeSolver
from hxnet.numerics.evaluation.evaluator import Evaluator
from hxnet.steady.blocks import Blocks
from hxnet.steady.search import Search

_CHANCES = 12


class Storeless:
    """Of a dynamic problem. The search is made on its twin whose flows run as designed, which is built on first use."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def begun(self, z: np.ndarray) -> np.ndarray:
        """For a `z` at rest, which knows nothing of a closed circuit. A root that is not physical shows why none is."""
        is_needed = any(circuit.closed for circuit in self._problem.network.storeless)
        return found if is_needed and (found := self.solved(z, is_first=True)) is not None else z

    def solved(self, z: np.ndarray, is_first: bool = False) -> np.ndarray | None:
        """`z` with these circuits solved afresh for its states and given values, if they can be."""
        problem, network = self._problem, self._problem.network
        if not (network.storeless and network.has_design_directions) or self._twin.excess or self._twin.shortfall:
            return None
        twin, (from_own, from_twin) = self._twin, self._flat_values
        found = np.concatenate([from_own(z)[0][twin.kept], z[problem.size :]])
        start = found.copy()
        start[: twin.size][self._is_storeless | self._is_flow] = np.nan
        if failure := Search(self._blocks, start, _CHANCES if is_first else 0, skipped=self._unneeded).run(found):
            if not is_first or not failure.broken:
                return None
            found = failure.z
        unknowns = from_twin(found)[0][problem.kept]
        return np.concatenate([np.where(np.isnan(unknowns), z[: problem.size], unknowns), z[problem.size :]])

    @cached_property
    def _twin(self) -> Problem:
        twin = Problem(self._problem.specification, directed=True, dynamic=True)
        conditions = twin.flat.conditions
        for block in twin.blocks:  # a store that breathes has small flows either way, which spoil no guess
            block.conditions[:] = [i for i in block.conditions if not isinstance(conditions[i].require, FlowDirection)]
        return twin

    @cached_property
    def _blocks(self) -> Blocks:
        numeric = Numeric(self._twin)
        either_way = self._is_flow & ~self._is_storeless
        numeric.domain.lower[either_way], numeric.domain.upper[either_way] = -np.inf, np.inf
        return Blocks(numeric)

    @cached_property
    def _unneeded(self) -> set[int]:
        """The blocks that have no say in these circuits, such as those of the states' rates."""
        blocks = self._twin.blocks
        own = [index for index, block in enumerate(blocks) if self._is_storeless[block.columns].any()]
        return set(range(len(blocks))).difference(*(self._blocks.behind(each, blocks[each].conditions) for each in own))

    @cached_property
    def _flat_values(self) -> list[Evaluator]:
        return [Evaluator(each.z, None, [each.flat_x]) for each in (self._problem, self._twin)]

    @cached_property
    def _is_storeless(self) -> np.ndarray:
        twin = self._twin
        return np.array([symbol.circuit in twin.network.storeless for symbol in twin.symbols[: twin.size]], dtype=bool)

    @cached_property
    def _is_flow(self) -> np.ndarray:
        return np.array([kind_of(symbol) == Kind.FLOW for symbol in self._twin.symbols[: self._twin.size]], dtype=bool)


def storeless(built: Assembled, solver: TimeSolver) -> Storeless:
    """That of this solver, which from now on falls back on it."""
    found = built.built((solver, "storeless"), lambda: Storeless(solver.problem))
    solver.search = found.solved
    return found
