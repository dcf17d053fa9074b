"""How well a least-squares fit determines its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

CONFIDENCE = 0.95
_UNSEEN = 1e-7  # a singular value this far below the largest is round-off
_INVOLVED = 1e-3
_ALIKE = 0.99  # correlation


@dataclass(frozen=True)
class Estimate:
    """Fitted values by name, with their standard errors and 95 % intervals. `correlation` is in the same order."""

    values: dict[str, float]
    errors: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    correlation: np.ndarray
    warnings: tuple[str, ...]


def estimate(names: Sequence[str], values: Sequence[float], jacobian: np.ndarray, residuals: np.ndarray) -> Estimate:
    """From the residuals at the best fit, and their derivatives with a column for each parameter.

    The residuals are taken as independent and of one variance, which they themselves give.
    """
    from scipy.special import stdtrit

    jacobian = np.asarray(jacobian, dtype=float).reshape(len(residuals), len(names))
    sizes = np.linalg.norm(jacobian, axis=0)
    scale = np.where(sizes > 0, sizes, 1.0)
    padded = np.vstack([jacobian / scale, np.zeros((len(names), len(names)))])
    _, singular, directions = np.linalg.svd(padded, full_matrices=False)
    seen = singular > _UNSEEN * singular[0]
    is_open = np.abs(directions[~seen]).max(axis=0, initial=0.0) > _INVOLVED
    shape = (directions[seen].T / singular[seen] ** 2) @ directions[seen]
    spread = np.sqrt(np.diag(shape))
    correlation = shape / np.maximum(np.outer(spread, spread), 1e-300)
    correlation[is_open], correlation[:, is_open] = np.nan, np.nan

    freedom = len(residuals) - int(seen.sum())
    deviation = np.linalg.norm(residuals) / np.sqrt(freedom) if freedom > 0 else np.nan
    errors = np.where(is_open | (freedom <= 0), np.inf, deviation * spread / scale)
    reach = errors * stdtrit(max(freedom, 1), (1 + CONFIDENCE) / 2)
    warnings = _warnings(names, sizes == 0, is_open, correlation)
    if freedom <= 0:
        warnings.append("There are no more measurements than parameters, so the fit's error is unknown.")
    return Estimate(
        dict(zip(names, map(float, values), strict=True)),
        dict(zip(names, errors.tolist(), strict=True)),
        {name: (float(mid - by), float(mid + by)) for name, mid, by in zip(names, values, reach, strict=True)},
        correlation,
        tuple(warnings),
    )


def _warnings(names: Sequence[str], is_idle: np.ndarray, is_open: np.ndarray, correlation: np.ndarray) -> list[str]:
    warnings = [f"{names[index]} has no effect on what was measured." for index in np.flatnonzero(is_idle).tolist()]
    if tied := [names[index] for index in np.flatnonzero(is_open & ~is_idle).tolist()]:
        warnings.append(f"The data cannot tell {' and '.join(tied)} apart: other values of them fit equally well.")
    for first, second in np.argwhere(np.triu(np.abs(np.nan_to_num(correlation)) > _ALIKE, 1)).tolist():
        warnings.append(
            f"The data can hardly tell {names[first]} and {names[second]} apart: their errors are correlated by "
            f"{correlation[first, second]:.4f}."
        )
    return warnings
