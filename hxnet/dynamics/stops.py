"""Why a run cannot go on, in the user's names."""

import warnings

import numpy as np

from hxnet.assembly.numeric import Failure
from hxnet.assembly.structure import listed
from hxnet.dynamics.events.agenda import Agenda
from hxnet.dynamics.events.delays import Past
from hxnet.dynamics.solver import TimeSolver
from hxnet.errors import ConvergenceError, HxnetError
from hxnet.numerics.stepping.bdf import StepError
from hxnet.numerics.stepping.pace import Slowness, Stalled, TooManySteps

_STEPS_PER_EVENT = 50  # with fewer, it is the events that keep the steps short


def at_time(t: float, error: HxnetError) -> HxnetError:
    return type(error)(f"At t = {t:.6g} s, {error}")


def stopped(solver: TimeSolver, t: float, z: np.ndarray, error: StepError) -> HxnetError:
    if broken := solver.numeric.broken(solver.problem.error_conditions, z):
        return at_time(t, solver.diagnosis.error(Failure(None, z, broken)))
    return ConvergenceError(
        f"At t = {t:.6g} s the simulation cannot go on: the equations stop converging "
        f"{_place(solver, error.position)}. Look at that part in the trajectory so far, which is this error's `result`."
        " A closed valve, a part that has run dry or a missing volume between two given flows can cause this."
    )


def too_slow(solver: TimeSolver, agenda: Agenda, error: TooManySteps) -> HxnetError:
    position, steps, since, t = slowness = error.slowness
    if not isinstance(error, Stalled):
        return ConvergenceError(
            f"At t = {t:.6g} s, {steps} steps have not reached the next output, because of "
            f"{_events(agenda, slowness) or f'quick changes {_place(solver, position)}'}. Look for an oscillation in "
            "the trajectory so far, which is this error's `result`. If it is meant, lower dt."
        )
    if _events(agenda, slowness):
        return agenda.chatter(t, since)
    return ConvergenceError(
        f"At t = {t:.6g} s the simulation has stalled: its last {steps} steps were {slowness.mean_step:.1g} s long on "
        f"average, because of quick changes {_place(solver, position)}. An if_else that switches back and forth does "
        "this; write it as an event with hysteresis, or use an OnOff. The trajectory so far is this error's `result`."
    )


def warn_of_slowness(solver: TimeSolver, agenda: Agenda, slowness: Slowness, pasts: list[Past]) -> bool:
    """False if there is no reason to think that it will last."""
    delays = [
        f"the short delay in {path}"
        for (path, _), past in zip(solver.problem.flat.lags, pasts, strict=True)
        if past.duration < 3 * slowness.mean_step
    ]
    cause = _events(agenda, slowness) or listed(delays)
    if not cause and not slowness.is_lasting:
        return False
    warnings.warn(
        f"At t = {slowness.until:.6g} s the simulation takes steps of only {slowness.mean_step:.1g} s, because of "
        f"{cause or f'quick changes {_place(solver, slowness.position)}'}. It will take very long. Ctrl-C keeps the "
        "run so far.",
        RuntimeWarning,
        stacklevel=2,
    )
    return True


def _events(agenda: Agenda, slowness: Slowness) -> str:
    """Their names, if it is events that keep the steps short."""
    names = agenda.names_since(slowness.since)
    is_cause = _STEPS_PER_EVENT * len(names) > slowness.steps
    return f"the events {listed(map(repr, dict.fromkeys(names)))}" if is_cause else ""


def _place(solver: TimeSolver, position: int) -> str:
    if not len(solver.dynamics.dae.columns):
        return "in the system"
    symbol = solver.problem.symbols[solver.dynamics.dae.columns[position]]
    owner = symbol.array.rpartition(".")[0]
    return f"in {owner or 'the system'}" + ("" if symbol.quantity.hidden else f", at {symbol.name}")
