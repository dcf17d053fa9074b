"""Which row of a table is its header."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from hxnet.errors import SpecificationError
from hxnet.tables.cells import Row, is_mark, is_missing
from hxnet.tables.meaning.headings import is_plainly_unit, si_unit, split_heading, unit_of
from hxnet.tables.meaning.numerals import is_label, is_number
from hxnet.tables.meaning.times import has_clock, is_stamp, is_time_name
from hxnet.tables.structure import labview
from hxnet.tables.structure.summaries import is_summary

MOST_TITLE_ROWS = 100
ROWS_SEARCHED = 400  # a logger lists the settings of each channel
MOST_HEADER_ROWS = 4
_ADVICE = "If it has one, give its row with --header-row or header=."
_DATE_OR_TIME = re.compile(r"\d+[-/:.]\d[-/:.\dT ]*")
_NAME_WITH_UNIT = re.compile(r"\w+ ?\[.+\]|\w+ \((?![ag]\)|abs).+\)")
_PROCESSING = frozenset(("smp", "avg", "min", "max", "tot", "std", "wvc", "tmx", "tmn", "med", "cov", "hst", "smm"))
_UNITS_LABEL = re.compile(r"(y_unit_label|units?|einheit(en)?|unités?) ?:?", re.IGNORECASE)


@dataclass
class _Block:
    """Rows of text, and the rows after them that are mostly values."""

    texts: list[Row] = field(default_factory=list)
    records: list[Row] = field(default_factory=list)

    @property
    def size(self) -> int:
        return sum(is_reading(cell) for row in self.records for cell in row.cells)

    @property
    def shape(self) -> tuple[int, list[int]]:
        first = self.records[0]
        return len(first.filled), [at for at, cell in enumerate(first.cells) if is_stamp(cell)]

    @property
    def is_log(self) -> bool:
        has_name = any(map(_names_time, self.texts[-MOST_HEADER_ROWS:]))
        return has_name or any(map(has_clock, self.records[0].cells[:3]))

    def is_table(self, is_above_log: bool) -> bool:
        """Whether it holds data that must not be passed over as a title. A logger's settings begin with a word."""
        return sum(is_reading(row.filled[0]) or not is_above_log for row in self.records) > 1


def find_header(
    rows: Sequence[Row], key_names: Collection[str], path: str | os.PathLike[str], number: int | None
) -> Row | None:
    """The first row that can be one, unless a logger's settings come before a larger block of values."""
    if number is not None:
        for row in rows:
            if row.number == number and row.filled:
                return row
        raise SpecificationError(f"{path} has nothing in row {number}, so that cannot be its header.")
    rows = [row for row in rows[:ROWS_SEARCHED] if row.filled]
    if found := next(filter(labview.is_header, rows), None):
        return found
    rows = [row for row in rows if not is_summary(row)] or rows
    blocks = _blocks(rows)
    main = max(reversed(blocks), key=lambda block: block.size, default=None)
    try:
        first = _with_key_name(rows, key_names, path) if key_names else _above_the_values(rows, path)
    except SpecificationError:
        if main is None or not (main.is_log or key_names) or (found := _heading_row(main, None)) is None:
            raise
        if any(len(row.filled) == len(found.filled) and _is_numbers(row) for row in rows[: rows.index(found)]):
            raise
        return found
    if main is None or (found := _heading_row(main, first)) is None:
        return first
    if first is None:
        return found if main.is_log or key_names else None
    return found if _displaces(found, first, main, blocks[: blocks.index(main)]) else first


def _displaces(found: Row, first: Row, main: _Block, earlier: Sequence[_Block]) -> bool:
    """Whether the header of the largest block is the table's, and the first likely row only part of a title."""
    if first in main.texts:
        return main.is_log or is_units_row([first, *main.records[:20]])
    if found.number < first.number or any(block.is_table(main.is_log) for block in earlier):
        return False
    has_units = any(si_unit(unit, name) for name, unit in map(split_heading, found.filled) if unit)
    return main.is_log or has_units or len(found.filled) > len(first.filled)


