"""Solving the cases of a sweep, in whichever process that happens."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from hxnet.assembly.assembled import Assembled, assembled
from hxnet.assembly.specification import Specification
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.results.layout import Layout
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.solvers.inputs import Signal
from hxnet.solvers.run import Run
from hxnet.solvers.steady import steady_state
from hxnet.solvers.steady_solver import first_solver
from hxnet.solvers.transient import simulate
from hxnet.studies.sweep.variants import variant

_SAME_ROOT = 1e-6  # relative to each unknown
_MOST_KEPT = 4  # systems with different options, and layouts

Case = tuple[int, dict[str, Any]]  # its row, and its quantities
Columns = dict[str, str | None]  # declared units by name


class Stretch(NamedTuple):
    """Cases with the same options, each of which may start from the one before."""

    key: tuple[int, ...]  # the same for the same options
    options: dict[str, Any]
    cases: list[Case]


class Row(NamedTuple):
    at: int
    error: str = ""
    warnings: str = ""
    columns: Columns | None = None  # one object for all rows of a kind
    values: np.ndarray | None = None
    summary: dict[str, Any] | None = None


class _Followed(NamedTuple):
    at: int
    values: dict[str, Any]
    result: Result


@dataclass
class Job:
    """What all cases share. `run` has the further arguments of `simulate`, and is None for steady states."""

    source: Any
    options: dict[str, Any]
    fix: dict[str, Any]
    free: list[str]
    start: Any
    run: dict[str, Any] | None
    outputs: list[str] | None
    summary: Callable[[Any], Any] | None
    _systems: dict[tuple[int, ...], Model] = field(default_factory=dict)
    _chosen: dict[Layout, tuple[Columns, np.ndarray]] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_systems": {}, "_chosen": {}}

    def layout(self, stretch: Stretch) -> Layout:
        """Build the equations of the first case. That raises if they are ill-posed."""
        built, values = assembled(self._system(stretch)), stretch.cases[0][1]
        fix, inputs = self._split(values)
        specification = built.specification.changed(self.fix, self.free).changed(fix, None)
        with built.lock, np.errstate(all="ignore"):
            if self.run is None:
                return first_solver(built, specification).reporter.layout
            run = Run(built, specification, self.start, inputs)
            if self.start is None:
                first_solver(built, run.specification)
            return run.solver.reporter.layout

    def chosen(self, layout: Layout) -> tuple[Columns, np.ndarray]:
        """The output columns, and where a result holds their values."""
        if layout not in self._chosen:
            found: dict[str, tuple[str | None, int]] = {}
            scalars = (name for name, each in layout.entries.items() if each.role != "hidden" and each.length is None)
            for name in scalars if self.outputs is None else self.outputs:
                try:
                    entry = find_entry(layout, name)
                except KeyError:  # only with other options, as the names were checked
                    continue
                elements = [name] if entry.length is None else [f"{name}[{i}]" for i in range(entry.length)]
                found |= {element: (entry.unit, entry.start + i) for i, element in enumerate(elements)}
            positions = np.array([position for _, position in found.values()], dtype=np.intp)
            _keep(self._chosen, layout, ({name: unit for name, (unit, _) in found.items()}, positions))
        return self._chosen[layout]

    def rows(self, stretch: Stretch) -> Iterator[Row]:
        try:
            system = self._system(stretch)
            built = assembled(system)
            base = built.specification.changed(self.fix, self.free)
        except HxnetError as error:
            yield from (self._row(at, error) for at, _ in stretch.cases)
            return
        if self.run is None:
            yield from self._steady_rows(built, base, stretch.cases)
        else:
            yield from (self._row(at, self._simulated(system, values)) for at, values in stretch.cases)

    def _system(self, stretch: Stretch) -> Model:
        if stretch.key not in self._systems:
            _keep(self._systems, stretch.key, variant(self.source, self.options | stretch.options))
        return self._systems[stretch.key]

    def _split(self, values: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """A case's constant values, and all of its inputs."""
        signals = {name: value for name, value in values.items() if isinstance(value, Signal)}
        constants = {name: value for name, value in values.items() if name not in signals}
        return constants, {**(self.run["inputs"] if self.run else {}), **signals}

    def _simulated(self, system: Model, values: dict[str, Any]) -> Trajectory | HxnetError:
        fix, inputs = self._split(values)
        run: dict[str, Any] = (self.run or {}) | {"inputs": inputs}
        try:
            return simulate(system, **run, start=self.start, fix=self.fix | fix, free=self.free, progress=False)
        except HxnetError as error:
            return error

    def _steady_rows(self, built: Assembled, base: Specification, cases: list[Case]) -> Iterator[Row]:
        last: Result | None = None
        followed: list[_Followed] = []
        position = 0
        while position < len(cases):
            at, values = cases[position]
            position += 1
            try:
                specification = base.changed(values, None)
            except HxnetError as error:
                yield self._row(at, error)
                continue
            if last is not None and (last := _follow(built, specification, last)) is not None:
                followed.append(_Followed(at, values, last))
            else:
                yield from self._confirmed(built, base, followed)
                outcome = self._alone(built, specification)
                followed, last = [], outcome if isinstance(outcome, Result) else None
                yield self._row(at, outcome)
            if last is not None and (easy := _follow_easily(built, specification, last, values, cases[position:])):
                followed, last, position = followed + easy, easy[-1].result, position + len(easy)
        yield from self._confirmed(built, base, followed)

    def _confirmed(self, built: Assembled, base: Specification, followed: list[_Followed]) -> Iterator[Row]:
        """Warm starts stand only if the middle and the last are what they are alone. Otherwise all are solved alone."""

        def given(index: int) -> Specification:
            return base.changed(followed[index].values, None)

        samples = sorted({(len(followed) - 1) // 2, len(followed) - 1}) if followed else []
        alone = {index: self._alone(built, given(index)) for index in samples}
        trusted = all(_same_root(built, given(index), followed[index].result, each) for index, each in alone.items())
        for index, (at, _, result) in enumerate(followed):
            outcome = alone[index] if index in alone else result if trusted else self._alone(built, given(index))
            yield self._row(at, outcome if isinstance(outcome, Result) else result)

    def _alone(self, built: Assembled, specification: Specification) -> Result | HxnetError:
        try:
            with built.lock, np.errstate(all="ignore"):
                first_solver(built, specification).forget()
                return steady_state(built, specification, self.start)
        except HxnetError as error:
            return error

    def _row(self, at: int, outcome: Result | Trajectory | HxnetError) -> Row:
        if isinstance(outcome, HxnetError):
            return Row(at, _reason(outcome))
        columns, positions = self.chosen(outcome._layout)
        values = (outcome._values[-1] if isinstance(outcome, Trajectory) else outcome._values)[positions]
        warnings = " ".join(outcome.warnings)
        if self.summary is None:
            return Row(at, "", warnings, columns, values)
        try:
            summary = self.summary(outcome)
        except SpecificationError:  # a misspelt name or unit, which every row would repeat
            raise
        except Exception as error:
            return Row(at, f"In the summary, {_reason(error)}", warnings, columns, values)
        is_named = isinstance(summary, Mapping) or hasattr(summary, "iloc")
        return Row(at, "", warnings, columns, values, dict(summary) if is_named else {"summary": summary})


def _follow(built: Assembled, specification: Specification, last: Result) -> Result | None:
    try:
        with built.lock, np.errstate(all="ignore"):
            solver = first_solver(built, specification)
            solver.forget()  # what this process solved before must not touch even the last digit
            outcome = solver.follow(specification, last)
    except HxnetError:
        return None
    # Alone, the search would look for another root rather than accept a new warning.
    return outcome if isinstance(outcome, Result) and len(outcome.warnings) <= len(last.warnings) else None


def _follow_easily(
    built: Assembled, specification: Specification, last: Result, values: dict[str, Any], cases: list[Case]
) -> list[_Followed]:
    """As many of the next cases as differ from `values` in one number, and by little."""
    moving = [name for name, value in cases[0][1].items() if np.any(value != values.get(name))] if cases else []
    if len(moving) != 1:
        return []
    name, quantity, _ = specification.target(moving[0])
    numbers = [each[moving[0]] for _, each in cases]
    with built.lock, np.errstate(all="ignore"):
        allowed = list(takewhile(lambda number: not quantity.broken_limit(number), numbers))
        results = first_solver(built, specification).along(last, specification, name, allowed)
        return [_Followed(*case, result) for result, case in zip(results, cases, strict=False)]


def _same_root(built: Assembled, specification: Specification, followed: Result, alone: Result | HxnetError) -> bool:
    if not isinstance(alone, Result):
        return False
    with built.lock:
        solver = first_solver(built, specification)
        unknowns = np.arange(solver.problem.size)
        z, other = solver.reporter.point_of(followed), solver.reporter.point_of(alone)
        return bool((np.abs(z - other)[unknowns] <= _SAME_ROOT * solver.search.domain.scale(z, unknowns)).all())


def _reason(error: Exception) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


def _keep(kept: dict[Any, Any], key: Any, value: Any) -> None:
    if len(kept) >= _MOST_KEPT:
        del kept[next(iter(kept))]
    kept[key] = value
