"""The errors that hxnet raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class HxnetError(Exception):
    """Base of every error that hxnet raises."""


class SpecificationError(HxnetError):
    """The model or its given values are too many, too few, conflicting or misspelt."""


class FluidError(HxnetError):
    """A fluid is unknown, a state is out of its range, or a property is missing."""


class ConvergenceError(HxnetError):
    """No solution was found."""


class UnphysicalError(HxnetError):
    """The equations hold, but the answer cannot be."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the known names closest to a wrong one; empty if none is close."""
    by_lower_case: dict[str, list[str]] = {}
    for name in dict.fromkeys(known):
        by_lower_case.setdefault(name.lower(), []).append(name)
    close = get_close_matches(wrong.lower(), by_lower_case, n=3, cutoff=0.6)
    if wrong.lower() in close:
        close = [wrong.lower()]
    names = [repr(name) for key in close for name in by_lower_case[key]]
    return f" Did you mean {' or '.join(names)}?" if names else ""