def is_reading(cell: str) -> bool:
    """A number, a date or a time."""
    return (is_number(cell) and not is_label(cell)) or _DATE_OR_TIME.fullmatch(cell) is not None or is_stamp(cell)


def is_processing_row(row: Row) -> bool:
    """Whether it says how each column was sampled."""
    return not row.cells[0] and all(cell.lower() in _PROCESSING for cell in row.filled) and row.filled != ["min"]


def names_units(row: Row) -> bool:
    label, *cells = row.filled
    if not _UNITS_LABEL.fullmatch(label) or any(is_reading(cell) for cell in cells if cell != "1"):
        return False
    return any(si_unit(unit, "") is not None for unit in map(unit_of, cells) if unit)


def _blocks(rows: Sequence[Row]) -> list[_Block]:
    blocks, is_after_text = [_Block()], True
    for row in rows:
        filled = row.filled
        readings = sum(map(is_reading, filled))
        marks = sum(map(_says_no_value, filled))
        if not readings and len(filled) > max(1, marks):
            if not is_after_text:
                blocks.append(_Block())
            blocks[-1].texts.append(row)
            is_after_text = True
        elif readings:
            is_stamped = is_reading(filled[0]) and any(map(has_clock, filled[:3]))
            if len(filled) > 1 and (is_stamped or 2 * (readings + marks) > len(filled)):
                blocks[-1].records.append(row)
            is_after_text = False
    joined: list[_Block] = []
    for block in blocks:
        if block.texts and block.records:
            if joined and _continues(joined[-1], block):
                joined[-1].records += block.records
            else:
                joined.append(block)
    return joined


def _continues(earlier: _Block, later: _Block) -> bool:
    """Whether the text between them is a row of the same table, such as a failed run, or its header again."""
    widths = {len(row.filled) for row in earlier.texts[-MOST_HEADER_ROWS:]}
    is_headed = max(widths) >= len(later.records[0].filled) - 1
    is_new_log = any(map(_names_time, later.texts)) and not earlier.is_log
    is_repeat = later.texts[-1].filled == earlier.texts[-1].filled
    return is_repeat or (
        is_headed and not is_new_log and earlier.shape[1] == later.shape[1] and _are_as_wide(earlier, later)
    )


def _are_as_wide(earlier: _Block, later: _Block) -> bool:
    lengths = [{len(row.cells) for row in block.records} for block in (earlier, later)]
    return not lengths[0].isdisjoint(lengths[1]) and abs(earlier.shape[0] - later.shape[0]) <= later.shape[0] // 2


def _heading_row(block: _Block, preferred: Row | None) -> Row | None:
    """Of the last rows of text, the one that names the most columns of values, and is no row of units."""
    records = block.records[:20]
    valued = {at for row in records for at, cell in enumerate(row.cells) if is_reading(cell) or is_mark(cell)}
    stamped = {at for at, cell in enumerate(records[0].cells) if is_stamp(cell)}

    def merit(row: Row) -> tuple[object, ...]:
        names = [row.cell(at) for at in valued if row.cell(at)]
        above = (other for other in block.texts if 0 < row.number - other.number < MOST_HEADER_ROWS)
        is_headed = any(len(other.filled) >= len(row.filled) - 1 for other in above)
        is_names = not is_headed or not (names_units(row) or is_processing_row(row) or is_units_row([row, *records]))
        is_wide = 2 * len(names) >= len(valued - stamped)
        channels = sum(bool(row.cell(at)) for at in valued - stamped)
        distinct = len({name for name in names if not is_missing(name)})
        return is_wide, is_names, channels, _names_time(row), row.filled[0] == "Tag", row is preferred, distinct

    best = max(block.texts[-MOST_HEADER_ROWS - 1 :], key=merit)
    return best if merit(best)[0] else None


