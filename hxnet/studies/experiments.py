"""Measurements beside what a system predicts for them, with the derivatives by its parameters."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from hxnet.assembly.specification import Specification
from hxnet.dynamics.inputs import Table
from hxnet.dynamics.integration import Integration, Settings
from hxnet.dynamics.tangent import TimeTangent, refuse_delays
from hxnet.errors import HxnetError, SpecificationError
from hxnet.numerics.stepping.bdf import Step
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.steady.tangent import steady_derivatives
from hxnet.studies.study import Study
from hxnet.transient.progress import Progress
from hxnet.transient.run import Run, Start

Columns = Mapping[str, np.ndarray]

_TOLERANCE = 1e-6  # tighter than a run's default, so that its error does not disturb the search
_NUDGE = 1e-6


class Trials(Progress):
    """It shows how far each trial of a fit has come, since their number is not known beforehand."""

    def __init__(self, end: float, unit: str) -> None:
        super().__init__(end, None)
        self._labels = (f"{unit} in trial {number}" for number in count(1))

    def begin(self) -> None:
        self._unit = next(self._labels)


class SteadyPoints:
    """Each row of `conditions` is a steady state."""

    def __init__(self, study: Study, rows: Sequence[Any], conditions: Columns, measured: list[str]) -> None:
        self._study, self._rows, self._measured = study, rows, measured
        self._conditions = [{name: float(column[i]) for name, column in conditions.items()} for i in range(len(rows))]
        self._latest: list[Result | None] = [None] * len(rows)
        self.trials = Trials(len(rows), "rows")

    def predict(
        self, parameters: dict[str, float], faults: dict[int, str] | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The measured quantities by row, and their derivatives by the parameters.

        With `faults`, the rows in it are passed over, and one that fails is entered there and raises nothing.
        """
        study, latest, before = self._study, self._latest.copy(), self._latest[-1]
        values = np.full((len(self._rows), len(self._measured)), np.nan)
        derivatives = np.full((*values.shape, len(parameters)), np.nan)
        self.trials.begin()
        for index, conditions in enumerate(self._conditions):
            if faults and index in faults:
                continue
            self.trials.show(index)
            try:
                specification = study.specification.changed(conditions | parameters, None)
                latest[index] = before = result = study.solve(specification, latest[index] or before)
                derivatives[index] = study.jacobian(specification, result, self._measured, list(parameters))
            except HxnetError as error:
                is_common = "Too many" in str(error)
                if faults is None or is_common:
                    hint = "\n  Every column that is not in `measured` is given. Add it there, or drop it."
                    raise type(error)(f"In row {self._rows[index]}: {error}{hint * is_common}") from None
                faults[index] = str(error)
            else:
                values[index] = [result[name] for name in self._measured]
        self._latest = latest
        return values, derivatives


