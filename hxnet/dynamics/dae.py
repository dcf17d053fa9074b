"""A dynamic problem as differential and algebraic equations, with every explicit unknown substituted."""

from collections import Counter

import casadi as ca
import numpy as np

from hxnet.assembly.problem import Problem
from hxnet.numerics.evaluation.evaluator import Evaluator
from hxnet.numerics.explicit import solved_for, substituted
from hxnet.numerics.symbolic import CROWDED, column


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
            definition = solved_for(symbols[position], residuals[rows[0]], constants) if len(rows) == 1 else None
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
        self.point = ca.vertcat(self.y, self.p)
        outputs = problem.z, ca.densify(problem.reported), problem.holds
        self.equations, self.z, self.reported, self.holds = self._substituted(residuals, explicit, *outputs)

    def expressed(self, expressions: list[ca.SX]) -> list[ca.SX]:
        """Expressions of the flat system, as functions of `y` and `p`."""
        return ca.substitute(self.problem.reduced(expressions), [self.problem.z], [self.z])

    def evaluator(self, expressions: list[ca.SX]) -> Evaluator:
        """For expressions of the flat system. It takes a `point`."""
        if any(each.numel() for each in expressions):
            expressions = self.expressed(expressions)
        return Evaluator(self.point, None, [ca.densify(each) for each in expressions])

    def linearised(self) -> ca.SX:
        if self.problem.linearised is self.problem.residuals:
            return self.equations
        residuals = self.problem.linearised.nonzeros()
        explicit = {
            position: solved_for(self._symbols[position], residuals[row], self._constants, is_known=True)
            for position, row in self._defining_rows.items()
        }
        return self._substituted(residuals, explicit)[0]

    def _substituted(self, residuals: list[ca.SX], explicit: dict[int, ca.SX], *others: ca.SX) -> list[ca.SX]:
        rates = self.problem.flat_x[self.problem.flat_x.numel() - self.state_count :, 0]
        expressions = [column([rates, *(residuals[row] for row in self.rows)]), *others]
        return substituted(expressions, self._symbols, explicit, self._levels)
