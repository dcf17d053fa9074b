"""A system in time, from its start to its end."""

from collections.abc import Iterable, Mapping
from typing import Any

from hxnet.assembly.assembled import assembled
from hxnet.dynamics.initial import Rest
from hxnet.errors import HxnetError
from hxnet.model import Model
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.transient.simulation import DURATION, Simulation
from hxnet.transient.until import Until

_DEFAULT_INTERVALS = 500


def simulate(
    system: Model,
    t_end: Any,
    dt: Any = None,
    *,
    start: Rest | Result | Trajectory | None = None,
    inputs: Mapping[str, Any] | None = None,
    fix: Mapping[str, Any] | None = None,
    free: Iterable[str] | str | None = None,
    until: Any = None,
    tolerance: float = 1e-4,
    max_step: Any = None,
    progress: bool | None = None,
) -> Trajectory:
    """Integrate from t = 0 to `t_end`, or `until` a condition is met, with an output every `dt`.

    `start` is a `Rest` or an earlier result; by default it is the steady state at t = 0. `inputs` maps dotted names to
    a `Table`, `Step`, `Ramp` or `Sine`. An error or a KeyboardInterrupt carries the trajectory so far as `result`.
    """
    t_end = DURATION.read(t_end, "t_end")
    dt = t_end / _DEFAULT_INTERVALS if dt is None else DURATION.read(dt, "dt")
    ending = None if until is None else Until(until, assembled(system).specification)
    try:
        simulation = Simulation(system, start, fix, inputs, free=free, tolerance=tolerance, max_step=max_step)
    except (HxnetError, KeyboardInterrupt) as error:
        error.result = None  # type: ignore[union-attr]
        raise
    simulation._run_through(t_end, dt, ending, progress)
    return simulation.trajectory()
