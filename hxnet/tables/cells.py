"""Rows and cells. A cell is its text; those of which the file says more are of a subclass."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_MISSING = frozenset(("", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "n.a.", "nan", "null", "#n/a"))
_MARK = re.compile(
    r"[-+]? ?(ovld|ovl|ol|ovf|over|under|(over|under)[ -]?(load|range|flow)|out of range|burn ?out|open( ?t/?c)?|otc"
    r"|inf(inity)?|∞|(?-i:NAN)|err(or)?|fault|invalid|skip|no ?data|1\.#(inf|ind|qnan)0*)"
    r"|#(div/0!|value!|ref!|num!|null!|name\?|nv|wert!|zahl!)|err:\d+|\+{3,}|-{3,}|\*{3,}|#{3,}|-+[.,]-+",
    re.IGNORECASE,
)
_MOST_ROWS_NAMED = 8


class Column(NamedTuple):
    position: int
    name: str
    unit: str


class Row(NamedTuple):
    number: int  # as a spreadsheet counts
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class Stored(str):
    """A number that a workbook holds as one, so that its decimal mark is not in doubt."""

    __slots__ = ("number", "unit")  # a table has very many
    number: float
    unit: str

    def __new__(cls, number: float, unit: str = "") -> "Stored":
        cell = str.__new__(cls, f"{number:.15g}{unit}")
        cell.number, cell.unit = float(number), unit
        return cell


class Verbatim(str):
    """Text that is marked as text."""


class Unreadable(str):
    """What a workbook holds in place of a number, with the reason why it is none."""

    cause: str

    def __new__(cls, text: str, cause: str) -> "Unreadable":
        cell = super().__new__(cls, text)
        cell.cause = cause
        return cell


class Uncomputed(Unreadable):
    """A formula that was saved without its value."""


class NoValue(str):
    """A cell that was found to hold a mark and no reading."""


class Impossible(NoValue):
    """A number that no sensor can have read."""


def is_missing(cell: str) -> bool:
    return isinstance(cell, NoValue) or cell.lower() in _MISSING


def is_mark(cell: str) -> bool:
    """Whether it is a word or sign that loggers and spreadsheets write in place of a number."""
    return _MARK.fullmatch(cell) is not None


def row_list(rows: Sequence[Row]) -> str:
    numbers = ", ".join(str(row.number) for row in rows[:_MOST_ROWS_NAMED])
    more = f" and {len(rows) - _MOST_ROWS_NAMED} more" if len(rows) > _MOST_ROWS_NAMED else ""
    return f"row{'s' * (len(rows) > 1)} {numbers}{more}"
