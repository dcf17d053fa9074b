"""A user's table as a DataFrame, and a DataFrame as a user's table."""

import math
import os
import re
import warnings
from itertools import accumulate
from numbers import Real
from pathlib import Path
from typing import Any

from hxnet import units
from hxnet.deferred import pd
from hxnet.errors import HxnetError, SpecificationError
from hxnet.files import writable
from hxnet.tables.cells import Column, NoValue, Row, Stored, Uncomputed, Verbatim, is_missing
from hxnet.tables.meaning.headings import si_unit, split_heading
from hxnet.tables.meaning.numerals import is_label, is_number
from hxnet.tables.meaning.times import NoTime, elapsed, epoch_scale, has_clock, has_date, is_stamp, is_time
from hxnet.tables.structure.summaries import summaries
from hxnet.tables.table import TableFile

_LEADING_ZERO = re.compile(r"0\d+")
_UNIT_IN_CELL = re.compile(r"(?<=\d)(?:\s+(?=\D|1/)|(?=[°%℃℉]))(.+)")


def read_table(
    path: str | os.PathLike[str],
    sheet: str | None = None,
    *,
    header: int | None = None,
    columns: Any = None,
    missing: Any = None,
) -> "pd.DataFrame":
    """A CSV file, a logger's file or a sheet of a workbook, in SI units, with the file's row numbers as its index.

    Units are taken off the column names. `attrs["units"]` has those that the values are now in, and
    `attrs["units_in_file"]` those that they were in. Text stays text, and an empty cell or a logger's mark is NaN.
    Times count from the first row, which `attrs["start"]` has as written. What was left out is told in a warning and
    in `attrs["notes"]`.

    `header` is the header's row, counted from 1. `columns` lists those to read, or maps new names to them. `missing`
    lists further marks for no value; False takes numbers such as -999 as readings.
    """
    table = TableFile(path, sheet=sheet, header=header, columns=columns, missing=missing)
    read: dict[str, list[Any]] = {}
    written, starts = {}, {}
    for column in table.columns:
        seconds = _seconds_or_none(table, column)
        try:
            name, unit, values = (column.name, "s", seconds) if seconds else read_column(table, column)
        except SpecificationError as error:
            raise SpecificationError(f"{error} If the column is not needed, name the others in columns=.") from None
        if name in read:
            name = f"{name} (column {column.position + 1})"
            table.notes.append(f"An earlier column is also named {column.name!r}, so the later one is now {name!r}.")
        read[name] = values
        if unit:
            written[name] = unit
        if seconds:
            starts[name] = str(table.rows[seconds.index(0)].cell(column.position))
    frame = pd.DataFrame(read, index=pd.Index([row.number for row in table.rows], name="row"))
    frame.attrs["units"] = {name: units.label(si_unit(unit, name)) for name, unit in written.items()}
    frame.attrs |= {"units_in_file": written, "start": starts, "notes": table.notes}
    warn_of(table)
    return frame


def warn_of(table: TableFile) -> None:
    if table.notes:
        warnings.warn(f"{table.path}: {' '.join(table.notes)}", stacklevel=3)


def seconds_from_start(table: TableFile, column: Column) -> list[float | None] | None:
    """The times in a column of dates, clock times, durations or Unix seconds; None if it has plain numbers."""
    places = [at for at, row in enumerate(table.rows) if not is_missing(row.cell(column.position))]
    rows = [table.rows[at] for at in places]
    cells = [row.cell(column.position) for row in rows]
    if any(map(is_stamp, cells[:2])):
        try:
            seconds, remark = elapsed(*_with_dates(table, column, rows))
        except NoTime as error:
            raise table.fault(rows[error.at], column, str(error)) from None
        if remark:
            table.note([], column, remark)
        seconds = _with_fractions(table, column, rows, seconds)
    else:
        numbers = [table.number(row, column) or (0.0, "") for row in rows]
        if not numbers:
            return None
        counts, unit = [number for number, _ in numbers], numbers[0][1]
        if not unit and epoch_scale(counts, "d") and max(counts) - min(counts) < 100:
            table.note([], column, "the times are read as seconds. For a spreadsheet's days, write [d] in the heading.")
        if (scale := epoch_scale(counts, unit)) is None:
            return None
        seconds = [round((count - counts[0]) * scale, 6) for count in counts]
    return list(map(dict(zip(places, seconds, strict=True)).get, range(len(table.rows))))


def _with_dates(table: TableFile, column: Column, rows: list[Row]) -> tuple[list[str], str]:
    """The stamps and their stated form. Clock times take their days from a column of dates, if there is one."""
    cells = [row.cell(column.position) for row in rows]
    if not has_date(cells[0]):
        for other in (*table.columns, *table.all_columns):
            dates = [row.cell(other.position) for row in rows]
            is_beside = is_time(other) or other.position == column.position - 1
            if is_beside and dates[0] and all(has_date(date) and not has_clock(date) for date in filter(None, dates)):
                filled = accumulate(dates, _this_or_last)
                return [f"{date} {cell}" for date, cell in zip(filled, cells, strict=True)], other.unit or column.unit
    return cells, column.unit


def _this_or_last(last: str, this: str) -> str:
    return this or last


def _with_fractions(table: TableFile, column: Column, rows: list[Row], seconds: list[float]) -> list[float]:
    """Some loggers put the part of a second in the next column."""
    after = next((other for other in table.all_columns if other.position == column.position + 1), None)
    scale = after and {"ms": 1e-3, "msec": 1e-3, "us": 1e-6, "sec": 1.0}.get(after.name.lower())
    if not after or not scale or any(second % 1 for second in seconds):
        return seconds
    parts = [scale * (table.number(row, after) or (0.0, ""))[0] for row in rows]
    if not all(0 <= part < 1 for part in parts):
        return seconds
    return [round(second + part - parts[0], 9) for second, part in zip(seconds, parts, strict=True)]


