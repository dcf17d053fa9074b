"""The readings that a reduction takes, found among a table's columns and the user's constants."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from hxnet.accuracy import Accuracy, read_accuracy
from hxnet.errors import FluidError, SpecificationError, suggestion
from hxnet.fluids import Fluid
from hxnet.fluids.fluid import as_fluid
from hxnet.lab.reducing.sources import FileSource, FrameSource
from hxnet.lab.settings import Reading, by_name, value_for_all
from hxnet.tables.cells import Column
from hxnet.tables.meaning.headings import split_heading


class Readings:
    """For each row the `values` in SI, NaN where a cell is empty, and the `fluids`, None where it is.

    `known` gives the readings' units. A name in `groups` states the uncertainty of each of its members. The
    `fellows` are sensors of one quantity, so that one of them may have no values.
    """

    def __init__(
        self,
        table: Any,
        known: Mapping[str, str],
        fluid_names: Sequence[str],
        constants: Mapping[str, Any],
        uncertainty: Mapping[str, Any] | None,
        groups: Mapping[str, Collection[str]],
        reading: Reading,
        fellows: Collection[str] = (),
    ) -> None:
        self.path = table if isinstance(table, str | os.PathLike) else None
        if reading.sheet is not None and self.path is None:
            raise SpecificationError(f"The table is not a workbook's file, so it has no sheet {reading.sheet!r}.")
        source: type[FrameSource | FileSource] = FrameSource if self.path is None else FileSource
        self._source = source(table, **reading.for_reader)
        self.keep_going, self.notes = reading.keep_going, self._source.notes  # the reader adds to them as it reads
        self.rows, self.units, self._groups = self._source.rows, known, groups
        self.warnings: list[str] = []
        names, columns = [*fluid_names, *known], reading.headings
        for name in (*constants, *columns):
            if name not in names:
                raise SpecificationError(f"This reduction does not take {name!r}.{suggestion(name, names)}")
        constants = {name: value for name, value in constants.items() if value is not None}
        self.columns = self._find_columns(names, columns)
        for name in self.columns.keys() & constants.keys():
            raise SpecificationError(f"{name} is given both as a value and as a column of the table. Remove one.")

        self.values: dict[str, np.ndarray] = {}
        for name, unit in known.items():
            if name in self.columns:
                self.values[name] = self._read_numbers(name, is_spare=name in fellows)
            elif name in constants:
                self.values[name] = np.full(len(self.rows), value_for_all(constants[name], unit, name)[0])
        self.fluids: dict[str, list[Fluid | None]] = {}
        for name in fluid_names:
            if name in self.columns:
                self.fluids[name] = self._read_fluids(name)
            elif name in constants:
                self.fluids[name] = [as_fluid(constants[name])] * len(self.rows)
        self._stated = by_name(uncertainty, "uncertainty")

    def among(self, names: Collection[str]) -> list[str]:
        return [name for name in names if name in self.values or name in self.fluids]

    def need(self, *names: str) -> None:
        if missing := [name for name in names if not self.among([name])]:
            raise self._lacking(", ".join(missing))

    def need_one(self, first: str, second: str) -> None:
        if not (found := self.among([first, second])):
            raise self._lacking(f"{first} or {second}")
        if len(found) > 1:
            raise SpecificationError(f"Both {first} and {second} are given. Remove or rename one.")

    def warn_of_unread(self, start: str) -> None:
        for column in self._other_than(self.columns):
            if _spelling(column.name).startswith(_spelling(start)):
                self.warnings.append(f"The column {column.name!r} is not read as a {start}.")

    def notes_on(self, names: Collection[str]) -> list[str]:
        """What the reader said of these readings' columns."""
        columns = [self.describe(name) for name in names if name in self.columns]
        return [note for note in self.notes if any(column in note for column in columns)]

    def accuracies(self) -> dict[str, Accuracy]:
        """Of the readings whose uncertainty is stated."""
        stated: dict[str, Accuracy] = {}
        for name in sorted(self._stated, key=lambda name: name not in self._groups):  # a member overrides its group
            if not (members := [each for each in self._groups.get(name, [name]) if each in self.values]):
                hint = suggestion(str(name), [*self.values, *self._groups])
                raise SpecificationError(f"There is an uncertainty for {name!r}, but no such reading or size.{hint}")
            stated |= dict.fromkeys(members, read_accuracy(self._stated[name], self.units[members[0]], name))
        return {name: stated[name] for name in self.values if name in stated}

    def carried(self) -> list[tuple[str, str, Any]]:
        """The name, unit and values of each of the user's columns: readings in SI, and the others as they came."""
        read = {column.position: name for name, column in self.columns.items() if name in self.values}
        return [
            (column.name, self.units[name], self.values[name])
            if (name := read.get(column.position))
            else (column.name, column.unit, self._source.as_written(column))
            for column in self._source.columns
        ]

    def place(self, rows: Sequence[int], name: str | None = None) -> str:
        """Where a reading is, for messages. `rows` are positions."""
        labels = [str(self.rows[row]) for row in rows]
        listed = ", ".join(labels[:12]) + (f" and {len(labels) - 12} more" if len(labels) > 12 else "")
        text = "every row" if 1 < len(rows) == len(self.rows) else f"row{'s' * (len(rows) > 1)} {listed}"
        return text if name is None else f"{text}, {self.describe(name)}"

    def describe(self, name: str) -> str:
        if name in self.columns:
            return f"column {self.columns[name].name!r}"
        return name if name in self.units else f"column {name!r}"

    def _find_columns(self, names: Sequence[str], headings: Mapping[str, str]) -> dict[str, Column]:
        found: dict[str, Column] = {}
        for name in (*headings, *(name for name in names if name not in headings)):
            wanted, unit = split_heading(str(headings.get(name, name)))
            free = self._source.columns if name in headings else self._other_than(found)
            alike = [column for column in free if _spelling(column.name) == _spelling(wanted)]
            matches = [column for column in alike if column.name == wanted] or alike
            if len(matches) > 1:
                both = " and ".join(repr(column.name) for column in matches)
                raise SpecificationError(f"{self._title} has more than one column for {name}: {both}. Rename one.")
            if matches:
                if unit and matches[0].unit not in ("", unit):
                    raise SpecificationError(f"{self._title} has {wanted!r} in {matches[0].unit}, not in {unit}.")
                found[name] = matches[0]._replace(unit=unit or matches[0].unit)
            elif name in headings:
                hint = suggestion(wanted, (column.name for column in self._source.columns))
                raise SpecificationError(f"{self._title} has no column {wanted!r} to read {name} from.{hint}")
        return found

    def _read_numbers(self, name: str, is_spare: bool) -> np.ndarray:
        values, errors = self._source.numbers(self.columns[name], self.units[name], name)
        is_empty = np.isnan(values).all()
        if errors and (not self.keep_going or (is_empty and not is_spare)):
            raise errors[0]
        if is_empty and not is_spare:
            cause = f"{self._title}, {self.describe(name)} has no values. Fill or remove it."
            raise SpecificationError(" ".join([cause, *self.notes_on([name])]))
        self.notes += dict.fromkeys(map(str, errors))
        return values

    def _read_fluids(self, name: str) -> list[Fluid | None]:
        cells = self._source.texts(self.columns[name])
        fluids: dict[Any, Fluid | None] = {"": None}
        for row, cell in enumerate(cells):
            try:
                fluids[cell] = fluids[cell] if cell in fluids else as_fluid(cell)
            except FluidError as error:
                message = f"{self._title}, {self.place([row], name)}: {error}"
                if not self.keep_going:
                    raise FluidError(message) from None
                fluids[cell] = None
                self.notes.append(message)
        return [fluids[cell] for cell in cells]

    def _other_than(self, read: Mapping[str, Column]) -> list[Column]:
        positions = {column.position for column in read.values()}
        return [column for column in self._source.columns if column.position not in positions]

    def _lacking(self, names: str) -> SpecificationError:
        others = ", ".join(repr(column.name) for column in self._other_than(self.columns))
        return SpecificationError(
            f"{self._title} lacks {names}. Give each as a column or as one value for all rows, or say which column "
            f"holds it.{f' Columns not read: {others}.' if others else ''}"
        )

    @property
    def _title(self) -> str:
        return "The table" if self.path is None else str(self.path)


def _spelling(name: str) -> str:
    return re.sub(r"[\s_]", "", name).lower()
