"""A line on the terminal that shows how far a long run has come."""

import sys
import time
from typing import Self

_QUIET_FOR = 2.0  # s
_REDRAWN_EVERY = 0.2  # s
_WIDTH = 30


class Progress:
    """With `wanted` None it appears only on a terminal, and only once the run has taken a while."""

    def __init__(self, end: float, wanted: bool | None, unit: str = "s") -> None:
        self._end, self._unit = end, unit
        self._active = sys.stderr is not None and sys.stderr.isatty() if wanted is None else wanted
        self._due = time.monotonic() + (0.0 if wanted else _QUIET_FOR)
        self._drawn = 0

    def show(self, reached: float) -> None:
        if self._active and time.monotonic() >= self._due:
            self._due = time.monotonic() + _REDRAWN_EVERY
            bar = "#" * round(_WIDTH * reached / self._end)
            self._draw(f"[{bar:<{_WIDTH}}] {reached:.6g} of {self._end:.6g} {self._unit}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            self._draw("")

    def _draw(self, line: str) -> None:
        print(f"\r{line:<{self._drawn}}\r", end="", file=sys.stderr, flush=True)
        self._drawn = len(line)
