"""Newton's iteration for the equations of one step.

It keeps a Jacobian for as long as that serves. When the plain iteration fails, as it does at a phase boundary, a damped
one with fresh Jacobians is tried before the step is cut.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

FROZEN = 1e30  # the shift of a step so short that the states stay
_CONVERGED = 0.1  # of the error tolerance
_POLISHED = 1e-2  # tolerances; after a Newton step this small, nothing is left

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


class Corrector:
    """`solve` belongs to the matrix with this `shift`. `worst` is the variable that was furthest from converging."""

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        self.solve: Solve | None = None
        self.shift, self.worst = 0.0, 0

    def correct(self, residual: Solve, t: float, shift: float, y: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        if self.solve is not None:
            if not 0.75 < shift / self.shift < 1.33:
                self.solve, self.shift = self._equations.factorise(shift, weights), shift
            if (converged := self._iterate(residual, y, weights)) is not None:
                return converged
        return self.afresh(residual, t, shift, y, weights)

    def polish(self, residual: Solve, t: float, shift: float, y: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Go on from a point that is within the tolerance already."""
        for _ in range(3 if len(y) else 0):
            self._equations.linearise(t, y)
            self.solve, self.shift = self._equations.factorise(shift, weights), shift
            change = np.full(len(y), np.inf) if self.solve is None else self.solve(-residual(y))
            size = np.abs(change / weights).max()
            y = y + change if size < 10 else y
            if not _POLISHED < size < 10:
                break
        return y

    def _iterate(self, residual: Solve, y: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """Newton's iteration with the Jacobian of an earlier step."""
        before = np.inf
        for iteration in range(5 if self.solve else 0):
            assert self.solve is not None
            change = self.solve(-residual(y))
            size, y = np.abs(change / weights).max(initial=0.0), y + change
            if not size < 0.7 * before:
                return None
            rate = size / before if iteration else 0.7
            if size * rate / (1 - rate) < _CONVERGED:
                return y
            before = size
        return None

    def afresh(
        self, residual: Solve, t: float, shift: float, y: np.ndarray, weights: np.ndarray, iterations: int = 8
    ) -> np.ndarray | None:
        values = residual(y)
        for _ in range(iterations if len(y) else 0):
            self._equations.linearise(t, y)
            self.solve, self.shift = self._equations.factorise(shift, weights), shift
            if self.solve is None:
                return None
            change = self.solve(-values)
            size, self.worst = np.linalg.norm(change / weights), int(np.abs(change / weights).argmax())
            if (np.abs(change) < _CONVERGED * weights + self._noise(self.solve, shift, y)).all():
                return y + change
            for fraction in (1.0, 0.4, 0.1, 0.02):
                trial = y + fraction * change
                values = residual(trial)
                correction = self.solve(-values)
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
        self.solve = None
        return None if len(y) else y

    def _noise(self, solve: Solve, shift: float, y: np.ndarray) -> np.ndarray:
        """What round-off leaves open. For a still flow in a wide channel, that can exceed a tight tolerance."""
        misfit = self._equations.round_off(shift, y)
        misfit[: self._equations.state_count] *= shift != FROZEN
        return np.abs([solve(misfit * np.sin(frequency * np.arange(len(y)))) for frequency in (1.0, 2.7)]).sum(axis=0)