def _seconds_or_none(table: TableFile, column: Column) -> list[Any] | None:
    """Times that cannot be read stay text, as do mere dates, which label tests."""
    if not is_time(column):
        return None
    cells = [row.cell(column.position) for row in table.rows]
    if column.name.lower().startswith("dat") and not any(map(has_clock, cells)):
        return None
    try:
        seconds = seconds_from_start(table, column)
    except SpecificationError as error:
        if any(map(is_stamp, cells)):
            table.notes.append(f"The times stay text, because of {str(error).removeprefix(f'{table.path}, ')}")
        return None
    return seconds and [math.nan if second is None else second for second in seconds]


def read_column(table: TableFile, column: Column) -> tuple[str, str, list[Any]]:
    """Its name, its unit as written, and its values in SI. Brackets that hold no unit stay in the name."""
    cells = [row.cell(column.position) for row in table.rows]
    for row, cell in zip(table.rows, cells, strict=True):
        if isinstance(cell, Uncomputed):
            raise table.fault(row, column, cell.cause)
    name, unit = column.name, column.unit
    is_least = unit.lower() == "min" and any((each.name, each.unit.lower()) == (name, "max") for each in table.columns)
    declared = si_unit(unit, name) if unit and not is_least else None
    if unit and (declared is None or not any(is_number(cell) or is_missing(cell) for cell in cells)):
        heading = table.header.cells[column.position]
        name, unit, declared = heading if unit in heading else f"{heading} [{unit}]", "", None
        column = column._replace(unit="")
    if not unit:
        own_units = {cell: _own_unit(cell, name) for cell in set(cells) if not is_missing(cell)}
        types = set(map(type, cells))
        if None in own_units.values() or (Verbatim in types and Stored not in types):
            return name, "", [str(cell) if cell and not isinstance(cell, NoValue) else math.nan for cell in cells]
        unit = next((own for cell in cells if (own := own_units.get(cell))), "")
        declared = si_unit(unit, name) if unit else ""
    values = [table.value(row, column, declared) for row in table.rows]
    return name, unit, [math.nan if value is None else value for value in values]


class FrameTable(TableFile):
    """Its rows are numbered by the frame's index."""

    def __init__(self, frame: "pd.DataFrame", columns: Any = None, missing: Any = None) -> None:
        if frame.empty:
            raise SpecificationError("The table has no rows.")
        self._begin("the table", missing)
        self.header = Row(0, [str(name) for name in frame.columns])
        self.all_columns, self._unheaded, self.noted_units = frame_columns(frame), [], noted_units(frame)
        by_column = [_cells(values) for _, values in frame.items()]
        self.rows = [Row(label, cells) for label, *cells in zip(frame.index, *by_column, strict=True)]
        labelled = [
            Row(row.number, [*row.cells, row.number]) if isinstance(row.number, str) else row for row in self.rows
        ]
        self._leave_out_summaries(summaries(labelled, self.header))
        self._choose(columns, ",")


def noted_units(frame: "pd.DataFrame") -> dict[str, str]:
    """Those that `read_table` and `to_frame` leave in the `attrs`, for the columns that still have their names."""
    return {name: unit for name, unit in frame.attrs.get("units", {}).items() if name in frame}


def frame_columns(frame: "pd.DataFrame") -> list[Column]:
    noted = noted_units(frame)
    headings = (split_heading(str(heading)) for heading in frame.columns)
    return [Column(at, name, unit or noted.get(name, "")) for at, (name, unit) in enumerate(headings)]


def open_table(
    source: Any, sheet: str | None = None, *, header: int | None = None, columns: Any = None, missing: Any = None
) -> TableFile:
    if isinstance(source, str | os.PathLike):
        return TableFile(source, sheet=sheet, header=header, columns=columns, missing=missing)
    if not hasattr(source, "itertuples"):
        raise SpecificationError(f"Expected a file's name or a pandas DataFrame, not a {type(source).__name__}.")
    if sheet is not None:
        raise SpecificationError("A DataFrame has no sheets. Leave sheet= out.")
    if header is not None:
        raise SpecificationError("A DataFrame has its header already. Leave header= out.")
    return FrameTable(source, columns, missing)


def source_file(source: Any) -> Path | None:
    return Path(source).expanduser().resolve() if isinstance(source, str | os.PathLike) else None


def refuse_to_overwrite(path: str | os.PathLike[str], source: Path | None) -> None:
    if (file := writable(path)).exists() and source is not None and source.exists() and file.samefile(source):
        raise HxnetError(f"{path} holds the measurements, and would be overwritten. Write to another file.")


def _cells(values: "pd.Series") -> list[str]:
    if values.dtype.kind in "fiu" and not values.hasnans and values.abs().max() < math.inf:
        return list(map(Stored, values.tolist()))
    return list(map(_as_cell, values, values.isna()))


def _as_cell(value: Any, is_empty: bool) -> str:
    if is_empty:
        return ""
    is_plain = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    return Stored(value) if is_plain else str(value).strip()


def _own_unit(cell: str, name: str) -> str | None:
    """The unit after the number, if any; None if the cell is text."""
    if isinstance(cell, Stored):
        return cell.unit
    if not is_number(cell) or is_label(cell) or _LEADING_ZERO.fullmatch(cell):
        return None
    match = _UNIT_IN_CELL.search(cell)
    return "" if match is None else match[1] if si_unit(match[1], name) is not None else None
