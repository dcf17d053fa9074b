"""Stepping one system through time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from hxnet.assembly.assembled import Assembled
from hxnet.assembly.domain import Kind
from hxnet.assembly.flat import GIVEN
from hxnet.assembly.numeric import Failure, Numeric
from hxnet.assembly.reporting import Reporter
from hxnet.assembly.specification import Specification
from hxnet.diagnosis.messages import Diagnosis
from hxnet.dynamics.equations import Dynamics
from hxnet.dynamics.initial import Initialiser
from hxnet.dynamics.inputs import Course
from hxnet.dynamics.relaxation import relax
from hxnet.errors import ConvergenceError, HxnetError, SpecificationError
from hxnet.fluids import Fluid
from hxnet.model.network import Circuit, owner_of
from hxnet.numerics.bdf import MOST_STEPS, Bdf, Step, StepError, TooManySteps
from hxnet.numerics.scalar import roots
from hxnet.numerics.strides import in_strides

_SHORTEST_STRIDE, _MOST_STRIDES = 1e-5, 1000  # across a jump in the inputs


class Output(NamedTuple):
    """The problem's `z` at one time, its reported values, and the warnings' conditions that it breaks."""

    z: np.ndarray
    values: np.ndarray
    warnings: list[int]


class TimeSolver:
    """Everything that is built once for one choice of given and driven quantities."""

    def __init__(self, specification: Specification, driven: frozenset[str]) -> None:
        self.problem, self.dropped, self.held = relax(specification, driven)
        self.numeric = Numeric(self.problem)
        self.diagnosis = Diagnosis(self.numeric)
        self.reporter = Reporter(self.problem)
        self.dynamics = Dynamics(self.problem, self.numeric.domain)
        self.initialiser = Initialiser(self.problem, self.numeric.domain)
        self.stepper = Bdf(self.dynamics, 0.0, 0.0)

    def main_circuit(self) -> Circuit:
        """The circuit that the system's `charge` is about."""
        circuits = self._circuits_of("charge")
        if len(circuits) != 1:
            raise SpecificationError(
                "Rest(charge=...) needs one closed circuit that stores fluid. If there are several, say which is "
                "meant: s.charge = s.pipe.mass + s.receiver.mass."
            )
        return circuits[0]

    def at_rest(
        self,
        z: np.ndarray,
        T: float,
        specification: Specification,
        charge: float | None,
        otherwise: Callable[[Circuit], float | None],
    ) -> np.ndarray:
        """A closed circuit holds `charge` or its given one; or is liquid at its given pressure; or `otherwise`."""
        given = {name: self._circuits_of(name) for name in self.dropped if name.endswith("charge")}
        charges: dict[Circuit, float | None] = {
            circuits[0]: specification.values[name] for name, circuits in given.items() if len(circuits) == 1
        }
        if charge is not None:
            charges[self.main_circuit()] = charge
        pressures = {}
        for circuit in self.problem.network.circuits:
            places = {*circuit.ports, *map(owner_of, circuit.ports)}
            if found := [specification.values[f"{each}.p"] for each in places if f"{each}.p" in specification.values]:
                pressures[circuit] = float(min(map(np.min, found)))
        for circuit in self.initialiser.charged_circuits:
            if circuit not in charges and not _is_pressurised(circuit.fluid, pressures.get(circuit), T):
                charges[circuit] = otherwise(circuit)
        return self.initialiser.at_rest(T, charges, pressures, z)

    def _with_given_states(self, z: np.ndarray) -> np.ndarray:
        """Put each enthalpy on the side of the dome that its given temperature means; Newton cannot cross it."""
        for row, position in self._given_temperatures:
            equation, guess = self.numeric.equations.subsystem([row], [position]), z[position]
            z[position] = next(roots(equation, z, self.numeric.domain, guess), guess)
        return z

    @cached_property
    def _given_temperatures(self) -> list[tuple[int, int]]:
        """Each as its row, and the enthalpy that it settles."""
        problem, kinds, found = self.problem, self.numeric.domain.kinds, []
        for row, label in enumerate(problem.labels):
            if label.name == GIVEN and label.path.endswith(".T"):
                unknowns = (each for each in problem.row_columns[row] if each < problem.size)
                enthalpies = [each for each in unknowns if kinds[each] == Kind.ENTHALPY]
                found += [(row, enthalpies[0])] if len(enthalpies) == 1 else []
        return found

    def _circuits_of(self, name: str) -> list[Circuit]:
        reported, stores = self.problem.flat.reported, self.problem.network.stores
        return [
            circuit
            for circuit in self.initialiser.charged_circuits
            if name in reported
            and any(
                ca.depends_on(reported[name].value, reported[f"{owner}.(stored)"].value) for owner in stores(circuit)
            )
        ]

    def points(
        self,
        z: np.ndarray,
        courses: Mapping[str, Course],
        times: Sequence[float],
        tolerance: float,
        checked: bool = True,
        log: list[Step] | None = None,
        most_steps: int | None = None,
    ) -> Iterator[Output]:
        """The state at each of the times, from a start at the first of them. `log` collects the steps."""
        dynamics = self.dynamics
        inputs = _Inputs(self, z, courses, times[0])
        dynamics.givens = inputs.givens
        stops = sorted({t for course in courses.values() for t in course.breakpoints if times[0] < t < times[-1]})
        longest = min((course.longest_step for course in courses.values()), default=np.inf)
        self.stepper = stepper = Bdf(dynamics, tolerance, longest, log, most_steps)
        if broken := self.numeric.broken(self.problem.conditions_on_givens, z):
            raise self.diagnosis.error(Failure(None, z, broken))
        pending = list(times)[::-1]
        try:
            self._begin(inputs, times[0], dynamics.begin(z, tolerance))
            for stop in (*stops, times[-1]):
                while pending and pending[-1] < stop:
                    yield self._output(pending.pop(), stop, checked)
                if stop == times[-1] or inputs.jump_at(stop):
                    self._begin(inputs, stop, stepper.exact_value_at(stop))
                else:
                    stepper.value_at(stop, stop)
            yield self._output(times[-1], times[-1], checked)
        except StepError as stuck:
            raise self._stuck(stuck) from None

    def _begin(self, inputs: "_Inputs", t: float, y: np.ndarray) -> None:
        """Restart just after `t`. A jump in the inputs that is too far for one iteration is made in strides."""
        reached, errors = [y], []

        def reaches(share: float) -> bool:
            inputs.go_past(t, share)
            guess = self._with_given_states(self.dynamics.expand(t, reached[-1])[0])
            try:
                self.stepper.restart(t, guess[self.dynamics.dae.columns])
            except StepError as error:
                errors.append(error)
                return False
            reached.append(self.stepper.y)
            return True

        if in_strides(reaches, 1.0, _SHORTEST_STRIDE, _MOST_STRIDES if inputs.jump_at(t) else 1) < 1:
            raise errors[-1]

    def _output(self, t: float, stop: float, checked: bool) -> Output:
        z, values, holds = self.dynamics.expand(t, self.stepper.value_at(t, stop))
        errors, warnings = self.reporter.faults(holds)
        if errors and checked:  # perhaps only by the error of interpolation or iteration
            z, values, holds = self.dynamics.expand(t, self.stepper.exact_value_at(t))
            errors, warnings = self.reporter.faults(holds)
            if errors:
                raise _at(t, self.diagnosis.error(Failure(None, z, errors)))
        return Output(z, values, warnings)

    def _stuck(self, stuck: StepError) -> HxnetError:
        t, problem = self.stepper.t, self.problem
        z = self.dynamics.expand(t, stuck.y)[0]
        if broken := self.numeric.broken(problem.error_conditions, z):
            return _at(t, self.diagnosis.error(Failure(None, z, broken)))
        symbol = problem.symbols[self.dynamics.dae.columns[stuck.position]]
        owner = symbol.array.rpartition(".")[0]
        what = f"in {owner or 'the system'}" + ("" if symbol.quantity.hidden else f", at {symbol.name}")
        if isinstance(stuck, TooManySteps):
            return ConvergenceError(
                f"At t = {t:.6g} s, {MOST_STEPS} steps have not reached the next output, because of quick changes "
                f"{what}. Look for an oscillation in the trajectory so far, which is this error's `result`. If it is "
                "meant, lower dt."
            )
        return ConvergenceError(
            f"At t = {t:.6g} s the simulation cannot go on: the equations stop converging {what}. Look at that part in "
            "the trajectory so far, which is this error's `result`. A closed valve, a part that has run dry or a "
            "missing volume between two given flows can cause this."
        )


