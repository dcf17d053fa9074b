"""Running every model's equations on symbols, and collecting what they yield."""

import copy
import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import casadi as ca

from hxnet.assembly.binding import BoundSystem
from hxnet.assembly.connecting.elevation import loop_closures
from hxnet.assembly.connecting.fog import fog_warnings
from hxnet.assembly.connecting.junctions import junction_equations, unwritten_mixing
from hxnet.assembly.events import add_timing, flat_event, would_happen
from hxnet.assembly.flat import (
    CARRIED,
    GIVEN,
    STORED,
    Condition,
    Flat,
    FlowDirection,
    Label,
    Reported,
    Symbol,
    with_slack,
)
from hxnet.assembly.port_states import PortStates
from hxnet.assembly.specification import Specification
from hxnet.errors import FluidError, HxnetError, SpecificationError
from hxnet.fluids.estimates import collecting_estimates
from hxnet.fluids.tracing import forget_expressions
from hxnet.model.clock import time
from hxnet.model.declarations import InternalDiscrete, Output, Quantity, Undefined
from hxnet.model.element import join
from hxnet.model.events import Event
from hxnet.model.expression import Reference, evaluate
from hxnet.model.statements import Eq, Precondition, Require
from hxnet.model.tracing import ACTIVE, Trace, homotopy
from hxnet.numerics.symbolic import column
from hxnet.typed_casadi import typed_operations
from hxnet.units import show


def flatten(specification: Specification, trace: Trace) -> Flat:
    token = ACTIVE.set(trace)
    try:
        with warnings.catch_warnings(), collecting_estimates(trace.estimates), typed_operations():
            # np.sqrt and its kin work on symbols, which is all that models need of them.
            warnings.filterwarnings("ignore", r"\s*casadi: a numpy function", FutureWarning)
            return _Collector(specification, trace).collect()
    finally:
        ACTIVE.reset(token)
        forget_expressions()


