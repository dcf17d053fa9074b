"""Putting broken conditions and failed searches into words."""

import itertools
from collections import defaultdict
from typing import Any

import casadi as ca
import numpy as np

from hxnet.assembly.structure import likeliest_first, listed, no_pressure_level
from hxnet.constants import NO_FLOW
from hxnet.errors import ConvergenceError, HxnetError, SpecificationError
from hxnet.model.declarations import Parameter
from hxnet.model.network import owner_of
from hxnet.model.statements import NotTrivial
from hxnet.solvers.evaluator import Evaluator
from hxnet.solvers.newton import relative_residuals
from hxnet.solvers.rank import dependence_error
from hxnet.solvers.search import Failure, Search
from hxnet.units import show

_SOLVED = 1e-9
_WORST_LISTED = 4
# The last three tie the pressure to a temperature, which an exchanger may set.
_PRESSURE_LEVELS = (".p", ".T_dew", ".T_bubble", "charge", ".superheat", ".subcooling", ".x")


class Diagnosis:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.problem = search.problem
        self._evaluators: dict[int, Evaluator] = {}

    def error(self, failure: Failure) -> HxnetError:
        if failure.path is not None:
            return self._dead_end(failure)
        if failure.broken:
            index = self._most_telling(failure.broken)
            text = self._sentence(index, failure.z)
            if failure.block is not None and len(failure.block.rows) > 1:
                text += "\n  No other solution was found, so the specifications may ask for more than the plant can do."
            causes = self._causes(self.problem.condition_columns[index], failure.z)
            return self.problem.flat.conditions[index].require.error(text + causes)
        assert failure.block is not None
        if failure.misfit < _SOLVED:  # the equations hold, but not at one point alone
            return dependence_error(self.search, self.problem.block_of[failure.block.columns[0]], failure.z)
        return self._unsolved(failure)

    def sentences(self, broken: list[int], z: np.ndarray) -> tuple[str, ...]:
        """One for each `Require`, however many of its elements are broken."""
        conditions = self.problem.flat.conditions
        first_of_each = {id(conditions[index].require): index for index in reversed(broken)}
        return tuple(self._sentence(index, z) for index in sorted(first_of_each.values()))

    def _most_telling(self, broken: list[int]) -> int:
        """A component's own reason says more than a port's range or a variable's bound, unless an input is at fault."""
        problem = self.problem

        def rank(index: int) -> tuple[bool, int, bool]:
            path, require, *_ = problem.flat.conditions[index]
            causes = problem.givens_behind(problem.condition_columns[index])
            return not isinstance(require, NotTrivial), len(causes), path not in problem.network.models

        return min(broken[:50], key=rank)

    def _sentence(self, index: int, z: np.ndarray) -> str:
        problem = self.problem
        path, require, position, _ = problem.flat.conditions[index]
        values: dict[str, Any] = {}
        if require.values:
            if id(require) not in self._evaluators:
                expressions = [ca.densify(value) for value in require.values.values()]
                reduced = problem.reduced(expressions)
                self._evaluators[id(require)] = Evaluator(problem.z, None, reduced)
            count = require.condition.numel()
            for name, value in zip(require.values, self._evaluators[id(require)](z), strict=True):
                values[name] = value[0] if len(value) == 1 else value[position] if len(value) == count else value
        text = require.message(**values) if callable(require.message) else require.message.format(**values)
        place = (path or "the system") + (f", element {position}" if require.condition.numel() > 1 else "")
        return f"{place}: {(text or 'its state is out of range').rstrip('.')}."

    def _causes(self, columns: list[int], z: np.ndarray) -> str:
        problem = self.problem
        givens = [(problem.symbols[each], z[each]) for each in problem.givens_behind(columns)]
        if any(symbol.quantity.hidden for symbol, _ in givens):  # it follows from what is stored, and so from the past
            return ""
        chosen = [each for each in givens if each[0].array not in problem.defaults] or givens
        values = {symbol.array: f"{symbol.name} = {show(value, symbol.quantity.unit)}" for symbol, value in chosen}
        ordered = listed(values[name] for name in likeliest_first(problem, list(values)))
        return f"\n  Check the values that lead to this: {ordered}." if values else ""

    def _dead_end(self, failure: Failure) -> HxnetError:
        index = self._most_telling(failure.broken) if failure.broken else None
        kind = ConvergenceError if index is None else self.problem.flat.conditions[index].require.error
        advice = "The specifications probably ask for more than this hardware can do."
        return kind(f"No steady state was found. {self.way(failure)}\n  {advice}")

    def way(self, failure: Failure) -> str:
        """How far towards the given values a steady state exists, and what becomes of it there."""
        assert failure.path is not None
        begun, wanted = failure.path
        problem, z = self.problem, failure.z
        moved = [each for each in range(problem.size, len(z)) if not np.isclose(begun[each], wanted[each], atol=0)]
        lines = [
            f"From {self._values(moved, begun)} towards {self._values(moved, wanted)}, a solution can be followed as "
            f"far as {self._values(moved, z)}."
        ]
        sought = [
            position
            for position, (name, _, quantity, *_) in enumerate(problem.symbols[: problem.size])
            if isinstance(quantity, Parameter)
            and not quantity.optional
            and owner_of(name) in problem.network.components
            if not np.isclose(begun[position], z[position], rtol=0.05, atol=0)
        ]
        lines += [f"On the way, {self._values(sought, begun)} becomes {self._values(sought, z)}."] if sought else []
        known = set(self.search.broken(problem.warning_conditions, begun))
        new = [index for index in self.search.broken(problem.warning_conditions, z) if index not in known]
        errors = [self._most_telling(failure.broken)] if failure.broken else []
        lines += [f"There, {sentence}" for sentence in self.sentences(errors or new, z)]
        return "\n  ".join(lines)

    def _values(self, columns: list[int], z: np.ndarray) -> str:
        symbols = (self.problem.symbols[position] for position in columns)
        return listed(
            f"{each.name} = {show(z[at], each.quantity.unit)}" for each, at in zip(symbols, columns, strict=True)
        )

    def _unsolved(self, failure: Failure) -> HxnetError:
        assert failure.block is not None
        problem, (rows, columns, *_) = self.problem, failure.block
        system = self.search.equations.subsystem(rows, columns)
        misfits = relative_residuals(system, failure.z, self.search.domain)
        residuals = system.values(failure.z)
        if broken := [problem.labels[row] for row, value in zip(rows, residuals, strict=True) if np.isnan(value)]:
            return SpecificationError(
                f"{broken[0]} is not a number. Equations need numpy's or casadi's functions, not those of the math "
                "module, and must stay finite for any value of their unknowns."
            )
        worst = [index for index in np.argsort(-misfits)[:_WORST_LISTED] if misfits[index] >= 1e-3 * misfits.max()]
        lines = [f"No solution was found for {listed(self._shown_names(columns))}. Furthest from holding:"]
        lines += [f"  {problem.labels[rows[index]]} (off by {residuals[index]:.3g})" for index in worst]
        lines += self._flow_hints([problem.labels[rows[index]].path for index in worst], failure.z)
        for circuit in problem.network.circuits:
            if circuit.closed and not any(self._sets_pressure(name, circuit.ports) for name in problem.given_names):
                lines.append(f"  {no_pressure_level(problem, circuit)}")
        lines.append("  The specifications may be impossible together. If not, pass a nearby case's result as start=.")
        return ConvergenceError("\n".join(lines) + self._causes(columns, failure.z))

    def _flow_hints(self, suspects: list[str], z: np.ndarray) -> list[str]:
        """Standstill in a suspect, and backflow whose state nobody gave."""
        problem, flows = self.problem, defaultdict(list)
        values = Evaluator(problem.z, None, [problem.reported])(z)[0]
        starts = itertools.accumulate((each.value.numel() for each in problem.flat.reported.values()), initial=0)
        for name, start in zip(problem.flat.reported, starts, strict=False):
            if (port := name.removesuffix(".m_flow")) in problem.network.fluid_ports:
                flows[owner_of(port)].append(values[start])
        components = set(map(problem.network.component_of, suspects))
        still = [
            path
            for path, at_ports in flows.items()
            if problem.network.component_of(path) in components and max(map(abs, at_ports)) < NO_FLOW
        ]
        hints = [f"  Nothing flows through {listed(still)}, so any heat there has nowhere to go."] if still else []
        for name, _, quantity, *_ in problem.flat.unknowns:
            if getattr(quantity, "optional", False) and sum(flows.get(owner_of(name), [])) < -NO_FLOW:
                return [*hints, f"  Fluid flows out of {owner_of(name)}. If {name} is not given, it may have to be."]
        return hints

    def _shown_names(self, columns: list[int]) -> list[str]:
        names = [self.problem.symbols[each].array.removesuffix("_inflow").removesuffix("_outflow") for each in columns]
        reported = self.problem.flat.reported
        return [name for name in dict.fromkeys(names) if name not in reported or not reported[name].quantity.hidden]

    def _sets_pressure(self, name: str, ports: tuple[str, ...]) -> bool:
        owner = name.rpartition(".")[0]
        return name.endswith(_PRESSURE_LEVELS) and any(port.startswith(owner) for port in ports)
