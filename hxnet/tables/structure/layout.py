"""What stands around the values: rows of units, repeated headers, remarks, and cells under no heading."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from hxnet.tables.cells import Column, Row, is_mark, is_missing
from hxnet.tables.meaning.headings import si_unit, split_heading, unit_of
from hxnet.tables.meaning.numerals import is_number
from hxnet.tables.meaning.times import has_clock, has_date, is_stamp, is_time_name
from hxnet.tables.structure.header import MOST_HEADER_ROWS, is_processing_row, is_reading, is_units_row, names_units

_NO_UNITS = ("ts", "rn", "no.", "time", "unitless", "none", "n/a", "unit", "units")
_ROW_LABELS = ("Tag", "Ch", "Ch.")  # which name the row of headings, and no column
_NAMED_CHANNEL = re.compile(r"(\d+) \(([^()]+)\) ?- ?(.+)")
_ELEMENT = re.compile(r"(.*\S)\(\d+(?:,\d+)*\)")
_WITH_SERIAL = re.compile(r"(?P<name>[^,]+), (?P<unit>[^(]+) \(.*S/N.*?(?:LBL: (?P<label>.+))?\)")


class Heading(NamedTuple):
    column: Column
    conflict: tuple[Row, str] | None  # a row that gives it another unit, with the message


def rows_of_header(header: Row, rows: Sequence[Row], key_names: Collection[str]) -> int:
    """How many of the rows below the header still belong to it."""
    top = rows[: MOST_HEADER_ROWS + 1]
    count = next(
        (at for at, row in enumerate(top) if any(is_reading(cell) and cell != "1" for cell in row.cells)), None
    )
    if count is not None and count and _lack_times(header, top[:count], top[count], key_names):
        return count
    for at in reversed(range(len(top[:1]) if count is None else count)):
        if is_units_row(rows[at : at + 20]) or is_processing_row(rows[at]) or names_units(rows[at]):
            return at + 1
    return 0


def headings(above: Sequence[Row], header: Row, below: Sequence[Row], rows: Sequence[Row]) -> list[Heading]:
    """Those of the header, completed from the rows `below` that belong to it. Blank ones are filled in `header`."""
    candidates = [row for row in below if not is_processing_row(row) and (any(row.cells[1:]) or len(header.cells) == 1)]
    units_row = max(candidates, key=lambda row: (names_units(row), _known_units(row)), default=None)
    stated = [row for row in above[-12:] if names_units(row) and (_known_units(row) > 1 or "_" in row.cells[0])]
    if stated and units_row is not None and not names_units(units_row):
        units_row = None
    if rows and is_stamp(rows[0].cells[0]):
        header.cells[:] = ["" if cell in _ROW_LABELS else cell for cell in header.cells]
    for row in candidates:
        if row is not units_row:
            _fill_blanks(header, row)
    _name_first_column(header, rows)
    found = []
    for at, text in enumerate(header.cells):
        if text:
            unit = _unit(units_row, at) if units_row else ""
            name, own = _split(text, header, has_unit=bool(unit))
            if unit and own and si_unit(own, name) is None and si_unit(unit, name) is not None:
                name, own = text, ""
            cause = f"the unit is {unit!r} here, but {own!r} in the header."
            conflict = (units_row, cause) if units_row and unit and own and not _are_alike(unit, own) else None
            found.append(Heading(Column(at, name, own or unit or (_unit(stated[-1], at) if stated else "")), conflict))
    return found


def remarks(heading_rows: Sequence[Row], header: Row, rows: Sequence[Row]) -> set[int]:
    """The positions of the rows that repeat the top of the file, or have a lone text where the others have values."""
    repeated = {tuple(row.filled) for row in heading_rows if len(row.filled) > 1 and not is_reading(row.filled[0])}
    wordy = [at for at, row in enumerate(rows) if not is_reading(row.filled[0])]
    found = {at for at in wordy if tuple(rows[at].filled) in repeated}
    if len(header.filled) > 1:
        lone = {at for at in wordy if rows[at].filled == rows[at].cells[:1] and _is_word(rows[at].cells[0])}
        lone |= {at for at in wordy if re.match(r"#+ +\D", rows[at].cells[0])}
        others = (row.cells[0] for at, row in enumerate(rows) if at not in lone and at not in found)
        if lone and not any(map(_is_word, others)):
            found |= lone
    return found if len(found) < len(rows) else set()


def shifted_cell(header: Row, rows: Sequence[Row], delimiter: str, is_chosen: bool) -> tuple[Row, int] | None:
    """A cell past the header's end, if it suggests that the cells of its row are not under their headings."""
    width = len(header.cells)
    longer = [row for row in rows if any(row.cells[width:])]
    if not delimiter or not longer or (is_chosen and len({len(row.cells) for row in rows}) == 1):
        return None
    ends_in_numbers = any(is_number(row.cell(width - 1)) for row in rows if not any(row.cells[width:]))
    for row in longer:
        at = next(at for at in range(width, len(row.cells)) if row.cells[at])
        is_pushed = is_number(row.cells[width - 1]) and not ends_in_numbers
        if is_reading(row.cells[at]) or is_pushed or len(longer) == len(rows):
            return row, at
    return None


