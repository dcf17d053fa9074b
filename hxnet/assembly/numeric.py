"""A problem as numbers: its equations and conditions ready to be evaluated, and what a failure to solve it leaves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxnet.assembly.domain import Domain
from hxnet.assembly.flat import FlowDirection
from hxnet.assembly.problem import Block, Problem
from hxnet.errors import FluidError
from hxnet.model.statements import Require
from hxnet.numerics.evaluation.rows import Rows, Subsystem


@dataclass
class Failure:
    """The most telling point that was reached: a root that breaks conditions, or the nearest miss."""

    block: Block | None
    z: np.ndarray
    broken: list[int]
    misfit: float = 0.0
    is_coupled: bool = False  # otherwise single equations lead to it, all of whose roots are known


class Waypoint(Failure):
    """A steady state for other given values than those wanted. It says nothing about those, but may lead on to them."""


@dataclass(kw_only=True)
class Limit(Failure):
    """`z` is the steady state nearest to the given values of `wanted`, on the way from the one at `begun`.

    It falls short in the `unmet` ones. What is `broken` is so just `beyond` it. Of the flows and sizes, the `driver`
    has changed most on the way; it `runs_away` if it goes to zero or infinity.
    """

    begun: np.ndarray
    wanted: np.ndarray
    unmet: list[int]
    is_alone: bool  # all other given values are as wanted
    barrier: int | None  # a given temperature that the first of them stops short of
    beyond: np.ndarray | None
    driver: int | None
    runs_away: bool
    turns_back: bool

    @property
    def is_asymptote(self) -> bool:
        return self.runs_away or self.barrier is not None

    @property
    def is_final(self) -> bool:
        """Whether it is no use to look further. A turning point may have another branch behind it."""
        return self.is_alone and (bool(self.broken) or self.is_asymptote)

    @property
    def has_cause(self) -> bool:
        """Otherwise the solver only lost its way."""
        return bool(self.broken) or self.is_asymptote or self.turns_back


class Numeric:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.domain = Domain(problem)
        self.equations = Rows(
            problem.z, problem.residuals, problem.row_columns, lambda: problem.linearised, problem.size
        )
        self._conditions = Rows(problem.z, problem.holds, problem.condition_columns)

    @cached_property
    def whole(self) -> Subsystem:
        return self.equations.subsystem(range(self.problem.size), range(self.problem.size))

    def broken(self, conditions: list[int], z: np.ndarray) -> list[int]:
        if not conditions:
            return []
        holds = self._conditions.subsystem(conditions).values(z)
        return [] if np.count_nonzero(holds) == len(holds) else [conditions[i] for i in np.flatnonzero(holds == 0)]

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
