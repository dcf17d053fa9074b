"""Coordinates in which a step of 1 is a moderate change of any unknown, whatever its unit and size."""

from typing import NamedTuple

import numpy as np

POSITIVE = 1e-60  # the `linear_below` of an unknown that never changes sign


class Chart(NamedTuple):
    """A step of 1 changes an unknown by its `width`; or if it `is_relative`, by about that share of itself.

    A relative unknown is a logarithm down to `linear_below`, and passes through zero below that.
    """

    width: np.ndarray
    is_relative: np.ndarray
    linear_below: np.ndarray

    def scale(self, x: np.ndarray) -> np.ndarray:
        """The change of each unknown for a small step, over that step."""
        return self.width * np.where(self.is_relative, np.hypot(x, self.linear_below), 1.0)

    def moved(self, x: np.ndarray, step: np.ndarray) -> np.ndarray:
        relative = self.linear_below * np.sinh(np.arcsinh(x / self.linear_below) + self.width * step)
        # For a tiny step, the round trip through the logarithm would cost the last digits.
        return np.where(self.is_relative & (np.abs(step) > 1e-6), relative, x + step * self.scale(x))

    def distance(self, origin: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The step from `origin` to `x`."""
        relative = np.arcsinh(x / self.linear_below) - np.arcsinh(origin / self.linear_below)
        return np.where(self.is_relative, relative, x - origin) / self.width

    def joined(self, other: "Chart") -> "Chart":
        return Chart(*map(np.concatenate, zip(self, other, strict=True)))


def length(step: np.ndarray) -> float:
    return float(np.abs(step).max(initial=0.0)) if np.isfinite(step).all() else np.inf
