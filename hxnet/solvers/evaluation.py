"""Evaluating chosen rows of a problem with little overhead."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from hxnet.assembly.flat import column

_LARGEST_DENSE = 120
_LARGEST_SYMBOLIC = 2000  # unknowns of a steady Jacobian
_CROWDED = 30  # entries in a row


def sparse_jacobian(expressions: ca.SX, symbols: ca.SX) -> ca.SX:
    """The Jacobian, with crowded rows such as a charge's taken apart: they would cost a sweep for every column."""
    if symbols.numel() <= _CROWDED:
        return ca.jacobian(expressions, symbols)
    counts = np.bincount(ca.jacobian_sparsity(expressions, symbols).row(), minlength=expressions.numel())
    groups = [np.flatnonzero(rows).tolist() for rows in (counts <= _CROWDED, counts > _CROWDED)]
    parts = ca.vcat([ca.jacobian(expressions[rows, 0], symbols) for rows in groups if rows])
    return parts[np.argsort(groups[0] + groups[1]).tolist(), :]


class Evaluator:
    """Expressions compiled to read some entries of `z` and to write into arrays that the next call overwrites."""

    def __init__(self, symbols: ca.SX, columns: Sequence[int] | None, expressions: list[ca.SX]) -> None:
        self._columns = slice(None) if columns is None else np.array(columns, dtype=np.intp)
        self._input = np.zeros(symbols.numel())
        self._outputs = [np.zeros(expression.nnz()) for expression in expressions]
        self._buffer, self._run = ca.Function("evaluate", [symbols], expressions).buffer()
        self._buffer.set_arg(0, self._input.data)
        for index, output in enumerate(self._outputs):
            self._buffer.set_res(index, output.data)

    def __call__(self, z: np.ndarray) -> list[np.ndarray]:
        self._input[:] = z[self._columns]
        self._run()
        return self._outputs


class Rows:
    """Scalar expressions in `z`, from which small subsystems are cut."""

    def __init__(self, z: ca.SX, expressions: ca.SX, columns: list[list[int]]) -> None:
        self.symbols = z.nonzeros()
        self.expressions = expressions.nonzeros()
        self.columns = columns
        self._subsystems: dict[tuple[tuple[int, ...], tuple[int, ...]], Subsystem] = {}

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
        self._symbols = column([source.symbols[position] for position in self._read])
        self._expressions = column([source.expressions[row] for row in rows])

    def values(self, z: np.ndarray) -> np.ndarray:
        return self._values(z)[0]

    def along(self, z: np.ndarray) -> Callable[[float], float]:
        """A single row as a function of its single unknown, which it writes into `z`."""
        position = int(self.unknowns[0])

        def value(x: float) -> float:
            z[position] = x
            return float(self.values(z)[0])

        return value

    def linearise(self, z: np.ndarray) -> tuple[np.ndarray, Any]:
        """The values and their exact Jacobian: a dense array if it is small, else a sparse one."""
        evaluate, rows, columns = self._linearisation
        values, entries = evaluate(z)
        shape = len(self.rows), len(self.unknowns)
        if max(shape) > _LARGEST_DENSE:
            from scipy.sparse import csc_array

            return values.copy(), csc_array((entries, (rows, columns)), shape=shape)
        jacobian = np.zeros(shape)
        jacobian[rows, columns] = entries
        return values.copy(), jacobian

    @property
    def pattern(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of the Jacobian's entries that are not always zero."""
        return self._linearisation[1:]

    @cached_property
    def _values(self) -> Evaluator:
        return Evaluator(self._symbols, self._read, [self._expressions])

    @cached_property
    def _linearisation(self) -> tuple[Callable[[np.ndarray], Sequence[np.ndarray]], np.ndarray, np.ndarray]:
        unknowns = column([self._source.symbols[each] for each in self.unknowns])
        if len(self.unknowns) > _LARGEST_SYMBOLIC:
            return self._linearisation_by_sweeps(unknowns)
        jacobian = sparse_jacobian(self._expressions, unknowns)
        return Evaluator(self._symbols, self._read, [self._expressions, jacobian]), *_triplet(jacobian.sparsity())

    def _linearisation_by_sweeps(self, unknowns: ca.SX) -> tuple[Any, np.ndarray, np.ndarray]:
        """From one directional derivative, evaluated for each group of columns that share no row.

        That is slower each time than a formula for every entry, but takes a third of the memory and little building.
        """
        place = {position: index for index, position in enumerate(self.unknowns.tolist())}
        used = [[place[each] for each in self._source.columns[row] if each in place] for row in self.rows]
        crowded = [index for index, each in enumerate(used) if len(each) > _CROWDED]
        pairs = [(index, each) for index, columns in enumerate(used) if len(columns) <= _CROWDED for each in columns]
        pattern = ca.Sparsity.triplet(len(self.rows), len(place), *map(list, zip(*pairs, strict=True)))
        (rows, columns), (members, groups) = _triplet(pattern), _triplet(pattern.uni_coloring())
        group_of = groups[np.argsort(members)]
        moving = np.searchsorted(self._read, self.unknowns)
        change, read = Directional(self._symbols, moving.tolist(), [self._expressions]), np.array(self._read)
        apart = ca.jacobian(self._expressions[crowded, 0], unknowns)
        evaluate_apart, (apart_rows, apart_columns) = (
            Evaluator(self._symbols, self._read, [apart]),
            _triplet(apart.sparsity()),
        )

        def evaluate(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            seeds = np.zeros((groups.max() + 1, len(read)))
            seeds[group_of, moving] = 1.0
            changes = np.array([change(z[read], seed)[0].copy() for seed in seeds])
            return self.values(z), np.concatenate([changes[group_of[columns], rows], evaluate_apart(z)[0]])

        return (
            evaluate,
            np.append(rows, np.array(crowded, dtype=np.intp)[apart_rows]),
            np.append(columns, apart_columns),
        )


def _triplet(pattern: ca.Sparsity) -> tuple[np.ndarray, np.ndarray]:
    rows, columns = pattern.get_triplet()
    return np.array(rows, dtype=np.intp), np.array(columns, dtype=np.intp)


class Shifted(Subsystem):
    """A subsystem whose rows are to equal these offsets, and not zero."""

    def __init__(self, system: Subsystem, offsets: np.ndarray) -> None:
        self.rows, self.unknowns = system.rows, system.unknowns
        self._system, self._offsets = system, offsets

    def values(self, z: np.ndarray) -> np.ndarray:
        return self._system.values(z) - self._offsets

    def linearise(self, z: np.ndarray) -> tuple[np.ndarray, Any]:
        values, jacobian = self._system.linearise(z)
        return values - self._offsets, jacobian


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
