"""LU factorisations of many sparse matrices with one pattern."""

from functools import cached_property
from typing import Any

import numpy as np

from hxnet.numerics.linear import THIN
from hxnet.numerics.stepping.corrector import Solve


class Factoriser:
    """The pattern is given by rows. Their order of elimination, a third of the work, is found only once."""

    def __init__(self, columns: np.ndarray, row_starts: np.ndarray) -> None:
        self._columns, self._row_starts = columns, row_starts

    def __call__(self, entries: np.ndarray) -> Solve | None:
        """None if the matrix is singular."""
        from scipy.sparse.linalg import splu

        transposed, order, places = self._reordered
        transposed.data = entries[places]
        try:
            factors = splu(transposed, permc_spec="NATURAL", **THIN)
        except RuntimeError:
            return None
        return lambda values: factors.solve(values[order], "T")

    @cached_property
    def _reordered(self) -> tuple[Any, np.ndarray, np.ndarray]:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        def matrix(entries: np.ndarray) -> Any:
            return csc_array((entries, self._columns, self._row_starts), shape=(len(self._row_starts) - 1,) * 2)

        # The order depends on the pattern alone, so any regular matrix with that pattern gives it.
        order = np.argsort(splu(matrix(np.random.default_rng(0).uniform(1, 2, len(self._columns)))).perm_c)
        numbered = matrix(np.arange(len(self._columns), dtype=float) + 1)[:, order]
        return numbered, order, numbered.data.astype(np.intp) - 1
