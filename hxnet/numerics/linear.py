"""Linear algebra on matrices that are dense arrays if they are small, and sparse ones otherwise."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

_WORST_CONDITION = 1e12
THIN = {"relax": 1, "panel_size": 1}  # for SuperLU: these matrices have no dense blocks worth gathering

Solve = Callable[[np.ndarray], np.ndarray]


def factorise(jacobian: Any, scale: np.ndarray) -> Solve | None:
    """A function that solves for a step relative to `scale`, or None if the Jacobian is singular."""
    matrix = jacobian * scale
    rows = row_weights(matrix)
    matrix = matrix * rows[:, None]
    columns = _reciprocal_of_largest(matrix, axis=0)
    matrix = matrix * columns
    try:
        if isinstance(matrix, np.ndarray):
            inverse = np.linalg.inv(matrix)
            solve, growth = inverse.dot, np.abs(inverse).max()
        else:
            from scipy.sparse.linalg import splu

            solve = splu(matrix.tocsc(), **THIN).solve
            growth = np.abs(solve(np.cos(np.arange(len(scale))))).max()
    except (np.linalg.LinAlgError, RuntimeError):
        return None
    return (lambda values: columns * solve(values * rows)) if growth < _WORST_CONDITION else None


def damped_least_squares(matrix: Any, values: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """The step that minimises |matrix step + values|² + |damping step|²."""
    # The augmented system keeps its sparsity where a row is full, and does not square the condition number.
    rows, balance = len(values), damping.max()
    right = np.concatenate([-values, np.zeros(len(damping))])
    diagonal = np.concatenate([np.full(rows, balance), -(damping**2) / balance])
    try:
        if isinstance(matrix, np.ndarray):
            system = np.diag(diagonal)
            system[:rows, rows:], system[rows:, :rows] = matrix, matrix.T
            return np.linalg.solve(system, right)[rows:]
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        entries, places = matrix.tocoo(), np.arange(len(right))
        data = np.concatenate([entries.data, entries.data, diagonal])
        across, down = entries.col + rows, entries.row
        system = csc_array((data, (np.concatenate([down, across, places]), np.concatenate([across, down, places]))))
        return splu(system, **THIN).solve(right)[rows:]
    except (np.linalg.LinAlgError, RuntimeError):
        return np.full(len(damping), np.nan)


def joined(blocks: Sequence[Any], axis: int) -> Any:
    """The blocks one below the other along axis 0, or side by side along axis 1."""
    if all(isinstance(block, np.ndarray) for block in blocks):
        return np.concatenate(blocks, axis=axis)
    from scipy.sparse import coo_array

    # scipy's own stacking takes several times as long as a factorisation.
    shape, parts = list(blocks[0].shape), []
    shape[axis] = 0
    for block in blocks:
        entries, *places = _triplets(block)
        places[axis] = places[axis] + shape[axis]
        parts.append((entries, *places))
        shape[axis] += block.shape[axis]
    entries, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return coo_array((entries, (rows, columns)), shape=shape)


def _triplets(matrix: Any) -> tuple[np.ndarray, ...]:
    if isinstance(matrix, np.ndarray):
        places = np.nonzero(matrix)
        return matrix[places], *places
    sparse = matrix.tocoo()
    return sparse.data, sparse.row, sparse.col


def row_norms(matrix: Any, scale: np.ndarray) -> np.ndarray:
    """By how much each row changes if each unknown does by its `scale`."""
    return np.sqrt((matrix * matrix) @ scale**2)


def row_weights(matrix: Any) -> np.ndarray:
    return _reciprocal_of_largest(matrix, axis=1)


def _reciprocal_of_largest(matrix: Any, axis: int) -> np.ndarray:
    largest = abs(matrix).max(axis=axis)
    largest = largest if isinstance(largest, np.ndarray) else largest.toarray().ravel()
    return 1 / np.where(largest > 1e-200, largest, 1.0)
