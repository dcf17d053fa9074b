"""The error that a step may make in each variable.

A tolerance relative to a value's size would let 0.1 K drown in 300 K. So a state that has hardly moved is held to a
share of its motion instead.
"""

import numpy as np

_SPANS, _LEAST_SHARE = 10.0, 5e-3  # the measure is so many times a state's span, plus this share of its size
_FADING = 4  # a motion at an earlier time counts by that time over the present, to this power
_TIGHTEST = 1e-10  # relative; round-off allows no more
# Shorter steps follow pressure waves in liquid, which move a mass very little and are of no interest: in seconds,
# and as a share of the run.
_SHORT_STEP, _SHORT_SHARE = 0.05, 2e-3


class Allowance:
    def __init__(self, tolerance: float, states: int) -> None:
        self.tolerance, self._states = tolerance, states
        self._least_share = max(_LEAST_SHARE, _TIGHTEST / tolerance)
        self._lowest, self._highest = np.full(states, np.inf), np.full(states, -np.inf)

    def note(self, t: float, step: float, y: np.ndarray) -> None:
        """A step of this length has reached `y`."""
        states = y[: self._states]
        if step:  # so that a small signal is still followed long after a start-up
            fading = 1 - (1 - step / t) ** _FADING
            self._lowest += fading * (states - self._lowest)
            self._highest += fading * (states - self._highest)
        self._lowest, self._highest = np.minimum(self._lowest, states), np.maximum(self._highest, states)

    def weights(self, y: np.ndarray, sizes: np.ndarray, step: float, duration: float) -> np.ndarray:
        """`sizes` are the values' magnitudes, each with a floor added. `duration` is that of the run."""
        whole, weights = sizes[: self._states], self.tolerance * sizes
        near_zero = (whole - np.abs(y[: self._states])) ** 2 / whole  # the floor, where it matters
        motion = _SPANS * (self._highest - self._lowest) + self._least_share * whole + near_zero
        easing = max(min(_SHORT_STEP, _SHORT_SHARE * duration) / step, 1.0) ** 3
        weights[: self._states] = self.tolerance * np.minimum(whole, easing * motion)
        return weights
