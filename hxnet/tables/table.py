"""The one reader of users' tables."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Integral
from typing import Any

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.tables.cells import Column, Impossible, NoValue, Row, is_missing, row_list
from hxnet.tables.formats.delimited import delimited_table
from hxnet.tables.formats.text import decoded, read_bytes
from hxnet.tables.formats.workbook import hides_formats, is_workbook, read_sheet
from hxnet.tables.meaning.headings import fitting_unit, unit_of
from hxnet.tables.meaning.marks import Marks, remark
from hxnet.tables.meaning.numerals import ColumnNumerals
from hxnet.tables.meaning.times import is_time
from hxnet.tables.structure import labview, layout
from hxnet.tables.structure.header import find_header, no_header
from hxnet.tables.structure.selection import selected
from hxnet.tables.structure.summaries import summaries


class TableFile:
    """The named columns of a CSV file or a worksheet, and the rows that hold values.

    The header is row number `header`, or else the row of text that heads the values, by preference one that has one of
    the lower-case `key_names`. `columns` chooses among `all_columns`, and `missing` names further marks for no value.
    `notes` says what was left out or assumed, and may grow as values are read. Without `has_summaries`, a row that is
    labelled Max is one like any other.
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
        has_summaries: bool = True,
    ) -> None:
        self._begin(path, missing)
        if header is not None and (isinstance(header, bool) or not isinstance(header, Integral) or header < 1):
            raise SpecificationError(f"The header's row is a number counted from 1, not {header!r}.")
        content = read_bytes(path)
        if is_workbook(content):
            delimiter, rows = "", read_sheet(content, path, sheet)
            if (found := find_header(rows, key_names, path, header)) is None:
                raise no_header(path, key_names)
            self.header = found
        elif sheet is not None:
            raise SpecificationError(f"{path} is not a workbook, so it has no sheet {sheet!r}.")
        else:
            delimiter, self.header, rows = delimited_table(decoded(content, path), key_names, path, header)
        above = [row for row in rows if row.number < self.header.number]
        self.rows = [row for row in rows if row.number > self.header.number]
        if labview.is_header(self.header):
            self.rows = labview.joined(above, self.header, self.rows, path)
        if has_summaries:
            self._leave_out_summaries(summaries(self.rows, self.header))
        self._take_headings(above, key_names)
        self._check_unheaded(delimiter, is_chosen=columns is not None)
        self._choose(columns, delimiter, key_names)
        if hides_formats(content):
            self._note_percentages()

    def value(self, row: Row, column: Column, declared: str | None, role: str = "") -> float | None:
        """A cell's number in the declared unit; None if it is empty or has a mark for no value, such as n/a.

        `role` is what the column is read as. That tells better than its heading whether a gauge unit has an offset.
        """
        self.screen(column, declared)
        if is_missing(row.cell(column.position)) or (cell := self.number(row, column)) is None:
            return None
        number, unit = cell
        if not unit:
            return number
        try:
            return float(
                units.convert(number, fitting_unit(unit, declared, column.name), declared, role or column.name)
            )
        except SpecificationError as error:
            raise self.fault(self.header if unit == column.unit else row, column, str(error)) from None

    def number(self, row: Row, column: Column) -> tuple[float, str] | None:
        """A cell's number with its own unit or else its column's; None if the cell is empty or has a mark."""
        if conflict := self._conflicts.get(column.position):
            raise self.fault(conflict[0], column, conflict[1])
        text = row.cell(column.position)
        if is_missing(text) and not isinstance(text, Impossible):
            return None
        try:
            number, unit = self._numerals.of(column.position).read(text)
        except SpecificationError as error:
            raise self.fault(row, column, str(error)) from None
        return number, unit_of(unit) if unit else column.unit

    def screen(self, column: Column, declared: str | None = None) -> None:
        """Finds a column's marks: when the table is opened, and again if the caller knows more of its unit."""
        is_temperature = declared == "K" and not column.unit
        key = column.position, column.unit or is_temperature
        if key in self._screened or (not key[1] and (column.position, None) in self._screened):
            return
        self._screened |= {key, (column.position, None)}
        cells = [row.cell(column.position) for row in self.rows]
        verdicts = self._marks.judge(column, cells, self._numerals.of(column.position), is_temperature)
        for verdict, places in verdicts.items():
            self.note([self.rows[at] for at in places], column, remark(verdict, [cells[at] for at in places]))
            for at in places if verdict != "doubtful" else ():
                self.rows[at].cells[column.position] = (Impossible if verdict == "impossible" else NoValue)(cells[at])

    def note(self, rows: Sequence[Row], column: Column, text: str) -> None:
        place = f"{row_list(rows)}, " if rows else ""
        if (sentence := f"In {place}column {_named(column)}, {text}") not in self.notes:
            self.notes.append(sentence)

    def fault(self, row: Row, column: Column, cause: str) -> SpecificationError:
        return SpecificationError(f"{self.path}, row {row.number}, column {_named(column)}: {cause}")

    @contextmanager
    def blaming(self, row: Row, column: Column) -> Iterator[None]:
        """Puts the cell's place before the message of an error."""
        try:
            yield
        except SpecificationError as error:
            raise self.fault(row, column, str(error)) from None

    def _begin(self, path: str | os.PathLike[str], missing: Any) -> None:
        self.path, self._marks = path, Marks(missing)
        self.notes: list[str] = []
        self._conflicts: dict[int, tuple[Row, str] | None] = {}
        self._screened: set[tuple[int, object]] = set()

    def _leave_out_summaries(self, labels: Mapping[int, str]) -> None:
        if labels:
            listed = ", ".join(map(repr, list(dict.fromkeys(labels.values()))[:8]))
            self._leave_out(labels, f"labelled {listed}: a summary is no measurement")

    def _leave_out(self, places: Collection[int], reason: str) -> None:
        self.notes.append(f"Left out {row_list([self.rows[at] for at in sorted(places)])}, {reason}.")
        self.rows = [row for at, row in enumerate(self.rows) if at not in places]

    def _take_headings(self, above: list[Row], key_names: Collection[str]) -> None:
        count = layout.rows_of_header(self.header, self.rows, key_names)
        below, self.rows = self.rows[:count], self.rows[count:]
        if not self.rows:
            raise SpecificationError(f"{self.path} has no rows below its header.")
        if places := layout.remarks([*above, self.header, *below], self.header, self.rows):
            self._leave_out(places, "with a remark or a repeated header in place of values")
        headings = layout.headings(above, self.header, below, self.rows)
        self.all_columns = [heading.column for heading in headings]
        self._conflicts = {heading.column.position: heading.conflict for heading in headings}

    def _check_unheaded(self, delimiter: str, is_chosen: bool) -> None:
        if shifted := layout.shifted_cell(self.header, self.rows, delimiter, is_chosen):
            row, at = shifted
            hint = layout.shift_advice(self.rows, row, delimiter)
            raise self.fault(row, Column(at, "", ""), f"{row.cells[at]!r} has no heading above it.{hint}")
        known = {column.position for column in self.all_columns} | ({0} if layout.is_counter(self.rows) else set())
        unheaded = {at for row in self.rows for at, cell in enumerate(row.cells) if cell and at not in known}
        self._unheaded = [Column(at, f"column {at + 1}", "") for at in sorted(unheaded)]
        if unheaded and not is_chosen:
            numbers = ", ".join(str(column.position + 1) for column in self._unheaded[:20])
            self.notes.append(f"Left out column{'s' * (len(unheaded) > 1)} {numbers}, with no heading.")

    def _choose(self, wanted: Any, delimiter: str, key_names: Collection[str] = ()) -> None:
        self.columns = self.all_columns
        if wanted is not None:
            self.columns = selected(wanted, [*self.all_columns, *self._unheaded], self.header, self.path)
        self._numerals = ColumnNumerals(self.rows, [column.position for column in self.columns], delimiter)
        has_time = any(map(is_time, self.columns))
        for column in self.columns:
            if has_time or column.name.lower() not in key_names:
                self.screen(column)

    def _note_percentages(self) -> None:
        for column in self.columns:
            numbers = [getattr(row.cell(column.position), "number", 0) for row in self.rows]
            if column.unit == "%" and 0 < max(map(abs, numbers)) <= 1:
                advice = "If the cells show 40 % for 0.4, save the workbook as xlsx: only there can that be seen."
                self.note([], column, f"no value is above 1 %. {advice}")


def _named(column: Column) -> object:
    return repr(column.name) if column.name else column.position + 1
