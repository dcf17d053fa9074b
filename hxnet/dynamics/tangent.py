"""Exact derivatives of the equations in time: along the steps of a run, and at one instant."""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from hxnet.dynamics.solver import TimeSolver
from hxnet.errors import ConvergenceError, SpecificationError
from hxnet.numerics.evaluation.rows import Directional
from hxnet.numerics.stepping.bdf import Step, polynomial, slope_weights
from hxnet.numerics.stepping.corrector import FROZEN, Solve

_TOLERANCE = 1e-6  # it only sets the size below which a flow counts as zero


class TimeTangent:
    """Directions are those of the problem's `z`. Of its given values, only the columns `moving` may move."""

    def __init__(self, solver: TimeSolver, moving: Sequence[int]) -> None:
        self._dynamics, problem = solver.dynamics, solver.problem
        dae = self._dynamics.dae
        self._count, self._states = self._dynamics.count, dae.state_count
        self._givens = slice(problem.size, problem.size + dae.p.numel())
        symbols = dae.point
        columns = [*range(self._count), *(self._count + position - problem.size for position in moving)]
        self._equations = Directional(symbols, columns, [dae.equations])
        self._z = Directional(symbols, columns, [ca.densify(dae.z)])
        changing = [*range(problem.size), *moving, *range(self._givens.stop, len(problem.symbols))]
        self._reported = Directional(problem.z, changing, [ca.densify(problem.reported)])

    def at_instant(self, z: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How the states' rates and all reported values change with each direction of the states and given values."""
        dae, rates, reported = self._dynamics.dae, [], []
        self._dynamics = self._dynamics.begun(z, _TOLERANCE)
        step = Step(0.0, 0, z[dae.columns], z[self._givens])
        solve = self._factorised(step, FROZEN)
        for direction in directions:
            dp = direction[self._givens]
            dy = self._consistent(step, solve, direction[dae.columns], dp)
            rates.append(self._changes(step, dy, dp)[: self._states].copy())
            reported.append(self._outputs(z, dy, dp))
        return np.array(rates), np.array(reported)

    def along(
        self, steps: list[Step], directions: np.ndarray, outputs: Sequence[tuple[float, np.ndarray]]
    ) -> np.ndarray:
        """The derivatives of the reported values, by output and direction. `outputs` are times with their `z`.

        `directions` are those of the start. Each step's own formula is differentiated, with its length held.
        """
        dps, pending, found = directions[:, self._givens], list(outputs)[::-1], []
        self._dynamics = self._dynamics.begun(outputs[0][1], _TOLERANCE)
        times: list[float] = []
        history = [directions[:, self._dynamics.dae.columns]]
        for step, following in zip(steps, [*steps[1:], None], strict=True):
            if step.order:
                times, history = [*times[-5:], step.t], [*history[-5:], self._stepped(step, times, history, dps)]
            else:
                solve = self._factorised(step, FROZEN)
                pairs = zip(history[-1], dps, strict=True)
                times, history = [step.t], [np.array([self._consistent(step, solve, *pair) for pair in pairs])]
            # An output at the time of a jump belongs after it.
            reached = step.t + (-1e-9 if following and not following.order else 1e-9) * max(abs(step.t), 1)
            while pending and pending[-1][0] <= reached:
                t, z = pending.pop()
                dys = polynomial(times, history, step.order + 1, t)
                found.append([self._outputs(z, dy, dp) for dy, dp in zip(dys, dps, strict=True)])
        return np.array(found)

    def _stepped(self, step: Step, times: list[float], history: list[np.ndarray], dps: np.ndarray) -> np.ndarray:
        shift, *weights = slope_weights(step.t, times[-step.order :])
        last, solve = history[-1], self._factorised(step, shift)
        past = sum(weight * (each - last) for weight, each in zip(weights, history[-step.order :], strict=True))
        stepped = []
        for index, (dy, dp) in enumerate(zip(last, dps, strict=True)):
            misfit = self._changes(step, dy, dp).copy()
            misfit[: self._states] -= np.asarray(past)[index, : self._states]
            stepped.append(dy - solve(misfit))
        return np.array(stepped)

    def _consistent(self, step: Step, solve: Solve, dy: np.ndarray, dp: np.ndarray) -> np.ndarray:
        """The same change of the states, with the change of the algebraic unknowns that goes with it."""
        dy = np.concatenate([dy[: self._states], np.zeros(self._count - self._states)])
        misfit = self._changes(step, dy, dp).copy()
        misfit[: self._states] = 0.0
        dy[self._states :] = -solve(misfit)[self._states :]
        return dy

    def _factorised(self, step: Step, shift: float) -> Solve:
        if not self._count:
            return np.negative
        self._dynamics.linearise_at(np.concatenate([step.y, step.givens]))
        if (solve := self._dynamics.factorise(shift, self._dynamics.scale(step.y))) is None:
            raise ConvergenceError(f"The equations are singular at t = {step.t:.6g} s, so they have no derivatives.")
        return solve

    def _changes(self, step: Step, dy: np.ndarray, dp: np.ndarray) -> np.ndarray:
        return self._equations(np.concatenate([step.y, step.givens]), np.concatenate([dy, dp]))[0]

    def _outputs(self, z: np.ndarray, dy: np.ndarray, dp: np.ndarray) -> np.ndarray:
        point = np.concatenate([z[self._dynamics.dae.columns], z[self._givens]])
        return self._reported(z, self._z(point, np.concatenate([dy, dp]))[0])[0].copy()


def refuse_delays(solver: TimeSolver, wanted: str) -> None:
    if solver.problem.flat.lags:
        raise SpecificationError(
            f"{solver.problem.flat.lags[0][0]} delays a value, and {wanted} cannot take a delay into account. Put a "
            "few Sensors in series in its place, whose time constants add up to the delay."
        )
