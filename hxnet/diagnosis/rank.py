"""Equations that repeat one another, although their count and pattern are right.

Giving every heat and work flow of a closed loop is the usual case: the first law already ties them together.
"""

import numpy as np

from hxnet.assembly.numeric import Numeric
from hxnet.assembly.problem import Problem
from hxnet.assembly.structure import too_few, too_many
from hxnet.errors import SpecificationError
from hxnet.numerics.linear import row_weights

_LARGEST_BLOCK = 100
_SINGULAR = 1e-11
_CLEARLY_REGULAR = 1e-5  # beyond what the errors of differences can do
_INVOLVED = 1e-6


def check_rank(numeric: Numeric, z: np.ndarray) -> None:
    """Raise if a block is singular at each of a few random points. `z` supplies the given values."""
    problem, rng = numeric.problem, np.random.default_rng(0)
    for block in problem.blocks:
        if not 1 < len(block.rows) <= _LARGEST_BLOCK:
            continue
        for _ in range(3):
            point = z.copy()
            for position, typical in enumerate(numeric.domain.typical):
                point[position] = numeric.domain.sample(position, typical, rng)
            if not _is_singular(numeric, block.rows, block.columns, point, rng):
                break
        else:
            raise dependence_error(numeric, problem.block_of[block.columns[0]], point)


def dependence_error(numeric: Numeric, index: int, z: np.ndarray) -> SpecificationError:
    """Name the given values that say the same thing at `z`, and the quantities that they leave open."""
    problem = numeric.problem
    block = problem.blocks[index]
    z = np.where(np.isnan(z), np.append(numeric.domain.typical, z[problem.size :]), z)
    scale = np.append(numeric.domain.scale(z, np.arange(problem.size)), np.abs(z[problem.size :]))
    scale[scale == 0] = 1.0
    earlier = problem.blocks[:index]
    rows = [row for each in (*earlier, block) for row in each.rows]
    matrix = _dense(numeric, rows, list(range(len(z))), z) * scale
    matrix *= row_weights(matrix)[:, None]
    own = matrix[-len(block.rows) :]
    left, _, right = np.linalg.svd(own[:, block.columns])
    # Cancel the unknowns of earlier blocks by their own equations, so that only given values remain.
    combined = left[:, -1] @ own
    if earlier:
        columns, before = [position for each in earlier for position in each.columns], matrix[: -len(block.rows)]
        combined -= np.linalg.lstsq(before[:, columns].T, combined[columns], rcond=None)[0] @ before
    givens = _involved(combined[problem.size :], list(range(problem.size, len(z))))
    open_columns = _downstream(problem, _involved(right[-1], block.columns))
    redundant = too_many(problem, 1, _involved(left[:, -1], block.rows), givens)
    return SpecificationError(
        "The specifications are right in number, but one of them says nothing new.\n"
        f"{redundant}\n{too_few(problem, 1, open_columns)}"
    )


def _is_singular(
    numeric: Numeric, rows: list[int], columns: list[int], z: np.ndarray, rng: np.random.Generator
) -> bool:
    system, scale = numeric.equations.subsystem(rows, columns), numeric.domain.scale(z, np.array(columns))
    stand_ins = rng.uniform(0.1, 1, len(system.pattern[0]))

    def least_singular_value(jacobian: np.ndarray) -> float:
        matrix = jacobian * scale
        matrix *= row_weights(matrix)[:, None]
        if not np.isfinite(matrix).all():
            return 1.0
        # An entry that vanishes only here, as that of temperature does in the dome, proves nothing.
        entries = matrix[system.pattern]
        matrix[system.pattern] = np.where(np.abs(entries) < 1e-6, stand_ins, entries)
        singular_values = np.linalg.svd(matrix, compute_uv=False)
        return float(singular_values[-1] / singular_values[0])

    if least_singular_value(system.estimate(z, scale)) > _CLEARLY_REGULAR:
        return False
    return least_singular_value(system.linearise(z)[1]) < 1e-14


def _dense(numeric: Numeric, rows: list[int], columns: list[int], z: np.ndarray) -> np.ndarray:
    jacobian = numeric.equations.subsystem(rows, columns).linearise(z)[1]
    return jacobian if isinstance(jacobian, np.ndarray) else jacobian.toarray()


def _involved(weights: np.ndarray, positions: list[int]) -> list[int]:
    least = max(_INVOLVED * np.abs(weights).max(initial=0), _SINGULAR)
    return [position for position, weight in zip(positions, weights, strict=True) if abs(weight) > least]


def _downstream(problem: Problem, columns: list[int]) -> list[int]:
    reached = set(columns)
    for block in problem.blocks[problem.block_of[columns[0]] + 1 :]:
        if any(not reached.isdisjoint(problem.row_columns[row]) for row in block.rows):
            reached.update(block.columns)
    return sorted(reached)
