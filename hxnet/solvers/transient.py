"""A system in time."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, cast

import numpy as np

from hxnet.assembly.assembled import assembled
from hxnet.assembly.specification import Specification
from hxnet.assembly.structure import listed
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.model.declarations import Quantity
from hxnet.model.network import Circuit
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.solvers.initial import Rest
from hxnet.solvers.inputs import course_of
from hxnet.solvers.progress import Progress
from hxnet.solvers.steady import steady_state
from hxnet.solvers.time_solver import TimeSolver, time_solver

_DEFAULT_INTERVALS = 500
_MOST_VALUES = 250_000_000  # 2 GB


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
    if not isinstance(start, Rest | Result | Trajectory | None):
        raise SpecificationError(f"start takes hx.Rest(T=...) or an earlier result, not {start!r}.")
    if not isinstance(inputs, Mapping | None):
        raise SpecificationError(f"inputs takes a dict of dotted names and signals, not {inputs!r}.")

    built = assembled(system)
    base = built.specification.changed(fix, free)
    targets = {name: base.target(name) for name in inputs or {}}
    courses = {name: course_of((inputs or {})[key], quantity, name) for key, (name, quantity, _) in targets.items()}
    specification = base.changed({name: course.value(0.0, False) for name, course in courses.items()}, None)
    with built.lock, np.errstate(all="ignore"):
        solver = time_solver(built, specification, frozenset(courses))
        times = _output_times(t_end, dt, solver.problem.reported.numel())
        earlier = start.at() if isinstance(start, Trajectory) else start
        near = earlier if isinstance(earlier, Result) else None
        design = cache(lambda: steady_state(built, specification if start is None else base, near))
        z = _start(solver, specification, earlier, design)
        recorder = _Recorder(solver, times, _not_held(solver, specification, solver.reporter.result(z), start))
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
    if (intervals + 1) * values_each > _MOST_VALUES:
        raise SpecificationError(
            f"{intervals + 1} outputs of {values_each} values each exceed the limit of {_MOST_VALUES:.2g} values. "
            "Raise dt; it spaces the outputs and does not affect the accuracy."
        )
    return np.append(np.arange(intervals) * dt, t_end)


def _start(
    solver: TimeSolver, specification: Specification, start: Rest | Result | None, design: Callable[[], Result]
) -> np.ndarray:
    """`design` gives the steady state, for what the specification leaves open."""
    held = {name: design()[name] for name in solver.held}
    z = solver.problem.point(specification.with_values(held, solver.dropped))
    if not isinstance(start, Rest):
        return solver.initialiser.from_result(design() if start is None else start, z)

    def steady_charge(circuit: Circuit) -> float:
        return sum(design()[f"{owner}.mass"] for owner in solver.problem.network.stores(circuit))

    return solver.at_rest(z, start.T, specification.with_values(held, []), start.charge, steady_charge)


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

    def add(self, z: np.ndarray) -> float:
        """Keep the next output, and return its time."""
        solver, t = self._solver, self._times[self._count]
        self._values[self._count] = solver.reporter.values(z)
        self._count += 1
        if new := self._unseen.intersection(solver.search.broken(solver.problem.warning_conditions, z)):
            self._unseen -= new
            self._warnings += [f"First at t = {t:g} s, {text}" for text in solver.diagnosis.sentences(sorted(new), z)]
        return t

    def trajectory(self) -> Trajectory | None:
        if not self._count:
            return None
        rows = slice(self._count)
        return Trajectory(self._solver.reporter.layout, self._times[rows], self._values[rows], tuple(self._warnings))
