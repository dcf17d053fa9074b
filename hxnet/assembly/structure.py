"""Saying, in the user's names, why a system has too many or too few specifications."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from hxnet.assembly.problem import Problem
from hxnet.errors import SpecificationError
from hxnet.model.declarations import Input, Parameter, Variable
from hxnet.model.element import join
from hxnet.model.network import Circuit, owner_of
from hxnet.numerics.symbolic import incidence

_MOST_LISTED = 16
_PORT_CHOICES = ("p", "T", "T_dew", "T_bubble", "superheat", "subcooling", "x", "h", "Q")


def check_structure(problem: Problem) -> None:
    _check_inputs(problem)
    paragraphs = []
    if problem.excess:
        paragraphs.append(too_many(problem, problem.excess, problem.overdetermined_rows, problem.conflicting_givens))
    if problem.shortfall:
        paragraphs.append(too_few(problem, problem.shortfall, problem.undetermined_columns))
    if paragraphs:
        raise SpecificationError("\n".join(paragraphs))


def too_many(problem: Problem, count: int, rows: list[int], givens: list[int]) -> str:
    names = list(dict.fromkeys(problem.symbols[position].array for position in givens))
    chosen = likeliest_first(problem, [name for name in names if name not in problem.defaults])
    by_default = [
        name for name in names if name in problem.defaults and not problem.specification.target(name)[1].hidden
    ]
    lines = [f"Too many specifications: {count} must go."]
    if names:
        lines.append(f"  These are redundant, or conflict; free {count} of them: {listed(chosen or by_default)}.")
        if chosen and by_default:
            lines.append(f"  Involved through their defaults, and can be freed too: {listed(by_default)}.")
    written = [label for row in rows if (label := problem.labels[row]).path in problem.network.models]
    if 0 < len(written) <= _MOST_LISTED or not names:
        lines.append(f"  Equations involved: {listed(map(str, written or [problem.labels[i] for i in rows]), '; ')}.")
    return "\n".join(lines)


def likeliest_first(problem: Problem, names: list[str]) -> list[str]:
    """Where a list of given names will be cut short: states and charges before settings, and the latest first."""
    if len(names) <= _MOST_LISTED:
        return names
    order = {name: position for position, name in enumerate(problem.specification.values)}
    is_setting = {name: name in problem.flat.reported and _is_parameter(problem, name) for name in names}
    return sorted(names, key=lambda name: (is_setting[name], -order.get(name, 0)))


def too_few(problem: Problem, count: int, columns: list[int]) -> str:
    names = open_quantities(problem, set(columns))
    lines = [f"Too few specifications: {count} more needed."]
    closed = [circuit for circuit in problem.network.circuits if circuit.closed]
    charges = sum(name.rpartition(".")[2] == "charge" for name in problem.given_names)
    for circuit in closed if charges < len(closed) else ():  # with its charge given, a loop lacks something else
        if all(f"{port}.p" in names for port in circuit.ports):
            lines.append(f"  {no_pressure_level(problem, circuit)}")
    lines += _short_of_equations(problem)
    for name in problem.given_names:
        quantity = problem.flat.reported[name].quantity if name in problem.flat.reported else None
        if isinstance(quantity, Parameter) and quantity.optional and quantity.default is None:
            lines.append(f"  {name} does not count: it is only the {quantity.doc}.")
    parameters: list[str] = []
    others: list[str] = []
    at_ports = defaultdict(list)
    repeated_ports = {ends[1].path for ends in problem.network.junctions if len(ends) == 2}
    seen = set()
    # Of the names for one value, a parameter's is offered first and a port's last.
    for name in sorted(
        names, key=lambda name: (not _is_parameter(problem, name), owner_of(name) in problem.network.ports)
    ):
        port, _, member = name.rpartition(".")
        if names[name] in seen or port in repeated_ports:
            continue
        seen.add(names[name])
        if port not in problem.network.ports:
            (parameters if _is_parameter(problem, name) else others).append(name)
        elif member in _PORT_CHOICES:
            at_ports[port].append(member)
    lines.append(f"  Nothing determines the following; fix {count} of them.")
    if parameters:
        lines.append(f"    parameters: {listed(parameters)}")
    if others:
        lines.append(f"    variables: {listed(others)}")
    for port, members in list(at_ports.items())[:_MOST_LISTED]:
        first, *rest = sorted(members, key=_PORT_CHOICES.index)
        lines.append(f"    {port}.{first}" + (f", or there {', '.join(rest)}" if rest else ""))
    return "\n".join(lines)


def no_pressure_level(problem: Problem, circuit: Circuit) -> str:
    through = listed(dict.fromkeys(map(owner_of, circuit.ports)))
    choices = "a pressure or a saturation temperature" if circuit.fluid.has_dome else "a pressure"
    return (
        f"The closed loop of {circuit.fluid.label} through {through} has no pressure level. Fix {choices} in it, "
        f"such as {circuit.ports[0]}.p, or its charge if its parts store fluid."
    )


def listed(names: Iterable[str], separator: str = ", ") -> str:
    names = list(names)
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return separator.join(names[:_MOST_LISTED]) + more


def _is_parameter(problem: Problem, name: str) -> bool:
    return isinstance(problem.flat.reported[name].quantity, Parameter)


def open_quantities(problem: Problem, columns: set[int]) -> dict[str, int]:
    """The quantities that depend on these unknowns and are not given, each with the identity of its value."""
    dependence = incidence(problem.reported, problem.z)
    values = problem.reported.nonzeros()
    nodes, start = {}, 0
    for name, (value, quantity, _) in problem.flat.reported.items():
        rows = range(start, start + value.numel())
        start = rows.stop
        if quantity.hidden or getattr(quantity, "optional", False) or name in problem.given_names:
            continue
        if any(not columns.isdisjoint(dependence[row]) for row in rows):
            nodes[name] = values[rows.start].element_hash()
    return nodes


def _check_inputs(problem: Problem) -> None:
    driven = {label.path for label in problem.flat.labels}
    loose = [s.array for s in problem.flat.unknowns if isinstance(s.quantity, Input) and s.array not in driven]
    if loose and problem.shortfall:
        raise SpecificationError(
            f"Not connected: {listed(dict.fromkeys(loose))}. Connect each input, or give it a value."
        )


def _short_of_equations(problem: Problem) -> list[str]:
    """Components that write fewer equations than they have variables, which no given value should make up for."""
    network = problem.network
    balance: Counter[str | None] = Counter()
    for label in problem.flat.labels:
        if label.path in network.models:
            balance[network.component_of(label.path)] += 1
    for path, element in network.elements.items():
        own = [name for name, quantity in element._quantities().items() if isinstance(quantity, Variable)]
        scalars = sum(problem.flat.reported[join(path, name)].value.numel() for name in own)
        if path not in network.handed_on:  # connections supply the equations for half of a port's variables
            balance[network.component_of(path)] -= scalars // 2 if path in network.ports else scalars
    return [
        f"  {path} ({type(network.models[path]).__name__}) has {-count} fewer equations than variables. Is one missing?"
        for path, count in balance.items()
        if path and count < 0
    ]
