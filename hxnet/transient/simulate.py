"""A system in time."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np

from hxnet.assembly.assembled import assembled
from hxnet.assembly.specification import Specification
from hxnet.assembly.structure import listed
from hxnet.constants import MOST_VALUES
from hxnet.dynamics.initial import Rest
from hxnet.dynamics.solver import Output, TimeSolver
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.model.declarations import Quantity
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.transient.progress import Progress
from hxnet.transient.run import Run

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
    tolerance: float = 1e-4,
    progress: bool | None = None,
) -> Trajectory:
    """Integrate from t = 0 to `t_end`, with an output every `dt`.

    `start` is a `Rest` or an earlier result; by default it is the steady state at t = 0. `inputs` maps dotted names to
    a `Table`, `Step`, `Ramp` or `Sine`. An error or a KeyboardInterrupt carries the trajectory so far as `result`.
    """
    t_end = Quantity(unit="s", above=0).read(t_end, "t_end")
    dt = t_end / _DEFAULT_INTERVALS if dt is None else Quantity(unit="s", above=0).read(dt, "dt")
    tolerance = Quantity(lower=1e-10, upper=1e-2).read(tolerance, "tolerance")
    built = assembled(system)
    with built.lock, np.errstate(all="ignore"):
        run = Run(built, built.specification.changed(fix, free), start, inputs)
        solver, courses = run.solver, run.courses
        times = _output_times(t_end, dt, solver.problem.reported.numel())
        z = run.first_point()
        recorder = _Recorder(solver, times, _not_held(solver, run.specification, solver.reporter.result(z), start))
        try:
            with Progress(t_end, progress) as bar:
                for point in solver.points(z, courses, times.tolist(), tolerance):
                    bar.show(recorder.add(point))
        except (HxnetError, KeyboardInterrupt) as error:
            error.result = recorder.trajectory()  # type: ignore[union-attr]
            raise
        return cast(Trajectory, recorder.trajectory())


def _output_times(t_end: float, dt: float, values_each: int) -> np.ndarray:
    intervals = math.ceil(t_end / dt - 1e-9)
    if (intervals + 1) * values_each > MOST_VALUES:
        raise SpecificationError(
            f"{intervals + 1} outputs of {values_each} values each exceed the limit of {MOST_VALUES:.2g} values. "
            "Raise dt; it spaces the outputs and does not affect the accuracy."
        )
    return np.append(np.arange(intervals) * dt, t_end)


def _not_held(solver: TimeSolver, specification: Specification, first: Result, start: Any) -> list[str]:
    """Warnings about the given values that the run does not keep to."""
    charges = [name for name in solver.dropped if name.endswith("charge")]
    warnings = []
    if others := [name for name in solver.dropped if name not in charges]:
        kept = f" The values found there for {listed(solver.held)} are kept." if solver.held else ""
        warnings.append(f"Given for the steady state alone, and not held in time: {listed(others)}.{kept}")
    for name in charges if isinstance(start, Result | Trajectory) else ():
        if not math.isclose(first[name], specification.values[name], rel_tol=1e-6):
            warnings.append(
                f"{name} is {first[name]:.6g} kg as in the start, not {specification.values[name]:.6g} kg as given."
            )
    return warnings


class _Recorder:
    def __init__(self, solver: TimeSolver, times: np.ndarray, warnings: list[str]) -> None:
        self._solver, self._times = solver, times
        self._values = np.empty((len(times), solver.problem.reported.numel()))
        self._count = 0
        self._unseen = set(solver.problem.warning_conditions)
        self._warnings = warnings

    def add(self, output: Output) -> float:
        """Keep the next output, and return its time."""
        solver, t = self._solver, self._times[self._count]
        self._values[self._count] = output.values
        self._count += 1
        if new := self._unseen.intersection(output.warnings):
            self._unseen -= new
            self._warnings += [
                f"First at t = {t:g} s, {text}" for text in solver.diagnosis.sentences(sorted(new), output.z)
            ]
        return t

    def trajectory(self) -> Trajectory | None:
        if not self._count:
            return None
        rows = slice(self._count)
        return Trajectory(self._solver.reporter.layout, self._times[rows], self._values[rows], tuple(self._warnings))
