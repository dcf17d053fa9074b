"""From a solver's vector to a result, and back."""

import numpy as np

from hxnet.assembly.problem import Problem
from hxnet.model.declarations import Parameter
from hxnet.results.layout import Entry, Layout, PortInfo
from hxnet.results.result import Result
from hxnet.solvers.evaluation import Evaluator


class Reporter:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.layout = _layout(problem)
        self._evaluate = Evaluator(problem.z, None, [problem.reported])
        self._own_positions = self._positions(self.layout)

    def result(self, z: np.ndarray, warnings: tuple[str, ...]) -> Result:
        return Result(self.layout, self._evaluate(z)[0].copy(), warnings)

    def start_values(self, result: Result) -> np.ndarray:
        """The unknowns as an earlier result has them; NaN where it does not."""
        positions = self._own_positions if result._layout is self.layout else self._positions(result._layout)
        return np.where(positions < 0, np.nan, result._values[positions])

    def _positions(self, layout: Layout) -> np.ndarray:
        positions = np.full(self.problem.size, -1)
        for index, symbol in enumerate(self.problem.symbols[: self.problem.size]):
            entry, own = layout.entries.get(symbol.array), self.layout.entries[symbol.array]
            if entry is not None:
                element = int(symbol.name[len(symbol.array) + 1 : -1] or 0)
                positions[index] = entry.start + element * (entry.length or 1) // (own.length or 1)
        return positions


def _layout(problem: Problem) -> Layout:
    network, given = problem.network, set(problem.given_names)
    entries, start = {}, 0
    for name, (value, quantity, is_array) in problem.flat.reported.items():
        role = "hidden" if quantity.hidden else "parameter" if isinstance(quantity, Parameter) else "variable"
        entries[name] = Entry(
            start, value.numel() if is_array else None, quantity.unit, quantity.doc, role, name in given
        )
        start += value.numel()
    ports = {
        port: PortInfo(circuit.fluid, network.fluid_ports[port].direction, index, network.fluid_ports[port].circuit)
        for index, circuit in enumerate(network.circuits)
        for port in circuit.ports
    }
    graph = network.component_graph()
    return Layout(
        title=network.root._options.get("name") or type(network.root).__name__,
        entries=entries,
        components=dict(graph.nodes(data="type")),
        links=tuple((tail, head, *data["ports"], data["kind"]) for tail, head, data in graph.edges(data=True)),
        ports=ports,
        junctions=tuple(tuple(end.path for end in ends) for ends in network.junctions),
    )
