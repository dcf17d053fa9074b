"""Which of a steady state's specifications can hold in time.

What is stored cannot also be given. A closed circuit's charge, or the level or pressure that stands for it, only sets
the start. So does a state that was fixed in order to find a parameter; that parameter then keeps the value found.
"""

from typing import NamedTuple

import networkx as nx

from hxnet.assembly.flat import STORED
from hxnet.assembly.problem import Problem
from hxnet.assembly.specification import Specification
from hxnet.assembly.structure import check_structure, listed, open_quantities
from hxnet.errors import SpecificationError
from hxnet.model.declarations import BoundaryValue, Discrete, Parameter
from hxnet.model.network import owner_of

_INVENTORIES = ("charge", "mass", "level", "subcooling", "p", "T_dew", "T_bubble")
_SIZE_UNITS = ("m", "m^2", "m^3", "")
_RARELY_SETTINGS = ("P", "dp", "m_flow", "p", "h")


class Relaxed(NamedTuple):
    problem: Problem
    dropped: list[str]
    held: list[str]


def relax(specification: Specification, driven: frozenset[str]) -> Relaxed:
    """The dynamic problem. `driven` are the names that follow inputs, and so are never dropped."""
    dropped = [name for name in specification.values if _member(name) == "charge" and name not in driven]
    anchors, moved = _anchor_open_ends(specification, driven)
    held, dropped = list(anchors), dropped + moved
    while True:
        relaxed = specification.with_values(dict.fromkeys(held, 0.0), dropped)
        problem = Problem(relaxed, directed=False, dynamic=True)
        if not problem.excess and not problem.shortfall:
            if not (size := _changing_size(problem, relaxed)):
                return Relaxed(problem, dropped, held)
            held.append(size)
        elif needless := _needless_anchors(problem, relaxed, anchors):
            held, anchors = ([name for name in names if name not in needless] for names in (held, anchors))
        else:
            dropped += _to_drop(problem, relaxed, driven) if problem.excess else []
            held += _to_hold(problem, specification) if problem.shortfall else []


def _changing_size(problem: Problem, specification: Specification) -> str | None:
    """A parameter such as a length that would follow what is stored, and that itself decides how much is stored."""
    first_state = len(problem.symbols) - len(problem.flat.states)
    stored = (
        columns for columns, label in zip(problem.row_columns, problem.labels, strict=True) if label.name == STORED
    )
    blocks = {problem.block_of[each] for columns in stored for each in columns if each < problem.size}
    blocks.update(*(nx.ancestors(problem.block_graph, block) for block in list(blocks)))
    sizes = [
        symbol.name
        for block in blocks
        for position in problem.blocks[block].columns
        for symbol, _ in problem.aliases[position]
        if isinstance(symbol.quantity, Parameter) and symbol.quantity.unit in _SIZE_UNITS
        if symbol.name not in specification.bindings and owner_of(symbol.name) in ("", *problem.network.components)
        if problem.givens_behind([position])[-1:] >= [first_state]
    ]
    return min(sorted(sizes), key=lambda name: name not in specification.released, default=None)


def _needless_anchors(problem: Problem, specification: Specification, anchors: list[str]) -> list[str]:
    """The open ends that another given value, such as a pipe's mass flux, settles already."""
    conflicting = {problem.symbols[position].array for position in problem.conflicting_givens}
    return [name for name in anchors if name in conflicting][:1] if conflicting <= specification.values.keys() else []


def _anchor_open_ends(specification: Specification, driven: frozenset[str]) -> tuple[list[str], list[str]]:
    """In time, each end of a line that stores fluid needs its pressure or its flow, and neither end can have both."""
    network, held, dropped = specification.network, [], []
    set_names = {*specification.values, *specification.bindings}
    neighbours = {end.path: [other.path for other in ends] for ends in network.junctions for end in ends}
    for circuit in filter(network.stores, network.circuits):
        open_ends: list[str] = []
        full_ends: list[str] = []
        for port in circuit.boundaries:
            owner = owner_of(port)
            pressures, flows = (
                {f"{place}.{name}" for place in (owner, *neighbours[port])} & set_names for name in ("p", "m_flow")
            )
            flows |= set(filter(specification.is_supplied_volume, {f"{owner}.V_flow"} & set_names))
            settings = [
                name for name in ("m_flow", "p") if isinstance(network.models[owner]._quantities().get(name), Parameter)
            ]
            if pressures and flows and sum(owner_of(each) == owner for each in circuit.ports) == 1:
                full_ends += pressures - driven
            elif settings and not pressures and not flows:
                open_ends.append(f"{owner}.{settings[0]}")
        held += open_ends
        dropped += full_ends[: len(open_ends)]
    return held, dropped


def _to_drop(problem: Problem, specification: Specification, driven: frozenset[str]) -> list[str]:
    conflicting = dict.fromkeys(problem.symbols[position].array for position in problem.conflicting_givens)
    given = [name for name in conflicting if name in specification.values]
    droppable = [
        name
        for name in given
        if name not in driven and not isinstance(specification.target(name)[1], Parameter | BoundaryValue | Discrete)
    ]
    stores = [name.rpartition(".")[0] or "the system" for name in conflicting if name not in given]
    if not stores:
        check_structure(problem)
    if not droppable and (inputs := [name for name in given if name in driven]):
        raise SpecificationError(
            f"{listed(inputs)} cannot follow an input, because what is stored in {listed(stores)} decides it. Drive "
            "its cause instead, such as a flow, a heat flow or a sink's pressure; or add a Conductor or a Valve."
        )
    if not droppable:
        chosen = [name for name in given if name not in specification.defaults]
        raise SpecificationError(
            f"What is stored in {listed(stores)} cannot change freely, because it is tied "
            + (f"to given values ({listed(chosen)})" if chosen else "together")
            + " with nothing in between. Add a resistance: a Conductor between heat ports, a Valve or a Pipe between "
            "fluid ports. Or give what drives the stored quantity, such as a heat flow, and not the quantity itself."
        )
    if problem.shortfall:
        return droppable
    order = {member: rank for rank, member in enumerate(_INVENTORIES)}
    return [min(droppable, key=lambda name: order.get(_member(name), len(order)))]


def _to_hold(problem: Problem, specification: Specification) -> list[str]:
    names = open_quantities(problem, set(problem.undetermined_columns))
    parameters = [
        name
        for name in names
        if isinstance(problem.flat.reported[name].quantity, Parameter | Discrete) and name not in specification.bindings
    ]
    freed = [name for name in parameters if name in specification.released]
    if problem.excess:  # what is dropped may open up more, so only the certain choices are made now
        return freed if len(freed) <= problem.shortfall else []
    if not parameters:
        raise SpecificationError(f"In time, nothing determines {listed(names)}. Give the parameters that drive them.")
    if 0 < len(freed) <= problem.shortfall:
        return freed
    return [min(freed or parameters, key=lambda name: _member(name) in _RARELY_SETTINGS)]


def _member(name: str) -> str:
    return name.rpartition(".")[2]
