"""Calls whose results count as constants when an expression is differentiated.

In forward mode CasADi leaves stale numbers as the derivatives of a call that is declared not differentiable. So results
are scaled to huge whole numbers: floor() then changes none of them, and has a derivative of zero.
"""

from typing import Any

import casadi as ca

WHOLE = 2.0**100
IN_WHOLES = "_in_wholes"  # ends the name of a function whose results are whole numbers already


def gives_whole_numbers(function: ca.Function) -> bool:
    """Machine code can then leave out the floor() of each."""
    return function.name().endswith(IN_WHOLES)


def opaque(name: str, inputs: list[int], outputs: list[int]) -> dict[str, Any]:
    """The options of such a function, from the lengths of its arguments and results."""
    arguments, results = ([ca.SX(length, 1) for length in lengths] for lengths in (inputs, outputs))
    # Without these blanks, CasADi would derive the function anew for every call and direction.
    blanks = (
        ca.Function(f"fwd1_{name}", arguments + results + arguments, results),
        ca.Function(f"adj1_{name}", arguments + results + results, arguments),
    )
    return {
        "never_inline": True,
        "ad_weight_sp": -1,  # or the search for dependences would run through every call
        "is_diff_in": [False] * len(inputs),
        "is_diff_out": [False] * len(outputs),
        "cache": {blank.name(): blank for blank in blanks},
    }
