"""The random choices of one plant."""

import math
from collections.abc import Sequence
from random import Random
from typing import TypeVar

Choice = TypeVar("Choice")
_DRAWS_PER_LAYOUT = 5


class Dice:
    """A redrawn plant keeps its fluid and layout for several draws, so that rejections do not favour the easy ones."""

    def __init__(self, key: str, index: int, draw: int) -> None:
        self._index = index
        self._layout = Random(f"{key}/{index}/layout/{draw // _DRAWS_PER_LAYOUT}")
        self._numbers = Random(f"{key}/{index}/numbers/{draw}")

    def pick(self, options: Sequence[Choice]) -> Choice:
        return self._layout.choice(options)

    def in_turn(self, options: Sequence[Choice]) -> Choice:
        """By the plant's index alone, for what every seed must cover and no redraw may dodge."""
        return options[self._index % len(options)]

    def chance(self, probability: float) -> bool:
        return self._layout.random() < probability

    def magnitude(self, low: float, high: float) -> float:
        """Log-uniform, and part of the layout."""
        return math.exp(self._layout.uniform(math.log(low), math.log(high)))

    def between(self, low: float, high: float) -> float:
        return self._numbers.uniform(low, high)

    def celsius(self, low: float, high: float) -> float:
        return 273.15 + self.between(low, high)

    def scatter(self) -> float:
        """The error of a first guess: from half to double."""
        return 2 ** self.between(-1, 1)

    def narrow_scatter(self) -> float:
        """A factor of two from end to end, for sizes that must match each other for the plant to run at all."""
        return 2 ** self.between(-0.5, 0.5)
