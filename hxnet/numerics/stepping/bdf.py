"""Backward differentiation formulas of order 1 to 4 with variable steps, for semi-explicit equations of index 1.

Steps are sized by the states' errors alone, since flows and pressures in liquid have kinks that no step resolves. Where
that would spoil an output, a step ends on it instead. The formulas are those of Brenan, Campbell and Petzold (1996).
"""

from typing import NamedTuple

import numpy as np

from hxnet.numerics.stepping.allowance import Allowance
from hxnet.numerics.stepping.corrector import FROZEN, Corrector, Equations, Solve
from hxnet.numerics.stepping.pace import Pace

_HIGHEST_ORDER = 4
_ROUGH = 3.0  # tolerances by which an algebraic unknown may stray between steps
_MISSED = 5.0  # tolerances by which the equations may disagree with a step, between its ends
_FIRST_STEP, _FIRST_MOTION = 1e-3, 30.0  # s; a longer first step moves no state by more than so many tolerances
_RELUCTANCE = 1.3  # to change the order
# Orders 3 and 4 amplify the waves that fine grids carry. That shows as differences which shrink by less than this.
_UNSTABLE = {3: 0.7, 4: 0.8}
_SHORTEST_STEP = 1e-12  # relative to the time reached, or to one second
_LEAPS, _FURTHEST_LEAP = (1e-5, 1e-4, 1e-3, 1e-2, 0.1), 30.0  # s; and tolerances by which one may move a state


class Step(NamedTuple):
    """A step that was kept, with the given values at its end. Order 0 marks a restart."""

    t: float
    order: int
    y: np.ndarray
    givens: np.ndarray


class StepError(Exception):
    """No step could be taken. `position` is the variable that was furthest from converging."""

    def __init__(self, position: int, y: np.ndarray) -> None:
        self.position, self.y = position, y


