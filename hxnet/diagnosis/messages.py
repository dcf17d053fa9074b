"""Putting broken conditions and failed searches into words."""

import itertools
from collections import defaultdict
from typing import Any

import casadi as ca
import numpy as np

from hxnet.assembly.flat import GIVEN
from hxnet.assembly.numeric import Failure, Numeric
from hxnet.assembly.structure import likeliest_first, listed, no_pressure_level
from hxnet.constants import NO_FLOW
from hxnet.diagnosis.rank import dependence_error
from hxnet.errors import ConvergenceError, HxnetError, SpecificationError, UnphysicalError
from hxnet.model.declarations import BoundaryValue, InternalDiscrete, Parameter
from hxnet.model.network import owner_of
from hxnet.model.statements import NotTrivial
from hxnet.model.tracing import SMALL_FLOW
from hxnet.numerics.evaluation.evaluator import Evaluator
from hxnet.numerics.newton import relative_residuals
from hxnet.units import show

_SOLVED = 1e-9
_WORST_LISTED = 4
# The last three tie the pressure to a temperature, which an exchanger may set.
_PRESSURE_LEVELS = (".p", ".T_dew", ".T_bubble", "charge", ".superheat", ".subcooling", ".x")


class Diagnosis:
    def __init__(self, numeric: Numeric) -> None:
        self.numeric = numeric
        self.problem = numeric.problem
        self._evaluators: dict[int, Evaluator] = {}

    def error(self, failure: Failure) -> HxnetError:
        if failure.broken:
            index = self.most_telling(failure.broken)
            text = self.sentence(index, failure.z)
            if failure.block is not None and len(failure.block.rows) > 1:
                text += "\n  No other solution was found, so the specifications may be impossible together."
            causes = self.causes(self.problem.condition_columns[index], failure.z)
            return self.problem.flat.conditions[index].require.error(text + causes)
        assert failure.block is not None
        if failure.misfit < _SOLVED:  # the equations hold, but not at one point alone
            return dependence_error(self.numeric, self.problem.block_of[failure.block.columns[0]], failure.z)
        return self._unsolved(failure)

    def sentences(self, broken: list[int], z: np.ndarray) -> tuple[str, ...]:
        """One for each `Require`, however many of its elements are broken."""
        conditions = self.problem.flat.conditions
        first_of_each = {id(conditions[index].require): index for index in reversed(broken)}
        return tuple(self.sentence(index, z) for index in sorted(first_of_each.values()))

    def name_of(self, position: int) -> str:
        """Of the names of an unknown, that which a user would give it by."""
        symbols = (symbol for symbol, _ in self.problem.aliases[position] if not symbol.quantity.hidden)
        best = min(
            symbols,
            key=lambda each: (not isinstance(each.quantity, Parameter | BoundaryValue), each.name.count(".")),
            default=self.problem.symbols[position],
        )
        return best.name

    def most_telling(self, broken: list[int]) -> int:
        """A component's own reason says more than a port's range or a variable's bound, unless an input is at fault."""
        problem = self.problem

        def rank(index: int) -> tuple[bool, int, bool]:
            path, require, *_ = problem.flat.conditions[index]
            causes = problem.givens_behind(problem.condition_columns[index])
            return not isinstance(require, NotTrivial), len(causes), path not in problem.network.models

        return min(broken[:50], key=rank)

    def sentence(self, index: int, z: np.ndarray) -> str:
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

    def causes(self, columns: list[int], z: np.ndarray) -> str:
        problem = self.problem
        givens = [(problem.symbols[each], z[each]) for each in problem.givens_behind(columns)]
        givens = [each for each in givens if not isinstance(each[0].quantity, InternalDiscrete)]
        if any(symbol.quantity.hidden for symbol, _ in givens):  # it follows from what is stored, and so from the past
            return ""
        chosen = [each for each in givens if each[0].array not in problem.defaults] or givens
        values = {symbol.array: f"{symbol.name} = {show(value, symbol.quantity.unit)}" for symbol, value in chosen}
        ordered = listed(values[name] for name in likeliest_first(problem, list(values)))
        return f"\n  Check the values that lead to this: {ordered}." if values else ""

    def _unsolved(self, failure: Failure) -> HxnetError:
        assert failure.block is not None
        problem, (rows, columns, *_) = self.problem, failure.block
        system = self.numeric.equations.subsystem(rows, columns)
        misfits = relative_residuals(system, failure.z, self.numeric.domain)
        residuals = system.values(failure.z)
        if broken := [problem.labels[row] for row, value in zip(rows, residuals, strict=True) if np.isnan(value)]:
            return SpecificationError(
                f"{broken[0]} is not a number. Equations need numpy's or casadi's functions, not those of the math "
                "module, and must stay finite for any value of their unknowns."
            )
        worst = [index for index in np.argsort(-misfits)[:_WORST_LISTED] if misfits[index] >= 1e-3 * misfits.max()]
        doubled = failure.z.copy()
        doubled[[each for each in columns if problem.symbols[each].quantity.unit in ("kg/s", "W")]] *= 2
        is_running = any(abs(doubled[each] - failure.z[each]) > SMALL_FLOW for each in columns)
        if (
            is_running
            and problem.labels[rows[worst[0]]].name == GIVEN
            and np.allclose(system.values(doubled), residuals, rtol=1e-6, atol=1e-6)
        ):
            return UnphysicalError(
                f"{problem.labels[rows[worst[0]]].path} cannot be met at any flow. None of the specifications sets the "
                "size of the plant, as a duty, a power or a flow does." + self.causes(columns, failure.z)
            )
        names, places = self._shown_names(columns), dict.fromkeys(problem.labels[rows[index]].path for index in worst)
        parts = listed(dict.fromkeys(problem.network.component_of(path) or "the system" for path in places))
        sought = f"for {listed(names)}" if 0 < len(names) <= _WORST_LISTED else f"around {parts}"
        lines = [f"No solution was found {sought}. Furthest from holding:"]
        lines += [f"  {problem.labels[rows[index]]} (off by {residuals[index]:.3g})" for index in worst]
        lines += self._flow_hints([problem.labels[rows[index]].path for index in worst], failure.z)
        for circuit in problem.network.circuits:
            if circuit.closed and not any(self._sets_pressure(name, circuit.ports) for name in problem.given_names):
                lines.append(f"  {no_pressure_level(problem, circuit)}")
        lines.append("  The specifications may be impossible together. If not, pass a nearby case's result as start=.")
        return ConvergenceError("\n".join(lines) + self.causes(columns, failure.z))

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
