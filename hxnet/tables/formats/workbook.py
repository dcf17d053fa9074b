"""The rows of a sheet in a workbook."""

import datetime
import io
import math
import os
import pickle
import re
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Callable, Mapping
from typing import Any

from hxnet.errors import HxnetError, SpecificationError
from hxnet.tables.cells import Row, Stored, Uncomputed, Unreadable, Verbatim
from hxnet.tables.meaning.numerals import is_number

MOST_UNPACKED_MEGABYTES = 100
_MOST_CELLS = 5 * 10**6  # with the empty ones, of which a small file can imply billions
_MOST_ROWS = 2**20
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ADVICE = "Save the table as CSV or xlsx."
_LITERAL = re.compile(r'"[^"]*"|\\.')
_MOST_SECONDS = 30
_CALAMINE = """
import contextlib, io, pickle, sys
sys.path[:] = sys.argv[2:]
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
with contextlib.suppress(ImportError, ValueError, OSError):
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read())), {}
for each in book.sheets_metadata:
    if each.typ == SheetTypeEnum.WorkSheet:
        sheet = book.get_sheet_by_name(each.name)
        rows, columns = sheet.end or (0, 0)
        values = sheet.to_python(skip_empty_area=False) if (rows + 1) * (columns + 1) <= int(sys.argv[1]) else None
        sheets[each.name] = each.visible == SheetVisibleEnum.Visible, values
pickle.dump(sheets, sys.stdout.buffer)
"""


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def hides_formats(content: bytes) -> bool:
    """Whether it is an xls, xlsb or ods workbook. calamine reads these, but shows neither formats nor formulas."""
    if content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return not {"content.xml", "xl/workbook.bin"}.isdisjoint(archive.namelist())
    return content.startswith(_OLD_EXCEL)


def read_sheet(content: bytes, path: str | os.PathLike[str], sheet: str | None) -> list[Row]:
    """The rows that are not empty. Without a name, the one visible sheet that has numbers is taken."""
    try:
        if content.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MOST_UNPACKED_MEGABYTES * 10**6:
                limit = f"{MOST_UNPACKED_MEGABYTES} MB, the limit for a workbook"
                raise HxnetError(f"{path} unpacks to more than {limit}. Keep fewer rows or sheets.")
        if hides_formats(content):
            return _read_other(content, path, sheet)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it would not save
            return _read_xlsx(content, path, sheet)
    except (HxnetError, ImportError):
        raise
    except Exception as error:  # a damaged file raises errors of many unrelated types
        raise HxnetError(f"{path} is damaged, has a password, or is no workbook ({error}). {_ADVICE}") from None


def _read_xlsx(content: bytes, path: str | os.PathLike[str], sheet: str | None) -> list[Row]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    visible = {each.title: each.sheet_state == "visible" for each in book.worksheets}
    title, rows = _chosen(visible, lambda title: _rows(book[title], path), path, sheet)
    if any(isinstance(cell, Uncomputed) for row in rows for cell in row.cells):
        _fill_in(rows, openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)[title])
    return [row for row in rows if row.filled]


def _read_other(content: bytes, path: str | os.PathLike[str], sheet: str | None) -> list[Row]:
    """In a process of its own, since calamine aborts the one it runs in if a damaged file asks for much memory."""
    command = [sys.executable, "-I", "-c", _CALAMINE, str(_MOST_CELLS), *sys.path]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise ValueError(f"not read in {_MOST_SECONDS} s") from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().splitlines() or ["no cause given"]
        if cause[-1].startswith("ModuleNotFoundError"):
            raise HxnetError(f"Reading {path} needs the package python-calamine. Install it. Or: {_ADVICE}")
        raise ValueError(cause[-1 if done.returncode == 1 else 0][:200])
    sheets = pickle.loads(done.stdout)

    def rows(title: str) -> list[Row]:
        if (values := sheets[title][1]) is None:
            raise _too_large(path)
        every = (Row(number, list(map(_plain_cell, cells))) for number, cells in enumerate(values, 1))
        return [row for row in every if row.filled]

    return _chosen({title: is_visible for title, (is_visible, _) in sheets.items()}, rows, path, sheet)[1]


def _chosen(
    visible: Mapping[str, bool], read: Callable[[str], list[Row]], path: str | os.PathLike[str], sheet: str | None
) -> tuple[str, list[Row]]:
    if sheet is None:
        titles = [title for title, is_visible in visible.items() if is_visible]
    elif not (titles := [title for title in visible if title.strip().lower() == str(sheet).strip().lower()]):
        raise SpecificationError(f"{path} has no sheet {sheet!r}. Its sheets: {', '.join(map(repr, visible))}.")
    tables = {title: rows for title in titles if (rows := read(title))}
    with_numbers = {title: rows for title, rows in tables.items() if any(map(_has_numbers, rows))}
    tables = with_numbers or tables
    if len(tables) > 1:
        listed = ", ".join(map(repr, tables))
        raise SpecificationError(f"{path} has several sheets: {listed}. Choose one with --sheet, or sheet= in Python.")
    return next(iter(tables.items()), ("", []))


def _too_large(path: str | os.PathLike[str]) -> HxnetError:
    return HxnetError(f"{path} has more than {_MOST_CELLS:,} cells in a sheet, the limit for a table.")


def _has_numbers(row: Row) -> bool:
    return any(isinstance(cell, Uncomputed) or is_number(cell) for cell in row.cells)


def _rows(sheet: Any, path: str | os.PathLike[str]) -> list[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
    rows, count = [], 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        if count > _MOST_CELLS or number > _MOST_ROWS:
            raise _too_large(path)
        if any(texts := list(map(_cell, cells))):
            rows.append(Row(number, texts))
    return rows


def _fill_in(rows: list[Row], sheet: Any) -> None:
    """Replaces formulas by the values saved with them."""
    sheet.reset_dimensions()
    by_number = {row.number: row.cells for row in rows}
    for number, cells in enumerate(sheet.iter_rows(), 1):
        for position, text in enumerate(by_number.get(number, ())):
            saved = cells[position]
            if isinstance(text, Uncomputed) and (saved.value is not None or saved.data_type == "str"):
                by_number[number][position] = _cell(saved)


def _cell(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        cause = "the formula was saved without its value. Open the workbook in a spreadsheet program and save it."
        return Uncomputed(str(getattr(value, "text", value)), cause)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if is_number and "%" in _LITERAL.sub("", cell.number_format or ""):  # it holds 0.4 and shows 40 %
        return Stored(100 * value, "%")
    return Verbatim(value) if isinstance(value, str) and cell.style_array.quotePrefix else _plain_cell(value)


def _plain_cell(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value) if math.isfinite(value) else str(value)
    if isinstance(value, datetime.date) and value.year <= 1900:  # a duration of over a day, in a clock's format
        value = datetime.datetime.fromisoformat(value.isoformat()) - datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        text = str(value).removesuffix(" 00:00:00")
        return Unreadable(text, f"{text} is a date or a time, not a number. Type the number, in the column's unit.")
    return str(value).strip()
