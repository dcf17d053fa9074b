"""What a model's `equations` method yields to make something jump at an instant."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from hxnet.errors import SpecificationError


class Event:
    """`changes` maps discrete variables and states, or their names, to their new values.

    All values are worked out from the state just before the event.
    """

    def __init__(self, changes: Mapping[Any, Any], name: str) -> None:
        if not isinstance(changes, Mapping):
            raise SpecificationError(
                f"{type(self).__name__} takes its changes as a dict, as in {{self.y: 1}}, not {changes!r}."
            )
        self.changes = list(changes.items())
        self.name = name


class When(Event):
    """Happens each time that the condition turns true, and at the start of a run if it is true then."""

    def __init__(self, condition: Any, changes: Mapping[Any, Any], name: str = "") -> None:
        super().__init__(changes, name)
        self.condition = condition


class At(Event):
    """Happens when the clock reaches this time, which may be a discrete variable."""

    def __init__(self, time: Any, changes: Mapping[Any, Any], name: str = "") -> None:
        super().__init__(changes, name)
        self.time = time


class Every(Event):
    """Happens at the time `start`, and once in each period from then on."""

    def __init__(self, period: Any, changes: Mapping[Any, Any], name: str = "", *, start: Any = 0) -> None:
        super().__init__(changes, name)
        self.period = period
        self.start = start


class Call(NamedTuple):
    """A new value for a discrete variable, from a plain Python function that gets the arguments as numbers."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
