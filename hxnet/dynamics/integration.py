"""One run of a system through time: its steps, the jumps of its inputs, and its events."""

import math
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from hxnet.assembly.flat import FlatEvent
from hxnet.assembly.numeric import Failure
from hxnet.dynamics.events.agenda import Agenda
from hxnet.dynamics.events.delays import Past
from hxnet.dynamics.events.switches import Switches
from hxnet.dynamics.givens import Givens
from hxnet.dynamics.inputs import Course
from hxnet.dynamics.jumps import Jumps
from hxnet.dynamics.solver import TimeSolver
from hxnet.dynamics.stops import at_time, stopped, too_slow, warn_of_slowness
from hxnet.errors import HxnetError, SpecificationError
from hxnet.numerics.stepping.bdf import Bdf, Step, StepError, resolution
from hxnet.numerics.stepping.pace import Pace, TooManySteps
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory

UNTIL = "until"  # the name of the event that ends a run
_MOST_ROUNDS = 100  # of events that cause events, at one instant
_SLACK = 1e-3  # a step ends this near behind a crossing, in tolerances times its length
_WIDENING = 1.5  # of the slack with each attempt, so that noise cannot keep a step from ending there


class Output(NamedTuple):
    """The problem's `z` at one time, its reported values, and the warnings' conditions that it breaks."""

    z: np.ndarray
    values: np.ndarray
    warnings: list[int]


@dataclass(frozen=True)
class Settings:
    """In a `frozen` run the clock stands and no event happens. `log` collects the steps."""

    tolerance: float
    max_step: float = math.inf
    frozen: bool = False
    checked: bool = True
    most_steps: int | None = None
    log: list[Step] | None = None


