"""Smooth stand-ins for functions with kinks or infinite slopes."""

from typing import Any

import casadi as ca


def clip(value: Any, lower: Any, upper: Any) -> Any:
    return ca.fmin(ca.fmax(value, lower), upper)


def smooth_step(value: Any) -> Any:
    """Exactly 0 below -1 and exactly 1 above 1, with a continuous slope."""
    inside = clip(value, -1, 1)
    return 0.5 + inside * (0.75 - 0.25 * inside**2)


def signed_root(value: Any, width: Any) -> Any:
    """sign(value) sqrt(|value|), turning linear where |value| is below `width`."""
    return value / ca.sqrt(ca.sqrt(value**2 + width**2))
