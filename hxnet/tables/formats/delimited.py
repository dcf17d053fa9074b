"""The rows of a CSV file, whatever separates its columns."""

import csv
import os
import re
from collections.abc import Collection, Iterator

from hxnet.errors import SpecificationError
from hxnet.files import guarded_text
from hxnet.tables.cells import Row, Verbatim
from hxnet.tables.meaning.numerals import is_label, is_number
from hxnet.tables.structure.header import ROWS_SEARCHED, find_header, no_header

_DELIMITERS = "\t;|,"  # the comma last, since it is also a decimal mark
_SINGLY_QUOTED = re.compile(r"(?:''[,;\t|] ?)?'(?![-+=@])[^'\"]+'(?:[,;\t|] ?'[^'\"]*')+[,;\t|]?\s*")
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


def delimited_table(
    text: str, key_names: Collection[str], path: str | os.PathLike[str], number: int | None
) -> tuple[str, Row, list[Row]]:
    """The delimiter, the header, and all rows that are not empty."""
    lines = _LINE.findall(text)
    quote = "'" if any(map(_SINGLY_QUOTED.fullmatch, lines[:ROWS_SEARCHED])) else '"'
    faults, readings = [], []
    for delimiter in _DELIMITERS:
        if delimiter not in text and delimiter != ",":
            continue
        top = _top(lines, delimiter, quote, (number or 0) + ROWS_SEARCHED)
        try:
            header = find_header([row for row, _ in top], key_names, path, number)
        except SpecificationError as error:
            faults.append(error)
            continue
        if header is not None:
            start = next(end for row, end in top if row is header)
            merit = _merit(header, [row for row, end in top if end > start and row.filled], delimiter)
            above = [row for row, end in top if end < start and row.filled]
            readings.append((merit, delimiter, header, start, above))
    best = max(readings, key=lambda reading: reading[0], default=None)
    if best is None or (faults and not best[0][0]):
        raise faults[0] if faults else no_header(path, key_names, "Separate the columns by commas, semicolons or tabs.")
    _, delimiter, header, start, above = best
    below = list(_rows(lines[start:], header.number, delimiter, quote, path))
    if len(header.cells) == 1 and below and all(_is_parted_by_blanks(row.cells[0]) for row in below[:ROWS_SEARCHED]):
        raise SpecificationError(
            f"{path} has only blanks between its columns, so its headings cannot be told apart. Separate the columns "
            "by commas, semicolons or tabs."
        )
    return delimiter, header, [*above, header, *below]


def _is_parted_by_blanks(cell: str) -> bool:
    return " " in cell and not is_number(cell) and all(map(is_number, cell.split()))


def _merit(header: Row, below: list[Row], delimiter: str) -> tuple[int, ...]:
    """The right delimiter lays bare the most numbers, in rows as long as the header."""
    if len(header.cells) == 1:
        return 0, delimiter == ","
    numbers = sum(is_number(cell) and not is_label(cell) and cell[-1].isdigit() for row in below for cell in row.cells)
    fitting = sum(1 if len(row.cells) == len(header.cells) else -1 for row in below)
    is_parted = 2 * sum(len(row.cells) > 1 for row in below) >= len(below)
    return is_parted or numbers > 0, is_parted, numbers, fitting


def _top(lines: list[str], delimiter: str, quote: str, count: int) -> list[tuple[Row, int]]:
    """The first rows, each with the count of lines up to its end. A stray quotation mark in a title spoils no other."""
    rows: list[tuple[Row, int]] = []
    at = 0
    while at < len(lines) and len(rows) < count:
        reader = csv.reader(
            lines[at : at + 50], delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=True
        )
        try:
            cells, at = next(reader), at + reader.line_num
        except csv.Error:
            cells, at = next(csv.reader([lines[at][:10_000]], delimiter=delimiter, skipinitialspace=True)), at + 1
        is_hint = not rows and lines[0].strip('"\r\n').lower() == f"sep={delimiter}"
        rows.append((Row(len(rows) + 1, [] if is_hint else list(map(_cell, cells))), at))
    return rows


def _rows(lines: list[str], number: int, delimiter: str, quote: str, path: str | os.PathLike[str]) -> Iterator[Row]:
    mark = re.escape(delimiter)
    # A line in a quoted cell that looks like a row shows a stray quotation mark, as does a cell that ends the file.
    swallowed_row = re.compile(rf"[\r\n](?:[-+0-9., ]+{mark}|.*{mark} *[-+]?[0-9][0-9.,]* *{mark})|\0")
    try:
        for cells in csv.reader([*lines, "\n", "\0"], delimiter=delimiter, quotechar=quote, skipinitialspace=True):
            if cells == ["\0"]:
                return
            if any(map(swallowed_row.search, cells)):
                raise csv.Error
            number += 1
            if any(stripped := list(map(_cell, cells))):
                yield Row(number, stripped)
    except csv.Error:
        raise SpecificationError(f"{path}, row {number + 1}: a quotation mark is not closed.") from None


def _cell(text: str) -> str:
    guarded = guarded_text(text)
    return text.strip() if guarded is None else Verbatim(guarded)
