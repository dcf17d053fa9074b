"""Fitting of piecewise cubics to values on a grid of unit cells."""

from functools import cache

import numpy as np


@cache
def _slope_matrix(n: int) -> np.ndarray:
    """Maps n values to the slopes of their cubic spline, whose ends follow the polynomial through the last six."""
    left = 4 * np.eye(n) + np.eye(n, k=1) + np.eye(n, k=-1)
    right = 3 * (np.eye(n, k=1) - np.eye(n, k=-1))
    used = min(n, 6)
    one_sided = np.linalg.inv(np.vander(np.arange(used), increasing=True))[1]
    left[[0, -1]] = np.eye(n)[[0, -1]]
    right[[0, -1]] = 0
    right[0, :used], right[-1, -used:] = one_sided, -one_sided[::-1]
    return np.linalg.solve(left, right)


def fit(values: np.ndarray, *, monotonic: bool = False) -> np.ndarray:
    """The spline through values along their first axis, indexed [cell, ..., power]."""
    slopes = np.tensordot(_slope_matrix(len(values)), values - values[0], axes=1)
    steps = np.diff(values, axis=0)
    if monotonic:
        # Bounded away from zero as well, so that Newton's method can invert each cell.
        sizes = np.abs(steps)
        smaller = np.minimum(np.concatenate([sizes[:1], sizes]), np.concatenate([sizes, sizes[-1:]]))
        sign = np.sign(values[-1] - values[0])
        slopes = sign * np.clip(sign * slopes, 0.4 * smaller, 2.5 * smaller)
    start, end = slopes[:-1], slopes[1:]
    return np.stack([values[:-1], start, 3 * steps - 2 * start - end, start + end - 2 * steps], axis=-1)


def fit_with_corner(values: np.ndarray, corner: int) -> np.ndarray:
    """Two splines that meet at the node numbered corner."""
    return np.concatenate([fit(part) for part in (values[: corner + 1], values[corner:]) if len(part) > 1])


def line_after(cells: np.ndarray) -> np.ndarray:
    """A straight cell that continues the last of the cells."""
    line = np.zeros_like(cells[-1:])
    line[..., 0], line[..., 1] = cells[-1].sum(axis=-1), cells[-1] @ np.arange(4.0)
    return line


def fit_outwards(values: np.ndarray, *, monotonic: bool = False) -> np.ndarray:
    """A region's cubics along each isobar, from values indexed [isobar, node], with a straight cell at the far end."""
    cells = fit(values.T, monotonic=monotonic)
    return np.concatenate([cells, line_after(cells)]).swapaxes(0, 1)


def with_straight_ends(cells: np.ndarray, rates: np.ndarray | None = None) -> np.ndarray:
    """The cells between two straight ones, whose slopes are the spline's own unless rates [end, ...] are given."""
    before, after = np.zeros_like(cells[:1]), line_after(cells)
    before[..., 1] = cells[0, ..., 1]
    if rates is not None:
        before[..., 1], after[..., 1] = rates
    before[..., 0] = cells[0, ..., 0] - before[..., 1]
    return np.concatenate([before, cells, after])


def end_slopes(cells: np.ndarray) -> np.ndarray:
    """The slopes at the two ends of a spline, indexed [end, ...]."""
    return np.stack([cells[0, ..., 1], line_after(cells)[0, ..., 1]])
