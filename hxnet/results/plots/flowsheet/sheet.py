"""What a flowsheet shows: boxes with their text, and the lines between them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from hxnet.constants import NO_FLOW
from hxnet.results.circuits import circuits_of
from hxnet.results.lookup import Lookup
from hxnet.results.quantities import Quantity, quantities_by_component, with_unit
from hxnet.results.unit_choice import UnitChoice, Units

Link = tuple[str, str, str, str, str]

_MOST_FIGURES = 3


class End(NamedTuple):
    """A component and its port; or a junction, which has no port."""

    node: str
    port: str = ""

    @property
    def label(self) -> str:
        """What tells this port from the component's others, where the arrow does not."""
        names = self.port.removeprefix(f"{self.node}.").split(".")
        return ".".join(name for name in names if name not in ("inlet", "outlet", "port"))


@dataclass(frozen=True)
class Line:
    tail: End
    head: End
    kind: str
    circuit: int = 0
    number: int | None = None


@dataclass(frozen=True)
class Sheet:
    title: str
    boxes: dict[str, list[str]]  # the text under each component's name
    lines: list[Line]
    fluids: dict[int, str]  # by circuit


def bare_sheet(title: str, graph: nx.MultiDiGraph) -> Sheet:
    """The sheet of a system that is not solved, and may not be solvable."""
    links = [(tail, head, *data["ports"], data["kind"]) for tail, head, data in graph.edges(data=True)]
    passages = nx.Graph()
    for _, _, *ports, kind in links:
        if kind == "fluid":
            passages.add_edge(*(port.rpartition(".")[0] for port in ports))
    circuit = {owner: index for index, group in enumerate(nx.connected_components(passages)) for owner in group}
    lines = [
        replace(line, circuit=circuit.get((line.tail.port or line.head.port).rpartition(".")[0], 0))
        for line in _lines(links)
    ]
    return Sheet(title, {name: [kind] for name, kind in graph.nodes(data="type")}, lines, {})


def solved_sheet(result: Lookup, units: Units = None) -> Sheet:
    choice = UnitChoice(units)
    layout, circuits, quantities = result._layout, circuits_of(result), quantities_by_component(result)
    numbers = {port: stream.number for circuit in circuits for stream in circuit.streams for port in stream.ports}
    boxes = {
        name: [kind, *_key_figures(result, name, quantities[name], choice)] for name, kind in layout.components.items()
    }
    lines = [_with_flow(result, line, numbers) if line.kind == "fluid" else line for line in _lines(layout.links)]
    return Sheet(layout.title, boxes, lines, {index: circuit.fluid.label for index, circuit in enumerate(circuits)})


def _lines(links: Iterable[Link]) -> list[Line]:
    """A line for each link, but where three or more ports meet, a line from each of them to a junction."""
    lines, joined = [], nx.DiGraph()
    for tail, head, tail_port, head_port, kind in links:
        if kind == "signal":
            lines.append(Line(End(tail, tail_port), End(head, head_port), kind))
        else:
            joined.add_edge(End(tail, tail_port), End(head, head_port), kind=kind)
    for index, group in enumerate(nx.weakly_connected_components(joined)):
        tail, head, kind = next(iter(joined.edges(group, data="kind")))
        junction = End(f"junction {index}")
        if len(group) == 2:
            lines.append(Line(tail, head, kind))
        else:
            lines += [
                Line(end, junction, kind) if joined.succ[end] else Line(junction, end, kind) for end in sorted(group)
            ]
    return lines


def _with_flow(result: Lookup, line: Line, numbers: Mapping[str, int]) -> Line:
    port = line.tail.port or line.head.port
    flow = result[f"{port}.m_flow"] * (-1 if line.tail.port else 1)
    tail, head = (line.head, line.tail) if flow < -NO_FLOW else (line.tail, line.head)
    return Line(tail, head, line.kind, result._layout.ports[port].circuit, numbers.get(port))


def _key_figures(result: Lookup, component: str, quantities: list[Quantity], choice: UnitChoice) -> list[str]:
    ports = [port for port in result._layout.ports if port.startswith(f"{component}.")]
    if len(ports) == 1:
        T, p, m_flow = (result[f"{ports[0]}.{name}"] for name in ("T", "p", "m_flow"))
        return [
            f"{with_unit(T, 'K', 4, choice)}, {with_unit(p, 'Pa', 4, choice, 'p')}",
            with_unit(abs(m_flow), "kg/s", 4, choice),
        ]
    telling = [each for each in quantities if _is_telling(each, has_fluid=bool(ports))]
    telling.sort(key=lambda each: ("." in each.name, each.unit != "W", not each.is_parameter, not _is_size(each)))
    powers = [each for each in telling if each.unit == "W"]
    telling = [each for each in telling if each not in powers[1:] or _text(each, choice) != _text(powers[0], choice)]
    chosen = [each for each in telling if each.name != "dp" and (each.unit == "W" or each.is_parameter or not ports)]
    if len(chosen) < 2:
        chosen += [each for each in telling if each.name == "dp" and each.value > 0]
    return [f"{each.name} = {_text(each, choice)}" for each in (chosen or telling)[:_MOST_FIGURES]]


def _is_size(quantity: Quantity) -> bool:
    return quantity.given and quantity.unit == "m"


def _text(quantity: Quantity, choice: UnitChoice) -> str:
    return with_unit(quantity.value, quantity.unit, 4, choice, quantity.name)


def _is_telling(quantity: Quantity, has_fluid: bool) -> bool:
    if np.ndim(quantity.value):
        return False
    is_idle = quantity.value == 0 or (quantity.value == 1 and not quantity.unit)  # no loss, or fully open
    return quantity.unit == "W" or not (is_idle or (has_fluid and "." in quantity.name))