def _names_time(row: Row) -> bool:
    return any(cell != "T" and is_time_name(cell) for cell in (split_heading(each)[0] for each in row.filled[:4]))


def _says_no_value(cell: str) -> bool:
    return is_missing(cell) or is_mark(cell)


def _is_numbers(row: Row) -> bool:
    return all(map(is_number, row.filled))


def _with_key_name(rows: Sequence[Row], key_names: Collection[str], path: str | os.PathLike[str]) -> Row | None:
    for row in rows[: MOST_TITLE_ROWS + 1]:
        if len(filled := row.filled) > 1:
            if _is_numbers(row):
                raise _headless(path, row, key_names)
            has_key = any(split_heading(cell)[0].lower() in key_names for cell in filled)
            if has_key and not any(map(is_reading, filled)):
                return row
    return None


def no_header(path: str | os.PathLike[str], key_names: Collection[str], advice: str = "") -> SpecificationError:
    wanted = f"{_with_key(key_names)} and at least one other" if key_names else ": a row that names the columns"
    return SpecificationError(f"{path} has no header{wanted}. {advice or _ADVICE}")


def is_units_row(rows: Sequence[Row]) -> bool:
    """Whether the first row has a unit above some column of numbers, and nothing else above any."""
    first, *below = rows
    if any(is_number(cell) for cell in first.cells if cell != "1"):
        return False
    over_numbers = [cell for at, cell in enumerate(first.cells) if any(is_number(row.cell(at)) for row in below)]
    written = [cell for cell in over_numbers if not is_missing(cell) and unit_of(cell)]
    if any(map(_NAME_WITH_UNIT.fullmatch, written)):
        return False
    known = [cell for cell in written if cell[0] == "[" or si_unit(unit_of(cell), "") is not None]
    is_degrees = set(written) in ({"C"}, {"F"})
    return 2 * len(known) > len(written) and (is_degrees or any(map(is_plainly_unit, known)))


def _above_the_values(rows: Sequence[Row], path: str | os.PathLike[str]) -> Row | None:
    """The widest row of text before the values begin. Of two as wide the first, unless it is plainly a title."""
    width = max((len(row.filled) for row in rows), default=0)
    has_values = [
        any(map(_is_value, row.filled)) or (len(row.filled) > 1 and all(map(is_mark, row.filled))) for row in rows
    ]
    best: Row | None = None
    for index, row in enumerate(rows[: MOST_TITLE_ROWS + 1]):
        count, best_count = len(row.filled), len(best.filled) if best else 0
        is_first_wide = best_count < min(2, width) or (2 * best_count <= count and not any(has_values[:index]))
        has_words = not any(map(is_reading, row.filled)) and not all(map(_says_no_value, row.filled))
        if has_values[index] and not (is_first_wide and has_words):  # N/A may head a spare channel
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
            if is_wider or (
                count >= best_count and any(has_values[index + 1 :]) and (is_parted or _heads(rows[index:]))
            ):
                best = row
    return best


def _is_value(cell: str) -> bool:
    return (is_missing(cell) and len(cell) > 2) or is_reading(cell)


def _heads(rows: Sequence[Row]) -> bool:
    """Whether the first row names a few columns of numbers. Then a title with a comma in it can be as wide."""
    first, second = rows[:2]
    return (
        len(first.filled) <= 3
        and sum(bool(first.cell(at)) and is_number(cell) for at, cell in enumerate(second.cells)) > 1
    )


def _headless(path: str | os.PathLike[str], row: Row, key_names: Collection[str]) -> SpecificationError:
    return SpecificationError(
        f"{path}, row {row.number}: these values have no header above them{_with_key(key_names)}. {_ADVICE}"
    )


def _with_key(key_names: Collection[str]) -> str:
    return f" with a column {' or '.join(map(repr, key_names))}" if key_names else ""