class Transient:
    """The rows are the times of one run, and `conditions` its measured inputs."""

    def __init__(
        self,
        study: Study,
        t: np.ndarray,
        conditions: Columns,
        measured: list[str],
        start: Start,
        inputs: Mapping[str, Any] | None,
    ) -> None:
        if t[0] < 0 or (np.diff(t) <= 0).any() or len(t) < 2:
            raise SpecificationError("The times in column t must rise from row to row, from 0 or later.")
        if not isinstance(inputs, Mapping | None):
            raise SpecificationError(f"inputs takes a dict of dotted names and signals, not {inputs!r}.")
        if both := [name for name in inputs or {} if name in conditions]:
            raise SpecificationError(f"{both[0]} is both in inputs and a column of the data. Remove one.")
        self._study, self._t, self._measured, self._start = study, t, measured, start
        self.trials = Trials(t[-1], "s")
        self._inputs = {
            name: Table(zip(t.tolist(), column.tolist(), strict=True)) for name, column in conditions.items()
        }
        self._inputs |= inputs or {}

    def predict(self, parameters: dict[str, float]) -> tuple[np.ndarray, np.ndarray]:
        built, times = self._study.built, self._t.tolist()
        with built.in_use():
            specification = self._study.specification.changed(parameters, None)
            run = Run(built, specification, self._start, self._inputs, fixed=parameters)
            solver, first = run.solver, run.first_point()
            refuse_delays(solver, "a calibration")
            directions = np.array([_start_direction(run, name, value) for name, value in parameters.items()])
            givens = range(solver.problem.size, len(first) - solver.dynamics.state_count)
            moving = tuple(position for position in givens if directions[:, position].any())
            steps: list[Step] = []
            integration = Integration(solver, first, run.courses, Settings(_TOLERANCE, log=steps), run.earlier)
            _refuse_switching_times(integration, moving)
            integration.pace.duration, points = times[-1], []
            self.trials.begin()
            for time in times:
                points.append(integration.advance(time, times[-1]))
                _refuse_events(integration, moving)
                self.trials.show(time)
            tangent = built.built((solver, "tangent", moving), lambda: TimeTangent(solver, moving))
            derivatives = tangent.along(
                steps, directions, [(t, each.z) for t, each in zip(self._t, points, strict=True)]
            )
            columns = [find_entry(solver.reporter.layout, name).start for name in self._measured]
            values = np.array([each.values[columns] for each in points])
        return values, derivatives[:, :, columns].transpose(0, 2, 1)


def experiment_for(
    study: Study,
    rows: Sequence[Any],
    given: Columns,
    measured: list[str],
    start: Start,
    inputs: Mapping[str, Any] | None,
) -> SteadyPoints | Transient:
    conditions = {name: column for name, column in given.items() if name != "t"}
    if "t" in given:
        return Transient(study, given["t"], conditions, measured, start, inputs)
    if start is not None or inputs is not None:
        raise SpecificationError("start and inputs are for a measured transient, but the data have no column 't'.")
    return SteadyPoints(study, rows, conditions, measured)


def _refuse_events(integration: Integration, moving: Sequence[int]) -> None:
    """The derivatives along the steps are right only if the parameters move no event, and no event's values."""
    switches, givens = integration.agenda.switches, {each - integration.solver.problem.size for each in moving}
    for index in sorted(integration.agenda.happened):
        if not switches.is_independent_of(index, givens):
            raise SpecificationError(
                f"The event {switches.events[index].name!r} happens in this run, and its time or its effect depends on "
                "what is calibrated. Derivatives cannot pass through it. Take that part out, and give the signal that "
                "it drives as a measured input; or calibrate on a stretch without the event."
            )


def _refuse_switching_times(integration: Integration, moving: Sequence[int]) -> None:
    problem = integration.solver.problem
    compared = {problem.size + each for each in integration.agenda.switches.compared_with_the_time()}
    if names := [problem.symbols[position].name for position in moving if position in compared]:
        raise SpecificationError(
            f"An equation compares {names[0]} with the time, and derivatives cannot pass through such a switch. Blend "
            "it smoothly, as with tanh."
        )


def _start_direction(run: Run, name: str, value: float) -> np.ndarray:
    """How the first point moves with a parameter.

    The steady state behind it moves along its exact derivative. Only the formulas that turn that state, or one of
    rest, into stored mass and energy are differenced.
    """
    if name in run.courses:
        raise SpecificationError(f"{name} follows an input, so it cannot be calibrated.")
    step = _NUDGE * (abs(value) or abs(run.specification.target(name)[1].nominal or 1.0))
    is_needed = "design" in vars(run)
    slope = steady_derivatives(run.built, run.designed, run.design, [name])[0]._values if is_needed else 0.0

    def first_point(by: float) -> np.ndarray:
        specification: Specification = run.specification.with_values({name: value + by}, [])
        return run.first_point(specification, lambda: Result(run.design._layout, run.design._values + by * slope, ()))

    return (first_point(step) - first_point(-step)) / (2 * step)
