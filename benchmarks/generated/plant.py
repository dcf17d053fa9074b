"""A generated plant: its system with all hardware given, and what may be asked of it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import hxnet as hx

Values = Mapping[str, float]


@dataclass(frozen=True)
class Impossibility:
    """No values of `free` give `name` its `value`, while the results `held` stay as in the reference."""

    reason: str
    name: str
    value: Callable[[Values], float]  # of the reference
    free: tuple[str, ...] = ()
    held: tuple[str, ...] = ()


@dataclass
class Plant:
    system: hx.System = field(default_factory=hx.System)
    features: list[str] = field(default_factory=list)
    # Each given size, with the results from which a user might want it found.
    sizes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # Sets of sizes that are usually asked for together, each from its first usable result.
    customary: list[list[str]] = field(default_factory=list)
    # The ranges within which a state is one that the plant would be run at.
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)
    # Parts whose flow may rightly stop or turn round.
    reversible: list[str] = field(default_factory=list)
    # The design values of parameters that follow a part-load law.
    rated: dict[str, float] = field(default_factory=dict)
    # Given heat flows, which can be raised from nothing if the plant does not solve from cold.
    loads: dict[str, float] = field(default_factory=dict)
    impossibilities: list[Impossibility] = field(default_factory=list)

    def ask(self, size: str, *results: str) -> None:
        self.sizes[size] = results

    def limit(self, name: str, low: float = -math.inf, high: float = math.inf) -> None:
        self.limits[name] = (low, high)

    def forbid(
        self,
        reason: str,
        name: str,
        value: Callable[[Values], float],
        free: tuple[str, ...] = (),
        held: tuple[str, ...] = (),
    ) -> None:
        self.impossibilities.append(Impossibility(reason, name, value, free, held))

    def oddity(self, state: Values) -> str | None:
        """The first limit that a state breaks."""
        for name, (low, high) in self.limits.items():
            if not low <= state[name] <= high:
                return f"{name} is {state[name]:.4g}, outside {low:.4g} to {high:.4g}"
        return None
