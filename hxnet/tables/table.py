"""The one reader of users' tables."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.tables.cells import Column, Impossible, NoValue, Row, Stored, is_missing, row_list
from hxnet.tables.delimited import delimited_table
from hxnet.tables.header import find_header, is_units_row, no_header
from hxnet.tables.headings import fitting_unit, split_heading, unit_of
from hxnet.tables.marks import Marks
from hxnet.tables.numerals import Numerals, is_number
from hxnet.tables.selection import selected
from hxnet.tables.summaries import summaries
from hxnet.tables.text import decoded, read_bytes
from hxnet.tables.workbook import is_workbook, read_sheet


_NOTES = {
    "mark": "taken for a logger's mark and left out. If it is a reading, give --keep-marks, or missing=False",
    "word": "no reading, and left out",
    "doubtful": "kept, but loggers also write it for no reading. If so, name it with --missing, or missing=",
    "impossible": "below absolute zero, and left out",
}


class TableFile:
    """The named columns of a CSV file or a worksheet, and its rows that are not empty.

    The header is the first row that has one of the lower-case `key_names`, or without these the row of text that heads
    the values. What stands above it is a title.
    """

    noted_units: Mapping[str, str] = {}  # by column, those in a DataFrame's attrs

    def __init__(
        self,
        path: str | os.PathLike[str],
        key_names: Collection[str] = (),
        sheet: str | None = None,
        *,
        header: int | None = None,
        columns: Any = None,
        missing: Any = None,
    ) -> None:
        self.path, number = path, header
        self.notes: list[str] = []
        content = read_bytes(path)
        if is_workbook(content):
            delimiter, rows = "", read_sheet(content, path, sheet)
            if (found := find_header(rows, key_names, path, number)) is None:
                raise no_header(path, key_names)
            self.header, self.rows = found, [row for row in rows if row.number > found.number]
        elif sheet is not None:
            raise SpecificationError(f"{path} is not a workbook, so it has no sheet {sheet!r}.")
        else:
            delimiter, self.header, self.rows = delimited_table(decoded(content, path), key_names, path, number)
        self.columns = [Column(at, *split_heading(text)) for at, text in enumerate(self.header.cells) if text]
        keys = [column for column in self.columns if column.name.lower() in key_names]
        if len(keys) > 1:
            raise self.fault(self.header, keys[1], f"it says the same as column {keys[0].name!r}. Remove one.")
        key_index = self.columns.index(keys[0]) if keys else 0
        self._take_units_row(keys)
        self.key = self.columns[key_index]
        if not self.rows:
            raise SpecificationError(f"{path} has no rows below its header.")
        self._check_unnamed(delimiter)
        typed = (cell for row in self.rows for cell in row.cells if not isinstance(cell, Stored))
        self._numerals = Numerals(typed, delimiter)
        self._screen(columns, missing)

    def _screen(self, columns: Any, missing: Any) -> None:
        labels = summaries(self.rows)
        self.notes += [
            f"Row {self.rows[at].number} ({label}) sums up other rows, and is left out." for at, label in labels.items()
        ]
        self.rows = [row for at, row in enumerate(self.rows) if at not in labels]
        if columns is not None:
            self.columns = selected(columns, self.columns, self.header, self.path)
        marks = Marks(missing)
        for column in self.columns:
            cells, numbers = [row.cell(column.position) for row in self.rows], {}
            for at, cell in enumerate(cells):
                with suppress(SpecificationError):
                    numbers[at] = self._numerals.read(cell)[0]
            for at, verdict in marks.judge(column, cells, numbers).items():
                self.notes.append(
                    f"In {row_list([self.rows[at]])}, column {column.name!r}, {cells[at]} is {_NOTES[verdict]}."
                )
                if verdict != "doubtful":
                    self.rows[at].cells[column.position] = (NoValue if verdict == "mark" else Impossible)(cells[at])

    def value(self, row: Row, column: Column, declared: str | None) -> float | None:
        """A cell's number in the declared unit; None if it is empty or says so, as n/a does."""
        if is_missing(row.cell(column.position)) or (cell := self.number(row, column)) is None:
            return None
        number, unit = cell
        if not unit:
            return number
        try:
            return float(units.convert(number, fitting_unit(unit, declared, column.name), declared, column.name))
        except SpecificationError as error:
            raise self.fault(self.header if unit == column.unit else row, column, str(error)) from None

    def number(self, row: Row, column: Column) -> tuple[float, str] | None:
        """A cell's number with its own unit or else its column's; None if the cell is empty."""
        text = row.cell(column.position)
        if not text or type(text) is NoValue:
            return None
        try:
            number, unit = self._numerals.read(text)
        except SpecificationError as error:
            raise self.fault(row, column, str(error)) from None
        return number, unit_of(unit) if unit else column.unit

    def fault(self, row: Row, column: Column, cause: str) -> SpecificationError:
        named = repr(column.name) if column.name else column.position + 1
        return SpecificationError(f"{self.path}, row {row.number}, column {named}: {cause}")

    @contextmanager
    def blaming(self, row: Row, column: Column) -> Iterator[None]:
        """Puts the cell's place before the message of an error."""
        try:
            yield
        except SpecificationError as error:
            raise self.fault(row, column, str(error)) from None

    def _take_units_row(self, keys: list[Column]) -> None:
        """Loggers often put the units in a row of their own."""
        if not self.rows or any(is_number(cell) for cell in self.rows[0].cells if cell != "1"):
            return
        if not (re.fullmatch(r"\D+", self.rows[0].cell(keys[0].position)) if keys else is_units_row(self.rows[:20])):
            return
        row = self.rows.pop(0)
        for index, column in enumerate(self.columns):
            unit = unit_of(row.cell(column.position))
            if unit and column.unit and unit != column.unit:
                raise self.fault(row, column, f"the unit is {unit!r} here, but {column.unit!r} in the header.")
            self.columns[index] = column._replace(unit=unit or column.unit)

    def _check_unnamed(self, delimiter: str) -> None:
        known = {column.position for column in self.columns}
        first_cells = [row.cells[0] for row in self.rows]
        if any(first_cells == [str(start + n) for n in range(len(self.rows))] for start in (0, 1)):
            known.add(0)  # the row labels that pandas and R write
        hint = " A decimal comma needs semicolons between the columns." if delimiter == "," else ""
        for row in self.rows:
            for position, cell in enumerate(row.cells):
                if cell and position not in known:
                    raise self.fault(row, Column(position, "", ""), f"{cell!r} has no heading above it.{hint}")
