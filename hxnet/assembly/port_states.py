"""What follows from the state at a port: its outputs and its checks.

They are most of a lumped plant's formulas, and alike at every port. So they are traced once for each fluid, and each
stream gets one call.
"""

import copy
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import casadi as ca

from hxnet.assembly.connecting.junctions import equal_symbols
from hxnet.assembly.flat import with_slack
from hxnet.errors import FluidError
from hxnet.model.air import AirPort, FluidOrAirPort
from hxnet.model.cellwise import CALLED
from hxnet.model.declarations import Output, Undefined
from hxnet.model.network import Network
from hxnet.model.ports import FluidPort
from hxnet.model.statements import Require
from hxnet.model.tracing import active_trace
from hxnet.numerics.symbolic import column


class PortState(NamedTuple):
    """The outputs as results show them. One that is not here takes more than the state, or cannot be had."""

    outputs: dict[str, ca.SX]
    checks: list[Require]


class PortStates:
    def __init__(self, network: Network, elements: Mapping[str, Any]) -> None:
        self._equal = equal_symbols(network, elements)
        self._formulas: dict[tuple[int, bool], _Formulas] = {}

    def at(self, port: Any) -> PortState | None:
        """None for a port of the user's own kind, whose formulas may read anything."""
        if type(port) not in (FluidPort, FluidOrAirPort, AirPort) or port._added:
            return None
        kind = id(port.fluid), port.carries_air
        if kind not in self._formulas:
            self._formulas[kind] = _Formulas(port)
        state = [getattr(port, name) for name in ("p", *port.streams)]
        return self._formulas[kind]([self._equal.get(each.element_hash(), each) for each in state], port.direction)


class _Formulas:
    def __init__(self, port: Any) -> None:
        trace = active_trace()
        state = {name: ca.SX.sym(name) for name in ("p", *port.streams)}
        model = object.__new__(type(port))
        vars(model).update({name: each for name, each in vars(port).items() if not _is_output(port, name)} | state)
        if trace.directed:  # only what passes counts
            vars(model).update({f"{name}_{way}flow": state[name] for name in port.streams for way in ("in", "out")})
        assumed = len(trace.forward_flows)
        outputs = _outputs(model)
        self._checks: dict[str, list[Require]] = {}
        for direction in ("in", "out"):
            vars(model)["direction"] = direction
            self._checks[direction] = list(model.checks())
        del trace.forward_flows[assumed:]

        known = {each.element_hash() for each in (*state.values(), trace.realism) if each is not None}
        self._names = [name for name, each in outputs.items() if {s.element_hash() for s in ca.symvar(each)} <= known]
        checks = [each for listed in self._checks.values() for each in listed]
        holds = with_slack(column([each.condition for each in checks])).nonzeros()
        formulas = [outputs[name] for name in self._names]
        for check, condition in zip(checks, holds, strict=True):  # from here on, a check holds positions in the results
            first = len(formulas)
            formulas += [condition, *check.values.values()]
            check.condition, check.values = first, dict(zip(check.values, range(first + 1, len(formulas)), strict=True))
        realism = [] if trace.realism is None else [trace.realism]
        true_formulas = ca.substitute([column(formulas)], realism, [1] * len(realism))
        self._function = ca.Function("port", list(state.values()), true_formulas, CALLED)
        self._calls: dict[tuple[int, ...], tuple[list[ca.SX], list[ca.SX]]] = {}

    def __call__(self, state: list[ca.SX], direction: str) -> PortState:
        key = tuple(each.element_hash() for each in state)
        if key not in self._calls:  # a hash is an address, which the held arguments keep from being used again
            self._calls[key] = state, ca.SX.call(self._function, state)
        results, checks = self._calls[key][1], list(map(copy.copy, self._checks[direction]))
        for check in checks:
            check.condition = results[check.condition]
            check.values = {name: results[position] for name, position in check.values.items()}
        return PortState(dict(zip(self._names, results, strict=False)), checks)


def _is_output(port: Any, name: str) -> bool:
    return isinstance(port._quantities().get(name), Output)


def _outputs(port: Any) -> dict[str, ca.SX]:
    found = {}
    for name, quantity in port._quantities().items():
        if isinstance(quantity, Output) and name not in port.streams:
            with suppress(Undefined, FluidError):
                found[name] = ca.SX(quantity.reported(port, getattr(port, name)))
    return found
