"""The figures by which an exchanger is rated from its terminals, finite also at standstill."""

from typing import Any

import casadi as ca

_NO_DIFFERENCE = 1e-6  # K


def log_mean(first: Any, last: Any) -> Any:
    """The logarithmic mean of two temperature differences; 0 if either vanishes or their signs differ."""
    a, b = (ca.fmax(ca.fabs(difference), _NO_DIFFERENCE) for difference in (first, last))
    spread = (a - b) / (a + b)
    nearly_equal = ca.fabs(spread) < 1e-3
    mean = ca.if_else(
        nearly_equal, (a + b) / (2 + spread**2 * 2 / 3), (a - b) / ca.if_else(nearly_equal, 1, ca.log(a / b))
    )
    return mean * ((ca.fmin(first, last) > _NO_DIFFERENCE) - (ca.fmax(first, last) < -_NO_DIFFERENCE))


def overall_coefficient(heat_flux: Any, mean_difference: Any) -> Any:
    """Their ratio, and 0 where there is no mean difference."""
    return heat_flux * mean_difference / ca.fmax(mean_difference**2, _NO_DIFFERENCE**2)
