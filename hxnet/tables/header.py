"""Which row of a table is its header."""

import os
import re
from collections.abc import Collection, Sequence

from hxnet.errors import SpecificationError
from hxnet.tables.cells import Row, is_missing
from hxnet.tables.headings import is_plainly_unit, si_unit, split_heading, unit_of
from hxnet.tables.numerals import is_label, is_number

MOST_TITLE_ROWS = 100
_DATE_OR_TIME = re.compile(r"\d+[-/:.]\d[-/:.\dT ]*")


def find_header(
    rows: Sequence[Row], key_names: Collection[str], path: str | os.PathLike[str], number: int | None
) -> Row | None:
    if number is not None:
        for row in rows:
            if row.number == number and row.filled:
                return row
        raise SpecificationError(f"{path} has nothing in row {number}, so that cannot be its header.")
    rows = [row for row in rows[: 2 * MOST_TITLE_ROWS] if row.filled]
    if not key_names:
        return _above_the_values(rows, path)
    for row in rows[: MOST_TITLE_ROWS + 1]:
        if len(filled := row.filled) > 1:
            if all(map(is_number, filled)):
                raise _headless(path, row, key_names)
            has_key = any(split_heading(cell)[0].lower() in key_names for cell in filled)
            if has_key and not any(cell[0].isdigit() for cell in filled):
                return row
    return None


def no_header(path: str | os.PathLike[str], key_names: Collection[str], advice: str = "") -> SpecificationError:
    wanted = f"{_with_key(key_names)} and at least one other" if key_names else ": a row that names the columns"
    return SpecificationError(f"{path} has no header{wanted}. {advice}".rstrip())


def is_units_row(rows: Sequence[Row]) -> bool:
    """Whether the first row has a unit above some column of numbers, and nothing else above any."""
    first, *below = rows
    if any(is_number(cell) for cell in first.cells if cell != "1"):
        return False
    over_numbers = [cell for at, cell in enumerate(first.cells) if any(is_number(row.cell(at)) for row in below)]
    written = [cell for cell in over_numbers if not is_missing(cell) and unit_of(cell)]
    known = [cell for cell in written if cell[0] == "[" or si_unit(unit_of(cell), "") is not None]
    return 2 * len(known) > len(written) and any(map(is_plainly_unit, known))


def _above_the_values(rows: Sequence[Row], path: str | os.PathLike[str]) -> Row | None:
    """The widest row of text before the values begin. Of two as wide the first, unless it is plainly a title."""
    width = max((len(row.filled) for row in rows), default=0)
    has_values = [any(map(_is_value, row.filled)) for row in rows]
    best: Row | None = None
    for index, row in enumerate(rows[: MOST_TITLE_ROWS + 1]):
        count, best_count = len(row.filled), len(best.filled) if best else 0
        if has_values[index]:
            if best and 2 * count > width and best_count + (not best.cells[0]) >= count:
                break
            if count >= min(2, width) and all(map(is_number, row.filled)):
                if best is None or 2 * best_count <= count:
                    raise _headless(path, row, ())
                break
        elif best is None:
            best = row
        elif 2 * best_count <= count or not is_units_row(rows[index : index + 20]):
            is_wider = count > best_count + (not best.cells[0])
            is_parted = row.number > rows[index - 1].number + 1
            if is_wider or (count >= best_count and any(has_values[index:]) and (is_parted or _heads(rows[index:]))):
                best = row
    return best


def _is_value(cell: str) -> bool:
    is_marker = is_missing(cell) and len(cell) > 2
    return is_marker or (is_number(cell) and not is_label(cell)) or _DATE_OR_TIME.fullmatch(cell) is not None


def _heads(rows: Sequence[Row]) -> bool:
    """Whether the first row names a few columns of numbers. Then a title with a comma in it can be as wide."""
    first, second = rows[:2]
    return (
        len(first.filled) <= 3
        and sum(bool(first.cell(at)) and is_number(cell) for at, cell in enumerate(second.cells)) > 1
    )


def _headless(path: str | os.PathLike[str], row: Row, key_names: Collection[str]) -> SpecificationError:
    return SpecificationError(
        f"{path}, row {row.number}: these values have no header above them{_with_key(key_names)}."
    )


def _with_key(key_names: Collection[str]) -> str:
    return f" with a column {' or '.join(map(repr, key_names))}" if key_names else ""
