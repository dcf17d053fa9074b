"""The results of a reduction, with their uncertainties and each instrument's share in them."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hxnet import units
from hxnet.deferred import pd
from hxnet.errors import FluidError, SpecificationError, UnphysicalError, suggestion
from hxnet.files import write_csv
from hxnet.fluids.estimates import collecting_estimates
from hxnet.lab import printing
from hxnet.lab.reducing.formulas import Finding, Formulas
from hxnet.lab.reducing.readings import Readings
from hxnet.tables.frames import refuse_to_overwrite, source_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS, _MOST_LISTED = 40, 10


@dataclass(frozen=True, eq=False, repr=False)
class Reduction:
    """Results by name, in SI units, with a value for each row. `faults` has the cause for each impossible row."""

    units: Mapping[str, str]
    faults: Mapping[Any, str]
    warnings: tuple[str, ...]
    _rows: Sequence[Any]
    _values: Mapping[str, np.ndarray]
    _instruments: Sequence[str]
    _effects: Mapping[str, np.ndarray]  # by row and instrument: the change of a result for an error of one uncertainty
    _carried: Sequence[tuple[str, str, Any]]
    _causes: Sequence[str]
    _main: Sequence[str]  # the results to print; the first is plotted against the second
    _file: Path | None

    def __getitem__(self, name: str) -> np.ndarray:
        return self._values[self._known(name)].copy()

    def __repr__(self) -> str:
        rows = self._rows[:_MOST_ROWS]
        columns = [["row", "", *map(str, rows)]]
        for name in self._main:
            unit, factor, offset = units.customary(self.units[name])
            values, errors = self[name] * factor + offset, self.uncertainty(name) * factor
            columns.append([name, unit, *map(printing.with_error, values[:_MOST_ROWS], errors[:_MOST_ROWS])])
        blocks = [printing.aligned(list(zip(*columns, strict=True)))]
        if more := len(self._rows) - len(rows):
            blocks[0].append(f"... and {more} more rows")
        if self._instruments:
            shares = {name: self.shares(name).mean().to_dict() for name in self._main}
            blocks.append(printing.share_lines("Shares of the squared uncertainty, as a mean over the rows", shares))
        return printing.joined(blocks, self.warnings)

    def uncertainty(self, name: str) -> np.ndarray:
        """The root of the sum of squares over the instruments, at the coverage of theirs; NaN if none was stated."""
        is_known = ~np.isnan(self[name]) & bool(self._instruments)
        return np.where(is_known, np.linalg.norm(self._effects[name], axis=1), np.nan)

    def shares(self, name: str) -> "pd.DataFrame":
        """Each instrument's part of the squared uncertainty, from 0 to 1, with a column for each."""
        squared = self.uncertainty(name)[:, None] ** 2
        shares = self._effects[name] ** 2 / np.where(squared == 0, 1, squared)
        return pd.DataFrame(shares, index=pd.Index(self._rows, name="row"), columns=list(self._instruments))

    def to_frame(self) -> "pd.DataFrame":
        """The user's columns, then each result and its uncertainty `u_NAME`."""
        columns = self._columns()
        frame = pd.DataFrame({name: values for name, _, values in columns}, index=pd.Index(self._rows, name="row"))
        frame.attrs["units"] = {name: units.label(unit) for name, unit, _ in columns if unit}
        return frame

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """The table of `to_frame`, with the units in its header."""
        names, declared, values = zip(("row", "", self._rows), *self._columns(), strict=True)
        header = [f"{name} [{units.label(unit)}]" if unit else name for name, unit in zip(names, declared, strict=True)]
        refuse_to_overwrite(path, self._file)
        write_csv(path, header, zip(*(_plain(column) for column in values), strict=True))

    def shares_to_csv(self, path: str | os.PathLike[str]) -> None:
        """A line for each row and result, with a column for each instrument."""
        lines = [
            [row, name, units.label(unit), value, u, *shares]
            for name, unit in self.units.items()
            for row, value, u, shares in zip(
                self._rows, *map(_plain, (self[name], self.uncertainty(name), self.shares(name).values)), strict=True
            )
        ]
        header = ["row", "result", "unit", "value", "uncertainty", *(f"share_{name}" for name in self._instruments)]
        refuse_to_overwrite(path, self._file)
        write_csv(path, header, lines)

    def plot(self, y: str | None = None, x: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """One result against another, with error bars."""
        from hxnet.lab.reducing.plots import plot_results

        return plot_results(self._plotted(x or self._main[1]), self._plotted(y or self._main[0]), ax)

    def plot_shares(self, name: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """For each row, a bar as high as a result's uncertainty, divided by the instruments' shares."""
        from hxnet.lab.reducing.plots import plot_shares

        if not self._instruments:
            raise SpecificationError("No uncertainty was stated, so there are no shares to plot.")
        name = name or self._main[0]
        return plot_shares(self._plotted(name), self.shares(name), ax)

    def _plotted(self, name: str) -> tuple[str, str, np.ndarray, np.ndarray | None]:
        return name, self.units[self._known(name)], self[name], self.uncertainty(name) if self._instruments else None

    def _known(self, name: str) -> str:
        if name not in self.units:
            listed = ", ".join(self.units)
            raise SpecificationError(
                f"There is no result {name!r}.{suggestion(str(name), self.units)} Known: {listed}."
            )
        return name

    def _columns(self) -> list[tuple[str, str, Any]]:
        own: list[tuple[str, str, Any]] = []
        for name, unit in self.units.items():
            own.append((name, unit, self[name]))
            if self._instruments:
                own.append((f"u_{name}", unit, self.uncertainty(name)))
        if self.faults:
            own.append(("fault", "", self._causes))
        taken, carried = {"row", *(name.lower() for name, _, _ in own)}, []
        for name, unit, values in self._carried:
            while name.lower() in taken:
                name = f"input_{name}"
            taken.add(name.lower())
            carried.append((name, unit, values))
        return carried + own


class Evaluation(NamedTuple):
    units: dict[str, str]
    values: dict[str, np.ndarray]  # by result and row
    slopes: dict[str, np.ndarray]  # by result, row and reading
    findings: list[Finding]
    estimates: list[str]


def evaluate_rows(
    readings: Readings,
    write: Callable[..., None],
    left_out: Mapping[int, frozenset[str]],
    skipped: Collection[int] = (),
    has_slopes: bool = True,
) -> Evaluation:
    """`write(formulas, *fluids)` states the reduction. `left_out` has the readings that a row must do without."""
    numbers = np.column_stack(list(readings.values.values()))
    findings, groups = _sort_rows(readings, numbers, left_out, skipped)
    whole = Evaluation({}, {}, {}, findings, [])
    for (unread, *fluids), rows in groups.items():
        formulas = Formulas(readings.values, unread)
        try:
            with collecting_estimates(whole.estimates):
                write(formulas, *fluids)
        except FluidError as error:
            if not readings.keep_going or len({key[1:] for key in groups}) == 1:
                raise
            varying = next(name for name, each in readings.fluids.items() if len(set(each)) > 1)
            findings += [Finding(row, varying, str(error).rstrip(".")) for row in rows]
            continue
        found = formulas.evaluate(numbers[rows], has_slopes)
        findings += [each._replace(row=rows[each.row]) for each in found.findings]
        whole.units.update(formulas.units)
        for at, name in enumerate(formulas.results):
            if name not in whole.values:
                whole.values[name] = np.full(len(numbers), np.nan)
                whole.slopes[name] = np.full((len(numbers), found.slopes.shape[2]), np.nan)
            whole.values[name][rows], whole.slopes[name][rows] = found.values[:, at], found.slopes[:, at]
    return whole


def reduce_rows(
    readings: Readings,
    write: Callable[..., None],
    main: Sequence[str],
    left_out: Mapping[int, frozenset[str]] | None = None,
    known: Sequence[Finding] = (),
) -> Reduction:
    """`known` is what has been found wrong already. Results that begin with an underscore are not shown."""
    accuracies, names, count = readings.accuracies(), list(readings.values), len(readings.rows)
    skipped = {each.row for each in known if each.reading}
    declared, values, slopes, findings, estimates = evaluate_rows(readings, write, left_out or {}, skipped)
    stated = [names.index(name) for name in accuracies]
    errors = np.array([accuracy.at(readings.values[name]) for name, accuracy in accuracies.items()])
    errors = np.nan_to_num(errors.T.reshape(count, len(stated)))  # a sensor without a value has no effect
    effects = {name: each[:, stated] * errors for name, each in slopes.items()}

    findings = sorted([*known, *findings], key=lambda each: each.row)
    faults = {each.row: f"{readings.describe(each.reading)}: {each.cause}" for each in findings if each.reading}
    lines = _grouped(readings, [each for each in findings if each.reading])
    if len(faults) == count or (faults and not readings.keep_going):
        notes = readings.notes_on({each.reading for each in findings if each.reading})
        raise _impossible(readings, lines + notes, len(faults))
    doubts = [each for each in findings if each.row not in faults]
    warnings = [*readings.warnings, *_grouped(readings, doubts), *(f"{line} Left without results." for line in lines)]
    warnings += readings.notes + [f"{message}." for message in estimates]
    matters = np.any([(np.abs(each) > 0).any(axis=0) for each in slopes.values()], axis=0)
    if not accuracies:
        warnings.append("No uncertainty was stated for any reading, so the results have none.")
    elif exact := [name for name, counts in zip(names, matters, strict=True) if counts and name not in accuracies]:
        warnings.append(f"Taken as exact, since no uncertainty was stated: {', '.join(exact)}.")

    named = [(name, "", [fluid.name if fluid else "" for fluid in each]) for name, each in readings.fluids.items()]
    renamed = {name for name in readings.fluids if name in readings.columns and readings.columns[name].name != name}
    shown = {name: unit for name, unit in declared.items() if name[0] != "_"}
    return Reduction(
        shown,
        {readings.rows[row]: cause for row, cause in faults.items()},
        tuple(warnings),
        readings.rows,
        values,
        list(accuracies),
        effects,
        [each for each in named if each[0] in renamed or each[0] not in readings.columns] + readings.carried(),
        [faults.get(row, "") for row in range(count)],
        [name for name in main if name in shown and not np.isnan(values[name]).all()],
        source_file(readings.path),
    )


def _sort_rows(
    readings: Readings, numbers: np.ndarray, left_out: Mapping[int, frozenset[str]], skipped: Collection[int]
) -> tuple[list[Finding], dict[tuple[Any, ...], list[int]]]:
    """The rows with an empty cell, and the others by the readings that they leave out and by their fluids."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    findings, names = [], [*readings.fluids, *readings.values]
    for row, (gaps, *fluids) in enumerate(zip(np.isnan(numbers).tolist(), *readings.fluids.values(), strict=True)):
        if row in skipped:
            continue
        unread, is_empty = left_out.get(row, frozenset()), [fluid is None for fluid in fluids] + gaps
        if empty := [name for name in compress(names, is_empty) if name not in unread]:
            findings.append(Finding(row, empty[0], "the cell has no value"))
        else:
            groups.setdefault((unread, *fluids), []).append(row)
    return findings, groups


def _grouped(readings: Readings, findings: Sequence[Finding]) -> list[str]:
    rows: dict[tuple[str, str], list[int]] = {}
    for row, reading, cause, columns in findings:
        rows.setdefault((readings.describe(reading) if reading else columns, cause), []).append(row)
    lines = [
        f"{readings.place(where)}{columns and ', '}{columns}: {cause}." for (columns, cause), where in rows.items()
    ]
    return [line[0].upper() + line[1:] for line in lines]


def _impossible(readings: Readings, lines: list[str], count: int) -> UnphysicalError:
    total = len(readings.rows)
    listed = lines[:_MOST_LISTED] + [f"And {len(lines) - _MOST_LISTED} more."] * (len(lines) > _MOST_LISTED)
    advice = "Correct them, or reduce the others with keep_going=True (--keep-going)."
    if count == total:
        advice = "Check the units: a number without one is SI, and pressures are absolute."
    head = f"{count} of {total} rows{'' if readings.path is None else f' of {readings.path}'} cannot be reduced."
    return UnphysicalError("\n".join([head, *(f"  {line}" for line in listed), advice]))


def _plain(values: Any) -> list[Any]:
    return values.tolist() if isinstance(values, np.ndarray) else list(values)
