"""A simulation's inputs from a table with a time column."""

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from hxnet import units
from hxnet.errors import SpecificationError, suggestion
from hxnet.model.declarations import Quantity
from hxnet.results.lookup import INDEXED
from hxnet.tables.cells import Column, NoValue, Row, is_missing
from hxnet.tables.frames import seconds_from_start, warn_of
from hxnet.tables.meaning.headings import fits, fitting_unit
from hxnet.tables.meaning.times import has_clock, is_time
from hxnet.tables.structure.header import no_header
from hxnet.tables.structure.selection import tag
from hxnet.tables.table import TableFile

_TIME_NAMES = ("time", "t")
_REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks")
_TIME = Quantity(unit="s")
_DOTTED = re.compile(r"[A-Za-z_][\w\[\]]*(\.[A-Za-z_][\w\[\]]*)+")


class Inputs(NamedTuple):
    points: dict[str, list[tuple[float, float]]]  # times and values in SI, by dotted name
    last_time: float


def read_inputs(
    path: str | os.PathLike[str],
    quantities: Mapping[str, Quantity],
    sheet: str | None = None,
    *,
    notes: list[str] | None = None,
    **options: Any,
) -> Inputs:
    """`quantities` are the system's, by dotted name. The reader's notes are added to `notes`, or else are warnings."""
    table = TableFile(path, _TIME_NAMES, sheet, **options)
    key = _time_column(table)
    times = _times(table, key)
    for twin in table.columns:  # LabVIEW may give each channel its own times
        if twin.name == key.name == "X_Value" and twin != key and _times(table, twin) != times:
            cause = "the channels have different times. Read those of one time column, by their numbers in --columns."
            raise table.fault(table.header, twin, cause)
    points: dict[str, list[tuple[float, float]]] = {}
    for column in _input_columns(table, key, quantities, is_chosen=options.get("columns") is not None):
        name, quantity = column_target(table, column, quantities)
        if name in points:
            raise table.fault(table.header, column, f"{name} has a column already. Remove one.")
        table.screen(column, quantity.unit)
        values = _values(table, column, name, quantity)
        points[name] = [(time, value) for time, value in zip(times, values, strict=True) if value is not None]
        if not points[name]:
            marks = [note for note in table.notes if f"column {column.name!r}," in note]
            cause = " ".join(["the column has no values. Fill it in or remove it.", *marks])
            raise table.fault(table.header, column, cause)
        if gaps := [row for row in table.rows if _says_missing(row.cell(column.position))]:
            table.note(gaps, column, "there is no value. The input follows the rows that have one.")
    if notes is None:
        warn_of(table)
    else:
        notes += table.notes
    return Inputs(points, times[-1])


def _says_missing(cell: str) -> bool:
    return bool(cell) and is_missing(cell) and not isinstance(cell, NoValue)


def _time_column(table: TableFile) -> Column:
    for columns in (table.columns, table.all_columns):
        timed = [column for column in columns if is_time(column)]
        plain = [column for column in timed if column.name.lower() in _TIME_NAMES]
        clocks = [column for column in plain or timed if has_clock(table.rows[0].cell(column.position))]
        counted = [column for column in plain if column not in clocks]
        if len(counted) > 1:
            raise table.fault(table.header, counted[1], f"it says the same as column {counted[0].name!r}. Remove one.")
        if found := counted or clocks or sorted(timed, key=lambda column: column.name.lower().startswith("dat")):
            return found[0]
    clocks = [column for column in table.all_columns if has_clock(table.rows[0].cell(column.position))]
    if found := clocks or [column for column in table.all_columns if column.name == "T" and not column.unit]:
        return found[0]
    raise no_header(table.path, _TIME_NAMES, "If the time has another name, give it as in --columns time=NAME.")


def _input_columns(table: TableFile, key: Column, quantities: Mapping[str, Quantity], is_chosen: bool) -> list[Column]:
    """A logger's other channels are passed over, but not what looks like a quantity's name misspelt."""
    known = {name.lower() for name in quantities}
    inputs: list[Column] = []
    others: list[Column] = []
    for column in table.columns:
        name = tag(column.name)
        is_remark = is_time(column) or name.lower() in _REMARKS
        if column.position == key.position or (is_remark and name not in quantities):
            continue
        is_meant = is_chosen or _DOTTED.fullmatch(name) or re.sub(r"[ _]", ".", name.lower(), count=1) in known
        is_input = is_meant or name.lower().partition("[")[0] in known
        (inputs if is_input else others).append(column._replace(name=name))
    listed = ", ".join(repr(column.name) for column in others)
    advice = "To use one, name its quantity, as in --columns heater.Q=NAME."
    if not inputs:
        hint = next(filter(None, (suggestion(column.name, quantities) for column in others[:20])), "")
        cause = f" The system has no such quantity as {listed}.{hint} {advice}" if others else ""
        raise SpecificationError(f"{table.path} has no column for an input.{cause}")
    if others:
        table.notes.append(f"Left out the columns that name no quantity of the system: {listed}. {advice}")
    return inputs


def _times(table: TableFile, key: Column) -> list[float]:
    read = seconds_from_start(table, key) or _values(table, key, "time", _TIME)
    times: list[float] = []
    for row, time in zip(table.rows, read, strict=True):
        if time is None:
            raise table.fault(row, key, "the time is missing.")
        if times and time < times[-1]:
            raise table.fault(row, key, f"{time:g} s comes after {times[-1]:g} s, but time cannot go back.")
        times.append(time)
    return times


def _values(table: TableFile, column: Column, name: str, quantity: Quantity) -> list[float | None]:
    def value(row: Row) -> float | None:
        if (cell := table.number(row, column)) is None:
            return None
        number, unit = cell
        with table.blaming(row, column):
            if unit:
                number = units.convert(number, fitting_unit(unit, quantity.unit, name), quantity.unit, name)
            return quantity.read(number, name)

    if column.unit:
        with table.blaming(table.header, column):
            fitting_unit(column.unit, quantity.unit, name)
    return list(map(value, table.rows))


def column_target(table: TableFile, column: Column, quantities: Mapping[str, Quantity]) -> tuple[str, Quantity]:
    """The quantity that a column names. Between names that differ only in case, such as Q and q, the unit decides."""
    written = indexed[1] if (indexed := INDEXED.fullmatch(column.name)) else column.name
    names = [name for name in quantities if name.lower() == written.lower()]
    names = [name for name in names if column.unit and fits(column.unit, quantities[name].unit)] or names
    if not names:
        cause = f"the system has no such quantity.{suggestion(written, quantities)}"
        raise table.fault(table.header, column, cause)
    if len(names) > 1 and written not in names:
        raise table.fault(table.header, column, f"it could be {' or '.join(names)}. Write it as one of these.")
    name = written if written in names else names[0]
    return name + column.name[len(written) :], quantities[name]
