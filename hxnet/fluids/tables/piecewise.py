"""Evaluation of piecewise polynomials on grids of unit cells.

Each cell holds the coefficients of its own polynomial, lowest power first. Cells at the ends of a grid are straight,
and serve every coordinate beyond it.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from weakref import WeakValueDictionary

import casadi as ca
import numpy as np

from hxnet.fluids.arithmetic import Value, arithmetic_for
from hxnet.fluids.opaque import IN_WHOLES, WHOLE, opaque
from hxnet.fluids.tracing import traced

_NEWTON_STEPS = 5
_LEAST_SLOPE = 1e-20 * WHOLE


def _polynomial(c: Sequence[Value], t: Value) -> Value:
    """The polynomial with coefficients c."""
    value = c[-1]
    for coefficient in c[-2::-1]:
        value = value * t + coefficient
    return value


def _polynomials(c: Sequence[Value], terms: int, t: Value) -> list[Value]:
    """Several polynomials, whose coefficients follow one another."""
    return [_polynomial(c[k : k + terms], t) for k in range(0, len(c), terms)]


def _root(c: Sequence[Value], target: Value) -> Value:
    """Where a polynomial that is monotonic in its cell, or a straight line anywhere, takes the target value."""
    t = (target - c[0]) / (sum(c[1:]) + _LEAST_SLOPE)
    slope = [c[1] + _LEAST_SLOPE, *(power * c[power] for power in range(2, len(c)))]
    for _ in range(_NEWTON_STEPS):
        t = t - (_polynomial(c, t) - target) / _polynomial(slope, t)
    return t


def _split(coordinate: Value, last: Value) -> tuple[Value, Value]:
    """The cell that serves a coordinate, and the position in that cell."""
    m = arithmetic_for(coordinate, last)
    cell = m.minimum(m.maximum(m.floor(coordinate), 0), last)
    return cell, coordinate - cell


def _bisect(passed: Callable[[Value], Value], last: int, like: Value) -> Value:
    """The last of the cells 0 to last whose beginning has been passed; 0 if there is none."""
    m = arithmetic_for(like)
    cell: Value = 0
    for power in reversed(range(last.bit_length())):
        trial = m.minimum(cell + 2**power, last)
        cell = m.where(passed(trial), trial, cell)
    return cell


class _Lookup:
    """Rows of numbers times WHOLE, fetched by an index that may be a symbol."""

    def __init__(self, rows: np.ndarray) -> None:
        self._rows = np.floor(rows * WHOLE, order="C")

    def __call__(self, index: Value) -> Sequence[Value]:
        if isinstance(index, ca.SX):
            return ca.vertsplit(ca.floor(self._function(index)))
        if isinstance(index, np.ndarray):
            return self._rows.take(index.astype(np.intp), axis=0, mode="clip").T
        return self._rows[int(index)].tolist()

    @cached_property
    def _function(self) -> ca.Function:
        # Interpolating at whole numbers is CasADi's quickest way to index an array without copying it.
        name = f"lookup{IN_WHOLES}"
        options = {"lookup_mode": ["exact"], **opaque(name, [1], [self._rows.shape[1]])}
        grid = np.arange(len(self._rows), dtype=float).tolist()
        function = ca.interpolant(name, "linear", [grid], self._rows.ravel().tolist(), options)
        _FETCHED[hash(function)] = self
        return function


_FETCHED: WeakValueDictionary[int, _Lookup] = WeakValueDictionary()


def rows_fetched_by(function: ca.Function) -> np.ndarray | None:
    """The table, if all that the function does is to fetch one of its rows."""
    lookup = _FETCHED.get(hash(function))
    return None if lookup is None else lookup._rows


class Curves:
    """Several functions of one coordinate, from coefficients indexed [cell, curve, power]."""

    def __init__(self, coefficients: np.ndarray) -> None:
        self._last, self._terms = len(coefficients) - 1, coefficients.shape[-1]
        self._lookup = _Lookup(coefficients.reshape(len(coefficients), -1))

    def __call__(self, coordinate: Value) -> tuple[Value, ...]:
        cell, t = _split(coordinate, self._last)
        return tuple(value / WHOLE for value in _polynomials(self._lookup(cell), self._terms, t))

    def solve(self, target: Value) -> Value:
        """The coordinate at which the first curve, which rises, takes the target value."""
        target = target * WHOLE
        cell = _bisect(lambda trial: self._lookup(trial)[0] <= target, self._last, target)
        return cell + _root(self._lookup(cell), target)


def place(shape: tuple[int, ...], across: Value, first: Value, along: Value, last: int) -> tuple[Value, Value, Value]:
    """The index of a cell and the two coordinates in it, which serve every surface of this shape."""
    row, u = _split(across, shape[0] - 1)
    cell, t = _split(along, last)
    return row * shape[1] + first + cell, u, t


class Surface:
    """A function of two coordinates, from coefficients indexed [row, column, power along, power across].

    Each row is a band of pressures. Its columns form one or more regions, each of which is addressed by its first
    column and a distance along it.
    """

    def __init__(self, coefficients: np.ndarray) -> None:
        self._coefficients = coefficients
        self._rows, self._columns, _, self._terms = coefficients.shape
        self._lookup = _Lookup(coefficients.reshape(-1, self._terms**2))

    @traced
    def __call__(self, index: Value, u: Value, t: Value) -> Value:
        """The value at a place that `place` found."""
        return _polynomial(self._section(index, u), t) / WHOLE

    def solve(self, across: Value, first: Value, last: int, target: Value, sign: Value) -> Value:
        """The distance at which the target is reached in a region that rises (sign 1) or falls (sign -1)."""
        row, u = _split(across, self._rows - 1)
        start, target = row * self._columns + first, target * WHOLE

        def passed(cell: Value) -> Value:
            return sign * (target - _polynomial(self._starts(start + cell), u)) >= 0

        cell = _bisect(passed, last, start + target)
        return cell + _root(self._section(start + cell, u), target)

    def edges(self, *columns: int) -> Curves:
        """The curves on which the given columns begin."""
        return Curves(self._coefficients[:, columns, 0, :])

    def _section(self, index: Value, u: Value) -> list[Value]:
        return _polynomials(self._lookup(index), self._terms, u)

    @cached_property
    def _starts(self) -> _Lookup:
        return _Lookup(self._coefficients[:, :, 0, :].reshape(-1, self._terms))
