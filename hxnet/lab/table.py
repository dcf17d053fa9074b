"""The one reader of users' tables."""

import csv
import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from hxnet.errors import SpecificationError
from hxnet.lab.headings import split_heading, unit_of
from hxnet.lab.numerals import Numerals, is_number
from hxnet.lab.text import read_text

_DELIMITERS = "\t;,|"
_MOST_TITLE_ROWS = 100
_LINE_END = re.compile(r"\r*\n|\r")


class Column(NamedTuple):
    position: int
    name: str
    unit: str


class Row(NamedTuple):
    number: int  # as a spreadsheet counts
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


class TableFile:
    """A CSV file's named columns and its rows that are not empty.

    The header is the first row that has one of the lower-case `key_names`; what stands above it is a title.
    """

    def __init__(self, path: str | os.PathLike[str], key_names: Collection[str]) -> None:
        self.path = path
        lines = [f"{line}\n" for line in _LINE_END.split(read_text(path))]
        delimiter, self.header = self._find_header(lines, key_names)
        self.rows = list(self._rows_below(self.header, lines, delimiter))
        self.columns = [Column(at, *split_heading(text)) for at, text in enumerate(self.header.cells) if text]
        keys = [column for column in self.columns if column.name.lower() in key_names]
        if len(keys) > 1:
            raise self.fault(self.header, keys[1], f"it says the same as column {keys[0].name!r}. Remove one.")
        self._take_units_row(keys[0])
        self.key = self.columns[[column.position for column in self.columns].index(keys[0].position)]
        if not self.rows:
            raise SpecificationError(f"{path} has no rows below its header.")
        self._check_unnamed(delimiter)
        self._numerals = Numerals((cell for row in self.rows for cell in row.cells), delimiter)

    def number(self, row: Row, column: Column) -> tuple[float, str] | None:
        """A cell's number with its own unit or else its column's; None if the cell is empty."""
        text = row.cell(column.position)
        if not text:
            return None
        with self.blaming(row, column):
            number, unit = self._numerals.read(text)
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

    def _find_header(self, lines: list[str], key_names: Collection[str]) -> tuple[str, Row]:
        wanted = " or ".join(map(repr, key_names))
        for number, line in enumerate(lines[: _MOST_TITLE_ROWS + 1], 1):
            for delimiter in _DELIMITERS:
                cells = _cells(line, delimiter)
                filled = list(filter(None, cells))
                if len(filled) > 1 and all(map(is_number, filled)):
                    cause = f"these values have no header above them with a column {wanted}"
                    raise SpecificationError(f"{self.path}, row {number}: {cause}.")
                has_key = any(split_heading(cell)[0].lower() in key_names for cell in filled)
                if has_key and len(filled) > 1 and not any(cell[0].isdigit() for cell in filled):
                    return delimiter, Row(number, cells)
        raise SpecificationError(
            f"{self.path} has no header with a column {wanted} and at least one other. "
            "Separate the columns by commas, semicolons or tabs."
        )

    def _rows_below(self, header: Row, lines: list[str], delimiter: str) -> Iterator[Row]:
        number, swallowed_row = header.number, re.compile(rf"\n[-+0-9., ]+{re.escape(delimiter)}")
        try:
            for cells in csv.reader(lines[header.number :], delimiter=delimiter, skipinitialspace=True):
                if any(map(swallowed_row.search, cells)):
                    raise csv.Error
                number += 1
                if any(stripped := [cell.strip() for cell in cells]):
                    yield Row(number, stripped)
        except csv.Error:
            raise SpecificationError(f"{self.path}, row {number + 1}: a quotation mark is not closed.") from None

    def _take_units_row(self, key: Column) -> None:
        """Loggers often put the units in a row of their own."""
        if not self.rows or not re.fullmatch(r"\D+", self.rows[0].cell(key.position)):
            return
        if any(is_number(cell) for cell in self.rows[0].cells if cell != "1"):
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


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:  # too long for a header
        return []
