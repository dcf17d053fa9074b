"""A system's equations in time, compiled for the integrator."""

import copy
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Self

import casadi as ca
import numpy as np

from hxnet.assembly.domain import Domain, Kind
from hxnet.assembly.problem import Problem
from hxnet.dynamics.dae import Dae
from hxnet.numerics.evaluation.evaluator import Evaluator
from hxnet.numerics.evaluation.rows import sparse_jacobian
from hxnet.numerics.stepping.corrector import Solve
from hxnet.numerics.stepping.factoriser import Factoriser
from hxnet.numerics.symbolic import column, incidence

_SLOW_FLOW = 0.1  # of the fastest flow in the circuit so far; errors in slower flows count as much as in this one
_LEAST_FLOW = 1e-4  # kg/s
_EXCUSED = 3.0  # tolerances by which a bound may be overshot
_LAST_DIGITS = 4e-15
_FLOW_NOISE = 1e-10  # kg/s; round-off in the pressures keeps a flow from being known much better


class Dynamics:
    """Evaluates at the given values that `givens(t)` returns."""

    def __init__(self, problem: Problem, domain: Domain) -> None:
        self.dae = dae = Dae(problem)
        self.state_count, self.count = dae.state_count, len(dae.columns)
        self.givens: Callable[[float], np.ndarray] = lambda _: np.zeros(dae.p.numel())
        self._domain = domain
        self._point = np.zeros(self.count + dae.p.numel())
        symbols = dae.point
        self._functions = Evaluator(symbols, None, [dae.equations])
        self._outputs = Evaluator(symbols, None, [dae.z, dae.reported, dae.holds])
        self._condition_columns = cache(lambda: incidence(dae.holds, dae.y))
        self._nominals = Evaluator(problem.z, None, [self._state_nominals(problem)])

        # Stored by rows, and with the whole diagonal, so that shifting and scaling need no new pattern.
        transposed = sparse_jacobian(dae.linearised(), dae.y).T
        transposed = ca.project(transposed, transposed.sparsity() + ca.Sparsity.diag(self.count))
        self._jacobian = Evaluator(symbols, None, [transposed])
        self._row_starts = np.array(transposed.sparsity().colind(), dtype=np.int32)
        self._columns = np.array(transposed.sparsity().row(), dtype=np.int32)
        self._rows = np.repeat(np.arange(self.count), np.diff(self._row_starts))
        self._diagonal = np.flatnonzero((self._rows == self._columns) & (self._rows < self.state_count))
        self._entries = np.zeros(len(self._columns))
        self._factoriser = Factoriser(self._columns, self._row_starts)

        flows = defaultdict(list)
        for index, position in enumerate(dae.algebraic, self.state_count):
            if domain.kinds[position] == Kind.FLOW:
                flows[domain.symbols[position].circuit].append(index)
        self._flows = [np.array(indices) for indices in flows.values()]
        self._floor = np.zeros(self.count)

    def begun(self, z: np.ndarray, tolerance: float, givens: Callable[[float], np.ndarray] | None = None) -> Self:
        """A copy for one run, which takes the sizes of the variables from a point of the problem."""
        run = copy.copy(self)
        run.givens, run._point = givens or self.givens, self._point.copy()
        run._floor = np.concatenate([self._nominals(z)[0], self._domain.floor[self.dae.algebraic]])
        for flows in self._flows:
            run._floor[flows] = max(_LEAST_FLOW, _FLOW_NOISE / tolerance)
        return run

    def point(self, t: float, y: np.ndarray) -> np.ndarray:
        """`y` and then the given values, in an array that the next call overwrites."""
        self._point[: self.count], self._point[self.count :] = y, self.givens(t)
        return self._point

    def clearly_broken(
        self, conditions: list[int], t: float, y: np.ndarray, weights: Callable[[np.ndarray], np.ndarray]
    ) -> list[int]:
        """Those that stay broken if any one variable is moved by as much as the integrator may be off."""

        def could_hold(condition: int) -> bool:
            allowed = _EXCUSED * weights(y)
            for position, sign in product(self._condition_columns()[condition], (1, -1)):
                moved = y.copy()
                moved[position] += sign * allowed[position]
                if self.expand(t, moved)[2][condition]:
                    return True
            return False

        return [each for each in conditions if not could_hold(each)]

    def expand(self, t: float, y: np.ndarray) -> list[np.ndarray]:
        """The problem's `z`, the reported values, and whether each condition holds."""
        return [each.copy() for each in self._outputs(self.point(t, y))]

    def evaluate(self, t: float, y: np.ndarray) -> np.ndarray:
        return self._functions(self.point(t, y))[0].copy()

    def linearise(self, t: float, y: np.ndarray) -> None:
        self.linearise_at(self.point(t, y))

    def linearise_at(self, y_and_givens: np.ndarray) -> None:
        self._entries = self._jacobian(y_and_givens)[0].copy()

    def jacobian(self) -> np.ndarray:
        """Of the latest linearisation, as a dense matrix."""
        matrix = np.zeros((self.count, self.count))
        matrix[self._rows, self._columns] = self._entries
        return matrix

    def factorise(self, shift: float, scale: np.ndarray) -> Solve | None:
        entries = self._shifted(shift) * scale[self._columns]
        weights = 1 / np.maximum.reduceat(np.abs(entries), self._row_starts[:-1])
        entries *= weights[self._rows]
        if not np.isfinite(entries).all():
            return None
        solve = self._factoriser(entries)
        return None if solve is None else lambda values: scale * solve(values * weights)

    def round_off(self, shift: float, y: np.ndarray) -> np.ndarray:
        return _LAST_DIGITS * np.add.reduceat(np.abs(self._shifted(shift) * y[self._columns]), self._row_starts[:-1])

    def scale(self, y: np.ndarray) -> np.ndarray:
        sizes = np.abs(y)
        for flows in self._flows:
            ordered, middle = np.sort(sizes[flows]), len(flows) // 2
            if (slow := _SLOW_FLOW * (ordered[middle] + ordered[~middle]) / 2) > self._floor[flows[0]]:
                self._floor[flows] = slow
        return sizes + self._floor

    def _shifted(self, shift: float) -> np.ndarray:
        entries = self._entries.copy()
        entries[self._diagonal] -= shift
        return entries

    def _state_nominals(self, problem: Problem) -> ca.SX:
        flat = problem.flat
        declared = {
            node.element_hash(): symbol.quantity.nominal
            for node, symbol in zip(flat.x.nonzeros(), flat.unknowns, strict=True)
        }
        nominals = [
            ca.SX(1e-2 * (declared.get(state.definition.element_hash()) or 1.0))
            if state.nominal is None
            else state.nominal
            for state in flat.states
        ]
        return ca.fabs(problem.reduced([column(nominals)])[0])
