"""Backward differentiation formulas of order 1 to 4 with variable steps, for semi-explicit equations of index 1.

Two things set it apart from a general integrator. Steps are sized by the states' errors alone, since flows and
pressures in liquid have kinks that no step resolves; where that would spoil an output, a step ends on it instead. And
when the plain Newton iteration fails at a phase boundary, a damped one with fresh Jacobians is tried before the step
is cut.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from hxnet.numerics.pace import Pace

_HIGHEST_ORDER = 4
_CONVERGED = 0.1  # of the error tolerance
_ROUGH = 3.0  # tolerances by which an algebraic unknown may stray between steps
_FIRST_STEP, _FIRST_MOTION = 1e-3, 30.0  # s; a longer first step moves no state by more than so many tolerances
_RELUCTANCE = 1.3  # to change the order
# Orders 3 and 4 amplify the waves that fine grids carry. That shows as differences which shrink by less than this.
_UNSTABLE = {3: 0.7, 4: 0.8}
FROZEN = 1e30  # the shift of a step so short that the states stay
_SHORTEST_STEP = 1e-12  # relative to the time reached, or to one second
_POLISHED = 1e-2  # tolerances; after a Newton step this small, nothing is left
_MISSED = 5.0  # tolerances by which the equations may disagree with a step, between its ends
# A state's error is measured against this many times the span of its values, but at least this share of its size.
_SPANS, _LEAST_SHARE = 10.0, 1e-2
_FADING = 4  # a motion at an earlier time counts by that time over the present, to this power
_TIGHTEST = 1e-10  # relative; round-off allows no more

Solve = Callable[[np.ndarray], np.ndarray]


class Equations(Protocol):
    state_count: int
    givens: Callable[[float], np.ndarray]

    def evaluate(self, t: float, y: np.ndarray) -> np.ndarray:
        """The states' rates, then the constraints' residuals."""

    def linearise(self, t: float, y: np.ndarray) -> None: ...

    def factorise(self, shift: float, scale: np.ndarray) -> Solve | None:
        """Solves with the last Jacobian, less `shift` on the states' diagonal."""

    def round_off(self, shift: float, y: np.ndarray) -> np.ndarray:
        """By how much the last digits of `y` can move each residual, with that same matrix."""

    def scale(self, y: np.ndarray) -> np.ndarray: ...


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
        self.log, self._pace = log, pace
        self.equations = equations
        self.tolerance = tolerance
        self.longest_step = longest_step
        self.steps = 0
        self._times: list[float] = []
        self._values: list[np.ndarray] = []
        self._order = self._last_order = 1
        self._step = _FIRST_STEP
        self._steps_at_order = 0
        self._is_rough = False
        self._solve: Solve | None = None
        self._shift = 0.0
        self._worst = 0
        self._is_polished = True
        self._weights, self._rates = np.zeros(0), np.zeros(0)
        self._least_share = max(_LEAST_SHARE, _TIGHTEST / tolerance)
        self._lowest, self._highest = np.full(equations.state_count, np.inf), np.full(equations.state_count, -np.inf)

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
        self._order = self._last_order = 1
        self._steps_at_order, self._is_polished = 0, True
        self._widen_span(y)
        states = self.equations.state_count

        def frozen(trial: np.ndarray) -> np.ndarray:
            values = self.equations.evaluate(t, trial)
            values[:states] = 0.0
            return values

        weights = self.weights(y)
        consistent = self._iterate_afresh(frozen, t, FROZEN, y, weights, iterations=100)
        if consistent is None:
            raise StepError(self._worst, y)
        self._values, self._solve = [np.concatenate([y[:states], consistent[states:]])], None
        self._rates = self.equations.evaluate(t, self.y)[:states]
        quickest = np.abs(self._rates / weights[:states]).max(initial=1e-300)
        self._step = min(self._step, max(_FIRST_STEP, _FIRST_MOTION / quickest))
        self._note(0)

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
            t, y, weights = self.t, self.y, self.weights(self.y)
            residual, shift = self._step_equations(t, slice(-self._last_order - 1, -1))
            for _ in range(3 if len(y) else 0):
                self.equations.linearise(t, y)
                self._solve, self._shift = self.equations.factorise(shift, weights), shift
                change = np.full(len(y), np.inf) if self._solve is None else self._solve(-residual(y))
                size = np.abs(change / weights).max()
                y = y + change if size < 10 else y
                if not _POLISHED < size < 10:
                    break
            self._values[-1], self._is_polished = y, True
        return self.y

    def shorten(self, step: float) -> None:
        """Let the next step be no longer than this."""
        self._step = min(self._step, step)

    def take_back(self) -> None:
        self._times.pop()
        self._values.pop()
        if self.log:
            self.log.pop()
        self._order = self._last_order = min(self._order, max(len(self._times) - 1, 1))
        self._is_polished = True  # its own step's formula is no longer known

    def weights(self, y: np.ndarray) -> np.ndarray:
        """The error allowed in each variable. A state that has hardly moved so far is held to a share of its motion."""
        sizes, states = self.equations.scale(y), self.equations.state_count
        whole = sizes[:states]
        near_zero = (whole - np.abs(y[:states])) ** 2 / whole  # the scale's floor, where that matters
        sizes[:states] = np.minimum(whole, _SPANS * (self._highest - self._lowest) + self._least_share * whole + near_zero)
        return self.tolerance * sizes

    def _misses_something(self, t: float) -> bool:
        """Whether the equations at `t` disagree with the last step, as they do if it passed over a pulse."""
        if self._solve is None or not (states := self.equations.state_count):
            return False
        points = self._last_order + 1
        y = polynomial(self._times, self._values, points, t)
        nearby = t + 1e-4 * (self.t - self._times[-2])
        slope = (polynomial(self._times, self._values, points, nearby) - y)[:states] / (nearby - t)
        misfit = self.equations.evaluate(t, y)
        misfit[:states] -= slope
        return bool((np.abs(self._solve(misfit)[:states]) > _MISSED * self._weights[:states]).any())

    def _take_step(self, stop: float) -> None:
        states, failures = self.equations.state_count, 0
        while self._step > resolution(self.t):
            room, planned = stop - self.t, min(self._step, self.longest_step)
            t = stop if room <= min(1.05 * planned, self.longest_step) else self.t + min(planned, room / 2)
            step, order = t - self.t, self._order
            predicted = polynomial(self._times, self._values, order + 1, t)
            self._weights = weights = self.weights(self.y)
            y = self._correct(t, predicted, weights)
            errors = None if y is None else self._errors(t, y, order) / weights
            error = np.inf if errors is None else errors[:states].max(initial=0.0)
            if errors is not None and states:
                self._worst = int(errors[:states].argmax())
            if y is not None and errors is not None and error <= 1:
                self._is_rough = errors.max(initial=0.0) > _ROUGH
                self._accept(t, y, weights, error, grow=not failures)
                self._pace.took_step(t, failures, self._worst)
                return
            failures += 1
            self._step = step * (0.25 if errors is None else max(0.15, 0.8 * error ** (-1 / (order + 1))))
            if failures > 1 or errors is None:
                self._order, self._steps_at_order = max(1, order - 1), 0
        raise StepError(self._worst, self.y)

    def _errors(self, t: float, y: np.ndarray, order: int) -> np.ndarray:
        """The local errors that a formula of this order makes, from how far the step strays from its prediction."""
        points = min(order + 1, len(self._times))
        stray = np.abs(y - polynomial(self._times, self._values, points, t))
        if points == 1 and self._solve is not None:
            # With no step to predict from, the rates serve. The solve damps what they overstate in stiff states.
            states, misfit = self.equations.state_count, np.zeros(len(y))
            misfit[:states] = (y - self.y)[:states] - (t - self.t) * self._rates
            stray[:states] = np.minimum(stray, np.abs(self._shift * self._solve(misfit)) / 2)[:states]
        return stray * (t - self.t) / (t - self._times[-points])

    def _accept(self, t: float, y: np.ndarray, weights: np.ndarray, error: float, grow: bool) -> None:
        states, order, step = self.equations.state_count, self._order, t - self.t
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
        self.steps += 1
        self._is_polished = False
        self._widen_span(y)
        self._note(order)

    def _widen_span(self, y: np.ndarray) -> None:
        states = y[: self.equations.state_count]
        if self.last_step:  # so that a small signal is still followed long after a start-up
            fading = 1 - (1 - self.last_step / self.t) ** _FADING
            self._lowest += fading * (states - self._lowest)
            self._highest += fading * (states - self._highest)
        self._lowest, self._highest = np.minimum(self._lowest, states), np.maximum(self._highest, states)

    def _note(self, order: int) -> None:
        if self.log is not None:
            self.log.append(Step(self.t, order, self.y, self.equations.givens(self.t).copy()))

    def _step_equations(self, t: float, earlier: slice) -> tuple[Solve, float]:
        """The residual of a step to `t` from these earlier points, and the weight of the new states in it."""
        equations, states, values = self.equations, self.equations.state_count, self._values[earlier]
        shift, *past = slope_weights(t, self._times[earlier])
        # Taken as differences, so that conserved sums gather no round-off from the large weights of short steps.
        last = values[-1][:states]
        history = sum(weight * (y[:states] - last) for weight, y in zip(past, values, strict=True))

        def residual(y: np.ndarray) -> np.ndarray:
            result = equations.evaluate(t, y)
            result[:states] -= shift * (y[:states] - last) + history
            return result

        return residual, shift

    def _correct(self, t: float, predicted: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        residual, shift = self._step_equations(t, slice(-self._order, None))
        if self._solve is not None:
            if not 0.75 < shift / self._shift < 1.33:
                self._solve, self._shift = self.equations.factorise(shift, weights), shift
            if (y := self._iterate(residual, predicted, weights)) is not None:
                return y
        return self._iterate_afresh(residual, t, shift, predicted, weights)

    def _iterate(self, residual: Solve, y: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """Newton's iteration with the Jacobian of an earlier step."""
        before = np.inf
        for iteration in range(5 if self._solve else 0):
            assert self._solve is not None
            change = self._solve(-residual(y))
            size, y = np.abs(change / weights).max(initial=0.0), y + change
            if not size < 0.7 * before:
                return None
            rate = size / before if iteration else 0.7
            if size * rate / (1 - rate) < _CONVERGED:
                return y
            before = size
        return None

    def _iterate_afresh(
        self, residual: Solve, t: float, shift: float, y: np.ndarray, weights: np.ndarray, iterations: int = 8
    ) -> np.ndarray | None:
        values = residual(y)
        for _ in range(iterations if len(y) else 0):
            self.equations.linearise(t, y)
            self._solve, self._shift = self.equations.factorise(shift, weights), shift
            if self._solve is None:
                return None
            change = self._solve(-values)
            size, self._worst = np.linalg.norm(change / weights), int(np.abs(change / weights).argmax())
            if (np.abs(change) < _CONVERGED * weights + self._noise(self._solve, shift, y)).all():
                return y + change
            for fraction in (1.0, 0.4, 0.1, 0.02):
                trial = y + fraction * change
                values = residual(trial)
                correction = self._solve(-values)
                remaining = np.linalg.norm(correction / weights)
                if remaining < (1 - fraction / 4) * size:  # a full step over a square root lands as far off as it began
                    break
            if not np.isfinite(remaining):
                break
            y = trial
            if fraction == 1 and remaining < 0.3 * size:
                if np.abs(correction / weights).max() < _CONVERGED:
                    return y + correction
                if (converged := self._iterate(residual, y + correction, weights)) is not None:
                    return converged
        self._solve = None
        return None if len(y) else y

    def _noise(self, solve: Solve, shift: float, y: np.ndarray) -> np.ndarray:
        """What round-off leaves open. For a still flow in a wide channel, that can exceed a tight tolerance."""
        misfit = self.equations.round_off(shift, y)
        misfit[: self.equations.state_count] *= shift != FROZEN
        return np.abs([solve(misfit * np.sin(frequency * np.arange(len(y)))) for frequency in (1.0, 2.7)]).sum(axis=0)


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
