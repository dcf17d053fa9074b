"""Restarting the integrator where given values or states have jumped."""

from contextlib import suppress

import numpy as np

from hxnet.dynamics.equations import Dynamics
from hxnet.dynamics.givens import Givens
from hxnet.dynamics.solver import TimeSolver
from hxnet.numerics.stepping.bdf import Bdf, StepError
from hxnet.numerics.strides import in_strides

_SHORTEST_STRIDE, _MOST_STRIDES = 1e-5, 1000


class Jumps:
    """Of one run."""

    def __init__(self, solver: TimeSolver, dynamics: Dynamics, givens: Givens, stepper: Bdf) -> None:
        self._solver, self._dynamics, self._givens, self._stepper = solver, dynamics, givens, stepper

    def make(self, t: float, y: np.ndarray, before: np.ndarray, moved: np.ndarray) -> None:
        """Restart just after `t`, where the given values were as `before`, and the states are now as in `moved`.

        A jump that is too far for one iteration is made in strides.
        """
        givens, states, errors = self._givens, self._dynamics.state_count, []
        givens.go_past(t)
        back, back_in_states, reached = before - givens(t), (y - moved)[:states], [y]

        def reaches(share: float) -> bool:
            givens.fall_short((1 - share) * back if share < 1 else None)
            guess = np.concatenate([moved[:states] + (1 - share) * back_in_states, reached[-1][states:]])
            try:
                self.restart(t, guess)
            except StepError as error:
                errors.append(error)
                if len(errors) > 1 or not self._restarts_by_search(t, guess):
                    return False
            reached.append(self._stepper.y)
            return True

        is_jump = back.any() or back_in_states.any()
        if in_strides(reaches, 1.0, _SHORTEST_STRIDE, _MOST_STRIDES if is_jump else 1) < 1:
            givens.fall_short(None)
            raise errors[-1]
        if self._may_be_far_root(t, reached[-1]) and not self._restarts_by_search(t, reached[-1]):
            self._stepper.restart(t, reached[-1])

    def restart(self, t: float, y: np.ndarray) -> None:
        if self._solver.given_temperatures:
            y = self._solver.with_given_states(self._dynamics.expand(t, y)[0])[self._dynamics.dae.columns]
        self._stepper.restart(t, y)

    def _restarts_by_search(self, t: float, y: np.ndarray) -> bool:
        with suppress(StepError):
            if (z := self._solver.search(self._dynamics.expand(t, y)[0])) is not None:
                self._stepper.restart(t, z[self._dynamics.dae.columns])
                return True
        return False

    def _may_be_far_root(self, t: float, y: np.ndarray) -> bool:
        errors = self._solver.reporter.faults(self._dynamics.expand(t, y)[2])[0]
        return bool(self._dynamics.clearly_broken(errors, t, y, self._stepper.plain_weights))
