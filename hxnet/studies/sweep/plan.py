"""A sweep with its names resolved and its values read. Whatever would spoil every row is raised here."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from hxnet import units
from hxnet.assembly.assembled import assembled
from hxnet.assembly.reporting import Reporter
from hxnet.dynamics.initial import Rest
from hxnet.dynamics.inputs import Signal
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.model.declarations import Quantity
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.studies.study import is_label
from hxnet.studies.sweep.cases import Absent, Axis, cases_of, is_open, values_at
from hxnet.studies.sweep.job import Columns, Job
from hxnet.studies.sweep.order import Stretch, stretch_of, stretches
from hxnet.studies.sweep.variants import arguments_of, is_option, variant

Names = Iterable[str] | str | None
Found = TypeVar("Found")

STATUS = ("error", "warnings")
_TRIED = 12  # cases, spread over the sweep, that must all be ill-posed for the whole to be refused
_MOST_UNKNOWNS_IF_QUICK = 50


class Plan:
    """`axes` are the cases' columns with quantities in SI, and `outputs` the columns of a typical answer."""

    def __init__(
        self,
        system: Any,
        cases: Any,
        *,
        fix: Mapping[str, Any] | None = None,
        free: Names = None,
        outputs: Names = None,
        labels: Names = None,
        summary: Callable[[Any], Any] | None = None,
        start: Any = None,
        run: Mapping[str, Any] | None = None,
    ) -> None:
        if not isinstance(fix, Mapping | None):
            raise SpecificationError(f"fix takes a dict of dotted names and values, not {fix!r}.")
        if summary is not None and not callable(summary):
            raise SpecificationError(f"summary takes a function of one result that returns a dict, not {summary!r}.")
        given, self.size, self.index = cases_of(cases)
        fix, free, labels = dict(fix or {}), _names(free, "free"), _names(labels, "labels")
        in_time = _run(run or {})
        start = _start(start, in_time is not None)
        _check_names([axis.name for axis in given], fix, labels)

        accepted = arguments_of(system).keys() - set(labels)
        sample = sample_of(system, [axis for axis in given if axis.name not in labels], self.size, fix)
        self.axes: list[Axis] = []
        self.units: Columns = {}
        self._options: list[Axis] = []
        self._quantities: list[Axis] = []
        self._usable = np.ones(self.size, dtype=bool)
        for axis in given:
            self._add(axis, sample, accepted, labels, in_time is not None)
        constants = {name: value for name, value in fix.items() if name in accepted or is_option(sample, str(name))}
        fix = {name: value for name, value in fix.items() if name not in constants}
        self._check_overlap(sample, {"fix": fix, "free": free, "inputs": in_time["inputs"] if in_time else ()})

        wanted = _names(outputs, "outputs") if outputs is not None or summary is not None else None
        if wanted is not None:  # where a case leaves a swept quantity open, its column shows what was found
            wanted += [axis.name for axis in self._quantities if any(map(is_open, axis.values))]
        self.job = Job(system, constants, fix, free, start, in_time, wanted, summary)
        reporter = self._typical_reporter(wanted or [])
        self.outputs = self.job.chosen(reporter.layout)[0]
        self._is_quick = reporter.problem.size <= _MOST_UNKNOWNS_IF_QUICK

    def stretches(self, rows: np.ndarray, warm: bool) -> Iterator[Stretch]:
        return stretches(self._options, self._quantities, rows, warm and self.job.run is None, self._is_quick)

    def _add(self, axis: Axis, sample: Model, accepted: Collection[str], labels: list[str], in_time: bool) -> None:
        name = axis.name
        if name in labels or (name not in accepted and is_label(sample, name)):
            self.axes.append(axis)
        elif name in accepted or is_option(sample, name):
            self.axes.append(axis)
            self._options.append(axis)
        else:
            try:
                _, quantity, _ = assembled(sample).specification.target(name)
            except SpecificationError as error:
                raise SpecificationError(f"{error}{_other_kinds_of_column(name)}") from None
            units.require_declared(axis.unit, quantity.unit, name)
            values = [_read(value, quantity, name, in_time) for value in axis.values]
            self.axes.append(Axis(name, values, axis.codes))
            self._quantities.append(self.axes[-1])
            self.units[name] = quantity.unit
            fits = [
                not isinstance(each, float) or not (math.isnan(each) or quantity.broken_limit(each)) for each in values
            ]
            self._usable &= np.array(fits)[axis.codes]

    def _check_overlap(self, sample: Model, others: dict[str, Iterable[str]]) -> None:
        target = assembled(sample).specification.target
        swept = [target(axis.name)[0] for axis in self._quantities]
        if twice := [name for name in swept if swept.count(name) > 1]:
            raise SpecificationError(f"{twice[0]} is swept twice.")
        for argument, names in others.items():
            if both := [name for name in names if target(name)[0] in swept]:
                raise SpecificationError(f"{both[0]} is swept, and also in {argument}. Take it out of one.")

    def _typical_reporter(self, wanted: list[str]) -> Reporter:
        def reporter_of(row: int) -> Reporter:
            reporter = self.job.reporter(stretch_of(self._options, self._quantities, [row]))
            for name in wanted:
                find_entry(reporter.layout, name)
            return reporter

        usable = np.flatnonzero(self._usable)
        return _first_that_works(usable if len(usable) else np.arange(self.size), reporter_of)


