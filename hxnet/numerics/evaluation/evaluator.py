"""Evaluating expressions again and again: at first by CasADi, and as machine code once that would have paid."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from time import perf_counter

import casadi as ca
import numpy as np

from hxnet.numerics.evaluation import native


class Evaluator:
    """Reads the `columns` of `z`, or all of it, and writes into arrays that the next call overwrites.

    With `columns`, further symbols may occur: a call takes arguments on which some of its results do not depend.
    """

    def __init__(self, symbols: ca.SX, columns: Sequence[int] | None, expressions: list[ca.SX]) -> None:
        self._columns = None if columns is None else np.array(columns, dtype=np.intp)
        function = ca.Function("evaluate", [symbols], expressions, {"allow_free": columns is not None})
        if function.has_free():
            function = ca.Function("evaluate", [ca.vertcat(symbols, *function.free_sx())], expressions)
        ends = [0, *accumulate(expression.nnz() for expression in expressions)]
        self._arguments, self._results = np.full(function.nnz_in(0), np.nan), np.zeros(ends[-1])
        self._input = self._arguments[: symbols.numel()]
        self._outputs = [self._results[start:end] for start, end in pairwise(ends)]
        self._function, (self._buffer, self._interpret) = function, function.buffer()
        self._buffer.set_arg(0, self._arguments.data)
        for index, output in enumerate(self._outputs):
            self._buffer.set_res(index, output.data)
        self._compiled: native.Code | None = None
        self._spent, self._patience = 0.0, native.LEAST_COST

    def __call__(self, z: np.ndarray) -> list[np.ndarray]:
        self._input[:] = z if self._columns is None else z[self._columns]
        if self._compiled:
            self._compiled()
        else:
            begun = perf_counter()
            self._interpret()
            self._spent += perf_counter() - begun
            if self._spent >= self._patience:
                self._consider_compiling()
        return self._outputs

    def _consider_compiling(self) -> None:
        self._patience = native.cost_of_compiling(self._function)
        if self._spent < self._patience:
            return
        self._patience, interpreted = math.inf, self._results.copy()
        if code := native.compiled(self._function, self._arguments, self._results):
            code()
            # No answer may depend on when the switch is made.
            self._compiled = code if np.array_equal(self._results, interpreted, equal_nan=True) else None
            self._results[:] = interpreted