def shift_advice(rows: Sequence[Row], shifted: Row, delimiter: str) -> str:
    for row in rows[1 : rows.index(shifted) + 1]:
        if len(row.filled) >= len(shifted.filled) and all(map(_is_word, row.filled)):
            return f" If row {row.number} heads a second table, give it with --header-row or header=, or remove it."
    return " A decimal comma needs semicolons between the columns." if delimiter == "," else ""


def is_counter(rows: Sequence[Row]) -> bool:
    """Whether the first column has the row labels that pandas and R write."""
    first_cells = [row.cells[0] for row in rows]
    return any(first_cells == [str(start + n) for n in range(len(rows))] for start in (0, 1))


def _lack_times(header: Row, rows: Sequence[Row], first: Row, key_names: Collection[str]) -> bool:
    names = [split_heading(cell)[0] for cell in header.cells]
    if keys := [at for at, name in enumerate(names) if name.lower() in key_names]:
        return all(re.fullmatch(r"\D+", row.cell(keys[0])) for row in rows) and len(rows) == 1
    is_log = any(map(has_clock, first.cells[:3]))
    return is_log and not any(is_missing(cell) and len(cell) > 2 for row in rows for cell in row.cells[:1])


def _is_word(cell: str) -> bool:
    return not (is_reading(cell) or is_missing(cell) or is_mark(cell))


def _known_units(row: Row) -> int:
    return sum(si_unit(unit, "") is not None for unit in map(unit_of, row.filled) if unit and len(unit) < 30)


def _unit(row: Row, at: int) -> str:
    unit = unit_of(row.cell(at))
    return "" if unit.lower() in _NO_UNITS or (names_units(row) and not any(row.cells[:at])) else unit


def _are_alike(first: str, second: str) -> bool:
    return len({re.sub(r"[ ^]|deg|°", "", unit, flags=re.IGNORECASE) for unit in (first, second)}) == 1


def _split(text: str, header: Row, has_unit: bool) -> tuple[str, str]:
    if "S/N" in text and (match := _WITH_SERIAL.fullmatch(text)):
        return match["label"] or match["name"], unit_of(match["unit"])
    if match := _NAMED_CHANNEL.fullmatch(text):
        return f"{match[1]} <{match[3]}>", unit_of(match[2])
    if (element := _ELEMENT.fullmatch(text)) and (has_unit or f"{element[1]}(2)" in header.cells):
        return text, ""
    name, unit = split_heading(text)
    return (name, unit) if name else (text, "")


def _fill_blanks(header: Row, row: Row) -> None:
    header.cells.extend([""] * (len(row.cells) - len(header.cells)))
    for at, cell in enumerate(row.cells):
        if cell and (not header.cells[at] or (is_time_name(cell) and not is_time_name(header.cells[at]))):
            header.cells[at] = cell


def _name_first_column(header: Row, rows: Sequence[Row]) -> None:
    cells = [row.cells[0] for row in rows if row.cells[0]]
    if header.cells[0] or not cells or is_counter(rows):
        return
    is_dated = all(map(is_stamp, cells))
    name = "label" if not is_dated else "date" if all(has_date(c) and not has_clock(c) for c in cells) else "time"
    taken = {split_heading(cell)[0].lower() for cell in header.filled}
    header.cells[0] = "column 1" if name in taken else name
