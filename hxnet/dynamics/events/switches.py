"""A system's events, ready to be evaluated. A `point` is the integrator's `y` followed by the given values."""

from collections.abc import Collection, Sequence
from functools import cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from hxnet.assembly.flat import FlatEvent
from hxnet.dynamics.dae import Dae
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model.declarations import Discrete
from hxnet.model.events import Call
from hxnet.numerics.evaluation.evaluator import Evaluator
from hxnet.numerics.symbolic import column, incidence

COMPARISONS = (ca.OP_LT, ca.OP_LE, ca.OP_EQ, ca.OP_NE)
LOGIC = (ca.OP_AND, ca.OP_OR, ca.OP_NOT, ca.OP_IF_ELSE_ZERO, ca.OP_MUL, ca.OP_ADD, ca.OP_SUB)


class _Assignment(NamedTuple):
    """`evaluate` gives the new values at the `positions` of a point, or else the arguments of the `function`."""

    positions: list[int]
    evaluate: Evaluator
    function: Any = None


class Switches:
    """`conditional` and `timed` are positions in `events`."""

    def __init__(self, dae: Dae, events: Sequence[FlatEvent]) -> None:
        self._dae, self._flat, self.events = dae, dae.problem.flat, list(events)
        self._count = len(dae.columns)
        self._given_at = {node.element_hash(): index for index, node in enumerate(dae.p.nonzeros())}
        self.conditional = [index for index, event in enumerate(events) if event.condition is not None]
        self.timed = [index for index, event in enumerate(events) if event.condition is None]
        conditions = [events[index].condition for index in self.conditional]
        # Each comparison is watched on its own, since a condition that joins two may come and go within one step.
        parts = _comparisons(conditions, LOGIC)
        self.deciding = len(conditions) + len(on_clock := self._on_the_clock())
        self._on_clock = on_clock
        self.is_watching = self.deciding > 0
        self._watched = dae.evaluator([column([*conditions, *on_clock, *parts])])
        timed = [events[index] for index in self.timed]
        firsts = column([event.first for event in timed])
        periods = column([ca.SX(np.inf) if event.period is None else event.period for event in timed])
        self._times = dae.evaluator([firsts, periods])
        for index in self.timed:
            if any(each < self._count for each in self._read_by([events[index].first, events[index].period])):
                raise SpecificationError(
                    f"The time of the event {events[index].name!r} may depend only on parameters and discrete "
                    "variables. Use When for a condition on other quantities."
                )
        self._assignments = [self._assignments_of(event) for event in events]
        self.assigned = {position for each in self._assignments for one in each for position in one.positions}
        self._reads = cache(self._read_by_event)

    def watched(self, point: np.ndarray) -> np.ndarray:
        """Whether each condition holds; then the equations' tests of the time; then the parts of the conditions."""
        return self._watched(point)[0] != 0

    def times(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first time and the period of each timed event."""
        firsts, periods = self._times(point)
        if not (periods > 0).all():
            name = self.events[self.timed[int(np.argmin(periods > 0))]].name
            raise SpecificationError(f"The period of the event {name!r} must be above 0 s.")
        return firsts.copy(), periods.copy()

    def apply(self, index: int, before: np.ndarray, after: np.ndarray) -> bool:
        """Make the event's changes in `after`. False if it has some, and they leave everything as it was."""
        name, changes = self.events[index].name, not self._assignments[index]
        for positions, evaluate, function in self._assignments[index]:
            found = evaluate(before)
            values = found[0] if function is None else _called(name, function, found, len(positions))
            if not np.isfinite(values).all():
                raise SpecificationError(f"the event {name!r} gives a value that is not a finite number.")
            for position, value in zip(positions, values, strict=True):
                symbol = self._flat.givens[position - self._count] if position >= self._count else None
                if symbol is not None and (limit := symbol.quantity.broken_limit(value)):
                    raise SpecificationError(f"the event {name!r} sets {symbol.name} to {value:.6g}, but {limit}.")
            changes |= bool((before[positions] != values).any())
            after[positions] = values
        return changes

    def moves_states(self, index: int) -> bool:
        return any(each.positions[0] < self._count for each in self._assignments[index])

    def is_independent_of(self, index: int, givens: Collection[int]) -> bool:
        """Whether neither the states nor these of the given values have a say in when it happens and what it does."""
        involved = self._reads(index).union(*(each.positions for each in self._assignments[index]))
        is_plain = all(each.function is None for each in self._assignments[index])
        return is_plain and not any(each < self._count or each - self._count in givens for each in involved)

    def compared_with_the_time(self) -> set[int]:
        """The given values that the equations compare with the time."""
        return {each - self._count for each in self._read_by(list(self._on_clock))}

    def _read_by_event(self, index: int) -> set[int]:
        event = self.events[index]
        values = [value for _, value in event.changes if not isinstance(value, Call)]
        return self._read_by([event.condition, event.first, event.period, *values])

    def _read_by(self, expressions: list[ca.SX | None]) -> set[int]:
        (expressed,) = self._dae.expressed([column([each for each in expressions if each is not None])])
        return {position for row in incidence(expressed, self._dae.point) for position in row}

    def _on_the_clock(self) -> list[ca.SX]:
        """The equations' comparisons of the time with given values. A step must not pass over them unseen."""
        flat, clock = self._flat, self._flat.clock
        rows = [] if clock is None else [row for row, used in enumerate(incidence(flat.residuals, clock)) if used]
        return [
            node
            for node in _comparisons([flat.residuals[row] for row in rows], None)
            if ca.depends_on(node, clock) and all(each.element_hash() in self._given_at for each in ca.symvar(node))
        ]

    def _assignments_of(self, event: FlatEvent) -> list[_Assignment]:
        found, targets, values = [], [], []
        for target, value in event.changes:
            given = [self._given_at.get(node.element_hash()) for node in target.nonzeros()]
            positions = [self._count + each for each in given if each is not None and self._is_discrete(each, event)]
            if len(positions) == len(given):
                call = value if isinstance(value, Call) else Call(None, (value,))  # type: ignore[arg-type]
                found.append(_Assignment(positions, self._dae.evaluator(list(call.arguments)), call.function))
            elif isinstance(value, Call):
                raise SpecificationError(f"The event {event.name!r} can set only discrete variables from a function.")
            else:
                targets += target.nonzeros()
                values += value.nonzeros()
        return found + ([self._new_states(event, targets, values)] if targets else [])

    def _is_discrete(self, given: int, event: FlatEvent) -> bool:
        symbol = self._flat.givens[given]
        if not isinstance(symbol.quantity, Discrete):
            raise SpecificationError(
                f"The event {event.name!r} cannot change {symbol.name}, which is given. Let that follow a Discrete "
                "variable, and change this."
            )
        return True

    def _new_states(self, event: FlatEvent, targets: list[ca.SX], values: list[ca.SX]) -> _Assignment:
        """A target is what `der` is applied to, or a variable in that."""
        states = self._flat.states
        direct = {target.element_hash(): value for target, value in zip(targets, values, strict=True)}
        plain = [(target, value) for target, value in zip(targets, values, strict=True) if target.is_symbolic()]
        old, new = (column([pair[side] for pair in plain]) for side in (0, 1))
        used = incidence(column([state.definition for state in states]), old)
        reached = {state.definition.element_hash() for state in states}
        reached |= {plain[index][0].element_hash() for row in used for index in row}
        if stray := [target for target in targets if target.element_hash() not in reached]:
            raise SpecificationError(
                f"The event {event.name!r} cannot change {stray[0] if stray[0].is_symbolic() else 'a formula'}, which "
                "the equations decide. An event changes a Discrete variable, or one that stands in der()."
            )
        results = {}
        for index, (symbol, _, definition, _) in enumerate(states):
            if definition.element_hash() in direct:
                results[index] = direct[definition.element_hash()]
            elif used[index]:
                results[index] = symbol + (ca.substitute(definition, old, new) - definition)
        return _Assignment(list(results), self._dae.evaluator([column(list(results.values()))]))


def _called(name: str, function: Any, arguments: list[np.ndarray], count: int) -> np.ndarray:
    try:
        returned = function(*(float(each[0]) if len(each) == 1 else each.copy() for each in arguments))
    except Exception as error:
        raise HxnetError(f"the function of the event {name!r} raised {type(error).__name__}: {error}") from error
    try:
        if returned is not None and not isinstance(returned, str) and np.size(returned) == count:
            return np.asarray(returned, dtype=float).ravel()
    except (TypeError, ValueError):
        pass
    wanted = "a number" if count == 1 else f"{count} numbers"
    raise SpecificationError(
        f"the function of the event {name!r} returned {returned!r}, but must return {wanted} in SI."
    )


def _comparisons(expressions: list[Any], through: Collection[int] | None) -> list[ca.SX]:
    """The comparisons in the expressions, as far as they lie under these operations alone."""
    found, seen, pending = [], set(), list(expressions)
    while pending:
        node = pending.pop()
        if node.element_hash() not in seen:
            seen.add(node.element_hash())
            if node.op() in COMPARISONS:
                found.append(node)
            elif through is None or node.op() in through:
                pending += [node.dep(index) for index in range(node.n_dep())]
    return found
