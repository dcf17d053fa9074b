"""Evaluating chosen rows of a problem with little overhead."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from hxnet.numerics.evaluation.evaluator import Evaluator
from hxnet.numerics.symbolic import CROWDED, column

_LARGEST_DENSE = 120
_STEP = 1e-7  # of a difference, relative to the unknown


def sparse_jacobian(expressions: ca.SX, symbols: ca.SX) -> ca.SX:
    """The Jacobian, with crowded rows such as a charge's taken apart: they would cost a sweep for every column."""
    if symbols.numel() <= CROWDED:
        return ca.jacobian(expressions, symbols)
    counts = np.bincount(ca.jacobian_sparsity(expressions, symbols).row(), minlength=expressions.numel())
    groups = [np.flatnonzero(rows).tolist() for rows in (counts <= CROWDED, counts > CROWDED)]
    parts = ca.vcat([ca.jacobian(expressions[rows, 0], symbols) for rows in groups if rows])
    return parts[np.argsort(groups[0] + groups[1]).tolist(), :]


class Rows:
    """Scalar expressions in `z`, from which small subsystems are cut.

    `linearised` makes them in a form for Jacobians, which serves the first `linearised_in` entries of `z`.
    """

    def __init__(
        self,
        z: ca.SX,
        expressions: ca.SX,
        columns: list[list[int]],
        linearised: Callable[[], ca.SX] | None = None,
        linearised_in: int = 0,
    ) -> None:
        self.z, self.expressions, self.columns = z, expressions, columns
        self._linearised, self.linearised_in = linearised, linearised_in
        self._subsystems: dict[tuple[tuple[int, ...], tuple[int, ...]], Subsystem] = {}

    @cached_property
    def linearised(self) -> ca.SX:
        return self._linearised() if self._linearised else self.expressions

    def subsystem(self, rows: Sequence[int], unknowns: Sequence[int] = ()) -> "Subsystem":
        key = tuple(rows), tuple(unknowns)
        if key not in self._subsystems:
            self._subsystems[key] = Subsystem(self, *key)
        return self._subsystems[key]


class Subsystem:
    """Some rows as a function of some unknowns, with all other entries of `z` held."""

    def __init__(self, source: Rows, rows: Sequence[int], unknowns: Sequence[int]) -> None:
        self.rows = list(rows)
        self.unknowns = np.array(unknowns, dtype=np.intp)
        self._source = source
        self._read = sorted(set(unknowns).union(*(source.columns[row] for row in rows)))
        self._symbols, self._expressions = source.z[self._read, 0], source.expressions[self.rows, 0]

    def values(self, z: np.ndarray) -> np.ndarray:
        return self._values(z)[0]

    def along(self, z: np.ndarray) -> Callable[[float], float]:
        """A single row as a function of its single unknown, which it writes into `z`."""
        position, evaluate = int(self.unknowns[0]), self._values

        def value(x: float) -> float:
            z[position] = x
            return evaluate(z)[0].item()

        return value

    def linearise(self, z: np.ndarray) -> tuple[np.ndarray, Any]:
        """The values and their exact Jacobian: a dense array if it is small, else a sparse one."""
        evaluate, rows, columns = self._linearisation
        values, entries = evaluate(z)
        return values.copy(), self._matrix(entries, rows, columns)

    def estimate(self, z: np.ndarray, scale: np.ndarray) -> Any:
        """The Jacobian to about six digits, by differences. For one or two, that costs far less than deriving it.

        Unknowns that share no row move together (Curtis, Powell and Reid 1974).
        """
        (rows, columns), groups = self.pattern, self._groups
        values, steps = self.values(z).copy(), _STEP * scale
        changes, moved = np.empty((groups.max(initial=-1) + 1, len(values))), z.copy()
        for group, change in enumerate(changes):
            moved[self.unknowns] = z[self.unknowns] + steps * (groups == group)
            np.subtract(self.values(moved), values, out=change)
        return self._matrix(changes[groups[columns], rows] / steps[columns], rows, columns)

    @cached_property
    def pattern(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of the Jacobian's entries that are not always zero."""
        places, read = {position: at for at, position in enumerate(self.unknowns.tolist())}, self._source.columns
        pairs = [(at, places[each]) for at, row in enumerate(self.rows) for each in read[row] if each in places]
        rows, columns = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        return rows, columns

    @property
    def is_derived(self) -> bool:
        """Whether the exact Jacobian has been paid for."""
        return "_linearisation" in vars(self)

    def _matrix(self, entries: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Any:
        shape = len(self.rows), len(self.unknowns)
        if max(shape) > _LARGEST_DENSE:
            from scipy.sparse import csc_array

            return csc_array((entries, (rows, columns)), shape=shape)
        matrix = np.zeros(shape)
        matrix[rows, columns] = entries
        return matrix

    @cached_property
    def _groups(self) -> np.ndarray:
        sparsity = ca.Sparsity.triplet(len(self.rows), len(self.unknowns), *(each.tolist() for each in self.pattern))
        columns, groups = sparsity.uni_coloring().get_triplet()
        return np.array(groups, dtype=np.intp)[np.argsort(columns)]

    @cached_property
    def _values(self) -> Evaluator:
        return Evaluator(self._symbols, self._read, [self._expressions])

    @cached_property
    def _linearisation(self) -> tuple[Evaluator, np.ndarray, np.ndarray]:
        source, expressions = self._source, self._expressions
        if self.unknowns.max(initial=0) < source.linearised_in:
            expressions = source.linearised[self.rows, 0]
        jacobian = sparse_jacobian(expressions, source.z[self.unknowns.tolist(), 0])
        rows, columns = (np.array(each, dtype=np.intp) for each in jacobian.sparsity().get_triplet())
        return Evaluator(self._symbols, self._read, [expressions, jacobian]), rows, columns


class Directional:
    """The exact derivatives of expressions along a direction in which only the entries `moving` change."""

    def __init__(self, symbols: ca.SX, moving: Sequence[int], expressions: list[ca.SX]) -> None:
        self._moving = np.array(moving, dtype=np.intp)
        seed = ca.SX.sym("direction", len(self._moving))
        changes = ca.densify(ca.jtimes(column(expressions), symbols[list(moving), 0], seed))
        ends = np.cumsum([0, *(each.numel() for each in expressions)]).tolist()
        self._evaluate = Evaluator(ca.vertcat(symbols, seed), None, ca.vertsplit(changes, ends))

    def __call__(self, point: np.ndarray, direction: np.ndarray) -> list[np.ndarray]:
        return self._evaluate(np.concatenate([point, direction[self._moving]]))
