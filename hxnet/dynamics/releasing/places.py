"""Which circuits a quantity is about, and whether they store fluid."""

from collections import defaultdict

import casadi as ca

from hxnet.assembly.problem import Problem
from hxnet.assembly.specification import Specification
from hxnet.model.declarations import Output, Parameter
from hxnet.model.expression import Reference
from hxnet.model.network import Circuit, owner_of

_AMOUNT_UNITS = ("Pa", "kg", "kg/m^3", "m^3/kg")
_THERMAL_STATES = ("T", "h", "x", "superheat", "subcooling")


class Places:
    """`sealed` are the closed circuits that store fluid."""

    def __init__(self, problem: Problem, specification: Specification) -> None:
        self._specification, self._flat = specification, problem.flat
        self._network = network = problem.network
        nodes = ca.vertcat(self._flat.x, self._flat.p).nonzeros()
        symbols = self._flat.unknowns + self._flat.givens
        self._symbols = {node.element_hash(): symbol for node, symbol in zip(nodes, symbols, strict=True)}
        self._within: dict[str, set[Circuit]] = defaultdict(set)  # the circuits through each element, or its parts
        for circuit in network.circuits:
            for path in circuit.ports:
                while path:
                    self._within[path].add(circuit)
                    path = owner_of(path)
        self._stores = {owner for circuit in network.circuits for owner in network.stores(circuit)}
        with_ports = set(map(owner_of, network.fluid_ports))
        for node in ca.symvar(ca.vcat([ca.SX(0), *(state.definition for state in self._flat.states)])):
            symbol = self._symbols.get(node.element_hash())
            if symbol and symbol.quantity.unit in _AMOUNT_UNITS and not isinstance(symbol.quantity, Parameter):
                self._stores |= {owner_of(symbol.array)} & with_ports
        self._storing = {circuit for owner in self._stores for circuit in self._within[owner]}
        self.sealed = [circuit for circuit in network.circuits if circuit.closed and circuit in self._storing]
        self._set_by = {
            network.name_of(formula): name
            for name, formula in specification.bindings.items()
            if isinstance(formula, Reference) and owner_of(name) in network.fluid_ports
        }

    def meaning(self, name: str) -> str:
        return member_of(self._resolved(name))

    def circuits(self, name: str) -> set[Circuit]:
        name = self._resolved(name)
        owner = owner_of(name)
        if self._network.component_of(owner) or name not in self._flat.reported:
            return self._within[owner]
        read = (self._symbols.get(node.element_hash()) for node in ca.symvar(self._flat.reported[name].value))
        owners = {owner_of(symbol.array) for symbol in read if symbol and not isinstance(symbol.quantity, Parameter)}
        return {circuit for each in owners for circuit in self._within[each]}

    def is_among_stores(self, name: str) -> bool:
        """Whether no circuit that stores nothing has a share in it."""
        return self.circuits(name) <= self._storing

    def is_beside_stores(self, part: str) -> bool:
        return not self._within[part] or not self._within[part].isdisjoint(self._storing)

    def leaves_a_sealed_store(self, name: str) -> bool:
        """Whether it is the state in which fluid leaves a store. Around a loop, anything seems able to change that."""
        port = owner_of(self._resolved(name))
        if self.meaning(name) not in _THERMAL_STATES or self._within[port].isdisjoint(self.sealed):
            return False
        seen, ports = set(), {port} & self._network.fluid_ports.keys()
        while ports:  # upstream, through the ports that models hand on
            seen |= ports
            junctions = [ends for ends in self._network.junctions if any(end.path in ports for end in ends)]
            ports = {end.path for ends in junctions for end in ends if self._network.delivers(end)} - seen
        sources = seen - self._network.handed_on
        owners = {owner_of(each) for each in sources if self._network.fluid_ports[each].direction == "out"}
        return len(owners) == 1 and owners <= self._stores

    def _resolved(self, name: str) -> str:
        """The quantity that a system's own name stands for."""
        quantity = self._specification.target(name)[1]
        if isinstance(quantity, Output) and isinstance(quantity.formula, Reference):
            return self._resolved(self._network.name_of(quantity.formula))
        is_passed_on = isinstance(quantity, Parameter) and self._network.component_of(owner_of(name)) is None
        return self._set_by.get(name, name) if is_passed_on else name


def member_of(name: str) -> str:
    return name.rpartition(".")[2].partition("[")[0]
