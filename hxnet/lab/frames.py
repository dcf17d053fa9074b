"""A user's table as a DataFrame."""

import math
import os
import re
from typing import TYPE_CHECKING, Any

from hxnet.lab.cells import Stored, Uncomputed, Verbatim, is_missing
from hxnet.lab.headings import si_unit
from hxnet.lab.numerals import is_number
from hxnet.lab.table import Column, TableFile

if TYPE_CHECKING:
    import pandas as pd

# These only look like numbers: 007, 12a, 1.2.3 and 21.12.2026.
_LABEL = re.compile(r"0\d+|[\d.,]+(?![eE][-+]?\d)[^\W\d].*|\d+\.\d{1,2}\.\d.*")
_UNIT_IN_CELL = re.compile(r"(?<=\d)(?: +(?=\D|1/)|(?=[°%]))(.+)")


def read_table(path: str | os.PathLike[str], sheet: str | None = None) -> "pd.DataFrame":
    """A CSV file or a sheet of an xlsx workbook, in SI units, with the file's row numbers as its index.

    Units are taken off the column names and kept in `attrs["units"]`. Text stays text, and an empty cell is NaN.
    """
    import pandas as pd

    table = TableFile(path, sheet=sheet)
    columns: dict[str, list[Any]] = {}
    written = {}
    for column in table.columns:
        name, unit, values = read_column(table, column)
        if name in columns:
            raise table.fault(table.header, column, "there is another column of this name. Rename one.")
        columns[name] = values
        if unit:
            written[name] = unit
    frame = pd.DataFrame(columns, index=pd.Index([row.number for row in table.rows], name="row"))
    frame.attrs["units"] = written
    return frame


def read_column(table: TableFile, column: Column) -> tuple[str, str, list[Any]]:
    """Its name, its unit as written, and its values in SI. Brackets that hold no unit stay in the name."""
    cells = [row.cell(column.position) for row in table.rows]
    for row, cell in zip(table.rows, cells, strict=True):
        if isinstance(cell, Uncomputed):
            raise table.fault(row, column, cell.cause)
    name, unit = column.name, column.unit
    declared = si_unit(unit, name) if unit else None
    if unit and (declared is None or not any(is_number(cell) or is_missing(cell) for cell in cells)):
        heading = table.header.cells[column.position]
        name, unit, declared = heading if unit in heading else f"{heading} [{unit}]", "", None
        column = column._replace(unit="")
    if not unit:
        own_units = {cell: _own_unit(cell, name) for cell in set(cells) if not is_missing(cell)}
        if None in own_units.values() or any(isinstance(cell, Verbatim) for cell in cells):
            return name, "", [str(cell) if cell else math.nan for cell in cells]
        unit = next((own for cell in cells if (own := own_units.get(cell))), "")
        declared = si_unit(unit, name) if unit else ""
    values = [table.value(row, column, declared) for row in table.rows]
    return name, unit, [math.nan if value is None else value for value in values]


def _own_unit(cell: str, name: str) -> str | None:
    """The unit after the number, if any; None if the cell is text."""
    if isinstance(cell, Stored):
        return cell.unit
    if not is_number(cell) or _LABEL.fullmatch(cell):
        return None
    match = _UNIT_IN_CELL.search(cell)
    return "" if match is None else match[1] if si_unit(match[1], name) is not None else None
