"""The cells of a file and those of a DataFrame, behind one face."""

import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.tables.cells import Column, is_missing
from hxnet.tables.frames import noted_units, open_table, read_column
from hxnet.tables.meaning.headings import fits, fitting_unit
from hxnet.tables.screened import as_frame, screened

Numbers = tuple[np.ndarray, list[SpecificationError]]  # NaN for a cell that is empty or unreadable, and why it is


class FileSource:
    def __init__(self, path: str | os.PathLike[str], **reading: Any) -> None:
        self._table = open_table(path, **reading)
        self.columns, self.rows = self._table.columns, [row.number for row in self._table.rows]
        self.notes = self._table.notes

    def numbers(self, column: Column, unit: str, role: str) -> Numbers:
        return _each([partial(self._table.value, row, column, unit, role) for row in self._table.rows])

    def texts(self, column: Column) -> list[Any]:
        cells = (row.cell(column.position) for row in self._table.rows)
        return ["" if is_missing(cell) else str(cell) for cell in cells]

    def as_written(self, column: Column) -> list[Any]:
        texts = [str(row.cell(column.position)) for row in self._table.rows]
        if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", text) for text in texts):  # counts and serial numbers
            return list(map(int, texts))
        try:
            _, unit_in_cells, values = read_column(self._table, column._replace(unit=""))
        except SpecificationError:  # a column that is only carried along may hold anything
            return texts
        return texts if unit_in_cells else values


class FrameSource:
    def __init__(self, table: Any, **reading: Any) -> None:
        self._frame, _, self._is_empty, self.columns, self.notes = screened(as_frame(table), **reading)
        self.rows = self._frame.index.tolist()

    def numbers(self, column: Column, unit: str, role: str) -> Numbers:
        def number(row: Any, cell: Any) -> float | None:
            place = f"Row {row}, column {column.name!r}"
            if units.is_difference(role, unit) and not units.is_difference(column.name, unit):
                place += f", as {role}"
            if isinstance(cell, str) and not cell:
                return None
            if not column.unit or hasattr(cell, "units") or (isinstance(cell, str) and re.search(r"[^-+.\deE ]", cell)):
                return units.read(cell, unit, place)
            return units.convert(units.read(cell, unit, place), written, unit, place)

        units.require_declared(noted_units(self._frame).get(column.name), unit, column.name)
        self._refuse_other_zero(column, unit, role)
        written = column.unit and fitting_unit(column.unit, unit, column.name)
        plain = self._frame.iloc[:, column.position].to_numpy()
        if plain.dtype.kind in "fiu":
            plain = np.where(self._is_empty[:, column.position] | np.isinf(plain), np.nan, plain).astype(float)
            return units.convert(plain, written, unit, role) if written else plain, []
        return _each([partial(number, row, cell) for row, cell in zip(self.rows, self.texts(column), strict=True)])

    def texts(self, column: Column) -> list[Any]:
        cells = zip(self.as_written(column), self._is_empty[:, column.position], strict=True)
        return ["" if is_empty else cell for cell, is_empty in cells]

    def as_written(self, column: Column) -> list[Any]:
        return self._frame.iloc[:, column.position].tolist()

    def _refuse_other_zero(self, column: Column, unit: str, role: str) -> None:
        """`read_table` had only the heading to tell a gauge pressure from a difference."""
        in_file = self._frame.attrs.get("units_in_file", {}).get(column.name)
        if in_file and fits(in_file, unit):
            taken, meant = (units.convert(0.0, in_file, unit, name) for name in (column.name, role))
            if taken != meant:
                raise SpecificationError(
                    f"read_table did not know that column {column.name!r} is {role}, so it took the zero of {in_file} "
                    f"wrongly. Give it columns={{{role!r}: {column.name!r}, ...}}, or reduce the file itself."
                )


def _each(cells: list[Callable[[], float | None]]) -> Numbers:
    values, errors = np.full(len(cells), np.nan), []
    for at, read in enumerate(cells):
        try:
            values[at] = read()
        except SpecificationError as error:
            errors.append(error)
    return values, errors
