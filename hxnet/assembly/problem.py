"""The reduced equations for one choice of given quantities, ready for a solver."""

from functools import cached_property
from typing import NamedTuple

import casadi as ca
import networkx as nx
import numpy as np

from hxnet.assembly.connecting.turning import turned_ports
from hxnet.assembly.elimination import combine, eliminate
from hxnet.assembly.flat import Symbol
from hxnet.assembly.flatten import flatten
from hxnet.assembly.specification import Specification
from hxnet.model.statements import IfCoupled
from hxnet.model.tracing import Trace
from hxnet.numerics.symbolic import column, incidence


class Block(NamedTuple):
    """Equations that must be solved together, their unknowns, and the conditions that can be decided afterwards."""

    rows: list[int]
    columns: list[int]
    conditions: list[int]
    warnings: list[int]


class Problem:
    """Everything here is a function of `z`: the `size` remaining unknowns, followed by the given values."""

    def __init__(self, specification: Specification, directed: bool, dynamic: bool = False) -> None:
        self.network = specification.network
        self.specification = specification
        self.directed = directed
        self.given_names = list(specification.values)
        turned = turned_ports(specification) if directed else frozenset()
        self.flat = flat = flatten(specification, Trace(directed, dynamic, turned))
        elimination = eliminate(flat, keeps_branch_flows=directed)
        self.kept = elimination.kept
        self.size = len(self.kept)
        self.symbols = [flat.unknowns[position] for position in elimination.kept] + flat.givens
        self.z = ca.vertcat(flat.x[elimination.kept, 0], flat.p)
        self.aliases: list[list[tuple[Symbol, float]]] = [[(symbol, 1.0)] for symbol in self.symbols[: self.size]]
        columns = {position: index for index, position in enumerate(elimination.kept)}
        for position, combination in elimination.solved.items():
            if len(combination) == 1 and (root := next(iter(combination))) in columns:
                self.aliases[columns[root]].append((flat.unknowns[position], combination[root]))

        self.flat_x = combine([elimination.solved.get(i, {i: 1.0}) for i in range(len(flat.unknowns))], flat)
        self.rows = [*elimination.other_rows, *elimination.sum_rows]
        self.labels = [flat.labels[row] for row in self.rows]
        sums = combine(list(elimination.sum_rows.values()), flat)
        self._flat_residuals = residuals = ca.vertcat(flat.residuals[elimination.other_rows, 0], sums)
        reported = column([each.value for each in flat.reported.values()])
        expressions = [residuals, flat.holds, flat.typical_left, flat.typical_right, reported]
        reduced = self.reduced(expressions)
        self.residuals, self.holds, self.typical_left, self.typical_right, self.reported = reduced
        self.row_columns = incidence(self.residuals, self.z)
        self.condition_columns = incidence(self.holds, self.z)
        self._decompose()

    @cached_property
    def linearised(self) -> ca.SX:
        """The residuals in the form that is quick to differentiate: once, and not by given values."""
        if self.flat.linearised is None:
            return self.residuals
        return self.flat.substituted([self._flat_residuals], self.flat_x, linearised=True)[0]

    @cached_property
    def typical_columns(self) -> list[list[list[int]]]:
        """For the left and the right sides of the typical relations, the columns that each reads."""
        return [incidence(side, self.z) for side in (self.typical_left, self.typical_right)]

    def in_all_forms(self, rows: list[int]) -> ca.SX:
        """Residuals that still hold the flat system's `linearised` and `realism` as symbols."""
        return ca.substitute(self._flat_residuals[rows, 0], self.flat.x, self.flat_x)

    def reduced(self, expressions: list[ca.SX]) -> list[ca.SX]:
        """Expressions of the flat system, as functions of `z`."""
        return self.flat.substituted(expressions, self.flat_x)

    def point(self, specification: Specification) -> np.ndarray:
        """A vector `z` with the given values filled in."""
        self.specification = specification  # for messages about this point
        z = np.zeros(len(self.symbols))
        values = [specification.values[name] for name in self.given_names]
        numbers = values if self._all_scalar else np.hstack([[], *values])
        z[self.size : self.size + len(numbers)] = numbers
        return z

    @property
    def defaults(self) -> set[str]:
        return self.specification.defaults

    @property
    def conflicting_givens(self) -> list[int]:
        """The columns of the given values in the part with too many equations."""
        return sorted({each for row in self.overdetermined_rows for each in self.row_columns[row] if each >= self.size})

    def givens_behind(self, columns: list[int]) -> list[int]:
        """The columns of the given values that decide these columns."""
        blocks = {self.block_of[position] for position in columns if position < self.size}
        blocks.update(*(nx.ancestors(self.block_graph, block) for block in list(blocks)))
        used = {position for block in blocks for row in self.blocks[block].rows for position in self.row_columns[row]}
        return sorted(position for position in used.union(columns) if position >= self.size)

    @cached_property
    def block_graph(self) -> nx.DiGraph:
        """An edge leads from a block to each block that uses its unknowns."""
        graph = nx.DiGraph()
        graph.add_nodes_from(range(len(self.blocks)))
        for index, block in enumerate(self.blocks):
            used = {position for row in block.rows for position in self.row_columns[row] if position < self.size}
            graph.add_edges_from((self.block_of[each], index) for each in used if self.block_of[each] != index)
        return graph

    @cached_property
    def _all_scalar(self) -> bool:
        return all(symbol.name == symbol.array for symbol in self.flat.givens)

    def _decompose(self) -> None:
        """Dulmage and Mendelsohn's decomposition: the parts with too many or too few equations, and the block order."""
        pairs = [(row, each) for row, columns in enumerate(self.row_columns) for each in columns if each < self.size]
        pattern = ca.Sparsity.triplet(len(self.rows), self.size, [row for row, _ in pairs], [each for _, each in pairs])
        count, rows, columns, row_starts, column_starts, row_parts, column_parts = pattern.btf()
        self.overdetermined_rows: list[int] = rows[: row_parts[2]]
        self.excess = row_parts[2] - column_parts[1]
        self.undetermined_columns: list[int] = columns[column_parts[2] :]
        self.shortfall = len(self.undetermined_columns) - (len(rows) - row_parts[3])
        self.blocks = [
            Block(
                sorted(rows[row_starts[index] : row_starts[index + 1]]),
                sorted(columns[column_starts[index] : column_starts[index + 1]]),
                [],
                [],
            )
            for index in range(count)
        ]
        self.block_of = {position: index for index, block in enumerate(self.blocks) for position in block.columns}
        self.conditions_on_givens: list[int] = []
        self.warning_conditions: list[int] = []
        if not self.excess and not self.shortfall:
            self._assign_conditions()
        self.error_conditions = self.conditions_on_givens + [i for block in self.blocks for i in block.conditions]

    def _assign_conditions(self) -> None:
        block_of_row = {self.rows[row]: index for index, block in enumerate(self.blocks) for row in block.rows}
        coupled = self._on_coupled_values()
        for index, condition in enumerate(self.flat.conditions):
            used = [position for position in self.condition_columns[index] if position < self.size]
            last = max((self.block_of[position] for position in used), default=-1)
            if condition.guarded_row is not None and self._needs(used, block_of_row.get(condition.guarded_row)):
                continue
            if isinstance(condition.require, IfCoupled) and index not in coupled:
                continue
            if condition.require.warn:
                self.warning_conditions.append(index)
                if used:
                    self.blocks[last].warnings.append(index)
            else:
                (self.blocks[last].conditions if used else self.conditions_on_givens).append(index)

    def _on_coupled_values(self) -> set[int]:
        """The `IfCoupled` conditions that apply."""
        values = [
            (index, element)
            for index, condition in enumerate(self.flat.conditions)
            if isinstance(condition.require, IfCoupled) and not self.flat.states
            for value in condition.require.values.values()
            for element in value.nonzeros()
        ]
        if not values:
            return set()
        coupled: set[int] = set()
        for block in self.blocks:
            if len(block.rows) > 1 or not coupled.isdisjoint(self.row_columns[block.rows[0]]):
                coupled.update(block.columns)
        read = incidence(self.reduced([column([element for _, element in values])])[0], self.z)
        return {index for (index, _), columns in zip(values, read, strict=True) if not coupled.isdisjoint(columns)}

    def _needs(self, columns: list[int], block: int | None) -> bool:
        return block is not None and any(nx.has_path(self.block_graph, block, self.block_of[each]) for each in columns)
