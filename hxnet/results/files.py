"""Writing files so that a failure leaves what was there."""

import csv
import io
import math
import os
import shutil
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hxnet.errors import HxnetError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in (header, *rows))
    write_bytes(path, text.getvalue().encode("utf-8-sig"))  # Excel takes UTF-8 only with the byte order mark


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


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(_FORMULA_STARTS) else value
    return "" if isinstance(value, float) and math.isnan(value) else value
