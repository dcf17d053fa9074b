"""The connection graph of a model: its junctions, its circuits and their fluids."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import networkx as nx

from hxnet.errors import SpecificationError
from hxnet.fluids.fluid import Fluid, as_fluid
from hxnet.model.air import AirPort, FluidOrAirPort
from hxnet.model.air_variants import model_in_air, stand_in
from hxnet.model.declarations import Output
from hxnet.model.element import Element, join
from hxnet.model.expression import Reference
from hxnet.model.ports import FlowPort, Port


class End(NamedTuple):
    """A port at a junction. A model's own port is seen from `inside` at the junction that joins it to its parts."""

    path: str
    inside: bool


@dataclass(frozen=True, eq=False)
class Circuit:
    ports: tuple[str, ...]
    fluid: Fluid
    boundaries: tuple[str, ...]

    @property
    def closed(self) -> bool:
        return not self.boundaries


def owner_of(path: str) -> str:
    return path.rpartition(".")[0]


class Network:
    """A snapshot of how a model's parts are joined. Everything is named by its dotted path from that model."""

    def __init__(self, root: Any) -> None:
        self.root = root
        self.elements: dict[str, Element] = dict(root._walk())
        self.models: dict[str, Any] = {path: part for path, part in self.elements.items() if not isinstance(part, Port)}
        self.ports = {path: part for path, part in self.elements.items() if isinstance(part, Port)}
        self.fluid_ports = {path: port for path, port in self.ports.items() if isinstance(port, FlowPort)}
        self._paths: dict[int, str] = {}
        for path, element in self.elements.items():
            if (first := self._paths.setdefault(id(element), path)) != path:
                raise SpecificationError(f"{path} is the same object as {first}. Make one for each.")
        self._named_fluids: list[tuple[str, Fluid]] = []
        self.connections: list[list[End]] = []  # as they were written; those that share a port make one junction
        self.junctions = self._find_junctions()
        if any(isinstance(port, AirPort) for port in self.fluid_ports.values()):
            self._spread_air()

    def path_of(self, element: Element) -> str:
        """Where an element is, or where the one that replaced it is."""
        if id(element) in self._paths:
            return self._paths[id(element)]
        if element._parent is None:
            raise SpecificationError(f"An expression refers to {element!r}, which is not part of this system.")
        return join(self.path_of(element._parent), element._name)

    @cached_property
    def declared_values(self) -> int:
        """How many numbers the parameters and variables have. A result holds these, and the outputs."""
        declared = ((element, each) for element in self.elements.values() for each in element._quantities().values())
        return sum(each.length(element) or 1 for element, each in declared if not isinstance(each, Output))

    def name_of(self, reference: Reference) -> str:
        name = join(self.path_of(reference.element), reference.name)
        self.root._find(name)
        return name

    def delivers(self, end: End) -> bool:
        """Whether fluid enters the junction at this end, by design."""
        return (self.fluid_ports[end.path].direction == "out") != end.inside

    def unwritten_flows(self) -> Iterator[list[tuple[End, End]]]:
        """For each junction that both mixes and splits: the ways from one end to another that no connection states."""
        # The only boundary of a circuit holds its pressure, as an expansion vessel does, and carries no stream.
        vessels = {circuit.boundaries[0] for circuit in self.circuits if len(circuit.boundaries) == 1}
        for junction in self.junctions:
            ends = [end for end in junction if end.path in self.fluid_ports and end.path not in vessels]
            arriving = [end for end in ends if self.delivers(end)]
            leaving = [end for end in ends if not self.delivers(end)]
            if len(arriving) > 1 and len(leaving) > 1:
                yield self._without_written(set(ends), list(product(arriving, leaving)))

    def _without_written(self, ends: set[End], ways: list[tuple[End, End]]) -> list[tuple[End, End]]:
        calls = [[end for end in connection if end in ends] for connection in self.connections]
        headers = nx.utils.UnionFind()  # joining only outlets, or only inlets, says that they are to be as one
        for call in calls:
            if len(set(map(self.delivers, call))) == 1:
                headers.union(*call)
        written = {(headers[first], headers[second]) for call in calls for first, second in product(call, call)}
        return [(start, end) for start, end in ways if (headers[start], headers[end]) not in written]

    @cached_property
    def has_design_directions(self) -> bool:
        """Whether at every junction some fluid arrives and some leaves if all flows run as designed."""
        return all(
            len({self.delivers(end) for end in junction}) == 2
            for junction in self.junctions
            if junction[0].path in self.fluid_ports
        )

    @cached_property
    def turning(self) -> dict[str, tuple[str, ...]]:
        """Each quantity that turns the design direction of ports round, with those ports."""
        turning: dict[str, tuple[str, ...]] = defaultdict(tuple)
        for path, port in self.fluid_ports.items():
            if port.turned_by:
                turning[join(owner_of(path), port.turned_by)] += (path,)
        return turning

    @cached_property
    def components(self) -> list[str]:
        """The parts that a user sees on a flowsheet: systems are opened, other models are not."""
        opened = {""}
        for path, model in self.models.items():
            if model._is_system and owner_of(path) in opened:
                opened.add(path)
        return [path for path in self.models if path not in opened and owner_of(path) in opened]

    def component_of(self, path: str) -> str | None:
        while path and path not in self._component_set:
            path = owner_of(path)
        return path or None

    @cached_property
    def circuits(self) -> list[Circuit]:
        self._check_connected()
        boundaries = {passage[0] for passage in self.passages() if len(passage) == 1}
        return [
            Circuit(tuple(ports), self._fluid_of(ports), tuple(filter(boundaries.__contains__, ports)))
            for ports in self._port_groups()
        ]

    def stores(self, circuit: Circuit) -> list[str]:
        """The models that hold the circuit's fluid: those with a `mass` whose ports are not handed on to parts."""
        owners = dict.fromkeys(owner_of(port) for port in circuit.ports if port not in self.handed_on)
        return [owner for owner in owners if "mass" in self.models[owner]._quantities()]

    @cached_property
    def storeless(self) -> list[Circuit]:
        """The circuits that hold none of their fluid. Air is not counted: a coil has its own laws for still air."""
        circuits = (each for each in self.circuits if self.fluid_ports[each.ports[0]].medium is None)
        return [circuit for circuit in circuits if not self.stores(circuit)]

    @cached_property
    def handed_on(self) -> set[str]:
        """The ports that their model joins to ports of its parts."""
        return {end.path for junction in self.junctions for end in junction if end.inside}

    def component_graph(self) -> nx.MultiDiGraph:
        graph = nx.MultiDiGraph()
        graph.add_nodes_from((path, {"type": type(self.models[path]).__name__}) for path in self.components)
        for ports in self._flowsheet_junctions():
            fluid = ports[0] in self.fluid_ports
            tails = [port for port in ports if fluid and self.fluid_ports[port].direction == "out"]
            tails = tails if 0 < len(tails) < len(ports) else ports[:1]
            for tail, head in product(tails, [port for port in ports if port not in tails]):
                kind = "fluid" if fluid else "heat"
                graph.add_edge(self.component_of(tail), self.component_of(head), ports=(tail, head), kind=kind)
        for path, model in self.models.items():
            for name, (_, driver, _) in model._settings.items():
                if isinstance(driver, Reference):
                    ends = self.name_of(driver), join(path, name)
                    source, target = map(self.component_of, ends)
                    if source and target and source != target:
                        graph.add_edge(source, target, ports=ends, kind="signal")
        return graph

    @cached_property
    def _component_set(self) -> set[str]:
        return set(self.components)

    def _flowsheet_junctions(self) -> list[list[str]]:
        """The junctions between components, looking through the ports of systems."""
        graph = nx.Graph()
        for path, model in self.models.items():
            if self.component_of(path) is None:
                for connection in model._connections:
                    nx.add_path(graph, [join(path, port) for port in connection.ports])
        groups = (sorted(filter(self.component_of, group)) for group in nx.connected_components(graph))
        return [group for group in groups if len(group) > 1]

    def _find_junctions(self) -> list[list[End]]:
        graph = nx.Graph()
        for path, model in self.models.items():
            for connection in model._connections:
                ends = [End(join(path, port), inside="." not in port) for port in connection.ports]
                for end in ends:
                    if end.path not in self.ports:
                        raise SpecificationError(f"{end.path} was connected, but the part now there has no such port.")
                nx.add_path(graph, ends)
                self.connections.append(ends)
                if connection.fluid is not None:
                    self._named_fluids.append((ends[0].path, connection.fluid))
        order = {end: index for index, end in enumerate(graph)}
        return [sorted(group, key=order.__getitem__) for group in nx.connected_components(graph)]

    def passages(self) -> list[list[str]]:
        """The ports between which fluid passes inside a model that writes its own equations for them."""
        passages = defaultdict(list)
        for path, port in self.fluid_ports.items():
            if path not in self.handed_on:
                passages[owner_of(path), port.circuit].append(path)
        return list(passages.values())

    def _port_groups(self) -> list[list[str]]:
        """The ports of each circuit."""
        graph = nx.Graph()
        graph.add_nodes_from(self.fluid_ports)
        for junction in self.junctions:
            if junction[0].path in self.fluid_ports:
                nx.add_path(graph, [end.path for end in junction])
        for passage in self.passages():
            nx.add_path(graph, passage)
        order = {path: index for index, path in enumerate(self.fluid_ports)}
        return [sorted(group, key=order.__getitem__) for group in nx.connected_components(graph)]

    def _spread_air(self) -> None:
        """In each circuit of air, put stand-ins for the ports that take either medium, and for their models."""
        turned = []
        for group in self._port_groups():
            air = [path for path in group if isinstance(self.ports[path], AirPort)]
            either = [path for path in group if isinstance(self.ports[path], FluidOrAirPort)]
            if air and either and (fluid := [path for path in group if path not in (*air, *either)]):
                raise SpecificationError(
                    f"Humid air from {air[0]} would reach {fluid[0]}, which takes only a fluid. Air begins at an "
                    "AirSource and ends at an AirSink."
                )
            turned += either if air else []
        for path in turned:
            port: Any = stand_in(self.ports[path], AirPort)
            self.elements[path] = self.ports[path] = self.fluid_ports[path] = port
        for path, model in self.models.items():
            prefix = f"{path}." if path else ""
            own = [port.removeprefix(prefix) for port in turned if port.startswith(prefix)]
            self.elements[path] = self.models[path] = model_in_air(model, own)

    def _check_connected(self) -> None:
        connected = {end.path for junction in self.junctions for end in junction if not end.inside}
        if loose := [path for path in self.fluid_ports if path not in connected]:
            raise SpecificationError(
                f"Not connected: {', '.join(loose)}. Connect every fluid port; end an open line with a Source or "
                "a Sink, and close a loop with chain(..., closed=True)."
            )

    def _fluid_of(self, ports: list[str]) -> Fluid:
        members = set(ports)
        named = {fluid: port for port, fluid in self._named_fluids if port in members}
        if (medium := self.fluid_ports[ports[0]].medium) is not None:
            named[medium] = ports[0]
        for owner in dict.fromkeys(map(owner_of, ports)):
            own_circuits = {part.circuit for part in self.models[owner]._parts.values() if isinstance(part, FlowPort)}
            if (fluid := self.models[owner]._options.get("fluid")) is not None and len(own_circuits) == 1:
                named.setdefault(as_fluid(fluid), owner)
        if len(named) > 1:
            places = " and ".join(f"{fluid.label} (named at {place})" for fluid, place in named.items())
            raise SpecificationError(f"One circuit has more than one fluid: {places}. Name one, or part the circuits.")
        if not named:
            through = ", ".join(dict.fromkeys(map(owner_of, ports)))
            raise SpecificationError(
                f"The circuit through {through} has no fluid. Pass fluid=... to one of its chain or connect calls, "
                "or to its Source."
            )
        return next(iter(named))
