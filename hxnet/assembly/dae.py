"""A dynamic problem as differential and algebraic equations, with every explicit unknown substituted."""

from collections import Counter

import casadi as ca
import numpy as np

from hxnet.assembly.flat import column
from hxnet.assembly.problem import Problem

_DEEPEST_TERM = 4
_CROWDED = 30  # entries in a row


class Dae:
    """`rates` and `constraints` are functions of `y`, the states and then the algebraic unknowns, and of `p`."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.state_count = len(problem.flat.states)
        symbols, residuals = problem.z.nonzeros(), problem.residuals.nonzeros()
        first_state = len(symbols) - self.state_count
        self.p = column(symbols[problem.size : first_state])
        constants = {symbol.element_hash() for symbol in symbols[problem.size : first_state]}

        explicit: dict[int, ca.SX] = {}
        levels: dict[int, int] = {}
        uses = Counter(position for columns in problem.row_columns for position in columns)
        self.rows: list[int] = []
        self.algebraic: list[int] = []
        for rows, columns, *_ in problem.blocks:
            definition = _solved_for(symbols[columns[0]], residuals[rows[0]], constants) if len(rows) == 1 else None
            # Substituting a crowded row, such as that of the mixed air behind a coil, would fill the Jacobian.
            is_crowded = sum(not problem.size <= each < first_state for each in problem.row_columns[rows[0]]) > _CROWDED
            if definition is None or (is_crowded and uses[columns[0]] > 1):
                self.rows += rows
                self.algebraic += columns
            else:
                explicit[columns[0]] = definition
                if all(
                    symbols[each].element_hash() in constants
                    for each in problem.row_columns[rows[0]]
                    if each != columns[0]
                ):
                    constants.add(symbols[columns[0]].element_hash())
                levels[columns[0]] = 1 + max(levels.get(position, 0) for position in problem.row_columns[rows[0]])
        self.columns = np.array([*range(first_state, len(symbols)), *self.algebraic], dtype=np.intp)
        self.y = column([symbols[position] for position in self.columns])

        rates = problem.flat_x[problem.flat_x.numel() - self.state_count :, 0]
        expressions = [rates, column([residuals[row] for row in self.rows]), problem.z]
        # Level by level and all at once, so that what the formulas share stays shared.
        by_level = [
            [position for position in explicit if levels[position] == level] for level in sorted({*levels.values()})
        ]
        expressions += [column([explicit[position] for position in level]) for level in reversed(by_level)]
        for level in by_level:
            *rest, formulas = expressions
            expressions = ca.substitute(rest, [column([symbols[position] for position in level])], [formulas])
        self.rates, self.constraints, self.z = expressions


def _solved_for(unknown: ca.SX, residual: ca.SX, constants: set[int]) -> ca.SX | None:
    """The unknown's formula, if it stands in the equation once: as a term of its own, or times a constant."""
    pending = [(residual, ca.SX(0), 1, _DEEPEST_TERM)]  # each has: residual = sign * node + rest
    while pending:
        node, rest, sign, depth = pending.pop(0)
        if (factor := _factor_of(unknown, node, constants)) is not None:
            return None if ca.depends_on(rest, unknown) else -sign * rest / factor
        operation = node.op() if depth else None
        if operation == ca.OP_NEG:
            pending.append((node.dep(0), rest, -sign, depth - 1))
        elif operation in (ca.OP_ADD, ca.OP_SUB):
            terms = [(node.dep(0), sign), (node.dep(1), sign if operation == ca.OP_ADD else -sign)]
            for (term, term_sign), (other, other_sign) in (terms, terms[::-1]):
                pending.append((term, rest + other if other_sign > 0 else rest - other, term_sign, depth - 1))
    return None


def _factor_of(unknown: ca.SX, term: ca.SX, constants: set[int]) -> ca.SX | None:
    if ca.is_equal(term, unknown):
        return ca.SX(1)
    if term.op() == ca.OP_MUL:
        for first, second in ((term.dep(0), term.dep(1)), (term.dep(1), term.dep(0))):
            if ca.is_equal(first, unknown) and all(each.element_hash() in constants for each in ca.symvar(second)):
                return second
    return None
