"""Writing files so that a failure leaves what was there, and so that text in a table stays text."""

import csv
import io
import math
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hxnet.errors import HxnetError

# Text that has apostrophes already gets one more, so that taking one off always gives back what was written.
_FORMULA = re.compile(r"'* *[-=+@\t\r]")
_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 2**20, 2**14, 2**15 - 1  # of a worksheet and its cells


def writable(path: str | os.PathLike[str]) -> Path:
    """The file that a path leads to, or an error if it is plain already that it cannot be written."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise HxnetError(f"Expected the name of a file to write, but got {path!r}.")
    try:
        file = Path(os.path.expanduser(path))
        file = file if _is_device(file) else Path(os.path.realpath(file))
        if file.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            fault = "it is a folder"
        elif not file.parent.is_dir():
            fault = f"there is no folder {file.parent}"
        elif file.exists() and not os.access(file, os.W_OK):
            fault = "it is read-only"
        elif not _is_device(file) and not os.access(file.parent, os.W_OK):
            fault = "its folder is read-only"
        else:
            return file
    except (OSError, ValueError) as error:
        fault = getattr(error, "strerror", None) or str(error)
    raise HxnetError(f"Cannot write {path}: {fault}.")


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    file = writable(path)
    try:
        if _is_device(file):
            file.write_bytes(content)
        else:
            _replace(file, content)
    except OSError as error:
        raise HxnetError(f"Cannot write {path}: {error.strerror or error}.") from error


def write_csv(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A name that ends in .xlsx gets a workbook, since Excel would not open CSV under it."""
    writable(path)
    if is_worksheet(path):
        write_bytes(path, _workbook(path, [header, *rows]))
        return
    text = io.StringIO()
    csv.writer(text).writerows(map(csv_cell, row) for row in (header, *rows))
    write_bytes(path, text.getvalue().encode("utf-8-sig"))  # Excel takes UTF-8 only with the byte order mark


def is_worksheet(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def check_worksheet(path: str | os.PathLike[str], rows: int, columns: int) -> None:
    if rows > _MOST_ROWS or columns > _MOST_COLUMNS:
        raise HxnetError(
            f"Cannot write {path}: {rows} rows of {columns} columns are too large for a worksheet, which has "
            f"{_MOST_ROWS} of {_MOST_COLUMNS}. Write it as CSV."
        )


def csv_cell(value: Any) -> Any:
    """What to hand to `csv.writer`: nothing for NaN, and an apostrophe before text that could run as a formula."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return "" if isinstance(value, float) and math.isnan(value) else value


def guarded_text(cell: str) -> str | None:
    """The text that `csv_cell` put behind an apostrophe, if it did."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else None


def _workbook(path: str | os.PathLike[str], rows: Sequence[Sequence[Any]]) -> bytes:
    import openpyxl

    check_worksheet(path, len(rows), len(rows[0]))
    book = openpyxl.Workbook()
    for number, row in enumerate(rows, 1):
        for position, value in enumerate(row, 1):
            value = value.item() if hasattr(value, "item") else value
            if isinstance(value, float) and not math.isfinite(value):
                value = None if math.isnan(value) else str(value)
            cell = book.active.cell(number, position)
            if value is None or isinstance(value, int | float):
                cell.value = value
                continue
            text = str(value)
            if len(text) > _MOST_CHARACTERS or openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE.search(text):
                raise HxnetError(f"Cannot write {path}: a worksheet cannot hold the text in row {number}. Write CSV.")
            cell.value, cell.data_type, cell.quotePrefix = text, "s", True
    book.save(content := io.BytesIO())
    return content.getvalue()


def _is_device(file: Path) -> bool:
    return file.is_char_device() or file.is_fifo()


def _replace(file: Path, content: bytes) -> None:
    draft = file.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(content)
        with draft.open("rb+") as written:
            os.fsync(written.fileno())  # or a crash could leave the new name on an empty file
        if file.exists():
            shutil.copymode(file, draft)
        os.replace(draft, file)
    finally:
        draft.unlink(missing_ok=True)