class _Collector:
    def __init__(self, specification: Specification, trace: Trace) -> None:
        self.specification = specification
        self.network = specification.network
        self.trace = trace
        self.bound = BoundSystem(specification)
        self.flat = Flat(self.bound.x, self.bound.unknowns, self.bound.p, self.bound.givens)
        self.residuals: list[ca.SX] = []
        self.holds: list[ca.SX] = []
        self.typical: list[tuple[ca.SX, ca.SX]] = []
        self.state_owners: list[str] = []
        trace.givens = {symbol.element_hash() for symbol in self.bound.p.nonzeros()}

    def collect(self) -> Flat:
        elements, flat = self.bound.elements, self.flat
        port_states, port_outputs = PortStates(self.network, elements), {}
        for path in self.network.ports:
            with self._blaming(path):
                if (state := port_states.at(elements[path])) is not None:
                    port_outputs[path] = state.outputs
                for statement in elements[path].checks() if state is None else state.checks:
                    self._add(path, statement)
        for path in self.network.models:
            with self._blaming(path):
                for statement in self._statements(elements[path], "equations"):
                    self._add(path, statement)
                for name, assigned in elements[path]._equations.items():
                    self._add(path, _named(assigned, assigned.name or name))
                with self.bound.facing_the_flow():
                    self.typical += [self._sides(each) for each in self._statements(elements[path], "typical")]
        self._add_specified()
        for closure in loop_closures(self.network, elements):
            self._add("", closure)
        for warning in unwritten_mixing(self.network, elements):
            self._add("", warning)
        with self._blaming(""):
            for path, fog in fog_warnings(self.network, elements):
                self._add(path, fog)
        for path, equation in junction_equations(self.network, elements, self.trace.directed):
            self._add(path, equation)
        for path, element in elements.items():
            known = port_outputs.get(path, {})
            with self._blaming(path):
                for name, quantity in element._quantities().items():
                    if name in known:
                        flat.reported[join(path, name)] = Reported(known[name], quantity, False)
                    else:
                        self._report(path, name, quantity)
        for message in self.trace.estimates:
            self._add("", Require(False, message, warn=True))
        if self.trace.dynamic and (self.trace.clock is not None or flat.events or flat.lags):
            add_timing(flat, time())
        self._add_states()
        flat.has_derivatives = self.trace.has_derivatives
        flat.linearised = self.trace.linearised if self.trace.has_calls else None
        flat.realism = self.trace.realism
        flat.residuals = column(self.residuals)
        flat.typical_left, flat.typical_right = (column([sides[side] for sides in self.typical]) for side in (0, 1))
        flat.holds = with_slack(column(self.holds))
        return flat

    def _statements(self, model: Any, method: str) -> list[Any]:
        """What the method yields in every base class. A later equation replaces an earlier one of the same name."""
        statements: dict[Any, Any] = {}
        for base in reversed(type(model).__mro__):
            if method not in vars(base):
                continue
            seen: Counter[Any] = Counter()
            yielded = iter(vars(base)[method](model) or _no_yield(base, method))
            for statement in yielded:
                if not isinstance(statement, Eq | Require | Event):
                    raise SpecificationError(f"{base.__name__}.{method} yields {statement!r}. Yield Eq(left, right).")
                key = getattr(statement, "name", "") or _place(yielded) or base
                seen[key] += 1
                statements[key, seen[key]] = statement
                if not isinstance(statement, Require) and not statement.name:
                    kind, word = (Eq, "equation") if isinstance(statement, Eq) else (Event, "event")
                    number = sum(isinstance(each, kind) for each in statements.values())
                    statements[key, seen[key]] = _named(statement, f"{word} {number}")
        return list(statements.values())

    def _add_specified(self) -> None:
        """Equations for the given outputs and array elements, and for quantities that follow expressions."""
        for name, value in (self.bound.given_symbols | self.specification.bindings).items():
            with self._blaming(name):
                quantity = self.bound.value(name)
                if (plain := self.specification.before_following(name)) is not None:
                    value = homotopy(self._symbolic(value), plain)
                    self.typical.append(self._sides(Eq(quantity, plain)))
                if quantity is not value:
                    self._add(name, Eq(quantity, value, GIVEN))

    def _add_states(self) -> None:
        """At any instant the states are known, like given values, and their rates are unknown."""
        flat = self.flat
        flat.states = list(self.trace.states.values())
        by_owner: dict[str, list[ca.SX]] = defaultdict(list)
        for state, path in zip(flat.states, self.state_owners, strict=True):
            array, position = join(path, "(stored)"), len(by_owner[path])
            by_owner[path].append(state.symbol)
            flat.givens.append(Symbol(f"{array}[{position}]", array, CARRIED))
            flat.unknowns.append(Symbol(f"der({array}[{position}])", array, CARRIED))
            self._add_equation(Label(path, STORED), state.symbol, state.definition)
        for path, symbols in by_owner.items():
            flat.reported[join(path, "(stored)")] = Reported(column(symbols), CARRIED, True)
        flat.x = column([flat.x, *(state.rate for state in flat.states)])
        flat.p = column([flat.p, *(state.symbol for state in flat.states)])

    def _add(self, path: str, statement: Eq | Require | Event) -> None:
        if isinstance(statement, Require):
            self._add_condition(path, statement)
            return
        if isinstance(statement, Event):
            self.flat.events.append(event := flat_event(path, statement, self.bound, self._symbolic))
            if event.condition is not None and not self.trace.dynamic:
                self._add_condition(path, would_happen(event))
            return
        sides = self._sides(statement)
        for side, other in (sides, sides[::-1]):
            restatement = self.trace.restatements.get(side.element_hash()) if side.is_scalar(True) else None
            if restatement and all(symbol.element_hash() in self.trace.givens for symbol in ca.symvar(other)):
                for each in restatement[1](other):
                    if isinstance(each, Eq):
                        self._add_equation(Label(path, statement.name), *self._sides(each))
                    else:
                        self._add(path, each)
                return
        self._add_equation(Label(path, statement.name), *sides)

    def _add_equation(self, label: Label, left: ca.SX, right: ca.SX) -> None:
        self.residuals.append(left - right)
        count = left.numel()
        self.flat.labels += [label] if count == 1 else [Label(label.path, f"{label.name}[{i}]") for i in range(count)]

    def _add_condition(self, path: str, require: Require) -> None:
        require = copy.copy(require)
        require.condition = holds = self._symbolic(require.condition)
        require.values = {name: self._symbolic(value) for name, value in require.values.items()}
        guarded = len(self.flat.labels) - 1 if isinstance(require, Precondition) else None
        self.holds.append(holds)
        self.flat.conditions += [Condition(path, require, position, guarded) for position in range(holds.numel())]

    def _sides(self, equation: Eq) -> tuple[ca.SX, ca.SX]:
        left, right = self._symbolic(equation.left), self._symbolic(equation.right)
        if left.numel() == right.numel():
            return left, right
        if 1 not in (left.numel(), right.numel()):
            raise ValueError(f"the sides of {equation.name!r} have {left.numel()} and {right.numel()} elements")
        return left + ca.SX.zeros(right.numel()), right + ca.SX.zeros(left.numel())

    def _symbolic(self, value: Any) -> ca.SX:
        if type(value) is not ca.SX:
            value = evaluate(value, self.bound.look_up)
        if isinstance(value, ca.SX) and value.is_column():
            return +value  # a copy, which a model cannot change any more
        if isinstance(value, float | int):
            return ca.SX(float(value))
        if isinstance(value, str):
            raise SpecificationError(f"an equation takes numbers in SI, not {value!r}. Values with units go to fix().")
        return ca.vec(ca.SX(ca.vcat(value) if isinstance(value, list | tuple) else value))

    def _report(self, path: str, name: str, quantity: Quantity) -> None:
        element, dotted = self.bound.elements[path], join(path, name)
        length = quantity.length(element)
        try:
            value = self._symbolic(getattr(element, name))
        except Undefined:
            return
        except FluidError:  # no equation needed this property, so its lack is no error
            self.flat.reported[dotted] = Reported(ca.SX.nan(length or 1), quantity, length is not None)
            return
        if length is not None and value.numel() != length:
            raise ValueError(f"{name} is declared with {length} elements but has {value.numel()}")
        shown = self._shown(element, quantity, value)
        self.flat.reported[dotted] = Reported(shown, quantity, length is not None or value.numel() != 1)
        if dotted not in self.specification.values and path not in self.network.fluid_ports:
            self._add_bounds(dotted, value, quantity)

    def _shown(self, element: Any, quantity: Quantity, value: ca.SX) -> ca.SX:
        """An output that is only another name for a quantity is undefined where that one is."""
        if isinstance(quantity, InternalDiscrete) and quantity.when_steady and not self.trace.dynamic:
            return getattr(element, quantity.when_steady)
        if not isinstance(quantity, Output):
            return value
        if isinstance(quantity.formula, Reference):
            target = self.bound.elements[""]._find(self.network.name_of(quantity.formula))
            value = self._shown(target.element, target.quantity, value)
        return quantity.reported(element, value)

    def _add_bounds(self, name: str, value: ca.SX, quantity: Quantity) -> None:
        message = partial(_out_of_bounds, quantity)
        if quantity.lower > -math.inf:
            inside = value > quantity.lower if quantity.lower_is_excluded else value >= quantity.lower
            self._add_condition(name, Require(inside, message, value=value))
        if quantity.upper < math.inf:
            self._add_condition(name, Require(value <= quantity.upper, message, value=value))

    @contextmanager
    def _blaming(self, path: str) -> Iterator[None]:
        """Name the element in whatever goes wrong, and hold it to the flow directions that it assumed."""
        place = path or "the system"
        try:
            yield
        except HxnetError as error:
            kind = FluidError if isinstance(error, FluidError) else SpecificationError
            raise kind(str(error) if str(error).startswith(place) else f"{place}: {error}") from error
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            if "truth value" in cause:
                cause = "if, min and max cannot test an unknown. Use hx.upwind, casadi.if_else, casadi.fmin or fmax"
            elif "__hash__" in cause:
                cause = "an array cannot be the key of a dict. In an event, write its name, as in {'y': values}"
            elif "unsupported operand" in cause and any(f"for {each}:" in cause for each in "&|"):
                cause = "& and | cannot join conditions here. Use casadi.logic_and and casadi.logic_or"
            elif "nan" in cause:
                cause += (
                    ". Quantities are symbols here, which other libraries take for NaN; use self.fluid for properties"
                )
            raise SpecificationError(f"The equations of {place} cannot be evaluated. {cause}.") from error
        for flow in self.trace.forward_flows:
            message = "the flow would have to run against its design direction, at {m_flow:.4g} kg/s"
            self._add_condition(path, FlowDirection(flow >= 0, message, m_flow=flow))
        self.trace.forward_flows.clear()
        self.flat.lags += [(path, lag) for lag in self.trace.lags[len(self.flat.lags) :]]
        self.state_owners += [path] * (len(self.trace.states) - len(self.state_owners))


def _named(statement: Any, name: str) -> Any:
    statement = copy.copy(statement)
    statement.name = name
    return statement


def _no_yield(base: type, method: str) -> Any:
    raise SpecificationError(f"{base.__name__}.{method} returns nothing. Write `yield Eq(left, right)`.")


def _place(generator: Any) -> Any:
    """Where a generator stands, which tells a statement that comes again through `super()` from a new one."""
    while getattr(generator, "gi_yieldfrom", None) is not None and _overrides(generator, generator.gi_yieldfrom):
        generator = generator.gi_yieldfrom
    frame = getattr(generator, "gi_frame", None)
    return frame and (frame.f_code, frame.f_lasti)


def _overrides(outer: Any, inner: Any) -> bool:
    return getattr(inner, "__name__", None) == outer.__name__


def _out_of_bounds(quantity: Quantity, value: float) -> str:
    return f"it comes out as {show(value, quantity.unit)}, but {quantity.broken_limit(value) or 'that is no number'}"
