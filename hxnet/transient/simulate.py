"""A system in time, from its start to its end."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from hxnet.assembly.assembled import assembled
from hxnet.constants import MOST_VALUES
from hxnet.dynamics.initial import Rest
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.transient.progress import Progress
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
    whole = _WholeRun(t_end, dt, system, start, fix, inputs, free=free, tolerance=tolerance, max_step=max_step)
    return whole.run(ending, progress)


class _WholeRun(Simulation):
    """A simulation whose steps are all known beforehand."""

    def __init__(self, t_end: float, dt: float, system: Model, *arguments: Any, **options: Any) -> None:
        self._t_end, self._dt, self._intervals = t_end, dt, max(math.ceil(t_end / dt - 1e-9), 1)
        try:
            _check_size(self._intervals + 1, assembled(system).network.declared_values)  # before the costly build
            super().__init__(system, *arguments, **options)
        except (HxnetError, KeyboardInterrupt) as error:
            error.result = None  # type: ignore[union-attr]
            raise

    def run(self, until: Until | None, progress: bool | None) -> Trajectory:
        integration, recorder, t_end = self._integration, self._recorder, self._t_end
        recorder.reserve(self._intervals)
        integration.pace.duration = t_end
        with self._working(), Progress(t_end, progress) as bar:
            if until is not None:
                integration.end_when(until.condition(self._run.solver.problem.flat, self.result))
            for index in range(1, self._intervals + 1):
                if integration.has_ended:
                    break
                t = index * self._dt if index < self._intervals else t_end
                output = integration.advance(t, t_end)
                recorder.add(min(t, integration.t), output)
                bar.show(t)
        if until is not None and not integration.has_ended:
            recorder.warnings.append(f"The condition in until was not met by t_end = {t_end:g} s.")
        return self.trajectory()

    def _check_size(self) -> None:
        _check_size(self._intervals + 1, self._run.solver.problem.reported.numel())


def _check_size(outputs: int, each: int) -> None:
    if outputs * each > MOST_VALUES:
        raise SpecificationError(
            f"{outputs} outputs of {each} or more values each exceed the limit of {MOST_VALUES:.2g} values. "
            "Raise dt; it spaces the outputs and not the steps."
        )