def sample_of(source: Any, axes: list[Axis], size: int, fix: Mapping[str, Any]) -> Model:
    """One of the sweep's systems, to look names up in."""
    accepted = arguments_of(source)
    arguments = [axis for axis in axes if axis.name in accepted]
    constants = {name: value for name, value in fix.items() if name in accepted}

    def make(row: int) -> Model:
        assembled(system := variant(source, constants | values_at(arguments, row)))
        return system

    return _first_that_works(np.arange(size if arguments else 1), make)


def _first_that_works(rows: np.ndarray, attempt: Callable[[int], Found]) -> Found:
    errors: list[HxnetError] = []
    for row in dict.fromkeys(rows[np.linspace(0, len(rows) - 1, _TRIED).round().astype(int)].tolist()):
        try:
            return attempt(row)
        except HxnetError as error:
            errors.append(error)
    raise errors[0]


def _read(value: Any, quantity: Quantity, name: str, in_time: bool) -> Any:
    """In SI. Bounds and gaps are left for the row to report."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, Signal) and not in_time:
        raise SpecificationError(f"{name} is given a signal, which needs a simulation. Add t_end.")
    if value is None or isinstance(value, Absent | Signal):
        return value
    return units.read(value, quantity.unit, name)


def _other_kinds_of_column(name: str) -> str:
    if name.endswith("fluid"):
        return " To sweep the fluid, pass a function that takes it and returns the system."
    return "" if "." in name else " If it only labels the cases, name it among the labels."


def _names(given: Names, argument: str) -> list[str]:
    if not isinstance(given, Iterable | None):
        raise SpecificationError(f"{argument} takes a list of names, not {given!r}.")
    return [] if given is None else [given] if isinstance(given, str) else list(given)


def _check_names(swept: list[str], fix: Mapping[str, Any], labels: list[str]) -> None:
    for name in swept:
        if not isinstance(name, str):
            raise SpecificationError(f"Name what is swept by a string such as 'valve.Kv', not by {name!r}.")
        if name in STATUS:
            raise SpecificationError(f"The sweep writes a column {name!r} itself. Drop or rename that of the cases.")
        if swept.count(name) > 1:
            raise SpecificationError(f"{name} is swept twice.")
        if name in fix:
            raise SpecificationError(f"{name} is swept, and also has a fixed value. Take out one.")
    if missing := [name for name in labels if name not in swept]:
        raise SpecificationError(f"The cases have no column {missing[0]!r} to be a label.")


def _run(arguments: Mapping[str, Any]) -> dict[str, Any] | None:
    run = {name: value for name, value in arguments.items() if value is not None}
    if "t_end" not in run:
        if run:
            raise SpecificationError(f"{next(iter(run))} belongs to a simulation. Add t_end.")
        return None
    duration = Quantity(unit="s", above=0)
    if not isinstance(run.get("until", {}), Mapping):
        raise SpecificationError('In a sweep, until takes a dict such as {"tank.T": "55 degC"}.')
    quantities = dict.fromkeys(("t_end", "dt", "max_step"), duration) | {"tolerance": Quantity(lower=1e-10, upper=1e-2)}
    for name, quantity in quantities.items():
        if name in run:
            run[name] = quantity.read(run[name], name)
    if not isinstance(run.setdefault("inputs", {}), Mapping):
        raise SpecificationError(f"inputs takes a dict of dotted names and signals, not {run['inputs']!r}.")
    return run


def _start(start: Any, in_time: bool) -> Any:
    if isinstance(start, Rest) and not in_time:
        raise SpecificationError("A start from rest belongs to a simulation. Add t_end.")
    if not isinstance(start, Rest | Result | Trajectory | None):
        raise SpecificationError(f"start takes an earlier result, or hx.Rest(T=...) for simulations, not {start!r}.")
    return start.at() if isinstance(start, Trajectory) else start