class Bdf:
    def __init__(
        self, equations: Equations, tolerance: float, longest_step: float, pace: Pace, log: list[Step] | None = None
    ) -> None:
        self.longest_step = longest_step
        self._equations, self._pace, self._log = equations, pace, log
        self._states = equations.state_count
        self._corrector, self._allowance = Corrector(equations), Allowance(tolerance, self._states)
        self._times: list[float] = []
        self._values: list[np.ndarray] = []
        self._order = self._last_order = 1
        self._step, self._steps_at_order = _FIRST_STEP, 0
        self._is_rough, self._is_polished = False, True
        self._weights, self._first_rates = np.zeros(0), np.zeros(0)

    @property
    def has_begun(self) -> bool:
        return bool(self._times)

    @property
    def last_step(self) -> float:
        return self._times[-1] - self._times[-2] if len(self._times) > 1 else 0.0

    @property
    def t(self) -> float:
        return self._times[-1]

    @property
    def y(self) -> np.ndarray:
        return self._values[-1]

    def restart(self, t: float, y: np.ndarray) -> None:
        """Begin at these states, as after a jump in an input. The algebraic unknowns need only be guesses."""
        self._times, self._values = [t], [y]
        states, weights = self._states, self.plain_weights(y)

        def frozen(trial: np.ndarray) -> np.ndarray:
            values = self._equations.evaluate(t, trial)
            values[:states] = 0.0
            return values

        consistent = self._corrector.afresh(frozen, t, FROZEN, y, weights, iterations=100)
        if consistent is None:
            raise StepError(self._corrector.worst, y)
        self._begin_at(t, np.concatenate([y[:states], consistent[states:]]))
        quickest = np.abs(self._first_rates / weights[:states]).max(initial=1e-300)
        self._step = min(self._step, max(_FIRST_STEP, _FIRST_MOTION / quickest))

    def towards(self, t: float, stop: float) -> float:
        """Take at most one step, not past `stop`. Returns the time, up to `t`, until which `value_at` can be asked."""
        if self.t < t - resolution(t):
            self._take_step(t if self._is_rough else stop)
        if self.t > t + resolution(t) and (self._is_rough or self._misses_something(t)):
            self.take_back()
            self._is_rough = True
        return t if self.t >= t - resolution(t) else self.t

    def value_at(self, t: float) -> np.ndarray:
        """The solution at a time within the last step."""
        if abs(self.t - t) <= resolution(t):
            return self.y
        return polynomial(self._times, self._values, self._last_order + 1, t)

    def solved_at(self, t: float) -> np.ndarray:
        """The solution from a step that ends at `t`, with its equations solved far within the tolerance."""
        if self.t > t + resolution(t):
            self.take_back()
        while self.t < t - resolution(t):
            self._take_step(t)
        if not self._is_polished:
            residual, shift = self._step_equations(self.t, slice(-self._last_order - 1, -1))
            self._values[-1] = self._corrector.polish(residual, self.t, shift, self.y, self._weights)
            self._is_polished = True
        return self.y

    def shorten(self, step: float) -> None:
        """Let the next step be no longer than this."""
        self._step = min(self._step, step)

    def take_back(self) -> None:
        self._times.pop()
        self._values.pop()
        if self._log:
            self._log.pop()
        self._order = self._last_order = min(self._order, max(len(self._times) - 1, 1))
        if len(self._times) == 1:
            self._first_rates = self._equations.evaluate(self.t, self.y)[: self._states]
        self._is_polished = True  # its own step's formula is no longer known

    def plain_weights(self, y: np.ndarray) -> np.ndarray:
        """The most error that any step may make in each variable."""
        return self._allowance.tolerance * self._equations.scale(y)

    def _begin_at(self, t: float, y: np.ndarray) -> None:
        self._times, self._values, self._corrector.solve = [t], [y], None
        self._order = self._last_order = 1
        self._steps_at_order, self._is_polished = 0, True
        self._first_rates = self._equations.evaluate(t, y)[: self._states]
        self._pace.restarted()
        self._note(0)

    def _misses_something(self, t: float) -> bool:
        """Whether the equations at `t` disagree with the last step, as they do if it passed over a pulse."""
        if (solve := self._corrector.solve) is None or not (states := self._states):
            return False
        y, nearby = self.value_at(t), t - 1e-4 * self.last_step
        slope = (polynomial(self._times, self._values, self._last_order + 1, nearby) - y)[:states] / (nearby - t)
        misfit = self._equations.evaluate(t, y)
        misfit[:states] -= slope
        return bool((np.abs(solve(misfit)[:states]) > _MISSED * self._weights[:states]).any())

    def _take_step(self, stop: float) -> None:
        states, failures, sizes = self._states, 0, self._equations.scale(self.y)
        while self._step > resolution(self.t):
            room, planned = stop - self.t, min(self._step, self.longest_step)
            t = stop if room <= min(1.05 * planned, self.longest_step) else self.t + min(planned, room / 2)
            step, order = t - self.t, self._order
            self._weights = weights = self._allowance.weights(self.y, sizes, step, self._pace.duration)
            residual, shift = self._step_equations(t, slice(-order, None))
            y = self._corrector.correct(
                residual, t, shift, polynomial(self._times, self._values, order + 1, t), weights
            )
            errors = None if y is None else self._errors(t, y, order) / weights
            error = np.inf if errors is None else errors[:states].max(initial=0.0)
            if errors is not None and states:
                self._corrector.worst = int(errors[:states].argmax())
            if y is not None and errors is not None and error <= 1:
                self._is_rough = errors.max(initial=0.0) > _ROUGH
                self._accept(t, y, weights, error, grow=not failures)
                break
            failures += 1
            self._step = step * (0.25 if errors is None else max(0.15, 0.8 * error ** (-1 / (order + 1))))
            if failures > 1 or errors is None:
                self._order, self._steps_at_order = max(1, order - 1), 0
        else:
            self._leap(stop)
        self._pace.took_step(self.t, failures, self._corrector.worst, self.y[:states], self._weights)

    def _leap(self, stop: float) -> None:
        """Get past a fold, where a flow has to jump. No short step has a solution there, but a longer one may."""
        states, weights, stuck = self._states, self.plain_weights(self.y), StepError(self._corrector.worst, self.y)
        for t in dict.fromkeys(min(self.t + min(step, self.longest_step), stop) for step in _LEAPS):
            residual, shift = self._step_equations(t, slice(-1, None))
            y = self._corrector.afresh(residual, t, shift, self.y, weights, iterations=30) if states else None
            if y is not None and (np.abs(y - self.y) <= _FURTHEST_LEAP * weights)[:states].all():
                self._step, self._is_rough, self._weights = t - self.t, True, weights
                self._times, self._values = [self.t, t], [self.y, y]
                self._order = self._last_order = 1
                self._steps_at_order, self._is_polished = 0, False
                self._note(1)
                return
        raise stuck

    def _errors(self, t: float, y: np.ndarray, order: int) -> np.ndarray:
        """The local errors that a formula of this order makes, from how far the step strays from its prediction."""
        points, states, corrector = min(order + 1, len(self._times)), self._states, self._corrector
        stray = np.abs(y - polynomial(self._times, self._values, points, t))
        if points == 1 and corrector.solve is not None:
            # With no step to predict from, the rates serve. The solve damps what they overstate in stiff states.
            misfit = np.zeros(len(y))
            misfit[:states] = (y - self.y)[:states] - (t - self.t) * self._first_rates
            stray[:states] = np.minimum(stray, np.abs(corrector.shift * corrector.solve(misfit)) / 2)[:states]
        return stray * (t - self.t) / (t - self._times[-points])

    def _accept(self, t: float, y: np.ndarray, weights: np.ndarray, error: float, grow: bool) -> None:
        states, order, step = self._states, self._order, t - self.t
        errors = {order: error}
        self._steps_at_order += 1
        if self._steps_at_order > order:
            for other in (order - 1, order + 1):
                if 1 <= other <= min(_HIGHEST_ORDER, len(self._times) - 1):
                    errors[other] = (self._errors(t, y, other) / weights)[:states].max(initial=0.0)
        growth = _growth_by_order(errors, order)
        self._last_order, self._order = order, max(growth, key=growth.__getitem__)
        if self._order != order:
            self._steps_at_order = 0
        factor = min(growth[self._order], (4.0 if self._order == 1 else 2.0) if grow else 1.0)
        self._step = step * (1.0 if 1 <= factor < 1.2 else factor)
        self._times = [*self._times[-_HIGHEST_ORDER - 1 :], t]
        self._values = [*self._values[-_HIGHEST_ORDER - 1 :], y]
        self._is_polished = False
        self._note(order)

    def _note(self, order: int) -> None:
        self._allowance.note(self.t, self.last_step, self.y)
        if self._log is not None:
            self._log.append(Step(self.t, order, self.y, self._equations.givens(self.t).copy()))

    def _step_equations(self, t: float, earlier: slice) -> tuple[Solve, float]:
        """The residual of a step to `t` from these earlier points, and the weight of the new states in it."""
        equations, states, values = self._equations, self._states, self._values[earlier]
        shift, *past = slope_weights(t, self._times[earlier])
        # Taken as differences, so that conserved sums gather no round-off from the large weights of short steps.
        last = values[-1][:states]
        history = sum(weight * (y[:states] - last) for weight, y in zip(past, values, strict=True))

        def residual(y: np.ndarray) -> np.ndarray:
            result = equations.evaluate(t, y)
            result[:states] -= shift * (y[:states] - last) + history
            return result

        return residual, shift


