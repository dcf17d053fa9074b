"""A user's table as a DataFrame, and a DataFrame as a user's table."""

import math
import os
import re
from numbers import Real
from pathlib import Path
from typing import Any

from hxnet import units
from hxnet.deferred import pd
from hxnet.errors import HxnetError, SpecificationError
from hxnet.files import writable
from hxnet.tables.cells import Row, Stored, Uncomputed, Verbatim, is_missing
from hxnet.tables.headings import si_unit, split_heading
from hxnet.tables.numerals import Numerals, is_label, is_number
from hxnet.tables.table import Column, TableFile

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
    """A CSV file or a sheet of an xlsx workbook, in SI units, with the file's row numbers as its index.

    Units are taken off the column names. `attrs["units"]` has those that the values are now in, and
    `attrs["units_in_file"]` those that they were in. Text stays text, and an empty cell is NaN.
    """
    table = TableFile(path, sheet=sheet, header=header, columns=columns, missing=missing)
    read: dict[str, list[Any]] = {}
    written = {}
    for column in table.columns:
        name, unit, values = read_column(table, column)
        if name in read:
            raise table.fault(table.header, column, "there is another column of this name. Rename one.")
        read[name] = values
        if unit:
            written[name] = unit
    frame = pd.DataFrame(read, index=pd.Index([row.number for row in table.rows], name="row"))
    frame.attrs["units"] = {name: units.label(si_unit(unit, name)) for name, unit in written.items()}
    frame.attrs["units_in_file"] = written
    return frame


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
            return name, "", [str(cell) if cell else math.nan for cell in cells]
        unit = next((own for cell in cells if (own := own_units.get(cell))), "")
        declared = si_unit(unit, name) if unit else ""
    values = [table.value(row, column, declared) for row in table.rows]
    return name, unit, [math.nan if value is None else value for value in values]


class FrameTable(TableFile):
    """Its rows are numbered by the frame's index."""

    def __init__(self, frame: "pd.DataFrame", columns: Any = None, missing: Any = None) -> None:
        if frame.empty:
            raise SpecificationError("The table has no rows.")
        self.path, self.header = "the table", Row(0, [str(name) for name in frame.columns])
        self.columns, self.noted_units = frame_columns(frame), noted_units(frame)
        self.key = self.columns[0]
        rows = zip(frame.index, frame.itertuples(index=False), frame.isna().to_numpy(), strict=True)
        self.rows = [Row(label, list(map(_as_cell, values, gaps))) for label, values, gaps in rows]
        self._numerals = Numerals((), ",")
        self.notes = []
        self._screen(columns, missing)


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
