"""What a model's `equations` method yields."""

from collections.abc import Callable, Iterator
from typing import Any

from hxnet.errors import HxnetError, UnphysicalError
from hxnet.model.events import Event


class Eq:
    """An equation, scalar or element by element. A subclass replaces an inherited equation by using its name."""

    def __init__(self, left: Any, right: Any, name: str = "") -> None:
        self.left = left
        self.right = right
        self.name = name


class Require:
    """A condition that the answer must meet, but iterates need not.

    If it does not hold, `error` is raised, or with `warn=True` the result carries a warning. The message is a format
    string, or a function, of the keyword arguments' values in the answer.
    """

    def __init__(
        self,
        condition: Any,
        message: str | Callable[..., str | None],
        /,
        *,
        error: type[HxnetError] = UnphysicalError,
        warn: bool = False,
        **values: Any,
    ) -> None:
        self.condition = condition
        self.message = message
        self.error = error
        self.warn = warn
        self.values = values


class Precondition(Require):
    """A condition for the equation just before it. It applies only if it can be decided without that equation."""


class OutOfRange(Require):
    """A warning that is no sign of a wrong root: that a law is used beyond the data behind it, say."""


class IfCoupled(Require):
    """It applies only if its values are found by coupled steady equations, which may have several roots."""


class NotTrivial(IfCoupled):
    """Rules out a trivial root."""


Equations = Iterator[Eq | Require | Event]
