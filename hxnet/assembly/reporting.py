"""From a solver's vector to a result, and back."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from hxnet.assembly.flat import Symbol
from hxnet.assembly.problem import Problem
from hxnet.model.declarations import Parameter
from hxnet.numerics.evaluation.evaluator import Evaluator
from hxnet.results.layout import Entry, Layout, PortInfo
from hxnet.results.result import Result


class Reporter:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.layout = _layout(problem)
        self._conditions = [
            np.array(each, dtype=np.intp) for each in (problem.error_conditions, problem.warning_conditions)
        ]
        self._own_positions = positions_in(self.layout, problem.symbols, problem)

    def values_and_faults(self, z: np.ndarray) -> tuple[np.ndarray, list[int], list[int]]:
        """From one evaluation: the values, and the broken conditions that are errors and that are warnings."""
        values, holds = self._evaluate(z)
        return values.copy(), *self.faults(holds)

    def faults(self, holds: np.ndarray) -> tuple[list[int], list[int]]:
        if np.count_nonzero(holds) == len(holds):  # several times as quick as `all`
            return [], []
        errors, warnings = (each[holds[each] == 0].tolist() for each in self._conditions)
        return errors, warnings

    def result(self, z: np.ndarray) -> Result:
        return Result(self.layout, self._evaluate(z)[0].copy(), ())

    def point_of(self, result: Result) -> np.ndarray:
        """The vector `z` as an earlier result has it; NaN where it does not."""
        if result._layout is self.layout:
            return result._values[self._own_positions]
        positions = positions_in(result._layout, self.problem.symbols, self.problem)
        point = np.where(positions < 0, np.nan, result._values[positions])
        for array, (columns, elements) in self._arrays.items():
            theirs, length = result._layout.entries.get(array), self.layout.entries[array].length
            if theirs is not None and theirs.length and length and theirs.length != length:
                values = result._values[theirs.start : theirs.start + theirs.length]
                point[columns] = np.interp(
                    (elements + 0.5) / length * theirs.length - 0.5, range(theirs.length), values
                )
        return point

    @cached_property
    def _evaluate(self) -> Evaluator:
        return Evaluator(self.problem.z, None, [self.problem.reported, self.problem.holds])

    @cached_property
    def _arrays(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each array among the unknowns: where `z` holds elements of it, and which."""
        found = defaultdict(list)
        for column, symbol in enumerate(self.problem.symbols[: self.problem.size]):
            if symbol.name != symbol.array:
                found[symbol.array].append(
                    (column, self._own_positions[column] - self.layout.entries[symbol.array].start)
                )
        return {array: tuple(np.array(pairs).T) for array, pairs in found.items()}


def positions_in(layout: Layout, symbols: list[Symbol], problem: Problem) -> np.ndarray:
    """Where a result holds each symbol, or -1. An array of another length lends its nearest elements."""
    positions = np.full(len(symbols), -1)
    for index, symbol in enumerate(symbols):
        array, _, element = (
            symbol.name.removesuffix("]").rpartition("[") if symbol.name.endswith("]") else (symbol.name, "", 0)
        )
        if (entry := layout.entries.get(array)) is not None:
            length = problem.flat.reported[array].value.numel()
            positions[index] = entry.start + int(element) * (entry.length or 1) // length
    return positions


def _layout(problem: Problem) -> Layout:
    network, given = problem.network, set(problem.given_names)
    entries, start = {}, 0
    for name, (value, quantity, is_array) in problem.flat.reported.items():
        role: Any = "hidden" if quantity.hidden else "parameter" if isinstance(quantity, Parameter) else "variable"
        default = None if quantity.default is None else quantity.read(quantity.default, name)
        length = value.numel() if is_array else None
        entries[name] = Entry(start, length, quantity.unit, quantity.doc, role, name in given, default)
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