class Integration:
    """It has reached the time `t`, with all that happens then. The integrator's last step may end later."""

    def __init__(
        self,
        solver: TimeSolver,
        z: np.ndarray,
        courses: Mapping[str, Course],
        settings: Settings,
        earlier: Result | Trajectory | None = None,
    ) -> None:
        self.solver, self._settings = solver, settings
        self.t, self.has_ended = 0.0, False
        switches = solver.no_switches if settings.frozen else solver.switches
        self.agenda = Agenda(switches, earlier.at() if isinstance(earlier, Trajectory) else earlier)
        self.givens = Givens(solver.problem, z, self.agenda.clock, not settings.frozen)
        self.dynamics = solver.dynamics.begun(z, settings.tolerance, self.givens)
        self.pace = Pace(settings.most_steps)
        self.stepper = Bdf(self.dynamics, settings.tolerance, settings.max_step, self.pace, settings.log)
        self._jumps = Jumps(solver, self.dynamics, self.givens, self.stepper)
        self._pasts: list[Past] = []
        self.warnings: list[str] = []  # about the start
        self._aim, self._slack = math.inf, 0.0  # where a step is to end, for a crossing just before it
        self._until: int | None = None
        self._has_warned = not settings.checked
        for name, course in courses.items():
            self._check_signal(name)
            self.givens.follow(name, course)
        self.stepper.longest_step = min(settings.max_step, self.givens.longest_step)
        self._check_givens(z)
        with _Explaining(self):
            self._begin(z[self.dynamics.dae.columns], earlier if isinstance(earlier, Trajectory) else None)

    def advance(self, t: float, end: float = math.inf) -> Output:
        """The state at `t`, or where the run has ended. No step goes beyond `end`."""
        with _Explaining(self):
            while not self.has_ended:
                stop = min(self.givens.next_corner(), self.agenda.next_time)
                if stop <= self.t + resolution(self.t):
                    self._pass(stop)
                elif t > self.t + resolution(self.t):
                    self._step(t, min(stop, end, self._aim))
                else:
                    self.t = max(t, self.t)
                    break
            self.pace.reached_output(self.t)
            return self._output(is_exact=t == end)

    def checked_changes(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """Of these numbers and courses for given values, those that are new. Raises if the run cannot take them."""
        givens = self.givens
        new = {name: each for name, each in inputs.items() if isinstance(each, Course) or not givens.holds(name, each)}
        for name in (name for name, each in new.items() if isinstance(each, Course)):
            self._check_signal(name)
        if new and self.solver.first_conditions:
            z = self.dynamics.expand(self.t, self.stepper.value_at(self.t))[0]
            for name, each in new.items():
                positions = self.solver.problem.size + np.array(givens.positions(name))
                z[positions] = each.value(self.t, True) if isinstance(each, Course) else each
            self._check_givens(z)
        return new

    def change(self, inputs: Mapping[str, Any]) -> None:
        """From now on, these given values are these numbers or courses."""
        if not inputs:
            return
        givens, t = self.givens, max(self.t, self.givens.passed)
        with _Explaining(self):
            y, before = self.stepper.solved_at(self.t), givens(t).copy()
            for name, each in inputs.items():
                (givens.follow if isinstance(each, Course) else givens.hold)(name, each)
            self.stepper.longest_step = min(self._settings.max_step, givens.longest_step)
            self._jump(t, y, before)
            self._settle()

    def end_when(self, condition: ca.SX) -> None:
        """End the run once this holds. It is written in the flat system's symbols."""
        events = self.agenda.switches.events
        self._until = len(events)
        self.agenda.watch_also(Switches(self.dynamics.dae, [*events, FlatEvent("", UNTIL, [], condition)]))
        with _Explaining(self):
            self._settle()

    def _begin(self, y: np.ndarray, earlier: Trajectory | None) -> None:
        if delays := self.solver.delays:
            # A delayed value may have a say in its own source, so their first values are found by iteration.
            for _ in range(_MOST_ROUNDS):
                before = self.givens(0.0).copy()
                self._pasts = delays.begin(self.dynamics.point(0.0, y), earlier)
                for name, past in zip(delays.names, self._pasts, strict=True):
                    self.givens.follow(name, past.course)
                if self.stepper.has_begun and np.allclose(self.givens(0.0), before, rtol=1e-12, atol=0):
                    break
                self._jumps.restart(0.0, y)
                y = self.stepper.y
            self.warnings = delays.forgotten(self._pasts, self.agenda.clock, earlier)
        self._jump(0.0, y, self.givens(0.0).copy())
        self._settle()

    def _step(self, t: float, stop: float) -> None:
        stepper = self.stepper
        stop = min(stop, self.t + min((past.duration for past in self._pasts), default=math.inf))
        is_ahead = stepper.t > self.t + resolution(self.t)
        reached = stepper.towards(min(t, stop, stepper.t if is_ahead else math.inf), stop)
        if self.pace.slow and not self._has_warned:
            self._has_warned = warn_of_slowness(self.solver, self.agenda, self.pace.slow, self._pasts)
            self.pace.slow = None
        if reached <= self.t:
            return
        if reached == self._aim:  # Newton's usual error would be more than the slack
            stepper.solved_at(reached)
        while self.agenda.switches.is_watching and self.agenda.has_changed(self._point(reached)):
            crossing = self._first_change(reached)
            if not self.agenda.passes_over(self._point(crossing)):
                self._close_in(crossing, reached)
                return
            self._move_to(crossing)
        self._move_to(reached)

    def _first_change(self, reached: float) -> float:
        """By bisection on the last step's polynomial."""
        low, high, slack = self.t, reached, self._slack_now()
        while high - low > slack / 4:
            middle = (low + high) / 2
            low, high = (low, middle) if self.agenda.has_changed(self._point(middle)) else (middle, high)
        return high

    def _close_in(self, crossing: float, reached: float) -> None:
        """The polynomial only estimates the crossing. So the step is taken again, until it ends just behind it."""
        self._slack = self._slack_now()
        if self.stepper.t > min(crossing + 2 * self._slack, reached + resolution(reached)):
            self._aim = min(crossing + self._slack, reached)
            self._slack *= _WIDENING
            self.stepper.take_back()
        else:
            self._move_to(reached)
            self.stepper.solved_at(reached)
            self._settle()

    def _slack_now(self) -> float:
        return max(self._slack, _SLACK * self._settings.tolerance * self.stepper.last_step, 10 * resolution(self.t))

    def _move_to(self, t: float) -> None:
        if self.solver.delays and t > self.t:
            self.solver.delays.record(self._pasts, self.t, t, self._point)
        self.t = t
        if t >= self._aim - resolution(t):
            self._aim = math.inf

    def _pass(self, stop: float) -> None:
        """A corner of an input, or the time of an event."""
        self.pace.reached_output(stop)
        if stop == self.givens.next_corner() and self.givens.jump_at(stop):
            self._jump(stop, self.stepper.solved_at(self.t), self.givens(stop).copy())
        elif stop == self.givens.next_corner():
            self.givens.go_past(stop)
            return
        else:
            self.stepper.solved_at(self.t)
        self._settle()

    def _settle(self) -> None:
        """Let the events happen that are due, and then those that they cause."""
        agenda, count, t = self.agenda, self.dynamics.count, self.stepper.t
        for _ in range(_MOST_ROUNDS):
            before = self.dynamics.point(t, self.stepper.y).copy()
            if not (due := agenda.due(t, before)):
                return
            after = before.copy()
            for index in due:
                try:
                    has_changed = agenda.switches.apply(index, before, after)
                except HxnetError as error:
                    raise at_time(t, error) from error.__cause__
                if has_changed:
                    agenda.record(t, index, self.pace.duration)
            self.has_ended |= self._until in due
            if (after != before).any():
                self.givens.put(slice(None), after[count:])
                self._jump(max(t, self.givens.passed), before[:count], before[count:], after[:count])
                if any(map(agenda.switches.moves_states, due)):
                    # A state that bounces is on its condition's boundary, and must be seen to leave it.
                    self.stepper.shorten(10 * self._slack_now())
            self._slack = 0.0
        raise agenda.chatter(t, t)

    def _jump(self, t: float, y: np.ndarray, before: np.ndarray, moved: np.ndarray | None = None) -> None:
        self._jumps.make(t, y, before, y if moved is None else moved)
        self._aim = math.inf
        if self.solver.delays:
            for past, value in zip(self._pasts, self.solver.delays.sources(self._point(t)), strict=True):
                past.note_jump(t, value)

    def _point(self, t: float) -> np.ndarray:
        return self.dynamics.point(t, self.stepper.value_at(t))

    def _output(self, is_exact: bool) -> Output:
        t, solver = max(self.t, self.givens.passed), self.solver
        y = self.stepper.solved_at(self.t) if is_exact else self.stepper.value_at(self.t)
        z, values, holds = self.dynamics.expand(t, y)
        errors, warnings = solver.reporter.faults(holds)
        weights = self.stepper.plain_weights
        if self._settings.checked and (errors := self.dynamics.clearly_broken(errors, t, y, weights)):
            if not is_exact:  # perhaps only by the error of interpolation or iteration
                return self._output(is_exact=True)
            raise at_time(t, solver.diagnosis.error(Failure(None, z, errors)))
        return Output(z, values, warnings)

    def _check_signal(self, name: str) -> None:
        positions = {self.dynamics.count + each for each in self.givens.positions(name)}
        if positions & self.agenda.switches.assigned:
            raise SpecificationError(f"{name} is changed by events, so it cannot also follow an input.")

    def _check_givens(self, z: np.ndarray) -> None:
        if broken := self.solver.numeric.broken(self.solver.first_conditions, z):
            raise self.solver.diagnosis.error(Failure(None, z, broken))


class _Explaining(AbstractContextManager[None]):
    """Puts the integrator's failures into words."""

    def __init__(self, run: Integration) -> None:
        self._run = run

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        run = self._run
        if isinstance(error, StepError):
            raise stopped(run.solver, run.stepper.t, run.dynamics.expand(run.stepper.t, error.y)[0], error) from None
        if isinstance(error, TooManySteps):
            raise too_slow(run.solver, run.agenda, error) from None
