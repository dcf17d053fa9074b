"""Solving the cases of a sweep, in whichever process that happens."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hxnet.assembly.assembled import assembled
from hxnet.assembly.reporting import Reporter
from hxnet.dynamics.inputs import Signal
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.results.layout import Layout
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.steady.shortcuts.series import Series
from hxnet.steady.solver import first_solver
from hxnet.studies.sweep.order import Stretch
from hxnet.studies.sweep.variants import unused, variant
from hxnet.studies.sweep.warm import Outcome, Walk
from hxnet.transient.run import Run
from hxnet.transient.simulate import simulate

_MOST_KEPT = 4  # systems with different options, and layouts

Columns = dict[str, str | None]  # declared units by name


class Rows(NamedTuple):
    """Finished cases. One with an error or a summary comes by itself."""

    at: list[int]
    warnings: list[str]
    error: str = ""
    columns: Columns | None = None  # one object for all rows of a kind
    values: np.ndarray | None = None  # by row and column
    summary: dict[str, Any] | None = None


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

    def reporter(self, stretch: Stretch) -> Reporter:
        """Build the equations of the first case. That raises if they are ill-posed."""
        built = assembled(self._system(stretch))
        fix, inputs = self._split(stretch.first)
        specification = built.specification.changed(self.fix, self.free).changed(fix, None)
        with built.in_use():
            if self.run is None:
                return first_solver(built, specification).reporter
            run = Run(built, specification, self.start, inputs)
            if self.start is None:
                first_solver(built, run.specification)
            return run.solver.reporter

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

    def rows(self, stretch: Stretch) -> Iterator[Rows]:
        position = 0
        for outcome in self._outcomes(stretch):
            if not isinstance(outcome, Series):
                yield self._row(stretch.rows[position], outcome)
                position += 1
                continue
            ats = stretch.rows[position : position + len(outcome)]
            position += len(outcome)
            if self.summary is None:
                columns, positions = self.chosen(outcome.layout)
                yield Rows(ats, list(map(" ".join, outcome.warnings)), "", columns, outcome.values[:, positions])
            else:
                yield from (self._row(at, outcome.result(index)) for index, at in enumerate(ats))

    def _outcomes(self, stretch: Stretch) -> Iterable[Outcome | Trajectory]:
        try:
            system = self._system(stretch)
            built = assembled(system)
            base = built.specification.changed(self.fix, self.free)
        except HxnetError as error:
            return [error] * len(stretch.rows)
        if self.run is None:
            return Walk(built, base, self.start, stretch).outcomes()
        return (self._simulated(system, stretch.case(position)) for position in range(len(stretch.rows)))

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
            return simulate(unused(system), **run, start=self.start, fix=self.fix | fix, free=self.free, progress=False)
        except HxnetError as error:
            return error

    def _row(self, at: int, outcome: Result | Trajectory | HxnetError) -> Rows:
        if isinstance(outcome, HxnetError):
            return Rows([at], [""], _reason(outcome))
        columns, positions = self.chosen(outcome._layout)
        values = outcome._values[-1] if isinstance(outcome, Trajectory) else outcome._values
        row = Rows([at], [" ".join(outcome.warnings)], "", columns, values[None, positions])
        if self.summary is None:
            return row
        try:
            summary = self.summary(outcome)
        except SpecificationError:  # a misspelt name or unit, which every row would repeat
            raise
        except Exception as error:
            return row._replace(error=f"In the summary, {_reason(error)}")
        is_named = isinstance(summary, Mapping) or hasattr(summary, "iloc")
        return row._replace(summary=dict(summary) if is_named else {"summary": summary})


def _reason(error: Exception) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


def _keep(kept: dict[Any, Any], key: Any, value: Any) -> None:
    if len(kept) >= _MOST_KEPT:
        del kept[next(iter(kept))]
    kept[key] = value
