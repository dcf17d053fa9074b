"""A dynamic problem as differential and algebraic equations, with every explicit unknown substituted."""

from collections import Counter

import casadi as ca
import numpy as np

from hxnet.assembly.flat import CROWDED, column
from hxnet.assembly.problem import Problem

_DEEPEST_TERM = 4


class Dae:
    """`equations` are the states' rates and then the constraints.

    They are functions of `y`, the states and then the algebraic unknowns, and of `p`. So are the problem's `z`, and
    what it has as `reported`, `holds` and `linearised`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.state_count = len(problem.flat.states)
        self._symbols = symbols = problem.z.nonzeros()
        residuals, first_state = problem.residuals.nonzeros(), len(symbols) - self.state_count
        self.p = column(symbols[problem.size : first_state])
        self._constants = constants = {symbol.element_hash() for symbol in symbols[problem.size : first_state]}

        explicit: dict[int, ca.SX] = {}
        self._levels: dict[int, int] = {}
        self._defining_rows: dict[int, int] = {}
        uses = Counter(position for columns in problem.row_columns for position in columns)
        self.rows: list[int] = []
        self.algebraic: list[int] = []
        for rows, columns, *_ in problem.blocks:
            position, used = columns[0], problem.row_columns[rows[0]]
            definition = _solved_for(symbols[position], residuals[rows[0]], constants) if len(rows) == 1 else None
            # Substituting a crowded row, such as that of the mixed air behind a coil, would fill the Jacobian.
            is_crowded = sum(not problem.size <= each < first_state for each in used) > CROWDED
            if definition is None or (is_crowded and uses[position] > 1):
                self.rows += rows
                self.algebraic += columns
                continue
            explicit[position], self._defining_rows[position] = definition, rows[0]
            if all(symbols[each].element_hash() in constants for each in used if each != position):
                constants.add(symbols[position].element_hash())
            self._levels[position] = 1 + max(self._levels.get(each, 0) for each in used)
        self.columns = np.array([*range(first_state, len(symbols)), *self.algebraic], dtype=np.intp)
        self.y = column([symbols[position] for position in self.columns])
        outputs = problem.z, ca.densify(problem.reported), problem.holds
        self.equations, self.z, self.reported, self.holds = self._substituted(residuals, explicit, *outputs)

    def linearised(self) -> ca.SX:
        if self.problem.linearised is self.problem.residuals:
            return self.equations
        residuals = self.problem.linearised.nonzeros()
        explicit = {
            position: _solved_for(self._symbols[position], residuals[row], self._constants)
            for position, row in self._defining_rows.items()
        }
        return self._substituted(residuals, explicit)[0]

    def _substituted(self, residuals: list[ca.SX], explicit: dict[int, ca.SX], *others: ca.SX) -> list[ca.SX]:
        rates = self.problem.flat_x[self.problem.flat_x.numel() - self.state_count :, 0]
        expressions = [column([rates, *(residuals[row] for row in self.rows)]), *others]
        # Level by level and all at once, so that what the formulas share stays shared.
        levels = self._levels
        by_level = [[each for each in explicit if levels[each] == level] for level in sorted({*levels.values()})]
        expressions += [column([explicit[position] for position in level]) for level in reversed(by_level)]
        for level in by_level:
            *rest, formulas = expressions
            expressions = ca.substitute(rest, [column([self._symbols[position] for position in level])], [formulas])
        return expressions


def _solved_for(unknown: ca.SX, residual: ca.SX, constants: set[int]) -> ca.SX | None:
    """The unknown's formula, if it stands in the equation once: as a term of its own, or times a constant."""
    pending: list[tuple[ca.SX, int, list[tuple[ca.SX, int]], int]] = [(residual, 1, [], _DEEPEST_TERM)]
    while pending:
        node, sign, others, depth = pending.pop(0)  # the residual is the sum of the node and the others, with signs
        if (factor := _factor_of(unknown, node, constants)) is not None:
            rest = ca.SX(0)
            for other, other_sign in others:
                rest = ca.SX.binary(ca.OP_SUB if other_sign == sign else ca.OP_ADD, rest, other)
            return None if ca.depends_on(rest, unknown) else ca.SX.binary(ca.OP_DIV, rest, factor)
        operation = node.op() if depth else None
        if operation == ca.OP_NEG:
            pending.append((node.dep(0), -sign, others, depth - 1))
        elif operation in (ca.OP_ADD, ca.OP_SUB):
            first, second = (node.dep(0), sign), (node.dep(1), sign if operation == ca.OP_ADD else -sign)
            pending += [(*first, [*others, second], depth - 1), (*second, [*others, first], depth - 1)]
    return None


def _factor_of(unknown: ca.SX, term: ca.SX, constants: set[int]) -> ca.SX | None:
    if term.element_hash() == unknown.element_hash():
        return ca.SX(1)
    if term.op() == ca.OP_MUL:
        for first, second in ((term.dep(0), term.dep(1)), (term.dep(1), term.dep(0))):
            if first.element_hash() == unknown.element_hash():
                return second if all(each.element_hash() in constants for each in ca.symvar(second)) else None
    return None
