"""What a result knows about its system: plain data, shared by all results of one assembly."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from hxnet.fluids import Fluid


class Entry(NamedTuple):
    """Where a quantity's values lie. `length` is None for a scalar, and `unit` is None if it was not declared."""

    start: int
    length: int | None
    unit: str | None
    doc: str
    role: Literal["parameter", "variable", "hidden"]
    given: bool
    default: float | None = None  # as declared, whatever value was given


class PortInfo(NamedTuple):
    """A fluid port: its design direction, the number of its circuit, and which passage of its model it is on."""

    fluid: Fluid
    direction: str
    circuit: int
    passage: str


@dataclass(frozen=True, eq=False)
class Layout:
    title: str
    entries: dict[str, Entry]
    components: dict[str, str]  # class names by dotted name
    links: tuple[tuple[str, str, str, str, str], ...]  # from and to component, from and to port, fluid/heat/signal
    ports: dict[str, PortInfo]
    junctions: tuple[tuple[str, ...], ...]
