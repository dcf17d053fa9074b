"""Rankings, fits and reductions as text for a terminal."""

import math
import textwrap
from collections.abc import Iterable, Sequence

_WIDTH = 100


def aligned(rows: Sequence[Sequence[str]], last_is_text: bool = False) -> list[str]:
    """The first column to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if last_is_text:
        widths[-1] = 0
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows]


def percent(share: float, style: str = ".1f") -> str:
    return f"{100 * share:{style}} %" if math.isfinite(share) else "-"


def wrapped(text: str, lead: str = "") -> list[str]:
    indent = " " * (len(lead) or 4)
    return textwrap.wrap(text, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False)


def bullets(title: str, items: Iterable[str]) -> list[str]:
    lines = [line for item in items for line in wrapped(item, "  - ")]
    return ["", title, *lines] if lines else []
