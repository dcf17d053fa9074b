"""The pinch and the conductance of a counterflow exchanger whose four terminal states are known."""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline, PPoly
from scipy.optimize import brentq

from campaign.properties import Fluid, State, require

STEPS = 2000
NODES_PER_PHASE = 13
NODES_NEAR_CRITICAL = 41
NARROWEST_PHASE = 1e-6  # of the duty


def pinch_and_mean_difference(hot: PPoly, cold: PPoly) -> tuple[float, float]:
    """The least temperature difference, and Q / UA. Both profiles start at the hot inlet."""
    shares = np.unique(np.concatenate([np.linspace(0, 1, STEPS + 1), hot.x, cold.x]))
    differences = hot(shares) - cold(shares)
    require(differences.min() > 0, f"temperatures cross by {-differences.min():.3g} K")
    middles = (shares[:-1] + shares[1:]) / 2
    simpson = (1 / differences[:-1] + 4 / (hot(middles) - cold(middles)) + 1 / differences[1:]) / 6
    return float(differences.min()), float(1 / (np.diff(shares) @ simpson))


@lru_cache(256)
def temperature_profile(fluid: Fluid, first: State, last: State) -> PPoly:
    """T over the share of the duty, with p and h linear in it: one spline through CoolProp's states for each phase."""

    def p_and_h(share: float) -> tuple[float, float]:
        return first.p + share * (last.p - first.p), first.h + share * (last.h - first.h)

    def beyond_saturation(share: float, line: int) -> float:
        p, h = p_and_h(share)
        return h - fluid.dome(min(p, 0.9999 * fluid.p_critical))[line].h

    ends = [0.0, 1.0]
    for line in (0, 1) if min(first.p, last.p) < fluid.p_critical else ():
        if beyond_saturation(0, line) * beyond_saturation(1, line) < 0:
            boundary = brentq(beyond_saturation, 0, 1, args=(line,), xtol=1e-10)
            if min(abs(boundary - end) for end in ends) > NARROWEST_PHASE:
                ends.append(boundary)

    nodes = NODES_NEAR_CRITICAL if first.p > 0.8 * fluid.p_critical else NODES_PER_PHASE
    crowded_at_ends = (1 - np.cos(np.linspace(0, np.pi, nodes))) / 2
    pieces = []
    for start, end in pairwise(sorted(ends)):
        shares = start + (end - start) * crowded_at_ends
        pieces.append(CubicSpline(shares, [fluid.at_ph(*p_and_h(float(share))).T for share in shares]))
    return PPoly(np.hstack([piece.c for piece in pieces]), np.concatenate([[0], *(piece.x[1:] for piece in pieces)]))
