"""Noticing that an integrator has ceased to make progress. It counts steps, so that the verdict is repeatable."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

MOST_STEPS = 20_000  # from one output, or one corner of an input, to the next
_WINDOW = 2000  # steps
_LEAST_PROGRESS = 0.5  # s in a window; a plant's quickest transients cover more
_BEARABLE = 2e6  # steps for a whole run
_MOST_REJECTED = 0.1  # of the steps, if they follow a smooth motion
# A state chatters if it spoils this share of the steps, and yet moves by fewer tolerances than this in a window.
_CHATTER_REJECTED, _PINNED, _BEARABLE_CHATTER = 0.3, 30.0, 5e4
_MOST_RESTARTS = 0.01  # of the steps; with more, it is the jumps of inputs that spoil them


class Slowness(NamedTuple):
    """`position` is the variable that most often set the length of the last `steps`."""

    position: int
    steps: int
    since: float
    until: float

    @property
    def is_lasting(self) -> bool:
        """Otherwise it may be a plant's start."""
        return self.steps >= MOST_STEPS

    @property
    def mean_step(self) -> float:
        return (self.until - self.since) / self.steps


class TooManySteps(Exception):
    """The next output is out of reach."""

    def __init__(self, slowness: Slowness) -> None:
        self.slowness = slowness


class Stalled(TooManySteps):
    """The steps are so short that the run would never end."""


class _Stretch:
    def __init__(self, t: float) -> None:
        self.since, self.steps, self.rejected, self.has_output = t, 0, 0, False
        self.culprits: Counter[int] = Counter()
        self.restarts = 0
        self.lowest: Any = np.inf  # of each state
        self.highest: Any = -np.inf

    def slowness(self, t: float) -> Slowness:
        return Slowness(self.culprits.most_common(1)[0][0], self.steps, self.since, t)


class Pace:
    """`duration` is how long the run is likely to be. `slow` is a recent stretch at whose pace it would take ages."""

    def __init__(self, most_steps: int | None = None) -> None:
        self.duration, self._most_steps = 1.0, most_steps
        self.slow: Slowness | None = None
        self._window, self._long_window, self._since_output = _Stretch(0.0), _Stretch(0.0), _Stretch(0.0)

    def reached_output(self, t: float) -> None:
        self._window.has_output = True
        if self._since_output.steps:
            self._since_output = _Stretch(t)

    def restarted(self) -> None:
        self._window.restarts += 1

    def took_step(self, t: float, rejected: int, culprit: int, states: np.ndarray, weights: np.ndarray) -> None:
        """`weights` are the errors allowed in the `states`."""
        window = self._window
        window.lowest, window.highest = np.minimum(window.lowest, states), np.maximum(window.highest, states)
        for stretch in (self._window, self._long_window, self._since_output):
            stretch.steps += 1
            stretch.rejected += rejected
            stretch.culprits[culprit] += 1
        if window.steps >= _WINDOW:
            self._window = _Stretch(t)
            if self._crawls(window, t) or self._chatters(window, t, weights):
                raise Stalled(window.slowness(t))
            self.slow = window.slowness(t) if self._is_unbearable(window, t) else None
        if self._since_output.steps >= (self._most_steps or MOST_STEPS):
            raise TooManySteps(self._since_output.slowness(t))
        if self._long_window.steps >= MOST_STEPS:
            window, self._long_window = self._long_window, _Stretch(t)
            self.slow = window.slowness(t) if self._is_unbearable(window, t) else None

    def _crawls(self, window: _Stretch, t: float) -> bool:
        is_smooth = window.has_output and window.rejected < _MOST_REJECTED * window.steps
        return t - window.since < _LEAST_PROGRESS and self._is_unbearable(window, t) and not is_smooth

    def _chatters(self, window: _Stretch, t: float, weights: np.ndarray) -> bool:
        ((culprit, count),) = window.culprits.most_common(1)
        if culprit >= len(window.lowest) or min(count, window.rejected) < _CHATTER_REJECTED * window.steps:
            return False
        is_pinned = (window.highest - window.lowest)[culprit] < _PINNED * weights[culprit]
        is_driven = window.restarts > _MOST_RESTARTS * window.steps
        return bool(is_pinned) and not is_driven and self._takes_more(_BEARABLE_CHATTER, window, t)

    def _is_unbearable(self, stretch: _Stretch, t: float) -> bool:
        return self._takes_more(_BEARABLE, stretch, t)

    def _takes_more(self, steps: float, stretch: _Stretch, t: float) -> bool:
        """Whether the whole run would take more steps than this, at the pace of the stretch."""
        return (t - stretch.since) * steps < self.duration * stretch.steps
