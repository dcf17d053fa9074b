"""A run that its caller advances step by step."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np

from hxnet.assembly.assembled import assembled
from hxnet.dynamics.inputs import Signal, course_of
from hxnet.dynamics.integration import Integration, Settings
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.model.declarations import Quantity
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.transient.recording import Recorder, first_warnings
from hxnet.transient.run import Run, Start

DURATION = Quantity(unit="s", above=0)
_STEPS_AHEAD = 100  # that a caller is taken to intend


class Simulation:
    """A plant in time, for a controller in Python or a co-simulation. The arguments are those of `simulate`."""

    def __init__(
        self,
        system: Model,
        start: Start = None,
        fix: Mapping[str, Any] | None = None,
        inputs: Mapping[str, Any] | None = None,
        *,
        free: Iterable[str] | str | None = None,
        tolerance: float = 1e-4,
        max_step: Any = None,
    ) -> None:
        tolerance = Quantity(lower=1e-10, upper=1e-2).read(tolerance, "tolerance")
        max_step = math.inf if max_step is None else DURATION.read(max_step, "max_step")
        self._built = built = assembled(system)
        self._failure: str | None = None
        with built.in_use():
            self._run = run = Run(built, built.specification.changed(fix, free), start, inputs, fixed=fix or ())
            self._check_size()
            z = run.first_point()
            self._recorder = Recorder(run.solver, first_warnings(run, z))
            self._integration = Integration(run.solver, z, run.courses, Settings(tolerance, max_step), run.earlier)
            self._recorder.warnings += self._integration.warnings
            self._recorder.add(0.0, self._integration.advance(0.0))

    @property
    def t(self) -> float:
        """The time reached, in s."""
        return self._recorder.t

    @property
    def result(self) -> Result:
        """The state at the time reached."""
        return self._recorder.latest()

    def step(self, dt: Any, inputs: Mapping[str, Any] | None = None) -> Result:
        """Advance by `dt`, and return the state then. The `inputs` hold from the start of this step on."""
        dt = DURATION.read(dt, "dt")
        if self._failure is not None:
            raise HxnetError(
                f"This simulation cannot go on, because a step failed: {self._failure}\n"
                "  To go on from its last state, make a new one with start=simulation.trajectory()."
            )
        integration, t = self._integration, self.t + dt
        with self._built.in_use():
            changes = integration.checked_changes(self._read(inputs))
        self._recorder.reserve(1)
        with self._working():
            integration.pace.duration = t + _STEPS_AHEAD * dt
            integration.change(changes)
            # Who changes a value in one step will do so in the next, and the integrator need not look beyond.
            self._recorder.add(t, integration.advance(t, t if changes else math.inf))
        return self.result

    def trajectory(self) -> Trajectory:
        """The start, and the end of each step so far."""
        return self._recorder.trajectory(self._integration.agenda.events)

    def __repr__(self) -> str:
        return f"Simulation({self._run.solver.reporter.layout.title!r}, t={self.t:g})"

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Simulation cannot be copied. Make another with start=simulation.trajectory().")

    def _check_size(self) -> None:
        """Called before the costly search for the first state."""

    def _read(self, inputs: Mapping[str, Any] | None) -> dict[str, Any]:
        """Numbers in SI, and courses, by their names in standard spelling."""
        if not isinstance(inputs, Mapping | None):
            raise SpecificationError(f"step takes a dict of dotted names and values, not {inputs!r}.")
        specification, read = self._run.specification, {}
        for given, value in (inputs or {}).items():
            name, quantity, length = specification.target(given)
            is_placeholder = name in specification.values and not specification.is_given(name)
            if is_placeholder or not self._integration.givens.positions(name):
                raise SpecificationError(
                    f"{name} is not a given value of this simulation, so a step cannot set it. To make it one, name "
                    f"it at the beginning: hx.Simulation(..., inputs={{{name!r}: its first value}})."
                )
            if isinstance(value, Signal) or callable(value):
                read[name] = course_of(value, quantity, name)
            elif np.size(number := quantity.read(value, name)) in (1, length):
                read[name] = number
            else:
                raise SpecificationError(f"{name} takes {f'one number or {length}' if length else 'a single number'}.")
        return read

    @contextmanager
    def _working(self) -> Iterator[None]:
        """Whatever stops the work carries the trajectory so far."""
        try:
            with self._built.in_use():
                yield
        except (HxnetError, KeyboardInterrupt) as error:
            self._failure = str(error) or "it was interrupted."
            error.result = self.trajectory()  # type: ignore[union-attr]
            raise
