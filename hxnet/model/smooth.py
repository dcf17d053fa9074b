"""Smooth stand-ins for functions with kinks or infinite slopes."""

from typing import Any

import casadi as ca

TRACE_OF_FLOW = 1e-12  # kg/s; added where an enthalpy must stay defined although nothing flows


def clip(value: Any, lower: Any, upper: Any) -> Any:
    return ca.fmin(ca.fmax(value, lower), upper)


def smooth_step(value: Any) -> Any:
    """Exactly 0 below -1 and exactly 1 above 1, with a continuous slope."""
    inside = clip(value, -1, 1)
    return 0.5 + inside * (0.75 - 0.25 * inside**2)


def smooth_abs(value: Any, width: Any) -> Any:
    """Exactly |value| beyond `width`, and a parabola within."""
    return ca.if_else(ca.fabs(value) < width, (value**2 + width**2) / (2 * width), ca.fabs(value))


def signed_root(value: Any, width: Any) -> Any:
    """sign(value) sqrt(|value|), turning linear where |value| is below `width`."""
    return value / ca.sqrt(ca.sqrt(value**2 + width**2))