def _growth_by_order(errors: dict[int, float], present: int) -> dict[int, float]:
    """By how much each order that is stable would let the step grow."""
    growth = {}
    for order, error in sorted(errors.items()):
        if (order + 1) * error > _UNSTABLE.get(order, np.inf) * order * errors.get(order - 1, np.inf):
            break
        growth[order] = 0.8 * max(error * (1.0 if order == present else _RELUCTANCE), 1e-10) ** (-1 / (order + 1))
    return growth


def resolution(t: float) -> float:
    return _SHORTEST_STEP * max(1.0, abs(t))


def polynomial(times: list[float], values: list[np.ndarray], points: int, t: float) -> np.ndarray:
    """The value at `t` of the polynomial through the last points."""
    times, values = times[-points:], values[-points:]
    result = values[-1].copy()
    for time, value in zip(times[:-1], values[:-1], strict=True):
        weight = 1.0
        for other in times:
            weight *= 1.0 if other == time else (t - other) / (time - other)
        result += weight * (value - values[-1])
    return result


def slope_weights(t: float, times: list[float]) -> list[float]:
    """The weights of the value at `t` and of the earlier ones in the slope, at `t`, of the polynomial through all."""
    weights = [sum(1 / (t - time) for time in times)]
    for time in times:
        weight = 1 / (time - t)
        for other in times:
            weight *= 1.0 if other == time else (t - other) / (time - other)
        weights.append(weight)
    return weights