def time_solver(built: Assembled, specification: Specification, driven: frozenset[str]) -> TimeSolver:
    return built.built((specification.shape, "in time", driven), lambda: TimeSolver(specification, driven))


class _Inputs:
    """The given values over time. A step has not happened until `go_past` is called for its time."""

    def __init__(self, solver: TimeSolver, z: np.ndarray, courses: Mapping[str, Course], start: float) -> None:
        problem = solver.problem
        self._slice = slice(problem.size, len(z) - len(problem.flat.states))
        self._values = z[self._slice].copy()
        arrays = np.array([symbol.array for symbol in problem.symbols[self._slice]])
        self._courses = [(np.flatnonzero(arrays == name), course) for name, course in courses.items()]
        self._passed, self._share = start, 1.0
        self._evaluated: float | None = None

    def givens(self, t: float) -> np.ndarray:
        if t != self._evaluated:
            for positions, course in self._courses:
                value = course.value(t, t <= self._passed)
                self._values[positions] = (
                    value if self._share == 1 else value + (1 - self._share) * (course.value(t, False) - value)
                )
            self._evaluated = t
        return self._values

    def jump_at(self, t: float) -> bool:
        return any(course.value(t, False) != course.value(t, True) for _, course in self._courses)

    def go_past(self, t: float, share: float) -> None:
        """Make this share of the steps at `t`."""
        self._passed, self._share, self._evaluated = t, share, None


def _is_pressurised(fluid: Fluid, p: float | None, T: float) -> bool:
    """Whether this is the pressure of a single-phase loop, rather than that at which a loop boils."""
    return p is not None and (not fluid.has_dome or fluid.T_critical < T or p > 10 * fluid.unchecked.p_bubble(T))


def _at(t: float, error: HxnetError) -> HxnetError:
    return type(error)(f"At t = {t:.6g} s, {error}")
